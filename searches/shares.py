"""How a round's calls are shared among the lanes.

The weights depend on the setting, since different settings have different worst cases.
"""

from dataclasses import dataclass, replace

from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.objective import Objective
from searches.districts.assembly import suits
from searches.poorer import poorer_settings
from searches.region import Region
from searches.vertices.spatial import suits_orders

Lane = tuple[str, Setting | None]  # a method, and the poorer setting that it searches, if any

_POORER = 0.2
_PLANE = 0.5  # within more dimensions. It has starts and programs of its own, in all its lanes


def _weights(region: Region, objective: Objective) -> dict[str, float]:
    """In the order in which the lanes run."""
    setting = region.setting
    if setting.geometry.opaque:
        return {"climbs": 1.0}
    if suits(region, objective):
        return {"climbs": 0.2, "district": 0.8, "crowds": 0.06}
    if region.beyond_distances and len(region.sizes) > 1:
        return {"climbs": 0.5, "loose": 0.3, "crowds": 0.2}
    if region.beyond_distances:
        return {"climbs": 0.26, "loose": 0.48, "crowds": 0.26}
    if suits_orders(objective):
        return {"orders": 0.5, "climbs": 0.25, "crowds": 0.25}
    if setting.simple:
        return {"climbs": 0.75, "crowds": 0.25}
    if (setting.candidates or 0) > setting.count + 1:
        return {"crowds": 0.8, "climbs": 0.2}
    return {"climbs": 0.3, "crowds": 0.7} if setting.count > 1 else {"climbs": 0.6, "crowds": 0.4}


@dataclass(frozen=True)
class Shares:
    weights: dict[Lane, float]
    simple: bool

    @classmethod
    def of(cls, region: Region, objective: Objective) -> "Shares":
        base: dict[Lane, float] = {(m, None): w for m, w in _weights(region, objective).items()}
        for setting in poorer_settings(region, objective):
            weights = _weights(replace(region, setting=setting), in_setting(objective, setting))
            if setting.geometry.dimension == 2 < region.setting.geometry.dimension:
                base |= {(method, setting): _PLANE * w for method, w in weights.items()}
            else:
                base[max(weights, key=weights.__getitem__), setting] = _POORER
        return cls(base, region.setting.simple)
