"""Makes an instance in a metric of one in any space, or of one with too few candidates."""

import math
from fractions import Fraction
from itertools import count

from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.metric import Table, points_of, table_of
from mechanisms.instance import Instance, relocate, sites_of
from mechanisms.points import Position, exact_coordinates

_DIGITS = 15  # that an irrational distance keeps, at least


def in_a_metric(geometry: Geometry, instance: Instance) -> Instance:
    """An exact instance with its sites in the same order, and its distances in the same order.

    Irrational ones are rounded up to one grid, which keeps the triangle inequality and all ties.
    """
    sites = sites_of(instance)
    powers = [[Fraction(geometry.remoteness(a, b)) for b in sites] for a in sites]
    lengths = {d: d for row in powers for d in row}
    if geometry.remoteness_power == 2:
        # Each distance that is rational lies on this grid.
        common = math.lcm(*(a.denominator for x in sites for a in exact_coordinates(x)))
        for steps in (common * 10**digits for digits in count(_DIGITS, _DIGITS)):
            lengths = {d: Fraction(_root_above(int(d * steps**2)), steps) for d in lengths}
            if len(set(lengths.values())) == len(lengths):
                break
    return _on(tuple(tuple(lengths[d] for d in row) for row in powers), instance, sites)


def _root_above(square: int) -> int:
    return math.isqrt(square - 1) + 1 if square else 0


def with_far_candidates(instance: Instance, candidates: int) -> Instance:
    """An exact instance in a metric with so many, of which everyone ranks the new ones last."""
    if (missing := candidates - len(instance.candidates)) <= 0:
        return instance
    sites = sites_of(instance)
    table = table_of(sites)
    far = 2 * max(map(max, table)) or Fraction(1)
    new = (far,) * len(sites) + (Fraction(0),) * missing
    table = (*(row + (far,) * missing for row in table), *[new] * missing)
    moved = _on(table, instance, sites)
    return moved.with_candidates([*moved.candidates, *points_of(table)[len(sites) :]])


def _on(table: Table, instance: Instance, sites: list[Position]) -> Instance:
    return relocate(instance, dict(zip(sites, points_of(table))).__getitem__)
