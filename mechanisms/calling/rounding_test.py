"""Whether rounding can explain the answer of a run that used floats.

Shifting and scaling an instance keeps its ties on paper, but rounds every number afresh. An answer
that follows through a whole family of such maps was not decided by rounding. Each family moves to
one side only, so that a rule with a fixed threshold keeps its answer under one of them.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from random import Random

from mechanisms.calling.answers import Lottery
from mechanisms.calling.constant_rounding import most_rounding, rounding_seen
from mechanisms.calling.decision import Decision, read_back, run_once
from mechanisms.calling.lost_differences import opened
from mechanisms.calling.runner import Runner, two_answers
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, magnitude, named_marks, relocate, sites_of, with_marks
from mechanisms.points import Position, box, coordinates, each, each_facility, facilities_of, rough

Domain = tuple[Fraction, Fraction] | None
_Map = tuple[Fraction, Position]  # a factor and a shift
_UNMOVED = Fraction(1), Fraction(0)

# Rounding decides a tie wrongly in up to half of the maps, so this many leave about one in 10⁷.
THOROUGH = 24
QUICK = 3
_TINY = 1e-6  # a smaller instance can round to 0 beside a constant, and 0 follows every scaling


def decide(
    runner: Runner,
    instance: Instance,
    domain: Domain = None,
    maps: int = THOROUGH,
    most_calls: float = math.inf,
) -> Decision:
    """Run the mechanism on an exact instance, and test the answer if floats took part."""
    return tested(runner, instance, *run_once(runner, instance), domain, maps, most_calls)


def decide_repeatedly(
    runner: Runner, instance: Instance, times: int, domain: Domain = None
) -> Decision:
    """Like `decide`, but fails if the mechanism does not give the same answer every time."""
    first = run_once(runner, instance)
    for _ in range(times - 1):
        again = run_once(runner, instance)
        if sorted(again[0]) != sorted(first[0]):
            lotteries = (
                read_back(runner.setting, instance, *run).lottery for run in (first, again)
            )
            raise two_answers(instance, *lotteries)
    return tested(runner, instance, *again if times > 1 else first, domain)


def tested(
    runner: Runner,
    instance: Instance,
    pairs: Lottery,
    precision: float,
    domain: Domain,
    maps: int = THOROUGH,
    most_calls: float = math.inf,
) -> Decision:
    """The decision of the run just made. It is doubted unless it follows `maps` maps.

    The runner's count of calls stays within `most_calls`.
    """
    decision = read_back(runner.setting, instance, pairs, precision)
    if not precision:
        return decision
    if not maps:
        return replace(decision, doubted=True)
    test = partial(_Test, runner, instance, pairs, domain, most_calls)
    # A tie between marks survives only if they move with the agents, so that is tried first.
    told = runner.takes("candidates") or runner.takes("prediction")
    first = test(hold_marks=not told)
    error = first.error(decision, maps)
    if error is None and told and runner.setting.fixed_marks and first.has_threshold:
        error = test(hold_marks=True).error(decision, maps)
    if error is None:
        return replace(decision, doubted=True)
    if first.has_constants:
        error = max(error, precision)
    tiny = first.scale < _TINY
    if tiny or (first.has_constants and maps > QUICK):
        error = max(error, rounding_seen(first.shifted, first.scale))
        if first.out_of_calls:
            error = max(error, most_rounding(first.scale))
    if error <= decision.error:
        return decision
    coarser = read_back(runner.setting, instance, pairs, precision, error)
    # A tolerance of 1 means that the rounding is as large as the spread.
    return replace(coarser, doubted=coarser.tolerance == 1)


class _Test:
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
        self.geometry, self.has_threshold = setting.geometry, False
        self.has_constants = False  # the answer followed no family of maps
        self.scalable = setting.geometry.span is None  # scaling an arc breaks its ties across 0
        self.scale = magnitude(instance) or Fraction(1)
        self.watched = [*self.sites[:: 1 + len(self.sites) // 8], self.sites[-1]]
        self.distances = self._distances(pairs, _UNMOVED)

    def error(self, decision: Decision, maps: int) -> float | None:
        """How far the answer strays under the first family that it follows, if there is one."""
        known = 8 * decision.error
        if self.geometry.dimension == 2 and not self._follows_longer_steps(known):
            return None
        # Powers of two change no rounding, so they show whether scaling is harmless on paper.
        scalable = self.scalable and not self.fixed
        doublings = [(Fraction(f), Fraction(0)) for f in (2, "1/2", "1/16") if scalable]
        free = self._strays(filter(self._fits, doublings), known) is not None
        allowed = max(known, float(self.scale) / 256) if free else known  # as for 16 bits
        families = () if self.fixed else self._families(maps, free, known)
        if (seen := self._first_followed(families, allowed)) is not None:
            return 2 * seen
        self.has_constants = True
        chosen = {z for x, _ in decision.lottery for z in facilities_of(x)}
        if self.fixed or not (free or chosen <= {*self.sites}) or self.has_threshold:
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
        move = Fraction(1), step
        pairs = self._fits(move) and self._answer({x: self._moved(x, move) for x in self.sites})
        return self._distances(pairs, move) if pairs else []

    def _follows_longer_steps(self, known: float) -> bool:
        """No map brings back a step that every distance absorbs. See `lost_differences.py`."""
        if not (moved := opened(self.sites)):
            return True
        if domain := self.domain:
            inside = partial(each, lambda a: min(max(a, domain[0]), domain[1]))
            moved = {x: inside(y) for x, y in moved.items()}
        pairs = self._answer(moved)
        allowed = known + float(self._reach()) / 2**9
        return pairs is not None and self._stray(pairs, _UNMOVED) <= allowed

    def _first_followed(self, families: Iterable[list[_Map]], allowed: float) -> float | None:
        inside = (family for family in families if all(map(self._fits, family)))
        strays = (self._strays(family, allowed) for family in inside)
        return next((seen for seen in strays if seen is not None), None)

    def _families(self, count: int, free: bool, known: float) -> Iterator[list[_Map]]:
        if self.scalable:
            yield (whole := self._whole(count))
            if free and all(map(self._fits, whole)):
                return
        nudges = self._nudges(count, 5)
        yield from nudges
        # What follows rounds less afresh, so it is tried only if no nudge at all keeps the answer.
        inside = next((family for family in nudges if all(map(self._fits, family))), [])
        self.has_threshold = all(self._strays([move], known) is None for move in inside)
        ends = {*coordinates(self.low), *coordinates(self.high)} & set(self.domain or ())
        # The rule's own threshold may lie at an end of the domain, so scale about that end.
        for end in sorted(ends) if self.has_threshold and self.scalable else ():
            yield [(factor, end * (1 - factor)) for factor, _ in nudges[0] if factor != 1]

    def _reach(self) -> Fraction:
        width = self.domain[1] - self.domain[0] if self.domain else self.scale
        return Fraction(abs(self.high - self.low) or min(self.scale, width))

    def _whole(self, count: int) -> list[_Map]:
        """Odd multiples of the instance in whole numbers, halved back to its size.

        While those are small, floats hold them exactly, and so keep the instance's true ties.
        """
        common = math.lcm(*(a.denominator for x in self.sites[:64] for a in coordinates(x)))
        multiples = [common * odd for odd in range(3, 2 * count + 3, 2)]
        return [(Fraction(m, 1 << m.bit_length()), Fraction(0)) for m in multiples]

    def _nudges(self, count: int, bits: int) -> list[list[_Map]]:
        """Shrink, stretch, and shift either way, by at most 2^−bits. Every site moves."""
        rng, first, spread = Random(0), self.low, self.high - self.low
        shares = [Fraction(rng.randrange(1, 10_007), 10_007) for _ in range(count + 1)]
        steps = [(step / 2**bits, first + spread * share) for step, share in pairwise(shares)]
        scalings = [[(1 + s * step, at * (-s * step)) for step, at in steps] for s in (-1, 1)]
        shifts = [[(Fraction(1), s * step * self._reach()) for step, _ in steps] for s in (1, -1)]
        return scalings + shifts if abs(spread) and self.scalable else shifts

    def _fits(self, move: _Map) -> bool:
        ends = [a for x in (self.low, self.high) for a in coordinates(x * move[0] + move[1])]
        return not self.domain or (self.domain[0] <= min(ends) and max(ends) <= self.domain[1])

    def _moved(self, x: Position, move: _Map) -> Position:
        return self.geometry.wrap(x * move[0] + move[1])

    def _strays(self, family: Iterable[_Map], allowed: float) -> float | None:
        """None if the family is empty, or the answer strays further than `allowed` under it."""
        worst = None
        for move in family:
            pairs = self._answer({x: self._moved(x, move) for x in self.sites})
            if pairs is None:
                return None
            worst = max(worst or 0.0, self._stray(pairs, move))
            if worst > allowed:
                return None
        return worst

    def _answer(self, targets: dict[Position, Position]) -> Lottery | None:
        """With each site at its target. None if the mechanism fails or the calls are spent."""
        if self.out_of_calls:
            return None
        moved = with_marks(relocate(self.instance, targets.__getitem__), self.fixed)
        try:
            return run_once(self.runner, moved)[0]
        except MechanismError as error:
            if error.hung:
                raise
            return None

    def _stray(self, pairs: Lottery, move: _Map) -> float:
        return max(abs(a - b) for a, b in zip(self._distances(pairs, move), self.distances))

    def _distances(self, pairs: Lottery, move: _Map) -> list[float]:
        """Some agents' expected distances from the answer, in the instance's own units."""
        places, distance = (
            [rough(self._moved(x, move)) for x in self.watched],
            self.runner.setting.distance,
        )
        floats = [(each_facility(rough, z), float(chance)) for z, chance in pairs]
        return [sum([distance(x, z) * p for z, p in floats]) / float(move[0]) for x in places]
