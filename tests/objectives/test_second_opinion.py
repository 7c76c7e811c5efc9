"""A reported optimum is held against other answers, whatever method found it."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
import adversary.result
from adversary.results.summary import facts
from mechanisms.points import Point
from objectives.standard import OBJECTIVES, Standard
from tests.support import cost


def answer_with(monkeypatch, wrong):
    monkeypatch.setattr(Standard, "optimum", lambda self, at: (wrong, self.cost(at, wrong)))


# In each, the winner is worse than the wrong optimum, so it cannot give that away.
@pytest.mark.parametrize(
    ("instance", "objective", "options", "winner", "wrong", "true"),
    [
        ("0 1 5", "sum", {}, 5, F(0), F(9, 5)),
        ("0 1 5", "max", {}, 5, F(5, 2) + F(1, 10**7), 2),
        ("0 1 5", "lp(2)", {}, 5, F(201, 100), (41 / 14) ** 0.5),
        ("0 1 5", "sum", {"candidates_at": "0 1 5"}, 5, F(0), F(9, 5)),
        ("0.9 0.1", "max", {"space": "circle"}, 0.5, F(99, 100), 4),
        ("(0,0) (2,2)", "max", {"space": "plane"}, (0, 0), Point((F(1), F(11, 10))), 2),
        ("0 1 3 4 10000", "lp(99.5)", {"facilities": 3}, (0, 1, 10000), (0, F(7, 2), 10000), 5.917),
    ],
)
def test_it_alone_catches_a_wrong_optimum(
    monkeypatch, instance, objective, options, winner, wrong, true
):
    def run():
        return adversary.evaluate(instance, lambda _: winner, objective, flat=True, **options)

    answer_with(monkeypatch, wrong)
    checked = run()
    assert checked.to_json()["optimum_method"] == "numerical"
    assert "lower bound" in str(facts(checked)) and "within 1e-9" not in str(facts(checked))
    assert adversary.verify(checked).ok
    assert not adversary.verify(checked.to_json() | {"optimum_method": "exact"}).ok
    monkeypatch.setattr(adversary.result, "with_checked_optimum", lambda _, outcome: outcome)
    unchecked = run()
    assert not unchecked.numerical_optimum and not adversary.verify(unchecked).ok
    assert unchecked.distortion < checked.distortion <= true * (1 + F(1, 10**12))


def test_a_winner_that_beats_a_built_in_optimum_takes_its_place(monkeypatch):
    answer_with(monkeypatch, F(5))
    found = adversary.evaluate("0 1 5", "median", flat=True)
    assert (found.optimum, found.distortion, found.numerical_optimum) == (1, 1, True)
    assert adversary.verify(found).ok


def test_a_search_gets_it_once_for_its_witness(monkeypatch):
    def leftmost(self, instance):
        z = min(instance.positions)
        return z, self.cost(instance, z)

    monkeypatch.setattr(Standard, "optimum", leftmost)
    found = adversary.worst_case(lambda a: 2 * max(a) - min(a), "max", agents=3, budget=60)
    assert found.numerical_optimum and 2 < found.distortion <= 4
    assert found.optimal_cost == cost("max", found.instance, found.optimum)
    assert adversary.verify(found).ok


@settings(max_examples=20)
@given(
    st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=3), min_size=1, max_size=3),
    st.sampled_from([*OBJECTIVES, "lp(2)", "lp(7/2)"]),
)
def test_a_right_optimum_stands(districts, objective):
    assert not adversary.evaluate(districts, "leftmost-of-leftmost", objective).numerical_optimum


@pytest.mark.parametrize("wrong", [False, True])
def test_many_agents_cost_few_exact_sums(monkeypatch, wrong):
    sums, between = [], Standard.cost_between
    monkeypatch.setattr(Standard, "cost_between", lambda *a: sums.append(a) or between(*a))
    if wrong:
        answer_with(monkeypatch, F(400))
    found = adversary.evaluate(list(range(1000)), "leftmost", flat=True)
    assert found.numerical_optimum == wrong and len(sums) <= 1 + 2 * wrong
