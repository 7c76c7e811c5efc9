"""Finishes a climb by structure: learn the active linear pieces, and solve for their vertex.

With the counts fixed, distortion is a ratio of piecewise linear functions of the positions. A
linear program maximises it under the pieces of the winner seen so far. Where the black box then
disagrees, the piece or the wall responsible is measured and added, as in a cutting-plane method.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np

from mechanisms.instance import Instance, sites_of, tidy, with_positions
from mechanisms.points import Number, as_number
from objectives.standard import Standard
from searches.climber import Climber
from searches.region import fit
from searches.scorer import Scorer
from searches.snapping import snap, to_integers
from searches.trial import BETTER, Trial
from searches.vertices.curved import smooth_peak
from searches.vertices.pieces import Vector, edge, jittered, piece_at, value_of, wall_at
from searches.vertices.planar import planar_peak, suits_planar
from searches.vertices.ratio_program import Vertex, best_vertex

_MOST_POSITIONS = 24
_ORDERS = 6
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
            model = _LineModel(at, objective, self._rng)
            trial = model.improve()
            self._programs += model.programs
        else:
            trial = self._over_orders(at) or smooth_peak(at)
        self._calls += scorer.calls - before
        if trial.value <= at.value * BETTER:
            return False
        at.move_to(scorer.attempt(trial.instance))
        return True

    def _over_orders(self, at: Climber) -> Trial | None:
        """In the plane: the first of a few orders that gains. None if the winner is not linear."""
        if not suits_planar(at):
            return None
        for tried in range(_ORDERS if at.value * BETTER >= self._scorer.state.value else 1):
            self._programs += 2
            trial = planar_peak(at)
            if not (trial or tried) or (trial and trial.value > at.value * (1 + 1e-6)):
                return trial
        return at.trial


class _LineModel:
    """The winner near one instance, as far as it has been measured: its pieces and its walls.

    A point has a position for each cluster. A form has a constant, since the frame may matter.
    """

    def __init__(self, at: Climber, objective: Standard, rng: Random) -> None:
        self.at, self.objective, self.rng = at, objective, rng
        self.x = np.array(at.instance.positions)
        self.cuts: list[Vector] = []  # side × winner is at most the largest of side × these
        self.walls: list[Vector] = []
        self.programs = 0
        self.best = at.trial
        gaps = [
            float(as_number(b.position - a.position))
            for _, d in at.kinds
            for a, b in pairwise(sorted(d))
        ]
        self.radius = min([at.spread, *gaps]) / 300

    def instance(self, x: Sequence[Number]) -> Instance:
        return with_positions(self.at.instance, x)

    def ask(self, x: Vector) -> Trial:
        return self.at.ask(self.instance(x.tolist()))

    def winner(self, x: Vector) -> float:
        return float(as_number(self.ask(x).winner))

    def excess(self, x: Vector) -> float:
        """How much nearer to o the winner is than the cuts predict."""
        side = self.at.side
        return side * self.winner(x) - max(side * value_of(cut, x) for cut in self.cuts)

    def good(self, x: Vector) -> bool:
        return self.excess(x) < 1e-7 * self.at.spread

    def improve(self) -> Trial:
        inside = self._first_piece()
        for _ in range(7):
            if inside is None:
                break
            self.programs += 1
            vertex = best_vertex(self.at, self.objective, self.x, self.cuts, self.walls)
            if vertex is None:
                break
            target, promised = vertex.positions, vertex.value
            if promised <= self.best.value * (1 + 1e-10) or self._reaches(target, inside, promised):
                self._offer_exactly(vertex)
                break
            if not self._learn(inside, target):
                break
        return self.best

    def _offer_exactly(self, vertex: Vertex) -> None:
        """Solve for a leading vertex in fractions, if snapping its floats gave no simple ones."""
        scorer = self.at.scorer
        region, best = scorer.region, scorer.state.best
        if region.frame or not best or vertex.value < scorer.state.value * (1 - 1e-9):
            return
        if sites_of(to_integers(best.instance))[-1] > 10**6:
            exact = tidy(self.instance(vertex.exactly()), sort=not region.order)
            sites, (low, high) = sites_of(exact), region.domain or (Fraction(0), Fraction(1))
            scorer.confirm(fit(exact, sites[0], sites[-1], low, high))

    def _first_piece(self) -> Vector | None:
        """A nearby point off all ties and on our side of any jump; its piece is the first cut."""
        at = self.at
        for _ in range(12):
            x = jittered(self.x, self.radius, self.rng)
            if abs(self.winner(x) - at.w) < 10 * self.radius:
                piece = piece_at(self.winner, x, self.radius / 50)
                if piece is not None:
                    self.cuts.append(piece)
                    return x
        return None

    def _reaches(self, target: Vector, inside: Vector, promised: float) -> bool:
        """Try the vertex. If it lies on a jump, try it in fractions, and then just short of it."""
        for share in (0.0, 1e-6):
            trial = self.ask(target + share * (inside - target))
            if trial.value > self.best.value:
                self.best = trial
            if trial.value > promised * (1 - 1e-4):
                if share:
                    scorer = self.at.scorer
                    scorer.confirm(
                        snap(scorer.region.admit(self.instance(target.tolist())), scorer.region)
                    )
                return True
        return False

    def _learn(self, inside: Vector, target: Vector) -> bool:
        """Find where the model first fails on the way to `target`, and add the reason."""

        def along(t: float) -> Vector:
            return inside + t * (target - inside)

        def holds(t: float) -> bool:
            return self.good(along(t))

        if holds(1 - 1e-6):
            return False
        side, spread = self.at.side, self.at.spread
        near, far = edge(holds, 0, 1 - 1e-3, 5)
        beyond = along((far + min(far + 0.03, 1 - 1e-3)) / 2)
        piece = piece_at(
            self.winner, jittered(beyond, self.radius / 500, self.rng), self.radius / 5e3
        )
        if piece is not None:
            above = [
                side * value_of(piece, x) - max(side * value_of(cut, x) for cut in self.cuts)
                for x in (along(near), beyond)
            ]
            if above[0] < 1e-7 * spread < above[1]:
                self.cuts.append(piece)
                return True
        near, far = edge(holds, near, far, 28)
        last = self.ask(along(near))
        if last.value > self.best.value:
            self.best = last
        if self.excess(along(far)) < 1e-5 * spread:
            return False
        direction = (target - inside) / np.abs(target - inside).max()
        wall = wall_at(self.good, along(near), direction, self.radius / 20)
        if wall is None or value_of(wall, target) <= 0:
            return False
        self.walls.append(wall)
        return True
