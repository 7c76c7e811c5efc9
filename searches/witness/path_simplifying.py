"""Makes a way to a limit simple: few sites, a limit in small numbers, and ε on few agents."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from mechanisms.instance import Instance, lone_agents, tidy
from mechanisms.points import coordinates
from objectives.outcome import Outcome, Ratio
from searches.scorer import Exhausted, Scorer
from searches.snapping import complexity, shape
from searches.witness.comparisons import Comparisons
from searches.witness.crowd_edits import (
    along_one_axis,
    gatherings,
    regathered,
    straddles,
    turned_ways,
    uncentred,
)
from searches.witness.limit_path import LimitPath
from searches.witness.rounding import flattened, roundings, shift_from, spanned, tie_bases
from searches.witness.simplifying import MOST_SITES, regroupings, renumberings
from searches.witness.step_edits import aligned, in_whole_numbers, length, shortened

SLACK = Fraction(1, 10**9)  # the share of a value that writing it in round numbers may cost
RESERVE = 25  # calls, to choose ε and estimate the limit
_BORROWED = 4  # calls of the reserve, for the edits that need few and gain much
_MOST_COMPARED = 40  # sites
_SLOW_SITES = 100  # with more, a call in long fractions is slow, and no one reads the family


def slack_for(scorer: Scorer, closeness: Fraction) -> Fraction:
    """What an edit may cost: no more than ε does, unless the limit may be irrational."""
    return max(SLACK * scorer.curved, 100 * closeness, Fraction(1, 10**14))


class Nudger:
    """Edits a way for as long as its value very near the limit stays at `least` or above.

    `closeness` says how near, as a share of the reach. If the limit is `bounded`, gains are kept.
    """

    def __init__(
        self, scorer: Scorer, way: LimitPath, least: Ratio, closeness: Fraction, bounded: bool
    ) -> None:
        self.scorer, self.way, self.least = scorer, way, least
        self._closeness, self._bounded = closeness, bounded
        self._tried: dict[Instance, Outcome | None] = {}
        self._until = 0.0

    def simplest(self) -> LimitPath:
        self._spend(0.15, self._gather)
        self._spend(0.15, self._drop_free_steps)
        self._spend(0.15, self._keep_comparisons, 4)
        self._spend(0.5, self._round_steps)
        self._spend(0.3, self._round_ends)
        self._spend(0.4, self._shorten_steps)
        self._spend(0.7, self._regroup)
        self._spend(0.3, self._turn, 1)
        self._spend(0.3, self._line_up, 2)
        self._spend(0.3, self._keep_comparisons, 2)
        for phase in (self._round_ends, self._round_steps, self._shorten_steps):
            self._spend(0.6, phase, 1)
        self._spend(0.6, self._uncentre, 3)
        return replace(self.way, steps=shift_from(self.way.sites, in_whole_numbers(self._steps)))

    def _spend(self, share: float, phase: Callable[[], None], fewest: int = 0) -> None:
        """Run a phase on a share of the calls that are left, or on `fewest` if those can be had."""
        scorer = self.scorer
        best = scorer.state.best
        reserve = RESERVE * (3 if best and best.tolerance else 1)  # floats are tested each time
        left = scorer.budget - scorer.calls - reserve
        self._until = scorer.calls + max(share * left, min(fewest, left + _BORROWED))
        if len(self.way.sites) > _SLOW_SITES:
            self._until = min(self._until, scorer.calls + 2)
        with contextlib.suppress(Exhausted):
            phase()

    @property
    def _steps(self) -> list[Fraction]:
        return flattened(self.way.steps[x] for x in self.way.sites)

    def _adopts(self, way: LimitPath) -> bool:
        if not any(abs(way.steps[x]) for x in way.sites):
            return False
        epsilon = way.reach * self._closeness
        instance = way.at(self.scorer, epsilon)
        if instance not in self._tried:
            if self.scorer.calls >= self._until:
                raise Exhausted
            self._tried[instance] = way.outcome(self.scorer, epsilon)
        found = self._tried[instance]
        if not found or found.doubted or not found.divisor or found.distortion < self.least:
            return False
        self.way = way
        if self._bounded:
            self.least = max(
                self.least, found.distortion * (1 - slack_for(self.scorer, self._closeness))
            )
        return True

    def _adopts_steps(self, steps: Sequence[Fraction]) -> bool:
        return self._adopts(replace(self.way, steps=shift_from(self.way.sites, steps)))

    def _gather(self) -> None:
        """Move agents onto a mark in their crowd: all at once, or else half of them, and so on."""
        waiting = [gatherings(self.way)]
        while waiting:
            moves = waiting.pop()
            if moves and not self._adopts(regathered(self.way, moves, self.scorer.region)):
                half = len(moves) // 2
                waiting += [moves[half:], moves[:half]] if half else []

    def _keep_comparisons(self) -> None:
        """Try the shortest steps under which the sites rank each other as they do now."""
        if len(self.way.sites) <= _MOST_COMPARED:
            bar = length(self._steps)
            proposals = Comparisons(self.way, self.scorer.region).shortest_steps()
            any(self._adopts_steps(steps) for steps in proposals if length(steps) < bar)

    def _turn(self) -> None:
        any(map(self._adopts, turned_ways(self.way, self.scorer.region)))

    def _line_up(self) -> None:
        if len(self.way.sites) <= _MOST_COMPARED:
            any(map(self._adopts_steps, along_one_axis(self.way, self.scorer.region)))

    def _uncentre(self) -> None:
        """A crowd reads best from its limit on: 2, 2+ε, 2+2ε, and not 2−ε, 2, 2+ε."""
        if len(self.way.sites) > _MOST_COMPARED or not straddles(self.way):
            return
        if any(map(self._adopts_steps, uncentred(self.way, self.scorer.region))):
            self._shorten_steps(least=0)

    def _drop_free_steps(self) -> None:
        """Try the least that parts the sites. Else drop the steps that only came from rounding."""
        way, steps = self.way, self._steps
        ranks = {x: x * 0 + i for crowd in way.crowds for i, x in enumerate(crowd)}
        if self._adopts_steps(flattened(ranks[x] for x in way.sites)):
            return
        largest = max(map(abs, steps))
        for basis in reversed(tie_bases(flattened(way.sites))):
            for kept in (0, largest / 10**4, largest / 10**2):
                free = spanned(basis, {j: steps[j] for j in basis if abs(steps[j]) > kept})
                if self._adopts_steps([step - free.get(i, 0) for i, step in enumerate(steps)]):
                    return

    def _round_steps(self, levels: int = 4) -> None:
        largest = max(map(abs, self._steps))
        steps = [step / largest for step in self._steps]
        for rounded in roundings(steps):
            if length(rounded) < length(steps) and self._adopts_steps(rounded):
                return
            # Some steps may be far shorter than others, and still be needed.
            rest = [a - b for a, b in zip(steps, rounded)]
            room = 1 / (8 * max(map(abs, rest)) * math.lcm(*(a.denominator for a in rounded)))
            enlarged = [a + b * room for a, b in zip(rounded, rest)]
            if levels and room > 4 and self._adopts_steps(enlarged):
                self._round_steps(levels - 1)
                return

    def _shorten_steps(self, least: float = -math.inf) -> None:
        while (
            len(self.way.sites) <= MOST_SITES
            and max(map(abs, in_whole_numbers(self._steps))) < 10**6
        ):
            steps = in_whole_numbers(self._steps)
            ends = [self.way.ends[x] for x in self.way.sites]
            still = sorted(aligned(steps, ends), key=length)[:2]
            edits = sorted(shortened(steps, len(coordinates(ends[0]))), key=length)
            shorter = (edit for edit in (*still, *edits) if length(edit) < length(steps))
            if not any(self._adopts_steps(edit) for edit in shorter if min(edit) >= least):
                return

    def _round_ends(self) -> None:
        wrap = self.scorer.region.setting.geometry.wrap
        while True:
            way, sites = self.way, self.way.sites
            limit = lone_agents(way.ends[x] for x in sites)
            height = complexity(limit)[2]
            if not any(
                self._adopts(replace(way, ends=dict(zip(sites, map(wrap, other.positions)))))
                for other in renumberings(limit, self.scorer.region)
                if complexity(other)[2] < height
            ):
                return

    def _regroup(self) -> None:
        region = self.scorer.region

        def size(way: LimitPath) -> tuple[int, ...]:
            instance = way.at(self.scorer, way.reach * self._closeness)
            return *shape(instance), len(instance.positions)

        while True:
            way, bar = self.way, size(self.way)
            others = (
                replace(way, skeleton=tidy(draft, sort=not region.order))
                for draft in regroupings(way.skeleton, region)
            )
            if not any(self._adopts(other) for other in others if size(other) < bar):
                return
