"""Distances of a metric that floats lose beside its longest, however the table is scaled.

A share of 1e-9 adds only 1e-18 to `1 + d ** 2`, so a rule sees a tie where there is none on paper.
As in `lost_differences.py`, only longer distances show what it would do. No one way of lengthening
them keeps all that a rule may compare, so there are several. Each gives a metric in which the
distances have the same order.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from mechanisms.calling.answers import Lottery
from mechanisms.geometries.metric import Table, is_metric, points_of, table_of
from mechanisms.numbers import simplest_near
from mechanisms.points import (
    Location,
    NumberedPoint,
    Position,
    coordinates,
    each_facility,
    exact_coordinates,
)

Lengths = dict[Fraction, Fraction]  # the new length of each distance

# These are shares of the longest distance.
_SHORT = Fraction(1, 2**11)  # from here, rounding 1 + d² changes d by under 1e-9 of it
_VISIBLE = Fraction(1, 2**10)
_WIDER = Fraction(1, 2**40)

_ROUNDING = Fraction(1, 2**50)
_FINE = 256  # hairs up to this many times the shortest distance are lengthened with it
_MOST_CHECKED = 100  # points, for the triangle inequality
_CHANCE_MOVED = 1 / 32  # as much of a lottery may move with the distances on paper


def stays_when_visible(
    lottery: Lottery,
    sites: Sequence[Position],
    answer: Callable[[dict[Position, Position]], Lottery | None],
) -> bool:
    """Whether the lottery stays under some lengthening. `answer` runs the rule on moved sites."""
    table = _table(sites)
    own, tried = _chances_by_point(lottery, sites, table), False
    for longer in with_visible_distances(table):
        tried, points = True, points_of(longer)
        if pairs := answer(dict(zip(sites, points))):
            other = _chances_by_point(pairs, points, table)
            if sum(max(0, p - other.get(z, 0)) for z, p in own.items()) <= _CHANCE_MOVED:
                return True
    return not tried


def _table(sites: Sequence[Position]) -> Table:
    """Numbered points hold their rows, which spares a large table the work of measuring."""
    columns = [1 + x.number for x in sites if isinstance(x, NumberedPoint)]
    if not columns:
        return table_of(sites)
    return tuple(tuple([row[i] for i in columns]) for row in map(exact_coordinates, sites))


def _chances_by_point(
    pairs: Lottery, points: Sequence[Position], table: Table
) -> dict[Location, float]:
    """With each point as the number of the first that is at distance 0 from it."""
    numbers = {coordinates(x)[0]: Fraction(row.index(0)) for x, row in zip(points, table)}
    chances: dict[Location, float] = defaultdict(float)
    for z, chance in pairs:
        chances[each_facility(lambda x: numbers[coordinates(x)[0]], z)] += float(chance)
    return chances


def with_visible_distances(table: Table) -> Iterator[Table]:
    """Tables in which floats keep what they may lose in this one. Without a loss there are none."""
    distances = sorted({d for row in table for d in row if d})

    def changed(lengths: Lengths, factor: Fraction = Fraction(1)) -> Table:
        return tuple(tuple([d and lengths[d] * factor for d in row]) for row in table)

    if distances and distances[0] < _SHORT * distances[-1]:
        levels = _with_closer_levels(distances)
        yield changed(levels)
        if distances[0] >= _SHORT:  # it shows beside 1, and may lie below a fixed threshold
            yield changed(levels, distances[0] / levels[distances[0]])
        hairs = _with_longer_hairs(distances)
        if hairs and len(table) <= _MOST_CHECKED and is_metric(longer := changed(hairs)):
            yield longer
    elif any(0 < b - a <= _ROUNDING * b for row in table for a, b in pairwise(sorted(row))):
        # Additions that are within a factor of 2 of each other keep the triangle inequality.
        step, count = _WIDER * distances[-1], len(distances)
        yield changed({d: d + step * (count + i) for i, d in enumerate(distances)})


def _with_closer_levels(distances: Sequence[Fraction]) -> Lengths:
    """With each wide gap above a short distance narrowed, which keeps the ratios within a level.

    A gap stays a factor of at least 2, so no triangle has its longest side alone on a level.
    """
    longest = distances[-1]
    for bits in range(10, 0, -1):
        lengths = {longest: longest}
        for above, d in pairwise(reversed(distances)):
            ratio = d / above if d >= _SHORT * longest else max(d / above, Fraction(1, 2**bits))
            lengths[d] = lengths[above] * ratio
        if lengths[distances[0]] >= _VISIBLE * longest:
            break
    return lengths


def _with_longer_hairs(distances: Sequence[Fraction]) -> Lengths | None:
    """At a larger ε, which keeps the ties between sums. None if they are not of a family."""
    longest = distances[-1]
    least = distances[0] / longest

    def lengthened(share: Fraction) -> Fraction:
        limit = simplest_near(share, _FINE * least)
        return limit + (share - limit) * _VISIBLE / least

    lengths = {d: lengthened(d / longest) * longest for d in distances}
    in_order = all(a < b for a, b in pairwise([_SHORT * longest, *lengths.values()]))
    return lengths if in_order else None
