"""The black box as every search sees it: an instance goes in, and its distortion comes out.

The scorer counts the calls, watches the clock, remembers what it was asked and keeps the best so
far. Floats only propose. An instance becomes the best after it has been snapped to fractions and
the mechanism has been run on those, so no reported value rests on rounding.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from mechanisms.calling.allowed import NO_ANSWER
from mechanisms.calling.answers import Answer, Lottery, pairs_of
from mechanisms.calling.decision import mean_of, read_back, run_once
from mechanisms.calling.rounding_test import QUICK, THOROUGH, tested_decision
from mechanisms.calling.runner import Function, Runner
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.numbers import Narrow, to_float
from mechanisms.points import as_number, each_facility, rough
from mechanisms.setting import Setting
from objectives.custom import BEATEN, Custom
from objectives.objective import Objective
from objectives.outcome import Outcome, judge
from objectives.predictions import with_allowed_prediction
from searches.region import Draft, Region
from searches.search_state import Record, SearchState
from searches.snapping import snap
from searches.trial import BETTER, NO_TRIAL, Trial, failed_trial, measured, trial_of

_CACHED_CLUSTERS = 300_000  # by a quick estimate from the first kind, which counts marks too
_CONTENDS = 1 - Fraction(1, 10**4)


class Exhausted(Exception):
    """The budget or the time is spent, or nothing can be worse than what was found."""


@dataclass(frozen=True)
class Problem:
    """All that a black-box search is given."""

    function: Function
    objective: Objective
    skip_errors: bool = False
    runner: Callable[[Function, Setting], Runner] = Runner


class Scorer:
    """Raises `Exhausted` rather than go over `budget` calls or past `deadline`."""

    def __init__(
        self,
        problem: Problem,
        region: Region,
        budget: int,
        *,
        search: str = "",
        deadline: float = math.inf,
        state: SearchState | None = None,
        on_progress: Callable[[int, float], None] | None = None,
    ) -> None:
        self.problem, self.objective, self.region = problem, problem.objective, region
        self.runner = problem.runner(problem.function, region.setting)
        self.budget, self.deadline, self.search = budget, deadline, search
        self.state = state or SearchState()
        self.saw_lottery = False
        self._on_progress = on_progress
        self._cache: dict[Instance, Trial] = {}
        self._drafts: dict[object, Trial] = {}  # spares the work of admitting a draft again
        self._cached_clusters = 0
        self._repeats_left = 2 * budget + 200  # a search that only repeats itself must end too
        self._own_best = 0.0
        self._noise = BETTER
        self.rough_optimum = region.beyond_distances and self.objective.numerical
        self._own_optimum = isinstance(self.objective, Custom) and self.objective.given

    @property
    def calls(self) -> int:
        return self.runner.calls

    @property
    def curved(self) -> bool:
        """Whether the distortion may be more than a ratio of piecewise linear functions."""
        return not (self.region.setting.is_papers and self.objective.rational) or self.saw_lottery

    def attempt(self, draft: Draft, refit: bool = True) -> Trial:
        """Score the instance of the region that stands for `draft`. See `Region.admit`."""
        key = refit, draft
        trial = self._drafts.get(key)
        if trial:
            return self._repeated(trial)
        trial = self._drafts[key] = self.score(self.region.admit(draft, refit=refit))
        return trial

    def literal(self, instance: Instance) -> Instance:
        """What the mechanism is asked: the districts in order, and a prediction that is allowed."""
        return with_allowed_prediction(self.objective, self.region.arrange(instance))

    def _repeated(self, trial: Trial) -> Trial:
        self._repeats_left -= 1
        if self._repeats_left < 0:
            raise Exhausted
        return trial

    def score(self, instance: Instance, margin: float = 1.0) -> Trial:
        """The distortion of an instance of the region, in floats.

        It is confirmed in Fractions if it beats the best by a factor of more than `margin`.
        """
        trial = self._cache.get(instance)
        if trial:
            return self._repeated(trial)
        self._check_worth_asking()
        try:
            trial = self._score(instance, self.literal(instance), margin)
        except MechanismError as error:
            self._skip(error)
            trial = failed_trial(instance)
        if trial.value > self._own_best * BETTER:
            self._own_best = trial.value
            value = min(trial.value, self.state.value)
            self.state.own_records.append(Record(self.calls, value, self.search))
        groups = len(instance.kinds) + bool(instance.candidates) + bool(instance.prediction)
        self._cached_clusters += groups * len(instance.kinds[0].clusters)
        if self._cached_clusters > _CACHED_CLUSTERS:
            self._cache.clear()
            self._drafts.clear()
            self._cached_clusters = 0
        self._cache[instance] = trial
        return trial

    def winner(self, instance: Instance) -> float:
        """The winner alone, on the line, which spares the costs. NaN if a failure was skipped."""
        self._check_worth_asking()
        try:
            answer = self._ask(instance, self.literal(instance))
        except MechanismError as error:
            self._skip(error)
            return math.nan
        if not isinstance(answer, tuple):
            return float(answer)
        return float(as_number(answer.winner if isinstance(answer, Trial) else mean_of(answer)))

    def answer(self, instance: Instance) -> Lottery:
        """The answer alone, to an instance as it is asked. It is empty if a failure was skipped."""
        self._check_worth_asking()
        try:
            try:
                return pairs_of(self.runner(instance))
            except MechanismError as error:
                error.on = self.literal(snap(instance, self.region))
                if error.hung or error.kind == NO_ANSWER:
                    raise
                exact = self._confirm(error.on)  # the code may need Fractions
            floats = dict(zip(exact.instance.positions, instance.positions))
            return tuple((each_facility(floats.__getitem__, z), p) for z, p in exact.lottery)
        except MechanismError as error:
            self._skip(error)
            return ()

    def confirm(self, instance: Instance, maps: int = 0) -> Outcome | None:
        """The outcome on an instance in Fractions, or None if it failed and errors are skipped.

        If floats took part, `maps` says how hard to test the answer. See `rounding_test.py`.
        """
        self._check_limits()
        try:
            return self._confirm(instance, maps)
        except MechanismError as error:
            self._skip(error)
            return None

    def check_repeats(self, instance: Instance, times: int) -> None:
        """Fail if the mechanism does not give the same answer each time."""
        self._check_limits()
        try:
            first = self.runner(literal := self.literal(instance))
        except MechanismError as error:
            if error.hung:
                self._skip(error)
            return  # scoring the instance deals with any other failure
        self.state.early_answers.append((literal, first))
        for _ in range(times - 1):
            self._check_limits()
            self.runner.check_repeats(literal, first)

    def close(self) -> SearchState:
        self.state.calls = self.calls
        self.state.spent = {self.search: self.calls}
        return self.state

    def check_time(self) -> None:
        """For work that makes no calls."""
        if time.monotonic() > self.deadline:
            raise Exhausted

    def _check_limits(self) -> None:
        calls = self.runner.calls
        # One instance can take up to five calls to confirm; the very first is always allowed.
        if calls and (calls + 5 > self.budget or time.monotonic() > self.deadline):
            raise Exhausted
        if not calls & 15:
            self.report(calls)

    def _check_worth_asking(self) -> None:
        self._check_limits()
        if self.state.value == math.inf:
            raise Exhausted

    def report(self, calls: int, _: float = 0.0) -> None:
        """Show progress. The value shown is always this scorer's own best."""
        if self._on_progress:
            self._on_progress(calls, self.state.value)

    def _skip(self, error: MechanismError) -> None:
        if error.kind == NO_ANSWER:  # the mechanism was not asked
            self._repeated(NO_TRIAL)
            return
        if not self.problem.skip_errors and error.kind != "ways":
            raise error
        if error.kind == BEATEN:  # every value of the search would be in doubt
            raise error
        self.state.errors += 1
        self.state.first_error = self.state.first_error or error

    def _score(self, instance: Instance, literal: Instance, margin: float) -> Trial:
        if self.region.on_inexact_end(literal):
            return self._exactly(instance, snap(literal, self.region))
        answer = self._ask(instance, literal)
        if isinstance(answer, Trial):
            return answer
        if isinstance(answer, Narrow) or self.runner.narrowest:
            self._noise = 1 + 1e-4
        self.saw_lottery |= isinstance(answer, tuple)
        trial = measured(self.objective, instance, literal, answer, self._own_optimum)
        if not trial:
            return self._exactly(instance, snap(literal, self.region))
        if trial.value > self.state.value * self.state.shown * self._noise * margin:
            outcome = self._confirm(snap(literal, self.region))
            exact = to_float(outcome.score)
            if not math.isclose(exact, trial.value, rel_tol=1e-7):
                self.runner.check_repeats(literal, answer)
            if self.rough_optimum and trial.value < math.inf:
                self.state.shown = min(1.0, trial.value / self.state.value)
            if outcome is not self.state.best or outcome.doubted:
                exact = self._worth(outcome)
            trial = trial._replace(value=min(exact, trial.value))
        if self.state.value / BETTER <= trial.value <= self.state.value * self._noise:
            self.state.note_tie(trial)
        return trial

    def _ask(self, instance: Instance, literal: Instance) -> Answer | Trial:
        """The answer in floats or, if the mechanism fails on those, a whole trial in Fractions.

        A failure that rounding alone caused is harmless. One that does not come again is not.
        """
        try:
            return self.runner(literal)
        except MechanismError as first:
            error = first
        if error.kind == NO_ANSWER:
            raise error
        error.on = exact = snap(literal, self.region)
        if error.hung:
            raise error
        try:
            self.runner(literal)
        except MechanismError:
            return self._exactly(instance, exact)
        cause = f"{error.cause} (but not when asked again)"
        raise MechanismError(cause, exact, error.trace, repeatable=False, kind=error.kind)

    def _exactly(self, instance: Instance, exact: Instance) -> Trial:
        outcome = self._confirm(exact)
        lottery = tuple((each_facility(rough, z), float(chance)) for z, chance in outcome.lottery)
        return trial_of(instance, self._worth(outcome), lottery, outcome.optimum)

    def _worth(self, outcome: Outcome) -> float:
        """A doubted value may guide a climb while it is no threat to the best."""
        value = to_float(outcome.score * (1 - outcome.tolerance * bool(outcome.divisor)))
        return 1.0 if outcome.doubted and value >= self.state.value else value

    def _confirm(self, instance: Instance, maps: int = 0) -> Outcome:
        literal = self.literal(instance)
        assert self.region.has_size_of(literal), "a search proposed an instance of another size"
        state, best = self.state, self.state.best
        run = run_once(self.runner, literal)
        decision = read_back(self.region.setting, literal, *run)
        outcome = judge(self.objective, literal, decision)
        if decision.tolerance:
            # Only a contender is worth the calls of a test, and few until rounding has been seen
            # or the value would end the search.
            if maps or not best or outcome.score >= best.assured_score * _CONTENDS:
                wary = state.noisy or outcome.score == math.inf
                maps = maps or (THOROUGH if wary else QUICK)
            steady = tested_decision(
                self.runner, literal, *run, self.region.domain, maps, self.budget
            )
            state.noisy |= bool(maps) and steady.doubted
            same = steady.lottery == decision.lottery and steady.tolerance == decision.tolerance
            outcome = replace(outcome, doubted=steady.doubted)
            outcome = outcome if same else judge(self.objective, literal, steady)
        state.offer(outcome, self.calls, self.search)
        return outcome
