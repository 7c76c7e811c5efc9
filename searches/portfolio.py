"""Runs one search, or all three on one budget, from the first probe to the finished witness.

The budget is spent in rounds. A round is a few subsearches, each with its own seed and budget, and
the state that earlier rounds left. They do not see each other, and are merged in a fixed order, so
the result does not depend on how many processes ran them.
"""

import contextlib
import gc
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from random import Random

from mechanisms.calling.keywords import takes
from mechanisms.digits import shown
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.shared_context import SharedContext
from mechanisms.guarding.watchdog import interruptible, watching
from mechanisms.guarding.workers import WorkerDied, Workers
from mechanisms.instance import Instance, in_floats, relocate, sites_of, tidy
from mechanisms.opinions.opinion import CALLS as OPINION_CALLS
from mechanisms.points import each, extent
from mechanisms.setting import PAPER
from objectives.outcome import Ratio
from searches.cost_probes import with_costs_probed
from searches.metrics.searching import finish_metric
from searches.metrics.survey import Survey, profiles_to_survey, survey
from searches.moves.explaining import ClimbStep, ascend
from searches.orders import search_orders
from searches.probing import probe_afresh, probe_at, unassuming
from searches.region import Region
from searches.schedule import (
    SEARCHES,
    SLOW_CALL,
    Allowance,
    cap_for,
    further_rounds,
    leading_search,
    rounds,
    survey_calls,
)
from searches.scorer import Exhausted, Problem, Scorer
from searches.search_state import SearchState
from searches.settling import Settling, fewest_restarts, settling_of
from searches.shares import Shares
from searches.snapping import snap
from searches.starts import RAW_LIMIT, random_instance, scattered
from searches.subsearches import Progress as Progress
from searches.subsearches import Subsearch, SubsearchReport, do_subsearch
from searches.units import in_own_unit
from searches.vertices.spatial import suits_orders
from searches.witness.failures import shrink_failure
from searches.witness.finishing import Witness, finish, vouch

_OPENING = 200
_FINISHING = 600
_COSTLY = 2_000  # agents times candidates. From here, a search with no budget stops once settled
_COSTLY_IN_A_METRIC = 400
_FEW_SITES = 12  # the branches of a mechanism that draws can grow exponentially with the sites
_MOST_POINTS = 60
_WORTH_A_BUDGET = 2_000_000  # profiles, which a quick rule goes through in minutes


@dataclass(frozen=True)
class Plan:
    search: str
    budget: int
    seed: int
    call_timeout: float
    time_limit: float = math.inf
    jobs: int = 1
    pace: str | None = None  # a key of SHARES; measured if None
    starts: Sequence[Instance] = ()  # exact instances to try first
    explain: bool = False
    cap: int = 0  # an unsettled search goes on beyond its budget, up to this many calls


@dataclass
class SearchRun:
    """The state of a search, and in the end its result."""

    region: Region
    budget: int  # the plan's, or its cap once the search has gone on
    state: SearchState = field(default_factory=SearchState)
    witness: Witness | None = None
    path: list[ClimbStep] = field(default_factory=list)
    pace: str = "fast"
    ended_by: str = "budget"  # or "settled", "surveyed", "time", "interrupt" or "unbounded"
    survey: Survey | None = None
    unsurveyed: str = ""  # why the profiles, though few, give no supremum

    @property
    def settling(self) -> Settling:
        return settling_of(self.state, self.region.agents, fewest_restarts(self.region))


def suited(problem: Problem, region: Region) -> Region:
    """The region with all that is known of the problem before its first call."""
    most_sites = min(
        problem.objective.quick_sites, _FEW_SITES if takes(problem.function, "rng") else math.inf
    )
    if region.setting.geometry.opaque:  # a table grows with the square of its points
        most_sites = min(most_sites, _MOST_POINTS)
    frame = region.frame or region.pinned or region.setting.measure.additive
    return replace(region, frame=frame, most_sites=int(most_sites))


@SharedContext
@contextlib.contextmanager
def _fewer_full_collections() -> Iterator[None]:
    """A search remembers many instances and makes no cycles, so walking them all is wasted.

    Young objects are collected as often as before, and with them what the user's code drops.
    """
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, 10 * old)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, old)


def run_search(
    problem: Problem, region: Region, plan: Plan, progress: Progress | None = None
) -> SearchRun:
    """Search, and return the best so far if interrupted. Raises MechanismError."""
    with watching(plan.call_timeout), _fewer_full_collections:
        problem, region = in_own_unit(problem, suited(problem, region))
        run, plan = SearchRun(region, plan.budget), replace(plan, cap=cap_for(region, plan.cap))
        if region.setting.geometry.opaque:  # DE and Optuna move coordinates, and add nothing here
            plan = replace(plan, search=leading_search(plan.search))
        driver = _Driver(problem, plan, run, progress)
        try:
            with interruptible():
                driver.drive()
        except KeyboardInterrupt:
            if not run.state.best:
                raise
            run.ended_by = "interrupt"
        except WorkerDied:
            raise
        except MechanismError as error:
            raise shrink_failure(problem, region, error) from None
        if not run.state.best:
            if not run.state.first_error:
                raise InputError(
                    "no feasible answer was found on any instance that was tried; check the "
                    "feasible function, allow more candidates, or give an instance that has one "
                    "with --start"
                )
            raise shrink_failure(problem, region, run.state.first_error)
    run.witness = run.witness or Witness(run.state.best)
    _complete_path(run)
    return run


class _Driver:
    def __init__(
        self, problem: Problem, plan: Plan, run: SearchRun, progress: Progress | None
    ) -> None:
        self.problem, self.plan, self.run, self.progress = problem, plan, run, progress
        self.began = time.monotonic()
        self.end = self.began + plan.time_limit
        self.deadline = self.end - min(1.0, plan.time_limit / 8)
        self.searchable = plan.budget - min(_FINISHING, plan.budget // 6)
        self.shares = Shares.of(run.region, problem.objective)
        self.floor: Ratio = 0  # the result must not fall below a given start
        self.probed = 0.0  # a leader above this value has not been probed yet
        self.rounds = 0

    def drive(self) -> None:
        run = self.run
        self._begin()
        if not (surveyed := self._survey()):
            self._search(chain(self._within_budget(), self._beyond_budget()))
        if not run.state.best:
            return
        agreed = run.settling.settled and not surveyed
        self._finish()
        # Finishing can lift the best above where the restarts agreed.
        if agreed and time.monotonic() <= self.deadline and self._search(self._beyond_budget()):
            self._finish()
        if surveyed and run.witness and surveyed.is_met_by(run.witness.outcome):
            run.survey, run.ended_by = surveyed, "surveyed"
        elif surveyed:
            bound = shown(surveyed.supremum)
            run.unsurveyed = f"their programs give {bound}, which this instance does not bear out"
        if run.state.value == math.inf:
            run.ended_by = "unbounded"

    def _survey(self) -> Survey | None:
        """Go through every profile, if they fit the budget, or for a quick mechanism its cap."""
        run, plan = self.run, self.plan
        profiles = profiles_to_survey(self.problem, run.region) if plan.search == "moves" else 0
        room = max(plan.budget, plan.cap // 2 if run.pace == "fast" else 0)
        if not (calls := survey_calls(profiles, room - run.state.calls)):
            if 0 < profiles <= _WORTH_A_BUDGET:
                budget = profiles + run.state.calls + 2 * _FINISHING
                run.unsurveyed = f"the {profiles:,} of them need a budget of {budget:,}"
            return None
        upto, finishing, found = run.state.calls + sum(calls), _FINISHING * bool(plan.cap), None
        run.budget = max(plan.budget, upto + finishing)
        if climbs := calls[0]:
            with self._stage("moves", run.state.calls + climbs, self.deadline) as scorer:
                SEARCHES["moves"].run(scorer, Random(f"{plan.seed}/before the survey"))
        with self._stage("survey", upto, self.deadline) as scorer:
            found = survey(scorer)
        if isinstance(found, Survey):
            return found
        spent = "time" if time.monotonic() > self.deadline else "calls"
        run.unsurveyed = found or f"the {spent} ran out before all were gone through"
        run.budget = max(plan.budget, run.state.calls + finishing)  # for the rounds that follow
        return None

    def _search(self, schedule: Iterator[list[Allowance]]) -> bool:
        """Do these rounds, and say whether there was any."""
        run, before = self.run, self.rounds
        work = partial(do_subsearch, self.problem, self.plan.call_timeout, None)
        with Workers(work, self.plan.jobs) as workers:
            for allowances in schedule:
                if run.state.value == math.inf or time.monotonic() > self.deadline:
                    break
                run.witness = None
                self._do_round(self._subsearches(allowances), workers)
                self.rounds += 1
        if time.monotonic() > self.deadline:
            run.ended_by = "time"
        return self.rounds > before

    def _finish(self) -> None:
        run, plan = self.run, self.plan
        assert run.state.best
        vouching = 5 if not run.state.best.tolerance else 80 if run.region.domain else 50
        budget = max(plan.budget, min(run.budget, run.state.calls + _FINISHING))
        last = budget - min(budget // 8, vouching)
        if run.state.calls + 5 <= last:
            with self._stage("finish", last, self.end - vouching * self._per_call()) as scorer:
                finishing = finish_metric if run.region.setting.geometry.opaque else finish
                run.witness = finishing(scorer, Random(f"{plan.seed}/finish"), self.floor)
        witness = run.witness or Witness(run.state.best)
        opinions = OPINION_CALLS * (1 + bool(witness.rounded))
        with self._stage("finish", budget - opinions, math.inf) as scorer:
            run.witness = vouch(scorer, witness, run.state)

    def _within_budget(self) -> Iterator[list[Allowance]]:
        run, plan = self.run, self.plan
        setting = run.region.setting
        least = _COSTLY_IN_A_METRIC if setting.geometry.opaque else _COSTLY
        costly = run.region.agents * (setting.candidates or 0) >= least
        for allowances in rounds(plan.search, run.pace, self.searchable, run.state, self.shares):
            yield allowances
            if plan.cap and costly and run.settling.settled:
                run.ended_by = "settled"
                return

    def _beyond_budget(self) -> Iterator[list[Allowance]]:
        run, plan = self.run, self.plan
        if leading_search(plan.search) != "moves":  # the others cannot settle alone
            return
        total = plan.cap - _FINISHING
        for allowances in further_rounds(plan.search, run.pace, total, run.state, self.shares):
            if not run.state.best or run.settling.settled:
                return
            if time.monotonic() <= self.deadline:
                run.budget, self.searchable = plan.cap, total
            yield allowances
            run.ended_by = "settled" if run.settling.settled else "budget"

    def _per_call(self) -> float:
        return (time.monotonic() - self.began) / max(1, self.run.state.calls)

    @contextlib.contextmanager
    def _stage(self, name: str, upto: float, deadline: float) -> Iterator[Scorer]:
        """A scorer in this process, good until the search as a whole has made `upto` calls."""
        run = self.run
        scorer = Scorer(
            self.problem,
            run.region,
            int(upto) - run.state.calls,
            search=name,
            deadline=deadline,
            state=run.state.inherit(),
            on_progress=self._report,
        )
        try:
            yield scorer
        except Exhausted:
            pass
        finally:
            found_by, before = run.state.found_by, run.state.value
            run.state.absorb(scorer.close())
            if name == "finish" and run.state.value < before * 1.001:  # only the last digits
                run.state.found_by = found_by
            run.region = scorer.region

    def _begin(self) -> None:
        run, plan, rng = self.run, self.plan, Random(f"{self.plan.seed}/begin")
        run.region = with_costs_probed(self.problem.objective, run.region, rng)
        region, starts = run.region, list(plan.starts)
        if plan.explain and not starts:
            clusters = 0 if region.agents <= min(RAW_LIMIT, region.most_sites) else 4
            starts = [_coarse(scattered(rng, region, *region.home, clusters), region)]
        with self._stage("start" if starts else "probes", plan.budget, math.inf) as scorer:
            for start in starts or [snap(random_instance(rng, region), region)]:
                scorer.confirm(start)
        if starts and run.state.best:
            self.floor = run.state.best.score
        upto = run.state.calls + (self.searchable - run.state.calls) // 2
        if upto < run.state.calls + 5:
            return
        if not starts and not region.setting.is_papers and leading_search(plan.search) == "moves":
            # Most of these worst cases are a few moves from a start, which is less than probing.
            with self._stage("moves", min(_OPENING, upto // 3), self.deadline) as scorer:
                opening = (
                    search_orders if suits_orders(self.problem.objective) else SEARCHES["moves"].run
                )
                opening(scorer, Random(f"{plan.seed}/opening"))
        with self._stage("probes", upto, self.deadline) as scorer:
            for start in starts[:12]:
                rough = scorer.region.admit(in_floats(start), refit=False)
                scorer.state.keep(scorer.score(rough))
            probe_afresh(scorer, rng)
            if starts:
                probe_at(scorer, rng, in_floats(starts[0]))
        # Finishing takes a few hundred calls, or as many as an eighth of the time allows.
        self.deadline = self.end - min(1 + 300 * self._per_call(), plan.time_limit / 8)
        run.pace = plan.pace or ("slow" if scorer.runner.quickest > SLOW_CALL else "fast")
        movable = starts and not region.setting.geometry.opaque
        if movable and (plan.explain or leading_search(plan.search) == "moves"):
            with self._stage("moves", upto, self.deadline) as scorer:
                ascend(scorer, rng, starts[0], run.path)

    def _subsearches(self, allowances: list[Allowance]) -> list[Subsearch]:
        run = self.run
        region = replace(run.region, setting=PAPER)
        return [
            Subsearch(
                allowance,
                f"{self.plan.seed}/{self.rounds}/{i}",
                unassuming(region) if allowance.unassuming else region,
                SearchState(noisy=run.state.noisy) if allowance.afresh else run.state.inherit(),
                self.deadline,
            )
            for i, allowance in enumerate(allowances)
        ]

    def _do_round(
        self, subsearches: list[Subsearch], workers: Workers[Subsearch, SubsearchReport]
    ) -> None:
        run = self.run
        if self.plan.jobs == 1:
            work = partial(do_subsearch, self.problem, self.plan.call_timeout, self._report)
            for subsearch in subsearches:
                self._absorb(work(subsearch))
        else:
            done: dict[str, SubsearchReport | Exception] = {}
            try:
                done.update(
                    (subsearch.seed, report) for subsearch, report in workers.run(subsearches)
                )
            except KeyboardInterrupt:
                done.update((subsearch.seed, report) for subsearch, report in workers.interrupt())
                for report in done.values():
                    if isinstance(report, SubsearchReport):
                        run.state.absorb(report.state)
                raise
            for subsearch in subsearches:
                self._absorb(done[subsearch.seed])
        leader = run.state.elite[0] if run.state.elite else None
        if leader and leader.value > self.probed and run.state.calls + 30 < self.searchable:
            self.probed = leader.value * 1.001
            with self._stage("probes", self.searchable, self.deadline) as scorer:
                probe_at(scorer, Random(subsearches[0].seed), leader.instance)

    def _absorb(self, report: SubsearchReport | Exception) -> None:
        if isinstance(report, Exception):
            raise report
        self.run.state.absorb(report.state)
        self._report(0, 0.0)
        if report.interrupted:
            raise KeyboardInterrupt

    def _report(self, calls: int, value: float) -> None:
        if self.progress:
            state, measure = self.run.state, self.run.region.setting.measure
            best = measure.distortion(max(value, state.value))
            self.progress(state.calls + calls, max(0.0, best))


def _coarse(instance: Instance, region: Region) -> Instance:
    """A random instance in two-digit numbers, which a reader can follow."""
    span = region.setting.geometry.span
    low, high = region.domain or ((span[0], span[1] * 24 / 25) if span else (0, 24))
    first, spread = extent(sites_of(instance))
    steps = relocate(instance, lambda x: each(round, (x - first) / (spread or 1) * 24))
    return tidy(relocate(steps, lambda step: step * Fraction(high - low, 24) + low), sort=True)


def _complete_path(run: SearchRun) -> None:
    """Say how the explained climb's end leads to the witness."""
    assert run.witness
    final = run.witness.outcome
    if run.path and final.instance != run.path[-1].outcome.instance:
        if final.score > run.path[-1].outcome.score:
            move = f"jump to the best of the other climbs (found by {run.state.found_by})"
        else:
            move = "simplify, keeping the distortion"
        run.path.append(ClimbStep(move, "", final))
