"""Finishes a climb in three or more dimensions, by a linear model of the mechanism's answer.

The agents are pulled slightly apart, which picks an order of each coordinate, and the answer's
slopes are measured there. `order_peaks.py` finds the peak of that model within that order, at no
further calls. Most rules work on one coordinate at a time, and then one call measures a whole site.
"""

import math

import numpy as np

from mechanisms.geometries.space import Space
from mechanisms.instance import Instance, Kind, with_positions
from mechanisms.points import Point, varying_axes
from objectives.objective import Objective
from objectives.standard import Standard
from searches.climber import Climber
from searches.starts import pick
from searches.trial import Trial
from searches.vertices.order_peaks import OrderModel, order_peak
from searches.vertices.pieces import Vector, jittered
from searches.vertices.planar import parted

MOST_POSITIONS = 12
_MOST_COORDINATES = 72  # that move at once
_APART, _STEP = 1e-3, 1e-6  # of the spread
_JUMP = 100  # an answer that moves this many times faster than a site has jumped
_SHARES = 1 - 1e-5, 0.5, 0.2, 0.05, 0.01  # of the way to a peak at which the model fails


def suits_orders(objective: Objective) -> bool:
    setting = objective.setting
    return (
        isinstance(setting.geometry, Space)
        and isinstance(objective, Standard)
        and not setting.measure.additive  # the programs maximise a ratio
        and not (setting.answers.most_sites or setting.limits_error or setting.prediction_at)
    )


def suits_spatial(at: Climber) -> bool:
    return suits_orders(at.scorer.objective) and len(at.instance.positions) <= MOST_POSITIONS


def spatial_peak(at: Climber) -> Trial | None:
    """The best instance found in one order beside `at`, or None if the model does not hold."""
    probe = _Probe(at)
    if (model := probe.model()) is None:
        return None
    peak, promised = order_peak(model)
    if promised <= at.value * (1 + 1e-9):
        return at.trial
    best = probe.ask(peak)
    for share in _SHARES:
        expected = probe.base.value + share * (promised - probe.base.value) * 0.9
        if best.value >= min(expected, promised * (1 - 1e-5)) and best.value > at.value:
            break
        best = max(best, probe.ask(model.points + share * (peak - model.points)), key=_value)
    return best if best.value > at.value else None


def in_parts(at: Climber, most: int) -> Instance:
    """With clusters cut into about `most` smaller ones: equal ones, if their counts allow it."""
    counts = [cluster.count for cluster in at.instance.clusters]
    unit = math.gcd(*counts)
    if sum(counts) // unit + len(at.instance.marks) > most or at.rng.random() < 0.2:
        return parted(at, most)
    return at.instance.with_kinds(
        Kind(copies, tuple(c.holding(unit) for c in district for _ in range(c.count // unit)))
        for copies, district in at.kinds
    )


def _value(trial: Trial) -> float:
    return trial.value


class _Probe:
    """Points have a row for each position. An answer has one for each outcome, chance first."""

    def __init__(self, at: Climber) -> None:
        rng, self.at = at.rng, at
        self.shape = in_parts(at, pick(rng, (0, 8, 8, MOST_POSITIONS)))
        self.points = np.array(self.shape.positions)
        used = varying_axes(at.sites)
        spare = [axis for axis in range(self.points.shape[1]) if axis not in used][:1]
        most = _MOST_COORDINATES // len(self.points)
        self.axes = sorted(rng.sample(used + spare, min(most, len(used + spare))))
        (low, high), room = at.scorer.region.bounds, 2 * _APART * at.spread
        free = self.points[:, self.axes].clip(low + room, high - room)
        self.points[:, self.axes] = jittered(free.ravel(), room / 2, rng).reshape(free.shape)
        self.base = self.ask(self.points)
        self.answer = _table(self.base)

    def ask(self, points: Vector) -> Trial:
        return self.at.ask(with_positions(self.shape, map(Point, points.tolist())))

    def _change(self, shift: Vector) -> Vector:
        """Of the answer. Each outcome is taken to become the one that is then nearest to it."""
        after = _table(self.ask(self.points + shift))
        apart = np.abs(after[None, :, 1:] - self.answer[:, None, 1:]).max(axis=2)
        return np.asarray(after[apart.argmin(axis=1)] - self.answer)

    def _slope(self, site: int, axes: list[int]) -> Vector:
        shift = np.zeros(self.points.shape)
        shift[site, axes] = (step := _STEP * self.at.spread)
        return np.round(self._change(shift) / step, 7)

    def model(self) -> OrderModel | None:
        """None if the answer jumps."""
        sites, axes, objective = range(len(self.points)), self.axes, self.at.scorer.objective
        slopes = np.zeros((*self.answer.shape, len(sites), len(axes)))
        own = np.array(axes) + 1
        for site in sites:
            slopes[:, own, site, range(len(axes))] = self._slope(site, axes)[:, own]
        shift = np.zeros(self.points.shape)
        uneven = jittered(shift[:, axes].ravel(), _STEP * self.at.spread, self.at.rng)
        shift[:, axes] = uneven.reshape(len(sites), -1)
        error = self._change(shift) - slopes.reshape(*self.answer.shape, -1) @ uneven
        if np.abs(error).max() > 1e-3 * _STEP * self.at.spread:
            for site in sites:
                for i, axis in enumerate(axes):
                    slopes[:, :, site, i] = self._slope(site, [axis])
        if np.abs(slopes[:, 1:]).max() > _JUMP:
            return None
        assert isinstance(objective, Standard)
        return OrderModel(
            objective,
            self.shape,
            self.points,
            axes,
            self.answer,
            slopes.reshape(*self.answer.shape, -1),
            np.array(self.base.optimum),
            self.at.scorer.region.bounds,
        )


def _table(trial: Trial) -> Vector:
    lottery = trial.lottery or ((trial.winner, 1.0),)
    return np.array([np.append(float(chance), np.array(z)) for z, chance in lottery])
