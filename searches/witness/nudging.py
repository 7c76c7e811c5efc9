"""Makes a way to a limit simple: few sites, a limit in small numbers, and ε on few agents."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, groupby

from mechanisms.instance import Instance, relocate, sites_of, tidy
from mechanisms.points import Position, coordinates, extent
from objectives.outcome import Outcome, Ratio
from searches.scorer import Exhausted, Scorer
from searches.snapping import complexity, shape
from searches.witness.rounding import Shift, flattened, roundings, shift_from, spanned, tie_bases
from searches.witness.simplifying import MOST_SITES, regroupings, renumberings

SLACK = Fraction(1, 10**9)  # the share of a value that writing it in round numbers may cost
RESERVE = 25  # calls, to choose ε and estimate the limit
_SLOW_SITES = 100  # with more, a call in long fractions is slow, and no one reads the family


@dataclass(frozen=True)
class Way:
    """The instances in which each site x of `skeleton` stands at ``ends[x] + ε·steps[x]``."""

    skeleton: Instance
    ends: Shift
    steps: Shift

    @property
    def sites(self) -> list[Position]:
        return sites_of(self.skeleton)

    @property
    def reach(self) -> Fraction:
        """The ε at which the longest step is as long as the limit is wide."""
        width = extent(self.ends[x] for x in self.sites)[1] or 1
        return Fraction(width / (max(abs(self.steps[x]) for x in self.sites) or 1))

    def at(self, scorer: Scorer, epsilon: Fraction) -> Instance:
        wrap = scorer.region.setting.geometry.wrap
        moved = {x: wrap(self.ends[x] + self.steps[x] * epsilon) for x in self.sites}
        return tidy(relocate(self.skeleton, moved.__getitem__), sort=not scorer.region.order)

    def outcome(self, scorer: Scorer, epsilon: Fraction) -> Outcome | None:
        instance = self.at(scorer, epsilon)
        return scorer.confirm(instance) if scorer.region.holds(instance) else None


def slack_for(scorer: Scorer, closeness: Fraction) -> Fraction:
    """What an edit may cost: no more than ε does, unless the limit may be irrational."""
    return max(SLACK * scorer.curved, 100 * closeness, Fraction(1, 10**14))


class Nudger:
    """Edits a way for as long as its value very near the limit stays at `least` or above.

    `closeness` says how near, as a share of the reach. If the limit is `bounded`, gains are kept.
    """

    def __init__(
        self, scorer: Scorer, way: Way, least: Ratio, closeness: Fraction, bounded: bool
    ) -> None:
        self.scorer, self.way, self.least = scorer, way, least
        self._closeness, self._bounded = closeness, bounded
        self._tried: dict[Instance, Outcome | None] = {}
        self._until = 0.0

    def simplest(self) -> Way:
        self._spend(0.15, self._drop_free_steps)
        self._spend(0.5, self._round_steps)
        self._spend(0.3, self._round_ends)
        self._spend(0.4, self._shorten_steps)
        self._spend(0.7, self._regroup)
        for phase in (self._round_ends, self._round_steps, self._shorten_steps):
            self._spend(0.6, phase)
        return replace(self.way, steps=shift_from(self.way.sites, _whole(self._steps)))

    def _spend(self, share: float, phase: Callable[[], None]) -> None:
        scorer = self.scorer
        best = scorer.knowledge.best
        reserve = RESERVE * (3 if best and best.tolerance else 1)  # floats are tested each time
        self._until = scorer.calls + share * (scorer.budget - scorer.calls - reserve)
        if len(self.way.sites) > _SLOW_SITES:
            self._until = min(self._until, scorer.calls + 2)
        with contextlib.suppress(Exhausted):
            phase()

    @property
    def _steps(self) -> list[Fraction]:
        return flattened(self.way.steps[x] for x in self.way.sites)

    def _adopts(self, way: Way) -> bool:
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
        way = self.way
        return any(steps) and self._adopts(replace(way, steps=shift_from(way.sites, steps)))

    def _drop_free_steps(self) -> None:
        """Try the least that parts the sites. Else drop the steps that only came from rounding."""
        way, steps = self.way, self._steps
        together = groupby(sorted(way.sites, key=way.ends.__getitem__), way.ends.__getitem__)
        ranks = {x: x * 0 + i for _, sites in together for i, x in enumerate(sites)}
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
            if _length(rounded) < _length(steps) and self._adopts_steps(rounded):
                return
            # Some steps may be far shorter than others, and still be needed.
            rest = [a - b for a, b in zip(steps, rounded)]
            room = 1 / (8 * max(map(abs, rest)) * math.lcm(*(a.denominator for a in rounded)))
            enlarged = [a + b * room for a, b in zip(rounded, rest)]
            if levels and room > 4 and self._adopts_steps(enlarged):
                self._round_steps(levels - 1)
                return

    def _shorten_steps(self) -> None:
        while len(self.way.sites) <= MOST_SITES and max(map(abs, _whole(self._steps))) < 10**6:
            steps = _whole(self._steps)
            ends = [self.way.ends[x] for x in self.way.sites]
            aligned = sorted(_aligned(steps, ends), key=_length)[:2]
            edits = sorted(_shortened(steps, len(coordinates(ends[0]))), key=_length)
            shorter = (edit for edit in (*aligned, *edits) if _length(edit) < _length(steps))
            if not any(map(self._adopts_steps, shorter)):
                return

    def _round_ends(self) -> None:
        while True:
            way, sites = self.way, self.way.sites
            limit = ((1, tuple((way.ends[x], 1) for x in sites)),)
            height = complexity(limit)[2]
            if not any(
                self._adopts(replace(way, ends={x: y for x, (y, _) in zip(sites, other[0][1])}))
                for other in renumberings(limit, self.scorer.region)
                if complexity(other)[2] < height
            ):
                return

    def _regroup(self) -> None:
        region = self.scorer.region

        def size(way: Way) -> tuple[int, ...]:
            instance = way.at(self.scorer, way.reach * self._closeness)
            return *shape(instance), sum(len(district) for _, district in instance)

        while True:
            way, bar = self.way, size(self.way)
            others = (
                replace(way, skeleton=tidy(draft, sort=not region.order))
                for draft in regroupings(way.skeleton, region)
            )
            moving = (other for other in others if any(abs(way.steps[x]) for x in other.sites))
            if not any(self._adopts(other) for other in moving if size(other) < bar):
                return


def _whole(steps: Sequence[Fraction]) -> list[Fraction]:
    """The same direction in the smallest whole numbers."""
    multiple = math.lcm(*(step.denominator for step in steps))
    unit = Fraction(math.gcd(*(int(step * multiple) for step in steps)) or 1, multiple)
    return [step / unit for step in steps]


def _length(steps: Sequence[Fraction]) -> tuple[int, int, int]:
    """Less is simpler: few and short steps, then the outermost sites at rest, then few minuses."""
    whole = [int(step) for step in _whole(steps)]
    outermost = bool(whole[0]) + bool(whole[-1])
    return sum(abs(n) + bool(n) for n in whole), outermost, sum(n < 0 for n in whole)


def _aligned(steps: Sequence[Fraction], ends: Sequence[Position]) -> Iterator[list[Fraction]]:
    """The same family, shifted and stretched by multiples of ε so that other sites stand still."""
    dimension = len(coordinates(ends[0]))
    places = flattened(ends)
    stretches = {Fraction(0)} | {
        (steps[i] - steps[j]) / (places[i] - places[j])
        for i, j in combinations(range(len(steps)), 2)
        if places[i] != places[j] and (j - i) % dimension == 0
    }
    for stretch in sorted(stretches, key=lambda s: (s.denominator, abs(s), s))[:24]:
        rest = [step - stretch * place for step, place in zip(steps, places)]
        for still in sorted(
            {tuple(rest[i : i + dimension]) for i in range(0, len(rest), dimension)}
        ):
            if any(found := [step - still[i % dimension] for i, step in enumerate(rest)]):
                yield found


def _shortened(steps: Sequence[Fraction], dimension: int) -> Iterator[list[Fraction]]:
    """One step dropped or shortened: alone, with its equals, or with all on one side of it."""
    for i, step in enumerate(steps):
        axis = range(i % dimension, len(steps), dimension)
        equals = [j for j in axis if steps[j] == step]
        groups = [i], equals, [j for j in axis if j >= i], [j for j in axis if j <= i]
        for cut in dict.fromkeys((int(step), step // 2, (step > 0) - (step < 0))):
            for group in groups if cut else ():
                yield [a - cut * (j in group) for j, a in enumerate(steps)]
