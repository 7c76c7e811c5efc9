"""Goes through every profile, which gives the worst case of a rule that sees only rankings.

No symmetry is assumed: the mechanism is asked about each profile in each order of the agents. The
costs do have symmetries, so far fewer linear programs are solved. Each is bounded in fractions.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import accumulate, combinations, islice, pairwise, permutations, product
from typing import NamedTuple

from mechanisms.calling.answers import pairs_of
from mechanisms.calling.keywords import has_fractional_parameters, takes
from mechanisms.calling.labels import looks
from mechanisms.calling.parameters import has_fractions
from mechanisms.calling.runner import Function, Runner
from mechanisms.instance import Cluster, Instance, Kind
from mechanisms.numbers import simplest_near
from mechanisms.opinions.exact_constants.comparison import ConstantsCheck
from mechanisms.opinions.opinion import global_state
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
    asks_for_distances,
    chances_of,
    plain_agent,
    plain_candidates,
    rankings_in,
)
from searches.metrics.program import Case, WorstMetric, all_gains
from searches.metrics.ties import HAIRS, instance_with
from searches.region import Region
from searches.scorer import Problem, Scorer

_MOST_PROGRAMS = 4_000
_MOST_PROFILES = 10**9
_ALL_RERUN = 5_000  # profiles. Of more, all are run with exact constants only if one needs it


class Survey(NamedTuple):
    """No instance of this size has a distortion above `supremum`."""

    profiles: int
    supremum: Fraction

    def is_met_by(self, outcome: Outcome) -> bool:
        """Whether the mechanism's own answer on an exact instance bears it out."""
        return (
            self.supremum * (1 - HAIRS) <= outcome.assured_score and outcome.score <= self.supremum
        )


def profiles_to_survey(problem: Problem, region: Region) -> int:
    """How many calls a survey takes, or 0 if none can be made."""
    setting = region.setting
    suits = setting.geometry.opaque and setting.by_distance and linear_totals(problem.objective)
    if not (suits and setting.candidates) or asks_for_distances(problem.function):
        return 0
    each = math.factorial(setting.candidates) * len(setting.types.labels or ("",))
    return (
        each**region.agents if region.agents * math.log(each + 1) < math.log(_MOST_PROFILES) else 0
    )


class _Doubt(Exception):
    """The answers may turn on more than the profiles, or need too many programs. It says why."""


def survey(scorer: Scorer) -> Survey | str:
    """The survey, or why there is none. The worst instance is left with the scorer.

    Raises `Exhausted` if calls or time run out.
    """
    totals = linear_totals(scorer.objective)
    assert totals
    try:
        cases = _cases(scorer, totals)
    except _Doubt as doubt:
        return str(doubt)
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
        return "on one of them the distortion grows without bound"
    return Survey(profiles_to_survey(scorer.problem, scorer.region), supremum)


_Cast = tuple[int, ...]  # the number of each agent's ballot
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
                raise _Doubt(f"they need more than {_MOST_PROGRAMS:,} linear programs")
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

    def instance(cast: _Cast) -> Instance:
        clusters = tuple(map(list.__getitem__, agents, cast))
        return Instance(tuple([Kind(1, clusters[d]) for d in districts]), candidates)

    answers: dict[_Cast, Chances] = {}
    firsts: dict[object, _Cast] = {}
    for cast in product(range(len(ballots)), repeat=region.agents):
        looks().beyond_rankings = False
        lottery = scorer.answer(instance(cast))
        if looks().beyond_rankings:
            raise _Doubt("the mechanism looks at the labels of points too")
        if not lottery:
            raise _Doubt("the mechanism fails on one of them")
        answers[cast] = chances = chances_of(lottery, candidates)
        unordered = tuple(sorted([tuple(sorted(cast[d])) for d in districts]))
        if firsts.setdefault((unordered, chances), cast) is cast:
            plain = [Cluster(as_position(ballots[i][0]), 1, ballots[i][1]) for i in cast]
            yield Instance(tuple(Kind(1, tuple(plain[d])) for d in districts)), _exact(chances)
    if global_state() != generators:  # it gave only one of its answers
        raise _Doubt("the mechanism draws from a global generator")
    _check_constants(scorer, instance, answers, firsts.values())


def _check_constants(
    scorer: Scorer,
    instance: Callable[[_Cast], Instance],
    answers: Mapping[_Cast, Chances],
    different: Iterable[_Cast],
) -> None:
    """Fail if the answer to a profile is not the one on paper, as where 3 * 0.2 exceeds 0.6."""
    runners: dict[int, Runner] = {}  # each keeps its copy's id taken

    def ask(copy: Function, cast: _Cast) -> Chances:
        scorer.check_time()
        if id(copy) not in runners:
            runners[id(copy)] = Runner(copy, scorer.region.setting)
        asked = instance(cast)
        return chances_of(pairs_of(runners[id(copy)](asked)), asked.candidates)

    def fits(cast: _Cast, chances: Chances) -> bool:
        return chances == answers[cast] or dict(_exact(chances)) == dict(_exact(answers[cast]))

    first = answers if len(answers) <= _ALL_RERUN else different
    further = () if first is answers else answers
    if slip := ConstantsCheck(scorer.problem.function, ask, fits).slip(first, further):
        raise _Doubt(f"on paper the mechanism answers one otherwise: {slip.cause}")


def _exact(chances: Chances) -> Chances:
    """A probability in floats must be a simple fraction."""
    read = [
        (z, simplest_near(p, 1e-14) if isinstance(p, float) else Fraction(p)) for z, p in chances
    ]
    rounded = (q for (_, p), (_, q) in zip(chances, read) if isinstance(p, float))
    if any(not q or q.denominator > 10**5 for q in rounded) or sum(p for _, p in read) != 1:
        raise _Doubt("a probability is no simple fraction")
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
