"""Finds a small instance on which the user's code fails in the same way.

An error message shows the instance that caused it, which helps only if a person can read that.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, is_exact, with_positions
from mechanisms.points import Position
from searches.region import Region
from searches.scorer import Exhausted, Problem, Scorer
from searches.small_tables import shrink_table
from searches.snapping import snap
from searches.witness.simplifying import simplify

_CALLS = 300


def shrink_failure(problem: Problem, region: Region, error: MechanismError) -> MechanismError:
    """An error of the same kind, on the simplest instance found. One that hung is not retried."""
    if error.on and not is_exact(error.on):
        error.on = snap(error.on, region)
    if error.hung or not error.on:
        return error
    anywhere = replace(region, frame=True, order=True)
    scorer = Scorer(Problem(problem.function, problem.objective), anywhere, _CALLS)

    def fails(instance: Instance) -> bool:
        nonlocal error
        try:
            scorer.confirm(instance)
            if not error.repeatable:
                decide_repeatedly(scorer.runner, scorer.literal(instance), 8, region.domain)
        except MechanismError as again:
            if again.hung:
                raise Exhausted from None
            if again.kind == error.kind:
                error = again
                return True
        return False

    def fails_at(
        agents: Instance, _: object, candidates: list[Position], points: Iterator[Position]
    ) -> bool:
        return fails(with_positions(agents, points).with_candidates(candidates))

    simplify(error.on, anywhere, fails)
    if region.setting.geometry.opaque and error.on:
        agents, scorer.budget = error.on.without_marks, scorer.budget + _CALLS
        with contextlib.suppress(Exhausted):
            shrink_table(error.on.candidates, agents.positions, partial(fails_at, agents))
    return error
