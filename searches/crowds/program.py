"""The linear program that sets the coarse positions of a climb, and keeps their fine order.

A rule that only compares distances keeps its answer while their order stays. On the line and the
circle that order is linear in the positions, and so are both costs. The first program finds the
worst positions in its closure. Some comparisons are then ties, and a second program finds the
small steps that decide them as before.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from mechanisms.instance import relocate, size_of, unmarked
from mechanisms.numbers import simplest_near
from mechanisms.points import Location, Position, facilities_of
from objectives.standard import Standard
from searches.crowds.walker import HAIR, Walker
from searches.region import Draft
from searches.vertices.pieces import Vector

_MOST_SITES = 32
_MOST_PAIRED = 14  # sites, for the order of all their distances
_TIED = 1e-12


def best_in_order(at: Walker) -> Draft | None:
    """A worse instance with the same order of distances, if the winner would follow the sites."""
    objective = at.scorer.objective
    if not isinstance(objective, Standard) or objective.power != 1:
        return None
    if (
        at.value < 1.001
        or at.setting.geometry.dimension > 1
        or not 2 < len(at.sites) <= _MOST_SITES
    ):
        return None
    program = _Program(at, objective)
    coarse = program.coarse()
    fine = None if coarse is None else program.fine(coarse)
    if coarse is None or fine is None:
        return None
    moved = dict(zip(at.sites, (coarse + fine).tolist()))
    return relocate(at.kinds, moved.__getitem__)


def _solved(gain: Vector, rows: Vector, low: Vector, high: Vector, least: Vector) -> Vector | None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = LinearConstraint(rows, low, high)
    return milp(-gain, constraints=constraints, bounds=Bounds(least, np.inf)).x


class _Program:
    """A form has a coefficient for each site's position, and a last one for the circle's length."""

    def __init__(self, at: Walker, objective: Standard) -> None:
        self.at, self.objective = at, objective
        self.here = np.array([*at.sites, 1.0])
        self.units = np.eye(len(self.here))
        self.forms = dict(zip(at.sites, self.units))
        self.round = at.setting.geometry.span is not None
        self.order = np.array(list(self._order()))  # none is negative
        self.strict = self.order @ self.here > _TIED * at.spread

    def _distance(self, a: Vector, b: Vector) -> Vector:
        apart = float((b - a) @ self.here)
        form = b - a if apart >= 0 else a - b
        return self.units[-1] - form if self.round and abs(apart) > 0.5 else form

    def _ranked(self, forms: Sequence[Vector]) -> Iterator[Vector]:
        table = np.array(forms)
        return iter(np.diff(table[np.argsort(table @ self.here)], axis=0))

    def _order(self) -> Iterator[Vector]:
        at, sites = self.at, self.units[:-1]
        yield from np.diff(sites, axis=0)
        if self.round:
            yield self.units[-1] + sites[0] - sites[-1]
        half = [self.units[-1] / 2] * self.round
        if not at.candidates and len(sites) <= _MOST_PAIRED:
            yield from self._ranked([self._distance(*p) for p in combinations(sites, 2)] + half)
            return
        others = [self.forms[c] for c in at.candidates or at.sites]
        for x in sorted({x for _, district in unmarked(at.kinds) for x, _ in district}):
            yield from self._ranked([self._distance(self.forms[x], c) for c in others] + half)

    def _place(self, z: Position) -> Vector:
        """A facility keeps its share of the way between the sites beside it."""
        sites = self.at.sites
        if z in self.forms:
            return self.forms[z]
        ends = (pair for pair in combinations(sites, 2) if abs(sum(pair) - 2 * z) < _TIED)
        a, b = next(ends, None) or next((p for p in pairwise(sites) if z < p[1]), sites[-2:])
        return self.forms[a] + (self.forms[b] - self.forms[a]) * float((z - a) / (b - a))

    def _served(self, location: Location) -> Iterator[tuple[int, list[Vector]]]:
        """For each kind its weight, and the forms of which its cost is the largest."""
        places, objective = list(map(self._place, facilities_of(location))), self.objective
        for copies, district in unmarked(self.at.kinds):
            forms = [
                min((self._distance(self.forms[x], z) for z in places), key=self.here.dot)
                for x, _ in district
            ]
            if objective.within != "max":
                counts = np.array([count for _, count in district], dtype=float)
                forms = [counts @ forms / (size_of(district) if objective.within == "avg" else 1)]
            yield copies, forms

    def _cost(self, location: Location) -> tuple[Vector, list[Vector]]:
        """Its present piece, and forms that are not negative while that piece holds."""
        kinds = list(self._served(location))
        if self.objective.across == "max":
            kinds = [(1, [form for _, forms in kinds for form in forms])]
        tops = [max(forms, key=self.here.dot) for _, forms in kinds]
        holds = [top - form for top, (_, forms) in zip(tops, kinds) for form in forms]
        return np.array([copies for copies, _ in kinds]) @ np.array(tops), holds

    def coarse(self) -> Vector | None:
        at = self.at
        gain = np.sum([self._cost(z)[0] * chance for z, chance in at.lottery], axis=0)
        lowest, holds = self._cost(at.best_location)
        optimal = float(lowest @ self.here)
        if optimal <= 0:
            return None
        rows = np.array([*self.order, *holds, self.units[0], lowest])
        low = np.zeros(len(rows))
        high = np.array([*np.where(self.strict, np.inf, 0), *[np.inf] * len(holds), 0, 1])
        # Distortion beyond any real one would make the program unbounded.
        rows = np.vstack([rows, self.units[-2] + self.units[-1]])
        low, high = np.append(low, 0), np.append(high, 64 * max(1, at.spread / optimal))
        x = _solved(gain, rows, low, high, np.zeros(len(gain)))
        if x is None or gain @ x <= (gain @ self.here) / optimal * (1 + 1e-4):
            return None
        if self.round:
            return x[:-1] / x[-1] if x[-1] > 0 else None
        return self._on_lattice(x[:-1] / x[-2])

    def _on_lattice(self, shares: Vector) -> Vector:
        """In the present frame, and on powers of two where that keeps the ties."""
        at = self.at
        if at.scorer.region.frame:
            return np.asarray(at.corner + shares * at.spread)
        steps = math.lcm(*(simplest_near(share, 1e-9).denominator for share in shares.tolist()))
        if steps <= 1024:
            shares = np.round(shares * steps) / 2 ** (steps - 1).bit_length()
        return np.asarray(at.corner + shares * at.unit)

    def fine(self, coarse: Vector) -> Vector | None:
        """The shortest steps to the right that decide each new tie as it was decided before."""
        tight = self.order @ np.append(coarse, 1.0) < self.at.unit * HAIR
        rows, strict = self.order[tight, :-1], self.strict[tight]
        if not strict.any():
            return np.zeros(len(coarse))
        low, high = strict * 1.0, np.where(strict, np.inf, 0)
        steps = _solved(-np.ones(len(coarse)), rows, low, high, np.zeros(len(coarse)))
        return None if steps is None else np.round(steps * 16) / 64 * self.at.unit * HAIR
