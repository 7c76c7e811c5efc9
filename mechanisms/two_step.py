"""Mechanisms in the paper's model: one rule within each district, and one across them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mechanisms.points import Position

# A rule of sorted positions. The user's may take keywords too, and return a lottery.
Step = Callable[..., Any]


@dataclass(frozen=True)
class TwoStep:
    """`within` picks each district's representative, and `across` picks the winner from those."""

    within: Step
    across: Step

    def __call__(self, districts: Sequence[Sequence[Position]]) -> Any:
        return self.across(sorted(self.within(sorted(district)) for district in districts))
