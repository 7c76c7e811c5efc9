"""The sites of an exact instance as one list of numbers, and maps that give them other positions.

Rounding works on plain lists of coordinates, so that it is the same in every dimension. These
functions lead from sites to such lists, and back to instances.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mechanisms.instance import Instance, relocate
from mechanisms.points import (
    Position,
    as_fraction,
    coordinates,
    exact_coordinates,
    extent,
    position_of,
)

SiteMap = dict[Position, Position]  # for each site, a new position or a step
Floats = NDArray[np.float64]


def flattened(positions: Iterable[Position]) -> list[Fraction]:
    """The coordinates of each position in turn."""
    return [a for position in positions for a in exact_coordinates(position)]


def site_map(sites: Sequence[Position], numbers: Iterable[Fraction]) -> SiteMap:
    """The inverse of `flattened`, with each position under its site."""
    rest = iter(numbers)
    return {x: position_of(islice(rest, len(coordinates(x)))) for x in sites}


def with_sites(instance: Instance, targets: SiteMap) -> Instance:
    return relocate(instance, targets.__getitem__)


def exact_extent(sites: Iterable[Position]) -> tuple[Position, Fraction]:
    """The lowest corner of the box around exact sites, and its longest side: their spread."""
    corner, spread = extent(sites)
    return corner, as_fraction(spread)
