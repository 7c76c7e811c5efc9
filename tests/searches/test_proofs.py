import copy
import math
import random
import statistics
import sys
from fractions import Fraction as F
from itertools import pairwise

import numpy as np
import pytest

import adversary
from adversary import two_step
from tests.reference import ROWS, label, problem
from tests.support import ROOT, clamped_mean, left_median, run

CLAMPED = two_step(clamped_mean, left_median)


@pytest.mark.parametrize("row", ROWS[::9], ids=label)
def test_a_sample_of_the_reference_rows(row):
    result = adversary.prove(row["mechanism"], *problem(row))
    assert result.proved and result.distortion == result.outcome.distortion == F(row["distortion"])
    assert adversary.verify(result).ok


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("sum", F(9, 4)),
        ("max", 2),
        ("sum-of-max", 3),
        ("max-of-sum", F(7, 3)),
        ("avg-of-avg", F(9, 4)),
    ],
)
def test_the_piecewise_rule(objective, value):
    result = adversary.prove(CLAMPED, objective, 4, 8)
    assert result.distortion == value and adversary.verify(result, CLAMPED).ok
    assert "rests on tracing" in " ".join(adversary.verify(result).unchecked)


@pytest.mark.parametrize(
    ("within", "name"),
    [
        (max, "rightmost"),
        (lambda xs: sorted(xs, reverse=True)[-1], "leftmost"),
        (lambda xs: 0.5 * (min(xs) + max(xs)), "midpoint"),
        (lambda xs: xs[-1] - abs(xs[0] - xs[-1]) / 2, "midpoint"),
        (lambda xs: sum(x * (1 / len(xs)) for x in xs), "avg"),
        (lambda xs: statistics.mean(xs), "avg"),
        (np.mean, "avg"),
        (lambda xs: xs[0] if xs[0] == xs[-1] else sum(xs) / len(xs), "avg"),
    ],
)
def test_ways_of_writing_a_rule(within, name):
    expected = adversary.prove(f"leftmost-of-{name}", "sum", 3, 17).distortion
    assert adversary.prove(two_step(within, min), "sum", 3, 17).distortion == expected


def test_a_float_constant_means_its_decimal():
    # With one agent at 0 and one at 1, the winner 7/10 costs 7/10 where the optimum costs 1/2.
    rule = two_step(lambda xs: 0.3 * xs[0] + 0.7 * xs[1], left_median)
    assert adversary.prove(rule, "max", 1, 2).distortion == F(7, 5)


def test_the_work_does_not_grow_with_k():
    few, many = (adversary.prove("quantile-of-rightmost", None, k, 5) for k in (41, 1000))
    assert many.distortion == F(707, 293)
    assert len(many.certificate["cases"]) == len(few.certificate["cases"])


def test_a_supremum_that_is_approached():
    rule = two_step(lambda xs: xs[0] if xs[1] < xs[2] else xs[1], min)
    result = adversary.prove(rule, "sum", 1, 3, claim="1.99999999999999")
    assert result.distortion == 2 and result.approached and result.claim_broken
    assert F(1999, 1000) < adversary.evaluate(result, rule, "sum").distortion < 2
    assert adversary.verify(result, rule).ok


def test_a_case_that_only_ties_reach_is_covered():
    rule = two_step(lambda xs: xs[0] if xs[1] == xs[4] else xs[2], min)
    assert adversary.prove(rule, "sum", 1, 5).distortion == 4


@pytest.mark.parametrize(
    "within", [lambda xs: xs[0] + 1, lambda xs: sum(xs), lambda xs: max(xs[0], 0)]
)
def test_unbounded_distortion_comes_with_its_instance(within):
    result = adversary.prove(two_step(within, min), "sum", 2, 3)
    assert result.distortion == math.inf and result.optimal_cost == 0 < result.cost
    assert result.proved and adversary.verify(result).ok


def swallowing(xs):
    try:
        return round(xs[0])
    except BaseException:
        return xs[0]


@pytest.mark.parametrize(
    ("within", "across", "cause"),
    [
        (lambda xs: xs[0] * xs[1], min, "a product of positions"),
        (lambda xs: xs[0] / xs[1], min, "division by a position"),
        (lambda xs: round(xs[0]), min, "rounding"),
        (lambda xs: math.floor(xs[0]), min, "rounding"),
        (lambda xs: xs[random.random() < 1e-9], min, "random numbers"),
        (swallowing, min, "rounding"),
        (lambda xs: math.sqrt(xs[0]), min, "as a float"),
        (lambda xs: xs[0] if xs[-1] - xs[0] > 100 else xs[1], min, "does not commute"),
        (lambda xs: xs[0] if hasattr(xs[0], "__getattr__") else xs[1], min, "differently"),
        (
            lambda xs: xs[sum(a < b for a, b in pairwise(xs)) // 2],
            min,
            "too many pieces",
        ),
        (min, lambda ys: [(ys[0], 0.5), (ys[1], 0.5)], "a lottery"),
        (min, lambda ys: sum(ys) / len(ys), "not an order statistic"),
        (min, lambda ys: ys[2] if ys[0] == ys[1] else ys[1], "not an order statistic"),
    ],
)
def test_what_cannot_be_proved_is_named_with_its_line(within, across, cause, too_large_for_plain):
    with pytest.raises(
        adversary.InputError, match=rf"{cause}.*\n.*test_proofs.py, line \d+.*\n.*search"
    ):
        adversary.prove(two_step(within, across), "sum", 3, 60 if "many" in cause else 3)


def test_unequal_districts_are_refused_where_they_are_too_large(cli, too_large_for_plain):
    unequal = cli("prove", "--mech", "median-of-medians", "--sizes", "3,5")
    assert unequal.status == 2 and "unequal districts, at this size" in unequal.err


@pytest.mark.parametrize(
    ("steps", "size", "distortion"),
    [
        # Single agents at 0, 0 and 3: their mean costs 4, and their median 3.
        ((min, lambda ys: sum(ys) / len(ys)), (3, 1), F(4, 3)),
        # Single agents at 0, 1 and 1: the first costs 2, the second 1.
        ((min, lambda ys: [(ys[0], 0.5), (ys[1], 0.5)]), (3, 1), F(3, 2)),
        # Agents at 0, 101 and 101.
        ((lambda xs: xs[0] if xs[-1] - xs[0] > 100 else xs[1], min), (1, 3), 2),
    ],
)
def test_steps_of_another_kind_are_proved_at_a_small_size(steps, size, distortion):
    result = adversary.prove(two_step(*steps), "sum", *size)
    assert result.distortion == distortion and adversary.verify(result, two_step(*steps)).ok


def test_a_rule_that_really_fails_is_a_failure():
    with pytest.raises(adversary.MechanismError, match="IndexError"):
        adversary.prove(CLAMPED, "sum", 2, 3)


def test_any_change_to_a_certificate_fails_it():
    document = adversary.prove(CLAMPED, "sum", 2, 6).to_json()

    def fails(change, mechanism=None):
        changed = copy.deepcopy(document)
        change(changed, changed["certificate"])
        return not adversary.verify(changed, mechanism).ok

    assert not fails(lambda d, c: None)
    for value in (str(F(document["distortion"]) + F(step, 8)) for step in (-1, 1)):
        assert fails(lambda d, c, v=value: c.update(value=v))
        stated = {"distortion": value, "limit": value, "distortion_float": float(F(value))}
        assert fails(lambda d, c, v=value, s=stated: (c.update(value=v), d.update(s)))
    for name, multipliers in document["certificate"]["cases"].items():
        assert fails(lambda d, c, n=name: c["cases"].pop(n))
        for key in list(multipliers)[-2:]:
            assert fails(lambda d, c, n=name, k=key: c["cases"][n].update({k: "977"}))
    assert fails(lambda d, c: c["tree"].pop("no"))
    assert fails(lambda d, c: c.update(tree=c["tree"]["yes"]))
    assert fails(lambda d, c: c.update(rank=2))
    assert fails(lambda d, c: c.update(objective="max"))
    assert fails(lambda d, c: c.update(districts=10**12, size=10**12))
    assert fails(lambda d, c: d.pop("certificate"))
    assert fails(lambda d, c: d.update(certificate={"value": "inf"}))
    assert fails(
        lambda d, c: None, two_step(lambda xs: clamped_mean(xs) if xs[4] == xs[5] else xs[3], min)
    )


def test_verifying_a_proof_loads_no_solver(tmp_path):
    proof = ROOT / "results/proofs/sum-unrestricted.json"
    done = run(
        "verify",
        proof,
        cwd=tmp_path,
        command=[sys.executable, "-X", "importtime", "-m", "adversary"],
    )
    assert done.returncode == 0 and "cover every instance" in done.stdout
    assert "scipy" not in done.stderr
