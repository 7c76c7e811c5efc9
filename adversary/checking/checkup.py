"""Runs every test of a new idea."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import Unpack

from adversary.checking.branching import too_many_branches
from adversary.checking.findings import Played, Property, scene_text
from adversary.checking.incentives import Incentives, lie_sizes
from adversary.checking.ladder import Size, claim_ladder, ladder_for, sizes_at
from adversary.checking.ladder_search import Climb, OutOfTime
from adversary.checking.ladder_tasks import courses
from adversary.checking.properties import Question, questions_for
from adversary.checking.report import Checkup
from adversary.problem.options import CheckOptions, read_options, takes_options
from adversary.problem.task import read_plan, read_task
from adversary.result import Result, result_for
from mechanisms.calling.decision import Decision, check_replays
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.mechanism import MechanismLike, resolve, unbound
from mechanisms.opinions.opinion import second_opinion
from mechanisms.two_step import TwoStep
from objectives.lookup import ObjectiveLike
from objectives.outcome import Outcome
from objectives.standard import OBJECTIVES
from searches.properties.examiner import Examiner, Violation
from searches.properties.games import GAMES, Game, Unplayable
from searches.scorer import Problem
from searches.witness.failures import shrink_failure

DEFAULT_BUDGET = 600


@takes_options(search="moves")
def check(
    mechanism: MechanismLike,
    objective: ObjectiveLike | None = None,
    districts: int | str | Sequence[int] | None = None,
    district_size: int | str | Sequence[int] | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[CheckOptions],
) -> Checkup:
    """Test an idea: distortion on a ladder of sizes, incentives, symmetries and the paper's proofs.

    The ladder covers the paper's four objectives, or without districts sum and max, and
    `objective`, which `claim` is about. `districts` and `district_size`, or `agents`, replace the
    ladder, and every verdict is then about those sizes; only the paper's proofs, in `games`, pick
    their own. `budget` is for each search. On Ctrl-C what was found so far is returned, with
    `stopped` set.
    """
    given = read_options(options)
    deadline = time.monotonic() + given.time_limit
    base = unbound(mechanism, given.call_timeout)
    placed = resolve(base, given.params, given.call_timeout, given.setting)
    ladder = ladder_for(placed, districts, district_size, given.agents)
    task = read_task(base, objective, sizes_at(ladder[-1]), given)
    plan = replace(read_plan(given, task.region.agents, DEFAULT_BUDGET), jobs=1, pace="fast")
    bench = _Bench(task, courses(base, task, given), ladder, plan, deadline)
    report = Checkup(task.mechanism.title, plan.seed, setting=task.mechanism.setting)
    standard = districts is None and district_size is None and given.agents is None
    try:
        with watching(plan.call_timeout):
            bench.count_branches(report, standard)
            bench.climb_ladder(report, given.jobs, progress)
            report.withdraw_unsafe_proofs()  # so that those sizes are searched further
            bench.revisit_ladder(report, given.jobs)
            if task.claim:
                sizes = claim_ladder(task.mechanism, bench.ladder) if standard else bench.ladder
                bench.attack_claim(report, task.claim, task.objective.name, sizes)
            bench.test_properties(report)
            bench.play_games(report, standard)
            bench.decide_incentives(report)
            bench.replay(report)
    except KeyboardInterrupt:
        report.stopped = "interrupt"
    except OutOfTime:
        report.stopped = "time"
    except MechanismError as error:
        if standard and error.kind in ("IndexError", *["bad answer"] * (given.setting.count > 1)):
            flags = "--agents" if given.setting.flat else "--districts and --district-size"
            error.cause += f" (if it is written for one size, give {flags})"
        raise
    report.withdraw_unsafe_proofs()
    return report


class _Bench(Climb):
    """The tests that follow the ladder, on its sizes."""

    def _examiner(self) -> Examiner:
        return Examiner(self.mechanism.runner(), self.domain, self.skip_errors)

    def test_properties(self, report: Checkup) -> None:
        questions = questions_for(self.mechanism, self._examiner())
        if self.task.objective.setting.maximise:  # which does not say what one agent wants
            del questions["unanimous"]
            title = "strategyproof, if near is better"
            questions["strategyproof"] = questions["strategyproof"]._replace(title=title)
        for name, question in questions.items():
            examiner = self._examiner()
            witness = self._examine(question, examiner, Random(f"{self.plan.seed}/{name}"))
            report.errors += examiner.errors
            empty = Incentives([]) if name == "strategyproof" else None
            doubt = self._doubt_about(witness, report)
            witness = None if doubt else witness
            report.properties[name] = Property(
                question.title, examiner.runner.calls, witness, empty, doubt
            )
            if witness and name == "winner_is_representative":
                report.outside_model.append("its winner need not be a representative")

    def _doubt_about(self, violation: Violation | None, report: Checkup) -> str:
        """The second opinion on a violation, if that doubts one of its answers. It is noted."""
        for scene in violation.scenes if violation else ():
            opinion = second_opinion(self.mechanism.function, scene.case.instance, scene.decision)
            if opinion.doubted:
                report.doubts.append(f"on {scene_text(scene)}, {opinion.remark}")
                return report.doubts[-1]
        return ""

    def _examine(
        self, question: Question, examiner: Examiner, rng: Random, sizes: list[Size] | None = None
    ) -> Violation | None:
        """The witness at the smallest size that shows one."""
        calls = question.share * self.plan.budget * max(1, 6 / len(self.ladder))
        for size in self.ladder if sizes is None else sizes:
            self.time_left()
            # A call costs about as much as it has agents or branches, so large sizes get fewer.
            share = min(self.afforded(size), 32 / (size[0] * size[1]))
            try:
                if witness := question.test(examiner, rng, sizes_at(size), int(calls * share)):
                    return witness
            except MechanismError as error:
                if too_many_branches(error):
                    break
                setting = self.mechanism.setting  # the prediction that failed may be any
                setting = replace(setting, prediction=math.inf) if setting.limits_error else setting
                problem = Problem(self.mechanism.function, OBJECTIVES["sum"].placed(setting))
                region = replace(self.task.region, sizes=sizes_at(size), setting=setting)
                raise shrink_failure(problem, region, error) from None
        return None

    def decide_incentives(self, report: Checkup) -> None:
        function, searched = self.mechanism.function, report.properties["strategyproof"]
        if self.domain or not self.papers or not isinstance(function, TwoStep):
            return
        ends = (searched.witness, *(played.end for played in report.games if not played.elsewhere))
        decided = Incentives([end for end in ends if isinstance(end, Violation)])
        examiner = self._examiner()
        for size in self.ladder:
            self.time_left()
            decided.settle(examiner, size, function, alone=len(self.ladder) == 1)
        if searched.violated and not self.mechanism.built_in and not decided.refuted:
            # The search guards the proofs, and it ended at its first lie.
            question = questions_for(self.mechanism, examiner)["strategyproof"]
            lie = self._examine(question, examiner, Random(self.plan.seed), list(decided.proved))
            decided.lies[:0] = [lie] if lie else []
        doubts = [self._doubt_about(lie, report) for lie in decided.lies]
        decided.lies = [lie for lie, doubt in zip(decided.lies, doubts) if not doubt]
        doubt = max([searched.doubt, *doubts], key=bool)
        report.errors += examiner.errors
        calls, witness = searched.calls + examiner.runner.calls, next(iter(decided.lies), None)
        report.properties["strategyproof"] = Property(
            searched.title, calls, witness, decided, doubt
        )

    def replay(self, report: Checkup) -> None:
        """Fail if, after all those calls, the mechanism no longer gives its reported answers."""
        runner = self.mechanism.runner()
        results = [rung.found for rungs in report.ladder.values() for rung in rungs]
        if report.claim and report.claim.counterexample:
            results.append(report.claim.counterexample)
        for outcome in (result.outcome for result in results):
            check_replays(runner, outcome.instance, Decision(outcome.lottery, outcome.tolerance))
        for found in report.properties.values():
            for scene in found.witness.scenes if found.witness else ():
                check_replays(runner, scene.case.instance, scene.decision)

    def play_games(self, report: Checkup, standard: bool) -> None:
        """A lie counts against strategyproofness, unless the user asked about other sizes."""
        asked = set(map(sizes_at, self.ladder))
        for game in GAMES if self.papers and isinstance(self.mechanism.function, TwoStep) else ():
            self.time_left()
            end, truthful = self._play(game, report), report.properties["strategyproof"]
            elsewhere = isinstance(end, Violation) and not standard and lie_sizes(end) not in asked
            report.games.append(Played(game, end, elsewhere))
            if isinstance(end, Violation) and not elsewhere and not truthful.violated:
                report.properties["strategyproof"] = replace(truthful, witness=end)

    def _play(self, game: Game, report: Checkup) -> Result | Violation | str:
        if self.domain:
            return "the proofs place agents outside any given domain"
        examiner, reason = Examiner(self.mechanism.runner(), None, False), ""
        for least in (self.mechanism.smallest, self.ladder[0]):
            try:
                end = game.play(examiner, *least)
            except Unplayable as error:
                return str(error)
            except MechanismError as error:
                if error.hung and not self.skip_errors:
                    raise
                reason = f"at the proof's sizes, {error.cause}"
                continue
            if isinstance(end, Outcome):
                result = result_for(self.mechanism, OBJECTIVES[game.objective], end)
                report.note_doubts([result])
                return result
            doubt = self._doubt_about(end, report)
            return f"its lie is doubted: {doubt}" if doubt else end
        return reason
