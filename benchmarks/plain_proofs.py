"""Proofs of plain functions: the reference suprema, the reference models, and a second core."""

import math
import statistics
import time
from fractions import Fraction

import adversary
from benchmarks.random_proofs import cause_of, verifies
from benchmarks.strength import each
from tests.reference import MODELS, SUPREMA, model_problem, published

_LONG_SEARCH = 20_000
_ROUNDING = 1e-9
_ON_TWO_CORES = (
    published.nearest_to_extremes,
    "sum",
    {"agents": 7, "candidates": 4, "facilities": 2},
)


def _timed(run, function, objective, setting, clock=time.process_time):
    start = clock()
    return run(function, objective, **setting), clock() - start


def _supremum(row):
    """Whether it is exact, whether it verifies, its seconds, and those over a default search's."""
    problem = getattr(published, row["function"]), row["objective"], row["setting"]
    proof, seconds = _timed(adversary.prove, *problem)
    _, searching = _timed(adversary.worst_case, *problem)
    value = math.inf if row["supremum"] == "inf" else Fraction(row["supremum"])
    return proof.distortion == value, verifies(proof, *problem), seconds, seconds / searching


def _suprema(full):
    rows = SUPREMA[:: 1 if full else 4]
    exact, verified, seconds, ratios = zip(*each(_supremum, [(row,) for row in rows]))
    return [
        ["suprema: exact", f"{sum(exact)}/{len(rows)}"],
        ["suprema: verified", f"{sum(verified)}/{len(rows)}"],
        ["suprema: median time ÷ a default search", f"{statistics.median(ratios):.2f}"],
        ["suprema: largest time ÷ a default search", f"{max(ratios):.2f}"],
        ["suprema: most seconds", f"{max(seconds):.1f}"],
    ]


def _small(setting):
    """At 4 agents, or at 3 where types and several facilities make that slow."""
    agents = 3 if "types" in setting and "facilities" in setting else 4
    if "districts" in setting:
        rest = {key: x for key, x in setting.items() if key not in ("districts", "district_size")}
        return rest | {"sizes": [2, agents - 2]}
    return (
        setting | {"agents": agents} | ({"capacities": [2, 2]} if "capacities" in setting else {})
    )


def _model(row):
    """The cause of its refusal, or else what is true of its proof."""
    function, objective, setting = model_problem(row)
    setting = _small(setting)
    try:
        proof = adversary.prove(function, objective, **setting)
    except adversary.InputError as refusal:
        return cause_of(refusal)
    found = adversary.worst_case(function, objective, **setting, budget=_LONG_SEARCH).distortion
    at_least = found <= proof.distortion * (1 + _ROUNDING)
    return {
        "proved": True,
        "proved at 4 agents": sum(proof.sizes) == 4,
        "proved for every order": not proof.sorted_only,
        "verified": verifies(proof, function, objective, setting),
        f"at or above a search of {_LONG_SEARCH:,} calls": at_least,
        "attained": not proof.approached,
        "attained, and the same as that search": not proof.approached and found == proof.distortion,
    }


def _models(full):
    rows = MODELS[:: 1 if full else 7]
    outcomes = each(_model, [(row,) for row in rows])
    proved = [outcome for outcome in outcomes if isinstance(outcome, dict)]
    table = [["models: rows", len(rows)]]
    table += [[f"models: {key}", sum(one[key] for one in proved)] for key in proved[0]]
    for row, cause in zip(rows, outcomes):
        if isinstance(cause, str):
            names = row["function"], row["objective"], row["setting"].get("utility")
            name = ", ".join(f"`{name}`" for name in names if name)
            table.append([f"models: row {MODELS.index(row) + 1} ({name}) is refused for", cause])
    return table


def _two_cores():
    function, objective, setting = _ON_TWO_CORES
    one, two = (
        _timed(adversary.prove, function, objective, setting | {"jobs": jobs}, time.perf_counter)[1]
        for jobs in (1, 2)
    )
    what = f"`{function.__name__}` at {setting['agents']} agents: seconds with 1 job ÷ with 2"
    return [what, f"{one:.1f} ÷ {two:.1f} = {one / two:.2f}"]


def plain_proofs(full):
    for run in (adversary.prove, adversary.worst_case):  # so that no row pays for the imports
        run(published.random_dictator, "sum", agents=2)
    return [["what", "result"], *_suprema(full), *_models(full), _two_cores()]
