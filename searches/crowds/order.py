"""The order of a walk's sites and of their distances, as linear conditions on their positions.

A rule that only compares distances keeps its answer while that order stays. Where a distance is a
sum or a maximum over the geometry's `axes`, the order is linear in the positions. A first
program, in a subclass, finds the worst positions in its closure. Some comparisons are then ties,
and a second program finds the small steps that decide them as before.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from mechanisms.instance import relocate, sites_of
from mechanisms.numbers import simplest_near
from mechanisms.points import Position, coordinates, position_of, varying_axes
from searches.crowds.walker import HAIR, Walker
from searches.region import Draft
from searches.vertices.pieces import Vector

_MOST_PAIRED = 14  # sites, for the order of all their distances
_TIED = 1e-12


def solved(gain: Vector, rows: Vector, low: Vector, high: Vector, least: Vector) -> Vector | None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = LinearConstraint(rows, low, high)
    return milp(-gain, constraints=constraints, bounds=Bounds(least, np.inf)).x


class SiteOrder:
    """The variables are each site's place along each axis, and last the circle's length.

    A form is a row of coefficients for them. A site or a facility has one form for each axis.
    The `fixed` places count as sites that cannot move. Unless `ranked`, distances may change order.
    Of three axes or more, only those along which the places differ have variables.
    """

    def __init__(self, at: Walker, fixed: Sequence[Position] = (), ranked: bool = True) -> None:
        self.at, self.places = at, sorted({*at.sites, *fixed})
        self.axes = np.array(at.setting.geometry.axes)
        self.inverse = np.linalg.inv(self.axes).T
        self.held_axes = np.zeros(len(self.axes))  # the coordinates that have no variables
        if len(self.axes) > 2:
            used = varying_axes(self.places)
            self.axes = self.inverse = self.axes[used]
            self.held_axes = np.array(coordinates(self.places[0]))
            self.held_axes[used] = 0
        self.along = np.array(list(map(coordinates, self.places))) @ self.axes.T
        self.here = np.append(self.along, 1.0)
        units = np.eye(len(self.here))
        self.length, self.sites = units[-1], units[:-1].reshape(*self.along.shape, -1)
        self.forms = dict(zip(self.places, self.sites))
        self.fixed = [self.forms[x] for x in fixed]
        # For each axis, the sites' forms from its low end to its high end.
        self.lines = [
            self.sites[np.argsort(places, kind="stable"), axis]
            for axis, places in enumerate(self.along.T)
        ]
        # Forms that are not negative while each distance keeps its longest axis.
        self.longest_axes: list[Vector] = []
        self.round = at.setting.geometry.span is not None
        rankings = self._rankings() if ranked else ()
        self.order = np.array([*self._order(), *rankings])  # none is negative
        self.strict = self.order @ self.here > _TIED * at.spread

    def _distance(self, a: Vector, b: Vector) -> Vector:
        apart = (b - a) @ self.here
        if self.at.setting.geometry.by_longest_axis:
            sizes = np.where(apart >= 0, 1.0, -1.0)[:, None] * (b - a)
            self.longest_axes.append((top := sizes[np.abs(apart).argmax()]) - sizes)
            return np.asarray(top)
        form: Vector = np.where(apart >= 0, 1.0, -1.0) @ (b - a)
        return self.length - form if self.round and abs(apart[0]) > 0.5 else form

    def _ranked(self, forms: Sequence[Vector]) -> Iterator[Vector]:
        table = np.array(forms)
        return iter(np.diff(table[np.argsort(table @ self.here)], axis=0))

    def _order(self) -> Iterator[Vector]:
        sites = self.sites
        for line in self.lines:
            yield from np.diff(line, axis=0)
        if self.round:
            yield self.length + sites[0, 0] - sites[-1, 0]
        if np.count_nonzero(self.axes[0]) > 1:  # ties go by the first coordinate, which is no axis
            yield from np.diff(np.linalg.inv(self.axes)[0] @ sites, axis=0)

    def _rankings(self) -> Iterator[Vector]:
        at, sites = self.at, [self.forms[x] for x in self.at.sites]
        half = [self.length / 2] * self.round
        if not at.candidates and 1 < len(sites) <= _MOST_PAIRED:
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

    def _points(self, along: Vector) -> Vector:
        """Coordinates, from places along the axes."""
        return np.asarray(along.reshape(self.along.shape) @ self.inverse + self.held_axes)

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

    def draft(self, coarse: Vector | None) -> Draft | None:
        """The instance near these coordinates, with a row for each place, that keeps the order."""
        if coarse is None or (fine := self._fine(coarse)) is None:
            return None
        moved = dict(zip(self.places, map(position_of, (coarse + fine).tolist())))
        return relocate(self.at.instance, moved.__getitem__)

    def _fine(self, coarse: Vector) -> Vector | None:
        """The shortest steps up the axes that decide each new tie as it was decided before."""
        there = np.append(coarse @ self.axes.T, 1.0)
        tight = self.order @ there < self.at.unit * HAIR
        rows, strict = self.order[tight, :-1], self.strict[tight]
        if not strict.any():
            return np.zeros(coarse.shape)
        if len(self.fixed) > 1:  # they all take the same step, which is then taken back
            together = np.diff(self.fixed, axis=0).reshape(-1, len(self.here))[:, :-1]
            rows, strict = np.vstack([rows, together]), np.append(strict, [False] * len(together))
        low, high = strict * 1.0, np.where(strict, np.inf, 0)
        if self.longest_axes:
            pieces = np.vstack(self.longest_axes)
            level = pieces[pieces @ there < self.at.unit * HAIR, :-1]
            rows = np.vstack([rows, level])
            low, high = np.append(low, [0] * len(level)), np.append(high, [np.inf] * len(level))
        steps = solved(-np.ones(self.along.size), rows, low, high, np.zeros(self.along.size))
        if steps is None:
            return None
        if self.fixed:
            steps = steps - np.tile(self.fixed[0][:, :-1] @ steps, len(self.places))
        steps = np.round(steps * 16) / 64 * self.at.unit * HAIR
        return np.asarray(steps.reshape(self.along.shape) @ self.inverse)
