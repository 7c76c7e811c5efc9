"""A built-in objective over an agent cost other than the distance to the nearest facility.

It adds the agents' costs up as `Standard` does, but it is not one. So whatever rests on distances
passes it by, and its optimum is found as that of the user's own objective is.
"""

from dataclasses import dataclass

from mechanisms.instance import Instance
from mechanisms.points import Location, Number
from mechanisms.setting import Setting
from objectives.local_search import best_on_sites, compares_all_choices
from objectives.minimising import numerical_optimum
from objectives.standard import Standard


@dataclass(frozen=True)
class Aggregated:
    """Only the costs of `totals` are used, and never its optimum."""

    totals: Standard
    quick_sites = 60

    @property
    def name(self) -> str:
        return self.totals.name

    @property
    def setting(self) -> Setting:
        return self.totals.setting

    @property
    def rational(self) -> bool:
        return self.totals.rational

    @property
    def numerical(self) -> bool:
        """Floats choose among irrational costs, so such an optimum may be wrong in a near tie."""
        return not (self.rational and compares_all_choices(self.setting))

    @property
    def exact_optimum(self) -> bool:
        return not self.numerical

    def cost(self, instance: Instance, z: Location) -> Number:
        return self.totals.cost(instance, z)

    def cost_between(self, instance: Instance, z: Location) -> tuple[Number, Number]:
        return self.totals.cost_between(instance, z)

    def optimum(self, instance: Instance) -> tuple[Location, Number]:
        find = best_on_sites if self.setting.answers.most_sites else numerical_optimum
        return find(self, instance)
