"""What one agent expects to pay under a decision, and how much of that rounding may account for.

As everywhere in the code, a utility is called a cost too. `sign_of` says which way is better.
"""

import math
from fractions import Fraction

from mechanisms.calling.decision import Decision, tolerance_for
from mechanisms.calling.model_functions import agent_cost_between, agent_costs
from mechanisms.errors import ignoring_failure
from mechanisms.instance import Cluster, Instance, Kind, magnitude
from mechanisms.numbers import precision_of
from mechanisms.parts.agent_costs import NEAREST, OwnCost
from mechanisms.points import (
    Location,
    Placement,
    Point,
    Position,
    as_fraction,
    coordinates,
    facilities_of,
    numbered_facilities,
    with_facilities,
)
from mechanisms.setting import Setting
from objectives.local_search import directions
from searches.properties.examiner import AgentIndex, ListedInstance

# A cost in floats is trusted no further than it changes when a position moves by the first of these
# shares of the instance's size. The second is for a cost whose floats are too coarse to see that.
_NUDGES = Fraction(1, 10**6), Fraction(1, 10**3)
_BESIDE_ONE = Fraction(1, 10**12)  # a tiny cost in floats may be the difference of terms near 1


def cost_word(setting: Setting) -> str:
    """A maximised objective alone does not say that the agents gain."""
    return "utility" if "utility" in setting.agent_cost.keywords else "cost"


def sign_of(setting: Setting) -> int:
    """An agent's cost times this is lower for an answer that it prefers."""
    return -1 if cost_word(setting) == "utility" else 1


def used_by(listed: ListedInstance, who: AgentIndex, z: Location) -> Location:
    """The part of an answer that an agent pays for: under capacities, its own facility."""
    if not (isinstance(z, Placement) and z.served):
        return z
    number = sum(map(len, listed.districts[: who[0]])) + who[1]
    return numbered_facilities(z)[z.assignment[number]]


def cost_between(
    decision: Decision, listed: ListedInstance, who: AgentIndex
) -> tuple[Fraction, Fraction]:
    """Bounds on an agent's expected cost, which are equal if it is rational.

    `listed` has the agent's true position and type, whatever the mechanism was told.
    """
    setting, agent = decision.setting, listed.agent(who)
    bounds = [
        (agent_cost_between(setting, agent, used_by(listed, who, z)), chance)
        for z, chance in decision.lottery
    ]
    low, high = (sum((pair[i] * chance for pair, chance in bounds), Fraction(0)) for i in (0, 1))
    return as_fraction(low), as_fraction(high)


def cost_rounding(
    decision: Decision, listed: ListedInstance, who: AgentIndex, step: Fraction
) -> Fraction:
    """The change in an agent's cost that proves nothing; 0 if all was exact.

    `step` is the distance by which rounding may have moved a facility. A steep cost magnifies it,
    and so does one with a threshold there. The user's cost function may also round by itself.
    """
    setting, agent = decision.setting, listed.agent(who)
    own = isinstance(setting.agent_cost, OwnCost)
    if setting.agent_cost == NEAREST or not (step or own):
        return step
    used = [used_by(listed, who, z) for z, _ in decision.lottery]
    costs = [cost for (cost,) in agent_costs(setting, Instance((Kind(1, (agent,)),)), used)]
    floats = [precision_of(cost) for cost in costs if own and isinstance(cost, float)]
    largest = Fraction(max(costs))
    if not floats:
        swing = max(_swing(setting, agent, z, step) for z in used) if step else 0
        return 2 * (swing + decision.tolerance * largest)
    size = as_fraction(magnitude(listed.instance)) or Fraction(1)
    steps = (max(step, nudge * size) for nudge in _NUDGES)
    swings = (max(_swing(setting, agent, z, step) for z in used) for step in steps)
    share = max(decision.tolerance, tolerance_for(max(floats)))
    return 2 * (next(filter(None, swings), 0) + share * largest + _BESIDE_ONE)


def _steps(setting: Setting, x: Position, z: Location, step: Fraction) -> list[Position]:
    """Along each axis, or in a metric, away from all points and toward each facility."""
    if not setting.geometry.opaque:
        return [s * step for s in directions(setting) if math.hypot(*coordinates(s)) == 1]
    away = Point([Fraction(0), *[step] * (len(coordinates(x)) - 1)])
    lengths = {y: setting.geometry.distance(x, y) for y in facilities_of(z)}
    return [away, *((y - x) * (step / length) for y, length in lengths.items() if length > step)]


def _swing(setting: Setting, agent: Cluster, z: Location, step: Fraction) -> Fraction:
    """The most that the cost changes if the agent or one facility takes a step along an axis."""
    low, high = agent_cost_between(setting, agent, z)
    steps = _steps(setting, agent.position, z, step)
    near = [(agent.at(setting.confined(agent.position + s)), z) for s in steps]
    places = () if setting.answers.most_sites else facilities_of(z)  # a listed site is exact
    for i, y in enumerate(places):
        moved = ([*places[:i], setting.confined(y + s), *places[i + 1 :]] for s in steps)
        near += [(agent, with_facilities(z, positions)) for positions in moved]
    swing = Fraction(0)
    for one, answer in near:
        with ignoring_failure():  # the cost need not be defined on an answer that is not feasible
            least, most = agent_cost_between(setting, one, answer)
            swing = max(swing, least - high, low - most)
    return swing
