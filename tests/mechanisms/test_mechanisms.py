from decimal import Decimal, getcontext
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from mechanisms.builtin.rules import RULES, quantile, truncated_avg
from mechanisms.instance import compress, expand, instance_of
from mechanisms.mechanism import resolve
from mechanisms.numbers import parse_number, simplest_between
from tests.reference import ROWS, opaque, witness

points = st.lists(st.fractions(-9, 9, max_denominator=6), min_size=1, max_size=9)


def test_every_reference_row_replays():
    assert len(ROWS) == 364
    for row in ROWS:
        result = adversary.evaluate(witness(row), row["mechanism"], row["objective"])
        assert result.distortion == F(row["distortion"]), row


@given(
    st.lists(points, min_size=1, max_size=6),
    st.sampled_from(sorted({r["mechanism"] for r in ROWS})),
)
def test_the_papers_mechanisms_follow_their_definitions_in_both_arithmetics(districts, name):
    mechanism, expected = resolve(name).function, opaque(name)(districts)
    assert mechanism(districts) == expected
    assert mechanism([[float(x) for x in d] for d in districts]) == pytest.approx(float(expected))


@given(points, st.fractions(0, F(11, 23), max_denominator=23))
def test_truncated_avg_is_the_mean_of_the_quantile_function(xs, cut):
    slices = [x for x in sorted(xs) for _ in range(cut.denominator)]
    kept = slices[cut.numerator * len(xs) : len(slices) - cut.numerator * len(xs)]
    assert truncated_avg(sorted(xs), cut) == sum(kept) / len(kept)


def test_the_default_quantile_rounds_up():
    getcontext().prec = 60
    for n in [*range(1, 300), 1000, 665857, 470832, 3880899]:
        assert quantile(range(1, n + 1)) == int((1 - 1 / Decimal(2).sqrt()) * n) + 1


def test_any_rule_works_in_either_step():
    names = [name + "(2)" * (name == "statistic") for name in RULES]
    for across in names:
        for within in names:
            assert resolve(f"{across}-of-{within}").function([[F(3)] * 2] * 2) == 3


@pytest.mark.parametrize(
    ("given_name", "params", "name"),
    [
        ("Median_Of_Truncated_Avg", {}, "median-of-truncated-avg"),
        ("median-of-truncated-avg(0.25)", {}, "median-of-truncated-avg"),
        ("median-of-truncated-avg(cut)", {"cut": 0.1}, "median-of-truncated-avg(1/10)"),
        ("quantile(0.4)-of-truncated-avg", {"cut": 0}, "quantile(2/5)-of-truncated-avg(0)"),
        ("statistic(p)-of-statistic(q)", {"p": 2, "q": 3}, "statistic(2)-of-statistic(3)"),
        ("arbitrary", {}, "leftmost-of-leftmost"),
        ("arbitrary-of-avg", {}, "leftmost-of-avg"),
    ],
)
def test_names(given_name, params, name):
    assert resolve(given_name, params).name == name


def test_a_users_function_gets_no_bound_from_its_name():
    def median_of_medians(districts):
        return districts[0][0]

    result = adversary.evaluate("0 1 1 | 1 1 1", median_of_medians)
    assert (result.distortion, result.bound) == (5, None)
    assert adversary.verify(result).ok


def test_keywords_go_to_the_step_that_takes_them():
    mechanism = adversary.two_step(lambda xs, q=0: xs[q], lambda ys, p=0: ys[p])
    assert adversary.evaluate("1 2 | 3 4", mechanism, params={"p": 1, "q": 1}).winner == 4
    with pytest.raises(adversary.InputError, match="unknown parameter 'r'"):
        adversary.evaluate("1 2 | 3 4", mechanism, params={"r": 1})


@given(st.lists(st.lists(st.integers(0, 2), min_size=1), min_size=1))
def test_the_compact_form_keeps_order(districts):
    assert expand(compress(districts)) == districts


def test_expanded_lists_are_never_shared():
    districts = expand(instance_of([(200, [(0.5, 70), (1.0, 2)])]))
    assert districts == [[0.5] * 70 + [1.0] * 2] * 200
    assert len(set(map(id, districts))) == 200


@given(st.fractions(-5, 5, max_denominator=50), st.fractions(0, 1, max_denominator=50))
def test_simplest_between_has_the_smallest_denominator(low, width):
    found = simplest_between(low, low + width)
    assert low <= found <= low + width
    assert all(-(-low * q // 1) > (low + width) * q for q in range(1, found.denominator))


@pytest.mark.parametrize(
    "text", ["1e999999999", "1/0", "nan", "inf", "", "1_0", "9" * 5000, "0x10"]
)
def test_bad_numbers_are_refused(text):
    with pytest.raises(adversary.InputError):
        parse_number(text)
