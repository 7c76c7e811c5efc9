"""Looks for an agent who gains by a false report. Floats propose, and exact arithmetic decides.

Random lies rarely pay against a mechanism that is nearly strategyproof, so the search does two more
things. It bisects between the truth and a report toward a jump in the answer, beside which some
agent usually gains. And it climbs from the lie that loses least, in the hope of passing zero.

Where agents have types or costs of their own, it also asks about many reports of one agent among
the same others. Any of them may be the truth, so m calls test about m² lies, of all kinds.
Where the mechanism takes rankings, the reports are chosen to differ in theirs.
"""

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise
from random import Random
from typing import NamedTuple

from mechanisms.calling.distances import Ranker
from mechanisms.instance import Cluster
from mechanisms.parts.agent_costs import NEAREST
from mechanisms.points import (
    Position,
    coordinates,
    extent,
    facilities_of,
    numbered_facilities,
    rough,
)
from searches.properties.examiner import Examiner, ListedInstance, Violation
from searches.properties.expected_costs import sign_of
from searches.properties.lies import POSITION, TYPE, Lie, LieProposer, MetricLieProposer
from searches.properties.profit import profitable_lie
from searches.properties.rough_answers import Chances, RoughAnswers, meant
from searches.properties.small_violations import simplest_violation
from searches.starts import pick

_NOISE = 1e-9  # of the positions' or the costs' size: a smaller gain is not worth an exact run
_INSTANCES, _LIES_PER_INSTANCE, _HALVINGS, _PATIENCE = 6, 6, 7, 40
_MOST_REPORTS, _MOST_POSITIONS, _HALVINGS_TO_A_JUMP, _FOLLOW_UPS = 18, 8, 22, 3


def find_manipulation(
    examiner: Examiner, rng: Random, sizes: Sequence[int], budget: int
) -> Violation | None:
    """A lie about position that pays in districts of these sizes, if `budget` calls find one."""
    found: dict[str, Violation | None] = {POSITION: None}
    find_lies(found, examiner, rng, sizes, budget)
    return found[POSITION]


def find_lies(
    found: dict[str, Violation | None],
    examiner: Examiner,
    rng: Random,
    sizes: Sequence[int],
    budget: int,
) -> None:
    """Put a lie that pays into `found` for each kind that has None there, as far as calls last."""
    search = _LieSearch(examiner, rng, budget, found)
    with contextlib.suppress(_SearchEnded):
        while True:
            search.climb(max((search.explore(sizes) for _ in range(_INSTANCES)), key=_promise))


class _SearchEnded(Exception):
    """Each kind of lie has been found, or the calls have run out."""


class _ScoredLie(NamedTuple):
    lie: Lie
    promise: float = -math.inf  # the liar's relative gain: below 0, or the search would be over
    change: float = 0.0  # in the costs at the true and at the reported position


def _promise(scored: _ScoredLie) -> float:
    return scored.promise


class _LieSearch:
    def __init__(
        self, examiner: Examiner, rng: Random, budget: int, found: dict[str, Violation | None]
    ) -> None:
        self.examiner, self.rng, self.setting, self.found = examiner, rng, examiner.setting, found
        proposer = MetricLieProposer if examiner.geometry.opaque else LieProposer
        self.proposer, self.answers = proposer(examiner, rng), RoughAnswers(examiner)
        self._wanted = [kind for kind in found if not found[kind]]
        self._last_call, self._tries_left = examiner.runner.calls + budget, 2 * budget + 8
        self._sign = sign_of(self.setting)

    def explore(self, sizes: Sequence[int]) -> _ScoredLie:
        """The most promising of a few lies on one random instance."""
        self.answers.forget()
        listed = self.examiner.random_instance(self.rng, sizes).moved(rough)
        facilities = self._facilities(listed)
        kind = pick(self.rng, self._wanted) if self._wanted[1:] else self._wanted[0]
        scored = [
            self._score(self.proposer.some_lie(listed, facilities, kind))
            for _ in range(_LIES_PER_INSTANCE)
        ]
        effective = [one for one in scored if one.change]
        if self.examiner.runner.takes("rankings"):
            self._compare_rankings(pick(self.rng, effective or scored).lie)
        if self.examiner.beyond_distances:
            self._compare_reports(pick(self.rng, effective or scored).lie)
        elif effective:
            self._bisect(pick(self.rng, effective))
        return max(scored, key=_promise)

    def climb(self, best: _ScoredLie) -> None:
        idle = 0
        while idle < _PATIENCE:
            scored = self._score(self.proposer.changed(best.lie, self._facilities(best.lie.listed)))
            idle = 0 if scored.promise > best.promise * 0.98 else idle + 1
            best = max(scored, best, key=_promise)

    def _bisect(self, scored: _ScoredLie) -> None:
        """Where the answer jumps, an agent beside the jump gains unless it is indifferent."""
        for _ in range(_HALVINGS):
            lie, whole = scored.lie, scored.change
            middle = self.proposer.halfway(lie.truth, lie.report)
            halves = (self._score(lie.between(end, middle)) for end in (lie.truth, lie.report))
            scored = max(halves, key=lambda half: half.change)
            if scored.change <= 0.55 * whole:
                return

    def _compare_reports(self, lie: Lie) -> None:
        """Test each lie between two of several reports: the lie's own, and some beside a jump."""
        labels = [lie.true_label, lie.label]
        if lie.kind != POSITION or self.found.get(POSITION):
            labels += self.examiner.random_labels(self.rng, _MOST_REPORTS // 2 - 1)
        labels = list(dict.fromkeys(labels))
        count = min(_MOST_POSITIONS, _MOST_REPORTS // len(labels))
        positions = self.proposer.positions(lie, self._facilities(lie.listed), count)
        positions += self._beside_a_jump(lie, sorted(positions))
        self._compare(lie, [Cluster(x, 1, one) for x in dict.fromkeys(positions) for one in labels])

    def _compare_rankings(self, lie: Lie) -> None:
        """Test each lie between two of several reports, no two of which have the same ranking."""
        candidates = lie.listed.candidates
        positions = self.proposer.positions(lie, self._facilities(lie.listed), _MOST_REPORTS)
        positions += self.proposer.beside_ties(candidates, _MOST_POSITIONS)
        rankings = map(tuple, Ranker(self.examiner.geometry).rankings(positions, candidates))
        different = list(dict(zip(rankings, positions)).values())[:_MOST_REPORTS]
        self._compare(lie, [Cluster(x, 1, lie.true_label) for x in different])

    def _compare(self, lie: Lie, asked: Sequence[Cluster]) -> None:
        """Any of the reports that are `asked` may be the truth of the lie's agent."""
        answers = {one: self._answer_to(lie, one.position, one.type) for one in asked}
        reports = [one for one in answers if answers[one]]
        costs = self.answers.costs(reports, [answers[one] for one in reports])
        for i, j in combinations(range(len(costs)), 2):
            gains = (costs[i][i] - costs[i][j], costs[j][j] - costs[j][i])
            if max(self._sign * gain for gain in gains) > _NOISE * max(costs[i][i], costs[j][j]):
                truth, report = reports[i], reports[j]
                listed = lie.listed.with_agent(lie.who, truth.position, truth.type)
                self._score(Lie(listed, lie.who, report.position, report.type))

    def _beside_a_jump(self, lie: Lie, positions: list[Position]) -> list[Position]:
        """Two close reports with different answers, found by bisecting between two `positions`."""

        def apart(ends: tuple[Position, Position]) -> float:
            return _apart(*(self._answer_to(lie, x, lie.true_label) for x in ends))

        if not (changing := list(filter(apart, pairwise(positions)))):
            return []
        ends = pick(self.rng, changing)
        for _ in range(_HALVINGS_TO_A_JUMP):
            whole, middle = apart(ends), self.proposer.halfway(*ends)
            ends = max((ends[0], middle), (middle, ends[1]), key=apart)
            if apart(ends) <= 0.55 * whole:
                break
        return list(ends)

    def _answer_to(self, lie: Lie, x: Position, label: str) -> Chances:
        if self.examiner.runner.calls >= self._last_call:
            raise _SearchEnded
        return self.answers.for_agent(lie.listed.with_agent(lie.who, x, label), lie.who)

    def _score(self, lie: Lie) -> _ScoredLie:
        """The same two answers also test the opposite lie, so this is the better of the two."""
        if lie.kind not in self._wanted:
            return _ScoredLie(lie)
        self._tries_left -= 1
        if self._tries_left < 0 or self.examiner.runner.calls >= self._last_call:
            raise _SearchEnded
        honest, lied = (self.answers.for_agent(one, lie.who) for one in (lie.listed, lie.told))
        if not honest or not lied or honest == lied:
            return _ScoredLie(lie)
        liars = lie.listed.agent(lie.who), Cluster(lie.report, 1, lie.label)
        if not (costs := self.answers.costs(liars, (honest, lied))):
            return _ScoredLie(lie)
        costs[1].reverse()
        noise = _NOISE * max(abs(lie.truth), abs(lie.report), *map(abs, lie.listed.agents))
        change = sum(abs(before - after) for before, after in costs)
        # A lie that changes little loses little, and a climb on the bare gain would end at the
        # truth. So the gain is measured against the lie's length and the probability it moves. If
        # costs are no lengths, it is measured against the change for both liars.
        moved = sum([max(0.0, p - lied.get(z, 0.0)) for z, p in honest.items()])
        length = self.examiner.geometry.distance(lie.truth, lie.report)
        in_lengths = self.setting.agent_cost == NEAREST and lie.kind == POSITION
        noise = noise if in_lengths else max(noise / 1e4, _NOISE * max(map(max, costs)))
        best = _ScoredLie(lie, change=change)
        for tested, (before, after) in zip((lie, lie.opposite), costs):
            gain = self._sign * (before - after)
            room = moved * min(before, length) if in_lengths else change
            if gain > noise:
                self._confirm(tested)
            elif -gain > noise and room > noise:
                best = max(best, _ScoredLie(tested, gain / room, change), key=_promise)
        return best

    def _confirm(self, lie: Lie) -> None:
        """Keep the lie if it pays in Fractions. It keeps its kind as it is made small."""
        examiner, who, kind = self.examiner, lie.who, lie.kind

        def test(listed: ListedInstance, report: Position | None = None) -> Violation | None:
            agent = listed.agent(who)
            label = agent.type if kind == POSITION else lie.label
            told = Lie(listed, who, agent.position if report is None else report, label)
            return profitable_lie(examiner, *told) if told.kind == kind else None

        exact, further = self.answers.exact(lie.listed), [meant(lie.report)] * (kind != TYPE)
        if kind in self._wanted and (found := simplest_violation(examiner, exact, test, *further)):
            self.found[kind] = found
            self._wanted.remove(kind)
            if not self._wanted:
                raise _SearchEnded
            for _ in range(_FOLLOW_UPS):  # a lie of another kind is likely to be near
                self._compare_reports(lie)

    def _facilities(self, listed: ListedInstance) -> list[Position]:
        outcomes = list(self.answers.on(listed)) or [extent(listed.agents)[0]]
        return [z for _ in range(2) for z in facilities_of(pick(self.rng, outcomes))]


def _apart(first: Chances, second: Chances) -> float:
    """How much two answers differ, in which facilities they build and where, in expectation."""
    differences: dict[tuple[int, int], float] = defaultdict(float)
    for answer, sign in ((first, 1), (second, -1)):
        for z, chance in answer.items():
            for number, position in numbered_facilities(z).items():
                for axis, a in enumerate((1, *coordinates(position))):
                    differences[number, axis] += sign * chance * a
    return sum(map(abs, differences.values()))
