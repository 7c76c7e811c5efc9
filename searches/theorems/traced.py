"""The supremum over all numbers of districts, for a traced step 1 at one district size.

The cases of the proof at one size depend on k only through the share m/k of low districts, and
their value is convex and piecewise linear in k/m. So it is enough to solve them at the least share,
or on either side of it if that is irrational. See "A traced step 1" in docs/all-sizes.md.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import cast

from mechanisms.instance import Instance
from mechanisms.numbers import simplest_between
from mechanisms.radicals import Radical, Real
from objectives.standard import Standard
from searches.proofs.checker import DistortionCase, side_cases
from searches.proofs.prover import BestCase, best_case, district_inside, instance_for, moved_inside
from searches.proofs.tree import StoredTree
from searches.theorems.blocks import HALF, ONE
from searches.theorems.terms import SIDES, SupremumTerm, unbounded
from searches.theorems.weights import Rank

_FINEST = 10**9  # the solver's floats cannot tell shares apart that are closer than 1 in this


@dataclass(frozen=True)
class SideOptimum(BestCase):
    """The best case of one side at one share m/k."""

    share: Fraction
    slope: Fraction

    def line(self, share: Real) -> Real:
        """What its point gives at another share, which is linear in k/m."""
        return self.value + self.slope * (1 / share - 1 / self.share)


@dataclass
class TracedMethod:
    """The `TheoremMethod` for a traced step 1. It keeps what it has solved, by side and share."""

    objective: Standard
    size: int
    tree: StoredTree
    across: Rank
    _solved: dict[tuple[int, Fraction], SideOptimum] = field(default_factory=dict)
    _steepest: dict[int, SideOptimum] = field(default_factory=dict)

    def terms(self, districts: int | None, size: int | None) -> list[SupremumTerm]:
        least = self.across.least
        terms = [SupremumTerm(ONE, least, self.size)]
        for side in SIDES.values():
            low = self.across.strongest(None, side)
            if self.objective.across == "max":
                for k in filter(None, (least, self.across.first_with_more(None, side))):
                    terms.append(self._term(self._solve(side, self._share(k, side)), k))
            elif low.each:
                steepest = self._steepest[side] = self._farthest(side)
                growth = unbounded(steepest.slope * low.each, True, False)
                terms.append(replace(self._term(steepest, None), **growth))
            else:
                solved = self._around(side, low.share)[0]
                terms.append(replace(self._term(solved, low.size), value=solved.line(low.share)))
        return terms

    def side(self, side: int, districts: int | None, size: int | None) -> dict[str, object]:
        low = self.across.strongest(None, side).share
        if self.objective.across == "max":
            ends = [self._solve(side, ONE if low == 1 else HALF)]
        elif low == 0:
            return {"low": "0", "value": "inf"}
        else:
            ends = self._around(side, low)
        first = ends[0]
        inside = district_inside(first.case, self.size)
        shift = (sum(first.point) - sum(inside)) / Fraction(self.size)
        return {
            "low": str(low),
            "value": str(first.line(low) if first.slope else first.value),
            "point": [str(x) for x in first.point],
            "inside": [str(x + shift) for x in inside],
            "cases": {str(end.share): end.multipliers for end in ends},
        }

    def exact(self, districts: int, size: int) -> Fraction:
        return max(self._value(side, self._share(districts, side)) for side in SIDES.values())

    def at_least(self, districts: int, size: int) -> Fraction:
        return self._best_known(districts)[0]

    def instances(self, districts: int, size: int) -> Iterator[Instance]:
        _, solved = self._best_known(districts)
        case = solved.case._replace(low=self.across.count(districts, solved.case.side))
        agents, t = solved.point[:size], solved.point[size]
        if solved.attained:
            yield instance_for(self.objective.name, districts, case, agents, t)
        inside = district_inside(case, size)
        for digits in (7 * 2**doubling for doubling in range(8)):
            near = moved_inside(case, agents, inside, Fraction(1, 10**digits))
            yield instance_for(self.objective.name, districts, case, near, t)

    def _share(self, districts: int, side: int) -> Fraction:
        """Under a maximum across districts, all that matters is whether m < k."""
        share = Fraction(self.across.count(districts, side), districts)
        return HALF if self.objective.across == "max" and share < 1 else share

    def _term(self, solved: SideOptimum, districts: int | None) -> SupremumTerm:
        agents, t, case = solved.point[: self.size], solved.point[self.size], solved.case
        if case.constant:
            t += case.side * Fraction(1, self._unit)
        term = SupremumTerm(
            solved.value, districts, self.size, case.side, "traced", bool(case.constant)
        )
        return replace(term, agents=(*agents, t), on_boundary=not solved.attained)

    @property
    def _unit(self) -> int:
        """What moving the facility by 1 can cost a district."""
        return 1 if self.objective.within == "max" else self.size

    def _cases(self, objective: str, side: int, share: Fraction) -> list[DistortionCase]:
        return list(side_cases(objective, self.tree, self.size, side, *share.as_integer_ratio()))

    def _solve(self, side: int, share: Fraction) -> SideOptimum:
        if (side, share) not in self._solved:
            found = self._optimum(self._cases(self.objective.name, side, share), share)
            flat = self.objective.across == "max"
            self._solved[side, share] = replace(found, slope=Fraction(0)) if flat else found
        return self._solved[side, share]

    def _optimum(self, cases: list[DistortionCase], share: Fraction) -> SideOptimum:
        best = best_case(cases)
        return SideOptimum(**vars(best), share=share, slope=self._unit * abs(best.point[self.size]))

    def _farthest(self, side: int) -> SideOptimum:
        """The low district that lets the optimum be farthest away, which sets the growth."""
        objective = "max" if self.objective.within == "max" else "max-of-sum"
        found = self._optimum([c for c in self._cases(objective, side, HALF) if c.constant], ONE)
        distances = [abs(x) for x in found.point[: self.size]]
        own = max(distances) if self.objective.within == "max" else sum(distances, Fraction(0))
        return replace(found, value=own, case=found.case._replace(constant=0))

    def _around(self, side: int, share: Real) -> list[SideOptimum]:
        """The share itself, or fractions on either side of it between which the value is linear.

        The value is convex and piecewise linear in k/m, with rational corners, so such fractions
        exist around every irrational share.
        """
        if not isinstance(share, Radical):
            return [self._solve(side, share)]
        for fineness in (10**digits for digits in itertools.count(2)):
            below = math.floor(share * fineness)
            if below < 2 or below + 2 > fineness:
                continue
            ends = [
                self._solve(
                    side, simplest_between(Fraction(j, fineness), Fraction(j + 1, fineness))
                )
                for j in (below - 1, below + 1)
            ]
            if ends[0].line(ends[1].share) == ends[1].value or fineness > _FINEST:
                break
        return ends

    def _value(self, side: int, share: Fraction) -> Fraction:
        """By convexity, a point that is best at two shares is best between them."""
        known = [solved for (s, _), solved in self._solved.items() if s == side]
        for first, second in itertools.permutations(known, 2):
            between = (first.share - share) * (second.share - share) < 0
            if between and first.line(second.share) == second.value:
                return cast(Fraction, first.line(share))
        return self._solve(side, share).value

    def _best_known(self, districts: int) -> tuple[Fraction, SideOptimum]:
        """The most that any point solved so far gives at that many districts, and that point."""
        bounds = []
        for solved in (*self._solved.values(), *self._steepest.values()):
            share = self._share(districts, solved.case.side)
            if share < 1 or not solved.case.constant:
                bounds.append((cast(Fraction, solved.line(share)), solved))
        return max(bounds, key=lambda bound: (bound[0], bound[1].attained))
