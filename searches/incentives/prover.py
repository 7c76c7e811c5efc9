"""Decides whether a traced mechanism is strategyproof: it is if step 1 is an order statistic.

Step 1's answer on the district 1, 2, …, n names the only order statistic that it can be. A linear
program for each case then gives either the certificate's multipliers, or a district on which step 1
departs from that statistic, from which `lies.py` builds a lie. docs/strategyproofness.md has the
argument.
"""

from fractions import Fraction

from searches.incentives.checker import IncentiveCase, cases
from searches.incentives.lies import DistrictLie, lie_between
from searches.linear.forms import Form, scaled
from searches.linear.linear_programs import LinearProgram, strictly_inside
from searches.proofs.checker import Statement
from searches.proofs.tree import DistrictRule, rule_of


def decide(statement: Statement) -> dict[str, object] | DistrictLie:
    """A certificate, or a lie against step 1. The statement's objective plays no part."""
    n, rule = statement.size, rule_of(statement.tree)
    even = [Fraction(i + 1) for i in range(n)]
    chosen = rule(even)
    if chosen not in even:
        step = min(abs(x - chosen) for x in even)
        return lie_between(rule, even, [x + step for x in even])
    statistic, multipliers = int(chosen), {}
    for case in cases(statement.tree, n, statistic):
        found = _multipliers(case)
        if found is None:
            return _lie_from(rule, _departure(case, n), statistic)
        multipliers[case.name] = found
    return {
        "districts": statement.districts,
        "size": n,
        "rank": statement.rank,
        "statistic": statistic,
        "tree": statement.tree,
        "cases": multipliers,
    }


def _normalised(case: IncentiveCase) -> tuple[Form, Fraction]:
    """The excess divided by its largest coefficient, and that coefficient.

    The solver would take a tiny excess for 0.
    """
    scale = max(abs(Fraction(a)) for a in case.excess.values())
    return scaled(case.excess, 1 / scale), scale


def _multipliers(case: IncentiveCase) -> dict[str, str] | None:
    """Weights of the rows that add up to the excess, or None if it can be positive."""
    if not case.excess:
        return {}
    gain, scale = _normalised(case)
    solution = LinearProgram([*case.rows, gain], [0] * len(case.rows) + [1]).maximise(gain)
    if solution.is_positive:
        return None
    multipliers = solution.exact.multipliers if solution.value else solution.multipliers
    return {str(r): str(y * scale) for r, y in multipliers.items()}


def _departure(case: IncentiveCase, n: int) -> list[Fraction]:
    """A district in the piece with a positive excess. Its closure has one, so the piece does."""
    weak = case.rows[: len(case.rows) - len(case.piece.strict)]
    strict = [*case.piece.strict, scaled(_normalised(case)[0], -1)]
    point = strictly_inside(weak, strict, n)
    assert point, "tracing keeps no empty piece"
    return point


def _lie_from(rule: DistrictRule, departure: list[Fraction], statistic: int) -> DistrictLie:
    """A lie between `departure` and an evenly spaced district with the same agent of that rank."""
    agent = departure[statistic - 1]
    step = abs(rule(departure) - agent)
    even = [agent + (i + 1 - statistic) * step for i in range(len(departure))]
    return lie_between(rule, departure, even)
