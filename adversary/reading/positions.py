"""Reads one number, one position, or the few positions of an option such as ``--candidates-at``.

Those may be written ``0 2 5``, ``(0, 1) (2, 3)``, or as a Python list.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import overload

from adversary.reading.coordinates import advice_for, axes_text, axis_names, flag_for
from adversary.reading.forms import has_parts, is_list, scalar_in
from adversary.words.text import shortened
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
    """The unparsed coordinates of a number, a tuple, ``"(1, 2)"`` or ``{"x": 1, "y": 2}``."""
    if isinstance(given, Mapping):
        given = _by_axis(given)
    if isinstance(given, str) and (pair := re.fullmatch(r"\s*[(\[](.*)[)\]]\s*", given)):
        given = words if len(words := _words(pair[1])) > 1 else given
    numbers, several = (list(given), True) if has_parts(given) else ([given], False)
    if several != (dimension > 1) or len(numbers) != dimension:
        wanted = f"a point ({axes_text(dimension, ', ')})" if dimension > 1 else "a number"
        text = shortened(shown(tuple(numbers)) if several else str(given), 40)
        raise InputError(f"{text} is not {wanted}{advice_for(len(numbers), dimension)}")
    return numbers


def _by_axis(given: Mapping[object, object]) -> list[object]:
    """The values of a dict whose keys name coordinates."""
    fields = {str(key).lower(): value for key, value in given.items()}
    for names in (axis_names(len(given)), [f"x{i + 1}" for i in range(len(given))]):
        if len(given) > 1 and fields.keys() == set(names):
            return [fields[name] for name in names]
    raise InputError(
        f"{shortened(str(given), 40)} is not a number, or a point with the keys x, y, z or "
        "x1, x2, …"
    )


def need_of_points(text: str) -> str:
    """The flag for the first point in brackets, in a text that holds some."""
    first = re.search(r"[(\[]([^()\[\]]*)[)\]]", text)
    return flag_for(max(2, len(_words(first[1]))) if first else 2)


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
            raise InputError(f"{text!r:.40} holds points, which need {need_of_points(text)}")
        if has_ambiguous_comma(text):
            raise InputError(f"in {text!r:.40} a comma may be a decimal mark; write a point")
        return _words(text)
    if groups and re.search(r"\d", re.sub(r"[(\[][^()\[\]]*[)\]]", "", text)):
        raise InputError(f"{text!r:.40} has numbers outside its brackets; list only the points")
    if not groups and (re.search(r"[;|]", text) or "," not in text):  # "0 1; 2 3" or "0 1"
        groups = re.split(r"[;|]", text)
    elif not groups:  # "0,1 2,3"
        groups = re.sub(r"\s*,\s*", ",", text).split()
    return [_words(group) for group in groups if group.strip()]
