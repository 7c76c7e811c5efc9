"""The plane: the case of two dimensions, with the shortcuts that only it has."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import permutations
from random import Random
from typing import cast

from mechanisms.geometries.aggregation import Costs, mixes_sum_and_max
from mechanisms.geometries.convex import SLOPES, Tangent, Vector, lowest_in_square, lowest_vertex
from mechanisms.geometries.euclidean import enclosing_centre, euclidean_tangent, weber_point
from mechanisms.geometries.fine_optimum import FineOptimum, fine_optimum
from mechanisms.geometries.geometry import Geometry, Symmetry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.normed import Normed, site_points
from mechanisms.instance import Instance, relocate, sites_of
from mechanisms.points import Number, Point, Position, absolute, as_point, box

_AXES = {"1": ((1.0, 0.0), (0.0, 1.0)), "inf": ((0.5, 0.5), (0.5, -0.5))}


@dataclass(frozen=True)
class Plane(Normed):
    name = "plane"
    description = "points (x, y), under --norm 2, 1 or inf"
    dimension = 2

    @property
    def keywords(self) -> dict[str, object]:
        return {"space": self.name, "norm": self.norm}

    @property
    def axes(self) -> tuple[tuple[float, ...], ...]:
        return _AXES.get(self.norm, ())

    @property
    def subspaces(self) -> tuple[Geometry, ...]:
        return (LINE,)

    def distance(self, a: Position, b: Position) -> Number:
        across, up = a[0] - b[0], a[1] - b[1]  # type: ignore[index]  # a cast would cost a call
        if self.norm == "2":
            return math.hypot(across, up)
        width, height = absolute(across), absolute(up)
        return width + height if self.norm == "1" else width if width > height else height

    def _enclosing_centre(self, costs: Costs, instance: Instance) -> Point:
        return enclosing_centre(site_points(instance))

    def _vertex_optimum(self, costs: Costs, instance: Instance) -> Position:
        """The 1-norm and the ∞-norm are each the other turned by 45°.

        An objective that mixes sums and maxima needs cutting planes.
        """
        if not mixes_sum_and_max(costs):
            other = Plane("inf" if self.norm == "1" else "1")
            return _diagonal(other.optimum(costs, relocate(instance, _diagonal))) / 2
        low, high = cast("tuple[Point, Point]", box(sites_of(instance)))
        return Point(lowest_vertex(self._tangent(costs, instance), list(zip(low, high))).point)

    def _tangent(self, costs: Costs, instance: Instance) -> Callable[[Vector], Tangent]:
        return (super()._tangent if self.rational else euclidean_tangent)(costs, instance)

    def _float_optimum(self, costs: Costs, unit: Instance, finely: bool) -> Point:
        tangent = self._tangent(costs, unit)
        total = costs.power == 1 and "max" not in (costs.across, costs.within)
        found = weber_point(costs, unit) if total and len(sites_of(unit)) < 40 else None
        z = Point(found or lowest_in_square(tangent, 1e-13 if finely else 1e-7))
        if found and finely:  # Newton's method can stop early beside agents who almost coincide
            other = Point(lowest_in_square(tangent, 1e-13))
            return other if tangent(other).cost < tangent(z).cost * (1 - 1e-12) else z
        return z

    def _decimal_optimum(
        self, costs: Costs, unit: Instance, guess: Position, tolerance: Fraction
    ) -> FineOptimum:
        return fine_optimum(costs, unit, SLOPES[self.norm], guess, tolerance)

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
