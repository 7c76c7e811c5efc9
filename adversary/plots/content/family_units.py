"""Rescales a result that has a family in ε, so that its figure can be labelled in terms of ε.

The reported instance is the family's member times `Family.scale`, and this divides that out.
Where the member itself may fare otherwise, the figure names its unit.
"""

from dataclasses import replace
from fractions import Fraction

from adversary.results.facts import Facts
from adversary.words.text import brief
from mechanisms.instance import relocate
from mechanisms.parts.agent_costs import OwnCost
from mechanisms.points import NumberedPoint, Position, each_facility
from objectives.lookup import built_in_objective
from searches.witness.family import Family


def unit_note(result: Facts) -> str:
    """Empty if the figure holds as it stands. Outside a metric, the search ran that size too."""
    family, lengths = result.family, _costs_are_lengths(result)
    if not family or family.scale == 1 or (lengths and not result.setting.geometry.opaque):
        return ""
    short = f"{float(family.scale):g}"
    unit = short if Fraction(short) == family.scale else brief(family.scale, 30)
    return f"lengths{' and costs' if lengths else ', but not costs,'} are in units of {unit}"


def _costs_are_lengths(result: Facts) -> bool:
    own = isinstance(result.setting.agent_cost, OwnCost)
    return not own and bool(built_in_objective(result.objective))


def in_family_units(result: Facts) -> Facts:
    """Costs shrink with the positions, but not the user's own, which may grow in any way."""
    family, outcome = result.family, result.outcome
    if not family or family.scale == 1:
        return result
    unit = 1 / family.scale
    per_cost = unit if _costs_are_lengths(result) else Fraction(1)

    def small(x: Position) -> Position:
        if isinstance(x, NumberedPoint):
            return NumberedPoint([x[0], *(distance * unit for distance in x[1:])])
        return x * unit

    shrunk = replace(
        outcome,
        instance=relocate(outcome.instance, small),
        lottery=tuple((each_facility(small, z), chance) for z, chance in outcome.lottery),
        optimum=each_facility(small, outcome.optimum),
        cost=outcome.cost * per_cost,
        optimal_cost=outcome.optimal_cost * per_cost,
    )
    chosen, terms = result.kind_representatives, {small(x): t for x, t in family.terms.items()}
    if surface := result.own_surface:
        surface = replace(
            surface,
            xs=[x * unit for x in surface.xs],
            ys=[y * unit for y in surface.ys],
            costs=[[cost * per_cost for cost in row] for row in surface.costs],
        )
    return replace(
        result,
        outcome=shrunk,
        own_curve=[(each_facility(small, z), cost * per_cost) for z, cost in result.own_curve],
        own_surface=surface,
        kind_representatives=tuple(each_facility(small, y) for y in chosen) if chosen else None,
        family=Family(terms, family.epsilon, Fraction(1)),
    )
