"""Any metric: the distances are part of the instance, and the user's code sees only labels.

Every finite metric lies in the ∞-norm, with each point at its row of the table of distances. So a
position here is a `Point` whose first coordinate only names it, and whose others are measured in
that norm. Whatever a search does to such positions, their distances obey the triangle inequality.
An exact instance is `written` with `NumberedPoint`s, which users see as numbers beside a table.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from operator import sub
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np

from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Instance, is_exact, relocate, sites_of
from mechanisms.points import Number, NumberedPoint, Point, Position, as_point

if TYPE_CHECKING:
    from numpy.typing import NDArray

Table: TypeAlias = tuple[tuple[Fraction, ...], ...]
Whole: TypeAlias = "NDArray[np.int64]"  # or of Python's whole numbers, if they are too long

MAX_POINTS = 500  # of a table
MAX_CANDIDATES = 30  # that a search places


@dataclass(frozen=True)
class Metric(Geometry):
    name = "metric"
    description = "labels at any distances, with facilities on --candidates or --sites agents"
    opaque = True
    dimension = 9  # of the positions that a general search proposes. Others may have any length
    table: Table = field(default=(), compare=False, repr=False)  # of an instance that is read

    @property
    def title(self) -> str:
        return "any metric"

    def distance(self, a: Position, b: Position) -> Number:
        if type(a) is NumberedPoint and type(b) is NumberedPoint:
            return a[1 + b.number]
        gaps = map(sub, a, b)  # type: ignore[arg-type]  # a cast would cost a call
        next(gaps)
        return max(map(abs, gaps))  # type: ignore[no-any-return]

    def written(self, instance: Instance, candidates: int) -> Instance:
        """With all its candidates, and if it is exact, with its sites numbered in their order."""
        if missing := max(0, candidates - len(instance.candidates)):
            name, *row = as_point(instance.candidates[-1])
            twins = [Point([name + i + 1, *row]) for i in range(missing)]
            instance = instance.with_candidates([*instance.candidates, *twins])
        if not is_exact(instance):
            return instance
        sites = sites_of(instance)
        return relocate(instance, dict(zip(sites, points_of(table_of(sites)))).__getitem__)

    def point(self, number: Position) -> NumberedPoint:
        """The point of its `table` that has this number."""
        if not self.table:
            raise InputError("a metric instance needs its table; give it with --distances")
        if not (isinstance(number, Fraction | int) and number in range(len(self.table))):
            raise InputError(
                f"{shown(number):.40} is no point of the table, whose points are numbered from 0 "
                f"to {len(self.table) - 1}"
            )
        return NumberedPoint([Fraction(number), *self.table[int(number)]])


def points_of(table: Table) -> list[NumberedPoint]:
    return [NumberedPoint([Fraction(i), *row]) for i, row in enumerate(table)]


def table_of(sites: Sequence[Position]) -> Table:
    """The distances between exact positions."""
    rows, unit = in_whole_numbers([cast("tuple[Fraction, ...]", x)[1:] for x in sites])
    return in_fractions([abs(rows - row).max(axis=1) for row in rows], unit)


def in_whole_numbers(rows: Sequence[Sequence[Fraction]]) -> tuple[Whole, Fraction]:
    """The rows as multiples of a unit, and that unit. A sum of a few entries cannot overflow."""
    multiple = math.lcm(*{x.denominator for row in rows for x in row})
    whole = [[x.numerator * (multiple // x.denominator) for x in row] for row in rows]
    short = all(abs(x) < 2**59 for row in whole for x in row)
    return np.array(whole, dtype=np.int64 if short else object), Fraction(1, multiple)


def in_fractions(rows: Iterable[Whole], unit: Fraction = Fraction(1)) -> Table:
    """The inverse of `in_whole_numbers`."""
    return tuple(tuple([Fraction(x, unit.denominator) for x in row.tolist()]) for row in rows)


def shortest_paths(lengths: Whole) -> Whole:
    """Floyd and Warshall's method, which SciPy offers only in floats."""
    for k in range(len(lengths)):
        lengths = np.minimum(lengths, lengths[:, k, None] + lengths[None, k])
    return lengths


def is_metric(table: Sequence[Sequence[Fraction]]) -> bool:
    """Whether a symmetric table obeys the triangle inequality."""
    whole, _ = in_whole_numbers(table)
    return bool((shortest_paths(whole) == whole).all())


def completed(to_candidates: Whole) -> Whole:
    """The square table of the shortest paths, given each agent's distances to the candidates.

    Its points are the candidates, and then the agents.
    """
    between = _joined(to_candidates.T, to_candidates)
    np.fill_diagonal(between, 0)
    between = shortest_paths(between)
    shortest = _joined(to_candidates, between)
    among = _joined(shortest, to_candidates.T)
    np.fill_diagonal(among, 0)
    return np.block([[between, shortest.T], [shortest, among]])


def _joined(first: Whole, second: Whole) -> Whole:
    """The shortest ways that take one step of each."""
    return reduce(np.minimum, map(np.add.outer, first.T, second))


def check_table(table: Table) -> None:
    """Fail, naming the entries, unless it is a metric. Different points may be at distance 0."""
    if not 0 < len(table) <= MAX_POINTS:
        raise InputError(f"a table of distances has 1 to {MAX_POINTS} points, not {len(table):,}")
    for i, row in enumerate(table):
        if len(row) != len(table):
            raise InputError(
                f"the table of distances is not square: it has {len(table)} rows, and row {i} "
                f"(counting from 0) has {len(row)} entries"
            )

    def entry(i: int, j: int) -> str:
        return f"d({i}, {j}) = {shown(table[i][j]):.40}"

    whole, _ = in_whole_numbers(table)
    for i, j in np.argwhere(whole < 0)[:1]:
        raise InputError(f"{entry(i, j)}, but no distance is negative")
    for i in np.flatnonzero(whole.diagonal())[:1]:
        raise InputError(f"{entry(i, i)}, but a point is at distance 0 from itself")
    for i, j in np.argwhere(whole != whole.T)[:1]:
        raise InputError(f"the distances are not symmetric: {entry(i, j)}, but {entry(j, i)}")
    # Long numbers are compared in words of 56 bits, the highest first. Clipping keeps the sign.
    shifts = range(int(whole.max()).bit_length() // 56 * 56, -1, -56)
    first, *words = [(whole >> shift & 2**56 - 1).astype(np.int64) for shift in shifts]
    for k in range(len(table)):
        excess = first - first[:, k, None] - first[k]
        for word in words:
            excess = (excess.clip(-3, 3) << 56) + word - word[:, k, None] - word[k]
        for i, j in np.argwhere(excess > 0)[:1] if excess.max() > 0 else ():
            raise InputError(
                f"the distances break the triangle inequality: {entry(i, j)}, but "
                f"{entry(i, k)} and {entry(k, j)}"
            )
