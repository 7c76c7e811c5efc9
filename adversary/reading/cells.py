"""The numbers in a table's cells, under whichever decimal mark the table uses."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from adversary.reading.doubts import warn
from adversary.reading.printed_floats import shortest_decimals
from mechanisms.errors import InputError, Located
from mechanisms.numbers import looks_like_number, to_fraction

_PLAIN = re.compile(r"-?\d{1,40}(\.\d{1,40})?([eE][+-]?\d\d?)?", re.ASCII)
_MISSING = frozenset(("na", "nan", "n/a", "#n/a", "<na>", "null", "none"))
_GROUPED = {mark: re.compile(rf"[+−-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(\D|$))")
# A number with any marks in it, perhaps with a unit: 1,234.5, 1/3, 40%, $5, 3 km.
_QUANTITY = re.compile(r"[-+−~<>$€£\s]*+[.,]?\d[\d.,/'’\s]*+([eE][-+]?\d++)?\s*+[^\d\s]*+")
_PAIR = re.compile(r"[(\[]\D*+\d[^, ]*+[, ]\D*+\d")
_WHOLE = re.compile(r"-?\d{1,18}(?=([.,]0+)?$)")

Cells = Sequence[object]  # of one column: text from a file, or values from Python


def is_numeric(text: str) -> bool:
    if _PLAIN.fullmatch(text):
        return True
    plain = _SPACED.sub("", text)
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


def are_row_numbers(cells: Cells) -> bool:
    """Whether the cells are 0, 1, 2, … in any order."""
    return sorted(whole_numbers(cells) or [-1]) == list(range(len(cells)))


def unpadded(rows: list[list[Any]]) -> list[list[Any]]:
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


def read_number(cell: object) -> Fraction:
    """Like `to_fraction`, but quicker on plain decimals, which fill large files."""
    text = repr(cell) if type(cell) is float else cell
    if isinstance(text, str) and _PLAIN.fullmatch(text):
        return Fraction(*Decimal(text).as_integer_ratio())
    return to_fraction(cell)


def read_count(cell: object, delimiter: str = ",") -> int:
    """A number of agents, which NumPy or a spreadsheet may write as 3.0."""
    if isinstance(cell, str):
        if any(_GROUPED[mark].fullmatch(cell) for mark in ("," if delimiter in ", " else ".,")):
            raise InputError(f"the count {cell} is ambiguous; write it with digits alone")
        cell = _SPACED.sub("", cell).replace(",", ".")
    try:
        count = to_fraction(cell)
    except InputError:
        count = None
    if count is None or count < 0 or count.denominator != 1:
        raise InputError(
            f"the count or weight {str(cell)[:40]} is not a whole number of agents; scale the "
            "column to whole numbers from 0 up, or call it note to have it ignored"
        )
    return int(count)


def read_numbers(lines: dict[str, int], delimiter: str) -> dict[str, Fraction]:
    """The value of each text, given with its line."""
    decimal = _decimal_mark(lines, delimiter)
    group = "," if decimal == "." else "."
    plain = {}
    for text, line in sorted(lines.items(), key=lambda pair: pair[1]):
        whole, mark, rest = _SPACED.sub("", text).partition(decimal)
        if _GROUPED[group].fullmatch(whole):
            if not mark and group == "." and delimiter != ";":
                raise _ambiguous(line, text, group)
            whole = whole.replace(group, "")
        plain[text] = (whole + ("." if mark else "") + rest).replace("−", "-")
    short, values = shortest_decimals(plain.values()), {}
    for text, number in plain.items():
        try:
            values[text] = read_number(short.get(number, number))
        except InputError as error:
            gap = f"{text} is a missing position; remove it, or fill it in"
            raise Located(f"line {lines[text]}: {gap if is_missing(text) else error}") from None
    return values


def _decimal_mark(lines: dict[str, int], delimiter: str) -> str:
    """0,5 shows that the comma is the decimal mark. 1,234 does not, and needs such a neighbour."""
    shown: dict[str, str] = {}
    ambiguous: dict[str, str] = {}
    for text in sorted(lines, key=lines.__getitem__):
        last = max(".,", key=text.rfind)
        if last not in shown and last in text and is_numeric(text):
            (ambiguous if _GROUPED[last].fullmatch(text) else shown).setdefault(last, text)
    if len(shown) == 2:
        comma, point = shown[","], shown["."]
        raise Located(
            f"line {lines[comma]} has a decimal comma ({comma}) and line {lines[point]} a decimal "
            f"point ({point}); use one of them throughout"
        )
    usual = "," if delimiter == ";" else "."
    decimal = next(iter(shown), usual)
    for mark, text in ambiguous.items():
        if mark != decimal and decimal not in shown:
            raise _ambiguous(lines[text], text, mark)
        if mark != decimal and not any(_shows_grouping(other, mark) for other in lines):
            warn(
                f"{text} on line {lines[text]} was read as {text.replace(mark, '')}, since "
                f"{shown[decimal]} has {decimal!r} as its decimal mark",
                f"if it is a decimal, write {text.replace(mark, decimal)}; to confirm this "
                f"reading, remove the {mark!r} from such numbers",
            )
    return decimal


def _shows_grouping(text: str, mark: str) -> bool:
    """In 1.234,5 and 1.234.567 the point can only group thousands."""
    return mark in text and text.count(".") + text.count(",") > 1


def _ambiguous(line: int, text: str, mark: str) -> InputError:
    return Located(
        f"line {line}: {text} is ambiguous, as its {mark!r} may group thousands or mark decimals; "
        f"write {text.replace(mark, '')} or {text.replace(mark, '.')}0"
    )
