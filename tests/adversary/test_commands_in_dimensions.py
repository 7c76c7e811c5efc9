import json
import math
from fractions import Fraction as F
from itertools import combinations
from random import Random

import pytest

import adversary
from adversary.sweeps.axes import read_settings
from adversary.sweeps.sharing.carrying import can_carry, carry
from adversary.sweeps.spaces import norm_of, space_name
from mechanisms.calling.runner import Runner
from mechanisms.geometries.registry import geometry_named
from mechanisms.instance import compress
from mechanisms.points import position_of
from searches.properties.examiner import Examiner
from searches.region import Region
from tests.legibility import illegible


def spaces(**options):
    settings = read_settings(options)
    return [f"{space_name(s.geometry)} {norm_of(s.geometry)}".strip() for s in settings]


def test_spaces_and_dimensions_make_one_axis():
    assert spaces(dimension="1..3") == ["line", "plane 2", "3d 2"]
    assert spaces(space="metric,5d,line,plane", dimension=[2, 3], norm="1,inf", candidates=2) == [
        "line",
        *(f"{name} {norm}" for name in ("plane", "3d", "5d") for norm in ("1", "inf")),
        "metric",
    ]
    with pytest.raises(adversary.InputError, match="--norm is for"):
        spaces(space="line,circle", norm=1)
    with pytest.raises(adversary.InputError, match="fixes points of one dimension"):
        spaces(dimension="2,3", candidates_at="(0,0) (1,1)")


@pytest.mark.parametrize(("poor", "rich"), [("line", "circle"), ("line", "4d"), ("plane", "3d")])
def test_a_carried_witness_keeps_the_ratios_of_its_distances(poor, rich):
    rng, source, (setting,) = Random(0), geometry_named(poor), read_settings({"space": rich})
    points = [
        position_of(F(rng.randrange(-99, 99)) for _ in range(source.dimension)) for _ in range(4)
    ]
    instance = compress([points])
    carried = carry(instance, source, Region((4,), setting=setting))
    pairs = combinations(zip(instance.positions, carried.positions), 2)
    ratios = [setting.geometry.distance(a, b) / source.distance(x, y) for (x, a), (y, b) in pairs]
    assert max(ratios) == pytest.approx(min(ratios))
    assert not can_carry(setting.geometry, source)


def test_a_sweep_over_spaces_never_falls_and_resumes_and_loads(tmp_path):
    options = {"agents": 4, "dimension": "1,2,3,6", "norm": "inf", "budget": 40, "jobs": 1}
    options |= {"search": "random", "out": tmp_path, "plot": False}
    done = adversary.sweep("median", "sum", **options)
    rows = list(done.rows())
    assert [(row["space"], row["norm"], row["dimension"]) for row in rows] == [
        ("line", "", 1),
        ("plane", "inf", 2),
        ("3d", "inf", 3),
        ("6d", "inf", 6),
    ]
    values = [F(row["distortion"]) for row in rows]
    assert values == sorted(values)
    assert adversary.sweep("median", "sum", **options).resumed == 4
    loaded = adversary.load(tmp_path)
    assert list(loaded.rows()) == rows
    figure = loaded.plot("column")
    assert [t.get_text() for t in figure.axes[0].get_xticklabels()] == ["line", "plane", "3d", "6d"]
    assert not illegible(figure)


@pytest.mark.parametrize(
    ("mechanism", "objective", "options", "bound"),
    [
        ("median", "sum", {}, math.sqrt(6 * math.sqrt(3) - 8)),
        ("median", "sum", {"norm": "inf"}, 3),
        ("median", "sum", {"norm": 1}, None),
        ("median", "max", {}, None),
        ("random-dictator", "sum", {}, 1),
        ("bounding-box", "max", {"prediction_at": (9, 9, 9, 9)}, None),
    ],
)
def test_only_bounds_about_more_dimensions_are_shown(mechanism, objective, options, bound):
    points = "(0,0,0,0) (1,2,3,4)"
    result = adversary.evaluate(points, mechanism, objective, flat=True, dimension=4, **options)
    assert (result.bound and float(result.bound.value)) == pytest.approx(bound)


def ends(agents, candidates):
    return candidates[0], candidates[-1]


def either_end(agents, candidates):
    return [(ends(agents, candidates), F(1, 3)), (candidates[:2], F(2, 3))]


@pytest.mark.parametrize("mechanism", [ends, either_end])
@pytest.mark.parametrize("dimension", [2, 3])
def test_several_facilities_are_saved_and_read_back(tmp_path, mechanism, dimension):
    sites = [(i,) * dimension for i in (0, 2, 5)]
    result = adversary.evaluate(
        [(1,) * dimension, (4,) * dimension],
        mechanism,
        flat=True,
        dimension=dimension,
        facilities=2,
        candidates_at=sites,
        prediction_at=sites[:2],
    )
    result.save(path := tmp_path / "result.json")
    assert dimension == 2 or json.loads(path.read_text())["format"] == 5
    assert adversary.load(path).outcome == result.outcome
    assert adversary.verify(path, mechanism).ok


def test_a_rule_places_each_facility_among_its_approvers():
    result = adversary.evaluate(
        "(0,0,1):1 (4,4,4):2 | (0,1,0):1",
        "median-of-medians",
        dimension=3,
        facilities=2,
        cost="sum-of-approved",
        candidates_at="(0,0,0) (4,4,5) (9,9,9)",
    )
    assert result.winner == ((0, 0, 0), (4, 4, 5))


def test_properties_are_tested_on_instances_of_a_hundred_dimensions():
    (setting,) = read_settings({"dimension": 100, "flat": True})
    examiner = Examiner(Runner(min, setting), None, False)
    assert [len(x) for x in examiner.random_instance(Random(0), [3]).agents] == [100] * 3
