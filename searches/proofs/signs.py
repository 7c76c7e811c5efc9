"""Tells the sign of a form without a solver, where the order of the variables and one test show it.

Within a run, each variable is the first plus some gaps, and no gap is negative. Nor is the variable
for 1. So one form is nowhere above another if both have the same weight on each run's first
variable, and it has no more on any gap.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from operator import le
from typing import NamedTuple, TypeVar

from searches.linear.forms import Form, difference, plainest, size
from searches.proofs.inputs import Condition

_MOST_KEPT = 100_000

Item = TypeVar("Item")


def without_losers(items: Iterable[Item], loses: Callable[[Item, Item], bool]) -> list[Item]:
    """The items that lose to no other. Of those that lose to each other, the first is kept."""
    kept: list[Item] = []
    for item in items:
        if not any(loses(item, other) for other in kept):
            kept = [*(other for other in kept if not loses(other, item)), item]
    return kept


class _Weights(NamedTuple):
    free: tuple[object, ...]  # on the first variable of each run, and on those in no run
    gaps: tuple[Fraction | int, ...]  # the last is on the variable for 1

    def is_at_most(self, other: "_Weights") -> bool:
        return self.free == other.free and all(map(le, self.gaps, other.gaps))


class Signs:
    def __init__(self, runs: Sequence[range], one: int) -> None:
        self._runs, self._one = runs, one
        self._width = max(one + 1, *(run.stop for run in runs))
        self._kept: dict[object, _Weights] = {}
        self._zero = self._weights({})

    @staticmethod
    @lru_cache(maxsize=16)
    def over(runs: tuple[range, ...], one: int) -> "Signs":
        """One that is shared, so that it works out no form twice."""
        return Signs(runs, one)

    def _weights(self, form: Form, normalised: bool = False) -> _Weights:
        """If it is `normalised`, all positive multiples of a form have the same."""
        if found := self._kept.get(key := (normalised, *form.items())):
            return found
        tails = [[*accumulate(form.get(i, 0) for i in reversed(run))] for run in self._runs]
        free = [tail.pop() for tail in tails]
        gaps = [*(a for tail in tails for a in tail), form.get(self._one, 0)]
        if normalised and (unit := size(next(filter(None, free + gaps), 1))) != 1:
            free, gaps = ([plainest(Fraction(a) / unit) for a in part] for part in (free, gaps))
        others = sorted(item for item in form.items() if item[0] >= self._width)
        if len(self._kept) > _MOST_KEPT:
            self._kept.clear()
        found = self._kept[key] = _Weights((*free, *others), tuple(gaps))
        return found

    def implies(self, tests: Sequence[Condition], wanted: Condition) -> bool:
        """True only if `wanted` holds wherever the tests do. They must keep each run in order."""
        own = self._weights(wanted.form, True)
        if own.is_at_most(self._zero) and (not wanted.strict or own.gaps[-1]):
            return True
        for form, strict in reversed(tests):
            if own.is_at_most(other := self._weights(form, True)) and (
                strict or not wanted.strict or own.gaps[-1] < other.gaps[-1]
            ):
                return True
        return False

    def contenders(
        self, forms: Sequence[Form], largest: bool, tests: Sequence[Condition]
    ) -> list[Form]:
        """The forms, without some that are never needed for the largest, or the least, of them."""
        step = 1 if largest else -1

        def loses(form: Form, other: Form) -> bool:
            low, high = (form, other)[::step]
            return self._weights(low).is_at_most(self._weights(high))

        kept = without_losers(forms, loses)
        for form, other in (kept, kept[::-1]) if len(kept) == 2 else ():
            apart = difference(*(form, other)[::step])
            if max(apart) < self._width and self.implies(tests, Condition(apart)):
                return [other]
        return kept
