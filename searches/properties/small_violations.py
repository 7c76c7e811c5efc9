"""Brings the witness of a violated property down to few sites and small whole numbers."""

import contextlib
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import islice

from mechanisms.errors import MechanismError
from mechanisms.numbers import simplest_near
from mechanisms.points import Position, coordinates, position_of
from searches.properties.examiner import Examiner, ListedInstance, Violation

_ATTEMPTS = 600
_GRIDS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 50, 100, 1000, 10**4, 10**6)


def shrunk(
    examiner: Examiner,
    case: ListedInstance,
    trial: Callable[..., Violation | None],
    *further: Position,
) -> Violation | None:
    """`trial(case, *further)` at the simplest positions found, or None if it shows nothing."""
    best, attempts = examiner.shown(partial(trial, case, *further)), _ATTEMPTS
    if not best:
        return None
    dimension = examiner.geometry.dimension
    free = {what: sites for what, sites in case.marks.items() if what not in examiner.fixed}
    positions = [*case.agents, *(x for sites in free.values() for x in sites), *further]
    values = [a for x in positions for a in coordinates(x)]

    def violates(numbers: list[Fraction]) -> Violation | None:
        flow = (position_of(numbers[i : i + dimension]) for i in range(0, len(numbers), dimension))
        districts = [list(islice(flow, len(district))) for district in case.districts]
        marks = {what: list(islice(flow, len(sites))) for what, sites in free.items()}
        return trial(case._replace(districts=districts).with_marks(marks), *flow)

    low, high = examiner.domain or examiner.geometry.span or (-math.inf, math.inf)
    tried = set()
    while attempts > 0:
        weight = _weight(values)
        for simpler in _simpler(values, dimension):
            inside = low <= min(simpler) and max(simpler) <= high
            if inside and _weight(simpler) < weight and tuple(simpler) not in tried:
                tried.add(tuple(simpler))
                attempts -= 1
                with contextlib.suppress(MechanismError):
                    if found := examiner.shown(partial(violates, simpler)):
                        best, values = found, simpler
                        break
        else:
            break
    return best


def _weight(values: list[Fraction]) -> tuple[int, int, Fraction]:
    common = math.lcm(*(x.denominator for x in values))
    return common, len(set(values)), sum((2 * abs(x) + (x < 0) for x in values), Fraction(0))


def _simpler(values: list[Fraction], dimension: int) -> Iterator[list[Fraction]]:
    sites = sorted(set(values))
    common, spread = math.lcm(*(x.denominator for x in sites)), sites[-1] - sites[0] or 1
    corner = [min(values[axis::dimension]) for axis in range(dimension)]
    at_zero = [x - corner[i % dimension] for i, x in enumerate(values)]
    yield [Fraction(sites.index(x)) for x in values]
    for grid in _GRIDS:
        yield [Fraction(round(x * grid / spread)) for x in at_zero]
    yield [x * common for x in at_zero]
    yield at_zero
    yield [x - math.floor(sites[0]) for x in values]
    for divisor in (100, 10, 2, Fraction(3, 2)):
        yield [Fraction(round(x / divisor)) for x in values]
    for grid in _GRIDS:
        yield [Fraction(round(x * grid), grid) for x in values]
    for site in sites[:12]:
        nearest = sorted(sites, key=lambda x: abs(x - site))[1:3]
        for target in (*nearest, Fraction(site // 2), site - 1, simplest_near(site, 0.1)):
            yield [target if x == site else x for x in values]
    for i in range(min(len(values), 16)):
        yield [*values[:i], sites[0], *values[i + 1 :]]
