"""Runs a rule on symbols down every open branch, which gives its linear pieces as a tree."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import lone_agents
from searches.proofs.checker import Form, value_of
from searches.proofs.linear_programs import strictly_inside
from searches.proofs.simplex import Unsolved
from searches.proofs.symbolic.side_effects import looking_out
from searches.proofs.symbolic.symbols import Inconclusive, Reading, Symbol, Unsupported, user_line

MOST_PIECES = 400

_DEEPEST = 200


@dataclass
class TracedLeaf:
    """What the rule returned, with a point at which it does so."""

    answer: Any
    point: list[Fraction]
    zero: Symbol  # makes a symbol of an answer that is a plain number


@dataclass
class TracedBranch:
    """`yes` if `test` > 0, else `no`. `where` is the line of the comparison."""

    test: Symbol
    where: str
    yes: "TracedTree | None" = None
    no: "TracedTree | None" = None


TracedTree = TracedLeaf | TracedBranch


class _Pause(BaseException):
    """The rule has asked something that needs a linear program, which is no part of its time."""

    def __init__(self, test: Symbol, where: str) -> None:
        super().__init__(where)  # its text must not be that of a symbol
        self.test, self.where = test, where


class _Path:
    """The oracle for one branch: its constraints, a point that meets them, and what they imply."""

    def __init__(self, point: list[Fraction], reading: Reading) -> None:
        self.point, self.reading = point, reading
        self.constraints: list[tuple[Symbol, bool]] = []  # expression > 0, or ≤ 0
        self.known: dict[object, bool] = {}
        self.apart: dict[int, bool] = {}  # whether xᵢ > xᵢ₋₁, where the path has settled it
        self.problem: Unsupported | None = None
        self.pause: _Pause | None = None

    def _over_gaps(self, expression: Symbol) -> dict[int, Fraction] | None:
        """The coefficient of the gap below each xᵢ, if it may be open. None if shifts matter."""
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
        if (value_of(test.terms, self.point) + test.offset > 0) != answer:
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
    """Offsets get a positive variable of their own. That makes a cone, which always holds 0."""
    weak: list[Form] = [{i: 1, i + 1: -1} for i in range(n - 1)]
    strict: list[Form] = [{n: -1}]
    for test, answer in constraints:
        form = {**test.terms, n: test.offset}
        if answer:
            strict.append({i: -a for i, a in form.items()})
        else:
            weak.append(form)
    if interior:
        weak, strict = [], weak + strict
    point = strictly_inside([(f, 0) for f in weak], [(f, 0) for f in strict], n + 1)
    return None if point is None else [x / point[n] for x in point[:n]]


def trace(
    what: str, rule: Callable[[list[Any]], Any], n: int, most_pieces: int, reading: Reading
) -> TracedTree:
    """Run `rule` on n sorted symbols. Raises `Unsupported`, or MechanismError if the rule fails."""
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


def _run(what: str, rule: Callable[[list[Any]], Any], path: _Path) -> TracedLeaf | _Pause:
    zero, one = Fraction(0), Fraction(1)
    symbols = [Symbol(path, {i: one}, zero) for i in range(len(path.point))]
    path.pause = failure = None

    def run() -> Any:
        with looking_out(path):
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
    tree: TracedTree | None, path: Sequence[tuple[Symbol, bool]] = ()
) -> Iterator[list[Fraction]]:
    """A point of each piece. It has no ties and is on no boundary, if the piece has such points."""
    if isinstance(tree, TracedBranch):
        yield from interior_points(tree.yes, [*path, (tree.test, True)])
        yield from interior_points(tree.no, [*path, (tree.test, False)])
    elif tree:
        point = tree.point
        margins = (value_of(test.terms, point) + test.offset for test, _ in path)
        if not (all(margins) and all(x < y for x, y in itertools.pairwise(point))):
            with contextlib.suppress(Unsolved):
                point = _point_of(path, len(point), interior=True) or point
        yield point


def leaves_of(tree: TracedTree | None) -> Iterator[TracedLeaf]:
    if isinstance(tree, TracedBranch):
        yield from leaves_of(tree.yes)
        yield from leaves_of(tree.no)
    elif tree:
        yield tree
