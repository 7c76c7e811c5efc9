"""Instances on which the real code shows what was proved of its trace."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction

from mechanisms.instance import Instance, relocate
from objectives.outcome import Outcome
from searches.proofs.checker import Statement
from searches.proofs.model import TracedMechanism
from searches.proofs.prover import Proof
from searches.scorer import Exhausted, Scorer
from searches.witness.family import Family
from searches.witness.limits import approach_near


def with_family(
    scorer: Scorer, statement: Statement, outcome: Outcome, value: Fraction
) -> tuple[Outcome, Family | None]:
    """A member of a simple family that tends to the proved value, if one is found."""
    with contextlib.suppress(Exhausted):
        found = approach_near(scorer, outcome)
        shows = found and found.limit == value > found.outcome.distortion
        if found and shows and agrees(statement, found.outcome, value * Fraction(999, 1000)):
            return found.outcome, found.family
    return outcome, None


def candidates(model: TracedMechanism, proof: Proof) -> Iterator[Instance]:
    """Rounding spares 0, so code that rounds is also tried with the winner there."""
    for instance in proof.instances:
        yield instance
        if model.notes:
            yield _from(model.statement.winner(instance.kinds), instance)


def _from(origin: Fraction, instance: Instance) -> Instance:
    return relocate(instance, lambda x: x - origin)


def agrees(statement: Statement, outcome: Outcome, least: Fraction) -> bool:
    """Whether the code picked the traced winner, with a distortion of at least `least`."""
    traced = statement.winner(outcome.instance.kinds)
    return outcome.lottery == ((traced, 1),) and outcome.distortion >= least
