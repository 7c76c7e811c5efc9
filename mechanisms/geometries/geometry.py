"""The base class of the spaces in which agents stand.

The searches and the commands know a space only through the methods of `Geometry`, so a new one
needs only a subclass and an entry in registry.py.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from random import Random
from typing import ClassVar, NamedTuple, cast

from mechanisms.geometries.aggregation import Costs
from mechanisms.instance import Instance, sites_of
from mechanisms.points import Number, Position, position_of

Motion = Callable[[Position], Position]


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
    description: ClassVar[str] = ""  # what agents stand on, for `adversary list`
    dimension = 1  # the numbers in a position
    # Points lie left and right of each other, so that the paper's lemmas apply.
    ordered: ClassVar[bool] = False
    # The user's code gets labels for positions, and no coordinates.
    opaque: ClassVar[bool] = False
    # Coordinates lie in [low, high). Such a geometry has a size of its own, and cannot be scaled.
    span: ClassVar[tuple[Fraction, Fraction] | None] = None

    @property
    def keywords(self) -> dict[str, object]:
        """The keywords of the public functions that ask for this geometry."""
        return {"space": self.name}

    @property
    def title(self) -> str:
        return f"the {self.name}"

    @property
    def rational(self) -> bool:
        """Whether rational points have rational distances. If not, override `distance_between`."""
        return True

    @property
    def axes(self) -> tuple[tuple[float, ...], ...]:
        """Vectors such that a distance is the sum of the `offset`'s sizes along them, or ().

        With them, distances are piecewise linear, and a linear program can finish a climb.
        """
        return ((1.0,),) if self.dimension == 1 else ()

    @property
    def by_longest_axis(self) -> bool:
        """Whether a distance is the largest of those sizes along the `axes`, and not their sum."""
        return False

    @property
    def subspaces(self) -> "tuple[Geometry, ...]":
        """Geometries of the first few coordinates, which are worth searching in their own right."""
        return ()

    def distance(self, a: Position, b: Position) -> Number:
        raise NotImplementedError

    def distance_between(self, a: Position, b: Position) -> tuple[Fraction, Fraction]:
        """A lower and an upper bound on the distance of exact points."""
        distance = cast(Fraction, self.distance(a, b))
        return distance, distance

    def remoteness(self, a: Position, b: Position) -> Number:
        """The distance to the `remoteness_power`: in the same order, but exact on Fractions."""
        return self.distance(a, b)

    @property
    def remoteness_power(self) -> int:
        return 1

    def nearest(self, z: Position, sites: Sequence[Position]) -> Position:
        """The first of the sites that are nearest to z, or z itself if there are none."""
        return min(sites, key=partial(self.remoteness, z)) if sites else z

    def optimum(self, costs: Costs, instance: Instance) -> Position:
        """A best place for one facility, on an instance without candidates or a prediction."""
        raise NotImplementedError

    def optimum_beside(
        self, costs: Costs, instance: Instance, z: Position, found: Position
    ) -> Position:
        """An optimum at or beside z, or else `found`, which is the answer of `optimum`.

        A prediction is measured to the nearest optimum. This is asked where `found` is inexact, and
        floats cannot tell its cost from z's. The default suits a geometry with only one optimum.
        """
        return found

    def corners(self, instance: Instance) -> list[Position]:
        """The points at which a stretch of equally good optima may end."""
        return sites_of(instance)

    def written(self, instance: Instance, candidates: int) -> Instance:
        """The instance as it is asked and shown, in a setting that places so many candidates."""
        return instance

    def wrap(self, position: Position) -> Position:
        """The point of the span that these coordinates stand for."""
        return position

    def offset(self, a: Position, b: Position) -> Position:
        """What to add to a, for the shortest way to b."""
        return b - a

    def landmarks(self, a: Position, b: Position) -> Sequence[Position]:
        """Points that make distances tie, such as the middle of a and b. Moves aim for them."""
        return 2 * a - b, (a + b) / 2

    def step(self, rng: Random) -> Position:
        """A random displacement, with coordinates of at most 1/2."""
        return position_of(rng.random() - 0.5 for _ in range(self.dimension))

    def symmetries(self, sites: Sequence[Position]) -> Iterator[Symmetry]:
        """Motions beyond shifting and scaling, among them any that put `sites` in a natural place.

        Whether a mechanism follows one is for a probe to say.
        """
        yield from ()
