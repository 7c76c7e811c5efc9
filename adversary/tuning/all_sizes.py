"""Tunes for all sizes at once: each candidate's supremum is proved, not searched for.

Since the values are exact, each real parameter is afterwards narrowed down to a local minimum,
which may be irrational, as 1−1/√2 is for the paper's quantile.
"""

import contextlib
import time
from collections.abc import Callable, Mapping
from fractions import Fraction

from adversary.problem.bounds import default_objective
from adversary.problem.options import CheckedOptions
from adversary.proving import prove_all_sizes
from adversary.theorems.question import Scope
from adversary.tuning.candidates import Candidate, Tuning
from adversary.tuning.narrowing import narrowed, quadratic_between
from adversary.tuning.ranges import ParamValues, checked_ranges, first_values
from adversary.tuning.trials import Trials
from mechanisms.calling.keywords import WithKeywords
from mechanisms.errors import InputError
from mechanisms.mechanism import Mechanism, MechanismLike, resolve, unbound
from mechanisms.numbers import simplest_between
from mechanisms.radicals import Real
from mechanisms.two_step import TwoStep
from objectives.lookup import ObjectiveLike
from objectives.outcome import Ratio


def tune_all_sizes(
    mechanism: MechanismLike,
    params: Mapping[str, object],
    objective: ObjectiveLike | None,
    scope: Scope,
    given: CheckedOptions,
    progress: Callable[[int, int], None] | None,
) -> Tuning:
    if given.domain or given.optimum or given.maximise:
        raise InputError(
            "with all sizes, tune proves its values; leave out --domain, --optimum and --maximise"
        )
    deadline = time.monotonic() + given.time_limit
    base = unbound(mechanism, given.call_timeout)
    ranges = checked_ranges(base, params, scope.smallest)
    first = resolve(base, first_values(ranges))
    measure = default_objective(first) if objective is None else objective
    tuning = Tuning(base if isinstance(base, str) else base.name, ranges)

    def proved(values: ParamValues) -> Candidate:
        result = prove_all_sizes(resolve(base, values), measure, scope, None, given.call_timeout)
        return Candidate(values, result, confirmed=True)

    def close_in(name: str) -> None:
        """Minimise over one parameter, with the others as they are in the best candidate."""
        start, ends = tuning.params, (ranges[name].low, ranges[name].high)
        others = {key: value for key, value in start.items() if key != name}
        tried = [c.params[name] for c in tuning.candidates if others.items() <= c.params.items()]

        def at(x: Real) -> Ratio:
            if time.monotonic() > deadline:
                raise TimeoutError
            return trials.distortion_at(start | {name: x})

        for end in ends:
            at(end)
        best = tuning.params[name]
        low, high = narrowed(at, best, [x for x in tried if isinstance(x, Fraction)], ends)
        at(simplest_between(low, high))
        root = quadratic_between(low, high)
        if root is not None and _is_a_share(base, start | {name: root}, name):
            at(root)

    trials = Trials(tuning, proved)
    with trials.until_interrupted(), contextlib.suppress(TimeoutError):
        trials.explore(given.trials, given.seed, deadline, progress)
        for name, values in ranges.items():
            if values.real:
                close_in(name)
    return tuning


def _is_a_share(base: str | Mechanism, values: ParamValues, name: str) -> bool:
    """Whether only `quantile` gets this irrational value: no other code is ready for one."""
    try:
        steps = resolve(base, values).function
    except InputError:
        return False
    assert isinstance(steps, TwoStep)
    bound = [step for step in (steps.within, steps.across) if isinstance(step, WithKeywords)]
    return not any(name in step.keywords for step in bound)
