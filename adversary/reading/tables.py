"""CSV and TSV: one agent a row under a header, or one district a row."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from adversary.reading.cells import Cell, is_numeric, read_numbers
from mechanisms.errors import InputError

_DELIMITERS = ("\t", ";", ",", "|", " ")
_DISTRICT = ("district", "group")
_POSITION = ("position", "location", "pos", "x")
_AGENT = re.compile(r"(agent|position|pos|x|a)?[\s_#-]*\d+|agents?|positions?", re.IGNORECASE)
_NO_VALUE = ("nan", "inf", "null", "none")
_HEADER_HINT = "for one agent a row, add the header district,position"


class Row(NamedTuple):
    line: int
    cells: list[str]


def has_header(text: str) -> bool:
    return _find_header(text) is not None


def parse_table(text: str) -> list[list[Fraction]]:
    if header := _find_header(text):
        return _agent_rows(text, *header)
    return _district_rows(text)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, trimmed. Comments and Excel's ``sep=`` line are left out."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip().strip("\u200b\ufeff").removeprefix("'") for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            comment = cells and cells[0].startswith("#") and not any(map(is_numeric, cells[1:]))
            if cells and not comment and not cells[0].lower().startswith("sep="):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _columns(row: Row, names: tuple[str, ...]) -> list[int]:
    """The columns with the most fitting name, such as Position, position (km) or district_id."""
    titles = [
        " ".join(re.findall(r"[a-z]+|\d+", re.split(r"[(\[]", c.lower())[0])) for c in row.cells
    ]
    for name in names:
        for ending in ("", " ?(id|name|no|number)"):
            pattern = f"(agent ?)?{name}s?{ending}"
            if found := [i for i, title in enumerate(titles) if re.fullmatch(pattern, title)]:
                return found
    return []


def _find_header(text: str) -> tuple[str, Row] | None:
    for delimiter in _DELIMITERS:
        for row in islice(_rows(text[:20_000], delimiter), 50):
            short = delimiter != " " or len(row.cells) <= 4  # a title may hold both words
            if short and _columns(row, _DISTRICT) and _columns(row, _POSITION):
                return delimiter, row
    return None


def _agent_rows(text: str, delimiter: str, header: Row) -> list[list[Fraction]]:
    columns = _columns(header, _DISTRICT), _columns(header, _POSITION)
    for found in columns:
        if len(found) > 1:
            name = header.cells[found[0]]
            raise InputError(f"line {header.line}: two columns are called {name!r}; keep one")
    (district,), (position,) = columns
    groups: dict[str, list[str]] = {}
    cells: list[Cell] = []
    for line, row in _rows(text, delimiter):
        if line <= header.line or row == header.cells:
            continue
        if len(row) > len(header.cells):
            raise InputError(
                f"line {line} has {len(row)} cells, but the header has {len(header.cells)}; "
                "a decimal comma needs quotes, or semicolons between the cells"
            )
        for index, what in ((district, "district"), (position, "position")):
            if index >= len(row) or not row[index]:
                raise InputError(f"line {line} has no {what}")
        groups.setdefault(_label(line, row[district]), []).append(row[position])
        cells.append((line, row[position]))
    values = read_numbers(cells, delimiter)
    return [[values[text] for text in group] for group in groups.values()]


def _label(line: int, text: str) -> str:
    """Case and spacing do not tell districts apart, and a spreadsheet may write 1 as 1.0."""
    label = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
    if label in ("total", "sum", "mean", "average"):
        raise InputError(
            f"line {line}: {text!r} may be a district or a summary row; rename or remove it"
        )
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label)


def _delimiter_of(text: str) -> str:
    """Judged on the last line and other lines of plain numbers, since a title may hold anything."""
    lines = [line for line in text[-20_000:].splitlines() if re.search(r"\d\W*$", line)]
    plain = [line for line in lines if not re.search("[a-df-z]", line, re.IGNORECASE)]
    sample = re.sub(r'"[^"]*"', "", "\n".join(line.strip(" ") for line in plain or lines[-1:]))
    delimiter = next((d for d in _DELIMITERS if d in sample), ",")
    decimal_commas = delimiter == "," and re.search(r"\d +[-\d]", sample)
    return " " if decimal_commas else delimiter


def _district_rows(text: str) -> list[list[Fraction]]:
    delimiter = _delimiter_of(text)
    rows = list(_rows(text, delimiter))
    labelled = bool(rows) and not is_numeric(rows[-1].cells[0])
    while rows and _is_heading(rows[0], labelled):
        heading, rows = rows[0], rows[1:]
        if heading.cells[0].lower() in _POSITION and all(
            len(r.cells) == 1 for r in [heading, *rows]
        ):
            raise InputError(f"line {heading.line}: there is no district column; {_HEADER_HINT}")
        if len(heading.cells) > 1 and rows and not _is_heading(rows[0], labelled):
            labelled = _labels_under(heading, rows, delimiter) or labelled
    if not labelled:
        _refuse_if_agent_rows(rows)
    for line, row in rows:
        if labelled and len(row) == 1:
            raise InputError(f"line {line}: {row[0][:40]!r} is followed by no positions")
        if "" in row:
            raise InputError(f"line {line} has an empty cell; remove it, or fill in the position")
    table = [(line, row[labelled:]) for line, row in rows]
    values = read_numbers([(line, text) for line, row in table for text in row], delimiter)
    if labelled:
        _check_labels(rows)
    return [[values[text] for text in row] for _, row in table]


def _is_heading(row: Row, labelled: bool) -> bool:
    """A title or a header: no number in it, or words first where the rows have no labels."""
    if not any(map(is_numeric, row.cells)):
        return True
    first = row.cells[0]
    if labelled:
        return first.lower() in _DISTRICT
    if sum(map(is_numeric, row.cells)) > 1:  # more likely a district with a slip in it
        return False
    return bool(re.match(r"[^\W\d]{3}", first)) and first.lower() not in _NO_VALUE


def _labels_under(header: Row, rows: list[Row], delimiter: str) -> bool:
    """Whether the header makes the first column one of labels. It must not hide other columns."""
    labelled = _columns(header, _DISTRICT) == [0]
    names = header.cells[labelled:]
    as_wide = len(header.cells) == max(len(row.cells) for row in rows)
    if as_wide and delimiter != " " and not all(_AGENT.fullmatch(name) for name in names if name):
        raise InputError(
            f"line {header.line}: the header {', '.join(header.cells)[:80]!r} does not name both a "
            "district and a position column; rename them, or remove it for one district a row"
        )
    return labelled


def _check_labels(rows: list[Row]) -> None:
    seen = set()
    for line, (label, *_) in rows:
        if label in seen:
            raise InputError(
                f"line {line}: district {label[:40]!r} has a second row; {_HEADER_HINT}"
            )
        seen.add(label)


def _refuse_if_agent_rows(rows: list[Row]) -> None:
    """Two columns, of which the first counts 1, 1, 2, 2, …, may be agents without their header."""
    if len(rows) < 4 or any(len(row.cells) != 2 for row in rows):
        return
    labels = [row.cells[0] for row in rows]
    counting = [str(n) for n in range(1, len(set(labels)) + 1)]
    if list(dict.fromkeys(labels)) == counting and 1 < len(counting) <= len(rows) / 2:
        raise InputError(
            f"line {rows[0].line}: these rows may be agents with their district, or districts of "
            f"two agents; {_HEADER_HINT}, and for one district a row, agent1,agent2"
        )
