"""Calls a mechanism on an instance in run-length form, and counts the calls."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from mechanisms.calling.answers import Answer, Lottery, check_in_domain, pairs_of
from mechanisms.calling.asking import Asker
from mechanisms.calling.exact import constants_read, exact, notes, noting, plain
from mechanisms.calling.keywords import has_fractional_parameters, takes
from mechanisms.calling.lookups import Lookups
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import Instance, in_floats, is_exact, magnitude, relocate
from mechanisms.numbers import precision_of
from mechanisms.points import Position, coordinates, each, facilities_of, rough
from mechanisms.setting import PAPER, Setting

Function = Callable[..., Any]

T = TypeVar("T")

_TIMED_CALLS = 16


class Runner:
    """The only view that a search has of a mechanism."""

    def __init__(self, function: Function, setting: Setting = PAPER) -> None:
        self.setting = setting
        self.calls = 0
        self.quickest = 0.0  # seconds, among the first calls
        self.rounding = 0.0  # the precision of the floats in the last exact run, or 0
        self._unwraps = False
        self.lookups, self._float_lookups = Lookups(function), Lookups()
        self._has_fractions = has_fractional_parameters(function)
        self._asker = Asker(function, setting)
        self._confined = setting.has_candidates or setting.geometry.span is not None

    @property
    def narrowest(self) -> float:
        return self._asker.narrowest

    def takes(self, keyword: str) -> bool:
        return takes(self._asker.function, keyword)

    def __call__(self, instance: Instance) -> Answer:
        timed, began = self.calls < _TIMED_CALLS, 0.0
        if timed:
            self._asker.known.clear()
            began = time.perf_counter()
        self.calls += 1
        if is_exact(instance):
            answer = self._exactly("the mechanism", instance, self._asker.ask)
        elif self._has_fractions and (timed or self._float_lookups.found_fractions):
            answer = self._with_lookups(self._float_lookups, instance, self._roughly)
        else:
            answer = guarded("the mechanism", instance, self._asker.ask, instance)
        if timed:
            seconds = time.perf_counter() - began
            self.quickest = min(self.quickest or seconds, seconds)
        if self._confined:
            self._check_place(instance, pairs_of(answer))
        if self.setting.domain:
            check_in_domain("the mechanism", self.setting, instance, pairs_of(answer))
        return answer

    def representatives(self, instance: Instance) -> list[Position] | None:
        """One for each kind of district, or None if the function shows none, or draws them."""
        if not self._asker.steps:
            return None
        try:
            chosen = self._exactly("step 1", instance, self._asker.representatives)
            convert = rough if self.rounding else partial(each, plain)
        except MechanismError as error:
            if error.hung:
                raise
            # It may refuse Fractions.
            chosen = guarded("step 1", instance, self._asker.representatives, in_floats(instance))
            convert = partial(each, lambda number: number)
        return None if list in map(type, chosen) else list(map(convert, chosen))

    def check_repeats(self, instance: Instance, first: Answer) -> None:
        """Ask again, and fail unless the answer is `first`."""
        self._asker.known.clear()
        second = self(instance)
        if sorted(pairs_of(second)) != sorted(pairs_of(first)):
            raise two_answers(instance, pairs_of(first), pairs_of(second))

    def _with_lookups(
        self, lookups: Lookups, instance: Instance, run: Callable[[Instance], T]
    ) -> T:
        """Each run that `lookups` needs beyond the first is one more call."""
        self.calls -= 1

        def counted() -> T:
            self.calls += 1
            return run(instance)

        return lookups.run(counted, instance)

    def _roughly(self, instance: Instance) -> Answer:
        """The first runs on floats show whether a parameter is looked up among Fractions."""
        self._asker.known.clear()
        answer: Answer = guarded("the mechanism", instance, self._asker.ask, instance)
        return answer

    def _exactly(self, what: str, instance: Instance, run: Callable[[Instance], Any]) -> Any:
        """Run on `Exact` numbers. Unless it rounded, a float in the answer is a constant."""

        def once(instance: Instance) -> tuple[Any, float, bool]:
            with noting(self._unwraps):
                answer = guarded(what, instance, run, relocate(instance, partial(each, exact)))
                answer = answer if notes.rounding else constants_read(answer)
            return answer, notes.rounding, notes.unwrapped

        answer, rounding, unwrapped = self._with_lookups(self.lookups, instance, once)
        if unwrapped and not (self._unwraps or rounding):
            self._unwraps = True
            self.calls += 1
            return self._exactly(what, instance, run)
        self.rounding = rounding
        return answer

    def _check_place(self, instance: Instance, pairs: Lottery) -> None:
        """Fail if a facility is off the candidates or the geometry by more than rounding."""
        candidates, span = instance.candidates, self.setting.geometry.span
        for z in {z for location, chance in pairs if chance for z in facilities_of(location)}:
            if z in candidates or (not candidates and span and span[0] <= z < span[1]):
                continue
            floats = [precision_of(x) for x in coordinates(z) if isinstance(x, float)]
            precision = max([*floats, self.narrowest, self.rounding * is_exact(instance)])
            room = 10 * precision * (magnitude(instance) if candidates else 1)
            if candidates and all(abs(z - site) > room for site in candidates):
                problem = "which is not a candidate"
            elif span and not candidates and not span[0] - room <= z < span[1] + room:
                where = self.setting.geometry.title
                problem = f"which is off {where}, whose positions lie in [{span[0]}, {span[1]})"
            else:
                continue
            cause = f"the mechanism returned {shown(z)}, {problem}"
            raise MechanismError(cause, instance, kind="off the sites")


def two_answers(instance: Instance, first: Lottery, second: Lottery) -> MechanismError:
    one, other = (
        shown(pairs[0][0]) if len(pairs) == 1 else "a lottery" for pairs in (first, second)
    )
    return MechanismError(
        f"the mechanism answered one instance in two ways: {one:.60} and {other:.60}. If it is "
        "random, draw from a parameter rng that has no default, or return a lottery "
        "[(location, probability), ...]",
        instance,
        repeatable=False,
        kind="two answers",
    )
