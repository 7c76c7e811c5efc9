"""Reads and checks what a mechanism returns: a location, or a lottery over locations.

The user's code may answer with tuples, lists, sets, dicts, iterators or arrays, of any kind of real
number. All other code sees only an `Answer`, which holds floats and Fractions in tuples.
"""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, cast

from mechanisms.calling.assignments import read_assignment
from mechanisms.calling.exact import notes
from mechanisms.calling.labels import Label, position_behind
from mechanisms.digits import shown
from mechanisms.errors import BadAnswer, MechanismError
from mechanisms.instance import Instance, magnitude
from mechanisms.numbers import DOUBLE, Followed, Narrow, Narrowest, Symbolic, precision_of
from mechanisms.points import (
    Location,
    Number,
    Placement,
    Point,
    Position,
    absolute,
    coordinates,
    facilities_of,
    location_of,
)
from mechanisms.setting import Setting

# Pairs of a location and its probability.
Lottery: TypeAlias = tuple[tuple[Location, Number], ...]
# A plain number stands for itself. Any other answer is a lottery, perhaps with one outcome.
Answer: TypeAlias = Number | Lottery

_LARGEST = 1e150
_WHOLE_LARGEST = int(_LARGEST)  # a Fraction is slow to compare with a float
_REAL = (float, Fraction, numbers.Real, Decimal)  # the first two are quicker to recognise
_NARROW = {"f": Narrow, "e": Narrowest}  # by NumPy's codes for float32 and float16


class AnswerShape(NamedTuple):
    """What a location consists of. Its methods raise `BadAnswer` for what does not fit."""

    dimension: int = 1
    facilities: int = 1
    keeps_order: bool = False  # otherwise facilities are sorted, as those in a set always are
    build: int | None = None  # so many facilities have a position, and the others are None
    assigned: bool = False  # it is a pair: the facilities, and the facility of each agent
    sizes: tuple[int, ...] = ()  # of the districts, if an assignment is to be held against them
    abstaining: bool = False  # it is one position, or for each facility a position or None
    labelled: bool = False  # a position is a `Label`, which counts as one number does

    @classmethod
    def of(cls, setting: Setting) -> "AnswerShape":
        answers = setting.answers
        return cls._of_one(setting)._replace(
            facilities=setting.count,
            keeps_order=answers.keeps_order,
            build=answers.build,
            assigned=bool(answers.capacities),
        )

    @classmethod
    def of_step_1(cls, setting: Setting) -> "AnswerShape":
        one = cls._of_one(setting)
        if setting.per_facility:
            return one._replace(facilities=setting.count, keeps_order=True, abstaining=True)
        return one

    @classmethod
    def _of_one(cls, setting: Setting) -> "AnswerShape":
        return cls(labelled=True) if setting.geometry.opaque else cls(setting.geometry.dimension)

    def read_answer(self, given: object) -> Answer:
        """A location or a lottery, which are told apart by how deeply they are nested."""
        if self.build or self.assigned or self.abstaining:
            return self._read_placements(given)
        size = 0 if self.labelled else self.dimension * self.facilities
        if size == 1 and type(given) is float and -_LARGEST < given < _LARGEST:
            return given
        full = size > 1 and type(given) is tuple and len(given) == size
        full = full and (self.dimension == 1 or self.facilities == 1)  # else its parts are points
        items: Any = given
        if full and all(type(x) is float and -_LARGEST < x < _LARGEST for x in items):
            location = Point(items) if self.dimension > 1 else location_of(items, self.keeps_order)
            return ((location, 1),)
        items = list(given.items()) if isinstance(given, Mapping) else self._listed(given)
        lottery_depth = 2 + (self.dimension > 1) + (self.facilities > 1)
        if _depth(items) >= lottery_depth and all(_depth(p) and len(p) == 2 for p in items):
            return _checked(tuple([(self.read_location(x), read_number(p)) for x, p in items]))
        location = self.read_location(given if isinstance(given, Set) else items)
        return ((location, 1),) if isinstance(location, tuple | Placement) else location

    def _read_placements(self, given: object) -> Lottery:
        """In a lottery, each first part is nested at least as deeply as a whole answer is."""
        items: Any = list(given.items()) if isinstance(given, Mapping) else _unrolled(given)
        least = 2 + (self.dimension > 1) if self.abstaining else 3 + self.assigned
        if _depth(items) >= least and all(_depth(p) and len(p) == 2 for p in items):
            return _checked(tuple([(self.read_location(x), read_number(p)) for x, p in items]))
        return ((self.read_location(given if isinstance(given, Mapping) else items), 1),)

    def _read_placement(self, given: Any) -> Placement:
        slots, served = given, cast("tuple[tuple[int, int], ...]", ())
        if self.assigned:
            pair = _is_sequence(given) and len(given) == 2
            if not (pair and _depth(slots := _unrolled(given[0]))):
                raise BadAnswer(
                    f"{_described(given)}, which is not a pair (locations, assignment); "
                    "assignment[i] is the number, from 0, of the facility that serves agents[i]"
                )
            served = read_assignment(given[1], self.facilities, self.sizes)
        built = self._read_slots(slots, "None for one that is not built" * bool(self.build))
        if len(built) != (wanted := self.build or self.facilities):
            advice = "return None for the others" if len(built) > wanted else "see --build"
            raise BadAnswer(
                f"{_described(slots)}, which builds {len(built)} and not {wanted}; {advice}"
            )
        return Placement(tuple(built.values()), tuple(built), self.facilities, served)

    def _read_representative(self, given: Any) -> Location:
        bare = self.dimension > 1 and _depth(given) == 1 and next(iter(given), 0) is not None
        if given is not None and (bare or not _depth(given) or len(given) == 1):
            return AnswerShape(self.dimension, labelled=self.labelled).read_location(given)
        chosen = self._read_slots(given, "None to abstain on one")
        if len(chosen) == self.facilities:
            return tuple(chosen.values())
        return Placement(tuple(chosen.values()), tuple(chosen), self.facilities)

    def _read_slots(self, slots: Any, about_none: str) -> dict[int, Position]:
        """The positions that are not None, by the numbers of their facilities."""
        fits, depth = _is_sequence(slots) and len(slots) == self.facilities, self.dimension > 1
        if not fits or any(z is not None and _depth(z) != depth for z in slots):
            raise BadAnswer(
                f"{_described(slots)}, where {self.facilities} facilities are wanted; return a "
                "tuple with a position for each" + f", and {about_none}" * bool(about_none)
            )
        return {j: self._read_position(z) for j, z in enumerate(slots) if z is not None}

    def read_location(self, given: object) -> Location:
        if self.build or self.assigned:
            return self._read_placement(given)
        if self.abstaining:
            return self._read_representative(given)
        items = self._listed(given)
        depth = _depth(items)
        if self.facilities == 1:
            wrapped = depth == 1 + (self.dimension > 1) and len(items) == 1
            return self._read_position(items[0] if wrapped else items)
        if self.dimension > 1 and depth and next(iter(items), 0) is not None:
            depth -= 1
        if depth != 1 or len(items) != self.facilities:
            count = "1 facility" if not depth else f"{len(items)} facilities" if depth == 1 else ""
            raise BadAnswer(
                f"{_described(items)}, which is {count or 'nested too deeply'}, where "
                f"{self.facilities} facilities are wanted; return a tuple, or a lottery "
                "[(tuple, probability), ...]"
            )
        if any(z is None for z in items):
            advice = "to build only some facilities, give --build K"
            raise BadAnswer(f"{_described(items)}, which has a None; {advice}")
        ordered = self.keeps_order and not isinstance(given, Set)
        return location_of(map(self._read_position, items), ordered)

    def _read_position(self, given: Any) -> Position:
        depth = _depth(given)
        if self.dimension == 1 and not depth:
            return _read_label(given) if self.labelled else read_number(given)
        if self.dimension == 1:
            several = f"; for {len(given)} facilities, give --facilities {len(given)}"
            raise BadAnswer(
                f"{_described(given)}, which is neither a location nor a lottery "
                f"[(location, probability), ...]{several * (depth == 1 and len(given) > 1)}"
            )
        if depth != 1 or len(given) != self.dimension:
            flat = self.dimension == 2
            point = "(x, y)" if flat else f"of {self.dimension} numbers"
            raise BadAnswer(
                f"{_described(given)}, which is neither a point {point} nor a lottery "
                f"[({point if flat else 'point'}, probability), ...]"
            )
        return Point(map(read_number, given))

    def _listed(self, given: object) -> Any:
        """A set or an iterator as a list. Facilities that coincide are one element of a set."""
        if type(given) is tuple or type(given) is float:
            return given
        if isinstance(given, Set) and given:
            return [*given, *[next(iter(given))] * (self.facilities - len(given))]
        return list(given) if isinstance(given, Iterator) else given


ONE_NUMBER = AnswerShape()


def _read_label(given: object) -> Position:
    if not isinstance(given, Label):
        raise BadAnswer(
            f"{_described(given)}, which is not one of the labels that it was given; in a metric, "
            "return candidates[i] or agents[i], and not the number i"
        )
    return position_behind(given)


def read_number(given: object) -> Number:
    """A Fraction if what is given is exact, and otherwise a finite float."""
    if type(given) is float and -_LARGEST < given < _LARGEST:
        return given
    if isinstance(given, (Followed, Symbolic)):
        return cast(Number, given)
    if getattr(given, "shape", None) in ((), (1,)):
        array: Any = given
        narrow = _NARROW.get(array.dtype.char)
        given = narrow(array.item()) if narrow else array.item()
    if isinstance(given, bool) or not isinstance(given, _REAL):
        raise BadAnswer(f"{_described(given)}, which is not a number")
    if isinstance(given, Fraction | numbers.Integral):
        ratio = given.as_integer_ratio() if isinstance(given, Fraction) else (given, 1)
        number: Number = Fraction(int(ratio[0]), int(ratio[1]))
    else:
        number = given if isinstance(given, Narrow) else float(given)
    if not absolute(number) < _WHOLE_LARGEST:
        finite = isinstance(number, Fraction) or math.isfinite(number)
        raise BadAnswer(
            f"a number beyond ±{_LARGEST:g}" if finite else f"{number}, which is not finite"
        )
    return number


def pairs_of(answer: Answer) -> Lottery:
    """Any answer as a lottery."""
    return answer if isinstance(answer, tuple) else ((answer, 1),)


def mixture(weighted: Iterable[tuple[Answer, Number]]) -> Lottery:
    """The lottery of drawing an answer by its weight. It has each possible location once."""
    chances: dict[Location, Number] = {}
    for answer, weight in weighted:
        for location, chance in pairs_of(answer):
            if chance:
                chances[location] = chances.get(location, 0) + weight * chance
    return tuple(chances.items())


def check_on_sites(setting: Setting, instance: Instance, pairs: Lottery, precision: float) -> None:
    """Fail if a facility is off the listed sites, or off the geometry, by more than rounding.

    `precision` is that of any floats which the run used, but which do not show in its answer.
    """
    sites, span = setting.answers.sites(instance), setting.geometry.span
    for z in {z for location, chance in pairs if chance for z in facilities_of(location)}:
        if z in sites or (not sites and span and span[0] <= z < span[1]):
            continue
        room = 10 * coarsest(coordinates(z), precision) * (magnitude(instance) if sites else 1)
        if sites and all(absolute(z - site) > room for site in sites):
            problem = f"which is not a {setting.answers.site_name}"
        elif span and not sites and not span[0] - room <= z < span[1] + room:
            where = setting.geometry.title
            problem = f"which is off {where}, whose positions lie in [{span[0]}, {span[1]})"
        else:
            continue
        cause = f"the mechanism returned {shown(z)}, {problem}"
        raise MechanismError(cause, instance, kind="off the sites")


def check_in_domain(what: str, setting: Setting, instance: Instance, pairs: Lottery) -> None:
    """Fail if `what` put a facility outside the setting's domain by more than rounding."""
    low, high = setting.limits
    for z in (z for location, chance in pairs if chance for z in facilities_of(location)):
        if setting.in_domain(z):
            continue
        if not setting.in_domain(z, 10 * coarsest(coordinates(z), DOUBLE) * max(-low, high)):
            cause = (
                f"{what} returned {shown(z)}, which is outside the domain {low}:{high}; with "
                "--maximise, --cost, --utility or --feasible, the domain binds facilities as well "
                "as agents"
            )
            raise MechanismError(cause, instance, kind="off the sites")


def coarsest(values: Iterable[Number], precision: float = 0.0) -> float:
    """The coarsest of `precision` and the precisions of the floats among `values`."""
    return max([precision, *[precision_of(x) for x in values if isinstance(x, float)]])


def _checked(lottery: Lottery) -> Lottery:
    chances = [p.real if isinstance(p, Followed) else p for _, p in lottery]
    if min(chances) < 0:
        raise BadAnswer("a lottery with a negative probability")
    if (total := sum(chances)) != 1:
        precision = coarsest(chances, notes.rounding)
        if absolute(total - 1) > (1e-9 if precision == DOUBLE else 10 * precision):
            raise BadAnswer(f"a lottery whose probabilities sum to {shown(total)}, not 1")
    return lottery


def _unrolled(given: object) -> object:
    return list(given) if isinstance(given, Iterator) else given


def _is_sequence(given: object) -> bool:
    return bool(_depth(given)) and not isinstance(given, Set)


def _depth(given: Any) -> int:
    """How many containers lie around its first number."""
    if type(given) is float:
        return 0
    if isinstance(given, list | tuple | Set) or getattr(given, "ndim", False):
        return 1 + _depth(next(iter(given), 0.0))
    return 0


def _described(given: object) -> str:
    try:
        return f"{given!r:.80}"
    except ValueError:  # it holds a number too long for repr
        return f"a {type(given).__name__}"
