"""The neighbours of a cell: those whose witnesses it tries.

Their number is bounded, so that the time for sharing is linear in the number of cells.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice, product

from adversary.sweeps.grid import Grid, Shape

_MOST_ALIKE = 200  # up to this many cells of one size are all neighbours of each other
_NEAREST = 24


class Neighbours:
    """Shapes and settings count as several axes where they are products, such as k by λ."""

    def __init__(self, grid: Grid) -> None:
        sizes = [shape if shape[1:] else shape[0] for shape in grid.shapes]
        settings = [(s.facilities, s.candidates, s.prediction, s.geometry) for s in grid.settings]
        *outer, _, _, seeds = grid.lengths
        self._lengths = [*outer, *_factors(sizes), *_factors(settings), seeds]
        of_size: dict[Shape, list[int]] = defaultdict(list)
        for cell in grid:
            of_size[cell.shape].append(cell.number)
        self._alike = {n: same for same in of_size.values() for n in same[: _MOST_ALIKE + 1]}

    def of(self, number: int) -> list[int]:
        """The nearest cells along the axes, and then the others of its size if they are few."""
        alike = self._alike.get(number, [])
        nearest = islice(self._along_axes(number), _NEAREST)
        cells = dict.fromkeys([*nearest, *(alike if len(alike) <= _MOST_ALIKE else ())])
        return [other for other in cells if other != number]

    def _along_axes(self, number: int) -> Iterator[int]:
        """The cells that differ from this one along a single axis, the nearest first."""
        axes, stride = [], 1
        for length in reversed(self._lengths):
            if length > 1:
                axes.append(((number - 1) // stride % length, length, stride))
            stride *= length
        for distance in range(1, _NEAREST + 1):
            for (place, length, stride), step in product(axes, (-distance, distance)):
                if 0 <= place + step < length:
                    yield number + step * stride


def _factors(entries: Sequence[tuple[Hashable, ...]]) -> list[int]:
    """The lengths of the lists that `entries` is the product of, or else its own length."""
    columns = [dict.fromkeys(column) for column in zip(*entries)]
    lengths = list(map(len, columns))
    if math.prod(lengths) == len(entries) and list(product(*columns)) == list(entries):
        return lengths
    return [len(entries)]
