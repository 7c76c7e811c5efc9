"""A claim or a bound as the user sees it: an exact number such as 1+√2, and how it is written.

All arithmetic is that of mechanisms/radicals.py. This only wraps such a number in the notation of
result files, and gives it the same attributes whether or not it is a fraction.
"""

import contextlib
import math
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.errors import InputError
from mechanisms.numbers import to_float
from mechanisms.radicals import Radical, Real, parse_real, pretty, rational_part


@dataclass(frozen=True)
class Surd:
    """The `number` a + b·√c. With at most one root, c is a whole number.

    Unlike a Fraction, it is true even when it is 0, so ``if claim`` asks whether there is one.
    """

    number: Real

    @property
    def a(self) -> Fraction:
        return rational_part(self.number)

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
        match rest:
            case Radical(a=Fraction(), b=Fraction() as b, d=Fraction() as d):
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
        if not self.has_one_root:
            return str(self.number)
        factor = "" if abs(self.b) == 1 else f"{abs(self.b)}*"
        text = f"{self.a or ''}{'+' if self.b > 0 else '-'}{factor}sqrt({self.c})"
        return text.removeprefix("+")

    def pretty(self) -> str:
        """With one root, over one denominator, so that the root does not seem to divide."""
        common = math.lcm(self.a.denominator, self.b.denominator) if self.has_one_root else 1
        top = pretty(self.number * common)
        return top if common == 1 else f"({top})/{common}" if self.a else f"{top}/{common}"

    def is_below(self, x: Fraction | float) -> bool:
        """Whether this number is less than x, decided exactly."""
        return self.number < x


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
