"""Brings the witness of a violated property down to few sites, few types and small whole numbers.

A violation names single agents, so each must keep its place in the instance. The edits therefore
change only the coordinates and the types, which they see as lists, and `searches.shrinking` applies
them.
"""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, permutations, product

from mechanisms.errors import MechanismError
from mechanisms.geometries.metric import Metric, Table, table_of
from mechanisms.numbers import simplest_near
from mechanisms.points import Position, exact_coordinates, position_of
from searches.properties.examiner import Examiner, ListedInstance, Scene, Violation
from searches.shrinking import counting_in, moving_site, shrink
from searches.small_tables import shrink_table
from searches.snapping import common_denominator

_Edits = Callable[[Sequence[Fraction]], Iterator[Iterable[Fraction]]]

_MOST_TESTS = 600
_FINE = 100  # a larger denominator shows that some position is held by a threshold
_GRIDS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 50, 100, 1000, 10**4, 10**6)


def simplest_violation(
    examiner: Examiner,
    listed: ListedInstance,
    test: Callable[..., Violation | None],
    *further: Position,
) -> Violation | None:
    """`test(listed, *further)` at the simplest positions found, or None if it shows nothing.

    The `further` positions, such as a false report, are simplified along with the instance.
    """
    simplest = examiner.confirmed(partial(test, listed, *further))
    if not simplest:
        return None
    if examiner.geometry.opaque:
        return _in_a_table(examiner, listed, test, *further)
    dimension = examiner.geometry.dimension
    low, high = examiner.domain or examiner.geometry.span or (-math.inf, math.inf)
    free = {what: sites for what, sites in listed.marks.items() if what not in examiner.fixed}

    def trial_at(numbers: Sequence[Fraction], labels: Sequence[str]) -> Violation | None:
        rest = (position_of(numbers[i : i + dimension]) for i in range(0, len(numbers), dimension))
        districts = [list(islice(rest, len(district))) for district in listed.districts]
        marks = {what: list(islice(rest, len(sites))) for what, sites in free.items()}
        each = iter(labels)
        types = tuple(tuple(islice(each, len(district))) for district in listed.types)
        return test(listed._replace(districts=districts, types=types).with_marks(marks), *rest)

    def violates(numbers: Sequence[Fraction], labels: Sequence[str]) -> bool:
        nonlocal simplest
        with contextlib.suppress(MechanismError):
            if found := examiner.confirmed(partial(trial_at, numbers, labels)):
                simplest = found
                return True
        return False

    def inside(edits: _Edits, numbers: Sequence[Fraction]) -> Iterator[tuple[Fraction, ...]]:
        edited = map(tuple, edits(numbers))
        return (edit for edit in edited if low <= min(edit) and max(edit) <= high)

    positions = [*listed.agents, *(x for sites in free.values() for x in sites), *further]
    numbers = tuple(a for x in positions for a in exact_coordinates(x))
    labels = tuple(label for district in listed.types for label in district)
    allowed_edits = partial(inside, partial(_edits, dimension=dimension))
    while True:
        test_numbers = partial(violates, labels=labels)
        numbers = shrink(numbers, allowed_edits, _size, test_numbers, most_tests=_MOST_TESTS)[-1]
        if examiner.beyond_distances and common_denominator(numbers) > _FINE:
            finer = partial(inside, _in_decimals)
            numbers = shrink(numbers, finer, _digits, test_numbers, most_tests=_MOST_TESTS)[-1]
        test_labels = partial(violates, numbers)
        *earlier, labels = shrink(labels, _retyped, _variety, test_labels, most_tests=_MOST_TESTS)
        if not earlier:
            return simplest


def _in_a_table(
    examiner: Examiner,
    listed: ListedInstance,
    test: Callable[..., Violation | None],
    *further: Position,
) -> Violation | None:
    """In a metric, one table holds the instance and any false report. Each scene is given it."""
    simplest = None

    def violates(table: Table, candidates: list[Position], rest: Iterator[Position]) -> bool:
        nonlocal simplest
        districts = [list(islice(rest, len(district))) for district in listed.districts]
        case = listed._replace(districts=districts).with_marks({"candidates": candidates})
        with contextlib.suppress(MechanismError):
            if found := examiner.confirmed(partial(test, case, *rest)):
                simplest = replace(found, scenes=tuple(_with_table(s, table) for s in found.scenes))
                return True
        return False

    shrink_table(listed.candidates, [*listed.agents, *further], violates)
    return simplest


def _with_table(scene: Scene, table: Table) -> Scene:
    """A scene of all the points has their own table, which may be a scaled one."""
    sites = sorted({*scene.case.agents, *scene.case.candidates})
    metric = Metric(table_of(sites) if len(sites) == len(table) else table)
    setting = replace(scene.decision.setting, geometry=metric)
    return replace(scene, decision=replace(scene.decision, setting=setting))


def _digits(numbers: Sequence[Fraction]) -> tuple[int]:
    return (sum(x.denominator - 1 for x in set(numbers)),)


def _in_decimals(numbers: Sequence[Fraction]) -> Iterator[Iterable[Fraction]]:
    """One value rounded either way, as a value just beside a threshold needs."""
    values = sorted(set(numbers), key=lambda x: (-x.denominator, x))[:6]
    for unit, value, way in product((10**i for i in range(9)), values, (math.floor, math.ceil)):
        yield map(moving_site(value, Fraction(way(value * unit), unit)), numbers)


def _variety(labels: Sequence[str]) -> tuple[int, int]:
    """Less is simpler: how many types there are, then how many agents lack the commonest."""
    return len(set(labels)), -max(map(labels.count, set(labels)), default=0)


def _retyped(labels: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """One type in place of another: for all who have it, and then for one agent."""
    common = [label for label, _ in Counter(labels).most_common(8)]
    for old, new in permutations(common, 2):
        yield tuple(new if label == old else label for label in labels)
    for new, i in product(common[:3], range(min(len(labels), 16))):
        yield (*labels[:i], new, *labels[i + 1 :])


def _size(numbers: Sequence[Fraction]) -> tuple[int, int, Fraction]:
    """Less is simpler: the common denominator, then how many numbers differ, then their sizes."""
    total = sum((2 * abs(x) + (x < 0) for x in numbers), Fraction(0))
    return common_denominator(numbers), len(set(numbers)), total


def _flattened(numbers: Sequence[Fraction], dimension: int) -> Iterator[list[Fraction]]:
    """With some axes at 0 in every point: the later or the earlier half, and then each alone."""
    used = [axis for axis in range(dimension) if any(numbers[axis::dimension])]
    half = len(used) // 2
    for axes in map(set, (used[half:], used[:half], *([axis] for axis in used[:-9:-1]))):
        yield [Fraction(0) if i % dimension in axes else x for i, x in enumerate(numbers)]


def _edits(numbers: Sequence[Fraction], dimension: int) -> Iterator[Iterable[Fraction]]:
    """All the numbers as ranks, on grids, shifted or scaled; then one value or one at a time."""
    values = sorted(set(numbers))
    common, spread = common_denominator(values), Fraction(values[-1] - values[0] or 1)
    corner = [min(numbers[axis::dimension]) for axis in range(dimension)]
    at_zero = [x - corner[i % dimension] for i, x in enumerate(numbers)]
    if dimension > 2:
        yield from _flattened(numbers, dimension)
    ranks = {x: Fraction(rank) for rank, x in enumerate(values)}
    yield [ranks[x] for x in numbers]
    for grid in _GRIDS:
        yield map(counting_in(spread / grid), at_zero)
    yield [x * common for x in at_zero]
    yield at_zero
    yield [x - math.floor(values[0]) for x in numbers]
    for divisor in map(Fraction, ("100", "10", "2", "3/2")):
        yield map(counting_in(divisor), numbers)
    for grid in _GRIDS:
        yield [Fraction(round(x * grid), grid) for x in numbers]
    for value in values[:12]:
        nearest = sorted(values, key=lambda x: abs(x - value))[1:3]
        for target in (*nearest, Fraction(value // 2), value - 1, simplest_near(value, 0.1)):
            yield map(moving_site(value, target), numbers)
    for i in range(min(len(numbers), 16)):
        yield [*numbers[:i], values[0], *numbers[i + 1 :]]
