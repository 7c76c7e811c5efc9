"""What `rng.random()` returns: a number that is only ever narrowed down, never fixed.

A comparison with it forks the run in two, with the probability of each side. So code that only
compares such draws, or cuts them to whole numbers, has a finite lottery.
"""

import math
import numbers
from collections.abc import Iterator
from decimal import Decimal
from typing import NoReturn, TypeAlias

import numpy as np

from mechanisms.calling.chance.branches import MOST_BRANCHES, Branch, too_many_branches
from mechanisms.calling.chance.orders import Pairs, among, count_orders, linked, lower_sets
from mechanisms.calling.exact import exact
from mechanisms.errors import Unscorable
from mechanisms.points import Number

FINITE = (
    "choice, choices, sample, shuffle, permutation, randrange, randint, integers, or random() "
    "compared or cut to a whole number"
)
_MOST_LINKED = 16  # draws that are compared with each other; each one more doubles the branches
_NUMBERS = (float, numbers.Real, Decimal)

# A draw, or the plain number that is left of one, as of 0 × U or U − U.
UniformOrNumber: TypeAlias = "Uniform | Number"


def _infinite(*_: object, **__: object) -> NoReturn:
    raise Unscorable(
        "used rng.random() or rng.uniform() as a number, which has infinitely many outcomes; "
        f"use {FINITE}"
    )


class UniformDraws:
    """What one run knows of its draws from [0, 1): an interval for each, and some of their order.

    Draws that were compared with each other are linked. What is known of their order is about
    their relative places in their intervals, so a threshold narrows all of them together.
    """

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.intervals: list[tuple[Number, Number]] = []
        self._pairs: Pairs = frozenset()

    def new(self) -> "Uniform":
        zero, one = self.branch.number(0), self.branch.number(1)
        self.intervals.append((zero, one))
        return Uniform(self, len(self.intervals) - 1, one, zero)

    def are_linked(self, a: int, b: int) -> bool:
        return b in linked(a, self._pairs)

    def is_below(self, draw: int, cut: Number) -> bool:
        """Fork on whether the draw is below `cut`, and narrow it and those linked to it."""
        low, high = self.intervals[draw]
        if not low < cut < high:
            return bool(cut >= high)
        group = linked(draw, self._pairs) if self._pairs else frozenset([draw])
        if len(group) == 1:
            below = self.branch.draw(lambda: [(True, cut - low), (False, high - cut)])
            self.intervals[draw] = (low, cut) if below else (cut, high)
            return below
        share = (cut - low) / (high - low)
        lower = self.branch.draw(lambda: self._splits(group, share))
        for each in group:
            start, end = self.intervals[each]
            middle = cut if (start, end) == (low, high) else start + share * (end - start)
            self.intervals[each] = (start, middle) if each in lower else (middle, end)
        self._pairs = frozenset((a, b) for a, b in self._pairs if (a in lower) == (b in lower))
        return draw in lower

    def _splits(
        self, group: frozenset[int], share: Number
    ) -> Iterator[tuple[frozenset[int], Number]]:
        """Each part of a linked group that may lie in the lowest `share`, with its weight."""
        pairs = among(group, self._pairs)
        for lower in lower_sets(group, pairs):
            upper, orders = group - lower, math.comb(len(group), len(lower))
            for side in (lower, upper):
                orders *= count_orders(side, among(side, pairs))
            yield lower, orders * share ** len(lower) * (1 - share) ** len(upper)

    def precedes(self, a: int, b: int) -> bool:
        """Whether draw a has the lower relative place in its interval."""

        def weighted() -> Iterator[tuple[tuple[int, int], int]]:
            group = linked(a, self._pairs | {(a, b)})
            if len(group) > _MOST_LINKED:
                raise too_many_branches()
            for pair in ((a, b), (b, a)):
                yield pair, count_orders(group, among(group, self._pairs) | {pair})

        pair = self.branch.draw(weighted)
        self._pairs |= {pair}
        return pair[0] == a


class Uniform:
    """scale × U + shift, where U is one of a run's draws from [0, 1)."""

    def __init__(self, draws: UniformDraws, draw: int, scale: Number, shift: Number) -> None:
        self._draws, self._draw, self._scale, self._shift = draws, draw, scale, shift

    def __repr__(self) -> str:
        return "a draw of rng.random() or rng.uniform(), with infinitely many outcomes"

    def __format__(self, spec: str) -> str:
        return repr(self)

    def __deepcopy__(self, memo: object) -> "Uniform":
        return self

    def _ends(self) -> list[Number]:
        return sorted(self._scale * end + self._shift for end in self._draws.intervals[self._draw])

    def _with(self, scale: Number, shift: Number) -> UniformOrNumber:
        if not scale:
            return shift if isinstance(shift, float) else exact(shift)
        return Uniform(self._draws, self._draw, scale, shift)

    def __lt__(self, other: UniformOrNumber) -> bool:
        if isinstance(other, Uniform):
            return self._below_draw(other)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        cut = (self._draws.branch.number(other) - self._shift) / self._scale
        if cut != cut:  # NaN
            return False
        return self._draws.is_below(self._draw, cut) == bool(self._scale > 0)

    def _below_draw(self, other: "Uniform") -> bool:
        """Both are narrowed down until their ranges are apart or the same."""
        if self._draw == other._draw:
            return bool(self - other < 0)
        ends = self._ends(), other._ends()
        low, high = max(start for start, _ in ends), min(end for _, end in ends)
        if low >= high:
            return bool(ends[0] < ends[1])
        turned = (self._scale > 0) != (other._scale > 0)
        if turned or (ends[0] != ends[1] and self._draws.are_linked(self._draw, other._draw)):
            raise Unscorable(
                "compared two draws of rng.random() or rng.uniform() with opposite signs, or again "
                "at another scale, which cannot be followed; compare each with a number instead"
            )
        for each, (start, end) in zip((self, other), ends):
            if start < low and each < low:
                return each is self
            if end > high and each > high:
                return each is other
        return self._draws.precedes(self._draw, other._draw) == bool(self._scale > 0)

    def __gt__(self, other: UniformOrNumber) -> bool:
        return -self < -other if isinstance(other, (Uniform, *_NUMBERS)) else NotImplemented

    def __eq__(self, other: object) -> bool:
        """Anything but the same draw is equal with probability 0."""
        return vars(self) == vars(other) if isinstance(other, Uniform) else NotImplemented

    def __hash__(self) -> int:
        return self._draw

    def __le__(self, other: UniformOrNumber) -> bool:
        return self.__eq__(other) is True or self.__lt__(other)

    def __ge__(self, other: UniformOrNumber) -> bool:
        return self.__eq__(other) is True or self.__gt__(other)

    def __add__(self, other: object) -> UniformOrNumber:
        if isinstance(other, Uniform):
            if other._draw != self._draw:
                _infinite()
            return self._with(self._scale + other._scale, self._shift + other._shift)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        return self._with(self._scale, self._shift + self._draws.branch.number(other))

    def __mul__(self, other: object) -> UniformOrNumber:
        if isinstance(other, Uniform):
            _infinite()
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        factor = self._draws.branch.number(other)
        return self._with(self._scale * factor, self._shift * factor)

    def __truediv__(self, other: object) -> UniformOrNumber:
        if isinstance(other, Uniform):
            _infinite()
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        return self * (1 / self._draws.branch.number(other))

    def __neg__(self) -> UniformOrNumber:
        return self._with(-self._scale, -self._shift)

    def __pos__(self) -> "Uniform":
        return self

    def __abs__(self) -> UniformOrNumber:
        return -self if self < 0 else self

    def __sub__(self, other: UniformOrNumber) -> UniformOrNumber:
        return self + -other

    def __rsub__(self, other: UniformOrNumber) -> UniformOrNumber:
        return -self + other

    def __floor__(self) -> int:
        low, high = self._ends()
        if high - low > MOST_BRANCHES:
            raise too_many_branches()
        below, above = math.floor(low), math.ceil(high)
        while above - below > 1:
            middle = (below + above) // 2
            below, above = (below, middle) if self < middle else (middle, above)
        return below

    def __ceil__(self) -> int:
        return math.floor(self) + 1

    def __trunc__(self) -> int:
        whole = math.floor(self)
        return whole + (whole < 0)

    def __round__(self, digits: int | None = None) -> UniformOrNumber:
        number = self._draws.branch.number
        unit = number(10) ** -(digits or 0)
        whole = math.floor(self / unit + number(1) / 2)
        return whole if digits is None else self._with(0, whole * unit)

    def __floordiv__(self, other: UniformOrNumber) -> int:
        return math.floor(self / other)

    def __mod__(self, other: UniformOrNumber) -> UniformOrNumber:
        return self - self // other * other

    def __divmod__(self, other: Number) -> tuple[int, UniformOrNumber]:
        return self // other, self % other

    def __getattr__(self, name: str) -> NoReturn:
        """NumPy looks for a method, such as `log`, to apply the function of that name."""
        if not isinstance(vars(np).get(name), np.ufunc):
            raise AttributeError(name)
        _infinite()

    __int__, rint, __radd__, __rmul__ = __trunc__, __round__, __add__, __mul__
    __float__ = __rtruediv__ = __pow__ = __rpow__ = _infinite
