"""Climbs among profiles, for one facility on candidates.

The mechanism is asked about the plainest instance with a profile's rankings, and `biases.py` says
how bad its answer can be. Only a profile that promises a new best gets its linear program, and is
then put to the mechanism as an exact instance.
"""

import math
from random import Random
from typing import NamedTuple

from objectives.standard import Standard
from searches.metrics.biases import Biases, Estimate
from searches.metrics.blocs import Outline, outline_of, profile_from, tidied
from searches.metrics.levels import Levels
from searches.metrics.profile_moves import At, moves_for, random_outline
from searches.metrics.profiles import (
    Chances,
    Profile,
    asks_for_distances,
    chances_of,
    plainest_instance,
    profile_of,
    rankings_in,
)
from searches.metrics.program import Case, WorstMetric, gain_at
from searches.metrics.ties import instance_with
from searches.scorer import Exhausted, Scorer
from searches.search_state import ClimbEnd
from searches.starts import pick

_GAIN = 1 + 1e-5  # less is the rounding of an estimate
_MOST_REMEMBERED = 5_000
_MOST_CLUSTERS = 150


class _Asked(NamedTuple):
    outline: Outline
    profile: Profile
    chances: Chances = ()
    estimate: Estimate = Estimate(0.0, 0)

    @property
    def value(self) -> float:
        return self.estimate.value


class ProfileClimbs:
    def __init__(self, scorer: Scorer, rng: Random, totals: Standard) -> None:
        self._scorer, self._rng, self._totals = scorer, rng, totals
        self._count = scorer.region.setting.candidates or 0
        self._biases, self._moves = Biases(self._count, rng), moves_for(scorer.region)
        self._asked: dict[Profile, _Asked] = {}
        self._solved: dict[object, float] = {}  # what estimates have turned out to be worth
        self._promised = 0.0
        self._leader: _Asked | None = None
        self._repeats_left = 3 * scorer.budget + 200
        size = scorer.region.agents.bit_length() + (len(scorer.region.sizes) - 1).bit_length()
        self._patience = 10 + 2 * min(self._count, 6) * size

    def climb(self) -> None:
        """One climb, from a random start or from near the best so far."""
        rng, scorer = self._rng, self._scorer
        region, best = scorer.region, scorer.state.best
        kind = pick(rng, ("level profile", "level profile", "random profile", ""))
        if kind or not best or scorer.state.value <= _GAIN:
            kind = kind or "level profile"
            at = self._ask(random_outline(rng, region, level=kind == "level profile"))
        elif self._leader and rng.random() < 0.7:
            at = self._ask(self._moved(self._leader, pick(rng, (1, 2, 3))))
        else:
            at = self._ask(outline_of(profile_of(region.setting.geometry, best.instance)))
        end = self._anneal(at, pick(rng, (0.0, 0.0, 0.04, 0.1)))
        if self._is_near(end, 0.8):
            self._leader = max(end, self._leader or end, key=lambda asked: asked.value)
            plain = outline_of(end.profile)
            if plain != end.outline:  # the turns may be held too strictly
                end = self._anneal(end._replace(outline=plain), 0.0)
        value = self._solve(end) if self._is_near(end, 0.9) else end.value
        scorer.state.climb_ends.append(ClimbEnd(value, kind))

    def _is_near(self, asked: _Asked, share: float) -> bool:
        return asked.value - 1 > share * (self._scorer.state.value - 1)

    def _anneal(self, at: _Asked, heat: float) -> _Asked:
        """The best profile met. A move may lose about the share `heat`, which falls to nothing."""
        rng, best, idle = self._rng, at, 0
        patience = self._patience * (2 if heat else 1)
        self._offer(at)
        while idle < patience:
            idle += 1
            outline = self._moved(at, pick(rng, (1, 1, 1, 1, 2, 2, 3)))
            growth = _blocs_in(outline) - _blocs_in(at.outline)
            if outline == at.outline or not (trial := self._ask(outline)).chances:
                continue
            loss = heat * max(0.0, 1 - 1.5 * idle / patience) * rng.expovariate(1)
            if growth > 0 and rng.random() < 0.95:  # more blocs must pay their way
                loss = -2 * (_GAIN - 1)
            if (trial.value - 1) * _GAIN >= (at.value - 1) * math.exp(-loss):
                at = trial
            if trial.value > best.value * _GAIN:
                idle = idle if trial.value < best.value * 1.0001 else 0
                at = best = trial
                self._offer(best)
        return best

    def _moved(self, at: _Asked, moves: int) -> Outline:
        region, away = self._scorer.region, self._biases.distances(at.estimate.bias)
        (winner,), _ = max(at.chances, key=lambda pair: pair[1]) if at.chances else ((0,), 1)
        outline = tidied(at.outline, region.order)  # a start may have empty blocs
        for _ in range(moves):
            moved = pick(self._rng, self._moves)(At(self._rng, region, outline, winner, away))
            outline = tidied(moved, region.order)
        return outline

    def _ask(self, outline: Outline) -> _Asked:
        """Without `chances` if the mechanism failed and that is skipped, or was not asked."""
        profile = profile_from(tidied(outline, keep_order=True))
        if (asked := self._asked.get(profile)) or len(profile.positions) > _MOST_CLUSTERS:
            self._repeats_left -= 1
            if self._repeats_left < 0:
                raise Exhausted
            return asked._replace(outline=outline) if asked else _Asked(outline, profile)
        instance, asked = plainest_instance(profile), _Asked(outline, profile)
        if chances := chances_of(self._scorer.answer(instance), instance.candidates):
            levels = Levels.of(self._totals, profile)
            estimate = self._biases.estimate(rankings_in(profile), levels, chances)
            asked = _Asked(outline, profile, chances, estimate)
        if len(self._asked) > _MOST_REMEMBERED:
            self._asked.clear()
        self._asked[profile] = asked
        return asked

    def _offer(self, asked: _Asked) -> None:
        if asked.value > max(self._scorer.state.value, self._promised) * 1.0005:
            self._promised = asked.value
            self._solve(asked)

    def _solve(self, asked: _Asked) -> float:
        """The value of its worst metric. Of profiles with one estimate, only two are solved."""
        key = round(asked.value, 5), self._rng.randrange(2)
        if key not in self._solved and asked.chances:
            rankings, bias = rankings_in(asked.profile), asked.estimate.bias
            levels = Levels.of(self._totals, asked.profile)
            excesses = [self._biases.excesses(ranking, bias) for ranking in rankings]
            gain = gain_at(rankings, levels, asked.chances, excesses)
            worst = WorstMetric(Case(rankings, levels, gain, (self._biases.optimum(bias),)))
            self._solved[key] = float(worst.bound)
            known = worst.bound <= self._scorer.state.value * (1 + 1e-7)
            if not known or asks_for_distances(self._scorer.problem.function):
                outcome = self._scorer.confirm(instance_with(asked.profile, worst.rows()))
                self._solved[key] = float(outcome.assured_score) if outcome else 0.0
        return self._solved.get(key, 0.0)


def _blocs_in(outline: Outline) -> int:
    return sum([len(ward.blocs) for ward in outline])
