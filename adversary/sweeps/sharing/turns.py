"""One cell's turn at sharing, which runs in a worker.

The cell tries its neighbours' witnesses as warm starts. If one beats the cell's best, a short
search climbs from it, and the outcome becomes a full result with its second opinions.
"""

import time
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from adversary.problem.task import Task
from adversary.result import Result, result_for
from adversary.results.opinions import opinion_on
from adversary.searching import search_task
from adversary.sweeps.grid import Grid
from adversary.sweeps.sharing.carrying import carry
from adversary.sweeps.sharing.log import is_rise
from adversary.sweeps.stored import Stored
from mechanisms.calling.decision import Decision, check_replays
from mechanisms.calling.rounding_test import THOROUGH
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.instance import Instance
from objectives.outcome import Outcome, Ratio
from searches.portfolio import Plan
from searches.scorer import Problem, Scorer
from searches.warm_starts import WarmStart, beats, try_warm_starts

_CLIMB_BUDGET = 1_200  # calls for the search from a warm start, unless a cell's own budget is less


class CellBest(NamedTuple):
    """What a cell's best result so far states."""

    instance: Instance
    score: Ratio
    approached: bool
    limit: Fraction | None


class SharedWitness(NamedTuple):
    source: int  # the number of the cell that it comes from
    instance: Instance


class Turn(NamedTuple):
    """The witnesses that one cell is to try in one round."""

    cell: int
    best: CellBest
    witnesses: tuple[SharedWitness, ...]
    adapts: bool  # whether a witness that the cell does not allow is made to fit
    climbs: bool


def take_turn(grid: Grid, turn: Turn) -> Stored:
    """The turn's `calls`, `errors` and first `failure`, and a `result` if one beats the cell.

    A result comes with the number of the cell whose witness led to it, under the key `lender`, and
    with `last_rise`, the call of this turn at which its value was reached.
    """
    cell = grid.cell(turn.cell)
    task = grid.task(cell)
    witnesses = tuple(
        SharedWitness(source, carried)
        for source, instance in turn.witnesses
        if (carried := carry(instance, grid.cell(source).setting.geometry, task.region))
    )
    turn = turn._replace(witnesses=witnesses)
    runner = _TurnRunner(task, replace(grid.plan, seed=cell.seed), turn)
    gain = runner.run()
    return gain | {"calls": runner.calls, "errors": runner.errors, "failure": runner.failure}


def _short_plan(plan: Plan, start: Instance) -> Plan:
    search = "moves" if plan.search == "auto" else plan.search
    budget = min(plan.budget, _CLIMB_BUDGET)
    return Plan(
        search, budget, plan.seed, plan.call_timeout, plan.time_limit, pace="fast", starts=[start]
    )


class _TurnRunner:
    """It counts the calls and errors of all of a turn's steps, also of those that fail."""

    def __init__(self, task: Task, plan: Plan, turn: Turn) -> None:
        self.task, self.plan, self.turn = task, plan, turn
        self.problem = Problem(task.mechanism.function, task.objective, task.skip_errors)
        self.calls = self.errors = 0
        self.failure: str | None = None

    def run(self) -> Stored:
        """Only the worst warm start gets a climb. The others stand in if its result fails."""
        turn, plan = self.turn, self.plan
        with watching(plan.call_timeout):
            tried = try_warm_starts(
                self.problem,
                self.task.region,
                [witness.instance for witness in turn.witnesses],
                turn.best.score,
                plan.budget if turn.adapts else 0,
                time.monotonic() + plan.time_limit,
            )
        self.calls, self.errors = tried.calls, tried.skipped
        self.failure = str(tried.failure) if tried.failure else None
        for rank, start in enumerate(tried.worse):
            before = self.calls
            climbed = self._climb_from(start) if not rank and self._worth_a_climb(start) else None
            result = climbed or self._confirm(start.outcome)
            if result and beats(result.outcome, turn.best.score):
                settling = result.log.settling if result.log else None
                rose = is_rise(start.outcome.score, result.outcome.score)
                return {
                    "lender": turn.witnesses[start.place].source,
                    "last_rise": before + settling.last_rise if settling and rose else start.call,
                    "climbs_since": settling.climbs_since if settling else 0,
                    "result": result.to_json(),
                }
        return {}

    def _worth_a_climb(self, start: WarmStart) -> bool:
        """A finished witness that only adds last digits is taken as it is, unless near a limit."""
        if self.plan.budget == 1:  # such a search asks for no second opinion
            return False
        best = self.turn.best
        slight = start.unchanged and not is_rise(best.score, start.outcome.score)
        return self.turn.climbs and (best.approached or not slight)

    def _climb_from(self, start: WarmStart) -> Result | None:
        before = self.calls

        def count(calls: int, _: float) -> None:  # a search that fails leaves no log
            self.calls = before + calls

        try:
            result = search_task(self.task, _short_plan(self.plan, start.outcome.instance), count)
        except (InputError, MechanismError) as error:
            self.failure = self.failure or str(error)
            return None
        if result.interrupted:
            raise KeyboardInterrupt
        assert result.log
        self.calls = before + result.calls
        self.errors += result.log.errors
        kept = result.distortion >= start.outcome.distortion
        return result if kept and beats(result.outcome, self.turn.best.score) else None

    def _confirm(self, found: Outcome) -> Result | None:
        """The result of a warm start as it is, without a climb.

        The mechanism must repeat its answer, and pass the thorough test if floats took part.
        """
        task, best = self.task, self.turn.best
        scorer = Scorer(self.problem, task.region, self.plan.budget + 10 * THOROUGH)
        try:
            with watching(self.plan.call_timeout):
                check_replays(
                    scorer.runner, found.instance, Decision(found.lottery, found.tolerance)
                )
                outcome = scorer.confirm(found.instance, THOROUGH) if found.tolerance else found
                if not outcome:
                    return None
                opinion = opinion_on(task.judged, outcome)
                self.calls += opinion.calls
                result = result_for(
                    task.judged,
                    task.objective,
                    outcome,
                    opinion,
                    claim=task.claim,
                    domain=task.region.domain,
                )
        except (InputError, MechanismError) as error:
            self.failure = self.failure or str(error)
            return None
        finally:
            self.calls += scorer.calls
        if best.limit and result.distortion < best.limit and not result.outcome.improved:
            # The cell's own estimate of the limit still stands.
            return replace(result, approached=best.approached, limit=best.limit)
        return result
