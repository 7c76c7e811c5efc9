"""The lane of the `moves` search that looks for the worst single district.

It anneals profiles, from random starts and from the best so far. The best of each walk is handed to
the solver, and so is a random profile whose winner no solved behaviour explains.
"""

import math
from random import Random

from objectives.standard import Standard
from searches.district_state import Profile, ScoredProfile
from searches.districts.annealing import BENDS, anneal, appraised
from searches.districts.assembly import Assembly, leaning
from searches.districts.lattice import bent, neighbour, random_profile
from searches.districts.solving import MOST_GAPS, Solver, gaps_at
from searches.scorer import Scorer
from searches.search_state import ClimbEnd
from searches.starts import pick

_SOLVING = 0.45  # at most this share of the calls, unless a profile leads
_SAMPLING = 0.3  # and within this share, random profiles are solved too
_FEW_BEHAVIOURS = 16
_CALLS_PER_PROGRAM = 8  # solving one takes about as long


def explore_districts(scorer: Scorer, rng: Random) -> None:
    """Returns if it only meets profiles that it has seen."""
    explorer = _Explorer(scorer, rng)
    explorer.solve_leader()
    while True:
        before = scorer.calls
        explorer.episode()
        if scorer.calls == before:
            return


class _Explorer:
    def __init__(self, scorer: Scorer, rng: Random) -> None:
        assert isinstance(scorer.objective, Standard)
        self.scorer, self.rng, self.learnt = scorer, rng, scorer.state.district_state
        self.sides = {side: Assembly(scorer, scorer.objective, side, rng) for side in (1, -1)}
        self.solving = 0

    @property
    def best(self) -> float:
        """What a behaviour must beat: the best profile, as far as it is real."""
        seen = [scored.value for scored in self.learnt.profiles[:1]]
        seen += [assembly.best for assembly in self.sides.values()]
        return min(max(seen), self.scorer.state.value)

    def solve_leader(self) -> None:
        for trial in self.scorer.state.elite[:1]:
            assembly = self.sides[1 if trial.winner < trial.optimum else -1]
            profiles = [assembly.profile_of(kind.clusters) for kind in trial.instance.kinds]
            for profile in [profile for profile in profiles if profile][:2]:
                scored = appraised(assembly, _on_lattice(profile), 0.0)[0]
                self.learnt.keep(self._solve(scored))

    def episode(self) -> None:
        """One walk, from a random profile or from a kept one."""
        rng, kept = self.rng, self.learnt.profiles
        fresh = len(kept) < 2 or rng.random() < 0.65
        if fresh:
            assembly = leaning(rng, list(self.sides.values()))
            samples = self._drawn(assembly)
            start = samples[int(rng.random() ** 3 * len(samples) / 2)]
        else:
            start = kept[int(rng.random() ** 2 * len(kept))]
            assembly, profile = self.sides[start.side], start.profile
            drawn = [
                neighbour(rng, profile, assembly.size, pick(rng, profile)[0]) for _ in range(24)
            ]
            samples = self._ranked(assembly, [profile, *drawn], start.bend)
        calls = min(500, 40 + 12 * assembly.size) // (1 if fresh else 2)
        if fresh and self._is_known(start) and len(self.learnt.behaviours) < _FEW_BEHAVIOURS:
            calls //= 3  # a rare behaviour is met by drawing, more than by walking
        end = anneal(assembly, rng, start, calls, self._is_known)
        value = end.value
        if not self._is_known(end):
            leads = value >= max(self.best * (1 - 1e-5), self.learnt.curved * 1.01)
            self._follow_up(end, leads or self._has_time(_SOLVING))
        climb_end = ClimbEnd(max(value, self._peak_at(end)), "one district" * fresh)
        self.scorer.state.climb_ends.append(climb_end)
        for sample in samples:
            if self._has_time(_SAMPLING if fresh else _SOLVING) and not self._is_known(sample):
                self._follow_up(sample, True)
                self._turn(sample)

    def _drawn(self, assembly: Assembly) -> list[ScoredProfile]:
        """Random profiles, the best first. Of those that behave in a new way, if there are any."""
        rng, bend = self.rng, pick(self.rng, BENDS)
        for _ in range(4):
            drawn = [random_profile(rng, assembly.size) for _ in range(24)]
            samples = self._ranked(assembly, [((0, 1), (1, assembly.size - 1)), *drawn], bend)
            if new := [sample for sample in samples if not self._is_known(sample)]:
                return new
        return samples

    def _follow_up(self, scored: ScoredProfile, solve: bool) -> None:
        """Keep the profile, or the peak of its behaviour in its place."""
        if solve:
            scored = self._solve(scored)
        self.learnt.keep(scored)
        if scored.value > 1 + 0.9 * (self.best - 1):
            self._mirror(scored)

    def _ranked(self, assembly: Assembly, drawn: list[Profile], bend: float) -> list[ScoredProfile]:
        scored = [appraised(assembly, profile, bend)[0] for profile in drawn if len(profile) > 1]
        return sorted(scored, reverse=True)

    def _mirror(self, scored: ScoredProfile) -> None:
        """Most rules are symmetric but for their ties, which a bend may decide the same way."""
        other = self.sides[-scored.side]
        if other.size == self.sides[scored.side].size:
            image = max(appraised(other, scored.profile, bend)[0] for bend in BENDS[1:])
            if image.value > scored.value * (1 + 1e-5):
                self.learnt.keep(self._solve(image))

    def _turn(self, scored: ScoredProfile) -> None:
        """Solve a rare behaviour with the optimum on its other side too."""
        other, last = self.sides[-scored.side], scored.profile[-1][0]
        if (
            other.size == self.sides[scored.side].size
            and len(self.learnt.behaviours) < _FEW_BEHAVIOURS
        ):
            profile = tuple([(last - x, count) for x, count in reversed(scored.profile)])
            self.learnt.keep(self._solve(appraised(other, profile, -scored.bend)[0]))

    def _has_time(self, share: float) -> bool:
        return self.solving < share * self.scorer.calls

    def _is_known(self, scored: ScoredProfile) -> bool:
        return self._peak_at(scored) > 0

    def _peak_at(self, scored: ScoredProfile) -> float:
        """The best value found for the behaviour at `scored`, or 0 if that is a new one."""
        profile = bent(scored.profile, scored.bend)
        w, ranks, gaps = self.sides[scored.side].winner(profile) / profile[-1][0], None, None
        for behaviour in reversed(self.learnt.behaviours):
            if behaviour.side == scored.side:
                if behaviour.ranks != ranks:
                    ranks, gaps = behaviour.ranks, gaps_at(profile, behaviour.ranks)
                if gaps is not None and behaviour.explains(gaps, w):
                    return max(1.0, behaviour.value)
        return 0.0

    def _solve(self, scored: ScoredProfile) -> ScoredProfile:
        """Solve the behaviour at `scored`, then the one where that ends, while the value rises."""
        assembly = self.sides[scored.side]
        while len(scored.profile) <= MOST_GAPS + 1 and not self._is_known(scored):
            before, profile = self.scorer.calls, bent(scored.profile, scored.bend)
            solver = Solver(assembly, self.rng, profile, self.best)
            if behaviour := solver.solve(self.learnt.behaviours, 900):
                self.learnt.add_behaviour(behaviour)
            calls = self.scorer.calls - before
            self.solving += calls + _CALLS_PER_PROGRAM * solver.programs + 5
            if solver.curved:
                self.solving += 2 * calls  # more would be wasted too
                self.learnt.curved = max(self.learnt.curved, solver.value)
            if solver.found == profile:
                break
            scored = ScoredProfile(solver.value, _on_lattice(solver.found), scored.side, 0.0)
        return scored


def _on_lattice(profile: Profile) -> Profile:
    """Scaled by a power of two, which keeps its ties, so that a step of one is a small move."""
    unit = 2.0 ** (5 - math.ceil(math.log2(profile[-1][0])))
    return profile if 2 <= profile[-1][0] <= 48 else tuple([(x * unit, n) for x, n in profile])
