"""Measures the rounding that a rule's own constants cause. `1 - x` rounds at the size of 1.

Under very slight shifts of an instance, the answer on paper is as good as a quadratic in the shift.
What the best quadratic leaves over is rounding, whatever the size of the numbers that caused it.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import takewhile

import numpy as np

from mechanisms.calling.affine_maps import random_shares

_SHIFTS = 10
# Both are shares of the instance's size, or of 1 if that is more.
_LONGEST_SHIFT = Fraction(1, 2**24)
_MOST_ROUNDING = 1e-9


def most_rounding(size: Fraction) -> float:
    """More scatter than this is taken for a jump or a kink of the rule itself."""
    return _MOST_ROUNDING * max(float(size), 1.0)


def rounding_seen(shifted: Callable[[Fraction], list[float]], size: Fraction) -> float:
    """A bound on the rounding in the figures that `shifted` gives for a shift, or 0 if none shows.

    `shifted` gives no figures where it cannot, as beyond the domain. The other side is then tried.
    """
    shares, unit = random_shares(_SHIFTS), max(size, Fraction(1))
    for side in (1, -1):
        answers = (shifted(side * share * _LONGEST_SHIFT * unit) for share in shares)
        if len(rows := list(takewhile(bool, answers))) == _SHIFTS:
            terms, figures = np.vander(list(map(float, shares)), 3), np.array(rows) - rows[0]
            residuals = figures - terms @ np.linalg.lstsq(terms, figures, rcond=None)[0]
            seen = 8 * float(np.abs(residuals).max())
            return seen if seen <= most_rounding(size) else 0.0
    return 0.0
