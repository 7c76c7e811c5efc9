"""Says what the cells of a table hold: numbers, points, counts or missing values.

The readers use these tests to work out the layout of a table, before any position is read.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from adversary.reading.forms import scalar_in
from adversary.reading.positions import PLAIN_DECIMAL
from mechanisms.errors import InputError
from mechanisms.numbers import looks_like_number, to_fraction

_MISSING = frozenset(("na", "nan", "n/a", "#n/a", "<na>", "null", "none"))
# For each mark, a whole number whose thousands it may group: 1,234 or 1.234.567.
GROUPED = {mark: re.compile(rf"[+−-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
GROUPING_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(\D|$))")  # 1 234
# A number with any marks in it, perhaps with a unit: 1,234.5, 1/3, 40%, $5, 3 km.
_QUANTITY = re.compile(r"[-+−~<>$€£\s]*+[.,]?\d[\d.,/'’\s]*+([eE][-+]?\d++)?\s*+[^\d\s]*+")
_PAIR = re.compile(r"[(\[]\D*+\d[^, ]*+[, ]\D*+\d")
_WHOLE = re.compile(r"-?\d{1,18}(?=([.,]0+)?$)")

Content = TypeVar("Content")
Cells = Sequence[object]  # of one column: text from a file, or values from Python


def is_numeric(text: str) -> bool:
    """Whether the text is a number, under some choice of decimal mark and grouping."""
    if PLAIN_DECIMAL.fullmatch(text):
        return True
    plain = GROUPING_SPACE.sub("", text)
    return looks_like_number(plain) or looks_like_number(plain.replace(".", "").replace(",", ""))


def is_missing(cell: object) -> bool:
    """Whether it is one of the ways in which pandas, R, NumPy and JSON say "no value"."""
    return not isinstance(cell, int | Fraction) and str(cell).lower() in _MISSING


def holds_numbers(cells: Cells) -> bool:
    """Whether any cell is a number or a point."""
    return holds_pairs(cells) or any(_QUANTITY.fullmatch(str(cell)) for cell in cells)


def holds_pairs(cells: Cells) -> bool:
    """Whether the first cell is a whole point, such as (1, 2)."""
    return bool(cells) and _PAIR.match(str(cells[0])) is not None


def whole_numbers(cells: Cells) -> list[int] | None:
    """None unless every cell is a whole number, which may be written as 3.0."""
    numbers = []
    for cell in cells:
        if not (found := _WHOLE.match(str(cell))):
            return None
        numbers.append(int(found[0]))
    return numbers


def are_counts(cells: Cells) -> bool:
    """Whether every cell is a whole number from 0 up."""
    return min(whole_numbers(cells) or [-1]) >= 0


def unpadded(rows: list[list[Content]]) -> list[list[Content]]:
    """Without the NaNs that fill short rows up to the longest. Others stay, to be refused."""
    width = max(map(len, rows), default=0)
    if not any(len(row) == width > 0 and not is_missing(row[-1]) for row in rows):
        return rows
    trimmed = []
    for row in rows:
        end = len(row)
        while end > 1 and len(row) == width and is_missing(row[end - 1]):
            end -= 1
        trimmed.append(row if end == len(row) else row[:end])
    return trimmed


def read_count(cell: object, delimiter: str = ",") -> int:
    """A number of agents, which NumPy or a spreadsheet may write as 3.0."""
    if isinstance(cell, str):
        if any(GROUPED[mark].fullmatch(cell) for mark in ("," if delimiter in ", " else ".,")):
            raise InputError(f"the count {cell} is ambiguous; write it with digits alone")
        cell = GROUPING_SPACE.sub("", cell).replace(",", ".")
    try:
        count = to_fraction(scalar_in(cell))
    except InputError:
        count = None
    if count is None or count < 0 or count.denominator != 1:
        raise InputError(
            f"the count or weight {str(cell)[:40]} is not a whole number of agents; scale the "
            "column to whole numbers from 0 up, or call it note to have it ignored"
        )
    return int(count)
