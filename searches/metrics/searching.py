"""The `moves` search in a metric, and its finishing: which of the two kinds of each suits."""

import contextlib
from random import Random

from mechanisms.calling.labels import looks
from objectives.outcome import Ratio
from searches.metrics.levels import linear_totals
from searches.metrics.profile_climbs import ProfileClimbs
from searches.metrics.profile_witness import profile_witness
from searches.metrics.profiles import asks_for_distances
from searches.metrics.table_climbs import TableClimbs
from searches.metrics.table_witness import table_witness
from searches.scorer import Exhausted, Scorer
from searches.witness.finishing import Witness

# The share of the calls that climbs among profiles get, where they suit.
_FOR_RANKINGS = 0.9
_FOR_DISTANCES = 0.1
_IF_AS_GOOD = 0.4  # a function that asks for distances may use only their order
_HEAD_START = 200  # calls, for a function that sees only rankings
_SHORTEST = 30  # calls, that a climb counts for


def search_metric(scorer: Scorer, rng: Random) -> None:
    setting, totals, state = scorer.region.setting, linear_totals(scorer.objective), scorer.state
    tables, profiles = TableClimbs(scorer, rng), None
    if totals and setting.by_distance and setting.count == 1 and (setting.candidates or 0) > 1:
        profiles = ProfileClimbs(scorer, rng, totals)
    looks().beyond_rankings = asks_for_distances(scorer.problem.function)
    spent, reached = 0, 0.0  # by the climbs among profiles
    while profiles:
        ordinal = not looks().beyond_rankings
        as_good = reached - 1 > 0.8 * (state.value - 1)
        share = _FOR_RANKINGS if ordinal else _IF_AS_GOOD if as_good else _FOR_DISTANCES
        if spent > share * (before := scorer.calls) + _HEAD_START * ordinal:
            tables.climb()
            continue
        try:
            profiles.climb()
        except Exhausted:  # perhaps only the profiles are
            if ordinal:
                raise
            break
        spent += max(scorer.calls - before, 0 if ordinal else _SHORTEST)
        reached = max(reached, state.climb_ends[-1].value)
    while True:
        tables.climb()


def finish_metric(scorer: Scorer, rng: Random, floor: Ratio) -> Witness:
    """A witness whose value is at least `floor`, and within a hair of the scorer's best."""
    best, totals, witness = scorer.state.best, linear_totals(scorer.objective), None
    assert best
    with contextlib.suppress(Exhausted):
        if totals and best.instance.candidates and not asks_for_distances(scorer.problem.function):
            witness = profile_witness(scorer, totals, best)
    return witness if witness and witness.outcome.score >= floor else table_witness(scorer, floor)
