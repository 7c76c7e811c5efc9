"""Random instances to walk from: a few crowds, sites all over a lattice, a ring or a simplex."""

import cmath
import math
from collections.abc import Callable
from random import Random

from mechanisms.instance import District, Instance, Kind, district_of
from mechanisms.points import Position, position_of
from searches.crowds.walker import HAIR
from searches.region import Region
from searches.starts import in_some_axes, pick, split, with_random_types

_MOST_CANDIDATES = 12  # at a start. A climb can add more


def on_lattice(rng: Random, region: Region, few: bool) -> Instance:
    """With `few`, the sites gather in three or four crowds."""
    setting, geometry = region.setting, region.setting.geometry
    low, high = region.random_frame(rng) if region.frame else region.home
    steps = pick(rng, (2, 4, 4, 8) if few else (8, 16, 32))
    steps *= pick(rng, (2, 3)) if geometry.span else 1

    placed = in_some_axes(rng, geometry, 0.0)

    def point(most: int, size: float) -> Position:
        return placed([rng.randint(0, most) * size for _ in range(geometry.dimension)])

    crowds = setting.count + pick(rng, (2, 2, 3)) if few else 24
    coarse = [point(steps, (high - low) / steps) + low for _ in range(crowds)]

    def site() -> Position:
        return pick(rng, coarse) + point(6, (high - low) * HAIR)

    clusters = (
        pick(rng, (1, 2, 3)) + setting.count
        if few
        else pick(rng, (1, 2, 3, 5, 10)) + setting.count + 1
    )
    spare = (
        pick(rng, (1, 2, 3, _MOST_CANDIDATES))
        if few
        else pick(rng, (2, 3, _MOST_CANDIDATES, _MOST_CANDIDATES))
    )

    def district(size: int, sites: int) -> District:
        return district_of((site(), n) for n in split(rng, size, sites))

    return _drawn(rng, region, district, clusters, lambda n: [site() for _ in range(n)], spare)


def in_a_ring(rng: Random, region: Region) -> Instance:
    """In the plane: candidates on a circle, and agents within it.

    All the candidates' bisectors meet at the centre, so the agents hold rankings that no line
    allows, and their majorities often form a cycle.
    """
    low, high = region.random_frame(rng) if region.frame else region.home
    radius = (high - low) / 2

    def at(distance: float, turn: float) -> Position:
        z = cmath.rect(distance, math.tau * turn)
        return position_of((z.real, z.imag)) + low + radius

    def district(size: int, sites: int) -> District:
        share, left = divmod(size, sites)
        places = [at(radius * rng.uniform(0.3, 1), turn) for turn in _around(rng, sites)]
        return district_of((x, share + (i < left)) for i, x in enumerate(places))

    def marks(count: int) -> list[Position]:
        return [at(radius, turn) for turn in _around(rng, count)]

    clusters, spare = pick(rng, (3, 3, 4, 5)), pick(rng, (2, 3, _MOST_CANDIDATES))
    return _drawn(rng, region, district, clusters, marks, spare)


def on_a_simplex(rng: Random, region: Region) -> Instance:
    """The ring of three or more dimensions: each candidate on an axis of its own.

    Agents between them can hold any rankings at all, as far as there are axes enough.
    """
    low, high = region.random_frame(rng) if region.frame else region.home
    dimension, candidates = region.setting.geometry.dimension, region.setting.candidates or 0
    count = min(candidates, region.setting.count + pick(rng, (2, 3, _MOST_CANDIDATES)))
    used = min(dimension, count)

    def at(shares: list[float]) -> Position:
        return position_of([low + (high - low) * a for a in shares] + [low] * (dimension - used))

    def between() -> Position:
        return at([rng.random() * min(1, 3 / used) for _ in range(used)])

    def district(size: int, sites: int) -> District:
        share, left = divmod(size, sites)
        return district_of((between(), share + (i < left)) for i in range(sites))

    def marks(wanted: int) -> list[Position]:
        ends = [[(i == j) + rng.random() / 64 for j in range(used)] for i in range(used + 1)]
        return [*map(at, ends), *(between() for _ in range(wanted))][:wanted]

    spare = count - region.setting.count
    return _drawn(rng, region, district, pick(rng, (3, 3, 4, 5, 7)), marks, spare)


def _around(rng: Random, count: int) -> list[float]:
    """Shares of a turn, one in each of `count` equal sectors."""
    first = rng.random()
    return [first + (i + rng.random()) / count for i in range(count)]


def _drawn(
    rng: Random,
    region: Region,
    district: Callable[[int, int], District],
    clusters: int,
    marks: Callable[[int], list[Position]],
    spare: int,
) -> Instance:
    """Districts of about so many `clusters`, and up to `spare` more candidates than facilities."""
    setting = region.setting
    clusters = min(clusters, region.most_sites)
    if len(region.sizes) > 1:
        clusters = clusters // 2 + 1
    kinds: list[Kind] = []
    for copies, size in region.classes:
        for share in split(rng, copies, min(copies, pick(rng, (2, 3)))):
            kinds.append(Kind(share, district(size, min(size, clusters))))
    candidates = min(setting.candidates or 0, setting.count + spare)
    draft = with_random_types(rng, region, Instance(tuple(kinds)))
    draft = draft.with_candidates(marks(candidates))
    predicted = setting.count * (setting.prediction is not None)
    return region.admit(draft.with_prediction(marks(predicted)))
