"""What one agent pays for an answer.

The exact optima, the provers and the searches' linear programs rest on the distance to the nearest
facility. Any other cost does without them: see objectives/aggregated.py.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from mechanisms.geometries.geometry import Geometry
from mechanisms.points import Location, Number, Position, facilities_of


class AgentCost(Protocol):
    @property
    def keywords(self) -> Mapping[str, object]:
        """The keywords of the public functions that ask for it."""

    @property
    def phrases(self) -> Sequence[str]:
        """What a title says of it."""

    def of(self, geometry: Geometry, x: Position, location: Location) -> Number:
        """The cost of an agent at x. On Fractions it is exact, if the geometry's distances are."""

    def between(
        self, geometry: Geometry, x: Position, location: Location
    ) -> tuple[Fraction, Fraction]:
        """A lower and an upper bound on that cost, for exact positions."""


@dataclass(frozen=True)
class NearestDistance:
    """The paper's cost. It is the default, so it needs no keyword and no words."""

    phrases = ()

    @property
    def keywords(self) -> Mapping[str, object]:
        return {}

    def of(self, geometry: Geometry, x: Position, location: Location) -> Number:
        distance = geometry.distance
        return min([distance(x, z) for z in facilities_of(location)])

    def between(
        self, geometry: Geometry, x: Position, location: Location
    ) -> tuple[Fraction, Fraction]:
        lows, highs = zip(*[geometry.distance_between(x, z) for z in facilities_of(location)])
        return min(lows), min(highs)


NEAREST = NearestDistance()
