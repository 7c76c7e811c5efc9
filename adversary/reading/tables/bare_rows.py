"""Infers the header of a table of one agent a row, where none names the column of positions.

This is possible only where a table needs no district column: for a flat list, or for points.
"""

import re
from itertools import islice

from adversary.reading.cells import is_numeric, whole_numbers
from adversary.reading.coordinates import advice_for, axes_text, axis_names, flag_for
from adversary.reading.messages import warn
from adversary.reading.tables.columns import (
    COUNT,
    are_agent_names,
    columns_matching,
    is_column_name,
    without_labels,
)
from adversary.reading.tables.headers import Header, warn_of_decimal_commas, with_decimal_commas
from adversary.reading.tables.numbering import are_consecutive, is_numbering
from adversary.reading.tables.rows import TableText, TextRow, first_column, width_of
from adversary.reading.tables.titles import (
    heading_and_agents,
    warn_of_first_label,
    warn_of_pandas_header,
)
from mechanisms.errors import InputError, Located
from mechanisms.setting import Setting

_DECIMAL_COMMA = re.compile(r"[-+−]?(\d*|\d{1,3}([.'’\s]\d{3})+)(,\d+)?([eE][-+]?\d+)?")


def implied_header(table: TableText, setting: Setting) -> Header | None:
    """The header that the table would have. None if its agents stand side by side in a row."""
    dimension, delimiter = setting.geometry.dimension, table.delimiter
    rows = list(islice(table.rows(delimiter), 1000))
    heading, body = heading_and_agents(rows, dimension)
    if not body:
        return None
    names, width = heading.cells, width_of(body)
    side_by_side = len(names) != width or are_agent_names(without_labels(names))
    if dimension == 1 == len(body) and side_by_side:
        return None
    if dimension == 1 and heading.line and (header := _of_decimal_commas(table, heading, body)):
        return header
    firsts = first_column(body)
    if is_numbering(firsts) and dimension <= len(names) == width - 1:  # R leaves row names out
        if not (table.quotes_first_cell(body[0]) or table.is_indented(heading)):
            _warn_of_row_numbers(firsts, dimension)
        names = ["", *names]
    if len(names) < width or (len(names) > width and not columns_matching(names[width:], COUNT)):
        names = _names_without_header(table, body, width, dimension)
    return Header(heading.line, names, delimiter)


def _of_decimal_commas(table: TableText, heading: TextRow, body: list[TextRow]) -> Header | None:
    """Under one name, lines such as 0,5 are one column."""
    lines = table.text.split("\n", body[-1].line)
    name, texts = lines[heading.line - 1].strip(), [lines[row.line - 1].strip() for row in body]
    split = [text for text, row in zip(texts, body) if len(row.cells) > 1]
    if not any("," in text for text in split) or all(" " in text for text in texts):
        return None
    if re.search(r"[\t;,]", re.sub('".*?"', "", name)):
        return None
    if not all(map(_DECIMAL_COMMA.fullmatch, split)):
        return None
    if len(split) == len(body) and not is_column_name(name):  # perhaps a title above two columns
        warn_of_decimal_commas(split[0])
    return with_decimal_commas(table, heading.line, [name.strip('"')])


def _names_without_header(
    table: TableText, body: list[TextRow], width: int, dimension: int
) -> list[str]:
    """The coordinates, perhaps after a column that names or numbers the agents."""
    firsts, axes = first_column(body), axis_names(dimension)
    if width == dimension:
        if len(body) > 1 and is_numbering(body[0].cells, start=0):
            warn_of_pandas_header(body[0], "an agent", axes_text(dimension))
        return axes
    if width != dimension + 1:
        raise _unnamed_columns_error(body[0], width, dimension)
    numbers = whole_numbers(firsts) or [-1]
    numbered = numbers[0] >= 0 and are_consecutive(numbers, start=numbers[0])
    worded = len(set(firsts)) == len(firsts) and not any(map(is_numeric, firsts))
    if worded:
        warn_of_first_label(body)
    elif not (numbered and table.quotes_only_first_cell(body[0])):
        if not numbered or len(body) < (3 if dimension == 1 else 2):  # fewer may be chance
            raise _unnamed_columns_error(body[0], width, dimension)
        _warn_of_row_numbers(firsts, dimension)
    return ["id", *axes]


def _warn_of_row_numbers(firsts: list[str], dimension: int) -> None:
    names = axes_text(dimension) if dimension > 1 else "position"
    warn(
        f"the first column, {', '.join(firsts[:3])}, …, was read as row numbers",
        f"to confirm that, write the header id,{names}; if the last column counts agents, "
        f"{names},count"
        + "; if these are decimal commas, position" * (dimension == 1)
        + f"; if it is a coordinate, give {flag_for(dimension + 1)}" * (dimension > 1),
    )


def _unnamed_columns_error(top: TextRow, width: int, dimension: int) -> InputError:
    if dimension > 1:
        axes = axes_text(dimension)
        return Located(
            f"line {top.line}: a point needs {dimension} columns, and this table has {width}; "
            f"write one agent a row, under a header such as {axes} or district,{axes} or "
            f"{axes},count{advice_for(width, dimension) or '; or change --dimension'}"
        )
    return Located(
        f"line {top.line}: --flat takes one row or one column, and this table has {width} columns; "
        "name them in a header such as id,position or position,count, or for decimal commas, "
        f"position. For districts leave out --flat, and for points add {flag_for(width)}"
    )
