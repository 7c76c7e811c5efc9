"""Which positions are named on an axis, and how they are written."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from adversary.words.text import brief

Label = tuple[float, str]  # a place from 0 to 1, and its text

_PLACES = 20
_WIDTHS = {".": 0.6, ",": 0.6, "/": 0.6, "-": 0.65, "≈": 1.5, "+": 1.5}  # in average characters
_DIGIT = 1.15


def are_decimals(sites: Sequence[Fraction]) -> bool:
    """Whether these look like measurements. A few simple ones, such as 1/2, stay fractions."""
    denominators = [x.as_integer_ratio()[1] for x in sites]
    if any(10**_PLACES % d for d in denominators):
        return False
    long = sum(d >= 200 and d % 5 == 0 for d in denominators)
    return long >= 3 or (len(sites) > 12 and any(d % 5 == 0 for d in denominators))


def as_decimal(x: Fraction, room: int) -> str:
    """The exact decimal if there is a short one."""
    scaled = Fraction(x) * 10**_PLACES
    if scaled.denominator == 1 and abs(x) < 10**room:
        whole, part = divmod(abs(scaled.numerator), 10**_PLACES)
        text = f"{'-' * (x < 0)}{whole}.{part:0{_PLACES}}".rstrip("0").rstrip(".")
        if len(text) <= room:
            return text
    return brief(x, room)


def round_numbers(low: Fraction, width: Fraction) -> list[Fraction]:
    """At most eleven multiples of 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(width.numerator) - math.log10(width.denominator)) - 1
    steps = (factor * Fraction(10) ** power for factor in (1, 2, 5, 10, 20))
    step = next(step for step in steps if width <= 10 * step)
    margin = width / 50
    first, last = math.ceil((low - margin) / step), math.floor((low + width + margin) / step)
    return [i * step for i in range(first, last + 1)]


def spaced(wanted: Iterable[Label], characters: int) -> list[Label]:
    """Those that fit, where the earlier have the right of way."""
    ticks: list[Label] = []
    for tick in wanted:
        if not any(overlap(tick, t, characters) or _touch(tick, t, characters) for t in ticks):
            ticks.append(tick)
    return sorted(ticks)


def overlap(a: Label, b: Label, characters: int) -> bool:
    return abs(a[0] - b[0]) * characters < (len(a[1]) + len(b[1])) / 2 + 1


def _touch(a: Label, b: Label, characters: int) -> bool:
    """Digits are wider than the average character, which tells in a long number."""
    return (
        abs(a[0] - b[0]) * characters < sum(_WIDTHS.get(c, _DIGIT) for c in a[1] + b[1]) / 2 + 0.7
    )
