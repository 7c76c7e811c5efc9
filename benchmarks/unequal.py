"""Linear rules on unequal districts, with true worst cases from a brute-force linear program.

This shares no code with the searches or with `prove`.
"""

from dataclasses import dataclass
from itertools import combinations, product
from random import Random

import numpy as np
from scipy.optimize import linprog

from objectives.standard import OBJECTIVES


@dataclass(frozen=True)
class Unequal:
    weights: dict[int, list[int]]  # of the order statistics, for each district size
    rank: int
    objective: str
    sizes: list[int]

    def opaque(self, districts):
        chosen = []
        for district in districts:
            weights = self.weights[len(district)]
            chosen.append(sum(w * x for w, x in zip(weights, sorted(district))) / sum(weights))
        return sorted(chosen)[self.rank - 1]


def draw_unequal(seed: int) -> Unequal:
    rng = Random(f"unequal/{seed}")
    sizes = [rng.randint(1, 7) for _ in range(rng.choice((2, 3, 3, 4)))]
    weights = {n: [rng.choice((0, 0, 1, 2, 5, 7)) for _ in range(n)] for n in sorted(set(sizes))}
    for row in weights.values():
        row[rng.randrange(len(row))] += 1
    objective = rng.choice([name for name in OBJECTIVES if name != "max"])
    return Unequal(weights, rng.randint(1, len(sizes)), objective, sizes)


def true_distortion(case: Unequal) -> float:
    """Try each side, each set of districts at or beyond the winner, and each piece of its cost."""
    objective, k, n = OBJECTIVES[case.objective], len(case.sizes), sum(case.sizes)
    starts, width = np.cumsum([0, *case.sizes]), 2 * n + k + 1
    unit = np.eye(width)  # positions, their distances to t, the districts' costs, and t
    x, distance, own, t = unit[:n], unit[n : 2 * n], unit[2 * n : -1], unit[-1]
    rows = [-t, *(x - t - distance), *(t - x - distance)]
    tangents = []
    for d, size in enumerate(case.sizes):
        mine, share = slice(starts[d], starts[d + 1]), 1 / size if objective.within == "avg" else 1
        rows += list(x[mine][:-1] - x[mine][1:])
        if objective.within == "max":
            rows += list(distance[mine] - own[d])
            tangents.append([x[mine][-1], -x[mine][0]])
        else:
            rows.append(share * distance[mine].sum(0) - own[d])
            cuts = range(size + 1)
            tangents.append([share * (x[mine][j:].sum(0) - x[mine][:j].sum(0)) for j in cuts])
    norms = list(own) if objective.across == "max" else [own.sum(0)]
    best = 1.0
    for flip, count in ((1, case.rank), (-1, k + 1 - case.rank)):
        for low in combinations(range(k), count):
            beyond = [
                case.weights[case.sizes[d]][::flip] @ x[starts[d] : starts[d + 1]] for d in low
            ]
            if objective.across == "max":
                gains = [gain for options in tangents for gain in options]
            else:  # the other districts do best on t, where the first tangent holds
                options = [tangents[d] if d in low else tangents[d][:1] for d in range(k)]
                gains = map(sum, product(*options))
            matrix = np.array([*rows, *beyond, *norms])
            limits = [0] * (len(matrix) - len(norms)) + [1] * len(norms)
            for gain in gains:
                best = max(best, -linprog(-gain, matrix, limits, bounds=(None, None)).fun)
    return best
