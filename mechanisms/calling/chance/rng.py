"""The `rng` that the user's code gets: `random.Random` and NumPy's `Generator` in one object.

Where both have a method of one name, the arguments tell which is meant. A call that fits both is
read as `random.Random` reads it, except that an array is shuffled by its rows.
"""

import math
import numbers
import operator
from collections.abc import Iterable, MutableSequence, Sequence
from itertools import pairwise
from typing import Any, NoReturn, TypeVar

import numpy as np

from mechanisms.calling.chance.branches import MOST_BRANCHES, Branch, too_many_branches
from mechanisms.calling.chance.numpy_methods import NumpyMethods, Size, filled
from mechanisms.calling.chance.picking import check_draws, pick, pick_distinct, size_of_population
from mechanisms.calling.chance.uniform import FINITE, UniformDraws, UniformOrNumber
from mechanisms.errors import Unscorable
from mechanisms.points import Number

T = TypeVar("T")


def is_numpys_choice(args: Sequence[object], keywords: Iterable[str]) -> bool:
    """Whether a call of `choice` has arguments that only NumPy's takes."""
    counted = bool(args) and isinstance(args[0], numbers.Integral)
    return counted or len(args) > 1 or bool(set(keywords) - {"seq"})


class BranchingRandom(NumpyMethods):
    """Serves one run of the user's code, whose draws fall as `branch` says."""

    def __init__(self, branch: Branch) -> None:
        super().__init__(branch)
        self._uniforms = UniformDraws(branch)

    def __repr__(self) -> str:
        return "the rng that adversary supplies, which is to be used as it is"

    def __deepcopy__(self, memo: object) -> NoReturn:
        raise Unscorable("copied rng, which would repeat its draws; use the one that it is given")

    def rewind(self) -> None:
        """For a second attempt at the same run."""
        self._branch.rewind()
        self._uniforms = UniformDraws(self._branch)

    def choice(self, *args: Any, **keywords: Any) -> object:
        if is_numpys_choice(args, keywords):
            return self._choice(*args, **keywords)
        return self._element(*args, **keywords)

    def _element(self, seq: Sequence[T]) -> T:
        if not size_of_population(seq):
            raise IndexError("Cannot choose from an empty sequence")
        return seq[pick(self._branch, seq)]

    def choices(
        self,
        population: Sequence[T],
        weights: Iterable[Number] | None = None,
        *,
        cum_weights: Sequence[Number] | None = None,
        k: int = 1,
    ) -> list[T]:
        size = size_of_population(population)
        check_draws(operator.index(k), size)
        if cum_weights is not None:
            if weights is not None:
                raise TypeError("Cannot specify both weights and cumulative weights")
            weights = [b - a for a, b in pairwise([0, *map(self._branch.number, cum_weights)])]
        if weights is None:
            return [self._element(population) for _ in range(k)]
        if isinstance(weights, int):
            raise TypeError(f"The number of choices must be a keyword argument: k={weights}")
        listed = list(weights)
        if len(listed) != size:
            raise ValueError("The number of weights does not match the population")
        return [population[pick(self._branch, population, listed)] for _ in range(k)]

    def randrange(self, start: int, stop: int | None = None, step: int = 1) -> int:
        if stop is None and step != 1:
            raise TypeError("Missing a non-None stop argument")
        options = range(start) if stop is None else range(start, stop, step)
        if not options:
            raise ValueError("empty range for randrange()")
        return self._element(options)

    def randint(self, a: int, b: int) -> int:
        return self.randrange(a, b + 1)

    def getrandbits(self, k: int) -> int:
        if operator.index(k) < 0:
            raise ValueError("number of bits must be non-negative")
        if k > math.log2(MOST_BRANCHES):
            raise too_many_branches()
        return self._branch.below(1 << k)

    def randbytes(self, n: int) -> bytes:
        return self.getrandbits(8 * n).to_bytes(n, "little")

    def binomialvariate(self, n: int = 1, p: Number = 0.5) -> int:
        if n < 0 or not 0 <= p <= 1:
            raise ValueError("n must be non-negative, and p in the range 0.0 <= p <= 1.0")
        return self._successes(n, p)

    def sample(
        self, population: Sequence[T], k: int, *, counts: Iterable[int] | None = None
    ) -> list[T]:
        # `random.Random` refuses an array, but its rows leave no doubt about what is meant.
        if not isinstance(population, Sequence | np.ndarray):
            raise TypeError("Population must be a sequence.  For dicts or sets, use sorted(d).")
        if not operator.index(k):
            return []
        size, listed = size_of_population(population), None
        if counts is not None:
            listed = list(counts)
            if len(listed) != size:
                raise ValueError("The number of counts does not match the population")
            if not all(isinstance(count, numbers.Integral) for count in listed):
                raise TypeError("Counts must be integers")
            if any(count < 0 for count in listed):
                raise ValueError("Counts must be non-negative")
            size = sum(listed)
        if not 0 <= k <= size:
            raise ValueError("Sample larger than population or is negative")
        return [population[i] for i in pick_distinct(self._branch, population, k, listed)]

    def shuffle(self, x: MutableSequence[T], axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            x[...] = self.permutation(x, axis)
            return
        if axis:
            raise NotImplementedError("Axis argument is only supported on ndarray objects")
        for i, item in enumerate([x[i] for i in self._order(x)] if len(x) > 1 else ()):
            x[i] = item

    def random(self, size: Size = None) -> object:
        return filled(self._uniforms.new, size, object)

    def uniform(self, *args: Any, **keywords: Any) -> object:
        named = {{"a": "low", "b": "high"}.get(key, key): end for key, end in keywords.items()}
        return self._uniform(*args, **named)

    def _uniform(self, low: object = 0, high: object = 1, size: Size = None) -> object:
        number = self._branch.number

        def draw(a: Number, b: Number) -> UniformOrNumber:
            return self._uniforms.new() * (number(b) - number(a)) + a

        return filled(draw, size, object, low, high)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        if name == "capsule":  # what NumPy asks of the argument of `default_rng`
            raise Unscorable(
                "passed rng to NumPy as a seed; leave that line out, and draw from rng"
            )
        if name in ("seed", "getstate", "setstate", "bit_generator", "spawn"):
            raise Unscorable(f"used rng.{name}, but this rng has no seed or state")
        raise Unscorable(
            f"used rng.{name}, which is no method with finitely many outcomes; use {FINITE}"
        )

    bytes = randbytes
