"""Whether a prediction's reported error is exact, or only a bound from above.

The error is measured to the nearest of the optima that predictions.py looks at. Where that may not
be all of them, summaries and figures say so.
"""

import math

from mechanisms.geometries.line import LINE
from mechanisms.instance import Instance
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.lookup import built_in_objective
from objectives.outcome import Ratio
from objectives.predictions import MOST_CORNERS
from objectives.standard import Standard


def is_least_error(error: Ratio, objective: str, setting: Setting, instance: Instance) -> bool:
    """Whether `error`, from `prediction_error`, is known to be measured to the nearest optimum.

    If not, it is only a bound from above. `objective` is the objective's name.
    """
    if error in (0, math.inf):
        return True
    named = built_in_objective(objective)
    placed = named and in_setting(named, setting)
    if placed and not placed.rational:
        return False
    built_in = placed if isinstance(placed, Standard) else None
    if setting.answers.most_sites:
        return setting.count == 1 or bool(built_in and setting.answers.shared_choices(instance))
    if not built_in or setting.count > 1 or setting.geometry != LINE:
        return False
    if built_in.across == built_in.within == "max":  # which has only one optimum
        return True
    agents = instance.without_marks
    ends_on_corners = built_in.across == "sum" or len(agents.kinds) == 1
    return ends_on_corners and len(LINE.corners(agents)) <= MOST_CORNERS
