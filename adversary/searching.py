"""The search for a mechanism's worst instance: read the problem, search, finish, report."""

from collections import Counter
from dataclasses import replace
from typing import Unpack

from adversary.problem.given import read_start, with_marks_for
from adversary.problem.options import SearchOptions, read_options, takes_options
from adversary.problem.task import Task, read_plan, read_sizes, read_task
from adversary.result import Result, result_for, with_rounded
from adversary.results.facts import SearchLog
from adversary.results.harder import harder
from adversary.results.opinions import opinion_on, with_opinions
from mechanisms.errors import InputError
from mechanisms.guarding.watchdog import watching
from mechanisms.instance import Instance, describe_sizes, sizes_of
from mechanisms.mechanism import MechanismLike
from mechanisms.opinions.opinion import Opinion
from objectives.lookup import ObjectiveLike
from objectives.outcome import Outcome
from searches.portfolio import Plan, Progress, run_search
from searches.region import Region
from searches.scorer import Problem
from searches.search_state import SearchState
from searches.witness.finishing import Witness

_RUNNERS_UP = 8


@takes_options()
def worst_case(
    mechanism: MechanismLike,
    objective: ObjectiveLike | None = None,
    districts: int | None = None,
    district_size: int | None = None,
    *,
    progress: Progress | None = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """Find the instance on which `mechanism` does worst. Its distortion is a lower bound.

    `mechanism` is a built-in name, ``"file.py:name"``, ``"module:name"`` or a callable. The size is
    4×8 unless given, or that of `start`. The other arguments are the flags of ``adversary search``;
    `progress` is called with the calls made and the best value so far. On Ctrl-C the best so far
    is returned, with `interrupted` set.
    """
    districted = any(size is not None for size in (districts, district_size, options.get("sizes")))
    start, keywords = read_start(options, districted)
    given = read_options(keywords)
    unsized = not districted and given.agents is None
    sizes = sizes_of(start) if start and unsized else read_sizes(districts, district_size, given)
    task, plan = read_task(mechanism, objective, sizes, given), read_plan(given, sum(sizes))
    if start:
        with watching(plan.call_timeout):
            plan = replace(plan, starts=[with_marks_for(start, task.objective, guess=True)])
        _check_start(plan.starts[0], task.region)
    result = attack(task, plan, progress)
    assert result.log
    size = {"districts": districts, "district_size": district_size}
    asked = {"mechanism": mechanism, "objective": objective, **size, **options}
    return replace(result, log=replace(result.log, harder=harder(asked, result.log.budget)))


def attack(task: Task, plan: Plan, progress: Progress | None = None) -> Result:
    """Run one search on a checked task. The search is handed the bare function."""
    problem = Problem(task.mechanism.function, task.objective, task.skip_errors)
    run = run_search(problem, task.region, plan, progress)
    state, witness = run.state, run.witness
    assert witness
    opinion = Opinion("none, since a budget of 1 leaves no call for it")
    if plan.budget > 1 or task.claim:  # no claim is broken without one
        with watching(plan.call_timeout):
            witness, opinion = _with_opinion(task, witness, state.leaders)
    state.absorb(SearchState(calls=opinion.calls, spent={"finish": opinion.calls}))
    log = SearchLog(
        plan.search,
        plan.seed,
        run.budget,
        state.calls,
        state.found_by,
        run.ended_by,
        run.pace,
        state.spent,
        state.errors,
        state.first_error.cause if state.first_error else None,
        state.records,
        state.own_records,
        run.settling,
    )
    with watching(plan.call_timeout):
        result = result_for(
            task.judged,
            task.objective,
            witness.outcome,
            opinion,
            claim=task.claim,
            domain=task.region.domain,
            approached=witness.approached,
            limit=witness.limit,
            family=witness.family,
            log=log,
            path=run.path if plan.explain else (),
        )
        result = with_rounded(result, task.judged, task.objective, witness.rounded)
    if result.outcome.improved:  # the limit was estimated from the optimum that has been beaten
        return replace(result, approached=False, limit=None, family=None)
    return result


def _with_opinion(task: Task, witness: Witness, leaders: list[Outcome]) -> tuple[Witness, Opinion]:
    """The witness to report, and the second opinion on its answer.

    A doubted witness gives way to an earlier best that is not doubted, if that is nearly as bad or
    breaks the claim. Otherwise it is reported, so that the doubt is seen.
    """
    found, first = witness.outcome, opinion_on(task.judged, witness.outcome)
    if found.doubted or not with_opinions(task.objective, found, first)[0].doubted:
        return witness, first
    calls = first.calls
    for leader in leaders[: -1 - _RUNNERS_UP : -1]:
        breaks = task.claim is not None and task.claim.is_below(leader.assured)
        if leader is not found and (breaks or leader.assured >= 0.999 * found.distortion):
            opinion = opinion_on(task.judged, leader)
            calls += opinion.calls
            if not with_opinions(task.objective, leader, opinion)[0].doubted:
                return Witness(leader), opinion._replace(calls=calls)
    return witness, first._replace(calls=calls)


def _check_start(start: Instance, region: Region) -> None:
    if Counter(sizes_of(start)) != Counter(region.sizes):
        if region.setting.flat:
            raise InputError(
                f"the start has {sizes_of(start)[0]:,} agents, but the search is for "
                f"{region.agents:,}; give --flat in place of --agents to use the start's number"
            )
        raise InputError(
            f"the start is {describe_sizes(sizes_of(start))}, but the search is for "
            f"{describe_sizes(region.sizes)}; leave the size out to use the start's"
        )
    if not region.holds(start):
        raise InputError("the start has agents outside the domain")
