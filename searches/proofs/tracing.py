"""Runs a rule on symbols down every open branch, which gives its linear pieces as a tree.

The rule is given symbols in place of positions, and each comparison is answered as it falls at one
point. A run that ends is a leaf. Linear programs then decide which of its comparisons could have
fallen the other way, and the rule is run again from the start, at a point where each does.
"""

import contextlib
import copy
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import lone_agents
from searches.linear.forms import scaled, value_of
from searches.linear.linear_programs import strictly_inside
from searches.linear.simplex import Unsolved
from searches.proofs.inputs import Condition, Inputs, ascending
from searches.proofs.signs import Signs
from searches.proofs.symbolic.orders import loops, seen_in_order
from searches.proofs.symbolic.side_effects import refusing_side_effects
from searches.proofs.symbolic.symbols import (
    Inconclusive,
    NumberReading,
    Symbol,
    Unsupported,
    user_line,
)

MOST_PIECES = 400  # step 1 is also limited by `MOST_CASES` in traced_mechanism.py

_DEEPEST = 200
_PIECE_OF_WORK = 400  # comparisons in one run, which count as one more piece of a plain function


class TooManyPieces(Unsupported):
    """The rule may be within the limit at a smaller size."""


@dataclass
class TracedLeaf:
    """What the rule returned, with a point at which it does so."""

    answer: Any  # whatever the user's code returned
    point: list[Fraction]
    zero: Symbol  # makes a symbol of an answer that is a plain number
    pieces: int = 1  # that it counts as


@dataclass
class TracedBranch:
    """`yes` if `test` > 0, else `no`. `where` is the line of the comparison."""

    test: Symbol
    where: str
    yes: "TracedTree"
    no: "TracedTree"


TracedTree = TracedLeaf | TracedBranch


def value_at(expression: Symbol, point: Sequence[Fraction]) -> Fraction:
    return value_of(expression.terms, point) + expression.offset


class _Comparison(NamedTuple):
    """Whether `test` > 0, on the line `where`."""

    test: Symbol
    answer: bool
    where: str = ""

    def condition(self, one: int) -> Condition:
        form = {**self.test.terms, one: self.test.offset}
        return Condition(scaled(form, -1), True) if self.answer else Condition(form)


class _Path:
    """The oracle for one branch: its comparisons, a point that meets them, and what they imply."""

    def __init__(
        self, inputs: Inputs, reading: NumberReading, most_work: float, wary: bool
    ) -> None:
        self.inputs, self.reading, self.point = inputs, reading, inputs.first_point()
        self.wary, self.work, self._most_work = wary, 0, most_work
        self.taken: tuple[_Comparison, ...] = ()  # those that could have fallen the other way
        self.conditions: tuple[Condition, ...] = ()  # the same, as rows
        self.opened: list[_Comparison] = []  # by the current run, and answered by the point alone
        self.known: dict[object, bool] = {}
        self.apart: dict[int, bool] = {}  # whether xᵢ > xᵢ₋₁, where the path has settled it
        self.problem: Unsupported | None = None
        for run, variables in zip(inputs.runs, inputs.ranges):
            self.apart |= dict.fromkeys(variables[1:] if run.distinct else (), True)

    def copied(self) -> "_Path":
        path = copy.copy(self)
        path.known, path.apart, path.opened = self.known.copy(), self.apart.copy(), []
        return path

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self._most_work:
            self.problem = self.problem or TooManyPieces(
                "too many comparisons or draws", user_line()
            )
            raise self.problem

    def _over_gaps(self, expression: Symbol) -> dict[int, Fraction | int] | None:
        """The expression as coefficients of the gaps xᵢ − xᵢ₋₁, without those known to be 0.

        None if it changes when a run of positions shifts. No gap is negative, so the signs of the
        coefficients settle most comparisons without a linear program.
        """
        gaps, terms, starts = {}, expression.terms, self.inputs.starts
        tail: Fraction | int = 0
        for i in range(max(terms, default=0), min(terms, default=0) - 1, -1):
            if i in terms:
                tail += terms[i]
            if tail and i in starts:
                return None
            if tail and self.apart.get(i, True):
                gaps[i] = tail
        return None if tail else gaps

    def never_positive(self, expression: Symbol) -> bool:
        """Whether being sorted is enough to show it, or it is known already."""
        self.spend(1)
        expression = seen_in_order(expression)
        gaps = self._over_gaps(expression)
        if gaps is not None and expression.offset <= 0 and max(gaps.values(), default=-1) < 0:
            return True
        return self.known.get(_key(expression)) is False

    def _widths(self, expression: Symbol) -> list[int]:
        """The gaps that an expression adds up, if that is all that it does."""
        gaps = self._over_gaps(expression)
        return list(gaps) if gaps and not expression.offset and min(gaps.values()) > 0 else []

    def positive(self, expression: Symbol) -> bool:
        """Whether the expression is > 0 on this path, or if that is open, at its point."""
        expression = seen_in_order(expression)
        if not expression.terms:
            return expression.offset > 0
        if self.never_positive(expression):
            return False
        if _key(expression) in self.known or any(map(self.apart.get, self._widths(expression))):
            return True
        if len(self.known) > 20 * _DEEPEST:
            expression.refuse("too many comparisons, or an endless loop")
        comparison = _Comparison(expression, value_at(expression, self.point) > 0, user_line())
        self.opened.append(comparison)
        self.learn(comparison)
        return comparison.answer

    def learn(self, comparison: _Comparison) -> None:
        test, answer, _ = comparison
        widths = self._widths(test)
        self.known[_key(test)] = answer
        self.apart |= dict.fromkeys(widths if len(widths) == 1 or not answer else [], answer)

    def take(self, comparison: _Comparison) -> None:
        self.taken += (comparison,)
        self.conditions += (comparison.condition(self.inputs.width),)
        self.learn(comparison)


def _key(expression: Symbol) -> object:
    return frozenset(expression.terms.items()), expression.offset


def _point_of(
    inputs: Inputs, comparisons: Sequence[_Comparison], interior: bool = False
) -> list[Fraction] | None:
    """A point at which the comparisons fall so, and with `interior` one on no boundary.

    The constant 1 is taken for one more variable, which must be positive. That makes the weak rows
    a cone, which holds 0 and so is feasible, as `strictly_inside` needs.
    """
    n = inputs.width
    conditions = [*inputs.conditions(), Condition({n: -1}, True)]
    conditions += [comparison.condition(n) for comparison in comparisons]
    weak = [form for form, strict in conditions if not (strict or interior)]
    point = strictly_inside(
        weak, [form for form, strict in conditions if strict or interior], n + 1
    )
    return None if point is None else [x / point[n] for x in point[:n]]


class Tracer:
    """Traces rules over the same `inputs`, and solves no program twice.

    `reading` is told how their floats were read. For a `plain` function, a long run counts as
    several pieces, and a position may not be looked up beside constants.
    """

    def __init__(self, inputs: Inputs, reading: NumberReading, plain: bool = False) -> None:
        self.inputs, self.reading, self._plain = inputs, reading, plain
        self._signs = Signs(inputs.ranges, inputs.width)
        self._points: dict[object, list[Fraction] | None] = {}

    def trace(self, what: str, rule: Callable[[list[Any]], object], most_pieces: int) -> TracedTree:
        """Run `rule` on a symbol for each variable. `what` names it in errors.

        Raises `Unsupported`, or MechanismError if the rule fails.
        """
        pieces = 1

        def explore(path: _Path) -> TracedTree:
            nonlocal pieces
            run = path.copied()
            leaf, forks = _run(what, rule, run), []
            leaf.pieces += run.work // _PIECE_OF_WORK * self._plain
            pieces += leaf.pieces - 1
            for comparison in run.opened:
                if not (other := self._other_way(path, comparison)):
                    path.learn(comparison)
                    continue
                pieces += 1
                if pieces > most_pieces or len(path.taken) >= _DEEPEST:
                    cause = f"too many pieces (over {most_pieces:,} at this size)"
                    raise TooManyPieces(cause, comparison.where)
                path.take(comparison)
                forks.append((comparison, other))
            tree: TracedTree = leaf
            for (test, answer, where), other in reversed(forks):
                sides = (tree, explore(other)) if answer else (explore(other), tree)
                tree = TracedBranch(test, where, *sides)
            return tree

        most_work = most_pieces * _PIECE_OF_WORK // 4 if self._plain else math.inf  # in one run
        return explore(_Path(self.inputs, self.reading, most_work, self._plain))

    def _other_way(self, path: _Path, comparison: _Comparison) -> _Path | None:
        """The path on which the comparison has the other answer, unless no point gives that."""
        opposite = comparison._replace(answer=not comparison.answer)
        one = self.inputs.width
        if self._signs.implies(path.conditions, comparison.condition(one)):
            return None
        comparisons = *path.taken, opposite
        key = frozenset([(_key(test), answer) for test, answer, _ in comparisons])
        if key not in self._points:
            try:
                self._points[key] = _point_of(self.inputs, comparisons)
            except Unsolved as error:
                raise Inconclusive(error.cause, comparison.where) from None
        if (point := self._points[key]) is None:
            return None
        other = path.copied()
        other.point = point
        other.take(opposite)
        return other


def trace(
    what: str, rule: Callable[[list[Any]], object], n: int, most_pieces: int, reading: NumberReading
) -> TracedTree:
    """Trace a rule of one sorted list of n positions."""
    return Tracer(ascending(n), reading).trace(what, rule, most_pieces)


def _run(what: str, rule: Callable[[list[Any]], object], path: _Path) -> TracedLeaf:
    symbols = [Symbol(path, {i: 1}, 0) for i in range(len(path.point))]
    failure = None
    loops.agent = None  # what an earlier run noted does not hold for this one

    def run() -> object:
        with refusing_side_effects(path):
            return rule(symbols)

    try:
        answer = guarded(what, None, run)
    except MechanismError as error:
        failure = error
    if path.problem:
        raise path.problem
    if failure:
        failure.on = lone_agents(path.point)
        raise failure
    return TracedLeaf(answer, path.point, Symbol(path, {}, 0))


def interior_points(tree: TracedTree, path: Sequence[_Comparison] = ()) -> Iterator[list[Fraction]]:
    """A point of each piece. It has no ties and is on no boundary, if the piece has such points."""
    if isinstance(tree, TracedBranch):
        yield from interior_points(tree.yes, [*path, _Comparison(tree.test, True)])
        yield from interior_points(tree.no, [*path, _Comparison(tree.test, False)])
    else:
        point = tree.point
        margins = (value_at(comparison.test, point) for comparison in path)
        if not (all(margins) and all(x != y for x, y in itertools.pairwise(point))):
            with contextlib.suppress(Unsolved):
                point = _point_of(tree.zero.oracle.inputs, path, interior=True) or point
        yield point


def pieces_in(tree: TracedTree) -> int:
    return sum(leaf.pieces for leaf in leaves_of(tree))


def leaves_of(tree: TracedTree) -> Iterator[TracedLeaf]:
    if isinstance(tree, TracedBranch):
        yield from leaves_of(tree.yes)
        yield from leaves_of(tree.no)
    else:
        yield tree
