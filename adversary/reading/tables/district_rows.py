"""Reads tables of one district a row, which is what a file is taken for if no other form fits.

The work is to tell the agents from the rest: titles and a header above them, and labels to their
left, which are row numbers or the names of the districts.
"""

import re

from adversary.reading.cells import is_missing, is_numeric, unpadded
from adversary.reading.instances import from_cells
from adversary.reading.messages import warn
from adversary.reading.tables.columns import (
    COUNT,
    DEMAND,
    DISTRICT,
    POSITION,
    WEIGHT,
    are_agent_names,
    columns_matching,
    columns_named,
    is_column_name,
    label_count,
    unknown_columns,
    warn_of_numbered_columns,
)
from adversary.reading.tables.numbering import is_formatted_numbering, is_numbering
from adversary.reading.tables.rows import (
    HEADER_HINT,
    TableText,
    TextRow,
    first_column,
    names_in,
    width_of,
)
from adversary.reading.tables.summaries import refuse_summary, warn_of_summaries
from adversary.reading.tables.titles import (
    is_dated,
    warn_of_first_label,
    warn_of_pandas_header,
    without_titles,
)
from mechanisms.errors import Located
from mechanisms.instance import Instance

_HEADER = "agent1,agent2,…"
_CONFIRM = f"to confirm this reading, add the header {_HEADER}"


def read_district_rows(table: TableText) -> Instance:
    rows = without_titles(list(table.rows(table.delimiter)))
    labelled = bool(rows) and not is_numeric(rows[-1].cells[0])  # the rows begin with names
    start = next((i for i, row in enumerate(rows) if not _is_above_rows(row, labelled)), len(rows))
    heading, rows = _last_heading(rows[:start]), rows[start:]
    if not rows:
        return from_cells([], {}, table.delimiter)
    if len(rows) > 1 and _is_numbered_header(table, rows):
        heading, rows = rows[0], rows[1:]
    heading = heading or _heading_in_comment(table, rows)
    skip = _labels_under(table, heading, rows) if heading else None
    if labelled and skip is None:
        warn_of_first_label(rows)
    if not skip and labelled:
        skip = 1
    elif skip is None:
        skip = _labels_without_header(table, rows)
    districts = unpadded([row.cells[skip:] for row in rows])
    lines: dict[str, int] = {}
    for row, district in zip(rows, districts):
        line, cells = row
        if not district:
            raise Located(f"line {line}: {cells[0][:40]!r} is followed by no positions")
        if skip:
            refuse_summary(row, "a district")
        if "" in district or not cells[0]:
            raise Located(f"line {line} has an empty cell; remove it, or fill in the position")
        for text in district:
            lines.setdefault(text, line)
    if skip == 1 and (labelled or (heading and columns_named(heading.cells, DISTRICT))):
        _refuse_repeated_labels(rows)
    warn_of_summaries([cell for row in rows for cell in row.cells[:skip]])
    return from_cells(districts, lines, table.delimiter)


def _is_above_rows(row: TextRow, labelled: bool) -> bool:
    """A title or a header: no number in it, or words first where the rows have no labels."""
    if not any(map(is_numeric, row.cells)):
        return not all(map(is_missing, row.cells))
    first = row.cells[0]
    if labelled:
        return first.lower() in DISTRICT
    if sum(map(is_numeric, row.cells)) > 1:  # more likely a district with a slip in it
        return False
    return bool(re.match(r"[^\W\d]{3}", first)) and not is_missing(first) and first.lower() != "inf"


def _last_heading(headings: list[TextRow]) -> TextRow | None:
    """A printed DataFrame gives the name of its index a line of its own, below the header."""
    if len(headings) > 1:
        above, last = headings[-2:]
        if len(last.cells) == 1 == label_count(last.cells) and are_agent_names(above.cells):
            return TextRow(above.line, last.cells + above.cells)
    return headings[-1] if headings else None


def _is_numbered_header(table: TableText, rows: list[TextRow]) -> bool:
    """pandas numbers the columns that have no name: ``,0,1``."""
    first = rows[0]
    skip = label_count(first.cells)
    names = first.cells[skip:]
    if skip:
        return is_formatted_numbering(names)
    if not is_numbering(names, start=0) or any(len(row.cells) > len(names) + 1 for row in rows):
        return False
    if table.quotes_first_cell(first) and '"' not in table.line(rows[1].line)[-1:]:
        return True
    # Spaces hide the empty name of the index, but for an indent.
    indented = [table.is_indented(row) for row in rows[:2]] == [True, False]
    return table.delimiter == " " and indented and _lacks_first_name(names, rows[1:])


def _heading_in_comment(table: TableText, rows: list[TextRow]) -> TextRow | None:
    width = width_of(rows)
    for line, comment in reversed(table.comments.items()):
        names = names_in(comment)
        skip = label_count(names)
        fits = skip < len(names) == width
        if fits and are_agent_names(names[skip:]) and not is_numeric(names[0]):
            return TextRow(line, names)
    return None


def _lacks_first_name(names: list[str], rows: list[TextRow]) -> bool:
    """Whether the header leaves out a first column that could hold the rows' names."""
    return width_of(rows) == len(names) + 1 and len(set(first_column(rows))) == len(rows)


def _labels_under(table: TableText, header: TextRow, rows: list[TextRow]) -> int | None:
    """The number of label columns according to the header, or None if that is only a title.

    A header that names columns of some other kind is refused, lest they be read as agents.
    """
    skip = label_count(header.cells)
    names, width = header.cells[skip:], width_of(rows)
    if len(names) == 1 and names[0].lower() in POSITION and width == len(header.cells):
        raise Located(
            f"line {header.line}: there is no district column; {HEADER_HINT}, or without "
            "districts, --flat"
        )
    if _lacks_first_name(header.cells, rows) and _has_row_names(table, header, rows):
        skip, as_wide = skip + 1, True
    elif len(header.cells) == 1:
        _warn_of_one_name(header, rows, table.delimiter)
        return None
    else:
        as_wide = len(header.cells) == width and (table.delimiter != " " or not header.cells[0])
    if names and (are_agent_names(names) or is_formatted_numbering(names)):
        warn_of_numbered_columns(names)
        return skip
    if as_wide and not is_dated(header):
        raise Located(f"line {header.line}: {unknown_columns(header.cells)}")
    fits = len(header.cells) == width and table.line(header.line + 1).strip()
    if fits or columns_matching(header.cells, f"{COUNT}|{WEIGHT}|{DEMAND}"):
        warn(
            f"line {header.line}, {' '.join(header.cells)[:40]!r}, was read as a title, above one "
            "district a row",
            f"{HEADER_HINT}; {_CONFIRM}",
        )
    return 1 if columns_named(header.cells, DISTRICT) == [0] else None


def _warn_of_one_name(header: TextRow, rows: list[TextRow], delimiter: str) -> None:
    """Under one name, a row such as 0,5 may be one number."""
    pairs = [row.cells for row in rows if len(row.cells) > 1]
    decimals = all(re.fullmatch(r"[-−]?\d+,\d+", delimiter.join(cells)) for cells in pairs)
    if pairs and decimals and is_column_name(header.cells[0]):
        warn(
            f"{','.join(pairs[0])[:40]} was read as two agents",
            f"if the comma is a decimal mark, write the header position and add --flat; {_CONFIRM}",
        )


def _has_row_names(table: TableText, header: TextRow, rows: list[TextRow]) -> bool:
    """R's write.table and a printed DataFrame leave the row names out of the header."""
    if table.quotes_first_cell(header) and _has_quoted_name(table, rows[0]):
        return True
    skip = label_count(header.cells)
    names = header.cells[skip:]
    if skip and not table.is_indented(header):
        return False
    numbered = names and are_agent_names(names) and all(name[-1:].isdigit() for name in names)
    if not numbered or not all(row.cells[0].isdecimal() for row in rows):
        return False
    warn(
        f"line {header.line} names one column too few, so the first was read as row numbers",
        "if it holds agents, add a name for it",
    )
    return True


def _has_quoted_name(table: TableText, row: TextRow) -> bool:
    return len(row.cells) > 1 and table.quotes_only_first_cell(row)


def _labels_without_header(table: TableText, rows: list[TextRow]) -> int:
    """The number of label columns: none, since every number is an agent, but for R's row names."""
    top, firsts = rows[0], first_column(rows)
    if is_numbering(firsts, start=1) and _has_quoted_name(table, top):
        warn("the quoted first column was read as row numbers", "for agents, remove the quotes")
        return 1
    _refuse_if_agent_rows(rows)
    width = width_of(rows)
    fits = len(top.cells) == width or is_numbering(firsts[1:], start=0)
    if len(rows) > 1 and fits and is_numbering(top.cells, start=0):
        warn_of_pandas_header(top, "a district", _HEADER)
    elif width > 1 and _may_be_index(firsts, rows):
        warn(
            f"the first column, {', '.join(firsts[:3])}, …, was read as agents",
            "if it numbers the rows, remove it or add the header district,agent1,agent2,…; "
            + _CONFIRM,
        )
    return 0


def _may_be_index(firsts: list[str], rows: list[TextRow]) -> bool:
    if len(rows) > 2:
        return is_numbering(firsts)
    # Two districts often start at 0 and at 1, but then other agents tend to stand there too.
    counting = firsts in (["0", "1"], ["1", "2"])
    return counting and not any(set(firsts) & set(row.cells[1:]) for row in rows)


def _refuse_repeated_labels(rows: list[TextRow]) -> None:
    seen = set()
    for line, (label, *_) in rows:
        if label in seen:
            raise Located(f"line {line}: district {label[:40]!r} has a second row; {HEADER_HINT}")
        seen.add(label)


def _refuse_if_agent_rows(rows: list[TextRow]) -> None:
    """Two columns, of which the first counts 1, 1, 2, 2, …, may be agents without their header."""
    if len(rows) < 4 or any(len(row.cells) != 2 for row in rows):
        return
    labels = list(dict.fromkeys(first_column(rows)))
    if is_numbering(labels, start=1) and 1 < len(labels) <= len(rows) / 2:
        raise Located(
            f"line {rows[0].line}: these rows may be agents with their district, or districts of "
            f"two agents; {HEADER_HINT}, and for one district a row, agent1,agent2"
        )
