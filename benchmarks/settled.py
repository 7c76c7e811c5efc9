"""How well the "unsettled" notice tells a miss from a hit, on cases that it was not fitted to."""

from fractions import Fraction

import adversary
from benchmarks import estimators
from benchmarks.families import FAMILIES
from benchmarks.strength import UNSEEN, each
from searches.settling import SAME
from tests.reference import PUBLISHED, ROWS, opaque, problem, published, target

BUDGETS = 150, 300, 600, 1200, 3000


def _verdicts(best, budgets, *problem, **options):
    """For each budget: whether the search missed, and whether it said "unsettled"."""
    results = [adversary.worst_case(*problem, budget=n, pace="fast", **options) for n in budgets]
    return [(r.distortion < best * (1 - SAME), not r.log.settling.settled) for r in results]


def _drawn(case):
    drawn, (best, _) = case.drawn, estimators.best_known(case)
    return _verdicts(best, BUDGETS, drawn.opaque, drawn.objective, drawn.districts, drawn.size)


def _published(row):
    function = getattr(published, row["function"])
    return _verdicts(target(row), BUDGETS, function, row["objective"], **row["setting"])


def _by_default(row):
    best = Fraction(row["distortion"])
    return _verdicts(best, [None], opaque(row["mechanism"]), *problem(row))


def _row(name, verdicts):
    notices = [[told for missed, told in verdicts if missed == kind] for kind in (True, False)]
    return [name, *(f"{sum(told)}/{len(told)}" for told in notices)]


def settled(full):
    seeds, step = range(UNSEEN, UNSEEN + (6 if full else 1)), 1 if full else 6
    drawn = [estimators.Case(family, seed=seed) for family in FAMILIES for seed in seeds]
    kinds = {
        "families": each(_drawn, [(case,) for case in drawn]),
        "estimators": each(_drawn, [(case,) for case in estimators.UNSEEN[::step]]),
        "published settings": each(_published, [(row,) for row in PUBLISHED[1 :: 2 * step]]),
    }
    cases = [case for kind in kinds.values() for case in kind]
    defaults = each(_by_default, [(row,) for row in ROWS[5 :: 31 * step]])
    return [
        ["cases", "notice on misses", "notice on hits"],
        *(_row(name, [v for case in kind for v in case]) for name, kind in kinds.items()),
        *(_row(f"budget {n:,}", [case[i] for case in cases]) for i, n in enumerate(BUDGETS)),
        _row("all of those", [v for case in cases for v in case]),
        _row("the paper's mechanisms, default budget", [v for case in defaults for v in case]),
    ]
