"""The guess at a closed form, which a search's summary gives for a value in long numbers."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import adversary
from adversary.results.guesses import SEARCH_PRECISION, perhaps, simplest_form
from tests.reference.published import inverse_square


def form_above(x):
    found = simplest_form(Fraction(x), Fraction(x) * (1 + SEARCH_PRECISION))
    return found and found.pretty()


@pytest.mark.parametrize(
    ("value", "name"),
    [
        (10**0.5, "√10"),
        (1 + 2**0.5, "1+√2"),
        ((1 + 5**0.5) / 2, "(1+√5)/2"),
        (2 / 3**0.5, "2√3/3"),
        (4 - 8**0.5, "4-2√2"),
        (5 / 3, "5/3"),
    ],
)
def test_a_form_is_named_only_from_just_below(value, name):
    assert form_above(value * (1 - 5e-9)) == name
    assert not form_above(value * (1 + 1e-12)) and not form_above(value * (1 - 1e-7))


def test_other_numbers_get_no_guess():
    rng = Random(0)
    others = [math.pi, math.e, 2 ** (2 / 3), 1e200, *(rng.uniform(1, 5) for _ in range(40))]
    assert not any(map(form_above, others))


@pytest.fixture(scope="module")
def root_2():
    """Two agents at each end: the median costs √2, and the midpoint 1."""
    return adversary.worst_case("median", "lp(2)", agents=4, search="moves", budget=100)


def test_a_search_shows_its_guess_and_neither_saves_it_nor_judges_by_it(root_2, cli, tmp_path):
    assert "≈ 1.41421, perhaps √2" in root_2._repr_html_()
    flags = ["--mech", "median", "--objective", "lp(2)", "--agents", 4, "--search", "moves"]
    flags += ["--budget", 100, "--no-plot", "--jobs", 1, "--claim", "1.414213562373"]
    done = cli("search", *flags, "--out", "s")
    assert "≈ 1.41421, perhaps √2" in done.out and done.status == 0
    assert "sqrt" not in (tmp_path / "s/result.json").read_text()
    assert "≈1.41421 (found), perhaps √2" in cli("check", *flags).out


def test_a_long_exact_fraction_gets_a_guess():
    found = adversary.worst_case(inverse_square, agents=3, facilities=2, search="moves", budget=600)
    assert found.arithmetic == "exact" and perhaps(found) == ", perhaps (2+√6)/4"


def test_only_an_undoubted_search_gets_a_guess(root_2):
    assert not perhaps(adversary.evaluate(root_2, "median"))
    assert not perhaps(replace(root_2, certificate={"value": "1"}))
    assert not perhaps(replace(root_2, outcome=replace(root_2.outcome, doubted=True)))
    assert not perhaps(replace(root_2, approached=True, limit=Fraction(3, 2)))


@pytest.mark.parametrize(("left", "right"), [(3, 7), (169, 408), (5741, 13860)])
def test_a_ratio_of_counts_stands_for_itself(root_2, left, right):
    """The last is within 5e-9 below 1+√2, and one's own objective is given that much room."""

    def total(_, z):
        return left * abs(z) + right * abs(1 - z)

    result = adversary.evaluate(f"0×{left} 1×{right}", "leftmost", total, flat=True)
    assert result.distortion == Fraction(right, left)
    assert not perhaps(replace(result, log=root_2.log))


def test_an_exact_value_on_a_simple_instance_stands_for_itself(root_2):
    tiny = Fraction(1, 2**30)
    result = adversary.evaluate("0 1", lambda _: [(0, 1 - tiny), (Fraction(1, 2), tiny)], "max")
    assert result.distortion == 2 - tiny
    assert not perhaps(replace(result, log=root_2.log))
