"""Rules whose worst cases need two scales: strength, speed, and richer settings beside poorer."""

import json
import statistics
import tempfile
from fractions import Fraction
from pathlib import Path

import adversary
from benchmarks.peers import BUDGET
from benchmarks.settings import CLOSE, reach
from benchmarks.speed import process
from benchmarks.strength import each
from tests.reference import VOTING, plane, target, voting

LARGER = ("plurality", 100, 10, 19), ("borda", 1000, 5, 9)
_SEARCH = "-m", "adversary", "search"


def _summary(name, outcomes):
    solved, calls = zip(*outcomes)
    return [name, f"{sum(solved)}/{len(solved)}", f"{statistics.median(calls):,.0f}"]


def _plane_plurality(seed):
    records = adversary.worst_case(plane.plurality, **plane.PLURALITY, seed=seed).log.records
    calls = [record.call for record in records if record.value >= 4 - 1e-3]
    return bool(calls), min(calls, default=BUDGET)


def _pull_sweep(seed):
    with tempfile.TemporaryDirectory() as folder:
        options = plane.PULL | {"params": {"w": list(plane.WEIGHTS)}, "seeds": seed, "jobs": 2}
        done = adversary.sweep(plane.pull, "max", **options, out=folder, plot=False)
        values = [float(row["distortion_float"]) for row in done.rows()]
    return sum(value >= plane.pull_reaches(w) - 1e-3 for value, w in zip(values, plane.WEIGHTS))


def voting_rules(full):
    seeds, table, everything = range(3 if full else 1), [], []
    for row in VOTING[:: 1 if full else 3]:
        case = getattr(voting, row["function"]), row["objective"], row["setting"], target(row)
        outcomes = each(reach, [(*case, seed) for seed in seeds])
        sizes = "{agents} agents, {candidates} candidates".format(**row["setting"])
        table.append(_summary(f"`{row['function']}`, {sizes}", outcomes))
        everything += outcomes
    more = [(seed,) for seed in range(5 if full else 1)]
    cells = f"{sum(_pull_sweep(*seed) for seed in more)}/{len(more) * len(plane.WEIGHTS)}"
    return [
        ["case", "solved", "median calls"],
        *table,
        _summary("all of those", everything),
        _summary("`plurality` in the plane, 2,000 calls", each(_plane_plurality, more)),
        ["a sweep of `pull` in the plane, 1,000 calls a cell", cells, ""],
    ]


def larger_sizes(full):
    table = [["case", "seed", "approaches", "found", "seconds / the default's", "ratio", "peak MB"]]
    for seed in range(3 if full else 1):
        default, *_ = process(*_SEARCH, "--mech", "median-of-truncated-avg")
        for name, agents, candidates, value in LARGER:
            flags = "--agents", agents, "--candidates", candidates, "--seed", seed, "--json"
            mechanism = f"{Path(voting.__file__).resolve()}:{name}"
            seconds, memory, printed = process(*_SEARCH, "--mech", mechanism, *flags)
            found = float(Fraction(json.loads(printed)["distortion"]))
            times = f"{seconds:.1f} / {default:.1f}", f"{seconds / default:.1f}"
            what = f"`{name}`, {agents:,} agents, {candidates} candidates"
            table.append([what, seed, value, f"{found:.5f}", *times, f"{memory:.0f}"])
    return table


def _in_any_space(points):
    """The scoring rule in which a place on a ballot is worth `points(place)`."""

    def rule(agents, candidates):
        def apart(a, b):
            return sum((s - t) ** 2 for s, t in zip(a, b)) if isinstance(a, tuple) else abs(a - b)

        score = dict.fromkeys(candidates, 0)
        for x in agents:
            for place, site in enumerate(sorted(candidates, key=lambda c: apart(x, c))):
                score[site] += points(place)
        return max(candidates, key=score.get)

    return rule


_POINTS = {"plurality": lambda place: place == 0, "borda": lambda place: -place}
_STEPS = {
    "one more candidate": ({"candidates": 5}, {"candidates": 6}),
    "the plane for the line": ({"candidates": 5}, {"candidates": 5, "space": "plane"}),
}


def _falls(name, agents, settings, seed):
    rule = _in_any_space(_POINTS[name])
    poorer, richer = (
        adversary.worst_case(rule, agents=agents, **setting, seed=seed).distortion
        for setting in settings
    )
    return richer < poorer * CLOSE


def poorer_settings(full):
    table = [["the richer setting has", "pairs of searches", "the richer ends lower"]]
    for step, settings in _STEPS.items():
        tasks = [(name, n, settings, seed) for name in _POINTS for seed, n in enumerate((7, 9, 12))]
        falls = each(_falls, tasks if full else tasks[:1])
        table.append([step, len(falls), sum(falls)])
    return table
