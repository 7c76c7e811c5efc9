"""A mechanism's answer on an exact instance, and how far rounding may have moved it.

A mechanism may compute in floats even when it is given exact numbers. Each float in its answer is
then read back as the fraction that it most likely stands for: a nearby position of the instance if
there is one, and otherwise the simplest fraction within the float's rounding.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple, cast

from mechanisms.calling.allowed import NO_ANSWER, NOT_ALLOWED
from mechanisms.calling.answers import Lottery, coarsest, mixture, pairs_of
from mechanisms.calling.facility_distances import facility_distances
from mechanisms.calling.lookups import MIXED_KEYS
from mechanisms.calling.nearly_allowed import nearly_allowed
from mechanisms.calling.runner import Runner, two_answers
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, axes_of, magnitude, relocate, sizes_of
from mechanisms.numbers import DOUBLE, HALF, SINGLE, narrowed, precision_of, simplest_near, to_float
from mechanisms.points import (
    Location,
    Number,
    Position,
    absolute,
    coordinates,
    each,
    each_facility,
    facilities_of,
    position_of,
    rough,
)
from mechanisms.setting import PAPER, Setting

FLOAT_TOLERANCE = Fraction(1, 10**9)


class RawAnswer(NamedTuple):
    """An answer on an exact instance as it came, with any floats still in it."""

    lottery: Lottery
    precision: float  # of the coarsest floats in the run, or 0 if there were none


@dataclass(frozen=True)
class Decision:
    """An answer in Fractions. A single location is a lottery with one outcome.

    `tolerance` is 0 if the run was exact. Otherwise each number was read as the simplest fraction
    within `error` of it, and relative differences below `tolerance` prove nothing. An answer that
    is `doubted` proves nothing at all: rounding may have decided a comparison.
    """

    lottery: Lottery
    tolerance: Fraction
    error: float = 0.0
    doubted: bool = False
    setting: Setting = PAPER

    @property
    def mean(self) -> Position:
        return mean_of(self.lottery)

    def distance_from(self, x: Position) -> Number:
        """The expected distance to the nearest facility. It is a float only if irrational."""
        distance = self.setting.distance
        return sum([distance(x, z) * chance for z, chance in self.lottery], Fraction(0))


def mean_of(lottery: Lottery) -> Position:
    """The expected mean of the facilities' positions."""
    places = [(facilities_of(location), chance) for location, chance in lottery]
    return sum([z * (chance / len(zs)) for zs, chance in places for z in zs])


def tolerance_for(precision: float) -> Fraction:
    """The relative difference that proves nothing, after a run on floats of this precision."""
    return max(FLOAT_TOLERANCE, Fraction(1, 10**4) if precision > DOUBLE else Fraction(0))


def _nearest_within(x: Number, error: float, sites: Sequence[Fraction]) -> Fraction:
    """The nearest of the sorted `sites` if it is within `error` of x, or else the simplest."""
    exact = Fraction(x)
    i = bisect_left(sites, exact)
    near = [site for site in sites[max(0, i - 1) : i + 1] if abs(site - exact) <= error]
    return min(near, key=lambda site: abs(site - exact)) if near else simplest_near(exact, error)


def recover(x: Number, scale: Number, sites: Sequence[Fraction] = ()) -> Fraction:
    """The fraction that a float, computed from numbers as large as `scale`, stands for."""
    if not isinstance(x, float):
        return Fraction(x)
    return _nearest_within(x, precision_of(x) * max(abs(x), float(scale)), sites)


def representatives_of(runner: Runner, instance: Instance) -> tuple[Location, ...] | None:
    """One for each kind of district, in Fractions, if the mechanism shows them.

    One that is for each facility apart is a tuple, or a `Placement` if it abstains on some.
    """
    chosen = runner.representatives(instance)
    if chosen is None:
        return None
    if runner.setting.geometry.opaque:  # a label cannot be rounded
        sites = {rough(x): x for x in instance.positions} | {x: x for x in instance.positions}
        return tuple(each_facility(sites.__getitem__, y) for y in chosen)
    scale, axes = magnitude(instance) or 1, _exact_axes(instance)

    def recovered(y: Position) -> Position:
        return position_of(recover(x, scale, axis) for x, axis in zip(coordinates(y), axes))

    return tuple(each_facility(recovered, y) for y in chosen)


def run_once(runner: Runner, instance: Instance) -> RawAnswer:
    """The answer on an exact instance. A mechanism that refuses Fractions gets floats."""
    try:
        answer = runner(instance)
        precision = runner.rounding
    except MechanismError as error:
        if error.hung or error.kind in (MIXED_KEYS, NO_ANSWER, NOT_ALLOWED):
            raise
        try:
            answer, precision = runner(relocate(instance, partial(each, to_float))), DOUBLE
        except MechanismError as failure:
            failure.on = instance
            raise failure from None
    pairs = pairs_of(answer)
    numbers = [a for location, _ in pairs for z in facilities_of(location) for a in coordinates(z)]
    precision = coarsest([*numbers, *(chance for _, chance in pairs)], precision)
    return RawAnswer(pairs, max(precision, runner.narrowest) if precision else 0.0)


def read_back(
    setting: Setting, instance: Instance, pairs: Lottery, precision: float, error: float = 0.0
) -> Decision:
    """The decision that a `RawAnswer` stands for. `error` is any rounding that was measured."""
    if not precision:
        return Decision(_normalised(pairs), Fraction(0), error, setting=setting)
    axes, agents = _exact_axes(instance), sum(sizes_of(instance))
    places = [z for location, _ in pairs for z in facilities_of(location)]
    casts = (_cast_from(x, axis) for z in places[:20] for x, axis in zip(coordinates(z), axes))
    precision = max(precision, *casts)
    scale = max(magnitude(instance), *map(absolute, places)) or 1
    error = max(error, precision * scale * max(1, agents // 400))  # a long sum rounds more
    tolerance = tolerance_for(precision)
    if spread := max(axis[-1] - axis[0] for axis in axes) or magnitude(instance):
        # Agents close together and far from 0 magnify the rounding.
        magnified = Fraction(min(100, 2 * agents) * error) / spread
        tolerance = min(max(tolerance, simplest_near(magnified, magnified / 10)), Fraction(1))

    sites = setting.answers.sites(instance)

    def meant_by(z: Position) -> Position:
        if sites:
            return min(sites, key=lambda site: absolute(site - z))
        near = position_of(_nearest_within(x, error, axis) for x, axis in zip(coordinates(z), axes))
        return setting.confined(near)

    meant: Lottery = tuple(
        (setting.arranged(each_facility(meant_by, z)), simplest_near(p, precision * p))
        for z, p in pairs
        if p
    )
    if setting.answers.constrained:
        meant = nearly_allowed("the mechanism", setting, instance, meant, error)
    return Decision(_normalised(meant), tolerance, error, setting=setting)


def check_replays(runner: Runner, instance: Instance, before: Decision) -> None:
    """Fail unless the mechanism still gives the answer that it gave."""
    again = read_back(runner.setting, instance, *run_once(runner, instance))
    room = 2 * before.tolerance * magnitude(instance)
    # The earlier run may have kept an order of the facilities that this runner does not.
    earlier = tuple((runner.setting.arranged(z), p) for z, p in before.lottery)
    if again.lottery == _normalised(earlier):
        return
    moves = [absolute(again.mean - before.mean)]
    if runner.setting.answers.keeps_order:
        geometry, scale = runner.setting.geometry, to_float(magnitude(instance))
        one, other = (
            facility_distances(geometry, [-scale, scale], lottery, scale)
            for lottery in (earlier, again.lottery)
        )
        moves += [abs(one[key] - other[key]) for key in {*one, *other}]
    if not room or max(moves) > room:
        raise two_answers(instance, before.lottery, again.lottery)


def _normalised(pairs: Lottery) -> Lottery:
    """Each possible location once and in order, with probabilities that sum to exactly 1."""
    merged = mixture([(pairs, 1)])
    total = sum([chance for _, chance in merged], Fraction(0))
    return tuple(sorted((location, chance / total) for location, chance in merged))


def _exact_axes(instance: Instance) -> list[list[Fraction]]:
    return cast("list[list[Fraction]]", axes_of(instance))


def _cast_from(x: Number, sites: list[Fraction]) -> float:
    """The precision of the narrow float that x is, if it is an agent's position cast to one."""
    i = bisect_left(sites, x)
    for site in sites[max(0, i - 1) : i + 1] if Fraction(x).denominator > 8 else ():
        for precision in (SINGLE, HALF):
            if x != float(site) and x == narrowed(float(site), precision):
                return precision
    return DOUBLE
