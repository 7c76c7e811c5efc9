"""Makes the witness of one space an instance of a richer one."""

from collections.abc import Callable
from functools import partial

from adversary.sweeps.spaces import dimension_of, space_name
from mechanisms.geometries.circle import Circle
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.metric import MAX_POINTS
from mechanisms.instance import Instance, relocate, sites_of
from mechanisms.points import extent
from searches.metrics.embedding import in_a_metric, with_far_candidates
from searches.poorer import lifted
from searches.region import Region

_Embedding = Callable[[Region, Instance], Instance]


def can_carry(source: Geometry, target: Geometry) -> bool:
    return _embedding(source, target) is not None


def carry(instance: Instance, source: Geometry, region: Region) -> Instance | None:
    """An exact instance of `source` as one of the region's geometry, if `can_carry` says so.

    None if it has more points than a table may.
    """
    embed = _embedding(source, region.setting.geometry)
    assert embed
    points = len(sites_of(instance)) + (region.setting.candidates or 0)
    too_many = region.setting.geometry.opaque and points > MAX_POINTS
    return None if too_many else embed(region, instance)


def _embedding(source: Geometry, target: Geometry) -> _Embedding | None:
    """Each keeps the ratios of all distances, unless the norms differ or they are rounded."""
    if target.opaque:
        return partial(_in_a_metric, source)
    if space_name(source) == space_name(target):
        return lambda _, instance: instance
    if dimension_of(source) and dimension_of(target) and source.dimension < target.dimension:
        return lifted
    return _on_an_arc if source == LINE and isinstance(target, Circle) else None


def _in_a_metric(source: Geometry, region: Region, instance: Instance) -> Instance:
    """Elsewhere an instance may have fewer candidates than its setting allows."""
    points = instance if source.opaque else in_a_metric(source, instance)
    return with_far_candidates(points, region.setting.candidates or 0)


def _on_an_arc(_: Region, instance: Instance) -> Instance:
    """On a quarter of the circle, where no way round is shorter."""
    low, length = extent(instance.positions)
    return relocate(instance, lambda x: (x - low) / (4 * length or 1))
