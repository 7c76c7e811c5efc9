"""Exact real numbers made of fractions and square roots, such as 1+√2 or √(2+√2).

Claims, bounds and theorems about all sizes need them. A `Real` is a Fraction or a `Radical`, and
the two mix in arithmetic and compare exactly. `parse_real` reads one, and `written` writes one.
A `Surd` is such a number as a claim or a bound, with the attributes and text that users see.
"""

import ast
import contextlib
import functools
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from mechanisms.errors import InputError
from mechanisms.numbers import parse_number, to_float

MOST_ROOTS = 4  # the work of a comparison multiplies with each different root
LONGEST = 4000  # characters in a number, as typed and as written out, so that files can be read
Real: TypeAlias = "Fraction | Radical"


@dataclass(frozen=True, eq=False, repr=False)
class Radical:
    """a + b·√d, where every root inside a, b and d comes before √d in the order of `place`.

    Roots are multiplied as symbols, so √2·√3 and √6 are written differently. They still compare
    equal, since a sign is decided by squaring, which needs no independence between the roots.
    """

    a: Real
    b: Real
    d: Real

    @functools.cached_property
    def place(self) -> tuple[int, str]:
        """Where √d comes among all roots: by the depth of its nesting, and then by its text."""
        return 1 + _place(self.d)[0], str(self.d)

    def __add__(self, other: "Real | int") -> Real:
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented
        a, b, c, e, d = _split(self, other)
        return _join(a + c, b + e, d)

    def __mul__(self, other: "Real | int") -> Real:
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented
        a, b, c, e, d = _split(self, other)
        return _join(a * c + b * e * d, a * e + b * c, d)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Radical":
        return Radical(-self.a, -self.b, self.d)

    def __sub__(self, other: "Real | int") -> Real:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Real:
        return -self + other

    def __truediv__(self, other: "Real | int") -> Real:
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other: Fraction | int) -> Real:
        norm = self.a * self.a - self.b * self.b * self.d
        if norm == 0:  # then a = ±b·√d, and this number is 2a or 0
            return other / (2 * self.a if self.sign else Fraction(0))
        return Radical(self.a, -self.b, self.d) * (other / norm)

    @functools.cached_property
    def sign(self) -> int:
        """If a and b differ in sign, the larger of a² and b²·d decides."""
        first, second = _sign(self.a), _sign(self.b)
        if first * second >= 0:
            return first or second
        return first * _sign(self.a * self.a - self.b * self.b * self.d)

    def _compare(self, other: object, relation: Callable[[float, float], bool]) -> bool:
        if isinstance(other, float):
            if not math.isfinite(other):
                return relation(0, other)
            other = Fraction(other)
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented  # type: ignore[no-any-return]
        return relation(_sign(self - other), 0)

    def __eq__(self, other: object) -> bool:
        return self._compare(other, operator.eq)

    def __lt__(self, other: "Real | float") -> bool:
        return self._compare(other, operator.lt)

    def __le__(self, other: "Real | float") -> bool:
        return self._compare(other, operator.le)

    def __gt__(self, other: "Real | float") -> bool:
        return self._compare(other, operator.gt)

    def __ge__(self, other: "Real | float") -> bool:
        return self._compare(other, operator.ge)

    def __hash__(self) -> int:
        return hash(self._rounded)

    def __bool__(self) -> bool:
        return self.sign != 0

    def __floor__(self) -> int:
        whole = math.floor(self._near(lambda low, high: high - low < 1))
        return whole if self >= whole else whole - 1

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __float__(self) -> float:
        return self._rounded

    @functools.cached_property
    def _rounded(self) -> float:
        if not self.sign:
            return 0.0
        return to_float(self._near(lambda low, high: (high - low) * 2**100 < abs(high)))

    def _near(self, enough: Callable[[Fraction, Fraction], bool]) -> Fraction:
        """The upper end of an interval around this number that is narrow enough."""
        bits = 128
        while not enough(*(ends := _enclose(self, bits))):
            bits *= 2
        return ends[1]

    def __str__(self) -> str:
        return written(self, "sqrt({})".format, "*", "{}/{}".format)

    __repr__ = __str__

    def pretty(self) -> str:
        return pretty(self)


def _place(x: "Real | int") -> tuple[int, str]:
    return x.place if isinstance(x, Radical) else (0, "")


def _split(x: Radical, y: "Real | int") -> tuple[Real, Real, Real, Real, Real]:
    """a, b, c, e, d with x = a + b·√d and y = c + e·√d, for the last root of either."""
    if not isinstance(y, Radical) or y.place < x.place:
        return x.a, x.b, y + Fraction(0) if isinstance(y, int) else y, Fraction(0), x.d
    return (x.a, x.b, y.a, y.b, x.d) if x.place == y.place else (x, Fraction(0), y.a, y.b, y.d)


def _join(a: Real, b: Real, d: Real) -> Real:
    return Radical(a, b, d) if isinstance(b, Radical) or b else a


def _sign(x: Real) -> int:
    return x.sign if isinstance(x, Radical) else (x > 0) - (x < 0)


def _enclose(x: Real, bits: int) -> tuple[Fraction, Fraction]:
    """Bounds on x, with each root worked out to that many binary places."""
    if not isinstance(x, Radical):
        return x, x
    low, high = (math.isqrt(max(0, math.floor(end * 4**bits))) for end in _enclose(x.d, bits))
    products = [b * Fraction(r, 2**bits) for b in _enclose(x.b, bits) for r in (low, high + 1)]
    a = _enclose(x.a, bits)
    return a[0] + min(products), a[1] + max(products)


def _terms(x: Real) -> list[tuple[Fraction, tuple[Real, ...]]]:
    """The number as a sum of fractions times products of roots."""
    if not isinstance(x, Radical):
        return [(x, ())] if x else []
    return _terms(x.a) + [(factor, (*roots, x.d)) for factor, roots in _terms(x.b)]


def sqrt(x: Real) -> Real:
    """The root, with denominators and small square factors taken out of it."""
    if x < 0:
        raise ValueError("the square root of a negative number")
    if x == 0:
        return Fraction(0)
    scale = math.lcm(*(factor.denominator for factor, _ in _terms(x)))
    content = math.gcd(*(int(factor * scale**2) for factor, _ in _terms(x)))
    outside = 1
    for prime in range(2, min(1000, math.isqrt(content) + 1)):
        while content % prime**2 == 0:
            content, outside = content // prime**2, outside * prime
    if math.isqrt(content) ** 2 == content:
        outside *= math.isqrt(content)
    factor = Fraction(outside, scale)
    inside = x / factor**2
    return factor if inside == 1 else Radical(Fraction(0), factor, inside)


def written(
    x: Real, root: Callable[[str], str], times: str, over: Callable[[str, int], str] | None
) -> str:
    """The number in a notation, given by how it writes a root, a product and a quotient.

    With no `over`, a term's fraction stands before its roots, as in ``1/2*sqrt(2)``.
    """
    text = ""
    for factor, roots in _terms(x):
        parts = [root(written(d, root, times, over)) for d in roots]
        size = abs(factor.numerator if over else factor)
        top = times.join(parts if parts and size == 1 else [str(size), *parts])
        text += "+" if factor > 0 else "-"
        text += over(top, factor.denominator) if over and factor.denominator > 1 else top
    return text.removeprefix("+") or "0"


def pretty(x: Real) -> str:
    return written(x, lambda d: f"√{d}" if d.isdigit() else f"√({d})", "", "{}/{}".format)


@dataclass(frozen=True)
class Surd:
    """The `number` a + b·√c. With at most one root, c is a whole number.

    Unlike a Fraction, it is true even when it is 0, so ``if claim`` asks whether there is one.
    """

    number: Real

    @property
    def a(self) -> Fraction:
        return sum((factor for factor, roots in _terms(self.number) if not roots), Fraction(0))

    @property
    def b(self) -> Fraction:
        return self._root[0]

    @property
    def c(self) -> "int | Real":
        return self._root[1]

    @property
    def _root(self) -> "tuple[Fraction, int | Real]":
        rest = self.number - self.a
        if not rest:
            return Fraction(0), 0
        match _terms(rest):
            case [(b, (Fraction() as d,))]:
                return b, int(d)
        return Fraction(1 if rest > 0 else -1), rest * rest

    @property
    def has_one_root(self) -> bool:
        return bool(self.b) and isinstance(self.c, int)

    def __float__(self) -> float:
        if self.has_one_root and self.c < 2**1000:  # a stored bound has exactly this float
            return to_float(self.a) + to_float(self.b) * math.sqrt(self.c)
        return to_float(self.number)

    def __str__(self) -> str:
        if self.has_one_root:
            return written(self.number, "sqrt({})".format, "*", None)
        return str(self.number)

    def pretty(self) -> str:
        """With one root, over one denominator, so that the root does not seem to divide."""
        common = math.lcm(self.a.denominator, self.b.denominator) if self.has_one_root else 1
        top = pretty(self.number * common)
        return top if common == 1 else f"({top})/{common}" if self.a else f"{top}/{common}"

    def is_below(self, x: Fraction | float) -> bool:
        """Whether this number is less than x, decided exactly."""
        return self.number < x


def parse_real(
    given: object, room: int = LONGEST, what: str = "number", root: Callable[[Real], Real] = sqrt
) -> Real:
    """Read ``7/3``, ``1+sqrt(2)`` or ``√(2+√2)/2``. Nothing is evaluated as code.

    The text has at most `room` characters, `what` names it in an error, and `root` takes its roots.
    """
    if isinstance(given, Radical):
        return given
    text = str(given).strip().lower().replace("−", "-")
    text = re.sub(r"(?<=[\d)])\s*(?=√|sqrt)", "*", text[: room + 1])
    text = re.sub(r"√\s*(\d+)", r"sqrt(\1)", text).replace("√", "sqrt")
    try:
        if len(str(given)) > room:
            raise ValueError
        return RealParser(text, root).read(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, ZeroDivisionError, RecursionError, MemoryError):
        raise InputError(
            f"cannot read the {what} {str(given)[:60]!r}; write it like 2, 7/3 or 1+sqrt(2). "
            "Only square roots are read, and no other roots or powers: at most "
            f"{MOST_ROOTS} different roots, and {room:,} characters when written out"
        ) from None


def parse_surd(given: object) -> Surd:
    """Read a claim with `parse_real`. One root stays as typed, since files hold ``sqrt(8)``."""
    if isinstance(given, Surd):
        return given
    reduced = Surd(parse_real(given, what="claim"))
    if isinstance(reduced.number, Radical):
        with contextlib.suppress(InputError):
            if (typed := Surd(parse_real(given, root=_as_typed))).has_one_root:
                return typed
    return reduced


def _as_typed(x: Real) -> Real:
    """The root of a fraction, with its denominator taken out but no square factor."""
    if isinstance(x, Radical):
        raise ValueError("a root of a root")
    square = x.numerator * x.denominator
    if math.isqrt(square) ** 2 == square:
        return Fraction(math.isqrt(square), x.denominator)
    return Radical(Fraction(0), Fraction(1, x.denominator), Fraction(square))


_OPERATIONS: dict[type[ast.operator], Callable[[Real, Real], Real]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


@dataclass
class RealParser:
    """Works out a syntax tree. Whatever is not allowed, or is too large, is a `ValueError`."""

    text: str
    root: Callable[[Real], Real]
    roots: set[tuple[int, str]] = field(default_factory=set)

    def read(self, node: ast.expr) -> Real:
        number = self.value(node)
        if len(self.roots) > MOST_ROOTS or len(str(number)) > LONGEST:
            raise ValueError
        return number

    def value(self, node: ast.expr) -> Real:
        """One node, from its parts. The parser of formulas adds kinds of node here."""
        match node:
            case ast.Constant():
                return parse_number(ast.get_source_segment(self.text, node) or "", len(self.text))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self.read(operand)
            case ast.Call(func=ast.Name(id="sqrt"), args=[argument], keywords=[]):
                root = self.root(self.read(argument))
                if isinstance(root, Radical):
                    self.roots.add(root.place)
                return root
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATIONS:
                return _OPERATIONS[type(op)](self.read(left), self.read(right))
        raise ValueError
