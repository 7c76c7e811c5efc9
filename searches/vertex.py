"""Finishes a climb by structure: learn the active linear pieces, and solve for their vertex.

With the counts fixed, distortion is a ratio of piecewise linear functions of the positions. A
linear program maximises it under the pieces of the winner seen so far. Where the black box then
disagrees, the piece or the wall responsible is measured and added, as in a cutting-plane method.
"""

from itertools import pairwise
from random import Random

import numpy as np

from mechanisms.instance import Instance
from objectives.standard import Standard
from searches.findings import BETTER, Trial
from searches.pieces import Vector, edge, jittered, piece_at, value_of, wall_at
from searches.scorer import Scorer
from searches.snapping import snap
from searches.stance import Stance

_MOST_RUNS = 24
_CALLS_PER_PROGRAM = 120  # solving one takes about as long as proposing 30 instances


class Polisher:
    """Polishes each distinct value once, within a share of the budget."""

    def __init__(self, scorer: Scorer, rng: Random) -> None:
        self._scorer, self._rng = scorer, rng
        self._seen = {round(trial.value, 10) for trial in scorer.findings.elite[1:]}
        self._programs = self._calls = 0

    def polish(self, at: Stance) -> bool:
        """Move `at` to a better vertex, if one is found."""
        scorer, objective, key = self._scorer, self._scorer.objective, round(at.value, 10)
        runs = sum(len(district) for _, district in at.kinds)
        if not isinstance(objective, Standard) or scorer.saw_lottery or key in self._seen:
            return False
        if runs > _MOST_RUNS or at.value <= BETTER or len(at.sites) < 2:
            return False
        over = self._programs > 2 + scorer.calls / _CALLS_PER_PROGRAM
        if (over or self._calls > 0.4 * scorer.calls) and at.value < scorer.findings.value:
            return False
        self._seen.add(key)
        before, model = scorer.calls, _Model(at, objective, self._rng)
        trial = model.improve()
        self._programs += model.programs
        self._calls += scorer.calls - before
        if trial.value <= at.value * BETTER:
            return False
        at.move_to(scorer.attempt(trial.instance))
        return True


class _Model:
    def __init__(self, at: Stance, objective: Standard, rng: Random) -> None:
        self.at, self.objective, self.rng = at, objective, rng
        self.x = np.array([x for _, district in at.kinds for x, _ in district])
        self.cuts: list[Vector] = []  # side × winner is at most the largest of side × these
        self.walls: list[Vector] = []
        self.programs = 0
        self.best = at.trial
        gaps = [b - a for _, d in at.kinds for a, b in pairwise(sorted(x for x, _ in d))]
        self.radius = min([at.spread, *gaps]) / 300

    def instance(self, x: Vector) -> Instance:
        positions = iter(x.tolist())
        return tuple((c, tuple((next(positions), n) for _, n in d)) for c, d in self.at.kinds)

    def ask(self, x: Vector) -> Trial:
        return self.at.ask(self.instance(x))

    def winner(self, x: Vector) -> float:
        return self.ask(x).winner

    def excess(self, x: Vector) -> float:
        """How much nearer to o the winner is than the cuts predict."""
        side = self.at.side
        return side * self.winner(x) - max(side * value_of(cut, x) for cut in self.cuts)

    def good(self, x: Vector) -> bool:
        return self.excess(x) < 1e-7 * self.at.spread

    def improve(self) -> Trial:
        inside = self._first_piece()
        for _ in range(7):
            if inside is None or (found := self._solve()) is None:
                break
            target, promised = found
            if promised <= self.best.value * (1 + 1e-10):
                break
            if self._reaches(target, inside, promised) or not self._learn(inside, target):
                break
        return self.best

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
                    scorer.confirm(snap(scorer.space.admit(self.instance(target)), scorer.space))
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

    def _solve(self) -> tuple[Vector, float] | None:
        """Maximise the winner's cost with the optimum's at most 1 (Charnes and Cooper's scaling).

        The variables are the positions, w, o, the scale τ, and then a distance for each run. All
        are measured from w in units of the spread.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        at, m = self.at, len(self.x)
        w, o, scale, distance = m, m + 1, m + 2, m + 3
        x = (self.x - at.w) / at.spread
        rows: list[Vector] = []

        def at_most_zero(*terms: tuple[int, float]) -> Vector:
            rows.append(np.zeros(2 * m + 3))
            for index, coefficient in terms:
                rows[-1][index] += coefficient
            return rows[-1]

        for form, sign, weight in [(c, at.side, 1) for c in self.cuts] + [
            (wall, 1, 0) for wall in self.walls
        ]:
            constant = (form[:-1].sum() * at.w + form[-1] - weight * at.w) / at.spread
            row = at_most_zero((w, -sign * weight), (scale, sign * constant))
            row[:m] = sign * form[:-1]
        at_most_zero((w, at.side), (o, -at.side))
        low, high = ((bound - at.w) / at.spread for bound in at.scorer.space.bounds)
        low, high = max(low, x.min() - 2), min(high, x.max() + 2)
        for i in range(m):
            at_most_zero((i, -1), (scale, low))
            at_most_zero((i, 1), (scale, -high))
            at_most_zero((i, 1), (o, -1), (distance + i, -1))
            at_most_zero((i, -1), (o, 1), (distance + i, -1))
        if not at.scorer.space.frame:  # any shift will do, so leave the winner where it is
            at_most_zero((w, 1))
            at_most_zero((w, -1))
        gain, limits = np.zeros(2 * m + 3), []
        tangents, start = [], 0
        for copies, district in at.kinds:
            members = sorted(range(start, start + len(district)), key=x.__getitem__)
            for left, right in pairwise(members):
                at_most_zero((left, 1), (right, -1))
            counts = np.array([district[i - start][1] for i in members], dtype=float)
            start += len(district)
            signs = np.array([np.sign(x[i]) or self.rng.choice((-1, 1)) for i in members])
            tangent, limit = np.zeros(2 * m + 3), np.zeros(2 * m + 3)
            weight = 1 if self.objective.across == "max" else copies
            if self.objective.within == "max":
                far = max((0, -1), key=lambda j: abs(x[members[j]]) + 1e-12 * self.rng.random())
                tangent[members[far]] = weight * signs[far]
                limit[distance + members[0]] = weight
                at_most_zero((distance + members[-1], 1), (distance + members[0], -1))
            else:
                counts *= weight / (counts.sum() if self.objective.within == "avg" else 1)
                tangent[members] = counts * signs
                limit[[distance + i for i in members]] = counts
            tangent[w] = -tangent.sum()
            tangents.append(tangent)
            limits.append(limit)
        if self.objective.across == "max":
            gain = max(tangents, key=lambda t: t[:m] @ x * (1 + 1e-12 * self.rng.random()))
        else:
            gain, limits = np.sum(tangents, axis=0), [np.sum(limits, axis=0)]
        now = float(gain[:m] @ x) / at.value  # the optimum's cost, so that τ = 1 changes no scale
        bounds = np.full((2, 2 * m + 3), np.inf) * [[-1], [1]]
        bounds[:, scale] = (1e-3, 16) if at.scorer.space.frame else (1e-3, 1)
        upper = [0.0] * len(rows) + [now] * len(limits)
        self.programs += 1
        constraints = LinearConstraint(np.array(rows + limits), -np.inf, upper)
        solved = milp(-gain, constraints=constraints, bounds=Bounds(bounds[0], bounds[1]))
        if solved.x is None or solved.fun is None or now <= 0:
            return None
        stretch = solved.x[scale] if at.scorer.space.frame or at.scorer.space.domain else 1
        return at.w + at.spread * solved.x[:m] / stretch, -solved.fun / now
