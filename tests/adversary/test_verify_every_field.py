"""Files of format 1 verify, and no change to one goes both unnoticed and unmentioned."""

import copy
import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import adversary
from adversary.reading.decoding import parse_json, read_text
from adversary.result import result_from
from adversary.results.result_file import checked
from tests.reference.format1 import own

FOLDER = Path(own.__file__).parent
OWN_OBJECTIVE = {"objective": "own.py:squares", "optimum": "own.py:mean"}
BUILT_IN = ["search", "explain", "evaluate", "prove"]
OWN = ["approached", "unbounded", "lottery", "float", "constant", "objective"]
JUNK = [None, True, 1, 1.5, "", "x", "1/0", "9" * 5000, [], [[]], ["x"], {}, {"x": 1}]


@pytest.fixture(autouse=True)
def beside_the_code(monkeypatch):
    monkeypatch.chdir(FOLDER)


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def code_for(name, with_mech=True):
    mechanism = {"mechanism": stored(name)["mechanism"]} if with_mech else {}
    return mechanism | (OWN_OBJECTIVE if name == "objective" else {})


def places(value, place=()):
    yield place, value
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(part, (*place, key))


def changed(document, place, value):
    holder = document = copy.deepcopy(document)
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    return document


def others(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [value + 1]
    if isinstance(value, str):
        if re.fullmatch(r"-?\d+(/\d+)?", value):
            return [str(Fraction(value) + Fraction(170, 7))]
        swaps = {"exact": ["float", "numerical"], "float": ["exact"], "sum": ["max"]}
        return [value + "x", *swaps.get(value, [])]
    if isinstance(value, dict):
        return [value | {"extra": "1"}]
    return ["2", ["0", "99"], 5] if value is None else [[*value, *(value[-1:] or ["1"])]]


def noticed(document, place, code):
    try:
        report = adversary.verify(document, **code)
    except adversary.InputError:
        return True
    named = [key for line in report.unchecked for key in line.split(": ")[0].split(", ")]
    spellings = [place, [key for key in place if isinstance(key, str)]]
    paths = [".".join(map(str, keys)) + "." for keys in spellings]
    return not report.ok or any(path.startswith(f"{key}.") for key in named for path in paths)


@pytest.mark.parametrize("with_mech", [False, True])
@pytest.mark.parametrize("name", [*BUILT_IN, *OWN, "tune"])
def test_every_change_fails_or_is_named(name, with_mech):
    document, code = stored(name), code_for(name, with_mech)
    report = adversary.verify(f"{name}.json", **code)
    assert report.ok and "unknown" not in " ".join(report.unchecked), report.problems
    missed = []
    for place, value in list(places(document))[1:]:
        for other in others(value):
            where = (*place, "extra") if isinstance(value, dict) else place
            if "tree" in place and isinstance(value, dict):
                where = place
            if not noticed(changed(document, place, other), where, code):
                missed.append((place, other))
    if name == "constant" and with_mech:  # 0.5 * x is exact, though this file says otherwise
        missed.remove((("arithmetic",), "exact"))
    # Any point inside the tight piece is as good as another, and so is the same path once more.
    assert [(p, v) for p, v in missed if "inside" not in p and p != ("path",)] == []
    assert noticed(document | {"extra": 1}, ("extra",), code)


@pytest.mark.parametrize("name", [*BUILT_IN, *OWN])
def test_a_file_of_format_1_opens(name):
    document = checked(parse_json(read_text(f"{name}.json"), name, exact=False), name)
    assert result_from(document).to_json().items() >= stored(name).items()


@pytest.mark.parametrize("name", ["evaluate", "prove", "objective"])
def test_what_can_be_checked_is_not_merely_named(name):
    unchecked = adversary.verify(stored(name), **code_for(name)).unchecked
    assert [line.split(": ")[0] for line in unchecked] == ["claim.exact"] * (name != "objective")


@pytest.mark.parametrize("name", ["search", "explain", "approached", "lottery", "tune", "check"])
def test_no_malformed_file_gives_a_traceback(name):
    document, refused = stored(name), 0
    chosen = [p for p, _ in places(document) if 0 < len(p) <= (1 if name == "check" else 2)]
    for place in chosen:
        for junk in JUNK[:: 4 if name == "check" else 1]:
            try:
                adversary.verify(changed(document, place, junk))
            except adversary.InputError:
                refused += 1
    assert refused


@pytest.mark.parametrize(
    "change",
    [
        {"instance": [["0", "0"], ["0", "0"]], "limit": "3", "winner": "0", "optimum": "0"}
        | {"cost": "0", "optimal_cost": "0", "representatives": ["0", "0"]},
        {"approached": True},
        {"approached": True, "limit": "3"},
        {"representatives": ["7", "8"]},
        {"representatives": None},
        {"params": {"q": 2}},
        {"mechanism": "own.py:jumpy", "bound": None},
        {"objective": "avg-of-avg"},
    ],
    ids=str,
)
def test_a_false_statement_beside_a_true_certificate_fails(change):
    assert not adversary.verify(stored("prove") | change, "median-of-medians", "sum").ok


def test_code_may_move_but_not_change_its_name(tmp_path):
    moved = tmp_path / "copy.py"
    moved.write_text((FOLDER / "own.py").read_text() + "twin = lambda ds: dictator(ds)\n")
    assert adversary.verify("lottery.json", f"{moved}:dictator").ok
    assert adversary.verify("lottery.json", own.dictator).ok
    assert adversary.verify("approached.json", own.jumpy).ok
    assert adversary.verify(adversary.prove(own.jumpy, "sum", 1, 3), f"{moved}:jumpy").ok
    assert adversary.verify("lottery.json", f"{moved}:twin").problems[0].startswith("mechanism")
    assert not adversary.verify(stored("objective") | {"objective": "own.py:x"}, **OWN_OBJECTIVE)


def test_float_may_be_said_of_an_exact_run_but_not_the_reverse():
    assert adversary.verify(stored("lottery") | {"arithmetic": "float"}, own.dictator).ok
    assert not adversary.verify(stored("float") | {"arithmetic": "exact"}, own.rounded).ok


def test_the_results_in_a_check_are_verified_and_the_rest_is_named():
    document = stored("check")
    report = adversary.verify("check.json")
    assert report.ok and len(report.checked) == 5 + 3  # results, and lies
    named = set(report.unchecked[-1].split(": ")[0].split(", "))
    assert {"properties.unanimous", "claim", "objectives.max.ladder", "games.0.distortion"} <= named
    for place in (("objectives", "max", "worst", "cost"), ("games", 0, "result", "cost")):
        problems = adversary.verify(changed(document, place, "17")).problems
        assert problems[0].startswith(".".join(map(str, place)))


def test_a_doubted_answer_verifies_and_breaks_no_claim():
    document = adversary.evaluate("0 1 | 1 5", own.rounded, claim=1).to_json()
    doubted = document | {"doubted": True, "claim": {"exact": "1", "broken": False}}
    assert document["claim"]["broken"] and result_from(doubted).to_json() == doubted
    for code in (None, own.rounded):
        assert adversary.verify(doubted, code).ok
        assert not adversary.verify(document | {"doubted": True}, code).ok
    assert not adversary.verify(stored("evaluate") | {"doubted": True}).ok
