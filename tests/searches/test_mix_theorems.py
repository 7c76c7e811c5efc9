"""Theorems about mixes, held against the reference, the rules' code and the linear programs."""

import functools
import json
import math
import random
from fractions import Fraction as F

import pytest

from mechanisms.builtin.catalogue import named_step
from mechanisms.errors import InputError
from objectives.standard import PAPER_OBJECTIVES
from searches.proofs.certificates import Invalid
from searches.theorems.checker import check
from searches.theorems.counterexample import counterexample
from searches.theorems.prover import Derivation, TheoremQuestion
from tests.reference.all_sizes import MIXES
from tests.searches.test_theorems import (
    alterations,
    assert_true_of,
    by_programs,
    derive,
    places,
    random_rank,
)
from tests.support import random_mix


@functools.cache
def weights_by_code(rule, n, side):
    """M(1/n), …, M(1): how far the rule's answer moves with the outermost agents."""
    return [abs(rule(([F(-side)] * j + [F(0)] * (n - j))[::side])) for j in range(1, n + 1)]


def by_formula(within, across, objective, k, n):
    """The theorem of docs/all-sizes.md at one size, by trying every share."""
    p, values = across(range(1, k + 1)), []
    for side, m in ((1, p), (-1, k - p + 1)):
        weights = weights_by_code(within, n, side)
        tau, far = (F(1), m < k) if objective.startswith("max") else (F(k, m), False)
        if objective.endswith("max"):
            values += [1 + far, tau - 1, 1 + tau * (2 * [0, *weights][-2] - 1)]
        else:
            shares = [(F(j, n), weight) for j, weight in enumerate(weights, 1)]
            values += [1 + max(far, tau - 2 * a) * weight / a for a, weight in shares]
    return max(values)


@pytest.mark.parametrize(("parts", "value"), MIXES)
def test_the_reference_values(parts, value):
    name = " + ".join(f"{weight}*{rule}" for weight, rule in parts)
    derivation = derive(f"median-of-mix({name})", "sum")
    assert derivation.value == check(derivation.certificate()) == F(value)


@pytest.mark.parametrize("seed", range(64))
def test_random_mixes(seed):
    dice = random.Random(seed)
    within = named_step(random_mix(dice, bounded=seed % 3 > 0), 1)
    across = random_rank(dice) if seed % 5 < 3 else named_step("median", 2)
    objective = PAPER_OBJECTIVES[seed % 4]
    ks, sizes = range(across.fewest_points, 7), range(within.fewest_points, 13)
    k, size = dice.choice([(None, None), (dice.choice(ks), None), (None, dice.choice(sizes))])
    derivation = Derivation(TheoremQuestion(objective, k, size, within, across))
    grid = [(i, j) for i in ([k] if k else ks) for j in ([size] if size else sizes)]
    values = {at: by_formula(within, across, objective, *at) for at in grid}
    assert_true_of(derivation, values)
    assert all(derivation.method.exact(*at) == values[at] for at in dice.sample(grid, 4))
    at = dice.choice([at for at in grid if at[1] < 9] or grid)
    assert by_programs(within, across, objective, *at).value == values[at]
    assert next(derivation.witnesses(*at)).distortion == values[at]
    if derivation.value > 1:
        claim = F(10**4) if derivation.term.growth else derivation.value - F(1, 10**4)
        assert counterexample(derivation, claim).distortion > claim


def test_the_programs_come_close_to_a_supremum_that_is_not_attained():
    within, across = named_step("mix(1/3*avg + 2/3*truncated-avg(1/3))", 1), named_step("median", 2)
    derivation = Derivation(TheoremQuestion("sum", None, None, within, across))
    assert not derivation.term.attained
    assert 0 < derivation.value - by_programs(within, across, "sum", 2, 13).value < 1e-3


def test_the_smallest_size_where_a_whole_range_of_shares_is_best():
    """From a = 2/7 to 5/7 the weight is 7a/5, so the share 1/2 is as good as 2/7."""
    name = "median-of-mix(2/5*quantile(2/7) + 3/5*truncated-avg(2/7))"
    assert weights_by_code(named_step(name.removeprefix("median-of-"), 1), 2, 1) == [F(7, 10), 1]
    derivation = derive(name, "max-of-sum")
    assert (derivation.value, derivation.term.districts, derivation.term.size) == (F(12, 5), 2, 2)


@pytest.mark.parametrize("seed", range(10))
def test_the_bounded_side_of_a_mix_with_a_statistic(seed):
    """From the right, a statistic's weight is in a block or not by the size, and not the share."""
    dice = random.Random(seed)
    text = f"mix(1/3*statistic({dice.randint(2, 5)}) + 2/3*{random_mix(dice, bounded=True)})"
    within, objective = named_step(text, 1), ("sum", "max-of-sum")[seed % 2]
    derivation = Derivation(TheoremQuestion(objective, 3, None, within, named_step("median", 2)))
    assert check(derivation.certificate()) == math.inf
    gains = [
        1 + (1 if seed % 2 else F(3, 2) - F(2 * j, n)) * weight * n / j
        for n in range(within.fewest_points, 20)
        for j, weight in enumerate(weights_by_code(within, n, -1), 1)
    ]
    right = max(term.value for term in derivation.terms if term.side < 0)
    assert right * F(9, 10) < max(gains) <= right


def test_a_statistic_of_high_rank_needs_a_size():
    name = "median-of-mix(1/2*avg + 1/2*statistic(101))"
    with pytest.raises(InputError, match=r"the limit there is statistic\(100\)"):
        derive(name, "sum")
    assert check(derive(name, "sum", None, 200).certificate()) > 1


@pytest.mark.parametrize(
    ("objective", "size"), [("sum", None), ("sum", 7), ("max-of-sum", None), ("sum-of-max", 2)]
)
def test_every_false_edit_of_a_certificate_is_rejected(objective, size):
    name = "median-of-mix(1/3*avg + 2/3*truncated-avg(1/3))"
    name = name.replace("truncated-avg(1/3)", "median") if size == 2 else name
    certificate = json.loads(json.dumps(derive(name, objective, None, size).certificate()))
    check(certificate)
    rule = certificate["within"]
    others = [
        rule.replace("1/3*", "1/4*"),
        rule.replace("1/3*", "1/4*").replace("2/3*", "3/4*"),
        rule.replace("1/3*", "-1/3*").replace("2/3*", "4/3*"),
        rule.replace("*avg", "*rightmost"),
        rule.replace("*avg", "*mine"),
        rule[:-1],
        "mix()",
    ]
    edits = [certificate | {"within": other} for other in others]
    for altered in (*alterations(certificate, places(certificate)), *edits):
        with pytest.raises(Invalid):
            check(altered)
    for change in (F(1, 10**9), F(-1, 10**9)):
        value = str(check(certificate) + change)
        sides = {name: side | {"value": value} for name, side in certificate["sides"].items()}
        with pytest.raises(Invalid, match=r"exceeds|comes near"):
            check(certificate | {"value": value, "sides": sides})
