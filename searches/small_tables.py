"""Brings points of a metric down to a table of few, small distances, for as long as a test passes.

An edit changes lengths freely, and the shortest paths then make a metric of them again.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, permutations
from typing import NamedTuple

import numpy as np

from mechanisms.geometries.metric import (
    Table,
    Whole,
    in_fractions,
    in_whole_numbers,
    points_of,
    shortest_paths,
    table_of,
)
from mechanisms.points import Position
from searches.shrinking import shrink

_MOST_TESTS, _MOST_EDITS = 400, 1_500
_GRIDS = (1, 2, 3, 4, 6, 10, 30, 100, 10**4)


class _Layout(NamedTuple):
    """A table, and the point of each candidate and then of each other position."""

    table: Table
    places: tuple[int, ...]


def shrink_table(
    candidates: Sequence[Position],
    others: Sequence[Position],
    test: Callable[[Table, list[Position], Iterator[Position]], bool],
) -> None:
    """`test` gets a table, its points for the candidates, and those for the others in turn.

    It is first asked about these exact positions as they are. The last that passes is the simplest.
    """
    count, sites = len(candidates), sorted({*candidates, *others})

    def passes(layout: _Layout) -> bool:
        points: Iterator[Position] = map(points_of(layout.table).__getitem__, layout.places)
        return test(layout.table, list(islice(points, count)), points)

    start = _Layout(table_of(sites), tuple(map(sites.index, (*candidates, *others))))
    if passes(start):
        edits = partial(_edits, count)
        shrink(start, edits, _size, passes, most_tests=_MOST_TESTS, most_edits=_MOST_EDITS)


def _size(layout: _Layout) -> tuple[int, ...]:
    """Less is simpler: the points, the denominator, the distances, and then the numbering."""
    whole, unit = in_whole_numbers(layout.table)
    total = sum(map(sum, whole.tolist()))
    return len(whole), unit.denominator, total, *layout.places


def _edits(count: int, layout: _Layout) -> Iterator[_Layout]:
    table, places = layout
    yield _renumbered(table, places)
    whole, unit = in_whole_numbers(table)
    for lengths in _all_at_once(whole, list(places[:count])):
        yield _Layout(in_fractions(shortest_paths(lengths)), places)
    free = [i for i in range(len(table)) if i not in places[:count]]
    for gone, kept in islice(permutations(reversed(range(len(table))), 2), 300):
        if gone in free:
            yield _renumbered(table, tuple(kept if i == gone else i for i in places))
    for lengths in islice(_one_at_a_time(whole), 300):
        yield _Layout(in_fractions(shortest_paths(lengths), unit), places)


def _renumbered(table: Table, places: tuple[int, ...]) -> _Layout:
    """Only the points that are used, in the order of their first use."""
    used = list(dict.fromkeys(places))
    rows = tuple(tuple(table[i][j] for j in used) for i in used)
    return _Layout(rows, tuple(map(used.index, places)))


def _all_at_once(whole: Whole, candidates: list[int]) -> Iterator[Whole]:
    """Small whole lengths: that keep each ranking, that keep the order of all, or on a grid."""
    apart = 1 - np.eye(len(whole), dtype=np.int64)
    if candidates:
        rows = whole[:, candidates]
        ranks = np.array([np.unique(row, return_inverse=True)[1] for row in rows])
        for nearest in (1, len(candidates)):
            lengths = np.full(whole.shape, 2 * (nearest + len(candidates)))
            lengths[:, candidates] = ranks + nearest
            lengths[candidates] = lengths[:, candidates].T
            lengths[np.ix_(candidates, candidates)] = 2 * nearest
            yield lengths * apart
    yield np.unique(whole, return_inverse=True)[1].reshape(whole.shape)
    largest = int(whole.max()) or 1
    for grid in _GRIDS:
        yield np.array(
            [[round(Fraction(d * grid, largest)) for d in row] for row in whole.tolist()]
        )
    yield whole


def _one_at_a_time(whole: Whole) -> Iterator[Whole]:
    """One point nearer to all others, or one distance shorter."""
    for i in range(len(whole)):
        nearer = whole.copy()
        nearer[i] = nearer[:, i] = np.maximum(whole[i] - 1, 0)
        yield nearer
    for i, j in combinations(range(len(whole)), 2):
        for length in dict.fromkeys((whole[i, j] // 2, whole[i, j] - 1)) if whole[i, j] > 1 else ():
            shorter = whole.copy()
            shorter[i, j] = shorter[j, i] = length
            yield shorter
