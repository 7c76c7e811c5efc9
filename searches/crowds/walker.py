"""A climber that sees each position as a coarse part and a fine part.

Sites that share their coarse part are a crowd. The order within a crowd can decide the winner while
it costs nothing. A walker knows its crowds, and draws the places that `moves.py` sends things to.
"""

import math
import operator
from collections.abc import Iterable
from functools import cached_property

from mechanisms.calling.answers import Lottery
from mechanisms.points import Location, Position, coordinates, each, facilities_of, position_of
from searches.climber import Climber
from searches.moves.general import fixed_landmark
from searches.nearness import CROWDED, crowds_of
from searches.starts import pick
from searches.trial import Trial

# Shares of the spread. All are powers of two, so that floats keep the ties at both scales.
HAIR = 2.0**-21  # a step at the fine scale


class Walker(Climber):
    """`unit` is the power of two at or above the spread, of which every step is a share."""

    def move_to(self, trial: Trial) -> None:
        super().move_to(trial)
        self.unit = 2.0 ** math.ceil(math.log2(self.spread) - 0.01)
        self.candidates = self.instance.candidates
        vars(self).pop("crowds", None)

    @cached_property
    def crowds(self) -> list[list[Position]]:
        return crowds_of(self.sites, self.setting.geometry, self.unit * CROWDED)

    def crowd_near(self, x: Position) -> list[Position]:
        distance = self.setting.geometry.distance
        return min(self.crowds, key=lambda crowd: distance(crowd[0], x))

    @property
    def lottery(self) -> Lottery:
        return self.trial.lottery or ((self.places[: len(self.places) // 2] or self.w, 1.0),)

    @property
    def best_location(self) -> Location:
        return self.trial.placement or self.places[len(self.places) // 2 :] or self.o

    def stand_on_sites(self, locations: Iterable[Location]) -> bool:
        return all(z in self.sites for location in locations for z in facilities_of(location))

    def a_winner(self) -> Position:
        return pick(self.rng, facilities_of(pick(self.rng, self.lottery)[0]))

    def an_optimum(self) -> Position:
        return pick(self.rng, facilities_of(self.best_location))

    def notable(self) -> Position:
        """A site, and more often one at a facility of the winner or of the optimum."""
        chance = self.rng.random()
        if chance < 0.45:
            return pick(self.rng, self.sites)
        place = self.an_optimum() if chance < 0.75 else self.a_winner()
        return pick(self.rng, self.crowd_near(place))

    def step(self, size: float, most: int) -> Position:
        """Up to `most` times `size` in each coordinate, and not 0 in all."""
        rng, dimension = self.rng, self.setting.geometry.dimension
        while True:
            # Of many axes, only those that a step of the geometry takes.
            used = (
                coordinates(self.setting.geometry.step(rng)) if dimension > 2 else [1] * dimension
            )
            steps = [a and int(rng.random() * (2 * most + 1)) - most for a in used]
            if any(steps):
                return position_of([size * step for step in steps])

    def hair(self) -> Position:
        """A step at the fine scale."""
        return self.step(self.unit * HAIR, pick(self.rng, (1, 1, 2, 4)))

    def stride(self) -> Position:
        """A step at the coarse scale: that of the whole, or of two crowds that are nearer."""
        size = self.unit
        if self.rng.random() < 0.4 and len(self.crowds) > 2:
            size = 2.0 ** math.ceil(math.log2(abs(operator.sub(*self._two_leaders()))))
        return self.step(size * 2.0 ** -pick(self.rng, (2, 2, 3, 3, 4, 5, 6, 8)), 2)

    def _two_leaders(self) -> list[Position]:
        i = int(self.rng.random() * (len(self.crowds) - 1))
        return [crowd[0] for crowd in self.crowds[i : i + 2]]

    def beside(self, x: Position) -> Position:
        """A place in the crowd of the site x."""
        crowd = self.crowd_near(x)
        a, b = pick(self.rng, crowd), pick(self.rng, crowd)
        if a == b or self.rng.random() < 0.4:
            return x + self.hair()
        way = self.setting.geometry.offset(a, b) * pick(self.rng, (0.5, 0.5, -1, -2))
        return a + way + self.hair() * pick(self.rng, (0, 0.25))

    def tie(self) -> Position:
        """A place at which two distances are equal, or all but equal."""
        rng, geometry, chance = self.rng, self.setting.geometry, self.rng.random()
        if self.candidates and chance < 0.5:
            a, b = (self.a_winner(), self.an_optimum()) if chance < 0.25 else self._two_candidates()
            place: Position = a + geometry.offset(a, b) * 0.5
        else:
            a, b = self.notable(), self.notable()
            if chance < 0.9:
                place = pick(rng, geometry.landmarks(a, b))
            else:
                place = self.notable() + geometry.offset(a, b)
        return place + self.hair() * pick(rng, (0, 0.25, 0.25, 1))

    def _two_candidates(self) -> tuple[Position, Position]:
        return pick(self.rng, self.candidates), pick(self.rng, self.candidates)

    def spot(self) -> Position:
        """Where a move may put something: on a site, in its crowd, on a tie or on the lattice."""
        if (fixed := fixed_landmark(self)) is not None:
            return fixed
        chance = self.rng.random()
        if chance < 0.3:
            return self.notable()
        if chance < 0.58:
            return self.beside(self.notable())
        return self.tie() if chance < 0.88 else self.notable() + self.stride()

    def coarse(self, x: Position) -> Position:
        grid = self.unit * CROWDED * 8
        return each(lambda a, low: low + round((a - low) / grid) * grid, x, self.corner)
