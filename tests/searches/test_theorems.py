"""The supremum over all sizes, held against the reference and the fixed-size linear programs."""

import copy
import json
import math
import random
from fractions import Fraction

import pytest

from mechanisms.builtin.catalogue import NamedStep, built_in
from mechanisms.instance import compress
from mechanisms.radicals import parse_real
from mechanisms.two_step import TwoStep
from objectives.standard import OBJECTIVES, PAPER_OBJECTIVES
from searches.proofs.certificates import Invalid
from searches.proofs.prover import solve
from searches.proofs.traced_mechanism import trace_mechanism
from searches.theorems.checker import check, winner_of
from searches.theorems.counterexample import counterexample
from searches.theorems.prover import Derivation, TheoremQuestion
from tests.reference.all_sizes import ALL_SIZES
from tests.support import clamped_mean


def derive(name, objective, k=None, size=None):
    steps = built_in(name, {})[1]
    return Derivation(TheoremQuestion(objective, k, size, steps.within, steps.across))


def traced(within, across, objective, size):
    tree = trace_mechanism(
        TwoStep(within, across), objective, across.fewest_points, size
    ).statement.tree
    return Derivation(TheoremQuestion(objective, None, size, tree, across))


def by_programs(within, across, objective, k, size):
    return solve(trace_mechanism(TwoStep(within, across), objective, k, size).statement)


def random_rank(dice):
    bottom = dice.randint(1, 6)
    return dice.choice(
        [
            *map(NamedStep, ("leftmost", "rightmost", "median", "quantile")),
            NamedStep("statistic", Fraction(dice.randint(1, 3))),
            NamedStep("quantile", Fraction(dice.randint(0, bottom), bottom)),
        ]
    )


def random_rule(dice):
    bottom = dice.randint(1, 5)
    cut = NamedStep("truncated-avg", Fraction(dice.randint(0, bottom), 2 * bottom))
    others = map(NamedStep, ("avg", "midpoint", "truncated-avg"))
    return dice.choice([random_rank(dice), random_rank(dice), cut, cut, *others])


def assert_true_of(derivation, values):
    """`values` holds the exact distortion at some small sizes."""
    term = derivation.term
    assert check(derivation.certificate()) == term.value >= max(values.values())
    reaching = sorted((k * n, k, n) for (k, n), value in values.items() if value == term.value)
    if term.attained:
        assert derivation.example().distortion == term.value
        assert not reaching or reaching[0][1:] == (term.districts, term.size)
    elif not term.on_boundary:
        assert not reaching
        k, n = term.districts or 10**6 + 3, term.size or 10**6 + 33
        far = next(derivation.witnesses(k, n)).distortion
        limit = term.value
        if growth := term.growth:
            far, limit = far / k**growth.districts / n**growth.size, growth.factor
        assert float(far) == pytest.approx(float(limit), rel=1e-3)


@pytest.mark.parametrize("name", ALL_SIZES)
def test_the_reference_values(name):
    for objective, text in zip(PAPER_OBJECTIVES, ALL_SIZES[name]):
        derivation = derive(name, objective)
        expected = math.inf if text == "inf" else parse_real(text)
        assert derivation.value == check(derivation.certificate()) == expected
        assert len(ALL_SIZES[name]) == 4 or not derivation.term.attained


@pytest.mark.parametrize("seed", range(60))
def test_random_rules(seed):
    dice = random.Random(seed)
    within, across, objective = random_rule(dice), random_rank(dice), dice.choice([*OBJECTIVES])
    ks, sizes = range(across.fewest_points, 9), range(within.fewest_points, 9)
    k, size = dice.choice([(None, None), (dice.choice(ks), None), (None, dice.choice(sizes))])
    derivation = Derivation(TheoremQuestion(objective, k, size, within, across))
    grid = [(i, j) for i in ([k] if k else ks) for j in ([size] if size else sizes)]
    values = {at: derivation.method.exact(*at) for at in grid}
    assert_true_of(derivation, values)
    for at in dice.sample(grid, 2):
        witness = next(derivation.witnesses(*at))
        assert by_programs(within, across, objective, *at).value == values[at] == witness.distortion
    if derivation.value > 1:
        claim = Fraction(10**9) if derivation.term.growth else derivation.value - Fraction(1, 10**9)
        assert counterexample(derivation, claim).distortion > claim


@pytest.mark.parametrize("seed", range(14))
def test_random_piecewise_rules(seed):
    dice = random.Random(seed)
    a, b, c = (Fraction(dice.randint(0, 4), 4) for _ in range(3))

    def within(xs):
        low, middle, high = xs
        if middle - low > a * (high - low):
            return b * low + (1 - b) * middle
        return c * middle + (1 - c) * high

    across, objective = random_rank(dice), [*OBJECTIVES][seed % 7]
    across = NamedStep("quantile") if seed < 4 else across
    derivation = traced(within, across, objective, 3)
    proofs = {
        (k, 3): by_programs(within, across, objective, k, 3) for k in range(across.fewest_points, 7)
    }
    assert all(derivation.method.exact(*at) == proof.value for at, proof in proofs.items())
    assert derivation.value >= max(proof.value for proof in proofs.values())
    assert_true_of(derivation, {at: p.value * p.attained for at, p in proofs.items()})
    if derivation.value > 1:
        claim = Fraction(10**4) if derivation.term.growth else derivation.value - Fraction(1, 10**9)
        assert counterexample(derivation, claim).distortion > claim


def test_the_checkers_reading_of_each_name_is_the_rules_code():
    dice = random.Random(0)
    for _ in range(80):
        within, across = random_rule(dice), random_rank(dice)
        k, n = dice.randint(3, 9), dice.choice([3, 4, 5, 8, 12, 17, 41, 99])
        districts = [[Fraction(dice.randint(0, 999)) for _ in range(n)] for _ in range(k)]
        statement = TheoremQuestion("sum", None, None, within, across).to_json()
        assert winner_of(statement, compress(districts)) == TwoStep(within, across)(districts)


def test_a_root_inside_a_root():
    """1 + (√τ − √(2c))²/(1 − 2c) at τ = 2+√2 and c = 1/4, and the programs close on it."""
    value = derive("quantile-of-truncated-avg", "sum").value
    assert value == parse_real("1+2*(sqrt(2+√2)-sqrt(1/2))*(sqrt(2+√2)-sqrt(1/2))")
    steps = built_in("quantile-of-truncated-avg", {})[1]
    assert 0 < value - by_programs(steps.within, steps.across, "sum", 99, 20).value < 1e-3


def places(node, path=()):
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield (*path, key)
            yield from places(node[key], (*path, key))


def alterations(certificate, paths):
    for path in paths:
        for change in ("drop", Fraction(1, 10**12), Fraction(-1, 10**12), Fraction(1), "extra"):
            altered = node = copy.deepcopy(certificate)
            for key in path[:-1]:
                node = node[key]
            old = node[path[-1]]
            if change == "drop":
                del node[path[-1]]
            elif change == "extra" and isinstance(old, dict):
                old["0" if "0" not in old else "99"] = "1"
            elif isinstance(change, Fraction) and isinstance(old, str):
                node[path[-1]] = "1000" if old == "inf" else changed(old, change)
            if altered != certificate:
                yield altered


def changed(text, change):
    return str(parse_real(text) + change) if text[0] in "-0123456789s" and "um" not in text else "?"


@pytest.mark.parametrize(
    "make",
    [
        lambda: derive("median-of-truncated-avg(1/8)", "sum"),
        lambda: derive("quantile-of-truncated-avg", "sum", None, 7),
        lambda: derive("quantile-of-rightmost", "sum-of-max"),
        lambda: derive("leftmost-of-avg", "sum"),
        lambda: derive("median-of-quantile", "max-of-sum", 3),
        lambda: traced(lambda xs: min(xs[1], sum(xs) / 3), NamedStep("quantile"), "sum-of-max", 3),
        lambda: traced(lambda xs: xs[1], NamedStep("median"), "max-of-sum", 3),
    ],
)
def test_every_altered_certificate_is_rejected(make):
    certificate = json.loads(json.dumps(make().certificate()))
    check(certificate)
    paths = list(places(certificate))
    deep = [path for path in paths if len(path) > 4]
    chosen = [p for p in paths if len(p) <= 4] + random.Random(0).sample(deep, min(15, len(deep)))
    for altered in alterations(certificate, chosen):
        with pytest.raises(Invalid):
            check(altered)


@pytest.mark.parametrize("value", ["2", "21/10", "22/10", "inf"])
def test_a_consistent_certificate_for_a_wrong_value_is_rejected(value):
    """The true value is 4 − 4√2/3 ≈ 2.114."""
    certificate = derive("median-of-truncated-avg(1/8)", "sum").certificate()
    for part in (certificate, *certificate["sides"].values()):
        part["value"] = value
    with pytest.raises(Invalid, match=r"exceeds|comes near"):
        check(certificate)


def test_the_reference_piecewise_rule_for_every_k():
    """k = 4 has the median's largest k/m, so the reference's values at 4×8 hold for all k."""
    for objective, value in (("sum-of-max", 3), ("max", 2)):
        assert traced(clamped_mean, NamedStep("median"), objective, 8).value == value
