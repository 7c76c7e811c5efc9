"""Optuna picks parameters, and the adversary attacks each choice."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from adversary.problem.options import TuneOptions, read_options, takes_options
from adversary.problem.task import read_plan, read_sizes, read_task
from adversary.result import Result
from adversary.searching import attack
from adversary.theorems.asking import read_scope
from adversary.tuning.all_sizes import tune_all_sizes
from adversary.tuning.candidates import Candidate, Tuning
from adversary.tuning.ranges import checked_ranges
from adversary.tuning.trials import run_trials
from mechanisms.errors import InputError
from mechanisms.instance import Instance
from mechanisms.mechanism import MechanismLike, resolve, unbound
from mechanisms.numbers import to_float
from objectives.lookup import ObjectiveLike
from searches.portfolio import Plan

DEFAULT_BUDGET = 1_000
_POOL = 30


@takes_options()
def tune(
    mechanism: MechanismLike,
    params: Mapping[str, Any],
    objective: ObjectiveLike | None = None,
    districts: int | str | None = None,
    district_size: int | str | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[TuneOptions],
) -> Tuning:
    """Minimise the worst case found over parameters.

    In `params`, ``(1, 17)`` is a range of whole numbers, ``(0, 0.5)`` a real range, and a list
    holds choices. `budget` is for each candidate; the best is attacked again with 20 times that.
    With "all" for a size, each candidate is proved instead, and its supremum is minimised.
    """
    given = read_options(options)
    if scope := read_scope(districts, district_size, given.sizes):
        if not given.setting.is_papers:
            raise InputError("all sizes at once are proved only for districts on a line")
        return tune_all_sizes(mechanism, params, objective, scope, given, progress)
    sizes, trials = read_sizes(districts, district_size, given), given.trials
    deadline = time.monotonic() + given.time_limit
    plan = read_plan(given, sum(sizes), DEFAULT_BUDGET)
    plan = replace(plan, time_limit=math.inf, jobs=1, pace="fast")
    base = unbound(mechanism, given.call_timeout)
    ranges = checked_ranges(base, params, lambda _: sizes, given.setting)
    given.params = {name: values.value(0) for name, values in ranges.items()}
    task = read_task(base, objective, sizes, given)
    tuning = Tuning(base if isinstance(base, str) else base.name, ranges)
    pool: dict[Instance, None] = {}  # instances that beat a candidate, the latest last

    def worst(values: dict[str, Any], effort: Plan) -> Result:
        starts = list(pool)[::-1][: min(_POOL, max(1, effort.budget // 10))]
        candidate = replace(task, mechanism=resolve(base, values, setting=given.setting))
        candidate.mechanism.check_sizes(sizes)
        found = attack(candidate, replace(effort, starts=starts))
        if found.interrupted:
            raise KeyboardInterrupt
        pool.pop(found.outcome.instance, None)
        pool[found.outcome.instance] = None
        return found

    def try_out(values: dict[str, Any]) -> float:
        candidate = next((c for c in tuning.candidates if c.params == values), None)
        if not candidate:
            candidate = Candidate(values, worst(values, plan))
            tuning.candidates.append(candidate)
        return min(to_float(candidate.result.distortion), 1e100)

    try:
        run_trials(tuning, try_out, trials, plan.seed, deadline, progress)
        # A minimiser favours whatever the search missed, so the best must stand a harder attack.
        while not (best := tuning.best).confirmed:
            harder = worst(
                best.params,
                replace(plan, budget=20 * plan.budget, seed=plan.seed + 1, jobs=given.jobs),
            )
            best.result = max(harder, best.result, key=lambda result: result.distortion)
            best.confirmed = True
    except KeyboardInterrupt:
        if not tuning.candidates:
            raise
        tuning.interrupted = True
    return tuning
