"""The numbers that the user's code gets for every reported figure.

An `Exact` is a Fraction that stays exact beside a float constant, and that writes in `notes`
whenever the code leaves exact arithmetic. So a run is known to be exact, rather than assumed to be.
"""

import contextlib
import math
import numbers
import operator
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any, TypeVar, cast

import numpy as np

from mechanisms.calling.lookups import current, hash_of, note_equal
from mechanisms.numbers import DOUBLE, meant, nearest_float, precision_of, to_float
from mechanisms.points import Placement, each_facility

T = TypeVar("T")

_MOST_CONSTANTS = 100


class RoundingNotes(threading.local):
    """Where the current exact run has left exact arithmetic. `noting` starts them afresh."""

    rounding = 0.0  # the coarsest precision that it used, or 0
    unwrapped = False  # it took a number apart, and may have gone on with a plain Fraction
    overgrown = False  # a number computed from parameters grew too long, and became a float
    saturated = False  # a float left its range. Only `noting_saturation` starts this one afresh

    def __init__(self) -> None:
        self.rounded_constants: set[str] = set()

    def round_to(self, precision: float) -> None:
        self.rounding = max(self.rounding, precision)

    def round_constant(self, value: float, precision: float) -> None:
        self.round_to(precision)
        if len(self.rounded_constants) < _MOST_CONSTANTS:
            self.rounded_constants.add(str(value))


notes = RoundingNotes()


def _make(top: int, bottom: int) -> "Exact":
    """Without `Fraction`'s constructor, which would be most of the time of each operation."""
    common = math.gcd(top, bottom) if bottom > 0 else -math.gcd(top, bottom)
    made: Any = object.__new__(Exact)
    made._numerator, made._denominator = top // common, bottom // common
    return made  # type: ignore[no-any-return]


def _ratio(value: object) -> tuple[int, int] | None:
    """The numerator and denominator of an operand, or None if it is no finite number."""
    if type(value) is int:
        return value, 1
    if isinstance(value, Fraction):
        top, bottom = value.as_integer_ratio()
        return int(top), int(bottom)  # NumPy's integers would overflow
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value), 1
    if isinstance(value, numbers.Real | Decimal) and math.isfinite(value):
        return constant(value).as_integer_ratio()
    return None


def constant(value: Any) -> Fraction:
    """The fraction that a float means. If it is only rounded, that is noted."""
    fraction, rounded = meant(value)
    if rounded:
        notes.round_constant(value, precision_of(value))
    return fraction


def constants_read(answer: T) -> T:
    """The same numbers in the same tuples and lists, with each float as its `constant`."""
    if isinstance(answer, tuple | list):
        return cast(T, type(answer)(map(constants_read, answer)))
    if isinstance(answer, Placement):
        return cast(T, each_facility(constants_read, answer))
    return cast(T, constant(answer)) if isinstance(answer, float) else answer


def _operator(
    combine: Callable[[int, int, int, int], object], fallback: Callable[[float, float], object]
) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    """A method and its reflection, from what they do with a/b and c/d.

    Beside an infinity or a NaN, they apply `fallback` to floats.
    """

    def beside_infinity(self: Any, other: object, flip: int) -> object:
        if not isinstance(other, numbers.Real):
            return NotImplemented
        return fallback(*(self._numerator / self._denominator, float(other))[::flip])

    def forward(self: Any, other: Any) -> object:
        ours: bool = type(other) is Exact
        pair = (other._numerator, other._denominator) if ours else _ratio(other)
        if pair is None:
            return beside_infinity(self, other, 1)
        return combine(self._numerator, self._denominator, *pair)

    def backward(self: Any, other: object) -> object:
        pair = _ratio(other)
        if pair is None:
            return beside_infinity(self, other, -1)
        return combine(*pair, self._numerator, self._denominator)

    return forward, backward


def _quotient(a: int, b: int, c: int, d: int) -> "Exact":
    if not c:
        raise ZeroDivisionError("division by zero")
    return _make(a * d, b * c)


def _power(a: int, b: int, c: int, d: int) -> object:
    if d != 1:
        notes.round_to(DOUBLE)
        return (a / b) ** (c / d)
    return _make(a**c, b**c) if c >= 0 else _quotient(b**-c, 1, a**-c, 1)


_equal, _ = _operator(lambda a, b, c, d: a == c and b == d, operator.eq)
_less, _greater = _operator(lambda a, b, c, d: a * d < c * b, operator.lt)


class Exact(Fraction):
    """A float operand means what `meant` says, so ``0.5 * (a + b)`` and ``x >= 0.9`` are exact."""

    __slots__ = ()

    __add__, __radd__ = _operator(lambda a, b, c, d: _make(a * d + c * b, b * d), operator.add)
    __sub__, __rsub__ = _operator(lambda a, b, c, d: _make(a * d - c * b, b * d), operator.sub)
    __mul__, __rmul__ = _operator(lambda a, b, c, d: _make(a * c, b * d), operator.mul)
    __truediv__, __rtruediv__ = _operator(_quotient, operator.truediv)
    __floordiv__, __rfloordiv__ = _operator(lambda a, b, c, d: a * d // (c * b), operator.floordiv)
    __mod__, __rmod__ = _operator(lambda a, b, c, d: _make(a * d % (c * b), b * d), operator.mod)
    __pow__, __rpow__ = _operator(_power, operator.pow)
    __le__, __ge__ = _operator(lambda a, b, c, d: a * d <= c * b, operator.le)
    __gt__ = _greater

    def __lt__(self: Any, other: Any) -> Any:
        """Sorting is most of the work of many exact runs, so two of our numbers skip `_less`."""
        ours: bool = type(other) is Exact
        if ours:
            return self._numerator * other._denominator < other._numerator * self._denominator
        return _less(self, other)

    def __eq__(self, other: object) -> bool:
        equal: bool = _equal(self, other)
        if equal is True and current.log and current.log.hashed:
            note_equal(self, plain(self), other, isinstance(other, Exact))
        return equal

    def __hash__(self) -> int:  # type: ignore[override]
        return hash_of(self, plain(self))

    def __format__(self, spec: str, /) -> str:
        """As a float is formatted, but decimal places are cut from the exact number."""
        if not spec:
            return str(self)
        places = re.search(r"(?:\.(\d+))?[fF]$", spec)
        value = round(plain(self), int(places[1] or 6)) if places else plain(self)
        return format(nearest_float(value), spec)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __neg__(self) -> "Exact":
        top, bottom = self.as_integer_ratio()
        return _make(-top, bottom)

    def __pos__(self) -> "Exact":
        return self

    def __abs__(self) -> "Exact":
        top, bottom = self.as_integer_ratio()
        return self if top >= 0 else _make(-top, bottom)

    def __round__(self, digits: Any = None) -> Any:
        rounded = round(plain(self), digits)
        return rounded if digits is None else exact(rounded)

    def limit_denominator(self, max_denominator: int = 1_000_000) -> "Exact":
        return exact(plain(self).limit_denominator(max_denominator))

    def __float__(self) -> float:
        notes.round_to(DOUBLE)
        top, bottom = self.as_integer_ratio()
        return top / bottom

    @property
    def numerator(self) -> int:
        notes.unwrapped = True
        return self.as_integer_ratio()[0]

    def __repr__(self) -> str:
        return repr(plain(self))


def exact(x: Fraction | int) -> Exact:
    return _make(*x.as_integer_ratio())


def plain(x: Fraction) -> Fraction:
    """An ordinary Fraction, which notes nothing."""
    return Fraction(*x.as_integer_ratio())


class NumpyReports:
    """Notes that a number left its range.

    NumPy's whole numbers wrap around, so a run that overflowed is not known to be exact either.
    """

    def write(self, message: str) -> None:
        notes.saturated = True
        if "underflow" in message:  # NumPy would be silent about it
            return
        notes.round_to(DOUBLE)
        warnings.warn(message.removeprefix("Warning: ").strip(), RuntimeWarning, stacklevel=2)


COMPARISONS = frozenset(
    getattr(Fraction, f"__{name}__").__code__ for name in ("lt", "le", "gt", "ge", "eq")
)


def compared_in(frame: FrameType) -> tuple[Fraction, object]:
    """The two sides of one of the `COMPARISONS` of a plain Fraction."""
    a, b = (frame.f_locals[name] for name in frame.f_code.co_varnames[:2])
    return a, b


def _note_plain_fractions(frame: FrameType, event: str, _: object) -> None:
    """A profiling hook that notes where a plain Fraction meets floats.

    It rounds when it becomes a float, and in a comparison it takes 0.9 for the float's own value.
    """
    if event != "call":
        return
    if frame.f_code is Fraction.__float__.__code__:
        notes.round_to(DOUBLE)
    elif frame.f_code in COMPARISONS:
        a, b = compared_in(frame)
        if isinstance(b, float) and a != b and math.isclose(to_float(a), b, rel_tol=DOUBLE):
            notes.round_to(DOUBLE)


@contextlib.contextmanager
def noting(closely: bool = False) -> Iterator[None]:
    """Take fresh notes. `closely` also sees a plain Fraction become a float, but is slower."""
    notes.rounding, notes.unwrapped, notes.rounded_constants = 0.0, False, set()
    notes.overgrown = False
    profiling = closely and sys.getprofile() is None
    with np.errstate(over="log", call=NumpyReports()):
        try:
            if profiling:
                sys.setprofile(_note_plain_fractions)
            yield
        finally:
            if profiling:
                sys.setprofile(None)
