"""The experiments behind results/settings.md: cited bounds, and districts in other settings."""

from adversary.problem.citations import GOLDEN_QUANTILE
from adversary.reproduction.experiment import Experiment, Size

CITED = "witnesses/published.jsonl"


def _once(mechanism: str, objective: str, size: int | Size, **setting: object) -> Experiment:
    """A search at one size. A single number is that of the agents, without districts."""
    options = {"search": "moves", **setting}
    if isinstance(size, int):
        return Experiment(mechanism, objective, None, options | {"budget": 1_500, "agents": size})
    return Experiment(mechanism, objective, size, options | {"budget": 3_000})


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
    Experiment(
        "median", "sum", None, {"search": "moves", "dimension": 4, "budget": 20_000, "agents": 6}
    ),
    _once("random-dictator", "sum", 9, space="plane"),
    _once("random-dictator", "sum", 9, space="circle"),
    _once("opposite-arc", "sum", 3, space="circle"),
    _once("far-end", "sum", 6, utility="obnoxious", domain=(0, 1)),
    _once("plurality", "sum", 6, candidates=2, space="metric"),
    _once("borda", "sum", 6, candidates=3, space="metric"),
    _once("copeland", "sum", 101, candidates=3, space="metric"),
    _once("plurality-veto", "sum", 4, candidates=3, space="metric"),
    _once("random-dictatorship", "sum", 5, candidates=3, space="metric"),
]

_SQUARE = tuple((n, n) for n in (2, 4, 8, 16, 32))
_SINGLE = tuple((k, 1) for k in (2, 4, 8, 16, 32))
_ON_SUM = [(f"median-of-{rule}", "sum") for rule in ("medians", "avg", "truncated-avg")]


def _growing(
    problems: list[tuple[str, str]], sizes: tuple[Size, ...], budget: int, **setting: object
) -> list[Experiment]:
    """For each mechanism and objective, a search at each size. `budget` is that of the first."""
    options = {"search": "moves", "budget": budget, **setting}
    return [Experiment(*problem, sizes[0], options, larger_sizes=sizes[1:]) for problem in problems]


SETTING_EXPERIMENTS = {
    CITED: _CITED,
    "witnesses/plane.jsonl": _growing(
        [*_ON_SUM, ("median-of-medians", "max"), ("median-of-midpoints", "max")],
        _SQUARE,
        3_000,
        space="plane",
    ),
    "witnesses/candidates.jsonl": _growing(
        [*_ON_SUM, ("median-of-midpoints", "sum-of-max"), (GOLDEN_QUANTILE, "sum-of-max")],
        _SQUARE,
        3_000,
        candidates=3,
    ),
    "witnesses/two-facilities.jsonl": _growing(
        [
            ("two-extremes-of-median", "sum"),
            ("two-extremes-of-avg", "sum"),
            ("proportional-of-median", "sum"),
            ("two-extremes-of-midpoint", "max"),
        ],
        _SQUARE,
        600,
        facilities=2,
    ),
    "witnesses/two-facilities-single.jsonl": _growing(
        [("two-extremes-of-median", "sum"), ("proportional-of-median", "sum")],
        _SINGLE,
        2_000,
        facilities=2,
    ),
}
