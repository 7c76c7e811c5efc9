"""Makes the witness of any best instance in a metric: few points, short numbers, a sparse graph.

Sites are joined for as long as the value stays, and `whole_tables.py` then proposes exact tables.
Each is put to the mechanism. One with hairs counts as approached if its value rises as they shrink.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, permutations

from mechanisms.instance import Instance, tidy
from mechanisms.numbers import simplest_near
from objectives.outcome import Outcome, Ratio
from searches.metrics.cells import Cell
from searches.metrics.layouts import Layout, Pair, all_pairs, layout_of
from searches.metrics.polishing import GAIN, Polisher, Scored
from searches.metrics.ties import FINE, family_of
from searches.metrics.whole_tables import Sketch, in_decimals, nearby, vertices
from searches.scorer import Exhausted, Scorer
from searches.trial import trial_of
from searches.witness.family import Family, Term
from searches.witness.finishing import Witness
from searches.witness.outcomes import SLACK, noise_of

_MOST_POLISHED = 20  # edits that lose some value, and get a program to win it back
_MOST_EDGES = 60  # that are tried for being needless
_MOST_SITES = 60
_FINEST_HAIR = 2.0**-33


def table_witness(scorer: Scorer, floor: Ratio) -> Witness:
    """One that is at least `floor`, and as bad as the scorer's best but for hairs."""
    finisher = _Finisher(scorer, floor)
    with contextlib.suppress(Exhausted):
        finisher.finish()
    assert scorer.state.best
    return finisher.witness or Witness(scorer.state.best)


class _Finisher:
    def __init__(self, scorer: Scorer, floor: Ratio) -> None:
        assert scorer.state.best
        self._scorer, self._floor, self._best = scorer, floor, scorer.state.best
        self._polisher = Polisher(scorer)
        self._outcomes: dict[Instance, Outcome | None] = {}
        self._scaled = False  # whole numbers in the same ratios will not do
        self.witness: Witness | None = None

    def finish(self) -> None:
        scorer, best = self._scorer, self._best
        if not 1 < len(set(best.instance.positions)) <= _MOST_SITES + len(best.instance.candidates):
            return
        layout = layout_of(best.instance)
        trial = trial_of(layout.instance(), math.inf, best.lottery, best.optimum)
        starts = [Scored(layout, math.inf, trial)]
        if best.score < math.inf:
            try:
                first = self._polisher.polished(self._polisher.score(layout), steps=12)
                starts = [self._joined(first, (scorer.calls + scorer.budget) // 2), first]
                starts[0] = self._sharpened(starts[0])
            except Exhausted:
                if scorer.state.value < math.inf:
                    raise
                self._best = scorer.state.best or best  # unbounded, so it needs no polishing
                self.finish()
                return
        self._best = scorer.state.best or best
        for at in starts:
            if sketch := self._first_sketch(at):
                self._simplify(self._attained(sketch))
                return

    def _joined(self, at: Scored, upto: int) -> Scored:
        """With as few sites and clusters as keep its value."""
        scorer, polisher, polishes = self._scorer, self._polisher, _MOST_POLISHED
        least = at.value / GAIN
        while True:
            tried = []
            for edit in _simpler(at.layout):
                if scorer.calls > upto:
                    return at
                tried.append(found := polisher.score(edit))
                if found.value >= least:
                    break
            else:
                for found in sorted(tried, key=lambda own: -own.value)[: min(6, polishes)]:
                    polishes -= 1
                    if (found := polisher.polished(found)).value >= least:
                        break
                else:
                    return polisher.polished(at)
            at, least = found, max(least, found.value / GAIN)

    def _sharpened(self, at: Scored) -> Scored:
        """A curved peak with finer hairs, since no exact program will take them away."""
        if (cell := self._polisher.cell(at)) and cell.curved:
            for walls in (cell.loose, cell.walls):
                peak = self._polisher.peak(cell, walls, _FINEST_HAIR)
                if peak and (found := self._polisher.score(peak.layout)).value > at.value:
                    self._scorer.confirm(found.layout.exactly())
                    return found
        return at

    def _first_sketch(self, at: Scored) -> Sketch | None:
        """The first proposal that makes a witness. Each is tried in whole numbers first."""
        cell = self._polisher.cell(at)
        for sketch in self._sketches(at, cell):
            for scaled in (False, True) if _is_divided(sketch) else (False,):
                self._scaled = scaled
                if self._takes(sketch._replace(steps=())):
                    return sketch._replace(steps=())
                if any(sketch.steps) and self._takes(sketch):
                    return sketch
        return None

    def _sketches(self, at: Scored, cell: Cell | None) -> Iterator[Sketch]:
        layout = at.layout
        if len(layout.table) == 1:
            yield Sketch(layout, [], [1])
            return
        if cell and not cell.curved:
            for walls in (cell.loose, cell.walls):
                yield from vertices(cell, walls, walls.strict * (1 - walls.of_costs))
            yield from vertices(cell, cell.walls, cell.walls.strict)
        frames = (False, True)[: 1 + (self._scorer.region.frame or bool(cell and cell.scaled))]
        for scaled in frames:
            yield from nearby(layout, cell, scaled)
        pairs = cell.pairs if cell else all_pairs(layout)
        for digits in range(2, 14):
            peak = cell and digits > 2 and self._polisher.peak(cell, cell.loose, 2 * 0.1**digits)
            for near in (layout, peak.layout) if peak else (layout,):
                yield from (in_decimals(near, pairs, digits, scaled) for scaled in frames)

    def _outcome(self, sketch: Sketch, fine: int) -> Outcome | None:
        if self._scaled and not sketch.divisor(fine):
            return None
        if not sketch.layout.candidates:
            sketch = _without_twins(sketch, fine)
        instance = tidy(sketch.instance(fine, self._scaled), sort=False)
        if instance not in self._outcomes:
            found = self._scorer.confirm(instance)
            self._outcomes[instance] = (
                None if found and found.doubted > self._best.doubted else found
            )
        return self._outcomes[instance]

    def _reaches(self, value: Ratio) -> bool:
        """Whether it is as bad as the best, and as the witness so far."""
        best, known = self._best, self.witness
        bar = max(best.score, (known.limit or known.outcome.score) if known else 0)
        inexact = bar < math.inf and (best.enclosed or Fraction(bar).denominator > 10**6)
        return value >= bar * (1 - max(SLACK * inexact, min(noise_of(best), 100 * SLACK)))

    def _takes(self, sketch: Sketch) -> bool:
        """Make it the witness, if it is bad enough."""
        witness = self._approach(sketch) if sketch.steps else self._plain(sketch, 1)
        if not witness or witness.outcome.score < self._floor:
            return False
        self.witness = witness
        return True

    def _plain(self, sketch: Sketch, fine: int) -> Witness | None:
        found = self._outcome(sketch, fine)
        return Witness(found) if found and self._reaches(found.score) else None

    def _approach(self, sketch: Sketch) -> Witness | None:
        """ε is finer than usual only if no limit is evident, and the value is below the best."""
        best = self._best.score
        for fine in (FINE, FINE * 10**3, FINE * 10**6):
            near = self._outcome(sketch, fine)
            if not near or near.score < min(best * (1 - 1e-4), FINE / 10**4):
                return None
            far = self._outcome(sketch, fine // 2)
            if not far or near.score <= far.score or near.score == math.inf:
                coarse = (self._plain(sketch, own) for own in (1, 2, 4, 10, 100, 10**4, fine))
                return next(filter(None, coarse), None)  # the hairs cost nothing
            value, rise = Fraction(near.score), Fraction(near.score - far.score)
            limit = _evident_limit(value, rise, near.tolerance)
            close = value >= (best * (1 - 100 * SLACK) if limit else best)
            if close and value >= self._floor and self._reaches(limit or value + rise):
                return Witness(near, True, limit, self._family(sketch, near, fine))
        return None

    def _family(self, sketch: Sketch, found: Outcome, fine: int) -> Family | None:
        """There is none if distances grow without end, where their size matters."""
        if not self._scaled:
            return family_of(found.instance, fine)
        if not (divisor := sketch.limits[0]):
            return None
        whole = family_of(sketch.instance(fine, False), fine)
        terms = {
            d / (divisor * fine): Term(limit / divisor, step / Fraction(divisor))
            for d, (limit, step) in whole.terms.items()
        }
        return replace(whole, terms=terms, scale=Fraction(1))

    def _attained(self, sketch: Sketch) -> Sketch:
        """Its limit, if other numbers for the candidates or another order break the ties well."""
        layout = sketch.layout
        if not sketch.steps:
            return sketch
        sites, kinds = layout.candidates, layout.agents.kinds
        orders = [sites[::-1], *(sites[i:] + sites[:i] for i in range(len(sites)))]
        edits = [
            layout._replace(candidates=own) for own in [*orders, *islice(permutations(sites), 24)]
        ]
        backwards = Instance(tuple(kind._replace(clusters=kind.clusters[::-1]) for kind in kinds))
        for edit in [*edits, layout._replace(agents=backwards)]:
            if self._takes(plain := sketch._replace(layout=edit, steps=())):
                return plain
        return sketch

    def _simplify(self, sketch: Sketch) -> None:
        """Join sites where no float could be asked, and drop each edge that is not needed."""
        while self._best.score == math.inf:
            edits = (sketch._replace(layout=edit) for edit in _simpler(sketch.layout))
            if not (simpler := next(filter(self._takes, edits), None)):
                break
            sketch = simpler
        for pair in _edges(sketch)[:_MOST_EDGES]:
            kept = [own for own in _edges(sketch) if own != pair]
            if _connects(sketch.layout, kept) and self._takes(sparser := _on(sketch, kept)):
                sketch = sparser


def _evident_limit(value: Fraction, rise: Fraction, tolerance: Fraction) -> Fraction | None:
    """The simple fraction that values tend to, which rose by `rise` when ε was last halved."""
    radius = max(rise / 10**4, value / 10**14 * bool(tolerance))
    limit = simplest_near(value + rise, radius)
    evident = rise < value / 10**4 and 1000 * radius * limit.denominator**2 < 1
    return limit if evident and limit > value else None


def _is_divided(sketch: Sketch) -> bool:
    return sketch.limits[0] > 1 or bool(sketch.steps and (sketch.limits[0] or sketch.steps[0]))


def _without_twins(sketch: Sketch, fine: int) -> Sketch:
    return sketch._replace(layout=sketch.layout.without_twins(sketch.whole(fine)))


def _edges(sketch: Sketch) -> list[Pair]:
    """The pairs of sites in use that have no other on a shortest path, the longest first."""
    table, used = sketch.whole(FINE), sorted({*sketch.layout.occupied, *sketch.layout.candidates})

    def is_direct(i: int, j: int) -> bool:
        row, other = table[i], table[j]
        return not any(row[k] and other[k] and row[k] + other[k] == row[j] for k in used)

    pairs = [pair for pair in combinations(used, 2) if is_direct(*pair)]
    return sorted(pairs, key=lambda pair: -table[pair])


def _on(sketch: Sketch, pairs: list[Pair]) -> Sketch:
    """With only these edges, each as long as it was."""
    table, fine = sketch.whole(FINE), FINE if sketch.steps else 1
    limits = [(2 * table[pair] + fine) // (2 * fine) for pair in pairs]
    steps = [table[pair] - limit * fine for pair, limit in zip(pairs, limits)]
    steps = [sketch.steps[0], *steps] if sketch.steps else []
    return Sketch(sketch.layout, pairs, [sketch.limits[0], *limits], steps)


def _connects(layout: Layout, pairs: list[Pair]) -> bool:
    used, reached = {*layout.occupied, *layout.candidates}, {layout.occupied[0]}
    for _ in used:
        reached.update(*[pair for pair in pairs if reached.intersection(pair)])
    return reached >= used


def _simpler(layout: Layout) -> Iterator[Layout]:
    """With one site fewer, the nearest first, and then with fewer kinds or clusters."""
    agents, used = layout.agents, sorted({*layout.occupied, *layout.candidates})
    pairs = sorted(permutations(used, 2), key=lambda pair: (layout.table[pair], -pair[0]))
    for site, other in pairs[: max(30, 3 * len(used))]:
        yield layout.joined(site, other)
    for kind, model in permutations(agents.kinds, 2):
        if kind.size == model.size and kind.clusters != model.clusters:
            kinds = [
                own._replace(clusters=model.clusters) if own.clusters == kind.clusters else own
                for own in agents.kinds
            ]
            yield layout._replace(agents=agents.with_kinds(kinds))
    for i, (_, district) in enumerate(agents.kinds):
        alike = [cluster.holding(0) for cluster in district]
        for old, new in permutations(list(dict.fromkeys(alike))[:6], 2):
            clusters = [
                new.holding(c.count) if own == old else c for c, own in zip(district, alike)
            ]
            yield layout._replace(agents=agents.with_district(i, clusters))
