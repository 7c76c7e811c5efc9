"""How often a search on an opaque function ends at the true worst case."""

import multiprocessing
import statistics
import sys
from fractions import Fraction

import adversary
from benchmarks.families import FAMILIES, draw
from benchmarks.unequal import draw_unequal, true_distortion
from tests.reference import ROWS, label, opaque, problem

UNSEEN = 2000  # the searches are tuned on lower seeds only


def each(function, tasks):
    with multiprocessing.Pool(2) as pool:
        return pool.starmap(function, tasks, 1)


def _outcome(name, result, truth, slack=0):
    """Solved, beaten, and the call that first reached the truth."""
    solved = truth * (1 - slack) <= result.distortion
    reached = (r.call for r in result.log.records if r.value >= truth * (1 - slack - 1e-12))
    if not solved:
        print(f"missed {name}: {float(result.distortion)} for {float(truth)}", file=sys.stderr)
    return solved, result.distortion > truth * (1 + slack), next(reached, result.log.budget)


def _summary(name, outcomes):
    solved, beaten, calls = zip(*outcomes)
    figures = f"{statistics.median(calls):,.0f}", f"{max(calls):,}"
    return [name, f"{sum(solved)}/{len(solved)}", sum(beaten), *figures]


_COLUMNS = ["solved", "above the truth", "median calls", "most calls"]


def _reference_row(row, seed):
    result = adversary.worst_case(opaque(row["mechanism"]), *problem(row), seed=seed)
    return _outcome(label(row), result, Fraction(row["distortion"]))


def reference(full):
    rows, seeds = (ROWS, (0, 1, 2)) if full else (ROWS[::23], (0,))
    table = [_summary(seed, each(_reference_row, [(r, seed) for r in rows])) for seed in seeds]
    return [["seed", *_COLUMNS], *table]


def _truth(family, seed):
    """The true value, and how far below it counts as solved."""
    if family == "unequal":
        return true_distortion(draw_unequal(seed)), 1e-8
    case = draw(family, seed)
    mechanism = adversary.two_step(case.within, case.across)
    proof = adversary.prove(mechanism, case.objective, case.districts, case.size)
    return proof.distortion, Fraction(1, 10**5) if proof.approached else 0


def _search(family, seed, **options):
    case = draw_unequal(seed) if family == "unequal" else draw(family, seed)
    sizes = case.sizes if family == "unequal" else [case.size] * case.districts
    return adversary.worst_case(case.opaque, case.objective, sizes=sizes, **options)


def _family_case(family, seed):
    return _outcome(f"{family} {seed}", _search(family, seed), *_truth(family, seed))


def families(full):
    seeds = range(UNSEEN, UNSEEN + (20 if full else 2))
    table = [
        _summary(family, each(_family_case, [(family, seed) for seed in seeds]))
        for family in (*FAMILIES, "unequal")
    ]
    return [["family", *_COLUMNS], *table]
