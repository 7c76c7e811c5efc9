"""Where agents stand, what the mechanism is told and what it chooses: one value for all of it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.instance import Instance, agents_of, expand, named_marks
from mechanisms.points import (
    Location,
    Number,
    Position,
    coordinates,
    each,
    facilities_of,
    location_of,
)


@dataclass(frozen=True)
class Setting:
    """By default the paper's: districts on a line, and one facility anywhere."""

    geometry: Geometry = LINE
    flat: bool = False  # the function takes one list of agents, which is held as one district
    facilities: int | None = None
    candidates: int | None = None  # at most this many, placed by the search
    candidates_at: tuple[Position, ...] = ()
    # The furthest that the prediction may be from an optimum, in optimal costs. math.inf is any.
    prediction: Fraction | float | None = None
    prediction_at: tuple[Position, ...] = ()  # one for each facility
    # The objective may tell facilities apart, so an answer is not sorted.
    keeps_order: bool = False
    # More is better: the distortion is the optimum's value over the winner's.
    maximise: bool = False
    # Each coordinate of a facility lies in it. A domain that binds only agents is not held here.
    domain: tuple[Fraction, Fraction] | None = None

    def __getstate__(self) -> dict[str, object]:
        """Without the last three fields while they are unset, as stored sweeps' digests have it."""
        optional = ("keeps_order", "maximise", "domain")
        return {key: value for key, value in vars(self).items() if value or key not in optional}

    @cached_property
    def count(self) -> int:
        return self.facilities or 1

    @property
    def has_candidates(self) -> bool:
        return bool(self.candidates or self.candidates_at)

    @property
    def has_prediction(self) -> bool:
        return self.prediction is not None or bool(self.prediction_at)

    @property
    def fixed_marks(self) -> dict[str, tuple[Position, ...]]:
        """The candidates and the prediction that the user placed, as `with_marks` takes them."""
        return named_marks(Instance((), self.candidates_at, self.prediction_at))

    @property
    def limits_error(self) -> bool:
        return self.prediction is not None and self.prediction < math.inf

    @cached_property
    def simple(self) -> bool:
        """Whether the answer is one number on the line, and agents are all that matters to it."""
        told = self.has_candidates or self.has_prediction
        return self.geometry.ordered and self.count == 1 and not told

    @property
    def is_papers(self) -> bool:
        return self.simple and not self.flat and self.geometry == LINE and not self.maximise

    @property
    def sign(self) -> int:
        """A cost or a value times this is lower for a better answer."""
        return -1 if self.maximise else 1

    @property
    def limits(self) -> tuple[Fraction, Fraction]:
        """The ends of a facility's coordinates, in a setting that bounds them."""
        limits = self.domain or self.geometry.span
        assert limits
        return limits

    def location(self, facilities: Iterable[Position]) -> Location:
        """The answer that these facilities make."""
        return location_of(facilities, self.keeps_order)

    def in_domain(self, z: Position, room: float = 0) -> bool:
        """Whether a facility may stand at z, or within `room` of it."""
        if not self.domain:
            return True
        low, high = self._ends_for(z)
        inside = all(low - room <= a <= high + room for a in coordinates(z))
        return inside or z == self.geometry.wrap(high)

    def confined(self, z: Position) -> Position:
        """The point of the geometry and of the domain that these coordinates stand for."""
        if self.domain and not self.in_domain(z):
            low, high = self._ends_for(z)
            z = each(lambda a: min(max(a, low), high), z)
        return self.geometry.wrap(z)

    def _ends_for(self, z: Position) -> tuple[Number, ...]:
        """The limits, in the arithmetic that z is in."""
        return self._float_limits if isinstance(coordinates(z)[0], float) else self.limits

    @cached_property
    def _float_limits(self) -> tuple[float, ...]:
        return tuple(map(float, self.limits))

    @property
    def offers(self) -> frozenset[str]:
        """The keywords that a function gets if it names them."""
        had = self.has_candidates, self.has_prediction, self.facilities
        return frozenset(
            k for k, has in zip(("candidates", "prediction", "facilities"), had) if has
        )

    @cached_property
    def distance(self) -> Callable[[Position, Location], Number]:
        """From an agent to its nearest facility."""
        if self.count > 1:
            return self._to_nearest
        return cast("Callable[[Position, Location], Number]", self.geometry.distance)

    def _to_nearest(self, x: Position, location: Location) -> Number:
        distance = self.geometry.distance
        return min([distance(x, z) for z in facilities_of(location)])

    def agents(self, instance: Instance) -> list[Any]:
        """Fresh lists, as the user's function takes them."""
        return agents_of(instance.kinds[0].clusters) if self.flat else expand(instance)


PAPER = Setting()
