"""How settled a search's result is: whether its restarts agreed, and when its best last rose.

This is evidence, never a proof. docs/benchmarks.md says how often it tells a miss from a hit.
"""

import math
from dataclasses import dataclass

from objectives.outcome import Ratio
from searches.region import Region
from searches.search_state import SearchState

SAME = 1e-4  # a rise by a smaller share is none
_AGREE = 1e-3  # a restart that ends within this share of the best agrees with it
_VAST = 10**6
_PER_AGENT = 1_000
_AGREEING = 3
_KINDS = 2
_FURTHER_CLIMBS = 3
# Among rings, most restarts can agree on a lower peak while a few in a hundred beat it.
_RESTARTS_WITH_RINGS = 80
_RESTARTS_IN_A_METRIC = 40
_RESTARTS_WITH_CANDIDATES = 300  # the same, where agents do not all pay their distance


@dataclass(frozen=True)
class Settling:
    restarts: int  # climbs from a random start, which owe nothing to the best so far
    restarts_at_best: int
    last_rise: int  # the call at which the best value was first reached
    climbs_since: int  # of any kind, after the first that ended at the best value
    settled: bool
    kinds_at_best: int | None = None  # among those restarts; older files do not say


def agrees(value: float, best: float) -> bool:
    return value >= best * (1 - _AGREE)


def vast_level(value: Ratio, agents: int) -> int | None:
    """If `value` looks unbounded, the level above which all restarts count as agreeing.

    On the way to an unbounded value, where a climb ends only shows how fine its steps were.
    """
    level = _PER_AGENT * agents
    return level if value >= max(_VAST, level) else None


def fewest_restarts(region: Region) -> int:
    """Before their agreement counts."""
    if region.setting.geometry.opaque:
        return _RESTARTS_IN_A_METRIC
    if region.beyond_distances and (region.setting.candidates or 0) > 2:
        return _RESTARTS_WITH_CANDIDATES
    return _RESTARTS_WITH_RINGS * region.has_rings


def settling_of(state: SearchState, agents: int, fewest: int = 0) -> Settling:
    value, climb_ends = state.value, state.climb_ends
    additive = state.best and state.best.measure.additive  # a difference is large only in its unit
    least = (not additive and vast_level(value, agents)) or value * (1 - _AGREE)
    fresh = [climb_end for climb_end in climb_ends if climb_end.kind]
    agreeing = [climb_end.kind for climb_end in fresh if climb_end.value >= least]
    kinds = len(set(agreeing))
    rises = (r.call for r in state.records if r.value >= value * (1 - SAME))
    since = next((len(climb_ends) - i for i, s in enumerate(climb_ends, 1) if s.value >= least), 0)
    agreed = len(agreeing) >= _AGREEING and kinds >= _KINDS and since >= _FURTHER_CLIMBS
    settled = value == math.inf or (agreed and len(fresh) >= fewest)
    return Settling(len(fresh), len(agreeing), next(rises, state.calls), since, settled, kinds)
