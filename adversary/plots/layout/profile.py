"""Sets the table of agents and their rankings, which are wrapped or cut where they are long."""

from collections.abc import Sequence
from itertools import groupby

from adversary.plots.content.profile import ProfileTable
from adversary.plots.drawing.canvas import LINE_HEIGHT, Canvas, Label, width_of, wrapped
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.point_table import GAP, RULE, THIN_RULE

_MOST_LINES = 20  # beyond which rankings are cut, and not wrapped
_SHORTEST = 1.3  # the room that is kept for rankings

_Column = list[list[str]]  # the lines of its heading, and then those of each cell


def profile_width(table: ProfileTable) -> float:
    """With one line for each row, and no spaces in long rankings."""
    count = len(table.rows[0].ranking)
    ranking = max(width_of((" ≻ " if count < 7 else "≻").join(r.ranking)) for r in table.rows)
    columns = sum(map(_width, _first_columns(table, 2))) + max(ranking, 0.5) + GAP
    return max(columns, *(width_of(row.district) + GAP for row in table.rows)) + 0.11


def draw_profile(
    canvas: Canvas, table: ProfileTable, left: float, right: float, top: float
) -> float:
    room, notes = right - left - 0.1, list(table.notes)
    columns = _first_columns(table, max(0.5, min(2, room - _SHORTEST - 0.9)))
    if table.rows[0].ranking:
        rankings = _rankings(table, room - sum(map(_width, columns)) - GAP)
        columns.append([["ranking"], *rankings])
        if any("…" in line for lines in rankings for line in lines):
            notes.append("Rankings are cut at “…”.")
    headings = [[], *(wrapped(row.district, room - GAP) for row in table.rows)]
    width = max(sum(map(_width, columns)), _width(headings))
    start, y = (left + right - width) / 2, top + 0.06
    canvas.line(RULE, (start, y), (start + width, y))
    for i, (heading, *cells) in enumerate(zip(headings, *columns)):
        if i == 1 or heading:
            y += 0.05
            canvas.line(THIN_RULE, (start, y), (start + width, y))
        y, x = _write(canvas, heading, start, y), start
        for column, lines in zip(columns, cells):
            _write(canvas, lines, x, y)
            x += _width(column)
        y += LINE_HEIGHT * max(map(len, cells))
    canvas.line(RULE, (start, y + 0.06), (start + width, y + 0.06))
    return write_notes(canvas, [" ".join(notes)] if notes else [], left, right, y + 0.09)


def _write(canvas: Canvas, lines: Sequence[str], x: float, y: float) -> float:
    for line in lines:
        canvas.write(Label(x + GAP / 2, y + 0.11, line, "left"))
        y += LINE_HEIGHT
    return y


def _first_columns(table: ProfileTable, room: float) -> list[_Column]:
    """`room` is for a cell of agents, which is long if they have types."""
    columns = [
        [["at"], *([row.point] for row in table.rows)],
        [["agents"], *(wrapped(row.agents, room) for row in table.rows)],
    ]
    if any(row.uses for row in table.rows):
        columns.append([["use"], *(wrapped(row.uses or "none", 0.5) for row in table.rows)])
    return columns


def _rankings(table: ProfileTable, room: float) -> _Column:
    for sign in (" ≻ ", "≻"):
        texts = [sign.join(row.ranking) for row in table.rows]
        if max(map(width_of, texts)) <= room:
            return [[text] for text in texts]
    cells = [_wrapped(row.ranking, room) for row in table.rows]
    if sum(map(len, cells)) <= _MOST_LINES:
        return cells
    return [_cut(row.ranking, table.chief, room) for row in table.rows]


def _wrapped(names: Sequence[str], room: float) -> list[str]:
    lines = [names[0]]
    for name in names[1:]:
        if width_of(f"{lines[-1]}≻{name}") > room:
            lines.append("")
        lines[-1] += f"≻{name}"
    return lines


def _cut(ranking: Sequence[str], chief: Sequence[str], room: float) -> list[str]:
    """As many of the first as fit on a line, with the chief candidates and the last."""
    kept = {ranking[-1], *chief}
    for first in range(min(len(ranking), 40), 0, -1):
        wanted = kept.union(ranking[:first])
        runs = ((keep, list(run)) for keep, run in groupby(ranking, wanted.__contains__))
        names = [name for keep, run in runs for name in (run if keep or not run[1:] else "…")]
        if len(lines := _wrapped(names, room)) == 1:
            break
    return lines


def _width(column: _Column) -> float:
    return max((width_of(line) for lines in column for line in lines), default=0) + GAP
