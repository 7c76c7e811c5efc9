"""Puts one instance to the user's function, with all that the setting tells it."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any

from mechanisms.calling.answers import Answer, Lottery, pairs_of, read_answer
from mechanisms.calling.chance.branches import (
    MOST_BRANCHES,
    Branch,
    branches,
    independent,
    too_many_branches,
)
from mechanisms.calling.chance.rng import BranchingRandom
from mechanisms.calling.exact import Exact, constants_read, exact, notes
from mechanisms.calling.keywords import fresh_copy, wants
from mechanisms.errors import Unscorable
from mechanisms.guarding.watchdog import renew
from mechanisms.instance import (
    Cluster,
    District,
    Instance,
    agents_of,
    district_of,
    is_exact,
    relocate,
)
from mechanisms.numbers import Narrow
from mechanisms.points import Location, Number, Position, coordinates, each
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep

_REMEMBERED = 20_000
_SEARCHED_WAYS = 2_000

Chances = list[tuple[Position, Number]]  # a district's possible representatives


class Asker:
    """Its methods run the user's code, and so belong inside `guarded`."""

    def __init__(self, function: Callable[..., Any], setting: Setting) -> None:
        self.function, self.setting = function, setting
        self.steps = function if isinstance(function, TwoStep) else None
        self.narrowest = 0.0  # the precision of any narrow float that step 1 has returned
        self.known: dict[object, Position | Chances] = {}  # representatives
        self._dimension = setting.geometry.dimension
        self.ask = self._in_two_steps if self.steps else self._whole

    def representatives(self, instance: Instance) -> list[Position | Chances]:
        return [self._represent(district, instance) for _, district in instance.kinds]

    def _whole(self, instance: Instance) -> Answer:
        given = instance if self._dimension == 1 else relocate(instance, tuple)
        agents = self.setting.agents
        return self._call(self.function, lambda: agents(given), instance, self.setting.count)

    def _in_two_steps(self, instance: Instance) -> Answer:
        assert self.steps
        # Exact instances always ask afresh; Fractions would also hash like their floats.
        known = {} if is_exact(instance) else self.known
        if len(known) > _REMEMBERED:
            known.clear()
        chosen: list[Cluster] = []  # the representatives, which are the agents of step 2
        drawn: list[tuple[Chances, int]] = []
        for copies, district in instance.kinds:
            key = (district, instance.candidates, instance.prediction)
            y = known.get(key)
            if y is None:
                y = self._represent(district, instance)
                if len(district) <= 8:
                    known[key] = y
            if isinstance(y, list):
                drawn.append((y, copies))
            else:
                chosen.append(Cluster(y, copies))
        if drawn:
            return _merged(self._over_draws(chosen, drawn, instance))
        return self._across(chosen, instance)

    def _across(self, chosen: Iterable[Cluster], instance: Instance) -> Answer:
        assert self.steps
        return self._call(self.steps.across, self._sorted(chosen), instance, self.setting.count)

    def _over_draws(
        self,
        chosen: list[Cluster],
        drawn: list[tuple[Chances, int]],
        instance: Instance,
    ) -> Iterator[tuple[Answer, Number]]:
        """Districts draw independently. Among copies of one, only the counts matter."""
        ways = math.prod([math.comb(c + len(y) - 1, c) for y, c in drawn])
        if ways > _SEARCHED_WAYS and not is_exact(instance):
            problem = f"has over {_SEARCHED_WAYS:,} ways for the districts' draws to fall here"
            raise Unscorable(f"{problem}, which is more than a search tries", "ways")
        if ways > MOST_BRANCHES:
            raise too_many_branches()
        asked: dict[object, Answer] = {}
        for way in product(*(independent(*kind) for kind in drawn)):
            counts: dict[Position, int] = {}
            fallen = district_of(pair for pairs, _ in way for pair in pairs if pair[1])
            for cluster in (*chosen, *fallen):
                counts[cluster.position] = counts.get(cluster.position, 0) + cluster.count
            if (key := frozenset(counts.items())) not in asked:
                renew()
                asked[key] = self._across(district_of(counts.items()), instance)
            yield asked[key], math.prod([chance for _, chance in way])

    def _represent(self, district: District, instance: Instance) -> Position | Chances:
        assert self.steps
        answer = self._call(self.steps.within, self._sorted(district), instance, 1)
        if type(answer) is float and not is_exact(instance):
            return answer
        pairs = _merged([(answer, 1)])
        for number in coordinates(pairs[0][0]):
            if isinstance(number, Narrow):
                self.narrowest = max(self.narrowest, number.precision)
        if is_exact(instance):
            pairs = pairs if notes.rounding else constants_read(pairs)
            pairs = tuple((each(_for_step_2, y), chance) for y, chance in pairs)
        return pairs[0][0] if len(pairs) == 1 else list(pairs)

    def _sorted(self, clusters: Iterable[Cluster]) -> Callable[[], list[Position]]:
        ordered = sorted(
            clusters if self._dimension == 1 else [c.at(tuple(c.position)) for c in clusters]
        )
        return lambda: agents_of(ordered)

    def _call(
        self,
        function: Callable[..., Any],
        points: Callable[[], Any],
        instance: Instance,
        count: int,
    ) -> Answer:
        """`points` makes the function's first argument afresh."""
        wanted, shape = wants(function), (self._dimension, count, self.setting.keeps_order)
        if not wanted:
            return read_answer(function(points()), *shape)

        def run(agents: list[Any], **rng: BranchingRandom) -> Answer:
            renew()
            told = {key: self._told(key, instance) for key in wanted if key != "rng"}
            return read_answer(function(agents, **told, **rng), *shape)

        if "rng" not in wanted:
            return run(points())
        agents = points()

        def run_on(branch: Branch) -> Answer:
            return run(fresh_copy(agents), rng=BranchingRandom(branch))

        return _merged(branches(run_on, is_exact(instance)))

    def _told(self, keyword: str, instance: Instance) -> Any:
        if keyword == "facilities":
            return self.setting.count
        sites = list(instance.candidates if keyword == "candidates" else instance.prediction)
        sites = sites if self._dimension == 1 else list(map(tuple, sites))
        return sites if keyword == "candidates" else tuple(sites) if len(sites) > 1 else sites[0]


def _merged(answers: Any) -> Lottery:
    chances: dict[Location, Number] = {}
    for answer, weight in answers:
        for location, chance in pairs_of(answer):
            if chance:
                chances[location] = chances.get(location, 0) + weight * chance
    return tuple(chances.items())


def _for_step_2(number: Number) -> Number:
    return number if isinstance(number, float | Exact) else exact(number)
