"""From floats to fractions and small integers, and the order in which instances are simpler."""

import math
from fractions import Fraction
from functools import partial

from mechanisms.instance import Instance, axes_of, named_marks, relocate, sites_of
from mechanisms.numbers import simplest_near
from mechanisms.points import Position, coordinates, each, extent
from searches.region import Region

Complexity = tuple[int, int, int, int]


def snap(instance: Instance, region: Region) -> Instance:
    """Each float as the fraction that it evidently stands for, or else as a long decimal."""
    axes, span = axes_of(instance), region.setting.geometry.span
    scale = max(max(-axis[0], axis[-1]) for axis in axes) or 1.0
    grid = Fraction(10) ** (14 - math.floor(math.log10(scale)))
    largest = 10**6 / min(1.0, scale) if len(axes[0]) <= 64 else 0
    # Dyadic floats are kept as they are where rounding them would break their ties.
    finest = 0 if region.setting.simple else 2**40 / scale
    exact = {}
    for x in {x for axis in axes for x in axis}:
        near = simplest_near(x, 4e-15 * scale) if largest else None
        if near is None or near.denominator > largest:
            short = x.as_integer_ratio()[1] <= finest
            near = Fraction(x) if short else round(Fraction(x) * grid) / grid
        near = next((end for end in region.anchors if abs(x - end) <= 1e-14 * abs(end)), near)
        near = min(max(near, region.domain[0]), region.domain[1]) if region.domain else near
        exact[x] = region.setting.geometry.wrap(near) if span else near
    return relocate(instance, partial(each, exact.__getitem__))


def simplest_point(position: Position, radius: Fraction | float) -> Position:
    return each(partial(simplest_near, tolerance=radius), position)


def to_integers(instance: Instance) -> Instance:
    """Shift and scale an exact instance to the smallest integers, starting at 0."""
    sites = sites_of(instance)
    corner = extent(sites)[0]
    gaps = [gap for x in sites for gap in coordinates(x - corner)]
    multiple = math.lcm(*(gap.denominator for gap in gaps))
    unit = Fraction(math.gcd(*(int(gap * multiple) for gap in gaps)) or 1, multiple)
    return relocate(instance, {x: (x - corner) / unit for x in sites}.__getitem__)


def shape(instance: Instance) -> tuple[int, int]:
    """The number of sites, and that of the kinds of district and of mark."""
    return len(set(instance.positions)), len(instance.kinds) + len(named_marks(instance))


def complexity(instance: Instance) -> Complexity:
    """Less is simpler: sites, then kinds of district, then the size of the numbers, then clusters.

    Whole numbers come before fractions, and positive before negative.
    """
    numbers = sorted(x for axis in axes_of(instance) for x in axis)
    unit = math.lcm(*(x.denominator for x in numbers))
    largest = int(max(2 * numbers[-1], 1 - 2 * numbers[0] if numbers[0] < 0 else 0) * unit)
    height = largest if unit == 1 else 1000 * (largest + unit)
    sites, kinds = shape(instance)  # points that share a coordinate are simpler too
    return (
        sites,
        kinds,
        height,
        len(instance.positions) + len(numbers) - sites,
    )
