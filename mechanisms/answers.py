"""What a mechanism may return: a location, or a lottery over locations."""

import math
import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from mechanisms.instance import Number

Lottery: TypeAlias = tuple[tuple[Number, Number], ...]

_LARGEST = 1e150


class BadAnswer(Exception):
    """The message completes the sentence "the mechanism returned …"."""


class Single(float):
    """A float that came from single precision or less, and so carries more rounding."""


def read_location(answer: Any) -> Number:
    """`answer` as a Fraction if it is exact, else as a finite float."""
    if getattr(answer, "shape", None) in ((), (1,)):
        coarse = answer.dtype.kind == "f" and answer.dtype.itemsize < 8
        answer = Single(answer.item()) if coarse else answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Real | Decimal):
        raise BadAnswer(f"{answer!r:.80}, which is not a number")
    if isinstance(answer, numbers.Rational):
        answer = Fraction(int(answer.numerator), int(answer.denominator))
    elif not isinstance(answer, Single):
        answer = float(answer)
    if not -_LARGEST < answer < _LARGEST:
        finite = isinstance(answer, Fraction) or math.isfinite(answer)
        raise BadAnswer(
            f"a number beyond ±{_LARGEST:g}" if finite else f"{answer}, which is not finite"
        )
    return answer


def read_answer(answer: Any) -> Number | Lottery:
    """A location as `read_location` gives it, or a lottery as a tuple of pairs."""
    if type(answer) is float and -_LARGEST < answer < _LARGEST:
        return answer
    if isinstance(answer, Mapping):
        answer = list(answer.items())
    elif isinstance(answer, Iterator):
        answer = list(answer)
    elif getattr(answer, "ndim", 0) == 2:
        answer = answer.tolist()
    if not isinstance(answer, list | tuple):
        return read_location(answer)
    if not answer or not all(isinstance(p, list | tuple) and len(p) == 2 for p in answer):
        raise BadAnswer(
            f"{answer!r:.80}, which is neither a location nor a lottery "
            "[(location, probability), ...]"
        )
    lottery = tuple([(_entry(x), _entry(chance)) for x, chance in answer])
    if any(chance < 0 for _, chance in lottery):
        raise BadAnswer("a lottery with a negative probability")
    total = sum([chance for _, chance in lottery])
    if abs(total - 1) > (1e-9 if isinstance(total, float) else 0):
        raise BadAnswer(f"a lottery whose probabilities sum to {total}, not 1")
    return lottery


def _entry(value: Any) -> Number:
    return value if type(value) is float and -_LARGEST < value < _LARGEST else read_location(value)
