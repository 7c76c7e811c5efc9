"""What a geometry says. The searches, the scorer and the commands know no more of it than this."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import ClassVar, Literal, NamedTuple, Protocol

from mechanisms.instance import Instance, sites_of
from mechanisms.points import Location, Number, Position, position_of

Aggregate = Literal["sum", "max", "avg"]
Motion = Callable[[Position], Position]


class Costs(Hashable, Protocol):
    """A built-in objective: distances to the `power` are combined `within` and then `across`."""

    @property
    def across(self) -> Aggregate: ...

    @property
    def within(self) -> Aggregate: ...

    @property
    def power(self) -> Fraction | int: ...

    @property
    def place_matters(self) -> bool:
        """Whether a close optimum must be near a true one, besides costing nearly as little."""

    def cost(self, instance: Instance, z: Location) -> Number: ...

    def compare(self, instance: Instance, first: Location, second: Location) -> int:
        """The exact sign of the first location's cost less the second's, on an exact instance."""


class Symmetry(NamedTuple):
    """A motion that keeps the ratios of all distances. `done` completes "the agents are …"."""

    kind: str  # "shift", "scale", "reflection" or "rotation"
    done: str
    move: Motion


@dataclass(frozen=True)
class Geometry:
    """A subclass needs a `name`, a `distance` and an `optimum`. The rest has defaults.

    Each method works on floats and on Fractions, and answers in the same.
    """

    name: ClassVar[str]
    dimension: ClassVar[int] = 1
    # Points lie left and right of each other, so that the paper's lemmas apply.
    ordered: ClassVar[bool] = False
    # Coordinates lie in [low, high). Such a geometry has a size of its own, and cannot be scaled.
    span: ClassVar[tuple[Fraction, Fraction] | None] = None

    @property
    def keywords(self) -> dict[str, str]:
        """Those that ask for this geometry."""
        return {"space": self.name}

    @property
    def title(self) -> str:
        return f"the {self.name}"

    @property
    def rational(self) -> bool:
        """Whether distances between rational points are. If not, it needs `distance_between`."""
        return True

    @property
    def axes(self) -> tuple[tuple[float, ...], ...]:
        """Vectors such that a distance is the sum of the `offset`'s sizes along them, if any are.

        With them, distances are piecewise linear, and a linear program can finish a climb.
        """
        return ((1.0,),) if self.dimension == 1 else ()

    def distance(self, a: Position, b: Position) -> Number:
        raise NotImplementedError

    def distance_between(self, a: Position, b: Position) -> tuple[Fraction, Fraction]:
        """Close bounds on the distance of exact points."""
        distance = self.distance(a, b)
        return distance, distance

    def remoteness(self, a: Position, b: Position) -> Number:
        """The distance to the `remoteness_power`, which is exact for exact points."""
        return self.distance(a, b)

    @property
    def remoteness_power(self) -> int:
        return 1

    def optimum(self, costs: Costs, instance: Instance) -> Position:
        """A best place for one facility."""
        raise NotImplementedError

    def optimum_beside(
        self, costs: Costs, instance: Instance, z: Position, found: Position
    ) -> Position:
        """An optimum at or beside z, or else `found`, which is the answer of `optimum`.

        This is asked where that answer is only close, and floats cannot tell its cost from z's.
        The default suits a geometry in which such an optimum is the only one.
        """
        return found

    def corners(self, instance: Instance) -> list[Position]:
        """Where a stretch of equally good optima may end."""
        return sites_of(instance)

    def wrap(self, position: Position) -> Position:
        """The point of the span that these coordinates stand for."""
        return position

    def offset(self, a: Position, b: Position) -> Position:
        """What to add to a, for the shortest way to b."""
        return b - a

    def landmarks(self, a: Position, b: Position) -> Sequence[Position]:
        """Points that two others single out, where ties lie. Moves aim for them."""
        return 2 * a - b, (a + b) / 2

    def step(self, rng: Random) -> Position:
        """A random displacement, with coordinates of at most 1/2."""
        return position_of(rng.random() - 0.5 for _ in range(self.dimension))

    def symmetries(self, sites: Sequence[Position]) -> Iterator[Symmetry]:
        """Motions beyond shifting and scaling, among them any that put `sites` in a natural place.

        Whether a mechanism follows one is for a probe to say.
        """
        yield from ()
