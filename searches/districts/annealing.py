"""Simulated annealing of one district on the lattice."""

import math
from collections.abc import Callable
from random import Random

from searches.district_state import Profile, ScoredProfile
from searches.districts.assembly import Assembly
from searches.districts.lattice import bent, neighbour

BENDS = (0.0, 0.0, 2.0**-20, -(2.0**-20))
_WARMTH = 0.015  # the loss that is readily accepted at first, as a share of distortion − 1
_MOST_SITES = 48
_LONGEST = 10_000


def appraised(
    assembly: Assembly, profile: Profile, bend: float
) -> tuple[ScoredProfile, float, float]:
    """A profile's score, winner and optimum. One that would be a record is scored in full."""
    placed = bent(profile, bend)
    w = assembly.winner(placed)
    if math.isnan(w):
        return ScoredProfile(0.0, profile, assembly.side, bend), 0.0, 0.0
    value, optimum, _ = assembly.worth(placed, w)
    if value > assembly.scorer.state.value * (1 + 1e-5):
        unbent = assembly.offer(profile, w).value
        value = min(
            value, unbent if unbent > value * (1 - 1e-5) else assembly.offer(placed, w).value
        )
    return ScoredProfile(value, profile, assembly.side, bend), w, optimum


def anneal(
    assembly: Assembly,
    rng: Random,
    start: ScoredProfile,
    calls: int,
    is_known: Callable[[ScoredProfile], bool],
) -> ScoredProfile:
    """The best profile on a walk that cools over this many calls.

    The walk ends early if it has only come to a behaviour that is known.
    """
    scorer, began = assembly.scorer, assembly.scorer.calls
    at, w, optimum = appraised(assembly, start.profile, start.bend)
    best, review = at, 0.7
    for step in range(4 * calls):
        left = 1 - max((scorer.calls - began) / calls, step / 4 / calls)
        if left <= review:
            if left <= 0 or is_known(best):
                break
            review = max(0, review - 0.25)
        profile = neighbour(rng, at.profile, assembly.size, round(optimum))
        if (
            not 1 < len(profile) <= _MOST_SITES
            or profile == at.profile
            or profile[-1][0] > _LONGEST
        ):
            continue
        bar = at.value + _WARMTH * left * max(0.1, at.value - 1) * math.log(1 - rng.random())
        # A move that loses even if the winner keeps its place is less often worth a call.
        if rng.random() < 0.6 and assembly.worth(profile, w)[0] < bar:
            continue
        found = appraised(assembly, profile, at.bend)
        if found[0].value >= bar:
            at, w, optimum = found
            best = at if at.value > best.value else best
    return best
