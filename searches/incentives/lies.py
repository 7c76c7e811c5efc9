"""Builds a profitable lie against a step 1 that is not an order statistic, and makes it small.

The prover finds two districts that no strategyproof rule could treat as this one does. A lie is
then found between them with the traced rule alone, and no call of the mechanism. The lemmas are
those of docs/strategyproofness.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from searches.proofs.tree import DistrictRule
from searches.shrinking import counting_in, moving_site, shrink
from searches.snapping import common_unit

Profile = Sequence[Fraction]  # the positions of one district's agents

_MOST_EDITS = 1500


@dataclass(frozen=True)
class DistrictLie:
    """In a district with `others`, the agent at `truth` says `report`."""

    others: tuple[Fraction, ...]
    truth: Fraction
    report: Fraction

    @property
    def sites(self) -> list[Fraction]:
        return sorted({*self.others, self.truth, self.report})

    def representatives(self, rule: DistrictRule) -> tuple[Fraction, Fraction]:
        return rule([*self.others, self.truth]), rule([*self.others, self.report])

    def profits(self, rule: DistrictRule) -> bool:
        before, after = self.representatives(rule)
        return abs(after - self.truth) < abs(before - self.truth)

    def moved(self, move: Callable[[Fraction], Fraction]) -> "DistrictLie":
        to = {x: move(x) for x in self.sites}
        return DistrictLie(
            tuple(sorted(to[x] for x in self.others)), to[self.truth], to[self.report]
        )

    def whole(self) -> "DistrictLie":
        """Shifted and scaled to the smallest whole numbers, which the rule follows."""
        first, *rest = self.sites
        unit = common_unit([x - first for x in rest])
        return self.moved(lambda x: (x - first) / unit)

    def among(self, rule: DistrictRule, districts: int, rank: int) -> list[list[Fraction]]:
        """An instance whose `rank`-th district is this one, and wins with or without the lie."""
        reach = [*self.sites, *self.representatives(rule)]
        low, high = Fraction(math.floor(min(reach))), Fraction(math.ceil(max(reach)))
        own = sorted([*self.others, self.truth])
        left, right = [low] * (rank - 1), [high] * (districts - rank)
        return [*([x] * len(own) for x in left), own, *([x] * len(own) for x in right)]


def lie_between(rule: DistrictRule, first: Profile, second: Profile) -> DistrictLie:
    """A profitable lie, given two districts as in Lemma 2.

    Their representatives differ, yet each can reach a common district by moving its agents toward
    its own representative. Bisection finds a single such move that changes the representative, and
    by Lemma 1 either that move or its reverse pays.
    """
    ends = rule(first), rule(second)
    meeting = [max(min(a, ends[0]), min(b, ends[1])) for a, b in zip(first, second)]
    start, end = (first, ends[0]) if rule(meeting) != ends[0] else (second, ends[1])
    # With `kept` agents moved the representative is still `end`, and with `lost` it is not.
    kept, lost = 0, len(start)
    while lost - kept > 1:
        middle = (kept + lost) // 2
        same = rule([*meeting[:middle], *start[middle:]]) == end
        kept, lost = (middle, lost) if same else (kept, middle)
    others = (*meeting[:kept], *start[lost:])
    inward = DistrictLie(others, start[kept], meeting[kept])
    return inward if inward.profits(rule) else DistrictLie(others, meeting[kept], start[kept])


def ever_simpler(rule: DistrictRule, lie: DistrictLie) -> list[DistrictLie]:
    """Profitable lies in whole numbers, from this one to the simplest found."""
    return shrink(
        lie.whole(),
        lambda simplest: map(DistrictLie.whole, _edits(simplest)),
        _size,
        lambda edited: edited.profits(rule),
        most_edits=_MOST_EDITS,
    )


def _size(lie: DistrictLie) -> tuple[Fraction, int, Fraction]:
    """Less is simpler: the largest number, then the number of sites, then the agents' sum."""
    return lie.sites[-1], len(lie.sites), sum(lie.others, lie.truth)


def _edits(lie: DistrictLie) -> Iterator[DistrictLie]:
    """Coarser grids, simpler proportions, and then one site at a time."""
    sites = lie.sites
    span, steps = sites[-1], 1
    while steps < span:
        yield lie.moved(counting_in(span / steps))
        yield lie.moved(lambda x: (x / span).limit_denominator(steps))  # noqa: B023
        steps += 1 + steps // 6
    for i, site in enumerate(sites):
        neighbours = sites[max(0, i - 1) : i] + sites[i + 1 : i + 2]
        for target in (*neighbours, *(Fraction((site + x) // 2) for x in neighbours)):
            yield lie.moved(moving_site(site, target))
