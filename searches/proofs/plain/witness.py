"""Finds the witness of a plain function's proof: an instance on which the real code reaches it."""

import math
from collections.abc import Iterator
from fractions import Fraction

from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.calling.runner import Runner
from objectives.objective import Objective
from objectives.outcome import Outcome, Ratio, is_numerical, judge
from searches.linear.forms import value_of
from searches.proofs.certificates import comes_close
from searches.proofs.plain.prover import Peak, Point
from searches.proofs.plain.statement import Statement

_NEAR, _VAST = 1 - Fraction(1, 10**6), 10**6  # how close to a supremum its instance is put


def find_witness(
    runner: Runner, objective: Objective, statement: Statement, peak: Peak
) -> Outcome | None:
    """The real code's outcome at the first of the peak's points where it follows the trees."""
    model, frame = statement.model, peak.comparison.piece.frame
    one = model.inputs(frame.candidates).width
    for point in _points(peak, one):
        whole = [x / point[one] for x in point]
        instance = model.instance(frame, whole[:one])
        decision = decide_repeatedly(runner, instance, 3, model.domain)
        outcome = judge(objective, instance, decision)
        if is_numerical(objective, instance):
            rival = statement.location(peak.comparison.answer, frame, whole)
            exact = judge(objective, instance, decision, rival)
            outcome = max(exact, outcome, key=lambda found: found.distortion)
        if agrees(statement, outcome, peak.value):
            return outcome
    return None


def agrees(statement: Statement, outcome: Outcome, value: Ratio) -> bool:
    """Whether the code gave the trees' answer, on an instance at or just below the value."""
    close = outcome.distortion == value or comes_close(outcome.distortion, value)
    return close and statement.gives(outcome.instance, outcome.lottery, bool(outcome.tolerance))


def _points(peak: Peak, one: int) -> Iterator[Point]:
    """The peak itself, if it is attained. Then points just inside its cell, for floats."""
    cell, gain, norm = peak.case
    if peak.attained:
        yield peak.point
    point, lifted = peak.point, [*peak.point[:one], Fraction(1), *peak.point[one + 1 :]]
    if not point[one] and all(value_of(row, lifted) <= 0 for row, _ in cell.conditions):
        unchanged = not (gain.get(one) or norm.get(one))
        point = lifted if unchanged else point
    least = _VAST if peak.value == math.inf else peak.value * _NEAR
    for inside in filter(None, (peak.deep_inside, peak.inside)):
        for digits in range(1, 200):
            near = [x + y / 10**digits for x, y in zip(point, inside)]
            if value_of(gain, near) >= least * value_of(norm, near):
                yield near
                break
