"""Chooses the witness that a search reports: its own or, if that is doubted, an earlier best."""

from dataclasses import replace

from adversary.problem.task import Task
from adversary.results.opinions import opinion_on, with_opinions
from mechanisms.calling.rounding_test import decide
from mechanisms.calling.runner import Runner
from mechanisms.errors import MechanismError
from mechanisms.opinions.opinion import Opinion
from objectives.outcome import Outcome, judge
from searches.portfolio import SearchRun
from searches.search_state import SearchState
from searches.witness.finishing import Witness

_RUNNERS_UP = 8  # the earlier bests that may replace a doubted witness


def reported_witness(task: Task, run: SearchRun) -> tuple[Witness, Opinion]:
    """With the second opinion on its answer. It calls the user's code, so belongs in `watching`."""
    witness, state = run.witness, run.state
    assert witness
    if witness.outcome.doubted and run.ended_by not in ("time", "interrupt"):
        runner = task.judged.runner()
        try:
            witness = _retested(task, runner, witness, state.leaders)
        except KeyboardInterrupt:
            run.ended_by = "interrupt"
        except MechanismError:
            if not task.skip_errors:
                raise
        state.absorb(SearchState(calls=runner.calls, spent={"finish": runner.calls}))
    return _with_opinion(task, witness, state.leaders)


def _retested(task: Task, runner: Runner, witness: Witness, leaders: list[Outcome]) -> Witness:
    """A witness that passes the whole test of rounding, if there is one, or else the doubted one.

    The search may only have lacked the calls for that test, so these come on top of its budget. Or
    it has shrunk a sound instance into the rounding, and then the earliest bests that will do are
    the least extreme. Failing those, it is the last best that was not doubted.
    """
    found = witness.outcome
    near = (leader for leader in leaders if _is_nearly_as_bad(leader, found))
    breaking = (leader for leader in leaders if _breaks_claim(task, leader))
    rivals = filter(None, (found, next(near, None), next(breaking, None)))
    for instance in dict.fromkeys(outcome.instance for outcome in rivals):
        outcome = judge(task.objective, instance, decide(runner, instance, task.region.domain))
        if _is_nearly_as_bad(outcome, found) or _breaks_claim(task, outcome):
            same = instance == found.instance
            return replace(witness, outcome=outcome) if same else Witness(outcome)
    if last := next((leader for leader in reversed(leaders) if not leader.doubted), None):
        decision = decide(runner, last.instance, task.region.domain)
        if not (outcome := judge(task.objective, last.instance, decision)).doubted:
            return Witness(outcome)
    return witness


def _is_nearly_as_bad(outcome: Outcome, best: Outcome) -> bool:
    return not outcome.doubted and outcome.assured >= 0.999 * best.distortion


def _breaks_claim(task: Task, outcome: Outcome) -> bool:
    return not outcome.doubted and task.claim is not None and task.claim.is_below(outcome.assured)


def _with_opinion(task: Task, witness: Witness, leaders: list[Outcome]) -> tuple[Witness, Opinion]:
    """A witness that the second opinion doubts gives way to an earlier best that it does not.

    That one must be nearly as bad or break the claim. Otherwise the doubt is left to be seen.
    """
    found, first = witness.outcome, opinion_on(task.judged, witness.outcome)
    if found.doubted or not with_opinions(task.objective, found, first)[0].doubted:
        return witness, first
    calls = first.calls
    for leader in leaders[: -1 - _RUNNERS_UP : -1]:
        will_do = _breaks_claim(task, leader) or _is_nearly_as_bad(leader, found)
        if leader is not found and will_do:
            opinion = opinion_on(task.judged, leader)
            calls += opinion.calls
            if not with_opinions(task.objective, leader, opinion)[0].doubted:
                return Witness(leader), opinion._replace(calls=calls)
    return witness, first._replace(calls=calls)
