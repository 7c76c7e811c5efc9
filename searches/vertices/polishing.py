"""Finishes a climb by structure: learn the active linear pieces, and solve for their vertex.

With the counts fixed, distortion is a ratio of piecewise linear functions of the positions. A
linear program (`ratio_program.py`) maximises it under the pieces of the winner seen so far, and
`cutting_planes.py` adds to those wherever the black box disagrees.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np

from mechanisms.instance import Instance, sites_of, tidy, with_positions
from mechanisms.points import as_number
from objectives.standard import Standard
from searches.climber import Climber
from searches.region import fit
from searches.scorer import Scorer
from searches.snapping import snap, to_integers
from searches.trial import BETTER, Trial
from searches.vertices.curved import smooth_peak
from searches.vertices.cutting_planes import SHORT, CuttingPlanes, WallFinder
from searches.vertices.pieces import Vector, jittered, slopes_at, through
from searches.vertices.planar import planar_peak, suits_planar
from searches.vertices.ratio_program import Vertex, best_vertex
from searches.vertices.spatial import spatial_peak, suits_spatial
from searches.vertices.walls import normal_at

_MOST_POSITIONS = 24
_ORDERS = 6
_MOST_PROGRAMS = 7
_CALLS_PER_PROGRAM = 120  # solving one takes about as long as proposing 30 instances


class Polisher:
    """Polishes each distinct value once, within a share of the budget."""

    def __init__(self, scorer: Scorer, rng: Random) -> None:
        self._scorer, self._rng = scorer, rng
        self._seen = {round(trial.value, 10) for trial in scorer.state.elite[1:]}
        self._programs = self._calls = 0

    def is_due(self, at: Climber) -> bool:
        """Whether `at` has a new value, and is the best so far or within the share."""
        scorer, key = self._scorer, round(at.value, 10)
        over = self._programs > 2 + scorer.calls / _CALLS_PER_PROGRAM
        over = over or self._calls > 0.4 * scorer.calls
        if key in self._seen or (over and at.value < scorer.state.value):
            return False
        self._seen.add(key)
        return True

    def polish(self, at: Climber) -> bool:
        """Move `at` to a better vertex, if one is found."""
        scorer, objective = self._scorer, self._scorer.objective
        if len(at.instance.positions) > _MOST_POSITIONS or at.value <= BETTER or len(at.sites) < 2:
            return False
        before = scorer.calls
        if (
            isinstance(objective, Standard)
            and objective.piecewise_linear
            and not scorer.saw_lottery
        ):
            solver = _InstanceSolver(at, objective, self._rng)
            trial = solver.improve()
            self._programs += solver.programs
        else:
            trial = self._over_orders(at) or smooth_peak(at)
        self._calls += scorer.calls - before
        if trial.value <= at.value * BETTER:
            return False
        at.move_to(scorer.attempt(trial.instance))
        return True

    def _over_orders(self, at: Climber) -> Trial | None:
        """Off the line: the first of a few orders that gains. None if the winner is not linear."""
        if suits_spatial(at):
            self._programs += 2
            return spatial_peak(at)
        if not suits_planar(at):
            return None
        for tried in range(_ORDERS if at.value * BETTER >= self._scorer.state.value else 1):
            self._programs += 2
            trial = planar_peak(at)
            if not (trial or tried) or (trial and trial.value > at.value * (1 + 1e-6)):
                return trial
        return at.trial


class _InstanceSolver(CuttingPlanes):
    """Moves the clusters of one instance on the line, with their counts fixed.

    A point has each cluster's position, from the first winner and in units of the spread. It ends
    with a 1, which gives a form a constant, since the frame may matter.
    """

    tolerance = 1e-7

    def __init__(self, at: Climber, objective: Standard, rng: Random) -> None:
        self.at, self.objective, self.rng, self.best = at, objective, rng, at.trial
        self.origin, positions = float(as_number(at.w)), np.array(at.instance.positions)
        self.start = (positions - self.origin) / at.spread
        super().__init__(np.append(self.start, 1))
        self.noise = 2e-15 * max(1, np.abs(positions).max() / at.spread)
        gaps = [
            float(as_number(b.position - a.position)) / at.spread
            for _, d in at.kinds
            for a, b in pairwise(sorted(d))
        ]
        self.radius = min([1, *gaps]) / 300
        self._vertex: Vertex | None = None  # the last peak

    def instance(self, point: Vector) -> Instance:
        positions = self.origin + self.at.spread * point[:-1]
        return with_positions(self.at.instance, positions.tolist())

    def winner(self, point: Vector) -> float:
        w = float(as_number(self.at.ask(self.instance(point)).winner))
        return self.at.side * (w - self.origin) / self.at.spread

    def improve(self) -> Trial:
        """Step off all ties without a jump, measure the piece there, and cut."""
        for _ in range(12):
            self.inside = np.append(jittered(self.start, self.radius, self.rng), 1)
            near = abs(self.winner(self.inside)) < 10 * self.radius
            if near and (piece := self._piece(self.inside, 1 / 50)) is not None:
                self.pieces.append(piece)
                self.cut()
                break
        return self.best

    def _take(self, point: Vector) -> float:
        trial = self.at.ask(self.instance(point))
        if trial.value > self.best.value:
            self.best = trial
        return trial.value

    def _peak(self) -> Vector | None:
        """None too if the vertex itself is met, as it is unless it lies on or beyond a jump."""
        if self.programs == _MOST_PROGRAMS:
            return None
        self.programs += 1
        vertex = best_vertex(self.at, self.objective, self.start, self.pieces, self.walls)
        self._vertex = vertex
        if vertex is None:
            return None
        gains = vertex.value > self.best.value * (1 + 1e-10)
        if gains and self._take(vertex.point) <= vertex.value * (1 - 1e-4):
            return vertex.point
        self._offer_exactly(vertex)
        return None

    def _accept(self, target: Vector) -> bool:
        """The vertex lies on a jump, so it is tried just short of that, and in fractions."""
        assert self._vertex
        scorer = self.at.scorer
        if self._take(target + SHORT * (self.inside - target)) > self._vertex.value * (1 - 1e-4):
            scorer.confirm(snap(scorer.region.admit(self.instance(target)), scorer.region))
            self._offer_exactly(self._vertex)
        return False

    def _offer_exactly(self, vertex: Vertex) -> None:
        """Solve for a leading vertex in fractions, if snapping its floats gave no simple ones."""
        scorer = self.at.scorer
        region, best = scorer.region, scorer.state.best
        if region.frame or not best or vertex.value < scorer.state.value * (1 - 1e-9):
            return
        if sites_of(to_integers(best.instance))[-1] > 10**6:
            exact = tidy(with_positions(self.at.instance, vertex.exactly()), sort=not region.order)
            sites, (low, high) = sites_of(exact), region.domain or (Fraction(0), Fraction(1))
            scorer.confirm(fit(exact, sites[0], sites[-1], low, high))

    def _piece(self, point: Vector, share: float = 1 / 5000) -> Vector | None:
        """Measured within that share of the radius. The tangent of a smooth curve passes too."""
        step = share * self.radius
        slopes = slopes_at(lambda x: self.winner(np.append(x, 1)), point[:-1], step, self.noise)
        if slopes is None:
            return None
        piece = through(slopes, point, self.winner(point))
        back = point - step * np.append(np.linspace(0.3, 1, len(slopes)), 0)
        return piece if abs(self.winner(back) - piece @ back) < 1e-3 * step else None

    def _wall_finders(self) -> Sequence[WallFinder]:
        return [(32, self._wall)]

    def _wall(self, good: Vector, bad: Vector) -> Vector | None:
        self._take(good)
        if self.excess(bad) < 1e-5:
            return None
        moves = self.radius / 20 * np.eye(len(good))[:-1]
        # A cluster's coefficient is the sum of its agents', and so need not be simple.
        normal = normal_at(self.holds, good, moves, 60 * len(moves), shifts=False, simple=False)
        return None if normal is None else through(normal / np.abs(normal).max(), good, 0)
