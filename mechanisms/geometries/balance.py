"""The optimum of `lp(p)` on the line, and the exact comparison of such optima.

A sum of distances to a power above 1 is strictly convex, so it is least at the one point where its
slope is 0, the balance point. Several facilities cut the agents into groups, each served from its
own balance point, and `compare_groups` says which of two such cuts is cheaper.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import cast

from mechanisms.geometries.aggregation import WeightedSites, merged
from mechanisms.numbers import simplest_near
from mechanisms.points import Number, Position

_Shape = tuple[tuple[Fraction, int], ...]
_Shares = list[tuple[float, Number]]  # weighted sites, rescaled and in floats

_FIRST_DIGITS = 40


def centre_of_mass(points: Sequence[tuple[Position, Number]]) -> Position:
    """Where the sum of the squared Euclidean distances is least, in any dimension."""
    return sum([x * weight for x, weight in points]) / sum([weight for _, weight in points])


def balance_point(points: WeightedSites, power: Fraction | int) -> Number:
    """Where the sum of the distances to a power above 1 is least.

    For Fractions, the point is right to about 1e-12 of their range, and its cost to 1e-11.
    """
    if power == 2:
        return cast(Number, centre_of_mass(points))
    low, high = min(points)[0], max(points)[0]
    if low == high:
        return low
    width, exponent = high - low, float(power - 1)
    shares = _shares(points, low, width)

    def slope(z: float) -> float:
        terms = [w * abs(z - x) ** exponent * (1 if z > x else -1) for x, w in shares]
        return float(sum(terms))

    share = _root(slope, 0, 1, 1e-14)
    if isinstance(low, float):
        return low + width * share
    # A step of δ changes the cost by at most δ over this mean of the distances.
    total = sum([w * abs(share - x) ** (exponent + 1) for x, w in shares])
    tolerance = 1e-11 * (total / sum([w for _, w in shares])) ** (1 / (exponent + 1))
    if tolerance >= 1e-13 and exponent >= 0.01:
        return low + width * simplest_near(share, 1e-13)
    # Floats are finest near 0, so measure again from the nearest agent.
    anchor = points[min(range(len(points)), key=lambda i: abs(shares[i][0] - share))][0]
    tolerance = min(tolerance, 1e-13)
    share = _root(_fine_slope(_shares(points, anchor, width), exponent), -1, 1, tolerance / 10)
    return anchor + width * simplest_near(share, tolerance)


def _shares(points: WeightedSites, origin: Number, unit: Number) -> _Shares:
    """(x − origin) / unit for each position. A Fraction is rounded once, and never reduced."""
    if isinstance(origin, float):
        return [((x - origin) / unit, w) for x, w in points]
    (a, b), (u, v) = origin.as_integer_ratio(), unit.as_integer_ratio()
    ratios = [(x.as_integer_ratio(), w) for x, w in points]
    return [((n * b - a * d) * v / (d * b * u), w) for (n, d), w in ratios]


def _root(slope: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(slope, low, high, xtol=tolerance, maxiter=5000))


def _fine_slope(shares: _Shares, exponent: float) -> Callable[[float], float]:
    """For a power near 1 each term is nearly its weight, so the weights are added up apart."""

    def slope(z: float) -> float:
        terms = [(w if z > x else -w, abs(z - x)) for x, w in shares if x != z]
        if exponent >= 0.01:
            return math.fsum([w * distance**exponent for w, distance in terms])
        rest = math.fsum([w * math.expm1(exponent * math.log(distance)) for w, distance in terms])
        return float(sum([w for w, _ in terms]) + rest)

    return slope


@dataclass(frozen=True, eq=False)
class Group:
    """The agents `sites[start:stop]`, who share one facility at their balance point."""

    sites: WeightedSites
    power: Fraction | int
    start: int = 0
    stop: int | None = None

    @property
    def points(self) -> WeightedSites:
        return self.sites[self.start : self.stop]

    @cached_property
    def centre(self) -> Number:
        return balance_point(self.points, self.power)

    @cached_property
    def log_cost(self) -> float:
        """The logarithm of their sum of powers, which itself may be beyond the range of floats."""
        points, power = self.points, float(self.power)
        if not (width := max(points)[0] - min(points)[0]):
            return -math.inf
        total = sum([w * abs(x) ** power for x, w in _shares(points, self.centre, width)])
        top, bottom = width.as_integer_ratio()
        return math.log(total) + power * (math.log(top) - math.log(bottom))

    def shape(self) -> _Shape:
        """A value that is the same for groups that are shifts or mirror images of each other."""
        ordered = cast(_Shape, merged(self.points))
        low, high = ordered[0][0], ordered[-1][0]
        mirrored = tuple([(high - x, w) for x, w in reversed(ordered)])
        return min(tuple([(x - low, w) for x, w in ordered]), mirrored)


def compare_groups(first: Sequence[Group], second: Sequence[Group]) -> int:
    """−1, 0 or 1 as the first groups together cost less than the second, the same or more.

    What both sides have is taken out first, so a large group hides no difference of small ones.
    """
    power, exact = first[0].power, not isinstance(first[0].sites[0][0], float)
    first, second = [g for g in first if g not in second], [g for g in second if g not in first]
    a, b = _log_total(first), _log_total(second)
    if not exact or -math.inf in (a, b) or abs(a - b) > 1e-9 * power:
        return (a > b) - (a < b)
    shapes = Counter(group.shape() for group in first)
    shapes.subtract(group.shape() for group in second)
    return _sign_of_costs({s: n for s, n in shapes.items() if n and len(s) > 1}, Fraction(power))


def _log_total(groups: Sequence[Group]) -> float:
    logs = [group.log_cost for group in groups]
    top = max(logs, default=-math.inf)
    return top if top == -math.inf else top + math.log(sum([math.exp(x - top) for x in logs]))


def _sign_of_costs(shapes: dict[_Shape, int], power: Fraction) -> int:
    """The sign of the sum of each shape's least cost times its count, with ever more digits.

    It counts as 0 once the digits would show the least distance to the power, with some to spare.
    """
    from mpmath import MPContext

    if not shapes:
        return 0
    widest = max(shape[-1][0] for shape in shapes)
    finest = max((x / widest).denominator for shape in shapes for x, _ in shape)
    enough = _FIRST_DIGITS + power * math.log10(2 * finest) + math.log10(power.denominator)
    context, digits = MPContext(), _FIRST_DIGITS
    while True:
        context.dps = digits + 20
        error = context.mpf(10) ** -digits
        costs = [n * _least_cost(shape, power, error) for shape, n in shapes.items()]
        if abs(total := sum(costs)) > 10 * error * sum(map(abs, costs)):
            return 1 if total > 0 else -1
        if digits >= enough:
            return 0
        digits = min(4 * digits, math.ceil(enough))


def _least_cost(shape: _Shape, power: Fraction, error: float) -> float:
    """A group's cost at its balance point, to a relative `error`, by Newton's method or halving.

    All that is typed as a float here is an mpmath number, with the precision of `error`.
    """

    def real(x: Fraction) -> float:
        return type(error)(x.numerator) / x.denominator

    points, p = [(real(x), w) for x, w in shape], real(power)

    def at(z: float) -> tuple[float, float, float]:
        """The cost, its slope and its curvature."""
        terms = [(z - x, w * abs(z - x) ** p) for x, w in points if x != z]
        slope = p * sum([term / d for d, term in terms])
        return sum([t for _, t in terms]), slope, p * (p - 1) * sum([t / d**2 for d, t in terms])

    sites = [x for x, _ in points]
    i = bisect_left(sites, 0.0, 1, len(sites) - 1, key=lambda x: at(x)[1])
    z, margin = (sites[i - 1] + sites[i]) / 2, sites[-1] * error / 10**10
    # For a power near 1 the least cost is often very near an agent. So the distance from that
    # agent is halved in its logarithm, down to a margin that no longer changes the cost.
    site, side = (sites[i - 1], 1) if at(z)[1] > 0 else (sites[i], -1)
    cost, slope, _ = at(site + side * margin)
    if side * slope >= 0 or abs(z - site) <= margin:
        return cost
    (low, high), last_step = sorted([site + side * margin, z]), sites[-1]
    while True:
        cost, slope, curvature = at(z)
        low, high = (low, z) if slope > 0 else (z, high)
        if abs(slope) * (high - low) <= error * cost:  # by convexity, no more can be gained
            return cost
        step = slope / curvature
        if not low < z - step < high or 2 * abs(step) > last_step:
            step = z - site - side * ((low - site) * (high - site)) ** 0.5
        z, last_step = z - step, abs(step)
