"""A few positions as an option gives them: ``0 2 5``, ``(0, 1) (2, 3)``, or a Python list."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from adversary.reading.cells import read_number
from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.points import Position, coordinates, position_of


def coordinates_in(given: Any, dimension: int) -> list[Any]:
    """Those of a number, of a pair, of ``"(1, 2)"`` or of ``{"x": 1, "y": 2}``, still unread."""
    if isinstance(given, Mapping) and {str(key).lower() for key in given} == {"x", "y"}:
        given = [given[key] for key in sorted(given, key=str.lower)]
    if isinstance(given, str) and (pair := re.fullmatch(r"\s*[(\[](.*)[)\]]\s*", given)):
        given = words if len(words := _words(pair[1])) > 1 else given
    several = _is_several(given)
    numbers = list(given) if several else [given]
    if several != (dimension > 1) or len(numbers) != dimension:
        wanted = "a point (x, y)" if dimension > 1 else "a number; points need --space plane"
        raise InputError(f"{shown(tuple(numbers)) if several else given!s:.40} is not {wanted}")
    return numbers


def read_position(given: Any, dimension: int) -> Position:
    """A number, or a point as a pair of numbers."""
    return position_of(map(read_number, coordinates_in(given, dimension)))


def _is_several(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;|()\[\]{}'\"]+", text)


def check_inside(sites: Iterable[Position], geometry: Geometry) -> None:
    for site in sites:
        if abs(site) > 10**100:
            raise InputError("a position is beyond ±1e100")
        if (span := geometry.span) and not all(span[0] <= x < span[1] for x in coordinates(site)):
            raise InputError(
                f"{shown(site)} is off {geometry.title}, whose positions lie in "
                f"[{span[0]}, {span[1]}); write each as a share of the way round"
            )


def read_positions(given: Any, geometry: Geometry, flag: str) -> tuple[Position, ...]:
    dimension = geometry.dimension
    try:
        items = _split(given, dimension) if isinstance(given, str) else given
        items = list(items) if _is_several(items) and not isinstance(items, Mapping) else [items]
        if dimension > 1 and items and not _is_several(items[0]) and "(" not in str(items[0]):
            items = [items]  # one point
        if not items:
            raise InputError("it has no positions")
        sites = tuple(read_position(item, dimension) for item in items)
        check_inside(sites, geometry)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    return sites


def _split(text: str, dimension: int) -> list[Any]:
    groups = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
    if dimension == 1:
        if len(groups) > 1:
            raise InputError(f"{text!r:.40} holds points, which need --space plane")
        if re.search(r"\d,\d", text) and re.search(r"[^,\s]\s+[^,\s]", text.strip()):
            raise InputError(f"in {text!r:.40} a comma may be a decimal mark; write a point")
        return _words(text)
    if not groups:  # "0,1 2,3", "0 1; 2 3" or "0 1"
        tight = re.sub(r"\s*,\s*", ",", text.strip())
        groups = (
            re.split(r"[;|]", text)
            if re.search(r"[;|]", text) or "," not in text
            else tight.split()
        )
    return [_words(group) for group in groups if group.strip()]
