"""The methods of NumPy's `Generator` that have finitely many outcomes, on one branch.

Each first passes its arguments to a real `Generator`, so that it raises what that would raise.
"""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from mechanisms.calling.chance.branches import Branch, binomial_chance
from mechanisms.calling.chance.picking import check_draws, pick, pick_distinct, size_of_population
from mechanisms.errors import Unscorable
from mechanisms.numbers import nearest_float
from mechanisms.points import Number

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

Size: TypeAlias = int | Sequence[int] | None
Array: TypeAlias = "NDArray[Any]"


def floats_of(value: object) -> object:
    """Exact numbers, alone or in an array or list, as a real generator takes them."""
    if isinstance(value, Fraction):
        return nearest_float(value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
    return [floats_of(part) for part in value] if isinstance(value, list | tuple) else value


@functools.cache
def _real() -> "np.random.Generator":
    return np.random.default_rng(0)


def count_of(size: Size) -> int:
    """The number of draws in an array of this size."""
    count = 1 if size is None else math.prod(np.atleast_1d(size).tolist())
    check_draws(count, 2)
    return int(count)


def filled(draw: Callable[..., object], size: Size, dtype: "DTypeLike", *args: Any) -> Any:
    """One draw for each element of `size`, or of the arguments broadcast together."""
    if size is None and not any(isinstance(arg, list | tuple | np.ndarray) for arg in args):
        return draw(*args)
    count_of(size)
    shape = np.broadcast_shapes(*map(np.shape, args)) if size is None else size
    drawn = np.empty(shape, dtype)
    spread = [np.broadcast_to(np.asarray(arg, object), drawn.shape) for arg in args]
    for at in np.ndindex(drawn.shape):
        drawn[at] = draw(*(arg[at] for arg in spread))
    return drawn


class NumpyMethods:
    """The part of `BranchingRandom` that follows NumPy. Arguments are named as they are there."""

    def __init__(self, branch: Branch) -> None:
        self._branch = branch

    def _validate(self, name: str, size: Size, /, *args: object, **keywords: object) -> None:
        count_of(size)
        if self._branch.is_new:
            given = {key: floats_of(value) for key, value in keywords.items()}
            getattr(_real(), name)(*map(floats_of, args), size=size, **given)

    def integers(
        self,
        low: object,
        high: object = None,
        size: Size = None,
        dtype: "DTypeLike" = np.int64,
        endpoint: bool = False,
    ) -> object:
        self._validate("integers", size, low, high, dtype=dtype, endpoint=endpoint)

        def draw(first: Number, last: Number) -> int:
            return int(first) + self._branch.below(int(last) + endpoint - int(first))

        drawn = filled(draw, size, dtype, *((0, low) if high is None else (low, high)))
        if isinstance(drawn, np.ndarray):
            return drawn
        return dtype(drawn) if dtype is int or dtype is bool else np.dtype(dtype).type(drawn)

    def _choice(
        self,
        a: Any,
        size: Size = None,
        replace: bool = True,
        p: Iterable[Number] | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> object:
        array = _as_array(a)
        options = _options(array, axis) if array.ndim else range(a)
        self._validate("choice", size, size_of_population(options), replace=replace, p=p)
        weights, count = None if p is None else list(p), count_of(size)
        if replace:
            picked = [pick(self._branch, options, weights) for _ in range(count)]
        elif weights is None:
            picked = pick_distinct(self._branch, options, count)
        else:
            picked = []
            for _ in range(count):  # alike options with unlike weights must stay apart
                picked.append(pick(self._branch, range(len(options)), weights))
                weights[picked[-1]] = 0
        if not (replace or shuffle) and weights is None and count > 1:
            raise Unscorable("used rng.choice with shuffle=False, whose order is not specified")
        indices = picked[0] if size is None else np.array(picked, np.int64).reshape(size)
        return array.take(indices, axis) if array.ndim else indices

    def permutation(self, x: object, axis: int = 0) -> Array:
        if isinstance(x, int | np.integer):
            return np.array(self._order(range(x)), np.int64)
        array = _as_array(x)
        if not array.ndim:
            raise np.exceptions.AxisError(axis, 0)
        return array.take(np.array(self._order(_options(array, axis)), np.int64), axis)

    def permuted(self, x: object, *, axis: int | None = None, out: "Array | None" = None) -> Array:
        array = np.asarray(x)
        if axis is None:
            mixed = self.permutation(array.ravel()).reshape(array.shape)
        else:
            mixed = np.apply_along_axis(self.permutation, axis, array)
        if out is None:
            return mixed
        out[...] = mixed
        return np.asarray(out)

    def _order(self, options: Sequence[object]) -> list[int]:
        return pick_distinct(self._branch, options, size_of_population(options))

    def binomial(self, n: object, p: object, size: Size = None) -> object:
        self._validate("binomial", size, n, p)
        return filled(self._successes, size, np.int64, n, p)

    def _successes(self, n: Number, p: Number) -> int:
        n, p = int(n), self._branch.number(p)
        if p in (0, 1):
            return int(n * p)
        return self._branch.among(range(n + 1), lambda k: binomial_chance(n, k, p, 1 - p))

    def multinomial(self, n: int, pvals: Sequence[Number], size: Size = None) -> Array:
        self._validate("multinomial", size, n, pvals)

        def draw() -> list[int]:
            counts: list[int] = []
            left = self._branch.number(1)
            for p in map(self._branch.number, pvals[:-1]):  # the last takes what is left
                counts.append(self._successes(n - sum(counts), p / left if p < left else 1))
                left -= p
            return [*counts, n - sum(counts)]

        return _rows(draw, size)

    def hypergeometric(
        self, ngood: object, nbad: object, nsample: object, size: Size = None
    ) -> object:
        self._validate("hypergeometric", size, ngood, nbad, nsample)
        return filled(self._good_ones, size, np.int64, ngood, nbad, nsample)

    def _good_ones(self, good: int, bad: int, drawn: int) -> int:
        possible = range(max(0, drawn - bad), min(good, drawn) + 1)

        def chance(k: int) -> Fraction:
            ways = math.comb(good, k) * math.comb(bad, drawn - k)
            return Fraction(ways, math.comb(good + bad, drawn))

        return self._branch.among(possible, chance)

    def multivariate_hypergeometric(
        self, colors: Sequence[int], nsample: int, size: Size = None, method: str = "marginals"
    ) -> Array:
        self._validate("multivariate_hypergeometric", size, colors, nsample, method=method)

        def draw() -> list[int]:
            counts: list[int] = []
            for i, good in enumerate(colors):
                counts.append(self._good_ones(good, sum(colors[i + 1 :]), nsample - sum(counts)))
            return counts

        return _rows(draw, size)


def _as_array(population: object) -> Array:
    if isinstance(population, range):
        size_of_population(population)  # which refuses a long one before it is listed
    return np.asarray(population)


def _options(array: Array, axis: int) -> Sequence[object]:
    """What to draw among: the items of a flat array, and the indices of any other's rows."""
    return cast("Sequence[object]", array) if array.ndim == 1 else range(array.shape[axis])


def _rows(draw: Callable[[], list[int]], size: Size) -> Array:
    rows = np.array([draw() for _ in range(count_of(size))], np.int64)
    return rows.reshape((*(() if size is None else np.atleast_1d(size)), -1))
