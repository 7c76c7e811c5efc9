"""Who uses which of several facilities on a line."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple


class Service(NamedTuple):
    facility: Fraction
    copies: int  # of facilities at this one place
    users: Sequence[tuple[Fraction, int]]

    @property
    def label(self) -> str:
        agents = sum(count for _, count in self.users)
        verb = "serves" if self.copies == 1 else f"{self.copies} here serve"
        return f"{verb} {agents:,}" if agents else f"{verb} none"


def services(
    sites: Sequence[tuple[Fraction, int]], facilities: Sequence[Fraction]
) -> list[Service]:
    """Both are sorted. An agent halfway between two facilities is shown with the left one."""
    places = [(z, len(list(same))) for z, same in groupby(facilities)]
    halfway = (Fraction(a + b, 2) for (a, _), (b, _) in pairwise(places))
    cuts = [0, *(bisect_right(sites, x, key=lambda run: run[0]) for x in halfway), len(sites)]
    return [Service(z, n, sites[i:j]) for (z, n), (i, j) in zip(places, pairwise(cuts))]
