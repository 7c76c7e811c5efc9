"""Reads a two-step mechanism's code into a statement: a tree for step 1 and a rank for step 2.

Every proof starts here, of distortion or of strategyproofness, and so does `verify` when it holds a
certificate against the code. What the method does not cover raises `Unsupported`.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mechanisms.builtin.catalogue import NamedStep
from mechanisms.calling.answers import Lottery
from mechanisms.calling.keywords import takes
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.two_step import TwoStep
from searches.proofs.checker import Statement
from searches.proofs.step_tracer import ORDER_STATISTICS, StepTracer, definition, unwrapped
from searches.proofs.symbolic.bytecode import unchecked_interpreter
from searches.proofs.symbolic.copying import symbolic_copy
from searches.proofs.symbolic.symbols import (
    Inconclusive,
    NumberReading,
    OtherKind,
    Symbol,
    Unsupported,
)
from searches.proofs.trace_guards import explains
from searches.proofs.tracing import (
    MOST_PIECES,
    TracedBranch,
    TracedLeaf,
    TracedTree,
    leaves_of,
    trace,
)
from searches.proofs.tree import StoredTree, exact_agents

MOST_CASES = 12_000

_MOST_ORDERS = 100  # of magnitude; beyond this, a worst instance leaves the allowed positions


class NotUnanimous(Exception):
    """With every agent at `position`, the winner is elsewhere."""

    def __init__(self, position: Fraction) -> None:
        self.position = position


@dataclass(frozen=True)
class TracedMechanism:
    """A mechanism's statement, with the tracers of its steps and the traced tree of step 1."""

    statement: Statement
    within: StepTracer
    across: StepTracer
    tree: TracedTree

    @property
    def where(self) -> str:
        """The line of the first step that is the user's."""
        step = self.across if isinstance(self.within.rule, NamedStep) else self.within
        return definition(step.rule)

    @property
    def notes(self) -> dict[str, object]:
        """How the code's floats were read, as a certificate's optional keys."""
        first, second = self.within.reading, self.across.reading
        floats, rounded = first.floats or second.floats, first.rounded | second.rounded
        return NumberReading(floats=floats, rounded=rounded).notes

    def winner(self, instance: Instance) -> Lottery:
        return ((self.statement.winner(instance), Fraction(1)),)

    def differs_by_rounding(self, instance: Instance) -> bool:
        """Whether the code rounds, and that accounts for all its representatives here."""
        points = (sorted(map(Fraction, exact_agents(kind.clusters))) for kind in instance.kinds)
        return self.within.reading.inexact and all(
            explains(self.tree, point, self.within.answer_at(point), True) for point in points
        )


def trace_mechanism(
    mechanism: TwoStep, objective: str, districts: int, size: int, most_cases: int = MOST_CASES
) -> TracedMechanism:
    """Trace both steps for that many districts of that size. This belongs inside `watching`.

    Step 1 may have as many pieces as give about `most_cases` cases. Raises `Unsupported`,
    `NotUnanimous`, or MechanismError if the code itself fails.
    """
    if takes(mechanism, "distance"):
        raise OtherKind("a step that names distance; on the line, write abs(a - b)")
    rules = mechanism.within, mechanism.across
    known = all(isinstance(rule, NamedStep) or rule in ORDER_STATISTICS for rule in rules)
    if not known and (interpreter := unchecked_interpreter()):
        raise Inconclusive(f"your own code on {interpreter}")
    within = StepTracer("step 1", mechanism.within, size, districts)
    across = StepTracer("step 2", mechanism.across, districts, size)
    tree = within.traced(min(MOST_PIECES, most_cases // (2 * size + 4)))
    try:
        stored, rank = _stored(tree, mechanism.within), _rank(across)
    except Unsupported:
        _check_unanimous(within, across)
        raise
    return TracedMechanism(
        Statement(objective, districts, size, rank, stored), within, across, tree
    )


def _stored(tree: TracedTree, rule: object) -> StoredTree:
    """The tree as a certificate holds it. Every form must commute with shifting and scaling."""
    expression, total = (tree.test, 0) if isinstance(tree, TracedBranch) else (tree.answer, 1)
    if (
        not isinstance(expression, Symbol)
        or expression.offset
        or sum(expression.terms.values()) != total
    ):
        where = tree.where if isinstance(tree, TracedBranch) else definition(rule)
        raise OtherKind("a step 1 that does not commute with shifting and scaling", where)
    sizes = [abs(Fraction(a)) for a in expression.terms.values()]
    if isinstance(tree, TracedBranch) and max(sizes) > min(sizes) * 10**_MOST_ORDERS:
        cause = f"a comparison whose constants differ by over {_MOST_ORDERS} orders of magnitude"
        raise Inconclusive(cause, tree.where)
    form = {str(i): str(a) for i, a in sorted(expression.terms.items())}
    if isinstance(tree, TracedLeaf):
        return {"form": form}
    yes, no = _stored(tree.yes, rule), _stored(tree.no, rule)
    return yes if yes == no else {"test": form, "yes": yes, "no": no}


def _rank(step: StepTracer) -> int:
    """The rank, from 1, of the representative that step 2 always picks.

    Its answer on distinct points gives the only possible rank. Where it has several pieces, a
    second trace shows that it equals that representative on all of them, whatever their forms.
    """
    tree, districts, across = step.traced(MOST_PIECES), step.n, symbolic_copy(step.rule)
    leaves = list(leaves_of(tree))
    generic = next(leaf for leaf in leaves if leaf.point == list(range(districts))).answer
    if isinstance(generic, Symbol) and not generic.offset and list(generic.terms.values()) == [1]:
        (index,) = generic.terms
        if len(leaves) == 1:
            return index + 1

        def agrees(points: list[Any]) -> bool:
            return bool(unwrapped(across(list(points))) == points[index])

        agreement = trace("step 2", agrees, districts, MOST_PIECES, step.reading)
        if all(leaf.answer for leaf in leaves_of(agreement)):
            return index + 1
    raise OtherKind("a step 2 that is not an order statistic", definition(step.rule))


def _check_unanimous(within: StepTracer, across: StepTracer) -> None:
    """Raise `NotUnanimous` if there is a point at which all agents can stand and yet not win."""
    first, second = symbolic_copy(within.rule), symbolic_copy(across.rule)

    def stays(points: list[Any]) -> bool:
        winner = unwrapped(second([first(points * within.n)] * across.n))
        return isinstance(winner, list | tuple | dict) or bool(points[0] == winner)

    try:
        tree = trace("the mechanism", stays, 1, MOST_PIECES, within.reading)
    except (Unsupported, MechanismError):
        return  # the caller has the first cause
    for leaf in leaves_of(tree):
        if not leaf.answer:
            raise NotUnanimous(leaf.point[0])
