"""Traces one step of a two-step mechanism, and refuses it unless the trace fits the real code.

`tracing.py` runs a rule on symbols, and `trace_guards.py` has the tests of the result. This module
joins the two, and words each refusal with the user's line.
"""

import contextlib
import inspect
import itertools
import numbers
import statistics
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn

from mechanisms.builtin.catalogue import NamedStep, Placed
from mechanisms.builtin.published_step import PublishedStep
from mechanisms.calling.answers import ONE_NUMBER, Answer
from mechanisms.calling.exact import exact, notes, noting
from mechanisms.calling.keywords import unbound_function
from mechanisms.calling.lookups import Lookups
from mechanisms.errors import MechanismError, ignoring_failure
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import Instance, instance_of
from mechanisms.points import as_fraction
from mechanisms.two_step import TwoStep
from searches.proofs.symbolic.copying import symbolic_copy
from searches.proofs.symbolic.state import RANDOM, StateSnapshot
from searches.proofs.symbolic.symbols import NumberReading, OtherKind, Symbol, Unsupported
from searches.proofs.trace_guards import (
    SortedPoint,
    doubt_on_floats,
    explains,
    first_difference,
    lookup_points,
    slip_in_constants,
    trial_points,
)
from searches.proofs.tracing import TracedTree, leaves_of, trace

ORDER_STATISTICS = min, max, statistics.median_low, statistics.median_high


class StepTracer:
    """One step's rule on lists of `n`. `other` is the length of the other step's list.

    `what` is "step 1" or "step 2", and `reading` collects how the rule's floats were read.
    """

    def __init__(self, what: str, rule: Callable[..., object], n: int, other: int) -> None:
        self.what, self.rule, self.n, self.other = what, rule, n, other
        self.reading, self._lookups = NumberReading(), Lookups(rule)

    def _instance_at(self, point: SortedPoint) -> Instance:
        """An instance on which the rule is given `point`."""
        if self.what == "step 2":
            return instance_of((1, [(x, self.other)]) for x in point)
        return instance_of([(self.other, [(x, 1) for x in point])])

    def _call(
        self,
        instance: Instance,
        point: SortedPoint,
        kind: Callable[[Fraction], object],
        shared: bool,
    ) -> Answer:
        """Call the rule on numbers of that `kind`. With `shared`, equal ones are one object."""

        def call() -> Answer:
            points = list(map(kind, point))
            for i in range(1, len(point)) if shared else ():
                if point[i] == point[i - 1]:
                    points[i] = points[i - 1]
            return ONE_NUMBER.read_answer(self.rule(points))

        return guarded(self.what, instance, call)

    def answer_at(self, point: SortedPoint, shared: bool = True) -> Answer:
        """The real rule's answer, on floats if it refuses fractions."""
        instance = self._instance_at(point)
        with _unless_it_fails():
            return self._lookups.run(partial(self._call, instance, point, exact, shared), instance)
        answer = self._call(instance, point, float, shared)
        self.reading.kind, self.reading.floats = float, True
        return answer

    def traced(self, most_pieces: int) -> TracedTree:
        """The rule's pieces, once they have passed every guard. Raises `Unsupported`."""
        if isinstance(self.rule, NamedStep):
            return trace(self.what, self.rule, self.n, most_pieces, self.reading)
        if self.rule in ORDER_STATISTICS:
            return trace(self.what, symbolic_copy(self.rule), self.n, most_pieces, self.reading)
        start = [Fraction(i) for i in range(self.n)]
        first = self.answer_at(start)  # before the state is noted, since it may fill a table once
        state = StateSnapshot(self.rule)
        self.answer_at([2 * x + 1 for x in start])
        self._require_unchanged(state)
        tree = self._on_symbols(most_pieces)
        constants, inexact = state.constants, self.reading.inexact
        points = itertools.chain(
            trial_points(tree, self.n, constants),
            lookup_points(self.reading.keys.values(), constants),
        )
        difference = first_difference(tree, self.answer_at, points, inexact)
        self._require_unchanged(state)
        if difference or not explains(tree, start, first, inexact):
            point, answer = difference or (start, first)
            shown = f"{' '.join(map(str, point)):.120} it gives {answer!s:.60}"
            self._refuse(f"a {self.what} that answers symbols and numbers differently (on {shown})")
        further = trial_points(tree, self.n, constants)
        if slip := slip_in_constants(tree, self.rule, self._answer_of, further, inexact):
            cause = f"a {self.what} that differs from its meaning on paper, since {slip}"
            raise type(slip)(cause, definition(self.rule))
        self._require_same_on_floats(tree)
        return tree

    def _require_same_on_floats(self, tree: TracedTree) -> None:
        steps = self.rule, NamedStep("leftmost")
        alone = TwoStep(*steps if self.what == "step 1" else steps[::-1])
        if doubt := doubt_on_floats(tree, self._on_floats, alone, self._instance_at):
            point, remark = doubt
            at = f"{' '.join(map(str, point)):.120}: {remark}"
            self._refuse(f"a {self.what} that answers fractions and floats differently (at {at})")

    def _on_floats(self, point: SortedPoint) -> Answer | None:
        """None if the rule fails, since it may need Fractions."""
        with _unless_it_fails():
            return self._call(self._instance_at(point), point, float, shared=False)
        return None

    def _answer_of(self, rule: Callable[..., object], point: SortedPoint) -> Answer:
        return StepTracer(self.what, rule, self.n, self.other).answer_at(point)

    def _on_symbols(self, most_pieces: int) -> TracedTree:
        """Trace a copy of the rule whose built-ins follow symbols. Each leaf holds a symbol."""
        copy = symbolic_copy(self.rule)
        state = StateSnapshot(copy)
        tracing = partial(trace, self.what, copy, self.n, most_pieces, self.reading)
        try:
            with noting():
                tree = Lookups().run(tracing, None)  # for a parameter that is a key
            self.reading.rounded |= notes.rounded_constants  # those that met a parameter
        except MechanismError as error:
            assert error.on
            self.answer_at(list(map(as_fraction, error.on.positions)))  # a real failure ends here
            raise failure_on_symbols(error, self.rule) from None
        except Unsupported as error:
            raise type(error)(error.cause, error.where or definition(self.rule)) from None
        self._require_unchanged(state)
        for leaf in leaves_of(tree):
            answer = unwrapped(leaf.answer)
            if not isinstance(answer, Symbol | numbers.Real | Decimal):
                self.answer_at(leaf.point)
                raise OtherKind(f"a lottery in {self.what}", definition(self.rule))
            leaf.answer = (leaf.zero + answer).balanced(1)
        return tree

    def _require_unchanged(self, state: StateSnapshot) -> None:
        require_unchanged(state, self.what, f"a {self.what}", self.rule)

    def _refuse(self, cause: str) -> NoReturn:
        raise Unsupported(cause, definition(self.rule))


def require_unchanged(state: StateSnapshot, name: str, kind: str, rule: object) -> None:
    """A rule that rarely acts on a coin or a counter would pass every trial, but not this."""
    changed = state.change()
    if changed == RANDOM:
        raise Unsupported(f"random numbers in {name}", definition(rule))
    if changed is not None:
        cause = f"{kind} that keeps state between calls ({changed or 'its object'})"
        raise Unsupported(cause, definition(rule))


def failure_on_symbols(error: MechanismError, rule: object) -> Unsupported:
    """The refusal of a rule that fails where the real code does not."""
    where = ": ".join(line.strip() for line in error.trace.splitlines()[1:3])
    return Unsupported(f"code that fails on symbols ({error.cause})", where or definition(rule))


@contextlib.contextmanager
def _unless_it_fails() -> Iterator[None]:
    """Leave the block quietly if the rule fails in it. A rule that hangs is still an error."""
    with ignoring_failure(), noting():
        yield


def unwrapped(answer: Any) -> Any:
    """The number in a NumPy array that holds only one. Any other answer is left as it is."""
    return answer.item() if getattr(answer, "shape", None) in ((), (1,)) else answer


def definition(rule: object) -> str:
    """The file, number and text of a rule's first line, or "" if it is not the user's."""
    if isinstance(rule, TwoStep):
        rule = (
            rule.across
            if isinstance(unbound_function(rule.within), NamedStep | Placed)
            else rule.within
        )
    function = getattr(rule, "function", getattr(rule, "func", rule))
    if isinstance(function, NamedStep | Placed | PublishedStep):
        return ""
    if not inspect.isroutine(function):
        function = type(function).__call__
    try:
        lines, number = inspect.getsourcelines(function)
        return f"{inspect.getsourcefile(function)}, line {number}: {lines[0].strip()}"
    except (OSError, TypeError):
        return ""
