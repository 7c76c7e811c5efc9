"""Reads the numbers of a file under whichever decimal mark it uses.

``1,234`` is a decimal in one country and over a thousand in another. So the mark is chosen once,
from all the numbers of the file, and a number that remains ambiguous is refused.
"""

from collections.abc import Mapping
from fractions import Fraction

from adversary.reading.cells import GROUPED, GROUPING_SPACE, is_missing, is_numeric
from adversary.reading.messages import warn
from adversary.reading.positions import read_number
from adversary.reading.printed_floats import shortest_decimals
from mechanisms.errors import InputError, Located


def read_numbers(lines: Mapping[str, int], delimiter: str) -> dict[str, Fraction]:
    """The value of each text in `lines`, which gives the line on which it first stands."""
    decimal = _decimal_mark(lines, delimiter)
    group = "," if decimal == "." else "."
    plain = {}
    for text, line in sorted(lines.items(), key=lambda pair: pair[1]):
        whole, mark, rest = GROUPING_SPACE.sub("", text).partition(decimal)
        if GROUPED[group].fullmatch(whole):
            if not mark and group == "." and delimiter != ";":
                raise _ambiguity_error(line, text, group)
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


def _decimal_mark(lines: Mapping[str, int], delimiter: str) -> str:
    """0,5 shows that the comma is the decimal mark. 1,234 does not, and needs such a neighbour."""
    # For each mark, the first text in which it must be decimal, and the first in which it may be.
    shown: dict[str, str] = {}
    ambiguous: dict[str, str] = {}
    for text in sorted(lines, key=lines.__getitem__):
        last = max(".,", key=text.rfind)
        if last not in shown and last in text and is_numeric(text):
            (ambiguous if GROUPED[last].fullmatch(text) else shown).setdefault(last, text)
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
            raise _ambiguity_error(lines[text], text, mark)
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


def _ambiguity_error(line: int, text: str, mark: str) -> InputError:
    return Located(
        f"line {line}: {text} is ambiguous, as its {mark!r} may group thousands or mark decimals; "
        f"write {text.replace(mark, '')} or {text.replace(mark, '.')}0"
    )
