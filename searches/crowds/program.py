"""The linear program that sets the coarse positions of a climb, and keeps their fine order.

While the order of `order.py` stays, the costs of a `Standard` objective are linear too, and are
written down. For any other objective they are measured, in `measured.py`.
"""

from collections.abc import Iterator

import numpy as np

from mechanisms.instance import size_of
from mechanisms.points import Location, facilities_of, varying_axes
from objectives.standard import Standard
from searches.crowds.measured import best_as_measured
from searches.crowds.order import SiteOrder, solved
from searches.crowds.walker import Walker
from searches.region import Draft
from searches.vertices.pieces import Vector

_MOST_SITES, _MOST_COORDINATES = 32, 128


def best_in_order(at: Walker) -> Draft | None:
    """A worse instance with the same order of distances, if the winner would follow the sites."""
    objective = at.scorer.objective
    if at.value < 1.001 or not at.setting.geometry.axes or len(at.sites) > _MOST_SITES:
        return None
    if len(at.sites) * len(varying_axes(at.sites)) > _MOST_COORDINATES:
        return None
    if at.scorer.region.beyond_distances:
        return best_as_measured(at)
    if not isinstance(objective, Standard) or objective.power != 1 or len(at.sites) < 3:
        return None
    program = _OrderProgram(at, objective)
    return program.draft(program.coarse())


class _OrderProgram(SiteOrder):
    def __init__(self, at: Walker, objective: Standard) -> None:
        super().__init__(at)
        self.objective = objective

    def _served(self, location: Location) -> Iterator[tuple[int, list[Vector]]]:
        """For each kind its weight, and the forms of which its cost is the largest."""
        places, objective = list(map(self._place, facilities_of(location))), self.objective
        for copies, district in self.at.kinds:
            forms = [
                min((self._distance(self.forms[c.position], z) for z in places), key=self.here.dot)
                for c in district
            ]
            if objective.within != "max":
                counts = np.array([c.count for c in district], dtype=float)
                forms = [counts @ forms / (size_of(district) if objective.within == "avg" else 1)]
            yield copies, forms

    def _cost(self, location: Location) -> tuple[Vector, list[Vector]]:
        """Its present piece, and forms that are not negative while that piece holds."""
        kinds = list(self._served(location))
        if self.objective.across == "max":
            kinds = [(1, [form for _, forms in kinds for form in forms])]
        tops = [max(forms, key=self.here.dot) for _, forms in kinds]
        holds = [top - form for top, (_, forms) in zip(tops, kinds) for form in forms]
        return np.array([copies for copies, _ in kinds]) @ np.array(tops), holds

    def coarse(self) -> Vector | None:
        """A row of coordinates for each site."""
        at = self.at
        gain = np.sum([self._cost(z)[0] * float(chance) for z, chance in at.lottery], axis=0)
        lowest, holds = self._cost(at.best_location)
        holds += [form for forms in self.longest_axes for form in forms]
        optimal = float(lowest @ self.here)
        if optimal <= 0:
            return None
        starts = [line[0] for line in self.lines]
        # Distortion beyond any real one would make the program unbounded.
        ends = [line[-1] + self.length for line in self.lines]
        rows = np.array([*self.order, *holds, *starts, lowest, *ends])
        high = [*np.where(self.strict, np.inf, 0), *[np.inf] * len(holds), *[0] * len(starts), 1]
        high += [64 * max(1, at.spread / optimal)] * len(ends)
        x = solved(gain, rows, np.zeros(len(rows)), np.array(high), np.zeros(len(gain)))
        if x is None or gain @ x <= (gain @ self.here) / optimal * (1 + 1e-4):
            return None
        points = self._points(x[:-1])
        if self.round:
            return points / x[-1] if x[-1] > 0 else None
        side = np.ptp(points, axis=0).max()
        return self._on_lattice((points - points.min(axis=0)) / side) if side > 0 else None
