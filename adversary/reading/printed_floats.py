"""Recovers the decimals behind printed floats: NumPy writes 0.1 as ``1.000000000000000056e-01``.

Read exactly, that text is not 1/10, and ties that the user meant would be broken. A long decimal
that is just how some float prints is hardly ever typed by hand, so it is taken for that float's
shortest decimal. Every other number keeps all its digits.
"""

import re
import struct
from collections.abc import Collection
from decimal import Decimal

from adversary.reading.messages import warn
from mechanisms.numbers import MAX_DIGITS

_DECIMAL = re.compile(r"[+-]?(\d*)\.(\d*)(?:[eE][+-]?\d{1,3})?", re.ASCII)


def shortest_decimals(texts: Collection[str]) -> dict[str, str]:
    """The shortest decimal of each text that is exactly how a float prints. Others are left out."""
    long = [text for text in texts if len(text) > 9]
    if long and (singles := _single_precision(texts)):
        return singles
    longer = (text for text in long if _digits(text) > 15 and text != repr(float(text)))
    printed = filter(_is_printed, longer)
    return {text: repr(float(text)) for text in printed if not _is_binary_fraction(text)}


def _digits(text: str) -> int:
    """The significant digits of a decimal. Zero for a whole number or a fraction."""
    match = _DECIMAL.fullmatch(text) if len(text) <= MAX_DIGITS else None
    return len((match[1] + match[2]).lstrip("0")) if match else 0


def _is_printed(text: str) -> bool:
    """Whether the nearest double, printed to as many digits, gives the same decimal."""
    return Decimal(text) == Decimal(f"{float(text):.{max(_digits(text), 16) - 1}e}")


def _is_binary_fraction(text: str) -> bool:
    """Such as 1 + 2⁻²⁰ written out in full, whose few bits show that nothing was rounded."""
    if "e" in text.lower():
        return False
    x = float(text)
    return x.as_integer_ratio()[0].bit_length() <= 32 and Decimal(text) == Decimal(x)


def _single_precision(texts: Collection[str]) -> dict[str, str]:
    """The shortest decimals if the numbers are printed float32 values, and otherwise nothing.

    This is judged on all of them, since one double such as 513/1024 is also a float32.
    """
    decimals = []
    for text in texts:
        if _digits(text):
            x = float(text)
            if abs(x) > 1e38 or struct.unpack("f", struct.pack("f", x))[0] != x:
                return {}
            if text != repr(x) and not _is_printed(text):
                return {}
            decimals.append(text)
    import numpy as np

    singles = {text: str(np.float32(text)) for text in decimals}
    for text, short in singles.items():
        if _was_rounded(text, short):
            warn(
                f"the numbers look like printed float32 values, so {text} was read as {short}",
                "to keep every digit, write them as fractions",
            )
            return singles
    return {}


def _was_rounded(text: str, short: str) -> bool:
    """Rounding fills a float32's 24 bits. A binary fraction written in full seldom does."""
    x = float(text)
    if x == float(short) or x.is_integer() or x.as_integer_ratio()[0].bit_length() < 20:
        return False
    return Decimal(text) != Decimal(x) or _digits(short) <= 6
