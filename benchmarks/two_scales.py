"""Rules whose worst cases need two scales: strength, speed, and richer settings beside poorer."""

import json
import statistics
import tempfile
from fractions import Fraction
from pathlib import Path

import adversary
from benchmarks.hard import control, known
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


def _on_the_line(rule):
    """A rule of the plane, for agents and candidates on its first axis."""

    def on_the_line(agents, candidates):
        return rule([(x, 0 * x) for x in agents], [(c, 0 * c) for c in candidates])[0]

    return on_the_line


def _control_falls(case):
    """For each step of `_STEPS` that applies to a control case, whether the case ends lower."""

    def value(function, setting):
        found = adversary.worst_case(function, case.objective, **setting, pace="fast")
        return min(found.distortion, known.UNBOUNDED)

    setting = case.setting
    poorer = [value(case.function, setting | {"candidates": setting["candidates"] - 1})]
    if setting.get("space") == "plane":
        line = {key: setting[key] for key in ("agents", "candidates")}
        poorer.append(value(_on_the_line(case.function), line))
    richer = value(case.function, setting)
    return {step: richer < other * CLOSE for step, other in zip(_STEPS, poorer)}


def poorer_settings(full):
    table = [["the richer setting has", "rules", "pairs of searches", "the richer ends lower"]]
    cases = [(case,) for case in control.CASES if "candidates" in case.setting]
    controls = each(_control_falls, cases if full else cases[:1])
    for step, settings in _STEPS.items():
        tasks = [(name, n, settings, seed) for name in _POINTS for seed, n in enumerate((7, 9, 12))]
        scoring = each(_falls, tasks if full else tasks[:1])
        others = [falls[step] for falls in controls if step in falls]
        for rules, falls in (("plurality and Borda", scoring), ("the controls", others)):
            table.append([step, rules, len(falls), sum(falls)])
    return table
