"""`rankings` and `distance` in every space, and the labels of a metric."""

import math
import statistics
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from mechanisms.calling.distances import Distance
from mechanisms.geometries.metric import Metric, check_table, table_of
from mechanisms.geometries.registry import geometry_of
from mechanisms.points import Point

PATH = [[0, 2, 1, 2], [2, 0, 1, 0], [1, 1, 0, 1], [2, 0, 1, 0]]  # 2 is midway, and 3 is beside 1


def on_path(rule, agents=(2, 3, 3), **keywords):
    return adversary.evaluate(
        list(agents), rule, flat=True, distances=PATH, candidates_at=[0, 1], **keywords
    )


def told(instance, **keywords):
    seen = []

    def rule(agents, candidates, rankings):
        seen.append(rankings)
        return candidates[0]

    result = adversary.evaluate(instance, rule, **keywords)
    assert all(rankings == seen[0] for rankings in seen)
    assert result.rankings == (seen[:1] if keywords.get("flat") else seen[0])
    return seen[0]


def test_rankings_are_nearest_first_with_ties_to_the_lower_number():
    assert told("0.2 0.3", flat=True, candidates_at="0.1 0.3 1") == [[0, 1, 2], [1, 0, 2]]
    assert told("0 | 3 1", candidates_at="0 2") == [[[0, 1]], [[1, 0], [0, 1]]]
    assert told("0.9", flat=True, space="circle", candidates_at="0.1 0.6 0.7") == [[0, 2, 1]]
    square = {"flat": True, "space": "plane", "candidates_at": "(0,5) (3,3)"}
    assert told("(0,0)", **square) == [[1, 0]]
    assert told("(0,0)", norm=1, **square) == [[0, 1]]
    assert told("2 3", flat=True, distances=PATH, candidates_at="0 1") == [[0, 1], [1, 0]]


def test_each_step_gets_the_rankings_of_its_own_list():
    def last_of_first(points, candidates, rankings):
        assert len(rankings) == len(points)
        return candidates[rankings[0][-1]]

    rule = adversary.two_step(last_of_first, last_of_first)
    result = adversary.evaluate("1 0 | 9", rule, candidates_at="0 4 9")
    assert (result.representatives, result.winner) == ([9, 0], 9)
    assert not result.second_opinion


def test_a_rule_may_use_up_its_rankings():
    def popping(agents, candidates, rankings):
        return candidates[[ranking.pop() for ranking in rankings][-1]]

    assert on_path(popping).winner == 0


@pytest.mark.parametrize(
    ("instance", "keywords", "expected"),
    [
        ("1 3.5", {}, Fraction(5, 2)),
        ("0.1 0.9", {"space": "circle"}, Fraction(1, 5)),
        ("(0,0) (3,4)", {"space": "plane"}, 5),
        ("(0,0) (1,1)", {"space": "plane"}, math.sqrt(2)),
        ("(0,0,0) (1,2,3)", {"dimension": 3, "norm": 1}, 6),
        ("0 1", {"distances": PATH, "sites": "agents"}, 2),
    ],
)
def test_distance_is_that_of_the_space(instance, keywords, expected):
    seen = []

    def rule(agents, distance):
        seen.append(distance(*agents))
        return agents[0]

    result = adversary.evaluate(instance, rule, flat=True, **keywords)
    assert seen[0] == expected
    assert bool(result.outcome.tolerance) == isinstance(expected, float)


def test_a_default_or_a_parameter_of_that_name_is_left_alone():
    def shifted(agents, distance=1):
        return agents[0] + distance

    def needing(agents, distance):
        return agents[0] + distance

    assert adversary.evaluate("0 5", shifted, flat=True).winner == 1
    assert adversary.evaluate("0 5", needing, flat=True, params={"distance": 2}).winner == 2


def test_a_type_may_be_named_distance_where_there_are_coordinates():
    def preferred(x, z, distance):
        return abs(abs(x - z) - distance)

    def weighted(x, z, distance, weight):
        return weight * distance(x, z)

    given = {"flat": True, "types": [1, 2], "candidates_at": "0 2"}
    assert adversary.evaluate("0 5", "median", cost=preferred, **given).distortion == 2
    assert adversary.evaluate("0 5", "median", cost=weighted, **given).distortion == Fraction(5, 4)
    plain = on_path(
        lambda agents, candidates: candidates[0],
        cost=lambda x, z, distance: distance(x, z),
        types=[2, 1, 1],
    )
    assert plain.distortion == 5


def test_rankings_need_candidates():
    with pytest.raises(adversary.InputError, match=r"wants rankings.*--candidates"):
        adversary.evaluate("0 5", lambda agents, rankings: 0, flat=True)


@pytest.mark.parametrize(
    "use",
    [
        sum,
        statistics.mean,
        statistics.median,
        np.mean,
        lambda a: abs(a[0] - a[1]),
        lambda a: a[0] < 1,
        lambda a: a[0] == 0,
        lambda a: a[0][0],
        lambda a: [5, 6, 7][a[0]],
        lambda a: math.dist(a[0], a[1]),
    ],
)
def test_arithmetic_on_a_label_says_why_it_cannot_be(use):
    with pytest.raises(adversary.MechanismError, match="only a label"):
        on_path(use, agents=(2, 3))


def test_a_number_is_no_answer_and_no_argument_of_distance():
    with pytest.raises(adversary.MechanismError, match=r"return candidates\[i\]"):
        on_path(lambda agents, rankings: rankings[0][0])
    with pytest.raises(adversary.MechanismError, match="not their numbers"):
        on_path(lambda agents, distance: distance(agents[0], 0))


def test_a_label_of_another_instance_is_no_answer():
    kept = []

    def stale(agents, candidates):
        kept.append(candidates[0])
        return kept[0]

    on_path(stale)
    other = {"distances": [[0, 3], [3, 0]], "candidates_at": [0, 1]}
    for rule, flat in ((stale, True), (adversary.two_step(stale, "plurality"), False)):
        with pytest.raises(adversary.MechanismError, match="kept from an earlier call"):
            adversary.evaluate([[0, 1]], rule, flat=flat, **other)


def test_labels_can_be_counted_sorted_and_drawn():
    def favourite(agents, candidates, distance):
        tops = [min((distance(a, c), c) for c in candidates)[1] for a in np.array(agents)]
        return Counter(tops).most_common(1)[0][0]

    assert on_path(favourite).winner == 1
    drawn = on_path(lambda agents, candidates, rng: rng.choice(candidates))
    assert drawn.distortion == Fraction(1, 2) * (5 + 1)


def test_own_costs_and_objectives_get_distance():
    def first(agents, candidates):
        return candidates[0]

    def squares(agents, z, distance):
        return sum(distance(a, z) ** 2 for a in agents)

    def weighted(x, z, weight, distance):
        return weight * distance(x, z)

    assert on_path(first, objective=squares).distortion == 9
    assert on_path(first, cost=weighted, types=[2, 1, 1]).distortion == 3


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.fractions(-9, 9), min_size=4, max_size=4), min_size=1, max_size=5))
def test_any_positions_make_a_metric(rows):
    points = list(map(Point, rows))
    table = table_of(points)
    check_table(table)
    assert table == tuple(tuple(Metric().distance(a, b) for b in points) for a in points)
    for i, j, k in np.ndindex(*[len(points)] * 3):
        assert table[i][j] <= table[i][k] + table[k][j]


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.int64])
@pytest.mark.parametrize("keywords", [{}, {"dimension": 3}, {"dimension": 3, "norm": 1}])
def test_distance_does_not_wrap_numpys_whole_numbers(dtype, keywords):
    largest, rest = np.iinfo(dtype).max, keywords.get("dimension", 1) - 1
    a, b = (np.array([x, *[0] * rest], dtype) if rest else dtype(x) for x in (0, largest))
    assert Distance(geometry_of(keywords))(a, b) == largest


@pytest.mark.parametrize("step", [(1, -1), (1, -1, 0), (2, -1, -1)])
@pytest.mark.parametrize("size", [10**8, 10**9, 10**12])
@pytest.mark.parametrize("own", [False, True])
def test_a_sideways_step_across_the_axes_breaks_no_true_claim(step, size, own):
    def favourite(agents, candidates, distance):
        return min(candidates, key=lambda c: (math.dist if own else distance)(agents[0], c))

    corner, further = (size,) * len(step), tuple(a - size for a in step)
    result = adversary.evaluate(
        [(0,) * len(step), corner],
        favourite,
        flat=True,
        dimension=len(step),
        candidates_at=[further, corner],
        claim=1,
    )
    assert result.winner == corner or result.doubted
    assert not result.claim_broken


def test_a_step_that_names_distance_is_proved_at_a_small_size_alone():
    rule = adversary.two_step(lambda a, distance: a[0] + distance(a[0], a[-1]) / 2, "median")
    assert adversary.prove(rule, "max", 2, 1).distortion == 2  # the left of two agents
    with pytest.raises(adversary.InputError, match="names distance"):
        adversary.prove(rule, "max", districts="all", district_size=2)
