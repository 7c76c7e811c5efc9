"""What the plane and all higher dimensions share: points under the 2-norm, 1-norm or ∞-norm.

Under the last two, distances are piecewise linear and most optima are exact. Euclidean optima are
irrational in general, so an exact instance gets a simple point that is very nearly as good.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from operator import sub
from typing import cast

from mechanisms.geometries.aggregation import Costs, mixes_sum_and_max, weights
from mechanisms.geometries.balance import centre_of_mass
from mechanisms.geometries.convex import SLOPES, Tangent, Vector, tangent_at
from mechanisms.geometries.euclidean import squared_distance
from mechanisms.geometries.fine_optimum import FineOptimum
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE, weighted_median
from mechanisms.instance import Instance, is_exact, relocate, sites_of
from mechanisms.intervals import power_between
from mechanisms.numbers import simplest_near
from mechanisms.points import Number, Point, Position, absolute, as_point, box, each, extent, rough

NORMS = ("2", "1", "inf")
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Normed(Geometry):
    """A subclass gives the `dimension`, and a method for each optimum that has no formula."""

    norm: str = "2"

    @property
    def title(self) -> str:
        place = "the plane" if self.dimension == 2 else f"{self.dimension} dimensions"
        return place + {"2": "", "1": " (1-norm)", "inf": " (∞-norm)"}[self.norm]

    @property
    def rational(self) -> bool:
        return self.norm != "2"

    def distance(self, a: Position, b: Position) -> Number:
        apart = map(sub, a, b)  # type: ignore[arg-type]  # a cast would cost a call
        if self.norm == "2":
            return math.hypot(*apart)
        return sum(map(absolute, apart)) if self.norm == "1" else max(map(absolute, apart))

    def distance_between(self, a: Position, b: Position) -> tuple[Fraction, Fraction]:
        if self.rational:
            return super().distance_between(a, b)
        return power_between(cast(Fraction, self.remoteness(a, b)), _HALF)

    def remoteness(self, a: Position, b: Position) -> Number:
        if self.norm != "2":
            return self.distance(a, b)
        return squared_distance(cast(Point, a), cast(Point, b))

    @property
    def remoteness_power(self) -> int:
        return 1 if self.rational else 2

    def optimum(self, costs: Costs, instance: Instance) -> Position:
        if costs.power == 1 and self.rational:
            return self._exact_optimum(costs, instance)
        if costs.across == costs.within == "max":
            return self._enclosing_centre(costs, instance)
        if costs.power == 2 and not self.rational:
            return centre_of_mass(weights(costs, instance))
        return self._close_optimum(costs, instance)

    def _exact_optimum(self, costs: Costs, instance: Instance) -> Position:
        """A sum under the 1-norm, and a maximum under the ∞-norm, take each coordinate apart."""
        if mixes_sum_and_max(costs) or (costs.within == "max") == (self.norm == "1"):
            return self._vertex_optimum(costs, instance)
        if self.norm == "inf":
            low, high = box(sites_of(instance))
            return (low + high) / 2
        sites = cast("list[tuple[Point, Number]]", weights(costs, instance))
        medians = [weighted_median([(x[i], w) for x, w in sites]) for i in range(self.dimension)]
        return Point(cast("list[Number]", medians))

    def _close_optimum(self, costs: Costs, instance: Instance) -> Position:
        """Solved in floats. For an exact instance, a simple point that is as good to 1e-10.

        Decimals take over if its place matters, or if a crowd magnifies the floats' rounding.
        """
        sites, exact = site_points(instance), is_exact(instance)
        if len(sites) == 1:
            return sites[0]
        first, way = sites[0], sites[-1] - sites[0]
        axis = max(range(len(way)), key=lambda i: absolute(way[i]))
        if all(
            (a - b) * way[axis] == (x[axis] - first[axis]) * c
            for x in sites[1:-1]
            for a, b, c in zip(x, first, way)
        ):  # on one line, as two sites always are
            shares = relocate(instance, lambda x: (cast(Point, x)[axis] - first[axis]) / way[axis])
            return first + way * LINE.optimum(costs, shares)
        low, side = extent(sites)
        unit = relocate(instance, lambda x: rough((x - low) / side))
        z = self._float_optimum(costs, unit, exact)
        if not exact:
            return low + z * side
        nearest = min([(x - low) / side for x in sites], key=lambda x: abs(rough(x) - z))
        share = _simplest_as_good(self._tangent(costs, unit), z, nearest)
        if costs.place_matters or _mean_distance(costs, unit, z) < 1e-3:
            fine = self._fine_optimum(costs, instance, low + share * side)
            close = each(partial(simplest_near, tolerance=fine.tolerance), fine.point)
            return low + next(filter(fine.is_matched_by, (nearest, share)), close) * side
        return low + share * side

    def optimum_beside(
        self, costs: Costs, instance: Instance, z: Position, found: Position
    ) -> Position:
        if not is_exact(instance):
            return z
        if costs.compare(instance, z, found) > 0:
            return found
        low, side = extent(sites_of(instance))
        fine = self._fine_optimum(costs, instance, found)
        return z if fine.is_matched_by((z - low) / side) else found

    def _fine_optimum(self, costs: Costs, instance: Instance, guess: Position) -> FineOptimum:
        """The optimum in the unit cube around the agents, to 1e-11 of their mean distance."""
        low, side = extent(sites_of(instance))
        unit, guess = relocate(instance, lambda x: (x - low) / side), (guess - low) / side
        digits = 11 - round(math.log10(_mean_distance(costs, unit, guess)))
        return self._decimal_optimum(costs, unit, guess, Fraction(1, 10**digits))

    def _tangent(self, costs: Costs, instance: Instance) -> Callable[[Vector], Tangent]:
        return partial(tangent_at, costs, instance, SLOPES[self.norm])

    def _enclosing_centre(self, costs: Costs, instance: Instance) -> Point:
        """The exact centre of the smallest Euclidean ball around the sites."""
        raise NotImplementedError

    def _vertex_optimum(self, costs: Costs, instance: Instance) -> Position:
        """The exact optimum of a piecewise linear cost."""
        raise NotImplementedError

    def _float_optimum(self, costs: Costs, unit: Instance, finely: bool) -> Point:
        """For floats in the unit cube, to a relative 1e-7 of the cost, or `finely` to 1e-11."""
        raise NotImplementedError

    def _decimal_optimum(
        self, costs: Costs, unit: Instance, guess: Position, tolerance: Fraction
    ) -> FineOptimum:
        """For an exact instance in the unit cube."""
        raise NotImplementedError


def site_points(instance: Instance) -> list[Point]:
    return cast("list[Point]", sites_of(instance))


def _simplest_as_good(tangent: Callable[[Vector], Tangent], z: Point, site: Point) -> Point:
    """An exact point that costs as little as z in floats: the `site`, or else z rounded."""
    simple = (Point(simplest_near(a, 10.0**-n) for a in z) for n in (2, 4, 6, 9, 12))
    bar = tangent(z).cost * (1 + 1e-12)
    good = (point for point in (site, *simple) if tangent(rough(point)).cost <= bar)
    return next(good, Point(Fraction(a) for a in z))


def _mean_distance(costs: Costs, instance: Instance, z: Position) -> float:
    """The distance that would give z's cost if every agent stood that far from z.

    A step of δ from z changes the cost by a share of at most δ over this.
    """
    origin = Point([0.0] * len(as_point(z)))
    all_at_one = relocate(instance, lambda _: Point((1.0, *origin[1:])))
    return float(costs.cost(instance, z) / costs.cost(all_at_one, origin))
