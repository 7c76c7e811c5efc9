"""`check`, `sweep`, `tune`, `verify`, `load` and `prove` in a metric."""

import copy
import json
import math
from fractions import Fraction
from itertools import chain, combinations, product
from random import Random

import pytest

import adversary
from mechanisms.geometries.registry import geometry_named
from mechanisms.instance import lone_agents, sites_of
from mechanisms.points import Point
from searches.metrics.embedding import in_a_metric, with_far_candidates
from tests.reference.metric import borda, plurality, plurality_veto, random_favourite

METRIC = {"space": "metric", "candidates": 3}


def checked(rule, **options):
    return adversary.check(rule, **{"agents": 3, "budget": 60, "jobs": 1, **METRIC, **options})


def winner_of(rule, scene):
    """Worked out from the file alone."""
    (agents,), candidates = scene["instance"], scene["candidates"]
    rows = [[Fraction(scene["distances"][int(a)][int(c)]) for c in candidates] for a in agents]
    rankings = [sorted(range(len(row)), key=row.__getitem__) for row in rows]
    return int(rule(agents, candidates, rankings))


@pytest.fixture(scope="module")
def report():
    return checked(borda)


@pytest.mark.parametrize("rule", [borda, plurality])
def test_a_lie_can_be_worked_out_by_hand(rule):
    lie = checked(rule).to_json()["properties"]["strategyproof"]["witness"]
    table = [list(map(Fraction, row)) for row in lie["distances"]]
    points = range(len(table))
    assert all(table[i][j] <= table[i][k] + table[j][k] for i, j, k in product(points, repeat=3))
    own = table[int(lie["instance"][0][lie["agent"]])]
    assert own[winner_of(rule, lie["changed"])] < own[winner_of(rule, lie)]
    assert max(map(max, table)) <= 6


def test_random_dictatorship_has_every_property():
    found = checked(random_favourite, agents=2, budget=200)
    assert not any(one.violated for one in found.properties.values())
    assert set(found.not_asked) == {"shift_invariant", "reflection_invariant"}
    assert "this is the worst there is: on sum, 2 at 2 agents" in " ".join(found.notes())


def test_plurality_veto_depends_on_the_order():
    found = checked(plurality_veto, agents=4, budget=200).to_json()["properties"]
    scene = found["order_independent"]["witness"]
    assert sorted(scene["instance"][0]) == scene["changed"]["instance"][0]
    assert winner_of(plurality_veto, scene) != winner_of(plurality_veto, scene["changed"])


def test_a_radius_does_not_follow_a_scaling(tmp_path):
    def approval(agents, candidates, distance):
        return max(candidates, key=lambda c: sum(distance(a, c) <= 3 for a in agents))

    found = checked(approval)
    assert found.properties["unanimous"].violated
    scene = found.to_json()["properties"]["scale_invariant"]["witness"]
    pairs = zip(*(chain(*one["distances"]) for one in (scene, scene["changed"])))
    (factor,) = {Fraction(b) / Fraction(a) for a, b in pairs if Fraction(a)}
    assert f"scaled by {factor}" in scene["explanation"]
    found.save(tmp_path, plot=False)
    assert adversary.load(tmp_path / "check.json").to_json() == found.to_json()


def test_points_at_distance_0_are_one_answer():
    def nearest_to_first_candidate(agents, candidates, distance):
        same = [c for c in candidates if distance(c, candidates[0]) == 0]
        return same[-1] if agents[0] < agents[1] else same[0]

    found = checked(nearest_to_first_candidate, budget=300, search="random")
    assert not found.properties["order_independent"].violated


def test_a_check_verifies_and_no_edit_of_its_lie_does(report):
    document = json.loads(json.dumps(report.to_json()))
    assert document["format"] == 5
    assert adversary.verify(document, borda).ok
    lie = document["properties"]["strategyproof"]["witness"]
    broken = copy.deepcopy(lie["distances"])
    broken[0][1] = broken[1][0] = "1000"
    for edit in (
        {"distances": broken},
        {"distances": broken, "changed": lie["changed"] | {"distances": broken}},
        {"distances": None},
        {"report": len(broken)},
        {"cost": "1000"},
        {"winner": lie["changed"]["winner"]},
        {"candidates": [0, 1]},
    ):
        document["properties"]["strategyproof"]["witness"] = lie | edit
        assert not adversary.verify(document, borda).ok, edit


def test_a_failure_is_shown_on_a_small_table_that_reads_back():
    def fragile(agents, candidates, rankings):
        assert len(set(map(tuple, rankings))) < 2
        return candidates[0]

    with pytest.raises(adversary.MechanismError) as failure:
        adversary.worst_case(fragile, agents=9, budget=300, **METRIC)
    line = str(failure.value).split("instance: ")[1].splitlines()[0]
    assert len(line) < 100
    with pytest.raises(adversary.MechanismError, match="AssertionError"):
        adversary.evaluate(line, fragile, flat=True)


@pytest.mark.parametrize("norm", ["2", "1"])
def test_points_carried_into_a_metric_keep_the_order_of_all_distances(norm):
    rng, space = Random(0), geometry_named(None, norm, 3)
    for _ in range(10):
        points = [Point(Fraction(rng.randrange(4), 3) for _ in range(3)) for _ in range(5)]
        points.append(points[0] + Fraction(1, 10**30))
        instance = lone_agents(points).with_candidates(points[:2])
        table = [x[1:] for x in sites_of(in_a_metric(space, instance))]
        sites, power = sites_of(instance), int(norm)
        pairs = list(combinations(range(len(sites)), 2))
        true = [sum(abs(a - b) ** power for a, b in zip(sites[i], sites[j])) for i, j in pairs]
        found = [table[i][j] for i, j in pairs]
        assert list(map(sorted(true).index, true)) == list(map(sorted(found).index, found))
        assert all(math.isclose(d**power, t, rel_tol=1e-13) for d, t in zip(found, true))
        padded = with_far_candidates(in_a_metric(space, instance), 4)
        rows = [x[1:] for x in sites_of(padded)]
        assert len(padded.candidates) == 4
        assert all(
            a[j] <= a[k] + rows[k][j] for a in rows for j, k in product(range(len(a)), repeat=2)
        )


def test_the_value_never_falls_toward_the_metric(tmp_path):
    options = {"agents": "4,8", "candidates": 4, "budget": 25, "out": tmp_path}
    swept = adversary.sweep(borda, space="line,plane,metric", jobs=2, **options)
    values = {(row["agents"], row["space"]): Fraction(row["distortion"]) for row in swept.rows()}
    for agents in (4, 8):
        assert values[agents, "line"] <= values[agents, "plane"] <= values[agents, "metric"]
    assert values[4, "metric"] <= values[8, "metric"]
    resumed = adversary.sweep(borda, space="line,plane,metric", **options)
    assert list(adversary.load(tmp_path).rows()) == list(resumed.rows()) == list(swept.rows())


def test_a_tuning_loads_and_verifies(tmp_path):
    def scoring(agents, candidates, rankings, second):
        scores = [sum((1, second, 0)[r.index(c)] for r in rankings) for c in range(3)]
        return candidates[scores.index(max(scores))]

    tuned = adversary.tune(scoring, params={"second": [0, 1]}, agents=2, budget=100, **METRIC)
    assert tuned.params == {"second": 0}
    tuned.save(tmp_path, plot=False)
    assert adversary.load(tmp_path / "tune.json").result.distances == tuned.result.distances
    assert adversary.verify(tmp_path / "tune.json", scoring).ok


def test_prove_refuses():
    with pytest.raises(adversary.InputError, match="any metric"):
        adversary.prove(plurality, agents=3, **METRIC)
