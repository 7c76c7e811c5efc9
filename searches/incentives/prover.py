"""Decides whether a traced mechanism is strategyproof: it is if step 1 is an order statistic."""

from fractions import Fraction
from typing import Any

from searches.incentives.checker import IncentiveCase, cases
from searches.incentives.lies import Lie, Point, Rule, lie_between, rule_of
from searches.proofs.checker import Statement
from searches.proofs.linear_programs import LinearProgram, strictly_inside


def decide(statement: Statement) -> dict[str, Any] | Lie:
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
            return _lie_from(rule, _stray(case, n), statistic)
        multipliers[case.name] = found
    return {
        "districts": statement.districts,
        "size": n,
        "rank": statement.rank,
        "statistic": statistic,
        "tree": statement.tree,
        "cases": multipliers,
    }


def _scaled(case: IncentiveCase) -> tuple[dict[int, Fraction], Fraction]:
    """The excess with a largest coefficient of 1, since the solver takes a tiny one for 0."""
    scale = max(abs(Fraction(a)) for a in case.excess.values())
    return {i: a / scale for i, a in case.excess.items()}, scale


def _multipliers(case: IncentiveCase) -> dict[str, str] | None:
    """Weights of the rows that add up to the excess, or None if it can be positive."""
    if not case.excess:
        return {}
    gain, scale = _scaled(case)
    solution = LinearProgram([*case.rows, gain], [0] * len(case.rows) + [1]).maximise(gain)
    if solution.is_positive:
        return None
    multipliers = solution.optimum.multipliers if solution.value else solution.multipliers
    return {str(r): str(y * scale) for r, y in multipliers.items()}


def _stray(case: IncentiveCase, n: int) -> Point:
    """A district in the piece with a positive excess. Its closure has one, so the piece does."""
    weak = case.rows[: len(case.rows) - len(case.piece.strict)]
    strict = [*case.piece.strict, {i: -a for i, a in _scaled(case)[0].items()}]
    point = strictly_inside([(f, 0) for f in weak], [(f, 0) for f in strict], n)
    assert point, "tracing keeps no empty piece"
    return point


def _lie_from(rule: Rule, stray: Point, statistic: int) -> Lie:
    """The evenly spaced district, with its chosen agent where the stray one's should have been."""
    agent = stray[statistic - 1]
    step = abs(rule(stray) - agent)
    even = [agent + (i + 1 - statistic) * step for i in range(len(stray))]
    return lie_between(rule, stray, even)
