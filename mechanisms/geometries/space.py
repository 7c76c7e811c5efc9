"""Three or more dimensions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from random import Random
from typing import cast

from mechanisms.geometries.aggregation import Costs
from mechanisms.geometries.ball import ball_centre
from mechanisms.geometries.fine_optimum import FineOptimum, fine_optimum_in_space
from mechanisms.geometries.geometry import Geometry, Symmetry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.normed import Normed, site_points
from mechanisms.geometries.plane import Plane
from mechanisms.geometries.polyhedral import polyhedral_optimum
from mechanisms.geometries.smoothing import lowest_smoothed
from mechanisms.instance import Instance, is_exact, relocate
from mechanisms.points import (
    Number,
    Point,
    Position,
    as_point,
    coordinates,
    extent,
    position_of,
    rough,
    varying_axes,
)

_SUBSPACES = 1, 2, 3, 8
_QUICKLY_EXACT = 10  # sites, or twice the dimension
_MOST_AXES = 8  # that have landmarks and symmetries of their own


@dataclass(frozen=True)
class Space(Normed):
    name = "3d"
    description = "points of 3 numbers, or of any other --dimension, under --norm 2, 1 or inf"
    dimension: int = 3

    @property
    def keywords(self) -> dict[str, object]:
        return {"dimension": self.dimension, "norm": self.norm}

    @property
    def axes(self) -> tuple[tuple[float, ...], ...]:
        every = range(self.dimension if self.rational else 0)
        return tuple(tuple(float(i == j) for j in every) for i in every)

    @property
    def by_longest_axis(self) -> bool:
        return self.norm == "inf"

    @property
    def subspaces(self) -> tuple[Geometry, ...]:
        return tuple(normed_space(self.norm, d) for d in _SUBSPACES if d < self.dimension)

    def optimum(self, costs: Costs, instance: Instance) -> Position:
        """A coordinate that all agents share is the optimum's too, so it is left out."""
        sites = site_points(instance)
        if len(sites) == 1:
            return sites[0]
        used = varying_axes(sites)
        if len(used) == self.dimension:
            return super().optimum(costs, instance)
        fewer = relocate(instance, lambda x: position_of([cast(Point, x)[i] for i in used]))
        found = normed_space(self.norm, len(used)).optimum(costs, fewer)
        return _with(sites[0], dict(zip(used, coordinates(found))))

    def _enclosing_centre(self, costs: Costs, instance: Instance) -> Point:
        return self._guided(partial(ball_centre, site_points(instance)), costs, instance)

    def _vertex_optimum(self, costs: Costs, instance: Instance) -> Position:
        exactly = partial(polyhedral_optimum, costs, instance, self.norm)
        return self._guided(exactly, costs, instance) if self.norm == "1" else exactly(None)

    def _guided(
        self, exactly: Callable[[Point | None], Point], costs: Costs, instance: Instance
    ) -> Point:
        """Where an exact method is slow, it gets a guess in the unit cube. Floats get only that."""
        sites = site_points(instance)
        if min(len(sites), 2 * self.dimension) <= _QUICKLY_EXACT:
            return exactly(None)
        low, side = extent(sites)
        unit = relocate(instance, lambda x: rough((x - low) / side))
        guess = lowest_smoothed(costs, unit, self.norm, 1e-10)
        return exactly(guess) if is_exact(instance) else low + guess * side

    def _float_optimum(self, costs: Costs, unit: Instance, finely: bool) -> Point:
        return lowest_smoothed(costs, unit, self.norm, 1e-12 if finely else 1e-7)

    def _decimal_optimum(
        self, costs: Costs, unit: Instance, guess: Position, tolerance: Fraction
    ) -> FineOptimum:
        return fine_optimum_in_space(costs, unit, self.norm, guess, tolerance)

    def landmarks(self, a: Position, b: Position) -> Sequence[Position]:
        """Among them other corners of the box around a and b, and of a cube beside it."""
        a, b = as_point(a), as_point(b)
        middle, used = (a + b) / 2, varying_axes([a, b])[:_MOST_AXES]
        marks = [middle, 2 * a - b] * (1 + len(used) // 2)
        marks += [_with(a, {i: b[i]}) for i in used] * 2
        marks += [_with(a, {i: 2 * a[i] - b[i]}) for i in used]
        marks += [_with(a, {i: middle[i]}) for i in used]
        unused = [i for i in range(self.dimension) if a[i] == b[i]][:2]
        return marks + [_with(x, {i: x[i] + abs(b - a)}) for i in unused for x in (a, middle)]

    def step(self, rng: Random) -> Point:
        """Often along an axis or a diagonal. The first axes are likelier, so few come into use."""
        way, size, kind = [0.0] * self.dimension, rng.random() - 0.5, rng.randrange(6)
        reach = min(self.dimension, int(3 * (self.dimension / 1.5) ** rng.random() ** 2))
        for i in rng.sample(range(reach), (1, 1, 2, 2, reach, reach)[kind]):
            way[i] = rng.random() - 0.5 if kind % 2 else rng.choice((size, -size))
        return Point(way)

    def symmetries(self, sites: Sequence[Position]) -> Iterator[Symmetry]:
        """A few that generate all changes of the axes' order and signs, and one oblique turn."""
        axes = range(min(self.dimension, _MOST_AXES))
        for i in axes:
            yield Symmetry("reflection", f"reflected in coordinate {i + 1}", _turn(i, i, -1, 0))
        for i in axes[1:]:
            done = f"reflected so that coordinates {i} and {i + 1} change places"
            yield Symmetry("reflection", done, partial(_swapped, i))
        yield Symmetry("reflection", "reflected in the origin", lambda p: -p)
        kind = "rotation" if self.dimension % 2 else "reflection"
        yield Symmetry(kind, "moved so that the first coordinate becomes the last", _cycled)
        for i in axes[1:3]:
            within = f"in coordinates {i} and {i + 1}"
            yield Symmetry("rotation", f"turned by 90° {within}", _turn(i - 1, i, 0, 1))
            if not self.rational:
                oblique = _turn(i - 1, i, Fraction(3, 5), Fraction(4, 5))
                yield Symmetry("rotation", f"turned by the angle of (3, 4) {within}", oblique)


def normed_space(norm: str, dimension: int) -> Geometry:
    """On the line, all norms are the same."""
    return LINE if dimension == 1 else Plane(norm) if dimension == 2 else Space(norm, dimension)


def _with(p: Point, changes: dict[int, Number]) -> Point:
    changed = list(p)
    for i, a in changes.items():
        changed[i] = a
    return Point(changed)


def _turn(i: int, j: int, cosine: Number, sine: Number) -> Callable[[Position], Point]:
    def turned(position: Position) -> Point:
        p = as_point(position)
        return _with(p, {i: p[i] * cosine - p[j] * sine, j: p[i] * sine + p[j] * cosine})

    return turned


def _swapped(i: int, position: Position) -> Point:
    p = as_point(position)
    return _with(p, {i - 1: p[i], i: p[i - 1]})


def _cycled(position: Position) -> Point:
    p = as_point(position)
    return Point((*p[1:], p[0]))
