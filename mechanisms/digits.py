"""Exact numbers as text, at any length.

`str` and `int` refuse more than 4,300 digits, and that limit belongs to the user's whole process.
"""

import math
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction

MAX_FILE_DIGITS = 300_000  # in a numerator or a denominator

_PLAIN_DIGITS = 600  # below the least limit that Python can be given
_PLAIN = 10**_PLAIN_DIGITS
_SHOWN_WHOLE = 10**110  # above any position that can be typed


def write_exact(x: Fraction | int) -> str:
    """What `str` would give."""
    top = "-" * (x < 0) + _write(abs(x.numerator))
    return top if x.denominator == 1 else f"{top}/{_write(x.denominator)}"


def read_exact(text: str) -> Fraction:
    """The inverse of `write_exact`."""
    top, _, bottom = text.removeprefix("-").partition("/")
    if not (top + bottom).isdecimal():
        raise ValueError(f"{text[:40]!r} is not a fraction")
    return Fraction(_read(top) * (-1 if text.startswith("-") else 1), _read(bottom or "1"))


def digits_in(x: Fraction | int) -> int:
    """The length of the longer of numerator and denominator."""
    n = max(abs(x.numerator), x.denominator)
    fewest = int((n.bit_length() - 1) * math.log10(2)) + 1
    return fewest + int(n >= 10**fewest)


def is_long(x: object) -> bool:
    """Whether x is an exact number that `shown` abbreviates."""
    return isinstance(x, Fraction | int) and max(abs(x.numerator), x.denominator) >= _SHOWN_WHOLE


def shown(x: object) -> str:
    """A value for people to read: in full, unless it is a very long number."""
    if isinstance(x, tuple) and not hasattr(x, "number"):  # coordinates, or several facilities
        return f"({', '.join(map(shown, x))})"
    if not isinstance(x, Fraction | int) or not is_long(x):
        return str(x)
    context = Context(prec=30, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
    cuts = [max(0, n.bit_length() - 128) for n in (x.numerator, x.denominator)]
    leading = context.divide(x.numerator >> cuts[0], x.denominator >> cuts[1])
    value = context.multiply(leading, context.power(2, cuts[0] - cuts[1]))
    return f"≈{value:.12g} ({digits_in(x):,} digits)"


def _write(n: int) -> str:
    if n < _PLAIN:
        return str(n)
    half = n.bit_length() * 3 // 20
    high, low = divmod(n, 10**half)
    return _write(high) + _write(low).zfill(half)


def _read(digits: str) -> int:
    if len(digits) <= _PLAIN_DIGITS:
        return int(digits)
    half = len(digits) // 2
    return int(_read(digits[:-half]) * 10**half + _read(digits[-half:]))
