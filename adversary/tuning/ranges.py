"""The values that a tuned parameter may take.

Optuna only ever picks an index into a range, so each value is exact and can be tried again.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from adversary.problem.values import parse_values, read_params, whole
from mechanisms.errors import InputError
from mechanisms.mechanism import Mechanism, resolve, titled
from mechanisms.numbers import looks_like_number, simplest_near, to_fraction
from mechanisms.setting import PAPER, Setting

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

ParamValues = dict[str, Any]  # a value for each of the mechanism's keywords

_STEPS = 2520  # a real range is cut this finely; every number up to 10 divides it


@dataclass(frozen=True)
class Range:
    """`count` values: evenly spaced from `low` to `high`, or else the `choices`."""

    count: int
    low: Fraction = Fraction(0)
    high: Fraction = Fraction(0)
    real: bool = False
    choices: Sequence[object] = ()

    def value(self, index: int) -> object:
        if self.choices:
            return self.choices[index]
        return (
            self.low + (self.high - self.low) * index / _STEPS
            if self.real
            else int(self.low) + index
        )

    def distribution(self) -> "BaseDistribution":
        from optuna.distributions import CategoricalDistribution, IntDistribution

        if self.choices:
            return CategoricalDistribution(range(self.count))
        return IntDistribution(0, self.count - 1)

    def __str__(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        return f"{'real' if self.real else 'whole'} numbers from {self.low} to {self.high}"


def first_values(ranges: Mapping[str, Range]) -> ParamValues:
    return {name: values.value(0) for name, values in ranges.items()}


def simpler_values(
    params: ParamValues, ranges: Mapping[str, Range], share: Fraction
) -> ParamValues:
    """The simplest fractions within `share` of each real range. The best is often one."""
    return {
        name: min(max(simplest_near(params[name], share * (r.high - r.low)), r.low), r.high)
        if r.real
        else params[name]
        for name, r in ranges.items()
    }


def checked_ranges(
    base: str | Mechanism,
    params: Mapping[str, object],
    sizes: Callable[[Mechanism], Sequence[int]],
    setting: Setting = PAPER,
    shared: Collection[str] = (),
) -> dict[str, Range]:
    """Read the ranges, and check that the mechanism accepts each choice and each end.

    `shared` are the keywords of the objective, which the mechanism need not take.
    """
    ranges = {name: _range(name, given) for name, given in read_params(params).items()}
    if not any(values.count > 1 for values in ranges.values()):
        raise InputError("tune needs a range, such as --param cut=0..1/2 or --param q=1..17")
    for name, values in ranges.items():
        for index in range(values.count) if values.choices else (0, values.count - 1):
            ends = first_values(ranges) | {name: values.value(index)}
            mechanism = resolve(base, ends, setting=setting, shared=shared)
            mechanism.check_sizes(sizes(mechanism))
    last = {name: values.value(values.count - 1) for name, values in ranges.items()}
    try:  # the weights of a mix may each be allowed, and still be too much together
        resolve(base, last, setting=setting, shared=shared)
    except InputError as error:
        raise InputError(
            f"{error}. tune may try {titled('the last of every range', last)}: narrow the ranges, "
            "or put one mix inside another, as in mix(u*avg + rest*mix(v*median + rest*midpoint))"
        ) from None
    return ranges


def _range(name: str, given: object) -> Range:
    """Whole ends mean whole numbers, except for 0..1. Write 0.0..3 for a real range."""
    ends, real = given, False
    if isinstance(given, str):
        parts = re.split(r"\.\.|:", given)
        if len(parts) == 2 and all(map(looks_like_number, parts)):
            ends = tuple(parts)
            real = not all(re.fullmatch(r"\s*[-+−]?\d+\s*", part) for part in parts)
    elif isinstance(given, tuple):
        real = not all(isinstance(end, int) for end in given)
    if not isinstance(ends, tuple) or len(ends) != 2:
        choices = parse_values(name, given)
        return Range(len(choices), choices=choices)
    low, high = map(to_fraction, ends)
    if low >= high:
        raise InputError(f"the range of {name} is empty; write LOW..HIGH with LOW below HIGH")
    values = range_between(low, high, real or (low == 0 and high == 1))
    whole(f"the number of values of {name}", values.count, 1, 10**9)
    return values


def range_between(low: Fraction, high: Fraction, real: bool) -> Range:
    return Range(_STEPS + 1 if real else int(high - low) + 1, low, high, real)
