"""Versions of NumPy's functions that work on symbols, which live in arrays of objects.

They are NumPy's counterpart of `stand_ins.py`. A function without an entry in `_EXACT` is called as
it is, and refused if it cannot take symbols.
"""

import math
from typing import Any

import numpy as np

from mechanisms.numbers import meant
from searches.proofs.symbolic.stand_ins import (
    Function,
    as_float,
    float_class,
    in_order,
    largest,
    mean,
    median,
    real_class,
    smallest,
)
from searches.proofs.symbolic.symbols import Symbol, symbol_in


class Positions(np.ndarray[Any, Any]):
    """An array of symbols whose methods are the stand-ins."""

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return _wrapped(np.asarray(array))

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        return _array(self, dtype)

    def sort(self, *args: Any, **options: Any) -> None:
        self[...] = STAND_INS[id(np.sort)](self, *args, **options)


def _method(function: Function) -> Function:
    return lambda self, *args, **options: STAND_INS[id(function)](self, *args, **options)


for _name in ("min", "max", "clip", "mean"):
    setattr(Positions, _name, _method(getattr(np, _name)))


def _wrapped(result: Any) -> Any:
    if not isinstance(result, np.ndarray) or result.dtype != object:
        return result
    return result.view(Positions) if result.ndim else result.item()


def _array(points: Any, dtype: Any = None, **_: Any) -> Any:
    kind = "O" if dtype is None else np.dtype(real_class(dtype)).kind
    if kind == "f":
        as_float(points)
    elif kind != "O":
        return np.array(points, dtype=real_class(dtype))  # the symbols say why not
    return _wrapped(np.array(points, dtype=object))


def _along(reduce: Function) -> Function:
    """A function of a list, as NumPy's reduction of an array along an axis."""

    def along(points: Any, axis: int | None = None, dtype: Any = None) -> Any:
        array = np.asarray(_array(points, dtype), dtype=object)
        if axis is None or array.ndim == 1:
            return reduce(array.ravel().tolist())
        rows = np.moveaxis(array, axis, -1)
        reduced = [reduce(row) for row in rows.reshape(-1, rows.shape[-1]).tolist()]
        return _array(reduced).reshape(rows.shape[:-1])

    return along


def _sort(points: Any, axis: int = -1, **_: Any) -> Any:
    array = np.array(points, dtype=object)
    return _wrapped(np.apply_along_axis(lambda row: _array(in_order(row)), axis, array))


def _each(function: Function) -> Function:
    """A function of numbers, as one of arrays that are broadcast together."""

    def each(*args: Any) -> Any:
        arrays = np.broadcast_arrays(*(np.array(arg, dtype=object) for arg in args))
        results = [function(*items) for items in zip(*(array.flat for array in arrays))]
        return _wrapped(np.array(results, dtype=object).reshape(arrays[0].shape))

    return each


def _clip(x: Any, low: Any, high: Any) -> Any:
    x = x if low is None else largest(x, low)
    return x if high is None else smallest(x, high)


def _clipped(a: Any, a_min: Any = None, a_max: Any = None, **ends: Any) -> Any:
    low, high = ends.pop("min", a_min), ends.pop("max", a_max)
    return _each(_clip)(a, low, high, **ends)


def _interp(x: Any, xp: Any, fp: Any) -> Any:
    """It is linear in `fp`, so NumPy's answers on unit vectors are the weights."""
    weights = np.array([np.interp(x, xp, unit) for unit in np.eye(len(fp))])
    return _array(fp) @ weights


def _quantile(original: Function) -> Function:
    """Every method interpolates between neighbours, so NumPy's answer on 0, 1, 2… says where."""

    def quantile(points: Any, q: Any, *, method: str = "linear") -> Any:
        ordered = in_order(np.array(points, dtype=object).ravel())

        def at(index: Any) -> Any:
            whole = math.floor(meant(float(index))[0])
            low, high = ordered[whole], ordered[min(whole + 1, len(ordered) - 1)]
            return low + (high - low) * index - (high - low) * whole

        shares = np.array(q, dtype=float)
        return _each(at)(original(np.arange(len(ordered), dtype=float), shares, method=method))

    return quantile


def _average(points: Any, axis: int | None = None, weights: Any = None) -> Any:
    return _along(lambda row: mean(row, weights))(points, axis)


def _unique(points: Any, return_counts: bool = False) -> Any:
    ordered = in_order(np.array(points, dtype=object).ravel())
    starts = [i for i, x in enumerate(ordered) if not i or x != ordered[i - 1]]
    values = _array([ordered[i] for i in starts])
    return (values, np.diff([*starts, len(ordered)])) if return_counts else values


def _linspace(start: Any, stop: Any, num: int = 50) -> Any:
    return _array([start + (stop - start) * i / max(1, num - 1) for i in range(num)])


class NumpyFunction:
    """`exact` on symbols, and otherwise NumPy's function, given NumPy's own classes."""

    def __init__(self, original: Function, exact: Function | None = None) -> None:
        self.original, self._exact = original, exact

    def __call__(self, *args: Any, **options: Any) -> Any:
        args = tuple(map(real_class, args))
        options = {name: real_class(value) for name, value in options.items()}
        symbol = symbol_in([args, list(options.values())])
        if not symbol:
            return self.original(*args, **options)
        try:
            return _wrapped((self._exact or self.original)(*args, **options))
        except TypeError:  # the rule must not catch an error that numbers would not have raised
            symbol.refuse(f"this use of NumPy's {self.original.__name__} on positions")

    def __getattr__(self, name: str) -> Any:
        return getattr(self.original, name)


_EXACT: list[tuple[Any, Function]] = [
    *((f, _array) for f in (np.array, np.asarray, np.asanyarray)),
    *((f, _along(smallest)) for f in (np.min, np.amin, np.nanmin)),
    *((f, _along(largest)) for f in (np.max, np.amax, np.nanmax)),
    *((f, _along(mean)) for f in (np.mean, np.nanmean)),
    *((f, _along(median)) for f in (np.median, np.nanmedian)),
    *((f, _quantile(f)) for f in (np.quantile, np.percentile)),
    (np.fromiter, lambda points, dtype, count=-1: _array(points, dtype)),
    (np.sum, _along(sum)),
    (np.ptp, _along(lambda row: largest(row) - smallest(row))),
    (np.average, _average),
    (np.sort, _sort),
    (np.unique, _unique),
    (np.linspace, _linspace),
    (np.clip, _clipped),
    (np.interp, _interp),
    (np.isscalar, lambda x: isinstance(x, Symbol)),
    (np.minimum, _each(smallest)),
    (np.maximum, _each(largest)),
    (np.fabs, _each(lambda x: abs(as_float(x)))),
    (np.isfinite, np.vectorize(lambda x: isinstance(x, Symbol) or math.isfinite(x), [bool])),
]
STAND_INS: dict[int, Any] = {
    **{id(original): NumpyFunction(original, exact) for original, exact in _EXACT},
    **{id(real): float_class(real) for real in (np.float64, np.float32)},
}
