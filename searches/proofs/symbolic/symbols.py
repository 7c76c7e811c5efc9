"""Linear expressions that stand in for positions while a rule runs.

Sums of symbols and their multiples are symbols again. A comparison has no value of its own, so it
asks an `Oracle`, through which the tracer runs the rule once for each possible answer. Any other
use of a symbol, such as a product of two or rounding, raises `Unsupported`.
"""

import linecache
import math
import numbers
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn, Protocol, cast

import numpy as np

from mechanisms.errors import is_ours
from mechanisms.numbers import Symbolic, meant
from searches.linear.forms import plainest, size
from searches.proofs.certificates import NOTE_KEYS
from searches.proofs.inputs import Inputs
from searches.proofs.symbolic.bytecode import applies_operator, fills_set
from searches.proofs.symbolic.fixed_keys import may_meet_fixed_keys
from searches.proofs.symbolic.traced_code import is_traced_file, rule_frames
from searches.proofs.symbolic.value_uses import only_printed, order_will_be_unused

COPY = "__traced_copy__"  # marks the globals of code that runs with the stand-ins
ORDER = "the order of a set of positions (sort the set first)"
_KEEPS_ORDER = ("collections", "statistics", "functools")


@dataclass
class NumberReading:
    """How the code's numbers were read while it was traced."""

    kind: type = Fraction  # of the positions that the real code gets
    floats: bool = False  # positions were turned into floats, and read as exact
    rounded: set[str] = field(default_factory=set)  # constants that are no simple fraction
    keys: dict[object, "Symbol"] = field(default_factory=dict)  # put into or sought in a table

    @property
    def inexact(self) -> bool:
        return self.floats or bool(self.rounded)

    @property
    def notes(self) -> dict[str, object]:
        """As a certificate's optional keys."""
        return {key: x for key, x in zip(NOTE_KEYS, (sorted(self.rounded), self.floats)) if x}


class Unsupported(BaseException):
    """The rule left what can be traced. It is no Exception, so the rule's handlers let it by."""

    def __init__(self, cause: str, where: str = "") -> None:
        super().__init__(cause)
        self.cause, self.where = cause, where


class OtherKind(Unsupported):
    """The steps are not of the paper's kind, although they may be piecewise linear."""


class Inconclusive(Unsupported):
    """Tracing could not be carried out here, which says nothing against a saved proof."""


class Oracle(Protocol):
    """Answers the comparisons of one run, and keeps the first reason to refuse the rule."""

    problem: Unsupported | None
    reading: NumberReading
    inputs: Inputs
    wary: bool  # the rule may compare positions with constants, so a lookup could hide that
    point: list[Fraction]  # positions at which the rule comes this way

    def positive(self, expression: "Symbol") -> bool: ...

    def never_positive(self, expression: "Symbol") -> bool: ...

    def spend(self, work: int) -> None:
        """Count as much work as so many comparisons."""


def user_line() -> str:
    """The innermost line of the user's code on the stack, outside the libraries that it calls."""
    frame = next(rule_frames(), None)
    if not frame:
        return ""
    file, line = frame.f_code.co_filename, frame.f_lineno
    return f"{file}, line {line}: {linecache.getline(file, line).strip()}"


def symbol_in(thing: object) -> "Symbol | None":
    """If `thing` holds symbols, the constant 1 of their trace, and otherwise None.

    A constant is true without a question to the oracle, so the result can be tested with `if`.
    """
    if isinstance(thing, Symbol):
        return Symbol(thing.oracle, {}, 1)
    if isinstance(thing, np.ndarray):
        thing = thing.ravel().tolist() if thing.dtype == object else ()
    elif isinstance(thing, set):
        thing = list(set.__iter__(thing))
    for item in thing if isinstance(thing, list | tuple) else ():
        if (symbol := symbol_in(item)) is not None:
            return symbol
    return None


def _refuse(cause: str) -> Callable[..., NoReturn]:
    def method(self: "Symbol", *_: object, **__: object) -> NoReturn:
        self.refuse(cause)

    return method


class Symbol(Symbolic):
    """Σ terms[i]·xᵢ + offset over the variables of a trace. Comparing two asks the oracle."""

    __slots__ = ("offset", "oracle", "terms")

    def __init__(
        self, oracle: Oracle, terms: dict[int, Fraction | int], offset: Fraction | int
    ) -> None:
        self.oracle, self.terms, self.offset = oracle, terms, offset

    def refuse(self, cause: str, kind: type[Unsupported] = Unsupported) -> NoReturn:
        """The oracle keeps the problem too, in case the rule has a bare `except`."""
        self.oracle.problem = self.oracle.problem or kind(cause, user_line())
        raise self.oracle.problem

    def lift(self, other: Any) -> "Symbol | None":
        """`other` as a symbol of the same trace, or None if it is no number."""
        if isinstance(other, Symbol):
            return other
        if type(other) is int:
            return Symbol(self.oracle, {}, other)
        if isinstance(other, numbers.Rational):
            value = Fraction(int(other.numerator), int(other.denominator))
            return Symbol(self.oracle, {}, plainest(value))
        if not isinstance(other, numbers.Real | Decimal | np.bool_):
            return None
        if not math.isfinite(other):
            self.refuse(f"arithmetic with {other}")
        number: Any = float(other) if isinstance(other, np.bool_) else other
        value, rounded = meant(number)
        if rounded:
            self.oracle.reading.rounded.add(str(other))
        return Symbol(self.oracle, {}, plainest(value))

    def as_chance(self) -> Fraction:
        if self.terms:
            self.refuse("a probability that changes with the positions")
        return Fraction(self.offset)

    def balanced(self, total: int) -> "Symbol":
        """With coefficients that sum to `total`, if only a rounded constant keeps them from it."""
        excess = sum(self.terms.values(), -total) if self.oracle.reading.rounded else 0
        if not (excess and size(excess) < Fraction(1, 10**13)):
            return self
        i = max(self.terms, key=lambda i: size(self.terms[i]))
        return cast(Symbol, self - Symbol(self.oracle, {i: excess}, 0))

    def _plus(self, other: object, sign: int) -> Any:
        addend = self.lift(other)
        if addend is None:
            return NotImplemented
        terms = dict(self.terms)
        for i, a in addend.terms.items():
            terms[i] = terms.get(i, 0) + sign * a
            if not terms[i]:
                del terms[i]
        return Symbol(self.oracle, terms, self.offset + sign * addend.offset)

    def _times(self, factor: Fraction | int) -> "Symbol":
        terms = {i: a * factor for i, a in self.terms.items()} if factor else {}
        return Symbol(self.oracle, terms, self.offset * factor)

    def __add__(self, other: object) -> Any:
        return self._plus(other, 1)

    def __sub__(self, other: object) -> Any:
        return self._plus(other, -1)

    def __rsub__(self, other: object) -> Any:
        return (-self)._plus(other, 1)

    def __neg__(self) -> "Symbol":
        return self._times(-1)

    def __abs__(self) -> "Symbol":
        return self if self.at_least(0) else -self

    def __mul__(self, other: object) -> Any:
        factor = self.lift(other)
        if factor is None:
            return NotImplemented
        if factor.terms and self.terms:
            self.refuse("a product of positions")
        return factor._times(self.offset) if factor.terms else self._times(factor.offset)

    def __truediv__(self, other: object) -> Any:
        divisor = self.lift(other)
        if divisor is None:
            return NotImplemented
        if divisor.terms:
            self.refuse("division by a position")
        return self._times(1 / Fraction(divisor.offset))

    def __pow__(self, power: object) -> "Symbol":
        if isinstance(power, Symbol) or power != 1:
            self.refuse("a power, which is a product of positions")
        return self

    def _exceeds(self, other: object, sign: int) -> Any:
        """Whether sign × (self − other) > 0."""
        if isinstance(other, float) and abs(other) == float("inf"):
            return sign * other < 0
        difference = self._plus(other, -1)
        if difference is NotImplemented:
            return NotImplemented
        difference = difference.balanced(0)
        return self.oracle.positive(difference if sign > 0 else -difference)

    def at_least(self, other: object) -> bool:
        """As >=, but a tie may go either way. That saves a branch where both give one value."""
        if isinstance(other, float) and abs(other) == float("inf"):
            return other < 0
        difference = self._plus(other, -1).balanced(0)
        if self.oracle.never_positive(difference):
            return False
        return not self.oracle.positive(-difference)

    def __gt__(self, other: object) -> Any:
        return self._exceeds(other, 1)

    def __lt__(self, other: object) -> Any:
        return self._exceeds(other, -1)

    def __ge__(self, other: object) -> Any:
        less = self._exceeds(other, -1)
        return less if less is NotImplemented else not less

    def __le__(self, other: object) -> Any:
        more = self._exceeds(other, 1)
        return more if more is NotImplemented else not more

    def __eq__(self, other: object) -> Any:
        less = self._exceeds(other, -1)
        return less if less is NotImplemented else not (less or self._exceeds(other, 1))

    def __bool__(self) -> bool:
        return self != 0 if self.terms else bool(self.offset)

    def __deepcopy__(self, _: object) -> "Symbol":
        return self

    def __hash__(self) -> int:
        """Symbols all collide, so a dict tells them apart by ==, which is followed."""
        frame = sys._getframe(1)
        code = frame.f_code
        if is_traced_file(code.co_filename):
            makes_set = fills_set(code, frame.f_lasti) or applies_operator(code, frame.f_lasti)
            if COPY not in frame.f_globals or (makes_set and not order_will_be_unused(frame)):
                self.refuse(ORDER)
            if self.oracle.wary and may_meet_fixed_keys(frame):
                self.refuse("a position as a key beside a set or dict of numbers (use a list)")
        elif frame.f_globals.get("__name__") not in _KEEPS_ORDER and not is_ours(code.co_filename):
            self.refuse("positions as keys inside a library")
        self.oracle.reading.keys.setdefault((code, frame.f_lasti, *self.terms.items()), self)
        return 0

    def __format__(self, _: str = "") -> str:
        if not only_printed():
            self.refuse("the text of a position, other than to print it")
        return "<position>"

    def __float__(self) -> float:
        if not only_printed():
            self.refuse("a function that needs a position as a float")
        return 0.0

    def item(self) -> "Symbol":
        return self

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__") or name in ("dtype", "shape", "ndim"):
            raise AttributeError(name)
        self.refuse(f"the attribute .{name} of a position")

    __pos__ = __copy__ = item
    __radd__ = __add__
    __rmul__ = __mul__
    __rtruediv__ = _refuse("division by a position")
    __rpow__ = _refuse("a position as an exponent")
    __complex__ = _refuse("a complex number")
    __int__ = __index__ = __round__ = __floor__ = __ceil__ = __trunc__ = _refuse("rounding")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = _refuse("rounding")
    __str__ = __repr__ = __format__
