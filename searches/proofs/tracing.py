"""Runs a rule on symbols down every open branch, which gives its linear pieces as a tree.

The rule is given sorted symbols x₁ ≤ … ≤ xₙ in place of positions. When it makes a comparison whose
answer is not yet known, the run is abandoned, and linear programs decide which answers are
possible. The rule is then run again from the start for each of them. A run that ends is a leaf.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import lone_agents
from searches.linear.forms import Form, ascending_rows, scaled, value_of
from searches.linear.linear_programs import strictly_inside
from searches.linear.simplex import Unsolved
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


@dataclass
class TracedLeaf:
    """What the rule returned, with a point at which it does so."""

    answer: Any  # whatever the user's code returned
    point: list[Fraction]
    zero: Symbol  # makes a symbol of an answer that is a plain number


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


class _Pause(BaseException):
    """Ends a run at an open comparison, so that solving it does not count as the rule's time."""

    def __init__(self, test: Symbol, where: str) -> None:
        super().__init__(where)  # its text must not be that of a symbol
        self.test, self.where = test, where


class _Path:
    """The oracle for one branch: its constraints, a point that meets them, and what they imply."""

    def __init__(self, point: list[Fraction], reading: NumberReading) -> None:
        self.point, self.reading = point, reading
        self.constraints: list[tuple[Symbol, bool]] = []  # expression > 0, or ≤ 0
        self.known: dict[object, bool] = {}
        self.apart: dict[int, bool] = {}  # whether xᵢ > xᵢ₋₁, where the path has settled it
        self.problem: Unsupported | None = None
        self.pause: _Pause | None = None

    def _over_gaps(self, expression: Symbol) -> dict[int, Fraction] | None:
        """The expression as coefficients of the gaps xᵢ − xᵢ₋₁, without those known to be 0.

        None if it changes when all positions shift. No gap is negative, so the signs of the
        coefficients settle most comparisons without a linear program.
        """
        gaps, tail = {}, Fraction(0)
        for i in range(max(expression.terms, default=0), min(expression.terms, default=0) - 1, -1):
            if i in expression.terms:
                tail += expression.terms[i]
            if tail and self.apart.get(i, True):
                gaps[i] = tail
        return None if tail else gaps

    def never_positive(self, expression: Symbol) -> bool:
        """Whether being sorted is enough to show it, or it is known already."""
        gaps = self._over_gaps(expression)
        if gaps is not None and expression.offset <= 0 and all(a < 0 for a in gaps.values()):
            return True
        return self.known.get(_key(expression)) is False

    def _widths(self, expression: Symbol) -> list[int]:
        """The gaps that an expression adds up, if that is all that it does."""
        gaps = self._over_gaps(expression)
        return list(gaps) if gaps and not expression.offset and min(gaps.values()) > 0 else []

    def positive(self, expression: Symbol) -> bool:
        """Whether the expression is > 0 on this path. Raises `_Pause` if that is still open."""
        if not expression.terms:
            return expression.offset > 0
        if self.never_positive(expression):
            return False
        if _key(expression) in self.known or any(map(self.apart.get, self._widths(expression))):
            return True
        self.pause = self.pause or _Pause(expression, user_line())
        raise self.pause

    def taking(self, test: Symbol, answer: bool) -> "_Path | None":
        """This path after `test` > 0 was answered so, or None if no sorted list does that."""
        constraints = [*self.constraints, (test, answer)]
        point: list[Fraction] | None = self.point
        if (value_at(test, self.point) > 0) != answer:
            point = _point_of(constraints, len(self.point))
        if point is None:
            return None
        path = _Path(point, self.reading)
        path.constraints, path.known = constraints, {**self.known, _key(test): answer}
        widths = self._widths(test)
        settled = widths if len(widths) == 1 or not answer else []
        path.apart = self.apart | dict.fromkeys(settled, answer)
        return path


def _key(expression: Symbol) -> object:
    return tuple(sorted(expression.terms.items())), expression.offset


def _point_of(
    constraints: Sequence[tuple[Symbol, bool]], n: int, interior: bool = False
) -> list[Fraction] | None:
    """A sorted point that meets the constraints, and with `interior` meets them all strictly.

    The offsets are multiplied by one more variable, which must be positive. That makes the weak
    rows a cone, which holds 0 and so is feasible, as `strictly_inside` needs.
    """
    weak = ascending_rows(n)
    strict: list[Form] = [{n: -1}]
    for test, answer in constraints:
        form = {**test.terms, n: test.offset}
        if answer:
            strict.append(scaled(form, -1))
        else:
            weak.append(form)
    if interior:
        weak, strict = [], weak + strict
    point = strictly_inside(weak, strict, n + 1)
    return None if point is None else [x / point[n] for x in point[:n]]


def trace(
    what: str, rule: Callable[[list[Any]], object], n: int, most_pieces: int, reading: NumberReading
) -> TracedTree:
    """Run `rule` on n sorted symbols. `what` names it in errors.

    `reading` is told how its floats were read. Raises `Unsupported`, or MechanismError if it fails.
    """
    leaves = 0

    def explore(path: _Path, depth: int) -> TracedTree:
        nonlocal leaves
        while True:
            outcome = _run(what, rule, path)
            if not isinstance(outcome, _Pause):
                leaves += 1
                return outcome
            try:
                yes, no = path.taking(outcome.test, True), path.taking(outcome.test, False)
            except Unsolved as error:
                raise Inconclusive(error.cause, outcome.where) from None
            if yes and no:
                break
            path.known[_key(outcome.test)] = no is None
            if len(path.known) > 20 * _DEEPEST:
                raise Unsupported("too many comparisons, or an endless loop", outcome.where)
        if leaves + depth + 2 > most_pieces or depth >= _DEEPEST:
            raise Unsupported(f"too many pieces (over {most_pieces} at this size)", outcome.where)
        return TracedBranch(
            outcome.test, outcome.where, explore(yes, depth + 1), explore(no, depth + 1)
        )

    return explore(_Path([Fraction(i) for i in range(n)], reading), 0)


def _run(what: str, rule: Callable[[list[Any]], object], path: _Path) -> TracedLeaf | _Pause:
    """Run the rule once along a path, to its answer or to the first open comparison."""
    zero, one = Fraction(0), Fraction(1)
    symbols = [Symbol(path, {i: one}, zero) for i in range(len(path.point))]
    path.pause = failure = None

    def run() -> object:
        with refusing_side_effects(path):
            return rule(symbols)

    try:
        answer = guarded(what, None, run)
    except MechanismError as error:
        failure = error
    if path.problem:
        raise path.problem
    if path.pause:
        return path.pause
    if failure:
        failure.on = lone_agents(path.point)
        raise failure
    return TracedLeaf(answer, path.point, Symbol(path, {}, zero))


def interior_points(
    tree: TracedTree, path: Sequence[tuple[Symbol, bool]] = ()
) -> Iterator[list[Fraction]]:
    """A point of each piece. It has no ties and is on no boundary, if the piece has such points."""
    if isinstance(tree, TracedBranch):
        yield from interior_points(tree.yes, [*path, (tree.test, True)])
        yield from interior_points(tree.no, [*path, (tree.test, False)])
    else:
        point = tree.point
        margins = (value_at(test, point) for test, _ in path)
        if not (all(margins) and all(x < y for x, y in itertools.pairwise(point))):
            with contextlib.suppress(Unsolved):
                point = _point_of(path, len(point), interior=True) or point
        yield point


def leaves_of(tree: TracedTree) -> Iterator[TracedLeaf]:
    if isinstance(tree, TracedBranch):
        yield from leaves_of(tree.yes)
        yield from leaves_of(tree.no)
    else:
        yield tree
