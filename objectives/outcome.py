"""What a decision costs, in Fractions: the only source of a reported figure."""

import math
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision, recover, tolerance_for
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, magnitude, marks_of, sizes_of, unmarked
from mechanisms.intervals import rounded
from mechanisms.numbers import precision_of
from mechanisms.points import Location, each_facility
from objectives.objective import Objective

Ratio = Fraction | float  # a float only for math.inf

# A prediction is measured from the optimum. Where that is only close, so is the prediction.
LOOSE_PREDICTION = Fraction(1, 10**5)
COST_DIGITS = 15  # of an irrational cost's bound
_DECIMALS = 10**11


@dataclass(frozen=True)
class Outcome:
    """If the costs are `enclosed`, `cost` is a bound from below and `optimal_cost` from above."""

    instance: Instance  # the agents alone
    lottery: Lottery
    optimum: Location
    cost: Fraction
    optimal_cost: Fraction
    tolerance: Fraction
    doubted: bool = False  # rounding or a stand-in may have decided the mechanism's answer
    marks: Instance = ()  # the candidates and the prediction
    enclosed: bool = False
    loose: bool = False  # the prediction was measured from an optimum that is only close

    @property
    def whole(self) -> Instance:
        return self.instance + self.marks

    @property
    def distortion(self) -> Ratio:
        if not self.optimal_cost:
            return math.inf if self.cost else Fraction(1)
        ratio = self.cost / self.optimal_cost
        if self.enclosed and ratio.denominator > 10**6:
            return max(Fraction(math.floor(ratio * _DECIMALS), _DECIMALS), Fraction(1))
        return ratio

    @property
    def assured(self) -> Ratio:
        """The distortion less all that rounding could account for."""
        if self.doubted:
            return Fraction(1)
        share = max(self.tolerance, LOOSE_PREDICTION * self.loose)
        return self.distortion * (1 - share) if self.optimal_cost else self.distortion


def judge(objective: Objective, instance: Instance, decision: Decision) -> Outcome:
    """The costs of a decision and of the optimum."""
    setting, tolerance = objective.setting, decision.tolerance
    optimum, lowest = objective.optimum(instance)
    if not objective.rational:
        lowest = objective.cost_between(instance, optimum)[1]
    bounds = [objective.cost_between(instance, z) for z, _ in decision.lottery]
    costs = [low for low, _ in bounds]
    if floats := [precision_of(cost) for cost in (lowest, *costs) if isinstance(cost, float)]:
        noise = max(floats) * _far_cost(objective, instance, optimum)
        if max(costs) <= noise:
            costs = [lowest] * len(costs)
        elif lowest:
            tolerance = max(tolerance, min(Fraction(1), Fraction(noise / lowest)))
        tolerance = max(tolerance, tolerance_for(max(floats)))
    lowest, *costs = (recover(cost, 0) for cost in (lowest, *costs))
    above = costs if objective.rational else [high for _, high in bounds]
    if (cheapest := min(above)) <= lowest:
        winner = decision.lottery[above.index(cheapest)][0]
        if cheapest < lowest * (1 - tolerance) and objective.rational and not objective.numerical:
            cause = (
                f"the optimum function returned {shown(optimum)}, but {shown(winner)} costs less"
            )
            raise MechanismError(cause, instance)
        optimum, lowest = winner, cheapest
    expected = Fraction(sum(cost * chance for cost, (_, chance) in zip(costs, decision.lottery)))
    if decision.error and expected and not setting.simple:
        # The costs can be far below the spread, as when each cluster has its own facility.
        agents = sum(sizes_of(instance))
        tolerance = max(tolerance, min(Fraction(1), Fraction(agents * decision.error) / expected))
    if not objective.rational:
        expected, lowest = rounded(expected, COST_DIGITS), rounded(lowest, COST_DIGITS, up=True)
    return Outcome(
        unmarked(instance),
        decision.lottery,
        optimum,
        expected,
        lowest,
        tolerance,
        decision.doubted,
        marks_of(instance),
        not objective.rational,
        setting.limits_error and not (objective.exact_optimum or setting.has_candidates),
    )


def _far_cost(objective: Objective, instance: Instance, optimum: Location) -> float:
    """The size of the terms that a cost in floats may be the small difference of."""
    wrap, reach = objective.setting.geometry.wrap, magnitude(instance)
    return float(objective.cost(instance, each_facility(lambda z: wrap(z + reach), optimum)))
