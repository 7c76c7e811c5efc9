"""The user's objective sees facilities in their order, and a wrong optimum of it is reported."""

import math
from fractions import Fraction as F
from itertools import product
from statistics import median_low

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary.result import result_from
from adversary.results.summary import facts
from objectives import local_search


def right_then_left(agents):
    return max(agents), min(agents)


def two_services(agents, z):
    """The first facility serves the left half of the agents, and the second the right half."""
    ordered, half = sorted(agents), len(agents) // 2
    return sum(abs(x - z[0]) for x in ordered[:half]) + sum(abs(x - z[1]) for x in ordered[half:])


def crossed(agents, z):
    return two_services(agents, z[::-1])


def to_nearest(agents, z):
    return sum(min(abs(x - y) for y in z) for x in agents)


def total_distance(agents, z):
    return sum(abs(x - z) for x in agents)


def squares(agents, z):
    return sum((x - z) ** 2 for x in agents)


def far_from_majority(agents):
    return 1 if 2 * sum(x <= 0.5 for x in agents) >= len(agents) else 0


def farthest_end(agents):
    return max(0, 1, key=lambda z: total_distance(agents, z))


TWO = {"flat": True, "facilities": 2}


@pytest.mark.parametrize(
    ("mechanism", "expected"),
    [
        (right_then_left, 9),  # (5 + 4) + (4 + 5), over 1 + 1
        (lambda a: [max(a), min(a)], 9),
        (lambda a: (float(max(a)), float(min(a))), 9),
        (lambda a: np.array([max(a), min(a)], float), 9),
        (lambda a: iter(right_then_left(a)), 9),
        (lambda a: {max(a), min(a)}, 1),
        (lambda a: {(5, 0): 0.5, (0, 5): 0.5}, 5),
        (lambda a, rng: rng.sample([min(a), max(a)], 2), 5),
    ],
)
def test_the_objective_sees_the_order_that_was_returned(mechanism, expected):
    assert adversary.evaluate("0 1 4 5", mechanism, two_services, **TWO).distortion == expected


def test_the_order_is_saved_in_a_format_that_older_readers_refuse():
    stored = adversary.evaluate("0 1 4 5", right_then_left, two_services, **TWO).to_json()
    assert (stored["format"], stored["winner"]) == (3, ["5", "0"])
    assert result_from(stored).winner == (5, 0)
    assert adversary.verify(stored, right_then_left, two_services).ok
    assert adversary.verify(stored, objective=two_services).ok
    for change in ({"winner": ["0", "5"]}, {"format": 2}):
        assert not adversary.verify(stored | change, right_then_left, two_services).ok


def test_sorted_answers_and_built_in_objectives_stay_in_format_2():
    stored = adversary.evaluate("0 1 4 5", right_then_left, "sum", **TWO).to_json()
    assert (stored["format"], stored["winner"]) == (2, ["0", "5"])
    assert adversary.evaluate("0 1 4 5", lambda a: (0, 5), crossed, **TWO).to_json()["format"] == 3
    assert (
        adversary.evaluate("0 1 4 5", lambda a: (0, 3), to_nearest, **TWO).to_json()["format"] == 2
    )


@pytest.mark.parametrize(("objective", "right"), [(to_nearest, True), (two_services, False)])
def test_a_file_with_a_sorted_winner_verifies_if_the_order_does_not_matter(objective, right):
    stored = adversary.evaluate("0 1 4 5", lambda a: (0, 5), objective, **TWO).to_json()
    stored["mechanism"] = "right_then_left"
    assert adversary.verify(stored, right_then_left, objective).ok == right


@pytest.mark.parametrize("optimum", [None, lambda a: (a[2], a[1])])
def test_the_optimum_need_not_be_sorted(optimum):
    result = adversary.evaluate("0 1 4 5", lambda a: (0, 5), crossed, optimum=optimum, **TWO)
    assert result.distortion == 9 and result.optimum[0] > result.optimum[1]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 2)), min_size=1, max_size=5))
def test_each_facility_finds_its_own_agents(served):
    def cost(agents, z):
        return 1 + sum(abs(x - z[own]) for x, (_, own) in zip(agents, served))

    agents = [x for x, _ in served]
    for places, options in ((agents, {}), ([0, 4, 9], {"candidates_at": "0 4 9"})):
        found = adversary.evaluate(
            agents, lambda _: (9, 9, 9), cost, flat=True, facilities=3, **options
        )
        assert found.optimal_cost == min(cost(agents, z) for z in product(places, repeat=3))
        assert found.numerical_optimum == (not options)


def test_too_many_ordered_answers_make_the_optimum_numerical(monkeypatch):
    monkeypatch.setattr(local_search, "MOST_CHOICES", 8)
    found = adversary.evaluate("0 1 4 5", lambda _: (0, 4), crossed, candidates_at="0 4 9", **TWO)
    assert found.numerical_optimum and found.optimum == (4, 0)


def test_search_check_and_sweep_keep_the_order(tmp_path):
    """With two agents the optimum serves both for nothing, and the mechanism does not."""
    options = {"agents": 2, "facilities": 2, "budget": 40}
    assert adversary.worst_case(right_then_left, two_services, **options).distortion == math.inf
    report = adversary.check(right_then_left, two_services, **options)
    assert report.worst("two_services").found.distortion == math.inf
    assert report.worst("sum").found.distortion == 1
    assert not any(found.violated for found in report.properties.values())
    assert adversary.verify(report, right_then_left, two_services).ok
    done = adversary.sweep(
        right_then_left, [two_services, "sum"], out=tmp_path, jobs=1, plot=False, **options
    )
    assert [row["distortion"] for row in done.rows()] == ["inf", "1"]


def test_an_optimum_that_costs_more_when_sorted_is_no_correct_prediction():
    options = {"prediction": "correct", "optimum": lambda a: (a[2], a[1]), **TWO}
    with pytest.raises(adversary.InputError, match=r"\(4, 1\) costs more when sorted"):
        adversary.evaluate("0 1 4 5", right_then_left, crossed, **options)


WELFARE = {"optimum": farthest_end, "agents": 4, "domain": (0, 1), "budget": 300}


@pytest.mark.parametrize("run", [adversary.worst_case, adversary.check])
def test_a_beaten_optimum_is_reported_on_a_small_instance(run):
    with pytest.raises(adversary.MechanismError, match=r"costs less.*--maximise") as caught:
        run(far_from_majority, total_distance, **WELFARE)
    agents = [x for x, count in caught.value.instance[0][1] for _ in range(count)]
    assert len(set(agents)) <= 2 and far_from_majority(agents) != farthest_end(agents)


@pytest.mark.parametrize("run", [adversary.worst_case, adversary.check])
def test_a_beaten_optimum_is_never_skipped(run):
    with pytest.raises(adversary.MechanismError, match="costs less"):
        run(far_from_majority, total_distance, skip_errors=True, **WELFARE)


def test_a_beaten_optimum_fails_its_cell(tmp_path):
    done = adversary.sweep(far_from_majority, total_distance, out=tmp_path, jobs=1, **WELFARE)
    (row,) = done.rows()
    assert row["status"] == "failed" and "--maximise; instance: " in row["error"]


@pytest.mark.parametrize(
    ("mechanism", "objective", "optimum"),
    [
        (max, squares, median_low),  # only by an answer that no one gave
        (median_low, total_distance, lambda a: a[1] + F(1, 10**30)),
        (min, lambda a, z: float(abs(a[0] - z)), max),  # by a winner that costs nothing
    ],
)
def test_any_better_answer_shows_that_an_optimum_is_wrong(mechanism, objective, optimum):
    with pytest.raises(adversary.MechanismError, match="costs less"):
        adversary.evaluate("0 1 5", mechanism, objective, optimum=optimum, flat=True)


def _rounded_median(kind):
    return lambda agents: np.median(np.array(agents, float)).astype(kind)


@settings(max_examples=15)
@given(
    st.lists(st.fractions(0, 1, max_denominator=10**9), min_size=1, max_size=4),
    st.sampled_from([0, 10**6]),
)
def test_rounding_raises_no_false_alarm(shares, offset):
    def expanded(agents, z):
        return abs(sum(float(x) ** 2 - 2 * float(x) * float(z) + float(z) ** 2 for x in agents))

    def mean(agents):
        return sum(agents) / len(agents)

    for mechanism, objective, optimum in (
        (median_low, total_distance, _rounded_median(np.float64)),
        (median_low, total_distance, _rounded_median(np.float32)),
        (mean, squares, lambda agents: math.fsum(agents) / len(agents)),
        (median_low, expanded, mean),
    ):
        agents = [offset + x for x in shares]
        found = adversary.evaluate(agents, mechanism, objective, optimum=optimum, flat=True)
        assert found.distortion >= 1


def test_a_welfare_that_is_minimised_has_one_value_in_both_commands_and_gets_a_hint():
    found = adversary.worst_case(far_from_majority, total_distance, agents=4, domain=(0, 1))
    again = adversary.evaluate(found, far_from_majority, total_distance)
    assert found.distortion == again.distortion == math.inf
    assert "--maximise" in str(facts(found))
    with pytest.raises(adversary.InputError, match="--maximise"):
        adversary.evaluate("0 1", min, lambda a, z: sum(1 / (1 + abs(x - z)) for x in a), flat=True)
