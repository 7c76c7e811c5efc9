"""The search among profiles, held against the reference and against plain linear programs."""

import math
import random
import time
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from fractions import Fraction
from itertools import chain, combinations, pairwise, permutations, product
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

import adversary
from searches.metrics.survey import Survey
from tests.reference import METRIC, metric


def in_a_thread(function, argument):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, argument).result()


def in_metric(rule, objective="sum", **keywords):
    return adversary.worst_case(rule, objective, space="metric", **keywords)


@pytest.mark.parametrize("row", METRIC, ids=lambda row: row["function"])
def test_the_reference_suprema_are_reached_and_never_passed(row):
    result = adversary.worst_case(
        getattr(metric, row["function"]), row["objective"], budget=1500, **row["setting"]
    )
    supremum = Fraction(row["supremum"])
    assert supremum * (1 - Fraction(1, 10**7)) <= result.distortion <= supremum
    assert (result.limit or result.distortion) == supremum
    assert len(result.candidates) == row["setting"]["candidates"]


def test_plurality_splits_the_vote_among_many_candidates():
    result = in_metric(metric.plurality, agents=35, candidates=7, budget=3000)
    assert result.limit == 2 * 7 - 1


def plain_supremum(districts, lottery, objective, facilities):
    """One program for each optimum and each way to say which agents give the maxima.

    Its variables are the agents' distances to the candidates, under the quadrilateral inequality.
    """
    rankings = [r for district in districts for r in district]
    n, m, numbers = len(rankings), len(rankings[0]), iter(range(len(rankings)))
    groups = [[next(numbers) for _ in district] for district in districts]
    across, _, within = objective.partition("-of-")
    own = [[[v] for v in g] if (within or across) == "max" else [g] for g in groups]
    totals = [list(chain(*each)) for each in product(*own)]
    sums = list(chain(*own)) if across == "max" else totals
    d = np.eye(n * m).reshape(n, m, -1)
    rows = [d[v, a] - d[v, b] for v, r in enumerate(rankings) for a, b in pairwise(r)]
    for (u, v), (a, b) in product(permutations(range(n), 2), permutations(range(m), 2)):
        rows.append(d[v, a] - d[v, b] - d[u, b] - d[u, a])

    def paid(agents, choice):
        return sum(d[v, min(choice, key=rankings[v].index)] for v in agents)

    worst = 1
    for optimum in combinations(range(m), facilities):
        limits = [paid(agents, optimum) for agents in sums]
        for picked in product(sums, repeat=len(lottery)):
            gain = sum(float(p) * paid(agents, z) for (z, p), agents in zip(lottery, picked))
            solved = linprog(-gain, rows + limits, [0] * len(rows) + [1] * len(limits))
            worst = max(worst, math.inf if solved.status else -solved.fun)
    return worst


@pytest.mark.parametrize(
    ("objective", "sizes", "count", "facilities", "draws"),
    [
        ("sum", [2], 3, 1, 2),
        ("max", [2], 3, 1, 1),
        ("max", [3], 2, 1, 2),
        ("sum-of-max", [2, 1], 2, 1, 2),
        ("max-of-sum", [2, 2], 2, 1, 1),
        ("sum", [2], 3, 2, 1),
    ],
)
def test_a_survey_gives_the_supremum_of_a_random_rule(objective, sizes, count, facilities, draws):
    def lottery(districts):
        rng, agents = Random(str(districts)), [r for district in districts for r in district]
        if facilities > 1:  # a bounded rule gives each of the two agents its favourite
            return [(list(dict.fromkeys([r[0] for r in agents] + agents[0]))[:2], 1)]
        return [([rng.choice(agents)[0]], Fraction(1, draws)) for _ in range(draws)]

    def rule(districts, candidates, rankings):
        pairs = [([candidates[c] for c in z], p) for z, p in lottery(rankings)]
        return [(z if facilities > 1 else z[0], p) for z, p in pairs]

    ballots = list(map(list, permutations(range(count))))
    profiles = [
        list(map(list, districts))
        for districts in product(*(product(ballots, repeat=size) for size in sizes))
    ]
    expected = max(plain_supremum(p, lottery(p), objective, facilities) for p in profiles)
    result = in_metric(
        rule, objective, sizes=sizes, candidates=count, facilities=facilities, budget=900
    )
    assert result.log.survey.profiles == len(profiles)
    assert float(result.supremum) == pytest.approx(expected)
    assert float(result.distortion) == pytest.approx(expected)


def test_a_survey_finds_the_one_order_in_which_a_rule_goes_wrong():
    def rule(agents, candidates, rankings):
        if rankings == [[1, 0, 2], [1, 2, 0], [0, 2, 1], [1, 0, 2]]:
            return candidates[2]
        return metric.plurality_veto(agents, candidates, rankings)

    rankings = [[1, 0, 2], [1, 2, 0], [0, 2, 1], [1, 0, 2]]
    result = in_metric(rule, agents=4, candidates=3, budget=1800, claim=3)
    assert float(result.supremum) == pytest.approx(plain_supremum([rankings], [([2], 1)], "sum", 1))
    assert result.rankings == [rankings]
    assert result.claim_broken


@pytest.mark.parametrize(
    "look",
    [
        lambda agents, candidates: len(set(agents)),
        lambda agents, candidates: agents[0] in candidates,
        lambda agents, candidates: sorted(agents),
        lambda agents, candidates: str(agents[1]),
        lambda agents, candidates: sorted(candidates, key=str),
        lambda agents, candidates: len(set(deepcopy(agents))),
        lambda agents, candidates: in_a_thread(sorted, agents),
        lambda agents, candidates: in_a_thread(str, candidates[0]),
    ],
)
def test_a_rule_that_looks_at_the_agents_is_not_said_to_be_at_its_worst(look):
    def rule(agents, candidates, rankings):
        look(agents, candidates)
        return metric.plurality(agents, candidates, rankings)

    assert in_metric(rule, agents=2, candidates=2, budget=500).supremum is None


def test_a_survey_that_does_not_fit_or_skips_an_error_claims_nothing():
    def failing(agents, candidates, rankings):
        assert rankings != [[1, 0], [0, 1]]
        return metric.plurality(agents, candidates, rankings)

    assert in_metric(metric.plurality, agents=4, candidates=3, budget=800).supremum is None
    assert in_metric(failing, agents=2, candidates=2, budget=500, skip_errors=True).supremum is None


def test_a_survey_sees_a_chance_that_floats_lose():
    def rule(agents, candidates, rankings, rng):
        if rankings == [[2, 1, 0]] * 2 and rng.random() > 1 - Fraction(1, 10**20):
            return candidates[0]
        return metric.plurality(agents, candidates, rankings)

    result = in_metric(rule, agents=2, candidates=3, budget=300)
    assert (result.supremum, result.distortion) == (None, math.inf)


@pytest.mark.parametrize("draw", [random.random, np.random.random])
def test_a_rule_that_draws_from_a_global_generator_is_not_said_to_be_at_its_worst(draw):
    def rule(agents, candidates, rankings):
        if rankings == [[2, 1, 0]] * 2 and draw() < 1e-12:
            return candidates[0]
        return metric.plurality(agents, candidates, rankings)

    assert in_metric(rule, agents=2, candidates=3, budget=300).supremum is None


def test_a_survey_that_is_given_up_leaves_the_budget_as_it_was():
    def rule(agents, candidates, rankings):
        if rankings == [[0, 1, 2]] * 6:
            hash(agents[0])
        return candidates[rankings[0][0]]

    def stop(calls, value):
        if calls > 3_000:
            raise KeyboardInterrupt

    assert in_metric(rule, agents=6, candidates=3, progress=stop).log.budget == 20_000


def test_a_value_is_attained_where_some_numbering_of_the_candidates_allows_it():
    result = in_metric(metric.random_favourite, agents=9, candidates=3, budget=1000)
    assert result.distortion == 3 - Fraction(2, 9)
    assert not result.approached
    assert max(map(max, result.distances)) <= 4


def test_a_slip_of_floats_on_any_profile_withholds_the_supremum():
    def quota(agents, candidates, rankings):
        return candidates[sum(r[0] == 1 for r in rankings) * 0.2 > 0.6]

    def on_paper(agents, candidates, rankings):
        return candidates[sum(r[0] == 1 for r in rankings) * 0.25 > 0.75]

    slipped = in_metric(quota, agents=5, candidates=2, budget=400)
    assert slipped.supremum is None
    assert "on paper" in slipped.log.unsurveyed
    # Three agents stand on candidate 1 and two halfway, and candidate 0 wins.
    assert in_metric(on_paper, agents=5, candidates=2, budget=400).supremum == 4


def test_a_survey_says_that_a_value_which_is_only_approached_has_no_bound():
    def rule(agents, candidates, rankings):
        # Agents who differ cannot both stand on their common favourite, but can come near it.
        first, second = rankings
        return candidates[first[-1 if first[0] == second[0] and first != second else 0]]

    result = in_metric(rule, agents=2, candidates=3, budget=400)
    assert result.supremum is None
    assert 10**6 < result.distortion < math.inf
    assert "without bound" in result.log.unsurveyed


def test_a_survey_that_runs_out_of_time_says_so():
    def slow(agents, candidates, rankings):
        time.sleep(0.001)
        return metric.plurality(agents, candidates, rankings)

    result = in_metric(slow, agents=4, candidates=3, budget=3000, time_limit=0.7)
    assert result.supremum is None and "the time ran out" in result.log.unsurveyed


def test_a_survey_that_its_witness_does_not_meet_says_so(monkeypatch):
    monkeypatch.setattr(Survey, "is_met_by", lambda *_: False)
    result = in_metric(metric.plurality, agents=2, candidates=2, budget=400)
    assert result.supremum is None
    assert "give 3, which this instance does not bear out" in result.log.unsurveyed


def test_the_budget_that_is_named_covers_the_profiles():
    hint = in_metric(metric.plurality, agents=3, candidates=3, budget=200).log.unsurveyed
    budget = int(hint.split("budget of ")[1].split()[0].replace(",", ""))
    assert in_metric(metric.plurality, agents=3, candidates=3, budget=budget).supremum == 5


def test_a_rule_that_notices_an_agent_on_a_candidate_is_shown_one():
    def spiteful(agents, candidates, rankings):
        return candidates[rankings[0][-1 if any(c in agents for c in candidates) else 0]]

    assert in_metric(spiteful, agents=3, candidates=2, budget=1000).distortion == math.inf


def test_a_step_2_that_sees_rankings_does_no_better_than_on_the_line():
    problem = {"districts": 3, "district_size": 2, "candidates": 4, "budget": 3000}
    assert in_metric("borda-of-plurality-veto", **problem).distortion > 10.999
