"""Well-known mechanisms from outside the paper, one entry each.

Each takes sorted points, or the rankings if it is a voting rule, and works on floats and on
Fractions. A random one returns a weight for each outcome, so that its work grows with the sites and
not with the agents. Their docstrings are what `adversary list` prints.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from mechanisms.builtin.published_models import (
    best_two_sites,
    far_end,
    inner_point,
    largest_group_median,
    median_and_next,
    popular_in_the_middle,
    random_far_end,
)
from mechanisms.builtin.voting import Rankings, borda, copeland, plurality, plurality_veto
from mechanisms.errors import TooLarge
from mechanisms.points import Location, Number, absolute

MOST_SITES = 150  # for `proportional`, whose lottery has an outcome for each pair of them

Weights = dict[Location, Number]
_Drawn = TypeVar("_Drawn")


def two_extremes(points: Sequence[Number]) -> Location:
    """the leftmost and the rightmost agent"""
    return points[0], points[-1]


def _apart(a: Number, b: Number) -> Number:
    return absolute(a - b)


def proportional(
    points: Sequence[Number], distance: Callable[[Number, Number], Number] = _apart
) -> Weights:
    """a random agent, then one drawn in proportion to its distance from the first"""
    counts = Counter(points)
    if len(counts) > MOST_SITES:
        raise TooLarge(f"proportional takes at most {MOST_SITES} different positions")
    weights: Weights = defaultdict(int)
    for first, count in counts.items():
        odds: dict[Number, Number]
        odds = {x: n * distance(x, first) for x, n in counts.items() if x != first} or {first: 1}
        if not any(odds.values()):  # different points of a metric may be at distance 0
            odds = {x: Fraction(counts[x]) for x in odds}
        total = sum(odds.values())
        for second, own in odds.items():
            weights[min(first, second), max(first, second)] += count * own / total
    return weights


def left_right_middle(points: Sequence[Number]) -> Weights:
    """each extreme agent with probability 1/4, and their midpoint with 1/2"""
    middle = (points[0] + points[-1]) / 2
    return dict(Counter([points[0], middle, middle, points[-1]]))


def random_dictator(points: Sequence[_Drawn]) -> dict[_Drawn, int]:
    """a random agent"""
    return dict(Counter(points))


def random_dictatorship(rankings: Rankings) -> dict[int, int]:
    """a random agent's favourite candidate, as random-dictator does among candidates"""
    return random_dictator([ranking[0] for ranking in rankings])


def spike(points: Sequence[Number]) -> Weights:
    """a random agent's nearest candidate, with most weight near the median"""
    n = len(points)

    def among_first(j: int) -> Fraction:
        return Fraction(j, 2 * (n - j)) if 2 * j <= n else 1 - Fraction(n - j, 2 * j)

    weights: Weights = {}
    passed = 0
    for x, count in Counter(points).items():
        weights[x] = among_first(passed + count) - among_first(passed)
        passed += count
    return weights


def nearest_to_extremes(points: Sequence[Number], candidates: Sequence[Number]) -> Location:
    """the candidates nearest to the extreme agents; a tie goes outward"""
    left = min((absolute(c - points[0]), c) for c in candidates)
    right = max((-absolute(c - points[-1]), c) for c in candidates)
    return left[1], right[1]


def clamped_prediction(points: Sequence[Number], prediction: Number) -> Number:
    """the prediction, kept between the extreme agents"""
    return sorted([points[0], prediction, points[-1]])[1]


def bounding_box(points: Sequence[Sequence[Number]], prediction: Sequence[Number]) -> Location:
    """the prediction, kept in the smallest axis-parallel box around the agents"""
    return tuple(map(clamped_prediction, map(sorted, zip(*points)), prediction))


def opposite_arc(points: Sequence[Number]) -> Weights:
    """an agent, with the length of the arc that faces it as its probability"""
    weights: Weights = defaultdict(int)
    for i, (start, end) in enumerate(pairwise([*points, points[0] + 1])):
        if start != end:
            weights[points[i - len(points) // 2]] += end - start
    return weights


@dataclass(frozen=True)
class Published:
    """A mechanism with the setting that it needs. If it is `random`, it returns `Weights`."""

    function: Callable[..., Any]
    space: str | None = "line"  # None for any; what suits the plane suits more dimensions too
    facilities: int = 1
    needs: tuple[str, ...] = ()  # by their keys in published_needs.py
    told: str | None = None  # the keyword whose value the function takes as a second argument
    random: bool = False
    in_metric: bool = False  # it needs no coordinates
    favourites_only: bool = False  # it reads no more of a ranking than its first place

    @property
    def votes(self) -> bool:
        """Whether the function takes the rankings alone, and answers in candidates' numbers."""
        return self.told == "rankings"


_voting = partial(Published, space=None, needs=("candidates",), told="rankings", in_metric=True)

PUBLISHED = {
    "two-extremes": Published(two_extremes, facilities=2),
    "proportional": Published(proportional, facilities=2, random=True, in_metric=True),
    "left-right-middle": Published(left_right_middle, random=True),
    "random-dictator": Published(random_dictator, space=None, random=True, in_metric=True),
    "spike": Published(spike, needs=("candidates",), random=True),
    "nearest-to-extremes": Published(nearest_to_extremes, "line", 2, ("candidates",), "candidates"),
    "clamped-prediction": Published(clamped_prediction, needs=("prediction",), told="prediction"),
    "bounding-box": Published(bounding_box, "plane", needs=("prediction",), told="prediction"),
    "opposite-arc": Published(opposite_arc, "circle", random=True),
    "far-end": Published(far_end, needs=("obnoxious",)),
    "random-far-end": Published(random_far_end, needs=("obnoxious",), random=True),
    "best-two-sites": Published(best_two_sites, "line", 2, ("approvals", "nearest"), "types"),
    "popular-in-the-middle": Published(
        popular_in_the_middle, "line", 2, ("approvals", "build", "closeness"), "types"
    ),
    "median-and-next": Published(median_and_next, facilities=2),
    "inner-point": Published(inner_point, facilities=2, needs=("capacities",)),
    "largest-group-median": Published(largest_group_median, needs=("types",), told="types"),
    "plurality": _voting(plurality, favourites_only=True),
    "borda": _voting(borda),
    "copeland": _voting(copeland),
    "plurality-veto": _voting(plurality_veto),
    "random-dictatorship": _voting(random_dictatorship, random=True, favourites_only=True),
}
