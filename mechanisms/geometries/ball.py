"""The exact centre of the smallest Euclidean ball around some sites, in any dimension.

The centre is a weighted mean of the sites on the ball, its support. While a site lies outside, the
furthest joins the support, and any whose weight falls to 0 on the way leaves it. The radius grows
each time, so no support comes twice.
"""

from collections.abc import Sequence
from operator import mul, sub

import numpy as np

from mechanisms.geometries.whole_numbers import lattice_of
from mechanisms.points import Point

_Points = list[list[int]]
_Weights = dict[int, int]  # of sites by their numbers, up to a common factor


def ball_centre(sites: Sequence[Point], guess: Point | None = None) -> Point:
    """For two sites or more. A `guess`, in the unit cube around them, saves time."""
    lattice = lattice_of(sites)
    points, weights = lattice.points, {0: 1}
    if guess is not None:
        weights = _rebalanced(points, _guessed_weights(points, guess))
    squares = [sum(map(mul, x, x)) for x in points]
    while True:
        total = sum(weights.values())
        axes = zip(*[points[i] for i in weights])
        centre = [sum(map(mul, weights.values(), axis)) for axis in axes]
        # Each is the square of the distance from the centre, but for a factor and a constant.
        levels = [total * s - 2 * sum(map(mul, x, centre)) for x, s in zip(points, squares)]
        far = levels.index(max(levels))
        if levels[far] == levels[next(iter(weights))]:
            return lattice.site(centre, total)
        weights = _rebalanced(points, {**weights, far: 0})


def _guessed_weights(points: _Points, guess: Point) -> _Weights:
    """Those that make it a mean of the sites that are furthest from it."""
    from scipy.optimize import nnls

    side = max(map(max, points))
    away = np.array([[a / side for a in x] for x in points]) - np.array(guess)
    squares = (away * away).sum(axis=1)
    furthest = np.flatnonzero(squares > squares.max() * (1 - 1e-7))
    table = np.vstack([away[furthest].T, np.ones(len(furthest))])
    shares = nnls(table, np.eye(len(table))[-1], maxiter=100 * len(table))[0]
    return {int(i): round(share * 1e9) for i, share in zip(furthest, shares) if share > 1e-9}


def _rebalanced(points: _Points, weights: _Weights) -> _Weights:
    """Move towards the centre of the sphere through the support, dropping sites on the way."""
    while True:
        target = _sphere_weights([points[i] for i in weights])
        if min(target) > 0:
            return dict(zip(weights, target))
        (held, lack), *others = [(w, -t) for w, t in zip(weights.values(), target) if t <= 0 and w]
        for w, t in others:
            held, lack = (w, t) if w * lack < held * t else (held, lack)
        mixed = [w * lack + t * held for w, t in zip(weights.values(), target)]
        weights = {i: w for i, w in zip(weights, mixed) if w}


def _sphere_weights(support: _Points) -> list[int]:
    """Those of the centre of the smallest sphere through the points, by Bareiss's elimination.

    If a point lies in the span of those before it, these add up to 0 and move no mean.
    """
    ways = [list(map(sub, x, support[0])) for x in support[1:]]
    rows = [[2 * sum(map(mul, a, b)) for b in ways] + [sum(map(mul, a, a))] for a in ways]
    before = 1
    for i in range(len(rows)):
        pivot = rows[i]
        if not pivot[i]:
            shares = [*[-row[i] for row in rows[:i]], before, *[0] * (len(rows) - i - 1)]
            return [-sum(shares), *shares]
        for j, row in enumerate(rows):
            if j != i:
                row[i + 1 :] = [
                    (a * pivot[i] - row[i] * b) // before
                    for a, b in zip(row[i + 1 :], pivot[i + 1 :])
                ]
        before = pivot[i]
    shares = [row[-1] for row in rows]
    return [before - sum(shares), *shares]
