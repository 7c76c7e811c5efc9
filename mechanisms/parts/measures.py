"""How the winner is compared with the optimum: which of them is divided by the other."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from mechanisms.points import Number

T = TypeVar("T")


@dataclass(frozen=True)
class Measure:
    """The objective's figure is called a cost throughout the code, even where more is better."""

    maximised: bool
    word: str  # what users call that figure, in text and in the keys of files
    aim: str  # what is done to it

    @property
    def sign(self) -> int:
        """A cost times this is lower for a better answer."""
        return -1 if self.maximised else 1

    def terms(self, winner: T, optimum: T) -> tuple[T, T]:
        """The two costs as the numerator and the denominator of the distortion."""
        return (optimum, winner) if self.maximised else (winner, optimum)

    def best(self, choices: Iterable[T], cost: Callable[[T], Number]) -> T:
        """The first of the best."""
        return (max if self.maximised else min)(choices, key=cost)

    def title(self, objective: str) -> str:
        return f"{objective} ({self.aim})" if self.maximised else objective


COST_RATIO = Measure(False, "cost", "minimised")
VALUE_RATIO = Measure(True, "value", "maximised")
