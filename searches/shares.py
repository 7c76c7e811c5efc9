"""How a round's calls are shared among the lanes: by the setting, and by what has paid off.

The setting gives each lane a base weight, since different settings have different worst cases. A
lane that raises the best value then gets more of the next rounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.objective import Objective
from searches.districts.assembly import suits
from searches.poorer import poorer_settings
from searches.region import Region
from searches.search_state import SearchState
from searches.settling import SAME, agrees

Lane = tuple[str, Setting | None]  # a method, and the poorer setting that it searches, if any

PAYOFF = 3.0  # a lane that has just raised the best gets this much of its weight again
_CONFIRMING = 1 / 3  # the credit for a restart that only came up to the best
_POORER = 0.2


def _weights(region: Region, objective: Objective) -> dict[str, float]:
    """In the order in which the lanes run."""
    setting = region.setting
    if suits(region, objective):
        return {"climbs": 0.2, "district": 0.8, "crowds": 0.06}
    if setting.simple:
        return {"climbs": 0.75, "crowds": 0.25}
    if (setting.candidates or 0) > setting.count + 1:
        return {"crowds": 0.8, "climbs": 0.2}
    return {"climbs": 0.3, "crowds": 0.7} if setting.count > 1 else {"climbs": 0.6, "crowds": 0.4}


@dataclass
class Shares:
    base: dict[Lane, float]
    simple: bool
    credit: dict[Lane, float] = field(default_factory=dict)  # from 0 to 1

    @classmethod
    def of(cls, region: Region, objective: Objective) -> "Shares":
        base: dict[Lane, float] = {(m, None): w for m, w in _weights(region, objective).items()}
        for setting in poorer_settings(region, objective):
            weights = _weights(replace(region, setting=setting), in_setting(objective, setting))
            base[max(weights, key=weights.__getitem__), setting] = _POORER
        return cls(base, region.setting.simple)

    def boost(self, lane: Lane) -> float:
        return 1 + PAYOFF * self.credit.get(lane, 0.0)

    def weights(self) -> dict[Lane, float]:
        return {lane: weight * self.boost(lane) for lane, weight in self.base.items()}

    def learn(self, before: float, subsearches: Sequence[tuple[Lane, SearchState]]) -> None:
        """Credit each lane with its share of a round's rise. Older credit halves."""
        best = max([before, *(found.value for _, found in subsearches)])
        self.credit = {lane: credit / 2 for lane, credit in self.credit.items()}
        for lane, found in subsearches:
            gain = max(0.0, found.value - before)  # a subsearch that began afresh may end lower
            rise = gain / (best - before) if best * (1 - SAME) > before else 0.0
            confirms = any(s.kind and agrees(s.value, best) for s in found.climb_ends)
            self.credit[lane] = max(self.credit.get(lane, 0.0), rise**4, _CONFIRMING * confirms)
