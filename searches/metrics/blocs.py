"""A profile in few words, as a lower-bound proof writes one.

Worst profiles leave the winner just ahead of rivals who are level with each other. So a bloc of
agents has one ranking in which some candidates take turns, and districts may take turns likewise.
A move then keeps those candidates level, however many agents there are.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias, cast

from mechanisms.instance import Cluster, District, Instance, Kind
from searches.metrics.profiles import Profile, Ranking, as_position


class Bloc(NamedTuple):
    """Its agents are shared evenly among the rankings in which `turning` swap places in a cycle."""

    size: int
    ranking: Ranking
    turning: frozenset[int] = frozenset()
    type: str = ""


class Ward(NamedTuple):
    """Districts with the same blocs, but that `turning` swap places from district to district."""

    copies: int
    blocs: tuple[Bloc, ...]
    turning: frozenset[int] = frozenset()

    @property
    def size(self) -> int:
        return sum([bloc.size for bloc in self.blocs])


Outline: TypeAlias = tuple[Ward, ...]


def evenly(total: int, parts: int) -> list[int]:
    return [(total + parts - 1 - i) // parts for i in range(parts)]


def _turns(total: int, turning: list[int]) -> Iterator[tuple[int, dict[int, int]]]:
    """How many have each turn, and who stands in for whom in it."""
    for turn, count in enumerate(evenly(total, min(total, len(turning)) or 1)):
        yield count, dict(zip(turning, [*turning[turn:], *turning[:turn]]))


def _renamed(cluster: Cluster, names: dict[int, int]) -> Cluster:
    return cluster.at(as_position([names.get(c, c) for c in cast(Ranking, cluster.position)]))


@lru_cache(maxsize=1024)
def _clusters(bloc: Bloc) -> District:
    first = Cluster(as_position(bloc.ranking), bloc.size, bloc.type)
    turns = _turns(bloc.size, [c for c in bloc.ranking if c in bloc.turning])
    return tuple([_renamed(first, names).holding(count) for count, names in turns])


def profile_from(outline: Outline) -> Profile:
    kinds = []
    for copies, blocs, turning in outline:
        district = tuple([cluster for bloc in blocs for cluster in _clusters(bloc)])
        for count, names in _turns(copies, sorted(turning)):
            kinds.append(
                Kind(count, tuple([_renamed(c, names) for c in district]) if names else district)
            )
    return Instance(tuple(kinds))


def outline_of(profile: Profile) -> Outline:
    """With a bloc for each cluster, and no turns."""

    def bloc(cluster: Cluster) -> Bloc:
        return Bloc(cluster.count, tuple(cast(Ranking, cluster.position)), type=cluster.type)

    return tuple(Ward(copies, tuple(map(bloc, district))) for copies, district in profile.kinds)


def tidied(wards: Iterable[Ward], keep_order: bool) -> Outline:
    """Without empty parts, and with equal ones joined: only neighbours, if order is to be kept."""
    outline: list[Ward] = []
    for copies, blocs, turning in wards:
        kept: list[Bloc] = []
        for bloc in blocs:
            others = range(max(0, len(kept) - 1) if keep_order else 0, len(kept))
            if (i := next((i for i in others if kept[i][1:] == bloc[1:]), None)) is not None:
                kept[i] = Bloc(kept[i].size + bloc.size, *bloc[1:])
            elif bloc.size:
                kept.append(bloc)
        if outline and outline[-1][1:] == (tuple(kept), turning):
            copies += outline.pop().copies
        if copies:
            outline.append(Ward(copies, tuple(kept), turning))
    return tuple(outline)
