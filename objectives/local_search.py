"""Good answers for the user's own objective, by local search over a list of places.

Nothing is known of such an objective but its values. Among few listed sites, every answer is
compared. Otherwise facilities are swapped and moved one at a time, which may miss the optimum.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product
from random import Random
from typing import TypeVar

from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Instance, is_exact, sites_of
from mechanisms.parts.allowed_answers import AllowedAnswers
from mechanisms.points import (
    Location,
    Number,
    Position,
    each_facility,
    facilities_of,
    location_of,
    position_of,
    with_facilities,
)
from mechanisms.setting import Setting
from objectives.objective import Objective
from objectives.standard import OBJECTIVES, Standard

T = TypeVar("T")

MOST_CHOICES = 100_000  # of ordered answers on listed sites, for all of them to be compared
_MOST_SITES = 24
_ROUNDS = 6
_MOST_CORNERS, _MOST_ON_A_GRID = 16, 200


def directions(setting: Setting) -> list[Position]:
    """Steps of −1, 0 or 1 along each axis, among them the one that stays.

    Beyond three dimensions, these are only the steps along one axis or along all alike.
    """
    axes = range(setting.geometry.dimension)
    if len(axes) <= 3:
        return list(map(position_of, product((-1, 0, 1), repeat=len(axes))))
    alone = [position_of(sign * (i == j) for j in axes) for i in axes for sign in (-1, 1)]
    return alone + [position_of([sign] * len(axes)) for sign in (-1, 0, 1)]


def grid_points(values: Sequence[Number], dimension: int, most: int) -> list[Position]:
    """All points with these coordinates or, beyond `most`, the diagonal and a fixed sample."""
    if len(values) ** dimension <= most:
        return list(map(position_of, product(values, repeat=dimension)))
    rows = _sampled_rows(len(values), dimension, most)
    return [position_of([values[i] for i in row]) for row in rows]


@cache
def _sampled_rows(values: int, dimension: int, most: int) -> list[tuple[int, ...]]:
    rng, rows = Random(0), dict.fromkeys((i,) * dimension for i in range(values))
    while len(rows) < most:
        rows[tuple(rng.choices(range(values), k=dimension))] = None
    return list(rows)


def best_of(
    objective: Objective, instance: Instance, answers: Iterable[Location]
) -> tuple[Location, Number]:
    """The first of the best answers, and its cost."""
    costs = [(z, objective.cost(instance, z)) for z in answers]
    return objective.setting.measure.best(costs, lambda pair: pair[1])


def compares_all_choices(setting: Setting) -> bool:
    """Whether the sites are listed, and few enough for every answer on them to be compared."""
    return bool(0 < setting.answers.most_sites**setting.count <= MOST_CHOICES)


def best_of_choices(objective: Objective, instance: Instance) -> tuple[Location, Number]:
    """Facilities may stand in any order, and share a site. A tie goes to a sorted answer."""
    setting = objective.setting
    sites, choices = setting.answers.sites(instance), setting.answers.choices(instance)
    if setting.count == 1:
        return best_of(objective, instance, choices)
    if not compares_all_choices(setting):
        return improve(objective, instance, choices, sites)
    in_any_order = product(sites, repeat=setting.count)
    return best_of(objective, instance, dict.fromkeys([*choices, *in_any_order]))


def usual_optima(setting: Setting, instance: Instance) -> list[Location]:
    """Those of `sum` and `max` for plain distances, which are often near another optimum."""
    if setting.answers.standing > 1 and not setting.geometry.ordered:
        return [_far_apart(setting, sites_of(instance.without_marks))]
    optima = [
        usual.optimum(instance)[0] for usual in _usual(setting.geometry, setting.answers.standing)
    ]
    return [each_facility(setting.confined, z) for z in optima]


def _far_apart(setting: Setting, sites: Sequence[Position]) -> Location:
    """Each facility in turn on the site that is furthest from those before it."""
    chosen, distance = [sites[0]], setting.geometry.distance
    while len(chosen) < setting.answers.standing:
        chosen.append(max(sites, key=lambda x: min(distance(x, z) for z in chosen)))
    return location_of(chosen)


@cache
def _usual(geometry: Geometry, count: int) -> list[Standard]:
    plain = Setting(geometry, answers=AllowedAnswers(facilities=count))
    return [replace(OBJECTIVES[name], setting=plain) for name in ("sum", "max")]


def improve(
    objective: Objective, instance: Instance, starts: Iterable[Location], places: Sequence[Position]
) -> tuple[Location, Number]:
    """From the best start, swap two facilities or move one to another place while that helps."""
    z, cost = best_of(objective, instance, starts)
    for _ in range(_ROUNDS * (objective.setting.count > 1)):
        before = z
        z, cost = best_of(objective, instance, [z, *swaps(z)])
        for i in range(objective.setting.count):
            z, cost = best_of(objective, instance, [z, *(moved(z, i, x) for x in places)])
        if z == before:
            break
    return z, cost


def moved(z: Location, facility: int, place: Position) -> Location:
    """The same answer with one facility, numbered from 0, at another place."""
    places = facilities_of(z)
    return with_facilities(z, (*places[:facility], place, *places[facility + 1 :]))


def swaps(z: Location) -> Iterator[Location]:
    """Each answer in which two facilities have changed places."""
    for (i, a), (j, b) in combinations(enumerate(facilities_of(z)), 2):
        yield moved(moved(z, i, b), j, a)


def spaced(items: Sequence[T], most: int) -> list[T]:
    """At most this many of the items, evenly spaced, with the first and the last among them."""
    if len(items) <= most:
        return list(items)
    return [items[i * (len(items) - 1) // (most - 1)] for i in range(most)]


def domain_corners(setting: Setting, exactly: bool, most: int = _MOST_CORNERS) -> list[Position]:
    """Those of the domain that binds the facilities, if one does, or else `most` of them."""
    if not setting.answers.domain:
        return []
    ends: Sequence[Number] = setting.limits if exactly else setting.float_limits
    return list(map(setting.geometry.wrap, grid_points(ends, setting.geometry.dimension, most)))


def likely_places(setting: Setting, instance: Instance, steps: int) -> list[Position]:
    """Where a best facility often stands: on agents and, if it is maximised, far from them.

    The latter are the middles of the widest gaps, and a grid of `steps` steps over the domain.
    """
    geometry, sites = setting.geometry, sites_of(instance)
    places = spaced(sites, _MOST_SITES)
    if not setting.answers.domain and not setting.measure.maximised:
        return places
    number: Callable[[Fraction], Number] = Fraction if is_exact(instance) else float
    gaps = [(abs(b - a), a, b) for a, b in pairwise(sites)]
    places += [(a + b) / 2 for _, a, b in heapq.nlargest(_MOST_SITES, gaps)]
    if geometry.span:
        half = number(geometry.span[1] - geometry.span[0]) / 2
        places += [geometry.wrap(x + half) for x in (*places, (sites[0] + sites[-1]) / 2)]
    low, high = map(number, setting.limits)
    axis = [low, high, *(low + (high - low) * i / steps for i in range(1, steps))]
    grid = grid_points(axis, geometry.dimension, min(_MOST_ON_A_GRID, 8 * steps**2))
    if geometry.dimension > 2:  # a sample of the grid seldom has a corner
        grid += grid_points((low, high), geometry.dimension, _MOST_CORNERS)
    return list(dict.fromkeys(map(setting.confined, [*grid, *places])))
