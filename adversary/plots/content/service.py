"""Which agents use which of several facilities on a line."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple


class Service(NamedTuple):
    """A facility, with the positions of the agents who are nearest to it."""

    facility: Fraction
    copies: int  # of facilities at this one position
    sites: Sequence[Fraction]

    def label(self, agents: int) -> str:
        verb = "serves" if self.copies == 1 else f"{self.copies} here serve"
        return f"{verb} {agents:,}" if agents else f"{verb} none"


def services(sites: Sequence[Fraction], facilities: Sequence[Fraction]) -> list[Service]:
    """Both are sorted. An agent halfway between two facilities is shown with the left one."""
    copies = Counter(facilities)
    cuts = [0, *(bisect_right(sites, Fraction(a + b, 2)) for a, b in pairwise(copies)), len(sites)]
    return [Service(z, copies[z], sites[i:j]) for z, (i, j) in zip(copies, pairwise(cuts))]
