"""Random instances for a climb to start from, and the random choices that moves share.

Worst cases mostly have few sites, few kinds of district, and counts such as one, half or nearly
all. Starts are drawn to favour those, and now and then have every agent at a position of its own.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from random import Random
from typing import TypeVar

from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Cluster, District, Instance, Kind, district_of, instance_of, size_of
from mechanisms.points import Position, position_of, rough
from searches.region import Draft, Region

T = TypeVar("T")

RAW_LIMIT = 40  # agents; beyond this, coordinates taken one by one are too many to search


def pick(rng: Random, options: Sequence[T]) -> T:
    """`Random.choice`, at a third of the cost."""
    return options[int(rng.random() * len(options))]


def some(rng: Random, total: int) -> int:
    """A number from 1 to `total`: often one, nearly all or about half, and otherwise any."""
    chance = rng.random()
    if chance < 0.2:
        return 1
    if chance < 0.3:
        return max(1, total - 1)
    if chance < 0.45:
        return min(total, max(1, total // 2 + (rng.random() < 0.5)))
    return 1 + int(rng.random() * total)


def split(rng: Random, total: int, parts: int) -> list[int]:
    """`parts` numbers that sum to `total`. They are positive as far as `total` allows."""
    counts = []
    for later in range(parts - 1, 0, -1):
        counts.append(some(rng, total - later) if total > later else min(total, 1))
        total -= counts[-1]
    counts.append(total)
    turn = int(rng.random() * parts)
    return counts[turn:] + counts[:turn]


def resized(district: District, size: int) -> District:
    """The same shares of agents at the same sites, in a district of another size."""
    old = size_of(district)
    if old == size:
        return district
    clusters, seen, placed = [], 0, 0
    for cluster in district:
        seen += cluster.count
        upto = round(seen * size / old)
        clusters.append(cluster.holding(upto - placed))
        placed = upto
    return tuple(clusters)


def random_district(rng: Random, sites: Sequence[Position], size: int, clusters: int) -> District:
    chosen = rng.sample(sites, min(clusters, len(sites)))
    return district_of(zip(chosen, split(rng, size, len(chosen))))


def in_some_axes(rng: Random, geometry: Geometry, low: float) -> Callable[[list[float]], Position]:
    """What makes a start's positions. Of many coordinates, it often keeps only the first few."""
    choices = [*geometry.subspaces[2:], geometry]
    kept = (pick(rng, choices) if len(choices) > 1 else geometry).dimension
    return lambda numbers: position_of(numbers[:kept] + [low] * (len(numbers) - kept))


def random_instance(rng: Random, region: Region) -> Instance:
    low, high = region.random_frame(rng) if region.frame else region.home
    chance = rng.random()
    if chance < 0.06 and region.agents <= min(RAW_LIMIT, region.most_sites):
        return scattered(rng, region, low, high)
    if not region.setting.simple or region.beyond_distances:
        return _among_landmarks(rng, region, low, high)
    inner = [pick(rng, (0.5, 0.25, 0.75, rng.randint(1, 63) / 64)) for _ in range(3)]
    shares = [0.0, 1.0, *inner[: pick(rng, (0, 0, 0, 1, 1, 1, 2, 3))]]
    sites = [low + (high - low) * share for share in shares]
    largest = region.classes[-1][1]
    if chance < 0.22:  # all districts alike, which sets step 2 aside
        patterns = [random_district(rng, sites, largest, pick(rng, (2, 2, 3, 4)))]
    elif chance < 0.78:  # the lemmas' shape: one kind of district, and the rest each at one point
        patterns = [
            random_district(rng, sites, largest, pick(rng, (1, 2, 2, 2, 3, 3, 4))),
            (Cluster(pick(rng, [*sites, (low + high) / 2]), largest),),
        ]
    else:
        patterns = [
            random_district(rng, sites, largest, pick(rng, (1, 2, 2, 3)))
            for _ in range(pick(rng, (1, 2, 2, 3)))
        ]
    return region.admit(_deal(rng, region, patterns))


def scattered(rng: Random, region: Region, low: float, high: float, clusters: int = 0) -> Instance:
    """Every agent at a random position, or about that many `clusters` in each district."""
    dimension, kinds = region.setting.geometry.dimension, []
    if clusters and region.most_sites < RAW_LIMIT:
        clusters = 2 if len(region.sizes) > 1 else max(3, min(clusters, region.most_sites))

    point = in_some_axes(rng, region.setting.geometry, low)

    def anywhere() -> Position:
        return point([low + (high - low) * rng.randint(0, 4096) / 4096 for _ in range(dimension)])

    for copies, size in region.classes:
        for share in split(rng, copies, min(copies, clusters or copies)):
            counts = split(rng, size, min(size, clusters)) if clusters else [1] * size
            kinds.append((share, [(anywhere(), n) for n in counts]))
    spots = [] if region.setting.simple else [anywhere() for _ in range(8)]
    draft = with_random_types(rng, region, instance_of(kinds))
    return region.admit(with_random_marks(rng, region, draft, spots))


def with_random_types(rng: Random, region: Region, draft: Draft) -> Draft:
    """Give the agents types, mostly of a few. Some clusters are split between two."""
    if not region.setting.types:
        return draft
    labels = region.setting.types.labels
    few = rng.sample(labels, min(len(labels), pick(rng, (1, 2, 2, 2, 3, 3, 3, len(labels)))))

    def typed(district: District) -> Iterator[Cluster]:
        for cluster in district:
            parts = 2 if cluster.count > 1 and rng.random() < 0.25 else 1
            for count in split(rng, cluster.count, parts):
                yield Cluster(cluster.position, count, pick(rng, few))

    return draft.with_kinds(Kind(copies, tuple(typed(d))) for copies, d in draft.kinds)


def with_random_marks(
    rng: Random, region: Region, draft: Draft, spots: Sequence[Position]
) -> Draft:
    """Add the marks that the search places, on some of the `spots`."""
    setting = region.setting
    if setting.candidates:
        most = min(setting.candidates, len(spots))
        count = min(
            most, pick(rng, (setting.count + 1, setting.count + 1, setting.count + 2, most))
        )
        draft = draft.with_candidates(rng.sample(spots, count))
    if setting.prediction is not None:
        draft = draft.with_prediction([pick(rng, spots) for _ in range(setting.count)])
    return draft


def _among_landmarks(rng: Random, region: Region, low: float, high: float) -> Instance:
    """A few sites on a coarse grid or at each other's landmarks, one perhaps close to another."""
    setting, geometry = region.setting, region.setting.geometry
    steps = pick(rng, (2, 2, 4, 4, 8, 64)) * (2 if geometry.span else 1)
    sites: list[Position] = [rough(x) for x in setting.candidates_at + setting.prediction_at]
    sites = rng.sample(sites, min(len(sites), setting.count + 1))
    wanted = len(sites) + setting.count + pick(rng, (1, 1, 1, 2, 2, 3)) + bool(setting.candidates)
    wanted += geometry.dimension > 1 and rng.random() < 0.6
    point = in_some_axes(rng, geometry, low)
    for _ in range(4 * wanted):
        chance = rng.random()
        if len(sites) < 2 or chance < 0.45:
            shares = [rng.randint(0, steps) / steps for _ in range(geometry.dimension)]
            site = point([low + (high - low) * share for share in shares])
        elif chance < 0.85:
            site = pick(rng, geometry.landmarks(*rng.sample(sites, 2)))
        else:
            a, b = rng.sample(sites, 2)
            site = a + (b - a) * pick(rng, (1, -1)) * pick(rng, (2.0**-4, 2.0**-20))
        if len(sites) < wanted and (site := geometry.wrap(site)) not in sites:
            sites.append(site)
    spots = sites
    if setting.has_candidates and rng.random() < 0.6:
        spots = sites[: setting.count + pick(rng, (1, 1, 2))]
        sites = _around(rng, geometry, sorted(spots))
    largest, several = region.classes[-1][1], len(region.sizes) > 1
    most = max(2, len(sites) - (setting.has_candidates and rng.random() < 0.7))
    patterns = [random_district(rng, sites, largest, pick(rng, (1, 2, 2, 3)) if several else most)]
    for _ in range(several * pick(rng, (0, 1, 1, 1, 2))):
        patterns.append(random_district(rng, sites, largest, pick(rng, (1, 1, 2))))
    if several and len(sites) > 1 and rng.random() < 0.25:  # whole districts, which tests step 2
        patterns = [(Cluster(site, largest),) for site in rng.sample(sites, 2)]
    if setting.prediction is not None and spots is sites:
        spots = sites + [site + geometry.step(rng) * 4 * (high - low) for site in sites[:2]]
    draft = with_random_types(rng, region, _deal(rng, region, patterns))
    return region.admit(with_random_marks(rng, region, draft, spots))


def _around(rng: Random, geometry: Geometry, candidates: list[Position]) -> list[Position]:
    """Some candidates, and points on or beside the ties between them."""
    ties = [
        a + geometry.offset(a, b) * (0.5 + 2.0**-20 * pick(rng, (0, 0, 1, -1)))
        for a, b in pairwise(candidates)
    ]
    beyond = [pick(rng, geometry.landmarks(pick(rng, candidates), tie)) for tie in ties[:1]]
    return [
        *rng.sample(candidates, max(1, len(candidates) - 1)),
        *ties,
        *beyond * (rng.random() < 0.4),
    ]


def _deal(rng: Random, region: Region, patterns: list[District]) -> Draft:
    """Share the districts out among the patterns."""
    left = split(rng, len(region.sizes), len(patterns))
    classes = list(region.classes)
    if len(classes) > 1:
        classes = pick(rng, (classes, classes[::-1], rng.sample(classes, len(classes))))
    kinds = []
    for copies, size in classes:
        for i, pattern in enumerate(patterns):
            taken = min(copies, left[i])
            if taken:
                kinds.append(Kind(taken, resized(pattern, size)))
                copies -= taken
                left[i] -= taken
    if region.order:
        rng.shuffle(kinds)
    return Instance(tuple(kinds))
