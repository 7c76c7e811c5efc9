"""The paper's four objectives and the three averages, each with an exact optimum.

Everything here is rational arithmetic on the run-length form, so Fractions give exact answers.
"""

from dataclasses import dataclass
from typing import Literal

from mechanisms.instance import Instance, Number, size_of

Aggregate = Literal["sum", "max", "avg"]
_Line = tuple[Number, Number, Number]  # a point, the cost there, and a slope there


@dataclass(frozen=True)
class Standard:
    """Distances are combined by `within` in each district, and those totals by `across`."""

    name: str
    across: Aggregate
    within: Aggregate
    meaning: str
    numerical: bool = False

    def cost(self, instance: Instance, z: Number) -> Number:
        within, largest = self.within, self.across == "max"
        total = z - z
        if within == self.across == "sum":  # the commonest case, without the branches below
            for copies, district in instance:
                for x, count in district:
                    total += copies * count * abs(x - z)
            return total
        for copies, district in instance:
            own = 0
            if within == "max":
                for x, _ in district:
                    if abs(x - z) > own:
                        own = abs(x - z)
            else:
                for x, count in district:
                    own += count * abs(x - z)
                if within == "avg":
                    own = own / size_of(district)  # type: ignore[assignment]
            if not largest:
                total += copies * own
            elif own > total:
                total = own
        return total / sum([c for c, _ in instance]) if self.across == "avg" else total

    def optimum(self, instance: Instance) -> tuple[Number, Number]:
        if self.across != "max":
            z = _weighted_median(self._pulls(instance))
        elif self.within == "max":
            low, high = _extremes(instance)
            z = (low + high) / 2
        else:
            return self._lowest_of_envelope(instance)
        return z, self.cost(instance, z)

    def _pulls(self, instance: Instance) -> list[tuple[Number, Number]]:
        """Weighted points whose total distance is the cost, up to a constant."""
        if self.within == "max":  # a district's largest distance is |midpoint − z| + radius
            return [((min(d)[0] + max(d)[0]) / 2, copies) for copies, d in instance]
        if self.within == "sum":
            return [(x, copies * count) for copies, d in instance for x, count in d]
        number = type(instance[0][1][0][0])
        shares = [(number(copies) / size_of(d), d) for copies, d in instance]
        return [(x, share * count) for share, d in shares for x, count in d]

    def _lowest_of_envelope(self, instance: Instance) -> tuple[Number, Number]:
        """Cut the convex cost with tangents from both sides until they meet on it.

        Each round finds a new linear piece, so in Fractions this ends at the exact optimum.
        """
        low, high = _extremes(instance)
        left, right = self._tangent(instance, low, 1), self._tangent(instance, high, -1)
        while left[2] < 0 < right[2]:
            (a, at_a, down), (b, at_b, up) = left, right
            z = a + (at_b - at_a - up * (b - a)) / (down - up)
            if not a < z < b:
                break
            middle = self._tangent(instance, z, 1)
            if middle[2] == 0 or middle[2] == down or middle[2] == up:
                return z, middle[1]
            left, right = (middle, right) if middle[2] < 0 else (left, middle)
        return left[:2] if left[1] <= right[1] else right[:2]

    def _tangent(self, instance: Instance, z: Number, side: int) -> _Line:
        """The cost at z and its slope just to the right (side 1) or left (side −1) of z."""
        top: Number = -1
        steepest: Number = 0
        for _, district in instance:
            own: Number = 0
            slope: Number = 0
            for x, count in district:
                if x < z:
                    own += count * (z - x)
                    slope += count
                else:
                    own += count * (x - z)
                    slope += count * side if x == z else -count
            if self.within == "avg":
                size = type(z)(size_of(district))
                own, slope = own / size, slope / size
            if own > top or (own == top and slope * side > steepest * side):
                top, steepest = own, slope
        return z, top, steepest


def _extremes(instance: Instance) -> tuple[Number, Number]:
    positions = [x for _, district in instance for x, _ in district]
    return min(positions), max(positions)


def _weighted_median(points: list[tuple[Number, Number]]) -> Number:
    points.sort()
    remaining = sum([weight for _, weight in points])
    for x, weight in points:
        remaining -= 2 * weight
        if remaining <= 0:
            return x
    return points[-1][0]


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Standard("sum", "sum", "sum", "total distance"),
        Standard("max", "max", "max", "largest distance"),
        Standard("sum-of-max", "sum", "max", "sum over districts of the largest distance"),
        Standard("max-of-sum", "max", "sum", "largest district total"),
        Standard("avg-of-avg", "avg", "avg", "mean over districts of the mean distance"),
        Standard("avg-of-max", "avg", "max", "mean over districts of the largest distance"),
        Standard("max-of-avg", "max", "avg", "largest district mean"),
    )
}
PAPER_OBJECTIVES = ("sum", "max", "sum-of-max", "max-of-sum")
