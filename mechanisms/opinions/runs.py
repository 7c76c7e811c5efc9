"""The further runs of a mechanism on one reported instance, from which an opinion is formed.

`opinion.py` decides which runs to make and what they mean. This makes them, counts them, and keeps
the user's caches from carrying results between the kinds of number.
"""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from functools import cached_property, partial

from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision, read_back, run_once
from mechanisms.calling.lookups import Lookups
from mechanisms.calling.parameters import Convert
from mechanisms.calling.rounding_test import THOROUGH
from mechanisms.calling.runner import Function, Runner
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, magnitude
from mechanisms.numbers import to_float
from mechanisms.opinions.agreement import ReportedLottery
from mechanisms.opinions.direct import DirectRun, with_float_parameters
from mechanisms.opinions.exact_constants.comparison import ConstantsCheck
from mechanisms.opinions.real_random import RealRandom
from mechanisms.opinions.ties import meets_a_tie
from mechanisms.opinions.tracked import Tracked, tracked
from mechanisms.points import absolute, facilities_of

RUNS = 300  # in a sample, or to expose chance
_ROOM = 1e-11  # of the instance's size: a difference that the rounding of any run accounts for
_FEWEST_RUNS, _SECONDS = 3, 0.25


def while_quick(runs: int) -> Iterator[int]:
    """Counts to `runs`, but stops early for a slow function.

    Its speed is that of its quickest run, so a busy machine does not weaken the test.
    """
    quickest = math.inf
    for count in range(runs):
        if count >= _FEWEST_RUNS and count * quickest > _SECONDS * max(1, runs / RUNS):
            return
        began = time.perf_counter()
        yield count
        quickest = min(quickest, time.perf_counter() - began)


class Reruns:
    """Makes and counts the runs. They share one seeded generator, unless they are given another."""

    def __init__(self, function: Function, instance: Instance, decision: Decision) -> None:
        self._function, self.instance, self._setting = function, instance, decision.setting
        places = (absolute(z) for location, _ in decision.lottery for z in facilities_of(location))
        self._scale = to_float(max(magnitude(instance), *places) or 1)
        self._room = max(_ROOM, float(decision.tolerance)) * self._scale
        self._slack = max(1e-9, float(decision.tolerance))
        self.reported = ReportedLottery(decision.lottery, self._setting.geometry, self._room)
        self._lottery = decision.lottery
        self.rng, self.count = RealRandom(0), 0
        self.on_floats = DirectRun(function, self._setting, instance, to_float)

    @property
    def drew(self) -> bool:
        return bool(self.rng.draws)

    def on(self, number: Convert, computed: Convert | None = None) -> list[DirectRun]:
        """The run on these numbers, and the same for code that needs its parameters as floats."""
        functions = self._function, with_float_parameters(self._function)
        return [DirectRun(f, self._setting, self.instance, number, computed) for f in functions]

    def attempt(self, run: DirectRun, rng: RealRandom | None = None) -> Lottery | MechanismError:
        """A failure is returned, since code may well take only floats, or only Fractions."""
        try:
            return self._answer(run, rng or self.rng)
        except MechanismError as error:
            return error

    def _answer(self, run: DirectRun, rng: RealRandom) -> Lottery:
        apart = nullcontext() if run is self.on_floats else self.lookups.apart()
        self.count += 1
        with apart:
            return run(rng)

    def _seeded(self, run: DirectRun, seed: int) -> Lottery:
        return self._answer(run, RealRandom(seed))

    def _agree(self, one: Lottery, other: Lottery) -> bool:
        first = ReportedLottery(one, self._setting.geometry, self._room)
        return first.agrees_with(other, self._slack)

    def differs(self, answer: Lottery) -> bool:
        return not self.reported.agrees_with(answer, self._slack)

    @cached_property
    def lookups(self) -> Lookups:
        """How our numbers hash in the exact run, and the caches that are set aside for it."""
        runner = Runner(self._function, self._setting)
        run_once(runner, self.instance)
        self.count += runner.calls
        return runner.lookups

    def misses_keys(self) -> bool:
        """Whether keeping the exact run out of a cache may have hidden keys that it should find."""
        seeds = while_quick(RUNS if self.drew else 1)
        return self.lookups.misses_keys(partial(self._seeded, self.on_floats, s) for s in seeds)

    def constants_check(self) -> ConstantsCheck[Function, Instance, Lottery]:
        def ask(copy: Function, instance: Instance) -> Lottery:
            answer = run_once(Runner(copy, self._setting), instance)
            return read_back(self._setting, instance, *answer).lottery

        return ConstantsCheck(self._function, ask, lambda _, got: not self.differs(got))

    def meets_a_tie(self, draws: bool) -> bool:
        """Whether an exact run meets what floats could decide the other way."""
        for run in self.on(tracked, Tracked):
            with suppress(MechanismError):
                if draws:  # one draw is not the reported lottery, and each is nudged once
                    return any(self._tie_in(run, s, None, [s]) for s in while_quick(RUNS))
                return self._tie_in(run, 0, self._lottery, while_quick(THOROUGH))
        return False

    def _tie_in(
        self, run: DirectRun, seed: int, reported: Lottery | None, nudges: Iterable[int]
    ) -> bool:
        seeded = partial(self._seeded, run, seed)
        return meets_a_tie(seeded, self._agree, reported, self._scale, nudges)
