"""Climbs among tables of distances, against values derived by hand or found by brute force."""

import math
import statistics
from fractions import Fraction
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
import scipy.optimize

import adversary
from benchmarks.hard import metrics
from mechanisms.geometries.metric import check_table
from mechanisms.parts.allowed_answers import OnCandidates
from mechanisms.setting import Setting
from searches.metrics.layouts import Layout
from searches.metrics.recording import Tape, loosened
from searches.metrics.table_moves import At, distance_moves, standing_moves
from searches.metrics.table_starts import SHAPES, random_layout
from searches.region import Region


def search(function, objective="sum", budget=500, **setting):
    return adversary.worst_case(function, objective, space="metric", budget=budget, **setting)


def replayed(result, function, objective="sum"):
    return adversary.evaluate(
        result.instance,
        function,
        objective,
        distances=result.distances,
        flat=True,
        candidates_at=result.candidates,
    )


@pytest.mark.parametrize(
    ("function", "objective", "setting", "value"),
    [
        (metrics.least_maximum, "sum", {"agents": 4, "candidates": 3}, 4),
        (metrics.least_total, "max", {"agents": 5, "candidates": 3}, Fraction(13, 5)),
        (metrics.most_stood_on, "sum", {"agents": 6, "candidates": 3}, 5),
        (metrics.central_agent, "sum", {"agents": 7, "sites": "agents"}, 6),
        (metrics.least_total, metrics.sum_of_squares, {"agents": 2, "candidates": 2}, 2),
        (metrics.pair_of_least_maximum, "sum", {"agents": 3, "candidates": 4, "facilities": 2}, 3),
    ],
)
def test_an_attained_value_has_a_table_of_small_whole_numbers(function, objective, setting, value):
    result = search(function, objective, **setting)
    assert (result.distortion, result.approached) == (value, False)
    assert {d for row in result.distances for d in row} <= set(range(20))
    assert not result.candidates or result.candidates == list(range(setting["candidates"]))


def builds_the_second(agents, candidates, distance):
    return None, metrics.least_maximum(agents, candidates, distance)


def builds_two_of_three(agents, candidates, distance):
    first, last = metrics.pair_of_least_maximum(agents, candidates, distance)
    return first, None, last


@pytest.mark.parametrize(
    ("function", "facilities", "build"), [(builds_the_second, 2, 1), (builds_two_of_three, 3, 2)]
)
def test_only_some_facilities_are_built(function, facilities, build, tmp_path):
    # The least maximum is at most the optimum's, so its sum is at most n times the optimum's. That
    # is met if all agents are at 1 from the answer, and all but one stand on the optimum.
    result = search(function, agents=3, candidates=4, facilities=facilities, build=build)
    assert (result.distortion, result.approached) == (3, False)
    result.save(tmp_path / "result.json")
    assert not adversary.verify(tmp_path / "result.json", function).problems


def test_the_search_is_at_least_brute_force_over_small_tables():
    def approval(rows):
        def score(c):
            return -sum(row[c] <= 2 * min(row) for row in rows), sum(row[c] for row in rows)

        return min(range(2), key=score)

    def is_metric(rows):
        return max(abs(a - b) for a, b in rows) <= min(a + b for a, b in rows)

    worst = max(
        Fraction(sum(row[approval(rows)] for row in rows), least)
        for rows in product(product(range(5), repeat=2), repeat=3)
        if is_metric(rows) and (least := min(map(sum, zip(*rows))))
    )
    assert worst > 1
    result = search(metrics.within_twice_the_nearest, agents=3, candidates=2)
    assert (result.limit or result.distortion) >= worst


def spares_the_first(agents, candidates, distance):
    """The first candidate wins while it costs less than 5/2 times the best."""
    totals = [sum(distance(a, c) for a in agents) for c in candidates]
    return candidates[0 if totals[0] < 2.5 * min(totals) else totals.index(min(totals))]


def spares_small_costs(agents, candidates, distance):
    """The first candidate wins while it costs below 3 and the best above 1/2, so 6 is a limit."""
    totals = [sum(distance(a, c) for a in agents) for c in candidates]
    return candidates[0 if totals[0] < 3 and min(totals) > 0.5 else totals.index(min(totals))]


@pytest.mark.parametrize(
    ("function", "limit"), [(spares_the_first, Fraction(5, 2)), (spares_small_costs, 6)]
)
def test_a_value_behind_a_strict_comparison_is_approached(function, limit, tmp_path):
    result = search(function, agents=3, candidates=2, budget=800)
    assert (result.approached, result.limit) == (True, limit)
    assert limit * (1 - 1e-7) < result.distortion < limit
    assert result.family.epsilon == Fraction(1, 10**9)
    assert replayed(result, function).distortion == result.distortion
    result.save(tmp_path / "result.json")
    assert not adversary.verify(tmp_path / "result.json", function).problems


@pytest.mark.parametrize(
    ("function", "value", "loss"),
    [
        (metrics.least_squares, math.sqrt(3), 1e-8),
        (metrics.inverse_squared_totals, (1 + math.sqrt(2)) / 2, 1e-8),
        (metrics.soft_minimum, 1.2784645428, 1e-5),  # 1 + W(1/e), and no slope is recorded
    ],
)
def test_an_irrational_peak_is_reached_and_not_passed(function, value, loss):
    result = search(function, agents=3, candidates=2, budget=900)
    assert value * (1 - loss) < result.distortion < value + 1e-10
    assert not result.approached
    assert max(max(row) for row in result.distances) <= 10**11


def test_a_curved_peak_needs_no_multipliers_from_the_solver(monkeypatch):
    def as_in_scipy_1_15(*arguments, minimize=scipy.optimize.minimize, **keywords):
        solved = minimize(*arguments, **keywords)
        solved.pop("multipliers", None)
        return solved

    monkeypatch.setattr(scipy.optimize, "minimize", as_in_scipy_1_15)
    result = search(metrics.least_squares, agents=3, candidates=2, budget=900)
    assert result.distortion == pytest.approx(math.sqrt(3))


def test_a_rule_with_two_facilities_on_agents_never_meets_two_points_at_distance_0():
    # All but two agents are together, beside one that is passed over for a slightly further one.
    assert search(metrics.furthest_first, agents=6, facilities=2, sites="agents").distortion >= 4


def test_the_optimum_on_many_agents_needs_no_coordinates():
    table = [[abs(i - j) for j in range(30)] for i in range(30)]
    start = adversary.evaluate(
        [list(range(30))], metrics.medoid, "max", flat=True, distances=table, sites="agents"
    )
    assert search(metrics.medoid, "max", start=start, budget=40).distortion >= 1


def test_the_best_of_another_search_is_finished_too():
    result = search(metrics.least_maximum, agents=4, candidates=3, search="random")
    assert len(result.distances) <= 7
    assert all(d.denominator == 1 for row in result.distances for d in row)


def test_every_move_leaves_a_metric_and_all_the_agents():
    rng, setting = Random(0), Setting(answers=OnCandidates(placed=4))
    region = Region((3, 3, 5), frame=True, order=True, setting=setting)
    moves = distance_moves(region) + standing_moves(region)
    for shape in [*SHAPES] * 5:
        layout: Layout = random_layout(rng, region, shape, 1).tidied(sort=False)
        for move in rng.sample(moves, 12):
            layout = move(At(rng, region, layout, list(layout.candidates[:2]))).tidied(sort=False)
            check_table(tuple(tuple(map(Fraction, row)) for row in layout.table.tolist()))
            sizes = [kind.size for kind in layout.agents.kinds for _ in range(kind.copies)]
            assert (sorted(sizes), len(layout.candidates)) == ([3, 3, 5], 4)


def test_recorded_floats_compute_as_floats_do():
    def formula(a, b, c):
        return abs(1 - a / (b + 2)) * c**2 - max(a, b) / 3 + Fraction(1, 2) * 2**c + np.sqrt(b)

    rng = Random(0)
    for _ in range(20):
        tape, plain = Tape(), [rng.random() for _ in range(3)]
        recorded = [tape.term(pair, x) for pair, x in zip(combinations(range(3), 2), plain)]
        assert formula(*recorded) == formula(*plain)
        assert all(own.low.real <= own.high.real for own in tape.comparisons)


def test_a_cost_may_convert_its_result_to_the_class_of_the_distances():
    def mean_distance(x, answer, distance):
        return statistics.mean(distance(x, facility) for facility in answer)

    def nearest_twice(agents, candidates, distance):
        return (metrics.least_maximum(agents, candidates, distance),) * 2

    # An optimum has both facilities on one candidate too, so the value is that of one facility.
    result = search(nearest_twice, agents=3, candidates=3, facilities=2, cost=mean_distance)
    assert result.distortion == 3


def test_a_maximum_leaves_the_order_of_its_losers_free():
    tape = Tape()
    max(tape.term((0, j), x) for j, x in enumerate([2.0, 1.0, 3.0, 4.0, 0.0], 1))
    found = {(own.low.real, own.high.real) for own in loosened(tape.comparisons)}
    assert found == {(0, 4), (1, 4), (2, 4), (3, 4)}
