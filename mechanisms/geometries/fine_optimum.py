"""An optimum for where floats do not fix its place.

A cost can be level to sixteen digits along a whole valley, as it is for agents nearly on one line.
So this works in Decimals, with as many digits as the valley needs. It cuts the plane by tangents,
and takes Newton's method in more dimensions. Decimals are typed as `Number` here, so that points
and tangents can hold them.
"""

import decimal
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import cast

from mechanisms.geometries.aggregation import Costs
from mechanisms.geometries.convex import SLOPES, Slope, Tangent, Vector, clipped, tangent_at
from mechanisms.geometries.smoothing import lowest_smoothed
from mechanisms.instance import Instance, relocate, sites_of
from mechanisms.points import Number, Point, Position, absolute, each, exact_coordinates

_FIRST_DIGITS, _MOST_DIGITS = 40, 300
_MOST_KINKED = 60  # under the other norms, where Newton's method gains about one digit at a time
_SPARE_DIGITS = 12  # for the rounding in a sum over millions of agents


@dataclass(frozen=True)
class FineOptimum:
    """Every optimum is within `tolerance` of `point`, or else it is optimal to `digits` digits."""

    point: Position
    tolerance: Fraction
    digits: int
    tangent: Callable[[Vector], Tangent]

    def is_matched_by(self, z: Position) -> bool:
        """Whether z is as good: within the tolerance of it, or no dearer to those digits."""
        if abs(z - self.point) <= self.tolerance:
            return True
        with decimal.localcontext(decimal.Context(self.digits + _SPARE_DIGITS)):
            cost, least = (self.tangent(_in_decimals(x)).cost for x in (z, self.point))
            return cost <= least * (1 + _decimal(Fraction(1, 10**self.digits)))


@functools.lru_cache(maxsize=4)
def fine_optimum(
    costs: Costs, instance: Instance, slope: Slope, guess: Position, tolerance: Fraction
) -> FineOptimum:
    """For an exact instance in the unit square. A good `guess` saves time."""
    region = [_in_decimals(Point(corner)) for corner in ((-1, -1), (2, -1), (2, 2), (-1, 2))]
    around = (1, 0), (-1, 1), (-1, -1), (0, 1), (0, -1), (0, 0)
    for digits in (_FIRST_DIGITS, _enough_digits(costs, instance)):
        with decimal.localcontext(decimal.Context(digits + _SPARE_DIGITS)):
            agents = relocate(instance, _in_decimals)
            tangent = functools.partial(tangent_at, costs, agents, slope)
            first_cuts = [_in_decimals(guess + Point(way) * Fraction(1, 10**6)) for way in around]
            size, rounding = _decimal(tolerance), _decimal(Fraction(1, 10**digits))
            region, best = _narrowed(region, tangent, first_cuts, size, rounding)
            guess = each(Fraction, best)
            if _is_small(region, size):
                break
    return FineOptimum(guess, tolerance, digits, tangent)


@functools.lru_cache(maxsize=4)
def fine_optimum_in_space(
    costs: Costs, instance: Instance, norm: str, guess: Position, tolerance: Fraction
) -> FineOptimum:
    """For an exact instance in the unit cube, in any dimension."""
    digits = min(_enough_digits(costs, instance), _MOST_DIGITS if norm == "2" else _MOST_KINKED)
    with decimal.localcontext(decimal.Context(digits + 2 * _SPARE_DIGITS)):
        agents, accuracy = relocate(instance, _in_decimals), _decimal(Fraction(1, 10**digits))
        start = _in_decimals(guess), _decimal(Fraction(1, 10**9))
        best = lowest_smoothed(costs, agents, norm, accuracy, start)
        best = best + 1 - 1  # a coordinate such as 1e-900000 would make a vast fraction
    tangent = functools.partial(tangent_at, costs, agents, SLOPES[norm])
    return FineOptimum(each(Fraction, best), tolerance, digits, tangent)


def _enough_digits(costs: Costs, instance: Instance) -> int:
    finest = max(a.denominator for site in sites_of(instance) for a in exact_coordinates(site))
    more = (costs.power + 1) * math.log10(2 * finest) + math.log10(costs.power.denominator)
    return min(_FIRST_DIGITS + math.ceil(more), _MOST_DIGITS)


def _decimal(x: Fraction) -> Number:
    return cast(Number, Decimal(x.numerator) / x.denominator)


def _in_decimals(exact: Position) -> Point:
    return Point(map(_decimal, exact_coordinates(exact)))


def _is_small(region: list[Point], size: Number) -> bool:
    return all(2 * abs(corner - region[0]) <= size for corner in region)


def _narrowed(
    region: list[Point],
    tangent: Callable[[Vector], Tangent],
    first_cuts: list[Point],
    size: Number,
    rounding: Number,
) -> tuple[list[Point], Point]:
    """A polygon that still holds every optimum, and the best point seen, which is in it too.

    It is cut at the `first_cuts` and then at its centroid, until it is smaller than `size` or no
    point of it can be better by more than the `rounding`.
    """
    best, least = first_cuts[-1], cast(Number, Decimal("inf"))
    while not _is_small(region, size):
        point = first_cuts.pop() if first_cuts else _centroid(region)
        _, cost, (across, up) = tangent(point)
        if cost < least:
            best, least = point, cost
        level = least * (1 + rounding) - cost
        rises = [across * (x - point[0]) + up * (y - point[1]) - level for x, y in region]
        region = clipped(region, rises)
        if min(rises) >= -20 * rounding * least:
            break
    return region, best


def _centroid(region: list[Point]) -> Point:
    """Of the polygon's area, so that any cut through it takes at least 4/9 away."""
    origin, area, moment = region[0], _decimal(Fraction(0)), region[0] * 0
    for a, b in pairwise([corner - origin for corner in region[1:]]):
        part = absolute(a[0] * b[1] - a[1] * b[0])
        area, moment = area + part, moment + (a + b) * part
    return origin + moment / (3 * area)
