"""A published mechanism as a callable, alone or as either step of a mechanism with districts.

It also words the advice for a setting that the mechanism does not suit.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from mechanisms.builtin.published import PUBLISHED, Published, Weights
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.points import Location, Point, Position, facilities_of
from mechanisms.setting import Setting

_FLAGS = {"candidates": "--candidates M", "prediction": "--prediction correct|any|ERROR"}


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
        told = [candidates if entry.needs == "candidates" else prediction] * entry.told
        answer = entry.function(ordered, *told)
        if not entry.random:
            return self._on_candidates(answer, candidates)
        weights: Weights = defaultdict(int)
        first = cast(Point, ordered[0])[0] if self.geometry.dimension > 1 else ordered[0]
        number = float if isinstance(first, float) else Fraction
        for location, weight in answer.items():
            weights[self._on_candidates(location, candidates)] += number(weight)
        total = sum(weights.values())
        return [(location, weight / total) for location, weight in weights.items()]

    def __str__(self) -> str:
        return self.name

    @property
    def entry(self) -> Published:
        return PUBLISHED[self.name]

    def in_geometry(self, geometry: Geometry) -> "PublishedStep":
        return (_RandomStep if self.entry.random else PublishedStep)(self.name, geometry)

    def _on_candidates(self, location: Location, candidates: Sequence[Position]) -> Location:
        if not candidates:
            return location
        if self.entry.facilities == 1:
            return self.geometry.nearest(cast(Position, location), candidates)
        return tuple([self.geometry.nearest(z, candidates) for z in facilities_of(location)])

    def check(self, setting: Setting, first: bool = False, alone: bool = False) -> None:
        """Refuse a setting that does not suit it as the `first` of two steps, or as the last."""
        entry, name = self.entry, self.name
        if first and entry.facilities > 1:
            raise InputError(
                f"{name} places {entry.facilities} facilities, but step 1 picks one "
                f"representative; use it as step 2, as in {name}-of-median"
            )
        if first and entry.needs == "prediction" and setting.count > 1:
            raise InputError(f"{name} takes the prediction of one facility, not {setting.count}")
        add, drop = [], []
        if alone and not setting.flat:
            add.append("--agents N (or --flat)")
        if not first and entry.facilities != setting.count:
            several = entry.facilities > 1
            add += [f"--facilities {entry.facilities}"] * several
            drop += ["--facilities"] * (not several)
        if entry.needs and entry.needs not in setting.offers:
            add.append(_FLAGS[entry.needs])
        if entry.space not in (None, setting.geometry.name):
            add += [f"--space {entry.space}"] * (entry.space != LINE.name)
            drop += ["--space"] * (entry.space == LINE.name)
        changes = [("give", add), ("leave out", drop)]
        if advice := [f"{verb} {' and '.join(flags)}" for verb, flags in changes if flags]:
            example = f"median-of-{name}" if entry.facilities == 1 else f"{name}-of-median"
            hint = f". For districts, name both steps, as in {example}"
            raise InputError(
                f"{name} {self._purpose()}: {', and '.join(advice)}"
                + hint * (alone and not setting.flat)
            )

    def _purpose(self) -> str:
        entry = self.entry
        count = "one facility" if entry.facilities == 1 else f"{entry.facilities} facilities"
        given = {"candidates": ", among candidates", "prediction": ", given a prediction"}
        where = f" on the {entry.space}" if entry.space else ""
        return f"places {count}{where}{given.get(entry.needs or '', '')}"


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
