"""Which agents use which of several facilities, as far as that is known."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

from adversary.plots.content.rows import pooled
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.instance import Cluster, Instance, shared_out
from mechanisms.parts.agent_costs import NEAREST, NamedCost
from mechanisms.parts.agent_types import approved
from mechanisms.points import Location, Placement, Position, numbered_facilities
from mechanisms.setting import Setting

Usage = Literal["assigned", "nearest", "all approved", "nearest approved", "furthest approved"]
Users = dict[Position, Counter[str]]  # at each position, how many of each type

# An obnoxious facility has no users, so that utility is not among these.
_USAGES: dict[str, Usage] = {
    "closeness": "nearest",
    "sum-of-approved": "all approved",
    "closeness-to-approved": "all approved",
    "nearest-approved": "nearest approved",
    "furthest-approved": "furthest approved",
}


class Service(NamedTuple):
    """A facility, with the positions of the agents who are nearest to it."""

    facility: Fraction
    copies: int  # of facilities at this one position
    sites: Sequence[Fraction]

    def label(self, agents: int) -> str:
        verb = "serves" if self.copies == 1 else f"{self.copies} here serve"
        return f"{verb} {agents:,}" if agents else f"{verb} none"


def services(sites: Sequence[Fraction], facilities: Sequence[Fraction]) -> list[Service]:
    """Both are sorted. An agent halfway between two facilities is shown with the left one."""
    copies = Counter(facilities)
    cuts = [0, *(bisect_right(sites, Fraction(a + b, 2)) for a, b in pairwise(copies)), len(sites)]
    return [Service(z, copies[z], sites[i:j]) for z, (i, j) in zip(copies, pairwise(cuts))]


def usage_in(setting: Setting, own_objective: bool) -> Usage | None:
    """None where only the user's code knows who uses which facility."""
    cost = setting.agent_cost
    if setting.answers.capacities:
        return "assigned"
    # Where agents pay distances, only the user's objective makes the facilities keep their order.
    if own_objective or (setting.by_distance and setting.answers.keeps_order):
        return None
    if isinstance(cost, NamedCost):
        return _USAGES.get(cost.name)
    return "nearest" if cost == NEAREST else None


def users_of(
    usage: Usage, instance: Instance, z: Location, geometry: Geometry = LINE
) -> dict[int, Users]:
    """For each facility that is built. Of two that are equally far, an agent uses the first."""
    users: dict[int, Users] = {number: defaultdict(Counter) for number in numbered_facilities(z)}
    for cluster, number in _uses(usage, instance, z, geometry):
        users[number][cluster.position][cluster.type] += cluster.count
    return users


def _uses(
    usage: Usage, instance: Instance, z: Location, geometry: Geometry
) -> Iterator[tuple[Cluster, int]]:
    if isinstance(z, Placement) and z.served:
        split, serving = shared_out(instance, z.served)
        yield from zip(split.clusters, serving)
        return
    built = numbered_facilities(z)
    sign = -1 if usage == "furthest approved" else 1
    for cluster in pooled(instance.kinds):
        numbers = built.keys() & approved(cluster.type) if "approved" in usage else built.keys()
        if usage == "all approved":
            yield from ((cluster, number) for number in numbers)
        elif numbers:
            away = partial(geometry.remoteness, cluster.position)
            yield cluster, min((sign * away(built[number]), number) for number in numbers)[1]
