"""The table of points beside a projection: their names, what stands on them, their coordinates."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from adversary.plots.content.annotations import annotations_at
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.ticks import as_decimal
from adversary.reading.coordinates import axis_names
from adversary.results.family import coordinate_texts
from adversary.words.text import plural
from mechanisms.points import Position, exact_coordinates, extent

_ROOM = 7  # characters, for a number that is written exactly
_LONGEST = 20  # and for one that is rounded
_DIGITS = range(4, 13)


class TableColumn(NamedTuple):
    heading: str
    cells: Sequence[str]


class PointTable(NamedTuple):
    """Each column has a cell for each point that is listed."""

    names: Sequence[str]
    holds: Sequence[str]  # such as "×3, winner"
    columns: Sequence[TableColumn]
    notes: Sequence[str]  # on what is left out


def point_table_of(diagram: Diagram) -> PointTable:
    """Coordinates that are the same throughout go to a note, if there are more than two."""
    own = set(diagram.own_points)
    points = [x for x in diagram.point_names if x in own]
    holds = [
        ", ".join(filter(None, (a.agents, a.roles, a.represents, a.chance)))
        for a in annotations_at(diagram, points)
    ]
    headings = axis_names(diagram.setting.geometry.dimension)
    columns = list(map(TableColumn, headings, zip(*_rows(diagram, points))))
    notes = []
    if left_out := len(own) - len(points):
        notes.append(f"The table leaves out {plural(left_out, 'point')} of {len(own):,}.")
    values = [set(axis) for axis in zip(*map(exact_coordinates, points))]
    zeros = [i for i, seen in enumerate(values) if seen == {0}]
    if 2 < len(zeros) < len(columns):
        columns = [column for i, column in enumerate(columns) if i not in zeros]
        notes.append(f"The other {len(zeros)} coordinates are 0 in every row.")
    return PointTable([diagram.point_names[x] for x in points], holds, columns, notes)


def _rows(diagram: Diagram, points: Sequence[Position]) -> list[tuple[str, ...]]:
    """To four digits of the points' spread, or to more if that tells them apart."""
    spread = Fraction(extent(points)[1]) or Fraction(1)
    size = math.floor(math.log10(spread.numerator) - math.log10(spread.denominator)) + 1
    for digits in _DIGITS:
        rows = [_row(diagram, x, digits - size) for x in points]
        if len({tuple(cell.lstrip("≈") for cell in row) for row in rows}) == len(rows):
            return rows
    return [_row(diagram, x, _DIGITS[0] - size) for x in points]


def _row(diagram: Diagram, x: Position, places: int) -> tuple[str, ...]:
    if diagram.family and (term := diagram.family.term_of(x)):
        return tuple(coordinate_texts(term))
    # A long fraction would pass for exact where it is only near an irrational optimum.
    near = x == diagram.optimum and not diagram.setting.geometry.rational and x not in diagram.sites

    def cell(a: Fraction) -> str:
        if not (text := diagram.text(a, 5 if near else _ROOM)).startswith("≈"):
            return text
        text = as_decimal(rounded := round(a, places), _LONGEST)
        return text if rounded == a else f"≈{text.removeprefix('≈')}"

    return tuple(map(cell, exact_coordinates(x)))
