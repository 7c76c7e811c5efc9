"""Puts one instance to the user's function, with the keywords that the function asks for.

These methods run the user's code, and so belong inside `guarded`. They are on the path of every
call of a search, so whatever does not depend on the instance is worked out once, beforehand.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from mechanisms.calling.answers import Answer, AnswerShape, Lottery, mixture, pairs_of
from mechanisms.calling.chance.branches import (
    MOST_BRANCHES,
    Branch,
    branches,
    independent,
    too_many_branches,
)
from mechanisms.calling.chance.rng import BranchingRandom
from mechanisms.calling.distances import Distance, Ranker
from mechanisms.calling.exact import Exact, constants_read, exact, notes
from mechanisms.calling.keywords import fresh_copy, types_for, wants
from mechanisms.calling.labels import Labels
from mechanisms.calling.parameters import FloatParameter, exact_parameter
from mechanisms.calling.representatives import for_step_2
from mechanisms.errors import BadAnswer, Unscorable
from mechanisms.guarding.watchdog import restart_timeout
from mechanisms.instance import (
    District,
    Instance,
    Kind,
    agents_of,
    by_position,
    is_exact,
    relocate,
    sizes_of,
)
from mechanisms.numbers import Narrow
from mechanisms.points import (
    Location,
    Number,
    as_tuple,
    coordinates,
    each,
    each_facility,
    facilities_of,
    users_form,
)
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep

_MOST_REMEMBERED = 20_000  # districts
_MOST_CLUSTERS = 8  # of a district that is remembered
_SEARCHED_WAYS = 2_000

Chances = list[tuple[Location, Number]]  # a district's possible representatives


class Asker:
    """Calls one function, which is a whole mechanism or one of two steps, and reads its answer."""

    def __init__(
        self,
        function: Callable[..., object],
        setting: Setting,
        shape: AnswerShape,
        step: bool = False,
    ):
        self._one_list = step or setting.flat
        self._function, self._setting, self._read = function, setting, shape.read_answer
        self._wanted, self._has_points = wants(function), shape.dimension > 1
        self._shape, self._distance = shape, Distance(setting.geometry)
        self._ranker = Ranker(setting.geometry)

    def ask(self, instance: Instance) -> Answer:
        """The answer of a whole mechanism."""
        if self._shape.assigned:
            self._read = self._shape._replace(sizes=sizes_of(instance)).read_answer
        given = relocate(instance, as_tuple) if self._has_points else instance
        return self.ask_with(self._setting.agents(given), instance)

    def ask_with(self, agents: list[Any], instance: Instance) -> Answer:
        """The answer for this first argument. For a function that draws, it is the lottery."""
        if not (self._wanted or self._shape.labelled):
            return self._read(self._function(agents))
        if "rng" not in self._wanted:
            return self._with_keywords(agents, instance)
        return self._over_branches(agents, instance)

    def _over_branches(self, agents: list[Any], instance: Instance) -> Lottery:
        def run(branch: Branch) -> Answer:
            return self._with_keywords(fresh_copy(agents), instance, rng=BranchingRandom(branch))

        return mixture(branches(run, is_exact(instance)))

    def _with_keywords(self, agents: list[Any], instance: Instance, **rng: object) -> Answer:
        restart_timeout()
        told = {key: self._value_of(key, agents, instance) for key in self._wanted if key != "rng"}
        if not self._shape.labelled:
            return self._read(self._function(agents, **told, **rng))
        labels = Labels(instance)
        if "candidates" in told:
            told["candidates"] = labels.of(told["candidates"])
        answer = self._read(self._function(labels.of(agents), **told, **rng))
        if not all(labels.has(x) for z, _ in pairs_of(answer) for x in facilities_of(z)):
            raise BadAnswer(
                "a label that it kept from an earlier call; remember a candidate's number instead, "
                "and return candidates[i]"
            )
        return answer

    def _value_of(self, keyword: str, agents: list[Any], instance: Instance) -> object:
        if keyword == "rankings":
            return self._ranker.rankings(agents, instance.candidates)
        if keyword == "distance":
            return self._distance
        if keyword == "facilities":
            return self._setting.count
        if keyword == "types":
            convert = exact_parameter if is_exact(instance) else FloatParameter
            types = types_for(self._setting, instance, convert)
            return types[0] if self._one_list else types
        predicted = self._setting.predicted(instance.prediction)
        marks = instance.candidates if keyword == "candidates" else predicted
        sites = list(map(as_tuple, marks) if self._has_points else marks)
        return sites if keyword == "candidates" else tuple(sites) if len(sites) > 1 else sites[0]


class _DrawingKind(NamedTuple):
    """A kind of district whose representative is drawn at random."""

    chances: Chances
    copies: int


class TwoStepAsker:
    """Calls step 1 once for each kind of district, and step 2 on their representatives.

    A search's move changes few districts, so representatives are remembered from call to call.
    """

    def __init__(self, steps: TwoStep, setting: Setting) -> None:
        shape = AnswerShape.of(setting)
        self._within = Asker(steps.within, setting, AnswerShape.of_step_1(setting), step=True)
        self._across = Asker(steps.across, setting, shape)
        self._has_points, self._typed = shape.dimension > 1, bool(setting.types)
        self._per_facility, self._labelled = setting.per_facility, shape.labelled
        self.remembered: dict[object, Location | Chances] = {}
        self.narrowest = 0.0  # the precision of any narrow float that step 1 has returned

    def ask(self, instance: Instance) -> Answer:
        exactly = is_exact(instance)
        # Exact instances always ask afresh; Fractions would also hash like their floats.
        known = {} if exactly else self.remembered
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        marks = instance.candidates or instance.prediction
        chosen: list[tuple[Location, int]] = []
        drawing: list[_DrawingKind] = []
        for kind in instance.kinds:
            district = kind.clusters
            key = (district, instance.candidates, instance.prediction) if marks else district
            y = known.get(key)
            if y is None:
                y = self._step_1(district, instance, exactly)
                if len(district) <= _MOST_CLUSTERS:
                    known[key] = y
            if isinstance(y, list):
                drawing.append(_DrawingKind(y, kind.copies))
            else:
                chosen.append((y, kind.copies))
        if drawing:
            return mixture(self._over_draws(chosen, drawing, instance))
        return self._step_2(chosen, instance)

    def representatives(self, instance: Instance) -> list[Location | Chances]:
        """One for each kind of district."""
        exactly = is_exact(instance)
        return [self._step_1(kind.clusters, instance, exactly) for kind in instance.kinds]

    def _step_1(self, district: District, instance: Instance, exactly: bool) -> Location | Chances:
        district = tuple(sorted(district, key=by_position))
        clusters = _with_tuples(district) if self._has_points else district
        alone = instance.with_kinds([Kind(1, district)]) if self._typed else instance
        answer = self._within.ask_with(agents_of(clusters), alone)
        if type(answer) is float and not exactly:
            return answer
        return self._representative(answer, exactly)

    def _representative(self, answer: Answer, exactly: bool) -> Location | Chances:
        """Step 1's answer, in the numbers that step 2 is to get."""
        chances = list(mixture([(answer, 1)]))
        for number in (a for y in facilities_of(chances[0][0]) for a in coordinates(y)):
            if isinstance(number, Narrow):
                self.narrowest = max(self.narrowest, number.precision)
        if exactly:
            chances = chances if notes.rounding else constants_read(chances)
            convert = partial(each, _exact_unless_float)
            chances = [(each_facility(convert, y), chance) for y, chance in chances]
        return chances[0][0] if len(chances) == 1 else chances

    def _step_2(self, chosen: Iterable[tuple[Location, int]], instance: Instance) -> Answer:
        """`chosen` has each representative with the number of districts that it stands for."""
        if self._per_facility:
            return self._across.ask_with(for_step_2(list(chosen), self._labelled), instance)
        agents: list[object] = []
        for y, copies in sorted(chosen):
            agents += [users_form(y) if self._has_points else y] * copies
        return self._across.ask_with(agents, instance)

    def _over_draws(
        self, chosen: list[tuple[Location, int]], drawing: list[_DrawingKind], instance: Instance
    ) -> Iterator[tuple[Answer, Number]]:
        """Step 2's answer for each way in which the districts' draws fall, with its probability.

        Districts draw independently. Among the copies of one kind, only the counts matter.
        """
        ways = math.prod([math.comb(k.copies + len(k.chances) - 1, k.copies) for k in drawing])
        if ways > _SEARCHED_WAYS and not is_exact(instance):
            problem = f"has over {_SEARCHED_WAYS:,} ways for the districts' draws to fall here"
            raise Unscorable(f"{problem}, which is more than a search tries", "ways")
        if ways > MOST_BRANCHES:
            raise too_many_branches()
        asked: dict[object, Answer] = {}
        for way in product(*(independent(kind.chances, kind.copies) for kind in drawing)):
            counts: dict[Location, int] = {}
            drawn = [(y, count) for pairs, _ in way for y, count in pairs if count]
            for y, count in chosen + drawn:
                counts[y] = counts.get(y, 0) + count
            if (key := frozenset(counts.items())) not in asked:
                restart_timeout()
                asked[key] = self._step_2(counts.items(), instance)
            yield asked[key], math.prod([chance for _, chance in way])


def _with_tuples(district: District) -> District:
    return tuple([cluster.at(as_tuple(cluster.position)) for cluster in district])


def _exact_unless_float(number: Number) -> Number:
    return number if isinstance(number, float | Exact) else exact(number)
