"""Two rules in the plane, on which a search that knows one scale stops short."""

import math
from fractions import Fraction
from statistics import median_low

PLURALITY = {"agents": 5, "candidates": 4, "space": "plane", "budget": 2000}
PULL = {"agents": 5, "prediction": "any", "space": "plane", "budget": 1000}  # on `max`
WEIGHTS = Fraction(1, 4), Fraction(1, 2), Fraction(3, 4)


def plurality(agents, candidates):
    """Approaches 4, with agents (1,0)×2 (2,0) (2+ε,0) (2+2ε,0) and a far candidate on (0,0)."""

    def favourite(p):
        return min(candidates, key=lambda c: (c[0] - p[0]) ** 2 + (c[1] - p[1]) ** 2)

    return max(candidates, key=[favourite(p) for p in agents].count)


def pull(agents, prediction, w):
    return tuple(
        (1 - w) * median_low(axis) + w * min(max(p, min(axis)), max(axis))
        for axis, p in zip(zip(*agents), prediction)
    )


def pull_reaches(w):
    """At 1/2, (-20,-21) (29,0) (0,29) (20,21)×2 with the prediction (29,29) comes within 1e-4."""
    return 2 + w * (math.sqrt(2) - 1)
