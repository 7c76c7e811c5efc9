"""Fits the sites of an instance onto grids of at most three digits, the coarsest first.

Nothing here calls the mechanism. `shortening` tries the fits, to find one that is nearly as bad.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, product
from random import Random
from typing import NamedTuple

import numpy as np

from mechanisms.geometries.geometry import Motion
from mechanisms.points import Position, coordinates, position_of
from searches.region import Region
from searches.witness.sites import Floats, flattened

LARGEST = 999
_BANDS = (*range(1, 24), *(round(24 * 1.1**i) for i in range(47)))  # of scales, by their ends
_PER_BAND = 14


class GridFit(NamedTuple):
    """The sites on a grid, each at `origin + unit × steps` for its row of `steps`.

    `places` are the same points before they were shifted, scaled and turned onto the grid.
    `error` is the furthest that a coordinate has moved, as a share of the spread.
    """

    steps: Floats
    unit: Fraction
    origin: Fraction
    places: Floats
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


def scaled_fits(
    sites: Sequence[Position], turns: Sequence[Motion], region: Region, rng: Random
) -> Iterator[GridFit]:
    """Fits at any scale, for a mechanism that follows shifts, scalings and the linear `turns`.

    Of each band of scales, only those that move the sites least are given.
    """
    points = _table(sites)
    dimension, spread = points.shape[1], float(np.ptp(points, axis=0).max())
    axes = [position_of(Fraction(i == j) for j in range(dimension)) for i in range(dimension)]
    matrices = [np.eye(dimension), *(_table([turn(axis) for axis in axes]) for turn in turns)]
    matrices = [m / np.ptp(points @ m, axis=0).max() for m in matrices]
    for low, high in zip(_BANDS, (*_BANDS[1:], 2 * LARGEST)):
        # A scale need not be whole, since no site has to land on the grid's far edge.
        scales = [*range(low, high), *(rng.uniform(low, high) for _ in range(min(low, 24)))]
        band: list[tuple[float, Floats, Floats]] = []
        for matrix, anchor in product(matrices, points[:8]):
            factors = np.array(scales)[:, None, None]
            steps = np.floor((points - anchor) @ matrix * factors + 0.5)
            places = steps / factors @ np.linalg.inv(matrix) + anchor
            errors = np.ptp(places - points, axis=1).max(axis=1) / spread
            band += [(errors[i], steps[i], places[i]) for i in np.argsort(errors)[:_PER_BAND]]
        chosen: dict[bytes, GridFit] = {}
        for error, whole, back in sorted(band, key=lambda entry: entry[0]):
            if len(chosen) < _PER_BAND and (fit := _inside(region, whole, back, error)):
                chosen.setdefault(fit.steps.tobytes(), fit)
        yield from sorted(chosen.values(), key=lambda fit: np.ptp(fit.steps))


def decimal_fits(sites: Sequence[Position], region: Region, rng: Random) -> Iterator[GridFit]:
    """Fits in decimals near the sites' own positions, for a problem in which those matter.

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
                yield GridFit(steps, unit, Fraction(0), places, abs(places - points).max() / spread)


def _table(positions: Sequence[Position]) -> Floats:
    return np.array([coordinates(x) for x in positions], dtype=float)


def _finest_unit(largest: Fraction) -> Fraction:
    """The last of three digits. A power of ten counts as three, so that 1 goes with 0.999."""
    unit = Fraction(10) ** (math.floor(math.log10(largest)) - 3)
    return unit if largest <= 1000 * unit <= 1 else 10 * unit


def _inside(region: Region, whole: Floats, places: Floats, error: float) -> GridFit | None:
    """Whole numbers, shifted and scaled into the domain. With no domain, None if they are long."""
    steps = whole - whole.min(axis=0)
    if not region.domain:
        tops = steps.max(axis=0)
        centred = steps - (tops > LARGEST) * (tops // 2)
        fit = GridFit(centred, Fraction(1), Fraction(0), places, error)
        return fit if centred.max() <= LARGEST else None
    (low, high), top = region.domain, int(steps.max())
    unit = min(Fraction(1), Fraction(10) ** math.floor(math.log10((high - low) / (top or 1))))
    origin = Fraction(0) if low <= 0 and top * unit <= high else math.ceil(low / unit) * unit
    return GridFit(steps, unit, origin, places, error)
