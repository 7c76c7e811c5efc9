"""The test of convexity allows for the precision of the floats that an objective returns."""

from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest

import adversary


@pytest.mark.parametrize(
    ("agents", "kind", "returned"),
    [
        *product(["0 1 5", "1000 1001 1005", "-50 -49 -45"], [np.float32], [np.float32, float]),
        *product(["0 1 5", "-50 -49 -45"], [np.float16], [np.float16]),
    ],
)
def test_rounding_does_not_make_a_sum_of_distances_concave(agents, kind, returned):
    def total(a, z):
        return returned(np.abs(np.array(a, kind) - kind(z)).sum())

    assert adversary.evaluate(agents, "leftmost", total, flat=True).distortion == F(6, 5)


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_a_concave_objective_in_narrow_floats_is_still_refused(kind):
    def roots(a, z):
        return np.sqrt(np.abs(np.array(a, kind) - kind(z))).sum()

    with pytest.raises(adversary.InputError, match="not convex"):
        adversary.evaluate("0 1 5", "leftmost", roots, flat=True)
