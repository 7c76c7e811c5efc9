"""Sets a table of points, with a rule above, under the heading and below, as journals do.

Coordinates that do not fit continue in further blocks, and those beyond the last are left out.
"""

from collections.abc import Sequence

from adversary.plots.content.point_table import PointTable, TableColumn
from adversary.plots.drawing.canvas import LINE_HEIGHT, Canvas, Label, Pen, width_of, wrapped
from adversary.plots.layout.legend import write_notes
from adversary.plots.style import INK
from adversary.words.text import shortened

GAP = 0.13  # between columns
_MOST_LINES = 26  # beyond which no further block is begun
_HOLDS = "holds"
RULE, THIN_RULE = Pen(INK, 0.8), Pen(INK, 0.4)


def table_width(table: PointTable) -> float:
    """In one block, with one line for each point."""
    texts = [table.names, [_HOLDS, *table.holds]]
    return sum(map(_width, texts)) + sum(map(_column_width, table.columns))


def draw_table(canvas: Canvas, table: PointTable, left: float, right: float, top: float) -> float:
    room, named = right - left - 0.1, _width(table.names)
    spare = room - named - sum(map(_column_width, table.columns))
    holds = [wrapped(shortened(text, 80), max(spare, 0.33 * room) - GAP) for text in table.holds]
    held = _width([_HOLDS, *(line for lines in holds for line in lines)])
    blocks = _blocks(table.columns, room - named - held, room - named)
    first_lines = 1 + sum(max(1, len(lines)) for lines in holds)
    blocks = blocks[: 1 + max(0, _MOST_LINES - first_lines) // (len(table.names) + 1)]
    widths = [named + held * (i == 0) + sum(map(_column_width, b)) for i, b in enumerate(blocks)]
    start = (left + right - max(widths)) / 2
    end, y = start + max(widths), top + 0.06
    for i, block in enumerate(blocks):
        canvas.line(THIN_RULE if i else RULE, (start, y), (end, y))
        cells = [[_HOLDS], *holds] if i == 0 else [[]] * (len(holds) + 1)
        for row, (name, lines) in enumerate(zip(["", *table.names], cells)):
            middle, x = y + 0.11, start + named + held * (i == 0)
            if name:
                canvas.write(Label(start + GAP / 2, middle, name, "left"))
            for j, line in enumerate(lines):
                canvas.write(Label(start + named + GAP / 2, middle + LINE_HEIGHT * j, line, "left"))
            for column in block:
                x += _column_width(column)
                text = column.cells[row - 1] if row else column.heading
                canvas.write(Label(x - GAP / 2, middle, text, "right"))
            y += LINE_HEIGHT * max(1, len(lines))
            if not row:
                y += 0.05
                canvas.line(THIN_RULE, (start, y), (end, y))
        y += 0.06
    canvas.line(RULE, (start, y), (end, y))
    notes = list(table.notes)
    if cut := table.columns[sum(map(len, blocks)) :]:
        which = f"{cut[0].heading} to {cut[-1].heading} are" if cut[1:] else f"{cut[0].heading} is"
        notes.insert(0, f"For want of room, {which} left out.")
    return write_notes(canvas, [" ".join(notes)] if notes else [], left, right, y + 0.03)


def _blocks(columns: Sequence[TableColumn], first: float, later: float) -> list[list[TableColumn]]:
    """The columns in blocks of these widths. The first may have no room for any."""
    blocks: list[list[TableColumn]] = [[]]
    room = first
    for column in columns:
        if _column_width(column) > room + 1e-9:
            blocks.append([])
            room = later
        blocks[-1].append(column)
        room -= _column_width(column)
    return blocks


def _width(texts: Sequence[str]) -> float:
    return max(map(width_of, texts)) + GAP


def _column_width(column: TableColumn) -> float:
    return _width([column.heading, *column.cells])
