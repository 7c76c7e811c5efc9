"""Finds instances in at most three digits that are nearly as bad as a witness in long numbers."""

import contextlib
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from random import Random

from mechanisms.calling.rounding_test import THOROUGH
from mechanisms.geometries.geometry import Motion
from mechanisms.instance import Instance, magnitude, relocate, sites_of, tidy, with_marks
from mechanisms.points import Position, box, each, extent
from objectives.outcome import Outcome
from objectives.standard import Standard
from searches.region import NARROWEST
from searches.scorer import Exhausted, Scorer
from searches.snapping import complexity
from searches.witness.estimating import Forecast
from searches.witness.grids import (
    Placing,
    are_small_fractions,
    fixed_placings,
    free_placings,
    is_short,
)
from searches.witness.simplifying import simplify

LOSS = Fraction(1, 1000)  # the most that rounding may cost, as a share of the value
_MOST_SITES = 60  # no one reads more
_MOST_TURNS = 6
_SAME = Fraction(1, 10**7)  # values within this share are taken for the same


def has_long_numbers(scorer: Scorer, outcome: Outcome) -> bool:
    """Whether `rounded_near` is for it: it is in a plane, at a value that looks irrational."""
    if scorer.region.setting.geometry.dimension == 1 or not outcome.divisor:
        return False
    if extent(sites_of(outcome.instance))[1] <= NARROWEST * magnitude(outcome.instance):
        return False  # three digits could not tell its sites apart, and hardly floats
    irrational = outcome.enclosed or Fraction(outcome.distortion).denominator > 1000
    sites = _chosen_sites(scorer, outcome.instance)
    short = is_short(sites) or are_small_fractions(sites)
    return irrational and len(sites) <= _MOST_SITES and not short


def rounded_near(scorer: Scorer, rng: Random, best: Outcome) -> list[Outcome]:
    """Instances in short numbers, within `LOSS` of `best`. The one to prefer comes first.

    Each of the others has larger numbers and a higher value, for whoever needs that.
    """
    rounder = _Rounder(scorer, best)
    with contextlib.suppress(Exhausted):
        rounder.run(rng)
    return rounder.close or rounder.loose


def _chosen_sites(scorer: Scorer, instance: Instance) -> list[Position]:
    """All but those that the setting dictates: fixed marks, and a prediction that is correct."""
    setting = scorer.region.setting
    dictated = [*setting.fixed_marks, *["prediction"] * (setting.prediction == 0)]
    return sites_of(with_marks(instance, dict.fromkeys(dictated, ())))


class _Rounder:
    """`close` holds what has lost at most `LOSS` itself, and `loose` that share of the value."""

    def __init__(self, scorer: Scorer, best: Outcome) -> None:
        self.scorer, self.start, self.value = scorer, best, Fraction(best.distortion)
        self.close: list[Outcome] = []
        self.loose: list[Outcome] = []
        self._tried: set[Instance] = set()

    def run(self, rng: Random) -> None:
        scorer = self.scorer
        if not self._calls_left():
            return
        self._draw_marks_in()
        sites, turns = sites_of(self.start.instance), self._turns()
        placings = list(
            fixed_placings(sites, scorer.region, rng)
            if turns is None
            else free_placings(sites, turns, scorer.region, rng)
        )
        if isinstance(scorer.objective, Standard) and len(sites) <= 24:  # so estimates are quick
            forecast = Forecast(scorer, self.start, self._calls_left() // 2)
            self._try_forecast(placings, forecast)
        if not self.close:
            self._try_in_turn(_ever_closer(placings))
        self._simplify_first()

    def _calls_left(self) -> int:
        return max(0, self.scorer.budget - self.scorer.calls - 5)

    def _same_on(self, instance: Instance) -> Outcome | None:
        found = self.scorer.confirm(instance) if self.scorer.region.holds(instance) else None
        room = max(_SAME, self.start.tolerance) * self.value
        same = found and self.value - room <= found.distortion <= self.value + room
        return found if same else None

    def _draw_marks_in(self) -> None:
        """A prediction or a candidate far from the agents would take up most of the digits."""
        whole, (low, high) = self.start.instance, box(sites_of(self.start.instance.without_marks))
        near = relocate(whole, lambda x: each(lambda a, b, c: min(max(a, b), c), x, low, high))
        near = self.scorer.literal(tidy(near, sort=False))
        if near != whole:
            self.start = self._same_on(near) or self.start

    def _turns(self) -> list[Motion] | None:
        """The rotations that keep the value, or None if a shift and a scaling do not keep it."""
        region, whole = self.scorer.region, self.start.instance
        if region.pinned:
            return None
        sites = sites_of(whole)

        def follows(turn: Motion) -> bool:
            turned = relocate(whole, turn)
            corner, spread = extent(sites_of(turned))
            low, high = region.domain or (Fraction(0), Fraction(97))
            fitted = relocate(turned, lambda x: (x - corner) * ((high - low) / spread / 3) + low)
            return self._same_on(fitted) is not None

        if region.frame and not follows(lambda x: x):
            return None
        # A turn that takes the grid to itself brings nothing new.
        unit = sites[0] * 0 + 1
        oblique = [
            symmetry.move
            for symmetry in region.setting.geometry.symmetries(sites)
            if symmetry.kind == "rotation" and abs(symmetry.move(unit)) != 1
        ]
        return oblique[: 2 * _MOST_TURNS : 2] if oblique and follows(oblique[0]) else []

    def _try_forecast(self, placings: list[Placing], forecast: Forecast) -> None:
        until, estimates = self.scorer.calls + self._calls_left() * 2 // 3, []
        for placing in placings:
            if self.scorer.calls >= until or len(self.close) > 5:
                break
            estimates.append(estimate := forecast.distortion(placing.places))
            # After the first, only what wins back most of the loss is worth a call.
            loss = (self.value - self.close[-1].distortion) / 3 if self.close else LOSS
            if loss > _SAME and estimate >= self.value - loss:
                self._try(placing)
        floor = self.value * (1 - LOSS)
        if not self.close:
            self._try_in_turn(
                islice(
                    (p for p, x in zip(placings, estimates) if x >= floor), self._calls_left() // 2
                )
            )

    def _try_in_turn(self, placings: Iterable[Placing]) -> None:
        for placing in placings:
            if self.close:
                return
            self._try(placing)

    def _try(self, placing: Placing) -> None:
        moved = dict(zip(sites_of(self.start.instance), placing.positions()))
        draft = relocate(self.start.instance, moved.__getitem__)
        found = self._outcome(tidy(draft, sort=not self.scorer.region.order))
        if found and found.distortion >= self.value * (1 - LOSS):
            kept = self.close if found.distortion >= self.value - LOSS else self.loose
            if not kept or found.distortion > kept[-1].distortion:
                kept.append(found)

    def _outcome(self, draft: Instance) -> Outcome | None:
        """None if the instance is not allowed or not short, or was tried, or cannot be trusted."""
        scorer = self.scorer
        instance = scorer.literal(draft)
        if instance in self._tried or not scorer.region.holds(instance):
            return None
        self._tried.add(instance)
        found = scorer.confirm(instance) if is_short(_chosen_sites(scorer, instance)) else None
        if found and found.tolerance and found.distortion >= self.value * (1 - LOSS):
            found = scorer.confirm(instance, max(3, min(THOROUGH, self._calls_left() - 8)))
        return found if found and found.divisor and not found.doubted else None

    def _simplify_first(self) -> None:
        """Sites that the long numbers kept apart can often be merged within the loss."""
        kept = self.close or self.loose
        least = self.value - LOSS * (1 if self.close else self.value)
        first = kept[:1]

        def keeps(instance: Instance) -> bool:
            found = self._outcome(instance)
            if not found or found.distortion < least:
                return False
            kept[: kept.index(first[0])] = [found]
            return True

        if first and complexity(first[0].instance)[2] > 20:
            simplify(first[0].instance, self.scorer.region, keeps, self.scorer.literal)


def _ever_closer(placings: list[Placing]) -> Iterator[Placing]:
    """With no estimate to go by: each that moves the sites less than all before, then the rest."""
    least = 0.02
    for placing in placings:
        if placing.error < 0.85 * least:
            least = placing.error
            yield placing
    yield from sorted(placings, key=lambda placing: placing.error)[:40]
