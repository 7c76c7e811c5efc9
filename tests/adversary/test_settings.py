"""What a setting's flags ask for, how it is stored, and what is refused."""

import json
from fractions import Fraction as F

import pytest

import adversary
from tests.reference import published
from tests.support import QUICK

IDEAS = published.__file__


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--agents 3 --districts 2", "no districts"),
        ("--flat", "--agents N"),
        ("--agents 0", "at least 1"),
        ("--agents 5000000", "too many"),
        ("--agents 3 --norm 1", "--norm is for --space plane"),
        ("--agents 3 --space plane --norm 3", "2, 1 or inf"),
        ("--agents 3 --space sphere", "unknown space"),
        ("--agents 3 --space circle --facilities 2", "on the line"),
        ("--agents 3 --space circle --domain 0:2", "within 0:1"),
        ("--agents 3 --space circle --candidates-at 0,1", "off the circle"),
        ("--agents 3 --space plane --candidates-at 1,2,3", "not a point"),
        ("--agents 3 --candidates 2 --candidates-at 1", "not both"),
        ("--agents 3 --prediction any --prediction-at 1", "not both"),
        ("--agents 3 --prediction wrong", "correct, any, or an error"),
        ("--agents 3 --prediction -1", "correct, any, or an error"),
        ("--agents 3 --prediction-at 1,2", "one position for each facility"),
        ("--agents 30 --facilities 10 --candidates 40", "subsets"),
        ("--agents 3 --objective lp(1/2)", "p from 1"),
    ],
)
def test_what_has_no_meaning_is_refused(cli, flags, cause):
    done = cli("search", "--mech", f"{IDEAS}:median", *flags.split())
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize(
    ("idea", "flags", "status", "cause"),
    [
        ("nearest_to_median", "--agents 3", 2, "wants candidates, but this setting has none"),
        ("clamped_prediction", "--agents 3", 2, "wants prediction"),
        ("gap_product", "--agents 3", 2, "wants facilities"),
        ("two_extremes", "--agents 3", 3, "give --facilities 2"),
        ("two_extremes", "--agents 4 --facilities 3", 3, "2 facilities, where 3"),
        ("median", "--agents 3 --facilities 2", 3, "1 facility, where 2"),
        ("median", "--agents 3 --candidates 2", 3, "which is not a candidate"),
        ("two_extremes", "--agents 3 --space plane", 3, "neither a point"),
    ],
)
def test_a_function_that_does_not_fit_its_setting(cli, idea, flags, status, cause):
    done = cli("search", "--mech", f"{IDEAS}:{idea}", *flags.split(), *QUICK)
    assert done.status == status and cause in done.err
    assert ("instance: " in done.err) == (status == 3)


def test_an_answer_off_the_circle():
    with pytest.raises(adversary.MechanismError, match="off the circle"):
        adversary.worst_case(lambda agents: max(agents) + F(1, 2), agents=2, space="circle")


def test_a_two_step_needs_districts_and_a_rule_alone_has_none():
    with pytest.raises(adversary.InputError, match="needs districts"):
        adversary.worst_case(adversary.two_step(min, max), agents=3)
    with pytest.raises(adversary.InputError, match="--agents N"):
        adversary.worst_case("median")


@pytest.mark.parametrize(
    ("mechanism", "options"),
    [
        ("median", {"agents": 300}),
        ("median-of-medians", {"candidates": 2}),
        ("median-of-medians", {"space": "plane"}),
        ("median-of-medians", {"objective": "lp(2)"}),
        ("median-of-medians", {"districts": "all", "space": "circle"}),
        (adversary.two_step(lambda a, rng: rng.choice(a), min), {}),
    ],
)
def test_prove_says_what_it_does_not_cover(mechanism, options, too_large_for_plain):
    with pytest.raises(adversary.InputError, match="prove cannot handle"):
        adversary.prove(mechanism, **options)


def test_a_keyword_is_given_only_if_named_and_there():
    def told(agents, candidates="mine", prediction="mine", facilities="mine", **others):
        seen.append((candidates, prediction, facilities, others))
        return 2

    seen = []
    adversary.evaluate([[1, 2]], told, flat=True)
    assert seen.pop() == ("mine", "mine", "mine", {})
    adversary.evaluate(
        [[1, 2]], told, flat=True, candidates_at="5 2", prediction_at=0, facilities=1
    )
    assert seen.pop() == ([2, 5], 0, 1, {})


def test_a_rule_works_on_each_coordinate_and_goes_to_the_left_of_two_candidates():
    agents = [[(0, 5), (1, 0), (4, 1)]]
    assert adversary.evaluate(agents, "median", flat=True, space="plane").winner == (1, 1)
    assert adversary.evaluate([[1, 1, 3]], "median", flat=True, candidates_at=[2, 0]).winner == 0


def test_a_correct_prediction_may_be_any_of_several_optima():
    def to_the_right_half(agents, prediction):
        return max(agents) + (max(agents) - min(agents)) * (2 * prediction > sum(agents))

    options = {"agents": 2, "prediction": "correct", "search": "moves", "budget": 300}
    assert adversary.worst_case(to_the_right_half, **options).distortion == 3


def test_the_file_holds_the_setting(cli, tmp_path):
    flags = "--agents", 3, "--space", "plane", "--prediction", "any", "--objective", "max"
    done = cli("search", "--mech", f"{IDEAS}:bounding_box", *flags, *QUICK, "--json")
    stored = json.loads(done.out)
    assert stored["setting"] == {"agents": 3, "prediction": "any", "space": "plane", "norm": "2"}
    assert (stored["format"], stored["arithmetic"], stored["candidates"]) == (2, "interval", None)
    points = [*stored["instance"][0], stored["prediction"], stored["winner"], stored["optimum"]]
    assert len(points) == 6 and all(list(map(type, point)) == [str, str] for point in points)


def test_a_file_that_format_1_can_hold_stays_format_1():
    options = {"districts": 2, "district_size": 2, "budget": 50, "space": "line", "facilities": 1}
    stored = adversary.worst_case(published.median_of_dictators, **options).to_json()
    assert stored["format"] == 1 and "setting" not in stored


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("candidates", ["0", "2", "3"]),
        ("candidates", ["0", "3"]),
        ("candidates", None),
        ("prediction", "9"),
        ("prediction", None),
        ("prediction_error", "1/7"),
        ("optimum", "3/2"),
        ("winner", "1"),
        ("format", 1),
        ("setting", {"agents": 4, "candidates": 2, "prediction": "1/2"}),
        ("setting", {"agents": 3, "prediction": "1/2"}),
        ("setting", {"agents": 3, "candidates": 2, "prediction": "1/2", "space": "circle"}),
        ("setting", {"colour": "red"}),
        ("setting", 5),
    ],
)
def test_verify_holds_a_file_against_its_setting(key, value):
    options = {"flat": True, "candidates_at": "0 2", "prediction_at": 2}
    stored = adversary.evaluate([[1, 1, 2]], "median", **options).to_json()
    stored["setting"] = {"agents": 3, "candidates": 2, "prediction": "1/2"}
    assert adversary.verify(stored).ok
    assert not adversary.verify(stored | {key: value}).ok


@pytest.mark.parametrize("key", ["cost", "optimal_cost", "distortion"])
def test_verify_bounds_irrational_costs_at_the_files_own_point(key):
    stored = adversary.evaluate(
        [[(0, 0), (0, 4), (1, 1)]], "median", flat=True, space="plane"
    ).to_json()
    assert F(stored["distortion"]) ** 2 <= 25 / (F(stored["optimal_cost"]) ** 2)
    assert adversary.verify(stored).ok
    assert not adversary.verify(stored | {key: str(F(stored[key]) + F(1, 10**10))}).ok
    assert not adversary.verify(stored | {"optimum": ["0", "1"]}).ok


@pytest.mark.parametrize("name", ["median", "spike", "random_dictator", "median_of_spike"])
def test_a_function_on_districts_keeps_a_name_that_a_flat_mechanism_has(name):
    def mine(districts):
        return districts[0][0]

    mine.__name__ = name
    result = adversary.evaluate("0 1 | 1 1", mine)
    assert result.mechanism == name
    assert adversary.verify(result, mine).ok and adversary.verify(result).ok
