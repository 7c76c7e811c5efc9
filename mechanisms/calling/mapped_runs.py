"""Runs a mechanism on shifted and scaled copies of an instance, for `rounding_test.py`."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, islice

from mechanisms.calling.affine_maps import (
    AffineMap,
    Family,
    slight_scalings,
    slight_shifts,
    whole_multiples,
)
from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision, run_once
from mechanisms.calling.exact import notes
from mechanisms.calling.facility_distances import facility_distances
from mechanisms.calling.lost_differences import with_longer_arcs, with_longer_steps, with_wider_gaps
from mechanisms.calling.lost_distances import stays_when_visible
from mechanisms.calling.runner import Runner
from mechanisms.calling.saturation import noting_saturation
from mechanisms.errors import ignoring_failure
from mechanisms.instance import Instance, magnitude, named_marks, relocate, sites_of, with_marks
from mechanisms.points import (
    Position,
    absolute,
    as_position,
    box,
    coordinates,
    each,
    each_facility,
    exact_coordinates,
    facilities_of,
    rough,
)

Domain = tuple[Fraction, Fraction] | None

_MOST_GAPS = 12  # that are widened, one at a time
_RESIZINGS = 20  # by a factor of 16 each, in search of a copy on which no float leaves its range
_SHOWS_BESIDE_1 = 2.0**-42  # a distance that floats keep there, and below the usual tolerances
TINY = 1e-6  # a smaller instance can round to 0 beside a constant, and 0 follows every scaling


class MappedRuns:
    """Compares the answers on the copies with the one on the instance.

    Answers are compared by their distances from a few sites. Unlike a location, these are numbers
    in every setting, also for a lottery or for several facilities.
    """

    def __init__(
        self,
        runner: Runner,
        instance: Instance,
        pairs: Lottery,
        domain: Domain,
        most_calls: float,
        hold_marks: bool,
    ) -> None:
        self.runner, self.domain, self.most_calls = runner, domain, most_calls
        setting = runner.setting
        # A rule may know the marks that the user fixed as constants, and then they must stay.
        marks = named_marks(instance) if hold_marks else {}
        self.fixed = {what: marks[what] for what in marks if what in setting.fixed_marks}
        self.instance = with_marks(instance, dict.fromkeys(self.fixed, ()))
        self.sites = sites_of(self.instance)
        self.low, self.high = box(self.sites)
        self.geometry = setting.geometry
        self.has_threshold = False  # the answer followed no slight map at all
        self.has_constants = False  # the answer followed no family of maps
        self.saturated = False  # a float underflowed or overflowed under some family
        self.scalable = setting.geometry.span is None  # scaling an arc breaks its ties across 0
        self.scale = Fraction(magnitude(instance) or 1)
        self.watched = [*self.sites[:: 1 + len(self.sites) // 8], self.sites[-1]]
        self.keys: list[object] = []  # of the `facility_distances` to compare, if order is kept
        self.distances = self._distances(pairs, AffineMap())

    def error(self, decision: Decision, maps: int) -> float | None:
        """The rounding seen under the first family that the answer follows, if there is one.

        A rule without constants follows some family to within rounding. A rule with constants may
        follow none, and then passes if far slighter maps move its answer only slightly.
        """
        known = 8 * decision.error  # the rounding that is to be expected in any case
        if self.geometry.opaque:
            if not stays_when_visible(decision.lottery, self.sites, self._answer):
                return None
        elif self.geometry.dimension > 1 and not self._follows_longer_steps(known):
            return None
        if not self.scalable and not self._follows_longer_arcs(decision):
            return None
        if self.scalable and not self._follows_enlarging(decision):
            return None
        # Powers of two change no rounding, so they show whether scaling is harmless on paper.
        scalable = self.scalable and not self.fixed
        doublings = [AffineMap(Fraction(f)) for f in (2, "1/2", "1/16") if scalable]
        scale_free = self._strays(filter(self._fits, doublings), known) is not None
        allowed = max(known, float(self.scale) / 256) if scale_free else known  # as for 16 bits
        families = () if self.fixed else self._families(maps, scale_free, known)
        if (seen := self._first_followed(families, allowed)) is not None:
            return 2 * seen
        self.has_constants = True
        chosen = {z for x, _ in decision.lottery for z in facilities_of(x)}
        if self.fixed or not (scale_free or chosen <= {*self.sites}) or self.has_threshold:
            # A constant of the rule's own does not follow a map, but a slight map moves it little.
            allowed = known + float(self._reach()) / 2**11
            if self._first_followed(self._nudges(maps, 16), allowed) is not None:
                return 0.0
        return None

    @property
    def out_of_calls(self) -> bool:
        return self.runner.calls + 3 > self.most_calls

    def shifted(self, step: Fraction) -> list[float]:
        """The agents' distances from the answer after a shift, or none if it cannot be made."""
        move = AffineMap(shift=step)
        pairs = self._fits(move) and self._answer_under(move)
        return self._distances(pairs, move) if pairs else []

    def outlasts_saturation(self, decision: Decision) -> bool:
        """Whether the answer rests on no tie, or stays on the way to a size that floats can hold.

        So an underflow that decides nothing raises no doubt, and nor does a threshold without one.
        """
        allowed = 8 * decision.error
        if not self._may_rest_on_tie(decision, allowed):
            return True
        inside = self._fits(AffineMap(Fraction(0)))
        centre = self.low * 0 if inside and self.scalable else self.low
        for ratio in (Fraction(1, 16), Fraction(16))[: 1 + self.scalable]:
            for factor in (ratio**i for i in range(1, _RESIZINGS + 1)):
                move = AffineMap(factor, centre * (1 - factor))
                if not self._fits(move) or self._watched_strays([move], allowed) is None:
                    return False
                if not notes.saturated:
                    return True
        # No size helps. That is harmless only if the rule's constants do it, with no distances.
        with noting_saturation():
            self._answer(dict.fromkeys(self.sites, self.sites[0]))
        return notes.saturated

    def _may_rest_on_tie(self, decision: Decision, allowed: float) -> bool:
        """Whether it draws evenly, or changes in a mirror image that has every list reversed."""
        chances = [chance for _, chance in decision.lottery]
        if len(chances) > 1 and max(chances) * len(chances) == 1:
            return True
        mirror = AffineMap(Fraction(-1), self.low + self.high)
        image = relocate(self.instance, partial(self._moved, move=mirror))
        kinds = [kind._replace(clusters=kind.clusters[::-1]) for kind in image.kinds[::-1]]
        pairs = self._run(Instance(tuple(kinds), image.candidates[::-1], image.prediction))
        return pairs is None or self._stray(pairs, mirror) > allowed

    def _follows_longer_steps(self, known: float) -> bool:
        """Whether the answer stays when the gaps that floats lose in a distance are widened."""
        longer = with_longer_steps(self.sites)
        allowed = known + float(self._reach()) / 2**9
        for moved in [longer] if longer else islice(with_wider_gaps(self.sites), _MOST_GAPS):
            pairs = self._answer(self._in_domain(moved))
            if pairs is None or self._stray(pairs, AffineMap()) > allowed:
                return False
        return True

    def _follows_enlarging(self, decision: Decision) -> bool:
        """Whether picked sites stay when a tiny instance grows until `1 + d` keeps its gaps."""
        picked = {z for x, _ in decision.lottery for z in facilities_of(x)}
        if self.fixed or not picked <= {*self.sites}:
            return True
        pairs = combinations([rough(x) for x in self.watched], 2)
        gaps = [gap for a, b in pairs if (gap := self.geometry.distance(a, b))]
        if not gaps or max(gaps) > TINY or min(gaps) > _SHOWS_BESIDE_1 / 4:
            return True
        factor = Fraction(2) ** math.floor(math.log2(_SHOWS_BESIDE_1 / min(gaps)))
        moves = (AffineMap(factor, end * (1 - factor)) for end in (self.low, self.high))
        move = next(filter(self._fits, moves), None)
        return not move or self._strays([move], float(min(gaps)) / 64) is not None

    def _follows_longer_arcs(self, decision: Decision) -> bool:
        """Whether a site that was picked is picked again when the shortest arcs are lengthened."""
        winner, chance = decision.lottery[0]
        if chance < 1 or winner not in self.sites:
            return True
        for moved in map(self._in_domain, with_longer_arcs(self.sites)):
            if not (pairs := self._answer(moved)):
                return False
            away = {x: self.runner.setting.distance(y, pairs[0][0]) for x, y in moved.items()}
            if away[as_position(winner)] > min(away.values()):
                return False
        return True

    def _in_domain(self, moved: dict[Position, Position]) -> dict[Position, Position]:
        if not (domain := self.domain):
            return moved
        inside = partial(each, lambda a: min(max(a, domain[0]), domain[1]))
        return {x: inside(y) for x, y in moved.items()}

    def _first_followed(self, families: Iterable[Family], allowed: float) -> float | None:
        inside = (family for family in families if all(map(self._fits, family)))
        strays = (self._watched_strays(family, allowed) for family in inside)
        return next((seen for seen in strays if seen is not None), None)

    def _families(self, count: int, scale_free: bool, known: float) -> Iterator[Family]:
        """The families to try, in order. Each is made only if the answer follows none before it."""
        if self.scalable:
            yield (whole := whole_multiples(self.sites, count))
            if scale_free and all(map(self._fits, whole)):
                return
        nudges = self._nudges(count, 5)
        yield from nudges
        # What follows rounds less afresh, so it is tried only if no nudge at all keeps the answer.
        inside = next((family for family in nudges if all(map(self._fits, family))), [])
        self.has_threshold = all(self._strays([move], known) is None for move in inside)
        ends = {*exact_coordinates(self.low), *exact_coordinates(self.high)}
        ends &= set(self.domain or ())
        # The rule's own threshold may lie at an end of the domain, so scale about that end.
        for end in sorted(ends) if self.has_threshold and self.scalable else ():
            yield [AffineMap(m.factor, end * (1 - m.factor)) for m in nudges[0] if m.factor != 1]

    def _reach(self) -> Fraction:
        """The spread of the sites, or a length to stand in for it if there is only one."""
        width = self.domain[1] - self.domain[0] if self.domain else self.scale
        return Fraction(absolute(self.high - self.low) or min(self.scale, width))

    def _nudges(self, count: int, bits: int) -> list[Family]:
        """Shrink, stretch, and shift either way, by at most 2^−bits. Every site moves."""
        shifts = slight_shifts(self._reach(), count, bits)
        if self.low == self.high or not self.scalable:
            return shifts
        return slight_scalings(self.low, self.high, count, bits) + shifts

    def _fits(self, move: AffineMap) -> bool:
        ends = [a for x in (self.low, self.high) for a in coordinates(move(x))]
        return not self.domain or (self.domain[0] <= min(ends) and max(ends) <= self.domain[1])

    def _moved(self, x: Position, move: AffineMap) -> Position:
        return self.geometry.wrap(move(x))

    def _strays(self, family: Iterable[AffineMap], allowed: float) -> float | None:
        """How far the answer strays under a family. None if it is empty, or beyond `allowed`."""
        worst = None
        for move in family:
            pairs = self._answer_under(move)
            if pairs is None:
                return None
            worst = max(worst or 0.0, self._stray(pairs, move))
            if worst > allowed:
                return None
        return worst

    def _watched_strays(self, family: Family, allowed: float) -> float | None:
        """As `_strays`. The first run is watched for floats that leave their range."""
        if not family:
            return None
        with noting_saturation():
            pairs = self._answer_under(family[0])
        self.saturated |= notes.saturated
        if pairs is None or (first := self._stray(pairs, family[0])) > allowed:
            return None
        rest = self._strays(family[1:], allowed) if family[1:] else 0.0
        return None if rest is None else max(first, rest)

    def _answer_under(self, move: AffineMap) -> Lottery | None:
        return self._answer({x: self._moved(x, move) for x in self.sites})

    def _answer(self, targets: dict[Position, Position]) -> Lottery | None:
        """With each site at its target."""
        return self._run(relocate(self.instance, targets.__getitem__))

    def _run(self, moved: Instance) -> Lottery | None:
        """None if the mechanism fails or the calls are spent."""
        if self.out_of_calls:
            return None
        with ignoring_failure():
            return run_once(self.runner, with_marks(moved, self.fixed)).lottery
        return None

    def _stray(self, pairs: Lottery, move: AffineMap) -> float:
        return max(abs(a - b) for a, b in zip(self._distances(pairs, move), self.distances))

    def _distances(self, pairs: Lottery, move: AffineMap) -> list[float]:
        """Some agents' expected distances from the answer, in the instance's own units."""
        places = [rough(self._moved(x, move)) for x in self.watched]
        distance, factor = self.runner.setting.distance, abs(move.factor)
        floats = [(each_facility(rough, z), float(chance)) for z, chance in pairs]
        lengths = [sum([distance(x, z) * p for z, p in floats]) for x in places]
        if self.runner.setting.answers.keeps_order:
            apart = facility_distances(self.geometry, places, pairs, float(self.scale * factor))
            self.keys = self.keys or list(apart)
            lengths += [apart[key] for key in self.keys]
        return [length / float(factor) for length in lengths]
