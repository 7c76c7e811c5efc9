"""Carries the worst instances of other sizes or settings over to this one, and tries them here.

A worst case seldom changes its shape with the size, so a neighbour's witness with new counts often
beats a search from nothing. The sizes of a check and the cells of a sweep share witnesses this way.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from random import Random
from typing import NamedTuple

from mechanisms.calling.allowed import NO_ANSWER
from mechanisms.errors import InputError, MechanismError
from mechanisms.instance import (
    Cluster,
    District,
    Instance,
    Kind,
    district_of,
    in_floats,
    sites_of,
    size_of,
    sizes_of,
    tidy,
)
from mechanisms.points import as_number, facilities_of
from objectives.objective import Objective
from objectives.outcome import Outcome, Ratio
from searches.portfolio import suited
from searches.probing import probe_at, unassuming
from searches.region import Draft, Region
from searches.schedule import SEARCHES
from searches.scorer import Exhausted, Problem, Scorer
from searches.search_state import SearchState
from searches.starts import resized
from searches.witness.failures import shrink_failure

_SUBSETS = 8  # ways to leave out candidates that are too many


def carried(instance: Instance, districts: int, size: int) -> Iterator[Draft]:
    """The instance with that many districts of that size, in the ways that might keep its value."""
    kinds = instance.kinds
    inner = [_recounted(kind.clusters, size) for kind in kinds]
    # Copies are shared among kinds as agents are among clusters.
    shares = district_of(enumerate(kind.copies for kind in kinds))
    for way in range(max(map(len, inner))):
        for recounted in _recounted(shares, districts):
            ways = ((share.count, inner[int(as_number(share.position))]) for share in recounted)
            yield instance.with_kinds(Kind(copies, own[way % len(own)]) for copies, own in ways)


def _recounted(district: District, total: int) -> list[District]:
    """In proportion, rounded from either end; or with the largest cluster taking all the change."""
    ways = [resized(district, total), resized(district[::-1], total)[::-1]]
    counts, change = [cluster.count for cluster in district], total - size_of(district)
    if max(counts) + change > 0:
        counts[counts.index(max(counts))] += change
        ways.append(tuple(map(Cluster.holding, district, counts)))
    if len(district) == 2:  # a rule often turns on whether a share is just above or below its own
        a, b = ways[0]
        near = (n for n in (a.count - 1, a.count + 1) if 0 < n < total)
        ways += [(a.holding(n), b.holding(total - n)) for n in near]
    return list(dict.fromkeys(tuple(cluster for cluster in way if cluster.count) for way in ways))


def _sized(instance: Instance, region: Region) -> Iterator[Instance]:
    """As `carried`, for districts that may differ in size."""
    if sorted(sizes_of(instance)) == sorted(region.sizes):
        yield instance
        return
    for draft in carried(instance, len(region.sizes), max(region.sizes)):
        if len(region.classes) == 1:
            yield draft
            continue
        districts = [district for copies, district in draft.kinds for _ in range(copies)]
        for order in (districts, districts[::-1]):
            shrunk = (_recounted(district, size)[0] for district, size in zip(order, region.sizes))
            yield draft.with_kinds(Kind(1, district) for district in shrunk)


def _with_marks(instance: Instance, objective: Objective) -> Iterator[Instance]:
    """With as many candidates and predicted facilities as the objective's setting allows.

    The prediction may still be too far off, which `Scorer.literal` puts right.
    """
    setting, agents = objective.setting, instance.without_marks
    sites = setting.candidates_at or instance.candidates or sites_of(agents)
    count = min(len(sites), setting.candidates or len(sites)) if setting.has_candidates else 0
    predicted = setting.prediction_at or instance.prediction
    for chosen in islice(combinations(sites, count), _SUBSETS):
        whole = agents.with_candidates(chosen)
        if not setting.has_prediction:
            yield whole
        elif len(predicted) == setting.count:
            yield whole.with_prediction(predicted)
        else:
            yield whole.with_prediction(facilities_of(objective.optimum(whole)[0]))


def _admitted(region: Region, draft: Draft) -> Instance:
    """A table stays exact, since the hairs that break its ties are too fine for floats."""
    if region.setting.geometry.opaque:
        return tidy(draft, sort=False)
    return region.admit(in_floats(draft), refit=False)


class WarmStart(NamedTuple):
    """The outcome on the given instance at `place`, which was reached at `call`."""

    outcome: Outcome
    place: int
    call: int
    unchanged: bool


@dataclass
class WarmStartReport:
    worse: list[WarmStart] = field(default_factory=list)  # the worst first
    calls: int = 0
    skipped: int = 0  # failures of the kinds that a search skips
    failure: MechanismError | InputError | None = None  # the first of the others


def beats(outcome: Outcome, value: Ratio) -> bool:
    """Whether it is worse beyond doubt, and by more than floats could account for."""
    share = 1 - outcome.tolerance if outcome.divisor else 1
    return not outcome.doubted and outcome.score * share > value


def try_warm_starts(
    problem: Problem,
    region: Region,
    starts: Sequence[Instance],
    value: Ratio,
    calls: int,
    deadline: float = math.inf,
) -> WarmStartReport:
    """Which of these exact instances beat `value`. One that fails is left out.

    Each one that the region allows is tried as it is, in Fractions. The others are then made to
    fit and tried in floats, in their order, for up to `calls` further calls.
    """
    region, tried = unassuming(suited(problem, region)), WarmStartReport()
    scorer = Scorer(problem, region, 10**9, deadline=deadline)

    @contextlib.contextmanager
    def noting_failure() -> Iterator[None]:
        try:
            yield
        except (MechanismError, InputError) as error:
            if not (isinstance(error, MechanismError) and error.kind == NO_ANSWER):
                tried.failure = tried.failure or error

    def allows(instance: Instance) -> bool:
        fits = sizes_of(instance) == region.sizes and region.holds(instance)
        fits = fits and region.with_own_types(instance) == instance
        fits = fits and next(_with_marks(instance, problem.objective)) == instance
        return fits and scorer.literal(instance) == instance

    def note(outcome: Outcome | None, place: int, unchanged: bool) -> None:
        if outcome and beats(outcome, value):
            tried.worse.append(WarmStart(outcome, place, scorer.calls, unchanged))

    def adapted(instance: Instance) -> Iterator[Instance]:
        with noting_failure():
            for sized in _sized(region.with_own_types(instance), region):
                for draft in _with_marks(sized, problem.objective):
                    yield _admitted(region, draft)

    with contextlib.suppress(Exhausted):
        others = []
        for place, instance in enumerate(starts):
            with noting_failure():
                if allows(instance):
                    note(scorer.confirm(instance), place, True)
                else:
                    others.append(place)
        limit = scorer.calls + calls
        for place, draft in ((p, draft) for p in others for draft in adapted(starts[p])):
            if scorer.calls >= limit:
                break
            with noting_failure():
                best = scorer.state.best
                (scorer.confirm if region.setting.geometry.opaque else scorer.score)(draft)
                if scorer.state.best is not best:
                    note(scorer.state.best, place, False)
    tried.worse.sort(key=lambda found: found.outcome.score, reverse=True)
    tried.calls, tried.skipped = scorer.calls, scorer.state.errors
    return tried


def search_from(
    problem: Problem,
    region: Region,
    own: Outcome,
    others: Sequence[Instance],
    calls: int,
    rng: Random,
    deadline: float = math.inf,
) -> Outcome | None:
    """An outcome worse than `own`, if trying `others` and then climbing for `calls` finds one.

    The districts must be of equal size.
    """
    region, (districts, size) = suited(problem, region), region.blocks[0]
    opaque = region.setting.geometry.opaque
    starts = others if opaque else map(in_floats, others)
    drafts = [draft for start in starts for draft in carried(start, districts, size)]
    drafts = list(dict.fromkeys([own.instance if opaque else in_floats(own.instance), *drafts]))
    budget = len(drafts) + calls + 40
    scorer = Scorer(problem, region, budget, deadline=deadline, state=SearchState(own))
    try:
        if opaque:
            for draft in drafts[1:]:
                scorer.confirm(_admitted(region, draft))
            drafts = [in_floats((scorer.state.best or own).instance)]
        trials = [scorer.score(unassuming(region).admit(draft, refit=False)) for draft in drafts]
        if calls:
            probe_at(scorer, rng, max(trials, key=lambda trial: trial.value).instance)
            for trial in trials:
                scorer.state.keep(trial)
            SEARCHES["moves"].run(scorer, rng)
    except Exhausted:
        pass
    except MechanismError as error:
        raise shrink_failure(problem, region, error) from None
    best = scorer.state.best
    return best if best and best.assured_score > own.score * (1 + 1e-6) else None
