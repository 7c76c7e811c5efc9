"""Mechanisms in the paper's model: one rule within each district, and one across them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mechanisms.errors import InputError
from mechanisms.instance import Number

Step = Callable[[list[Number]], Any]


@dataclass(frozen=True)
class TwoStep:
    within: Step
    across: Step

    def __call__(self, districts: Sequence[Sequence[Number]]) -> Any:
        return self.across(sorted(self.within(sorted(district)) for district in districts))


def two_step(within: Step, across: Step) -> TwoStep:
    """A mechanism from two rules, each of which takes a sorted list and returns a location.

    `within` picks a district's representative and `across` picks the winner from those. The result
    is a plain callable on districts, which can also be searched at any size and proved.
    """
    for name, step in (("within", within), ("across", across)):
        if not callable(step):
            raise InputError(f"two_step: {name} must be a function of a sorted list, not {step!r}")
    return TwoStep(within, across)
