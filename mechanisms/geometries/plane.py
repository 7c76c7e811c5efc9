"""The plane, under the Euclidean norm, the 1-norm or the ∞-norm."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import permutations
from random import Random

from mechanisms.geometries.balance import balance_point
from mechanisms.geometries.convex import (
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
from mechanisms.geometries.geometry import Costs, Geometry, Symmetry
from mechanisms.geometries.line import LINE, weighted_median, weights
from mechanisms.instance import Instance, is_exact, relocate, sites_of
from mechanisms.intervals import power_between
from mechanisms.numbers import simplest_near
from mechanisms.points import Number, Point, box, each, extent, rough

NORMS = ("2", "1", "inf")
_HALF = Fraction(1, 2)
_AXES = {"1": ((1.0, 0.0), (0.0, 1.0)), "inf": ((0.5, 0.5), (0.5, -0.5))}


@dataclass(frozen=True)
class Plane(Geometry):
    name = "plane"
    dimension = 2
    norm: str = "2"

    @property
    def keywords(self) -> dict[str, str]:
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

    def distance(self, a: Point, b: Point) -> Number:
        if self.norm == "2":
            return math.hypot(a[0] - b[0], a[1] - b[1])
        across, up = abs(a[0] - b[0]), abs(a[1] - b[1])
        return across + up if self.norm == "1" else across if across > up else up

    def distance_between(self, a: Point, b: Point) -> tuple[Fraction, Fraction]:
        if self.rational:
            return super().distance_between(a, b)
        return power_between(squared_distance(a, b), _HALF)

    def remoteness(self, a: Point, b: Point) -> Number:
        return self.distance(a, b) if self.rational else squared_distance(a, b)

    @property
    def remoteness_power(self) -> int:
        return 1 if self.rational else 2

    def optimum(self, costs: Costs, instance: Instance) -> Point:
        if costs.power == 1 and self.rational:
            return self._exact_optimum(costs, instance)
        if costs.across == costs.within == "max":
            return enclosing_centre(sites_of(instance))
        if costs.power == 2 and not self.rational:
            return Point(balance_point(weights(costs, instance), 2))
        return self._close_optimum(costs, instance)

    def _exact_optimum(self, costs: Costs, instance: Instance) -> Point:
        """Turned by 45°, either norm is the other. One splits a sum, and the other a maximum."""
        plain = (costs.across == "max") == (costs.within == "max")
        if plain and (costs.within == "max") == (self.norm == "1"):
            other = Plane("inf" if self.norm == "1" else "1")
            return _diagonal(other.optimum(costs, relocate(instance, _diagonal))) / 2
        if plain and self.norm == "1":
            pulls = weights(costs, instance)
            return Point(weighted_median([(x[i], w) for x, w in pulls]) for i in (0, 1))
        low, high = box(sites_of(instance))
        if plain:
            return Point((low + high) / 2)
        tangent = partial(tangent_at, costs, instance, self._slope)
        return Point(lowest_vertex(tangent, list(zip(low, high))).point)

    def _close_optimum(self, costs: Costs, instance: Instance) -> Point:
        """Solved in floats. For an exact instance, a simple point that is as good to 1e-10.

        Decimals take over if its place matters, or if a crowd magnifies the floats' rounding.
        """
        sites, exact = sites_of(instance), is_exact(instance)
        if len(sites) == 1:
            return Point(sites[0])
        first, way = sites[0], sites[-1] - sites[0]
        if all((x - first[0]) * way[1] == (y - first[1]) * way[0] for x, y in sites):
            axis = int(abs(way[1]) > abs(way[0]))  # on one line, as two sites always are
            shares = relocate(instance, lambda x: (x[axis] - first[axis]) / way[axis])
            return Point(first + way * LINE.optimum(costs, shares))
        low, side = extent(sites)
        unit = relocate(instance, lambda x: rough((x - low) / side))
        tangent: Callable[[Vector], Tangent] = partial(tangent_at, costs, unit, self._slope)
        if not self.rational:
            tangent = euclidean_tangent(costs, unit)
        weber = costs.power == 1 and "max" not in (costs.across, costs.within) and len(sites) < 40
        found = weber_point(weights(costs, unit)) if weber else None
        z = Point(found or lowest_in_square(tangent, 1e-13 if exact else 1e-7))
        if not exact:
            return Point(low + z * side)
        if found:  # Newton's method can stop early beside agents who are a hair apart
            other = Point(lowest_in_square(tangent, 1e-13))
            z = other if tangent(other).cost < tangent(z).cost * (1 - 1e-12) else z
        nearest = (min(sites, key=lambda x: abs(rough((x - low) / side) - z)) - low) / side
        simple = (each(partial(simplest_near, tolerance=10.0**-n), z) for n in (2, 4, 6, 9, 12))
        bar = tangent(z).cost * (1 + 1e-12)
        good = (share for share in (nearest, *simple) if tangent(rough(share)).cost <= bar)
        share = next(good, each(Fraction, z))
        if costs.place_matters or self._mean_distance(costs, unit, z) < 1e-3:
            fine = self._fine_optimum(costs, instance, Point(low + share * side))
            close = each(partial(simplest_near, tolerance=fine.tolerance), fine.point)
            share = next(filter(fine.is_matched_by, (nearest, share)), close)
        return Point(low + share * side)

    def optimum_beside(self, costs: Costs, instance: Instance, z: Point, found: Point) -> Point:
        if not is_exact(instance):
            return z
        if costs.compare(instance, z, found) > 0:
            return found
        low, side = extent(sites_of(instance))
        fine = self._fine_optimum(costs, instance, found)
        return z if fine.is_matched_by((z - low) / side) else found

    def _fine_optimum(self, costs: Costs, instance: Instance, guess: Point) -> FineOptimum:
        """In the unit square around the agents, to about 1e-11 of their mean distance."""
        low, side = extent(sites_of(instance))
        unit, guess = relocate(instance, lambda x: (x - low) / side), (guess - low) / side
        digits = 11 - round(math.log10(self._mean_distance(costs, unit, guess)))
        return fine_optimum(costs, unit, self._slope, guess, Fraction(1, 10**digits))

    def _mean_distance(self, costs: Costs, instance: Instance, z: Point) -> float:
        """A step of δ from z changes the cost by a share of at most δ over this."""
        all_at_one = relocate(instance, lambda _: Point((1.0, 0.0)))
        return float(costs.cost(instance, z) / costs.cost(all_at_one, Point((0.0, 0.0))))

    def _slope(self, x: Point, z: Vector) -> tuple[Number, Vector]:
        across, up = z[0] - x[0], z[1] - x[1]
        if not self.rational:  # only in Decimals, since floats have `euclidean_tangent`
            length = (across * across + up * up).sqrt()
            return length, (across / length, up / length) if length else (0, 0)
        signs = (across > 0) - (across < 0), (up > 0) - (up < 0)
        if self.norm == "1":
            return abs(across) + abs(up), signs
        return (abs(across), (signs[0], 0)) if abs(across) > abs(up) else (abs(up), (0, signs[1]))

    def landmarks(self, a: Point, b: Point) -> Sequence[Point]:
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

    def symmetries(self, sites: Sequence[Point]) -> Iterator[Symmetry]:
        yield Symmetry("reflection", "reflected left to right", lambda p: Point((-p[0], p[1])))
        yield Symmetry("reflection", "reflected top to bottom", lambda p: Point((p[0], -p[1])))
        yield Symmetry("reflection", "reflected in the diagonal", lambda p: Point(p[::-1]))
        for turn, degrees in (((0, 1), 90), ((-1, 0), 180), ((0, -1), 270)):
            yield Symmetry("rotation", f"turned by {degrees}°", partial(_times, turn))
        if self.rational:
            return
        oblique = Fraction(3, 5), Fraction(4, 5)
        yield Symmetry("rotation", "turned by the angle of (3, 4)", partial(_times, oblique))
        for a, b in permutations(sites[:4], 2):
            back = Point((b[0] - a[0], a[1] - b[1])) / abs(b - a)
            done = f"turned and scaled to level {a} with {b}"
            yield Symmetry("rotation", done, partial(_times, back))


def _diagonal(p: Point) -> Point:
    return Point((p[0] + p[1], p[0] - p[1]))


def _times(turn: Vector, p: Point) -> Point:
    """Their product as complex numbers."""
    return Point((p[0] * turn[0] - p[1] * turn[1], p[0] * turn[1] + p[1] * turn[0]))
