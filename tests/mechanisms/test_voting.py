"""The built-in voting rules, against the reference functions, and what works in a metric."""

import json
from fractions import Fraction
from itertools import permutations, product
from random import Random

import pytest

import adversary
from mechanisms.builtin.published import PUBLISHED
from mechanisms.builtin.rules import RULES
from tests.mechanisms.test_published import lottery
from tests.reference import metric

REFERENCES = {
    "plurality": metric.plurality,
    "borda": metric.borda,
    "copeland": metric.copeland,
    "plurality-veto": metric.plurality_veto,
    "random-dictatorship": metric.random_favourite,
}
IN_METRIC = {"space": "metric", "candidates": 3}


def random_table(rng, count):
    """Few different distances, so that there are ties, and points at distance 0."""
    points = [(rng.randrange(3), rng.randrange(3)) for _ in range(count)]
    return [[abs(x - u) + abs(y - v) for u, v in points] for x, y in points]


@pytest.mark.parametrize("name", list(REFERENCES)[:4])
def test_every_small_profile_has_the_references_winner(name):
    for count, agents in ((1, 2), (2, 5), (3, 4), (4, 2)):
        for rankings in product(permutations(range(count)), repeat=agents):
            expected = REFERENCES[name](None, range(count), rankings)
            assert PUBLISHED[name].function(rankings) == expected


@pytest.mark.parametrize("across", REFERENCES)
def test_either_step_answers_in_a_metric_as_the_references_do(across):
    rng = Random(across)
    for within in REFERENCES:
        districts = [[rng.randrange(8) for _ in range(3)] for _ in range(3)]
        given = {"distances": random_table(rng, 8), "candidates_at": [0, 1, 2, 3]}
        ours = adversary.evaluate(districts, f"{across}-of-{within}", **given)
        steps = adversary.two_step(REFERENCES[within], REFERENCES[across])
        assert lottery(ours) == lottery(adversary.evaluate(districts, steps, **given))


def test_plurality_veto_alone_goes_by_the_order_of_the_agents():
    for agents in ([0, 1], [1, 0]):
        for given in ({}, {"distances": [[0, 1], [1, 0]]}):
            result = adversary.evaluate(
                [agents], "plurality-veto", flat=True, candidates_at=[0, 1], **given
            )
            assert result.winner == agents[0]


@pytest.mark.parametrize(
    ("name", "agents", "worst", "bound"),
    [
        ("plurality", 3, 5, 5),
        ("borda", 3, 5, 5),
        ("copeland", 3, 3, 5),
        ("plurality-veto", 2, 3, 3),
        ("random-dictatorship", 3, Fraction(7, 3), Fraction(7, 3)),
    ],
)
def test_all_profiles_are_gone_through_and_keep_to_the_bound(name, agents, worst, bound):
    result = adversary.worst_case(name, agents=agents, **IN_METRIC)
    assert result.supremum == worst and not result.bound_broken
    assert float(result.bound.value) == pytest.approx(float(bound)) and adversary.verify(result)


@pytest.mark.parametrize("space", ["line", "plane", "4d", "circle"])
def test_the_bound_holds_in_every_space_and_counts_the_candidates(space):
    options = {"agents": 4, "candidates": 4, "search": "moves", "budget": 60}
    result = adversary.worst_case("plurality", space=space, **options)
    assert float(result.bound.value) == 7 and not result.bound_broken
    assert adversary.verify(result)


def test_a_step_2_that_sees_how_candidates_rank_each_other_is_not_called_exhausted():
    """A profile of the agents does not fix those rankings."""
    size = {"districts": 2, "district_size": 1, "budget": 300, **IN_METRIC}
    assert adversary.worst_case("plurality-of-borda", **size).supremum == 3
    assert adversary.worst_case("borda-of-plurality", **size).supremum is None


def test_types_change_nothing():
    given = {"candidates_at": [0, 2, 5]}
    typed = adversary.evaluate(
        "0 2 2 | 5 5 1", "plurality-of-borda", types=[list("abb"), list("aab")], **given
    )
    assert typed.winner == adversary.evaluate("0 2 2 | 5 5 1", "plurality-of-borda", **given).winner


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("random-dictator", {"sites": "agents"}),
        ("random-dictator", {"candidates_at": [0, 2, 5]}),
        ("proportional", {"sites": "agents", "facilities": 2}),
        ("proportional", {"candidates_at": [0, 2, 5], "facilities": 2}),
    ],
)
def test_a_random_rule_does_in_the_lines_metric_what_it_does_on_the_line(name, options):
    table, agents = [[abs(a - b) for b in range(6)] for a in range(6)], [[0, 1, 1, 4, 5]]
    on_line = adversary.evaluate(agents, name, "sum", flat=True, **options)
    in_metric = adversary.evaluate(agents, name, "sum", flat=True, distances=table, **options)
    assert (in_metric.distortion, in_metric.arithmetic) == (on_line.distortion, "exact")


def test_proportional_takes_different_points_at_distance_0():
    options = {"flat": True, "sites": "agents", "facilities": 2, "distances": [[0, 0], [0, 0]]}
    assert adversary.evaluate([[0, 1]], "proportional", **options).distortion == 1
    options["distances"] = [[0] * 4] * 4
    drawn = adversary.evaluate([[0, 1, 2, 3]], "proportional", **options).winner
    assert [chance for _, chance in drawn] == [Fraction(1, 6)] * 6


def test_what_needs_coordinates_is_refused_in_a_metric():
    rules = [rule + "(1)" * (rule == "statistic") for rule in RULES]
    for name in [*rules, *PUBLISHED.keys() - {*REFERENCES, "random-dictator", "proportional"}]:
        for mechanism in (name, f"plurality-of-{name}", adversary.two_step("borda", name)):
            with pytest.raises(adversary.InputError, match=r"needs coordinates.*plurality, borda"):
                adversary.worst_case(mechanism, **IN_METRIC)


def test_a_file_from_before_they_were_built_in_is_about_the_users_function():
    def plurality(agents, candidates):
        return candidates[-1]

    given = {"flat": True, "candidates_at": [0, 5]}
    stored = adversary.evaluate("0 0 1", plurality, **given).to_json() | {"mechanism": "plurality"}
    assert adversary.verify(stored) and adversary.verify(stored, plurality)
    ours = json.loads(json.dumps(adversary.evaluate("0 0 1", "plurality", **given).to_json()))
    assert adversary.verify(ours) and not adversary.verify(stored | {"format": ours["format"]})


@pytest.mark.parametrize("candidates", [2, 3, 4])
def test_one_agent_gets_its_favourite_in_a_metric(candidates):
    options = {"agents": 1, "candidates": candidates, "search": "moves", "budget": 3_000}
    result = adversary.worst_case("random-dictatorship", space="metric", **options)
    assert (result.sizes, result.distortion, result.bound_broken) == ((1,), 1, False)
