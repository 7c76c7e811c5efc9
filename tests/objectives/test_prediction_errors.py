"""A prediction's error is never understated, and is called a bound where it may be overstated."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.text import Text

import adversary
from adversary.result import result_from
from adversary.results.summary import facts
from mechanisms.instance import compress
from mechanisms.parts.allowed_answers import AllowedAnswers
from mechanisms.setting import Setting
from objectives.custom import Custom
from objectives.in_setting import in_setting
from objectives.predictions import with_allowed_prediction

TWO = {"flat": True, "facilities": 2}


def role(a, z):
    return sum(abs(x - z[0]) for x in a) + 2 * max(abs(x - z[1]) for x in a)


def best_roles(a):
    return sorted(a)[len(a) // 2], (min(a) + max(a)) / 2


def to_nearest(a, z):
    return sum(min(abs(x - y) for y in z) for x in a)


def follow(agents, prediction):
    return prediction


def follow_roughly(agents, prediction):
    return tuple(min(2, max(0, round(x))) for x in prediction)


def always_1(agents):
    return 1


def said(result):
    return dict(facts(result))["prediction"]


@pytest.mark.parametrize("error", ["correct", "1/100"])
@pytest.mark.parametrize(
    "more",
    [{"optimum": best_roles}, {}, {"candidates_at": "0 1 2"}],
    ids=["given", "none", "sites"],
)
def test_an_error_that_no_sorted_tuple_meets_is_refused(error, more):
    options = {"facilities": 2, "prediction": error, **more}
    with pytest.raises(adversary.InputError, match=r"ascending order.*--prediction any"):
        adversary.worst_case(follow_roughly, role, agents=3, claim=1, budget=200, **options)
    with pytest.raises(adversary.InputError, match=r"\(2, 1\) costs more when sorted"):
        adversary.evaluate("0 2 2", follow, role, flat=True, prediction_at="1 2", **options)


@pytest.mark.parametrize("at", [(1, 2), (2, 1)])
def test_the_error_is_measured_against_the_optimum_in_its_own_order(at):
    found = adversary.evaluate("0 2 2", follow, role, optimum=best_roles, prediction_at=at, **TWO)
    assert (found.optimum, found.optimal_cost, found.prediction_error) == ((2, 1), 4, F(1, 4))
    assert "ascending order" in str(facts(found))
    assert adversary.verify(found, follow, role, optimum=best_roles).ok


@pytest.mark.parametrize("number", [F, float])
def test_the_order_of_an_optimum_is_nothing_to_an_objective_that_ignores_it(number):
    def cost(a, z):
        return number(to_nearest(a, z))

    options = {"prediction": "correct", "optimum": lambda a: (a[2], a[1]), **TWO}
    found = adversary.evaluate("0 1 4 5", follow, cost, **options)
    assert (found.prediction, found.prediction_error, found.distortion) == ((1, 4), 0, 1)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 9).map(F), min_size=5, max_size=5), st.integers(0, 6))
def test_a_placed_prediction_is_within_the_error_or_none_is(numbers, share):
    agents, error = numbers[:3], F(share, 30)
    objective = in_setting(
        Custom("role", role, best_roles),
        Setting(flat=True, answers=AllowedAnswers(facilities=2), prediction=error),
    )
    instance = compress([agents]).with_prediction(numbers[3:])
    best = best_roles(agents)  # the only optimum of three agents
    allowed = error * role(agents, best)
    if best[0] - best[1] > 2 * allowed:
        with pytest.raises(adversary.InputError, match="ascending order"):
            with_allowed_prediction(objective, instance)
    else:
        placed = list(with_allowed_prediction(objective, instance).prediction)
        assert max(abs(p - o) for p, o in zip(placed, best)) <= allowed


def test_an_error_that_may_be_overstated_says_so():
    plane = {"flat": True, "space": "plane", "norm": 1, "prediction_at": "(2.1,0)"}
    found = adversary.evaluate("(0,0) (2,2)", follow, "sum", **plane)
    assert "error at most" in said(found) and said(result_from(found.to_json())) == said(found)
    assert any("error at most" in text.get_text() for text in found.plot().findobj(Text))
    with pytest.raises(adversary.InputError, match="has error at most"):
        adversary.evaluate(
            "0 10 11", follow, "max", prediction_at="(0.6,10.5)", prediction="1/4", **TWO
        )


def test_a_stretch_of_optima_that_ends_between_the_agents_gives_a_bound():
    # The optima are 2.5 to 7.5, so the least error is 1/4.
    found = adversary.evaluate("0 10 | 4 4 6 6", follow, "max-of-sum", prediction_at=0)
    assert found.prediction_error >= F(1, 4) and "at most" in said(found)


@pytest.mark.parametrize(
    ("objective", "more", "least"),
    [("sum", {}, "1/2"), ("max", {}, "2"), ("sum", {"candidates_at": "1 9"}, "1")],
)
def test_the_least_error_is_stated_plainly(objective, more, least):
    found = adversary.evaluate("0 2", always_1, objective, flat=True, prediction_at=3, **more)
    assert said(found) == f"3, error {least} × the optimal cost"
