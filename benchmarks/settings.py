"""The settings beyond the paper's: published mechanisms beside CMA-ES, larger sizes, and speed."""

import contextlib
import math
import statistics
import sys
import warnings
from itertools import cycle

import cma
import numpy as np

import adversary
from adversary.problem.options import read_options
from adversary.problem.task import read_task
from benchmarks.peers import BUDGET, Stop
from benchmarks.speed import HEADER, beside, process
from benchmarks.strength import each
from mechanisms.calling.answers import pairs_of
from mechanisms.errors import ignoring_failure
from mechanisms.instance import Cluster, Instance, Kind, with_marks
from mechanisms.points import position_of
from objectives.predictions import with_allowed_prediction
from tests.reference import LARGER, PUBLISHED, published, target
from tests.reference.held_back import CASES

CLOSE = 1 - 1e-4


def reach(function, objective, setting, value, seed):
    """Whether the value was reached and verifies, and the call that first came close to it."""
    result = adversary.worst_case(function, objective, **setting, seed=seed)
    bar = min(value * CLOSE, 1e6)  # a supremum that is infinite may be only approached
    solved = result.distortion >= bar and adversary.verify(result, function).ok
    if not solved:
        print(f"missed {function.__name__} {setting}, seed {seed}", file=sys.stderr)
    calls = next((r.call for r in result.log.records if r.value >= bar), BUDGET)
    return solved, calls if solved else BUDGET


def reach_by_cma(function, name, keywords, value, seed, close=CLOSE):
    """Through the same runner and objective as our search, on numbers that are clipped to [0, 1].

    There is one for each coordinate, as a share of the domain, and one for each agent's type. In a
    metric, each point has a coordinate for each candidate, which in the ∞-norm gives every table.
    """
    sizes = [keywords.get("agents") or keywords["district_size"]] * keywords.get("districts", 1)
    given = read_options({k: v for k, v in keywords.items() if not k.startswith("district")})
    task = read_task(function, name, tuple(sizes), given)
    runner, objective, setting = task.judged.runner(), task.objective, task.objective.setting
    marks = {"candidates": setting.candidates or 0, "prediction": setting.has_prediction}
    dimension, labels, solved = setting.geometry.dimension, setting.types.labels, False
    dimension = setting.candidates if setting.geometry.opaque else dimension
    width = (sum(sizes) + sum(marks.values())) * dimension
    low, high = map(float, given.domain or (0, 1))

    def distortion(instance):
        cost = sum(p * objective.cost(instance, z) for z, p in pairs_of(runner(instance)))
        larger, smaller = setting.measure.terms(cost, objective.optimum(instance)[1])
        if setting.measure.additive:
            return larger - smaller
        return larger / smaller if smaller > 1e-12 else math.inf if larger > 1e-6 else 1.0

    def loss(x):
        nonlocal solved
        shares = np.clip(x, 0, 1)
        rows = (low + (high - low) * shares[:width]).reshape(-1, dimension).tolist()
        rows = [[float(i), *row] for i, row in enumerate(rows)] if setting.geometry.opaque else rows
        sites = iter([setting.geometry.wrap(position_of(row)) for row in rows])
        types = cycle([labels[int(u * 0.999 * len(labels))] for u in shares[width:]] or [""])
        districts = [[Cluster(next(sites), 1, next(types)) for _ in range(n)] for n in sizes]
        instance = Instance(tuple(Kind(1, tuple(district)) for district in districts))
        placed = {what: [next(sites) for _ in range(count)] for what, count in marks.items()}
        found = 0.0
        with ignoring_failure():  # it may have no feasible answer, or one that rounding spoils
            found = distortion(with_allowed_prediction(objective, with_marks(instance, placed)))
        solved = found >= min(value * close, 1e6)
        if solved or runner.calls >= BUDGET:
            raise Stop
        return -float(found)

    rng, length = np.random.default_rng(seed), width + sum(sizes) * bool(setting.types)
    options = {"seed": seed + 1, "verbose": -9, "verb_log": 0}
    with contextlib.suppress(Stop), warnings.catch_warnings(action="ignore"):
        cma.fmin2(loss, lambda: rng.random(length), 0.3, options, restarts=9)
    return solved, runner.calls if solved else BUDGET


def _case(row):
    return getattr(published, row["function"]), row["objective"], row["setting"], target(row)


def _figures(outcomes):
    solved, calls = zip(*outcomes)
    return f"{sum(solved)}/{len(solved)}", statistics.median(calls)


def compare(full):
    seeds, table = (0, 1, 2) if full else (0,), []
    for title, off in (("published, on the line", False), ("published, off the line", True)):
        rows = [row for row in PUBLISHED if ("space" in row["setting"]) == off][:: 1 if full else 5]
        tasks = [(*_case(row), seed) for row in rows for seed in seeds]
        ours, theirs = _figures(each(reach, tasks)), _figures(each(reach_by_cma, tasks))
        figures = ours[0], f"{ours[1]:,.0f}", theirs[0], f"{theirs[1]:,.0f}"
        table.append([title, *figures, f"{ours[1] / theirs[1]:.3f}"])
    for title, cases in (("larger sizes", map(_case, LARGER)), ("held back", CASES)):
        tasks = [(*case, seed) for case in list(cases)[:: 1 if full else 5] for seed in seeds]
        solved, calls = _figures(each(reach, tasks))
        table.append([title, solved, f"{calls:,.0f}", "", "", ""])
    return [["cases", "solved", "median calls", "CMA-ES solved", "its calls", "ratio"], *table]


_TIMED = """\
import adversary, time
inside = 0.0
def extremes(agents):
    global inside
    began = time.perf_counter()
    answer = min(agents), max(agents)
    inside += time.perf_counter() - began
    return answer
adversary.worst_case(extremes, agents=5, facilities=2, budget=2000)
for agents in (11, 1001):
    inside, began = 0.0, time.perf_counter()
    adversary.worst_case(extremes, agents=agents, facilities=2)
    print(time.perf_counter() - began, inside)
"""


def speed(full):
    def search(*flags):
        return "-m", "adversary", "search", "--mech", *flags, "--no-plot"

    repeats, plane = 3 if full else 1, ("--space", "plane")
    flat, districts = search("median", "--agents", 7), search("median-of-medians")
    large, small = (
        (*districts, *plane, "--districts", n, "--district-size", n) for n in (1000, 100)
    )
    _, memory, printed = process("-c", _TIMED)
    few, _, many, inside = map(float, printed.split())
    what = "1,001 agents, two facilities", "time inside it + a search on 11"
    return [
        HEADER,
        [
            *what,
            f"{many:.2f} / {inside + few:.2f}",
            f"{many / (inside + few):.2f}",
            f"{memory:.0f}",
        ],
        beside("7 agents in the plane", (*flat, *plane), "on the line", flat, repeats),
        beside("4×8 in the plane", (*districts, *plane), "on the line", districts, repeats),
        beside("1000×1000 in the plane", large, "100×100", small, repeats),
    ]
