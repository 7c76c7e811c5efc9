"""A lie that may or may not pay, in floats, and the moves that lead from it to others."""

import math
from random import Random
from typing import NamedTuple

from mechanisms.points import Position, each, extent, rough
from searches.properties.examiner import Examiner, ListedInstance
from searches.starts import pick

_STEPS = (1, 1, 1 / 2, 1 / 16, 1 / 1024, 3, 50)


class Lie(NamedTuple):
    case: ListedInstance
    who: tuple[int, int]  # (district, agent)
    report: Position

    @property
    def truth(self) -> Position:
        return self.case.districts[self.who[0]][self.who[1]]

    @property
    def told(self) -> ListedInstance:
        return with_agent(self.case, self.who, self.report)

    def between(self, truth: Position, report: Position) -> "Lie":
        """The same liar among the same others."""
        return Lie(with_agent(self.case, self.who, truth), self.who, report)


def with_agent(case: ListedInstance, who: tuple[int, int], x: Position) -> ListedInstance:
    districts = [list(district) for district in case.districts]
    districts[who[0]][who[1]] = x
    return case._replace(districts=districts)


class Liar:
    """Proposes lies. Steps have few binary digits, so that floats keep the ties among the sites."""

    def __init__(self, examiner: Examiner, rng: Random) -> None:
        self.rng, self.geometry, self.fixed = rng, examiner.geometry, examiner.fixed
        self._low, self._high = examiner.region.bounds

    def some_lie(self, case: ListedInstance, facilities: list[Position]) -> Lie:
        """`facilities` are places that the truth may lead to."""
        lie = Lie(case, self._someone(case), None)
        return lie._replace(report=self._report(lie, facilities))

    def changed(self, lie: Lie, facilities: list[Position]) -> Lie:
        rng, case, chance = self.rng, lie.case, self.rng.random()
        if chance < 0.08:
            return lie._replace(report=self._report(lie, facilities))
        if chance < 0.2:
            return lie._replace(report=self._near(lie.report, lie))
        if chance < 0.3:
            return lie.between(self._near(lie.truth, lie), lie.report)
        if chance < 0.45:  # another agent joins a site, which changes the sites' weights
            joined = with_agent(case, self._someone(case), pick(rng, _sites(case)))
            return lie._replace(case=joined)
        if chance < 0.55:
            d, a = self._someone(case)
            return lie._replace(
                case=with_agent(case, (d, a), self._near(case.districts[d][a], lie))
            )
        free = [what for what in case.marks if what not in self.fixed]
        if chance < 0.7 and free:
            sites = list(case.marks[what := pick(rng, free)])
            i = rng.randrange(len(sites))
            sites[i] = self._near(sites[i], lie)
            return lie._replace(case=case.with_marks({what: sites}))
        site = pick(rng, _sites(case))
        target = self._near(site, lie)
        districts = [[target if x == site else x for x in d] for d in case.districts]
        report = target if lie.report == site else lie.report
        return Lie(case._replace(districts=districts), lie.who, report)

    def halfway(self, a: Position, b: Position) -> Position:
        return self._inside(a + self.geometry.offset(a, b) / 2)

    def _someone(self, case: ListedInstance) -> tuple[int, int]:
        """Any agent, but in a large district more often one at an end or in the middle."""
        d = self.rng.randrange(len(case.districts))
        ranked = sorted(range(len(case.districts[d])), key=case.districts[d].__getitem__)
        special = (ranked[0], ranked[-1], ranked[(len(ranked) - 1) // 2])
        return d, pick(self.rng, special if self.rng.random() < 0.3 else ranked)

    def _report(self, lie: Lie, facilities: list[Position]) -> Position:
        rng, truth, chance = self.rng, lie.truth, self.rng.random()
        marks = lie.case.candidates + lie.case.prediction
        other = pick(rng, marks if marks and rng.random() < 0.5 else lie.case.agents)
        away = self.geometry.offset(pick(rng, facilities), truth)
        reach = abs(away) or abs(other - truth) or 1.0
        if chance < 0.55 and abs(away):  # exaggerate, or give way
            return self._inside(truth + each(_short, away * pick(rng, _STEPS) * _sign(rng, 0.7)))
        if chance < 0.7:
            return self._inside(other)
        if chance < 0.8:
            return self._landmark([truth, *facilities[:2], other, pick(rng, _sites(lie.case))])
        return self._stepped(pick(rng, (truth, other)), 2 * reach * pick(rng, _STEPS))

    def _near(self, x: Position, lie: Lie) -> Position:
        rng, sites, chance = self.rng, [*_sites(lie.case), lie.report], self.rng.random()
        if chance < 0.1:
            return self._inside(pick(rng, sites))
        if chance < 0.2:
            return self._landmark(sites)
        other = pick(rng, sites)
        way = self.geometry.offset(other, x)
        if chance < 0.6 and abs(way):  # nearer to another site or further, by a factor
            share = math.expm1(rng.gauss(0, pick(rng, (0.1, 0.4, 1.5))))
            return self._inside(x + each(_short, way * share))
        return self._stepped(x, (abs(way) or extent(sites)[1] or 1) * 2.0 ** rng.randint(-5, 1))

    def _landmark(self, sites: list[Position]) -> Position:
        return self._inside(pick(self.rng, self.geometry.landmarks(*self.rng.sample(sites, 2))))

    def _stepped(self, x: Position, reach: float) -> Position:
        return self._inside(x + each(_short, self.geometry.step(self.rng) * reach))

    def _inside(self, x: Position) -> Position:
        wrap = self.geometry.wrap
        return wrap(each(lambda a: min(max(a, self._low), self._high), rough(wrap(x))))


def _sites(case: ListedInstance) -> list[Position]:
    return list(dict.fromkeys([*case.agents, *case.candidates, *case.prediction]))


def _sign(rng: Random, chance_of_plus: float) -> int:
    return 1 if rng.random() < chance_of_plus else -1


def _short(x: float) -> float:
    digits, exponent = math.frexp(x)
    return math.ldexp(round(digits * 64), exponent - 6)
