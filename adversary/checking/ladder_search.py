"""The searches of a check: each ladder, further looks at its sizes, and the attack on a claim."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from random import Random

from adversary.checking.branching import branches_at, too_many_branches
from adversary.checking.findings import ClaimAttack
from adversary.checking.ladder import (
    Rung,
    Size,
    in_order,
    paper_values,
    size_label,
    sizes_at,
    try_to_prove,
)
from adversary.checking.report import Checkup
from adversary.checking.retries import ROUNDS, Key, Visit, visits
from adversary.problem.surd import Surd
from adversary.problem.task import Task
from adversary.proving import Withdrawn
from adversary.result import Result
from adversary.searching import attack
from mechanisms.calling.chance.branches import MOST_BRANCHES
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.guarding.workers import WorkerDied, in_any_order
from mechanisms.instance import Instance
from mechanisms.two_step import TwoStep
from objectives.custom import BEATEN
from searches.portfolio import Plan
from searches.scorer import Problem
from searches.warm_starts import search_from

_FINISHING = 0.75  # of a search's budget, to simplify and vouch for a borrowed witness
_GUARD_BUDGET = 200  # for holding a proof against the code with float parameters
_SLOW_BRANCHES = 300  # where the standard flat ladder ends: an exact run may take seconds
_QUICK_BRANCHES = 25  # beyond this many on one instance, a size gets fewer calls


class OutOfTime(Exception):
    pass


@dataclass
class Climb:
    """`ladder` is cut short where a random mechanism has too many branches."""

    task: Task  # as it was asked for
    courses: dict[str, Task]
    ladder: list[Size]
    plan: Plan
    deadline: float
    branches: dict[Size, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.mechanism, self.skip_errors = self.task.mechanism, self.task.skip_errors
        self.domain, self.papers = self.task.region.domain, self.mechanism.setting.is_papers

    def time_left(self) -> float:
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left

    def count_branches(self, report: Checkup, standard: bool) -> None:
        for size in self.ladder:
            self.time_left()
            count = branches_at(self.task, size)
            if count is None and size != self.ladder[0]:
                self._end_ladder(report, size)
                return
            self.branches[size] = count or 1
            slow = self.branches[size] > _SLOW_BRANCHES and len(self.branches) > 3
            if slow and standard and self.mechanism.setting.flat:
                self._end_ladder(report, size)
                report.most_branches = _SLOW_BRANCHES
                return

    def _end_ladder(self, report: Checkup, size: Size) -> None:
        self.ladder = self.ladder[: self.ladder.index(size)]
        report.out_of_reach = size_label(size, self.mechanism.setting.flat)
        report.most_branches = MOST_BRANCHES

    def afforded(self, size: Size) -> float:
        """The share of its calls that a size gets, where each has many branches.

        Code that draws lists its options anew on every branch, so the work is their square.
        """
        return min(1.0, _QUICK_BRANCHES / self.branches.get(size, 1)) ** 2

    def _searched(self, size: Size) -> float:
        """The same for a search, which spends most calls on few sites, with fewer branches."""
        return min(1.0, max(0.1, 2 * _QUICK_BRANCHES / self.branches.get(size, 1)))

    def _budget(self, size: Size, effort: float) -> int:
        return math.ceil(effort * self.plan.budget * self._searched(size))

    def search(
        self,
        course: str,
        size: Size,
        effort: float = 1,
        claim: Surd | None = None,
        starts: Sequence[Instance] = (),
    ) -> Result:
        budget = self._budget(size, effort)
        plan = replace(self.plan, budget=budget, time_limit=self.time_left(), starts=starts)
        task = self.courses[course]
        region = replace(task.region, sizes=sizes_at(size))
        found = attack(replace(task, region=region, claim=claim), plan)
        if found.interrupted:
            raise KeyboardInterrupt
        return found

    def rung(self, task: tuple[Size, str]) -> Rung:
        size, objective = task
        found = self.search(objective, size)
        if not self.papers:
            return Rung(size, found, None, "", ())
        proof: Result | str = "a confined domain"
        rung = Rung(size, found, None, "", paper_values(objective, size))
        if not self.domain:
            measure = self.courses[objective].objective
            guard = replace(self.plan, search="moves", budget=_GUARD_BUDGET)
            try:
                with watching(self.plan.call_timeout):
                    proof = try_to_prove(self.mechanism, measure, size, guard)
            except Withdrawn as error:
                return replace(rung, withdrawn=error.value, beaten_by=error.found.distortion)
            except MechanismError:
                if not self.skip_errors:
                    raise
                proof = "a rule that fails on some districts"
        if isinstance(proof, str):
            return replace(rung, why_no_proof=proof)
        if found.outcome.assured > proof.distortion:
            return replace(rung, withdrawn=proof.distortion, beaten_by=found.distortion)
        return replace(rung, proof=proof)

    def climb_ladder(
        self, report: Checkup, jobs: int, progress: Callable[[int, int], None] | None
    ) -> None:
        tasks = [(size, name) for size in self.ladder for name in self.courses]
        done: dict[tuple[Size, str], Rung | Exception] = {}
        try:
            with in_any_order(self.rung, tasks, jobs) as answers:
                for task, answer in answers:
                    done[task] = answer
                    if isinstance(answer, Exception) and not self._passes_over(answer, task[0]):
                        raise answer
                    if progress:
                        progress(len(done), len(tasks))
        finally:
            beyond = (size for size, name in tasks if too_many_branches(done.get((size, name))))
            if (end := next(beyond, self.ladder[0])) != self.ladder[0]:
                self._end_ladder(report, end)
                tasks = [task for task in tasks if task[0] in self.ladder]
            for task in tasks:
                if isinstance(rung := done.get(task), Rung):
                    report.ladder.setdefault(task[1], []).append(rung)
                    report.note_doubts([rung.found])
                    report.errors += rung.found.log.errors if rung.found.log else 0
                elif isinstance(rung, MechanismError):
                    report.errors += 1
            if self.papers:
                self._note_model(report)
        if not report.ladder:
            raise next(error for error in done.values() if isinstance(error, Exception))

    def revisit_ladder(self, report: Checkup, jobs: int) -> None:
        rungs = {(r.size, name): r for name, ladder in report.ladder.items() for r in ladder}
        changed = list(rungs)
        for number in range(ROUNDS if len(self.ladder) > 1 else 1):
            planned, better = visits(rungs, changed, number), {}
            if not planned:
                return
            with in_any_order(partial(self._revisit, rungs), planned, jobs) as answers:
                for visit, answer in answers:
                    if isinstance(answer, Result):
                        report.note_doubts([answer])
                        better[visit.key] = replace(rungs[visit.key], found=answer)
                    elif answer and not self._passes_over(answer, visit.key[0]):
                        raise answer
            rungs |= better
            changed = [key for key in rungs if key in better]
            for name, ladder in report.ladder.items():
                ladder[:] = [rungs[rung.size, name] for rung in ladder]

    def _revisit(self, rungs: dict[Key, Rung], visit: Visit) -> Result | None:
        """A higher value than the rung has, if one is found."""
        (size, course), own = visit.key, rungs[visit.key].found.outcome
        task, rng = self.courses[course], Random(f"{self.plan.seed}/{visit.key}/{visit.round}")
        problem = Problem(task.mechanism.function, task.objective, self.skip_errors)
        region, calls = replace(task.region, sizes=sizes_at(size)), self._budget(size, visit.share)
        others = visit.others[: math.ceil(len(visit.others) * self._searched(size))]
        self.time_left()
        with watching(self.plan.call_timeout):
            worse = search_from(problem, region, own, others, calls, rng, self.deadline)
        found = worse and self.search(course, size, _FINISHING, starts=[worse.instance])
        return found if found and found.outcome.assured > own.distortion else None

    def _passes_over(self, error: Exception, size: Size) -> bool:
        if too_many_branches(error) and size != self.ladder[0]:
            return True
        skippable = isinstance(error, MechanismError) and not isinstance(error, WorkerDied)
        beaten = isinstance(error, MechanismError) and error.kind == BEATEN
        return self.skip_errors and skippable and not beaten

    def _note_model(self, report: Checkup) -> None:
        if not isinstance(self.mechanism.function, TwoStep):
            report.outside_model.append("a plain function may see across districts")
        rungs = [rung for rungs in report.ladder.values() for rung in rungs]
        if any(len(rung.found.outcome.lottery) > 1 for rung in rungs):
            report.outside_model.append("it is a lottery")

    def attack_claim(self, report: Checkup, claim: Surd, objective: str, sizes: list[Size]) -> None:
        state = report.claim = ClaimAttack(claim, objective, setting=self.mechanism.setting)
        known = {rung.size: rung for rung in report.ladder.get(objective, ())}
        for size in sizes:
            if report.out_of_reach and in_order([size, self.ladder[-1]])[-1] != self.ladder[-1]:
                return
            rung = known.get(size)
            candidates = [
                replace(r, claim=claim) for r in ((rung.found, rung.worst) if rung else ())
            ]
            state.calls += rung.found.calls if rung else 0
            if not (rung and rung.proof) and not any(c.claim_broken for c in candidates):
                try:
                    candidates.append(self.search(objective, size, 3, claim))
                except MechanismError as error:
                    hung = error.hung and not too_many_branches(error)
                    if hung or (rung and not self._passes_over(error, size)):
                        raise
                    continue  # an idea need not be defined at the sizes below the ladder
                state.calls += candidates[-1].calls
                report.note_doubts(candidates[-1:])
            state.sizes_tried += 1
            state.counterexample = next((c for c in candidates if c.claim_broken), None)
            if state.counterexample:
                return
