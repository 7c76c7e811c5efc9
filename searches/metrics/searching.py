"""The `moves` search in a metric, and its finishing: which of the two kinds of each suits."""

import contextlib
from random import Random

from objectives.outcome import Ratio
from searches.metrics.levels import linear_totals
from searches.metrics.profile_climbs import ProfileClimbs
from searches.metrics.profile_witness import profile_witness
from searches.metrics.table_climbs import TableClimbs
from searches.metrics.table_witness import table_witness
from searches.scorer import Exhausted, Scorer
from searches.witness.finishing import Witness

# The share of the calls for climbs among profiles, where they suit.
_FOR_RANKINGS, _FOR_DISTANCES = 0.9, 0.15


def search_metric(scorer: Scorer, rng: Random) -> None:
    setting, totals = scorer.region.setting, linear_totals(scorer.objective)
    tables, profiles = TableClimbs(scorer, rng), None
    if totals and setting.by_distance and setting.count == 1 and (setting.candidates or 0) > 1:
        profiles = ProfileClimbs(scorer, rng, totals)
    share = _FOR_DISTANCES if scorer.runner.takes("distance") else _FOR_RANKINGS
    lead = 0.5 - share  # in calls, of the profiles over their share
    while True:
        before = scorer.calls
        if profiles and lead <= 0:
            profiles.climb()
            lead += (1 - share) * (scorer.calls - before + 1)
        else:
            tables.climb()
            lead -= share * (scorer.calls - before + 1)


def finish_metric(scorer: Scorer, rng: Random, floor: Ratio) -> Witness:
    """A witness whose value is at least `floor`, and within a hair of the scorer's best."""
    best, totals, witness = scorer.state.best, linear_totals(scorer.objective), None
    assert best
    with contextlib.suppress(Exhausted):
        if totals and best.instance.candidates and not scorer.runner.takes("distance"):
            witness = profile_witness(scorer, totals, best)
    return witness if witness and witness.outcome.score >= floor else table_witness(scorer, floor)
