"""`worst_case`: the search for a mechanism's worst instance, from the arguments to the result.

It reads the options into a task and a plan, has `searches.portfolio` search, and gets a second
opinion on the instance found. Checks, sweeps and tunings enter at `search_task`.
"""

from collections import Counter
from dataclasses import replace
from typing import Unpack

from adversary.problem.meaning import check_groups
from adversary.problem.options import SearchOptions, read_options, takes_options
from adversary.problem.own_instance import read_start, with_marks_for
from adversary.problem.task import Task, read_plan, read_sizes, read_task
from adversary.problem.wrong_shape import explaining_shape
from adversary.reported_witness import reported_witness
from adversary.result import Result, result_for, with_rounded
from adversary.results.facts import SearchLog
from adversary.results.harder import harder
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
from searches.search_state import Record, SearchState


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
    """Find the instance on which a mechanism does worst. Its distortion is a lower bound.

    The keywords are the flags of ``adversary search``. A search proves no upper bound; `prove`
    does that, where it can.

    Args:
        mechanism: A built-in name, ``"file.py:name"``, ``"module:name"`` or a callable. A
            callable takes a list of districts, each a list of positions, and returns a location or
            a lottery ``[(location, probability), ...]``. If it names `distance`, or with candidates
            `rankings`, it gets those.
        objective: The same for the objective. By default the mechanism's own in the paper, or else
            ``"sum"``.
        districts: The number of districts. By default 4, or as many as `start` has.
        district_size: The number of agents in each. By default 8, or as in `start`.
        progress: Called with the number of calls made and the best value so far.
        sizes: In place of `districts` and `district_size`, the size of each district.
        agents: No districts: the mechanism takes one list of so many agents.
        flat: No districts, and the number of agents is that of `start`.
        params: Keywords for the mechanism. Your objective, `cost`, `utility` and `feasible` get
            those that they name.
        facilities: The number of locations that the mechanism returns. Agents use the nearest,
            unless `cost`, `utility` or `capacities` says otherwise.
        candidates: Facilities stand on at most so many sites, which the search places. In a metric
            there are exactly so many.
        candidates_at: The same, with these sites fixed.
        prediction: The mechanism gets a predicted optimum, which the search places: ``"correct"``,
            ``"any"``, or within so many optimal costs of an optimum.
        prediction_at: The same, with the prediction fixed.
        space: Where agents stand: ``"line"``, which is the default, ``"plane"``, ``"circle"``, or
            ``"metric"``, where the search picks the distances and positions are only labels.
        dimension: Positions are tuples of so many numbers. 2 is the plane.
        norm: The distance in two or more dimensions: 2, which is the default, 1 or ``"inf"``.
        distances: In a metric, the table of distances between the points of `start`.
        types: Each agent also has one of these strings or numbers, which the search picks. A
            mechanism or objective that names `types` gets them, shaped like its agents.
        groups: With ``"types"``, a built-in two-level objective groups flat agents by their types.
            It is refused with an objective of your own.
        cost: An agent's cost: a name from ``adversary list``, ``"file.py:name"``, or a function
            ``f(x, answer)`` or ``f(x, answer, type)``. Facilities then keep their order.
        utility: The same, where more is better. The objective is maximised, and the distortion is
            the optimum's value over the winner's. It needs something that bounds the facilities,
            such as a `domain`.
        feasible: A function ``f(answer)``. Only answers that it accepts are allowed, for the
            optimum too.
        sites: With ``"agents"``, each facility stands on a different agent.
        build: Only so many of the facilities are built. The others are None in the answer.
        capacities: The most agents for each facility. An answer is ``(locations, assignment)``,
            where ``assignment[i]`` is the number, from 0, of the facility that serves agent i.
        additive: Report the difference from the optimum, not the ratio. It needs a `domain`,
            `candidates_at` or the circle.
        domain: An interval that holds the agents, as ``(0, 1)`` or ``"0:1"``. With `cost`,
            `utility`, `feasible` or `maximise` it holds the facilities too.
        claim: A conjectured bound, such as ``"1+sqrt(2)"``, or a formula in n, k and lam, such as
            ``"2-2/n"``. The result says if it is broken.
        optimum: A function for the optimum of your own objective, which is otherwise numerical.
        maximise: Your own objective is a value, of which more is better. `domain` then binds the
            facilities too.
        call_timeout: The seconds after which a call of your code is cut off. By default 10, plus 1
            for each 50,000 agents.
        skip_errors: Count the instances on which your code fails, and search on.
        start: An instance to begin from, as `evaluate` takes it. The result is never below it.
            A result brings its setting here, but not its objective or domain.
        explain: Keep the accepted moves, each with its lemma.
        search: ``"auto"``, the default, or ``"moves"``, ``"de"``, ``"optuna"`` or ``"random"``.
        budget: The most instances to try. By default 20,000, or 2,000 for ``"optuna"``, and then an
            unsettled search goes on, up to 100,000, or fewer if agents do not pay their distance.
        time_limit: The seconds after which to stop.
        jobs: The number of processes, on which the result does not depend. By default 1.
        seed: The same seed gives the same result, unless time ends the search or sets its `pace`.
        pace: Whether ``"auto"`` treats the mechanism as ``"fast"`` or ``"slow"``. Else it is timed.

    Returns:
        A `Result` with the worst `instance` found and its `distortion`, which is exact unless costs
        are irrational or the optimum is numerical. On Ctrl-C it holds the best so far, and
        `interrupted` is set.

    Raises:
        InputError: An argument is wrong.
        MechanismError: Your own code failed.

    Warns:
        ReadingWarning: `start` could be read in two ways.

    Example:
        >>> def leftmost(districts):
        ...     return min(min(district) for district in districts)
        >>> adversary.worst_case(leftmost, "sum", 2, 2, search="moves", budget=300).distortion
        Fraction(3, 1)
    """
    districted = any(size is not None for size in (districts, district_size, options.get("sizes")))
    start, keywords = read_start(options, districted)
    given = read_options(keywords)
    unsized = not districted and given.agents is None
    sizes = sizes_of(start) if start and unsized else read_sizes(districts, district_size, given)
    task, plan = read_task(mechanism, objective, sizes, given), read_plan(given, sum(sizes))
    check_groups(options.get("groups"), [task.objective])  # a start may bring groups unasked
    if start:
        with watching(plan.call_timeout):
            plan = replace(plan, starts=[with_marks_for(start, task.objective, guess=True)])
        _check_start(plan.starts[0], task.region)
    result = search_task(task, plan, progress)
    assert result.log
    size = {"districts": districts, "district_size": district_size}
    asked = {"mechanism": mechanism, "objective": objective, **size, **options}
    return replace(result, log=replace(result.log, harder=harder(asked, result.log.budget)))


def search_task(task: Task, plan: Plan, progress: Progress | None = None) -> Result:
    """Run one search on a checked task. The search is handed the bare function."""
    problem = Problem(task.mechanism.function, task.objective, task.skip_errors)
    with explaining_shape(task, plan.call_timeout):
        run = run_search(problem, task.region, plan, progress)
    state, witness = run.state, run.witness
    assert witness
    opinion = Opinion("none, since a budget of 1 leaves no call for it")
    if plan.budget > 1 or task.claim:  # no claim is broken without one
        with watching(plan.call_timeout):
            witness, opinion = reported_witness(task, run)
    state.absorb(SearchState(calls=opinion.calls, spent={"finish": opinion.calls}))
    measure = run.region.setting.measure

    def as_distortions(records: list[Record]) -> list[Record]:
        return [r._replace(value=max(0.0, measure.distortion(r.value))) for r in records]

    def without_unit(outcome: Outcome) -> Outcome:
        return replace(outcome, measure=task.objective.setting.measure)

    disputed = run.survey and (witness is not run.witness or opinion.remark)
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
        as_distortions(state.records),
        as_distortions(state.own_records),
        run.settling,
        None if disputed else run.survey,
        "the second opinion has a remark" if disputed else run.unsurveyed,
    )
    with watching(plan.call_timeout):
        result = result_for(
            task.judged,
            task.objective,
            without_unit(witness.outcome),
            opinion,
            claim=task.claim,
            domain=task.region.domain,
            approached=witness.approached,
            limit=witness.limit and measure.distortion(witness.limit),
            family=witness.family,
            log=log,
            path=run.path if plan.explain else (),
        )
        rounded = tuple(map(without_unit, witness.rounded))
        result = with_rounded(result, task.judged, task.objective, rounded)
    if result.outcome.improved:  # the limit was estimated from the optimum that has been beaten
        return replace(result, approached=False, limit=None, family=None)
    return result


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
