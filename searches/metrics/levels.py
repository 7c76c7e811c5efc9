"""An objective as the linear programs of a metric need it: sums and maxima of distances."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from mechanisms.instance import Instance
from mechanisms.points import Number
from objectives.aggregated import Aggregated
from objectives.objective import Objective
from objectives.standard import Standard
from objectives.totals import groups_of
from searches.linear.forms import Form

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float32]"


def linear_totals(objective: Objective) -> Standard | None:
    """The objective's two levels, if its cost is the largest of some sums of distances."""
    totals = objective.totals if isinstance(objective, Aggregated) else objective
    if not isinstance(totals, Standard) or totals.power != 1:
        return None
    plain = totals.setting.agent_cost.keywords == {} and not totals.setting.answers.capacities
    return totals if plain and "min" not in (totals.across, totals.within) else None


class Group(NamedTuple):
    """Districts that are alike, or the agents of one type."""

    copies: int
    weights: Form  # of its clusters, by their numbers


class Levels(NamedTuple):
    """The cost on one instance, up to a factor, from what an agent of each cluster pays."""

    groups: list[Group]
    largest_within: bool
    largest_across: bool

    @classmethod
    def of(cls, totals: Standard, instance: Instance) -> "Levels":
        clusters, groups = instance.clusters, []
        for copies, members in groups_of(totals, instance):
            weights: Form = {i: 1 if totals.within == "max" else clusters[i].count for i in members}
            if totals.within == "avg":
                weights = {i: Fraction(n) / sum(weights.values()) for i, n in weights.items()}
            groups.append(Group(1 if totals.across == "max" else copies, weights))
        return cls(groups, totals.within == "max", totals.across == "max")

    def pieces(self) -> Iterator[Form]:
        """The weighted sums of which the cost is the largest."""
        own: list[list[Form]] = [
            [{i: copies} for i in weights]
            if self.largest_within
            else [{i: copies * weight for i, weight in weights.items()}]
            for copies, weights in self.groups
        ]
        if self.largest_across:
            yield from (form for forms in own for form in forms)
        else:
            yield from ({i: a for form in each for i, a in form.items()} for each in product(*own))

    def piece_at(self, paid: Sequence[Number]) -> Form:
        """The one of `pieces` that gives the cost when the clusters pay these amounts."""
        forms: list[Form] = [
            {max(weights, key=paid.__getitem__): copies}
            if self.largest_within
            else {i: copies * weight for i, weight in weights.items()}
            for copies, weights in self.groups
        ]
        if self.largest_across:
            return max(forms, key=lambda form: sum([a * paid[i] for i, a in form.items()]))
        return {i: a for form in forms for i, a in form.items()}

    def cost(self, paid: Sequence[Number]) -> Number:
        return sum([a * paid[i] for i, a in self.piece_at(paid).items()])

    def costs(self, paid: Sequence[Floats]) -> Floats:
        """Many at once: each cluster has a row of amounts."""
        totals = []
        for copies, weights in self.groups:
            rows = np.array([paid[i] for i in weights])
            if self.largest_within:
                totals.append(rows.max(axis=0) * np.float32(copies))
            else:
                totals.append(np.array([copies * a for a in weights.values()], np.float32) @ rows)
        if len(totals) == 1:
            return totals[0]  # type: ignore[no-any-return]
        return (np.max if self.largest_across else np.sum)(totals, axis=0)  # type: ignore[no-any-return]
