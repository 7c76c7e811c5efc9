"""An optimum for an objective of the user's that comes without one.

Where it is given only positions and any answer is allowed, one facility on the line is found by
Brent's method, and anything else by Nelder and Mead's or by BFGS. An objective that is maximised is
minimised with its sign turned, within the domain. For the rest, see anywhere.py and on_sites.py.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, cast

from mechanisms.errors import InputError
from mechanisms.instance import Instance, describe, in_floats, is_exact, sites_of
from mechanisms.numbers import precision_of, simplest_near
from mechanisms.points import (
    Location,
    Number,
    absolute,
    coordinates,
    each,
    each_facility,
    extent,
    facilities_of,
    location_of,
    position_of,
    rough,
)
from objectives.anywhere import best_anywhere
from objectives.comparison import BlackBox
from objectives.local_search import (
    best_of_choices,
    directions,
    improve,
    likely_places,
    moved,
    usual_optima,
)
from objectives.objective import Objective
from objectives.on_sites import best_on_sites

MAXIMISE_HINT = "If more is better, give --maximise"
_MOST_FOR_SIMPLEX = 5  # dimensions. In more it needs thousands of steps, and BFGS takes over
_FINE = 1e-9  # the accuracy of a search for the optimum of an exact instance


def own_optimum(
    objective: BlackBox, instance: Instance, hints: Sequence[Location] = ()
) -> tuple[Location, Number]:
    """The best answer that can be found for an objective of the user's, from its values alone."""
    setting = objective.setting
    if setting.answers.most_sites:
        if setting.answers.constrained:
            return best_on_sites(objective, instance, hints)
        return best_of_choices(objective, instance)
    if not setting.by_distance or setting.types or setting.measure.additive:
        return best_anywhere(objective, instance, hints)
    bounded = setting.bounds_agents or setting.measure.maximised
    if not (bounded and setting.geometry.ordered and setting.count == 1):
        return _minimised(objective, instance)
    found = best_anywhere(objective, instance, hints)
    if not is_exact(instance):
        return found
    # The minimiser's answer is the more accurate, unless it is only a local optimum.
    z, cost = _minimised(objective, instance)
    gain = setting.measure.sign * (cost - found[1])
    return (z, cost) if gain and gain <= _FINE * cost else found


def _minimised(objective: Objective, instance: Instance) -> tuple[Location, Number]:
    """For an exact instance, the simplest location found that is as good as the floats' one."""
    setting, instance = objective.setting, instance.without_marks
    on_line = setting.geometry.ordered and setting.count == 1 and not setting.measure.maximised
    if not is_exact(instance):
        return _on_the_line(objective, instance) if on_line else _by_simplex(objective, instance)
    floats, sites = in_floats(instance), sites_of(instance)
    if on_line and not setting.bounds_agents:
        _check_convex(objective, floats)
    z, _ = _on_the_line(objective, floats) if on_line else _by_simplex(objective, floats, _FINE)
    spread = extent(sites)[1] or 1
    if setting.measure.maximised:
        sites = likely_places(setting, instance, _grid_steps(objective, _FINE))

    def simple(digits: int) -> Location:
        near = partial(simplest_near, tolerance=spread / 10**digits)
        return each_facility(lambda x: setting.confined(each(near, x)), z)

    on_sites = each_facility(lambda x: min(sites, key=lambda site: abs(rough(site) - x)), z)
    known = [] if on_line else usual_optima(setting, instance)
    candidates = dict.fromkeys([on_sites, *known, *map(simple, range(3, 13))])
    costs = [(z, objective.cost(instance, z)) for z in candidates]
    lowest = min(setting.measure.sign * cost for _, cost in costs)
    bar = lowest + (1e-14 * abs(lowest) if isinstance(lowest, float) else 0)
    z, cost = next((z, cost) for z, cost in costs if setting.measure.sign * cost <= bar)
    if (in_order := location_of(facilities_of(z))) != z:
        cost_in_order = objective.cost(instance, in_order)
        return (
            (in_order, cost_in_order) if setting.measure.sign * cost_in_order <= bar else (z, cost)
        )
    return z, cost


def _on_the_line(objective: Objective, instance: Instance) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    sites = cast("list[float]", sites_of(instance))
    centre, reach = (sites[0] + sites[-1]) / 2, (sites[-1] - sites[0]) or 1.0

    def cost(t: float) -> float:
        return float(objective.cost(instance, centre + reach * float(t)))

    for _ in range(8):  # the optimum may lie outside the agents' range
        if cost(-1) >= cost(-0.5) and cost(1) >= cost(0.5):
            break
        reach *= 4
    found = minimize_scalar(cost, bounds=(-1, 1), method="bounded", options={"xatol": 1e-10})
    z = centre + reach * float(found.x)
    site = min(sites, key=lambda x: abs(x - z))
    at_site = float(objective.cost(instance, site))
    return (site, at_site) if at_site <= found.fun else (z, float(found.fun))


def _check_convex(objective: Objective, instance: Instance) -> None:
    """Refuse an objective that bends the wrong way, since only a local minimum would be found."""
    sites = cast("list[float]", sites_of(instance))
    spread = (sites[-1] - sites[0]) or 1.0
    costs = [objective.cost(instance, sites[0] + spread * i / 12) for i in range(-3, 16)]
    slopes = [b - a for a, b in pairwise(costs)]
    # Floats round each cost, and each position, which moves the cost by as much times its slope.
    steepest, largest = max(map(absolute, slopes)) * 12 / spread, max(map(abs, sites)) + spread
    rounding = 4 * max(map(precision_of, costs)) * (max(costs) + steepest * largest)
    if any(b < a - max(1e-7 * max(costs), rounding) for a, b in pairwise(slopes)):
        raise InputError(
            f"the objective {objective.name} is not convex in the location on the instance "
            f"{describe(instance)}; give its optimum with --optimum file.py:name. "
            f"{MAXIMISE_HINT}"
        )


def _by_simplex(
    objective: Objective, instance: Instance, accuracy: float = 1e-3
) -> tuple[Location, float]:
    """Nelder and Mead's method, from the best of some natural locations. It may fall short."""
    from scipy.optimize import minimize

    setting, sites = objective.setting, sites_of(instance)
    start, first_cost = _start(objective, instance, accuracy)
    origin = [a for z in facilities_of(start) for a in coordinates(z)]
    step, n = setting.geometry.dimension, len(origin)
    reach = max(setting.distance(x, start) for x in sites)
    if setting.measure.maximised:
        low, high = setting.limits
        reach = float(high - low) / _grid_steps(objective, accuracy)
        if _is_peak(objective, instance, start, first_cost, reach * accuracy):
            return start, first_cost
    elif setting.answers.keeps_order:
        reach = reach or extent(sites)[1]

    def location(moves: Iterable[float]) -> Location:
        numbers = [a + reach * float(move) for a, move in zip(origin, moves)]
        points = (position_of(numbers[i : i + step]) for i in range(0, n, step))
        return setting.location(map(setting.confined, points))

    if not first_cost or not reach:
        return start, first_cost
    # From the upper end of a domain, a step upward would lead nowhere.
    sides = [0.2 if setting.in_domain(a + 0.2 * reach) else -0.2 for a in origin]
    simplex = [[sides[j] * (i == j) for j in range(n)] for i in range(-1, n)]
    options: Any = {"initial_simplex": simplex, "xatol": accuracy, "fatol": accuracy**2}
    solve: Any = minimize

    def loss(moves: Iterable[float]) -> float:
        return setting.measure.sign * float(objective.cost(instance, location(moves))) / first_cost

    if step <= _MOST_FOR_SIMPLEX:
        found = solve(loss, simplex[0], method="Nelder-Mead", options=options)
    else:
        found = solve(loss, simplex[0], method="BFGS", options=_steps_for(accuracy, sides))
    if found.fun >= setting.measure.sign:
        return start, first_cost
    return location(found.x), abs(float(found.fun)) * first_cost


def _steps_for(accuracy: float, sides: Sequence[float]) -> dict[str, object]:
    """The options of BFGS. In floats a few steps are enough to guide a search."""
    if accuracy > _FINE:
        return {"maxiter": 3, "gtol": accuracy, "eps": [side / 10**6 for side in sides]}
    return {"maxiter": 100, "gtol": accuracy, "eps": [side / 10**7 for side in sides]}


def _start(objective: Objective, instance: Instance, accuracy: float) -> tuple[Location, float]:
    """The best of some natural locations, and its cost."""
    setting, starts = objective.setting, usual_optima(objective.setting, instance)
    if setting.count == 1 and not setting.measure.maximised:
        starts += sites_of(instance)[:12]
        lowest, z = min((float(objective.cost(instance, z)), z) for z in starts)
        return z, lowest
    places = likely_places(setting, instance, _grid_steps(objective, accuracy))
    together = [location_of([x] * setting.count) for x in places]
    z, cost = improve(objective, instance, starts + together * setting.measure.maximised, places)
    return z, float(cost)


def _grid_steps(objective: Objective, accuracy: float) -> int:
    """The steps along each axis of the domain. An exact instance is rare, and gets more."""
    coarse, fine = (8, 64) if objective.setting.geometry.dimension == 1 else (2, 12)
    return fine if accuracy <= _FINE else coarse


def _is_peak(
    objective: Objective, instance: Instance, z: Location, value: float, step: float
) -> bool:
    """Whether no small step helps, from corners of the domain or a lone facility on a line.

    Elsewhere this is never said, since a ridge may rise between the directions that are tried.
    """
    setting, places = objective.setting, facilities_of(z)
    numbers = [a for x in places for a in coordinates(x)]
    if len(numbers) > 1 and not set(numbers) <= set(map(float, setting.limits)):
        return False
    signs = directions(setting)
    near = {
        moved(z, i, setting.confined(x + s * step)) for i, x in enumerate(places) for s in signs
    }
    return all(objective.cost(instance, other) <= value for other in sorted(near - {z}))
