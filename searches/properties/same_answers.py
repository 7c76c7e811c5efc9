"""Whether two answers are the same, and whether the model itself has a symmetry.

A mechanism is not faulted for what the model leaves open, such as the numbering of facilities that
no agent tells apart, or for not following a motion that changes the costs or what is feasible.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from random import Random

from mechanisms.calling.answers import mixture
from mechanisms.calling.decision import Decision
from mechanisms.calling.model_functions import agent_costs, are_feasible
from mechanisms.errors import ignoring_failure
from mechanisms.geometries.geometry import Motion
from mechanisms.instance import Cluster, Instance, relocate
from mechanisms.numbers import to_float
from mechanisms.parts.agent_costs import NEAREST
from mechanisms.points import (
    Location,
    Number,
    absolute,
    each_facility,
    facilities_of,
    location_of,
    with_facilities,
)
from objectives.local_search import moved
from searches.properties.examiner import Examiner, ListedInstance
from searches.properties.expected_costs import cost_between, cost_rounding
from searches.starts import pick

Answered = tuple[ListedInstance, Decision]

_SAMPLES = 40  # instances on which a motion of the model is tested


def moved_decision(decision: Decision, move: Motion) -> Decision:
    arranged = decision.setting.arranged
    lottery = sorted((arranged(each_facility(move, z)), p) for z, p in decision.lottery)
    return replace(decision, lottery=tuple(lottery))


def same_answer(examiner: Examiner, first: Answered, second: Answered, error: Fraction) -> bool:
    """Whether facilities stand at the same places, within `error`, and agents fare the same.

    The two instances have the same agents, perhaps in another order.
    """
    if not _same_places(first[1], second[1], error):
        return False
    if not examiner.setting.answers.keeps_order or first == second:
        return True
    return examiner.attempt(lambda: _same_costs(examiner, first, second, error)) is not False


def _same_places(first: Decision, second: Decision, error: Fraction) -> bool:
    if not (error or first.setting.geometry.opaque):  # a metric's points may be at distance 0
        return _unnumbered(first) == _unnumbered(second)
    # Two lotteries are the same if everyone's expected distance from them is.
    places = {z for location, _ in first.lottery + second.lottery for z in facilities_of(location)}
    return all(absolute(first.distance_from(z) - second.distance_from(z)) <= error for z in places)


def _unnumbered(decision: Decision) -> dict[Location, Number]:
    """The chance of each set of positions."""
    pairs = tuple((location_of(facilities_of(z)), chance) for z, chance in decision.lottery)
    return dict(mixture([(pairs, 1)]))


def _same_costs(examiner: Examiner, first: Answered, second: Answered, error: Fraction) -> bool:
    """Under capacities, agents whom the mechanism cannot tell apart may exchange facilities."""
    typed = examiner.runner.takes("types") or not examiner.setting.answers.capacities
    totals: dict[Cluster, list[Fraction]] = defaultdict(lambda: [Fraction(0)] * 2)
    for (listed, decision), sign in ((first, 1), (second, -1)):
        if not typed:
            label = examiner.setting.types.labels[0]
            listed = listed._replace(types=tuple((label,) * len(row) for row in listed.types))
        for who in listed.indices:
            low, high = cost_between(decision, listed, who)
            total = totals[listed.agent(who)]
            total[0] += sign * low
            total[1] += high - low + cost_rounding(decision, listed, who, error)
    return all(abs(difference) <= room for difference, room in totals.values())


def model_follows(
    examiner: Examiner, moves: Sequence[Motion], witness: Answered | None = None
) -> bool:
    """Whether, on samples, each motion keeps what is feasible, and all costs up to one factor.

    A forbidden zone or a fee may lie where no sample falls, so a `witness` is tested too.
    """
    setting = examiner.setting
    if setting.agent_cost == NEAREST and not setting.answers.feasible:
        return True
    cases = [*_samples(examiner), *(_around(*witness) if witness else ())]
    with ignoring_failure():  # a function that fails once everything has moved does not follow
        return all(_in_proportion(list(_moved_costs(examiner, cases, move))) for move in moves)
    return False


def _samples(examiner: Examiner) -> Iterator[tuple[Instance, Location]]:
    answers, rng = examiner.setting.answers, Random(0)
    shapes = list(islice(answers.on_places([Fraction(0)]), _SAMPLES))
    for _ in range(_SAMPLES):
        listed = examiner.random_instance(rng, [4])
        sites, shape = answers.sites(listed.instance) or listed.agents, pick(rng, shapes)
        places = [pick(rng, sites) for _ in facilities_of(shape)]
        yield listed.instance, with_facilities(shape, places)


def _around(listed: ListedInstance, decision: Decision) -> Iterator[tuple[Instance, Location]]:
    """The winner, and the same with one facility moved to a site of the instance."""
    instance = listed.instance
    sites = decision.setting.answers.sites(instance) or sorted(set(listed.agents))
    for z, _ in decision.lottery[:_SAMPLES]:
        yield instance, z
        for i, site in product(range(len(facilities_of(z))), sites[:_SAMPLES]):
            yield instance, moved(z, i, site)


def _moved_costs(
    examiner: Examiner, cases: Sequence[tuple[Instance, Location]], move: Motion
) -> Iterator[tuple[float, float]]:
    """Costs before and after the motion. An answer that is not feasible costs infinitely much."""
    setting = examiner.setting
    for given, z in cases:
        instances = given, relocate(given, move)
        if not examiner.region.holds(instances[1]):
            continue
        rows = []
        for instance, answer in zip(instances, (z, each_facility(move, z))):
            used = facilities_of(answer)[0] if setting.answers.capacities else answer
            (feasible,) = are_feasible(setting, instance, [answer])
            rows.append(agent_costs(setting, instance, [used])[0] if feasible else [math.inf])
        yield from zip(map(to_float, rows[0]), map(to_float, rows[1]))


def _in_proportion(pairs: list[tuple[float, float]]) -> bool:
    finite = [pair for pair in pairs if math.inf not in pair]
    if any(before != after for before, after in pairs if math.inf in (before, after)):
        return False
    # The median ratio is not upset by tiny costs, which floats may have rounded.
    ratios = sorted(after / before for before, after in finite if before)
    factor = ratios[len(ratios) // 2] if ratios else 1
    return factor > 0 and all(
        math.isclose(a, b / factor, rel_tol=1e-5, abs_tol=1e-9) for a, b in finite
    )
