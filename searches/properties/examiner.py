"""What the tests of properties share: small exact instances, answers to them, and violations.

A property is about single agents, as when one of them lies, so its instances list the agents one
by one. The `Examiner` draws such instances at random and asks the mechanism about them.
"""

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from random import Random
from typing import NamedTuple, TypeVar

from mechanisms.calling.allowed import NO_ANSWER, check_has_answer
from mechanisms.calling.decision import Decision
from mechanisms.calling.rounding_test import THOROUGH, decide
from mechanisms.calling.runner import Runner
from mechanisms.errors import MechanismError
from mechanisms.instance import Cluster, Instance, compress, magnitude, named_marks, with_marks
from mechanisms.numbers import simplest_near
from mechanisms.points import Position, as_fraction, position_of
from searches.properties.metric_instances import random_points
from searches.region import Region
from searches.starts import pick

Districts = list[list[Position]]
AgentIndex = tuple[int, int]  # of a district, and of an agent in it
T = TypeVar("T")


class ListedInstance(NamedTuple):
    """Agents one by one, so that one of them can be named, with the candidates and prediction."""

    districts: Districts
    candidates: tuple[Position, ...] = ()
    prediction: tuple[Position, ...] = ()
    types: tuple[tuple[str, ...], ...] = ()  # a label for each agent, if the setting has types
    sorts_prediction: bool = True  # as the setting says

    @property
    def instance(self) -> Instance:
        return Instance(
            compress(self.districts, self.types).kinds, self.candidates, self.prediction
        )

    @property
    def agents(self) -> list[Position]:
        return [x for district in self.districts for x in district]

    @property
    def indices(self) -> list[AgentIndex]:
        return [(d, a) for d, district in enumerate(self.districts) for a in range(len(district))]

    def agent(self, who: AgentIndex) -> Cluster:
        d, a = who
        return Cluster(self.districts[d][a], 1, self.types[d][a] if self.types else "")

    def with_agent(
        self, who: AgentIndex, x: Position, label: str | None = None
    ) -> "ListedInstance":
        """With that agent at x. It keeps its type unless a `label` is given."""
        (d, a), districts, types = who, [list(district) for district in self.districts], self.types
        districts[d][a] = x
        if types and label is not None:
            types = (*types[:d], (*types[d][:a], label, *types[d][a + 1 :]), *types[d + 1 :])
        return self._replace(districts=districts, types=types)

    def in_order(self) -> "ListedInstance":
        """With the agents and the districts sorted. Each agent keeps its type."""
        if not self.types:
            return self._replace(districts=sorted(map(sorted, self.districts)))
        rows = sorted(map(sorted, map(zip, self.districts, self.types)))
        types = tuple(tuple(label for _, label in row) for row in rows)
        return self._replace(districts=[[x for x, _ in row] for row in rows], types=types)

    @property
    def marks(self) -> dict[str, tuple[Position, ...]]:
        return named_marks(Instance((), self.candidates, self.prediction))

    def with_marks(self, marks: Mapping[str, Iterable[Position]]) -> "ListedInstance":
        placed = with_marks(Instance((), self.candidates, self.prediction), marks)
        prediction = sorted(placed.prediction) if self.sorts_prediction else placed.prediction
        return self._replace(candidates=placed.candidates, prediction=tuple(prediction))

    def moved(self, move: Callable[[Position], Position]) -> "ListedInstance":
        agents = self._replace(districts=[list(map(move, district)) for district in self.districts])
        return agents.with_marks({what: map(move, sites) for what, sites in self.marks.items()})


@dataclass(frozen=True)
class Scene:
    """One instance of a violation, with the mechanism's decision. `moved` points out the liar."""

    caption: str
    case: ListedInstance
    decision: Decision
    moved: AgentIndex | None = None

    @property
    def districts(self) -> Districts:
        return self.case.districts


@dataclass(frozen=True)
class Violation:
    """The witness that a property fails. `scenes` show it, and `details` are its further facts."""

    explanation: str
    scenes: tuple[Scene, ...]
    details: dict[str, object]


class Examiner:
    """Asks a mechanism about instances in Fractions, within a domain."""

    def __init__(self, runner: Runner, domain: tuple[Fraction, Fraction] | None, skip_errors: bool):
        self.runner, self.domain, self._skip_errors = runner, domain, skip_errors
        self.setting, self.geometry = runner.setting, runner.setting.geometry
        self.region = Region((), domain, setting=self.setting)
        self.fixed = self.setting.fixed_marks
        self.beyond_distances = bool(self.setting.types) or not self.setting.by_distance
        self.errors = 0
        self._maps = THOROUGH  # how hard an answer is tested for rounding; 0 is not at all

    def ask(self, listed: ListedInstance) -> Decision | None:
        """The decision, unless it is doubted, a failure is skipped, or the instance is not valid.

        A valid instance lies in the domain, and has some feasible answer.
        """
        instance = listed.instance

        def decided() -> Decision:
            check_has_answer(self.setting, instance)  # in Fractions, whatever the mechanism takes
            return decide(self.runner, instance, self.domain, self._maps)

        decision = self.attempt(decided) if self.region.holds(instance) else None
        return None if decision and decision.doubted and self._maps else decision

    def attempt(self, run: Callable[[], T]) -> T | None:
        """Run the user's code. None if a failure is skipped, or if no answer is feasible."""
        try:
            return run()
        except MechanismError as error:
            if error.kind != NO_ANSWER and not self._skip_errors:
                raise
            self.errors += error.kind != NO_ANSWER
            return None

    @contextlib.contextmanager
    def trusting_floats(self) -> Iterator[None]:
        """Take float runs on trust, to find what is worth asking again."""
        maps, self._maps = self._maps, 0
        try:
            yield
        finally:
            self._maps = maps

    def confirmed(self, test: Callable[[], Violation | None]) -> Violation | None:
        """The violation that `test` finds, unless rounding can explain it.

        Testing for rounding takes many calls, so it is done only once a first run finds something.
        """
        with self.trusting_floats():
            found = test()
        return test() if found and any(s.decision.tolerance for s in found.scenes) else found

    def random_instance(self, rng: Random, sizes: Sequence[int]) -> ListedInstance:
        """Mostly small integers, on few sites or many; sometimes at any scale and place.

        The prediction is anywhere: a mechanism cannot tell a good one from a bad one.
        """
        setting, total = self.setting, sum(sizes)
        count = pick(rng, (*range(setting.count + 1, setting.count + 4), total, total))
        marks: dict[str, Sequence[Position]] = {}
        if self.geometry.opaque:
            marks["candidates"], spots = random_points(rng, setting.candidates or 0, count)
        else:
            spots = self._random_sites(rng, count + 3 * (not setting.simple) + setting.count - 1)
        sites = spots[:count]
        districts = [[pick(rng, sites) for _ in range(size)] for size in sizes]
        if setting.candidates and not marks:
            wanted = pick(rng, (setting.count + 1, setting.count + 2, setting.candidates))
            marks["candidates"] = rng.sample(spots, min(wanted, setting.candidates, len(spots)))
        if setting.prediction is not None:
            marks["prediction"] = [pick(rng, spots) for _ in range(setting.count)]
        districts = _in_districts(sites, sizes) if len(sites) == total else districts
        listed = ListedInstance(districts, sorts_prediction=setting.sorts_prediction)
        if setting.types:
            labels = self.random_labels(rng, pick(rng, (1, 2, 2, 3, 3, total, total)))
            types = tuple(tuple(pick(rng, labels) for _ in range(size)) for size in sizes)
            listed = listed._replace(types=types)
        return listed.with_marks({**marks, **self.fixed})

    def random_labels(self, rng: Random, count: int) -> list[str]:
        """Up to so many different types. Of a long list, the first and the last come more often."""
        labels = self.setting.types.labels
        ends = [label for label in (labels[0], labels[-1]) if rng.random() < 0.2]
        return list(dict.fromkeys(ends + rng.sample(labels, min(count, len(labels)))))[:count]

    def _random_sites(self, rng: Random, count: int) -> list[Position]:
        """Different points of a grid, as far as it has that many."""
        steps = pick(rng, (2, 4, 8, 12, 30, 100, 1000))
        low, high = Fraction(0), Fraction(steps)
        if self.domain or self.region.pinned or rng.random() < 0.3:
            a, b = self.region.random_frame(rng)
            low, high = (simplest_near(x, (b - a) / 1e9) for x in (a, b))
            if self.domain:
                low, high = max(low, self.domain[0]), min(high, self.domain[1])
        side, axes = steps + 1, range(self.geometry.dimension)
        if (total := side ** len(axes)) <= sys.maxsize:
            cells = rng.sample(range(total), min(count, total))
        else:  # too many for `sample`, and so many that none is drawn twice
            cells = [rng.randrange(total) for _ in range(count)]
        shares = (position_of(Fraction(c // side**i % side, steps) for i in axes) for c in cells)
        return [self.geometry.wrap(share * (high - low) + low) for share in shares]


def _in_districts(agents: Sequence[Position], sizes: Sequence[int]) -> Districts:
    rest = iter(agents)
    return [list(islice(rest, size)) for size in sizes]


def slack(listed: ListedInstance, *decisions: Decision) -> Fraction:
    """The distance that rounding may account for; 0 if the decisions were exact."""
    tolerance, span = max(d.tolerance for d in decisions), decisions[0].setting.geometry.span
    if not tolerance:
        return tolerance
    return tolerance * (span[1] - span[0] if span else as_fraction(magnitude(listed.instance)) or 1)
