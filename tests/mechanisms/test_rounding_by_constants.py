"""A rule's own constant, added and taken away again, leaves rounding of the constant's size.

On paper each rule here is the median or a mean of the agents, so the expected values are those.
"""

import itertools
import math
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary


def mirrored_in(constant):
    return lambda agents: constant - np.median(constant - np.array(agents, dtype=float))


def geometric(agents):
    return statistics.geometric_mean([1 + x for x in agents]) - 1


def softmax(agents):
    return math.log(statistics.fmean(map(math.exp, agents)))


small = st.builds(
    lambda n, zeros: Fraction(n, 1064 * 10**zeros), *map(st.integers, (1, 0), (999, 18))
)


@given(small, st.sampled_from([0, Fraction(1, 10**6), 1]), st.sampled_from([1, 100, 10**5]))
def test_a_mirrored_median_breaks_no_claim(x, gap, constant):
    result = adversary.evaluate([x, x, x + gap * x], mirrored_in(constant), flat=True, claim=1)
    assert not result.claim_broken


@pytest.mark.parametrize("rule", [mirrored_in(1), geometric, softmax])
def test_agents_on_one_point_get_that_point(rule):
    result = adversary.evaluate("0.0001x3", rule, flat=True)
    assert (result.winner, result.distortion, result.doubted) == (Fraction(1, 10**4), 1, False)


def test_a_search_goes_past_such_rounding():
    """The mean of three agents costs at most 4/3 of the optimum under `max`, on 0 0 1."""

    def centred(agents):
        return 0.5 + statistics.fmean(x - 0.5 for x in agents)

    result = adversary.worst_case(centred, "max", agents=3, domain=(0, 1), budget=1000)
    assert result.distortion == Fraction(4, 3) and adversary.verify(result, centred).ok


@pytest.mark.parametrize("offset", [1e-3, 1e-11])
def test_a_true_offset_is_still_unbounded(offset):
    result = adversary.evaluate("0.0001x3", lambda a: float(a[0]) + offset, flat=True, claim=9)
    assert result.distortion == math.inf and result.claim_broken


def test_a_search_that_shrinks_into_the_rounding_still_breaks_the_claim():
    """Close together on a circle, this is the mean, whose ratio for five agents is 8/5."""

    def circular_mean(xs):
        return np.angle(np.exp(2j * np.pi * np.array(xs)).mean()) / (2 * np.pi) % 1

    found = adversary.worst_case(circular_mean, agents=5, space="circle", budget=3000, claim=1.5)
    assert found.claim_broken and found.distortion == pytest.approx(1.6, rel=1e-3)


def test_a_small_budget_is_no_reason_for_a_doubt():
    found = adversary.worst_case(statistics.fmean, agents=3, budget=60, claim=1.1)
    assert found.claim_broken and found.distortion == pytest.approx(4 / 3)


def test_ctrl_c_while_a_doubt_is_tested_keeps_the_result():
    calls = itertools.count()

    def stopped_after_the_search(xs):
        if next(calls) == 22:
            raise KeyboardInterrupt
        return statistics.fmean(xs)

    found = adversary.worst_case(stopped_after_the_search, agents=3, budget=20)
    assert found.interrupted and found.doubted
