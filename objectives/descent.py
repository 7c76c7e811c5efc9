"""Improves an answer step by step, for an objective of which only values are known.

`descend` moves facilities among listed places. `refine` then moves them between those, in floats.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations, compress, pairwise
from operator import itemgetter
from typing import Any, cast

from mechanisms.calling.model_functions import are_feasible
from mechanisms.points import (
    Location,
    Placement,
    Point,
    Position,
    facilities_of,
    with_facilities,
)
from mechanisms.setting import Setting
from objectives.comparison import Comparison, unassigned
from objectives.line_search import is_lower, lowest_near
from objectives.local_search import moved, spaced, swaps

Vector = Sequence[float]  # all the coordinates of an answer
_MOST_REASSIGNED = 3  # facilities, for agents to be assigned anew at each move and not each round
_SHAPES = {Point: Point, tuple: tuple, float: itemgetter(0)}


def descend(
    comparison: Comparison,
    z: Location,
    places: Sequence[Position],
    rounds: int,
    gaps: Sequence[float] = (),
) -> Location:
    """Swap two facilities, build another, or move one, while that helps.

    A facility moves to one of the `places`, or to one of the `gaps` from another facility.
    """
    inside, count = comparison.setting.in_domain, len(facilities_of(z))
    reassigns = count <= _MOST_REASSIGNED
    for _ in range(rounds):
        before = z
        for i in range(count):
            others = [y for j, y in enumerate(facilities_of(z)) if j != i]
            beside = [y + side * gap for gap in gaps for y in others for side in (-1, 1)]
            targets = [*places, *spaced(list(filter(inside, beside)), len(places) + 2)]
            base = unassigned(z) if reassigns else z
            z = comparison.best([z, *[moved(base, i, x) for x in targets]])
        base, most = unassigned(z), len(places) + count
        swapped = spaced(list(swaps(base)), most) if reassigns or base is z else [base]
        z = comparison.best([z, *swapped, *spaced(list(_built_instead(base)), most)])
        if z == before:
            break
    return z


def _built_instead(z: Location) -> Iterator[Location]:
    """Each answer in which a facility that was not built takes the place of one that was."""
    if not isinstance(z, Placement):
        return
    for new in sorted(set(range(z.count)) - set(z.built)):
        for old in z.built:
            numbers = [new if number == old else number for number in z.built]
            built, positions = zip(*sorted(zip(numbers, z.positions)))
            yield Placement(positions, built, z.count)


def among_corners(comparison: Comparison, z: Point) -> Location:
    """Move one coordinate at a time to an end of the domain, while that helps."""
    ends = comparison.setting.float_limits
    while True:
        others = [Point((*z[:i], end, *z[i + 1 :])) for i in range(len(z)) for end in ends]
        if (best := comparison.best([z, *others])) == z:
            return z
        z = cast(Point, best)


def refine(
    comparison: Comparison, z: Location, marks: Vector, accuracy: float, rounds: int
) -> Location:
    """Search along each coordinate, and along pairs of them, for so many rounds of `lowest_near`.

    `marks` are coordinates in ascending order at which the loss may bend. `accuracy` is a share of
    the gap between two of them.
    """
    origin, answer = _vector(z), _answers_like(comparison.setting, z)
    gap = min([_around(marks, a)[1] for a in origin])
    step = max(accuracy * gap, 1e-12 * (marks[-1] - marks[0]), 1e-14 * max(map(abs, origin)))
    directions = _directions(len(origin))
    probes = [
        answer([a + s * t for a, s in zip(origin, direction)])
        for direction in directions
        for t in (-step, step)
    ]
    here, probed = float(comparison.loss[z]), cast("list[float]", comparison.losses(probes))
    if not is_lower(min(probed), here):
        return z
    for loss, direction in sorted(zip(map(min, probed[::2], probed[1::2]), directions))[:rounds]:
        if is_lower(loss, here):
            z = _along(comparison, z, direction, marks, step, rounds)
    return comparison.best([z, unassigned(z)]) if comparison.setting.answers.capacities else z


def _along(
    comparison: Comparison, z: Location, direction: Vector, marks: Vector, step: float, rounds: int
) -> Location:
    """The best answer found on this line, whose points go by its leading coordinate."""
    origin, answer = _vector(z), _answers_like(comparison.setting, z)
    start = origin[direction.index(1)]

    def at(t: float) -> Location:
        return answer([a + s * (t - start) for a, s in zip(origin, direction)])

    def losses(points: list[float]) -> list[float]:
        return cast("list[float]", comparison.losses(list(map(at, points))))

    near = [start, *_around(marks, start)[0]]
    known = dict(zip(near, losses(near)))
    best = lowest_near(losses, known, min(known, key=known.__getitem__), step, rounds)
    return comparison.best([z, at(best)])


def _around(marks: Vector, x: float) -> tuple[list[float], float]:
    """Up to two marks on each side of x, and how far the nearest is. Any at x are passed over."""
    hair = 1e-11 * (marks[-1] - marks[0]) + 1e-14 * abs(x)
    i, j = bisect_left(marks, x - hair), bisect_right(marks, x + hair)
    if near := [*marks[max(0, i - 2) : i], *marks[j : j + 2]]:
        return near, min([abs(mark - x) for mark in near])
    gap = abs(x) or 1.0
    return [x - gap, x + gap], gap


@cache
def _directions(size: int) -> list[tuple[int, ...]]:
    """Each coordinate alone, some pairs together and against each other, and all together."""
    pairs = combinations(range(size), 2) if size <= 3 else pairwise(range(size))
    steps = [{i: 1} for i in range(size)] + [{i: 1, j: s} for i, j in pairs for s in (1, -1)]
    steps += [dict.fromkeys(range(size), 1)] * (size > 2)
    return [tuple(step.get(i, 0) for i in range(size)) for step in steps]


def _vector(z: Location) -> Vector:
    """Several facilities stand anywhere on the line only, so one of the two is a single number."""
    return cast(Vector, z if type(z) is Point else facilities_of(z))


def _answers_like(setting: Setting, z: Location) -> Callable[[Vector], Location]:
    """What makes an answer of coordinates. It keeps z's facilities and its assignment."""
    shape = cast("Callable[[Vector], Location]", _SHAPES.get(type(z), partial(with_facilities, z)))
    if setting.geometry.span:
        return lambda vector: setting.confined(vector[0])
    if not setting.answers.domain:
        return shape
    low, high = setting.float_limits
    return lambda vector: shape([low if a < low else high if a > high else a for a in vector])


def towards(comparison: Comparison, z: Location, target: Location, rounds: int) -> Location:
    """How far the feasible answer z can move straight to the target. No cost is asked for."""
    setting, origin, goal = comparison.setting, _vector(z), _vector(target)
    answer, low, step = _answers_like(setting, z), 0.0, 1.0

    def at(share: float) -> Location:
        return answer([a + share * (b - a) for a, b in zip(origin, goal)])

    for _ in range(rounds):
        step /= 4
        shares = [low + step * i for i in (1, 2, 3)]
        feasible = are_feasible(setting, comparison.instance, list(map(at, shares)))
        low = max([low, *compress(shares, feasible)])
    return at(low)


def follow_ridge(comparison: Comparison, z: Location, reach: float) -> Location:
    """Nelder and Mead's method, for a valley that runs between the directions of `refine`.

    A short run shows whether there is one.
    """
    size = len(_vector(z))
    for calls in (12 * size, 150 * size, 150 * size):
        before, z = z, comparison.best([z, _by_simplex(comparison, z, reach, calls)])
        if z == before:
            break
    return z


def _by_simplex(comparison: Comparison, z: Location, reach: float, calls: int) -> Location:
    from scipy.optimize import minimize

    origin, like, solve = _vector(z), _answers_like(comparison.setting, z), cast(Any, minimize)

    def answer(moves: Vector) -> Location:
        return like([a + reach * float(m) for a, m in zip(origin, moves)])

    def loss(moves: Vector) -> float:
        return min(float(comparison.losses([answer(moves)])[0]), 1e300)

    simplex = [[0.01 * (i == j) for j in range(len(origin))] for i in range(-1, len(origin))]
    options = {"initial_simplex": simplex, "maxfev": calls, "xatol": 1e-11, "fatol": math.inf}
    return answer(solve(loss, simplex[0], method="Nelder-Mead", options=options).x)
