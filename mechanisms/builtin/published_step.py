"""A published mechanism as a callable, alone or as either step of a mechanism with districts."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar, cast

from mechanisms.builtin.published import PUBLISHED, Published, Weights
from mechanisms.builtin.voting import Rankings
from mechanisms.calling.labels import Label, is_on_floats
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.parts.agent_types import TypeValue
from mechanisms.points import Location, Number, Point, Position, facilities_of
from mechanisms.setting import Setting

_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True)
class PublishedStep:
    """An entry of `PUBLISHED`. Like a rule, it moves each facility to the nearest candidate."""

    name: str
    geometry: Geometry = LINE

    def __call__(
        self,
        points: Sequence[Position],
        candidates: Sequence[Position] = (),
        prediction: Position | None = None,
    ) -> Any:
        entry, ordered = self.entry, sorted(points)
        if entry.votes:
            raise InputError(f"{self} needs rankings; run it with adversary.evaluate")
        told = [candidates if entry.told == "candidates" else prediction] * bool(entry.told)
        answer = entry.function(ordered, *told)
        if "capacities" in entry.needs:
            served = dict(zip(_ascending(points), answer[1]))
            return self._on_candidates(answer[0], candidates), [served[i] for i in sorted(served)]
        if not entry.random:
            return self._on_candidates(answer, candidates)
        weights: Weights = defaultdict(int)
        first = cast(Point, ordered[0])[0] if self.geometry.dimension > 1 else ordered[0]
        number = float if isinstance(first, float) else Fraction
        for location, weight in answer.items():
            weights[self._on_candidates(location, candidates)] += number(weight)
        return _lottery(weights)

    def __str__(self) -> str:
        return self.name

    @property
    def entry(self) -> Published:
        return PUBLISHED[self.name]

    def in_setting(self, setting: Setting, after_vote: bool = False) -> "PublishedStep":
        """`after_vote` says that this is step 2, and that step 1 is a built-in voting rule."""
        geometry = setting.geometry
        if not self.votes_in(setting):
            return self.in_geometry(geometry)
        tallies = after_vote and geometry.opaque and _voting_entry(self.name).favourites_only
        return (_TallyStep if tallies else _VotingStep)(self.name, geometry)

    def in_geometry(self, geometry: Geometry) -> "PublishedStep":
        """For one that takes the points themselves."""
        if geometry.opaque:
            return _LabelStep(self.name, geometry)
        if self.entry.told == "types":
            return _TypedStep(self.name, geometry)
        return (_RandomStep if self.entry.random else PublishedStep)(self.name, geometry)

    def votes_in(self, setting: Setting) -> bool:
        among_labels = setting.geometry.opaque and setting.has_candidates
        return (_voting_entry(self.name) if among_labels else self.entry).votes

    def _on_candidates(self, location: Location, candidates: Sequence[Position]) -> Location:
        if not candidates:
            return location
        if self.entry.facilities == 1:
            return self.geometry.nearest(cast(Position, location), candidates)
        nearest, slots = self.geometry.nearest, facilities_of(location)
        return tuple([z if z is None else nearest(z, candidates) for z in slots])


def _voting_entry(name: str) -> Published:
    """Among candidates these two are one rule, and only the second can do without coordinates."""
    return PUBLISHED["random-dictatorship" if name == "random-dictator" else name]


def _lottery(weights: Mapping[_Outcome, Number]) -> list[tuple[_Outcome, Number]]:
    total = sum(weights.values())
    return [(outcome, weight / total) for outcome, weight in weights.items()]


def _ascending(points: Sequence[Position]) -> list[int]:
    """The indices of the points from left to right. Equal points keep their order."""
    return sorted(range(len(points)), key=points.__getitem__)


class _TypedStep(PublishedStep):
    """One that reads the agents' types. Only it names them, since no step 2 may."""

    def __call__(  # type: ignore[override]
        self,
        points: Sequence[Position],
        types: Sequence[TypeValue],
        candidates: Sequence[Position] = (),
    ) -> Location:
        order = _ascending(points)
        answer = self.entry.function([points[i] for i in order], [types[i] for i in order])
        return self._on_candidates(answer, candidates)


class _RandomStep(PublishedStep):
    """A random one, which returns its whole lottery and so draws nothing from `rng`.

    It names `rng` all the same, which tells a search that its work grows with the sites.
    """

    def __call__(  # type: ignore[override]
        self,
        points: Sequence[Position],
        candidates: Sequence[Position] = (),
        prediction: Position | None = None,
        *,
        rng: object,
    ) -> Any:
        return super().__call__(points, candidates, prediction)


class _VotingStep(PublishedStep):
    """A voting rule. It never looks at the points, so the agents vote in the order given."""

    def __call__(  # type: ignore[override]
        self, points: Sequence[object], candidates: Sequence[_Outcome], rankings: Rankings
    ) -> _Outcome | list[tuple[_Outcome, Number]]:
        entry = _voting_entry(self.name)
        if not entry.random:
            return candidates[cast(int, entry.function(rankings))]
        weights = entry.function(rankings).items()
        return [(candidates[c], Fraction(weight, len(rankings))) for c, weight in weights]


class _TallyStep(_VotingStep):
    """A step 2 that needs only favourites, where each representative is its own favourite.

    No built-in voting rule picks a candidate that stands at distance 0 from one of a lower number.
    So this step can do without `rankings`, which would show it the distances between candidates.
    """

    def __call__(  # type: ignore[override]
        self, points: Sequence[_Outcome], candidates: Sequence[_Outcome]
    ) -> _Outcome | list[tuple[_Outcome, Number]]:
        return super().__call__(points, candidates, [[candidates.index(y)] for y in points])


class _LabelStep(PublishedStep):
    """One that draws agents at random in a metric, where it measures with `distance`."""

    def __call__(  # type: ignore[override]
        self,
        points: Sequence[Label],
        candidates: Sequence[Label] = (),
        *,
        distance: Callable[[Label, Label], Number],
        rng: object,
    ) -> list[tuple[object, Number]]:
        def placed(x: Label) -> Label:
            return min(candidates, key=partial(distance, x)) if candidates else x

        several = self.entry.facilities > 1
        number = float if is_on_floats(points[0]) else Fraction
        weights: dict[object, Number] = defaultdict(int)
        for drawn, weight in self.entry.function(points, *[distance] * several).items():
            weights[tuple(map(placed, drawn)) if several else placed(drawn)] += number(weight)
        return _lottery(weights)
