import json
import math
import statistics
from fractions import Fraction as F

import pytest

import adversary
from adversary import two_step
from adversary.checking import checkup, ladder_search, lower_bounds
from adversary.verification import verifying
from adversary.verification.report import Verification
from searches.proofs import step_tracer
from tests.adversary.test_verify_every_field import JUNK, changed, noticed, others, places
from tests.reference import incentives, ordinary

PLACE = ("properties", "strategyproof")


@pytest.fixture(autouse=True)
def without_distortion_proofs(monkeypatch):
    monkeypatch.setattr(ladder_search, "with_two_step_proof", lambda _run, _name, entry: entry)
    monkeypatch.setattr(checkup, "prove_small_sizes", lambda *_: None)
    monkeypatch.setattr(ladder_search, "paper_values", lambda *_: ())
    monkeypatch.setattr(lower_bounds, "GAMES", ())


def checked(mechanism, districts=3, size=5, budget=10, **options):
    if callable(mechanism):
        mechanism = two_step(mechanism, "median")
    report = adversary.check(mechanism, "sum", districts, size, budget=budget, jobs=1, **options)
    return report, json.loads(json.dumps(report.to_json())), mechanism


def sizes(entries):
    return [(entry["districts"], entry["district_size"]) for entry in entries]


def test_the_screen_the_report_and_the_file_say_proved(cli, tmp_path):
    flags = "--districts", 3, "--district-size", 41, "--budget", 10, "--jobs", 1, "--no-plot"
    done = cli("check", "--mech", "median-of-medians", *flags, "--out", "out")
    page = (tmp_path / "out/report.html").read_text()
    assert "proved at this size: 3×41" in done.out and "proved at this size: 3×41" in page
    assert "<td>agent 21</td><td>representative 2</td>" in page
    verified = cli("verify", "out/check.json")
    assert verified.status == 0 and "the certificate at 3×41" in verified.out


def test_a_rule_is_proved_at_some_sizes_and_violated_at_another():
    report, stored, mechanism = checked(statistics.median, 2, "3..5")
    found = stored["properties"]["strategyproof"]
    assert sizes(found["proved"]) == [(2, 3), (2, 5)] and len(found["witness"]["instance"][0]) == 4
    assert "; proved only at 2×3, 2×5" in report._repr_html_()
    assert adversary.verify(stored, mechanism).ok


def test_a_size_that_cannot_be_traced_is_only_searched():
    def rule(a):
        return a[0] if len(a) < 4 or a[0] * a[1] > 0 else min(a)

    report, _, _ = checked(rule, 2, "3,4")
    verdict = report.properties["strategyproof"].verdict
    assert verdict == "proved at this size: 2×3; no violation found at 2×4"
    assert "Strategyproofness is not decided for a product of positions." in report.notes()


@pytest.mark.parametrize(
    ("rule", "options"),
    [(lambda a: 0, {}), (lambda a, rng: rng.choice(a), {}), (min, {"domain": "0:1"})],
)
def test_nothing_is_proved_beyond_the_theorem(rule, options):
    report, stored, _ = checked(rule, 2, 2, **options)
    assert report.properties["strategyproof"].verdict.startswith("no violation found in")
    assert stored["properties"]["strategyproof"]["proved"] == []


@pytest.mark.parametrize("name", incentives.RARE)
def test_a_lie_that_the_search_misses_is_shown(name, monkeypatch):
    rule = incentives.RARE[name][0]
    _, stored, mechanism = checked(rule)
    lie = stored["properties"]["strategyproof"]["witness"]
    honest, told = ([[F(int(x)) for x in d] for d in s["instance"]] for s in (lie, lie["changed"]))
    truth = honest[lie["district"]][lie["agent"]]
    real = two_step(rule, statistics.median_low)
    assert abs(real(told) - truth) < abs(real(honest) - truth)
    assert adversary.verify(stored, mechanism).ok
    monkeypatch.setattr(checkup, "decide_incentives", lambda *_: None)
    assert not checked(rule)[0].properties["strategyproof"].violated


def test_a_lie_within_rounding_decides_nothing():
    report, _, _ = checked(lambda a: float(a[1]) + float(a[2] - a[0]) / 10**13, 1, 3)
    assert report.properties["strategyproof"].verdict.startswith("no violation found in")
    assert any("does not pay beyond rounding" in note for note in report.notes())


def test_floats_and_rounded_constants_are_named():
    def rule(a):
        return float(a[1]) if a[1] - a[0] > (math.sqrt(2) - 1) * (a[2] - a[0]) else a[1]

    report, stored, mechanism = checked(rule, 1, 3)
    notes = " ".join(report.notes())
    assert repr(math.sqrt(2) - 1) in notes and "reads them as exact" in notes
    assert adversary.verify(stored, mechanism).ok
    del stored["properties"]["strategyproof"]["proved"][0]["certificate"]["floats_read_as_exact"]
    assert not adversary.verify(stored, mechanism).ok


@pytest.mark.parametrize("ladder", [3, "2,3"])
def test_a_lie_found_by_search_withdraws_every_proof(ladder, monkeypatch):
    def two_faced(a):
        return a[1] if len(a) == 3 and hasattr(a[0], "__getattr__") else ordinary.avg(a)

    monkeypatch.setattr(step_tracer, "first_difference", lambda *_: None)
    monkeypatch.setattr(step_tracer, "explains", lambda *_: True)
    report, stored, _ = checked(two_faced, 1, ladder, budget=30)
    found = stored["properties"]["strategyproof"]
    assert found["violated"] and not found["proved"] and sizes(found["withdrawn"]) == [(1, 3)]
    assert any(note.startswith("Every proof is WITHDRAWN: at 1×3") for note in report.notes())


@pytest.mark.parametrize("with_mech", [False, True])
@pytest.mark.parametrize("rule", [incentives.DISGUISED["on a hyperplane"][0], ordinary.mid])
def test_every_change_fails_or_is_named(rule, with_mech, monkeypatch):
    monkeypatch.setattr(verifying, "_verify_result", lambda *_: Verification())
    _, stored, mechanism = checked(rule, 2, 3 if rule is ordinary.mid else 5)
    code = {"mechanism": mechanism} if with_mech else {}
    assert adversary.verify(stored, **code).ok
    for place, value in places(stored["properties"]["strategyproof"], PLACE):
        where = (*place, "extra") if isinstance(value, dict) else place
        for other in others(value) if place[2:] != ("proved",) else ():
            assert noticed(changed(stored, place, other), where, code), (place, other)
            if "certificate" in place:
                assert not adversary.verify(changed(stored, place, other), **code).ok
        for junk in JUNK if len(place) <= 3 and not with_mech else ():
            assert junk == value or not junk or noticed(changed(stored, place, junk), place, code)


@pytest.mark.parametrize(("size", "problem"), [(5, "another winner"), (4, "not those of median")])
def test_a_certificate_of_another_mechanism_fails(size, problem):
    _, honest, _ = checked("median-of-medians")
    _, other, _ = checked("median-of-leftmost", 3, size)
    for key, result in honest["objectives"].items():
        result["worst"] = adversary.evaluate(
            [[0, 1, 2, 3, 4]] * 3, "median-of-medians", key
        ).to_json()
    honest["properties"] = other["properties"]
    assert problem in adversary.verify(honest).problems[0]


@pytest.mark.parametrize(
    "setting", [{"space": "plane"}, {"candidates": 3}, {"facilities": 2}, {"prediction": "any"}]
)
def test_a_lie_in_another_setting_verifies(setting):
    def idea(agents, candidates=None, facilities=1):
        if "space" in setting:
            return tuple(map(ordinary.avg, zip(*agents)))
        mean = ordinary.avg(agents)
        if candidates:
            return min(candidates, key=lambda site: abs(site - mean))
        return mean if facilities == 1 else (mean, max(agents))

    stored = adversary.check(idea, agents=3, budget=40, jobs=1, **setting).to_json()
    report = adversary.verify(json.loads(json.dumps(stored)), idea)
    assert report.ok and "the mechanism gives both winners" in report.checked[-1]
    assert not adversary.verify(changed(stored, (*PLACE, "witness", "report"), "99"), idea).ok
