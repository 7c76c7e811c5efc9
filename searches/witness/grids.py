"""The ways to lay an instance onto a grid of at most three digits, the coarsest first."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, product
from random import Random
from typing import NamedTuple

import numpy as np

from mechanisms.geometries.geometry import Motion
from mechanisms.points import Position, coordinates, position_of
from searches.region import Region
from searches.witness.estimating import Numbers
from searches.witness.rounding import flattened

LARGEST = 999
_BANDS = (*range(1, 24), *(round(24 * 1.1**i) for i in range(47)))  # from one to the next
_PER_BAND = 14


class Placing(NamedTuple):
    """Each site at `origin + unit × steps`, which stands for `places` in the instance's own frame.

    `error` is the furthest that a coordinate has moved, as a share of the spread.
    """

    steps: Numbers
    unit: Fraction
    origin: Fraction
    places: Numbers
    error: float

    def positions(self) -> list[Position]:
        return [position_of(self.origin + self.unit * int(n) for n in row) for row in self.steps]


def is_short(positions: Sequence[Position]) -> bool:
    """Whether all coordinates have at most three digits, with the decimal point in one place."""
    numbers = flattened(positions)
    largest = max(map(abs, numbers), default=Fraction(0))
    if not largest:
        return True
    unit = _finest_unit(largest)
    return all((a / unit).denominator == 1 for a in numbers)


def are_small_fractions(positions: Sequence[Position]) -> bool:
    return all(max(abs(a.numerator), a.denominator) <= LARGEST for a in flattened(positions))


def free_placings(
    sites: Sequence[Position], turns: Sequence[Motion], region: Region, rng: Random
) -> Iterator[Placing]:
    """For a mechanism that follows shifts, scalings and `turns`, which are linear.

    Of each band of scales, only those that move the sites least are given.
    """
    points = _table(sites)
    dimension, spread = points.shape[1], float(np.ptp(points, axis=0).max())
    axes = [position_of(Fraction(i == j) for j in range(dimension)) for i in range(dimension)]
    matrices = [np.eye(dimension), *(_table([turn(axis) for axis in axes]) for turn in turns)]
    matrices = [m / np.ptp(points @ m, axis=0).max() for m in matrices]
    anchors, place = points[:8], _place_in(region)
    for low, high in zip(_BANDS, (*_BANDS[1:], 2 * LARGEST)):
        # A scale need not be whole, since no site has to land on the grid's far edge.
        scales = [*range(low, high), *(rng.uniform(low, high) for _ in range(min(low, 24)))]
        band: list[tuple[float, Numbers, Numbers]] = []
        for matrix, anchor in product(matrices, anchors):
            factors = np.array(scales)[:, None, None]
            steps = np.floor((points - anchor) @ matrix * factors + 0.5)
            places = steps / factors @ np.linalg.inv(matrix) + anchor
            errors = np.ptp(places - points, axis=1).max(axis=1) / spread
            band += [(errors[i], steps[i], places[i]) for i in np.argsort(errors)[:_PER_BAND]]
        chosen: dict[bytes, Placing] = {}
        for error, whole, back in sorted(band, key=lambda entry: entry[0]):
            if len(chosen) < _PER_BAND and (placed := place(whole - whole.min(axis=0))):
                chosen.setdefault(placed[0].tobytes(), Placing(*placed, back, error))
        yield from sorted(chosen.values(), key=lambda placing: np.ptp(placing.steps))


def fixed_placings(sites: Sequence[Position], region: Region, rng: Random) -> Iterator[Placing]:
    """For a mechanism or a setting that minds where the sites are: decimals near their own places.

    Equal coordinates stay equal, and those that the user named stay as they are.
    """
    points = _table(sites)
    spread = float(np.ptp(points, axis=0).max())
    finest = _finest_unit(max(map(abs, flattened(sites))))
    values, where = np.unique(points, return_inverse=True)
    named = np.isin(values, [float(a) for a in region.anchors])
    for unit, tries in ((100 * finest, 20), (10 * finest, 150), (finest, 500)):
        seen = set()
        for reach in chain([0.0], (0.5 + 2.5 * i / tries for i in range(tries))):
            offsets = np.array([rng.uniform(-reach, reach) for _ in values]) * ~named
            steps = np.floor(values / float(unit) + offsets + 0.5)[where].reshape(points.shape)
            if region.domain:
                steps = steps.clip(math.ceil(region.domain[0] / unit), region.domain[1] // unit)
            if (key := steps.tobytes()) not in seen:
                seen.add(key)
                places = steps * float(unit)
                yield Placing(steps, unit, Fraction(0), places, abs(places - points).max() / spread)


def _table(positions: Sequence[Position]) -> Numbers:
    return np.array([coordinates(x) for x in positions], dtype=float)


def _finest_unit(largest: Fraction) -> Fraction:
    """The last of three digits. A power of ten counts as three, so that 1 goes with 0.999."""
    unit = Fraction(10) ** (math.floor(math.log10(largest)) - 3)
    return unit if largest <= 1000 * unit <= 1 else 10 * unit


def _place_in(region: Region) -> Callable[[Numbers], tuple[Numbers, Fraction, Fraction] | None]:
    """Puts whole numbers from 0 into the domain, with their unit and origin, if they fit it."""

    def anywhere(steps: Numbers) -> tuple[Numbers, Fraction, Fraction] | None:
        tops = steps.max(axis=0)
        centred = steps - (tops > LARGEST) * (tops // 2)
        return (centred, Fraction(1), Fraction(0)) if centred.max() <= LARGEST else None

    def inside(steps: Numbers) -> tuple[Numbers, Fraction, Fraction] | None:
        assert region.domain
        (low, high), top = region.domain, int(steps.max())
        unit = min(Fraction(1), Fraction(10) ** math.floor(math.log10((high - low) / (top or 1))))
        origin = Fraction(0) if low <= 0 and top * unit <= high else math.ceil(low / unit) * unit
        return steps, unit, origin

    return inside if region.domain else anywhere
