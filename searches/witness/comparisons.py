"""The shortest steps under which the sites of a limit path compare their distances as before.

Where two distances are equal in the limit, the steps decide which is shorter, and a rule that
ranks by distance sees no more of the steps than that. Each such comparison is a linear condition,
exactly on a line and to first order elsewhere, so a linear program gives short steps without a
call. They are only proposals: no rule is assumed to rank.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from mechanisms.points import Position, position_of, varying_axes
from searches.region import Region
from searches.witness.limit_path import LimitPath
from searches.witness.sites import Floats, flattened
from searches.witness.step_edits import length

_NEAR = Fraction(1, 10**25)  # the ε at which distances are compared, as a share of the reach
_MULTIPLES = (1, 2, 3, 4, 6, 8, 12, 24, 60, 200, 1000)
_ZERO = 1e-7


class _Condition(NamedTuple):
    """`row` times the steps is 0 if `tied`, and otherwise positive."""

    row: Floats
    tied: bool = False
    far: bool = False  # it is about distances that stay above 0 in the limit
    depth: int = 0  # it is needed to know this many of a site's nearest, among those that tie
    only_first: bool = False  # it is implied by others, if the whole ranking is kept


class Comparisons:
    """The conditions on a path's steps under which each site keeps its ranking by distance.

    A site ranks the candidates, or all the sites if there are no candidates.
    """

    def __init__(self, path: LimitPath, region: Region) -> None:
        self._path, self._region, self._geometry = path, region, region.setting.geometry
        self._sites, self._epsilon = path.sites, path.reach * _NEAR
        self._limits, self._steps = flattened(path.site_limits), path.flat_steps
        self._at = {x: path.limits[x] + path.steps[x] * self._epsilon for x in self._sites}
        self._conditions = list(self._keeping_apart())
        for viewer in self._sites:
            self._conditions += self._ranking(viewer, path.instance.candidates or self._sites)

    def shortest_steps(self, forward: bool = False) -> list[list[Fraction]]:
        """Steps that keep the rankings to various depths, the simplest first.

        With `forward`, no step is negative.
        """
        found, seen = set(), set()
        for near, far in product((0, 1, 2, 4, math.inf), (1, math.inf)):
            kept = [
                i
                for i, c in enumerate(self._conditions)
                if (c.depth <= (depth := far if c.far else near))
                and not (c.only_first and depth > 1)
            ]
            if kept and tuple(kept) not in seen:
                seen.add(tuple(kept))
                found.add(self._solve([self._conditions[i] for i in kept], forward))
        return sorted((list(steps) for steps in found if any(steps)), key=lambda s: (length(s), s))

    def _keeping_apart(self) -> Iterator[_Condition]:
        """The sites of a crowd keep their order on a line, and elsewhere at least stay distinct.

        One that is just short of the place where a geometry's ends meet stays short of it.
        """
        for i, (limit, step) in enumerate(zip(self._limits, self._steps)):
            if limit in (self._geometry.span or ()) and step < 0:
                yield _Condition(-np.eye(len(self._steps))[i])
        for crowd in self._path.crowds:
            for a, b in combinations(crowd, 2) if self._geometry.dimension > 1 else pairwise(crowd):
                if self._at[a] != self._at[b]:
                    yield _Condition(self._slope(a, b))

    def _ranking(self, viewer: Position, targets: Sequence[Position]) -> Iterator[_Condition]:
        """Targets that are equally far from `viewer` in the limit keep their order near it."""
        limits = self._path.limits
        ties: dict[Fraction, list[tuple[Fraction, Position]]] = {}
        for x in targets:
            limit = self._remoteness(limits[viewer], limits[x])
            ties.setdefault(limit, []).append((self._remoteness(self._at[viewer], self._at[x]), x))
        for limit, tie in ties.items():
            ranked = [(distance, self._slope(viewer, x)) for distance, x in sorted(tie)]
            for place, (distance, slope) in enumerate(ranked[1:], 1):
                for before in {0, place - 1}:
                    nearer, other = ranked[before]
                    if np.abs(row := slope - other).max() > _ZERO:
                        depth = before + 1 + (limit != min(ties)) * bool(limit)
                        yield _Condition(
                            row, distance == nearer, bool(limit), depth, before < place - 1
                        )

    def _remoteness(self, a: Position, b: Position) -> Fraction:
        wrap = self._geometry.wrap
        return Fraction(self._geometry.remoteness(wrap(a), wrap(b)))

    def _slope(self, a: Position, b: Position) -> Floats:
        """How the distance between two sites grows with each coordinate of each step."""
        dimension, power = self._geometry.dimension, self._geometry.remoteness_power
        row, nudge = np.zeros((len(self._sites), dimension)), self._epsilon * _NEAR
        if base := self._remoteness(self._at[a], self._at[b]):
            for axis in varying_axes(self._at.values()) if dimension > 2 else range(dimension):
                by = position_of(nudge * (i == axis) for i in range(dimension))
                ahead, behind = (self._remoteness(self._at[a], self._at[b] + s) for s in (by, -by))
                rate = (
                    float((ahead - behind) / (2 * nudge)) / power / float(base) ** (1 - 1 / power)
                )
                row[self._sites.index(b), axis], row[self._sites.index(a), axis] = rate, -rate
        return row.ravel()

    def _signs(self, forward: bool) -> Iterator[tuple[bool, bool]]:
        """Whether each coordinate may step up, and whether it may step down.

        One that the user named keeps its side, and an axis along which nothing steps stays so.
        """
        dimension = self._geometry.dimension
        for i, (limit, step) in enumerate(zip(self._limits, self._steps)):
            held = limit in self._region.anchors or not any(self._steps[i % dimension :: dimension])
            at_seam = limit in (self._geometry.span or ())
            yield (step > 0, step < 0) if held else (True, step < 0 if at_seam else not forward)

    def _solve(self, conditions: list[_Condition], forward: bool) -> tuple[Fraction, ...]:
        """Whole steps that meet the conditions, or none at all."""
        from scipy.optimize import linprog

        rows, tied = np.array([c.row for c in conditions]), np.array([c.tied for c in conditions])
        # A step is the part that goes up, less the part that goes down.
        both = np.hstack([rows, -rows])
        up, down = zip(*self._signs(forward))
        solved = linprog(
            np.repeat([1.0, 1.01], len(up)),
            A_ub=-both[~tied],
            b_ub=-np.ones(len(both[~tied])),
            A_eq=both[tied],
            b_eq=np.zeros(len(both[tied])),
            bounds=[(0, None if free else 0) for free in up + down],
        )
        if not solved.success or solved.x is None:
            return ()
        for multiple in _MULTIPLES:
            steps = np.floor(multiple * (solved.x[: len(up)] - solved.x[len(up) :]) + 0.5 + _ZERO)
            margins = rows @ steps
            if (np.abs(margins[tied]) < _ZERO).all() and (margins[~tied] > _ZERO).all():
                return tuple(Fraction(int(step)) for step in steps)
        return ()
