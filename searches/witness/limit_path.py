"""A straight path of instances toward a limit, along which a supremum is approached.

Each site has a position in the limit, and a step by which it leaves that position as ε grows.
`limits` finds a path, `path_simplifying` edits it, and the result reports it as a `Family`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from mechanisms.instance import Instance, sites_of, tidy
from mechanisms.points import Position, extent
from objectives.outcome import Outcome
from searches.region import Region
from searches.scorer import Scorer
from searches.witness.outcomes import allowed_outcome
from searches.witness.sites import SiteMap, flattened, site_map, with_sites


@dataclass(frozen=True)
class LimitPath:
    """The instances in which each site x of `instance` stands at ``limits[x] + ε·steps[x]``.

    `instance` says only who stands together. Its own positions serve as the names of the sites.
    """

    instance: Instance
    limits: SiteMap
    steps: SiteMap

    @cached_property
    def sites(self) -> list[Position]:
        return sites_of(self.instance)

    @property
    def crowds(self) -> list[list[Position]]:
        """The sites that share a limit, for each limit, in the order of their steps."""
        together = defaultdict(list)
        for x in sorted(self.sites, key=lambda x: (self.limits[x], self.steps[x])):
            together[self.limits[x]].append(x)
        return list(together.values())

    @property
    def site_limits(self) -> list[Position]:
        return [self.limits[x] for x in self.sites]

    @property
    def flat_steps(self) -> list[Fraction]:
        """The coordinates of each site's step in turn."""
        return flattened(self.steps[x] for x in self.sites)

    @property
    def longest_step(self) -> Fraction:
        return max(map(abs, self.flat_steps))

    @property
    def reach(self) -> Fraction:
        """The ε at which the longest step is as long as the limit is wide."""
        return Fraction((extent(self.site_limits)[1] or 1) / (self.longest_step or 1))

    def with_flat_steps(self, steps: Iterable[Fraction]) -> "LimitPath":
        return replace(self, steps=site_map(self.sites, steps))

    def at(self, region: Region, epsilon: Fraction) -> Instance:
        wrap = region.setting.geometry.wrap
        moved = {x: wrap(self.limits[x] + self.steps[x] * epsilon) for x in self.sites}
        return tidy(with_sites(self.instance, moved), sort=not region.order)

    def outcome(self, scorer: Scorer, epsilon: Fraction) -> Outcome | None:
        return allowed_outcome(scorer, self.at(scorer.region, epsilon))
