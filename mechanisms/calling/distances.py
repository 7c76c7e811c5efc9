"""What a function gets if it names `distance` or `rankings`, in any geometry."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

import numpy as np

from mechanisms.calling.labels import Label, between, runs_of
from mechanisms.errors import BadAnswer
from mechanisms.geometries.geometry import Geometry
from mechanisms.points import Number, NumberedPoint, Point, Position, each

_MOST_REMEMBERED = 20_000


@dataclass(frozen=True)
class Distance:
    """``distance(a, b)``, for positions as the user's code has them, and in the same numbers."""

    geometry: Geometry

    def __call__(self, a: object, b: object) -> Number:
        geometry = self.geometry
        if type(a) is Label and type(b) is Label:
            return between(a, b, geometry.distance)
        if geometry.opaque:
            raise _refusal(
                "labels from the agents or the candidates, and not their numbers",
                b if type(a) is Label else a,
            )
        x, y = self._position(a), self._position(b)
        if geometry.remoteness_power == 1:
            return geometry.distance(geometry.wrap(x), geometry.wrap(y))
        return _root(geometry.remoteness(x, y))

    def _position(self, given: Any) -> Position:
        geometry = self.geometry
        length = (
            len(given) if isinstance(given, list | tuple) or getattr(given, "ndim", False) else 0
        )
        if length != (geometry.dimension if geometry.dimension > 1 else 0):
            raise _refusal(f"positions of {geometry.title}", given)
        return Point(map(_widened, given)) if length else _widened(given)


def _widened(given: object) -> Number:
    """NumPy's whole numbers would wrap around in a difference or a square."""
    return Fraction(int(given)) if isinstance(given, np.integer) else cast(Number, given)


def _refusal(wanted: str, given: object) -> TypeError:
    return TypeError(f"distance takes two {wanted}; it was given {given!r:.60}")


def _root(square: Number) -> Number:
    """Exact if it is rational. Equal squares have equal roots, so floats keep a tie."""
    if isinstance(square, Fraction):
        top, bottom = square.as_integer_ratio()
        root = Fraction(math.isqrt(top), math.isqrt(bottom))
        if (root * root).as_integer_ratio() == (top, bottom):
            return square * 0 + root  # of the square's own class, so that the run still follows it
    return math.sqrt(square)


class Ranker:
    """Gives each agent's candidate numbers, nearest first and with ties to the lower number.

    A move changes few agents, so the rankings of floats are remembered while the candidates stay.
    """

    def __init__(self, geometry: Geometry) -> None:
        self._remoteness = geometry.remoteness
        self._takes_points, self._named = geometry.dimension > 1, geometry.opaque
        self._candidates: tuple[Position, ...] = ()
        self._known: dict[object, list[int]] = {}

    def rankings(self, agents: list[Any], candidates: tuple[Position, ...]) -> list[Any]:
        """Fresh lists, shaped like `agents`."""
        if type(agents[0]) is list:
            return [self.rankings(district, candidates) for district in agents]
        rankings: list[list[int]] = []
        for x, count in runs_of(agents):
            rankings += map(list.copy, [self._ranking(x, candidates)] * count)
        return rankings

    def _ranking(self, given: Any, candidates: tuple[Position, ...]) -> list[int]:
        x = Point(given) if self._takes_points and not self._named else given
        first = x[0] if self._takes_points else x
        if isinstance(first, tuple) or first is None:
            raise BadAnswer("a representative for each facility, of which step 2 has no rankings")
        if type(first) is not float and type(x) is type(candidates[0]) is NumberedPoint:
            away = [_plain(self._remoteness(x, c)) for c in candidates]  # entries of its row
            return sorted(range(len(away)), key=away.__getitem__)
        if type(first) is not float:
            return self._ranked(each(_plain, x), [each(_plain, c) for c in candidates])
        if candidates is not self._candidates or len(self._known) > _MOST_REMEMBERED:
            self._candidates, self._known = candidates, {}
        if (key := x[1:] if self._named else x) not in self._known:
            self._known[key] = self._ranked(x, list(candidates))
        return self._known[key]

    def _ranked(self, x: Position, candidates: list[Position]) -> list[int]:
        away = [self._remoteness(x, c) for c in candidates]
        return sorted(range(len(away)), key=away.__getitem__)


def _plain(a: Number) -> Number:
    return Fraction(*a.as_integer_ratio()) if isinstance(a, Fraction) else a
