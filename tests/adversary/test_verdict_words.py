"""A summary says no more and no less about a claim or a limit than was shown."""

from dataclasses import replace
from fractions import Fraction

import pytest

import adversary
from adversary.results.summary import claim_verdict, result_elements


def test_a_value_above_a_claim_by_less_than_the_tolerance_leaves_it_undecided():
    """The leftmost of 0, 1 and 1 costs twice the optimum, and floats give a tolerance of 1e-9."""
    claim = 2 - Fraction(1, 10**10)
    result = adversary.evaluate([0, 1, 1], lambda a: float(min(a)), flat=True, claim=claim)
    assert not result.claim_broken
    assert claim_verdict(result).startswith("undecided") and "1e-09" in claim_verdict(result)


@pytest.mark.parametrize(("value", "hinted"), [(5, False), (500, True)])
def test_only_a_large_value_without_a_limit_may_be_unbounded(value, hinted):
    result = replace(adversary.evaluate([0, *[1] * value], min, flat=True), approached=True)
    assert ("may be unbounded" in str(list(result_elements(result)))) == hinted
