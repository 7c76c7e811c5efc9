"""The moves of a climb among tables: some change distances, and the others who stands where.

A move may leave lengths that break the triangle inequality, which shortest paths then mend. So one
that lengthens a distance also lengthens those that would be a shortcut.
"""

from collections.abc import Callable
from random import Random
from typing import NamedTuple, cast

import numpy as np

from mechanisms.instance import Cluster, Instance, Kind
from searches.metrics.layouts import Layout, Lengths, mended
from searches.metrics.table_starts import shaken
from searches.region import Region
from searches.starts import pick, resized, some


class At(NamedTuple):
    """Where a climb stands."""

    rng: Random
    region: Region
    layout: Layout
    aims: list[int]  # the sites of the optimum, and then of the answer

    def any_site(self) -> int:
        return int(self.rng.random() * len(self.layout.table))

    def aim(self) -> int:
        return pick(self.rng, self.aims) if self.rng.random() < 0.5 else self.any_site()


Move = Callable[[At], Layout]


def _with_row(layout: Layout, site: int, row: Lengths) -> Layout:
    table = layout.table.copy()
    table[site] = table[:, site] = row
    table[site, site] = 0
    return layout.at(mended(table))


def _length(at: At, now: float, site: int) -> float:
    """Another length: one that ties with a distance, is just beside one, or is a step away."""
    rng, table, chance = at.rng, at.layout.table, at.rng.random()
    largest = table.max() or 1.0
    if chance < 0.45:
        return max(0.0, now + largest * (rng.random() - 0.5) * 4.0 ** -int(rng.random() * 4))
    if chance < 0.6:
        return now * pick(rng, (0, 1 / 64, 0.5, 0.5, 2, 2, 3))
    other = table[site if rng.random() < 0.6 else at.any_site(), at.any_site()]
    return float(max(0.0, other + largest * pick(rng, (0, 0, 1, -1)) * 2**-10))


def _set_distance(at: At) -> Layout:
    """One site moves toward another or away from it, and its other distances follow as needed."""
    layout, rng = at.layout, at.rng
    site, other = pick(rng, layout.occupied), at.aim()
    site, other = (site, other) if rng.random() < 0.7 else (at.any_site(), site)
    table = layout.table
    length = _length(at, table[site, other], site)
    row = np.clip(table[site], length - table[other], length + table[other])
    if rng.random() < 0.5:  # no other distance shrinks for lack of room
        row = np.maximum(row, abs(length - table[other]))
    row[other] = length
    return _with_row(layout, site, row)


def _placed(at: At, layout: Layout, site: int) -> Layout:
    """With the site on another, on the way between two, or at one distance from several."""
    rng, table, chance = at.rng, layout.table, at.rng.random()
    a, b = at.aim(), at.any_site()
    if chance < 0.2:
        return _with_row(layout, site, table[a] + pick(rng, (0, _length(at, 0, a))))
    share = pick(rng, (0.5, 0.5, 0.5 + 2**-10, 0.5 - 2**-10, rng.random()))
    if chance < 0.4:
        return _with_row(layout, site, share * table[a] + (1 - share) * table[b])
    if chance < 0.55:
        return _with_row(layout, site, share * table[a] + (1 - share) * table[site])
    way = table[a, b]
    row = np.minimum(table[a] + share * way, table[b] + (1 - share) * way)
    if chance > 0.8:
        near = [a, b, *(i for i in range(len(table)) if rng.random() < 0.5)]
        radius = table[near][:, near].max() / 2
        row = np.min([table[i] + radius * (1 + 2**-10 * rng.random()) for i in near], axis=0)
    return _with_row(layout, site, row)


def _place_site(at: At) -> Layout:
    return _placed(at, at.layout, at.any_site())


def _hang_site(at: At) -> Layout:
    """All the distances of one site grow or shrink alike."""
    site, table = at.any_site(), at.layout.table
    step = (table.max() or 1) * pick(at.rng, (1, 1, -1)) * 2.0 ** -at.rng.randrange(6)
    return _with_row(at.layout, site, table[site] + step)


def _swap_distances(at: At) -> Layout:
    """An agent exchanges its distances to two sites, which changes its ranking."""
    layout = at.layout
    site, a, b = pick(at.rng, layout.occupied), at.aim(), at.any_site()
    row = layout.table[site].copy()
    row[[a, b]] = row[[b, a]]
    return _with_row(layout, site, np.maximum(row, abs(layout.table[a] - row[a])))


def _part_sites(at: At) -> Layout:
    """The sites that are nearer to one than to another move away from the rest, or toward them."""
    table, (a, b) = at.layout.table, (at.aim(), at.any_site())
    side = table[a] < table[b]
    step = table.max() * pick(at.rng, (-0.25, 0.25, 1, 16))
    return at.layout.at(mended(table + step * (side[:, None] != side)))


def _stretch(at: At) -> Layout:
    """Agents move apart, and so do candidates, as far as the distances between the two allow."""
    layout = at.layout
    side = np.isin(np.arange(len(layout.table)), layout.candidates)
    if side.all():
        return layout
    table = np.where(side[:, None] != side, layout.table, 2 * layout.table.max())
    np.fill_diagonal(table, 0)
    return layout.at(mended(table))


def _shake(at: At) -> Layout:
    table = at.layout.table
    by = (table.max() or 1) * pick(at.rng, (2**-4, 2**-12, 2**-20))
    return at.layout.at(mended(shaken(at.rng, table, by)))


def _rescale(at: At) -> Layout:
    rng, table = at.rng, at.layout.table
    factor = pick(rng, (0.5, 2, 0.125, 8, 0.75 + rng.random() / 2, 0))
    factor = factor or pick(rng, (1, 1, 2, 10)) / (table[at.aim(), at.any_site()] or 1)
    return at.layout.at(mended(table * factor)) if 1e-9 < table.max() * factor < 1e9 else at.layout


def _few(rng: Random, total: int) -> int:
    chance = rng.random()
    return (
        total if chance < 0.2 else some(rng, total) if chance < 0.5 else int(total ** rng.random())
    )


def _sent(at: At, layout: Layout, to: Callable[[Cluster, Kind], Cluster]) -> Layout:
    """With some agents of one cluster changed, in some of the districts of one kind."""
    rng, kinds = at.rng, list(layout.agents.kinds)
    copies, district = kind = kinds[i := rng.randrange(len(kinds))]
    own = district[j := rng.randrange(len(district))]
    count, changed = _few(rng, own.count), copies if rng.random() < 0.5 else _few(rng, copies)
    parts = (to(own, kind).holding(count), own.holding(own.count - count))[:: pick(rng, (1, -1))]
    new = Kind(changed, district[:j] + parts + district[j + 1 :])
    kinds[i : i + 1] = [new, Kind(copies - changed, district)][:: pick(rng, (1, -1))]
    return layout._replace(agents=Instance(tuple(kinds)))


def _recount(at: At) -> Layout:
    return _sent(at, at.layout, lambda _, kind: pick(at.rng, kind.clusters))


def _send_agents(at: At) -> Layout:
    return _sent(at, at.layout, lambda own, _: own.at(at.aim()))


def _split_off(at: At) -> Layout:
    """Some agents get a site of their own: where they stand, on another site, or elsewhere."""
    new, chance, left = len(at.layout.table), at.rng.random(), []

    def moved(own: Cluster, _: Kind) -> Cluster:
        left.append(cast(int, own.position))
        return own.at(new)

    layout = _sent(at, at.layout, moved)
    layout = layout.with_twin(left[0] if chance < 0.7 else at.aim())
    return _placed(at, layout, new) if 0.3 < chance < 0.7 else layout


def _retype(at: At) -> Layout:
    label = pick(at.rng, at.region.setting.types.labels)
    return _sent(at, at.layout, lambda own, _: own.of_type(label))


def _reorder(at: At) -> Layout:
    """The order of the agents often breaks ties, and so do the numbers of their sites."""
    rng, layout = at.rng, at.layout
    if not at.region.order or rng.random() < 0.2:
        return layout.renumbered(rng.sample(range(len(layout.table)), len(layout.table)))
    kinds = list(layout.agents.kinds)
    copies, district = kinds.pop(i := rng.randrange(len(kinds)))
    clusters = list(district)
    if kinds and rng.random() < 0.4:
        i = rng.randint(0, len(kinds))
    else:
        moved = clusters.pop(rng.randrange(len(clusters)))
        clusters.insert(rng.randint(0, len(clusters)), moved)
    kinds.insert(i, Kind(copies, tuple(clusters)))
    return layout._replace(agents=Instance(tuple(kinds)))


def _copy_district(at: At) -> Layout:
    """Some districts become like another, or have all their agents on one site."""
    rng, kinds = at.rng, list(at.layout.agents.kinds)
    kind, model = kinds[i := rng.randrange(len(kinds))], pick(rng, kinds).clusters
    if rng.random() < 0.3:
        model = (model[0].at(at.aim()),)
    changed = _few(rng, kind.copies)
    parts = [Kind(changed, resized(model, kind.size)), kind._replace(copies=kind.copies - changed)]
    kinds[i : i + 1] = parts[:: pick(rng, (1, -1))]
    return at.layout._replace(agents=Instance(tuple(kinds)))


def _swap_candidates(at: At) -> Layout:
    sites = list(at.layout.candidates)
    a, b = at.rng.sample(range(len(sites)), 2)
    sites[a], sites[b] = sites[b], sites[a]
    return at.layout._replace(candidates=tuple(sites))


def _move_candidate(at: At) -> Layout:
    """One goes to another site, or to a new one."""
    rng, layout, sites = at.rng, at.layout, list(at.layout.candidates)
    j, new = rng.randrange(len(sites)), len(layout.table)
    if rng.random() < 0.35:
        sites[j] = at.any_site()
    else:
        layout, sites[j] = layout.with_twin(sites[j]), new
        layout = _placed(at, layout, new) if rng.random() < 0.7 else layout
    return layout._replace(candidates=tuple(sites))


def split_vote(at: At) -> Layout:
    """A candidate moves beside the optimum, and some agents or districts become nearer to it."""
    rng, layout, kinds = at.rng, at.layout, list(at.layout.agents.kinds)
    size, sites = len(layout.table), list(layout.candidates)
    copies, district = kinds[i := rng.randrange(len(kinds))]
    if len(at.region.sizes) > 1 and rng.random() < 0.7:
        left = [cast(int, cluster.position) for cluster in district]
        moved = tuple([cluster.at(size + 1 + j) for j, cluster in enumerate(district)])
        half = (copies + rng.randrange(2)) // 2
        kinds[i : i + 1] = Kind(copies - half, district), Kind(half, moved)
    else:
        own = district[j := rng.randrange(len(district))]
        left, half = [cast(int, own.position)], (own.count + rng.randrange(2)) // 2
        if rng.random() < 0.4:
            left, half = at.aims[:1], _few(rng, max(1, half))
        parts = own.holding(own.count - half), own.at(size + 1).holding(half)
        kinds[i] = Kind(copies, district[:j] + parts + district[j + 1 :])
    spare = [j for j, site in enumerate(sites) if site not in at.aims or sites.count(site) > 1]
    sites[pick(rng, spare or range(len(sites)))] = size
    order = [*range(size), at.aims[0], *left]
    new, table = np.arange(len(order)) >= size, layout.table.take(order, 0).take(order, 1)
    table += table.max() * 2**-30 * (new[:, None] != new)
    return Layout(Instance(tuple(kinds)), tuple(sites), mended(table))


def _listed(weights: dict[Move, int]) -> list[Move]:
    return [move for move, weight in weights.items() for _ in range(weight)]


def distance_moves(region: Region) -> list[Move]:
    """Each is listed as often as it is to be picked."""
    weights = {_set_distance: 8, _place_site: 5, _hang_site: 1, _swap_distances: 2, _shake: 1}
    weights |= {_part_sites: 1, _stretch: bool(region.setting.candidates)}
    return _listed({**weights, _rescale: 2 * region.frame})


def count_moves(region: Region) -> list[Move]:
    """Those that only pass agents or districts among the places that there are."""
    return _listed({_recount: 4, _copy_district: 3 * (len(region.sizes) > 1)})


def standing_moves(region: Region) -> list[Move]:
    """All that change who stands where."""
    setting, count = region.setting, region.setting.candidates or 0
    weights = {_send_agents: 2, _split_off: 5, _reorder: 1 + region.order}
    weights |= {_swap_candidates: count > 1, _move_candidate: 2 * bool(count)}
    weights |= {split_vote: count > 2}
    return count_moves(region) + _listed({**weights, _retype: 5 * bool(setting.types)})
