"""Exact constants for a function whose source is lost, so that it cannot be rewritten.

Its numbers are replaced by subclasses of int and float whose operators call `ConstantArithmetic`.
This sees less than rewriting does, since the compiler has already folded ``0.7 - 0.4``, and a
quotient such as ``i / len(a)`` meets no constant.
"""

from collections.abc import Callable
from types import CodeType
from typing import Any, TypeVar, cast

from mechanisms.opinions.exact_constants.arithmetic import ConstantArithmetic

T = TypeVar("T")

_Method = Callable[["_Constant", object], Any]


def _operation(name: str, order: int = 1) -> _Method:
    def method(self: "_Constant", other: object) -> object:
        a, b = (_bare(self), _bare(other))[::order]
        return with_arithmetic(self.arithmetic.compute(name, a, b), self.arithmetic)

    return method


def _comparison(name: str) -> _Method:
    return lambda self, other: self.arithmetic.compare(name, _bare(self), _bare(other))


class _Constant:
    arithmetic: ConstantArithmetic

    __truediv__, __rtruediv__ = _operation("truediv"), _operation("truediv", -1)


class _IntConstant(_Constant, int):
    """Of the operators on whole numbers, only division rounds."""


class _FloatConstant(_Constant, float):
    __add__, __sub__, __mul__ = map(_operation, ("add", "sub", "mul"))
    __radd__, __rsub__, __rmul__ = (_operation(name, -1) for name in ("add", "sub", "mul"))
    __floordiv__, __rfloordiv__ = _operation("floordiv"), _operation("floordiv", -1)
    __mod__, __rmod__ = _operation("mod"), _operation("mod", -1)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("lt", "le", "gt", "ge"))


def _bare(x: object) -> object:
    return x.real if isinstance(x, _Constant) and isinstance(x, int | float) else x


def with_arithmetic(value: T, arithmetic: ConstantArithmetic) -> T:
    """The same number, tuple or code, whose numbers compute by `arithmetic`."""
    made: object = value
    if isinstance(value, CodeType):
        made = value.replace(co_consts=with_arithmetic(value.co_consts, arithmetic))
    elif isinstance(value, tuple) and type(value) is tuple:
        parts = tuple(with_arithmetic(part, arithmetic) for part in value)
        made = parts if any(new is not old for new, old in zip(parts, value)) else value
    elif isinstance(value, int | float) and type(value) in (int, float):
        made = number = _IntConstant(value) if isinstance(value, int) else _FloatConstant(value)
        number.arithmetic = arithmetic
    return cast(T, made)
