"""Exact linear programs in whole numbers, which are much quicker than Fractions.

The programs have few variables and very many rows, so a row is asked for only when it is broken.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple, cast

from mechanisms.errors import TooLarge
from mechanisms.points import Number, Point, extent

MOST_WORK = 50_000_000  # entries that one program's pivots may update
_FLOAT_STEPS = 2**50


class Lattice(NamedTuple):
    """Sites as `low + unit * point`, with points of whole numbers from 0. Floats are rounded."""

    points: list[list[int]]
    low: Point
    unit: Number

    def site(self, numerators: Sequence[Fraction | int], denominator: Fraction | int) -> Point:
        if isinstance(self.unit, float):
            return self.low + Point([a / denominator * self.unit for a in numerators])
        return self.low + Point(numerators) * (self.unit / denominator)


def lattice_of(sites: Sequence[Point]) -> Lattice:
    low, side = cast("tuple[Point, Number]", extent(sites))
    if isinstance(side, float):
        points = [[round((a - b) / side * _FLOAT_STEPS) for a, b in zip(x, low)] for x in sites]
        common = math.gcd(*[a for x in points for a in x])
        points = [[a // common for a in x] for x in points]
        return Lattice(points, low, side * (common / _FLOAT_STEPS))
    exact = cast("list[tuple[Fraction, ...]]", [x - low for x in sites])
    steps = math.lcm(*[a.denominator for x in exact for a in x])
    points = [[a.numerator * (steps // a.denominator) for a in x] for x in exact]
    return Lattice(points, low, Fraction(1, steps))


class Row(NamedTuple):
    """`factors · variables ≥ least`. `point` is for the caller, who gets it back."""

    factors: Sequence[int]
    least: int
    point: Sequence[int] = ()


class Vertex(NamedTuple):
    """`values` over `denominator`, and the rows that hold it there, with their multipliers."""

    values: list[int]
    denominator: int
    rows: list[tuple[int, Row]]


def minimise(prices: Sequence[int], broken: Callable[[list[int], int], Row | None]) -> Vertex:
    """The cheapest variables ≥ 0 at prices ≥ 0. `broken` gives a row that a vertex fails, if any.

    This is the dual simplex method. Each edge from the vertex holds its price and its direction,
    all over one denominator. Ties go to the least edge in that order, so no vertex comes twice.
    """
    size = len(prices)
    units = [[int(i == j) for j in range(size)] for i in range(size)]
    edges = [[price, *unit] for price, unit in zip(prices, units)]
    rows, values, denominator = [Row(unit, 0) for unit in units], [0] * size, 1
    for _ in range(MOST_WORK // (size + 10) ** 2):
        lowest = min(values)
        row = Row(units[values.index(lowest)], 0) if lowest < 0 else broken(values, denominator)
        if row is None:
            return Vertex(values, denominator, [(e[0], r) for e, r in zip(edges, rows)])
        factors = [0, *row.factors]
        rises = [sum(map(mul, factors, edge)) for edge in edges]
        taken = _least_edge(edges, rises)
        lead, way = rises[taken], edges[taken]
        lack = row.least * denominator - sum(map(mul, row.factors, values))
        values = [(v * lead + lack * w) // denominator for v, w in zip(values, way[1:])]
        for i, rise in enumerate(rises):
            if i != taken and (rise or lead != denominator):
                edges[i] = [(e * lead - rise * w) // denominator for e, w in zip(edges[i], way)]
        rows[taken], denominator = row, lead
    raise TooLarge(
        "the exact optimum under this norm is too large a linear program; use fewer different "
        "positions, or fewer dimensions"
    )


def _least_edge(edges: list[list[int]], rises: list[int]) -> int:
    """Of those that mend the row, the least when divided by its rise."""
    best, *others = [i for i, rise in enumerate(rises) if rise > 0]
    for i in others:
        for a, b in zip(edges[i], edges[best]):
            if difference := a * rises[best] - b * rises[i]:
                best = i if difference < 0 else best
                break
    return best
