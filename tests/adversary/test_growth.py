"""The verdicts on growth, held against formulas whose behaviour is known."""

import math
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary.checking.growth import trend
from adversary.checking.ladder import ladder_for
from adversary.checking.sizes import WITHOUT_DISTRICTS
from adversary.problem.settings import read_setting
from mechanisms.mechanism import resolve


def drawing(agents, rng):
    return rng.choice(agents)


def standard(function, **setting):
    return ladder_for(resolve(function, setting=read_setting(setting)), None, None)


def flat(*sizes):
    return [(1, n) for n in sizes]


FLAT = standard(min, flat=True)
STANDARD = [
    *((standard(min, **more), axis) for more in ({}, {"candidates": 2}) for axis in (0, 1)),
    (standard(min, facilities=2), 0),
    (FLAT, 1),
    (standard(min, flat=True, facilities=2), 1),
    (standard(drawing, flat=True), 1),
]
OWN = [(flat(*ns), 1) for ns in (range(2, 21), (3, 5, 9, 17, 33), (5, 6, 11, 12, 23, 24))]


def verdicts(formula, ladders=STANDARD):
    return {
        trend({size: max(1, formula(size[axis])) for size in ladder}, axis).verdict
        for ladder, axis in ladders
    }


@pytest.mark.parametrize(
    "formula",
    [
        lambda n: 2,
        lambda n: 2 - F(2, n),
        lambda n: 1 + F(1, n),
        lambda n: F(3 * n - 1, n + 1) if n % 2 else 3,
        lambda n: 2 + n % 2,
    ],
)
def test_what_plainly_levels_off(formula):
    assert verdicts(formula, STANDARD + OWN) == {"levels off"}


@pytest.mark.parametrize(
    "formula",
    [
        lambda n: n - 2,
        lambda n: 2 * n - 3,
        math.sqrt,
        lambda n: n - 1 if n % 2 else 1,
        lambda n: n if n % 2 else 3,
    ],
)
def test_what_plainly_grows(formula):
    assert verdicts(formula, STANDARD + OWN) == {"grows"}


@settings(max_examples=25)
@given(st.integers(2, 4), st.integers(0, 3), st.integers(1, 5), st.integers(0, 3))
def test_a_bounded_formula_with_floors_never_grows(modulus, shift, a, b):
    for formula in (
        lambda n: F(a * n + b, 2 * ((n + shift % modulus) // modulus) + 2),
        lambda n: F(a * n, math.ceil(n / modulus)) - 1,
        lambda n: a + (n + shift) % modulus - F(b, n),
    ):
        assert "grows" not in verdicts(formula, STANDARD + OWN)


@given(
    st.sampled_from([float, math.sqrt, math.log2]),
    st.sampled_from([0.5, 1, 3]),
    st.integers(1, 3),
    st.sampled_from([(0,), (1,), (0, 1)]),
)
def test_growth_on_either_parity_never_levels_off(shape, a, b, parities):
    assert "levels off" not in verdicts(lambda n: b + a * shape(n) if n % 2 in parities else 2)


def test_growth_at_every_third_size_is_unclear():
    assert verdicts(lambda n: 1 if n % 3 else n, [(FLAT, 1)]) == {"unclear"}


def test_a_rise_that_the_larger_sizes_end_is_no_growth():
    assert "grows" not in verdicts(lambda n: F(n, math.ceil(n / 10)) - 1)


@pytest.mark.parametrize("short", [8, 16, 32])
@pytest.mark.parametrize("share", [0.3, 0.5, 0.8])
def test_a_search_that_fell_short_turns_no_verdict_round(short, share):
    def found(formula):
        return verdicts(lambda n: formula(n) * (share if n == short else 1))

    assert "levels off" not in found(lambda n: n - 1)
    assert "grows" not in found(lambda n: 3 - 2 / n)


@pytest.mark.parametrize(
    ("value", "verdict"), [(10**8, "unclear"), (F(10**400), "unclear"), (math.inf, "unbounded")]
)
def test_a_huge_value_does_not_level_off(value, verdict):
    assert verdicts(lambda n: value) == {verdict}


@pytest.mark.parametrize("sizes", [(5,), (2, 3, 4, 5), (8, 64), (100, 101, 102)])
def test_too_few_sizes(sizes):
    assert verdicts(float, [(flat(*sizes), 1)]) == {"unknown"}


def test_a_ladder_of_one_parity_speaks_of_it_alone():
    said = trend(dict.fromkeys(flat(4, 8, 16), F(2)), 1).sentence("n", WITHOUT_DISTRICTS.label)
    assert said.startswith("seems to level off with n, on even n (")


def test_either_quartile_is_not_said_to_grow():
    def either_quartile(agents, rng):
        ordered, skip = sorted(agents), len(agents) // 4
        return rng.choice([ordered[skip], ordered[-1 - skip]])

    checkup = adversary.check(either_quartile, flat=True, budget=40, jobs=1)
    for entry in checkup.ladder["sum"]:
        assert entry.found.distortion == F(entry.size[1], 2 * (entry.size[1] // 4) + 2)
    assert checkup.to_json()["objectives"]["sum"]["trend"] == {"n": "unclear"}
    assert checkup.trends("sum")[0].startswith("unclear whether it grows with n (")


def test_odd_one_out_grows_on_odd_sizes():
    def odd_one_out(agents, rng):
        ordered, half = sorted(agents), len(agents) // 2
        return ordered[-1] if len(agents) % 2 else rng.choice(ordered[half - 1 : half + 1])

    assert adversary.check(odd_one_out, flat=True, budget=40, jobs=1).trends("sum") == [
        "seems to grow with n, on odd n (2 at 3 agents, 4 at 5 agents, 6 at 7 agents)"
    ]


@pytest.mark.parametrize(
    ("rank", "sizes"),
    [(4, (4, 8, 16)), (4, (4, 8, 12)), (3, range(3, 9)), (3, (3, 5, 9)), (10, (10, 12, 24))],
)
def test_a_high_early_value_hides_no_later_rise(rank, sizes):
    def of_statistic(n):  # the agents up to that rank stand at one point, or those from it on
        return max(F(n - rank, rank), F(rank - 1, n - rank + 1))

    assert verdicts(of_statistic, [(flat(*sizes), 1)]) <= {"unclear", "grows"}


def test_a_high_early_value_hides_no_rise_with_the_districts():
    assert trend({(3, 3): F(7, 2), (5, 3): F(3, 2), (9, 3): F(7, 2)}, 0).verdict == "unclear"
