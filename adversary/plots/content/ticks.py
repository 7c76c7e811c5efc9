"""Round numbers for the ticks of an axis, and the choice between decimals and fractions."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from string import ascii_lowercase
from typing import NamedTuple

from adversary.words.text import brief
from mechanisms.points import Number

_PLACES = 20


def are_decimals(sites: Sequence[Fraction]) -> bool:
    """Whether these look like measurements. A few simple ones, such as 1/2, stay fractions."""
    denominators = [x.as_integer_ratio()[1] for x in sites]
    if any(10**_PLACES % d for d in denominators):
        return False
    long = sum(d >= 200 and d % 5 == 0 for d in denominators)
    return long >= 3 or (len(sites) > 12 and any(d % 5 == 0 for d in denominators))


def as_decimal(x: Number, room: int) -> str:
    """The exact decimal if there is a short one."""
    scaled = Fraction(x) * 10**_PLACES
    if scaled.denominator == 1 and abs(x) < 10**room:
        whole, part = divmod(abs(scaled.numerator), 10**_PLACES)
        text = f"{'-' * (x < 0)}{whole}.{part:0{_PLACES}}".rstrip("0").rstrip(".")
        if len(text) <= room:
            return text
    return brief(x, room)


class Origin(NamedTuple):
    """A long number with a letter for its name, from which those near it are counted."""

    name: str
    value: Fraction

    @property
    def note(self) -> str:
        return f"{self.name} = {as_decimal(self.value, 30)}".replace("= ≈", "≈ ")

    def text(self, x: Number, write: Callable[[Fraction], str] = brief) -> str:
        """Such as "a" or "a+1"."""
        if not (step := Fraction(x) - self.value):
            return self.name
        size, sign = write(abs(step)), "+" if step > 0 else "−"
        return f"{'≈' * size.startswith('≈')}{self.name}{sign}{size.removeprefix('≈')}"


def told_apart(texts: Mapping[Fraction, str]) -> tuple[dict[Fraction, str], list[str]]:
    """Numbers whose texts are alike are counted from an origin, which a note gives."""
    alike = defaultdict(list)
    for x in sorted(texts):
        alike[texts[x]].append(x)
    distinct, notes = dict(texts), []
    for name, group in zip(ascii_lowercase, (xs for xs in alike.values() if len(xs) > 1)):
        origin = Origin(name, group[0])
        distinct |= {x: origin.text(x) for x in group}
        notes.append(origin.note)
    return distinct, notes


def round_numbers(low: Fraction, width: Fraction) -> list[Fraction]:
    """At most eleven multiples of 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(width.numerator) - math.log10(width.denominator)) - 1
    steps = (factor * Fraction(10) ** power for factor in (1, 2, 5, 10, 20))
    step = next(step for step in steps if width <= 10 * step)
    margin = width / 50
    first, last = math.ceil((low - margin) / step), math.floor((low + width + margin) / step)
    return [i * step for i in range(first, last + 1)]
