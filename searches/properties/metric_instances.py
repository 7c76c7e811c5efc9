"""Random exact instances in a metric, on which properties are tested.

Points are `Metric`'s: a name, and coordinates in the ∞-norm. The names are drawn apart from the
distances, so the order of the labels says nothing.
"""

from collections.abc import Sequence
from fractions import Fraction
from random import Random

import numpy as np

from mechanisms.geometries.metric import shortest_paths
from mechanisms.points import Point, Position
from searches.starts import pick

_MOST_POINTS = 24  # of agents
_Rows = Sequence[Sequence[int]]


def random_points(rng: Random, candidates: int, others: int) -> tuple[list[Position], ...]:
    """Exactly so many candidates, and up to so many points for agents, which may be theirs."""
    others = min(others, _MOST_POINTS)
    layout = pick(rng, (_in_a_box, _on_a_graph, *[_by_rankings] * 3 * (candidates > 1)))
    rows = layout(rng, candidates, others, pick(rng, (1, 2, 4, 8, 12, 30, 100)))
    unit = Fraction(10) ** (rng.randint(-4, 4) if rng.random() < 0.15 else 0)
    names = [*range(candidates), *rng.sample(range(candidates, len(rows)), others)]
    points: list[Position] = [
        Point([Fraction(name), *(a * unit for a in row)]) for name, row in zip(names, rows)
    ]
    shared = rng.random() < 0.2
    return points[:candidates], rng.sample(points, others) if shared else points[candidates:]


def _in_a_box(rng: Random, candidates: int, others: int, steps: int) -> _Rows:
    axes = range(pick(rng, (1, 2, 3, 5)))
    return [[rng.randint(0, steps) for _ in axes] for _ in range(candidates + others)]


def _on_a_graph(rng: Random, candidates: int, others: int, steps: int) -> _Rows:
    points = range(candidates + others)
    lengths = np.tril([[rng.randint(1, steps + 1) for _ in points] for _ in points], -1)
    return shortest_paths(lengths + lengths.T).tolist()  # type: ignore[no-any-return]


def _by_rankings(rng: Random, candidates: int, others: int, steps: int) -> _Rows:
    """An agent's coordinates are its distances to the candidates, so any ranking can be had."""
    steps, numbers = max(steps, candidates), range(candidates)

    def row() -> list[int]:
        low = sorted(rng.sample(range(steps + 1), candidates))
        high = [2 * steps + 1 + a for a in low]  # a gap, for an agent who cares about few
        cut = rng.randrange(candidates) if rng.random() < 0.5 else 0
        return rng.sample([4 * steps + a for a in low[:cut] + high[cut:]], candidates)

    corners = [[8 * steps * (j != k) for k in numbers] for j in numbers]
    return [*corners, *(row() for _ in range(others))]
