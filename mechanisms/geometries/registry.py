"""The geometries by the names that `--space`, `--dimension` and `--norm` give them."""

import re
from collections.abc import Mapping

from mechanisms.errors import InputError, unknown
from mechanisms.geometries.circle import Circle
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import Line
from mechanisms.geometries.metric import Metric
from mechanisms.geometries.normed import NORMS
from mechanisms.geometries.plane import Plane
from mechanisms.geometries.space import Space, normed_space

GEOMETRIES: dict[str, type[Geometry]] = {
    kind.name: kind for kind in (Line, Plane, Space, Circle, Metric)
}
MAX_DIMENSION = 100
_NORM_NAMES = {"euclidean": "2", "manhattan": "1", "max": "inf", "∞": "inf", "infinity": "inf"}


def geometry_of(keywords: Mapping[str, object]) -> Geometry:
    """The geometry that the keywords of a public function ask for."""
    return geometry_named(*map(keywords.get, ("space", "norm", "dimension")))


def geometry_named(space: object, norm: object = None, dimension: object = None) -> Geometry:
    """A space such as "5d" is another way to give the dimension."""
    name = None if space is None else str(space).strip().lower()
    if name and (counted := re.fullmatch(r"(\d+)d", name)):
        named = _of_dimension(counted[1], norm)
    elif name is None:
        named = _of_dimension(dimension, norm) if dimension is not None else _plain("line", norm)
    else:
        named = _plain(name, norm)
    if dimension is not None and named != _of_dimension(dimension, norm):
        raise InputError(f"--space {name:.40} is not --dimension {dimension}; give one of the two")
    return named


def _plain(name: str, norm: object) -> Geometry:
    if name not in GEOMETRIES:
        raise unknown("space", name, GEOMETRIES)
    if norm is None:
        return GEOMETRIES[name]()
    if name != Plane.name:
        raise InputError(
            f"--norm is for --space plane or a --dimension; the {name} has only one distance"
        )
    return Plane(_norm_named(norm))


def _of_dimension(given: object, norm: object) -> Geometry:
    text = str(given).strip().removesuffix(".0")
    if not re.fullmatch(r"[0-9]{1,9}", text) or not 1 <= (dimension := int(text)) <= MAX_DIMENSION:
        raise InputError(
            f"the dimension is a whole number from 1 to {MAX_DIMENSION}, not {given!s:.40}"
        )
    name = "2" if norm is None else _norm_named(norm)
    return normed_space(name, dimension)


def _norm_named(norm: object) -> str:
    text = str(norm).strip().lower().removeprefix("l").removesuffix(".0")
    if (text := _NORM_NAMES.get(text, text)) not in NORMS:
        raise InputError(f"--norm is 2, 1 or inf, not {norm!s:.40}")
    return text
