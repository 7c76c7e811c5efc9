"""`prove`, `verify` and `tune` with "all", as users call them."""

import copy
import json
import math
import re
from fractions import Fraction as F
from pathlib import Path

import pytest

import adversary
from adversary.theorems.question import Scope, read_question
from adversary.theorems.wording import Wording, plain
from mechanisms.instance import compress
from mechanisms.mechanism import resolve
from mechanisms.radicals import parse_real
from objectives.standard import OBJECTIVES
from searches.theorems.prover import Derivation
from tests.support import cost, left_median

ALL = ("--districts", "all", "--district-size", "all")


def theorem(mechanism, objective=None, k="all", size="all", **options):
    return adversary.prove(mechanism, objective, k, size, **options)


def at_most_the_mean(xs):
    return min(xs[1], sum(xs) / 3)


def test_the_command_writes_the_theorem_its_figures_and_its_latex(cli):
    done = cli("prove", "--mech", "quantile-of-rightmost", *ALL, "--out", "t")
    assert done.status == 0 and "approached as k → ∞ with λ = 1" in done.out
    stored = json.loads(Path("t/result.json").read_text())
    assert (stored["format"], stored["distortion"], stored["proved"]) == (2, "1+sqrt(2)", True)
    assert stored["distortion_float"] == pytest.approx(1 + math.sqrt(2), abs=1e-15)
    assert [10, 1, "7/3"] in stored["by_size"]  # (k − p)/p with p = 3
    page = Path("t/theorem.tex").read_text()
    assert page.isascii() and r"at most $1+\sqrt{2}$" in page and r"\begin{tikzpicture}" in page
    assert Path("t/by-size.pdf").exists() and Path("t/instance.pdf").exists()
    assert cli("verify", "t/result.json").status == 0


def test_unbounded_is_proved_with_its_rate_and_is_no_failure(cli):
    words = ("--mech", "median-of-midpoints", "--objective", "sum", *ALL, "--json", "--no-plot")
    done = cli("prove", *words)
    stored = json.loads(done.out)
    assert (done.status, stored["distortion"], stored["proved"]) == (0, "inf", True)
    assert stored["growth"] == {"order": "λ", "factor": "1", "power": "λ"}
    assert stored["distortion_float"] is None and adversary.verify(stored)


@pytest.mark.parametrize(
    ("claim", "broken"),
    [("1+sqrt(2)", False), ("sqrt(6)", False), ("sqrt(3+√8)", False), ("2.4142", True),
     ("1+√3-1/3", True), (1, True)],
)  # fmt: skip
def test_claims_are_decided_exactly(claim, broken):
    result = theorem("rightmost-of-quantile", claim=claim)
    assert result.claim_broken == broken and adversary.verify(result)
    if broken:
        districts = result.instance
        winner = adversary.evaluate(districts, "rightmost-of-quantile").winner
        costs = [cost("max-of-sum", districts, z) for z in (winner, result.optimum)]
        assert costs[0] / costs[1] > parse_real(claim)


def test_a_claim_below_1_is_broken_by_any_instance():
    result = theorem("median-of-midpoints", claim=0)
    assert result.claim_broken and result.distortion == 1 and adversary.verify(result)


def test_a_counterexample_too_large_to_list_is_kept_as_counts():
    result = theorem("median-of-avg", "sum", claim="3-1e-20")
    broken = result.counterexample
    assert broken.size > 10**20 and broken.distortion == 3 - F(2, broken.size)
    assert len(result.instance[0]) < 100 and adversary.verify(result)


def test_a_smallest_size_too_large_to_list():
    """k/m reaches 1/share only where the share's denominator divides k."""
    result = theorem(adversary.two_step(min, "quantile(0.123456789)"), "sum", size=2)
    assert result.distortion == 2 / F("0.123456789") - 1 and result.smallest_size == (10**9, 2)
    assert len(result.sizes) < 100 and adversary.verify(result)
    assert theorem("quantile(1e-100/1e100)-of-quantile(1e-100/1e100)", "sum").plot()


def test_one_size_may_stay_fixed():
    """The reference gives median-of-medians (n − a)/a, with a = ⌈k/2⌉·⌈λ/2⌉."""
    rows, columns = theorem("median-of-medians", k=3), theorem("median-of-medians", size=1001)
    assert (rows.distortion, rows.smallest_size) == (2, (3, 2))
    assert (columns.distortion, columns.smallest_size) == (F(2002 - 501, 501), (2, 1001))
    own = theorem(adversary.two_step("median", left_median), k=3)
    assert (own.distortion, own.smallest_size) == (2, (3, 2))


def test_your_own_step_1_for_every_k():
    mechanism = adversary.two_step(at_most_the_mean, "quantile(share)")
    options = {"params": {"share": F(1, 3)}}
    result = theorem(mechanism, "sum", size=3, claim=3, **options)
    values = [adversary.prove(mechanism, "sum", k, 3, **options).distortion for k in (1, 2, 3, 7)]
    assert result.distortion == max(values) == values[2] > values[1]
    assert result.smallest_size == (3, 3) and result.claim_broken
    assert adversary.verify(result) and adversary.verify(result, mechanism)
    other = adversary.two_step(at_most_the_mean, "quantile(share)")
    assert not adversary.verify(result, other, params={"share": F(1, 4)})


def test_a_theorem_holds_for_the_same_rule_in_other_pieces():
    def cut(xs):
        return xs[2] if xs[2] > xs[1] else xs[1]

    def other(xs):
        return xs[2] if xs[2] > xs[1] else xs[0]

    def verified(within, across="median"):
        mechanism = adversary.two_step(within, across)
        return adversary.verify(stored | {"mechanism": resolve(mechanism).name}, mechanism)

    stored = theorem(adversary.two_step(lambda xs: xs[2], "median"), "sum", size=3).to_json()
    assert verified(cut)
    for report in (verified(other), verified(cut, "quantile(1/3)")):
        assert any("its steps are not those" in problem for problem in report.problems)


def test_a_rule_that_is_not_unanimous_is_unbounded_already():
    result = theorem(adversary.two_step(lambda xs: xs[0] + 1, "median"), size=2, claim=5)
    assert result.distortion == math.inf and result.proved and result.claim_broken


@pytest.mark.parametrize(
    ("mechanism", "k", "size", "advice"),
    [
        (adversary.two_step(min, "median"), "all", "all", "--district-size 8"),
        (adversary.two_step(min, left_median), "all", 3, 'two_step.mine, "median"'),
        ("avg-of-avg", "all", "all", "not an order statistic"),
        ("avg-of-avg", 3, "all", "not an order statistic"),
        (lambda districts: districts[0][0], "all", 3, "two_step"),
        (adversary.two_step(lambda xs: xs[0] * xs[1], "median"), "all", 3, "cannot handle"),
        (adversary.two_step(min, "median"), "all", 1000, "more than"),
        ("median-of-statistic(5)", "all", 3, "--district-size 5"),
        ("median-of-avg", "every", 3, "whole number"),
        (adversary.two_step(min, "statistic"), "all", 3, "--param"),
    ],
)
def test_nothing_is_guessed_from_a_few_sizes(mechanism, k, size, advice):
    with pytest.raises(adversary.InputError, match=advice):
        theorem(mechanism, "sum", k, size)


def test_two_step_takes_names():
    assert adversary.two_step("Truncated_Avg(1/3)", "statistic(2)")([[0, 3, 9], [F(1)], [7]]) == 3
    assert adversary.two_step("quantile(1/sqrt(2))", max)([list(range(1, 101))]) == 71
    with pytest.raises(adversary.InputError, match="median"):
        adversary.two_step(min, "medain")


def instance_in_words(text, k, size):
    """What a reader would build from the family's description."""

    def number(formula):
        formula = re.sub(r"√(\d+)", r"√(\1)", formula)
        formula = re.sub(r"(?<=[\d)])(?=[kλ√(])", "*", formula)
        for old, new in zip("⌈⌊⌉⌋√", ("ceil(", "floor(", ")", ")", "sqrt")):
            formula = formula.replace(old, new)
        return eval(formula, {**vars(math), "k": k, "λ": size})

    subject, agents, others = re.fullmatch(
        r"(\S+) districts? ha\w+ (.*?)(?:; all other districts stand at (\S+))?", text
    ).groups()
    low = k if subject in ("the", "every") else 1 if subject == "one" else number(subject)
    district = []
    for count, x in re.findall(r"(\S+) (?:agents?|rest) (?:at|arbitrarily near) ([^ ,]+)", agents):
        district += [number(x)] * (
            size - len(district) if count in ("all", "the") else number(count)
        )
    return [district] * low + ([[number(others)] * size] * (k - low) if low < k else [])


@pytest.mark.parametrize("across", ["median", "rightmost", "statistic(2)", "quantile(2/3)"])
@pytest.mark.parametrize("objective", ["sum", "max", "sum-of-max", "max-of-sum"])
def test_the_family_in_words_reaches_the_value(across, objective):
    rules = ("quantile", "quantile(3/4)", "statistic(3)", "midpoint", "avg", "truncated-avg(1/8)")
    for within in (*rules, at_most_the_mean):
        mechanism = adversary.two_step(within, across)
        scope = Scope(None, 3 if callable(within) else None)
        derivation = Derivation(read_question(resolve(mechanism), objective, scope)[0])
        term, text = derivation.term, plain(Wording(derivation).family())
        if term.value == 1:
            continue
        k, size = term.districts or 150, term.size or 150
        districts = instance_in_words(text, k, size)
        instance = compress(map(sorted, districts))
        winner, measure = mechanism(districts), OBJECTIVES[objective]
        ratio = measure.cost(instance, winner) / measure.optimum(instance)[1]
        if growth := term.growth:
            ratio /= k**growth.districts * size**growth.size
        expected = float(growth.factor if growth else term.value)
        assert ratio == pytest.approx(expected, rel=1e-9 if term.attained else 0.06), text


def leaves(node, path=()):
    if isinstance(node, dict | list) and node:
        for key in node if isinstance(node, dict) else range(min(len(node), 3)):
            yield from leaves(node[key], (*path, key))
    else:
        yield path


@pytest.mark.parametrize(("name", "claim"), [("median-of-medians", 2), ("leftmost-of-avg", 30)])
def test_no_field_can_be_altered_unseen(name, claim):
    stored = json.loads(json.dumps(theorem(name, "sum", claim=claim).to_json()))
    honest = adversary.verify(stored)
    assert honest
    for *path, key in leaves(stored):
        altered = node = copy.deepcopy(stored)
        for step in path:
            node = node[step]
        old = node[key]
        node[key] = (not old) if isinstance(old, bool) else old + 1 if type(old) is int else "77"
        try:
            report = adversary.verify(altered)
        except adversary.InputError:
            continue
        assert not report or report.unchecked != honest.unchecked, (path, key)
        assert not report or [*path, key][0] in ("mechanism", "seed", "calls", "limit", "claim")


@pytest.mark.parametrize(
    ("family", "name", "high", "objective", "best", "value"),
    [
        ("median-of-truncated-avg(cut)", "cut", 0.5, "sum", "1/4", "2"),
        ("quantile(share)-of-rightmost", "share", 1, "sum-of-max", "1-1/√2", "1+√2"),
        ("leftmost-of-quantile(share)", "share", 1, "max-of-sum", "1/√2", "1+√2"),
    ],
)
def test_tune_rediscovers_the_papers_constants(family, name, high, objective, best, value):
    tuning = adversary.tune(family, {name: (0, high)}, objective, "all", "all", trials=8)
    assert tuning.params == {name: parse_real(best)} and tuning.distortion == parse_real(value)
    assert tuning.result.proved and adversary.verify(json.loads(json.dumps(tuning.to_json())))


def test_a_notebook_shows_the_theorem():
    result = theorem("median-of-truncated-avg(3/8)")
    assert "12-4√6" in repr(result) and result._repr_html_().count("<img") == 2
