"""Takes a layout to the worst table of its cell, and then of the next, while the value rises."""

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from mechanisms.instance import Instance, sites_of
from mechanisms.numbers import to_float
from mechanisms.points import Location, NumberedPoint, Position, each_facility, facilities_of
from objectives.custom import Custom
from searches.metrics.cells import Cell, Recorder, Walls
from searches.metrics.layouts import Layout, mended
from searches.metrics.peaks import HAIR, Peak, peak_of
from searches.scorer import Scorer
from searches.trial import Trial

GAIN = 1 + 1e-6  # less is what hairs cost


class Scored(NamedTuple):
    layout: Layout
    value: float
    trial: Trial

    @property
    def optimum(self) -> Location:
        trial = self.trial
        found = trial.placement or trial.places[len(trial.places) // 2 :] or trial.optimum
        return each_facility(self._point, found)

    @property
    def aims(self) -> list[int]:
        """The sites of the optimum, and then of the answer."""
        trial = self.trial
        likeliest, _ = max(trial.lottery, key=itemgetter(1), default=(trial.winner, 1))
        places = trial.places[::-1] or (trial.optimum, *facilities_of(likeliest))
        return [self.layout.site_of(self._point(x)) for x in places]

    def _point(self, x: Position) -> Position:
        """A mechanism that fails on floats has answered with the points of an exact run."""
        return sites_of(self.trial.instance)[x.number] if isinstance(x, NumberedPoint) else x


class Solved(NamedTuple):
    cell: Cell
    walls: Walls
    peak: Peak


class Polisher:
    """`work` counts what its programs have cost, in about the time of a quick call."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer, self._recorder = scorer, Recorder(scorer)
        own = scorer.region.setting.own_functions or isinstance(scorer.objective, Custom)
        self._costs_jump = bool(own)
        self._worth: dict[Instance, float] = {}  # of those that have been run exactly
        self._loose_lead = 3  # how much more often loose walls have held than failed
        self._doubt = 0.0  # the recent share of peaks that did not hold
        self.work = 0.0
        self.last: Solved | None = None

    @property
    def misleads(self) -> bool:
        """Whether the runs seem to do much that is not recorded."""
        return self._doubt > 0.25

    def score(self, layout: Layout) -> Scored:
        """One that may be a new best is run exactly, and is worth no more than that shows."""
        scorer = self._scorer
        layout = layout.tidied(sort=not scorer.region.order)
        trial = scorer.score(instance := layout.instance(), margin=math.inf)
        if trial.value > scorer.state.value * GAIN and instance not in self._worth:
            outcome = scorer.confirm(layout.exactly())
            worth = to_float(outcome.score) if outcome and not outcome.doubted else 1
            self._worth[instance] = worth
        return Scored(layout, min(trial.value, self._worth.get(instance, math.inf)), trial)

    def cell(self, at: Scored, rival: Location | None = None) -> Cell | None:
        """In it, the answer is compared with the optimum, or with a `rival`."""
        if not at.value:
            return None
        return self._recorder.cell(at.layout, rival or at.optimum)

    def peak(self, cell: Cell, walls: Walls, margin: float = HAIR) -> Peak | None:
        self._scorer.check_time()
        size = (len(walls.rows) + len(cell.triangles)) * len(cell.pairs)
        self.work += (10 + size / 1_500) * (3 if cell.curved else 1)
        margins = np.where(walls.of_costs, HAIR * self._costs_jump, margin)
        return peak_of(cell, walls, margins)

    def polished(self, at: Scored, rival: Location | None = None, steps: int = 4) -> Scored:
        """The best within so many cells. `last` is then the latest program that had a peak."""
        self.last = None
        for _ in range(steps):
            if not (cell := self.cell(at, rival)):
                self._doubt += (1 - self._doubt) / 10
                break
            found, rival = self._step(at, cell), None
            at, before = max(at, found, key=lambda own: own.value), at.value
            met = self.last and not cell.curved and abs(self.last.peak.value / at.value - 1) < 1e-5
            if at.value <= before * 1.0001 or (met and at.value < self._scorer.state.value / GAIN):
                break
        return at

    def _step(self, at: Scored, cell: Cell) -> Scored:
        """The best that a cell leads to. A peak holds if a real run there bears out its value."""
        best = at
        for walls in self._walls(cell):
            if not (peak := self.peak(cell, walls)):
                continue
            self.last = Solved(cell, walls, peak)
            if peak.value <= at.value * GAIN:
                return best
            found = self.score(peak.layout)
            best = max(best, found, key=lambda own: own.value)
            held = found.value * 1.001 > peak.value
            if walls is not cell.walls:
                self._loose_lead = min(10, self._loose_lead + (1 if held else -1))
            if held or walls is cell.walls:
                self._doubt += (1 - held - self._doubt) / 10
            if held:
                return best
            self._loose_lead += walls is cell.walls  # so loose walls were not the trouble
        return self._toward(best, at.layout, peak.layout) if peak else best

    def _walls(self, cell: Cell) -> Iterator[Walls]:
        """The loose ones come first while they tend to hold, and now and then get another try."""
        if self._loose_lead > 0 and not np.array_equal(cell.loose.rows, cell.walls.rows):
            yield cell.loose
        elif self._loose_lead <= 0 and self._scorer.calls % 8 == 0:
            self._loose_lead += 1
        yield cell.walls

    def _toward(self, best: Scored, start: Layout, end: Layout) -> Scored:
        """The best on the way to a peak that did not hold, by bisection."""
        good, bad, share = 0.0, 1.0, 1 - 2**-20  # rounding alone may have spoilt the peak
        for _ in range(7):
            found = self.score(between(start, end, share))
            if found.value > best.value:
                best, good = found, share
            else:
                bad = share
            if good > 0.999:
                break
            share = (good + bad) / 2
        return best


def between(start: Layout, end: Layout, share: float) -> Layout:
    return start.at(mended(start.table + share * (end.table - start.table)))
