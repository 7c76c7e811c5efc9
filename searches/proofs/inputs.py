"""The points over which a tree is defined: runs of ascending variables, within some limits.

A form over these has one more variable, `width`, which stands for the constant 1. This module is on
the checkers' side.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from searches.linear.forms import Form, ascending_rows, combined, plainest

Domain = tuple[Fraction, Fraction] | None


class Condition(NamedTuple):
    """`form` < 0 if it is `strict`, and otherwise `form` ≤ 0."""

    form: Form
    strict: bool = False


class Run(NamedTuple):
    """So many variables in ascending order, such as the agents of one district."""

    length: int
    domain: Domain = None
    distinct: bool = False


@dataclass(frozen=True)
class Inputs:
    runs: tuple[Run, ...]

    @cached_property
    def width(self) -> int:
        return sum(run.length for run in self.runs)

    @cached_property
    def ranges(self) -> list[range]:
        """The variables of each run."""
        starts = accumulate((run.length for run in self.runs), initial=0)
        return [range(start, start + run.length) for start, run in zip(starts, self.runs)]

    @cached_property
    def starts(self) -> frozenset[int]:
        return frozenset(variables.start for variables in self.ranges)

    def conditions(self, first: int = 0, one: int | None = None) -> list[Condition]:
        """Those of the runs, if their variables are numbered from `first` and 1 is `one`."""
        one, found = self.width if one is None else one, []
        for run, variables in zip(self.runs, self.ranges):
            low, high = first + variables[0], first + variables[-1]
            found += [Condition(row, run.distinct) for row in ascending_rows(run.length, low)]
            if run.domain:
                start, end = map(plainest, run.domain)
                found.append(Condition(combined([(start, {one: 1}), (-1, {low: 1})])))
                found.append(Condition(combined([(1, {high: 1}), (-end, {one: 1})])))
        return found

    def first_point(self) -> list[Fraction]:
        """A point without ties. Where no domain binds it, it is 0, 1, 2 and so on."""
        point = []
        for run, variables in zip(self.runs, self.ranges):
            low, high = run.domain or (-1, self.width)
            point += [low + Fraction(i + 1, self.width + 1) * (high - low) for i in variables]
        return point


def ascending(n: int) -> Inputs:
    """One sorted list of n positions."""
    return Inputs((Run(n),))
