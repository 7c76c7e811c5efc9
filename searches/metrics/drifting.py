"""Finishes a climb without slopes, for a function whose arithmetic could not be recorded.

It is a (1+1) evolution strategy. Its steps stretch along those that gain, and shrink across those
that fall off a wall, so that it can follow a curved ridge.
"""

from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from searches.metrics.layouts import Layout, Lengths, Pair, spanned
from searches.metrics.polishing import Scored

_FINEST = 1e-10  # step, as a share of the largest distance
_MOST_PAIRS = 60


def drifted(
    at: Scored, pairs: Sequence[Pair], score: Callable[[Layout], Scored], rng: Random, goal: float
) -> Scored:
    """It moves the distances of the `pairs`, and gives up once it is too slow to reach `goal`."""
    start, size = at.layout, len(pairs)
    if not 0 < size <= _MOST_PAIRS:
        return at
    point = np.array([start.table[pair] for pair in pairs])
    unit = point.max() or 1.0
    shape, stride = np.eye(size), unit * pow(10, -1 - 2 * rng.random())
    path, wall = np.zeros(size), np.zeros(size)
    while True:
        before = at.value
        for _ in range(40 + 8 * size):
            step = shape @ np.array([rng.gauss(0, 1) for _ in pairs])
            moved = point + stride * step
            if not _FINEST < stride * abs(step).max() / unit < 10 or moved.max() <= 0:
                return at
            found = score(start.at(spanned(len(start.table), pairs, moved)))
            if found.value > at.value:
                at, point, stride = found, moved, stride * 1.35
                path += (step - path) * 2 / (size + 2)
                shape = _stretched(shape, path, 4 / (size + 6))
            elif found.value - 1 < (at.value - 1) / 2:
                wall += (step - wall) / (size + 2)
                shape = _stretched(shape, wall, -0.3 / (size + 2))
            else:
                stride *= 0.93
        if at.value - before < max(1e-9 * at.value, (goal - at.value) / 8):
            return at


def _stretched(shape: Lengths, way: Lengths, share: float) -> Lengths:
    """Steps along `way` grow by that share, and those across it stay."""
    own = np.linalg.lstsq(shape, way, rcond=None)[0]
    return shape + share * np.outer(way, own) / (own @ own) if own.any() else shape
