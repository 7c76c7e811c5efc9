"""Tells a table's titles from its header and its first row, and warns where that is uncertain.

A title may hold commas and numbers, as "Homes, 2024" does, and so look like either of the others.
A heading is a line above the rows that may be a title or a header.
"""

import re

from adversary.reading.cells import is_missing, is_numeric
from adversary.reading.messages import warn
from adversary.reading.tables.columns import are_agent_names, label_count, without_labels
from adversary.reading.tables.numbering import is_formatted_numbering
from adversary.reading.tables.rows import TextRow

_WORD = re.compile(r"[^\W\d_]{2,}")
_YEAR = re.compile(r"(19|20)\d\d")
_MAX_TITLES = 10  # with numbers in them


def _is_heading(row: TextRow) -> bool:
    """Words, or the numbers that pandas gives to columns without a name."""
    if _is_no_value(row.cells[0]) or (len(row.cells) > 1 and all(map(is_missing, row.cells[1:]))):
        return False
    skip = label_count(row.cells)
    if skip and is_formatted_numbering(row.cells[skip:]):
        return True
    is_sizes = row.cells[0] == "" and row.cells[-1] == "0"  # as in ",km,0"
    words = row.cells[:-1] if is_sizes else row.cells
    return not any(is_numeric(cell) or cell[:1].isdigit() for cell in words)


def heading_and_agents(rows: list[TextRow], dimension: int) -> tuple[TextRow, list[TextRow]]:
    """The last line above a table of one agent a row, and the rest. Its cells may be a header."""
    heading, agents = _split_below_titles(rows, dimension)
    if dimension == 1 == len(heading.cells) and all(len(row.cells) == 1 for row in agents):
        words = re.sub(r"[(\[].*", "", heading.cells[0]).split()
        numbers = [word for word in words if is_numeric(word) and not _YEAR.fullmatch(word)]
        if (numbers and len(words) < 3) or re.fullmatch(r"[-–?]+", heading.cells[0]):
            _warn_of_title(heading)  # such as "about 2"
    return heading, agents


def _warn_of_title(row: TextRow) -> None:
    warn(
        f"line {row.line}, {', '.join(row.cells)[:40]!r}, was read as a title",
        "if it is an agent, correct it; to confirm this reading, put # before it",
    )


def _split_below_titles(rows: list[TextRow], dimension: int) -> tuple[TextRow, list[TextRow]]:
    """The agents begin at the first row with numbers, unless that does not fit the heading.

    In that case the next few rows may be titles with numbers in them, and are passed over.
    """
    start = next((i for i, row in enumerate(rows) if not _is_heading(row)), len(rows))
    heading = rows[start - 1] if start else TextRow(0, [])
    if all(len(row.cells) == len(heading.cells) for row in rows[start : start + _MAX_TITLES]):
        return heading, rows[start:]
    for i in range(start, min(start + _MAX_TITLES, len(rows) - 1)):
        last, below = rows[i], rows[i + 1 :]
        if not _words_in(last) or last.cells == heading.cells:
            break
        if _is_heading(below[0]):
            continue
        unlabelled = not any(map(_starts_with_word, below))
        if _is_heading(last) and (unlabelled or label_count(last.cells)):
            return last, below
        if unlabelled and _starts_with_word(last):
            if last.cells[dimension:] == ["0"] and len(below[0].cells) == dimension + 1:
                return last, below  # pandas calls the sizes of groups 0
            as_wide = len(last.cells) == len(below[0].cells)
            if as_wide and i > start:
                break
            if not (is_dated(last) if as_wide else _is_title(last)):
                _warn_of_title(last)
            return TextRow(last.line, []), below
    return heading, rows[start:]


def without_titles(rows: list[TextRow]) -> list[TextRow]:
    """Lines such as "Homes, 2023, 2024" are titles if a header such as agent1,agent2 follows."""
    for i, row in enumerate(rows[:_MAX_TITLES]):
        names = without_labels(row.cells)
        if names and are_agent_names(names) and not any(map(is_numeric, names)):
            return rows[i:]
        if not _is_title(row):
            break
    return rows


def _is_title(row: TextRow) -> bool:
    """Whether a line that holds a number has several words, or a word and then a year."""
    return is_dated(row) or (any(map(is_numeric, row.cells)) and _words_in(row) > 1)


def is_dated(row: TextRow) -> bool:
    """Whether a line has words and then a year."""
    return _words_in(row) > 0 and _YEAR.fullmatch(row.cells[-1]) is not None


def warn_of_first_label(rows: list[TextRow]) -> None:
    """Above rows that start with a name, a title with a number in it looks like one of them."""
    top, others = rows[0], rows[1:1000]
    if not _is_title(top):
        return
    dated = is_dated(top) and not any(_YEAR.fullmatch(row.cells[-1]) for row in others)
    if dated or _words_in(top) > 1 + max(map(_words_in, others), default=1):
        warn(
            f"line {top.line}, {', '.join(top.cells)[:40]!r}, was read as a row of the table",
            "if it is a title, put # before it; to confirm this reading, add a header",
        )


def warn_of_pandas_header(top: TextRow, meaning: str, header: str) -> None:
    """A first row 0,1,… was read with that `meaning`, which adding `header` would confirm."""
    warn(
        f"line {top.line}, {','.join(top.cells)[:40]}, was read as {meaning}",
        "if it is the header that pandas writes, remove it or pass header=False; to confirm this "
        f"reading, add the header {header}",
    )


def _words_in(row: TextRow) -> int:
    return sum(len(_WORD.findall(cell)) for cell in row.cells if not _is_no_value(cell))


def _starts_with_word(row: TextRow) -> bool:
    return not (re.match(r"[-+−.(\[]*\d", row.cells[0]) or _is_no_value(row.cells[0]))


def _is_no_value(cell: str) -> bool:
    return is_missing(cell) or re.fullmatch(r"-?inf|#[A-Z/0]+[!?]", cell) is not None
