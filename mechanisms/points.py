"""Numbers, positions and locations: the values that instances and answers are made of.

A position is a number where a geometry has one coordinate, and a `Point` where it has more. Both
can be added, scaled and sorted, so most code need not know which it holds. Code that does know,
because it is for the line alone or for exact instances alone, says so with an `as_…` function.
"""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from typing import TYPE_CHECKING, TypeAlias, cast, overload

from mechanisms.digits import shown

# A float while searching, and a Fraction in every figure that is reported.
Number: TypeAlias = float | Fraction


def _by_coordinate(
    apply: Callable[[Number, Number], Number],
) -> Callable[["Point", "Position"], "Point"]:
    def method(self: "Point", other: "Position") -> "Point":
        return Point(map(apply, self, other if isinstance(other, Point) else repeat(other)))

    return method


class Point(tuple[Number, ...]):
    """A number beside a point acts on each coordinate. The user's code gets plain tuples."""

    __slots__ = ()
    __add__ = __radd__ = _by_coordinate(operator.add)  # type: ignore[assignment]
    __mul__ = __rmul__ = _by_coordinate(operator.mul)  # type: ignore[assignment]
    __sub__ = _by_coordinate(operator.sub)
    __rsub__ = _by_coordinate(lambda own, other: other - own)
    __truediv__ = _by_coordinate(operator.truediv)

    if TYPE_CHECKING:
        # Points sort as tuples do. The checker cannot know that one instance never mixes them with
        # numbers, and would otherwise refuse to compare any two positions.
        def __lt__(self, other: "Location") -> bool: ...
        def __le__(self, other: "Location") -> bool: ...
        def __gt__(self, other: "Location") -> bool: ...
        def __ge__(self, other: "Location") -> bool: ...

    def __neg__(self) -> "Point":
        return Point([-a for a in self])

    def __abs__(self) -> Number:
        """The largest coordinate: a measure of size, and no geometry's distance."""
        return max(map(absolute, self))

    def __str__(self) -> str:
        return f"({', '.join(map(str, self))})"


class NumberedPoint(Point):
    """A point of a metric: its number, by which users know it, and its distance to each point."""

    __slots__ = ()

    @property
    def number(self) -> int:
        return self[0].as_integer_ratio()[0]

    def __str__(self) -> str:
        return str(self.number)


Position: TypeAlias = Number | Point


@dataclass(frozen=True, order=True)
class Placement:
    """An answer that says more than where facilities stand: which are built, or whom they serve."""

    positions: tuple[Position, ...]  # of those that are built
    built: tuple[int, ...]  # their numbers, from 0
    count: int  # of all facilities, built or not
    # Under capacities: going through the agents in order, a facility and how many it serves next.
    served: tuple[tuple[int, int], ...] = ()

    @property
    def slots(self) -> tuple[Position | None, ...]:
        """Each facility's position, or None if it is not built."""
        return tuple(map(dict(zip(self.built, self.positions)).get, range(self.count)))

    @property
    def assignment(self) -> list[int]:
        """The facility of each agent in turn."""
        return [facility for facility, count in self.served for _ in range(count)]

    def __str__(self) -> str:
        runs = (f"{j}×{n}" if n > 3 else " ".join([str(j)] * n) for j, n in self.served)
        return shown(self.slots) + f" with assignment {' '.join(runs)}" * bool(self.served)


# Where the facilities stand: the position of a single one, a plain tuple for several, or a
# `Placement` in a setting with `build` or `capacities`.
Location: TypeAlias = Position | tuple[Position, ...] | Placement

# This is `abs`, whose result the type checker would take for a bare object.
absolute: Callable[[Position], Number] = abs
# The user's code gets a plain tuple for a `Point`. It travels in the same containers.
as_tuple = cast(Callable[[Position], Position], tuple)


def as_number(position: Location) -> Number:
    """For code that runs only where a position has one coordinate, and there is one facility."""
    assert not isinstance(position, (tuple, Placement))
    return position


def as_fraction(position: Location) -> Fraction:
    """As `as_number`, for code that runs only on exact instances. A whole number may be an int."""
    assert not isinstance(position, (tuple, float, Placement))
    return position


def as_point(position: Location) -> Point:
    """For code that runs only where a position has several coordinates."""
    assert isinstance(position, Point)
    return position


def as_position(location: Location) -> Position:
    """For code that runs only where there is one facility."""
    assert type(location) is not tuple
    return cast(Position, location)


def each(apply: Callable[..., Number], *positions: Position) -> Position:
    """Apply a function of numbers to each coordinate."""
    if isinstance(first := positions[0], Point):
        return type(first)(map(apply, *cast("tuple[Point, ...]", positions)))
    return apply(*positions)


def coordinates(position: Position) -> tuple[Number, ...]:
    return position if isinstance(position, Point) else (position,)


def exact_coordinates(position: Position) -> tuple[Fraction, ...]:
    """For code that runs only on exact instances."""
    return cast("tuple[Fraction, ...]", coordinates(position))


def position_of(numbers: Iterable[Number]) -> Position:
    point = Point(numbers)
    return point if len(point) > 1 else point[0]


@overload
def rough(position: Number) -> float: ...
@overload
def rough(position: Point) -> Point: ...
def rough(position: Position) -> float | Point:
    """The position in floats."""
    return type(position)(map(float, position)) if isinstance(position, Point) else float(position)


def box(positions: Iterable[Position]) -> tuple[Position, Position]:
    """The lowest and the highest corner around some positions."""
    given = list(positions)
    if not isinstance(given[0], Point):
        return min(given), max(given)
    axes = list(zip(*cast("list[Point]", given)))
    return Point(map(min, axes)), Point(map(max, axes))


def extent(positions: Iterable[Position]) -> tuple[Position, Number]:
    """The lowest corner of the box around some positions, and its longest side."""
    low, high = box(positions)
    return low, abs(high - low)


def varying_axes(positions: Iterable[Position]) -> list[int]:
    """The axes along which the positions do not all have the same coordinate."""
    axes = enumerate(zip(*map(coordinates, positions)))
    return [i for i, axis in axes if axis.count(axis[0]) < len(axis)]


def facilities_of(location: Location) -> tuple[Position, ...]:
    """The positions of those that are built."""
    if type(location) is tuple:
        return location
    return location.positions if type(location) is Placement else (cast(Position, location),)


def numbered_facilities(location: Location) -> dict[int, Position]:
    """Those that are built, by their numbers from 0."""
    if isinstance(location, Placement):
        return dict(zip(location.built, location.positions))
    return dict(enumerate(facilities_of(location)))


def pattern_of(location: Location) -> tuple[tuple[int, ...], tuple[tuple[int, int], ...]]:
    """All of an answer but its positions: which facilities are built, and whom they serve."""
    return (location.built, location.served) if isinstance(location, Placement) else ((), ())


def has_floats(location: Location) -> bool:
    return any(isinstance(a, float) for z in facilities_of(location) for a in coordinates(z))


def users_form(location: Location | None) -> object:
    """As users have an answer: plain tuples, None if unbuilt, and any assignment."""
    if isinstance(location, Placement):
        slots = tuple(map(users_form, location.slots))
        return (slots, location.assignment) if location.served else slots
    if isinstance(location, Point):
        return location.number if isinstance(location, NumberedPoint) else tuple(location)
    return tuple(map(users_form, location)) if type(location) is tuple else location


def location_of(facilities: Iterable[Position], keep_order: bool = False) -> Location:
    ordered = tuple(facilities if keep_order else sorted(facilities))
    return ordered if len(ordered) > 1 else ordered[0]


def with_facilities(location: Location, positions: Iterable[Position]) -> Location:
    """The same answer with its built facilities at these positions, in this order."""
    if isinstance(location, Placement):
        return Placement(tuple(positions), location.built, location.count, location.served)
    return location_of(positions, keep_order=True)


def each_facility(apply: Callable[[Position], Position], location: Location) -> Location:
    if type(location) is tuple:
        return tuple(map(apply, location))
    if type(location) is Placement:
        return with_facilities(location, map(apply, location.positions))
    return apply(cast(Position, location))
