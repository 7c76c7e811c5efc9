"""Adds up what agents pay, as a built-in objective's two levels say, whatever the costs are.

The groups are worked out once for an instance, since many answers are compared on it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul

from mechanisms.geometries.aggregation import Aggregate
from mechanisms.instance import Cluster, Instance, Kind, is_exact
from mechanisms.points import Number
from objectives.assignments import supplies
from objectives.standard import Standard

Total = Callable[[Sequence[Number]], Number]  # from a cost for each of an instance's clusters


def is_total(totals: Standard) -> bool:
    """Whether it is a weighted sum of the agents' costs."""
    return totals.power == 1 and {totals.across, totals.within} <= {"sum", "avg"}


def total_of(totals: Standard, instance: Instance, powers: bool = True) -> Total:
    """The objective's value. Without `powers`, those of lp(p) and its root are left out."""
    across, within = totals.across, totals.within
    if across == within != "avg":
        total = _level(across, supplies(instance))
        return _of_powers(total, float(totals.power)) if powers and totals.power != 1 else total
    groups, clusters = groups_of(totals, instance), instance.clusters
    inner = [(_level(within, [clusters[i].count for i in group]), group) for _, group in groups]
    outer = _level(across, [copies for copies, _ in groups])
    return lambda row: outer([total([row[i] for i in group]) for total, group in inner])


def _level(level: Aggregate, counts: list[int]) -> Total:
    if level in ("max", "min"):
        return max if level == "max" else min
    if level == "sum":
        return lambda row: sum(map(mul, row, counts))
    size = sum(counts)

    def mean(row: Sequence[Number]) -> Number:
        total = sum(map(mul, row, counts))
        return total / size if isinstance(total, float) else Fraction(total, size)

    return mean


def _of_powers(total: Total, power: float) -> Total:
    def root(row: Sequence[Number]) -> Number:
        unit = max(row) or 1  # in which no power is beyond the range of floats
        share: float = total([float(cost / unit) ** power for cost in row]) ** (1 / power)
        return unit * share

    return root


def groups_of(totals: Standard, instance: Instance) -> list[tuple[int, Sequence[int]]]:
    """The copies of each kind of district, or 1 for each type, with the numbers of its clusters."""
    if totals.setting.types.grouped:
        by_type: dict[str, list[int]] = {}
        for i, cluster in enumerate(instance.clusters):
            by_type.setdefault(cluster.type, []).append(i)
        return [(1, group) for group in by_type.values()]
    numbers = iter(range(len(instance.clusters)))
    return [(kind.copies, [next(numbers) for _ in kind.clusters]) for kind in instance.kinds]


def agent_weights(totals: Standard, instance: Instance) -> list[Number]:
    """How much one agent of each cluster counts in a total, up to a common factor."""
    clusters = instance.clusters
    weights: list[Number] = [1] * len(clusters)
    one = Fraction(1) if is_exact(instance) else 1.0
    for _, group in groups_of(totals, instance) if totals.within == "avg" else ():
        size = sum([clusters[i].count for i in group])
        for i in group:
            weights[i] = one / size
    return weights


def as_districts(totals: Standard, instance: Instance) -> Instance:
    """The instance with the objective's groups for its districts."""
    if not totals.setting.types.grouped:
        return instance
    by_type: dict[str, list[Cluster]] = {}
    for cluster in instance.clusters:
        by_type.setdefault(cluster.type, []).append(cluster)
    return instance.with_kinds([Kind(1, tuple(group)) for group in by_type.values()])
