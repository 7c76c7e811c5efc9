"""Runs one search, or all three on one budget, from the first probe to the finished witness.

The budget is spent in rounds. A round is a few parts, each with its own seed and budget, and the
knowledge of earlier rounds. Parts do not see each other, and are merged in a fixed order, so the
result does not depend on how many processes ran them.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import NamedTuple

from mechanisms.calling.keywords import takes
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.guarding.workers import WorkerDied, Workers
from mechanisms.instance import Instance, in_floats, relocate, sites_of, tidy
from mechanisms.opinions.opinion import CALLS as OPINION_CALLS
from mechanisms.points import each, extent
from objectives.outcome import Ratio
from searches.districts.assembly import suits
from searches.districts.exploring import explore_districts
from searches.knowledge import Knowledge
from searches.moves.explaining import Step, ascend
from searches.probing import probe_afresh, probe_at, unassuming
from searches.region import Region
from searches.schedule import SEARCHES, SLOW_CALL, Allowance, leading_search, rounds
from searches.scorer import Exhausted, Problem, Scorer
from searches.snapping import snap
from searches.starts import RAW_LIMIT, random_instance, scattered
from searches.witness.failures import shrink_failure
from searches.witness.finishing import Witness, finish, vouch

Progress = Callable[[int, float], None]

_OPENING = 200
_FEW_SITES = 12  # the branches of a mechanism that draws can grow exponentially with the sites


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


@dataclass
class Run:
    """The state of a search, and in the end its result."""

    region: Region
    knowledge: Knowledge = field(default_factory=Knowledge)
    witness: Witness | None = None
    path: list[Step] = field(default_factory=list)
    pace: str = "fast"
    ended_by: str = "budget"  # or "time", "interrupt" or "unbounded"


class _Part(NamedTuple):
    search: str
    budget: int
    seed: str
    region: Region
    knowledge: Knowledge
    deadline: float
    one_district: bool


class _Report(NamedTuple):
    knowledge: Knowledge
    interrupted: bool


def suited(problem: Problem, region: Region) -> Region:
    """The region with all that is known of the problem before its first call."""
    roomy = min(
        problem.objective.quick_sites, _FEW_SITES if takes(problem.function, "rng") else math.inf
    )
    return replace(region, frame=region.frame or region.pinned, roomy=int(roomy))


def run_search(
    problem: Problem, region: Region, plan: Plan, progress: Progress | None = None
) -> Run:
    """Search, and return the best so far if interrupted. Raises MechanismError."""
    region = suited(problem, region)
    driver = _Driver(problem, plan, Run(region), progress)
    run = driver.run
    with watching(plan.call_timeout):
        try:
            driver.drive()
        except KeyboardInterrupt:
            if not run.knowledge.best:
                raise
            run.ended_by = "interrupt"
        except WorkerDied:
            raise
        except MechanismError as error:
            raise shrink_failure(problem, region, error) from None
        if not run.knowledge.best:
            assert run.knowledge.first_error
            raise shrink_failure(problem, region, run.knowledge.first_error)
    run.witness = run.witness or Witness(run.knowledge.best)
    _complete_path(run)
    return run


class _Driver:
    def __init__(self, problem: Problem, plan: Plan, run: Run, progress: Progress | None) -> None:
        self.problem, self.plan, self.run, self.progress = problem, plan, run, progress
        self.began = time.monotonic()
        self.end = self.began + plan.time_limit
        self.deadline = self.end - min(1.0, plan.time_limit / 8)
        self.searchable = plan.budget - min(600, plan.budget // 6)
        self.floor: Ratio = 0  # the result must not fall below a given start
        self.probed = 0.0  # a leader above this value has not been probed yet

    def drive(self) -> None:
        run, plan = self.run, self.plan
        self._begin()
        work = partial(_do_part, self.problem, plan.call_timeout, None)
        with Workers(work, plan.jobs) as workers:
            schedule = rounds(
                plan.search,
                run.pace,
                self.searchable,
                run.knowledge,
                suits(run.region, self.problem.objective),
            )
            for number, allowances in enumerate(schedule):
                if run.knowledge.value == math.inf or time.monotonic() > self.deadline:
                    break
                self._do_round(self._parts(number, allowances), workers)
        if time.monotonic() > self.deadline:
            run.ended_by = "time"
        if not run.knowledge.best:
            return
        vouching = 5 if not run.knowledge.best.tolerance else 70 if run.region.domain else 40
        last = plan.budget - min(plan.budget // 8, vouching)
        if run.knowledge.calls + 5 <= last:
            with self._stage("finish", last, self.end - vouching * self._per_call()) as scorer:
                run.witness = finish(scorer, Random(f"{plan.seed}/finish"), self.floor)
        witness = run.witness or Witness(run.knowledge.best)
        with self._stage("finish", plan.budget - OPINION_CALLS, math.inf) as scorer:
            run.witness = vouch(scorer, witness, run.knowledge)
        if run.knowledge.value == math.inf:
            run.ended_by = "unbounded"

    def _per_call(self) -> float:
        return (time.monotonic() - self.began) / self.run.knowledge.calls

    @contextlib.contextmanager
    def _stage(self, name: str, upto: float, deadline: float) -> Iterator[Scorer]:
        """A scorer in this process, good until the search as a whole has made `upto` calls."""
        run = self.run
        scorer = Scorer(
            self.problem,
            run.region,
            int(upto) - run.knowledge.calls,
            search=name,
            deadline=deadline,
            knowledge=run.knowledge.inherit(),
            on_progress=self._report,
        )
        try:
            yield scorer
        except Exhausted:
            pass
        finally:
            found_by, before = run.knowledge.found_by, run.knowledge.value
            run.knowledge.absorb(scorer.close())
            if name == "finish" and run.knowledge.value < before * 1.001:  # only the last digits
                run.knowledge.found_by = found_by
            run.region = scorer.region

    def _begin(self) -> None:
        run, plan, rng = self.run, self.plan, Random(f"{self.plan.seed}/begin")
        region, starts = run.region, list(plan.starts)
        if plan.explain and not starts:
            runs = 0 if region.agents <= min(RAW_LIMIT, region.roomy) else 4
            starts = [_coarse(scattered(rng, region, *region.home, runs), region)]
        with self._stage("start" if starts else "probes", plan.budget, math.inf) as scorer:
            for start in starts or [snap(random_instance(rng, region), region)]:
                scorer.confirm(start)
        if starts and run.knowledge.best:
            self.floor = run.knowledge.best.distortion
        upto = run.knowledge.calls + (self.searchable - run.knowledge.calls) // 2
        if upto < run.knowledge.calls + 5:
            return
        if not starts and not region.setting.is_papers and leading_search(plan.search) == "moves":
            # Most of these worst cases are a few moves from a start, which is less than probing.
            with self._stage("moves", min(_OPENING, upto // 3), self.deadline) as scorer:
                SEARCHES["moves"].run(scorer, Random(f"{plan.seed}/opening"))
        with self._stage("probes", upto, self.deadline) as scorer:
            for start in starts[:12]:
                rough = scorer.region.admit(in_floats(start), refit=False)
                scorer.knowledge.keep(scorer.score(rough))
            probe_afresh(scorer, rng)
            if starts:
                probe_at(scorer, rng, in_floats(starts[0]))
        # Finishing takes a few hundred calls, or as many as an eighth of the time allows.
        self.deadline = self.end - min(1 + 300 * self._per_call(), plan.time_limit / 8)
        run.pace = plan.pace or ("slow" if scorer.runner.quickest > SLOW_CALL else "fast")
        if starts and (plan.explain or leading_search(plan.search) == "moves"):
            with self._stage("moves", upto, self.deadline) as scorer:
                ascend(scorer, rng, starts[0], run.path)

    def _parts(self, number: int, allowances: list[Allowance]) -> list[_Part]:
        run = self.run
        return [
            _Part(
                allowance.search,
                allowance.calls,
                f"{self.plan.seed}/{number}/{i}",
                unassuming(run.region) if allowance.unassuming else run.region,
                run.knowledge.inherit(),
                self.deadline,
                allowance.one_district,
            )
            for i, allowance in enumerate(allowances)
        ]

    def _do_round(self, parts: list[_Part], workers: Workers[_Part, _Report]) -> None:
        run = self.run
        if self.plan.jobs == 1:
            for part in parts:
                self._absorb(
                    part, _do_part(self.problem, self.plan.call_timeout, self._report, part)
                )
        else:
            done: dict[str, _Report | Exception] = {}
            try:
                done.update((part.seed, report) for part, report in workers.run(parts))
            except KeyboardInterrupt:
                done.update((part.seed, report) for part, report in workers.interrupt())
                for report in done.values():
                    if isinstance(report, _Report):
                        run.knowledge.absorb(report.knowledge)
                raise
            for part in parts:
                self._absorb(part, done[part.seed])
        leader = run.knowledge.elite[0] if run.knowledge.elite else None
        if leader and leader.value > self.probed and run.knowledge.calls + 30 < self.searchable:
            self.probed = leader.value * 1.001
            with self._stage("probes", self.searchable, self.deadline) as scorer:
                probe_at(scorer, Random(parts[0].seed), leader.instance)

    def _absorb(self, part: _Part, report: _Report | Exception) -> None:
        if isinstance(report, Exception):
            raise report
        self.run.knowledge.absorb(report.knowledge)
        self._report(0, 0.0)
        if report.interrupted:
            raise KeyboardInterrupt

    def _report(self, calls: int, value: float) -> None:
        if self.progress:
            knowledge = self.run.knowledge
            self.progress(knowledge.calls + calls, max(value, knowledge.value))


def _do_part(problem: Problem, timeout: float, progress: Progress | None, part: _Part) -> _Report:
    scorer = Scorer(
        problem,
        part.region,
        part.budget,
        search=part.search,
        deadline=part.deadline,
        knowledge=part.knowledge,
        on_progress=progress,
    )
    interrupted = False
    try:
        if time.monotonic() < part.deadline:
            with watching(timeout):
                search = explore_districts if part.one_district else SEARCHES[part.search].run
                search(scorer, Random(part.seed))
    except Exhausted:
        pass
    except KeyboardInterrupt:
        interrupted = True
    return _Report(scorer.close(), interrupted)


def _coarse(instance: Instance, region: Region) -> Instance:
    """A random instance in two-digit numbers, which a reader can follow."""
    span = region.setting.geometry.span
    low, high = region.domain or ((span[0], span[1] * 24 / 25) if span else (0, 24))
    first, spread = extent(sites_of(instance))
    steps = relocate(instance, lambda x: each(round, (x - first) / (spread or 1) * 24))
    return tidy(relocate(steps, lambda step: step * Fraction(high - low, 24) + low), sort=True)


def _complete_path(run: Run) -> None:
    """Say how the explained climb's end leads to the witness."""
    assert run.witness
    final = run.witness.outcome
    if run.path and final.whole != run.path[-1].outcome.whole:
        if final.distortion > run.path[-1].outcome.distortion:
            move = f"jump to the best of the other climbs (found by {run.knowledge.found_by})"
        else:
            move = "simplify, keeping the distortion"
        run.path.append(Step(move, "", final))
