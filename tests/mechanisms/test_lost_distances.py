"""Distances that floats lose in a metric, and scores that leave the range of floats.

Each rule that picks by `total` is the optimum of the sum on paper, so its distortion is 1.
"""

import math
from fractions import Fraction as F
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

import adversary
from mechanisms.calling.lost_distances import with_visible_distances

BILLION = 10**9


def matrix(agents, candidates, distance):
    return np.array([[distance(x, c) for c in candidates] for x in agents], dtype=float)


def by_total(score):
    def rule(agents, candidates, distance):
        totals = [float(sum(distance(x, c) for x in agents)) for c in candidates]
        scores = np.array([score(total, max(totals) or 1) for total in totals]) + 0
        return candidates[scores.argmax()]

    return rule


RELATIVE = [
    lambda total, most: 1 / (1 + (total / most) ** 2),
    lambda total, most: np.exp(-((total / most) ** 2)),
    lambda total, most: -math.hypot(total, most),
]
SATURATING = [
    lambda total, _: math.exp(-total),
    lambda total, _: np.exp(-total),
    lambda total, _: 0.5**total,
    lambda total, _: -np.exp(total),
]


def on_a_line(rule, agents, candidates, **options):
    """In the metric of these places."""
    places = [*candidates, *agents]
    table = [[abs(a - b) for b in places] for a in places]
    numbers, count = list(range(len(places))), len(candidates)
    return adversary.evaluate(
        numbers[count:], rule, flat=True, distances=table, candidates_at=numbers[:count], **options
    )


@pytest.mark.parametrize("score", RELATIVE)
@pytest.mark.parametrize("unit", [1, F(1, BILLION)])
def test_a_distance_that_floats_lose_breaks_no_claim(score, unit):
    result = on_a_line(by_total(score), [0], [unit, BILLION * unit, 0], claim=1)
    assert result.distortion == math.inf and result.doubted and not result.claim_broken


@pytest.mark.parametrize("score", RELATIVE)
def test_a_search_in_a_metric_reports_the_value_on_paper(score):
    options = {"space": "metric", "agents": 1, "candidates": 3, "budget": 600}
    result = adversary.worst_case(by_total(score), **options)
    assert result.distortion == 1 and not result.doubted


def test_distances_that_are_one_float_break_no_claim():
    def furthest(agents, candidates, distance):
        return candidates[matrix(agents, candidates, distance)[0].argmax()]

    assert on_a_line(furthest, [0], [-(10**18), 10**18 + 1]).doubted


def least_sum(agents, candidates, distance):
    return candidates[matrix(agents, candidates, distance).sum(0).argmin()]


def least_maximum(agents, candidates, distance):
    return candidates[matrix(agents, candidates, distance).max(0).argmin()]


def first_within_2(agents, candidates, distance):
    return candidates[(matrix(agents, candidates, distance) <= 2).sum(0).argmax()]


@pytest.mark.parametrize(
    ("rule", "agents", "candidates", "winner"),
    [
        (least_sum, [0, 2 * BILLION], [BILLION + 1, 0, 1], 0),  # all three sums tie
        (least_sum, [1, 2 * BILLION], [0, BILLION, 1], 1),
        (least_maximum, [0, 0, BILLION + 1], [1 - BILLION, 2 * BILLION, 0], 2),
        (first_within_2, [0], [1, BILLION, 0], 0),
    ],
)
def test_a_true_answer_on_two_scales_stands(rule, agents, candidates, winner):
    result = on_a_line(rule, agents, candidates)
    assert result.winner == winner and not result.doubted


def test_lengthened_tables_are_metrics_in_the_same_order():
    rng, count = Random(0), 0
    for _ in range(40):
        points = [
            [sum(rng.randrange(2) * unit for unit in (1, 10**6, 10**15)) for _ in range(2)]
            for _ in range(5)
        ]
        table = [[F(abs(a - c) + abs(b - d)) for c, d in points] for a, b in points]
        for longer in with_visible_distances(table):
            count += 1
            triples = product(range(5), repeat=3)
            assert all(longer[i][j] <= longer[i][k] + longer[k][j] for i, j, k in triples)
            pairs = {(table[i][j], longer[i][j]) for i, j in product(range(5), repeat=2)}
            assert all(a < c and b < d for (a, b), (c, d) in combinations(sorted(pairs), 2))
    assert count > 20


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("score", SATURATING)
def test_a_tie_beyond_the_range_of_floats_breaks_no_claim(score):
    rule, options = by_total(score), {"flat": True, "claim": 1}
    for result in (
        on_a_line(rule, [0], [-9000, 3000], claim=1),
        adversary.evaluate([0], rule, candidates_at=[-9000, 3000], **options),
        adversary.evaluate(
            [(0, 0)], rule, candidates_at=[(-9000, 0), (0, 3000)], space="plane", **options
        ),
    ):
        assert result.distortion == 3 and result.doubted and not result.claim_broken


def test_an_underflow_at_every_size_is_doubted():
    rule = by_total(lambda total, most: -((total / most) ** 200))
    assert adversary.evaluate([0], rule, flat=True, candidates_at=[-3, 1, 500]).doubted
    assert on_a_line(rule, [0], [-3, 1, 500]).doubted


def test_an_even_draw_among_scores_of_0_is_doubted():
    def rule(agents, candidates, distance):
        scores = {c: math.exp(-distance(agents[0], c)) for c in candidates}
        best = [c for c in candidates if scores[c] == max(scores.values())]
        return [(c, 1 / len(best)) for c in best]

    assert adversary.evaluate([0], rule, flat=True, candidates_at=[-9000, 3000]).doubted


def test_a_distance_that_is_lost_beside_1_breaks_no_claim():
    rule, tiny = by_total(SATURATING[0]), F(1, 10**18)
    assert adversary.evaluate([tiny], rule, flat=True, candidates_at=[0, tiny]).doubted
    assert on_a_line(rule, [tiny], [0, tiny]).doubted


@pytest.mark.parametrize("space", ["metric", "line", "plane"])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_search_of_an_underflowing_rule_reports_the_value_on_paper(space, seed):
    options = {"space": space, "agents": 2, "candidates": 3, "budget": 800, "seed": seed}
    result = adversary.worst_case(by_total(SATURATING[0]), claim=1, **options)
    assert float(result.distortion) == pytest.approx(1) and not result.claim_broken


def test_a_true_threshold_and_a_harmless_underflow_raise_no_doubt():
    def densest(agents):
        return max(agents, key=lambda y: sum(math.exp(-((x - y) ** 2)) for x in agents))

    def softmin(agents, candidates):
        weights = np.exp([-abs(float(c - agents[0])) for c in candidates])
        return list(zip(candidates, weights / weights.sum()))

    result = adversary.evaluate([0], first_within_2, flat=True, candidates_at=[-9000, 3000])
    assert result.distortion == 3 and not result.doubted
    result = adversary.evaluate([0, 0, 100, 200, 300, 10**6], densest, flat=True)
    assert result.winner == 0 and not result.doubted
    assert not adversary.evaluate([0], softmin, flat=True, candidates_at=[1, 2, 10**4]).doubted
