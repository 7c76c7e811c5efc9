"""Optima, bounds and prediction errors where costs are irrational, at every power and scale."""

import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from mechanisms.errors import InputError
from mechanisms.geometries.plane import Plane
from mechanisms.instance import compress, instance_of
from mechanisms.intervals import power_between, sign_of_powers
from mechanisms.parts.allowed_answers import AllowedAnswers
from mechanisms.points import Point, facilities_of
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.lookup import built_in_objective
from objectives.predictions import prediction_error, with_allowed_prediction
from objectives.standard import OBJECTIVES

POWERS = ["1.0001", "3/2", "2", "3", "20", "99.5", "100"]


def as_predicted(agents, prediction):
    return prediction


def ends_and_second(agents):
    ordered = sorted(agents)
    return ordered[0], ordered[1], ordered[-1]


def predicted(agents, objective, at, **options):
    return adversary.evaluate(
        agents, as_predicted, objective, flat=True, prediction_at=at, **options
    )


@pytest.mark.parametrize("scale", [F(1), F(1, 10**100), F(10**95)])
def test_small_groups_count_beside_a_far_agent(scale):
    agents = [x * scale for x in (0, 1, 3, 4, 10000)]
    result = adversary.evaluate(agents, ends_and_second, "lp(99.5)", flat=True, facilities=3)
    lowest = 4 ** (1 / 99.5) / 2
    assert result.optimum == (scale / 2, 7 * scale / 2, 10000 * scale)
    assert result.distortion == pytest.approx(3 / lowest, rel=1e-9)
    result = predicted(agents, "lp(99.5)", [0, 4 * scale, 10000 * scale], facilities=3)
    assert result.distortion == pytest.approx(2 ** (1 / 99.5) / lowest, rel=1e-9)
    assert result.prediction_error == pytest.approx(0.5 / lowest, rel=2e-9)


def test_a_facility_that_changes_no_digit_of_the_cost_still_has_an_error():
    result = predicted("0 10 100 101", "lp(20)", "5 100", facilities=2)
    assert result.prediction_error == pytest.approx(0.5 / 5 / 2 ** (1 / 20), rel=2e-9)
    with pytest.raises(InputError, match=r"0\.0965"):
        predicted("0 10 100 101", "lp(20)", "5 100", facilities=2, prediction="correct")


def test_small_groups_are_cut_rightly_beside_a_large_one():
    """The two ways to cut the first three agents differ in the 25th digit of the cost."""
    for agents, optimum in (("0 49 100", (F(49, 2), 100)), ("0 51 100", (0, F(151, 2)))):
        result = predicted(f"{agents} 1000 1090", "lp(100)", "0 100 1045", facilities=3)
        assert result.optimum == (*optimum, 1045)
        assert result.prediction_error == pytest.approx(24.5 / 45 / 2**0.01, rel=2e-9)


@pytest.mark.parametrize("p", ["1.0001", "3", "99.5"])
def test_each_of_two_tied_optima_is_a_correct_prediction(p):
    for at in ("0 3/2", "1/2 2"):
        assert predicted("0 1 2", f"lp({p})", at, facilities=2).prediction_error == 0
    for at in ("1/4", "3/4"):
        assert predicted("0 1/2", f"lp({p})", at, space="circle").prediction_error == 0


@pytest.mark.parametrize("p", ["1.0001", "3", "99.5"])
def test_a_tie_that_is_broken_in_the_sixtieth_digit(p):
    hair, lowest = F(1, 10**60), 2 ** (1 / float(p))
    result = predicted([0, 1, 2 + hair], f"lp({p})", [0, F(3, 2) + hair / 2], facilities=2)
    assert result.prediction_error == pytest.approx(1 / lowest, rel=2e-9)
    result = predicted([0, F(1, 2) + hair], f"lp({p})", [F(1, 4) + hair / 2], space="circle")
    assert result.prediction_error == pytest.approx(2 / lowest, rel=2e-9)


def test_a_tie_between_groups_of_different_shapes():
    """Under lp(3), 0 and 2 cost 2 together, and so do eight agents at each of 10 and 11."""
    for at in ("1 10 11", "0 2 21/2"):
        assert predicted("0 2 10x8 11x8", "lp(3)", at, facilities=3).prediction_error == 0


@pytest.mark.parametrize("objective", ["sum", "max", "lp(3/2)"])
def test_spare_facilities_may_share_any_candidate(objective):
    options = {"facilities": 2, "prediction": "correct"}
    assert predicted("0 1 2", objective, "1 1", candidates_at="1 9", **options).distortion == 1
    options["facilities"] = 3
    assert predicted("0 1 2", objective, "1 9 9", candidates_at="1 9", **options).distortion == 1


def test_a_shared_candidate_is_correct_among_too_many_to_list():
    options = {"facilities": 15, "candidates_at": list(range(16)), "prediction": "correct"}
    assert predicted("3 3 3.1", "sum", [3] * 15, **options).prediction_error == 0


def test_ties_among_candidates_are_decided_exactly():
    """The total distance is √8 from (1, 1), and √2 + √2 from (2, 2)."""
    plane = {"space": "plane", "candidates_at": "(0,0) (1,1) (2,2)"}
    for at in ("(1,1)", "(2,2)"):
        assert predicted("(1,1) (3,3)", "sum", at, **plane).prediction_error == 0
    sites = [(F(1), F(1)), (F(2), 2 + F(1, 10**40))]
    result = predicted("(1,1) (3,3)", "sum", sites[1:], space="plane", candidates_at=sites)
    assert result.prediction_error == pytest.approx(1 / 2, rel=2e-9)
    far = {"facilities": 2, "candidates_at": "5 100 100.5"}
    result = predicted("0 10 100 101", "lp(99.5)", "5 100", **far)
    assert result.prediction_error == pytest.approx(0.1 / 2 ** (1 / 99.5), rel=2e-9)


def test_an_error_with_candidates_gets_no_tolerance():
    with pytest.raises(InputError, match="has error"):
        predicted("0 2", "lp(3)", "1.000001", candidates_at="1 5", prediction="correct")


def test_a_prediction_drawn_to_its_limit_is_allowed():
    objective = in_setting(OBJECTIVES["max"], Setting(Plane(), flat=True, prediction=F(1, 3)))
    agents = [Point((F(0), F(0))), Point((F(1), F(2)))]
    drawn = with_allowed_prediction(objective, compress([agents]).with_prediction(agents[:1]))
    result = predicted(agents, "max", drawn.prediction, space="plane", prediction="1/3")
    assert result.prediction_error == pytest.approx(1 / 3, rel=2e-9)


def test_the_optimum_in_a_nearly_level_valley():
    """Four agents in convex position have their optimum where the diagonals cross."""
    hair = F(1, 10**12)
    agents = [(0, 0), (1, hair), (2, -3 * hair), (3, 0)]
    result = predicted(agents, "sum", [(F(7, 4), 0)], space="plane")
    assert result.prediction_error == pytest.approx(0.5 / 4, abs=1e-9)


def test_near_agents_fix_what_the_far_ones_leave_open():
    agents, plane = "(-9,0) (9,0) (0,1) (0,3)", {"space": "plane", "norm": "inf"}
    result = predicted(agents, "lp(100)", "(0,0)", **plane)
    assert result.prediction_error == pytest.approx(2 / 9 / 2**0.01, abs=1e-9)
    assert predicted("(-9,0) (9,0)", "lp(100)", "(0,5)", **plane).prediction_error == 0
    assert predicted("(-9,0) (9,0)", "lp(100)", "(0,10)", **plane).prediction_error > 0.11
    result = predicted("(-9,0) (9,0) (0,1)", "lp(100)", "(0,1.001)", **plane)
    assert result.prediction_error == pytest.approx(0.001 / 9 / 2**0.01, abs=1e-9)


@pytest.mark.parametrize("hair", [F(1, 10**n) for n in range(13, 17)])
def test_agents_a_hair_apart_do_not_stop_the_descent(hair):
    """The optimum of two agents at (0, 0) and two at each of (1, ±1) sees all sides at 120°."""
    agents = [(0, 0), (hair, hair), (1, 1), (1, 1), (1, -1), (1, -1)]
    result = adversary.evaluate(agents, "median", "sum", flat=True, space="plane")
    assert result.optimal_cost == pytest.approx(2 + 2 * math.sqrt(3), rel=1e-10)


def test_a_crowd_magnifies_no_rounding():
    x = F(123456789012345678, 10**18)
    instance = instance_of([(1, [(F(0), 1), (x, 3_000_000), (F(1), 1)])])
    lowest = (float(x) ** 1.0001 + float(1 - x) ** 1.0001) ** (1 / 1.0001)
    assert built_in_objective("lp(1.0001)").optimum(instance)[1] == pytest.approx(lowest, rel=1e-10)


def test_a_power_next_to_one_has_one_optimum():
    """As p falls to 1, it is where the products of the distances to either side are equal."""
    z, _ = built_in_objective(f"lp(1.{'0' * 20}1)").optimum(compress([[*map(F, (0, 1, 2, 7))]]))
    assert z == F(7, 4)


def decimal(x):
    return Decimal(x.numerator) / x.denominator


def least_by_halving(agents, p):
    """One group's least sum of powers, as a Fraction of any size, and its facility."""
    low, width = agents[0], agents[-1] - agents[0]
    if not width:
        return F(0), low
    shares, a, b = [float((x - low) / width) for x in agents], 0.0, 1.0
    for _ in range(55):
        z = (a + b) / 2
        slope = sum(math.copysign(abs(z - x) ** float(p - 1), z - x) for x in shares)
        a, b = (a, z) if slope > 0 else (z, b)
    total = sum(abs(a - x) ** float(p) for x in shares)
    return F(total) * F(decimal(width) ** decimal(p)), low + width * F(a)


mixed_scales = st.builds(lambda a, n: a * F(10) ** n, st.integers(-99, 99), st.integers(-100, 98))


@given(st.sampled_from(POWERS), st.sets(mixed_scales, min_size=4, max_size=6), st.integers(1, 3))
@settings(max_examples=25)
def test_the_optimum_and_an_error_at_mixed_scales(p, sites, count):
    agents, p = sorted(sites), F(p)
    ways = [
        [least_by_halving(agents[i:j], p) for i, j in itertools.pairwise([0, *cuts, None])]
        for cuts in itertools.combinations(range(1, len(agents)), count - 1)
    ]
    totals = [sum(cost for cost, _ in way) for way in ways]
    lowest = F(decimal(min(totals)) ** decimal(1 / p))
    objective = in_setting(
        built_in_objective(f"lp({p})"),
        Setting(answers=AllowedAnswers(facilities=count), prediction=F(0)),
    )
    z, _ = objective.optimum(compress([agents]))
    assert len(facilities_of(z)) == count
    assert abs(objective.cost_between(compress([agents]), z)[1] / lowest - 1) < 1e-10
    nearly_best = [way for way, t in zip(ways, totals) if t <= min(totals) * (1 + F(1, 10**12))]
    off = min(max(abs(x - f) for x, (_, f) in zip(agents, way)) for way in nearly_best)
    error = prediction_error(objective, compress([agents]).with_prediction(agents[:count]))
    assert error >= off / lowest * (1 - F(1, 10**10)) - F(1, 10**10)


@pytest.mark.parametrize(
    ("x", "power"), [(F(7562225391, 8192), F(1, 4)), (1 + F(1, 2**26), F(3, 2))]
)
def test_bounds_that_mpmath_rounds_inward(x, power):
    low, high = power_between(x, power)
    assert low**power.denominator < x**power.numerator < high**power.denominator


@given(
    mixed_scales.map(abs).filter(bool) | st.integers(1, 120).map(lambda n: 1 + F(1, 2**n)),
    st.sampled_from(["1.0001", "3/2", "99.5", "1.000000000000000000001"]).map(F),
    st.sampled_from([1, -1]),
)
def test_any_power_is_enclosed(x, p, way):
    low, high = power_between(x, p**way)
    with localcontext(prec=150):
        true = F(decimal(x) ** decimal(p**way))
    assert low <= true * (1 + F(1, 10**140)) and true * (1 - F(1, 10**140)) <= high
    assert high - low <= high / 10**23


def test_the_sign_of_a_sum_of_roots():
    half, hair = F(1, 2), F(1, 10**300)
    assert sign_of_powers({F(2): 1, F(8): 1, F(18): -1}, half) == 0
    assert sign_of_powers({F(2): 1, F(8): 1, 18 + hair: -1}, half) == -1
    assert sign_of_powers({F(2): 1, 8 + hair: 1, F(18): -1}, half) == 1
    assert sign_of_powers({F(3): 32, F(24): -1}, F(5, 3)) == 0


def test_a_winner_that_ties_only_in_its_bounds_is_not_shown_as_the_optimum():
    result = adversary.evaluate(
        "0 10 100 101", lambda a: (5, 100), "lp(99.5)", flat=True, facilities=2
    )
    assert result.optimum == (5, F(201, 2))


def test_a_result_with_a_tiny_fixed_site_verifies():
    tiny = {"flat": True, "prediction_at": "1e-100", "candidates_at": "1e-100 1"}
    assert adversary.verify(adversary.evaluate("0 1 1", "median", **tiny)).ok
