"""One walk at two scales. It compares values at the coarse scale, and so follows plateaus."""

from collections.abc import Sequence

from mechanisms.instance import relocate
from searches.crowds.bisectors import best_between_bisectors
from searches.crowds.moves import CrowdMove
from searches.crowds.niches import CLEARLY_WORSE, niche_of, regret
from searches.crowds.program import best_in_order
from searches.crowds.walker import Walker
from searches.nearness import CROWDED
from searches.search_state import Niche
from searches.starts import pick
from searches.trial import Trial
from searches.vertices.curved import smooth_peak
from searches.vertices.planar import planar_peak, suits_planar
from searches.vertices.spatial import spatial_peak, suits_spatial

PATIENCE = 150  # moves without a gain

_LEVEL = 1 - 2e-4  # values within this factor differ only at the fine scale
_GAIN = 1.001
_HEATS = 0, 0.03, 0.06
_MOVES_PER_PROGRAM = 40
_MOST_POSITIONS = 16  # on a plateau, besides two for each candidate


def walk(at: Walker, moves: Sequence[CrowdMove], patience: int, niche: Niche | None = None) -> None:
    """Leaves `at` on the best instance met. It does not fall back below a given `niche`."""
    rng, known, heat = at.rng, at.scorer.state.value, pick(at.rng, _HEATS)
    best, level, idle, steps = at.trial, at.value, 0, 0
    try:
        while idle < patience:
            idle, steps = idle + 1, steps + 1
            draft = None if steps % _MOVES_PER_PROGRAM else best_in_order(at)
            if not (draft := draft or pick(rng, moves)(at)):
                continue
            trial = at.ask(draft, True)
            found = _filed(at, trial)
            if niche and trial.value < known * _GAIN and not found.covers(niche):
                continue
            if trial.value < level * _GAIN and _sprawls(at, trial):
                continue
            if trial.value >= level * _LEVEL:
                level = max(level, trial.value)
            elif trial.value > _GAIN and rng.random() ** heat < (trial.value - 1) / (level - 1):
                level = trial.value
            else:
                continue
            at.move_to(trial)
            if trial.value > best.value * _GAIN:
                idle = 0
                if at.kind and known * _LEVEL < trial.value < known * _GAIN:
                    idle = patience - PATIENCE  # a restart has little more to say from there
            best = trial if trial.value > best.value else best
    finally:
        at.move_to(best)


def walk_to_regret(at: Walker, moves: Sequence[CrowdMove], steps: int) -> None:
    """Look for many agents who would rather have the optimum, however little they would gain."""
    region = at.scorer.region
    level = regret(region, at.trial)
    for _ in range(steps):
        if draft := pick(at.rng, moves)(at):
            trial = at.ask(draft, True)
            if (found := regret(region, trial)) >= level and not _sprawls(at, trial):
                level = found
                at.move_to(trial)


def _sprawls(at: Walker, trial: Trial) -> bool:
    most = min(_MOST_POSITIONS + 2 * (at.setting.candidates or 0), at.scorer.region.most_sites + 4)
    return len(trial.instance.positions) > max(most, len(at.instance.positions))


def _filed(at: Walker, trial: Trial) -> Niche:
    """The trial's niche, in which it is kept if it is the best."""
    if trial.value < CLEARLY_WORSE:
        return Niche(0, 0)
    niche = niche_of(at.scorer.region, trial)
    at.scorer.state.keep_in(niche, trial)
    return niche


def _take(at: Walker, trial: Trial) -> bool:
    _filed(at, trial)
    if better := trial.value > at.value:
        at.move_to(trial)
    return better


def solve(at: Walker) -> bool:
    """Move to the best coarse positions that keep the order of the distances, if that gains."""
    draft = best_in_order(at) or best_between_bisectors(at)
    return bool(draft and _take(at, at.ask(draft, True)))


def finish(at: Walker) -> None:
    """Set the coarse positions, and then draw each crowd closer together."""
    for _ in range(3):
        if not solve(at):
            break
    _take(at, at.ask(relocate(at.instance, lambda x: (x + at.coarse(x) * 3) / 4), True))
    if at.setting.geometry.dimension > 1 and not at.candidates:
        peak = planar_peak(at) if suits_planar(at) else None
        peak = spatial_peak(at) if suits_spatial(at) else peak
        _take(at, peak or smooth_peak(at, CROWDED))
    elif at.scorer.region.beyond_distances and at.scorer.state.is_new_and_near(at.value):
        _take(at, smooth_peak(at))
