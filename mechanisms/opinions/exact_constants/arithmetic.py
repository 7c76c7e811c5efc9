"""Python's own arithmetic on floats and whole numbers, corrected to what the numbers mean.

Each operation is done twice: by Python, and on the fractions that its operands stand for. Where the
two differ, Python has made a *slip*. The corrected result is still a float, the nearest to the
exact value. So NumPy, dict keys and `isinstance` see what they always see, but ``0.28 * 25`` is 7.0
and not 7.000000000000001.
"""

import functools
import math
import operator
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from mechanisms.numbers import meant, nearest_float

_MOST_STEPS = 20_000  # on floats in one run, after which they are left as Python has them
_MOST_BITS = 2_000
_MOST_ENTRIES = 256  # of an array that is corrected
_SIGNS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "truediv": "/",
    "floordiv": "//",
    "mod": "%",
    "pow": "**",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}
_Function = Callable[..., object]
# The functions that cut a float to a whole number, and for each, by its id, the one for Fractions.
_CUTS: list[_Function] = [math.ceil, math.floor, math.trunc, int, round, divmod]
_EXACT_CUTS = dict(zip(map(id, [*_CUTS, np.ceil, np.floor, np.trunc]), _CUTS + _CUTS[:3]))


class _PreciseFloat(float):
    """A result such as ``0.5 + 1e-20``, which would be misread from its float alone."""

    value: Fraction


_FLOATS = frozenset({float, np.float64, _PreciseFloat})
_NUMBERS = _FLOATS | {int, bool, Fraction, np.int64, np.int32}


@functools.lru_cache(maxsize=4096)
def _fraction_meant(x: float) -> Fraction | None:
    """What a float stands for, unless it is only rounded. Up to 15 digits count as typed."""
    if not math.isfinite(x):
        return None
    value, rounded = meant(x)
    if rounded:
        return None
    typed = nearest_float(value) != x and float(f"{x:.15g}") == x
    return Fraction(repr(x)) if typed else value


def _fraction_of(x: Any) -> Fraction | None:
    if type(x) in _FLOATS:
        return x.value if type(x) is _PreciseFloat else _fraction_meant(float(x))
    return x if type(x) is Fraction else Fraction(int(x))


def _in_type_of(own: Any, value: Any) -> object:
    """The exact `value`, in the type of Python's `own` result."""
    if isinstance(own, tuple):
        return tuple(map(_in_type_of, own, value))
    if not isinstance(own, float):
        return type(own)(value)
    value = Fraction(value)
    nearest = nearest_float(value)
    if _fraction_meant(nearest) in (None, value) or value.denominator.bit_length() > _MOST_BITS:
        return own if nearest == own else type(own)(nearest)
    precise = _PreciseFloat(nearest)
    precise.value = value
    return precise


class ConstantArithmetic:
    """What rewritten code calls in place of its operators.

    Unless it is `correcting`, it notes slips but returns Python's own results.
    """

    def __init__(self, correcting: bool = True) -> None:
        self._correcting, self._steps = correcting, 0
        self.first_slip = ""  # in words, with the user's line
        self.decisive_slip = ""  # the first that differs by more than rounding
        self.right: object = None  # the right side of the last comparison, for a chain of them

    def reset_steps(self) -> None:
        """Give the next run the whole of `_MOST_STEPS`."""
        self._steps = 0

    def compute(self, name: str, a: object, b: object, in_place: bool = False) -> object:
        """Apply the function of this name in `operator`, such as "add"."""
        own = getattr(operator, f"i{name}" if in_place else name)(a, b)
        if type(own) is np.ndarray and not in_place:
            return self._by_entry(own, functools.partial(self.compute, name), a, b)
        if not (type(own) in _FLOATS and math.isfinite(own) and (values := self._fractions(a, b))):
            return own
        x, y = values
        size = max(abs(x.numerator), x.denominator).bit_length()
        if name == "pow" and (y.denominator != 1 or abs(y) * size > _MOST_BITS):
            return own
        exact = _in_type_of(own, getattr(operator, name)(x, y))
        return self._corrected(own, exact, f"{{}} {_SIGNS[name]} {{}}", a, b)

    def compare(self, name: str, a: object, b: object) -> object:
        own = getattr(operator, name)(a, b)
        if type(own) is np.ndarray:
            own = self._by_entry(own, functools.partial(self.compare, name), a, b)
        self.right = b
        if _FLOATS.isdisjoint((type(a), type(b))) or not (values := self._fractions(a, b)):
            return own
        exact = _in_type_of(own, getattr(operator, name)(*values))
        return self._corrected(own, exact, f"{{}} {_SIGNS[name]} {{}}", a, b)

    def callee(self, function: _Function) -> _Function:
        """What to call for `function`, which is itself unless it cuts or adds up floats."""
        if function is sum:
            return self._sum
        return functools.partial(self._cut, function) if id(function) in _EXACT_CUTS else function

    def _cut(self, function: _Function, /, *args: object, **more: object) -> object:
        own = function(*args, **more)
        if type(own) is np.ndarray and len(args) == 1 and not more:
            return self._by_entry(own, functools.partial(self._cut, function), *args)
        if more or _FLOATS.isdisjoint(map(type, args)) or not (values := self._fractions(*args)):
            return own
        given = (values[0], *args[1:]) if function is round else values
        exact = _in_type_of(own, _EXACT_CUTS[id(function)](*given))
        return self._corrected(own, exact, f"{function.__name__}({{}})", ", ".join(map(str, args)))

    def _sum(self, terms: Iterable[Any], /, start: Any = 0) -> object:
        terms = list(terms)
        own = sum(terms, start)
        if type(own) not in _FLOATS or not (values := self._fractions(start, *terms)):
            return own
        return self._corrected(own, _in_type_of(own, sum(values)), "a sum")

    def _by_entry(self, own: Any, apply: _Function, *operands: Any) -> object:
        """Correct the array that Python has just made, with `apply` giving each entry."""
        kinds = {x.dtype.type if type(x) is np.ndarray else type(x) for x in operands}
        small = own.size <= _MOST_ENTRIES and self._steps <= _MOST_STEPS
        if small and kinds <= _NUMBERS and (own.dtype == float or kinds & _FLOATS):
            with np.errstate(all="ignore"):  # the whole array has warned already
                own.flat = [apply(*entries) for entries in np.broadcast(*operands)]
        return own

    def _fractions(self, *numbers: object) -> list[Fraction] | None:
        """None unless they are all Python's own numbers, and each has an exact value."""
        if not _NUMBERS.issuperset(map(type, numbers)):
            return None
        self._steps += len(numbers) // 2
        if self._steps > _MOST_STEPS:
            return None
        values = [value for value in map(_fraction_of, numbers) if value is not None]
        return values if len(values) == len(numbers) else None

    def _corrected(self, own: object, exact: Any, form: str, *operands: object) -> object:
        """The result to go on with. `form` and `operands` describe the operation, if it slipped."""
        if exact != own:
            decisive = not (isinstance(own, float) and math.isclose(own, exact, abs_tol=1e-12))
            if not (self.decisive_slip if decisive else self.first_slip):
                what = form.format(*operands)
                words = f"{what} is {own} in Python and {exact} on paper ({_users_line()})"
                self.first_slip = self.first_slip or words
                self.decisive_slip = words if decisive else ""
        return exact if self._correcting else own


def _users_line() -> str:
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return f"{Path(frame.f_code.co_filename).name}, line {frame.f_lineno}"
