"""A quick lower bound on a profile's worst case for one facility, with no linear program.

Put the optimum at distance x[c] from each candidate c. An agent is then as near to the optimum as
half the largest drop of x down its ranking allows. Each other candidate is further by the least x
from there on down. No metric with these x is worse, so the worst case is a maximum over x alone,
and a fixed list of x gives a bound. These are the biased metrics of Charikar and Ramakrishnan
(2022), as recalled.
"""

from functools import lru_cache
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from searches.metrics.levels import Floats, Levels
from searches.metrics.profiles import Chances, Ranking

_MOST = 400  # lists of x
_NOTHING = np.float32(1e-9)  # in place of an optimal cost of 0


class Estimate(NamedTuple):
    value: float
    bias: int  # the number of the x that gives it


class Biases:
    def __init__(self, candidates: int, rng: Random) -> None:
        self._x = np.array(_lists(candidates, rng), np.float32).T.copy()
        self._tables = lru_cache(maxsize=2048)(self._distances)

    def estimate(self, rankings: list[Ranking], levels: Levels, chances: Chances) -> Estimate:
        """Under a maximum, the agents nearer than the furthest can be moved out for nothing."""
        tables = list(map(self._tables, rankings))
        optimal = levels.costs([table[-1] for table in tables])
        excess = sum(
            float(chance) * levels.costs([table[winner] for table in tables])
            for (winner,), chance in chances
        )
        ratios = excess / np.maximum(optimal, _NOTHING)
        best = int(ratios.argmax())
        return Estimate(1 + float(ratios[best]), best)

    def optimum(self, bias: int) -> int:
        return int(self._x[:, bias].argmin())

    def distances(self, bias: int) -> list[float]:
        """From the optimum to each candidate."""
        return list(map(float, self._x[:, bias]))

    def excesses(self, ranking: Ranking, bias: int) -> list[float]:
        """How much further than the optimum each candidate is."""
        return list(map(float, self._tables(ranking)[:-1, bias]))

    def _distances(self, ranking: Ranking) -> Floats:
        """For each x, the excess of each candidate, and last the distance to the optimum."""
        x, table = self._x, np.empty((len(ranking) + 1, self._x.shape[1]), np.float32)
        least = x[ranking[-1]]
        for c in reversed(ranking):
            least = np.minimum(least, x[c], out=table[c])
        table[-1] = (x - table[:-1]).max(axis=0) / 2
        return table


def _lists(candidates: int, rng: Random) -> list[tuple[int, ...]]:
    """All in small whole numbers, or the plainest and a sample. Each has a 0, the optimum's."""
    most = max([1, *(top for top in range(2, 7) if (top + 1) ** candidates <= _MOST)])
    numbers = range(candidates)
    lists = [tuple(int((c == j) == alone) for c in numbers) for alone in (0, 1) for j in numbers]
    if 2**candidates <= _MOST:
        lists += sorted(product(range(most + 1), repeat=candidates), key=max)
    for _ in range(_MOST - len(lists) if most < 3 else 0):
        x = rng.choices(
            range(4), (rng.random() ** 3, 1, rng.random(), rng.random() ** 4), k=candidates
        )
        x[rng.randrange(candidates)] = 0
        lists.append(tuple(x))
    return [x for x in dict.fromkeys(lists) if min(x) == 0 < max(x)]
