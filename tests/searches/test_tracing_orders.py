"""One trace stands for every order of the agents only if the code cannot see them.

No guard runs here, so each verdict is that of the veil alone.
"""

import itertools
import math
import statistics
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction as F

import numpy as np
import pytest

from mechanisms.instance import Cluster, Instance, Kind
from searches.proofs.plain.model import EVERY, UNSEEN
from searches.proofs.symbolic.orders import SeesOrder
from tests.searches.plain_support import bare_trace

HALF = F(1, 2)
GRID = [F(0), HALF, F(2)]


def away(x, y):
    return abs(x - y)


def middle(xs):
    return sorted(xs)[len(xs) // 2]


def head(xs):
    return xs[0]


def sorts_in_place(a):
    a.sort(reverse=True)
    return a[0]


def sorts_a_copy(a):
    b = a.copy()
    b.sort()
    return b[1]


def adds_in_a_loop(a):
    total = 0
    for x in a:
        total += x
    return total / len(a)


def filters(a):
    left = [x for x in a if x <= 0.5]
    return max(left) if left else min(a)


def filters_twice(a):
    left = [x for x in a if x <= 1]
    doubled = [2 * x for x in left]
    return sum(doubled) / 6


def hands_on(a):
    return middle([x for x in a if x > 0] or [0])


def has_a_local_cost(a):
    def paid(x, y):
        return max(away(x, y), HALF)

    return min(sorted(a), key=lambda y: sum(paid(x, y) for x in a))


BLIND = [
    lambda a: sorted(a)[1],
    lambda a: (min(a) + max(a)) / 2,
    lambda a: sum(a) / len(a),
    lambda a: (a[0] + a[1] + a[2]) / 3,
    lambda a: statistics.median(a),
    lambda a: np.median(a) + np.mean(a) - np.sort(a)[0],
    lambda a: sorted(set(a))[-1],
    lambda a: min(a) if 2 * sum(x <= 0.5 for x in a) >= len(a) else max(a),
    lambda a: min((abs(x - 1), x) for x in a)[1],
    lambda a: max(a) if any(np.abs(x) > 1 for x in a) else min(a),
    lambda a: min(sorted(a), key=lambda y: sum(away(x, y) for x in a)),
    *(sorts_in_place, sorts_a_copy, adds_in_a_loop, filters, filters_twice, hands_on),
    has_a_local_cost,
]


def averages_as_it_goes(a):
    y = a[0]
    for x in a:
        y = (y + x) / 2
    return y


def names_the_first_found(a):
    return found if any((found := x) > 0 for x in a) else 0


def appends(a):
    seen = []
    _ = [seen.append(x) for x in a]
    return seen[0]


def appends_in_a_helper(a):
    seen = []

    def note(x):
        seen.append(x)
        return x

    return sum(note(x) for x in a) / 3 + seen[0]


def appends_in_a_key(a):
    seen = []
    return sum(max([x], key=seen.append) for x in a) / 3 + seen[0]


def stores(a):
    last = {}

    def note(x):
        last["x"] = x
        return 0

    return sum(note(x) for x in a) + last["x"]


def takes_weights(a):
    weights = iter([1, 0, 0])
    return sum(x * next(weights) for x in a)


def drains_an_iterator(a):
    once = iter([1])
    return sum(x for x in a for _ in once)


def numbers_them(a):
    numbers = defaultdict(itertools.count().__next__)
    return sum(x * numbers[x > 1] for x in a)


def takes_weights_later(a):
    weights, copied = [0, 0, 1], [x + 0 for x in a]
    return sum(x * weights.pop() for x in copied)


def weighs(xs):
    weights = [0, 0, 1]
    return sum(x * weights.pop() for x in xs)


def reads_a_generator_twice(a):
    rest = (x for x in a)
    any(rest)
    return sum(rest)


def extends_an_alias(a):
    mine = theirs = []
    mine += [x + 0 for x in a]
    return sum(mine) * 0 + theirs[0]


def adds_an_array(a):
    shifted = [x + 0 for x in a]
    shifted += np.array([9, 0, 0])
    return max(shifted)


def shadows_a_taker_later(a):
    copied = [x + 0 for x in a]

    def middle(xs):
        return xs[1]

    return middle(copied)


@dataclass(order=True)
class Option:
    score: int
    side: int = field(compare=False)


OPTIONS = Option(0, 0), Option(0, 1)


def stops_before_an_error(a):
    try:
        return min(a) if any(1 / int(x < 1) and x < 0.25 for x in a) else max(a)
    except ZeroDivisionError:
        return max(a)


SIGHTED = [
    lambda a: a[1],
    lambda a: max(a[:2]),
    lambda a: min(a) if a[0] < a[1] else max(a),
    lambda a: min(a, key=lambda x: abs(x - 1)),
    lambda a: sorted(a, key=lambda x: x > 1)[0],
    lambda a: next(x for x in a),
    lambda a: [x + 0 for x in a][0],  # noqa: RUF015
    lambda a: head([x + 0 for x in a]),
    lambda a: weighs([x + 0 for x in a]),
    lambda a: sum(i * x for i, x in enumerate(a)) / 3,
    lambda a: sum([[x] for x in a], [])[0],  # noqa: RUF017
    lambda a: sorted(a)[a.index(min(a))],
    lambda a: np.array(a)[0],
    lambda a: np.cumsum(a)[1],
    lambda a: math.fsum(x - y for x, y in itertools.pairwise(a)),
    *(averages_as_it_goes, names_the_first_found, appends, appends_in_a_helper, appends_in_a_key),
    *(stores, takes_weights, drains_an_iterator, numbers_them, takes_weights_later),
    *(reads_a_generator_twice, extends_an_alias, adds_an_array, shadows_a_taker_later),
    # Of items that tie without being the same, the first one wins.
    lambda a: max(OPTIONS[x > 1] for x in a).side,
    lambda a: sorted(OPTIONS[x > 1] for x in a)[0].side,
    lambda a: statistics.median_low([OPTIONS[x > 1] for x in a]).side,
    lambda a: len(max({0, 1} if x > 1 else {2} for x in a)),
    lambda a: int(max(math.nan if x > 1 else 0 for x in a) == 0),
    lambda a: int(max(True if x > 1 else 1 for x in a) is True),
    lambda a: int(max({True if x > 1 else 1 for x in a}) is True),
    lambda a: math.copysign(1, max(0.0 if x > 1 else -0.0 for x in a)),
    stops_before_an_error,
]


def _instance(*districts):
    return Instance(tuple(Kind(1, tuple(Cluster(x, 1, "") for x in d)) for d in districts))


def _points():
    return map(list, itertools.product(GRID, repeat=3))


def _name(function):
    return f"{function.__name__}:{function.__code__.co_firstlineno}"


@pytest.mark.parametrize("function", BLIND, ids=_name)
def test_one_trace_gives_the_answer_in_every_order(function):
    statement = bare_trace(function, UNSEEN, agents=3)
    for point in _points():
        assert statement.winner(_instance(point)) == ((function(point.copy()), 1),)


@pytest.mark.parametrize("function", SIGHTED, ids=_name)
def test_code_that_depends_on_the_order_is_seen_to(function):
    assert any(function(point) != function(sorted(point)) for point in _points())
    with pytest.raises(SeesOrder):
        bare_trace(function, UNSEEN, agents=3)


@pytest.mark.parametrize("function", [SIGHTED[3], names_the_first_found, takes_weights], ids=_name)
def test_each_order_then_has_its_own_trace(function):
    statement = bare_trace(function, EVERY, agents=3)
    for point in _points():
        assert statement.winner(_instance(point)) == ((function(point), 1),)


@pytest.mark.parametrize(
    "function",
    [
        lambda a, rng: rng.choice(a),
        lambda a, rng: a[rng.randrange(len(a))],
        lambda a, rng: rng.choice([x + 0 for x in a]),
        lambda a: [(x, F(1, len(a))) for x in a],
    ],
    ids=_name,
)
def test_a_lottery_that_treats_the_agents_alike_sees_no_order(function):
    lottery = bare_trace(function, UNSEEN, agents=3).winner(_instance([F(2), F(0), F(2)]))
    assert lottery == ((0, F(1, 3)), (2, F(2, 3)))


@pytest.mark.parametrize(
    "function",
    [
        lambda a, rng: rng.choice(a[1:]),
        lambda a, rng: rng.choices(a, [1, 1, 2])[0],
        lambda a: [(a[0], HALF), (max(a), HALF)],
    ],
    ids=_name,
)
def test_a_lottery_that_favours_a_place_sees_it(function):
    with pytest.raises(SeesOrder):
        bare_trace(function, UNSEEN, agents=3)


def test_the_veil_hides_the_order_within_districts_and_keeps_that_of_the_districts():
    statement = bare_trace(lambda ds: max(ds[1]) - min(ds[0]), UNSEEN, sizes=[2, 2])
    assert statement.winner(_instance([F(5), F(1)], [F(3), F(0)])) == ((2, 1),)
    with pytest.raises(SeesOrder):
        bare_trace(lambda ds: ds[0][0] + ds[1][0], UNSEEN, sizes=[2, 2])


def test_a_list_that_goes_with_the_agents_shows_their_order():
    def by_types(agents, types):
        return min(agents) if types[0] == "a" else max(agents)

    with pytest.raises(SeesOrder):
        bare_trace(by_types, UNSEEN, agents=2, types=["a", "b"])


def test_an_objective_may_see_the_order_too():
    def favours_the_first(agents, y):
        return abs(agents[0] - y)

    with pytest.raises(SeesOrder):
        bare_trace(BLIND[0], UNSEEN, favours_the_first, agents=3)
    assert bare_trace(BLIND[0], UNSEEN, lambda a, y: sum(abs(x - y) for x in a), agents=3)
