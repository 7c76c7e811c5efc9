"""A good allowed answer to compare the winner with, where facilities may stand anywhere.

Nothing is assumed of the costs, so this is no certain optimum. Any allowed answer gives a true
lower bound on the distortion. On floats it is found in a few dozen tries, since a search asks for
it at every call. An exact instance is rare and gets hundreds, and an answer in short fractions.
"""

import math
from collections.abc import Sequence
from heapq import nlargest
from itertools import combinations, pairwise

from mechanisms.instance import Instance, in_floats, is_exact, sites_of
from mechanisms.points import (
    Location,
    Number,
    Point,
    Position,
    absolute,
    coordinates,
    each_facility,
    rough,
)
from objectives.comparison import BlackBox, Comparison
from objectives.descent import among_corners, descend, follow_ridge, refine, towards
from objectives.exact_answers import in_fractions
from objectives.local_search import domain_corners, spaced, usual_optima
from objectives.starts import chains, few_starts, many_places, random_answers

_QUICK_SITES = 8
_QUICK_WAYS, _THOROUGH_WAYS = 32, 150  # to put facilities on places, for all to be tried
_STARTS = 3
_MOST_FOR_RIDGES = 6  # coordinates
_RANDOM, _DESPERATE = 40, 3_000  # answers. The second is for when none so far was feasible


def best_anywhere(
    objective: BlackBox, instance: Instance, hints: Sequence[Location] = ()
) -> tuple[Location, Number]:
    """`hints` are answers to start from as well, in the instance's numbers."""
    instance = instance.without_marks
    if not is_exact(instance):
        comparison = Comparison(objective, instance)
        z = _quickly(comparison, hints)
        return comparison.found(z if comparison.allows(z) else _thoroughly(comparison, z, [])[0])
    comparison = Comparison(objective, in_floats(instance))
    places = many_places(objective.setting, instance)
    first = _quickly(comparison, [each_facility(rough, z) for z in hints])
    found = _thoroughly(comparison, first, [rough(x) for x in places])
    return in_fractions(
        Comparison(objective, instance), found, comparison.loss[found[0]], places, hints
    )


def _quickly(comparison: Comparison, hints: Sequence[Location]) -> Location:
    """A total is mostly best with facilities on agents. Anything else is tried between them too."""
    setting, objective = comparison.setting, comparison.objective
    every = sites_of(comparison.instance)
    sites, ends = spaced(every, _QUICK_SITES), domain_corners(setting, False)
    middles, in_plane = [], setting.geometry.dimension > 1
    if not objective.is_total or setting.count == 1:
        widest = nlargest(_QUICK_SITES, pairwise(every), key=lambda gap: absolute(gap[1] - gap[0]))
        pairs = combinations(sites, 2) if len(sites) <= 4 else [*widest, (sites[0], sites[-1])]
        middles = [(a + b) / 2 for a, b in (*pairs, *combinations(spaced(ends, 4) * in_plane, 2))]
    if setting.geometry.span:
        middles += [setting.geometry.wrap(x + 0.5) for x in (*sites, *middles)]
    places = list(dict.fromkeys([*sites, *objective.breaks.places, *ends, *middles]))
    if setting.answers.standing == 1:
        return _alone(comparison, places, hints)
    answers, gaps = setting.answers, objective.breaks.gaps
    at_ends = setting.measure.maximised or _has_boundary(comparison)
    likely = [*sites, *objective.breaks.places, *ends * at_ends]
    listed = answers.ways(len(likely)) <= _QUICK_WAYS and not answers.capacities
    starts = list(answers.on_places(likely)) if listed else few_starts(comparison, sites)
    starts += [z for x in middles for z in answers.with_positions([x] * answers.standing)][-3:]
    z = comparison.best([*starts, *chains(setting, [*sites, *ends], gaps), *hints])
    if not answers.capacities and (middles or not listed or (answers.feasible and not gaps)):
        z = descend(comparison, z, spaced(places, max(2, _QUICK_WAYS // answers.standing)), 1, gaps)
    if not comparison.allows(z):
        return z
    return refine(comparison, _to_boundary(comparison, z, 5), _marks(places), 1e-6, 2)


def _has_boundary(comparison: Comparison) -> bool:
    """Whether feasibility ends somewhere that the `breaks` do not tell, such as on a curve."""
    return bool(comparison.setting.answers.feasible) and not any(comparison.objective.breaks)


def _to_boundary(comparison: Comparison, z: Location, rounds: int) -> Location:
    """z, or a better answer on the way from it to a usual optimum."""
    if not _has_boundary(comparison):
        return z
    targets = usual_optima(comparison.setting, comparison.instance)
    targets += [y[::-1] for y in targets if type(y) is tuple]
    return comparison.best([z, *[towards(comparison, z, target, rounds) for target in targets]])


def _alone(comparison: Comparison, places: list[Position], hints: Sequence[Location]) -> Location:
    """For a single facility. Unless the objective is a total, two valleys are followed."""
    answers, marks = comparison.setting.answers, _marks(places)
    listed = answers.ways(1) <= _QUICK_WAYS
    starts = list(answers.on_places(places)) if listed else few_starts(comparison, places)
    found = [comparison.best([*starts, *hints])]
    if not comparison.objective.is_total and answers.count == 1:
        ordered = sorted(starts)
        losses = [math.inf, *comparison.losses(ordered), math.inf]
        valleys = [z for z, a, b, c in zip(ordered, losses, losses[1:], losses[2:]) if a > b <= c]
        found += sorted(valleys, key=comparison.loss.__getitem__)[1:2]
    if not comparison.allows(found[0]):
        return found[0]
    found[0] = _to_boundary(comparison, found[0], 5)
    rounds = 8 if comparison.setting.geometry.dimension == 1 else 2
    return comparison.best([refine(comparison, z, marks, 1e-6, rounds) for z in found])


def _thoroughly(comparison: Comparison, first: Location, places: list[Position]) -> list[Location]:
    """What several good starts lead to, the best first."""
    setting, breaks = comparison.setting, comparison.objective.breaks
    sites, answers = spaced(sites_of(comparison.instance), 24), setting.answers
    places = list(dict.fromkeys([*sites, *breaks.places, *places]))
    starts = _many_starts(comparison, first, sites, places)
    size = answers.standing * setting.geometry.dimension
    # Answers with the same loss are mostly mirror images, or lie on one level stretch.
    different = {float(f"{float(comparison.loss[z]):.10e}"): z for z in reversed(starts)}
    marks, found = _marks(places), []
    for loss in sorted(different)[:_STARTS]:
        z = different[loss]
        if setting.count > 1:
            z = descend(comparison, z, places, 4, breaks.gaps)
        elif isinstance(z, Point) and len(z) > 2 and setting.measure.maximised and answers.domain:
            z = among_corners(comparison, z)  # there are too many for all to be starts
        z = _to_boundary(comparison, z, 20) if comparison.allows(z) else z
        for _ in range(4 * comparison.allows(z)):
            before, z = z, refine(comparison, z, marks, 1e-8, 30)
            if z == before:
                break
        found.append(z)
    ends = [comparison.best([first, *found]), *found * _has_boundary(comparison)]
    if 1 < size <= _MOST_FOR_RIDGES:
        reach = marks[-1] - marks[0] or 1.0
        ends += [
            follow_ridge(comparison, z, reach) for z in dict.fromkeys(ends) if comparison.allows(z)
        ]
    return [comparison.best(ends), *found]


def _many_starts(
    comparison: Comparison, first: Location, sites: list[Position], places: list[Position]
) -> list[Location]:
    """Each has been compared."""
    setting, breaks = comparison.setting, comparison.objective.breaks
    answers = setting.answers
    likely = list(dict.fromkeys([*sites, *breaks.places, *domain_corners(setting, False)]))
    listed = [x for x in (places, likely, sites) if answers.ways(len(x)) <= _THOROUGH_WAYS]
    starts = [first, *(answers.on_places(listed[0]) if listed else ())]
    starts += few_starts(comparison, sites) + list(chains(setting, sites, breaks.gaps))
    size = answers.standing * setting.geometry.dimension
    if size > 1:
        starts += random_answers(setting, sites, _RANDOM // (size if answers.capacities else 1))
    if not comparison.allows(comparison.best(starts)):
        starts += random_answers(setting, sites, _DESPERATE)
    starts = list(dict.fromkeys(comparison.completed(starts)))
    comparison.losses(starts)
    return starts


def _marks(places: Sequence[Position]) -> list[float]:
    return sorted({float(a) for x in places for a in coordinates(x)})
