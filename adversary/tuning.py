"""Designs a mechanism: Optuna picks parameters, and the adversary attacks each choice."""

import math
import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.files import PathLike, to_json_text, write_atomically
from adversary.result import FORMAT, Result
from adversary.searching import attack, budget_for, search_name
from adversary.settings import (
    Domain,
    call_timeout_for,
    district_sizes,
    jobs_for,
    objective_for,
    parse_domain,
    parse_values,
    seconds,
    whole,
)
from adversary.text import approximate, brief, exact
from mechanisms.errors import InputError
from mechanisms.instance import Instance, describe_sizes
from mechanisms.mechanism import Mechanism, MechanismLike, resolve, unbound
from mechanisms.numbers import looks_like_number, simplest_near, to_float, to_fraction
from objectives.lookup import ObjectiveLike, UserFunction
from searches.portfolio import Plan
from searches.space import Space
from searches.tpe import quiet_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from optuna.distributions import BaseDistribution

DEFAULT_TRIALS, DEFAULT_BUDGET = 60, 1_000
_STEPS = 2520  # a real range is cut this finely; every number up to 10 divides it
_POOL = 30


@dataclass(frozen=True)
class Range:
    """`count` values: evenly spaced from `low` to `high`, or else the `choices`."""

    count: int
    low: Fraction = Fraction(0)
    high: Fraction = Fraction(0)
    real: bool = False
    choices: Sequence[Any] = ()

    def value(self, index: int) -> Any:
        if self.choices:
            return self.choices[index]
        return (
            self.low + (self.high - self.low) * index / _STEPS
            if self.real
            else int(self.low) + index
        )

    def distribution(self) -> "BaseDistribution":
        from optuna.distributions import CategoricalDistribution, IntDistribution

        if self.choices:
            return CategoricalDistribution(range(self.count))
        return IntDistribution(0, self.count - 1)

    def __str__(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        return f"{'real' if self.real else 'whole'} numbers from {self.low} to {self.high}"


@dataclass
class Candidate:
    params: dict[str, Any]
    result: Result
    confirmed: bool = False  # attacked with the larger budget


@dataclass
class Tuning:
    """What `tune` returns. `result` is the worst case found for the best `params`."""

    mechanism: str
    ranges: Mapping[str, Range]
    candidates: list[Candidate] = field(default_factory=list)
    interrupted: bool = False

    @property
    def best(self) -> Candidate:
        """The least distortion, and among equals a confirmed one with the simplest parameters."""

        def rank(candidate: Candidate) -> tuple[Any, ...]:
            size = sum(getattr(value, "denominator", 1) for value in candidate.params.values())
            return candidate.result.distortion, size, not candidate.confirmed

        return min(self.candidates, key=rank)

    @property
    def params(self) -> dict[str, Any]:
        return self.best.params

    @property
    def result(self) -> Result:
        return self.best.result

    @property
    def distortion(self) -> Fraction | float:
        return self.result.distortion

    def to_json(self) -> dict[str, Any]:
        def stored(candidate: Candidate) -> dict[str, Any]:
            value = candidate.result.distortion
            return {
                "params": {name: str(v) for name, v in candidate.params.items()},
                "distortion": exact(value),
                "distortion_float": approximate(value),
                "confirmed": candidate.confirmed,
            }

        return {
            "format": FORMAT,
            "mechanism": self.mechanism,
            "ranges": {name: str(values) for name, values in self.ranges.items()},
            **stored(self.best),
            "result": self.result.to_json(),
            "candidates": [stored(candidate) for candidate in self.candidates],
        }

    def plot(self) -> "Figure":
        """The worst case against each parameter."""
        from adversary.plots.charts import Level, Panel, Series, chart
        from adversary.plots.style import FOUND, INK

        star = {
            "marker": "*",
            "markersize": 15,
            "color": INK,
            "markerfacecolor": "none",
            "linestyle": "",
            "zorder": 6,
        }
        bound, panels = self.result.bound, []
        for name, values in self.ranges.items():
            if values.count > 1 or len(self.ranges) == 1:
                place = values.choices.index if values.choices else float
                groups = (
                    ("candidates: worst found", self.candidates, FOUND),
                    (f"best: {brief(self.distortion)}", [self.best], star),
                )
                series = [
                    Series(
                        label,
                        [place(c.params[name]) for c in group],
                        [to_float(c.result.distortion) for c in group],
                        style,
                    )
                    for label, group, style in groups
                ]
                levels = [Level(float(bound.value), bound.value.pretty())] if bound else []
                title = f"best at {name} = {self.params[name]}"
                panels.append(Panel(title, name, series, levels, list(map(str, values.choices))))
        return chart(
            f"{self.mechanism} on {self.result.objective}, {describe_sizes(self.result.sizes)}",
            panels,
        )

    def save(self, folder: PathLike, *, plot: bool = True) -> list[Path]:
        """Write tune.json, the best candidate's result.json, and the figures."""
        target = Path(folder)
        saved = [write_atomically(target / "tune.json", to_json_text(self.to_json()))]
        saved.append(self.result.save(target / "result.json"))
        if plot:
            from adversary.plots.export import save_figures
            from adversary.plots.style import save

            saved += save(self.plot(), target / "tune") + save_figures(self.result, target)
        return saved


def tune(
    mechanism: MechanismLike,
    params: Mapping[str, Any],
    objective: ObjectiveLike | None = None,
    districts: int | None = None,
    district_size: int | None = None,
    *,
    sizes: str | Sequence[int] | None = None,
    trials: int = DEFAULT_TRIALS,
    search: str = "auto",
    budget: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    domain: Domain | None = None,
    optimum: UserFunction | None = None,
    skip_errors: bool = False,
    call_timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Tuning:
    """Minimise the worst case found over parameters.

    In `params`, ``(1, 17)`` is a range of whole numbers, ``(0, 0.5)`` a real range, and a list a set
    of choices. `budget` is for each candidate; the best is attacked again with 20 times as much.
    """
    space = Space(district_sizes(districts, district_size, sizes), parse_domain(domain))
    plan = Plan(
        search_name(search),
        budget_for(search, DEFAULT_BUDGET if budget is None else budget),
        whole("the seed", seed, 0),
        call_timeout_for(call_timeout, space.agents),
        pace="fast",
    )
    deadline = time.monotonic() + seconds("the time limit", time_limit, math.inf)
    trials, jobs = whole("the number of trials", trials, 1, 10_000), jobs_for(jobs)
    base = unbound(mechanism, call_timeout)
    ranges = _ranges(base, params, space)
    measure = objective_for(
        resolve(base, {n: r.value(0) for n, r in ranges.items()}), objective, optimum
    )
    tuning = Tuning(base if isinstance(base, str) else base.name, ranges)
    pool: dict[Instance, None] = {}  # instances that beat a candidate, the latest last

    def worst(values: dict[str, Any], effort: Plan) -> Result:
        starts = list(pool)[::-1][: min(_POOL, max(1, effort.budget // 10))]
        found = attack(
            resolve(base, values), measure, space, replace(effort, starts=starts), None, skip_errors
        )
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
        with quiet_study(plan.seed % 2**32, startup=max(2, trials // 4)) as study:
            box = {name: values.distribution() for name, values in ranges.items()}
            if math.prod(values.count for values in ranges.values()) <= trials:
                for indices in product(*(range(values.count) for values in ranges.values())):
                    study.enqueue_trial(dict(zip(ranges, indices)))
                trials = len(study.trials)
            for done in range(trials):
                if done and time.monotonic() > deadline:
                    break
                asked = study.ask(box)
                study.tell(asked, try_out({n: r.value(asked.params[n]) for n, r in ranges.items()}))
                if progress:
                    progress(done + 1, trials + 1)
        for share in (10, 30, 100) if time.monotonic() < deadline else ():
            try_out(_rounder(tuning.params, ranges, Fraction(1, share)))
        # A minimiser favours whatever the search missed, so the best must stand a harder attack.
        while not (best := tuning.best).confirmed:
            harder = worst(
                best.params, replace(plan, budget=20 * plan.budget, seed=plan.seed + 1, jobs=jobs)
            )
            best.result = max(harder, best.result, key=lambda result: result.distortion)
            best.confirmed = True
    except KeyboardInterrupt:
        if not tuning.candidates:
            raise
        tuning.interrupted = True
    return tuning


def _rounder(
    params: dict[str, Any], ranges: Mapping[str, Range], share: Fraction
) -> dict[str, Any]:
    """The simplest fractions nearby: the best constants usually are simple."""
    return {
        name: min(max(simplest_near(params[name], share * (r.high - r.low)), r.low), r.high)
        if r.real
        else params[name]
        for name, r in ranges.items()
    }


def _ranges(base: str | Mechanism, params: Mapping[str, Any], space: Space) -> dict[str, Range]:
    ranges = {name: _range(name, given) for name, given in params.items()}
    if not any(values.count > 1 for values in ranges.values()):
        raise InputError("tune needs a range, such as --param cut=0..1/2 or --param q=1..17")
    for name, values in ranges.items():
        for index in range(values.count) if values.choices else (0, values.count - 1):
            ends = {n: r.value(0) for n, r in ranges.items()} | {name: values.value(index)}
            resolve(base, ends).check_sizes(space.sizes)
    return ranges


def _range(name: str, given: Any) -> Range:
    """Whole ends mean whole numbers, except for 0..1. Write 0.0..3 for a real range."""
    ends, real = given, False
    if isinstance(given, str):
        parts = re.split(r"\.\.|:", given)
        if len(parts) == 2 and all(map(looks_like_number, parts)):
            ends, real = (
                tuple(parts),
                not all(re.fullmatch(r"\s*[-+−]?\d+\s*", part) for part in parts),
            )
    elif isinstance(given, tuple):
        real = not all(isinstance(end, int) for end in given)
    if not isinstance(ends, tuple) or len(ends) != 2:
        choices = parse_values(name, given)
        return Range(len(choices), choices=choices)
    low, high = map(to_fraction, ends)
    if low >= high:
        raise InputError(f"the range of {name} is empty; write LOW..HIGH with LOW below HIGH")
    if real or (low, high) == (0, 1):
        return Range(_STEPS + 1, low, high, real=True)
    return Range(whole(f"the number of values of {name}", int(high - low) + 1, 1, 10**9), low, high)
