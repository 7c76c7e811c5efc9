"""The plane, under the Euclidean norm, the 1-norm or the ∞-norm.

Under the last two, distances are piecewise linear and most optima are exact. Euclidean optima are
irrational in general, so an exact instance gets a simple point that is very nearly as good.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import permutations
from random import Random
from typing import cast

from mechanisms.geometries.aggregation import Costs, mixes_sum_and_max, weights
from mechanisms.geometries.balance import centre_of_mass
from mechanisms.geometries.convex import (
    Slope,
    Tangent,
    Vector,
    lowest_in_square,
    lowest_vertex,
    tangent_at,
)
from mechanisms.geometries.euclidean import (
    enclosing_centre,
    euclidean_tangent,
    squared_distance,
    weber_point,
)
from mechanisms.geometries.fine_optimum import FineOptimum, fine_optimum
from mechanisms.geometries.geometry import Geometry, Symmetry
from mechanisms.geometries.line import LINE, weighted_median
from mechanisms.instance import Instance, is_exact, relocate, sites_of
from mechanisms.intervals import power_between
from mechanisms.numbers import simplest_near
from mechanisms.points import Number, Point, Position, absolute, as_point, box, each, extent, rough

NORMS = ("2", "1", "inf")
_HALF = Fraction(1, 2)
_AXES = {"1": ((1.0, 0.0), (0.0, 1.0)), "inf": ((0.5, 0.5), (0.5, -0.5))}


@dataclass(frozen=True)
class Plane(Geometry):
    name = "plane"
    description = "points (x, y), under --norm 2, 1 or inf"
    dimension = 2
    norm: str = "2"

    @property
    def keywords(self) -> dict[str, object]:
        return {"space": self.name, "norm": self.norm}

    @property
    def title(self) -> str:
        return "the plane" + {"2": "", "1": " (1-norm)", "inf": " (∞-norm)"}[self.norm]

    @property
    def rational(self) -> bool:
        return self.norm != "2"

    @property
    def axes(self) -> tuple[tuple[float, ...], ...]:
        return _AXES.get(self.norm, ())

    def distance(self, a: Position, b: Position) -> Number:
        across, up = a[0] - b[0], a[1] - b[1]  # type: ignore[index]  # a cast would cost a call
        if self.norm == "2":
            return math.hypot(across, up)
        width, height = absolute(across), absolute(up)
        return width + height if self.norm == "1" else width if width > height else height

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
            return enclosing_centre(_sites(instance))
        if costs.power == 2 and not self.rational:
            return centre_of_mass(weights(costs, instance))
        return self._close_optimum(costs, instance)

    def _exact_optimum(self, costs: Costs, instance: Instance) -> Position:
        """For the 1-norm and the ∞-norm, each of which is the other turned by 45°.

        A sum under the 1-norm, and a maximum under the ∞-norm, are solved for each coordinate
        apart. An objective that mixes sums and maxima needs cutting planes.
        """
        mixed = mixes_sum_and_max(costs)
        if not mixed and (costs.within == "max") == (self.norm == "1"):
            other = Plane("inf" if self.norm == "1" else "1")
            return _diagonal(other.optimum(costs, relocate(instance, _diagonal))) / 2
        if not mixed and self.norm == "1":
            sites = cast("list[tuple[Point, Number]]", weights(costs, instance))
            medians = [
                weighted_median([(x[i], w) for x, w in sites]) for i in range(self.dimension)
            ]
            return Point(cast("list[Number]", medians))
        low, high = cast("tuple[Point, Point]", box(sites_of(instance)))
        if not mixed:
            return (low + high) / 2
        tangent = partial(tangent_at, costs, instance, _SLOPES[self.norm])
        return Point(lowest_vertex(tangent, list(zip(low, high))).point)

    def _close_optimum(self, costs: Costs, instance: Instance) -> Position:
        """Solved in floats. For an exact instance, a simple point that is as good to 1e-10.

        Decimals take over if its place matters, or if a crowd magnifies the floats' rounding.
        """
        sites, exact = _sites(instance), is_exact(instance)
        if len(sites) == 1:
            return sites[0]
        first, way = sites[0], sites[-1] - sites[0]
        if all((x - first[0]) * way[1] == (y - first[1]) * way[0] for x, y in sites):
            axis = int(absolute(way[1]) > absolute(way[0]))  # on one line, as two sites always are
            shares = relocate(instance, lambda x: (cast(Point, x)[axis] - first[axis]) / way[axis])
            return first + way * LINE.optimum(costs, shares)
        low, side = extent(sites)
        unit = relocate(instance, lambda x: rough((x - low) / side))
        tangent: Callable[[Vector], Tangent] = (
            partial(tangent_at, costs, unit, _SLOPES[self.norm])
            if self.rational
            else euclidean_tangent(costs, unit)
        )
        weber = costs.power == 1 and "max" not in (costs.across, costs.within) and len(sites) < 40
        found = weber_point(costs, unit) if weber else None
        z = Point(found or lowest_in_square(tangent, 1e-13 if exact else 1e-7))
        if not exact:
            return low + z * side
        if found:  # Newton's method can stop early beside agents who almost coincide
            other = Point(lowest_in_square(tangent, 1e-13))
            z = other if tangent(other).cost < tangent(z).cost * (1 - 1e-12) else z
        nearest = min([(x - low) / side for x in sites], key=lambda x: abs(rough(x) - z))
        share = _simplest_as_good(tangent, z, nearest)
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
        """The optimum in the unit square around the agents, to 1e-11 of their mean distance."""
        low, side = extent(sites_of(instance))
        unit, guess = relocate(instance, lambda x: (x - low) / side), (guess - low) / side
        digits = 11 - round(math.log10(_mean_distance(costs, unit, guess)))
        return fine_optimum(costs, unit, _SLOPES[self.norm], guess, Fraction(1, 10**digits))

    def landmarks(self, a: Position, b: Position) -> Sequence[Position]:
        a, b = cast("tuple[Point, Point]", (a, b))
        middle, (across, up) = (a + b) / 2, b - a
        return (
            *[Point((a[0], b[1]))] * 2,
            middle,
            2 * a - b,
            Point((a[0], middle[1])),
            Point((middle[0], a[1])),
            Point((2 * a[0] - b[0], b[1])),
            Point((b[0], 2 * a[1] - b[1])),
            a + Point((-up, across)),
            middle + Point((-up, across)) / 2,
        )

    def step(self, rng: Random) -> Point:
        """Often along an axis or a diagonal, which keeps the ties of a rule or a norm."""
        a, b = rng.random() - 0.5, rng.random() - 0.5
        return Point(
            ((a, 0.0), (0.0, a), (a, b), (a, b), (a, a if b > 0 else -a))[rng.randrange(5)]
        )

    def symmetries(self, sites: Sequence[Position]) -> Iterator[Symmetry]:
        yield Symmetry("reflection", "reflected left to right", lambda p: p * Point((-1, 1)))
        yield Symmetry("reflection", "reflected top to bottom", lambda p: p * Point((1, -1)))
        yield Symmetry("reflection", "reflected in the diagonal", _swapped)
        for turn, degrees in (((0, 1), 90), ((-1, 0), 180), ((0, -1), 270)):
            yield Symmetry("rotation", f"turned by {degrees}°", partial(_times, turn))
        if self.rational:
            return
        oblique = Fraction(3, 5), Fraction(4, 5)
        yield Symmetry("rotation", "turned by the angle of (3, 4)", partial(_times, oblique))
        for a, b in permutations(map(as_point, sites[:4]), 2):
            back = Point((b[0] - a[0], a[1] - b[1])) / abs(b - a)
            done = f"turned and scaled to level {a} with {b}"
            yield Symmetry("rotation", done, partial(_times, back))


@dataclass(frozen=True)
class Space(Plane):
    name = "3d"
    description = "points of 3 numbers, or of any other --dimension, under --norm 2, 1 or inf"
    dimension: int = 3

    @property
    def keywords(self) -> dict[str, object]:
        return {"dimension": self.dimension, "norm": self.norm}

    @property
    def title(self) -> str:
        return super().title.replace("the plane", f"{self.dimension} dimensions")

    def distance(self, a: Position, b: Position) -> Number:
        apart = list(map(absolute, as_point(a - b)))
        return math.hypot(*apart) if self.norm == "2" else (sum if self.norm == "1" else max)(apart)


def _sites(instance: Instance) -> list[Point]:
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
    all_at_one = relocate(instance, lambda _: Point((1.0, 0.0)))
    return float(costs.cost(instance, z) / costs.cost(all_at_one, Point((0.0, 0.0))))


def _euclidean_slope(x: Point, z: Vector) -> tuple[Number, Vector]:
    """Only for Decimals, since floats have `euclidean_tangent`."""
    across, up = z[0] - x[0], z[1] - x[1]
    length = cast(Number, cast(Decimal, across * across + up * up).sqrt())
    return length, (across / length, up / length) if length else (0, 0)


def _manhattan_slope(x: Point, z: Vector) -> tuple[Number, Vector]:
    across, up = z[0] - x[0], z[1] - x[1]
    return absolute(across) + absolute(up), ((across > 0) - (across < 0), (up > 0) - (up < 0))


def _maximum_slope(x: Point, z: Vector) -> tuple[Number, Vector]:
    across, up = z[0] - x[0], z[1] - x[1]
    if absolute(across) > absolute(up):
        return absolute(across), ((across > 0) - (across < 0), 0)
    return absolute(up), (0, (up > 0) - (up < 0))


_SLOPES = cast(
    "dict[str, Slope]", {"2": _euclidean_slope, "1": _manhattan_slope, "inf": _maximum_slope}
)


def _diagonal(p: Position) -> Point:
    """The point in axes that are turned by 45°. Doing this twice doubles it."""
    x, y = cast(Point, p)
    return Point((x + y, x - y))


def _swapped(p: Position) -> Point:
    return Point(reversed(cast(Point, p)))


def _times(turn: Vector, p: Position) -> Point:
    """Their product as complex numbers."""
    x, y = cast(Point, p)
    return Point((x * turn[0] - y * turn[1], x * turn[1] + y * turn[0]))
