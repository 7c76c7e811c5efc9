"""Looks for an agent who gains by a false report. Floats propose, and exact arithmetic decides."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from random import Random
from typing import NamedTuple

from mechanisms.calling.answers import pairs_of
from mechanisms.calling.decision import Decision
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.intervals import rounded
from mechanisms.numbers import simplest_near
from mechanisms.points import Location, Position, each, each_facility, extent, facilities_of, rough
from searches.properties.examiner import (
    Examiner,
    ListedInstance,
    Scene,
    Violation,
    cost_between,
    slack,
)
from searches.properties.lies import Liar, Lie, with_agent
from searches.properties.small_violations import shrunk
from searches.starts import pick

_NOISE = 1e-9  # of the positions' size: a smaller gain in floats is not worth an exact run
_CASES, _LIES_PER_CASE, _HALVINGS, _PATIENCE = 6, 6, 7, 40

_Chances = dict[Location, float]


def profitable_lie(
    examiner: Examiner, case: ListedInstance, who: tuple[int, int], report: Position
) -> Violation | None:
    """The violation, if agent `who` (district, agent) lowers its cost by reporting `report`."""
    d, a = who
    truth, told = case.districts[d][a], with_agent(case, who, report)
    honest, lied = examiner.ask(case), examiner.ask(told)
    if not honest or not lied:
        return None
    before, after = _costs(honest, lied, truth)
    if after >= before - max(slack(case, honest, lied), slack(told, honest, lied)):
        return None
    liar = f"the agent at {shown(truth)}" + f" in district {d + 1}" * (not examiner.setting.flat)
    cost = "expected cost" if max(len(honest.lottery), len(lied.lottery)) > 1 else "cost"
    change = f"from {shown(before)} to {shown(after)}"
    if any(len(set(cost_between(decision, truth))) > 1 for decision in (honest, lied)):
        change = f"from at least {float(before)!r} to at most {float(after)!r}"
    return Violation(
        f"{liar} reports {shown(report)}, and its {cost} falls {change}",
        (Scene("the truth", case, honest, who), Scene("the lie", told, lied, who)),
        {"district": d, "agent": a, "report": report, "cost": before, "cost_after": after},
    )


def _costs(honest: Decision, lied: Decision, truth: Position) -> tuple[Fraction, Fraction]:
    """Before and after. Where they are irrational, short bounds that understate the gain."""
    (before, above), (below, after) = cost_between(honest, truth), cost_between(lied, truth)
    if before == above and below == after:
        return before, after
    pairs = [(rounded(before, digits), rounded(after, digits, up=True)) for digits in (6, 14)]
    return pairs[0] if pairs[0][1] < pairs[0][0] else pairs[1]


def find_manipulation(
    examiner: Examiner, rng: Random, sizes: Sequence[int], budget: int
) -> Violation | None:
    """Tries lies on random instances, closes in on jumps, and climbs from the most promising."""
    hunt = _Hunt(examiner, rng, budget)
    try:
        while True:
            hunt.climb(max((hunt.explore(sizes) for _ in range(_CASES)), key=_promise))
    except _Over as over:
        return over.violation


class _Over(Exception):
    def __init__(self, violation: Violation | None) -> None:
        self.violation = violation


class _Tried(NamedTuple):
    lie: Lie
    promise: float = -math.inf  # below 0, or the hunt would be over
    change: float = 0.0  # in the costs at the true and at the reported position


def _promise(tried: _Tried) -> float:
    return tried.promise


class _Hunt:
    def __init__(self, examiner: Examiner, rng: Random, budget: int) -> None:
        self.examiner, self.rng, self.liar = examiner, rng, Liar(examiner, rng)
        self._last_call, self._tries_left = examiner.runner.calls + budget, 2 * budget + 8
        self._known: dict[Instance, _Chances] = {}

    def explore(self, sizes: Sequence[int]) -> _Tried:
        self._known.clear()
        case = self.examiner.random_case(self.rng, sizes).moved(rough)
        facilities = self._facilities(case)
        tried = [self._try(self.liar.some_lie(case, facilities)) for _ in range(_LIES_PER_CASE)]
        if effective := [each for each in tried if each.change]:
            self._close_in(pick(self.rng, effective))
        return max(tried, key=_promise)

    def climb(self, best: _Tried) -> None:
        idle = 0
        while idle < _PATIENCE:
            tried = self._try(self.liar.changed(best.lie, self._facilities(best.lie.case)))
            idle = 0 if tried.promise > best.promise * 0.98 else idle + 1
            best = max(tried, best, key=_promise)

    def _close_in(self, tried: _Tried) -> None:
        """Where the answer jumps, an agent beside the jump gains unless it is indifferent."""
        for _ in range(_HALVINGS):
            lie, whole = tried.lie, tried.change
            middle = self.liar.halfway(lie.truth, lie.report)
            halves = (self._try(lie.between(end, middle)) for end in (lie.truth, lie.report))
            tried = max(halves, key=lambda half: half.change)
            if tried.change <= 0.55 * whole:
                return

    def _try(self, lie: Lie) -> _Tried:
        """The same two answers also test the opposite lie, so this is the better of the two."""
        self._tries_left -= 1
        if self._tries_left < 0 or self.examiner.runner.calls >= self._last_call:
            raise _Over(None)
        truth, report, distance = lie.truth, lie.report, self.examiner.setting.distance
        honest, lied = self._answer(lie.case), self._answer(lie.told)
        if not honest or not lied or honest == lied:
            return _Tried(lie)
        costs = [
            [sum([distance(x, z) * p for z, p in answer.items()]) for answer in answers]
            for x, answers in ((truth, (honest, lied)), (report, (lied, honest)))
        ]
        noise = _NOISE * max(abs(truth), abs(report), *map(abs, lie.case.agents))
        change = sum(abs(before - after) for before, after in costs)
        # A lie that changes little loses little, and a climb on the bare gain would end at the
        # truth. So the gain is measured against the lie's length and the probability it moves.
        moved = sum([max(0.0, p - lied.get(z, 0.0)) for z, p in honest.items()])
        length, best = self.examiner.geometry.distance(truth, report), _Tried(lie, change=change)
        for way, (before, after) in zip((lie, lie.between(report, truth)), costs):
            if before - after > noise:
                self._confirm(way)
            elif after - before > noise and (room := moved * min(before, length)) > noise:
                best = max(best, _Tried(way, (before - after) / room, change), key=_promise)
        return best

    def _confirm(self, lie: Lie) -> None:
        examiner = self.examiner

        def trial(case: ListedInstance, report: Position) -> Violation | None:
            return profitable_lie(examiner, case, lie.who, report)

        if found := shrunk(examiner, self._exact(lie.case), trial, each(_meant, lie.report)):
            raise _Over(found)

    def _exact(self, case: ListedInstance) -> ListedInstance:
        return case.moved(partial(each, _meant)).with_marks(self.examiner.fixed)

    def _answer(self, case: ListedInstance) -> _Chances:
        """Empty if the mechanism fails and that is skipped."""
        instance = case.instance
        if instance not in self._known:
            try:
                pairs = pairs_of(self.examiner.runner(instance))
            except MechanismError as error:  # perhaps only rounding caused it
                if error.kind == "ways":  # too many to search, which is no failure
                    return {}
                if error.hung:
                    error.on = self._exact(case).instance
                    raise
                with self.examiner.hasty():
                    decision = self.examiner.ask(self._exact(case))
                pairs = decision.lottery if decision else ()
            chances = self._known[instance] = {}
            for z, chance in pairs:
                z = each_facility(rough, z)
                chances[z] = chances.get(z, 0.0) + float(chance)
        return self._known[instance]

    def _facilities(self, case: ListedInstance) -> list[Position]:
        outcomes = list(self._answer(case)) or [extent(case.agents)[0]]
        return [z for _ in range(2) for z in facilities_of(pick(self.rng, outcomes))]


def _meant(x: float) -> Fraction:
    exact = Fraction(x)
    return exact if exact.numerator.bit_length() < 44 else simplest_near(exact, abs(x) * 1e-14)
