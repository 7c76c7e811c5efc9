"""`adversary.mix` as its user meets it: a rule, a name, a theorem's page, and weights to tune."""

import json
import random
import re
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

import adversary
from adversary import InputError, mix, two_step
from mechanisms.builtin.catalogue import named_step
from tests.adversary.test_theorem_text import (
    check_numbers,
    check_suprema,
    described_rule,
    found,
    real_weights,
    text_of,
    value,
)
from tests.reference.all_sizes import MIXES
from tests.support import random_mix, run

HALVES = mix((1 / 2, "avg"), (1 / 2, "median"))
OPEN = mix(("w", "avg"), ("rest", "median"))
QUICK = {"budget": 200, "search": "moves", "jobs": 1}


@pytest.mark.parametrize(("parts", "supremum"), MIXES)
def test_the_reference_mixes(parts, supremum, tmp_path):
    mechanism = two_step(mix(*((float(F(weight)), rule) for weight, rule in parts)), "median")
    theorem = adversary.prove(mechanism, "sum", "all", "all")
    assert theorem.distortion == F(supremum)
    theorem.save(tmp_path / "result.json")
    assert adversary.verify(tmp_path / "result.json", mechanism).ok
    assert adversary.load(tmp_path / "result.json").distortion == F(supremum)


def test_a_theorem_from_a_file_is_not_that_of_another_weight(tmp_path):
    code = "import adversary as a\nm = a.two_step(a.mix(({}, 'avg'), ('rest', 'median')), 'median')"
    (tmp_path / "mine.py").write_text(code.format(0.5))
    sizes = ["--districts", "all", "--district-size", "all"]
    done = run("prove", "--mech", "mine.py:m", *sizes, "--out", "t", "--no-plot", cwd=tmp_path)
    assert "distortion  5/2" in done.stdout
    (tmp_path / "mine.py").write_text(code.format(0.25))
    assert not adversary.verify(tmp_path / "t" / "result.json", f"{tmp_path}/mine.py:m").ok


def test_a_theorem_by_name_needs_no_code_and_cannot_be_renamed(tmp_path):
    path = tmp_path / "result.json"
    name = "median-of-MIX(0.5 * mean + rest * mix(1*median))"
    adversary.prove(name, "sum", "all", "all").save(path)
    report = adversary.verify(path)
    assert report.ok and "that its steps are the mechanism's" in report.checked
    document = json.loads(path.read_text())
    assert document["mechanism"] == "median-of-mix(1/2*avg + 1/2*median)"
    other = "median-of-mix(1/2*avg + 1/2*quantile(1/3))"  # it agrees on the instance
    for edit in ({"mechanism": other}, {"smallest_size": [2, 4]}, {"attained": False}):
        path.write_text(json.dumps(document | edit))
        assert not adversary.verify(path).ok


@pytest.mark.parametrize("seed", range(20))
def test_it_is_the_weighted_mean_of_its_rules(seed):
    dice = random.Random(seed)
    terms = [term.split("*", 1) for term in random_mix(dice)[4:-1].split(" + ")]
    points = [F(dice.randint(-99, 99)) for _ in range(dice.randint(5, 12))]
    mean = sum(F(weight) * named_step(rule, 1)(sorted(points)) for weight, rule in terms)
    assert mix(*terms)(points) == mean
    nested = mix((1 / 3, mix(*terms)), ("w", "rightmost"), ("rest", mix(*terms)))
    assert nested(points, w=0.1) == mean * F(9, 10) + max(points) / 10
    assert mix(*terms)([0.1] * 5) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("weight", "meant"),
    [
        *((1 / 3, "1/3"), (0.1, "1/10"), (1 - 0.9, "1/10"), (np.float32(0.1), "1/10")),
        *((F(2, 7), "2/7"), (" 2/7 ", "2/7"), ("1e-1", "1/10"), (Decimal("0.25"), "1/4")),
    ],
)
def test_how_a_weight_is_read(weight, meant):
    assert mix((weight, "rightmost"), ("rest", "leftmost"))([F(1), F(0)]) == F(meant)


def test_open_names_keep_their_spelling_and_leave_defaults_alone():
    quartile = mix((1, "truncated-avg(1/4)"))
    rule = mix(("W_1", "truncated-avg(my_cut)"), ("cut", quartile), ("rest", "statistic"))
    params = {"W_1": 1 / 3, "my_cut": 0, "cut": 1 / 3, "q": 4}
    assert adversary.evaluate([0, 1, 2, 9], rule, flat=True, params=params).winner == F(9, 2)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([], "at least one pair"),
        ([(-0.5, "avg"), (1.5, "median")], "cannot be negative"),
        ([(0.5, "avg"), (0.25, "median")], "add up to 3/4"),
        ([(0.333, "avg")] * 3, "add up to 999/1000"),
        ([(0.02**0.5, "avg"), (1 - 0.02**0.5, "median")], "only up to rounding"),
        ([(2, "avg"), ("rest", "median")], "exceed 1"),
        ([(2, "avg"), ("w", "median")], "exceed 1"),
        ([("rest", "avg"), ("rest", "median")], "only one weight"),
        ([("avg", 0.5), ("median", 0.5)], "comes before its rule"),
        ([(HALVES, 1)], "comes before its rule"),
        ([(1, "medain")], "(?i)unknown rule.*median"),
        ([("w", "medain"), ("rest", "avg")], "unknown rule"),
        ([("w", "quantile(2)"), ("rest", "avg")], "between 0 and 1"),
        ([(1, "two-extremes")], "it takes the rules"),
        ([(1, "avg + 0*median")], "unknown rule"),
        ([(1, max)], "built-in rule's name"),
        ([[(0.5, "avg"), (0.5, "median")]], "each argument is a pair"),
        ([1, "avg"], "each argument is a pair"),
        ([(float("nan"), "avg")], "finite"),
        ([(True, "avg")], "a weight is a fraction"),
        ([("w", "avg"), ("1-w", "median")], '"rest"'),
        ([("lambda", "avg"), ("rest", "median")], "reserves"),
        ([("w", "avg"), ("W", "median")], "ignore case"),
        ([(F(1, 10**5000), "avg"), ("rest", "median")], "100 characters"),
        ([(F(1, 101), f"quantile({i}/101)") for i in range(101)], "at most 100 rules"),
    ],
)
def test_bad_parts(parts, message):
    with pytest.raises(InputError, match=message):
        mix(*parts)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mix", r"WEIGHT\*RULE"),
        ("mix(1/2 avg, 1/2 median)", r"WEIGHT\*RULE"),
        ("mix(avg*1/2 + median*1/2)", "comes before its rule"),
        ("mix(w*avg + rest*median)", "--param w="),
        ("mix(1/2*avg + 1/2*statistic(9))", "q = 9 exceeds"),
        ("mix(1*" * 30 + "avg" + ")" * 30, "at most 20 brackets"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=message):
        adversary.prove(f"median-of-{name}", "sum", 2, 2)


def test_it_serves_as_either_step_and_alone():
    districts = [[0, 1, 8], [3, 3, 3], [11, 11, 11]]
    assert adversary.evaluate(districts, two_step(HALVES, "leftmost")).winner == 2
    assert adversary.evaluate(districts, two_step("median", HALVES)).winner == 4
    # One agent against two: the winner is 1/6 of the way, and costs 1 + 1/6.
    assert adversary.worst_case(HALVES, "sum", agents=3, **QUICK).distortion == F(7, 6)
    with pytest.raises(InputError, match="--agents"):
        adversary.worst_case(HALVES, "sum", 2, 2)
    with pytest.raises(InputError, match="not an order statistic"):
        adversary.prove(two_step("median", HALVES), "sum", "all", "all")


def test_a_sweep_resumes_until_a_weight_changes(tmp_path):
    def resumed(rule):
        mechanism = two_step(rule, "median")
        return adversary.sweep(mechanism, "sum", 2, 2, out=tmp_path, plot=False, **QUICK).resumed

    assert resumed(mix((0.5, "avg"), ("rest", "median"))) == 0
    assert HALVES([0, 1]) == 0.25 and resumed(HALVES) == 1  # a call leaves no trace in its digest
    with pytest.raises(InputError, match="another sweep"):
        resumed(mix((0.25, "avg"), ("rest", "median")))


def test_tuning_a_weight():
    """At w the shares 1/2 and 1/λ give 3 − w and 1 + 2w(1 − 1/λ), and these cross at the best."""
    mechanism = two_step(OPEN, "median")
    tuning = adversary.tune(mechanism, {"w": (0, 1)}, "sum", "all", "all", trials=8)
    assert (tuning.params, tuning.distortion) == ({"w": F(2, 3)}, F(7, 3))
    tuning = adversary.tune(mechanism, {"w": [0.5, 0.8, 1]}, "sum", 2, 4, budget=60, jobs=1)
    assert (tuning.params, tuning.distortion) == ({"w": 0.8}, F(11, 5))


def test_tuning_refuses_weights_that_can_exceed_1_and_keeps_its_objective():
    name = "median-of-mix(u*avg + v*median + rest*midpoint)"
    with pytest.raises(InputError, match="one mix inside another"):
        adversary.tune(name, {"u": (0, 1), "v": (0, 1)}, "sum", "all", "all")
    assert adversary.tune(name, {"u": [0, 1], "v": 0}, None, "all", 2).result.objective == "sum"


def printed_weight(formula, a, n):
    """M(a), with each bracket replaced by its truth."""

    def truth(match):
        left, right = value(match[1], a=a, n=n), value(match[3], a=a, n=n)
        return f"({int({'<': left < right, '>': left > right}.get(match[2], left >= right))})"

    return value(re.sub(r"\[(.*?) (<|>|\\ge) (.*?)\]", truth, formula), a=a)


@pytest.mark.parametrize(
    ("rule", "objective", "scope"),
    [
        ("mix(1/3*avg + 2/3*truncated-avg(1/3))", "sum", ("all", "all")),
        ("mix(1/2*quantile + 1/2*truncated-avg(1/2))", "max-of-sum", ("all", "all")),
        ("mix(1/2*statistic(3) + 1/2*median)", "sum", (3, "all")),
        ("mix(1/2*midpoint + 1/2*quantile(2/3))", "sum", ("all", 5)),
        ("mix(1/4*rightmost + 3/4*truncated-avg)", "sum-of-max", ("all", "all")),
        ("mix(1/4*statistic(2) + 3/4*avg)", "max", (1, "all")),
    ],
)
def test_the_page_is_true(rule, objective, scope):
    mechanism, step = two_step(rule, "median"), named_step(rule, 1)
    text = text_of(adversary.prove(mechanism, objective, *scope))
    check_numbers(text, mechanism, objective)
    sizes, points = range(step.fewest_points, 7), [F(3**i) for i in range(7)]
    mean, *parts = found("Step~1 maps.*", text).split(" Let ")
    answers = [described_rule(part.replace(" be the", " is the"), points) for part in parts]
    assert value(found("weighted mean §", mean).replace("r_", "x_"), x=[0, *answers]) == step(
        points
    )
    for name, side in (("left", 1), ("right", -1)):
        case = found(f"The {name} case\\..*", text)
        formula = found(r"Also \$M\(a\) = (.*?)\$", case)
        for n in sizes:
            printed = [printed_weight(formula, F(j, n), n) for j in range(1, n + 1)]
            assert printed == real_weights(rule, n, side)
        if least := found(r"of \$w\$ is §", case):
            assert 0 <= 1 - real_weights(rule, 100, side)[-2] - F(least) < F(1, 100)
    if not objective.endswith("max"):
        every = ([*range(1, 7)], [*sizes])
        check_suprema(text, rule, *(ns if n == "all" else [n] for n, ns in zip(scope, every)))


def test_calling_a_mix_leaves_no_state_that_a_proof_would_refuse():
    rule = mix((1 / 3, "avg"), (2 / 3, "median"))

    def on_one_branch(agents):
        low, middle, high = sorted(agents)
        return rule([low, middle, high]) if middle - low > 5 * (high - middle) else middle

    # On 0 1 1 it picks 8/9, at a cost of 10/9 against 1.
    assert adversary.prove(on_one_branch, agents=3).distortion >= F(10, 9)
