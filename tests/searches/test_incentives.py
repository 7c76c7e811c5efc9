import copy
import itertools
import statistics
from fractions import Fraction as F
from random import Random

import pytest

from benchmarks.families import FAMILIES
from mechanisms.two_step import TwoStep
from searches.incentives.checker import check
from searches.incentives.lies import DistrictLie, ever_simpler
from searches.incentives.prover import decide
from searches.proofs.certificates import Invalid
from searches.proofs.traced_mechanism import trace_mechanism
from searches.proofs.tree import rule_of
from tests.reference import incentives, ordinary


def decided(rule, size, districts=1, rank=1):
    mechanism = TwoStep(rule, lambda chosen: chosen[rank - 1])
    statement = trace_mechanism(mechanism, "sum", districts, size).statement
    found = decide(statement)
    if not isinstance(found, DistrictLie):
        assert check(found, districts, size) >= 1
        return found
    traced = rule_of(statement.tree)
    lies = ever_simpler(traced, found)
    for lie in (found, lies[-1]):
        honest = lie.among(traced, districts, rank)
        told = copy.deepcopy(honest)
        told[rank - 1][told[rank - 1].index(lie.truth)] = lie.report
        assert [len(district) for district in honest] == [size] * districts
        assert abs(mechanism(told) - lie.truth) < abs(mechanism(honest) - lie.truth)
    assert all(x.denominator == 1 for district in told + honest for x in district)
    return lies[-1]


def has_lie_on_grid(rule, size, points):
    """The definition, by brute force."""
    grid = range(points)
    answers = {
        xs: rule([F(x) for x in xs]) for xs in itertools.combinations_with_replacement(grid, size)
    }
    for others in itertools.combinations_with_replacement(grid, size - 1):
        reach = [answers[tuple(sorted((*others, x)))] for x in grid]
        if any(abs(y - x) < abs(reach[x] - x) for x in grid for y in set(reach)):
            return True
    return False


def random_tree(rng, n, depth):
    """Tests that are often ties and leaves that are often one agent, so some are strategyproof."""
    usual = rng.randrange(n)

    def grow(depth, hidden):
        if not depth:
            i, push = rng.choice([usual] * 9 + [rng.randrange(n)]), rng.choice((0, 1, -2))
            a, b = hidden if rng.random() < 0.9 else (0, n - 1)
            return lambda xs: xs[i] + push * (xs[a] - xs[b])
        a, b, c = (rng.randrange(n) for _ in range(3))
        if rng.random() < 0.5:
            tied, apart = grow(depth - 1, (a, b)), grow(depth - 1, hidden)
            return lambda xs: tied(xs) if xs[a] == xs[b] else apart(xs)
        yes, no = grow(depth - 1, hidden), grow(depth - 1, hidden)
        return lambda xs: yes(xs) if 2 * xs[a] > xs[b] + xs[c] else no(xs)

    return grow(depth, (0, 0))


def test_random_trees_agree_with_brute_force():
    verdicts = []
    for seed in range(30):
        rng = Random(seed)
        size, districts = rng.randint(2, 4), rng.randint(1, 3)
        rule = random_tree(rng, size, rng.randint(1, 3))
        found = decided(rule, size, districts, rng.randint(1, districts))
        verdicts.append(isinstance(found, DistrictLie))
        assert verdicts[-1] == has_lie_on_grid(rule, size, 7), seed
    assert 5 < sum(verdicts) < 25


@pytest.mark.parametrize("family", FAMILIES)
def test_random_families_agree_with_brute_force(family):
    for seed in range(3):
        rule = FAMILIES[family](Random(seed), 3)
        found = decided(rule, 3, 3, seed + 1)
        points = max(9, int(found.sites[-1]) + 1) if isinstance(found, DistrictLie) else 9
        assert points < 25 and isinstance(found, DistrictLie) == has_lie_on_grid(rule, 3, points)


@pytest.mark.parametrize(
    "name", ["mode", "np.clip", "np.argmin", "bisect", "set", "heapq", "distance matrix", "mask"]
)
def test_ordinary_python_agrees_with_brute_force(name):
    rule, plain = ordinary.PROVABLE[name]
    found = decide(trace_mechanism(TwoStep(rule, min), "sum", 2, 5).statement)
    assert isinstance(found, DistrictLie) == has_lie_on_grid(plain, 5, 7)
    assert not isinstance(found, DistrictLie) or found.profits(lambda xs: plain(sorted(xs)))


@pytest.mark.parametrize("name", incentives.DISGUISED)
def test_an_order_statistic_in_disguise_is_proved(name):
    rule, statistic = incentives.DISGUISED[name]
    assert decided(rule, 5, 3, 2)["statistic"] == statistic
    assert not has_lie_on_grid(rule, 5, 5)


@pytest.mark.parametrize("name", incentives.RARE)
def test_a_rare_lie_is_built(name):
    rule, largest = incentives.RARE[name]
    assert not has_lie_on_grid(rule, 5, 5)
    assert decided(rule, 5, 4, 4).sites[-1] <= largest


def test_large_districts():
    assert decided(statistics.median, 41, 41, 21)["statistic"] == 21
    assert decided(statistics.median, 40, 41, 1).sites[-1] <= 3
    assert decided(incentives.RARE["window"][0], 41).sites[-1] <= 2000


def test_a_district_of_one():
    assert decided(ordinary.avg, 1, 2, 2)["statistic"] == 1


def alterations(value):
    if isinstance(value, dict):
        yield {**value, "1" if "1" not in value else "extra": "1"}
        for key, part in value.items():
            yield {k: v for k, v in value.items() if k != key}
            yield from ({**value, key: other} for other in (*alterations(part), None, [], True))
    elif isinstance(value, int):
        yield from (value + 1, value - 1, float(value), str(value))
    else:
        yield from (str(F(value) + F(1, 10**30)), str(-F(value)), "0", "1/0", float(F(value)))


def test_every_altered_certificate_is_rejected():
    certificate = decided(incentives.DISGUISED["on a hyperplane"][0], 5)
    assert any(certificate["cases"].values())
    altered = list(alterations(certificate))
    assert len(altered) > 150
    for other in altered:
        with pytest.raises(Invalid):
            check(other, 1, 5)
    for size in ((2, 5), (1, 4), (True, 5)):
        with pytest.raises(Invalid):
            check(certificate, *size)


@pytest.mark.parametrize(
    ("form", "above", "below"),
    [
        ({"0": "1/2", "1": "1/2"}, {"0": "-1/2"}, {"0": "1/2"}),
        ({"00": "-1/2", "0": "1", "01": "1/2", "1": "0"}, {}, {}),
    ],
)
def test_the_mean_cannot_be_passed_off(form, above, below):
    forged = {"districts": 1, "size": 2, "rank": 1, "statistic": 1, "tree": {"form": form}}
    with pytest.raises(Invalid, match=r"not positive|twice"):
        check(forged | {"cases": {"0/above": above, "0/below": below}}, 1, 2)
