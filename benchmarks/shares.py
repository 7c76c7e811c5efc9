"""What `auto` loses without DE, and without Optuna. The moves get the calls instead."""

import statistics
from unittest import mock

import adversary
from benchmarks.estimators import SLACK, Case
from benchmarks.strength import each
from searches.schedule import SHARES

_CURVED = ("least_trimmed_squares", "two_means", "sigma_clipping", "cauchy_step")
_MANY_SITES = ("half_sample_mode", "larger_cluster", "shorth", "mad_rejection", "two_means")
FAMILIES = {
    "curved ridges, 8,000 calls": (
        [Case(name, *size) for name in _CURVED for size in ((3, 16), (1, 20))],
        {"budget": 8000, "pace": "fast"},
    ),
    "many sites, slow pace, 600 calls": (
        [Case(name, *size) for name in _MANY_SITES for size in ((3, 24), (1, 20))],
        {"budget": 600, "pace": "slow"},
    ),
    "few sites, 1,500 calls": (
        [Case(name, seed=seed) for name in ("threshold", "nested", "pocket") for seed in range(3)],
        {"budget": 1500, "pace": "fast"},
    ),
}


def _values(case, seed, options):
    """With all three searches, without DE, and without Optuna."""
    drawn, values = case.drawn, []
    problem = drawn.opaque, drawn.objective, drawn.districts, drawn.size
    for without in (None, "de", "optuna"):
        kept = {name: share for name, share in SHARES[options["pace"]].items() if name != without}
        with mock.patch.dict(SHARES, {options["pace"]: kept}):
            values.append(float(adversary.worst_case(*problem, seed=seed, **options).distortion))
    return values


def shares(full):
    table = [["family", "without", "runs", "worse", "better", "mean change"]]
    for family, (cases, options) in FAMILIES.items():
        tasks = [(case, seed, options) for case in cases for seed in (0, 1)]
        runs = each(_values, tasks if full else tasks[::5])
        for i, name in ((1, "DE"), (2, "Optuna")):
            changes = [values[i] / values[0] - 1 for values in runs]
            counts = sum(c < -SLACK for c in changes), sum(c > SLACK for c in changes)
            table.append([family, name, len(runs), *counts, f"{statistics.mean(changes):+.2%}"])
    return table
