"""Finds the witness of a proof: an instance on which the real code does what its trace predicts."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction

from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.calling.runner import Runner
from mechanisms.instance import Instance, with_positions
from objectives.objective import Objective
from objectives.outcome import Outcome, judge
from searches.proofs.certificates import WITNESS_SHARE
from searches.proofs.checker import Statement
from searches.proofs.prover import Proof
from searches.proofs.traced_mechanism import TracedMechanism
from searches.scorer import Exhausted, Scorer
from searches.witness.family import Family
from searches.witness.limits import approach_near


def find_witness(
    runner: Runner, objective: Objective, traced: TracedMechanism, proof: Proof
) -> Outcome | None:
    """The real code's outcome on the first of the proof's instances where it follows the trace."""
    for instance in _instances_to_try(traced, proof):
        outcome = judge(objective, instance, decide_repeatedly(runner, instance, 3))
        if agrees(traced.statement, outcome, proof.value * WITNESS_SHARE):
            return outcome
    return None


def _instances_to_try(traced: TracedMechanism, proof: Proof) -> Iterator[Instance]:
    """Floats hold 0 exactly, so code that rounds is also tried with the winner shifted there."""
    for instance in proof.instances:
        yield instance
        if traced.notes:
            winner = traced.statement.winner(instance)
            yield with_positions(instance, [x - winner for x in instance.positions])


def with_family(
    scorer: Scorer, statement: Statement, outcome: Outcome, value: Fraction
) -> tuple[Outcome, Family | None]:
    """A member of a simple family that tends to the proved value, or else `outcome` alone."""
    with contextlib.suppress(Exhausted):
        found = approach_near(scorer, outcome)
        shows = found and found.limit == value > found.outcome.distortion
        if found and shows and agrees(statement, found.outcome, value * WITNESS_SHARE):
            return found.outcome, found.family
    return outcome, None


def agrees(statement: Statement, outcome: Outcome, least: Fraction) -> bool:
    """Whether the code picked the traced winner, with a distortion of at least `least`."""
    traced = statement.winner(outcome.instance)
    return outcome.lottery == ((traced, 1),) and outcome.distortion >= least
