"""Opens a table of distances in any form, and gives its cells: numbers, names and blanks.

Which of them are labels, and which point each row is for, is for distance_layouts.py to say.
"""

import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from fractions import Fraction
from itertools import islice, takewhile
from typing import TypeAlias

from adversary.reading.cells import is_missing, is_numeric
from adversary.reading.decimal_marks import read_numbers
from adversary.reading.forms import is_frame, is_list
from adversary.reading.positions import has_ambiguous_comma, read_number
from adversary.reading.tables.rows import DELIMITERS, TextRow, table_text, warn_of_mixed_fractions
from adversary.reading.tsplib import explicit_rows, is_tsplib
from mechanisms.errors import InputError
from mechanisms.geometries.metric import MAX_POINTS

Cell: TypeAlias = Fraction | str  # a name is text, and a blank is empty text
Grid: TypeAlias = list[list[Cell]]

TOO_MANY = f"a table of distances has at most {MAX_POINTS} points"
_MOST_CELLS = MAX_POINTS + 20  # in a row or a column, with titles and names
_BLANK = re.compile(r"[-–—:]*")  # or part of a rule under a header
_INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_NOT_ROWS = (
    "the distances are a table with a row for each point; for the flat list of "
    "scipy.spatial.distance.pdist, apply squareform"
)


def cells_in(given: object, is_file: bool) -> Grid:
    """From text, lists, an array, a DataFrame or a dict of dicts. No row ends in a blank."""
    grid = _of_text(given, is_file) if isinstance(given, str) else _of_values(given)
    for row in grid:
        while row and row[-1] == "":
            row.pop()
    return list(filter(None, grid))


def _of_text(text: str, is_file: bool) -> Grid:
    table = table_text(text)
    if is_tsplib(table.text):
        return _parsed(explicit_rows(table.text), " ")
    if "…" in text and not is_file:
        raise InputError("the table was cut short at '…'; take it from the saved result")
    if is_file and "\n" in table.text.strip():
        warn_of_mixed_fractions(table)
        # A first line may hold only the number of points, and show no delimiter.
        delimiter = next((d for d in (table.delimiter, *DELIMITERS) if d in table.text), ",")
        return _parsed(_few(table.rows(delimiter)), delimiter)
    parts = list(filter(str.strip, re.split(r"[;|\n]", table.text)))
    if mixed := next(filter(has_ambiguous_comma, parts), None):
        raise InputError(f"in {mixed.strip()!r:.40} a comma may be a decimal mark; write a point")
    return _parsed(_few(TextRow(1, part.replace(",", " ").split()) for part in parts), " ")


def _few(rows: Iterable[TextRow]) -> list[TextRow]:
    first = list(islice(rows, _MOST_CELLS + 1))
    _check_lengths([first, *(row.cells for row in first)])
    return first


def _check_lengths(lists: Iterable[object]) -> None:
    if any(isinstance(one, Sized) and len(one) > _MOST_CELLS for one in lists):
        raise InputError(TOO_MANY)


def _parsed(rows: Sequence[TextRow], delimiter: str) -> Grid:
    lines = {text: row.line for row in reversed(rows) for text in row.cells}
    words = {text: word for text in lines if (word := _word(text)) is not None}
    numbers = read_numbers({text: n for text, n in lines.items() if text not in words}, delimiter)
    cells: dict[str, Cell] = {**words, **numbers}
    grid = [[cells[text] for text in row.cells] for row in rows]
    return list(map(_with_one_name, grid)) if delimiter == " " else grid


def _with_one_name(row: list[Cell]) -> list[Cell]:
    """Where spaces part the cells, a name before the numbers may have several words."""
    words = list(takewhile(is_name, row))
    return [" ".join(map(str, words)), *row[len(words) :]] if 1 < len(words) < len(row) else row


def is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != ""


def _word(text: str) -> str | None:
    """None for a number, and empty for a blank."""
    if is_missing(text) or _BLANK.fullmatch(text):
        return ""
    if _INFINITE.fullmatch(text):  # or a row and a column of these would pass for labels
        raise InputError(f"it holds {text!r}, but every distance in a metric is finite")
    return None if is_numeric(text) else text


def _of_values(given: object) -> Grid:
    if isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        _check_lengths([given, *given.values()])
        names = list(dict.fromkeys(name for row in given.values() for name in row))
        names = list(given) if set(names) <= set(given) else names
        rows = ([_name(name), *map(row.get, names)] for name, row in given.items())
        given = [["", *map(_name, names)], *rows]
    elif is_frame(given):
        _check_lengths([given, getattr(given, "columns", ())])
        given = _frame_rows(given)
    if not is_list(given):
        raise InputError(_NOT_ROWS)
    listed = list(islice(given, _MOST_CELLS + 1))
    if not all(map(is_list, listed)):
        raise InputError(_NOT_ROWS)
    _check_lengths([listed, *listed])
    return [list(map(_cell, row)) for row in filter(is_list, listed)]


def _name(label: object) -> str:
    """As text that is no number, since a label here cannot be taken for a distance."""
    return f"'{label}'"


def _frame_rows(frame: object) -> list[list[object]]:
    """The index gives the rows' names, unless the first column does."""
    index, columns = (list(getattr(frame, axis)) for axis in ("index", "columns"))
    rows = list(map(list, frame.itertuples(index=False)))  # type: ignore[attr-defined]
    named = all(isinstance(row[0], str) and _word(row[0]) for row in rows if row)
    if columns and (named or str(columns[0]).startswith("Unnamed: ")):
        index, columns = [row.pop(0) for row in rows], columns[1:]
    body = ([_name(label), *row] for label, row in zip(index, rows))
    return [["", *map(_name, columns)], *body]


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return read_number(value) if (word := _word(value.strip())) is None else word
    if isinstance(value, float) and value == value:
        return read_number(float(value))
    return "" if is_missing(value) else read_number(value)
