"""The lowest point of a built-in objective in any dimension, by Newton's method.

Each kink of the cost is rounded off over a small width, and the lowest point is followed while that
width shrinks. The arrays hold floats or Decimals, and both are typed as floats here.
"""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from mechanisms.geometries.aggregation import Costs
from mechanisms.instance import Instance
from mechanisms.points import Number, Point

_Array = NDArray[np.float64]
_MOST_STEPS = 60  # of Newton's method, at one width


class _Smooth(NamedTuple):
    """The cost at a point, and a function that gives its gradient and its Hessian."""

    cost: float
    derivatives: Callable[[], tuple[_Array, _Array]]


def lowest_smoothed(
    costs: Costs,
    instance: Instance,
    norm: str,
    accuracy: Number,
    start: tuple[Point, Number] | None = None,
) -> Point:
    """For agents in the unit cube, to about a relative `accuracy` of the cost.

    `start` is a guess, and the width to begin with as a share of the cost there.
    """
    cost = _Cost(costs, instance, norm, type(accuracy))
    guess, share = start or (cost.weights @ cost.sites / cost.weights.sum(), 0.03)
    origin, basis = cost.sites[0], _basis(cost.sites - cost.sites[0], norm, cost.rounding)
    cost.sites = (cost.sites - origin) @ basis.T
    z, factor = basis @ (np.array(guess) - origin), cost.number(10)
    mean = cost.at(z, cast(float, accuracy)).cost
    width, drift = mean * cast(float, share), z * 0
    with np.errstate(under="ignore"):
        z, mean, _ = _descended(cost, z, width)
        while width > (least := mean * cast(float, accuracy) / 10) * 2:
            narrower = max(width / factor, least)
            found, mean, steps = _descended(cost, z + drift * (narrower - width), narrower)
            z, drift, width = found, (found - z) / (narrower - width), narrower
            factor = factor * factor if steps <= 1 else factor if steps <= 3 else cost.number(10)
    return Point((origin + z @ basis).tolist())


def _basis(ways: _Array, norm: str, rounding: float) -> _Array:
    """Few orthogonal rows of length 1 that span the ways between the sites, and keep the norm."""
    used = (ways != 0).any(axis=0)
    if norm != "2" or len(ways) > used.sum():
        return np.asarray(np.eye(len(used), dtype=ways.dtype)[used])
    if ways.dtype != object:
        return np.asarray(np.linalg.qr(ways[1:].T)[0].T)
    basis: list[_Array] = []
    for way in ways[1:]:
        rest = way
        for row in basis * 2:  # the second pass takes out the rounding of the first
            rest = rest - (rest @ row) * row
        if (length := np.sqrt(rest @ rest)) > 1000 * rounding:
            basis.append(rest / length)
    return np.array(basis)


def _descended(cost: "_Cost", z: _Array, width: float) -> tuple[_Array, float, int]:
    """The lowest point at one width, its cost, and the number of steps to it."""
    here = cost.at(z, width)
    for steps in range(_MOST_STEPS):
        gradient, hessian = here.derivatives()
        # Along a level valley, this keeps the step short and the matrix regular.
        noise = 10 * cost.rounding * (abs(hessian.trace()) + 1 / here.cost)
        hessian.flat[:: len(z) + 1] += abs(gradient).max() / 10 + noise
        step = _solved(hessian, gradient)
        gain = step @ gradient
        if abs(gain) <= width / 1000:
            return z, here.cost, steps
        while (there := cost.at(z - step, width)).cost > here.cost - gain / 10:
            step, gain = step / 4, gain / 4
            if gain <= here.cost * cost.rounding:
                return z, here.cost, _MOST_STEPS
        z, here = z - step, there
    return z, here.cost, _MOST_STEPS


def _solved(matrix: _Array, right: _Array) -> _Array:
    """For a positive definite matrix."""
    if matrix.dtype != object:
        try:
            return cast(_Array, np.linalg.solve(matrix, right))
        except np.linalg.LinAlgError:  # rounding has cancelled all curvature along some way
            return cast(_Array, np.linalg.lstsq(matrix, right, rcond=None)[0])
    rows = np.column_stack([matrix, right])
    for i in range(len(rows)):
        pivot = rows[i, i:] / rows[i, i]
        rows[:, i:] -= np.outer(rows[:, i], pivot)
        rows[i, i:] = pivot
    return rows[:, -1]


class _Cost:
    """The objective with rounded kinks, scaled to be 1 where every distance is 1."""

    def __init__(self, costs: Costs, instance: Instance, norm: str, number: type) -> None:
        kinds, self.number = instance.kinds, cast("Callable[[int], float]", number)
        self._norm, self._within, self._across = norm, costs.within, costs.across
        self._power = self.number(costs.power.numerator) / costs.power.denominator
        self.rounding = 1e-16 if number is float else cast(float, Decimal(1).next_plus() - 1)
        self.sites = np.array([c.position for k in kinds for c in k.clusters])
        self._district = np.array([i for i, k in enumerate(kinds) for _ in k.clusters])
        self._starts = np.flatnonzero(np.diff(self._district, prepend=-1))
        weights = np.array(
            [
                self.number(1 if costs.within == "max" else c.count)
                * (1 if costs.across == "max" else k.copies)
                / (k.size if costs.within == "avg" else 1)
                for k in kinds
                for c in k.clusters
            ]
        )
        totals = weights[self._starts] if costs.within == "max" else self._by_district(weights)
        self.weights = weights / (totals.max() if costs.across == "max" else totals.sum())

    def _by_district(self, values: _Array) -> _Array:
        return cast(_Array, np.add.reduceat(values, self._starts))

    def at(self, z: _Array, width: float) -> _Smooth:
        distances, slopes, bend = _DISTANCES[self._norm](z - self.sites, width)
        weights, district = self.weights, self._district
        if self._within == "max":
            tops = np.maximum.reduceat(distances, self._starts)
            shares = np.exp((distances - tops[district]) / width)
            sums = self._by_district(shares)
            cost, shares = (
                weights[self._starts] @ (tops + width * _log(sums)),
                shares / sums[district],
            )
            weights = weights * shares
        elif self._across == "max":
            totals = self._by_district(weights * distances)
            shares = np.exp((totals - (top := totals.max())) / width)
            cost, shares = top + width * _log(shares.sum(keepdims=True))[0], shares / shares.sum()
            weights = weights * shares[district]
        elif self._power == 1:
            cost = weights @ distances
        else:
            top = distances.max()
            cost = top * (weights @ (distances / top) ** self._power) ** (1 / self._power)
            weights = weights * (distances / cost) ** (self._power - 1)

        def derivatives() -> tuple[_Array, _Array]:
            gradient, hessian = weights @ slopes, bend(weights)
            if self._within == "max":
                apart = slopes - self._by_district(slopes * shares[:, None])[district]
                hessian += _moment(apart, weights / width)
            elif self._across == "max":
                apart = self._by_district(slopes * self.weights[:, None]) - gradient
                hessian += _moment(apart, shares / width)
            elif self._power != 1:
                apart = slopes - np.outer(distances / cost, gradient)
                hessian += _moment(apart, (self._power - 1) * weights / distances)
            return gradient, hessian

        return _Smooth(cost, derivatives)


def _moment(rows: _Array, weights: _Array) -> _Array:
    return (rows.T * weights) @ rows


def _log(values: _Array) -> _Array:
    return np.array([a.ln() for a in values]) if values.dtype == object else np.log(values)


# The rounded distances, their gradients, and a function for a weighted sum of their Hessians.
_Distances = tuple[_Array, _Array, Callable[[_Array], _Array]]


def _euclidean(away: _Array, width: float) -> _Distances:
    lengths = np.sqrt((away * away).sum(axis=1) + width * width)
    slopes = away / lengths[:, None]

    def bend(weights: _Array) -> _Array:
        hessian = _moment(slopes, -weights / lengths)
        hessian.flat[:: len(hessian) + 1] += (weights / lengths).sum()
        return hessian

    return lengths, slopes, bend


def _manhattan(away: _Array, width: float) -> _Distances:
    sizes = np.sqrt(away * away + width * width)
    return sizes.sum(axis=1), away / sizes, lambda w: np.diag(w @ (width * width / sizes**3))


def _maximum(away: _Array, width: float) -> _Distances:
    tops = abs(away).max(axis=1, keepdims=True)
    up, down = np.exp((away - tops) / width), np.exp((-away - tops) / width)
    sums = (up + down).sum(axis=1, keepdims=True)
    slopes = (up - down) / sums

    def bend(weights: _Array) -> _Array:
        own = np.diag(weights @ ((up + down) / sums))
        return np.asarray((own - _moment(slopes, weights)) / width)

    return tops[:, 0] + width * _log(sums[:, 0]), slopes, bend


_DISTANCES = {"2": _euclidean, "1": _manhattan, "inf": _maximum}
