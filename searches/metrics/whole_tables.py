"""Guesses a table in small whole numbers for a peak, or for the limit that a peak is close to.

These are only proposals. `table_witness.py` puts each to the mechanism.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mechanisms.geometries.metric import Whole, shortest_paths
from mechanisms.instance import Instance
from mechanisms.numbers import simplest_near
from searches.metrics.cells import Cell, Walls
from searches.metrics.layouts import Layout, Lengths, Pair, all_pairs
from searches.metrics.peaks import minimised, sizes_of, tangents
from searches.snapping import common_unit

_LONGEST = 10**6  # of the whole numbers of a limit
_TIGHT = 1e-7


class Sketch(NamedTuple):
    """A graph on a layout's sites, whose lengths are ``limits + ε·steps``.

    The first entry of each is no length, but the number by which the others are divided.
    """

    layout: Layout
    pairs: Sequence[Pair]
    limits: Sequence[int]
    steps: Sequence[int] = ()

    def whole(self, fine: int) -> Whole:
        """The shortest paths at ε = 1/`fine`, before they are divided.

        Sites that no path joins are as far apart as any others.
        """
        lengths = [max(0, length) for length in self._at(fine)[1:]]
        size, far = len(self.layout.table), sum(lengths) + 1
        table = np.full((size, size), far, dtype=object)
        for (i, j), length in zip(self.pairs, lengths):
            table[i, j] = table[j, i] = length
        np.fill_diagonal(table, 0)
        table = shortest_paths(table)
        table[table == far] = table[table < far].max()
        return table

    def instance(self, fine: int, scaled: bool) -> Instance:
        """Unless it must be `scaled`, it is left in whole numbers."""
        divisor = self.divisor(fine) if scaled else 1
        rows = self.whole(fine).tolist()
        return self.layout.exactly(tuple(tuple(Fraction(d, divisor) for d in row) for row in rows))

    def divisor(self, fine: int) -> int:
        return self._at(fine)[0]

    def _at(self, fine: int) -> Sequence[int]:
        return [a * fine + b for a, b in zip(self.limits, self.steps)] or self.limits


def _whole(numbers: Iterable[float], tolerance: float) -> list[int] | None:
    """The smallest whole numbers in about these ratios, unless they are long."""
    whole = _reduced([simplest_near(float(x), tolerance) for x in numbers])
    return whole if max(map(abs, whole)) <= _LONGEST else None


class _Cone(NamedTuple):
    """A cell's tangents in a divisor and the distances: each row times those is at most 0."""

    rows: Lengths
    strict: Lengths
    scaled: bool  # if not, the divisor is in no row

    @classmethod
    def of(cls, cell: Cell, walls: Walls, strict: Lengths) -> "_Cone":
        rows, width = tangents(cell, walls.rows, 1), 1 + len(cell.pairs)
        triangles = np.column_stack([np.zeros(len(cell.triangles)), cell.triangles])
        scaled = bool(rows[:, 0].any() or tangents(cell, cell.ratio, 1)[:, 0].any())
        rows = np.vstack([rows / sizes_of(rows), triangles, -np.eye(width)])
        flags = np.concatenate([strict, np.zeros(len(triangles)), np.eye(width)[0] * scaled])
        return cls(rows, flags, scaled)

    def smallest(self, rows: Lengths, limits: Lengths, divisor: int) -> list[int] | None:
        """The least whole numbers in the ratios of the shortest table that these rows allow."""
        bounds = np.full((rows.shape[1], 2), (0, _LONGEST), dtype=float)
        bounds[0] = (divisor, _LONGEST) if self.scaled else (0, 0)
        found = minimised(np.ones(len(bounds)), rows, limits, bounds)
        return found and _whole(found.point, 1e-9 * found.point.max())

    def way_in(self, tight: Lengths, divisor: bool) -> list[int] | None:
        """A short step that clears the strict rows among the `tight`, and crosses none."""
        rows, width = self.rows[tight > 0], self.rows.shape[1]
        bounds = np.full((2 * width, 2), (0, _LONGEST), dtype=float)
        bounds[[0, width], 1] *= divisor
        found = minimised(
            np.ones(2 * width), np.hstack([rows, -rows]), -self.strict[tight > 0], bounds
        )
        return found and _whole(found.point[:width] - found.point[width:], 1e-8)


def vertices(cell: Cell, walls: Walls, strict: Lengths) -> Iterator[Sketch]:
    """For a cell that is not curved: a worst table within it, or else a limit on its walls."""
    cone = _Cone.of(cell, walls, strict)
    gain, cost = (row / (abs(row).max() or 1) for row in cell.ratio)
    zeros, free = np.zeros(len(cone.rows)), np.full((len(gain), 2), (0, np.inf))
    top = minimised(-gain, np.vstack([cone.rows, cost]), np.append(zeros, 1), free)
    value = gain @ top.point if top else 0
    rows = np.vstack([cone.rows, cost - gain / value if value > 0 else cost, -gain])
    if inside := cone.smallest(rows, np.append(-cone.strict, [0, -1]), 1):
        yield Sketch(cell.layout, cell.pairs, inside)
    limits = np.append(zeros, [0, -1])
    if limit := cone.smallest(rows, limits, 1) or cone.smallest(rows, limits, 0):
        tight = cone.rows @ np.array(limit) > -_TIGHT
        yield Sketch(cell.layout, cell.pairs, limit, cone.way_in(tight, not limit[0]) or ())


def nearby(layout: Layout, cell: Cell | None, scaled: bool) -> Iterator[Sketch]:
    """Simple fractions near the distances, and ways from them toward the table."""
    pairs = cell.pairs if cell else all_pairs(layout)
    here = np.array([layout.table[pair] for pair in pairs])
    largest, seen = here.max(initial=0) or 1, []
    for tolerance in (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10):
        numbers = np.append(1, here) if scaled else np.append(0, here / largest)
        limit = _whole(numbers, tolerance * (min(1, largest) if scaled else 1))
        if not limit or limit in seen:
            continue
        seen.append(limit)
        sketch = Sketch(layout, pairs, limit)
        yield sketch
        if max(limit) ** 2 * tolerance > 1 + scaled * largest**2:  # a coincidence, and no limit
            continue
        unit = 1 / limit[0] if scaled else largest / (max(limit) or 1)
        way = np.append(0, here - np.array(limit[1:]) * unit)
        if cell:
            cone = _Cone.of(cell, cell.loose, 1 - cell.loose.of_costs)
            tight = cone.rows @ np.append(1, here) > -tolerance * largest
            tight[-len(limit)] = False  # the row that keeps the divisor positive
            if steps := cone.way_in(tight, False):
                yield sketch._replace(steps=steps)
        for size in (1, 4, 60) if way.any() else ():
            yield sketch._replace(steps=[round(x * size / abs(way).max()) for x in way.tolist()])


def in_decimals(layout: Layout, pairs: Sequence[Pair], digits: int, scaled: bool) -> Sketch:
    """The longest distance has so many digits."""
    here = np.array([layout.table[pair] for pair in pairs])
    largest = here.max() or 1
    factor = 10.0 ** (digits - np.ceil(np.log10(largest))) if scaled else 10**digits / largest
    factor = max(1, round(factor)) if scaled else factor
    lengths = [round(x * factor) for x in here.tolist()]
    return Sketch(layout, pairs, _reduced([int(factor) * scaled, *lengths]))


def _reduced(numbers: Sequence[Fraction | int]) -> list[int]:
    """The smallest whole numbers in these ratios."""
    unit = common_unit(list(map(Fraction, numbers)))
    return [int(x / unit) for x in numbers]
