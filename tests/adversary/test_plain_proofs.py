"""`prove` on plain functions: reference values, values derived by hand, refusals and failures."""

import json
import math
from fractions import Fraction as F

import pytest

import adversary
from adversary import InputError, MechanismError
from adversary.results.summary import facts
from searches.proofs.plain.scope import Limits
from tests.reference import SUPREMA, models, published, published_label
from tests.searches.plain_support import bare_proof


def second(agents):
    return agents[1]


def median(agents):
    return sorted(agents)[(len(agents) - 1) // 2]


def ends(agents):
    return min(agents), max(agents)


def is_rare(agents):
    return 0.7310 < max(agents) - min(agents) < 0.7311


@pytest.mark.parametrize("row", SUPREMA, ids=published_label)
def test_the_reference_suprema(row):
    """A proof is returned only once its certificate has passed the checker."""
    proof = bare_proof(getattr(published, row["function"]), row["objective"], **row["setting"])
    assert proof.distortion == (math.inf if row["supremum"] == "inf" else F(row["supremum"]))
    assert proof.proved and not proof.sorted_only


def test_every_order_is_covered(tmp_path):
    """On 0, 1, 0 the second agent costs 2, and the median 1."""
    proof = adversary.prove(second, "sum", agents=3)
    assert (proof.distortion, proof.approached, proof.status) == (2, False, "proved")
    assert "each was traced" in dict(facts(proof))["orders"]
    proof.save(path := tmp_path / "result.json")
    assert adversary.verify(path, second).ok
    assert adversary.load(path).distortion == 2


def test_the_headline_says_if_only_sorted_input_is_covered():
    proof = bare_proof(second, agents=3, limits=Limits(traces=5))
    assert (proof.distortion, proof.status) == (1, "proved for sorted input only")
    assert "for sorted input only" in proof.title and "sorted input only" in repr(proof)


def test_there_is_no_proof_for_sorted_input_if_a_search_beats_it_in_another_order():
    with pytest.raises(InputError, match="sorted input gives 1, but a search found"):
        adversary.prove(lambda agents: agents[4], "sum", agents=9)


def leftmost_if_all_differ(agents):
    return min(agents) if len(set(agents)) == len(agents) else median(agents)


def leftmost_if_rare(agents):
    return min(agents) if is_rare(agents) else median(agents)


def shifted_if_apart(agents):
    return min(agents) + 1 if min(agents) < max(agents) else min(agents)


def halfway(agents):
    return F(1, 2)


def to_the_left(y):
    return y < 0.5


def first_of_first(districts):
    return districts[0][0]


def clamped(agents, prediction):
    return min(max(prediction, min(agents)), max(agents))


def clamped_to_all(districts, prediction):
    return clamped([x for district in districts for x in district], prediction)


@pytest.mark.parametrize(
    ("function", "objective", "options", "value", "attained"),
    [
        # n − 1 agents crowd at the right, and all differ.
        (leftmost_if_all_differ, "sum", {"agents": 4}, 3, False),
        (leftmost_if_rare, "sum", {"agents": 3}, 2, True),
        # The winner stays 1 away as the agents close in.
        (shifted_if_apart, "sum", {"agents": 2}, math.inf, False),
        (halfway, "sum", {"agents": 2, "domain": (0, 1)}, math.inf, True),
        # Everyone stands at one end.
        (halfway, "sum", {"agents": 3, "domain": (0, 1), "additive": True}, F(3, 2), True),
        (halfway, "max", {"agents": 2, "domain": (-1, 1), "additive": True}, F(3, 2), True),
        # Everyone stands at 1, where 0 costs 1 and the feasible answers cost just over 1/2.
        (
            lambda agents: 0,
            "max",
            {"agents": 1, "domain": (0, 1), "feasible": to_the_left, "additive": True},
            F(1, 2),
            False,
        ),
        # The winner is alone at 0, and all others stand at 1.
        (first_of_first, "sum", {"sizes": [2, 2]}, 3, True),
        # Weights 1, 1 at the median against 5: 5 over 2.
        (
            median,
            "sum",
            {"agents": 3, "types": [1, 5], "cost": models.weighted_distance},
            2.5,
            True,
        ),
        # The winner is off the middle by η × the radius.
        (clamped, "max", {"agents": 2, "prediction": F(1, 3)}, F(4, 3), True),
        (clamped_to_all, "sum-of-max", {"sizes": [1, 2], "prediction": "correct"}, 1, True),
    ],
)
def test_values_derived_by_hand(function, objective, options, value, attained):
    proof = bare_proof(function, objective, **options)
    assert (proof.distortion, proof.approached) == (value, not attained)
    own = {key: options[key] for key in ("cost", "feasible") if key in options}
    assert adversary.verify(proof, function, **own).ok


def first_of_its_type(agents, types):
    return agents[types.index(max(types))]


def favourite_of_median(agents, candidates, rankings):
    return candidates[rankings[len(agents) // 2][0]]


APPROVALS = {"facilities": 2, "types": ["1", "2", "12"], "cost": "furthest-approved"}
BOUNDED = {"domain": (0, 1), "additive": True}


@pytest.mark.parametrize(
    ("mechanism", "options"),
    [
        ("median", {"agents": 3, **APPROVALS}),
        ("median-of-medians", {"sizes": [2, 1], **APPROVALS, **BOUNDED}),
        ("median-of-avg", {"sizes": [2, 2], "candidates": 2}),
        ("largest-group-median", {"agents": 3, "types": ["a", "b"]}),
        (adversary.two_step(first_of_its_type, max), {"sizes": [2, 2], "types": [1, 2]}),
        (adversary.two_step(lambda a, rng: rng.choice(a), median), {"sizes": [2, 2]}),
        (favourite_of_median, {"agents": 3, "candidates": 2}),
    ],
)
def test_built_in_rules_and_two_steps_in_other_settings_agree_with_a_search(mechanism, options):
    proof = bare_proof(mechanism, **options)
    found = adversary.worst_case(mechanism, "sum", **options, budget=300).distortion
    assert found <= proof.distortion and found == pytest.approx(proof.distortion, rel=1e-3)


def test_a_value_that_is_approached_has_an_instance_just_below_it():
    proof = adversary.prove(leftmost_if_all_differ, "sum", agents=3)
    assert (proof.distortion, proof.approached) == (2, True)
    (agents,) = proof.instance
    ratio = sum(x - min(agents) for x in agents) / (max(agents) - min(agents))
    assert len(set(agents)) == 3 and 1.99 < ratio < 2


def test_the_result_does_not_depend_on_the_processes():
    """Both its frames and its cases are enough to be shared out."""

    options = {"agents": 4, "types": [1, 2], "cost": models.weighted_distance}
    one, two = (bare_proof(first_of_its_type, "max", jobs=j, **options).to_json() for j in (1, 2))
    assert json.dumps(one) == json.dumps(two)


def test_a_refusal_for_size_names_the_largest_that_it_can_do():
    with pytest.raises(InputError, match=r"more than 40 agents\n(.|\n)*it can do is 40 agents\."):
        adversary.prove(lambda agents: min(agents), "max", agents=1000)
    with pytest.raises(InputError, match="more than 40 agents"):
        bare_proof(first_of_first, sizes=[1000] * 1000)


def signed(x, ys):
    return ys[1] - ys[0] + abs(x - ys[0])


@pytest.mark.parametrize(
    ("function", "objective", "options", "cause"),
    [
        (lambda a: a[0] * a[1], "sum", {"agents": 2}, "a product of positions"),
        (median, "lp(2)", {"agents": 2}, "not piecewise linear"),
        (median, "sum", {"agents": 2, "cost": models.squared_distance}, "a product of positions"),
        (published.proportional, "sum", {"agents": 3, "facilities": 2}, "prove cannot handle"),
        (median, "sum", {"agents": 2, "utility": "closeness", "domain": (0, 1.01)}, "exceed 1"),
        (median, "min", {"agents": 2, "prediction": "correct"}, "whose optima it cannot list"),
        (
            lambda agents, prediction: prediction,
            "sum",
            {"agents": 30, "facilities": 8, "prediction": "correct"},
            "too many possible optima",
        ),
        # A set of constants is asked by hash, which a symbol cannot follow.
        (
            lambda a: min(a) if median(a) in {0.93} else median(a),
            "sum",
            {"agents": 3, "domain": (0, 1)},
            "as a key beside a set or dict of numbers",
        ),
    ],
)
def test_what_is_beyond_the_method_is_refused(function, objective, options, cause):
    with pytest.raises(InputError, match=cause):
        bare_proof(function, objective, **options)


def off_candidate(agents, candidates):
    return min(agents) if is_rare(agents) else candidates[0]


def dips(x, y):
    """It is negative only near the corners of a small square."""
    return 0.0199 - abs(x - y) if 0.61 < x < 0.63 and 0.61 < y < 0.63 else abs(x - y)


def overfills(agents):
    return ends(agents), [0, 0 if is_rare(agents) else 1]


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (lambda a: a[9] if is_rare(a) else min(a), {}, "IndexError"),
        (off_candidate, {"candidates": 1}, "candidate"),
        (lambda a: sum(a) / 2 if is_rare(a) else min(a), {"sites": "agents"}, "agent"),
        (lambda a: 2 if is_rare(a) else 0, {"domain": (0, 1), "utility": "obnoxious"}, "domain"),
        (lambda a: 0.5 if is_rare(a) else 0, {"feasible": to_the_left}, "not feasible"),
        (overfills, {"capacities": [1, 1]}, "above its 1"),
        (lambda a: [(0, 0.5), (1, 0.25 if is_rare(a) else 0.5)], {}, "probabilities"),
        (median, {"cost": dips, "domain": (0, 1)}, "cannot be negative"),
    ],
)
def test_a_failure_on_a_rare_piece_is_the_users_error(function, options, cause):
    with pytest.raises(MechanismError, match=cause):
        bare_proof(function, agents=2, **options)


def test_a_cost_may_fail_on_answers_that_are_not_allowed():
    """Both facilities at the left agent cost 1 in all, and the two ends cost 3."""
    options = {"facilities": 2, "cost": signed, "feasible": lambda ys: ys[0] <= ys[1]}
    assert bare_proof(ends, agents=2, **options).distortion == 3


def test_a_failure_on_a_prediction_beyond_the_error_says_so():
    def next_agent(agents, prediction):
        return min(x for x in agents if x >= prediction)

    with pytest.raises(MechanismError, match="also beyond the allowed error"):
        bare_proof(next_agent, agents=2, prediction="correct")


def test_the_command_proves_and_verify_accepts(cli, tmp_path):
    (tmp_path / "idea.py").write_text("def second(agents):\n    return agents[1]\n")
    asked = "--mech", "idea.py:second"
    proved = cli("prove", *asked, "--agents", 3, "--claim", "n-1", "--out", "out", "--no-plot")
    assert proved.status == 0 and "2 (proved at this size)" in proved.out
    assert cli("verify", "out/result.json", *asked).status == 0


def on_a_computed_grid(agents):
    grid = {i / 7 for i in range(8)}
    on_it = all(x in grid for x in sorted(agents)) and len(set(agents)) == 3
    return max(agents) if on_it else sorted(agents)[1]


@pytest.mark.parametrize(
    "function",
    [
        on_a_computed_grid,
        lambda a: max(a) if min(a) in {i / 7 for i in range(8)} else sorted(a)[1],
        lambda a: {0.5: max(a)}.get(min(a), sorted(a)[1]),
    ],
)
def test_a_position_is_not_sought_among_constants_that_it_would_miss(function):
    with pytest.raises(adversary.InputError, match=r"as a key beside .* numbers.*\n.*line"):
        adversary.prove(function, "sum", agents=3)


def test_a_failure_on_a_tie_that_floats_miss_comes_with_its_instance():
    def fails_rarely(agents):
        a = sorted(agents)
        return a[3] if a[1] - a[0] == 0.37 and a[0] == 0.2 else a[1]

    with pytest.raises(adversary.MechanismError, match=r"(?s)IndexError.*1/5 57/100"):
        adversary.prove(fails_rarely, "sum", agents=3)


def test_a_long_run_counts_as_many_pieces():
    def draws_twice(agents, rng):
        a = sorted(agents)
        return (a[rng.randrange(len(a))] + a[rng.randrange(len(a))]) / 2

    with pytest.raises(adversary.InputError, match="too many comparisons or draws"):
        adversary.prove(draws_twice, "sum", agents=40)


def test_prove_takes_no_option_that_it_would_ignore():
    with pytest.raises((TypeError, InputError), match="skip_errors"):
        adversary.prove("median", agents=3, skip_errors=True)
    with pytest.raises(InputError, match="--optimum"):
        adversary.prove("median-of-avg", "sum", "all", "all", optimum=min)


def hidden_by_a_slip(agents):
    """On paper, agents at 0, 37 and 101 get 101. Python's 3 * 0.1 is not 0.3."""
    a, b, c = sorted(agents)
    return c if 3 * 0.1 == 0.3 and 101 * (b - a) == 37 * (c - a) else b


def hidden_by_a_sum(agents):
    a, b, c = sorted(agents)
    weight = sum(0.1 if x < b else 0.3 if x > b else 0.2 for x in agents)
    return c if a < b < c and weight == 0.6 and 101 * (b - a) == 37 * (c - a) else b


def cost_with_a_slip(x, y):
    return abs(x - y) + (1 if 3 * 0.1 == 0.3 and 101 * x == 37 * y + 5 else 0)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (hidden_by_a_slip, {"agents": 3}),
        (hidden_by_a_sum, {"agents": 3}),
        (adversary.two_step(hidden_by_a_slip, "median"), {"districts": 1, "district_size": 3}),
        ("median", {"agents": 3, "cost": cost_with_a_slip}),
    ],
)
def test_a_slip_of_floats_that_hides_a_branch_leaves_no_proof(function, options):
    with pytest.raises(InputError, match="meaning on paper"):
        adversary.prove(function, "sum", **options)


@pytest.mark.parametrize("options", [{}, {"domain": (1, 3)}])
def test_a_rounded_constant_is_read_as_its_decimal(options):
    def leaning(agents):
        return min(agents) + (math.sqrt(2) - 1) * (max(agents) - min(agents))

    # With agents at 0, 1 and 1, the winner t costs t + 2(1 − t), and the optimum 1.
    result = adversary.prove(leaning, "sum", agents=3, **options)
    assert float(result.distortion) == pytest.approx(3 - math.sqrt(2), rel=1e-12)
    assert result.certificate["rounded_constants"] and adversary.verify(result, leaning).ok


def test_a_slip_that_changes_no_answer_fails_no_saved_proof():
    def median_or_not(a):
        return a[2] if 3 * 0.1 == 0.3 and a[0] > a[2] else a[1]

    saved = adversary.prove(adversary.two_step(lambda a: a[1], "median"), "sum", 2, 3)
    report = adversary.verify(saved, adversary.two_step(median_or_not, "median"))
    assert report.ok and "meaning on paper" in " ".join(report.unchecked)
