"""Quick distortions for the rival searches, which share no code with `adversary`.

A state is a list of points: the agents district by district, the candidates, and the prediction.
A point is a tuple of whole numbers, in units of 1 / SPAN, so that floats decide ties exactly.
"""

import math
from collections import Counter
from fractions import Fraction
from inspect import signature
from itertools import accumulate, combinations, pairwise
from operator import mul

from benchmarks.hard import known
from benchmarks.hard.common import along, around, chessboard, cut, median, taxicab

SPAN = 2**32


class Scorer:
    def __init__(self, case):
        setting, sizes = case.setting, known.sizes_of(case)
        self.case, self.space = case, setting.get("space", "line")
        self.dimension = 2 if self.space == "plane" else 1
        self.agents, self.borders = sum(sizes), list(accumulate(sizes))[:-1]
        self.candidates = setting.get("candidates", 0)
        self.facilities = setting.get("facilities", 1)
        self.predicted = "prediction" in setting
        self.points = self.agents + self.candidates + self.predicted
        in_plane = {1: taxicab, "inf": chessboard}.get(setting.get("norm"), math.dist)
        self.distance = {"line": along, "circle": around, "plane": in_plane}[self.space]
        self.names = list(signature(case.function).parameters)[1:]

    def __call__(self, state):
        districts, sites, prediction = self._read(state)
        cost = self._cost_function(districts)
        lowest, prediction = self._optimum(districts, sites, prediction, cost)
        given = {"candidates": sites, "prediction": prediction, "facilities": self.facilities}
        answer = self.case.function(
            districts if self.borders else districts[0], *map(given.get, self.names)
        )
        lottery = answer if isinstance(answer, list) else [(answer, 1)]
        paid = sum(float(p) * cost(z if self.facilities > 1 else (z,)) for z, p in lottery)
        return min(paid / lowest, 1e12) if lowest else 1e12 if paid else 1.0

    def witness(self, state):
        districts, sites, prediction = self._read(state)
        _, prediction = self._optimum(districts, sites, prediction, self._cost_function(districts))
        return known.witness([sorted(district) for district in districts], sites, prediction)

    def state(self, witness):
        """A stored witness, rounded to whole numbers."""
        sites = list(witness["candidates"] or [])
        points = [x for district in witness["districts"] for x in district]
        points += (sites * self.candidates)[: self.candidates]
        points += [witness["prediction"]] * self.predicted
        points = [tuple(map(Fraction, x if self.dimension > 1 else [x])) for x in points]
        largest = max(abs(c) for x in points for c in x)
        scale = SPAN if self.space == "circle" else max(1, SPAN // largest)
        return [tuple(round(c * scale) for c in x) for x in points]

    def _read(self, state):
        if self.space == "circle":
            state = [x % SPAN / SPAN for (x,) in state]
        elif self.space == "line":
            state = [x for (x,) in state]
        sites = sorted(set(state[self.agents : self.agents + self.candidates]))
        return cut(state[: self.agents], self.borders), sites, state[-1] if self.predicted else None

    def _cost_function(self, districts):
        outer, _, inner = self.case.objective.partition("-of-")
        if not inner:
            districts, inner = [[x for district in districts for x in district]], outer
        crowds, distance, seen = list(map(Counter, districts)), self.distance, {}

        def cost(sites):
            totals = []
            for z in sites:
                if z not in seen:
                    seen[z] = [[distance(x, z) for x in crowd] for crowd in crowds]
            for i, crowd in enumerate(crowds):
                gaps = map(min, *[seen[z][i] for z in sites]) if sites[1:] else seen[sites[0]][i]
                totals.append(max(gaps) if inner == "max" else sum(map(mul, gaps, crowd.values())))
            return max(totals) if outer == "max" else sum(totals)

        return cost

    def _optimum(self, districts, sites, prediction, cost):
        """The optimal cost, and the prediction drawn as near to an optimum as it must be."""
        if not sites:
            return self._anywhere(sorted(districts[0]), cost), None
        options = combinations(sites, min(self.facilities, len(sites)))
        lowest, (optimum, *_) = min((cost(option), option) for option in options)
        if self.predicted and (error := known.allowed_error(self.case)) < math.inf:
            prediction = min(max(prediction, optimum - error * lowest), optimum + error * lowest)
        return lowest, prediction

    def _anywhere(self, agents, cost):
        """For `sum` and `max` without districts, on the line or under the 1-norm."""
        summed = self.case.objective == "sum"
        if self.space == "plane":
            if summed:
                return cost([tuple(map(median, zip(*agents)))])
            diagonals = zip(*[(x + y, x - y) for x, y in agents])
            return max(max(axis) - min(axis) for axis in diagonals) / 2
        sums = [0, *accumulate(agents)]

        def group(a, b):
            half = (b - a) // 2
            if summed:
                return sums[b] - sums[b - half] - sums[a + half] + sums[a]
            return (agents[b - 1] - agents[a]) / 2

        gaps = [i for i in range(1, len(agents)) if agents[i - 1] < agents[i]]
        return min(
            (sum if summed else max)([group(a, b) for a, b in pairwise((0, *cuts, len(agents)))])
            for cuts in combinations(gaps, min(self.facilities - 1, len(gaps)))
        )
