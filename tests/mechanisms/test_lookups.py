"""Our numbers find the keys that they find on paper, and nothing that floats left in a cache."""

import argparse
import functools
import itertools
import math
from collections import Counter, defaultdict
from fractions import Fraction as F

import numpy as np
import pytest

import adversary
from tests.reference import idioms


def evaluate(instance, idea, **options):
    result = adversary.evaluate(instance, idea, flat=True, **options)
    assert not result.doubted
    return result


@pytest.mark.parametrize(
    "idea",
    [
        idioms.in_a_set,
        idioms.from_a_dict,
        lambda a: a[{0.1: 0}[a[0]]],
        lambda a: a[{F(1, 10): 0}[a[0]]],
        lambda a: a[0] if 3 * a[0] in {0.3} else a[-1],  # floats miss it
        lambda a: a[0] if Counter(a)[0.1] else a[-1],
        lambda a: a[0] if set(a) & set(np.array([0.1])) else a[-1],
        lambda a: a[0] if tuple(a[:2]) in {(0.1, 0.1)} else a[-1],
        lambda a, rng: a[0] if 3 * rng.choice(a[:2]) in {0.3} else a[-1],
    ],
)
def test_a_position_finds_its_key(idea):
    result = evaluate("0.1 0.1 0.9", idea)
    assert result.distortion == 1 and result.arithmetic == "exact"


def test_a_weight_found_by_position_is_exact():
    result = evaluate(
        "0.1 0.1 0.9", lambda a, rng: rng.choices(a, [{0.1: 1.2}.get(x, 1) for x in a])[0]
    )
    assert result.distortion == F(22, 17)


def test_an_objective_finds_its_key():
    def weighted(agents, z):
        return sum({0.1: 3}.get(x, 1) * abs(x - z) for x in agents)

    assert evaluate("0.1 0.1 0.9", max, objective=weighted).distortion == 6


def test_keys_of_both_kinds_are_refused():
    def both(a):
        return a[(a[0] in {0.1}) + (a[0] in {F(1, 10)})]

    with pytest.raises(adversary.MechanismError, match="both floats and Fractions"):
        evaluate("0.1 0.2 0.9", both)


@pytest.mark.parametrize("key", [0.1, F(1, 10)])
@pytest.mark.parametrize("given", [0.1, F(1, 10)])
def test_a_parameter_finds_its_key_in_a_search_and_a_proof(key, given):
    table = {key: -1}

    def rule(a, eps):
        return sorted(a)[table.get(eps, 1)]

    found = adversary.worst_case(rule, agents=3, params={"eps": given}, budget=200)
    proof = adversary.prove(adversary.two_step(rule, max), "sum", 1, 3, params={"eps": given})
    assert found.distortion == proof.distortion == 2 and not found.doubted


def by_hand(function):
    known = {}

    def cached(*args):
        if args not in known:
            known[args] = function(*args)
        return known[args]

    return cached


@pytest.mark.parametrize("cache", [functools.cache, by_hand])
@pytest.mark.parametrize("kind", [float, int])
def test_a_cache_hands_the_exact_run_nothing_that_was_rounded(cache, kind):
    far = cache(lambda gap, span: gap > 0.7 * span)

    def rule(a):
        return a[0] if far(a[1] - a[0], a[2] - a[0]) else a[1]

    assert rule(list(map(kind, (0, 63, 90)))) == 0  # on paper, 63 is not above 0.7 × 90
    assert evaluate("0 63 90", rule).winner == 63


def hidden(function):
    """A cache on an object of a library's class, into which we do not look."""
    box = argparse.Namespace(cached=by_hand(function))
    return lambda *args: box.cached(*args)


def by_size(function):
    known = {}

    def cached(*args):
        table = known.setdefault(len(args), {})
        return table[args] if args in table else table.setdefault(args, function(*args))

    return cached


CACHES = [functools.cache, functools.lru_cache(maxsize=50), by_hand, by_size]
AT_ZERO = [lambda a: Counter(a)[0] >= 2, lambda a: 0 in set(a), lambda a: {0: 1}.get(a[0])]


def zero_or_central(cache, at_zero):
    """The mean, 1/5, is as near to 1/10 as to 3/10: a tie that has nothing to do with the key."""
    distance = cache(lambda x, y: abs(x - y))

    def rule(a):
        central = min(a, key=lambda x: distance(x, sum(a) / len(a)))
        return 0 if at_zero(a) else central

    return rule


@pytest.mark.parametrize("cache", CACHES)
@pytest.mark.parametrize("at_zero", AT_ZERO)
def test_a_cache_hides_no_key(cache, at_zero):
    """At 0 the cost is 1, and at the median 9/10."""
    result = evaluate("0 0 0.1 0.3 0.6", zero_or_central(cache, at_zero))
    assert (result.winner, result.distortion) == (0, F(10, 9))


@pytest.mark.parametrize("cache", CACHES)
def test_a_cache_hides_no_key_from_an_objective(cache):
    distance = cache(lambda x, y: abs(x - y))

    def weighted(agents, z):
        return sum({0: 3}.get(x, 1) * distance(x, z) for x in agents)

    assert evaluate("0 1", max, objective=weighted).distortion == 3


def test_no_tie_excuses_a_key_that_may_have_been_hidden():
    weights = {0: 3}

    def by_weight(a):  # its table looks like a memo
        central = min(a, key=lambda x: abs(x - sum(a) / len(a)))
        return 0 if max(weights.setdefault(x, 1) for x in a) == 3 else central

    for rule in (zero_or_central(hidden, AT_ZERO[0]), by_weight):
        result = adversary.evaluate("0 0 0.1 0.3 0.6", rule, flat=True)
        assert result.doubted and "a cache" in result.second_opinion


def test_a_defaultdict_keeps_its_given_keys():
    weights = defaultdict(lambda: 1, {0.1: 3})
    assert evaluate("0.1 0.9", lambda a: max(a[::-1], key=weights.__getitem__)).winner == F("0.1")
    assert all(type(key) is float for key in weights)


def plurality_with(cache):
    nearest = cache(lambda x, sites: min(sites, key=lambda c: abs(c - x)))

    def plurality(a, candidates):
        votes = Counter(nearest(x, tuple(candidates)) for x in a)
        return max(candidates, key=lambda c: votes[c])

    return plurality


@pytest.mark.parametrize("cache", CACHES)
@pytest.mark.parametrize("warm", [False, True])
def test_exact_runs_leave_nothing_in_a_cache(cache, warm):
    rule, floats = plurality_with(cache), ([0.1, 0.7, 0.8], [0.1, 0.3, 0.7])
    assert not warm or rule(*floats) == 0.7
    result = evaluate("0.1 0.7 0.8", rule, candidates_at="0.1 0.3 0.7")
    assert (result.winner, result.second_opinion) == (F("0.7"), "")
    assert rule(*floats) == 0.7


@pytest.mark.parametrize("cache", [functools.cache, by_hand])
def test_a_cache_takes_a_search_only_a_few_calls_past_its_budget(cache):
    found = adversary.worst_case(plurality_with(cache), agents=3, candidates=3, budget=500)
    assert found.log.calls <= 520 and not found.doubted


def test_a_table_for_each_size_is_not_made_again_for_each_exact_run():
    made = itertools.count()
    rank = functools.cache(lambda n: next(made) * 0 + n // 2)
    adversary.worst_case(lambda a: sorted(a)[rank(len(a))], agents=5, budget=200)
    assert next(made) <= 5


def test_a_cache_makes_no_lie_pay():
    @functools.cache
    def left_median(a):
        costs = [sum(abs(x - y) / len(a) for y in a) for x in a]
        return costs.index(min(costs))

    def rule(a):
        return sorted(a)[left_median(tuple(sorted(a)))]

    report = adversary.check(rule, agents=6, budget=150)
    assert not report.properties["strategyproof"].violated


def test_a_cache_does_not_hide_that_a_run_rounded():
    root = functools.cache(math.sqrt)
    assert evaluate("1 3 4", lambda a: a[int(root(a[1]))]).arithmetic == "float"


def test_the_order_of_a_set_is_that_of_floats():
    agents = [0.1, 0.2, 0.3, 0.7, 1.1, 1.3]
    result = evaluate([agents], lambda a: max(set(a), key=a.count))
    assert float(result.winner) == max(set(agents), key=agents.count)


def test_hashing_formatting_and_drawing_are_not_taken_for_rounding():
    def rule(a, rng):
        print(f"{a[0]:.2f}", len(set(a)), math.ceil(a[0]))  # the last has the run watched closely
        return rng.choice(a, p=[x / sum(a) for x in a])

    assert evaluate("0.1 0.3", rule).arithmetic == "exact"
