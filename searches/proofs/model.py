"""Reads a two-step mechanism's code into a statement: a tree for step 1 and a rank for step 2."""

import inspect
import itertools
import numbers
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from mechanisms.builtin.catalogue import NamedStep
from mechanisms.calling.answers import read_answer
from mechanisms.calling.exact import exact, notes, noting
from mechanisms.calling.lookups import Lookups
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import Instance, agents_of, instance_of
from mechanisms.two_step import TwoStep
from searches.proofs.checker import Statement
from searches.proofs.equivalence import TracedStatement
from searches.proofs.symbolic.bytecode import unchecked_interpreter
from searches.proofs.symbolic.copying import twin_of
from searches.proofs.symbolic.state import RANDOM, State
from searches.proofs.symbolic.symbols import Inconclusive, Reading, Symbol, Unsupported
from searches.proofs.trace_guards import (
    Point,
    doubt_on_floats,
    explains,
    first_difference,
    lookup_points,
    slip_on_paper,
    trial_points,
)
from searches.proofs.tracing import (
    MOST_PIECES,
    TracedBranch,
    TracedLeaf,
    TracedTree,
    leaves_of,
    trace,
)

MOST_CASES = 12_000

_MOST_ORDERS = 100  # beyond this, a worst instance leaves the range of allowed positions
_ORDER_STATISTICS = min, max, statistics.median_low, statistics.median_high


class NotUnanimous(Exception):
    """With every agent at `position`, the winner is elsewhere."""

    def __init__(self, position: Fraction) -> None:
        self.position = position


class StepTracer:
    """One of the two rules, on lists of `n`. `other` is the size of the other step's list."""

    def __init__(self, what: str, rule: Callable[..., Any], n: int, other: int) -> None:
        self.what, self.rule, self.n, self.other = what, rule, n, other
        self.reading, self._lookups = Reading(), Lookups(rule)

    def _instance_at(self, point: Point) -> Instance:
        """An instance on which the rule is given `point`."""
        if self.what == "step 2":
            return instance_of((1, [(x, self.other)]) for x in point)
        return instance_of([(self.other, [(x, 1) for x in point])])

    def really(self, point: Point, shared: bool = True) -> Any:
        """The rule's own answer, on floats if it refuses fractions."""
        instance = self._instance_at(point)

        def call(kind: Callable[[Fraction], Any]) -> Any:
            points = list(map(kind, point))
            for i in range(1, len(point)) if shared else ():
                if point[i] == point[i - 1]:
                    points[i] = points[i - 1]
            return read_answer(self.rule(points))

        try:
            with noting():
                return self._lookups.run(
                    lambda: guarded(self.what, instance, call, exact), instance
                )
        except MechanismError as error:
            if error.hung:
                raise
        answer = guarded(self.what, instance, call, float)
        self.reading.kind, self.reading.floats = float, True
        return answer

    def traced(self, most: int) -> TracedTree:
        """The rule's pieces, held against the rule itself."""
        if isinstance(self.rule, NamedStep):
            return trace(self.what, self.rule, self.n, most, self.reading)
        if self.rule in _ORDER_STATISTICS:
            return trace(self.what, twin_of(self.rule), self.n, most, self.reading)
        start = [Fraction(i) for i in range(self.n)]
        first = self.really(start)  # before the state is noted, since it may fill a table once
        state = State(self.rule)
        self.really([2 * x + 1 for x in start])
        self._require_unchanged(state)
        tree = self._on_symbols(most)
        constants, inexact = state.constants, self.reading.inexact
        points = itertools.chain(
            trial_points(tree, self.n, constants),
            lookup_points(self.reading.keys.values(), constants),
        )
        difference = first_difference(tree, self.really, points, inexact)
        self._require_unchanged(state)
        if difference or not explains(tree, start, first, inexact):
            point, answer = difference or (start, first)
            shown = f"{' '.join(map(str, point)):.120} it gives {answer!s:.60}"
            self.refuse(f"a {self.what} that answers symbols and numbers differently (on {shown})")
        if slip := slip_on_paper(tree, self.rule, self._answer_of, constants, inexact):
            self.refuse(f"a {self.what} that differs from its meaning on paper, since {slip}")
        self._require_same_on_floats(tree)
        return tree

    def _require_same_on_floats(self, tree: TracedTree) -> None:
        steps = self.rule, NamedStep("leftmost")
        alone = TwoStep(*steps if self.what == "step 1" else steps[::-1])
        if doubt := doubt_on_floats(tree, self._on_floats, alone, self._instance_at):
            shown = f"{' '.join(map(str, doubt[0])):.120}: {doubt[1]}"
            self.refuse(f"a {self.what} that answers fractions and floats differently (at {shown})")

    def _on_floats(self, point: Point) -> object:
        """None if the rule fails, since it may need Fractions."""

        def call() -> object:
            return read_answer(self.rule(list(map(float, point))))

        try:
            with noting():
                return guarded(self.what, self._instance_at(point), call)
        except MechanismError as error:
            if error.hung:
                raise
            return None

    def _answer_of(self, rule: Callable[..., Any], point: Point) -> object:
        return StepTracer(self.what, rule, self.n, self.other).really(point)

    def _on_symbols(self, most: int) -> TracedTree:
        twin = twin_of(self.rule)
        state, tracing = State(twin), partial(trace, self.what, twin, self.n, most, self.reading)
        try:
            with noting():
                tree = Lookups().run(tracing, None)  # for a parameter that is a key
            self.reading.rounded |= notes.rounded_constants  # those that met a parameter
        except MechanismError as error:
            assert error.on
            self.really(error.on.positions)  # a real failure ends here
            where = _joined(error.trace.splitlines()[1:3]) or definition(self.rule)
            raise Unsupported(f"code that fails on symbols ({error.cause})", where) from None
        except Unsupported as error:
            raise type(error)(error.cause, error.where or definition(self.rule)) from None
        self._require_unchanged(state)
        for leaf in leaves_of(tree):
            answer = _unwrapped(leaf.answer)
            if not isinstance(answer, Symbol | numbers.Real | Decimal):
                self.really(leaf.point)
                self.refuse(f"a lottery in {self.what}")
            leaf.answer = (leaf.zero + answer).balanced(1)
        return tree

    def _require_unchanged(self, state: State) -> None:
        """A rule that rarely acts on a coin or a counter would pass every trial, but not this."""
        name = state.change()
        if name == RANDOM:
            self.refuse(f"random numbers in {self.what}")
        if name is not None:
            self.refuse(f"a {self.what} that keeps state between calls ({name or 'its object'})")

    def refuse(self, cause: str) -> None:
        raise Unsupported(cause, definition(self.rule))


@dataclass(frozen=True)
class TracedMechanism:
    """A statement, and how the code was read to get it."""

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
    def notes(self) -> dict[str, Any]:
        """The certificate's optional keys."""
        first, second = self.within.reading, self.across.reading
        notes = {
            "rounded_constants": sorted(first.rounded | second.rounded),
            "floats_read_as_exact": first.floats or second.floats,
        }
        return {key: note for key, note in notes.items() if note}

    def differs_by_rounding(self, instance: Instance) -> bool:
        """Whether the code rounds, and that accounts for all its representatives here."""
        points = (sorted(map(Fraction, agents_of(district))) for _, district in instance.kinds)
        return self.within.reading.inexact and all(
            explains(self.tree, point, self.within.really(point), True) for point in points
        )


def read_statement(
    mechanism: TwoStep, objective: str, districts: int, size: int, most_cases: int = MOST_CASES
) -> Statement:
    """Raises `Unsupported`, `NotUnanimous` or MechanismError."""
    return read_model(mechanism, objective, districts, size, most_cases).statement


def read_model(
    mechanism: TwoStep, objective: str, districts: int, size: int, most_cases: int = MOST_CASES
) -> TracedMechanism:
    rules = mechanism.within, mechanism.across
    known = all(isinstance(rule, NamedStep) or rule in _ORDER_STATISTICS for rule in rules)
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
        TracedStatement(objective, districts, size, rank, stored), within, across, tree
    )


def _unwrapped(answer: Any) -> Any:
    return answer.item() if getattr(answer, "shape", None) in ((), (1,)) else answer


def _stored(tree: TracedTree | None, rule: Callable[..., Any]) -> dict[str, Any]:
    """The tree as a certificate holds it. Every form must commute with shifting and scaling."""
    assert tree
    expression, total = (tree.test, 0) if isinstance(tree, TracedBranch) else (tree.answer, 1)
    if (
        not isinstance(expression, Symbol)
        or expression.offset
        or sum(expression.terms.values()) != total
    ):
        where = tree.where if isinstance(tree, TracedBranch) else definition(rule)
        raise Unsupported("a step 1 that does not commute with shifting and scaling", where)
    sizes = [abs(a) for a in expression.terms.values()]
    if isinstance(tree, TracedBranch) and max(sizes) > min(sizes) * 10**_MOST_ORDERS:
        cause = f"a comparison whose constants differ by over {_MOST_ORDERS} orders of magnitude"
        raise Inconclusive(cause, tree.where)
    form = {str(i): str(a) for i, a in sorted(expression.terms.items())}
    if isinstance(tree, TracedLeaf):
        return {"form": form}
    yes, no = _stored(tree.yes, rule), _stored(tree.no, rule)
    return yes if yes == no else {"test": form, "yes": yes, "no": no}


def _rank(step: StepTracer) -> int:
    tree, districts, across = step.traced(MOST_PIECES), step.n, twin_of(step.rule)
    leaves = list(leaves_of(tree))
    generic = next(leaf for leaf in leaves if leaf.point == list(range(districts))).answer
    if isinstance(generic, Symbol) and not generic.offset and list(generic.terms.values()) == [1]:
        (index,) = generic.terms
        if len(leaves) == 1:
            return index + 1

        def agrees(points: list[Any]) -> bool:
            return bool(_unwrapped(across(list(points))) == points[index])

        agreement = trace("step 2", agrees, districts, MOST_PIECES, step.reading)
        if all(leaf.answer for leaf in leaves_of(agreement)):
            return index + 1
    raise Unsupported("a step 2 that is not an order statistic", definition(step.rule))


def _check_unanimous(within: StepTracer, across: StepTracer) -> None:
    first, second = twin_of(within.rule), twin_of(across.rule)

    def stays(points: list[Any]) -> bool:
        winner = _unwrapped(second([first(points * within.n)] * across.n))
        return isinstance(winner, list | tuple | dict) or bool(points[0] == winner)

    try:
        tree = trace("the mechanism", stays, 1, MOST_PIECES, within.reading)
    except (Unsupported, MechanismError):
        return  # the caller has the first cause
    for leaf in leaves_of(tree):
        if not leaf.answer:
            raise NotUnanimous(leaf.point[0])


def definition(rule: Any) -> str:
    function = getattr(rule, "function", getattr(rule, "func", rule))
    if not inspect.isroutine(function):
        function = type(function).__call__
    try:
        lines, number = inspect.getsourcelines(function)
        return f"{inspect.getsourcefile(function)}, line {number}: {lines[0].strip()}"
    except (OSError, TypeError):
        return ""


def _joined(lines: list[str]) -> str:
    return ": ".join(line.strip() for line in lines)
