"""What a mechanism may return: a location, or a lottery over locations."""

import math
import numbers
from collections.abc import Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from mechanisms.calling.exact import notes
from mechanisms.digits import shown
from mechanisms.errors import BadAnswer, MechanismError
from mechanisms.instance import Instance
from mechanisms.numbers import DOUBLE, Narrow, Narrowest, precision_of
from mechanisms.points import (
    Location,
    Number,
    Point,
    Position,
    coordinates,
    facilities_of,
    location_of,
)
from mechanisms.setting import Setting

Lottery: TypeAlias = tuple[tuple[Location, Number], ...]
# A plain number stands for itself. Any other answer is a lottery, perhaps with one outcome.
Answer: TypeAlias = Number | Lottery

_LARGEST = 1e150
_NARROW = {"f": Narrow, "e": Narrowest}


def read_number(answer: Any) -> Number:
    """`answer` as a Fraction if it is exact, else as a finite float."""
    if type(answer) is float and -_LARGEST < answer < _LARGEST:
        return answer
    if getattr(answer, "shape", None) in ((), (1,)):
        narrow = _NARROW.get(answer.dtype.char)
        answer = narrow(answer.item()) if narrow else answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Real | Decimal):
        raise BadAnswer(f"{_described(answer)}, which is not a number")
    if isinstance(answer, Fraction | numbers.Integral):
        ratio = answer.as_integer_ratio() if isinstance(answer, Fraction) else (answer, 1)
        answer = Fraction(int(ratio[0]), int(ratio[1]))
    elif not isinstance(answer, Narrow):
        answer = float(answer)
    if not -_LARGEST < answer < _LARGEST:
        finite = isinstance(answer, Fraction) or math.isfinite(answer)
        raise BadAnswer(
            f"a number beyond ±{_LARGEST:g}" if finite else f"{answer}, which is not finite"
        )
    return answer


def read_answer(
    answer: Any, dimension: int = 1, facilities: int = 1, keep_order: bool = False
) -> Answer:
    """A lottery is told from a location by how deeply it is nested.

    Several facilities are sorted unless `keep_order` is set. A set has no order to keep.
    """
    depth = (dimension > 1) + (facilities > 1)
    if not depth and type(answer) is float and -_LARGEST < answer < _LARGEST:
        return answer
    whole = depth and type(answer) is tuple and len(answer) == dimension * facilities
    if whole and all(type(x) is float and -_LARGEST < x < _LARGEST for x in answer):
        return ((Point(answer) if dimension > 1 else location_of(answer, keep_order), 1),)
    unordered = keep_order and isinstance(answer, Set)
    answer = list(answer.items()) if isinstance(answer, Mapping) else _opened(answer, facilities)
    if _depth(answer) < depth + 2 or not all(_depth(p) and len(p) == 2 for p in answer):
        location = read_location(answer, dimension, facilities, keep_order and not unordered)
        return ((location, 1),) if depth else location
    shape = dimension, facilities, keep_order
    lottery = tuple([(read_location(x, *shape), read_number(p)) for x, p in answer])
    if any(chance < 0 for _, chance in lottery):
        raise BadAnswer("a lottery with a negative probability")
    total = sum([chance for _, chance in lottery])
    if total != 1 and abs(total - 1) > _slack(lottery):
        raise BadAnswer(f"a lottery whose probabilities sum to {shown(total)}, not 1")
    return lottery


def pairs_of(answer: Answer) -> Lottery:
    return answer if isinstance(answer, tuple) else ((answer, 1),)


def read_location(
    answer: Any, dimension: int = 1, facilities: int = 1, keep_order: bool = False
) -> Location:
    keep_order = keep_order and not isinstance(answer, Set)
    answer = _opened(answer, facilities)
    depth = _depth(answer)
    if facilities == 1:
        alone = depth == 1 + (dimension > 1) and len(answer) == 1
        return _position(answer[0] if alone else answer, dimension)
    if depth != 1 or len(answer) != facilities:
        count = "1 facility" if not depth else f"{len(answer)} facilities" if depth == 1 else ""
        raise BadAnswer(
            f"{_described(answer)}, which is {count or 'nested too deeply'}, where {facilities} "
            "facilities are wanted; return a tuple, or a lottery [(tuple, probability), ...]"
        )
    return location_of(map(read_number, answer), keep_order)


def check_in_domain(what: str, setting: Setting, instance: Instance, pairs: Lottery) -> None:
    """Fail if `what` put a facility outside the setting's domain by more than rounding."""
    low, high = setting.limits
    for z in (z for location, chance in pairs if chance for z in facilities_of(location)):
        if setting.in_domain(z):
            continue
        floats = [precision_of(a) for a in coordinates(z) if isinstance(a, float)]
        if not setting.in_domain(z, 10 * max([DOUBLE, *floats]) * max(-low, high)):
            cause = (
                f"{what} returned {shown(z)}, which is outside the domain {low}:{high}; with "
                "--maximise, the domain binds facilities as well as agents"
            )
            raise MechanismError(cause, instance, kind="off the sites")


def _position(answer: Any, dimension: int) -> Position:
    depth = _depth(answer)
    if dimension == 1 and not depth:
        return read_number(answer)
    if dimension == 1:
        several = f"; for {len(answer)} facilities, give --facilities {len(answer)}"
        raise BadAnswer(
            f"{_described(answer)}, which is neither a location nor a lottery "
            f"[(location, probability), ...]{several * (depth == 1 and len(answer) > 1)}"
        )
    if depth != 1 or len(answer) != dimension:
        raise BadAnswer(
            f"{_described(answer)}, which is neither a point (x, y) nor a lottery "
            "[((x, y), probability), ...]"
        )
    return Point(map(read_number, answer))


def _opened(answer: Any, facilities: int) -> Any:
    """Facilities that coincide are one element of a set."""
    if type(answer) is tuple or type(answer) is float:
        return answer
    if isinstance(answer, Set) and answer:
        return [*answer, *[next(iter(answer))] * (facilities - len(answer))]
    return list(answer) if isinstance(answer, Iterator) else answer


def _depth(answer: Any) -> int:
    if type(answer) is float:
        return 0
    if isinstance(answer, list | tuple | Set) or getattr(answer, "ndim", False):
        return 1 + _depth(next(iter(answer), 0.0))
    return 0


def _slack(lottery: Lottery) -> float:
    rounding = max([notes.rounding, *(precision_of(p) for _, p in lottery if isinstance(p, float))])
    return 1e-9 if rounding == DOUBLE else 10 * rounding


def _described(answer: Any) -> str:
    try:
        return f"{answer!r:.80}"
    except ValueError:  # it holds a number too long for repr
        return f"a {type(answer).__name__}"
