"""Edits that leave a witness of three or more dimensions with few coordinates that are not 0."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from mechanisms.instance import Instance, relocate, sites_of
from mechanisms.points import Point, Position, as_point, box, coordinates, varying_axes
from searches.witness.sites import exact_extent, with_sites

_MOST_ALONE = 16  # axes, for each to be edited by itself
_GRID = 10**14


def axes_in_use(instance: Instance) -> int:
    """Those along which its sites differ, or 0 on the line and in the plane."""
    positions = instance.positions
    return len(varying_axes(positions)) if len(coordinates(positions[0])) > 2 else 0


def density(instance: Instance) -> tuple[int, ...]:
    """How many coordinates are not 0, and how late their axes come. Less is easier to read."""
    if not axes_in_use(instance):
        return ()
    used = [i for x in sites_of(instance) for i, a in enumerate(coordinates(x)) if a]
    return len(used), sum(set(used))


def fewer_axes(instance: Instance, long: bool) -> Iterator[Instance]:
    """Some axes levelled. If its numbers are `long` anyway, it is first turned into fewer."""
    if not axes_in_use(instance):
        return
    sites = sites_of(instance)
    used, low = varying_axes(sites), as_point(box(sites)[0])
    if long and len(sites) <= len(used):
        yield _turned(instance, sites)
    size = len(used) // 2
    while size and len(used) <= size * _MOST_ALONE:
        for start in reversed(range(0, len(used), size)):
            level = used[start : start + size]
            moved = {x: Point(low[i] if i in level else a for i, a in _numbered(x)) for x in sites}
            yield with_sites(instance, dict(moved))
        size //= 2


def tidier_axes(instance: Instance) -> Iterator[Instance]:
    """The axes in use moved to the front, and then each of them reflected."""
    if not axes_in_use(instance):
        return
    sites = sites_of(instance)
    used, (low, high) = varying_axes(sites), map(as_point, box(sites))
    order = [*used, *(i for i in range(len(low)) if i not in used)]
    yield relocate(instance, lambda x: Point(as_point(x)[i] for i in order))
    for axis in used[:_MOST_ALONE]:
        ends = low[axis] + high[axis]
        moved = {x: Point(ends - a if i == axis else a for i, a in _numbered(x)) for x in sites}
        yield with_sites(instance, dict(moved))


def _numbered(x: Position) -> Iterator[tuple[int, Fraction | float]]:
    return enumerate(coordinates(x))


def _turned(instance: Instance, sites: Sequence[Position]) -> Instance:
    """The same Euclidean distances, with each site using one axis more than the one before."""
    corner, spread = exact_extent(sites)
    ways = np.array([coordinates((x - sites[0]) / spread) for x in sites[1:]], dtype=float)
    table = np.zeros((len(sites), ways.shape[1]))
    table[1:, : len(ways)] = np.linalg.qr(ways.T)[1].T
    shares = [Point(Fraction(round(a * _GRID), _GRID) for a in row) for row in table.tolist()]
    return with_sites(instance, {x: corner + y * spread for x, y in zip(sites, shares)})
