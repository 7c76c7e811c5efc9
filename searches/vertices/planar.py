"""Finishes a climb in the Euclidean plane, where the winner is linear but the costs are not.

Many rules work on one coordinate at a time, and are linear while each coordinate keeps its order.
The agents are pulled slightly apart, which picks one such order, and the winner's slopes are
measured there. SciPy's SLSQP then finds the peak of that model, at no further calls.
"""

import numpy as np

from mechanisms.instance import Instance, Kind, size_of, with_positions
from mechanisms.points import Point
from objectives.standard import Standard
from searches.climber import Climber
from searches.starts import split
from searches.trial import Trial
from searches.vertices.pieces import Vector, jittered
from searches.vertices.threads import one_thread

_MOST_POSITIONS = 10
_APART, _STEP = 1e-3, 1e-6  # of the spread


def suits_planar(at: Climber) -> bool:
    setting, objective = at.setting, at.scorer.objective
    return (
        setting.geometry.remoteness_power == setting.geometry.dimension == 2
        and isinstance(objective, Standard)
        and not setting.measure.additive  # the program maximises a ratio
        and not (setting.answers.most_sites or setting.limits_error or setting.prediction_at)
        and setting.count == 1
        and not at.trial.lottery
        and len(at.instance.positions) <= _MOST_POSITIONS
    )


def planar_peak(at: Climber) -> Trial | None:
    """The best instance of one order beside `at`, or None if the winner is not linear there."""
    model = _PlanarModel(at)
    if not model.is_linear():
        return None
    peak, promised = model.peak()
    if promised <= at.value * (1 + 1e-9):
        return at.trial
    trial = model.ask(peak)
    if trial.value < promised * (1 - 1e-5):  # the winner may jump where two coordinates meet
        trial = max(trial, model.ask(peak + 1e-4 * (model.x - peak)), key=lambda t: t.value)
    return trial if trial.value >= promised * (1 - 1e-3) else None


def parted(at: Climber, most: int = _MOST_POSITIONS) -> Instance:
    """The same instance, with clusters cut into smaller ones as far as there is room."""
    districts = [list(kind.clusters) for kind in at.kinds]
    for _ in range(most - len(at.instance.positions)):
        if large := [(d, j) for d in districts for j, c in enumerate(d) if c.count > 1]:
            clusters, j = at.rng.choice(large)
            clusters[j : j + 1] = map(clusters[j].holding, split(at.rng, clusters[j].count, 2))
    return at.instance.with_kinds(Kind(k.copies, tuple(d)) for k, d in zip(at.kinds, districts))


class _PlanarModel:
    """A vector holds both coordinates of each position in turn."""

    def __init__(self, at: Climber) -> None:
        self.at, self.shape = at, parted(at)
        here = np.array(self.shape.positions).ravel()
        (low, high), room = at.scorer.region.bounds, 2 * _APART * at.spread
        self.x = jittered(here.clip(low + room, high - room), room / 2, at.rng)
        self.winner, step = self._winner(self.x), _STEP * at.spread
        moved = [self._winner(self.x + step * unit) for unit in np.eye(len(here))]
        self.slopes = np.round((np.array(moved) - self.winner).T / step, 7)

    def ask(self, x: Vector) -> Trial:
        return self.at.ask(with_positions(self.shape, map(Point, x.reshape(-1, 2).tolist())))

    def _winner(self, x: Vector) -> Vector:
        return np.array(self.ask(x).winner)

    def is_linear(self) -> bool:
        """Whether the slopes still hold with the agents drawn some way apart, in the same order."""
        points = self.x.reshape(-1, 2)
        ranks = points.argsort(axis=0).argsort(axis=0) / len(points)
        far = (0.95 * points + 0.05 * (points.min(axis=0) + ranks * np.ptp(points, axis=0))).ravel()
        error = self._winner(far) - self.winner - self.slopes @ (far - self.x)
        return bool(np.abs(error).max() < 1e-6 * self.at.spread)

    def _costs(self, points: Vector, z: Vector) -> Vector:
        """Numbers of which the objective's cost is the largest."""
        objective, start, totals = self.at.scorer.objective, 0, []
        assert isinstance(objective, Standard)
        distances = np.hypot(*(points[: len(self.shape.clusters)] - z).T)
        if objective.across == objective.within == "max":
            return np.asarray(distances)
        distances **= float(objective.power)
        for copies, district in self.shape.kinds:
            own, start = distances[start : start + len(district)], start + len(district)
            total = own.max() if objective.within == "max" else own @ [c.count for c in district]
            total /= size_of(district) if objective.within == "avg" else 1
            totals.append(total * (1 if objective.across == "max" else copies))
        if objective.across == "max":
            return np.array(totals)
        return np.array([sum(totals) ** (1 / float(objective.power))])

    def peak(self) -> tuple[Vector, float]:
        """The best positions with their value. The last two variables are the optimum's place."""
        from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

        at, unit = self.at, self.at.spread
        start = np.append(self.x, np.array(at.o))

        def at_optimum(steps: Vector) -> Vector:
            v = start + unit * steps
            return self._costs(v[:-2].reshape(-1, 2), v[-2:])

        still = np.zeros(len(start))
        lowest = at_optimum(still).max()

        def loss(steps: Vector) -> float:
            shift = unit * steps[:-2]
            points, winner = (self.x + shift).reshape(-1, 2), self.winner + self.slopes @ shift
            return float(-self._costs(points, winner).max() / lowest)

        ranked = 2 * self.x.reshape(-1, 2).argsort(axis=0) + np.arange(2)
        order = np.diff(np.eye(len(start))[ranked], axis=0).reshape(-1, len(start))
        low, high = ((end - start) / unit for end in at.scorer.region.bounds)
        with one_thread():
            found = minimize(
                loss,
                still,
                method="SLSQP",
                bounds=Bounds(np.maximum(low, -2), np.minimum(high, 2)),
                constraints=[
                    LinearConstraint(order, -order @ start / unit, np.inf),
                    NonlinearConstraint(lambda steps: at_optimum(steps) / lowest, -np.inf, 1),
                ],
                options={"maxiter": 25, "ftol": 1e-10},
            )
        reached = float(at_optimum(found.x).max())
        return (start + unit * found.x)[:-2], -loss(found.x) * lowest / reached if reached else 0.0
