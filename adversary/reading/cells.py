"""The numbers in a table's cells, under whichever decimal mark the table uses."""

import re
from collections.abc import Sequence
from fractions import Fraction

from mechanisms.errors import InputError
from mechanisms.numbers import looks_like_number, parse_number

Cell = tuple[int, str]  # the line, and the text

_GROUPED = {mark: re.compile(rf"[+−-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(\D|$))")


def is_numeric(text: str) -> bool:
    plain = _SPACED.sub("", text)
    return looks_like_number(plain) or looks_like_number(plain.replace(".", "").replace(",", ""))


def read_numbers(cells: Sequence[Cell], delimiter: str) -> dict[str, Fraction]:
    """The value of each distinct text."""
    lines = {text: line for line, text in reversed(cells)}
    decimal = _decimal_mark(lines, delimiter)
    group = "," if decimal == "." else "."
    values = {}
    for text, line in sorted(lines.items(), key=lambda pair: pair[1]):
        whole, mark, rest = _SPACED.sub("", text).partition(decimal)
        if _GROUPED[group].fullmatch(whole):
            if not mark and group == "." and delimiter != ";":
                raise _ambiguous(line, text, group)
            whole = whole.replace(group, "")
        try:
            values[text] = parse_number(whole + ("." if mark else "") + rest)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    return values


def _decimal_mark(lines: dict[str, int], delimiter: str) -> str:
    """0,5 shows that the comma is the decimal mark. 1,234 does not, and needs such a neighbour."""
    shown: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for text in sorted(lines, key=lines.__getitem__):
        last = max(".,", key=text.rfind)
        if last in text and is_numeric(text):
            (doubtful if _GROUPED[last].fullmatch(text) else shown).setdefault(last, text)
    if len(shown) == 2:
        comma, point = shown[","], shown["."]
        raise InputError(
            f"line {lines[comma]} has a decimal comma ({comma}) and line {lines[point]} a decimal "
            f"point ({point}); use one of them throughout"
        )
    usual = "," if delimiter == ";" else "."
    decimal = next(iter(shown), usual)
    for mark, text in doubtful.items():
        if mark != decimal and decimal not in shown:
            raise _ambiguous(lines[text], text, mark)
    return decimal


def _ambiguous(line: int, text: str, mark: str) -> InputError:
    return InputError(
        f"line {line}: {text} is ambiguous, as its {mark!r} may group thousands or mark decimals; "
        f"write {text.replace(mark, '')} or {text.replace(mark, '.')}0"
    )
