"""Sweeps, tunings, refusals and bounds where agents have types, costs or utilities of their own."""

import csv
import json
from fractions import Fraction as F

import pytest

import adversary
from adversary import InputError
from adversary.problem.bounds import bound_for
from adversary.problem.settings import read_setting, with_domain
from adversary.sweeps.charting.charts import worst_over_seeds
from adversary.sweeps.sharing.log import is_beaten
from adversary.sweeps.store import Store
from mechanisms.mechanism import resolve
from tests.reference import models

QUICK = {"budget": 30, "search": "moves", "jobs": 1, "plot": False}
MODEL = """
from pathlib import Path
Path("ran").touch()
SCALE = 1
def scaled(d): return SCALE * d
def pays(x, y): return scaled(abs(x - y))
def allowed(y): return scaled(y) >= 0
"""


def overshoot(agents, shift):
    return min(agents[0] + 1 - shift, 9)


def to_shifted(x, y, shift):
    return abs(x + shift - y)


@pytest.mark.parametrize("keyword", ["cost", "utility", "feasible"])
def test_a_sweep_notices_a_constant_that_a_function_of_the_model_reaches(keyword, tmp_path):
    def run(constant):
        scope = {}
        exec(f"C = {constant}\nhelper = lambda: C\nf = lambda x, y=0: 1 + helper()", scope)
        options = {keyword: scope["f"], "candidates_at": "0 1", "out": tmp_path}
        return adversary.sweep(
            lambda agents: 0, "sum", agents=1, **options, **QUICK | {"budget": 1}
        )

    assert (run(1).resumed, run(1).resumed) == (0, 1)
    with pytest.raises(
        InputError, match=f"the code of the {keyword} function <lambda> has changed"
    ):
        run(2)


def test_a_sweep_loads_its_cost_from_a_file_and_load_does_not(cli, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    words = ["sweep", "--mech", "median", "--agents", 2, "--candidates-at", "0 1", "--out", "s"]
    words += ["--cost", "model.py:pays", "--types", "=1+1,b", "--budget", 9, "--jobs", 1]
    assert cli(*words, "--no-plot").status == 0
    assert "from an earlier run" in cli(*words, "--no-plot").out
    [row] = csv.DictReader((tmp_path / "s/sweep.csv").read_text().splitlines())
    assert (row["types"], row["cost"], row["bound"]) == ("'=1+1 b", "model.py:pays", "")
    assert json.loads((tmp_path / "s/sweep.json").read_text())["format"] == 4
    (tmp_path / "ran").unlink()
    assert adversary.load("s").counts == {"ok": 1} and not (tmp_path / "ran").exists()
    (tmp_path / "model.py").write_text(MODEL.replace("SCALE = 1", "SCALE = 2"))
    assert "has changed" in cli(*words).err


def test_a_parameter_of_the_cost_alone_is_an_axis_and_a_difference_of_0_is_drawn(tmp_path):
    options = {"cost": to_shifted, "params": {"shift": "0,1/2"}, "additive": True, "out": tmp_path}
    done = adversary.sweep(lambda agents: agents[0], "sum", agents=1, **options, **QUICK)
    for sweep in (done, adversary.load(tmp_path)):
        assert [row["objective"] for row in sweep.rows()] == ["sum (additive)"] * 2
        points = worst_over_seeds(sweep._grid, Store(tmp_path))
        assert [point.distortion for point in points] == pytest.approx([0, 0.5])


def test_last_digits_are_no_rise_over_a_difference_of_0():
    def cell(distortion):
        return {"distortion": distortion, "setting": {"additive": True}}

    assert is_beaten(cell("0"), cell("1/10")) and not is_beaten(cell("0"), cell(f"1/{10**15}"))


def test_more_agents_than_the_capacities_hold_make_an_invalid_cell(tmp_path):
    options = {"capacities": "1,1", "out": tmp_path, **QUICK}
    fits, too_many = adversary.sweep(models.inner_points, "sum", agents="2,3", **options).rows()
    assert (fits["distortion"], fits["capacities"]) == ("1", "1 1")
    assert too_many["status"] == "invalid" and "hold 2 agents" in too_many["error"]


def test_each_candidate_is_judged_under_its_own_cost(tmp_path):
    shifts = [F(0), F(1, 2), F(3, 4)]
    options = {"agents": 1, "cost": to_shifted, "additive": True, "budget": 8, "search": "moves"}
    options["domain"] = (0, 9)
    tuning = adversary.tune(overshoot, {"shift": shifts}, "sum", **options)
    tuning.save(tmp_path, plot=False)
    for found in (tuning, adversary.load(tmp_path)):
        values = {c.params["shift"]: c.result.distortion for c in found.candidates}
        assert values == pytest.approx({shift: abs(2 * shift - 1) for shift in shifts})
    assert adversary.verify(tmp_path / "tune.json", overshoot, cost=to_shifted).ok


def test_a_tuning_verifies_where_a_built_in_rule_and_the_cost_share_a_parameter(tmp_path):
    def with_fee(x, y, q):
        return abs(x - y) + q

    options = {"agents": 2, "cost": with_fee, "candidates_at": "0 1", "budget": 2}
    adversary.tune("statistic(q)", {"q": (1, 2)}, **options).save(tmp_path, plot=False)
    assert adversary.verify(tmp_path / "tune.json", cost=with_fee).ok


def test_a_parameter_of_the_objective_alone_is_tuned():
    def off_by(agents, y, shift):
        return abs(agents[0] - y) + shift

    options = {"agents": 1, "optimum": lambda agents: agents[0], "budget": 4, "search": "moves"}
    tuning = adversary.tune(lambda agents: agents[0] + 1, {"shift": [1, 2]}, off_by, **options)
    assert (tuning.params, tuning.distortion) == ({"shift": 2}, pytest.approx(3 / 2))


@pytest.mark.parametrize(
    "flags",
    [
        *("--types a,b", "--cost no.py:f", "--utility obnoxious", "--feasible no.py:f"),
        *("--sites agents", "--build 1", "--capacities 3,3", "--groups types", "--additive"),
        *("--objective min", "--objective sum-of-min", "--domain 0:1"),
    ],
)
def test_prove_for_all_sizes_points_to_search(cli, flags):
    done = cli("prove", "--mech", "median-of-medians", "--districts", "all", *flags.split())
    assert done.status == 2 and "prove cannot handle" in done.err and "adversary search" in done.err


@pytest.mark.parametrize(
    "name, more, bound", [("median-of-medians", {}, 3), ("median", {"flat": True}, 1)]
)
def test_a_bound_is_only_for_the_model_that_it_is_about(name, more, bound):
    def bound_with(objective="sum", **model):
        setting = with_domain(read_setting(more | model), (0, 1), False, False)
        found = bound_for(resolve(name, setting=setting), objective, [3])
        return found and found.value.number

    assert bound_with() == bound_with(types="a,b") == bound
    others = [
        {"additive": True},
        {"sites": "agents"},
        {"feasible": bool},
        {"cost": models.distance},
    ]
    others += [{"utility": "obnoxious"}, {"objective": "min"}]
    others += [{"types": "a,b", "groups": "types"}] if more else []
    assert [bound_with(**{"types": "a,b"} | model) for model in others] == [None] * len(others)


def test_the_list_has_the_named_costs_and_the_minimum(cli):
    listed = json.loads(cli("list", "--json").out)
    assert "nearest-approved" in listed["costs"] and "obnoxious" in listed["utilities"]
    assert "min-of-sum" in listed["objectives"]


def test_groups_are_refused_where_no_objective_uses_them(tmp_path):
    def total(agents, y):
        return sum(abs(x - y) for x in agents)

    model = {"agents": 2, "types": "a,b", "groups": "types", "candidates_at": "0 1"}
    for run in (
        lambda: adversary.worst_case("median", total, **model),
        lambda: adversary.evaluate("0:a 1:b", "median", total, **model),
        lambda: adversary.tune("statistic(q)", {"q": (1, 2)}, total, **model),
        lambda: adversary.sweep("median", total, out=tmp_path, **model),
        lambda: adversary.check("median", total, maximise=True, **model),
    ):
        with pytest.raises(InputError, match="--groups types is for a built-in objective"):
            run()
    both = adversary.sweep("median", [total, "max-of-sum"], out=tmp_path, **model, **QUICK)
    assert both.counts == {"ok": 2}
    grouped = adversary.evaluate("0:a 0:b", "median", "max-of-sum", **model)
    assert adversary.evaluate(grouped, "median", total).cost == 0


def test_a_claim_that_is_undecided_never_reads_as_if_it_held(tmp_path):
    def leftmost(agents, prediction):
        return min(agents)

    def with_fee(x, y):
        return abs(x - y) + 1

    model = {"agents": 3, "cost": with_fee, "domain": (0, 1), "prediction": "correct", "claim": 1}
    result = adversary.evaluate("0 1 1", leftmost, "sum", **model)
    assert result.cost == 5 and result.claim_undecided and not result.claim_broken
    document = result.to_json()
    assert document["claim"] == {"exact": "1", "broken": False, "undecided": True}
    report = adversary.verify(document, leftmost, cost=with_fee)
    assert report.ok and "that the claim is undecided" in report.checked
    del document["claim"]["undecided"]
    assert not adversary.verify(document, leftmost, cost=with_fee)

    done = adversary.sweep(leftmost, "sum", out=tmp_path / "s", **model, **QUICK)
    [row] = csv.DictReader((tmp_path / "s/sweep.csv").read_text().splitlines())
    assert (row["broken"], row["prediction_unsure"]) == ("", "True")
    assert done.counts == adversary.load(tmp_path / "s").counts == {"ok": 1, "undecided": 1}
    assert "prediction unsure" in (tmp_path / "s/sweep.tex").read_text()

    checkup = adversary.check(leftmost, "sum", budget=10, jobs=1, **model)
    checkup.save(tmp_path / "c", plot=False)
    for found in (checkup, adversary.load(tmp_path / "c")):
        assert "is undecided" in found.claim.verdict and "may be too high" in str(found.notes())
