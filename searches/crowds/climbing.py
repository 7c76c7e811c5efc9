"""The lane of the `moves` search that works at two scales: where its walks begin.

A walk starts afresh, from one of the best instances, or from the best of a niche. Fresh starts come
in several kinds, which reach different worst cases and take turns.
"""

from collections.abc import Sequence
from random import Random

from searches.crowds.moves import CrowdMove, moves_for
from searches.crowds.niches import regret
from searches.crowds.starts import in_a_ring, on_a_simplex, on_lattice
from searches.crowds.walker import Walker
from searches.crowds.walking import PATIENCE, finish, solve, walk, walk_to_regret
from searches.scorer import Scorer
from searches.search_state import ClimbEnd
from searches.starts import pick

_KINDS = "few crowds", "many crowds", "regret"
_RINGS, _RINGS_SOLVED = 150, 6
_LINEAR_RINGS = 3  # their turns among the kinds, where a linear program solves them quickly
_IN_A_NICHE = 0.5  # of the walks, once the easy peak is known
_FROM_THE_BEST = 0.25  # of the others
_WORTH_FINISHING = 0.7  # of the best's lead over 1


def search_crowds(scorer: Scorer, rng: Random) -> None:
    state, region = scorer.state, scorer.region
    geometry, kinds = region.setting.geometry, list(_KINDS)
    if region.has_rings and geometry.dimension > 1:  # on the circle, every start is a ring
        kinds += ["ring"] * (_LINEAR_RINGS if geometry.axes else 1)
    moves, turn = moves_for(region), rng.randrange(len(kinds)) * bool(state.niches)
    warming = 0 if state.niches else len(_KINDS)
    while True:
        niche, patience = None, PATIENCE * pick(rng, (1, 1, 2, 4))
        if turn >= warming and state.niches and rng.random() < _IN_A_NICHE:
            niche, kept = pick(rng, list(state.niches.items()))
            at, patience = Walker(scorer, rng, region.admit(kept.instance)), PATIENCE // 2
        elif turn >= warming / 2 and (elite := state.elite) and rng.random() < _FROM_THE_BEST:
            kept = elite[int(rng.random() ** 2 * len(elite))]
            at = Walker(scorer, rng, region.admit(kept.instance))
        else:
            at, turn = _restart(scorer, rng, moves, kinds[turn % len(kinds)]), turn + 1
        try:
            walk(at, moves, patience, niche)
            if at.value > 1 + _WORTH_FINISHING * (state.value - 1):
                finish(at)
            else:
                solve(at)
        finally:
            state.keep(at.trial)
        state.climb_ends.append(ClimbEnd(at.value, at.kind))


def _restart(scorer: Scorer, rng: Random, moves: Sequence[CrowdMove], kind: str) -> Walker:
    region, few = scorer.region, kind == "few crowds"
    if kind == "ring":
        return _from_a_ring(scorer, rng)
    count = 40 if kind == "regret" else 8
    starts = [Walker(scorer, rng, on_lattice(rng, region, few)) for _ in range(count)]
    if kind == "regret":
        at = max(starts, key=lambda start: regret(region, start.trial))
        walk_to_regret(at, moves, PATIENCE)
    else:
        at = max(starts, key=lambda start: start.value)
    solve(at)
    at.kind = kind
    return at


def _from_a_ring(scorer: Scorer, rng: Random) -> Walker:
    """A ring's value says little until its positions are solved for, so several are."""
    region = scorer.region
    drawn = in_a_ring if region.setting.geometry.dimension == 2 else on_a_simplex
    starts = [Walker(scorer, rng, drawn(rng, region)) for _ in range(_RINGS)]
    starts.sort(key=lambda start: -regret(region, start.trial))
    for start in starts[:_RINGS_SOLVED]:
        if solve(start):
            solve(start)
    at = max(starts, key=lambda start: start.value)
    at.kind = "ring"
    return at
