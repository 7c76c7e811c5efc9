"""The linear program that sets the coarse positions of a climb, and keeps their fine order.

A rule that only compares distances keeps its answer while their order stays. Where a distance is a
sum over the geometry's `axes`, that order is linear in the positions, and so are both costs. The
first program finds the worst positions in its closure. Some comparisons are then ties, and a second
program finds the small steps that decide them as before.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from mechanisms.instance import relocate, sites_of, size_of
from mechanisms.numbers import simplest_near
from mechanisms.points import Location, Position, coordinates, facilities_of, position_of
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
    if at.value < 1.001 or not at.setting.geometry.axes or not 2 < len(at.sites) <= _MOST_SITES:
        return None
    program = _OrderProgram(at, objective)
    coarse = program.coarse()
    fine = None if coarse is None else program.fine(coarse)
    if coarse is None or fine is None:
        return None
    moved = dict(zip(at.sites, map(position_of, (coarse + fine).tolist())))
    return relocate(at.instance, moved.__getitem__)


def _solved(gain: Vector, rows: Vector, low: Vector, high: Vector, least: Vector) -> Vector | None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = LinearConstraint(rows, low, high)
    return milp(-gain, constraints=constraints, bounds=Bounds(least, np.inf)).x


class _OrderProgram:
    """The variables are each site's place along each axis, and last the circle's length.

    A form is a row of coefficients for them. A site or a facility has one form for each axis.
    """

    def __init__(self, at: Walker, objective: Standard) -> None:
        self.at, self.objective = at, objective
        self.axes = np.array(at.setting.geometry.axes)
        self.along = np.array(list(map(coordinates, at.sites))) @ self.axes.T
        self.here = np.append(self.along, 1.0)
        units = np.eye(len(self.here))
        self.length, self.sites = units[-1], units[:-1].reshape(*self.along.shape, -1)
        self.forms = dict(zip(at.sites, self.sites))
        # For each axis, the sites' forms from its low end to its high end.
        self.lines = [
            self.sites[np.argsort(places, kind="stable"), axis]
            for axis, places in enumerate(self.along.T)
        ]
        self.round = at.setting.geometry.span is not None
        self.order = np.array(list(self._order()))  # none is negative
        self.strict = self.order @ self.here > _TIED * at.spread

    def _distance(self, a: Vector, b: Vector) -> Vector:
        apart = (b - a) @ self.here
        form: Vector = np.where(apart >= 0, 1.0, -1.0) @ (b - a)
        return self.length - form if self.round and abs(apart[0]) > 0.5 else form

    def _ranked(self, forms: Sequence[Vector]) -> Iterator[Vector]:
        table = np.array(forms)
        return iter(np.diff(table[np.argsort(table @ self.here)], axis=0))

    def _order(self) -> Iterator[Vector]:
        at, sites = self.at, self.sites
        for line in self.lines:
            yield from np.diff(line, axis=0)
        if self.round:
            yield self.length + sites[0, 0] - sites[-1, 0]
        if self.axes[0, 1:].any():  # ties go by the first coordinate, which is then no axis
            yield from np.diff(np.linalg.inv(self.axes)[0] @ sites, axis=0)
        half = [self.length / 2] * self.round
        if not at.candidates and len(sites) <= _MOST_PAIRED:
            yield from self._ranked([self._distance(*p) for p in combinations(sites, 2)] + half)
            return
        others = [self.forms[c] for c in at.candidates or at.sites]
        for x in sites_of(at.instance.without_marks):
            yield from self._ranked([self._distance(self.forms[x], c) for c in others] + half)

    def _place(self, z: Position) -> Vector:
        if z in self.forms:
            return np.asarray(self.forms[z])
        return np.array(list(map(self._between, self.lines, self.axes @ coordinates(z))))

    def _between(self, line: Vector, z: float) -> Vector:
        """On one axis, a facility keeps its share of the way between the sites beside it."""
        forms = dict(zip((line @ self.here).tolist(), line))
        if z in forms or len(forms) == 1:
            return np.asarray(forms.get(z, line[0]))
        ends = (pair for pair in combinations(forms, 2) if abs(sum(pair) - 2 * z) < _TIED)
        beside = (pair for pair in pairwise(forms) if z < pair[1])
        a, b = next(ends, None) or next(beside, list(forms)[-2:])
        return np.asarray(forms[a] + (forms[b] - forms[a]) * float((z - a) / (b - a)))

    def _served(self, location: Location) -> Iterator[tuple[int, list[Vector]]]:
        """For each kind its weight, and the forms of which its cost is the largest."""
        places, objective = list(map(self._place, facilities_of(location))), self.objective
        for copies, district in self.at.kinds:
            forms = [
                min((self._distance(self.forms[c.position], z) for z in places), key=self.here.dot)
                for c in district
            ]
            if objective.within != "max":
                counts = np.array([c.count for c in district], dtype=float)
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
        """A row of coordinates for each site."""
        at = self.at
        gain = np.sum([self._cost(z)[0] * float(chance) for z, chance in at.lottery], axis=0)
        lowest, holds = self._cost(at.best_location)
        optimal = float(lowest @ self.here)
        if optimal <= 0:
            return None
        starts = [line[0] for line in self.lines]
        # Distortion beyond any real one would make the program unbounded.
        ends = [line[-1] + self.length for line in self.lines]
        rows = np.array([*self.order, *holds, *starts, lowest, *ends])
        high = [*np.where(self.strict, np.inf, 0), *[np.inf] * len(holds), *[0] * len(starts), 1]
        high += [64 * max(1, at.spread / optimal)] * len(ends)
        x = _solved(gain, rows, np.zeros(len(rows)), np.array(high), np.zeros(len(gain)))
        if x is None or gain @ x <= (gain @ self.here) / optimal * (1 + 1e-4):
            return None
        points = self._points(x[:-1])
        if self.round:
            return points / x[-1] if x[-1] > 0 else None
        side = np.ptp(points, axis=0).max()
        return self._on_lattice((points - points.min(axis=0)) / side) if side > 0 else None

    def _points(self, along: Vector) -> Vector:
        """Coordinates, from places along the axes."""
        return np.asarray(along.reshape(self.along.shape) @ np.linalg.inv(self.axes).T)

    def _on_lattice(self, shares: Vector) -> Vector:
        """In the present frame, and on powers of two where that keeps the ties."""
        at, corner = self.at, np.array(coordinates(self.at.corner))
        if at.scorer.region.frame:
            return np.asarray(corner + shares * at.spread)
        simple = (simplest_near(share, 1e-9) for share in shares.ravel().tolist())
        steps = math.lcm(*(share.denominator for share in simple))
        if steps <= 1024:
            shares = np.round(shares * steps) / 2 ** (steps - 1).bit_length()
        return np.asarray(corner + shares * at.unit)

    def fine(self, coarse: Vector) -> Vector | None:
        """The shortest steps up the axes that decide each new tie as it was decided before."""
        tight = self.order @ np.append(coarse @ self.axes.T, 1.0) < self.at.unit * HAIR
        rows, strict = self.order[tight, :-1], self.strict[tight]
        if not strict.any():
            return np.zeros(coarse.shape)
        low, high = strict * 1.0, np.where(strict, np.inf, 0)
        steps = _solved(-np.ones(coarse.size), rows, low, high, np.zeros(coarse.size))
        if steps is None:
            return None
        return self._points(np.round(steps * 16) / 64 * self.at.unit * HAIR)
