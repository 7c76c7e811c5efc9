"""Climbs among tables of distances, for any function, objective and setting in a metric.

Random moves find who stands where and which way the comparisons go. A program then gives the
distances (`polishing.py`). From such a peak a climb takes a kick, and is polished again.
"""

from collections.abc import Sequence
from random import Random

from mechanisms.points import Location, facilities_of, with_facilities
from searches.metrics.cells import Cell, Walls
from searches.metrics.drifting import drifted
from searches.metrics.layouts import Layout, all_pairs, layout_of
from searches.metrics.peaks import Peak
from searches.metrics.polishing import GAIN, Polisher, Scored, Solved, between
from searches.metrics.table_moves import (
    At,
    Move,
    count_moves,
    distance_moves,
    split_vote,
    standing_moves,
)
from searches.metrics.table_starts import SHAPES, most_occupied, random_layout
from searches.scorer import Scorer
from searches.search_state import ClimbEnd
from searches.starts import pick

_WORK = 2  # the time for programs, as a multiple of that for quick calls
_PATIENCE = 16  # moves without a gain, before the first program
_KICKS = 5  # without a gain, and one more for each doubling of the agents
_HEAT = 0.15  # of a climb from the best
_MOST_CLUSTERS = 40  # beyond one for each size of district


class TableClimbs:
    def __init__(self, scorer: Scorer, rng: Random) -> None:
        self._scorer, self._rng, self._polisher = scorer, rng, Polisher(scorer)
        region = scorer.region
        self._standing, self._counts = standing_moves(region), count_moves(region)
        self._moves = distance_moves(region) + self._standing
        self._size = region.classes[-1][1].bit_length() + (len(region.sizes) - 1).bit_length()
        self._most_sites = most_occupied(region) + (region.setting.candidates or 0)
        self._most_clusters = _MOST_CLUSTERS + len(region.classes)

    def climb(self) -> None:
        """One climb, from a random start or from the best so far."""
        state, rng = self._scorer.state, self._rng
        if state.best and state.value > GAIN and rng.random() < 0.25:
            kind, at = "", self._polisher.score(layout_of(state.best.instance))
        else:
            kind = pick(rng, list(SHAPES))
            at = max((self._start(kind) for _ in range(4)), key=lambda own: own.value)
            at = self._walk(at, self._moves, _PATIENCE)
        at, peak = self._hopped(self._polished(at), 0 if kind else _HEAT)
        if self._polisher.misleads and at.value - 1 > 0.7 * (state.value - 1) > 0:
            pairs = peak.cell.pairs if peak else all_pairs(at.layout)
            at = drifted(at, pairs, self._polisher.score, rng, state.value)
        state.climb_ends.append(ClimbEnd(at.value, kind))

    def _hopped(self, at: Scored, heat: float) -> tuple[Scored, Solved | None]:
        """The best peak that kicks lead to. A kick may lose about the share `heat` of the value."""
        rng, polisher, state = self._rng, self._polisher, self._scorer.state
        best = at, (peak := polisher.last)
        idle, kick, patience = 0, rng.random(), (_KICKS + self._size) * (3 if heat else 1)
        while idle < (patience if best[0].value * 1.02 > state.value else patience // 2):
            found = self._polished(self._kicked(at, peak, kick))
            idle = 0 if found.value > best[0].value * 1.0005 else idle + 1
            if found.value < at.value * 1.0005:  # or else the same sort of kick may gain again
                kick = rng.random()
            if found.value * GAIN >= at.value - heat * (at.value - 1) * rng.expovariate(1):
                at, peak = found, polisher.last
            if at.value * GAIN >= best[0].value:
                best = at, peak
        return best

    def _start(self, shape: str) -> Scored:
        region, rng, unit = self._scorer.region, self._rng, 0.25
        if region.frame:
            low, high = region.random_frame(rng)
            unit = pick(rng, (1, 1, 0.5, 0.25, 0.25, high - low, high - low))
        return self._polisher.score(random_layout(rng, region, shape, unit))

    def _moved(self, at: Scored, moves: Sequence[Move]) -> Scored:
        """After one of the moves, unless that makes too large a layout."""
        rng, region = self._rng, self._scorer.region
        for _ in range(4):
            layout: Layout = pick(rng, moves)(At(rng, region, at.layout, at.aims))
            layout = layout.tidied(sort=not region.order)
            sites, clusters = len(layout.table), len(layout.occupied)
            if sites > max(self._most_sites, len(at.layout.table)):
                continue
            if clusters > max(self._most_clusters, len(at.layout.occupied)):
                continue
            if layout[:2] != at.layout[:2] or (layout.table != at.layout.table).any():
                return self._polisher.score(layout)
        return at

    def _walk(self, at: Scored, moves: Sequence[Move], patience: int) -> Scored:
        """Take the moves that do not lose, until `patience` in a row gain little."""
        idle = 0
        while idle < patience:
            found = self._moved(at, moves)
            idle = 0 if found.value > at.value * 1.01 else idle + 1
            larger = len(found.layout.table) > max(len(at.layout.table), self._most_sites // 2 + 2)
            if found.value >= at.value * (GAIN if larger else 1):
                at = found
        return at

    def _polished(self, at: Scored) -> Scored:
        """If programs have taken more than their share of the time, moves come first."""
        scorer, polisher = self._scorer, self._polisher
        for _ in range(50):
            if polisher.work <= _WORK * scorer.calls + 100:
                break
            at = self._walk(at, self._moves, 4)
        return polisher.polished(at, self._rival(at) if at.value < GAIN else None)

    def _rival(self, at: Scored) -> Location | None:
        """The optimum with one facility elsewhere, for the answer to do worse than."""
        if not at.value:
            return None
        optimum, rng = at.optimum, self._rng
        places = list(facilities_of(optimum))
        sites = self._scorer.region.setting.answers.sites(at.trial.instance)
        if not (others := [x for x in sites if x not in places]):
            return None
        places[rng.randrange(len(places))] = pick(rng, others)
        return with_facilities(optimum, places)

    def _kicked(self, at: Scored, peak: Solved | None, chance: float) -> Scored:
        """`chance` picks the sort: across a wall, into the cell, a split vote, or random moves."""
        rng = self._rng
        if peak and chance < 0.25 and (crossed := self._crossed(*peak)):
            return crossed
        if peak and chance < 0.55:
            margin = pick(rng, (0.3, 0.1, 0.1, 0.02, 0.004))
            if inside := self._polisher.peak(peak.cell, peak.walls, margin):
                at = self._polisher.score(inside.layout)
                many = self._size > 3 and chance < 0.45
                return self._walk(at, self._counts if many else self._moves, 8 + self._size)
        if chance > 0.85 and len(at.layout.candidates) > 2:
            for _ in range(pick(rng, (1, 1, 2))):
                at = self._moved(at, [split_vote])
            return self._walk(at, self._counts, 8 + self._size)
        floor, moves = 1 + (at.value - 1) * pick(rng, (0.2, 0.5, 0.8)), self._standing
        for _ in range(pick(rng, (1, 1, 2, 3))):
            tries = (self._moved(at, moves) for _ in range(8))
            at = next((found for found in tries if found.value > floor), at)
            moves = self._moves
        moves = self._counts if self._size > 3 and rng.random() < 0.5 else self._moves
        return self._walk(at, moves, pick(rng, (0, 5, 15)))

    def _crossed(self, cell: Cell, walls: Walls, peak: Peak) -> Scored | None:
        """On the other side of a wall that holds the peak back."""
        pressing = [i for i, pressure in enumerate(peak.pressures) if pressure > 1e-6]
        if not pressing:
            return None
        gone = pick(self._rng, pressing)
        rest = [i for i in range(len(walls.rows)) if i != gone]
        beyond = self._polisher.peak(cell, Walls(*(part[rest] for part in walls)))
        if not beyond:
            return None
        ways = (between(peak.layout, beyond.layout, share) for share in (1, 2**-8))
        return max(map(self._polisher.score, ways), key=lambda own: own.value)
