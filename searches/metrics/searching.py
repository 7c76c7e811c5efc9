"""The `moves` search in a metric, and its finishing: which of the two kinds of each suits."""

import contextlib
from random import Random

from objectives.outcome import Ratio
from searches.metrics.levels import linear_totals
from searches.metrics.profile_climbs import ProfileClimbs
from searches.metrics.profile_witness import profile_witness
from searches.moves.climbing import search_by_moves
from searches.scorer import Exhausted, Scorer
from searches.witness.finishing import Witness


def search_metric(scorer: Scorer, rng: Random) -> None:
    setting, totals = scorer.region.setting, linear_totals(scorer.objective)
    if not (
        totals and setting.by_distance and setting.count == 1 and (setting.candidates or 0) > 1
    ):
        search_by_moves(scorer, rng)
        return
    climbs = ProfileClimbs(scorer, rng, totals)
    while True:
        climbs.climb()


def finish_metric(scorer: Scorer, rng: Random, floor: Ratio) -> Witness:
    """A witness whose value is at least `floor`, and within a hair of the scorer's best."""
    best, totals, witness = scorer.state.best, linear_totals(scorer.objective), None
    assert best
    with contextlib.suppress(Exhausted):
        if totals and best.instance.candidates:
            witness = profile_witness(scorer, totals, best)
    return witness if witness and witness.outcome.score >= floor else Witness(best)
