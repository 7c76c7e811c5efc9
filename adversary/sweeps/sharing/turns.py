"""One cell's turn at sharing: it tries what it is lent, and makes a result of the worst."""

import time
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from adversary.problem.task import Task
from adversary.result import Result, result_for
from adversary.results.opinions import opinion_on
from adversary.searching import attack
from adversary.sweeps.grid import Grid, Stored
from adversary.sweeps.sharing.log import is_rise
from mechanisms.calling.decision import Decision, check_replays
from mechanisms.calling.rounding_test import THOROUGH
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.instance import Instance
from objectives.outcome import Outcome, Ratio
from searches.portfolio import Plan
from searches.scorer import Problem, Scorer
from searches.warm_starts import WarmStart, beats, try_warm_starts

CLIMB = 1_200  # calls for the search from a lent instance, unless a cell's own budget is less


class Held(NamedTuple):
    """What a cell's best result so far states."""

    value: Ratio
    approached: bool
    limit: Fraction | None


class Loan(NamedTuple):
    """`offers` are instances, each with the number of the cell that lends it."""

    cell: int
    held: Held
    offers: tuple[tuple[int, Instance], ...]
    adapts: bool = True  # instances that the cell does not allow as they are
    climbs: bool = True


def take_up(grid: Grid, loan: Loan) -> Stored:
    """The calls made, the first `failure` if any, and the `result` if it beats the one held.

    A result comes with its `lender`, and with the call at which its value was reached.
    """
    cell = grid.cell(loan.cell)
    turn = _Turn(grid.task(cell), replace(grid.plan, seed=cell.seed), loan)
    return turn.take() | {"calls": turn.calls, "errors": turn.errors, "failure": turn.failure}


def _short_plan(plan: Plan, start: Instance) -> Plan:
    search = "moves" if plan.search == "auto" else plan.search
    budget = min(plan.budget, CLIMB)
    return Plan(
        search, budget, plan.seed, plan.call_timeout, plan.time_limit, pace="fast", starts=[start]
    )


class _Turn:
    def __init__(self, task: Task, plan: Plan, loan: Loan) -> None:
        self.task, self.plan, self.loan = task, plan, loan
        self.problem = Problem(task.mechanism.function, task.objective, task.skip_errors)
        self.calls = self.errors = 0
        self.failure: str | None = None

    def take(self) -> Stored:
        loan, plan = self.loan, self.plan
        with watching(plan.call_timeout):
            tried = try_warm_starts(
                self.problem,
                self.task.region,
                [instance for _, instance in loan.offers],
                loan.held.value,
                plan.budget if loan.adapts else 0,
                time.monotonic() + plan.time_limit,
            )
        self.calls, self.errors = tried.calls, tried.skipped
        self.failure = str(tried.failure) if tried.failure else None
        for rank, lent in enumerate(tried.worse):
            before = self.calls
            climbed = self._climbed(lent) if not rank and self._worth_a_climb(lent) else None
            result = climbed or self._as_it_is(lent.outcome)
            if result and beats(result.outcome, loan.held.value):
                settling = result.log.settling if result.log else None
                rose = is_rise(lent.outcome.distortion, result.distortion)
                return {
                    "lender": loan.offers[lent.place][0],
                    "last_rise": before + settling.last_rise if settling and rose else lent.call,
                    "climbs_since": settling.climbs_since if settling else 0,
                    "result": result.to_json(),
                }
        return {}

    def _worth_a_climb(self, lent: WarmStart) -> bool:
        """A finished witness that only adds last digits is taken as it is, unless near a limit."""
        if self.plan.budget == 1:  # such a search asks for no second opinion
            return False
        held = self.loan.held
        slight = lent.unchanged and not is_rise(held.value, lent.outcome.distortion)
        return self.loan.climbs and (held.approached or not slight)

    def _climbed(self, lent: WarmStart) -> Result | None:
        before = self.calls

        def count(calls: int, _: float) -> None:  # a search that fails leaves no log
            self.calls = before + calls

        try:
            result = attack(self.task, _short_plan(self.plan, lent.outcome.instance), count)
        except (InputError, MechanismError) as error:
            self.failure = self.failure or str(error)
            return None
        if result.interrupted:
            raise KeyboardInterrupt
        assert result.log
        self.calls = before + result.calls
        self.errors += result.log.errors
        kept = result.distortion >= lent.outcome.distortion
        return result if kept and beats(result.outcome, self.loan.held.value) else None

    def _as_it_is(self, found: Outcome) -> Result | None:
        """It is asked again, tested thoroughly if floats took part, and given second opinions."""
        task, held = self.task, self.loan.held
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
        if held.limit and result.distortion < held.limit and not result.outcome.improved:
            # The cell's own estimate of the limit still stands.
            return replace(result, approached=held.approached, limit=held.limit)
        return result
