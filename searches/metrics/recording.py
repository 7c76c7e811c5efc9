"""Floats that record how they were worked out from a table of distances, and how they compared.

A run on them gives the formulas and the comparisons behind one answer. That only ever proposes the
next table to try. A step that is not recorded, such as `math.sqrt`, makes a poorer proposal.
"""

import math
import numbers
import operator
from collections.abc import Callable
from typing import NamedTuple, SupportsFloat, TypeAlias

from mechanisms.numbers import Followed
from searches.metrics.layouts import Pair

Sum: TypeAlias = dict[int, float]  # a factor for each term of a tape. Term 0 is the number 1
Frozen: TypeAlias = tuple[tuple[int, float], ...]


class Product(NamedTuple):
    """A term that is not linear: the first sum to a power, times the second."""

    first: Frozen
    power: float
    second: Frozen


class Comparison(NamedTuple):
    """`low` was found to be below `high`, or unless that is `strict`, at most `high`."""

    low: "Recorded"
    high: "Recorded"
    strict: bool
    seeks: int  # 1 if asked with `>`, as `max` asks; −1 with `<`, as `min` does; and otherwise 0


class Tape:
    """The terms of one run, which are distances and `Product`s, and its comparisons."""

    def __init__(self) -> None:
        self.terms: dict[Pair | Product, int] = {}
        self.comparisons: list[Comparison] = []

    def term(self, term: Pair | Product, value: float) -> "Recorded":
        return self.number(value, {self.terms.setdefault(term, len(self.terms) + 1): 1.0})

    def number(self, value: float, formula: Sum) -> "Recorded":
        made = float.__new__(Recorded, value)
        made.tape, made.formula, made.used = self, formula, False
        return made

    def own(self, number: SupportsFloat) -> "Recorded":
        """Any other number is a constant, and so is one that a cache kept from another run."""
        if type(number) is Recorded and number.tape is self:
            return number
        return self.number(value := float(number), {0: value})


def _arithmetic(
    apply: Callable[[float, float], float], record: Callable[["Recorded", "Recorded"], Sum]
) -> tuple[Callable[["Recorded", object], float], ...]:
    def method(self: "Recorded", other: object, swapped: bool = False) -> float:
        if not isinstance(other, float | int | numbers.Real):
            return NotImplemented  # type: ignore[no-any-return]
        a, b = self, self.tape.own(other)
        a, b = (b, a) if swapped else (a, b)
        a.used = b.used = True
        value = apply(a.real, b.real)
        if type(value) is not float or not math.isfinite(value):
            return value
        return self.tape.number(value, record(a, b))

    return method, lambda self, other: method(self, other, True)


def added(first: Sum, second: Sum, factor: float = 1.0) -> Sum:
    total = first.copy()
    for term, a in second.items():
        total[term] = total.get(term, 0.0) + factor * a
    return total


def _is_constant(number: "Recorded") -> bool:
    return len(number.formula) == 1 and 0 in number.formula


def _product(a: "Recorded", power: float, b: Sum) -> Sum:
    """a to the power, times b."""
    if _is_constant(a):
        return added({}, b, a.real**power)
    factor, b = (b[0], {0: 1.0}) if b.keys() == {0} else (1.0, b)
    if power == 1 and b.keys() == {0}:
        return added({}, a.formula, factor)
    term = Product(tuple(a.formula.items()), power, tuple(b.items()))
    return dict.fromkeys(a.tape.term(term, 0.0).formula, factor)


def _times(a: "Recorded", b: "Recorded") -> Sum:
    return _product(b, 1, a.formula) if _is_constant(b) else _product(a, 1, b.formula)


def _power(a: "Recorded", b: "Recorded") -> Sum:
    return _product(a, b.real, {0: 1.0}) if _is_constant(b) else {0: a.real**b.real}


def _comparison(
    compare: Callable[[float, float], bool], seeks: int = 0
) -> Callable[["Recorded", object], bool]:
    def method(self: "Recorded", other: object) -> bool:
        if not isinstance(other, float | int | numbers.Real):
            return NotImplemented  # type: ignore[no-any-return]
        given = self.tape.own(other)
        a, b, found = self.real, given.real, self.tape.comparisons
        answer = compare(a, b)
        if math.isfinite(b):
            below, tied, above = (compare(x, 0) == answer for x in (-1, 0, 1))
            if a <= b and not (tied and above):
                found.append(Comparison(self, given, not tied, seeks))
            if a >= b and not (tied and below):
                found.append(Comparison(given, self, not tied, seeks))
        return answer

    return method


class Recorded(Followed):
    """A float with its `formula` in the terms of a tape. Only `Tape.number` makes one."""

    __slots__ = ("formula", "tape", "used")
    formula: Sum
    tape: Tape
    used: bool  # in arithmetic

    def __new__(cls, value: SupportsFloat = 0.0) -> float:  # type: ignore[misc]
        """A plain float, for code that converts to its input's class, as `statistics.mean` does."""
        return float(value)

    __add__, __radd__ = _arithmetic(operator.add, lambda a, b: added(a.formula, b.formula))
    __sub__, __rsub__ = _arithmetic(operator.sub, lambda a, b: added(a.formula, b.formula, -1))
    __mul__, __rmul__ = _arithmetic(operator.mul, _times)
    __truediv__, __rtruediv__ = _arithmetic(
        operator.truediv, lambda a, b: _product(b, -1, a.formula)
    )
    __pow__, __rpow__ = _arithmetic(operator.pow, _power)  # type: ignore[assignment]
    __lt__, __gt__ = _comparison(operator.lt, -1), _comparison(operator.gt, 1)
    __le__, __ge__ = _comparison(operator.le), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __hash__ = float.__hash__

    def __neg__(self) -> float:
        return self * -1

    def __abs__(self) -> float:
        return self if self >= 0 else -self

    def __bool__(self) -> bool:
        return self != 0

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return float, (self.real,)


def loosened(comparisons: list[Comparison]) -> list[Comparison]:
    """Without what `max` and `min` learn on the way, which is the order among the losers.

    Where a number loses to another and is then dropped, those that it had beaten need only lose to
    that other. A sort can look the same, so the result may allow too much.
    """
    later: dict[int, Comparison | None] = {}  # for each number, the one in which it is dropped
    loose = []
    for own in reversed(comparisons):
        winner, loser = (own.high, own.low) if own.seeks > 0 else (own.low, own.high)
        if own.seeks and (end := later.get(id(winner))) and end.seeks == own.seeks:
            own = own._replace(high=end.high) if own.seeks > 0 else own._replace(low=end.low)
            own = own._replace(strict=end.strict)
        later.setdefault(id(loser), None if loser.used else own)
        later.setdefault(id(winner), None)
        loose.append(own)
    return loose[::-1]
