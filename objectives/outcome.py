"""Running a mechanism on one instance in Fractions: the only source of a reported figure."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.answers import Lottery, Single
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, Number, relocate, sites_of, size_of
from mechanisms.numbers import simplest_near
from mechanisms.runner import Runner, two_answers
from objectives.objective import Objective

Ratio = Fraction | float  # a float only for math.inf

FLOAT_TOLERANCE = Fraction(1, 10**9)
_SINGLE_TOLERANCE = Fraction(1, 10**4)


@dataclass(frozen=True)
class Decision:
    """A mechanism's answer in Fractions. A single location is a lottery with one outcome.

    `tolerance` is 0 if the answer was exact. Otherwise floats were involved, each was read as the
    simplest fraction within its rounding, and smaller differences than this prove nothing.
    """

    lottery: Lottery
    tolerance: Fraction

    @property
    def mean(self) -> Fraction:
        return sum((x * chance for x, chance in self.lottery), Fraction(0))

    def distance_from(self, x: Fraction) -> Fraction:
        return sum((abs(x - z) * chance for z, chance in self.lottery), Fraction(0))


@dataclass(frozen=True)
class Outcome:
    instance: Instance
    lottery: Lottery
    optimum: Fraction
    cost: Fraction
    optimal_cost: Fraction
    tolerance: Fraction

    @property
    def distortion(self) -> Ratio:
        if self.optimal_cost:
            return self.cost / self.optimal_cost
        return math.inf if self.cost else Fraction(1)

    @property
    def assured(self) -> Ratio:
        """The distortion less all that rounding could account for."""
        return self.distortion * (1 - self.tolerance) if self.optimal_cost else self.distortion


def magnitude(instance: Instance) -> Number:
    return max([abs(x) for _, district in instance for x, _ in district])


def recover(x: Number, scale: Number, sites: Sequence[Fraction] = ()) -> Fraction:
    """The fraction that a float, computed from numbers as large as `scale`, stands for.

    That is the nearest of the sorted `sites` if it is within rounding, or else the simplest.
    """
    if not isinstance(x, float):
        return Fraction(x)
    error = (3e-7 if isinstance(x, Single) else 1e-13) * max(abs(x), float(scale))
    i, exact = bisect_left(sites, x), Fraction(x)
    near = [site for site in sites[max(0, i - 1) : i + 1] if abs(site - exact) <= error]
    return min(near, key=lambda site: abs(site - exact)) if near else simplest_near(x, error)


def decide(runner: Runner, instance: Instance) -> Decision:
    """Run the mechanism on an instance in Fractions, or on floats if it refuses those."""
    tolerance = Fraction(0)
    try:
        answer = runner(instance)
    except MechanismError as error:
        if error.hung:
            raise
        try:
            answer, tolerance = runner(relocate(instance, float)), FLOAT_TOLERANCE
        except MechanismError as failure:
            raise MechanismError(failure.cause, instance, failure.trace, failure.hung) from None
    pairs = answer if isinstance(answer, tuple) else ((answer, Fraction(1)),)
    types = {type(number) for pair in pairs for number in pair}
    scale, sites = 0, []
    if tolerance or types != {Fraction}:
        agents = sum([copies * size_of(district) for copies, district in instance])
        sites = sites_of(instance)
        scale = (magnitude(instance) or 1) * max(1, agents // 400)  # a long sum rounds more
        tolerance = _SINGLE_TOLERANCE if Single in types else FLOAT_TOLERANCE
        if len(sites) > 1:  # agents close together and far from 0 magnify the rounding
            tolerance *= max(1, scale / (sites[-1] - sites[0]) / 100)
    chances: dict[Fraction, Fraction] = {}
    for x, chance in pairs:
        if chance:
            location = recover(x, scale, sites)
            chances[location] = chances.get(location, 0) + recover(chance, 0)
    total = sum(chances.values())
    return Decision(tuple(sorted((x, chance / total) for x, chance in chances.items())), tolerance)


def decide_repeatedly(runner: Runner, instance: Instance, times: int) -> Decision:
    """Like `decide`, but fails if the mechanism does not give the same answer every time."""
    first = decide(runner, instance)
    for _ in range(times - 1):
        again = decide(runner, instance)
        if again.lottery != first.lottery:
            raise two_answers(instance, first.mean, again.mean)
    return first


def judge(objective: Objective, instance: Instance, decision: Decision) -> Outcome:
    """The costs of a decision and of the optimum."""
    optimum, lowest = objective.optimum(instance)
    costs = [objective.cost(instance, x) for x, _ in decision.lottery]
    tolerance = decision.tolerance
    if any(isinstance(cost, float) for cost in (lowest, *costs)):
        tolerance = max(tolerance, FLOAT_TOLERANCE)
    lowest, *costs = (recover(cost, 0) for cost in (lowest, *costs))
    cheapest = min(costs)
    if cheapest <= lowest:
        winner = decision.lottery[costs.index(cheapest)][0]
        if cheapest < lowest * (1 - tolerance) and not objective.numerical:
            cause = f"the optimum function returned {optimum}, but {winner} costs less"
            raise MechanismError(cause, instance)
        optimum, lowest = winner, cheapest
    expected = sum(cost * chance for cost, (_, chance) in zip(costs, decision.lottery))
    return Outcome(instance, decision.lottery, optimum, Fraction(expected), lowest, tolerance)


def evaluate_exactly(runner: Runner, objective: Objective, instance: Instance) -> Outcome:
    return judge(objective, instance, decide(runner, instance))
