"""Minimises the proved supremum over all sizes. Each candidate is a theorem, not a search."""

import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from adversary.problem.bounds import default_objective
from adversary.proving import prove_all_sizes
from adversary.theorems.asking import Scope
from adversary.tuning.candidates import Candidate, Tuning
from adversary.tuning.narrowing import narrowed, quadratic_between
from adversary.tuning.ranges import checked_ranges
from adversary.tuning.trials import run_trials
from mechanisms.calling.keywords import WithKeywords
from mechanisms.errors import InputError
from mechanisms.mechanism import Mechanism, MechanismLike, resolve, unbound
from mechanisms.numbers import simplest_between, to_float
from mechanisms.two_step import TwoStep
from objectives.lookup import ObjectiveLike


def tune_all_sizes(
    mechanism: MechanismLike,
    params: Mapping[str, Any],
    objective: ObjectiveLike | None,
    scope: Scope,
    given: SimpleNamespace,
    progress: Callable[[int, int], None] | None,
) -> Tuning:
    if given.domain or given.optimum or given.maximise:
        raise InputError(
            "with all sizes, tune proves its values; leave out --domain, --optimum and --maximise"
        )
    deadline = time.monotonic() + given.time_limit
    base = unbound(mechanism, given.call_timeout)
    ranges = checked_ranges(base, params, scope.smallest)
    first = resolve(base, {name: values.value(0) for name, values in ranges.items()})
    measure = default_objective(first) if objective is None else objective
    tuning = Tuning(base if isinstance(base, str) else base.name, ranges)

    def value_of(values: dict[str, Any]) -> Any:
        candidate = next((c for c in tuning.candidates if c.params == values), None)
        if not candidate:
            result = prove_all_sizes(
                resolve(base, values), measure, scope, None, given.call_timeout
            )
            tuning.candidates.append(candidate := Candidate(values, result, confirmed=True))
        return candidate.result.distortion

    def score(values: dict[str, Any]) -> float:
        return min(to_float(value_of(values)), 1e100)

    def close_in(name: str) -> None:
        start, ends = tuning.params, (ranges[name].low, ranges[name].high)
        others = {key: value for key, value in start.items() if key != name}
        tried = [c.params[name] for c in tuning.candidates if others.items() <= c.params.items()]

        def at(x: Any) -> Any:
            if time.monotonic() > deadline:
                raise TimeoutError
            return value_of(start | {name: x})

        for end in ends:
            at(end)
        best = tuning.params[name]
        low, high = narrowed(at, best, [x for x in tried if isinstance(x, Fraction)], ends)
        at(simplest_between(low, high))
        root = quadratic_between(low, high)
        if root is not None and _is_a_share(base, start | {name: root}, name):
            at(root)

    try:
        run_trials(tuning, score, given.trials, given.seed, deadline, progress)
        for name, values in ranges.items():
            if values.real:
                close_in(name)
    except TimeoutError:
        pass
    except KeyboardInterrupt:
        if not tuning.candidates:
            raise
        tuning.interrupted = True
    return tuning


def _is_a_share(base: str | Mechanism, values: dict[str, Any], name: str) -> bool:
    """Whether only `quantile` gets this irrational value: no other code is ready for one."""
    try:
        steps = resolve(base, values).function
    except InputError:
        return False
    assert isinstance(steps, TwoStep)
    bound = [step for step in (steps.within, steps.across) if isinstance(step, WithKeywords)]
    return not any(name in step.keywords for step in bound)
