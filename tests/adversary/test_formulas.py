"""A claim may be a formula in the size. Expected values are worked out by hand or by Python."""

import json
import math
import time
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary.problem.claims import Point, claim_at, read_claim
from mechanisms.errors import InputError
from mechanisms.radicals import parse_surd

QUICK = {"budget": 40, "jobs": 1}


@pytest.mark.parametrize(
    ("typed", "value"),  # at 2×3
    [
        ("n-2", "4"),
        ("n − 2", "4"),
        ("2-2/n", "5/3"),
        ("2*k-1", "3"),
        ("2n-3", "9"),
        ("(n+1)/2", "7/2"),
        ("1+sqrt(2)-1/lam", "2/3+sqrt(2)"),
        ("sqrt(2*n^2+2)/(n+1)", "sqrt(74)/7"),
        ("min(3, n/4)", "3/2"),
        ("floor(n/4) + ceil(√n)", "4"),
        ("⌈λ/2⌉/⌊λ/2⌋", "2"),
        ("kλ(lambda - 1)", "12"),
        ("n²k - 2**-k", "287/4"),
        ("-k^2 + 0.1n", "-17/5"),
        ("n//4", "1"),
        ("2^3", "8"),
    ],
)
def test_a_formula_has_its_exact_value(typed, value):
    assert claim_at(read_claim(typed), Point(6, 2, 3)).number == parse_surd(value).number


def joined(parts):
    forms = ["{}+{}", "{}-{}", "{}*{}", "{}/{}", "({})*({})", "{}/({})", "-{}*{}", "({})**2*{}"]
    forms += ["min({},{})", "max({},{})", "floor({})-ceil({})"]
    return st.builds(str.format, st.sampled_from(forms), parts, parts)


@given(
    st.recursive(st.sampled_from(["n", "k", "lam", "F(2)", "F(7)"]), joined, max_leaves=8),
    st.integers(1, 9),
    st.integers(1, 9),
)
def test_formulas_agree_with_python_and_are_read_back_as_shown(source, k, lam):
    names = {"n": F(k * lam), "k": F(k), "lam": F(lam), "F": F}
    names |= {"floor": lambda x: F(math.floor(x)), "ceil": lambda x: F(math.ceil(x))}
    typed, point = source.replace("F(2)", "2").replace("F(7)", "7"), Point(k * lam, k, lam)
    try:
        expected = eval(source, names)
    except ZeroDivisionError:
        with pytest.raises(InputError, match="divides by zero"):
            claim_at(read_claim(typed), point)
        return
    claim = read_claim(typed)
    assert claim_at(claim, point).number == expected
    assert read_claim(str(claim)) == claim == read_claim(claim.pretty())


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"nkλ29.e+-*/^(),√² ", "sqrt(", "min(", "floor("]), max_size=9))
def test_any_text_is_read_or_refused(pieces):
    try:
        value = claim_at(read_claim("".join(pieces)), Point(6, 2, 3))
    except InputError:
        return
    assert parse_surd(str(value)).number == value.number


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("9^9^9", "over 500 characters"),
        ("n^n^n^n", "over 500 characters"),
        ("(1+√n)^(9^99)", "over 500 characters"),
        ("√2+√3+√5+√7+√(n+8)", "more than 4 different roots"),
        ("n+" * 101 + "1", "at most 200 characters"),
        ("n^(1/2)", "not whole"),
        ("1/2n", "two ways"),
        ("√2n", "add brackets"),
        ("n²²", "raised digits"),
        ("log(n)", "'log' is not one of its names"),
        ("open('x','w')", "'open' is not one of its names"),
        ("min(n)", "min and max several"),
        ("n-", "is missing"),
        ("1/(n-3)", "no value at n = 3, where it divides by zero"),
        ("sqrt(n-4)", "root of a negative number"),
        ("2k-1", "there are no districts"),
    ],
)
def test_a_bad_formula_is_refused_at_once_with_its_cause(typed, cause, cli):
    start = time.process_time()
    done = cli("evaluate", "0 1 5", "--flat", "--mech", "leftmost", "--claim", typed)
    assert done.status == 2 and cause in " ".join(done.err.split())
    assert time.process_time() - start < 2


def test_unequal_districts_have_n_and_k_but_no_lam():
    assert adversary.evaluate("0 | 1 1", "median-of-medians", claim="n+k").claim.number == 5
    with pytest.raises(InputError, match="districts are unequal"):
        adversary.evaluate("0 | 1 1", "median-of-medians", claim="lam")


SIZE = ["--districts", 2, "--district-size", 2]


@pytest.mark.parametrize(
    "command",
    [
        ["search", *SIZE, "--budget", 60, "--jobs", 1],
        ["evaluate", "0 1 | 1 1"],
        ["prove", *SIZE],
        ["prove", "--districts", "all", "--district-size", 2],
    ],
    ids=lambda command: command[0],
)
@pytest.mark.parametrize(("claim", "value"), [("2λ − 1", "3"), ("3 − 1/λ", "5/2")])
def test_a_result_shows_keeps_and_verifies_its_formula(command, claim, value, cli, tmp_path):
    done = cli(*command, "--mech", "median-of-medians", "--claim", claim, "--no-plot", "--out", "o")
    assert done.status == (value != "3") and f"{claim} ({value} at λ = 2)" in done.out
    stored = json.loads((tmp_path / "o/result.json").read_text())
    assert stored["claim"]["exact"] == value and adversary.verify(stored).ok
    assert adversary.load(tmp_path / "o").to_json()["claim"] == stored["claim"]
    for edit in ("lam+9", "1/(lam-2)", "3", "lam+", None):
        assert not adversary.verify(stored | {"claim": stored["claim"] | {"formula": edit}}).ok


def test_a_number_is_stored_without_a_formula():
    stored = adversary.evaluate("0 1 | 1 1", "median-of-medians", claim="sqrt(8)").to_json()
    assert stored["claim"] == {"exact": "sqrt(8)", "broken": True}


@pytest.mark.parametrize("claim", ["n", "3-1/k"])
def test_a_theorem_refuses_a_formula_that_varies(claim):
    with pytest.raises(InputError, match="one supremum"):
        adversary.prove("median-of-medians", "sum", "all", 2, claim=claim)


def curves(figure):
    lines = (line for line in figure.axes[0].lines if line.get_label().startswith("claim"))
    return [[(x, y) for x, y in line.get_xydata() if not math.isnan(y)] for line in lines]


def test_a_check_passes_over_the_sizes_that_a_formula_leaves_out(tmp_path):
    """The leftmost agent has n − 1. The formula has no value at 2, is 0 at 3, and 6 at 4."""
    report = adversary.check("leftmost", agents="2..8", claim="min(6, 12(n-3)/(n-2))", **QUICK)
    assert report.claim.counterexample.sizes == (8,) and "where it is 6" in report.claim.verdict
    [note] = (note for note in report.notes() if "not tested at" in note)
    assert "n = 2, where it divides by zero" in note and "n = 3, where it is below 1" in note
    report.save(tmp_path, plot=False)
    loaded = adversary.load(tmp_path)
    assert loaded.to_json()["claim"] == report.to_json()["claim"] and note in loaded.notes()
    assert loaded.trends("sum")[-1] == "a guess: n − 1 fits all 7 sizes"
    assert curves(loaded.plot(objective="sum")) == [[(n, 6) for n in range(4, 9)]]
    assert adversary.verify(tmp_path / "check.json").ok


def test_a_formula_that_falls_below_1_is_broken(tmp_path):
    done = adversary.sweep("median", agents="2..4", claim="3/n", out=tmp_path, plot=False, **QUICK)
    assert [row["broken"] for row in done.rows()] == [False, False, True]


@pytest.mark.parametrize("run", [adversary.check, adversary.sweep])
@pytest.mark.parametrize("claim", ["lam", "sqrt(1-n)"])
def test_a_formula_with_no_value_at_any_size_is_refused(run, claim, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="the claim"):
        run("leftmost", agents="2..4", claim=claim)


def test_a_sweep_holds_each_cell_against_its_own_value_and_resumes(tmp_path):
    def run(claim):
        sizes = {"districts": "1,2", "district_size": "1..3", "out": tmp_path, "plot": False}
        return adversary.sweep("leftmost-of-leftmost", "sum", claim=claim, **sizes, **QUICK)

    first, again, loaded = run("2*lam+k-3"), run("2λ + k − 3"), adversary.load(tmp_path)
    assert (first.resumed, again.resumed) == (0, 6)
    assert [row["claim"] for row in loaded.rows()] == [None, "2", "4", "1", "3", "5"]
    assert "broken" not in loaded.counts  # kλ − 1 meets it at k = 2
    assert curves(loaded.plot()) == [[(2, 2), (3, 4)], [(1, 1), (2, 3), (3, 5)]]
    assert all(adversary.verify(path).ok for path in tmp_path.glob("witnesses/*.json"))
    with pytest.raises(InputError, match=r"settings have changed \(claim\)"):
        run("2*lam+k-2")
