"""Reads one number, one position, or the few positions of an option such as ``--candidates-at``.

Those may be written ``0 2 5``, ``(0, 1) (2, 3)``, or as a Python list.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import overload

from adversary.reading.forms import has_parts, is_list, scalar_in
from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.numbers import to_fraction
from mechanisms.points import Position, absolute, coordinates, position_of

PLAIN_DECIMAL = re.compile(r"-?\d{1,40}(\.\d{1,40})?([eE][+-]?\d\d?)?", re.ASCII)
FARTHEST = 10**100
TOO_FAR = "a position is beyond ±1e100"


def read_number(given: object) -> Fraction:
    """Like `to_fraction`, but quicker on plain decimals, which fill large files."""
    text = repr(given) if type(given) is float else given
    if isinstance(text, str) and PLAIN_DECIMAL.fullmatch(text):
        return Fraction(*Decimal(text).as_integer_ratio())
    return to_fraction(scalar_in(given))


def read_position(given: object, dimension: int) -> Position:
    return position_of(map(read_number, coordinates_in(given, dimension)))


def read_positions(given: object, geometry: Geometry, what: str) -> tuple[Position, ...]:
    """One position or several. An error begins with `what`, such as the name of a flag."""
    dimension = geometry.dimension
    try:
        if isinstance(given, str):
            given = _split(given, dimension)
        items = list(given) if is_list(given) else [given]
        if not items:
            raise InputError("it has no positions")
        if dimension > 1 and not has_parts(items[0]) and "(" not in str(items[0]):
            items = [items]  # the coordinates of one point
        sites = tuple(read_position(item, dimension) for item in items)
        check_inside(sites, geometry)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return sites


@overload
def coordinates_in(given: str, dimension: int) -> Sequence[str]: ...
@overload
def coordinates_in(given: object, dimension: int) -> Sequence[object]: ...
def coordinates_in(given: object, dimension: int) -> Sequence[object]:
    """The unparsed coordinates of a number, a pair, ``"(1, 2)"`` or ``{"x": 1, "y": 2}``."""
    if isinstance(given, Mapping) and {str(key).lower() for key in given} == {"x", "y"}:
        given = [given[key] for key in sorted(given, key=str.lower)]
    if isinstance(given, str) and (pair := re.fullmatch(r"\s*[(\[](.*)[)\]]\s*", given)):
        given = words if len(words := _words(pair[1])) > 1 else given
    numbers, several = (list(given), True) if has_parts(given) else ([given], False)
    if several != (dimension > 1) or len(numbers) != dimension:
        wanted = "a point (x, y)" if dimension > 1 else "a number; points need --space plane"
        raise InputError(f"{shown(tuple(numbers)) if several else given!s:.40} is not {wanted}")
    return numbers


def check_inside(sites: Iterable[Position], geometry: Geometry) -> None:
    """Refuse positions that are too far out, or outside the geometry's span."""
    for site in sites:
        if absolute(site) > FARTHEST:
            raise InputError(TOO_FAR)
        if (span := geometry.span) and not all(span[0] <= x < span[1] for x in coordinates(site)):
            raise InputError(
                f"{shown(site)} is off {geometry.title}, whose positions lie in "
                f"[{span[0]}, {span[1]}); write each as a share of the way round"
            )


def has_ambiguous_comma(text: str) -> bool:
    """Whether spaces part the numbers, as in ``0,5 1,5``, so that a comma may be a decimal mark."""
    return bool(re.search(r"\d,\d", text) and re.search(r"[^,\s]\s+[^,\s]", text))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;|()\[\]{}'\"]+", text)


def _split(text: str, dimension: int) -> list[str] | list[list[str]]:
    """The text of each number, or the texts of each point's coordinates."""
    groups = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
    if dimension == 1:
        if len(groups) > 1:
            raise InputError(f"{text!r:.40} holds points, which need --space plane")
        if has_ambiguous_comma(text):
            raise InputError(f"in {text!r:.40} a comma may be a decimal mark; write a point")
        return _words(text)
    if not groups and (re.search(r"[;|]", text) or "," not in text):  # "0 1; 2 3" or "0 1"
        groups = re.split(r"[;|]", text)
    elif not groups:  # "0,1 2,3"
        groups = re.sub(r"\s*,\s*", ",", text).split()
    return [_words(group) for group in groups if group.strip()]
