"""Tunes at one size: Optuna picks the parameters, and a short search finds their worst case.

A short search can miss the worst case, and a minimiser favours exactly those candidates. So the
best is searched again with a larger budget, until the best is one that has been.
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Unpack

from adversary.problem.bounds import default_objective
from adversary.problem.meaning import check_groups
from adversary.problem.options import TuneOptions, read_options, takes_options
from adversary.problem.task import read_plan, read_sizes, read_task
from adversary.result import Result
from adversary.searching import search_task
from adversary.theorems.question import read_scope
from adversary.tuning.all_sizes import tune_all_sizes
from adversary.tuning.candidates import Candidate, Tuning
from adversary.tuning.ranges import ParamValues, checked_ranges, first_values
from adversary.tuning.trials import Trials
from mechanisms.errors import InputError
from mechanisms.instance import Instance
from mechanisms.mechanism import MechanismLike, resolve, unbound
from objectives.in_setting import parameter_names
from objectives.lookup import ObjectiveLike, resolve_objective
from searches.portfolio import Plan

DEFAULT_BUDGET = 1_000
_MOST_STARTS = 30  # witnesses of earlier candidates that a search tries first


@takes_options()
def tune(
    mechanism: MechanismLike,
    params: Mapping[str, object],
    objective: ObjectiveLike | None = None,
    districts: int | str | None = None,
    district_size: int | str | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[TuneOptions],
) -> Tuning:
    """Find the parameters of `mechanism` with the least worst case.

    Args:
        mechanism: As for `worst_case`, with keywords to tune.
        params: The values of each keyword. ``(1, 17)`` is a range of whole numbers, ``(0, 0.5)`` a
            real range, a list holds choices, and a single value is fixed.
        objective: As for `worst_case`.
        districts: The number of districts. With "all", here or for `district_size`, each candidate
            is proved instead of searched, and its supremum is minimised.
        district_size: The number of agents in each.
        progress: Called with the number of trials done, and their total. That counts the last
            look at the best as one more.
        trials: The number of choices of the parameters to try. The default is 60.
        budget: The calls for each choice, by default 1,000. The best gets 20 times that again.
        time_limit: The seconds after which no new choice is tried.
        sizes, agents, flat: The size in other forms, as for `worst_case`.
        facilities, candidates, candidates_at, prediction, prediction_at:
            The setting, as for `worst_case`.
        space, dimension, norm, domain: Where agents stand, as for `worst_case`.
        types, cost, utility, feasible, sites, build, capacities, groups, additive: The model, as
            for `worst_case`. A function of it that names a keyword gets each candidate's value.
        search, seed, jobs, optimum, maximise, call_timeout, skip_errors: As for `worst_case`.

    Returns:
        A `Tuning`, with the best `params`, their `distortion` and `result`, and all `candidates`.
        On Ctrl-C it has those tried so far, and `interrupted` is set.

    Raises:
        InputError: An argument is wrong, or `params` has no range.
        MechanismError: The user's code failed.

    Example:
        >>> rule = "rightmost-of-statistic(q)"
        >>> adversary.tune(rule, {"q": (3, 7)}, "max-of-sum", 2, 17, budget=300).params
        {'q': 5}
    """
    given = read_options(options)
    if scope := read_scope(districts, district_size, given.sizes):
        if not given.setting.is_papers:
            raise InputError(
                "all sizes at once are proved only for districts on a line, in the paper's model; "
                "give numbers in place of all, and tune searches at that size"
            )
        return tune_all_sizes(mechanism, params, objective, scope, given, progress)
    sizes = read_sizes(districts, district_size, given)
    deadline = time.monotonic() + given.time_limit
    plan = read_plan(given, sum(sizes), DEFAULT_BUDGET)
    plan = replace(plan, time_limit=math.inf, jobs=1, pace="fast")
    base = unbound(mechanism, given.call_timeout)
    judge = None if objective is None else resolve_objective(objective, given.optimum)
    check_groups(given.setting.types.grouped, [judge])
    ranges = checked_ranges(base, params, lambda _: sizes, given.setting, parameter_names(judge))
    if judge is None:  # one for all candidates, although a mechanism's own may turn on its values
        first = resolve(base, first_values(ranges), setting=given.setting)
        judge = resolve_objective(default_objective(first), given.optimum)
    tuning = Tuning(base if isinstance(base, str) else base.name, ranges)
    witnesses: dict[Instance, None] = {}  # of the candidates so far, the latest last

    def search(values: ParamValues, effort: Plan) -> Result:
        starts = list(witnesses)[::-1][: min(_MOST_STARTS, max(1, effort.budget // 10))]
        given.params = values  # which the cost function may share, so the whole task is new
        found = search_task(read_task(base, judge, sizes, given), replace(effort, starts=starts))
        if found.interrupted:
            raise KeyboardInterrupt
        witnesses.pop(found.outcome.instance, None)
        witnesses[found.outcome.instance] = None
        return found

    trials = Trials(tuning, lambda values: Candidate(values, search(values, plan)))
    thorough = replace(plan, budget=20 * plan.budget, seed=plan.seed + 1, jobs=given.jobs)
    with trials.until_interrupted():
        trials.explore(given.trials, plan.seed, deadline, progress)
        while not (best := tuning.best).confirmed:
            again = search(best.params, thorough)
            best.result = max(again, best.result, key=lambda result: result.distortion)
            best.confirmed = True
    return tuning
