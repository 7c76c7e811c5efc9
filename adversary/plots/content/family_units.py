"""Rescales a result that has a family in ε, so that its figure can be labelled in terms of ε.

The reported instance is the family's member times `Family.scale`, and this divides that out.
"""

from dataclasses import replace
from fractions import Fraction

from adversary.results.facts import Facts
from mechanisms.instance import relocate
from mechanisms.points import NumberedPoint, Position, each_facility
from searches.witness.family import Family


def in_family_units(result: Facts) -> Facts:
    """Costs shrink with the positions, since only a built-in objective has a scale other than 1."""
    family, outcome = result.family, result.outcome
    if not family or family.scale == 1:
        return result
    unit = 1 / family.scale

    def small(x: Position) -> Position:
        if isinstance(x, NumberedPoint):
            return NumberedPoint([x[0], *(distance * unit for distance in x[1:])])
        return x * unit

    shrunk = replace(
        outcome,
        instance=relocate(outcome.instance, small),
        lottery=tuple((each_facility(small, z), chance) for z, chance in outcome.lottery),
        optimum=each_facility(small, outcome.optimum),
        cost=outcome.cost * unit,
        optimal_cost=outcome.optimal_cost * unit,
    )
    chosen, terms = result.kind_representatives, {small(x): t for x, t in family.terms.items()}
    return replace(
        result,
        outcome=shrunk,
        kind_representatives=tuple(each_facility(small, y) for y in chosen) if chosen else None,
        family=Family(terms, family.epsilon, Fraction(1)),
    )
