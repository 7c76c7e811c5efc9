"""Calls a mechanism on an instance in run-length form."""

import time
from collections.abc import Callable
from typing import Any

from mechanisms.answers import Lottery, read_answer, read_location
from mechanisms.errors import MechanismError
from mechanisms.instance import District, Instance, Number, agents_of, expand, relocate
from mechanisms.two_step import TwoStep
from mechanisms.watchdog import guarded

Function = Callable[[list[list[Number]]], Any]

_TIMED_CALLS = 16
_REMEMBERED = 20_000


class Runner:
    """The only view that a search has of a mechanism. It counts the calls."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.calls = 0
        self.quickest = 0.0  # seconds, among the first calls
        self._known: dict[District, Number] = {}  # representatives
        self._steps = function if isinstance(function, TwoStep) else None

    def __call__(self, instance: Instance) -> Number | Lottery:
        self.calls += 1
        run = self._in_two_steps if self._steps else self._whole
        if self.calls > _TIMED_CALLS:
            return guarded("the mechanism", instance, run, instance)
        self._known.clear()
        began = time.perf_counter()
        answer = guarded("the mechanism", instance, run, instance)
        seconds = time.perf_counter() - began
        self.quickest = min(self.quickest or seconds, seconds)
        return answer

    def representatives(self, instance: Instance) -> list[Number] | None:
        """One for each kind of district, or None for a function that does not show them."""
        if not self._steps:
            return None
        try:
            return [guarded("step 1", instance, self._represent, d) for _, d in instance]
        except MechanismError as error:
            if error.hung:
                raise
        rough = relocate(instance, float)  # it may refuse Fractions
        return [guarded("step 1", instance, self._represent, d) for _, d in rough]

    def check_repeats(self, instance: Instance, first: Number | Lottery) -> None:
        """Ask again, and fail unless the answer is `first`."""
        self._known.clear()
        second = self(instance)
        if _plain(second) != _plain(first):
            raise two_answers(instance, first, second)

    def _whole(self, instance: Instance) -> Number | Lottery:
        return read_answer(self.function(expand(instance)))

    def _in_two_steps(self, instance: Instance) -> Number | Lottery:
        assert self._steps
        # Exact instances always ask afresh; Fractions would also hash like their floats.
        known = self._known if type(instance[0][1][0][0]) is float else {}
        if len(known) > _REMEMBERED:
            known.clear()
        chosen = []
        for copies, district in instance:
            y = known.get(district)
            if y is None:
                y = self._represent(district)
                if len(district) <= 8:
                    known[district] = y
            chosen.append((y, copies))
        chosen.sort()
        return read_answer(self._steps.across(agents_of(chosen)))

    def _represent(self, district: District) -> Number:
        assert self._steps
        y = self._steps.within(agents_of(sorted(district)))
        return y if type(y) is float and abs(y) < 1e100 else read_location(y)


def two_answers(instance: Instance, first: object, second: object) -> MechanismError:
    return MechanismError(
        f"the mechanism answered one instance in two ways: {first!s:.60} and {second!s:.60}. "
        "If it is random, return a lottery [(location, probability), ...] instead",
        instance,
        repeatable=False,
    )


def _plain(answer: Number | Lottery) -> object:
    return sorted(answer) if isinstance(answer, tuple) else answer
