"""Python's own arithmetic on floats and whole numbers, corrected to what it gives on paper.

Results stay floats, each the nearest to its value on paper. So NumPy, dict keys and `isinstance`
see what they always see, but ``0.28 * 25`` is 7.0 and not 7.000000000000001.
"""

import functools
import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np

from mechanisms.numbers import meant, nearest_float
from mechanisms.points import Number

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
_Function = Callable[..., Number]
_CUTS: list[_Function] = [math.ceil, math.floor, math.trunc, int, round, divmod]
_CUT_OF = dict(zip(map(id, [*_CUTS, np.ceil, np.floor, np.trunc]), _CUTS + _CUTS[:3]))


class _Near(float):
    """A result such as ``0.5 + 1e-20``, which would be misread from its float alone."""

    value: Fraction


_FLOATS = frozenset({float, np.float64, _Near})
_NUMBERS = _FLOATS | {int, bool, Fraction, np.int64, np.int32}


@functools.lru_cache(maxsize=4096)
def _read(x: float) -> Fraction | None:
    """What a float stands for, unless it is only rounded. Up to 15 digits count as typed."""
    if not math.isfinite(x):
        return None
    value, rounded = meant(x)
    if rounded:
        return None
    typed = nearest_float(value) != x and float(f"{x:.15g}") == x
    return Fraction(repr(x)) if typed else value


def _value(x: Number) -> Fraction | None:
    if type(x) in _FLOATS:
        return x.value if type(x) is _Near else _read(float(x))
    return x if type(x) is Fraction else Fraction(int(x))


def _like(own: Number, value: Number) -> Number:
    """The value on paper, in the type of Python's `own` result."""
    if isinstance(own, tuple):
        return tuple(map(_like, own, value))
    if not isinstance(own, float):
        return type(own)(value)
    value = Fraction(value)
    nearest = nearest_float(value)
    if _read(nearest) in (None, value) or value.denominator.bit_length() > _MOST_BITS:
        return own if nearest == own else type(own)(nearest)
    near = _Near(nearest)
    near.value = value
    return near


class Arithmetic:
    """What rewritten code calls in place of its operators. Unless `correcting`, it only watches."""

    def __init__(self, correcting: bool = True) -> None:
        self._correcting, self._steps = correcting, 0
        self.first = ""  # words for the first result that is another on paper
        self.decisive = ""  # and for the first that differs by more than rounding
        self.right: object = None  # the right side of the last comparison, for a chain of them

    def renew(self) -> None:
        """Before another run."""
        self._steps = 0

    def compute(self, name: str, a: Number, b: Number, in_place: bool = False) -> Number:
        own = getattr(operator, f"i{name}" if in_place else name)(a, b)
        if type(own) is np.ndarray and not in_place:
            return self._entries(own, functools.partial(self.compute, name), a, b)
        if not (type(own) in _FLOATS and math.isfinite(own) and (values := self._values(a, b))):
            return own
        x, y = values
        size = max(abs(x.numerator), x.denominator).bit_length()
        if name == "pow" and (y.denominator != 1 or abs(y) * size > _MOST_BITS):
            return own
        paper = _like(own, getattr(operator, name)(x, y))
        return self._noted(own, paper, f"{{}} {_SIGNS[name]} {{}}", a, b)

    def compare(self, name: str, a: Number, b: Number) -> Number:
        own = getattr(operator, name)(a, b)
        if type(own) is np.ndarray:
            own = self._entries(own, functools.partial(self.compare, name), a, b)
        self.right = b
        if not (type(a) in _FLOATS or type(b) in _FLOATS) or not (values := self._values(a, b)):
            return own
        paper = _like(own, getattr(operator, name)(*values))
        return self._noted(own, paper, f"{{}} {_SIGNS[name]} {{}}", a, b)

    def callee(self, function: _Function) -> _Function:
        """What to call for `function`, which is itself unless it cuts or adds up floats."""
        if function is sum:
            return self._sum
        return functools.partial(self._cut, function) if id(function) in _CUT_OF else function

    def _cut(self, function: _Function, /, *args: Number, **more: Number) -> Number:
        own = function(*args, **more)
        if type(own) is np.ndarray and len(args) == 1 and not more:
            return self._entries(own, functools.partial(self._cut, function), *args)
        if more or _FLOATS.isdisjoint(map(type, args)) or not (values := self._values(*args)):
            return own
        given = (values[0], *args[1:]) if function is round else values
        paper = _like(own, _CUT_OF[id(function)](*given))
        return self._noted(own, paper, f"{function.__name__}({{}})", ", ".join(map(str, args)))

    def _sum(self, terms: Number, /, start: Number = 0) -> Number:
        terms = list(terms)
        own = sum(terms, start)
        if type(own) not in _FLOATS or not (values := self._values(start, *terms)):
            return own
        return self._noted(own, _like(own, sum(values)), "a sum")

    def _entries(self, own: Number, apply: _Function, *operands: Number) -> Number:
        """A new array of floats or of truths, with `apply` giving each entry."""
        kinds = {x.dtype.type if type(x) is np.ndarray else type(x) for x in operands}
        small = own.size <= _MOST_ENTRIES and self._steps <= _MOST_STEPS
        if small and kinds <= _NUMBERS and (own.dtype == float or kinds & _FLOATS):
            with np.errstate(all="ignore"):  # the whole array has warned already
                own.flat = [apply(*entries) for entries in np.broadcast(*operands)]
        return own

    def _values(self, *numbers: Number) -> list[Fraction] | None:
        """None unless they are all Python's own numbers, and each has a value on paper."""
        if not _NUMBERS.issuperset(map(type, numbers)):
            return None
        self._steps += len(numbers) // 2
        if self._steps > _MOST_STEPS:
            return None
        values = [value for value in map(_value, numbers) if value is not None]
        return values if len(values) == len(numbers) else None

    def _noted(self, own: Number, paper: Number, form: str, *operands: object) -> Number:
        if paper != own:
            decisive = not (isinstance(own, float) and math.isclose(own, paper, abs_tol=1e-12))
            if not (self.decisive if decisive else self.first):
                what = form.format(*operands)
                words = f"{what} is {own} in Python and {paper} on paper ({_users_line()})"
                self.first, self.decisive = self.first or words, words if decisive else ""
        return paper if self._correcting else own


def _users_line() -> str:
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return f"{Path(frame.f_code.co_filename).name}, line {frame.f_lineno}"
