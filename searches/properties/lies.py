"""A lie that may or may not pay, in floats, and the random moves that lead from it to others.

`manipulation` scores the lies that are proposed here, and climbs on their gain.
"""

import math
from collections.abc import Sequence
from operator import add
from random import Random
from typing import NamedTuple

from mechanisms.points import Point, Position, as_point, each, extent, position_of, rough
from searches.properties.examiner import AgentIndex, Examiner, ListedInstance
from searches.starts import pick

_STEPS = (1, 1, 1 / 2, 1 / 16, 1 / 1024, 3, 50)

# What a lie is about, and the key of each kind in check.json.
POSITION, TYPE, BOTH = "position", "type", "both"
LIE_KEYS = {kind: f"strategyproof_in_{kind}" for kind in (POSITION, TYPE, BOTH)}


class Lie(NamedTuple):
    """In the true instance `listed`, the agent `who` gives the position `report` and a type."""

    listed: ListedInstance
    who: AgentIndex
    report: Position
    label: str = ""  # of the type that it reports

    @property
    def truth(self) -> Position:
        return self.listed.districts[self.who[0]][self.who[1]]

    @property
    def true_label(self) -> str:
        return self.listed.agent(self.who).type

    @property
    def kind(self) -> str:
        if self.label == self.true_label:
            return POSITION
        return TYPE if self.report == self.truth else BOTH

    @property
    def told(self) -> ListedInstance:
        return self.listed.with_agent(self.who, self.report, self.label)

    @property
    def opposite(self) -> "Lie":
        """The lie in which the truth and the report change places."""
        return Lie(self.told, self.who, self.truth, self.true_label)

    def between(self, truth: Position, report: Position) -> "Lie":
        """The same liar among the same others."""
        return Lie(self.listed.with_agent(self.who, truth), self.who, report, self.label)


class LieProposer:
    """Proposes lies. Steps have few binary digits, so that floats keep the ties among the sites."""

    def __init__(self, examiner: Examiner, rng: Random) -> None:
        self.rng, self.geometry, self.fixed = rng, examiner.geometry, examiner.fixed
        self._examiner = examiner
        self._low, self._high = examiner.region.bounds

    def some_lie(self, listed: ListedInstance, facilities: list[Position], kind: str) -> Lie:
        """A lie by a random agent. `facilities` are places that the truth may lead to."""
        who = self._someone(listed)
        agent = listed.agent(who)
        lie = Lie(listed, who, agent.position, agent.type)
        return self._of_kind(kind, lie._replace(report=self._report(lie, facilities)))

    def positions(self, lie: Lie, facilities: list[Position], count: int) -> list[Position]:
        """The lie's own, and others up to about `count`. In a domain, some divide it evenly."""
        rng, found = self.rng, [lie.truth, lie.report]
        while len(found) < max(3, count):
            if self._examiner.domain and rng.random() < 0.4:
                parts, axes = pick(rng, (1, 1, 2, 3, 4, 5, 10)), range(self.geometry.dimension)
                share = position_of(rng.randint(0, parts) / parts for _ in axes)
                found.append(self._inside(share * (self._high - self._low) + self._low))
            else:
                found.append(self._report(lie, facilities))
        return list(dict.fromkeys(found))

    def changed(self, lie: Lie, facilities: list[Position]) -> Lie:
        """A lie near this one, of the same kind."""
        retype = lie.listed.types and self.rng.random() < 0.3
        near = self._retyped(lie) if retype else self._moved(lie, facilities)
        return self._of_kind(lie.kind, near)

    def _of_kind(self, kind: str, lie: Lie) -> Lie:
        if kind == POSITION:
            return lie._replace(label=lie.true_label) if lie.listed.types else lie
        if lie.label == lie.true_label:
            labels = self._examiner.random_labels(self.rng, 2)
            lie = lie._replace(label=labels[labels[0] == lie.label])
        return lie._replace(report=lie.truth) if kind == TYPE else lie

    def _retyped(self, lie: Lie) -> Lie:
        """The lie with another type in its report, for the liar, or for any agent."""
        (label,), chance = self._examiner.random_labels(self.rng, 1), self.rng.random()
        if chance < 0.2:
            return lie._replace(label=label)
        who = lie.who if chance < 0.4 else self._someone(lie.listed)
        return lie._replace(
            listed=lie.listed.with_agent(who, lie.listed.agent(who).position, label)
        )

    def _moved(self, lie: Lie, facilities: list[Position]) -> Lie:
        """The lie with its report, one agent, one mark or one whole site moved."""
        rng, listed, chance = self.rng, lie.listed, self.rng.random()
        if chance < 0.08:
            return lie._replace(report=self._report(lie, facilities))
        if chance < 0.2:
            return lie._replace(report=self._near(lie.report, lie))
        if chance < 0.3:
            return lie.between(self._near(lie.truth, lie), lie.report)
        if chance < 0.45:  # another agent joins a site, which changes the sites' weights
            joined = listed.with_agent(self._someone(listed), pick(rng, _sites(listed)))
            return lie._replace(listed=joined)
        if chance < 0.55:
            d, a = self._someone(listed)
            return lie._replace(
                listed=listed.with_agent((d, a), self._near(listed.districts[d][a], lie))
            )
        free = [what for what in listed.marks if what not in self.fixed]
        if chance < 0.7 and free:
            sites = list(listed.marks[what := pick(rng, free)])
            i = rng.randrange(len(sites))
            sites[i] = self._near(sites[i], lie)
            return lie._replace(listed=listed.with_marks({what: sites}))
        site = pick(rng, _sites(listed))
        target = self._near(site, lie)
        districts = [[target if x == site else x for x in d] for d in listed.districts]
        report = target if lie.report == site else lie.report
        return lie._replace(listed=listed._replace(districts=districts), report=report)

    def beside_ties(self, candidates: Sequence[Position], count: int) -> list[Position]:
        """Points that are between two candidates, and only just nearer to one of them."""
        pairs = ((pick(self.rng, candidates), pick(self.rng, candidates)) for _ in range(count))
        return [self._inside(a + self.geometry.offset(a, b) * (63 / 128)) for a, b in pairs]

    def halfway(self, a: Position, b: Position) -> Position:
        return self._inside(a + self.geometry.offset(a, b) / 2)

    def _someone(self, listed: ListedInstance) -> AgentIndex:
        """Any agent, but in a large district more often one at an end or in the middle."""
        d = self.rng.randrange(len(listed.districts))
        ranked = sorted(range(len(listed.districts[d])), key=listed.districts[d].__getitem__)
        special = (ranked[0], ranked[-1], ranked[(len(ranked) - 1) // 2])
        return d, pick(self.rng, special if self.rng.random() < 0.3 else ranked)

    def _report(self, lie: Lie, facilities: list[Position]) -> Position:
        """A new report: along the line from a facility, on a site or a tie, or a step away."""
        rng, truth, chance = self.rng, lie.truth, self.rng.random()
        marks = lie.listed.candidates + lie.listed.prediction
        other = pick(rng, marks if marks and rng.random() < 0.5 else lie.listed.agents)
        away = self.geometry.offset(pick(rng, facilities), truth)
        reach = abs(away) or abs(other - truth) or 1.0
        if chance < 0.55 and abs(away):  # exaggerate, or give way
            return self._inside(truth + each(_short, away * pick(rng, _STEPS) * _sign(rng, 0.7)))
        if chance < 0.7:
            return self._inside(other)
        if chance < 0.8:
            return self._landmark([truth, *facilities[:2], other, pick(rng, _sites(lie.listed))])
        return self._stepped(pick(rng, (truth, other)), 2 * reach * pick(rng, _STEPS))

    def _near(self, x: Position, lie: Lie) -> Position:
        rng, sites, chance = self.rng, [*_sites(lie.listed), lie.report], self.rng.random()
        if chance < 0.1:
            return self._inside(pick(rng, sites))
        if chance < 0.2:
            return self._landmark(sites)
        other = pick(rng, sites)
        offset = self.geometry.offset(other, x)
        if chance < 0.6 and abs(offset):  # nearer to another site or further, by a factor
            share = math.expm1(rng.gauss(0, pick(rng, (0.1, 0.4, 1.5))))
            return self._inside(x + each(_short, offset * share))
        return self._stepped(x, (abs(offset) or extent(sites)[1] or 1) * 2.0 ** rng.randint(-5, 1))

    def _landmark(self, sites: list[Position]) -> Position:
        return self._inside(pick(self.rng, self.geometry.landmarks(*self.rng.sample(sites, 2))))

    def _stepped(self, x: Position, reach: float) -> Position:
        return self._inside(x + each(_short, self.geometry.step(self.rng) * reach))

    def _inside(self, x: Position) -> Position:
        wrap = self.geometry.wrap
        return wrap(each(lambda a: min(max(a, self._low), self._high), rough(wrap(x))))


class MetricLieProposer(LieProposer):
    """In a metric an instance has all its candidates, and points of any one length."""

    def changed(self, lie: Lie, facilities: list[Position]) -> Lie:
        near = super().changed(lie, facilities)
        return near if len(near.listed.candidates) == len(lie.listed.candidates) else lie

    def _report(self, lie: Lie, facilities: list[Position]) -> Position:
        if self.rng.random() < 0.6:
            return self._reordered(lie.truth)
        return super()._report(lie, facilities)

    def _near(self, x: Position, lie: Lie) -> Position:
        if x not in lie.listed.candidates and self.rng.random() < 0.3:
            return self._reordered(x)
        return super()._near(x, lie)

    def _reordered(self, x: Position) -> Position:
        """Where coordinates are the distances to the candidates, this is another ranking."""
        name, *row = as_point(x)
        for _ in range(pick(self.rng, (1, 1, 2, len(row)))):
            i = self.rng.randrange(len(row))
            j = (i + self.rng.randrange(1, max(2, len(row)))) % len(row)
            row[i], row[j] = row[j], row[i]
        return Point([name, *row])

    def _stepped(self, x: Position, reach: float) -> Position:
        name, *row = as_point(x)
        steps = (_short((self.rng.random() - 0.5) * reach) for _ in row)
        return self._inside(Point([name, *map(add, row, steps)]))


def _sites(listed: ListedInstance) -> list[Position]:
    return list(dict.fromkeys([*listed.agents, *listed.candidates, *listed.prediction]))


def _sign(rng: Random, chance_of_plus: float) -> int:
    return 1 if rng.random() < chance_of_plus else -1


def _short(x: float) -> float:
    """The number to six binary digits."""
    digits, exponent = math.frexp(x)
    return math.ldexp(round(digits * 64), exponent - 6)
