"""A way to a limit: each site's place in the limit, and its step off that place."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.instance import Instance, relocate, sites_of, tidy
from mechanisms.points import Position, extent
from objectives.outcome import Outcome
from searches.scorer import Scorer
from searches.witness.rounding import Shift


@dataclass(frozen=True)
class LimitPath:
    """The instances in which each site x of `skeleton` stands at ``ends[x] + ε·steps[x]``."""

    skeleton: Instance
    ends: Shift
    steps: Shift

    @property
    def sites(self) -> list[Position]:
        return sites_of(self.skeleton)

    @property
    def crowds(self) -> list[list[Position]]:
        """The sites that share a limit, for each limit, in the order of their steps."""
        together = defaultdict(list)
        for x in sorted(self.sites, key=lambda x: (self.ends[x], self.steps[x])):
            together[self.ends[x]].append(x)
        return list(together.values())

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
