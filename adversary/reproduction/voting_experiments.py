"""The experiments behind results/voting.md: two-step voting, from the line to any metric."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.reproduction.experiment import Experiment, Size
from adversary.result import Result
from adversary.searching import worst_case
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.metric import Metric
from mechanisms.geometries.plane import Plane
from mechanisms.instance import Instance, relocate
from mechanisms.points import Point, as_number
from objectives.standard import PAPER_OBJECTIVES
from searches.metrics.embedding import in_a_metric

VOTING = "witnesses/voting.jsonl"
CANDIDATES = 3
SPACES = {"line": "line", "plane": "plane", "metric": "any metric"}  # each with its heading

_BUDGET, _IN_A_METRIC = 3_000, 20_000
_ALL_PROFILES = 50_000  # calls, which are enough for the 6⁶ profiles of six agents
# Each mechanism with its size, and the objectives under which all profiles can be gone through.
_PROBLEMS: tuple[tuple[str, Size, Collection[str]], ...] = (
    ("plurality-of-plurality", (2, 2), PAPER_OBJECTIVES),
    ("plurality-of-plurality", (2, 3), ("sum", "max-of-sum")),
    ("plurality-of-plurality-veto", (2, 3), ("sum", "max-of-sum")),
    ("plurality-veto-of-plurality-veto", (3, 3), ()),
)


class SpacesExperiment(Experiment):
    """A search in each of `SPACES`, from the witness before it. `options` has the last budget."""

    @property
    def result_count(self) -> int:
        return len(SPACES)

    def run(self) -> list[dict[str, Any]]:
        results = [self._search("line", None, budget=_BUDGET)]
        if not results[-1].interrupted:
            results.append(self._search("plane", _in_plane(results[-1]), budget=_BUDGET))
        if not results[-1].interrupted:
            results.append(self._search("metric", _in_metric(results[-1]), **self.options))
        return [result.to_json() for result in results]

    def _search(self, space: str, start: Result | None, budget: int) -> Result:
        assert self.size
        return worst_case(
            self.mechanism,
            self.objective,
            *self.size,
            space=space,
            candidates=CANDIDATES,
            start=start,
            search="moves",
            budget=budget,
            seed=0,
        )


def _in_plane(result: Result) -> Result:
    on_axis = relocate(result.outcome.instance, lambda x: Point([as_number(x), Fraction(0)]))
    return _moved(result, Plane(), on_axis)


def _in_metric(result: Result) -> Result:
    points = in_a_metric(result.setting.geometry, result.outcome.instance)
    return _moved(result, Metric(), Metric().written(points, CANDIDATES))


def _moved(result: Result, geometry: Geometry, instance: Instance) -> Result:
    """Only its instance and its setting are of use, as a start."""
    setting = replace(result.setting, geometry=geometry)
    return replace(result, setting=setting, outcome=replace(result.outcome, instance=instance))


VOTING_EXPERIMENTS = {
    VOTING: [
        SpacesExperiment(
            mechanism,
            objective,
            size,
            {"budget": _ALL_PROFILES if objective in surveyed else _IN_A_METRIC},
        )
        for mechanism, size, surveyed in _PROBLEMS
        for objective in PAPER_OBJECTIVES
    ]
}
