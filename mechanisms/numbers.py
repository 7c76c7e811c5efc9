"""Reading numbers exactly, and recovering the fraction behind a float.

What the user types is read without rounding. A float from the search or from the user's code is
taken for the simplest fraction within its rounding, which depends on how many bits it had.
"""

import functools
import math
import numbers
import re
import struct
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat

from mechanisms.errors import InputError

MAX_DIGITS = 100
# The relative error of a short computation in floats of 64, 32 and 16 bits.
DOUBLE, SINGLE, HALF = 1e-13, 3e-7, 2e-3
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?"
_NUMBER = re.compile(rf"([+-]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u2044": "/"})


def looks_like_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.strip().translate(_TYPOGRAPHY)) is not None


def parse_number(text: str, max_digits: int = MAX_DIGITS) -> Fraction:
    """Read ``0.1``, ``1/3`` or ``1e-3`` exactly. Sizes are checked before any arithmetic."""
    plain = text.strip().translate(_TYPOGRAPHY)
    shown = repr(text if len(text) <= 40 else text[:40] + "…")
    if len(plain) > max_digits:
        raise InputError(f"{shown} is too long: a number has at most {max_digits} characters")
    match = _NUMBER.fullmatch(plain)
    if not match:
        raise InputError(f"{shown} is not a number; write it like 2, -0.5, 1/3 or 1e-3")
    top, top_exponent, bottom, bottom_exponent = match.groups()
    if any(abs(int(e)) > MAX_DIGITS for e in (top_exponent, bottom_exponent) if e):
        raise InputError(f"{shown} is out of range: exponents go up to ±{MAX_DIGITS}")
    if bottom and not Fraction(bottom):
        raise InputError(f"{shown} divides by zero")
    return Fraction(top) / Fraction(bottom or 1)


def to_fraction(value: object) -> Fraction:
    """A user's number as a Fraction. A float means its decimal, so 0.1 is 1/10."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool):
        return parse_number(str(value))
    raise InputError(f"{value!r:.40} is not a number")


class Followed(float):
    """A float whose arithmetic a search follows, so that reading an answer must keep its class."""

    __slots__ = ()


class Symbolic:
    """What a prover passes for a number. Reading an answer leaves it as it is."""

    __slots__ = ()

    def as_chance(self) -> Fraction:
        """The number itself, for a probability or a weight, which must be a constant."""
        raise NotImplementedError


class Narrow(float):
    """A float that came from one of 32 or 16 bits, and so carries more rounding."""

    precision = SINGLE


class Narrowest(Narrow):
    """A float that came from one of 16 bits."""

    precision = HALF


def narrowed(x: float, precision: float) -> float:
    """x as a float of 32 or 16 bits holds it."""
    code = "f" if precision == SINGLE else "e"
    try:
        return float(struct.unpack(code, struct.pack(code, x))[0])
    except OverflowError:
        return math.inf


def precision_of(x: SupportsFloat) -> float:
    """The relative rounding in x. A double that fills just a single's bits was once a single."""
    if isinstance(x, Narrow):
        return x.precision
    if (size := getattr(x, "itemsize", 8)) < 8:
        return SINGLE if size == 4 else HALF
    top, bottom = float(x).as_integer_ratio()
    return SINGLE if bottom > 256 and 18 <= top.bit_length() <= 24 else DOUBLE


@functools.lru_cache(maxsize=4096, typed=True)
def meant(value: Any) -> tuple[Fraction, bool]:
    """What a finite float in the user's code stands for, and whether rounding is left in it.

    It means its decimal, or the simple fraction that it rounds: 0.3 is 3/10, and 1/3 is 1/3. Any
    other float, such as ``math.sqrt(2)``, is read as its decimal but is only a rounded constant.
    """
    narrow = getattr(value, "itemsize", 8) < 8  # NumPy's float32 and float16
    written = Decimal(str(value) if narrow or isinstance(value, Decimal) else repr(float(value)))
    if isinstance(value, Narrow):
        return Fraction(written), True
    decimal, digits = Fraction(written), len(written.normalize().as_tuple().digits)
    if digits <= (value.itemsize if narrow else 12):
        return decimal, False
    simple = simplest_near(decimal, abs(decimal) / 10**14)
    if not narrow and abs(simple.numerator) * simple.denominator <= 10**9:
        return simple, False
    return decimal, True


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in [low, high], by continued fractions."""
    return _simplest(*low.as_integer_ratio(), *high.as_integer_ratio())


def _simplest(a: int, b: int, c: int, d: int) -> Fraction:
    """`simplest_between` a/b and c/d, which need not be in lowest terms."""
    if a <= 0 <= c:
        return Fraction(0)
    if c < 0:
        return -_simplest(-c, d, -a, b)
    p0, q0, p1, q1 = 0, 1, 1, 0
    while True:
        ceiling = -(-a // b)
        if ceiling * d <= c:
            return Fraction(ceiling * p1 + p0, ceiling * q1 + q0)
        whole = ceiling - 1
        p0, q0, p1, q1 = p1, q1, whole * p1 + p0, whole * q1 + q0
        a, b, c, d = d, c - whole * d, b, a - whole * b


def simplest_near(x: float | Fraction, tolerance: float | Fraction) -> Fraction:
    (a, b), (c, d) = x.as_integer_ratio(), tolerance.as_integer_ratio()
    return _simplest(a * d - c * b, b * d, a * d + c * b, b * d)


def nearest_float(x: Fraction) -> float:
    """`float(x)` for our own use during an exact run, where that would count as rounding."""
    top, bottom = x.as_integer_ratio()
    try:
        return top / bottom
    except OverflowError:
        return math.inf if top > 0 else -math.inf


def to_float(x: SupportsFloat) -> float:
    """Like `float`, but a fraction beyond its range becomes infinite rather than an error."""
    try:
        return float(x)
    except OverflowError:
        return math.inf if x > 0 else -math.inf  # type: ignore[operator]
