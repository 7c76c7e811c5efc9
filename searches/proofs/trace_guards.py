"""Holds a traced rule against the real one, at the points where they are most likely to differ.

Code can behave differently on symbols than on numbers, and a proof about its trace would then be
worthless. These guards are tests and no part of the proof. "What rests on tracing" in
docs/proofs.md lists them, and `step_tracer.py` runs them.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from random import Random

from mechanisms.calling.answers import Answer
from mechanisms.calling.rounding_test import decide
from mechanisms.calling.runner import Runner
from mechanisms.instance import Instance
from mechanisms.numbers import Narrow, meant
from mechanisms.opinions.exact_constants.comparison import Code, ConstantsCheck
from mechanisms.opinions.opinion import second_opinion
from mechanisms.two_step import TwoStep
from searches.linear.forms import size, value_of
from searches.proofs.symbolic.symbols import Inconclusive, Symbol, Unsupported
from searches.proofs.tracing import (
    TracedBranch,
    TracedLeaf,
    TracedTree,
    interior_points,
    leaves_of,
    value_at,
)

SortedPoint = list[Fraction]  # the argument of a rule: positions in ascending order

_TRANSFORMS = [  # (scale, shift)
    tuple(map(Fraction, pair.split()))
    for pair in (
        *("1 0", "1 -1", "1 9", "3 -7", "1/7 2/3", "0.1 0", "1000 -999"),
        *("1e-6 0", "1e6 1", "1 1e4", "12 -1e4"),
    )
]
_WHOLE_AND_SEVENTHS = _TRANSFORMS[0], _TRANSFORMS[4]
_SCATTERED = 120
_MOST_CONSTANTS = 12
_MOST_LOOKUPS = 1000
_MOST_OPINIONS = 8  # a parameter that floats miss changes the answer at every point
_FARTHEST = 10**140  # a little farther out, any answer counts as the rule's failure


def trial_points(tree: TracedTree, n: int, constants: Sequence[float]) -> Iterator[SortedPoint]:
    """Sorted points: in each piece, on its boundaries, tied, moved, and at the code's constants."""
    rng = Random(0)
    own = [leaf.point for leaf in leaves_of(tree)]
    scattered = [_scattered(rng, n) for _ in range(_SCATTERED)]
    for point in own:
        for scale, shift in (
            _TRANSFORMS if len(own) <= 40 else [_TRANSFORMS[0], *rng.sample(_TRANSFORMS, 3)]
        ):
            yield [x * scale + shift for x in point]
        for other in (rng.choice(own), rng.choice(scattered), rng.choice(scattered)):
            yield [x + y / 1000 for x, y in zip(point, other)]
            yield from _crossing(tree, point, other)
    for point in scattered:
        scale, shift = rng.choice(_TRANSFORMS)
        yield [x * scale + shift for x in point]
    if n <= 6:  # every pattern of ties
        for gaps in itertools.product((0, 1), repeat=n - 1):
            yield list(itertools.accumulate(map(Fraction, gaps), initial=Fraction(0)))
    for cut in {0, 1, n // 2, n - 1}:
        yield [Fraction(i >= cut) for i in range(n)]
    for value in map(_exactly, constants[:_MOST_CONSTANTS]):
        for i in {0, n // 2, n - 1}:
            yield [value + j - i for j in range(n)]
        yield [abs(value) * j for j in range(n)]
        yield [abs(value) * j / max(1, n - 1) for j in range(n)]


def lookup_points(keys: Iterable[Symbol], constants: Sequence[float]) -> Iterator[SortedPoint]:
    """Points at which a position that was used as a key equals one of the code's constants.

    A symbol hashes unlike the number it equals, so tracing sees no comparison in `x in {3}`.
    """
    for number, key in itertools.islice(itertools.product(constants, keys), _MOST_LOOKUPS):
        point, wanted = key.oracle.point, _exactly(number) - key.offset
        now, total = value_of(key.terms, point), sum(key.terms.values())
        if total:
            yield [x + (wanted - now) / total for x in point]
        elif now * wanted > 0:
            yield [x * wanted / now for x in point]


def _exactly(number: float) -> Fraction:
    return meant(number)[0] if isinstance(number, float) else Fraction(str(number + 0))


def _scattered(rng: Random, n: int) -> SortedPoint:
    sites = [rng.randint(0, rng.choice((3, 12, 1000))) for _ in range(rng.choice((2, 3, n, 4 * n)))]
    return [Fraction(x) for x in sorted(rng.choices(sites, k=n))]


def _crossing(tree: TracedTree, start: SortedPoint, end: SortedPoint) -> Iterator[SortedPoint]:
    """Where the segment leaves the piece of `start`, and just to either side."""
    shares = []
    while isinstance(tree, TracedBranch):
        here, there = value_at(tree.test, start), value_at(tree.test, end)
        if (here > 0) != (there > 0):
            shares.append(here / (here - there))
        tree = tree.yes if here > 0 else tree.no
    for nudge in (0, Fraction(1, 10**6), Fraction(-1, 10**6)) if shares else ():
        if 0 <= (share := min(shares) + nudge) <= 1:
            yield [x + (y - x) * share for x, y in zip(start, end)]


def _magnitude(point: SortedPoint) -> Fraction:
    return max(map(abs, point))


def explains(tree: TracedTree, point: SortedPoint, answer: Answer, inexact: bool) -> bool:
    """Whether the real rule's answer is the tree's, up to rounding if it is `inexact`."""
    if isinstance(answer, tuple):
        return False
    error = Fraction(0)
    if inexact or isinstance(answer, float):
        precision = answer.precision if isinstance(answer, Narrow) else 1e-13
        error = _magnitude(point) * Fraction(10 * precision)
    if isinstance(tree, TracedLeaf):
        return abs(value_at(tree.answer, point) - Fraction(answer)) <= error
    value = value_at(tree.test, point)
    if inexact and abs(value) <= error * sum(map(size, tree.test.terms.values())):
        return any(explains(side, point, answer, inexact) for side in (tree.yes, tree.no))
    return explains(tree.yes if value > 0 else tree.no, point, answer, inexact)


def first_difference(
    tree: TracedTree,
    answer_at: Callable[[SortedPoint, bool], Answer],
    points: Iterator[SortedPoint],
    inexact: bool,
) -> tuple[SortedPoint, Answer] | None:
    """The first point at which the real rule leaves the tree, with its answer there.

    Each point is asked twice, and `answer_at` is told whether equal positions are to be one object,
    since code that compares with `is` tells the two apart.
    """
    for point in (point for point in points if _magnitude(point) < _FARTHEST):
        shared, separate = answer_at(point, True), answer_at(point, False)
        for answer in (shared,) if shared == separate else (shared, separate):
            if not explains(tree, point, answer, inexact):
                return point, answer
    return None


def doubt_on_floats(
    tree: TracedTree,
    on_floats: Callable[[SortedPoint], Answer | None],
    alone: TwoStep,
    instance_at: Callable[[SortedPoint], Instance],
) -> tuple[SortedPoint, str] | None:
    """A point at which plain floats leave the tree and no tie explains it, and the remark on that.

    `alone` is a mechanism whose winner is the rule's answer. It is slow to judge, so it is asked
    only where `on_floats`, which is None if the rule fails, shows a difference.
    """
    inside = [point for point in interior_points(tree) if _magnitude(point) < _FARTHEST]
    transforms = _TRANSFORMS if len(inside) <= 4 else _WHOLE_AND_SEVENTHS
    points = ([x * scale + shift for x in point] for scale, shift in transforms for point in inside)
    answers = ((point, on_floats(point)) for point in points)
    differing = (p for p, got in answers if got is not None and not explains(tree, p, got, True))
    for point in itertools.islice(differing, _MOST_OPINIONS):
        instance = instance_at(point)
        opinion = second_opinion(alone, instance, decide(Runner(alone), instance))
        if opinion.doubted:
            return point, opinion.remark
    return None


def slip_in_constants(
    tree: TracedTree,
    rule: Code,
    ask: Callable[[Code, SortedPoint], Answer],
    further: Iterable[SortedPoint],
    inexact: bool,
) -> Unsupported | None:
    """Why the rule may leave the tree when its constants are computed exactly, if it may.

    One point of each piece is enough to take the rule down all its paths. A slip that changes no
    answer there may still have kept the trace from a branch, so it is `Inconclusive`.
    """
    check = ConstantsCheck(rule, ask, lambda point, answer: explains(tree, point, answer, inexact))
    points = [leaf.point for leaf in leaves_of(tree)]
    if slip := check.slip(points, further):
        return Unsupported(slip.cause)
    cause = check.harmless_slip()
    return Inconclusive(cause) if cause else None
