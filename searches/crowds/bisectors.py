"""Sets the coarse positions of a climb under the Euclidean norm, and keeps the agents' rankings.

Each agent must stay on its side of the bisectors between candidates. Those move with the
candidates, so the program is not linear, and SciPy's SLSQP solves it. It costs no call.
"""

from itertools import pairwise

import numpy as np

from mechanisms.instance import Instance, relocate, sites_of
from mechanisms.points import Point, Position, each_facility, varying_axes
from objectives.standard import Standard
from searches.crowds.walker import HAIR, Walker
from searches.vertices.pieces import Vector
from searches.vertices.threads import one_thread

_MOST_SITES, _MOST_FREEDOMS = 16, 64
_REACH = 0.5  # of a crowd, in spreads, and of a site within it, in the crowd's widths
_MARGIN = HAIR
_MOST_SPARE = 1e-3
_SHARES = 1, 1 - 1e-4, 0.999, 0.99, 0.9


def best_between_bisectors(at: Walker) -> Instance | None:
    from scipy.optimize import NonlinearConstraint, minimize

    objective = at.scorer.objective
    euclidean = at.setting.geometry.remoteness_power == 2
    if not (euclidean and isinstance(objective, Standard) and len(at.candidates) > 1):
        return None
    chosen = [*(z for z, _ in at.lottery), at.best_location]
    if at.value < 1.001 or len(at.sites) > _MOST_SITES or not at.stand_on_sites(chosen):
        return None
    layout = _Freedoms(at)
    if layout.freedoms > _MOST_FREEDOMS:
        return None

    def loss(steps: Vector) -> float:
        moved = layout.moved(steps).__getitem__
        instance = relocate(at.instance, moved)
        *costs, lowest = (objective.cost(instance, each_facility(moved, z)) for z in chosen)
        cost = sum([own * chance for own, (_, chance) in zip(costs, at.lottery)])
        return float(-cost / max(lowest, 1e-12 * at.spread) / at.value)

    # SLSQP seldom ends inside its constraints, so it aims further in, and each iterate is a
    # proposal. A later solve starts with less room, and so aims nearer to the bisectors.
    iterates = [np.zeros(layout.freedoms)]
    spare = np.clip(layout.room(iterates[0]) / 8, 0, _MOST_SPARE)
    with one_thread():
        minimize(
            loss,
            iterates[0],
            method="SLSQP",
            bounds=[(-_REACH, _REACH)] * layout.freedoms,
            constraints=NonlinearConstraint(layout.room, spare, np.inf),
            callback=lambda steps: iterates.append(steps.copy()),
            options={"maxiter": 25, "ftol": 1e-8},
        )
    best = min(map(layout.drawn_back, iterates), key=loss)
    return relocate(at.instance, layout.moved(best).__getitem__) if loss(best) < -1 - 1e-6 else None


class _Freedoms:
    """Each crowd moves as a whole, and each further site of it on the crowd's own scale."""

    def __init__(self, at: Walker) -> None:
        self._sites, self._here = at.sites, np.array(at.sites)
        number = {x: i for i, x in enumerate(at.sites)}
        self._levers = np.zeros((len(number), len(number)))
        for crowd in at.crowds:
            members = [number[x] for x in crowd]
            self._levers[members, members] = np.ptp(self._here[members], axis=0).max()
            self._levers[members, members[0]] = at.spread
        self._axes = varying_axes(at.sites) if self._here.shape[1] > 2 else [0, 1]
        self.freedoms = len(at.sites) * len(self._axes)
        distance, sites = at.setting.geometry.distance, at.candidates
        agents = sites_of(at.instance.without_marks)
        triples = [
            (x, a, b)
            for x in agents
            for a, b in pairwise(sorted(sites, key=lambda c: distance(x, c)))
        ]
        self._ranked = np.array([[number[site] for site in triple] for triple in triples]).T
        self._scales = np.array([2 * distance(a, b) * distance(x, b) for x, a, b in triples])
        # Rules break ties by the order of the candidates, and some go through the agents in order.
        pairs = [*pairwise(sites), *pairwise(agents if at.rng.random() < 0.5 else ())]
        self._listed = np.array([[number[site] for site in pair] for pair in pairs]).T
        self._gaps = np.array([distance(a, b) for a, b in pairs])

    def _points(self, steps: Vector) -> Vector:
        points = self._here.copy()
        points[:, self._axes] += self._levers @ steps.reshape(len(points), -1)
        return points

    def moved(self, steps: Vector) -> dict[Position, Position]:
        return dict(zip(self._sites, map(Point, self._points(steps).tolist())))

    def room(self, steps: Vector) -> Vector:
        """How far each ranking, and the order of the first coordinates, is from changing."""
        points = self._points(steps)
        x, nearer, further = points[self._ranked]
        sides = ((further - nearer) * (further + nearer - 2 * x)).sum(axis=1) / self._scales
        order = np.diff(points[self._listed, self._axes[0]], axis=0)[0] / self._gaps
        return np.asarray(np.concatenate([sides, order]) - _MARGIN)

    def drawn_back(self, steps: Vector) -> Vector:
        """The most of `steps` that keeps the rankings."""
        tried = (steps * share for share in _SHARES)
        return next((part for part in tried if self.room(part).min() > -_MARGIN), steps * 0)
