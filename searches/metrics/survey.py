"""Goes through every profile, which gives the worst case of a rule that sees only rankings.

No symmetry is assumed: the mechanism is asked about each profile in each order of the agents. The
costs do have symmetries, so far fewer linear programs are solved. Each is bounded in fractions.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, combinations, islice, pairwise, permutations, product
from typing import NamedTuple

from mechanisms.calling.keywords import has_fractional_parameters, takes, wants
from mechanisms.calling.labels import Looks
from mechanisms.calling.parameters import has_fractions
from mechanisms.instance import Cluster, Instance, Kind
from mechanisms.numbers import simplest_near
from mechanisms.opinions.opinion import global_state
from mechanisms.two_step import TwoStep
from objectives.outcome import Outcome, Ratio
from objectives.standard import Standard
from objectives.totals import is_total
from searches.metrics.levels import Group, Levels, linear_totals
from searches.metrics.profiles import (
    Chances,
    Choice,
    Profile,
    Ranking,
    as_position,
    chances_of,
    plain_agent,
    plain_candidates,
    rankings_in,
)
from searches.metrics.program import Case, WorstMetric, all_gains
from searches.metrics.ties import instance_with
from searches.region import Region
from searches.scorer import Problem, Scorer

_MOST_PROGRAMS = 4_000
_MOST_PROFILES = 10**9
_HAIRS = Fraction(1, 10**6)  # the share of the value that breaking ties may cost


class Survey(NamedTuple):
    """No instance of this size has a distortion above `supremum`."""

    profiles: int
    supremum: Fraction

    def is_met_by(self, outcome: Outcome) -> bool:
        """Whether the mechanism's own answer on an exact instance bears it out."""
        return (
            self.supremum * (1 - _HAIRS) <= outcome.assured_score and outcome.score <= self.supremum
        )


def profiles_to_survey(problem: Problem, region: Region) -> int:
    """How many calls a survey takes, or 0 if none can be made."""
    setting = region.setting
    suits = setting.geometry.opaque and setting.by_distance and linear_totals(problem.objective)
    if not (suits and setting.candidates) or takes(problem.function, "distance"):
        return 0
    if isinstance(problem.function, TwoStep) and "rankings" in wants(problem.function.across):
        return 0  # a candidate's own ranking, as a representative, is no part of a profile
    each = math.factorial(setting.candidates) * len(setting.types.labels or ("",))
    return (
        each**region.agents if region.agents * math.log(each + 1) < math.log(_MOST_PROFILES) else 0
    )


class _Doubt(Exception):
    """The answers may turn on more than the profiles, or need too many programs."""


def survey(scorer: Scorer) -> Survey | None:
    """The worst instance is left with the scorer. Raises `Exhausted` if calls or time run out."""
    totals = linear_totals(scorer.objective)
    assert totals
    try:
        cases = _cases(scorer, totals)
    except _Doubt:
        return None
    supremum: Ratio = Fraction(1)
    worst = None
    for case, source in cases:
        scorer.check_time()
        solved = WorstMetric(case)
        if solved.bound > supremum and solved.ratio > supremum:
            supremum, worst = solved.ratio, source
    if worst:
        _confirm(scorer, totals, *worst)
    if not isinstance(supremum, Fraction):
        return None
    return Survey(profiles_to_survey(scorer.problem, scorer.region), supremum)


_Source = tuple[Profile, Chances, Choice]


def _cases(scorer: Scorer, totals: Standard) -> list[tuple[Case, _Source]]:
    """The programs that differ by more than names, each with a profile that it comes from."""
    setting = scorer.region.setting
    numbers = range(setting.candidates or 0)
    optima = list(combinations(numbers, min(setting.count, len(numbers))))
    cases: list[tuple[Case, _Source]] = []
    seen = set()
    for profile, chances in _answers(scorer):
        for optimum in optima:
            if [set(choice) for choice, _ in chances] == [set(optimum)]:
                continue
            rankings, levels, renamed = _unnamed(totals, profile, chances, optimum)
            key = tuple(rankings), tuple(tuple(g.weights.values()) for g in levels.groups), renamed
            if key not in seen:
                seen.add(key)
                first = tuple(range(len(optimum)))
                for gain in islice(all_gains(rankings, levels, renamed), _MOST_PROGRAMS + 1):
                    cases.append((Case(rankings, levels, gain, first), (profile, chances, optimum)))
            if len(cases) > _MOST_PROGRAMS:
                raise _Doubt
    return cases


def _answers(scorer: Scorer) -> Iterator[tuple[Profile, Chances]]:
    """Each profile with its answer, but for those that only reorder the agents or districts."""
    region, setting = scorer.region, scorer.region.setting
    count = setting.candidates or 0
    function, generators = scorer.problem.function, global_state()
    # Only these bring numbers into the code. 0.3 must be three tenths, and no chance may be lost.
    exact = (
        has_fractional_parameters(function)
        or has_fractions(setting.types.values)
        or takes(function, "rng")
    )
    candidates = plain_candidates(count, exact)
    ballots = list(product(permutations(range(count)), setting.types.labels or ("",)))
    agents = [
        [Cluster(plain_agent(count + i, ranking, exact), 1, label) for ranking, label in ballots]
        for i in range(region.agents)
    ]
    districts = [slice(*ends) for ends in pairwise(accumulate(region.sizes, initial=0))]
    seen = set()
    for cast in product(range(len(ballots)), repeat=region.agents):
        clusters = tuple(map(list.__getitem__, agents, cast))
        Looks.beyond_rankings = False
        lottery = scorer.answer(
            Instance(tuple([Kind(1, clusters[d]) for d in districts]), candidates)
        )
        if Looks.beyond_rankings or not lottery:
            raise _Doubt
        chances = chances_of(lottery, candidates)
        unordered = tuple(sorted([tuple(sorted(cast[d])) for d in districts]))
        if (unordered, chances) not in seen:
            seen.add((unordered, chances))
            plain = [Cluster(as_position(ballots[i][0]), 1, ballots[i][1]) for i in cast]
            yield Instance(tuple(Kind(1, tuple(plain[d])) for d in districts)), _exact(chances)
    if global_state() != generators:  # it drew, and so gave only one of its answers
        raise _Doubt


def _exact(chances: Chances) -> Chances:
    """A probability in floats must be a simple fraction."""
    read = [
        (z, simplest_near(p, 1e-14) if isinstance(p, float) else Fraction(p)) for z, p in chances
    ]
    rounded = (q for (_, p), (_, q) in zip(chances, read) if isinstance(p, float))
    if any(not q or q.denominator > 10**5 for q in rounded) or sum(p for _, p in read) != 1:
        raise _Doubt
    merged: dict[Choice, Fraction] = defaultdict(Fraction)
    for choice, chance in read:
        merged[tuple(sorted(set(choice)))] += chance
    return tuple(merged.items())


def _unnamed(
    totals: Standard, profile: Profile, chances: Chances, optimum: Choice
) -> tuple[list[Ranking], Levels, Chances]:
    """The same costs with the optimum's candidates first, and the agents and districts sorted.

    In a weighted sum, agents who rank alike may as well stand together, so they are joined.
    """
    rankings, levels = rankings_in(profile), Levels.of(totals, profile)
    drawn = (c for choice, _ in sorted(chances, key=lambda pair: pair[1]) for c in choice)
    name = {c: i for i, c in enumerate(dict.fromkeys([*optimum, *drawn, *min(rankings)]))}
    renamed = [tuple(map(name.__getitem__, ranking)) for ranking in rankings]
    groups = sorted(sorted((renamed[v], a) for v, a in g.weights.items()) for g in levels.groups)
    if is_total(totals):
        joined: dict[Ranking, Fraction | int] = {}
        for ranking, weight in (pair for group in groups for pair in group):
            joined[ranking] = joined.get(ranking, 0) + weight
        groups = [sorted(joined.items())]
    numbers = iter(range(len(rankings)))
    return (
        [ranking for group in groups for ranking, _ in group],
        levels._replace(
            groups=[Group(1, {next(numbers): a for _, a in group}) for group in groups]
        ),
        tuple(sorted((tuple(sorted(map(name.__getitem__, z))), p) for z, p in chances)),
    )


def _confirm(
    scorer: Scorer, totals: Standard, profile: Profile, chances: Chances, optimum: Choice
) -> None:
    rankings, levels = rankings_in(profile), Levels.of(totals, profile)
    gains = all_gains(rankings, levels, chances)
    solved = (WorstMetric(Case(rankings, levels, gain, optimum)) for gain in gains)
    scorer.confirm(instance_with(profile, max(solved, key=lambda worst: worst.ratio).rows()))
