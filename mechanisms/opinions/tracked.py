"""Exact numbers that also carry a bound on the error that floats would have made.

A comparison is *within rounding* if its two sides are closer than their errors, so that floats
could decide it the other way. Two sides that were computed alike from the same floats are not,
since floats keep that tie. Each number has an `origin` to tell that by. `ties.py` runs the user's
code on these numbers, and reads what they have noted.
"""

import math
import numbers
import operator
import statistics
import sys
import threading
from collections.abc import Callable, Hashable
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

import numpy as np

from mechanisms.calling.exact import Exact, exact, plain
from mechanisms.calling.parameters import MOST_BITS, bits_of
from mechanisms.numbers import meant, to_float

EPSILON = sys.float_info.epsilon
_MAGNIFIED = 1e-12  # an error of this relative size may show in the answer itself
_MOST_BITS = 16 * MOST_BITS  # a longer number is rounded, which its error allows for


class TieNotes(threading.local):
    """What the current run on `Tracked` numbers has met."""

    scale = 1.0  # the size of the instance's numbers
    found = False  # a comparison within rounding
    escaped = False  # a number with an error went where that is not tracked
    in_root = False  # `statistics.stdev` or `pstdev` is running
    nudger: Random | None = None

    def __init__(self) -> None:
        self.nudges: dict[Hashable, Fraction] = {}  # by origin, so that alike numbers stay alike


tie_notes = TieNotes()


class _Bounded(NamedTuple):
    value: Fraction
    error: float
    # Equal for numbers that floats compute alike. A string is the very float, in hexadecimal.
    origin: Hashable


def _rounding_error(value: Fraction, as_float: float) -> float:
    return to_float(abs(Fraction(as_float) - value)) if math.isfinite(as_float) else math.inf


def _bounded(x: object) -> _Bounded | None:
    """Any operand with its error, or None if it is no finite number."""
    if isinstance(x, Tracked):
        if not hasattr(x, "origin"):  # a library built it, as `statistics.mean` does
            x.error = 8 * EPSILON * max(tie_notes.scale, abs(to_float(plain(x))))
            x.origin = object()
        return _Bounded(plain(x), x.error, x.origin)
    if isinstance(x, Fraction | numbers.Integral):
        value = plain(x) if isinstance(x, Fraction) else Fraction(int(x))
        error = _rounding_error(value, to_float(value))
        return _Bounded(value, error, value.as_integer_ratio() if error else float(value).hex())
    if isinstance(x, float | np.floating) and math.isfinite(x):
        value = meant(x)[0]
        return _Bounded(value, _rounding_error(value, float(x)), float(x).hex())
    return None


def _made(value: Fraction, error: float, origin: Hashable) -> "Tracked":
    made = Tracked(value)
    made.error, made.origin = error, origin
    return made


def tracked(value: Fraction) -> "Tracked":
    """A position or a parameter, which floats hold with one rounding."""
    as_float = to_float(value)
    return _made(value, _rounding_error(value, as_float), as_float.hex())


def _escaping(number: _Bounded) -> Fraction:
    """The value with which a number escapes tracking, nudged within its error in a nudged run."""
    if not number.error:
        return number.value
    tie_notes.escaped = True
    if tie_notes.nudger is None or not math.isfinite(number.error):
        return number.value
    if isinstance(number.origin, str):  # the very float is known
        return Fraction(float.fromhex(number.origin))
    nudge = tie_notes.nudges.setdefault(number.origin, Fraction(tie_notes.nudger.uniform(-4, 4)))
    return number.value + nudge * Fraction(number.error)


def _computed(value: Fraction, error: float, *origin: Hashable) -> "Tracked":
    """The result of an operation, whose operands' errors add up to `error`."""
    size = abs(to_float(value))
    if not error and not _rounding_error(abs(value), size):
        return tracked(value)
    error += EPSILON * size
    if bits_of(value) > _MOST_BITS and math.isfinite(size):
        value = Fraction(to_float(value))
    if error > _MAGNIFIED * size:
        value = _escaping(_Bounded(value, error, hash(origin)))
    return _made(value, error, hash(origin))


def _note_tie(a: _Bounded, b: _Bounded) -> None:
    alike = a.value == b.value and a.origin == b.origin
    room = 4 * (a.error + b.error)
    tie_notes.found |= bool(room) and not alike and not to_float(abs(a.value - b.value)) > room


def _sum_error(a: _Bounded, b: _Bounded) -> float:
    return a.error + b.error


def _product_error(a: _Bounded, b: _Bounded) -> float:
    return a.error * abs(to_float(b.value)) + b.error * abs(to_float(a.value)) + a.error * b.error


def _quotient_error(a: _Bounded, b: _Bounded) -> float:
    divisor = abs(to_float(b.value)) or sys.float_info.min
    return (a.error + b.error * abs(to_float(a.value)) / divisor) / divisor


_Method = Callable[["Tracked", object], Any]


def _arithmetic(
    name: str, error_of: Callable[[_Bounded, _Bounded], float]
) -> tuple[_Method, _Method]:
    def method(dunder: str, order: int) -> _Method:
        def apply(self: "Tracked", other: object) -> object:
            result = getattr(Exact, dunder)(self, other)
            a, b = (_bounded(self), _bounded(other))[::order]
            if not (a and b and isinstance(result, Fraction)):
                return result
            return _computed(plain(result), error_of(a, b), name, a.origin, b.origin)

        return apply

    return method(f"__{name}__", 1), method(f"__r{name}__", -1)


def _comparison(name: str) -> _Method:
    def apply(self: "Tracked", other: object) -> object:
        result = getattr(Exact, f"__{name}__")(self, other)
        if (a := _bounded(self)) and (b := _bounded(other)):
            _note_tie(a, b)
        return result

    return apply


def _to_whole(cut: Callable[[Fraction], int]) -> Callable[..., int]:
    def apply(self: "Tracked") -> int:
        operator.eq(self, round(plain(self)))  # which notes a threshold that is near
        return cut(plain(self))

    return apply


class Tracked(Exact):
    """An exact number that knows how far from it the same computation in floats can end."""

    __slots__ = ("error", "origin")
    error: float
    origin: Hashable

    __add__, __radd__ = _arithmetic("add", _sum_error)
    __sub__, __rsub__ = _arithmetic("sub", _sum_error)
    __mul__, __rmul__ = _arithmetic("mul", _product_error)
    __truediv__, __rtruediv__ = _arithmetic("truediv", _quotient_error)
    __lt__, __le__, __gt__, __ge__, __eq__ = map(_comparison, ("lt", "le", "gt", "ge", "eq"))
    __floor__, __ceil__ = _to_whole(math.floor), _to_whole(math.ceil)
    __trunc__ = __int__ = _to_whole(math.trunc)
    __hash__ = Exact.__hash__

    def __bool__(self) -> bool:
        return self != 0

    def __neg__(self) -> Any:
        return 0 - self

    def __abs__(self) -> Any:
        return self if plain(self) >= 0 else -self

    def __floordiv__(self, other: Any) -> Any:
        return math.floor(self / other) if _bounded(other) else super().__floordiv__(other)

    def __rfloordiv__(self, other: Any) -> Any:
        return math.floor(other / self) if _bounded(other) else super().__rfloordiv__(other)

    def __mod__(self, other: Any) -> Any:
        return self - other * (self // other) if _bounded(other) else super().__mod__(other)

    def __rmod__(self, other: Any) -> Any:
        return other - self * (other // self) if _bounded(other) else super().__rmod__(other)

    def __pow__(self, other: Any) -> Any:
        result, a, b = super().__pow__(other), _bounded(self), _bounded(other)
        if not (a and b and isinstance(result, Fraction)):
            return float(self) ** float(other) if a and b else result
        slope = abs(to_float(b.value * plain(result) / a.value)) if a.value else 1.0
        return _computed(plain(result), slope * a.error, "pow", a.origin, b.origin)

    def __rpow__(self, other: Any) -> Any:
        result = super().__rpow__(other)
        return other ** float(self) if isinstance(result, float) else result

    def __round__(self, digits: Any = None) -> Any:
        math.floor(self * Fraction(10) ** (digits or 0) + Fraction(1, 2))  # as in `_to_whole`
        rounded = round(plain(self), digits)
        return rounded if digits is None else tracked(Fraction(rounded))

    def __float__(self) -> float:
        number = _bounded(self)
        if number is None or isinstance(number.origin, str):  # floats hold this very float
            return super().__float__()
        return float(exact(_escaping(number)))

    def as_integer_ratio(self) -> tuple[int, int]:
        """This is how `statistics` reads its data."""
        for_root = tie_notes.in_root and sys._getframe(1).f_globals is vars(statistics)
        if for_root and (number := _bounded(self)):
            return _escaping(number).as_integer_ratio()
        return super().as_integer_ratio()
