"""A ladder's guess is the formula that made its values, and there is none without evidence."""

import math
from fractions import Fraction as F
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary.checking.ladder import LADDER
from adversary.problem.claims import Point, value_at
from adversary.results.size_guesses import Sample, guess_over

SIZES = (3, 4, 5, 6, 7, 8, 16, 32)


def flat(f, sizes=SIZES):
    return {Point(n, None, None): Sample(F(f(F(n))), "exact") for n in sizes}


def districts(f, sizes=LADDER):
    return {Point(k * lam, k, lam): Sample(F(f(F(k), F(lam))), "exact") for k, lam in sizes}


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        (flat(lambda n: n - 2), "n − 2 fits all 8 sizes"),
        (flat(lambda n: 2 - 2 / n), "2 − 2/n fits all 8 sizes"),
        (flat(lambda n: F(7, 3)), "7/3 fits all 8 sizes"),
        (flat(lambda n: (n + 1) / 2), "(n + 1)/2 fits all 8 sizes"),
        (flat(lambda n: (3 * n - 1) / (n + 1)), "(3n − 1)/(n + 1) fits all 8 sizes"),
        (flat(lambda n: F(3, 2) - 1 / (2 * n)), "3/2 − 1/(2n) fits all 8 sizes"),
        (flat(lambda n: n // 2), "floor(n/2) fits all 8 sizes"),
        (flat(lambda n: max(1, n - 2), range(1, 9)), "max(1, n − 2) fits all 8 sizes"),
        (districts(lambda k, lam: k * lam - 1), "n − 1 fits all 17 sizes"),
        (districts(lambda k, lam: 2 * k - 1), "2k − 1 fits all 17 sizes"),
        (districts(lambda k, lam: 3 - 2 / lam), "3 − 2/λ fits all 17 sizes"),
        (districts(lambda k, lam: k + lam - 1), "k + λ − 1 fits all 17 sizes"),
        (districts(lambda k, lam: 3 - 1 / k - 1 / lam), "3 − 1/λ − 1/k fits all 17 sizes"),
        (districts(lambda k, lam: k * lam, LADDER[:6]), "2λ fits all 6 sizes, with k = 2"),
    ],
)
def test_the_guess_is_the_formula_behind_the_values(samples, words):
    assert str(guess_over(samples)) == f"a guess: {words}"


@pytest.mark.parametrize(
    "samples",
    [
        flat(lambda n: 2, range(3, 6)),
        flat(lambda n: n - 2, range(3, 7)),
        flat(lambda n: 2 + (n == 7)),
        flat(lambda n: 1 + (n > 4)),
        flat(lambda n: n - 2 - (n == 32)),
        flat(lambda n: 2 ** int(n)),
        flat(lambda n: sum(F(1, i + 1) for i in range(int(n)))),
        flat(lambda n: math.isqrt(int(n))),
        flat(lambda n: F(19999, 10000)),
        districts(lambda k, lam: k + 1, product((2, 3), range(2, 12))),
        districts(lambda k, lam: k * k + lam, product((2, 3), range(2, 12))),
    ],
)
def test_there_is_no_guess_without_a_simple_formula_and_sizes_to_spare(samples):
    assert guess_over(samples) is None


def test_random_values_get_no_guess():
    rng = Random(0)
    for _ in range(40):
        assert not guess_over(flat(lambda n: F(rng.randint(6, 18), 6)))


@settings(max_examples=25)
@given(st.integers(1, 9), st.integers(0, 9), st.integers(0, 9), st.integers(1, 9))
def test_a_guess_from_a_quotient_is_right_beyond_the_ladder(a, b, c, d):
    def f(n):
        return (a * n + b) / (c * n + d)

    assert value_at(guess_over(flat(f)).formula, Point(101, None, None)).number == f(F(101))


@pytest.mark.parametrize(
    ("last", "words"),
    [
        (Sample(F(30), "limit"), "all 8 sizes (at 1, the value is an exact limit)"),
        (Sample(F("29.999"), "inexact"), "the 7 of 8 sizes that have an exact value"),
        (None, "the 7 of 8 sizes that have an exact value"),
        (Sample(F("30.001"), "inexact"), None),
        (Sample(F(20), "inexact"), None),
        (Sample(math.inf, "exact"), None),
    ],
)
def test_a_value_that_is_not_exact_is_not_fitted_but_can_refute(last, words):
    guess = guess_over(flat(lambda n: n - 2) | {Point(32, None, None): last})
    assert (guess and str(guess)) == (words and f"a guess: n − 2 fits {words}")


def test_check_guesses_the_published_bound_of_two_extremes():
    report = adversary.check("two-extremes", agents="3..7", facilities=2, budget=100, jobs=1)
    assert report.trends("sum")[-1] == "a guess: n − 2 fits all 5 sizes"
    assert report.to_json()["objectives"]["max"]["guess"]["formula"] == "2"


def test_sweep_guesses_the_published_bound_of_random_dictator(cli):
    sizes = ["--agents", "2..6", "--seed", "0,1", "--budget", 60, "--jobs", 1, "--no-plot"]
    done = cli("sweep", "--mech", "random-dictator", *sizes)
    assert "for random-dictator on sum, a guess: 2 − 2/n fits all 5 sizes" in done.out


def test_each_ladder_of_a_sweep_has_its_own_guess(tmp_path):
    """With q agents at 0 and the rest at 1, the q-th agent has (n − q)/q."""

    def qth(agents, q):
        return sorted(agents)[q - 1]

    options = {"params": {"q": [1, 2]}, "budget": 60, "jobs": 1, "out": tmp_path, "plot": False}
    guesses = adversary.sweep(qth, "sum", agents="4..8", **options).to_json()["guesses"]
    found = [(guess["ladder"].rpartition(", ")[2], guess["formula"]) for guess in guesses]
    assert found == [("q 1", "n-1"), ("q 2", "(n-2)/2")]


def test_values_in_floats_get_no_guess(tmp_path):
    def leftmost(agents):
        return math.fsum([min(agents)])

    options = {"budget": 40, "jobs": 1, "out": tmp_path, "plot": False}
    done = adversary.sweep(leftmost, "sum", agents="3..7", **options)
    assert {row["arithmetic"] for row in done.rows()} == {"float"}
    assert done.to_json()["guesses"] == []
