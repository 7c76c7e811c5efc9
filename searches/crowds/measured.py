"""The linear program of `program.py`, for costs that can only be asked for their values.

The winner and the optimum are taken to follow the sites, and the slopes of their costs are
measured, which takes no call of the mechanism. The smaller cost is often the largest of several
pieces. Where it turns out higher than was promised, the piece there is added, as a cutting plane.
"""

import numpy as np

from mechanisms.errors import ignoring_failure
from mechanisms.instance import relocate
from mechanisms.numbers import simplest_near
from mechanisms.points import Location, facilities_of, position_of, rough, with_facilities
from searches.crowds.order import SiteOrder, solved
from searches.crowds.walker import Walker
from searches.region import Draft
from searches.vertices.pieces import Vector, jittered

_MOST_SITES = 16
_MOST_DIMENSIONS = 8
_MOST_PIECES = 5
# Shares of the spread, both far below a hair: off every corner of a cost, and along one piece.
_ASIDE, _STEP = 2.0**-28, 2.0**-33
_INWARD = 1 / 32  # of the way back from a vertex, to measure within the order


def best_as_measured(at: Walker) -> Draft | None:
    """Half the time only the sites keep their order, since many rules compare no distances."""
    region = at.scorer.region
    if len(at.sites) > _MOST_SITES or len(at.sites) < 3 - region.frame:
        return None
    if at.setting.geometry.dimension > _MOST_DIMENSIONS and region.landmarks:
        return None  # the domain's corners bring every axis into the program
    program = _MeasuredProgram(at, ranked=at.rng.random() < (0.85 if at.candidates else 0.5))
    with ignoring_failure():  # the costs are asked about answers that may not be allowed
        return program.draft(program.coarse())
    return None


class _MeasuredProgram(SiteOrder):
    """The variable for the circle's length serves everywhere as the constant of a form."""

    def __init__(self, at: Walker, ranked: bool) -> None:
        region = at.scorer.region
        marks = [rough(x) for sites in at.setting.fixed_marks.values() for x in sites]
        fixed = [*region.landmarks, *marks, *at.scorer.state.thresholds] if region.frame else []
        if not fixed:
            fixed = at.sites[:1] if at.setting.geometry.span else [at.sites[0], at.sites[-1]]
        super().__init__(at, sorted(set(fixed)), ranked)
        self.held = np.concatenate(self.fixed)
        self.free = np.flatnonzero(~self.held.any(axis=0))[:-1]
        self.instance = region.arrange(at.instance)
        answers = [*(z for z, _ in at.lottery), at.best_location]
        self.answers = [(z, np.array(list(map(self._place, facilities_of(z))))) for z in answers]

    def costs(self, point: Vector) -> Vector:
        """The larger and the smaller, with the answers where their forms put them."""
        at, setting = self.at, self.at.setting
        inverse, wrap = self.inverse, setting.geometry.wrap
        places = map(wrap, map(position_of, self._points(point[:-1]).tolist()))
        instance = relocate(self.instance, dict(zip(self.places, places)).__getitem__)

        def cost(z: Location, forms: Vector) -> float:
            moved = map(position_of, (forms @ point @ inverse + self.held_axes).tolist())
            z = with_facilities(z, map(setting.confined, moved))
            return float(at.scorer.objective.cost(instance, z))

        *drawn, best = (cost(*answer) for answer in self.answers)
        winner = sum([own * float(chance) for own, (_, chance) in zip(drawn, at.lottery)])
        return np.array(setting.measure.terms(winner, best))

    def pieces(self, near: Vector) -> Vector:
        """The forms of both costs, beside a point."""
        point, unit = near.copy(), self.at.unit
        point[self.free] = jittered(point[self.free], unit * _ASIDE, self.at.rng)
        base, forms = self.costs(point), np.zeros((2, len(point)))
        for i in self.free:
            ahead = point.copy()
            ahead[i] += unit * _STEP
            forms[:, i] = (self.costs(ahead) - base) / (unit * _STEP)
        forms[:, -1] = base - forms @ point
        return forms

    def coarse(self) -> Vector | None:
        """A row of coordinates for each place, if the costs promise a gain there."""
        at, measure = self.at, self.at.setting.measure
        larger, smaller = self.pieces(self.here)
        size = float(measure.unit if measure.additive else smaller @ self.here)
        if size <= 0 or not len(self.free):
            return None
        pieces, best, bar = [smaller / size], None, at.value * (1 + 1e-4)
        while len(pieces) <= _MOST_PIECES:
            if (found := self._vertex(larger / size, pieces)) is None or found[1] <= bar:
                break
            vertex, promised = found
            above, below = self.costs(vertex + 1e-6 * (self.here - vertex))
            value = 1 + (above - below) / (size if measure.additive else max(below, 1e-9 * size))
            if value > bar:
                best, bar = vertex, value
            if value > promised * (1 - 1e-3):
                break
            pieces.append(self.pieces(vertex + _INWARD * (self.here - vertex))[1] / size)
        return None if best is None else self._in_simple_numbers(self._points(best[:-1]))

    def _vertex(self, gain: Vector, pieces: list[Vector]) -> tuple[Vector, float] | None:
        """The peak and its score. One more variable stands for the smaller cost.

        A ratio is made linear by scaling all the variables, so that this cost is 1.
        """
        additive, constant = self.at.setting.measure.additive, self.length
        held = self.held - np.outer(self.held @ self.here, constant)
        reach = 4 * self.at.spread * constant
        moves = (np.eye(len(constant)) - np.outer(self.here, constant))[self.free]
        rows = np.array([*self.order, *held, *(reach - moves), *(reach + moves)])
        high = np.full(len(rows), np.inf)
        high[: len(self.order) + len(held)] = [*np.where(self.strict, np.inf, 0), *[0] * len(held)]
        table = [*(np.append(row, 0) for row in rows), *(np.append(-row, 1) for row in pieces)]
        table += [np.append(constant, 0), np.append(0 * constant, 1)]
        ends = ([1, 0], [1, np.inf]) if additive else ([1e-3, 1], [64, 1])
        low = np.append(np.zeros(len(table) - 2), ends[0])
        high = np.concatenate([high, [np.inf] * len(pieces), ends[1]])
        aim = np.append(gain, -1)
        x = solved(aim, np.array(table), low, high, np.full(len(aim), -np.inf))
        return None if x is None else (x[:-1] / x[-2], 1 + float(aim @ x))

    def _in_simple_numbers(self, points: Vector) -> Vector:
        """So that floats keep the ties, as far as they can."""
        if not self.at.scorer.region.frame:
            side = np.ptp(points, axis=0).max()
            return self._on_lattice((points - points.min(axis=0)) / side)
        simple = (simplest_near(a, 1e-10 * self.at.spread) for a in points.ravel().tolist())
        return np.array(list(map(float, simple))).reshape(points.shape)
