"""Positions: a number where a geometry has one coordinate, and a `Point` where it has more.

Both can be added, scaled and sorted, so most code need not know which it holds.
"""

import operator
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any, TypeAlias

# A float while searching and a Fraction when confirming. One definition serves both, which a union
# of the two would not let the type checker see.
Number: TypeAlias = Any
Position: TypeAlias = Any  # a Number or a Point
Location: TypeAlias = Any  # a Position, or for several facilities a tuple of them


def _by_coordinate(apply: Callable[[Any, Any], Any]) -> Callable[["Point", Any], "Point"]:
    def method(self: "Point", other: Any) -> "Point":
        return Point(map(apply, self, other if type(other) is Point else repeat(other)))

    return method


class Point(tuple[Number, ...]):
    """A number beside a point acts on each coordinate. The user's code gets plain tuples."""

    __slots__ = ()

    __add__ = __radd__ = _by_coordinate(operator.add)
    __mul__ = __rmul__ = _by_coordinate(operator.mul)
    __sub__ = _by_coordinate(operator.sub)
    __truediv__ = _by_coordinate(operator.truediv)

    def __neg__(self) -> "Point":
        return Point(map(operator.neg, self))

    def __abs__(self) -> Number:
        """The largest coordinate: a measure of size, and no geometry's distance."""
        return max(map(abs, self))

    def __str__(self) -> str:
        return f"({', '.join(map(str, self))})"


def each(apply: Callable[..., Number], *positions: Position) -> Position:
    """Apply a function of numbers to each coordinate."""
    return Point(map(apply, *positions)) if type(positions[0]) is Point else apply(*positions)


def coordinates(position: Position) -> tuple[Number, ...]:
    return position if type(position) is Point else (position,)


def position_of(numbers: Iterable[Number]) -> Position:
    point = Point(numbers)
    return point if len(point) > 1 else point[0]


def rough(position: Position) -> Position:
    return Point(map(float, position)) if type(position) is Point else float(position)


def box(positions: Iterable[Position]) -> tuple[Position, Position]:
    """The lowest and the highest corner around some positions."""
    given = list(positions)
    if type(given[0]) is not Point:
        return min(given), max(given)
    axes = list(zip(*given))
    return Point(map(min, axes)), Point(map(max, axes))


def extent(positions: Iterable[Position]) -> tuple[Position, Number]:
    """The lowest corner of the box around some positions, and its longest side."""
    low, high = box(positions)
    return low, abs(high - low)


def facilities_of(location: Location) -> tuple[Position, ...]:
    return location if type(location) is tuple else (location,)


def location_of(facilities: Iterable[Position], keep_order: bool = False) -> Location:
    ordered = tuple(facilities if keep_order else sorted(facilities))
    return ordered if len(ordered) > 1 else ordered[0]


def each_facility(apply: Callable[[Position], Any], location: Location) -> Location:
    return tuple(map(apply, location)) if type(location) is tuple else apply(location)
