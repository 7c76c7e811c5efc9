"""A sweep's axis of spaces: which they are, their names, and how witnesses pass between them."""

from collections.abc import Callable, Mapping

from adversary.problem.values import parse_values
from mechanisms.errors import InputError
from mechanisms.geometries.circle import Circle
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.registry import GEOMETRIES, geometry_of
from mechanisms.geometries.space import Space
from mechanisms.instance import MARKS, Instance, relocate
from mechanisms.points import extent
from searches.poorer import lifted
from searches.region import Region

SPACE_KEYS = ("space", "dimension", "norm")

_Embedding = Callable[[Region, Instance], Instance]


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


def can_carry(source: Geometry, target: Geometry) -> bool:
    return _embedding(source, target) is not None


def carry(instance: Instance, source: Geometry, region: Region) -> Instance:
    """An exact instance of `source` as one of the region's geometry, if `can_carry` says so."""
    embed = _embedding(source, region.setting.geometry)
    assert embed
    return embed(region, instance)


def _embedding(source: Geometry, target: Geometry) -> _Embedding | None:
    """Each keeps the ratios of all distances, unless the norms differ."""
    if space_name(source) == space_name(target):
        return lambda _, instance: instance
    if dimension_of(source) and dimension_of(target) and source.dimension < target.dimension:
        return lifted
    return _on_an_arc if source == LINE and isinstance(target, Circle) else None


def _on_an_arc(_: Region, instance: Instance) -> Instance:
    """On a quarter of the circle, where no way round is shorter."""
    low, length = extent(instance.positions)
    return relocate(instance, lambda x: (x - low) / (4 * length or 1))
