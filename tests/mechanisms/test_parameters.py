"""A parameter means what it does on paper, in every command."""

import functools
import inspect
import math
import pickle
import sys
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from mechanisms.calling import keywords
from mechanisms.calling.exact import exact, noting
from mechanisms.calling.parameters import FloatParameter
from mechanisms.guarding.code_transfer import PickledWithCode
from tests.reference import idioms


@pytest.mark.parametrize("share", [0.3, F(3, 10)])
def test_a_share_that_a_float_reaches_exactly(share):
    """The 3rd of 10 agents represents them, so 3 at 0 and 7 at 1 give 7/3."""
    given = {"params": {"share": share}, "claim": 2}
    results = [
        adversary.prove(idioms.first_past, "sum", 1, 10, **given),
        adversary.worst_case(idioms.first_past, "sum", 1, 10, budget=300, **given),
        adversary.evaluate("0x3 1x7", idioms.first_past, **given),
    ]
    for result in results:
        assert result.distortion == F(7, 3) and result.claim_broken
        assert result.arithmetic == "exact" and adversary.verify(result, idioms.first_past).ok


@pytest.mark.parametrize(
    ("rule", "share"),
    [
        (lambda a, share: sorted(a)[math.ceil(share * len(a)) - 1], 0.28),  # 7.000000000000001
        (lambda a, share: sorted(a)[math.ceil(share[0] * len(a)) - 1], [F(7, 25)]),
        (lambda a, share: sorted(a)[math.ceil(share["s"] * len(a)) - 1], {"s": 0.28}),
        (lambda a, share: sorted(a)[sum(1 - i / 25 > share for i in range(1, 26))], F(18, 25)),
    ],
)
def test_the_search_and_its_result_both_take_the_seventh_of_25(rule, share):
    found = adversary.worst_case(rule, agents=25, params={"share": share}, budget=300)
    assert found.distortion == F(18, 7) and not found.doubted


@given(st.fractions(0, 1, max_denominator=100), st.integers(1, 200), st.integers(0, 200))
def test_on_floats_a_parameter_is_exact_beside_whole_numbers(share, n, i):
    given = pickle.loads(pickle.dumps(FloatParameter(share)))
    assert math.ceil(given * n) == math.ceil(share * n)
    assert int(n * (1 - given)) == int(n * (1 - share))
    assert (i / n >= given, i / n == given) == (F(i, n) >= share, F(i, n) == share)
    assert type(given * 0.5) is float and (np.ones(1) * given).dtype == float


@pytest.mark.parametrize("weight", [0.5, F(1, 2)])
def test_a_function_that_needs_a_float_parameter_is_not_called_exact(weight):
    def rule(agents, weight):
        return agents[int(np.exp(weight))]

    result = adversary.evaluate("0 1 5", rule, flat=True, params={"weight": weight})
    assert result.winner == 1 and result.arithmetic == "float"


def test_a_function_that_needs_a_fraction_still_gets_one():
    def rule(agents, share):
        return sorted(agents)[share.numerator * len(agents) // share.denominator]

    found = adversary.worst_case(rule, agents=6, params={"share": F(1, 6)}, budget=200)
    assert found.distortion == 2 and found.arithmetic == "exact" and not found.doubted


def test_a_proof_names_a_rounded_constant_that_meets_a_parameter():
    def blend(a, weight):
        return a[0] + weight / math.sqrt(2) * (a[-1] - a[0])

    proof = adversary.prove(adversary.two_step(blend, max), "max", 1, 2, params={"weight": F(1, 2)})
    assert proof.certificate["rounded_constants"] == [str(math.sqrt(2))]
    assert proof.distortion == pytest.approx(2 - 1 / math.sqrt(2))


def test_a_threshold_that_float_parameters_miss_withdraws_no_proof():
    """On paper it takes the 14th of 25 agents, and in floats the 15th."""
    idea = adversary.two_step(lambda a, share: a[math.ceil(share * len(a)) - 1], max)
    assert math.ceil(0.56 * 25) == 15
    assert adversary.prove(idea, "sum", 1, 25, params={"share": 0.56}).distortion == F(13, 12)


def test_an_annotation_may_name_what_only_a_type_checker_imports():
    name = "Sequence" if sys.version_info >= (3, 14) else '"Sequence"'
    exec(f"def rule(agents: {name}, i: {name}): return agents[i]", scope := {})
    for rule in (scope["rule"], PickledWithCode(scope["rule"]).open()):
        assert adversary.evaluate("0 1 5", rule, flat=True, params={"i": 1}).winner == 1


def test_a_default_means_what_the_same_parameter_means():
    def rule(a, share=0.28):
        return a[math.ceil(share * len(a)) - 1]

    for step in (rule, functools.partial(rule, share=0.28)):
        assert adversary.prove(adversary.two_step(step, max), "sum", 1, 25).distortion == F(18, 7)


def pull(agents, w=0.5):
    return (1 - w) * min(agents) + w * max(agents)


def wrapping(wrapper):
    return functools.wraps(pull)(wrapper)


def signed(wrapper):
    wrapper.__signature__ = inspect.signature(pull)
    return wrapper


class Pull:
    def __call__(self, agents, w=0.9):
        return pull(agents, w)


cached = functools.lru_cache(functools.partial(pull, w=0.9))
NINE_TENTHS = [
    wrapping(functools.partial(pull, w=0.9)),
    wrapping(lambda agents: pull(agents, 0.9)),
    wrapping(lambda agents, w=0.9: pull(agents, w)),
    wrapping(lambda *args, **more: pull(*args, **{"w": 0.9} | more)),
    wrapping(lambda *args, **more: pull(*args, 0.9, **more)),
    wrapping(lambda agents, **more: cached(tuple(agents), **more)),
    signed(lambda agents, *, w=0.9: pull(agents, w)),
    functools.partial(lambda w=0.5, agents=(): pull(agents, w), 0.9),
    wrapping(Pull()),
    Pull().__call__,
]


@pytest.mark.parametrize("rule", NINE_TENTHS)
def test_a_wrapper_keeps_the_weight_that_it_sets(rule):
    """Between 0 and 1 it takes 9/10, whose largest distance is 9/5 of the midpoint's."""
    result = adversary.evaluate("0 1", rule, "max", flat=True)
    assert result.distortion == F(9, 5) and not result.second_opinion


def test_a_wrapped_partial_is_proved_with_its_own_weight():
    idea = adversary.two_step(NINE_TENTHS[0], max)
    assert adversary.prove(idea, "max", 1, 2, claim=1).distortion == F(9, 5)


def mixed_cost(agents, z, w=0.5):
    return w * sum(abs(x - z) for x in agents) + (1 - w) * max(abs(x - z) for x in agents)


total_cost = functools.wraps(mixed_cost)(functools.partial(mixed_cost, w=1.0))


def test_a_wrapped_objective_keeps_its_weight():
    assert adversary.evaluate("0 0 0 1", max, total_cost, flat=True).distortion == 3


def test_floats_catch_a_default_that_is_not_the_functions_own(monkeypatch):
    monkeypatch.setattr(keywords, "_own_defaults", lambda f, _: {"w": 0.5} if f is not max else {})
    assert adversary.evaluate("0 1", NINE_TENTHS[0], "max", flat=True).doubted
    assert adversary.evaluate("0 0 0 1", max, total_cost, flat=True).doubted
    with pytest.raises(adversary.InputError, match=r"plain floats|WITHDRAWN"):
        adversary.prove(adversary.two_step(NINE_TENTHS[0], max), "max", 1, 2)


def test_a_default_behind_a_decorator_is_doubted_where_python_slips():
    def rule(a, share=0.28):
        return a[math.ceil(share * len(a)) - 1]

    hidden = functools.wraps(rule)(lambda *args, **more: rule(*args, **more))
    assert adversary.evaluate("0x7 1x18", hidden, flat=True).doubted


def test_a_threshold_that_an_objectives_default_meets_on_paper_stands():
    def seventh(agents, z, share=0.28):
        return 1 + abs(z - agents[math.ceil(share * len(agents)) - 1])

    result = adversary.evaluate("0x7 1x18", max, seventh, flat=True)
    assert result.distortion == 2 and not result.doubted


def newton(agents, c=2.0):
    root = c
    for _ in range(40):
        root = (root + c / root) / 2
    return min(agents) + (max(agents) - min(agents)) / root


def descent(agents, step=0.5, decay=0.99):
    z, mean = float(agents[0]), float(sum(agents)) / len(agents)
    for _ in range(100):
        z -= step * (z - mean)
        step *= decay
    return z


@pytest.mark.parametrize(
    ("rule", "winner"),
    [
        (newton, 1 / math.sqrt(2)),
        (functools.partial(newton, c=4.0), 0.5),  # on paper a hair less
        (descent, 0.5),
        (lambda a, decay=0.99: a[0] + decay**10**9, 0),
    ],
)
def test_a_parameter_that_grows_too_long_goes_on_as_a_float(rule, winner):
    result = adversary.evaluate("0 1", rule, "max", flat=True)
    assert result.winner == pytest.approx(winner) and result.arithmetic == "float"
    assert not result.doubted


def test_a_parameter_that_grows_is_rounded_in_searches_and_proofs_too():
    assert newton([0.0, 1.0], FloatParameter(F(2))) == pytest.approx(1 / math.sqrt(2))
    idea = adversary.two_step(functools.partial(newton, c=4.0), max)
    assert adversary.prove(idea, "max", 1, 2).certificate["rounded_constants"]


def test_a_decaying_step_adds_no_more_digits_to_a_position_than_floats_would():
    bits = []

    def rule(agents, step=0.5, decay=0.99):
        z = agents[0]
        for _ in range(100):
            z, step = z - step * (z - agents[1]), step * decay
        bits.append(z.as_integer_ratio()[1].bit_length())
        return agents[0]

    with noting():
        keywords.with_defaults(rule, 0)([exact(0), exact(1)])
    assert bits[0] < 100 * 100  # the decimal of a float has about 60 bits


def test_long_numbers_that_come_from_positions_stay_exact():
    def weighted(agents, gap=0.5):
        return sum(x / (x + gap) for x in agents) / sum(1 / (x + gap) for x in agents)

    result = adversary.evaluate([list(range(300))], weighted, flat=True)
    assert result.winner == 300 / sum(F(2, 2 * x + 1) for x in range(300)) - F(1, 2)
    assert result.arithmetic == "exact"


def test_a_list_without_fractions_is_the_callers_own():
    seen = []
    adversary.evaluate("0 1", lambda a, log: log.append(1) or a[0], flat=True, params={"log": seen})
    assert seen


@pytest.mark.parametrize("spec", [".3f", "8.2f", "f", "g", ".2e", ".0%", ">8"])
def test_formatting_a_number_keeps_a_run_exact(spec):
    texts = []

    def rule(agents, weight):
        texts.append((format(agents[0], spec), format(weight, spec)))
        return agents[0]

    result = adversary.evaluate("0.7 1", rule, flat=True, params={"weight": F(1, 5)})
    assert result.arithmetic == "exact" and set(texts) == {(format(0.7, spec), format(0.2, spec))}
