"""The labels that the user's code gets for positions in a metric, where there are no coordinates.

A label can be returned, compared, hashed and passed to `distance`. Arithmetic on it is an error.
"""

import operator
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn

from mechanisms.instance import Instance
from mechanisms.points import Number, NumberedPoint, Point, Position, as_point

# Up to so many agents at one point get a label object each, so that `is` tells nothing.
_MOST_SEPARATE = 100


class Looks:
    """Whether code has asked for a distance or a label's text, or compared an agent's label.

    Until it has, a mechanism has seen nothing of an instance but its rankings and types.
    """

    beyond_rankings = False

    def __deepcopy__(self, _: object) -> "Looks":
        return self

    def __reduce__(self) -> tuple[type["Looks"], tuple[()]]:
        """What another process does with a label cannot be followed."""
        self.beyond_rankings = True
        return Looks, ()


class _OfThread(threading.local):
    def __init__(self) -> None:
        self.looks = Looks()


_of_thread = _OfThread()


def looks() -> Looks:
    """Those at the labels that this thread has made, in whichever thread they are looked at."""
    return _of_thread.looks


def _comparison(compare: Callable[[Point, Point], bool]) -> Callable[["Label", object], bool]:
    def method(self: "Label", other: object) -> bool:
        if not isinstance(other, Label):
            _refuse(self)
        return compare(self._seen(), other._seen())

    return method


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError(
        "in a metric a position is only a label, with no coordinates, so it is no number and has "
        "no parts. Name the parameter `distance` or `rankings` to learn where it stands, and use "
        "candidates.index(c) for a candidate's number"
    )


class Label:
    """Labels are ordered as the numbers of their points are, which says nothing of distances."""

    __slots__ = ("_at", "_is_candidate", "_looks", "_number", "_zero")

    def __init__(self, at: Point, number: int, is_candidate: bool, zero: Number) -> None:
        self._at, self._number, self._is_candidate = at, number, is_candidate
        self._zero = zero  # in the numbers of the run
        self._looks = _of_thread.looks

    def _seen(self) -> Point:
        if not self._is_candidate:
            self._looks.beyond_rankings = True
        return self._at

    def __eq__(self, other: object) -> bool:
        """A label of a run in other numbers is another one, so no cache mixes two runs."""
        if not isinstance(other, Label):
            return _refuse() if isinstance(other, int | Fraction) and other >= 0 else False
        return self._seen() == other._seen() and type(self._zero) is type(other._zero)

    def __hash__(self) -> int:
        self._seen()
        return self._number

    def __repr__(self) -> str:
        self._looks.beyond_rankings = True  # even a candidate's number is no part of a profile
        return f"<point {self._at if isinstance(self._at, NumberedPoint) else self._number}>"

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __pow__ = __rpow__ = _refuse
    __truediv__ = __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refuse
    __neg__ = __pos__ = __abs__ = __round__ = __float__ = __index__ = _refuse
    __getitem__ = __iter__ = as_integer_ratio = _refuse


def position_behind(label: Label) -> Point:
    """For a label that was returned. That counts as a look, since step 2's list is sorted."""
    return label._seen()


def is_on_floats(label: Label) -> bool:
    return isinstance(label._zero, float)


def between(a: Label, b: Label, distance: Callable[[Position, Position], Number]) -> Number:
    """Their distance, in the numbers of the run."""
    a._looks.beyond_rankings = True
    return a._zero + distance(a._at, b._at)


class Labels:
    """Those of one call. The candidates are numbered first, and other points as they come.

    `zero` is in the numbers that distances are to have, which by default are the instance's.
    """

    def __init__(self, instance: Instance, zero: Number | None = None) -> None:
        first = as_point(instance.kinds[0].clusters[0].position)[0]
        self._zero = first * 0 if zero is None else zero
        self._numbers = {plain_point(c): i for i, c in enumerate(instance.candidates)}
        self._candidates = len(self._numbers)

    def of(self, given: object) -> object:
        """The same lists and tuples, with a label for each point."""
        if isinstance(given, Point):
            return self._labels(given, 1)[0]
        if type(given) is tuple:
            return tuple(map(self.of, given))
        if type(given) is not list:
            return given
        if not isinstance(given[0], Point):
            return list(map(self.of, given))
        labels: list[Label] = []
        for x, count in runs_of(given):
            labels += self._labels(x, count)
        return labels

    def has(self, x: Position) -> bool:
        """Whether this is a candidate, or a point that it has labelled."""
        return x in self._numbers

    def _labels(self, x: Position, count: int) -> list[Label]:
        at = plain_point(x)
        number = self._numbers.setdefault(at, len(self._numbers))
        own = at, number, number < self._candidates, self._zero
        if count > _MOST_SEPARATE:
            return [Label(*own)] * count
        return [Label(*own) for _ in range(count)]


def runs_of(positions: list[Position]) -> list[tuple[Position, int]]:
    """Each stretch of one object, with its length. It compares no numbers, which a run notes."""
    runs, start = [], 0
    for i, x in enumerate(positions):
        if x is not positions[start]:
            runs.append((positions[start], i - start))
            start = i
    return [*runs, (positions[start], len(positions) - start)]


def plain_point(x: Position) -> Point:
    """In floats or in ordinary Fractions, which note nothing."""
    point = as_point(x)
    if type(point[0]) in (float, Fraction):
        return point
    return type(point)([Fraction(*a.as_integer_ratio()) for a in point])
