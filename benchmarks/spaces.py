"""Any dimension and any metric: the reference rows beside CMA-ES, richer spaces, and speed."""

import json
import statistics
import sys
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import adversary
from benchmarks.hard import metrics
from benchmarks.hard.known import UNBOUNDED
from benchmarks.peers import BUDGET
from benchmarks.settings import CLOSE, reach_by_cma
from benchmarks.speed import process
from benchmarks.strength import each
from tests.reference import DIMENSIONS, METRIC, dimensions, metric

_CLOSE_IN_A_METRIC = 1 - 1e-3
_SPACES = "line", "plane", "3d", "metric"
_SEARCH = "-m", "adversary.search"


def _reach(function, objective, setting, value, seed, close):
    """Whether a default search reaches the value and verifies, its calls to it, and the result."""
    result = adversary.worst_case(function, objective, **setting, seed=seed)
    solved = result.distortion >= value * close and adversary.verify(result, function).ok
    calls = next((r.call for r in result.log.records if r.value >= value * close), BUDGET)
    found = f"{float(result.distortion):.7f} of {float(value):.7f}, {calls:,} calls"
    print(f"{function.__name__} {setting}, seed {seed}: {found}", file=sys.stderr)
    return solved, calls if solved else BUDGET, result.distortion > value, result.supremum


def compare(full):
    seeds, table = (0, 1, 2) if full else (0,), []
    for title, module, rows, key, close in (
        ("any metric", metric, METRIC, "supremum", _CLOSE_IN_A_METRIC),
        ("3 to 8 dimensions", dimensions, DIMENSIONS, "witness_value", CLOSE),
    ):
        tasks = [
            (
                getattr(module, r["function"]),
                r["objective"],
                r["setting"],
                Fraction(r[key]),
                s,
                close,
            )
            for r in rows[:: 1 if full else 5]
            for s in seeds
        ]
        solved, calls, above, suprema = zip(*each(_reach, tasks))
        its_solved, its_calls = zip(*each(reach_by_cma, tasks))
        ours, theirs = statistics.median(calls), statistics.median(its_calls)
        exact = [sum(above), sum(map(bool, suprema))] if key == "supremum" else ["", ""]
        figures = f"{sum(solved)}/{len(tasks)}", *exact, f"{ours:,.0f}"
        beside = f"{sum(its_solved)}/{len(tasks)}", f"{theirs:,.0f}", f"{ours / theirs:.3f}"
        table.append([title, *figures, *beside])
    header = ["cases", "solved", "above the truth", "every profile tried", "median calls"]
    return [[*header, "CMA-ES solved", "its calls", "ratio"], *table]


def _share(known, seed):
    """The share of the known value that a default search reaches, and whether it looks settled."""
    case, value = known.case, min(known.value, UNBOUNDED)

    def stop(calls, best):
        if calls and best >= value * _CLOSE_IN_A_METRIC:
            raise KeyboardInterrupt

    result = adversary.worst_case(
        case.function, case.objective, **case.setting, seed=seed, progress=stop
    )
    share = float(min(result.distortion, UNBOUNDED) / value)
    print(f"{case.name} {case.setting}, seed {seed}: {share:.5f}", file=sys.stderr)
    return share, result.log.settling.settled


def hard(full):
    table = [["cases", "hits", "misses that look settled", "furthest below"]]
    for title, cases in (("used in tuning", metrics.TUNING), ("held back", metrics.UNSEEN)):
        tasks = [
            (known, seed) for known in cases[:: 1 if full else 6] for seed in range(1 + 2 * full)
        ]
        shares = each(_share, tasks)
        misses = [settled for share, settled in shares if share < _CLOSE_IN_A_METRIC]
        figures = f"{len(tasks) - len(misses)}/{len(tasks)}", f"{sum(misses)}/{len(misses)}"
        table.append([f"{len(cases)} {title}", *figures, f"{max(0, 1 - min(shares)[0]):.1%}"])
    return table


_RULES = [
    (metric.plurality, {"agents": 8, "candidates": 4}),
    (metric.borda, {"agents": 8, "candidates": 4}),
    (metric.copeland, {"agents": 7, "candidates": 3}),
    (metric.plurality_veto, {"agents": 5, "candidates": 4}),
    (metric.plurality_of_plurality, {"districts": 3, "district_size": 3, "candidates": 3}),
    (metrics.least_maximum, {"agents": 4, "candidates": 3}),
    (metrics.least_squares, {"agents": 4, "candidates": 3}),
]


def _value(function, setting, space):
    return float(adversary.worst_case(function, "sum", **setting, space=space).distortion)


def richer(full):
    """Each search is by itself: none is told of another's witness."""
    table = [["rule", *_SPACES, "falls"]]
    for function, setting in _RULES[:: 1 if full else 5]:
        values = each(_value, [(function, setting, space) for space in _SPACES])
        size = setting.get("agents") or "{districts}×{district_size}".format(**setting)
        what = f"`{function.__name__}`, {size} agents, {setting['candidates']} candidates"
        falls = sum(later < earlier * (1 - 1e-6) for earlier, later in pairwise(values))
        table.append([what, *(f"{value:.6f}" for value in values), falls])
    return table


def speed(full):
    table = [["seed", "found", "seconds / the default's", "ratio", "peak MB"]]
    flags = "--space", "metric", "--agents", 60, "--candidates", 10, "--json"
    mechanism = f"{Path(metric.__file__).resolve()}:plurality"
    for seed in range(3 if full else 1):
        default, *_ = process(*_SEARCH, "--mech", "median-of-truncated-avg")
        seconds, memory, printed = process(*_SEARCH, "--mech", mechanism, *flags, "--seed", seed)
        found = float(Fraction(json.loads(printed)["distortion"]))
        times = f"{seconds:.1f} / {default:.1f}", f"{seconds / default:.1f}"
        table.append([seed, f"{found:.6f}", *times, f"{memory:.0f}"])
    return table
