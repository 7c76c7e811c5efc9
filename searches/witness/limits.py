"""Sees whether a value is a supremum that is approached, and not attained.

Where a mechanism breaks a tie, the distortion can rise all the way to an instance and drop at that
instance itself. A search then ends just beside it, in long numbers. So this guesses the limit,
and scores instances on the straight path there. If the value holds at the limit, that is simply a
better witness. If it drops, the path is simplified and reported as a family in ε, with the fraction
that the values seem to tend to. That fraction is an estimate; the reported instance is exact.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice, product

from mechanisms.instance import relocate, sites_of, tidy
from mechanisms.numbers import simplest_near
from mechanisms.points import box, each, each_facility, extent, facilities_of
from objectives.aggregated import Aggregated
from objectives.outcome import Outcome, Ratio
from objectives.standard import Standard
from searches.scorer import Scorer
from searches.snapping import common_denominator, simplest_point
from searches.witness.family import Family, Term
from searches.witness.likely_limits import likely_limits
from searches.witness.limit_path import LimitPath
from searches.witness.outcomes import SLACK, allowed_outcome, noise_of, reaches
from searches.witness.path_simplifying import RESERVE, PathSimplifier, slack_for
from searches.witness.rounding import rounded_sites
from searches.witness.sites import SiteMap, flattened

_LONGEST_STEP = 10**5  # a family with longer numbers would explain nothing
_NEAR = Fraction(1, 10**5)  # how far below its limit the reported member of a family may be
_ROUGH = Fraction(1, 10**8)  # the share by which a numerical optimum may put a limit off
_MANY_AGENTS = 400  # beyond this, calls in Fractions are too slow for a long scan


@dataclass(frozen=True)
class Approach:
    """An instance in round numbers on the path to a limit, and the limit if it seems finite.

    If it is `attained` there is no limit to go to, and the instance is just a simpler one.
    """

    outcome: Outcome
    limit: Fraction | None = None
    family: Family | None = None
    attained: bool = False


def approach_near(scorer: Scorer, start: Outcome, floor: Ratio = 0) -> Approach | None:
    """Walk toward a much simpler instance nearby, and see if the value rises and then drops."""
    if not start.divisor:
        return None
    until = scorer.calls + (scorer.budget - scorer.calls) // 3
    geometry = scorer.region.setting.geometry
    rounder = rounded_sites(sites_of(start.instance), scorer.region.frame)
    rounder = islice(rounder, 8 if scorer.region.agents > _MANY_AGENTS else None)
    near = likely_limits(sites_of(start.instance), scorer.region)
    for limits in chain(near, (limits for limits in rounder if limits not in near)):
        if limits not in near and scorer.calls > until:
            break
        steps = {x: geometry.offset(limit, x) for x, limit in limits.items()}
        path = LimitPath(start.instance, {x: geometry.wrap(limits[x]) for x in limits}, steps)
        nearer = path.outcome(scorer, Fraction(1, 1000))
        promising = reaches(nearer, start)
        if promising or limits in near:
            there = path.outcome(scorer, Fraction(0))
            if there and reaches(there, start):
                return Approach(there, attained=True)
        if promising and (found := _follow(scorer, start, path, floor)):
            return found
    return _by_scaling(scorer, start, floor)


def _follow(scorer: Scorer, start: Outcome, path: LimitPath, floor: Ratio) -> Approach | None:
    """Simplify a path on which the value does not fall, and see where it leads."""
    if scorer.budget - scorer.calls < RESERVE:
        return None  # or the best would be left at a probe, with numbers of 40 digits
    closeness = Fraction(1, 10**20)
    if start.tolerance:  # floats must still see the steps
        closeness = min(max(1 / path.reach / 1000, Fraction(1, 10**11)), Fraction(1, 10**8))
    top = path.outcome(scorer, path.reach * closeness)
    if not top or not top.divisor or not reaches(top, start):
        return None
    bounded = _limiting_value(scorer, path, top) is not None
    least = (top if bounded else start).score * (1 - slack_for(scorer, closeness))
    floor = max(floor, start.score * (1 - SLACK))
    path = PathSimplifier(scorer, path, max(least, floor), closeness, bounded).simplest()
    top = path.outcome(scorer, path.reach * closeness)
    if not top:
        return None
    for limits in (path.limits, _mirrored(path)):  # a tie may go the other way in the mirror image
        there = replace(path, limits=limits).outcome(scorer, Fraction(0))
        if there and reaches(there, top):
            return Approach(there, attained=True)
    further = path.outcome(scorer, path.reach / 10**5)
    if further and further.score >= top.score * (1 - start.enclosed * noise_of(start)):
        return Approach(_at_large_epsilon(scorer, path, top) or further, attained=True)
    limit = _limiting_value(scorer, path, top)
    least = max(floor, (limit or 0) - _NEAR)
    limit = _if_evident(scorer, start, limit)
    shown = _in_round_numbers(scorer, path, min(least, top.score))
    if not shown:
        return Approach(start if start.score >= least else top, limit)
    return replace(shown, limit=limit)


def _mirrored(path: LimitPath) -> SiteMap:
    low, high = box(path.site_limits)
    return {x: low + high - path.limits[x] for x in path.sites}


def _at_large_epsilon(scorer: Scorer, path: LimitPath, top: Outcome) -> Outcome | None:
    """Where the value does not depend on a small ε, a large one gives small whole numbers."""
    grid = common_denominator(flattened(path.site_limits))
    for parts in (1, 2, 3, 4, 5, 6, 8, 10, 16, 32, 100, 1000):
        if reaches(found := path.outcome(scorer, Fraction(1, grid * parts)), top):
            return found
    return None


def _limiting_value(scorer: Scorer, path: LimitPath, top: Outcome) -> Fraction | None:
    """The simple fraction that the values tend to, unless they seem to grow without bound."""
    shares = (10**7, 10**9) if top.tolerance else (10**30, 10**40)
    before, last = (path.outcome(scorer, path.reach / share) for share in shares)
    if not before or not last or not last.score < before.score * Fraction(11, 10):
        return None
    if not reaches(last, before):
        return None
    value = Fraction(last.score)
    error = abs(value - Fraction(before.score)) + top.tolerance * value
    return _simplest_score(scorer, value, max(error, noise_of(top)))


def _simplest_score(scorer: Scorer, score: Ratio, error: Ratio) -> Fraction:
    """The score of the simplest distortion nearby."""
    measure = scorer.region.setting.measure
    error = max(error, _ROUGH * score * scorer.rough_optimum)
    near = simplest_near(measure.distortion(Fraction(score)), error * measure.unit)
    return Fraction(measure.score(near))


def _if_evident(scorer: Scorer, start: Outcome, limit: Fraction | None) -> Fraction | None:
    """A long fraction is dropped if the limit may be irrational, or the optimum a little off."""
    if not limit or not (start.enclosed or scorer.rough_optimum):
        return limit
    short = start.measure.distortion(limit).denominator <= 1000
    return limit if short and (limit >= start.score or not scorer.rough_optimum) else None


def _in_round_numbers(scorer: Scorer, path: LimitPath, least: Ratio) -> Approach | None:
    """The family at a power of ten, going no further than it takes to reach `least`."""
    if path.longest_step > _LONGEST_STEP:
        return None
    first = 6 + max(0, -math.ceil(math.log10(path.reach) + 1))
    for digits in (*range(first, first + 8), first + 10, first + 14, first + 20):
        epsilon = Fraction(1, 10**digits)
        neat = path.outcome(scorer, epsilon)
        if neat and neat.score >= least:
            break
    else:
        return None
    region, terms = scorer.region, [Term(path.limits[x], path.steps[x]) for x in path.sites]
    wrap = region.setting.geometry.wrap
    # The setting may have put a fixed candidate or an allowed prediction in another place.
    known = Family({wrap(term.at(epsilon)): term for term in terms}, epsilon)
    own = {x: term for x in sites_of(neat.instance) if (term := known.term_of(x))}
    if len(own) < len(sites_of(neat.instance)):
        return Approach(neat)
    unscaled = region.domain or region.pinned or (region.beyond_distances and region.frame)
    if not unscaled and isinstance(scorer.objective, Standard | Aggregated):
        scale = Fraction(math.lcm(10**digits, common_denominator(flattened(own))))
        whole = scorer.confirm(relocate(neat.instance, lambda x: x * scale))
        scaled = {x * scale: term for x, term in own.items()}
        answer = tuple((each_facility(lambda x: x * scale, z), p) for z, p in neat.lottery)
        same = whole and (whole.score, whole.lottery) == (neat.score, answer)
        if whole and same and set(sites_of(whole.instance)) == set(scaled):
            return Approach(whole, family=Family(scaled, epsilon, scale))
    return Approach(neat, family=Family(own, epsilon))


def _by_scaling(scorer: Scorer, start: Outcome, floor: Ratio) -> Approach | None:
    """The value may also keep rising as the instance shrinks or grows."""
    sites = sites_of(start.instance)
    first, spread = extent(sites)
    if not scorer.region.frame or not spread:
        return None

    def beats_start(targets: SiteMap) -> Outcome | None:
        moved = relocate(start.instance, lambda x: scorer.region.setting.geometry.wrap(targets[x]))
        found = allowed_outcome(scorer, tidy(moved, sort=False))
        better = found and found.assured_score > start.score * (1 + SLACK * start.enclosed)
        return found if better else None

    for centre, factor in product(
        (first * 0, facilities_of(start.optimum)[0]), (Fraction(1, 100), Fraction(100))
    ):
        further = beats_start({x: centre + (x - centre) * factor for x in sites})
        if not further or not further.divisor:
            continue
        last = beats_start({x: centre + (x - centre) * factor**12 for x in sites})
        if not last or not last.divisor:
            continue  # a peak, then, which the scorer now holds as its best
        if factor < 1:
            point = simplest_point(centre, spread)
            path = LimitPath(
                start.instance, dict.fromkeys(sites, point), {x: x - centre for x in sites}
            )
            if (shown := _follow(scorer, start, path, floor)) and shown.family:
                return shown
        finite = last.score < further.score * Fraction(11, 10)
        limit = _simplest_score(scorer, last.score, 1e-18 + last.tolerance) if finite else None
        limit = _if_evident(scorer, start, limit) if scorer.rough_optimum else limit
        unit = Fraction(10) ** round(math.log10(spread * factor))
        origins = (simplest_point(centre, abs(centre) / 10**digits) for digits in (1, 3))
        for origin, steps in product(origins, (1, 2, 3, 4, 12)):
            neat = {x: origin + each(round, (x - first) / spread * steps) * unit for x in sites}
            if (found := beats_start(neat)) and found.divisor:
                return Approach(found, limit)
        return Approach(further, limit)
    return None
