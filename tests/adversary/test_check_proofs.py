"""`check` proves the small sizes of a plain function's ladders, and says no more than it showed."""

import json
import math
from fractions import Fraction as F
from random import Random

import pytest

import adversary
from adversary.checking import checkup, ladder_proofs
from adversary.checking.run import OutOfTime
from adversary.plots.panels import ARROW_HEIGHT
from tests.reference import models, published

SHORT = "A check tries only short proofs"


@pytest.fixture(autouse=True)
def only_the_distortion(monkeypatch):
    for stage in ("examine_properties", "play_games", "decide_incentives"):
        monkeypatch.setattr(checkup, stage, lambda _: None)


@pytest.fixture
def more_cases(monkeypatch):
    """The proofs of a larger budget, without its searches."""
    monkeypatch.setattr(ladder_proofs, "_LEAST_ALLOWANCE", 400)


@pytest.fixture
def attempts(monkeypatch):
    """The objective and the number of agents of each proof that is tried."""
    tried, prove = [], ladder_proofs.plain_result

    def noting(task, effort):
        tried.append((task.objective.name, task.region.agents))
        return prove(task, effort)

    monkeypatch.setattr(ladder_proofs, "plain_result", noting)
    return tried


def checked(mechanism, *problem, budget=20, jobs=1, **options):
    return adversary.check(mechanism, *problem, budget=budget, jobs=jobs, **options)


def proved(report, name="sum"):
    return [entry.proof and entry.proof.distortion for entry in report.ladder[name]]


def second(agents):
    return agents[1]


def half_unless_together(agents):
    return 0.5 if max(agents) > min(agents) else agents[0]


def left_unless_far(agents):
    """With two agents d < 1 apart on [0, 1], the left one costs d/2 more than the best on max."""
    low, high = min(agents), max(agents)
    return low if high - low < 1 else 0.5


def test_the_screen_the_report_the_chart_and_the_file_mark_the_proved_sizes(cli, tmp_path):
    asked = "--mech", "two-extremes", "--facilities", 2, "--agents", "3..6", "--budget", 20
    done = cli("check", *asked, "--jobs", 1, "--no-plot", "--out", "o")
    marked = "proved at 3, 4 agents, and only searched at the other sizes"
    assert marked in done.out and SHORT in done.out and "does not cover" not in done.out
    page = (tmp_path / "o/report.html").read_text()
    assert marked in page and "<th>proved</th>" in page
    stored = json.loads((tmp_path / "o/check.json").read_text())
    assert [size["proved"] for size in stored["objectives"]["sum"]["ladder"]] == [
        "1",
        "2",
        None,
        None,
    ]
    assert stored["format"] == 2 and "certificate" not in json.dumps(stored)
    lines = adversary.load(tmp_path / "o").plot(objective="sum").axes[0].lines
    (rings,) = (line for line in lines if line.get_label() == "proved at this size")
    assert rings.get_xydata().tolist() == [[3, 1], [4, 2]]


def test_consistency_and_robustness_are_proved_apart():
    report = checked(published.clamped_prediction, agents=4, prediction="1/2")
    names = "max (consistency)", "max", "max (robustness)"
    assert [proved(report, name) for name in names] == [[1], [F(3, 2)], [2]]
    assert not any("lower bound" in note for note in report.notes())


@pytest.mark.parametrize(
    ("mechanism", "options", "name", "value"),
    [
        (second, {"agents": 3}, "sum", 2),
        (published.nearest_to_median, {"agents": 4, "candidates": 3}, "max", 3),
        (published.random_dictator, {"agents": 7}, "sum", F(12, 7)),
        (models.median, {"agents": 2, "types": [1, 2], "cost": models.weighted_distance}, "sum", 2),
        (
            models.middle_or_nearest,
            {"agents": 4, "domain": (0, 1), "utility": models.closeness},
            "min",
            F(3, 2),
        ),
        ("leftmost-of-leftmost", {"districts": 2, "district_size": 2, "domain": "0:1"}, "sum", 3),
        (
            lambda districts: min(map(min, districts)),
            {"districts": 2, "district_size": 2},
            "sum",
            3,
        ),
    ],
)
def test_each_kind_of_problem_is_proved(mechanism, options, name, value):
    assert proved(checked(mechanism, **options), name) == [value]


@pytest.mark.parametrize("seed", range(4))
def test_an_order_statistic_has_its_known_distortion(seed):
    rng = Random(seed)
    n = rng.randint(2, 9)
    rank = rng.randint(1, n)
    report = checked(lambda agents: sorted(agents)[rank - 1], agents=n)
    assert proved(report) == [max(F(n - rank, rank), F(rank - 1, n - rank + 1), 1)]


def test_a_proof_for_sorted_input_is_not_used():
    """On sorted input, the third of six agents is a median."""
    report = checked(lambda agents: agents[2], agents=6)
    assert proved(report) == proved(report, "max") == [None]
    assert SHORT in " ".join(report.notes())
    assert not any("WITHDRAWN" in note for note in report.notes())


def test_a_ladder_ends_at_its_first_refusal(attempts):
    report = checked(lambda agents: agents[0] * agents[1], agents="2..4", domain="0:1")
    assert attempts == [("sum", 2), ("max", 2)]
    notes = " ".join(report.notes())
    assert "does not cover a product of positions" in notes and SHORT not in notes


def test_nothing_is_tried_off_the_line_or_at_a_large_size(attempts):
    plane = checked(published.coordinate_median, agents=3, space="plane")
    assert "The prover does not cover the plane" in " ".join(plane.notes())
    assert SHORT in " ".join(checked(published.median, agents=13).notes()) and not attempts


def test_the_proofs_do_not_depend_on_the_processes():
    one, two = (checked(second, agents="2..6", jobs=jobs) for jobs in (1, 2))
    assert one.to_json() == two.to_json() and one.notes() == two.notes() and any(proved(one))


def test_a_limit_breaks_a_claim_that_no_search_does_and_its_file_verifies(tmp_path):
    problem = {"agents": 2, "domain": "0:1", "additive": True}
    report = checked(left_unless_far, "max", claim=F(1, 2) - F(1, 10**40), **problem)
    assert report.ladder["max"][0].found.distortion < report.claim.claim.number
    assert report.claim_broken and "The proved supremum there is 1/2" in report.claim.verdict
    report.save(tmp_path, plot=False)
    stored, loaded = report.to_json(), adversary.load(tmp_path / "check.json")
    assert stored["format"] == 6 and loaded.to_json() == stored
    assert loaded.ladder["max"][0].proof.approached
    verified = adversary.verify(tmp_path / "check.json", left_unless_far)
    assert verified.ok and "none attains it" in " ".join(verified.checked)
    stored["objectives"]["max"]["worst"]["certificate"]["value"] = "1/3"
    assert not adversary.verify(stored).ok


def test_a_guess_rests_on_proved_limits(more_cases):
    report = checked(left_unless_far, agents="2..5", domain="0:1", additive=True)
    assert "a guess: 1/2 fits all 4 sizes (at 4, the value is an exact limit)" in report.trends(
        "max"
    )


def test_an_unbounded_value_that_no_instance_has(tmp_path):
    report = checked(half_unless_together, agents="2,13")
    assert proved(report) == [math.inf, None] and report.worst("sum").worst.cost < math.inf
    assert report.to_json()["objectives"]["sum"]["trend"] == {"n": "unbounded"}
    page = report.save(tmp_path, plot=False)[0].read_text()
    assert "unbounded (approached)" in page and "The worst instance" not in page
    assert adversary.verify(tmp_path / "check.json", half_unless_together).ok
    lines = adversary.load(tmp_path).plot(objective="sum").axes[0].lines
    assert [[2, ARROW_HEIGHT]] in [x.get_xydata().tolist() for x in lines if x.get_marker() == "o"]


def test_a_difference_of_zero_is_a_proved_value(tmp_path):
    checked(published.median, agents=3, domain="0:1", additive=True).save(tmp_path, plot=False)
    assert proved(adversary.load(tmp_path)) == [0]


@pytest.mark.parametrize("model", [{}, {"domain": "0:1", "additive": True}])
def test_a_search_that_beats_a_proof_withdraws_all(model, monkeypatch, tmp_path):
    too_low = adversary.prove(published.median, "sum", agents=3, **model)
    prove = ladder_proofs.plain_result
    monkeypatch.setattr(
        ladder_proofs,
        "plain_result",
        lambda task, effort: too_low if task.objective.name == "sum" else prove(task, effort),
    )
    report = checked(lambda agents: min(agents), agents=3, budget=100, **model)
    report.save(tmp_path, plot=False)
    for shown in (report, adversary.load(tmp_path)):
        assert not any(entry.proof for entry in shown.entries)
        assert "Every proof is WITHDRAWN: on " in shown.notes()[0]


def test_a_failure_that_only_the_prover_meets_is_named():
    def fragile(agents):
        if 12345 < max(agents) - min(agents) < 12346:
            raise ValueError("not here")
        return min(agents)

    notes = " ".join(checked(fragile, agents=2).notes())
    assert "does not cover code that fails (on " in notes and "ValueError: not here" in notes


def test_the_time_limit_keeps_the_proofs_so_far(monkeypatch):
    prove = ladder_proofs.plain_result

    def slow(task, effort):
        if task.region.agents > 2:
            raise OutOfTime
        return prove(task, effort)

    monkeypatch.setattr(ladder_proofs, "plain_result", slow)
    assert proved(checked(published.median, agents="2,3")) == [1, None]
