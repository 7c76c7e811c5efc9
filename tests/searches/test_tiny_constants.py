"""Constants such as a tolerance of 1e-9 defeat the solver's floats, and must change no verdict."""

from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from adversary import two_step
from searches.linear import linear_programs, simplex
from searches.linear.forms import value_of
from searches.linear.simplex import maximise_exactly
from tests.reference import ROWS, label, problem


def absolute(a, tolerance=1e-9):
    if a[-1] - a[0] < tolerance:
        return a[0]
    return sum(a) / len(a)


def relative(a, tolerance=1e-9):
    if a[-1] - a[0] < tolerance * abs(a[-1]):
        return a[0]
    return sum(a) / len(a)


def by_spread(a, tolerance=1e-9):
    if a[1] - a[0] <= tolerance * (a[-1] - a[0]):
        return a[0]
    return a[1]


def leaning(a, tolerance=1e-9):
    return a[0] + tolerance * (a[-1] - a[0])


def with_tolerance(rule, tolerance):
    return two_step(lambda a: rule(a, tolerance), max)


def checked(mechanism):
    return adversary.check(mechanism, districts=2, district_size=3, budget=100, jobs=1)


@pytest.fixture
def no_floats(monkeypatch):
    monkeypatch.setattr(linear_programs.LinearProgram, "_in_floats", lambda *_: None)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-9, 1e-15, 1e-300, F(1, 10**400)], ids=float)
@pytest.mark.parametrize("rule", [absolute, relative])
def test_every_tolerance_gets_the_same_cause(rule, tolerance, too_large_for_plain):
    cause = r"not commute with shifting and scaling.*\n.*line \d+: if a\[-1\] - a\[0\] <"
    with pytest.raises(adversary.InputError, match=cause):
        adversary.prove(with_tolerance(rule, tolerance), "sum", 2, 3)


def test_all_sizes_and_step_two_get_their_causes(too_large_for_plain):
    with pytest.raises(adversary.InputError, match=r"does not commute.*\n.*line \d+"):
        adversary.prove(two_step(absolute, "median"), "sum", "all", 3)
    with pytest.raises(adversary.InputError, match=r"not an order statistic.*\n.*line \d+"):
        adversary.prove(two_step(max, absolute), "sum", 3, 2)


@pytest.mark.parametrize("tolerance", [F(1, 10**9), F(1, 10**30), F(1, 10**400)], ids=float)
def test_a_tiny_weight_is_proved_exactly(tolerance):
    # With agents at 0, 1 and 1, the winner t costs t + 2(1 − t), and the optimum costs 1.
    assert (
        adversary.prove(with_tolerance(leaning, tolerance), "sum", 1, 3).distortion == 2 - tolerance
    )


def test_a_tolerance_that_scales_is_proved_exactly():
    # The winner leaves the median only for agents at 0, t and 1 or closer. It then costs 1 + t.
    mechanism = two_step(by_spread, max)
    proof = adversary.prove(mechanism, "sum", 1, 3)
    assert proof.distortion == 1 + F(1, 10**9) and adversary.verify(proof, mechanism).ok
    with pytest.raises(adversary.InputError, match=r"100 orders of magnitude\n.*line \d+: if a"):
        adversary.prove(with_tolerance(by_spread, 1e-300), "sum", 1, 3)


def test_check_proves_a_rule_with_a_tolerance():
    report = checked(two_step(absolute, max))
    (entry,) = report.ladder["sum"]
    assert entry.found.distortion == entry.proof.distortion == F(7, 3)


def test_check_searches_when_no_program_can_be_solved(no_floats, monkeypatch):
    monkeypatch.setattr(simplex, "MOST_WORK", 0)
    report = checked(two_step(leaning, max))
    assert all(
        "orders of magnitude" in entries[0].why_no_proof for entries in report.ladder.values()
    )


@pytest.mark.parametrize("districts", [2, "all"])
@pytest.mark.parametrize(("rule", "line"), [(leaning, "def leaning"), (by_spread, r"if a\[1\]")])
def test_a_program_that_cannot_be_solved_is_named_with_its_line(
    no_floats, monkeypatch, rule, line, districts
):
    monkeypatch.setattr(simplex, "MOST_WORK", 0)
    with pytest.raises(adversary.InputError, match=rf"orders of magnitude.*\n.*line \d+: {line}"):
        adversary.prove(two_step(rule, "median"), "sum", districts, 3)


@pytest.mark.parametrize("districts", [2, "all"])
def test_a_program_that_cannot_be_solved_fails_no_saved_proof(monkeypatch, districts):
    mechanism = two_step(by_spread, "median")
    saved = adversary.prove(mechanism, "sum", districts, 3).to_json()
    monkeypatch.setattr(linear_programs.LinearProgram, "_in_floats", lambda *_: None)
    monkeypatch.setattr(simplex, "MOST_WORK", 0)
    report = adversary.verify(saved, mechanism)
    assert report.ok and "orders of magnitude" in " ".join(report.unchecked)


@pytest.mark.parametrize("row", [r for r in ROWS if problem(r)[2] <= 4][::25], ids=label)
def test_fractions_alone_prove_the_reference_rows(no_floats, row):
    assert adversary.prove(row["mechanism"], *problem(row)).distortion == F(row["distortion"])


def test_a_bound_that_no_point_reaches_is_lowered(monkeypatch):
    real = linear_programs.FloatSolution.value.func
    monkeypatch.setattr(
        linear_programs.FloatSolution, "value", property(lambda solution: real(solution) + 1)
    )
    assert adversary.prove("leftmost-of-leftmost", "sum", 2, 3).distortion == 5


NUMBERS = st.sampled_from([0, 0, 1, -1, 2, -3, F(1, 10**9), F(-1, 10**15)])
TRIPLES = st.lists(NUMBERS, min_size=3, max_size=3)


@given(st.lists(st.tuples(TRIPLES, NUMBERS), max_size=5), TRIPLES, TRIPLES)
def test_the_simplex_method_ends_with_a_proof_of_optimality(constraints, centre, gain):
    box = [{i: sign} for i in range(3) for sign in (1, -1)]
    rows = [*(dict(enumerate(row)) for row, _ in constraints), *box]
    slacks = [abs(slack) for _, slack in constraints] + [1] * 6
    limits = [value_of(row, centre) + slack for row, slack in zip(rows, slacks)]
    value, point, multipliers = maximise_exactly(rows, limits, dict(enumerate(gain)), 3)
    assert all(value_of(row, point) <= limit for row, limit in zip(rows, limits))
    assert all(y > 0 for y in multipliers.values())
    assert [sum(y * rows[r].get(i, 0) for r, y in multipliers.items()) for i in range(3)] == gain
    assert value == sum(y * limits[r] for r, y in multipliers.items())
    assert value == value_of(dict(enumerate(gain)), point)
