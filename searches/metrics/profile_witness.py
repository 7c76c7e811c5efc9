"""Makes the witness of a rule that follows rankings: the worst metric of a simple profile.

The best instance's profile gets its linear program. Clusters are then joined, and candidates
renamed or reordered among ties, for as long as the mechanism's answer stays as bad. If no tie is
left to break the wrong way, the value is attained.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, groupby, permutations
from typing import NamedTuple, cast

from mechanisms.instance import Instance, Kind, relocate, tidy, with_positions
from mechanisms.points import Point, Position, facilities_of
from objectives.outcome import Outcome, Ratio
from objectives.standard import Standard
from searches.metrics.levels import Levels
from searches.metrics.profiles import (
    Chances,
    Choice,
    Profile,
    Ranking,
    as_position,
    chances_of,
    plainest_instance,
    profile_of,
    rankings_in,
)
from searches.metrics.program import Case, Rows, WorstMetric, gain_at
from searches.metrics.ties import HAIRS, family_of, hairs, instance_with
from searches.scorer import Exhausted, Scorer
from searches.witness.finishing import Witness

_MOST_CLUSTERS = 150
_MOST_VARIABLES = 150  # for several facilities, whose program has a row for each pair of candidates
_VAST = 10**6  # above this, the size of the hairs decides a value
_RESERVE = 12  # calls


class _Sketch(NamedTuple):
    """A profile and its metric in one. A position is a ranking followed by its distances."""

    both: Instance
    optimum: Choice

    @property
    def pairs(self) -> list[tuple[Ranking, list[int]]]:
        return list(map(_parts, self.both.positions))

    @property
    def profile(self) -> Profile:
        return relocate(self.both, lambda x: as_position(_parts(x)[0]))

    @property
    def rows(self) -> Rows:
        return [row for _, row in self.pairs]

    @property
    def complexity(self) -> tuple[bool, int, int]:
        added = sum(sum(hairs(*pair)) for pair in self.pairs)
        return added > 0, len(self.both.positions), added


def _parts(x: Position) -> tuple[Ranking, list[int]]:
    numbers = cast(Ranking, x)
    return numbers[: len(numbers) // 2], list(numbers[len(numbers) // 2 :])


def profile_witness(scorer: Scorer, totals: Standard, best: Outcome) -> Witness | None:
    """One that is as bad as `best` but for hairs, unless the rule looks beyond the rankings."""
    setting, instance = scorer.region.setting, best.instance
    profile, candidates = profile_of(setting.geometry, instance), instance.candidates
    rankings, levels = rankings_in(profile), Levels.of(totals, profile)
    size = len(rankings) * len(candidates) if setting.count > 1 else 0
    if len(rankings) > _MOST_CLUSTERS or size > _MOST_VARIABLES:
        return None
    distance, chances = setting.geometry.distance, chances_of(best.lottery, candidates)
    rows = [[distance(cluster.position, c) for c in candidates] for cluster in instance.clusters]
    optimum = tuple(sorted(set(map(candidates.index, facilities_of(best.optimum)))))
    worst = WorstMetric(Case(rankings, levels, gain_at(rankings, levels, chances, rows), optimum))
    both = [Point([*ranking, *row]) for ranking, row in zip(rankings, worst.rows())]
    first = _Sketch(with_positions(profile, both), optimum)
    if not (witness := _witness(scorer, first, best, totals)):
        return None
    simplest = _Simplifier(scorer, totals, worst.ratio).simplest(first, chances)
    return (simplest != first and _witness(scorer, simplest, witness.outcome, totals)) or witness


def _witness(scorer: Scorer, sketch: _Sketch, best: Outcome, totals: Standard) -> Witness | None:
    outcome = scorer.confirm(instance_with(sketch.profile, sketch.rows))
    if not outcome or outcome.doubted or outcome.score < min(best.score * (1 - HAIRS), _VAST):
        return None
    if not sketch.complexity[0]:
        return Witness(outcome) if outcome.score >= best.score * (1 - best.tolerance) else None
    candidates = outcome.instance.candidates
    (optimum, _), *_ = chances_of(((outcome.optimum, 1),), candidates)
    limit = _ratio(
        totals, sketch._replace(optimum=optimum), chances_of(outcome.lottery, candidates)
    )
    if limit < best.score * (1 - best.tolerance) or best.score == math.inf:
        return None
    if limit <= outcome.score:  # the hairs cost nothing, and can be as coarse as the ties allow
        for fine in (1, 2, 4, 10, 100):
            coarse = scorer.confirm(instance_with(sketch.profile, sketch.rows, fine))
            if coarse and coarse.score >= outcome.score and not coarse.doubted:
                return Witness(coarse)
        return Witness(outcome)
    exact = isinstance(limit, Fraction) and (not outcome.tolerance or limit.denominator < 10**6)
    return Witness(
        outcome, True, cast(Fraction, limit) if exact else None, family_of(outcome.instance)
    )


def _ratio(totals: Standard, sketch: _Sketch, chances: Chances) -> Ratio:
    levels, rows = Levels.of(totals, sketch.both), sketch.rows

    def cost(choice: Choice) -> Fraction:
        return Fraction(levels.cost([min(row[c] for c in choice) for row in rows]))

    expected, optimal = sum(chance * cost(z) for z, chance in chances), cost(sketch.optimum)
    return expected / optimal if optimal else math.inf if expected else Fraction(1)


class _Simplifier:
    def __init__(self, scorer: Scorer, totals: Standard, ratio: Ratio) -> None:
        self._scorer, self._totals, self._least = scorer, totals, ratio * (1 - 1e-12)

    def simplest(self, sketch: _Sketch, chances: Chances) -> _Sketch:
        """It takes each simpler edit that keeps the value, until there is none or calls run out."""
        scorer, tried = self._scorer, {sketch}
        with contextlib.suppress(Exhausted):
            while scorer.calls + _RESERVE < scorer.budget:
                for edit, same_answer in _edits(sketch):
                    edit = edit._replace(both=tidy(edit.both, sort=False))
                    simpler = edit.complexity < sketch.complexity
                    if edit in tried or not (simpler or _is_sorted_form(edit, sketch)):
                        continue
                    tried.add(edit)
                    if same_answer and _ratio(self._totals, edit, chances) < self._least:
                        continue
                    if scorer.calls + _RESERVE >= scorer.budget:
                        return sketch
                    instance = plainest_instance(edit.profile)
                    answer = chances_of(scorer.answer(instance), instance.candidates)
                    if answer and _ratio(self._totals, edit, answer) >= self._least:
                        sketch, chances = edit, answer
                        break
                else:
                    break
        return sketch


def _is_sorted_form(edit: _Sketch, sketch: _Sketch) -> bool:
    return edit.both == _sorted(sketch.both)


def _sorted(both: Instance) -> Instance:
    """The agents within each district, so that unequal districts keep their order."""
    return tidy(both.with_kinds(Kind(n, tuple(sorted(d))) for n, d in both.kinds), sort=False)


def _edits(sketch: _Sketch) -> Iterator[tuple[_Sketch, bool]]:
    """Each with whether it is worth a call only if it would keep the value with the same answer."""
    both, count = sketch.both, len(sketch.rows[0])
    yield sketch._replace(both=_sorted(both)), False
    renamings = list(_renamings(count))
    for names in renamings:
        yield _renamed(sketch, names, keep_rankings=False), False
    for (i, kind), (_, other) in permutations(enumerate(both.kinds), 2):
        if kind.size == other.size:
            yield sketch._replace(both=both.with_district(i, other.clusters)), True
    sites = list(dict.fromkeys(both.positions))
    for x, y in permutations(sites, 2):
        yield sketch._replace(both=_sorted(_moved(both, x, y))), True
    for x in sites:
        ranking, row = _parts(x)
        for order in _reorderings(ranking, row):
            yield sketch._replace(both=_moved(both, x, Point([*order, *row]))), True
    for names in renamings:
        yield _renamed(sketch, names, keep_rankings=True), False


def _moved(both: Instance, x: Position, to: Position) -> Instance:
    return relocate(both, lambda y: to if y == x else y)


def _renamings(count: int) -> Iterator[Sequence[int]]:
    """The new number of each candidate. Of many, only a few that change how ties break."""
    numbers = list(range(count))
    if count <= 4:
        yield from permutations(numbers)
        return
    yield from (numbers, numbers[::-1])
    for a, b in combinations(numbers, 2):
        if a == 0 or b == count - 1:
            yield [b if c == a else a if c == b else c for c in numbers]


def _renamed(sketch: _Sketch, names: Sequence[int], keep_rankings: bool) -> _Sketch:
    """Without `keep_rankings`, every tie goes to the lower number."""

    def renamed(x: Position) -> Position:
        ranking, old = _parts(x)
        row = [d for _, d in sorted(zip(names, old))]
        natural = sorted(range(len(row)), key=row.__getitem__)
        return Point([*([names[c] for c in ranking] if keep_rankings else natural), *row])

    return _Sketch(relocate(sketch.both, renamed), tuple(sorted(names[c] for c in sketch.optimum)))


def _reorderings(ranking: Ranking, row: list[int]) -> Iterator[list[int]]:
    """With one tie in the order of the numbers, but perhaps for its first and its last."""
    start = 0
    for _, tied in groupby(ranking, row.__getitem__):
        end = start + len(list(tied))
        for low, high in ((start, end), (start + 1, end), (start, end - 1), (start + 1, end - 1)):
            if low + 1 < high:
                yield [*ranking[:low], *sorted(ranking[low:high]), *ranking[high:]]
        start = end
