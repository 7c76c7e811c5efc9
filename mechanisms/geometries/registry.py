"""The geometries by the names that `--space` and `--norm` give them."""

from mechanisms.errors import InputError, unknown
from mechanisms.geometries.circle import Circle
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import Line
from mechanisms.geometries.plane import NORMS, Plane

GEOMETRIES: dict[str, type[Geometry]] = {kind.name: kind for kind in (Line, Plane, Circle)}
_NORM_NAMES = {"euclidean": "2", "manhattan": "1", "max": "inf", "∞": "inf", "infinity": "inf"}


def geometry_named(space: object, norm: object = None) -> Geometry:
    name = "line" if space is None else str(space).strip().lower()
    if name not in GEOMETRIES:
        raise unknown("space", name, GEOMETRIES)
    if norm is None:
        return GEOMETRIES[name]()
    if name != Plane.name:
        raise InputError(f"--norm is for --space plane; the {name} has only one distance")
    text = str(norm).strip().lower().removeprefix("l").removesuffix(".0")
    if (text := _NORM_NAMES.get(text, text)) not in NORMS:
        raise InputError(f"--norm is 2, 1 or inf, not {norm!s:.40}")
    return Plane(text)
