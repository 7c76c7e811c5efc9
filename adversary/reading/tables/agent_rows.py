"""Tables of one agent a row, under a header that names the position and perhaps the district."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from adversary.reading.cells import is_missing, is_numeric, read_count
from adversary.reading.doubts import warn
from adversary.reading.positions import coordinates_in
from adversary.reading.tables.columns import DISTRICT, POSITION, columns_named, is_agent_header
from adversary.reading.tables.roles import roles_of, sample_size
from adversary.reading.tables.rows import (
    DELIMITERS,
    Grid,
    TableText,
    TextRow,
    counts_from,
    delimiter_of,
    names_in,
    rows_of,
)
from adversary.reading.tables.summaries import SUMMARIES, warn_of_summaries
from adversary.reading.tables.unused import warn_of_unused_columns
from mechanisms.errors import InputError, Located
from mechanisms.setting import Setting


class Header(NamedTuple):
    line: int
    names: list[str]
    delimiter: str  # of the rows below


def find_header(table: TableText, setting: Setting) -> Header | None:
    for delimiter in DELIMITERS:
        rows = list(islice(rows_of(table.text[:20_000], delimiter), 51))
        for i, (line, names) in enumerate(rows[:50]):
            if not is_agent_header(names, setting) or _is_title(table, line, names, delimiter):
                continue
            if columns_named(names, DISTRICT):
                return Header(line, names, delimiter)
            if i + 1 == len(rows) or not _starts_the_agents(table, names, rows[i + 1], setting):
                continue
            if len(names) > 1:
                return Header(line, names, delimiter)
            if not re.search(r"[\t;,|]", table.line(line)):
                return _of_one_column(table, line, names)
    return _header_in_comment(table, setting)


def _starts_the_agents(table: TableText, names: list[str], row: TextRow, setting: Setting) -> bool:
    """Tells a short header from a title: under it stands a number, or one cell with a slip."""
    if any(re.match(r"[(\[\s]*[-+−.]*\d", cell) for cell in row.cells):
        return True
    several = len(names) > 1 or re.search(r"[\t;,|]", table.line(row.line))
    return not (several or is_agent_header(row.cells, setting))


def _of_one_column(table: TableText, line: int, names: list[str]) -> Header:
    """Unless the rows have names, a comma in them is a decimal mark."""
    header = Header(line, names, delimiter_of(table.text))
    if not _has_row_names(table, header):
        return with_decimal_commas(table, line, names)
    rows = list(islice(_rows_under(table, header), 5))
    if all(re.fullmatch(r"\d{1,3} \d{3}([.,]\d+)?", table.line(row.line)) for row in rows):
        warn(
            f"{table.line(rows[0].line)} was read as a row number and a position",
            "if it is one number, remove its space; otherwise write the header id position",
        )
    return header


def with_decimal_commas(table: TableText, line: int, names: list[str]) -> Header:
    """The header of one column, in which each line is one cell."""
    below = (row for row in rows_of(table.text, ",") if row.line > line)
    rows = [row.cells for row in islice(below, 1000)]
    if len(rows) > 1 and all(len(row) == 2 for row in rows):
        firsts = [row[0] for row in rows]
        if counts_from(0, firsts) or counts_from(1, firsts):
            warn_of_decimal_commas(",".join(rows[0]))
    return Header(line, names, "\t")


def warn_of_decimal_commas(example: str) -> None:
    warn(
        f"the commas were read as decimal marks, as in {example[:40]}",
        "if there are two columns, name both, as in id,position; to confirm this reading, write "
        "decimal points",
    )


def _is_title(table: TableText, line: int, names: list[str], delimiter: str) -> bool:
    """A title may hold both words."""
    return delimiter == " " and len(names) > 4 and table.line(line).count('"') < 2 * len(names)


def _header_in_comment(table: TableText, setting: Setting) -> Header | None:
    for line, comment in reversed(table.comments):
        names = names_in(comment)
        if not is_agent_header(names, setting):
            continue
        for delimiter in (delimiter_of(table.text), *DELIMITERS):
            below = (row for row in rows_of(table.text[:20_000], delimiter) if row.line > line)
            if max((len(row.cells) for row in islice(below, 50)), default=0) == len(names):
                return Header(line, names, delimiter)
        warn(
            f"line {line}, {comment[:40]!r}, was read as a comment",
            "if it is the header, give it one name for each column",
        )
    return None


def _has_row_names(table: TableText, header: Header) -> bool:
    """R's write.table and a printed DataFrame leave the row names out of the header."""
    below = (row for row in rows_of(table.text, header.delimiter) if row.line > header.line)
    rows = list(islice(below, 1000))
    labels = {row.cells[0] for row in rows}
    if not rows or len(labels) < len(rows):
        return False
    if any(len(row.cells) != len(header.names) + 1 for row in rows):
        return False
    numbered, quoted = all(map(str.isdecimal, labels)), table.quotes_first_cell(rows[0])
    if header.delimiter != ",":
        return numbered or quoted
    # The extra cell may come from a decimal comma.
    position = rows[0].cells[(columns_named(header.names, POSITION) or [0])[0]]
    return (numbered and quoted) or ((numbered or quoted) and not is_numeric(position))


def agent_grid(table: TableText, header: Header, setting: Setting) -> Grid:
    names = [""] * _has_row_names(table, header) + header.names
    rows = _rows_under(table, header)
    first = list(islice(rows, sample_size(names)))
    try:
        sample = [[row[i] if i < len(row) else "" for _, row in first] for i in range(len(names))]
        district, position, count = roles = roles_of(names, sample, setting)
    except InputError as error:
        raise Located(f"line {header.line}: {error}") from None
    if len(names) == 1:
        _refuse_empty_cell(table, header)
    wanted = [(district, "district"), *((i, "position") for i in position), (count, "count")]
    needed = {index: what for index, what in wanted if index is not None}
    columns: list[list[str]] = [[] for _ in names]
    keeps_columns = len(needed) < len(names)  # only to judge those that are not read
    dimension = setting.geometry.dimension
    label_of, count_of = functools.cache(_label), functools.cache(read_count)
    groups: dict[str, list[Any]] = {}
    counts: dict[str, list[int]] = {}
    lines: dict[str, int] = {}
    for line, row in chain(first, rows):
        if len(row) > len(names):
            raise Located(
                f"line {line} has {len(row)} cells, but the header has {len(header.names)}; "
                "a decimal comma needs quotes, or semicolons between the cells"
            )
        for index, what in needed.items():
            if index >= len(row) or not row[index]:
                raise Located(f"line {line} has no {what}")
        if district is None and 0 not in needed and row[0].lower().rstrip(":") in SUMMARIES:
            raise Located(
                f"line {line}: {row[0]!r} may be an agent or a summary row; rename or remove it"
            )
        try:
            label = "" if district is None else label_of(row[district])
            texts = [row[i] for i in position]
            if len(texts) == 1 and (dimension > 1 or re.match(r"[(\[].*,", texts[0])):
                texts = coordinates_in(texts[0], dimension)
            if count is not None:
                counts.setdefault(label, []).append(count_of(row[count], header.delimiter))
        except InputError as error:
            raise Located(f"line {line}: {error}") from None
        groups.setdefault(label, []).append(tuple(texts) if dimension > 1 else texts[0])
        for text in texts:
            lines.setdefault(text, line)
        if keeps_columns:
            for column, cell in zip(columns, row):
                column.append(cell)
    warn_of_unused_columns(names, columns, roles)
    warn_of_summaries(list(groups))
    return Grid(list(groups.values()), lines, header.delimiter, list(counts.values()) or None)


def _refuse_empty_cell(table: TableText, header: Header) -> None:
    """In a table of one column, pandas writes a missing value as two quotes."""
    below = table.text.split("\n", header.line)[-1]
    if empty := re.search(r'(?m)^""$', below):
        line = header.line + below.count("\n", 0, empty.start()) + 1
        raise Located(f"line {line} has no position")


def _rows_under(table: TableText, header: Header) -> Iterator[TextRow]:
    for row in rows_of(table.text, header.delimiter):
        if len(row.cells) == 1 and not row.cells[0].strip(",;"):  # a spreadsheet's blank row
            continue
        if row.line > header.line and row.cells != header.names:
            yield row
        elif row.line < header.line and all(map(is_numeric, row.cells)):
            warn(
                f"the numbers above the header on line {header.line} were left out",
                "if they are agents, move the header up; otherwise put # before them",
            )


def _label(text: str) -> str:
    """Case and spacing do not tell districts apart, and a spreadsheet may write 1 as 1.0."""
    label = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
    if label in SUMMARIES:
        raise InputError(f"{text!r} may be a district or a summary row; rename or remove it")
    if is_missing(text):
        warn(f"{text!r} was read as the name of a district", "if it means none, remove its rows")
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label)
