"""Every number of districts for a traced step 1: the fixed-size cases at the extreme share m/k."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from mechanisms.instance import Instance
from mechanisms.numbers import simplest_between
from mechanisms.radicals import Radical, Real
from objectives.standard import Standard
from searches.proofs.checker import DistortionCase, Statement, value_of
from searches.proofs.prover import inside_of, instance_for, largest
from searches.theorems.terms import SIDES, SupremumTerm, unbounded
from searches.theorems.weights import HALF, ONE, Rank

_FINEST = 10**9  # the solver's floats cannot tell shares apart that are closer than 1 in this


@dataclass(frozen=True)
class SideOptimum:
    """One side at one share m/k. At others, its `point` gives `value` + `slope`·Δ(k/m)."""

    share: Fraction
    value: Fraction
    slope: Fraction
    case: DistortionCase
    point: list[Fraction]
    attained: bool
    multipliers: dict[str, dict[str, str]]

    def line(self, share: Real) -> Real:
        return self.value + self.slope * (1 / share - 1 / self.share)


@dataclass
class TracedMethod:
    objective: Standard
    size: int
    tree: Mapping[str, Any]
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

    def side(self, side: int, districts: int | None, size: int | None) -> dict[str, Any]:
        low = self.across.strongest(None, side).share
        if self.objective.across == "max":
            ends = [self._solve(side, ONE if low == 1 else HALF)]
        elif low == 0:
            return {"low": "0", "value": "inf"}
        else:
            ends = self._around(side, low)
        first = ends[0]
        inside = inside_of(first.case, self.size)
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
        statement = self._statement(self.objective.name, districts, case.low, case.side)
        agents, t = solved.point[:size], solved.point[size]
        if solved.attained:
            yield instance_for(statement, case, agents, t)
        inside = inside_of(case, size)
        origin, width = value_of(case.piece.form, inside), (inside[-1] - inside[0]) or 1
        for digits in (7 * 2**doubling for doubling in range(8)):
            near = [x + (y - origin) / width / 10**digits for x, y in zip(agents, inside)]
            yield instance_for(statement, case, near, t)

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
        return 1 if self.objective.within == "max" else self.size

    def _statement(self, objective: str, districts: int, low: int, side: int) -> Statement:
        rank = low if side > 0 else districts + 1 - low
        return Statement(objective, districts, self.size, rank, self.tree)

    def _cases(self, objective: str, side: int, share: Fraction) -> list[DistortionCase]:
        statement = self._statement(objective, share.denominator, share.numerator, side)
        return [case for case in statement.cases() if case.side == side]

    def _solve(self, side: int, share: Fraction) -> SideOptimum:
        if (side, share) not in self._solved:
            found = self._largest(self._cases(self.objective.name, side, share), share)
            flat = self.objective.across == "max"
            self._solved[side, share] = replace(found, slope=Fraction(0)) if flat else found
        return self._solved[side, share]

    def _largest(self, cases: list[DistortionCase], share: Fraction) -> SideOptimum:
        top = largest(cases)
        slope = self._unit * abs(top.point[self.size])
        return SideOptimum(
            share, top.value, slope, top.case, top.point, top.attained, top.multipliers
        )

    def _farthest(self, side: int) -> SideOptimum:
        """The low district that lets the optimum be farthest away, which sets the growth."""
        objective = "max" if self.objective.within == "max" else "max-of-sum"
        found = self._largest([c for c in self._cases(objective, side, HALF) if c.constant], ONE)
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
                return first.value + first.slope * (1 / share - 1 / first.share)
        return self._solve(side, share).value

    def _best_known(self, districts: int) -> tuple[Fraction, SideOptimum]:
        bounds = []
        for solved in (*self._solved.values(), *self._steepest.values()):
            share = self._share(districts, solved.case.side)
            if share < 1 or not solved.case.constant:
                value = solved.value + solved.slope * (1 / share - 1 / solved.share)
                bounds.append((value, solved))
        return max(bounds, key=lambda bound: (bound[0], bound[1].attained))
