"""Random profiles to start from, and the moves of a climb among profiles.

Worst profiles have few rankings, and leave the winner just ahead. So besides changing a ranking,
the moves share agents evenly among rankings, which splits a vote or closes a cycle.
"""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple, cast

from mechanisms.instance import Cluster, District, Instance, Kind, relocate
from searches.metrics.profiles import Profile, Ranking, as_position, rankings_in
from searches.region import Region
from searches.starts import pick, some, split


class At(NamedTuple):
    """Where a climb stands."""

    rng: Random
    region: Region
    profile: Profile
    winner: int
    away: Sequence[float]  # each candidate's distance from the optimum


def random_profile(rng: Random, region: Region, even: bool) -> Profile:
    """A few rankings. If `even`, they are rotations of one, with equally many agents each."""
    count, labels = region.setting.candidates or 0, region.setting.types.labels or ("",)
    base = rng.sample(range(count), count)

    def district(size: int) -> District:
        if even:
            turning = rng.sample(base, min(size, pick(rng, (count, count, rng.randint(2, count)))))
            return _rotations(Cluster(as_position(base), size, pick(rng, labels)), turning)
        counts = split(rng, size, rng.randint(1, min(size, count + 1)))
        return tuple(
            Cluster(as_position(rng.sample(base, count)), n, pick(rng, labels)) for n in counts
        )

    kinds = [
        Kind(n, district(size))
        for copies, size in region.blocks
        for n in _evenly(copies, rng.randint(1, min(copies, count)))
    ]
    return Instance(tuple(kinds))


def _evenly(total: int, parts: int) -> list[int]:
    return [(total + parts - 1 - i) // parts for i in range(parts)]


def _rotations(cluster: Cluster, turning: Sequence[int]) -> District:
    """Its agents shared evenly among the rankings in which these candidates take turns."""
    ranking, clusters = cast(Ranking, cluster.position), []
    for turn, count in enumerate(_evenly(cluster.count, len(turning))):
        renamed = dict(zip(turning, [*turning[turn:], *turning[:turn]]))
        clusters.append(
            Cluster(as_position([renamed.get(c, c) for c in ranking]), count, cluster.type)
        )
    return tuple(clusters)


Edit = Callable[[Ranking], Sequence[int]]


def _random_edit(at: At) -> Edit:
    rng, count, chance = at.rng, len(at.away), at.rng.random()
    if chance < 0.15:
        i = rng.randrange(count - 1)
        return lambda r: [*r[:i], r[i + 1], r[i], *r[i + 2 :]]
    if chance < 0.22:
        return lambda r: rng.sample(r, count)
    kept = pick(rng, (0, 1, 1, rng.randrange(count)))
    if chance < 0.45:  # below the first few, nearest to the optimum first, and the winner last
        last = at.winner if rng.random() < 0.8 else -1
        return lambda r: [*r[:kept], *sorted(r[kept:], key=lambda c: (c == last, at.away[c]))]
    optimum = min(range(count), key=at.away.__getitem__)
    moved = pick(rng, (at.winner, optimum, rng.randrange(count), rng.randrange(count)))
    place = pick(rng, (kept, count - 1))

    def with_one_moved(ranking: Ranking) -> list[int]:
        rest = [c for c in ranking if c != moved]
        return [*rest[:place], moved, *rest[place:]]

    return with_one_moved


def _few(rng: Random, total: int) -> int:
    """From 1 to `total`: often all, and otherwise of any order of size."""
    chance = rng.random()
    return (
        total if chance < 0.3 else some(rng, total) if chance < 0.6 else int(total ** rng.random())
    )


def _in_some_districts(
    change: Callable[[At, list[Cluster]], Sequence[Cluster]],
) -> Callable[[At], Profile]:
    """The move that makes this change in some of the districts of one kind."""

    def move(at: At) -> Profile:
        kinds = list(at.profile.kinds)
        copies, district = kinds[i := at.rng.randrange(len(kinds))]
        changed = copies if copies == 1 or at.rng.random() < 0.4 else _few(at.rng, copies)
        parts = [Kind(changed, tuple(change(at, list(district)))), Kind(copies - changed, district)]
        kinds[i : i + 1] = parts[:: pick(at.rng, (1, -1))]
        return Instance(tuple(kinds))

    return move


def _sent(at: At, clusters: list[Cluster], to: Callable[[Cluster], Cluster]) -> list[Cluster]:
    """With some agents of one cluster changed."""
    own = clusters[i := at.rng.randrange(len(clusters))]
    count = _few(at.rng, own.count)
    parts = [to(own).holding(count), own.holding(own.count - count)]
    clusters[i : i + 1] = parts[:: pick(at.rng, (1, -1))]
    return clusters


def _rerank(at: At, clusters: list[Cluster]) -> list[Cluster]:
    edit = _random_edit(at)
    return _sent(at, clusters, lambda c: c.at(as_position(edit(cast(Ranking, c.position)))))


def _join(at: At, clusters: list[Cluster]) -> list[Cluster]:
    other = pick(at.rng, clusters if at.rng.random() < 0.7 else at.profile.clusters)
    return _sent(at, clusters, lambda _: other)


def _retype(at: At, clusters: list[Cluster]) -> list[Cluster]:
    label = pick(at.rng, at.region.setting.types.labels)
    return _sent(at, clusters, lambda cluster: cluster.of_type(label))


def _even_out(at: At, clusters: list[Cluster]) -> list[Cluster]:
    """Some clusters get equal counts, after one other has perhaps given or taken a few."""
    rng, counts = at.rng, [cluster.count for cluster in clusters]
    first, *rest = rng.sample(
        range(len(counts)), pick(rng, (len(counts), rng.randint(1, len(counts))))
    )
    total = sum([counts[i] for i in rest])
    if rest and rng.random() < 0.6:
        given = _few(rng, counts[first]) if rng.random() < 0.5 else -_few(rng, total)
        counts[first], total = counts[first] - given, total + given
    else:
        rest, total = [first, *rest], total + counts[first]
    for i, count in zip(rest, _evenly(total, len(rest))):
        counts[i] = count
    return [cluster.holding(count) for cluster, count in zip(clusters, counts)]


def _take_turns(at: At, clusters: list[Cluster]) -> list[Cluster]:
    """Some candidates take turns in the ranking of one cluster, or of all its agents together."""
    rng = at.rng
    own = clusters[i := rng.randrange(len(clusters))]
    ranking = cast(Ranking, own.position)
    first = pick(rng, (0, 0, 1, rng.randrange(len(ranking))))
    turning = [c for c in ranking[first:] if c != at.winner or rng.random() < 0.2]
    if len(turning := turning[: pick(rng, (len(turning), rng.randint(2, len(ranking))))]) > 1:
        clusters[i : i + 1] = _rotations(own, turning[: own.count])
    return clusters


def _reorder(at: At, clusters: list[Cluster]) -> list[Cluster]:
    moved = clusters.pop(at.rng.randrange(len(clusters)))
    clusters.insert(at.rng.randint(0, len(clusters)), moved)
    return clusters


def _rerank_all(at: At) -> Profile:
    """One edit for all agents, or for all who do not have the winner first."""
    edit, spared = _random_edit(at), at.winner if at.rng.random() < 0.6 else -1
    edited = {r: r if r[0] == spared else edit(r) for r in dict.fromkeys(rankings_in(at.profile))}
    return relocate(at.profile, lambda r: as_position(edited[cast(Ranking, r)]))


def _swap_names(at: At) -> Profile:
    """It changes only how ties break, unless the rule favours a candidate."""
    a, b = at.rng.sample(range(len(at.away)), 2)
    renamed = {a: b, b: a}
    return relocate(
        at.profile, lambda r: as_position([renamed.get(c, c) for c in cast(Ranking, r)])
    )


def _copy_district(at: At) -> Profile:
    def copied(at: At, clusters: list[Cluster]) -> District:
        size = sum([cluster.count for cluster in clusters])
        return pick(at.rng, [kind for kind in at.profile.kinds if kind.size == size]).clusters

    return _in_some_districts(copied)(at)


def moves_for(region: Region) -> list[Callable[[At], Profile]]:
    """Each is listed as often as it is to be picked."""
    weights = {_rerank: 8, _join: 4, _even_out: 2, _take_turns: 1}
    weights |= {_retype: 3 * bool(region.setting.types), _reorder: 1 + region.order}
    moves = [move for change, n in weights.items() for move in [_in_some_districts(change)] * n]
    return (
        moves + [_rerank_all] * 2 + [_swap_names] + [_copy_district] * 3 * (len(region.sizes) > 1)
    )
