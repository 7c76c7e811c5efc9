"""A profile: every agent's ranking of the candidates, and metrics that give those rankings.

It is held as an `Instance` without candidates, whose positions are rankings. So its agents and
districts are counted as everywhere else.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias, cast

from mechanisms.calling.answers import Lottery
from mechanisms.calling.distances import Ranker
from mechanisms.calling.keywords import takes, wants
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Instance, relocate, with_positions
from mechanisms.points import Number, Point, Position, facilities_of
from mechanisms.two_step import TwoStep

Profile: TypeAlias = Instance
Ranking: TypeAlias = tuple[int, ...]  # the candidates' numbers, nearest first
Choice: TypeAlias = tuple[int, ...]  # the numbers of the candidates that have a facility
Chances: TypeAlias = tuple[tuple[Choice, Number], ...]  # a lottery over those


def asks_for_distances(function: object) -> bool:
    """Whether it names `distance`, or in step 2 `rankings`, which are then the candidates' own."""
    return takes(function, "distance") or (
        isinstance(function, TwoStep) and "rankings" in wants(function.across)
    )


def as_position(ranking: Sequence[int]) -> Position:
    return Point(ranking)


def rankings_in(profile: Profile) -> list[Ranking]:
    """That of each cluster."""
    return cast("list[Ranking]", profile.positions)


def profile_of(geometry: Geometry, instance: Instance) -> Profile:
    ranker = Ranker(geometry)
    return relocate(
        instance.without_marks, lambda x: Point(ranker.rankings([x], instance.candidates)[0])
    )


def chances_of(lottery: Lottery, candidates: Sequence[Position]) -> Chances:
    return tuple([(tuple(map(candidates.index, facilities_of(z))), p) for z, p in lottery if p])


def plainest_instance(profile: Profile, exact: bool = False) -> Instance:
    """An instance with these rankings and no ties. Each cluster has a point, in their order."""
    rankings = rankings_in(profile)
    count = len(rankings[0])
    agents = [plain_agent(count + i, ranking, exact) for i, ranking in enumerate(rankings)]
    return Instance(with_positions(profile, agents).kinds, plain_candidates(count, exact))


@lru_cache(maxsize=8)
def plain_candidates(count: int, exact: bool) -> tuple[Point, ...]:
    """Each is at 2·count from every other."""
    number = Fraction if exact else float
    rows = ([j, *(2 * count * (j != k) for k in range(count))] for j in range(count))
    return tuple(Point(map(number, row)) for row in rows)


@lru_cache(maxsize=4096)
def plain_agent(name: int, ranking: Ranking, exact: bool) -> Point:
    """Its distances to the `plain_candidates` run from their number up to twice that."""
    row = (len(ranking) + ranking.index(j) for j in range(len(ranking)))
    return Point(map(Fraction if exact else float, (name, *row)))
