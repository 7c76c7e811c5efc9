"""`rng` follows `random.Random` and NumPy's `Generator`, in its lotteries and in its errors."""

import itertools
import math
import random
import tracemalloc
from collections import Counter, namedtuple
from dataclasses import dataclass, field
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from mechanisms.calling.chance import branches
from mechanisms.calling.chance.orders import count_orders
from tests.reference import idioms

AGENTS = [0, 1, 1, 5]


def lottery(idea, agents=AGENTS, **setting):
    result = adversary.evaluate([agents], idea, flat=True, **setting)
    assert not result.doubted and not result.second_opinion
    return dict(result.outcome.lottery)


@pytest.mark.parametrize(
    ("idea", "instance", "options", "value"),
    [
        (idioms.array_dictator, "(0,0)x3 (1,0)", {"space": "plane"}, F(3, 2)),
        (idioms.shuffled_rows, "(0,0)x3 (1,0)", {"space": "plane"}, F(3, 2)),
        (idioms.dict_dictator, "1 1 1 9", {}, F(3, 2)),
        (idioms.sample_median, "0 1 1", {}, F(11, 8)),
        (idioms.by_integers, "0 1 5", {}, F(4, 3)),
        (idioms.by_permutation, "0 1 5", {}, F(4, 3)),
        (idioms.by_p, "0 1 5", {}, F(27, 20)),
        (idioms.by_ceil, "0 1 5", {}, F(4, 3)),
        (idioms.by_round, "0 1 5", {}, F(5, 4)),
        (idioms.random_tie, "0 1 2 5", {"objective": "max"}, F(7, 5)),
        (idioms.default_rng, "0 1 5", {}, F(4, 3)),
    ],
)
def test_ordinary_draws(idea, instance, options, value):
    result = adversary.evaluate(instance, idea, flat=True, claim=value, **options)
    assert result.distortion == value and not result.claim_broken and not result.doubted


def test_a_dictator_among_hundreds_of_agents():
    """On 0, …, n − 1 the expected cost is (n² − 1)/3, and for an even n the least is n²/4."""
    n = 300
    result = adversary.evaluate([list(range(n))], idioms.dictator, flat=True)
    assert result.distortion == F(n * n - 1, 3) / F(n * n, 4)
    assert result.arithmetic == "exact" and not result.doubted


@pytest.mark.parametrize(
    "options",
    [
        ["far", "left", "mid"],
        [b"far", b"left", b"mid"],
        np.array(["2001", "2002", "2003"], "datetime64[Y]"),
        np.array([(0, 1), (0, 2), (0, 3)], "i4,i4"),
    ],
)
def test_options_that_an_array_makes_afresh_stay_apart(options):
    def chosen(a, rng):
        return list(options).index(rng.choice(options, p=[0.0001, 0.0999, 0.9]))

    assert lottery(chosen) == {0: F("0.0001"), 1: F("0.0999"), 2: F("0.9")}
    first = lottery(lambda a, rng: list(options).index(rng.permutation(options)[0]))
    assert first == dict.fromkeys(range(3), F(1, 3))


def test_a_draw_with_hundreds_of_outcomes_is_exact():
    """A binomial number is even with probability (1 + (1 − 2p)ⁿ)/2."""
    even = lottery(lambda a, rng: rng.binomial(300, 0.3) % 2)[0]
    assert even == (1 + F(2, 5) ** 300) / 2


def test_a_search_sees_the_lottery_of_rows():
    found = adversary.worst_case(idioms.array_dictator, agents=4, space="plane", budget=300)
    assert 1.4 < found.distortion <= F(3, 2)  # 2 − 2/n


def test_a_lie_that_raises_the_cost_is_no_violation():
    def cost_at_0(agents):
        return sum(x * chance for x, chance in lottery(idioms.sample_median, agents).items())

    assert (cost_at_0([0, 2, 1, 2]), cost_at_0([1, 2, 1, 2])) == (F(17, 16), F(21, 16))
    report = adversary.check(idioms.sample_median, agents="3,4", budget=40)
    assert not report.properties["strategyproof"].violated


def shuffled_array(a, rng):
    rows = np.array([[x, i] for i, x in enumerate(a)])
    rng.shuffle(rows, axis=0)
    return rows[0, 0] + rows[1, 1]


@pytest.mark.parametrize(
    "idea",
    [
        lambda a, rng: a[rng.integers(1, 3, endpoint=True)],
        lambda a, rng: int(rng.integers([1, 2], [3, 4]).sum()),
        lambda a, rng: a[rng.choice(4)],
        lambda a, rng: a[rng.choice(len(a), p=[0.1, 0.2, 0.3, 0.4])],
        lambda a, rng: rng.choice(a, 2).max(),
        lambda a, rng: rng.choice(a, size=2, replace=False) @ [1, 2],
        lambda a, rng: rng.choice(a, 2, False, [0.1, 0.2, 0.6, 0.1]) @ [1, 2],
        lambda a, rng: rng.choice(np.array([a, a[::-1]]), axis=1) @ [1, 2],
        lambda a, rng: rng.permutation(a)[:2] @ [1, 2],
        lambda a, rng: rng.permuted(np.reshape(a, (2, 2)), axis=1)[:, 0].sum(),
        lambda a, rng: a[rng.binomial(3, 0.3)],
        lambda a, rng: rng.multinomial(2, [0.2, 0.3, 0.5]) @ a[1:],
        lambda a, rng: a[rng.hypergeometric(3, 4, 3)],
        lambda a, rng: rng.multivariate_hypergeometric([1, 2, 2], 2) @ a[1:],
        lambda a, rng: np.array(a)[rng.random(4) < 0.3].sum(),
        lambda a, rng: a[np.argsort(rng.random(4))[1]],
        lambda a, rng: a[np.searchsorted([0.2, 0.5, 0.6], rng.random())],
        lambda a, rng: a[np.argmax(np.cumsum([0.2, 0.3, 0.1, 0.4]) > rng.uniform())],
        lambda a, rng: a[int(np.floor(rng.uniform(low=0.5, high=4)))],
        lambda a, rng: a[int(np.round(rng.random() * 3))],
        lambda a, rng: a[int(np.float64(0.25) > rng.random())],
        shuffled_array,
    ],
)
def test_the_lottery_is_what_numpys_generator_gives(idea):
    rng, exact = np.random.default_rng(1), lottery(idea)
    seen = Counter(F(int(idea(list(AGENTS), rng))) for _ in range(1500))
    assert seen.keys() == exact.keys()
    assert all(abs(seen[x] / 1500 - chance) < 0.045 for x, chance in exact.items())


def bounded_then_compared(a, rng):
    u, v = rng.random(), rng.random()
    return (u < v) + 2 * (u < 0.5) + 4 * (v < 0.25)


@pytest.mark.parametrize(
    ("idea", "expected"),
    [
        (lambda a, rng: int(rng.random() < 2 * rng.random()), {1: F(3, 4), 0: F(1, 4)}),
        (lambda a, rng: int(rng.random() + 0.5 < rng.random()), {1: F(1, 8), 0: F(7, 8)}),
        (lambda a, rng: int(max(rng.random() for _ in a) < 0.5), {1: F(1, 16), 0: F(15, 16)}),
        (lambda a, rng: min(a, key=lambda x: -rng.random()), {0: F(1, 4), 1: F(1, 2), 5: F(1, 4)}),
        (lambda a, rng: rng.uniform(0, 5) // 2, {0: F(2, 5), 1: F(2, 5), 2: F(1, 5)}),
        (lambda a, rng: int(rng.uniform(0, 3) % 2 < 0.5), {1: F(1, 3), 0: F(2, 3)}),
        (lambda a, rng: int(abs(rng.uniform(-1, 3)) > 0.5), {1: F(3, 4), 0: F(1, 4)}),
        (lambda a, rng: round(rng.uniform(0, 0.2), 1), {0: 0.25, F("0.1"): 0.5, F("0.2"): 0.25}),
        (lambda a, rng: rng.binomialvariate(2, 0.1), {0: F("0.81"), 1: F("0.18"), 2: F("0.01")}),
        (lambda a, rng: rng.randbytes(1)[0] % 2, {0: F(1, 2), 1: F(1, 2)}),
        (  # areas in the unit square
            bounded_then_compared,
            {0: F(1, 4), 1: F(1, 8), 2: F(1, 32), 3: F(11, 32), 4: F(1, 8), 6: F(3, 32), 7: 1 / 32},
        ),
    ],
)
def test_exact_probabilities_of_draws_from_an_interval(idea, expected):
    assert lottery(idea) == expected


@given(st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)).filter(lambda p: p[0] != p[1])))
@settings(max_examples=30)
def test_orders_are_counted_as_by_listing_them(pairs):
    fits = (all(o[a] < o[b] for a, b in pairs) for o in itertools.permutations(range(5)))
    assert count_orders(frozenset(range(5)), frozenset(pairs)) == sum(fits)


@dataclass(frozen=True)
class Voter:
    weight: int
    place: int = field(compare=False)


Left, Right = namedtuple("Left", "x"), namedtuple("Right", "x")


def into_one_of_two(kind, add):
    def idea(a, rng):
        first, second = kind(), kind()
        add(rng.choice([first, second]))
        return len(first)

    return idea


@pytest.mark.parametrize(
    "idea",
    [
        lambda a, rng: rng.choice([Voter(1, 0), Voter(1, 1)]).place,
        lambda a, rng: int(rng.choice([1, True]) is True),
        lambda a, rng: int(isinstance(rng.choice([Left(0), Right(0)]), Left)),
        lambda a, rng: rng.choice({0: 1, 1: 0}),
        into_one_of_two(list, lambda chosen: chosen.append(1)),
        into_one_of_two(set, lambda chosen: chosen.add(1)),
        into_one_of_two(dict, lambda chosen: chosen.update(a=1)),
    ],
)
def test_options_that_are_only_equal_stay_apart(idea):
    assert lottery(idea) == {0: F(1, 2), 1: F(1, 2)}


@pytest.mark.parametrize(
    ("real", "draw"),
    [
        *(
            (random.Random(), draw)
            for draw in (
                lambda rng: rng.choice([]),
                lambda rng: rng.choice({1, 2}),
                lambda rng: rng.choice({"a": 1}),
                lambda rng: rng.choices([1, 2], [1]),
                lambda rng: rng.choices([1, 2], 2),
                lambda rng: rng.choices([1, 2], [0, 0]),
                lambda rng: rng.choices([1, 2], [1, math.inf]),
                lambda rng: rng.choices([1, 2], [1, 1], cum_weights=[1, 2]),
                lambda rng: rng.sample({1, 2}, 1),
                lambda rng: rng.sample([1, 2], 3),
                lambda rng: rng.sample([1, 2, 3], 1, counts=[1, 1]),
                lambda rng: rng.sample([1, 2], 1, counts=[0.5, 1]),
                lambda rng: rng.randrange(0),
                lambda rng: rng.randrange(4, step=2),
                lambda rng: rng.randint(2, 1),
                lambda rng: rng.getrandbits(-1),
                lambda rng: rng.shuffle((1, 2)),
            )
        ),
        *(
            (np.random.default_rng(), draw)
            for draw in (
                lambda rng: rng.integers(0),
                lambda rng: rng.integers(300, dtype=np.uint8),
                lambda rng: rng.choice(0),
                lambda rng: rng.choice([1, 2], p=[0.5, 0.4]),
                lambda rng: rng.choice([1, 2], p=[1.5, -0.5]),
                lambda rng: rng.choice([1, 2], 3, replace=False),
                lambda rng: rng.choice([1, 2], 2, replace=False, p=[1, 0]),
                lambda rng: rng.binomial(2, 1.5),
                lambda rng: rng.multinomial(2, [0.7, 0.7, 0.1]),
                lambda rng: rng.hypergeometric(1, 1, 3),
            )
        ),
    ],
)
def test_a_wrong_call_raises_what_the_real_generator_raises(real, draw):
    with pytest.raises((ValueError, TypeError, LookupError)) as expected:
        draw(real)
    with pytest.raises(
        adversary.MechanismError, match=f"^the mechanism raised {expected.typename}"
    ):
        lottery(lambda a, rng: [draw(rng), 0][1])


def test_too_few_counts_are_an_error():
    with pytest.raises(adversary.MechanismError, match="counts does not match the population"):
        lottery(idioms.too_few_counts, [0, 1, 5])


def test_a_negative_count_is_an_error():
    with pytest.raises(adversary.MechanismError, match="Counts must be non-negative"):
        lottery(idioms.with_counts, [0, 1, 5], params={"first": -1})


def coin_each(agents, rng):
    return sum(x for x in agents if rng.random() < 0.5)


@pytest.mark.parametrize(
    ("idea", "agents", "most_runs"),
    [
        (idioms.many_bits, 3, 1),
        (idioms.two_tickets, 3, 1),
        (idioms.first_in_line, 100, 1),
        (idioms.first_in_line, 9, 1),
        (lambda a, rng: rng.getrandbits(10**10), 3, 1),
        (lambda a, rng: rng.randrange(10**30), 3, 1),
        (lambda a, rng: rng.permutation(10**9)[0], 3, 1),
        (lambda a, rng: rng.choice(range(10**9), 2)[0], 3, 1),
        (lambda a, rng: rng.choices(a, k=10**9)[0], 3, 1),
        (lambda a, rng: rng.integers(2, size=(10**5, 10**5))[0, 0], 3, 1),
        (lambda a, rng: rng.binomial(10**9, 0.5), 3, 1),
        (lambda a, rng: rng.sample(a, 300, counts=[10**9] * 3)[0], 3, 2),
        (lambda a, rng: sorted(a, key=lambda _: rng.random())[0], 100, 1),
        (lambda a, rng: sum(rng.choices(a, k=4)), 30, 15),
        (lambda a, rng: int(rng.binomial(10**4, 0.3) < rng.binomial(10**4, 0.3)), 2, 10),
        (lambda a, rng: rng.hypergeometric(10**4, 10**4, 10**4, 2)[0], 2, 10),
        (lambda a, rng: rng.multinomial(10**4, [0.3, 0.3, 0.4])[0], 2, 10),
        (lambda a, rng: min(rng.randrange(240), rng.randrange(240)), 2, 300),
        (lambda a, rng: min(rng.randrange(21), rng.randrange(2381)), 2, 250),  # 50,001
        (coin_each, 1000, 2),
        (coin_each, 100, 2),
        (coin_each, 16, 150),
    ],
)
def test_too_many_branches_are_refused_before_they_are_listed(idea, agents, most_runs):
    runs = []
    tracemalloc.start()
    try:
        with pytest.raises(adversary.MechanismError, match="more than 50,000 random branches"):
            lottery(lambda a, rng: runs.append(1) or idea(a, rng), list(range(agents)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(runs) <= most_runs and peak < 50e6


def test_a_long_branch_in_a_small_tree_is_not_refused():
    def first_to_accept(agents, rng):
        return next((x for x in agents if not rng.random() < 0.5), -1)

    expected = {i: F(1, 2 ** (i + 1)) for i in range(24)} | {-1: F(1, 2**24)}
    assert lottery(first_to_accept, list(range(24))) == expected


def test_a_tree_just_within_the_limit_is_counted_and_listed(monkeypatch):
    def idea(a, rng):
        return rng.randrange(11 if rng.randrange(10) else 1)

    monkeypatch.setattr(branches, "MOST_BRANCHES", 100)
    monkeypatch.setattr(branches, "_refuse_if_too_wide", branches._count_leaves)
    monkeypatch.setattr(branches, "_FEW_BRANCHES", 0)
    assert lottery(idea)[0] == F(1, 10) + F(9, 110)


def or_random(agents, rng=None):
    return (rng or random).choice(agents)


def or_numpy(agents, rng=None):
    if rng is None:
        rng = np.random.default_rng()
    return agents[rng.integers(len(agents))]


SHARED = np.random.default_rng(0)


@pytest.mark.parametrize("idea", [or_random, or_numpy, lambda a, *, rng=SHARED: rng.choice(a)])
def test_an_rng_that_falls_back_on_a_generator_is_supplied(idea):
    assert lottery(idea) == {0: F(1, 4), 1: F(1, 2), 5: F(1, 4)}


def test_numpys_legacy_generator_is_not_taken_for_ours():
    with pytest.raises(adversary.MechanismError, match="rng that has no default"):
        lottery(lambda a, rng=np.random: a[rng.randint(0, 3)])
