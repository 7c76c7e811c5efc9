"""A result in a metric: its attributes, its file, and what is refused."""

import json
from fractions import Fraction

import pytest

import adversary
from adversary.sweeps.sharing.log import after_turns
from tests.reference.metric import plurality


@pytest.fixture(scope="module")
def found():
    return adversary.worst_case(plurality, agents=3, candidates=3, space="metric", claim=5)


def test_the_result_can_be_worked_out_by_hand(found):
    (agents,), table = found.instance, found.distances
    assert found.candidates == [0, 1, 2]
    assert all(type(x) is int for x in [*agents, found.winner, found.optimum])
    rankings = [sorted(found.candidates, key=table[a].__getitem__) for a in agents]
    costs = [sum(table[a][c] for a in agents) for c in found.candidates]
    assert found.winner == plurality(agents, found.candidates, rankings)
    assert found.distortion == costs[found.winner] / min(costs)
    assert found.supremum == found.limit == 5


def test_the_summary_says_that_every_profile_was_tried(found):
    page = found._repr_html_()
    assert "5 is the worst there is at this size" in page
    assert "holds at this size: every profile was tried" in page


def test_its_file_loads_verifies_and_is_evaluated_again(found, tmp_path):
    path = found.save(tmp_path / "result.json")
    assert json.loads(path.read_text())["format"] == 5
    assert adversary.load(path).to_json() == found.to_json()
    report = adversary.verify(path, plurality)
    assert not report.problems
    assert any("triangle inequality" in line for line in report.checked)
    assert any("worst there is" in line for line in report.unchecked)
    for given in (found, path):
        again = adversary.evaluate(given, plurality)
        assert (again.distortion, again.distances) == (found.distortion, found.distances)


@pytest.mark.parametrize(
    ("entries", "value", "cause"),
    [
        ([(0, 1), (1, 0)], str(10**12), "triangle inequality"),
        ([(0, 1)], "1", "not symmetric"),
        ([(2, 2)], "1", "from itself"),
        ([(0, 1), (1, 0)], "-1", "negative"),
    ],
)
def test_a_table_that_is_no_metric_does_not_verify(found, tmp_path, entries, value, cause):
    document = found.to_json()
    for i, j in entries:
        document["distances"][i][j] = value
    (path := tmp_path / "result.json").write_text(json.dumps(document))
    (problem,) = adversary.verify(path, plurality).problems
    assert problem.startswith("setting or distances") and cause in problem


@pytest.mark.parametrize("supremum", ["4", "6"])
def test_a_supremum_that_the_instance_does_not_meet_does_not_verify(found, supremum):
    document = found.to_json()
    document["search"]["supremum"] = supremum
    (problem,) = adversary.verify(document, plurality).problems
    assert problem.startswith(
        f"search.supremum: the instance should lie at or just below {supremum}"
    )


def test_the_triangle_inequality_is_checked_beyond_the_digits_of_floats():
    long = 2 + Fraction(1, 10**40)
    with pytest.raises(adversary.InputError, match="triangle inequality"):
        table = [[0, 1, long], [1, 0, 1], [long, 1, 0]]
        adversary.evaluate([1], plurality, flat=True, distances=table, candidates_at=[0, 2])


@pytest.mark.parametrize(
    ("keywords", "advice"),
    [
        ({"candidates": None}, "--candidates M or --sites agents"),
        ({"candidates": 31}, "at most 30"),
        ({"prediction": "any"}, "predictions are not covered"),
        ({"domain": (0, 1)}, "leave out --domain"),
        ({"additive": True}, "leave out --additive"),
        ({"utility": "closeness"}, "distances of at most 1"),
        ({"explain": True}, "--explain"),
        ({"norm": 1}, "--norm"),
        ({"distances": [[0]]}, "picks the distances itself"),
    ],
)
def test_what_has_no_meaning_in_a_metric_is_refused(keywords, advice):
    with pytest.raises(adversary.InputError, match=advice):
        adversary.worst_case(plurality, agents=3, space="metric", **{"candidates": 2} | keywords)


def test_a_search_never_ends_below_its_start(found):
    again = adversary.worst_case(plurality, start=found, budget=30)
    assert again.distortion >= found.distortion


@pytest.mark.parametrize("name", ["plurality", "borda", "copeland"])
def test_an_earlier_file_with_the_name_of_a_voting_rule_is_about_the_users_function(name, tmp_path):
    def last(agents, candidates):
        return candidates[-1]

    last.__name__ = last.__qualname__ = name
    result = adversary.evaluate("0 0 1", last, flat=True, candidates_at="0 1")
    document = result.to_json() | {"mechanism": name}
    assert document["format"] == 2
    (path := tmp_path / "result.json").write_text(json.dumps(document))
    assert adversary.verify(path).ok and adversary.verify(path, last).ok
    assert adversary.load(path).mechanism == f"own {name}"
    assert not adversary.verify(document | {"format": 5}).ok  # the built-in rule picks 0


@pytest.mark.parametrize(
    ("gain", "kept"),
    [
        ({"distortion": "5"}, True),
        ({"distortion": "6"}, False),
        ({"distortion": "5", "second_opinion": "floats give another answer"}, False),
    ],
)
def test_a_cell_keeps_its_supremum_only_if_a_shared_witness_agrees(found, gain, kept):
    own = found.to_json()
    turn = {"calls": 1, "errors": 0, "lender": 2, "last_rise": 1, "climbs_since": 0}
    log = after_turns(own, [turn | {"result": own | gain}])["search"]
    assert ("supremum" in log, "profiles" in log) == (kept, kept)


def test_a_ranking_that_is_cut_in_the_summary_says_so():
    result = adversary.evaluate([[1] * 33], plurality, space="metric", candidates=33)
    assert "30 &gt; 31 &gt; …" in result._repr_html_()


@pytest.mark.parametrize(
    ("saved", "restated"),
    [
        ({"space": "metric"}, {"space": "metric"}),
        ({"space": "metric"}, {"facilities": 1}),
        ({}, {"space": "line"}),
        ({"space": "plane", "norm": 1}, {"space": "2d"}),
    ],
)
def test_an_option_that_restates_a_saved_setting_keeps_it(saved, restated):
    def least_maximum(agents, candidates, distance):
        return min(candidates, key=lambda c: max(distance(x, c) for x in agents))

    first = adversary.worst_case(least_maximum, agents=2, candidates=2, budget=60, **saved)
    again = adversary.worst_case(least_maximum, start=first, budget=60, **restated)
    assert again.setting.flat and again.setting.geometry == first.setting.geometry
    assert again.setting.candidates == 2 and again.distortion >= first.distortion
    assert adversary.evaluate(first, least_maximum, **restated).distortion == first.distortion
