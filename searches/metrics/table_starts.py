"""Random layouts for a climb among tables to start from."""

from collections.abc import Callable
from random import Random

import numpy as np

from mechanisms.instance import Cluster, District, Instance, Kind
from searches.metrics.layouts import Layout, Lengths, mended
from searches.region import Region
from searches.starts import pick, split


def most_occupied(region: Region) -> int:
    """How many sites the agents of a climb may have."""
    return min(region.agents, max(3, region.most_sites), max(12, region.setting.candidates or 0))


def _drawn(rng: Random, options: tuple[float, ...], *shape: int) -> Lengths:
    return np.array(rng.choices(options, k=int(np.prod(shape))), dtype=float).reshape(shape)


def _on_a_line(rng: Random, size: int, candidates: int) -> Lengths:
    places = pick(rng, ((0, 1, 2), (0, 1, 2, 3, 4), tuple(range(12)), (0, 1, 2, 3, 64, 65)))
    x = _drawn(rng, places, size, pick(rng, (1, 1, 1, 2)))
    return np.asarray(abs(x[:, None] - x).sum(axis=2))


def _in_small_numbers(rng: Random, size: int, candidates: int) -> Lengths:
    """Often only between agents and candidates, with the rest as far apart as that allows."""
    lengths = pick(rng, ((1, 2), (1, 3), (1, 2, 3), (0, 1, 1, 2, 2, 3, 3, 4), tuple(range(3, 12))))
    table = np.triu(_drawn(rng, lengths, size, size), 1)
    if 0 < candidates < size and rng.random() < 0.7:
        table[:candidates, :candidates] = table[candidates:, candidates:] = 2 * max(lengths)
    return np.triu(table, 1) + np.triu(table, 1).T


def _on_a_tree(rng: Random, size: int, candidates: int) -> Lengths:
    """Mostly a star, or a few stars that are joined."""
    table, order = np.zeros((size, size)), rng.sample(range(size), size)
    hubs, lengths = pick(rng, (1, 1, 2, size)), pick(rng, ((1,), (0, 1, 1), (0, 1, 1, 2, 3)))
    for i, site in enumerate(order[1:], 1):
        row = table[order[rng.randrange(min(i, hubs))], order[:i]] + pick(rng, lengths)
        table[site, order[:i]] = table[order[:i], site] = row
    return table


def _at_two_scales(rng: Random, size: int, candidates: int) -> Lengths:
    """Most sites crowd on one place. At the fine scale, each agent is beside one candidate."""
    places = pick(rng, (3, 3, 4))
    coarse = mended(pick(rng, (_on_a_line, _in_small_numbers))(rng, places, 0))
    if places == 3 and rng.random() < 0.6:
        x = np.array([0, 2, pick(rng, (1, 1, 2 * rng.random(), -1))])
        coarse = abs(x[:, None] - x)
    crowd = [1, *(rng.randrange(places) * (rng.random() < 0.15) for _ in range(candidates - 1))]
    crowd += [pick(rng, (0, 0, 0, 2, rng.randrange(places))) for _ in range(size - len(crowd))]
    fine = np.arange(size) % (candidates or size)
    return np.asarray(coarse[crowd][:, crowd] + (fine[:, None] != fine) / 64)


SHAPES: dict[str, Callable[[Random, int, int], Lengths]] = {
    "line": _on_a_line,
    "small numbers": _in_small_numbers,
    "tree": _on_a_tree,
    "two scales": _at_two_scales,
}


def shaken(rng: Random, table: Lengths, by: float) -> Lengths:
    """Without ties: each distance grows by between `by` and twice that."""
    growth = np.triu(1 + np.array([rng.random() for _ in table.flat]).reshape(table.shape), 1)
    return np.asarray(table + by * (growth + growth.T))


def random_layout(rng: Random, region: Region, shape: str, unit: float) -> Layout:
    setting = region.setting
    count = setting.candidates or 0
    distinct = min(count, setting.count + pick(rng, (1, 2, 3, count, count)))
    candidates = [*range(distinct), *(rng.randrange(distinct) for _ in range(count - distinct))]
    rng.shuffle(candidates)
    wanted = pick(rng, (2, 3, 4, distinct, distinct + 1, 6)) + (0 if count else setting.count)
    size = distinct + max(1, min(most_occupied(region), wanted))
    sites = list(range(0 if rng.random() < 0.15 else distinct, size))
    table = SHAPES[shape](rng, size, distinct)
    if rng.random() < 0.65:
        table = shaken(rng, mended(table), pick(rng, (2**-10, 2**-10, 2**-3)))
    return Layout(_random_agents(rng, region, sites), tuple(candidates), mended(table * unit))


def _random_agents(rng: Random, region: Region, sites: list[int]) -> Instance:
    labels, several = region.setting.types.labels or ("",), len(region.sizes) > 1
    labels = tuple(rng.sample(labels, min(len(labels), pick(rng, (1, 2, 2, 3, 3, len(labels))))))

    def shares(total: int, parts: int) -> list[int]:
        if rng.random() < 0.35:
            return [(total + i) // parts for i in range(parts)]
        return split(rng, total, parts)

    def district(size: int) -> District:
        parts = min(size, len(sites), pick(rng, (1, 2, 2, 3, 4)) if several else size)
        pairs = zip(rng.sample(sites, parts), shares(size, parts))
        return tuple(Cluster(site, n, pick(rng, labels)) for site, n in pairs)

    kinds = [
        Kind(n, district(size))
        for copies, size in region.classes
        for n in shares(copies, min(copies, pick(rng, (1, 2, 2, 3, 3, 4))))
    ]
    rng.shuffle(kinds)
    return Instance(tuple(kinds))
