"""A sweep's axis of spaces: which they are, and what its tables call them."""

from collections.abc import Mapping

from adversary.problem.values import parse_values
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.registry import GEOMETRIES, geometry_of
from mechanisms.geometries.space import Space
from mechanisms.instance import MARKS

SPACE_KEYS = ("space", "dimension", "norm")


def read_geometries(options: Mapping[str, object]) -> list[Geometry]:
    """The spaces of `space` and of `dimension`, the poorest first, each under every norm it has."""
    names, dimensions, norms = (
        [] if options.get(key) is None else parse_values(f"--{key}", options[key])
        for key in SPACE_KEYS
    )
    asked = [{"space": name} for name in names] + [{"dimension": d} for d in dimensions]
    spaces = {geometry_of(keywords): keywords for keywords in asked or [{}]}
    if len({space.dimension for space in spaces}) > 1:
        for key in (key for key in MARKS if options.get(f"{key}_at") is not None):
            raise InputError(
                f"--{key}-at fixes points of one dimension, but these spaces differ in theirs; "
                f"give --{key}, or sweep one dimension at a time"
            )
    # If no space has a norm, each is asked for it all the same, and says why it has none.
    normed = list(filter(norm_of, spaces)) or list(spaces)
    geometries = (
        geometry_of({**spaces[space], "norm": norm})
        for space in sorted(spaces, key=_richness)
        for norm in (norms if norms and space in normed else [None])
    )
    return list(dict.fromkeys(geometries))


def _richness(geometry: Geometry) -> tuple[int, int]:
    return list(GEOMETRIES).index(geometry.name), geometry.dimension


def space_name(geometry: Geometry) -> str:
    """As `--space` takes it."""
    return f"{geometry.dimension}d" if isinstance(geometry, Space) else geometry.name


def norm_of(geometry: Geometry) -> str:
    """It is empty in a space that has only one distance."""
    return str(geometry.keywords.get("norm", ""))


def dimension_of(geometry: Geometry) -> int | None:
    """None for a space that `--dimension` cannot ask for."""
    return geometry.dimension if geometry == LINE or norm_of(geometry) else None
