"""The shifts and scalings of an instance with which `mapped_runs.py` makes floats round anew.

They come in families. All the maps of one family move an instance in the same direction.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import NamedTuple

from mechanisms.points import Position, exact_coordinates


class AffineMap(NamedTuple):
    """Takes x to factor × x + shift. By default it moves nothing."""

    factor: Fraction = Fraction(1)
    shift: Position = Fraction(0)

    def __call__(self, x: Position) -> Position:
        return x * self.factor + self.shift


Family = list[AffineMap]


def random_shares(count: int) -> list[Fraction]:
    """Always the same numbers in (0, 1). Their denominator is prime, so floats round each one."""
    rng = Random(0)
    return [Fraction(rng.randrange(1, 10_007), 10_007) for _ in range(count)]


def whole_multiples(sites: Sequence[Position], count: int) -> Family:
    """Odd multiples of the sites in whole numbers, halved back to their size.

    While those are small, floats hold them exactly, and so keep the instance's true ties.
    """
    common = math.lcm(*(a.denominator for x in sites[:64] for a in exact_coordinates(x)))
    multiples = [common * odd for odd in range(3, 2 * count + 3, 2)]
    return [AffineMap(Fraction(m, 1 << m.bit_length())) for m in multiples]


def slight_scalings(low: Position, high: Position, count: int, bits: int) -> list[Family]:
    """Shrinking and stretching by at most 2^−bits, about centres between `low` and `high`."""
    shares = pairwise(random_shares(count + 1))
    steps = [(step / 2**bits, low + (high - low) * share) for step, share in shares]
    return [
        [AffineMap(1 + sign * step, centre * (-sign * step)) for step, centre in steps]
        for sign in (-1, 1)
    ]


def slight_shifts(reach: Fraction, count: int, bits: int) -> list[Family]:
    """To the right and to the left, by at most 2^−bits of `reach`."""
    steps = [share / 2**bits * reach for share in random_shares(count)]
    return [[AffineMap(shift=sign * step) for step in steps] for sign in (1, -1)]
