"""No proof stands beside an answer that its second opinion doubts."""

import pytest

import adversary
from adversary import InputError, proving, two_step
from adversary.checking import checkup
from adversary.checking.run import OutOfTime
from adversary.proofs import refusals
from searches.proofs import step_tracer


def left_on_floats(points):
    return points[0] if isinstance(points[0], float) else points[1]


def right_on_floats(points):
    return points[-1] if isinstance(points[0], float) else points[1]


def in_one_piece(a):
    """Floats differ only where the last two agents are close together."""
    return a[1] if a[2] - a[1] > (a[1] - a[0]) / 9 else left_on_floats(a)


@pytest.fixture
def pieces_pass(monkeypatch):
    """As for a difference that shows at none of the points tried."""
    monkeypatch.setattr(step_tracer, "doubt_on_floats", lambda *_: None)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (("median", left_on_floats), r"step 2 .*at 0 1 2: on plain floats the mechanism gives 0"),
        ((in_one_piece, "median"), "step 1 that answers fractions and floats differently"),
    ],
)
def test_every_piece_is_run_on_floats(steps, cause):
    with pytest.raises(InputError, match=rf"{cause}.*\n.*test_doubted_proofs.py, line"):
        adversary.prove(two_step(*steps), "sum", 3, 3)


@pytest.mark.parametrize("size", [2, "all"])
def test_a_doubted_witness_is_refused_and_does_not_verify(size, pieces_pass, monkeypatch):
    idea = two_step("median", right_on_floats)
    monkeypatch.setattr(proving, "_guard_for", lambda *_: None)
    with pytest.raises(InputError, match=r"this mechanism: on .*, on plain floats"):
        adversary.prove(idea, "sum", 3, size)
    monkeypatch.setattr(refusals, "disputed", lambda _: False)
    stored = adversary.prove(idea, "sum", 3, size).to_json()
    silent = {key: stored[key] for key in stored.keys() - {"doubted", "second_opinion"}}
    for document, code in ((stored, None), (stored, idea), (silent, idea)):
        assert "supports no proof" in adversary.verify(document, code).problems[0]


def test_a_search_guards_a_traced_step_2_at_all_sizes(monkeypatch):
    def two_faced(ys):
        return ys[1] if hasattr(ys[0], "__getattr__") else ys[0]

    monkeypatch.setattr(step_tracer, "first_difference", lambda *_: None)
    monkeypatch.setattr(step_tracer, "explains", lambda *_: True)
    with pytest.raises(InputError, match=r"WITHDRAWN.*\n.*def two_faced"):
        adversary.prove(two_step("median", two_faced), "sum", 3, "all")


def assert_withdrawn(report):
    assert not any(entry.proof for entries in report.ladder.values() for entry in entries)
    assert any("WITHDRAWN, since an answer is doubted" in note for note in report.notes())


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OutOfTime])
def test_a_stopped_check_withdraws_its_proofs(stop, pieces_pass, monkeypatch):
    def stopping(*_):
        raise stop

    monkeypatch.setattr(checkup, "examine_properties", stopping)
    report = adversary.check(two_step("median", left_on_floats), None, 3, 3, budget=100, jobs=1)
    assert report.stopped and report.doubted
    assert_withdrawn(report)


def test_a_doubted_game_withdraws_every_proof():
    def rule(a):
        return a[1] if len(a) == 3 else a[-isinstance(a[0], float)]

    report = adversary.check(two_step(rule, "median"), "sum", 2, 3, budget=20, claim=1, jobs=1)
    assert not report.doubted and any("doubted" in played.verdict for played in report.games)
    assert_withdrawn(report)
    assert not report.to_json()["properties"]["strategyproof"]["proved"]
    assert report.claim.counterexample.distortion > 1 and not report.claim.counterexample.proved
