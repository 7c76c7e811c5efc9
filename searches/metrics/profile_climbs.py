"""Climbs among profiles, for one facility on candidates.

The mechanism is asked about the plainest instance with a profile's rankings, and `biases.py` says
how bad its answer can be. Only a profile that promises a new best gets its linear program, and is
then put to the mechanism as an exact instance.
"""

import math
from random import Random
from typing import NamedTuple

from mechanisms.instance import Cluster, Instance, Kind, tidy
from objectives.standard import Standard
from searches.metrics.biases import Biases, Estimate
from searches.metrics.levels import Levels
from searches.metrics.profile_moves import At, moves_for, random_profile
from searches.metrics.profiles import (
    Chances,
    Profile,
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
_MOST_REMEMBERED = 20_000
_MOST_CLUSTERS = 60


class _Asked(NamedTuple):
    profile: Profile
    chances: Chances
    estimate: Estimate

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
        self._repeats_left = 3 * scorer.budget + 200
        size = scorer.region.agents.bit_length() + (len(scorer.region.sizes) - 1).bit_length()
        self._patience = 10 + 2 * self._count * size

    def climb(self) -> None:
        """One climb, from a random start or from near the best so far."""
        rng, scorer = self._rng, self._scorer
        region, best = scorer.region, scorer.state.best
        kind = pick(rng, ("even profile", "random profile", ""))
        if kind or not best or scorer.state.value <= _GAIN:
            kind = kind or "even profile"
            at = self._ask(random_profile(rng, region, even=kind == "even profile"))
        else:
            at = self._ask(profile_of(region.setting.geometry, best.instance))
            for _ in range(pick(rng, (0, 1, 2, 3))):
                at = self._ask(self._moved(at))
        end = self._anneal(at, pick(rng, (0.0, 0.01, 0.04, 0.1)))
        near = end.value - 1 > 0.9 * (scorer.state.value - 1) > -1e-9
        scorer.state.climb_ends.append(ClimbEnd(self._solve(end) if near else end.value, kind))

    def _anneal(self, at: _Asked, heat: float) -> _Asked:
        """The best profile met. A move may lose about the share `heat`, which falls to nothing."""
        rng, best, idle = self._rng, at, 0
        patience = self._patience * (2 if heat else 1)
        self._offer(at)
        while idle < patience:
            idle += 1
            profile = self._moved(at)
            for _ in range(pick(rng, (0, 0, 0, 0, 1, 1, 2))):
                profile = self._moved(at._replace(profile=profile))
            if profile == at.profile or (size := len(profile.positions)) > _MOST_CLUSTERS:
                continue
            trial = self._ask(profile)
            loss = heat * max(0.0, 1 - 1.5 * idle / patience) * rng.expovariate(1)
            growth = 1e-4 * (size - len(at.profile.positions)) * (size > self._count + 1)
            if (trial.value - 1) * _GAIN >= (at.value - 1) * math.exp(growth - loss):
                at = trial
            if trial.value > best.value * _GAIN:
                idle = idle if trial.value < best.value * 1.0001 else 0
                at = best = trial
                self._offer(best)
        return best

    def _moved(self, at: _Asked) -> Profile:
        region, away = self._scorer.region, self._biases.distances(at.estimate.bias)
        (winner,), _ = max(at.chances, key=lambda pair: pair[1]) if at.chances else ((0,), 1)
        moved = pick(self._rng, self._moves)(At(self._rng, region, at.profile, winner, away))
        return tidy(moved, sort=False) if region.order else _joined(moved)

    def _ask(self, profile: Profile) -> _Asked:
        profile = tidy(profile, sort=False)
        if asked := self._asked.get(profile):
            self._repeats_left -= 1
            if self._repeats_left < 0:
                raise Exhausted
            return asked
        instance = plainest_instance(profile)
        chances, estimate = (
            chances_of(self._scorer.answer(instance), instance.candidates),
            Estimate(0, 0),
        )
        if chances:
            levels = Levels.of(self._totals, profile)
            estimate = self._biases.estimate(rankings_in(profile), levels, chances)
        if len(self._asked) > _MOST_REMEMBERED:
            self._asked.clear()
        asked = self._asked[profile] = _Asked(profile, chances, estimate)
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
            if not known or self._scorer.runner.takes("distance"):
                outcome = self._scorer.confirm(instance_with(asked.profile, worst.rows()))
                self._solved[key] = float(outcome.assured_score) if outcome else 0.0
        return self._solved.get(key, 0.0)


def _joined(profile: Profile) -> Profile:
    """With the agents of a district who rank alike in one cluster, where the first of them was."""
    kinds = []
    for copies, district in profile.kinds:
        counts: dict[Cluster, int] = {}
        for cluster in district:
            alike = cluster.holding(0)
            counts[alike] = counts.get(alike, 0) + cluster.count
        kinds.append(Kind(copies, tuple([alike.holding(n) for alike, n in counts.items()])))
    return tidy(Instance(tuple(kinds)), sort=False)
