"""The paper's rules where agents tell several facilities apart. A rule places each on its own.

If types are approvals, a facility goes by those who approve of it, and a district with none of them
abstains. Otherwise all agents count for every facility, so the facilities stand together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, cast

from mechanisms.builtin.catalogue import Placed
from mechanisms.points import Position

# A position for each facility, or None to abstain on it.
Wishes: TypeAlias = tuple[Position | None, ...]


@dataclass(frozen=True)
class ForEachFacility:
    """A rule that is applied once for each of `count` facilities."""

    rule: Placed
    count: int

    @property
    def fewest_points(self) -> int:
        return self.rule.fewest_points

    def _among(self, points: Sequence[Position], candidates: Sequence[Position]) -> Position:
        """With too few points for its rank, a rule takes the last."""
        padding = [max(points)] * (self.fewest_points - len(points))
        return self.rule([*points, *padding], candidates)


@dataclass(frozen=True)
class OnApprovers(ForEachFacility):
    """For a facility that no agent approves of, step 1 `abstains`. A flat rule takes all agents."""

    abstains: bool

    def __call__(
        self,
        points: Sequence[Position],
        types: Sequence[object],
        candidates: Sequence[Position] = (),
    ) -> Wishes:
        labels, chosen = list(map(str, types)), []
        for number in map(str, range(1, self.count + 1)):
            own = [x for x, label in zip(points, labels) if number in label]
            abstains = self.abstains and not own
            chosen.append(None if abstains else self._among(own or points, candidates))
        return tuple(chosen)


@dataclass(frozen=True)
class OnWishes(ForEachFacility):
    """The last step. A point that is a single position counts for every facility.

    A facility on which all abstain goes by the wishes for the other facilities. If there are none
    either, it goes to `origin`, or to the candidate nearest to that.
    """

    origin: Position = Fraction(0)

    def __call__(
        self, points: Sequence[Position | Wishes], candidates: Sequence[Position] = ()
    ) -> tuple[Position, ...]:
        rows = [cast(Wishes, y if self._are_wishes(y) else (y,) * self.count) for y in points]
        columns = [[y for y in column if y is not None] for column in zip(*rows)]
        if not all(columns):
            others = [y for column in columns for y in column] or [self.origin]
            columns = [column or others for column in columns]
        return tuple([self._among(column, candidates) for column in columns])

    def _are_wishes(self, y: Position | Wishes) -> bool:
        """Off the line a position is a tuple too, but one of numbers."""
        if not isinstance(y, tuple):
            return False
        return self.rule.geometry.dimension == 1 or y[0] is None or isinstance(y[0], tuple)
