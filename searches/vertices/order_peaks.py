"""The worst positions within one order of each coordinate, for an answer that is linear there.

Under the 1-norm and the ∞-norm a few linear programs find them, and otherwise SciPy's SLSQP does.
The optimum's place is among the variables, so no program needs an optimum of its own.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from mechanisms.geometries.normed import Normed
from mechanisms.instance import Instance
from objectives.standard import Standard
from searches.vertices.pieces import Vector
from searches.vertices.threads import one_thread

_REACH = 2.0  # of each coordinate, in spreads
_MOST_PROGRAMS = 4


class OrderModel(NamedTuple):
    objective: Standard
    shape: Instance  # for its counts
    points: Vector  # a row for each of its positions
    axes: list[int]  # along which they may move
    answer: Vector  # a row for each outcome: its chance, and then its coordinates
    slopes: Vector  # of each of those numbers, by each coordinate that may move
    optimum: Vector
    bounds: tuple[float, float]


def order_peak(model: OrderModel) -> tuple[Vector, float]:
    """The best points, and their value in the model."""
    program = _Program(model)
    if not program.lowest(program.still):
        return model.points, 0.0
    with one_thread():
        steps = program.by_vertices() if model.objective.rational else program.by_slsqp()
    moved = model.points.copy()
    moved[:, model.axes] += program.unit * steps[: program.size].reshape(len(moved), -1)
    return moved, program.value(steps)


class _Program:
    """Steps are in spreads: those of the points along the free axes, and then the optimum's.

    A cost, before its root, is the sum over the terms of a weight times the largest of the term's
    parts. A part is a row of weights for the distances to the power.
    """

    def __init__(self, model: OrderModel) -> None:
        objective, kinds = model.objective, model.shape.kinds
        geometry = objective.setting.geometry
        assert isinstance(geometry, Normed)
        self.model, self.norm, self.power = model, geometry.norm, float(objective.power)
        self.unit = float(np.ptp(model.points, axis=0).max())
        self.agents, self.size = len(model.shape.clusters), len(model.points) * len(model.axes)
        self.still = np.zeros(self.size + len(model.axes))
        district = np.array([i for i, kind in enumerate(kinds) for _ in kind.clusters])
        copies = np.array([kind.copies for kind in kinds]) / sum(kind.copies for kind in kinds)
        if objective.within == "max":
            self.parts, self.term = np.eye(self.agents), district * (objective.across != "max")
            self.weights = np.ones(1) if objective.across == "max" else copies
        else:
            counts = (district == np.arange(len(kinds))[:, None]) * np.array(
                [float(c.count) for c in model.shape.clusters]
            )
            sizes = counts.sum(axis=1, keepdims=True)
            counts /= sizes if objective.within == "avg" else sizes.max()
            self.parts = counts if objective.across == "max" else (copies @ counts)[None]
            self.term, self.weights = np.zeros(len(self.parts), dtype=int), np.ones(1)
        self.member = self.term[:, None] == np.arange(len(self.weights))
        free = model.points[:, model.axes]
        ranked = len(model.axes) * free.argsort(axis=0) + np.arange(len(model.axes))
        self.order = np.diff(np.eye(len(self.still))[ranked], axis=0).reshape(-1, len(self.still))
        start = np.append(free, model.optimum[model.axes])
        self.gaps = self.order @ start / self.unit
        self.low, self.high = (
            ((end - start) / self.unit).clip(-_REACH, _REACH) for end in model.bounds
        )

    def _away(self, steps: Vector, z: Vector) -> Vector:
        """From z to each agent, in spreads."""
        away = (self.model.points[: self.agents] - z) / self.unit
        away[:, self.model.axes] += steps.reshape(-1, len(self.model.axes))[: self.agents]
        return np.asarray(away)

    def _powers(self, away: Vector) -> tuple[Vector, Vector]:
        """The distances to the power, and their slopes by each agent's own coordinates."""
        if self.norm == "2":
            lengths = np.sqrt((away * away).sum(axis=1) + 1e-16)
            slopes = away / lengths[:, None]
        elif self.norm == "1":
            lengths, slopes = np.abs(away).sum(axis=1), np.sign(away)
        else:
            lengths, longest = np.abs(away).max(axis=1), np.abs(away).argmax(axis=1)
            slopes = np.sign(away) * (longest[:, None] == np.arange(away.shape[1]))
        if self.power == 1:
            return lengths, slopes
        return lengths**self.power, slopes * (self.power * lengths ** (self.power - 1))[:, None]

    def _active(self, powers: Vector) -> Vector:
        """The weight of each agent in the parts that are largest."""
        largest = np.where(self.member, (self.parts @ powers)[:, None], -1).argmax(axis=0)
        return np.asarray(self.weights @ self.parts[largest])

    def _from_optimum(self, steps: Vector) -> tuple[Vector, Vector]:
        z = self.model.optimum.copy()
        z[self.model.axes] += self.unit * steps[self.size :]
        return self._powers(self._away(steps, z))

    def lowest(self, steps: Vector) -> float:
        powers = self._from_optimum(steps)[0]
        return float((self._active(powers) @ powers) ** (1 / self.power))

    def expected(self, steps: Vector) -> tuple[float, Vector]:
        """The answer's cost, and its gradient."""
        model, total, gradient = self.model, 0.0, np.zeros(len(steps))
        answer = model.answer + self.unit * model.slopes @ steps[: self.size]
        for row, follows in zip(answer, model.slopes):
            powers, slopes = self._powers(self._away(steps, row[1:]))
            weights = self._active(powers)
            cost = (inner := weights @ powers) ** (1 / self.power)
            slopes = slopes * weights[:, None] * (row[0] * cost / self.power / (inner or 1))
            own = slopes[:, model.axes].ravel()
            gradient[: len(own)] += own
            gradient[: self.size] += cost * self.unit * follows[0] - slopes.sum(0) @ follows[1:]
            total += row[0] * cost
        return float(total), gradient

    def value(self, steps: Vector) -> float:
        lowest = self.lowest(steps)
        return self.expected(steps)[0] / lowest if lowest > 1e-6 * self.lowest(self.still) else 0.0

    def by_slsqp(self) -> Vector:
        """The optimum's cost may not grow. Further variables are the terms, as shares of it."""
        from scipy.optimize import Bounds, OptimizeResult, minimize

        count, terms, axes = len(self.still), len(self.weights), self.model.axes
        lowest = self.lowest(self.still)
        parts = self.parts / lowest**self.power
        linear = np.zeros((len(self.order) + 1, count + terms))
        linear[:-1, :count], linear[-1, count:] = self.order, -self.weights
        rest = np.append(self.gaps, 1)

        def loss(v: Vector) -> tuple[float, Vector]:
            cost, gradient = self.expected(v[:count])
            return -cost / lowest, np.append(-gradient / lowest, np.zeros(terms))

        def room(v: Vector) -> Vector:
            below = v[count:][self.term] - parts @ self._from_optimum(v[:count])[0]
            return np.append(below, rest + linear @ v)

        def room_slopes(v: Vector) -> Vector:
            own = parts[:, :, None] * self._from_optimum(v[:count])[1][:, axes]
            marks = np.zeros((len(parts), self.size - own[0].size))
            below = np.hstack([-own.reshape(len(parts), -1), marks, own.sum(axis=1), self.member])
            return np.vstack([below, linear])

        tops = (self.member * (parts @ self._from_optimum(self.still)[0])[:, None]).max(axis=0)
        found = cast("Callable[..., OptimizeResult]", minimize)(
            loss,
            np.append(self.still, tops),
            jac=True,
            method="SLSQP",
            bounds=Bounds(np.append(self.low, [0] * terms), np.append(self.high, [np.inf] * terms)),
            constraints={"type": "ineq", "fun": room, "jac": room_slopes},
            options={"maxiter": 50, "ftol": 1e-9},
        )
        return np.asarray(found.x[:count]) if np.isfinite(found.x).all() else self.still

    def by_vertices(self) -> Vector:
        """The answer's cost is convex, so each program maximises a tangent that lies below it.

        Further variables are the sizes that make up the distances from the optimum, and the terms.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        model, count, width = self.model, len(self.still), len(self.model.axes)
        away = self._away(self.still, model.optimum)
        held = np.abs(np.delete(away, model.axes, axis=1))
        moves = np.eye(count)[: self.agents * width]
        moves[:, self.size :] = -np.tile(np.eye(width), (self.agents, 1))
        by_agent = np.repeat(np.eye(self.agents), width, axis=0)
        if self.norm == "1":
            sizes, parts = np.eye(len(moves)), self.parts @ by_agent.T
            least, fixed = np.zeros(len(moves)), self.parts @ held.sum(axis=1)
        else:
            sizes, parts = by_agent, self.parts
            least, fixed = held.max(axis=1, initial=0), np.zeros(len(parts))
        terms, offsets = len(self.weights), away[:, model.axes].ravel()
        blocks: list[tuple[ArrayLike, ArrayLike, ArrayLike, Vector]] = [
            (-moves, sizes, 0, offsets),
            (moves, sizes, 0, -offsets),
            (0, -parts, self.member, fixed),
            (self.order, 0, 0, -self.gaps),
            (0, 0, -self.weights, np.array([-self.lowest(self.still)])),
        ]
        widths = count, len(least), terms
        rows = np.block(
            [
                [np.broadcast_to(b, (len(row[3]), n)) for b, n in zip(row[:3], widths)]
                for row in blocks
            ]
        )
        within = LinearConstraint(rows, np.concatenate([row[3] for row in blocks]), np.inf)
        more = np.zeros(len(least) + terms)
        box = Bounds(
            np.concatenate([self.low, least, [0] * terms]), np.append(self.high, more + np.inf)
        )
        best = self.still
        for _ in range(_MOST_PROGRAMS):
            gradient = self.expected(best)[1]
            x = milp(np.append(-gradient, more), constraints=within, bounds=box).x
            if x is None or self.value(x[:count]) <= self.value(best) * (1 + 1e-9):
                break
            best = x[:count]
        return best
