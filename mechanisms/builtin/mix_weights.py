"""The spelling of a mix, as in ``mix(w*avg + rest*median)``, and what its weights may be.

A weight is a number, the name of a parameter, or `REST`. catalogue.py reads the rules beside them.
"""

import math
import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import cast

from mechanisms.errors import InputError
from mechanisms.numbers import DOUBLE, MAX_DIGITS, looks_like_number, meant, to_fraction

REST = "rest"
MOST_RULES = 100
_LONGEST, _DEEPEST = 20_000, 20  # characters in a mix's name, and brackets within brackets
_MIX = re.compile(r"\s*mix\s*(?:\((.*)\))?\s*", re.IGNORECASE | re.DOTALL)
_EXAMPLE = "mix(1/4*avg + 3/4*median)"


def spelled(terms: Iterable[tuple[object, object]]) -> str:
    """The name of the mix of these weights and rules."""
    return f"mix({' + '.join(f'{weight}*{rule}' for weight, rule in terms)})"


def terms_of(text: str) -> list[tuple[str, str]] | None:
    """Each weight and rule as it is written, or None if the text is no mix."""
    match = _MIX.fullmatch(text)
    if not match:
        return None
    if len(text) > _LONGEST:
        raise InputError(f"mix: its name has at most {_LONGEST:,} characters")
    terms = []
    for term in split_outside_brackets(match[1] or "", "+"):
        parts = [part.strip() for part in split_outside_brackets(term, "*")]
        if len(parts) != 2 or not all(parts):
            raise InputError(
                f"mix: each term is WEIGHT*RULE, as in {_EXAMPLE}, unlike {term.strip()!r:.60}"
            )
        terms.append((parts[0], parts[1]))
    return terms


def split_outside_brackets(text: str, separator: str) -> list[str]:
    parts, start, depth = [], 0, 0
    for match in re.finditer(rf"[()]|{re.escape(separator)}", text):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if depth > _DEEPEST:
            raise InputError(f"a name has at most {_DEEPEST} brackets within one another")
        if match[0] == separator and not depth:
            parts.append(text[start : match.start()])
            start = match.end()
    return [*parts, text[start:]]


def is_rest(weight: str) -> bool:
    return weight.lower() == REST


def is_name(text: str) -> bool:
    """Whether it can name a parameter. It may have been normalised, with - for _."""
    return text[:1] != "-" and text.replace("-", "_").isidentifier()


def is_parameter(weight: str) -> bool:
    return is_name(weight) and not is_rest(weight)


def read_weight(given: object) -> Fraction:
    """A float is read as one in the user's code is, so 0.1 is 1/10 and 1/3 is a third."""
    if isinstance(given, str) and looks_like_number(given):
        weight = to_fraction(given)
    elif isinstance(given, bool) or not isinstance(given, numbers.Real | Decimal):
        raise InputError(
            f'mix: a weight is a fraction such as 1/3 or 0.1, the name of a parameter, or "{REST}" '
            f"for what the others leave, and not {given!r:.40}"
        )
    elif isinstance(given, numbers.Rational):
        weight = to_fraction(given)
    elif not math.isfinite(given):
        raise InputError(f"mix: a weight must be finite, not {given}")
    else:
        weight = meant(cast(Hashable, given))[0]
    check_length(weight)
    if weight < 0:
        raise InputError(f"mix: a weight cannot be negative, as {weight} is")
    return weight


def check_length(weight: Fraction) -> None:
    """A mix is stored by its name, so its weights must be numbers that can be read back."""
    if max(map(abs, weight.as_integer_ratio())) >= 10**MAX_DIGITS or len(str(weight)) > MAX_DIGITS:
        raise InputError(f"mix: a weight has at most {MAX_DIGITS} characters as a fraction")


def completed(weights: Sequence[Fraction | None]) -> list[Fraction]:
    """Weights that add up to 1. None stands for `REST`."""
    rests = weights.count(None)
    if rests > 1:
        raise InputError(f'mix: only one weight can be "{REST}"')
    total = sum(filter(None, weights), Fraction(0))
    if total == 1 or (rests and total < 1):
        return [1 - total if weight is None else weight for weight in weights]
    given = " + ".join(str(weight) for weight in weights if weight is not None)
    if rests:
        raise InputError(f"mix: the weights {given:.200} exceed 1, so the rest would be negative")
    how = "1 only up to rounding" if abs(total - 1) < DOUBLE else f"{total!s:.100}, and not to 1"
    raise InputError(
        f'mix: the weights {given:.200} add up to {how}; write "{REST}" for one of them, and it '
        "takes what the others leave"
    )
