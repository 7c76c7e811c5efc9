"""The searches of results/settings.md: cited bounds outside the paper, and districts elsewhere."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from adversary.files.writing import write_atomically
from adversary.problem.citations import GOLDEN_QUANTILE
from adversary.result import Result
from adversary.results.result_file import Document
from adversary.searching import worst_case
from mechanisms.guarding.workers import in_any_order
from mechanisms.instance import Kind

CITED = "witnesses/published.jsonl"

Size = int | tuple[int, int]  # the number of agents, or the number of districts and their size


@dataclass(frozen=True)
class Ladder:
    """Searches at sizes that divide each other. Each starts from copies of the last witness."""

    mechanism: str
    objective: str
    sizes: tuple[Size, ...]
    budget: int
    setting: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def run(self) -> list[Document]:
        results: list[Result] = []
        for size in self.sizes:
            options = {"search": "moves", "budget": self.budget, **self.setting}
            if isinstance(size, int):
                options["agents"] = size
            elif results:
                options["start"] = _copied(results[-1], *size)
            else:  # the later ones build on it
                options |= {"districts": size[0], "district_size": size[1]}
                options["budget"] = 2 * self.budget
            results.append(worst_case(self.mechanism, self.objective, seed=0, **options))
            if results[-1].interrupted:
                raise KeyboardInterrupt
        return [result.to_json() for result in results]


def _copied(result: Result, districts: int, size: int) -> Result:
    across, within = districts // len(result.sizes), size // result.sizes[0]
    instance = result.outcome.instance.with_kinds(
        Kind(copies * across, tuple(c.holding(c.count * within) for c in district))
        for copies, district in result.outcome.instance.kinds
    )
    return replace(result, outcome=replace(result.outcome, instance=instance))


def _once(mechanism: str, objective: str, size: Size, **setting: Any) -> Ladder:
    return Ladder(mechanism, objective, (size,), 1_500, setting)


_CITED = [
    _once("median", "sum", 5),
    _once("median", "max", 5),
    _once("left-right-middle", "max", 5),
    _once("random-dictator", "sum", 9),
    _once("two-extremes", "sum", 9, facilities=2),
    _once("two-extremes", "max", 5, facilities=2),
    _once("proportional", "sum", 101, facilities=2),
    _once("median", "sum", 8, candidates=2),
    _once("spike", "sum", 5, candidates=3),
    _once("nearest-to-extremes", "sum", 9, facilities=2, candidates=3),
    _once("nearest-to-extremes", "max", 4, facilities=2, candidates=4),
    _once("median-of-medians", "sum", (2, 4), candidates=2),
    _once(GOLDEN_QUANTILE, "sum-of-max", (89, 1), candidates=2),
    *(_once("clamped-prediction", "max", 3, prediction=e) for e in ("correct", "1/2", "any")),
    *(_once("bounding-box", "max", 3, space="plane", prediction=e) for e in ("correct", "any")),
    _once("median", "sum", 7, space="plane"),
    _once("median", "sum", 4, space="plane"),
    _once("median", "max", 3, space="plane"),
    _once("median", "lp(2)", 4, space="plane"),
    _once("median", "sum", 4, space="plane", norm="inf"),
    _once("random-dictator", "sum", 9, space="plane"),
    _once("random-dictator", "sum", 9, space="circle"),
    _once("opposite-arc", "sum", 3, space="circle"),
]

_SQUARE = tuple((n, n) for n in (2, 4, 8, 16, 32))
_SINGLE = tuple((k, 1) for k in (2, 4, 8, 16, 32))
_ON_SUM = [(f"median-of-{rule}", "sum") for rule in ("medians", "avg", "truncated-avg")]


def _ladders(
    problems: list[tuple[str, str]], sizes: tuple[Size, ...], budget: int, **setting: Any
) -> list[Ladder]:
    return [Ladder(*problem, sizes, budget, setting) for problem in problems]


LADDERS = {
    CITED: _CITED,
    "witnesses/plane.jsonl": _ladders(
        [*_ON_SUM, ("median-of-medians", "max"), ("median-of-midpoints", "max")],
        _SQUARE,
        1_500,
        space="plane",
    ),
    "witnesses/candidates.jsonl": _ladders(
        [*_ON_SUM, ("median-of-midpoints", "sum-of-max"), (GOLDEN_QUANTILE, "sum-of-max")],
        _SQUARE,
        1_500,
        candidates=3,
    ),
    "witnesses/two-facilities.jsonl": _ladders(
        [
            ("two-extremes-of-median", "sum"),
            ("two-extremes-of-avg", "sum"),
            ("proportional-of-median", "sum"),
            ("two-extremes-of-midpoint", "max"),
        ],
        _SQUARE,
        300,
        facilities=2,
    ),
    "witnesses/two-facilities-single.jsonl": _ladders(
        [("two-extremes-of-median", "sum"), ("proportional-of-median", "sum")],
        _SINGLE,
        1_000,
        facilities=2,
    ),
}


def setting_experiments() -> dict[str, list[Ladder]]:
    """For each file, the ladder of each line."""
    return {name: [each for each in group for _ in each.sizes] for name, group in LADDERS.items()}


def run_settings(folder: Path, jobs: int) -> None:
    tasks = [ladder for group in LADDERS.values() for ladder in group]
    found = {}
    with in_any_order(Ladder.run, tasks, jobs) as answers:
        for task, documents in answers:
            if isinstance(documents, Exception):
                raise documents
            found[task] = documents
    for name, group in LADDERS.items():
        lines = (json.dumps(d, separators=(",", ":")) + "\n" for t in group for d in found[t])
        write_atomically(folder / name, "".join(lines))
