"""Instances as vectors, for DE and Optuna, which search a box of numbers.

An encoding fixes the numbers of sites and kinds. Its `genes` are the box, and `decode` makes an
instance of any vector in it. Each restart of an optimiser draws an encoding afresh.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice, repeat
from random import Random

from mechanisms.instance import Cluster, Instance, Kind
from mechanisms.points import Position, position_of
from searches.nearness import float_axes
from searches.region import Region
from searches.starts import pick, resized

_RAW_AGENTS = 12
_MOST_AXES = 8


@dataclass(frozen=True)
class Gene:
    """The range of one entry of a vector."""

    low: float
    high: float
    integer: bool


@dataclass(frozen=True)
class Compact:
    """The sites, then where each kind's agents pass from site to site, then where the districts
    pass from kind to kind.

    On the line, the first and last sites are the frame's ends unless the frame matters. The types
    and the marks' coordinates come last. Counts may overshoot their range, which makes empty and
    full clusters likely, as they are in worst cases.
    """

    region: Region
    sites: int
    kinds: int
    frame: tuple[float, float]
    lineup: tuple[tuple[int, int], ...]  # (copies, size), in the order that kinds take districts

    @cached_property
    def size(self) -> int:
        return self.region.classes[-1][1]

    @cached_property
    def free_sites(self) -> int:
        setting = self.region.setting
        if setting.simple and not self.region.frame:
            return self.sites - 2
        return self.sites * _axes(self.region)

    @cached_property
    def genes(self) -> list[Gene]:
        slack, districts = max(1, self.size // 4), len(self.region.sizes)
        return (
            [Gene(0, 1, False)] * self.free_sites
            + [Gene(-slack, self.size + slack, True)] * (self.kinds * (self.sites - 1))
            + [Gene(0, districts, True)] * (self.kinds - 1)
            + _type_genes(self.region, self.kinds * self.sites)
            + _mark_genes(self.region)
        )

    def decode(self, vector: Sequence[float]) -> Instance:
        free, size = self.free_sites, self.size
        vector, marks = _marks(self.region, self.frame, vector)
        vector, labels = _types(self.region, self.kinds * self.sites, vector)
        # A grid lets an optimiser hit halves, thirds and ties exactly.
        grid = 720 if self.region.setting.simple else 256
        shares = [round(share * grid) / grid for share in vector[:free]]
        sites = _positions(
            self.region, self.frame, (0, *shares, 1) if free < self.sites else shares
        )
        if not self.region.order:
            sites.sort()
        patterns = []
        for kind in range(self.kinds):
            start = free + kind * (self.sites - 1)
            clusters, placed = [], 0
            for x, cut in zip(sites, [*sorted(vector[start : start + self.sites - 1]), size]):
                upto = 0 if cut < 0 else size if cut > size else int(cut)
                clusters.append(Cluster(x, upto - placed, next(labels)))
                placed = upto
            patterns.append(tuple(clusters))
        cuts = [*sorted(vector[free + self.kinds * (self.sites - 1) :]), len(self.region.sizes)]
        kinds: list[Kind] = []
        dealt = kind = 0
        for copies, district_size in self.lineup:
            end = dealt + copies
            while dealt < end:
                upto = min(end, int(cuts[kind]))
                if upto > dealt:
                    kinds.append(Kind(upto - dealt, resized(patterns[kind], district_size)))
                    dealt = upto
                if dealt < end:
                    kind += 1
        return self.region.admit(marks.with_kinds(kinds))


@dataclass(frozen=True)
class Raw:
    """One coordinate for each agent. They overshoot the frame, so agents gather at its ends."""

    region: Region
    frame: tuple[float, float]

    @cached_property
    def genes(self) -> list[Gene]:
        coordinates = self.region.agents * _axes(self.region)
        types = _type_genes(self.region, self.region.agents)
        return [Gene(-0.5, 1.5, False)] * coordinates + types + _mark_genes(self.region)

    def decode(self, vector: Sequence[float]) -> Instance:
        vector, marks = _marks(self.region, self.frame, vector)
        vector, labels = _types(self.region, self.region.agents, vector)
        sites = _positions(self.region, self.frame, [min(1, max(0, x)) for x in vector])
        agents = (Cluster(x, 1, label) for x, label in zip(sites, labels))
        kinds = [Kind(1, tuple(islice(agents, size))) for size in self.region.sizes]
        return self.region.admit(marks.with_kinds(kinds))


def _axes(region: Region) -> int:
    """Only so many coordinates of a position have genes, since hundreds defeat an optimiser."""
    return min(region.setting.geometry.dimension, _MOST_AXES)


def _positions(
    region: Region, frame: tuple[float, float], shares: Sequence[float]
) -> list[Position]:
    (low, high), step = frame, _axes(region)
    numbers = [low + (high - low) * share for share in shares]
    if step == 1:
        return list(numbers)
    rest = [low] * (region.setting.geometry.dimension - step)
    return [position_of(numbers[i : i + step] + rest) for i in range(0, len(numbers), step)]


def _type_genes(region: Region, clusters: int) -> list[Gene]:
    """For each cluster, the number of its type."""
    last = len(region.setting.types.labels) - 1
    return [Gene(0, last, True)] * clusters if last else []


def _types(
    region: Region, clusters: int, vector: Sequence[float]
) -> tuple[Sequence[float], Iterator[str]]:
    """A vector without marks, cut into what comes before the types and each cluster's type."""
    labels = region.setting.types.labels
    if len(labels) == 1:
        return vector, repeat(labels[0])
    return vector[:-clusters], (labels[round(number)] for number in vector[-clusters:])


def _mark_counts(region: Region) -> tuple[int, int]:
    """How many candidates and predicted facilities the vector places."""
    setting = region.setting
    candidates = min(setting.candidates or 0, setting.count + 3)
    return candidates, setting.count * (setting.prediction is not None)


def _mark_genes(region: Region) -> list[Gene]:
    return [Gene(-0.5, 1.5, False)] * sum(_mark_counts(region)) * _axes(region)


def _marks(
    region: Region, frame: tuple[float, float], vector: Sequence[float]
) -> tuple[Sequence[float], Instance]:
    """The vector without the marks' coordinates, and an instance of the marks alone."""
    if region.setting.simple:
        return vector, Instance(())
    cut = len(vector) - len(_mark_genes(region))
    sites = tuple(_positions(region, frame, [round(x * 256) / 256 for x in vector[cut:]]))
    candidates = _mark_counts(region)[0]
    return vector[:cut], Instance((), sites[:candidates], sites[candidates:])


Encoding = Compact | Raw


def random_encoding(rng: Random, region: Region) -> Encoding:
    frame = region.random_frame(rng) if region.frame else region.home
    if region.agents <= min(_RAW_AGENTS, region.most_sites) and rng.random() < (
        0.6 if region.order or region.ties else 0.2
    ):
        return Raw(region, frame)
    kinds = min(len(region.sizes), pick(rng, (2, 2, 2, 2, 2, 3)))
    lineup = tuple(rng.sample(region.classes, len(region.classes)))
    sites = pick(rng, (2, 2, 3, 3, 3, 4)) + region.setting.count - 1 + bool(region.setting.types)
    return Compact(region, sites, kinds, frame, lineup)


def encode(instance: Instance, region: Region) -> tuple[Compact, list[float]] | None:
    """An encoding that fits `instance` with its vector, unless it has too many sites or kinds."""
    sites, kinds = float_axes(instance)[0], instance.kinds
    if not 2 <= len(sites) <= 6 or len(kinds) > 5 or not region.setting.simple:
        return None
    lineup = tuple((kind.copies, kind.size) for kind in kinds)
    encoding = Compact(region, len(sites), len(kinds), (sites[0], sites[-1]), lineup)
    shares = [(x - sites[0]) / (sites[-1] - sites[0]) for x in sites]
    vector = shares if region.frame else shares[1:-1]
    for kind in kinds:
        full = resized(kind.clusters, encoding.size)
        vector += [sum(c.count for c in full if c.position <= site) for site in sites[:-1]]
    return encoding, [*vector, *accumulate(kind.copies for kind in kinds[:-1])]


def next_encoding(
    rng: Random, region: Region, elite: Sequence[Instance]
) -> tuple[Encoding, list[float] | None]:
    """Half the time, one that continues from a good instance; otherwise a fresh one."""
    if elite and rng.random() < 0.5:
        known = encode(elite[int(rng.random() ** 3 * len(elite))], region)
        if known:
            return known
    return random_encoding(rng, region), None
