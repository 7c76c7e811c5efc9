"""One function means one thing, however its author writes the arithmetic."""

import json
import math
import operator
import statistics
from fractions import Fraction as F
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from adversary import two_step
from adversary.checking import ladder_proofs
from mechanisms.calling.exact import exact, notes, noting
from mechanisms.radicals import parse_surd
from tests.reference import faults
from tests.support import left_median

QUICK = {"search": "moves", "budget": 800}
fractions = st.fractions(-50, 50, max_denominator=30)


@given(fractions, st.integers(-999, 999).filter(bool))
def test_a_float_operand_means_its_decimal(x, hundredths):
    names = ["add", "sub", "mul", "truediv", "floordiv", "mod", "lt", "le", "gt", "ge", "eq", "ne"]
    with noting():
        for op in (getattr(operator, name) for name in names):
            for number in (hundredths / 100, np.float64(hundredths / 100), F(hundredths, 100)):
                assert op(exact(x), number) == op(x, F(hundredths, 100))
                assert not x or op(number, exact(x)) == op(F(hundredths, 100), x)
        assert exact(x) < math.inf and hash(exact(x)) == hash(x) and repr(exact(x)) == repr(x)
    assert not notes.rounding


@pytest.mark.parametrize(
    "compute",
    [
        lambda a: float(a[0]),
        lambda a: math.sqrt(a[1]),
        lambda a: a[1] ** 0.5,
        lambda a: a[1] * math.sqrt(2),
        statistics.fmean,
        lambda a: np.array(a, dtype=np.float16),
        lambda a: F(a[1]) * 0.1 > 0.2,
    ],
)
def test_a_run_that_rounded_is_never_exact(compute):
    result = adversary.evaluate("1 3 4", lambda ds: [compute(ds[0]), ds[0][0]][1])
    assert result.arithmetic == "float" and result.distortion == F(5, 3)


def nearest(a, target):
    return min(a, key=lambda x: abs(x - target))


def by_argmin(dtype):
    def rule(a):
        x = np.array(a, dtype=dtype)
        return a[int(np.argmin(np.abs(x - x.mean())))]

    return two_step(rule, max)


def stripped(a):
    a = [F(x) for x in a]
    return nearest(a, 0.5 * (a[0] + a[-1]))


@pytest.mark.parametrize(
    "idea",
    [
        faults.nearest_to_midpoint,
        faults.nearest_to_fmean,
        two_step(stripped, max),
        by_argmin(np.float64),
        by_argmin(np.float32),
    ],
)
def test_a_rounded_tie_breaks_no_claim(idea):
    result = adversary.worst_case(idea, "sum", 3, 2, claim=2, **QUICK)
    assert result.distortion == 2 and not result.claim_broken
    assert (result.arithmetic == "exact") == (idea is faults.nearest_to_midpoint)
    assert adversary.verify(result, idea).ok


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
def test_a_tie_that_rounding_decides_is_doubted(dtype):
    """On paper the left of two agents wins, which here is optimal."""
    rng, wrong = Random(0), 0
    for _ in range(30):
        low, high = sorted(F(rng.randrange(1, 900), 997) for _ in "ab")
        result = adversary.evaluate([[low, high], [low, low]], by_argmin(dtype), claim=1)
        assert not result.claim_broken
        wrong += result.distortion > 1
        assert result.to_json().get("doubted") or result.distortion == 1
    assert wrong


@pytest.mark.parametrize(
    "idea",
    [
        faults.single_precision,
        two_step(lambda a: float(np.array(a, dtype=np.float32).mean()), min),
    ],
)
@pytest.mark.parametrize("domain", [None, "0.1:0.7"])
def test_narrow_floats_are_not_unbounded(idea, domain):
    result = adversary.worst_case(idea, "max", 3, 3, claim=2, domain=domain, **QUICK)
    assert result.distortion == 2 and not result.claim_broken


@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_everyone_at_a_point_that_a_narrow_float_misses(dtype):
    def mean(ds):
        return float(np.array(ds, dtype=dtype).sum() / dtype(9))

    assert adversary.evaluate("(0.37×3)×3", mean).distortion == 1


@pytest.mark.parametrize(
    ("rule", "answer"),
    [
        (lambda a: np.round(np.median(a)), math.inf),
        (lambda a: a.min() if np.ptp(a) > 100 else np.median(a), 4),
        (lambda a: a.min() if np.ptp(a) < 0.01 else np.median(a), 4),
        # On 0 1 1 1 1 all tie and the first wins. No agent costs over n − 1 times the optimum.
        (lambda a: a[np.argmin(np.abs(a - (a[0] + a[-1]) / 2))], 4),
        (np.mean, F(8, 5)),
    ],
)
def test_a_float_rule_still_gets_its_counterexample(rule, answer):
    def idea(districts):
        return rule(np.sort(np.array(districts[0], dtype=float)))

    result = adversary.worst_case(idea, "sum", 1, 5, claim="1.4", search="moves", budget=1500)
    assert result.distortion >= answer * (1 - 1e-9) and result.claim_broken
    assert result.distortion <= answer
    assert result.arithmetic == "float"


@pytest.mark.parametrize(
    ("idea", "size"), [(faults.medoid, (2, 4)), (faults.single_precision, (3, 3))]
)
def test_rounding_violates_no_property(idea, size):
    found = adversary.check(idea, "sum", *size, budget=200).properties
    assert {name for name in found if found[name].violated} == {"reflection_invariant"}


def test_the_screen_the_report_and_the_json_of_a_check_agree(cli, tmp_path):
    idea = f"{faults.__file__}:nearest_to_midpoint"
    flags = "--districts", 3, "--district-size", 2, "--budget", 200, "--jobs", 1, "--no-plot"
    done = cli("check", "--mech", idea, *flags, "--out", "out")
    (entry,) = json.loads((tmp_path / "out/check.json").read_text())["objectives"]["sum"]["ladder"]
    assert (entry["found"], entry["proved"]) == ("2", "2")
    assert ["sum", "2", "(proved)"] in [line.split()[:3] for line in done.out.splitlines()]
    assert "worst <strong>2</strong>" in (tmp_path / "out/report.html").read_text()


def test_a_search_that_beats_a_proof_withdraws_it(monkeypatch):
    too_low = adversary.prove("median-of-medians", "sum", 3, 3)
    monkeypatch.setattr(ladder_proofs, "two_step_proof", lambda *_: too_low)
    report = adversary.check("leftmost-of-leftmost", "sum", 3, 3, budget=100)
    assert any("WITHDRAWN" in note for note in report.notes())
    assert not any(entry.proof for entries in report.ladder.values() for entry in entries)


def test_the_ends_of_a_domain_are_reached_exactly():
    result = adversary.worst_case(faults.on_the_edge, claim=3, domain="0.1:0.7", **QUICK)
    assert result.distortion == 31 and result.claim_broken and result.arithmetic == "exact"


def test_a_float_rule_with_its_threshold_on_an_end_of_the_domain():
    def idea(districts):
        a = np.sort(np.array(districts, dtype=float), axis=None)
        return a[-1] if a[0] <= 0.1 else left_median(a)

    result = adversary.worst_case(idea, claim=3, domain="0.1:0.7", search="moves", budget=2000)
    assert result.distortion == 31 and result.claim_broken


def test_a_float_rule_that_knows_its_candidates_by_heart():
    sites = np.array([0.0, 0.2, 0.5])

    def idea(agents):
        return sites[np.abs(sites - np.median(np.array(agents, dtype=float))).argmin()]

    result = adversary.worst_case(idea, agents=3, candidates_at=sites, claim="1.99", **QUICK)
    assert result.claim_broken and result.distortion <= 2


def test_a_float_rule_with_a_phantom_on_an_agent():
    result = adversary.evaluate("1 2 2", lambda ds: np.minimum(float(ds[0][1]), 1.0), claim="1.5")
    assert result.distortion == 2 and result.claim_broken


def test_a_decimal_threshold():
    assert adversary.evaluate("0.1 0.9 0.9 0.9", faults.decimal_threshold).winner == F(1, 10)


def test_numpy_integers_in_a_fraction_do_not_overflow():
    agents = [F(10**17 + 3 * i, 10**18 + 9) * i for i in range(1, 7)]
    result = adversary.evaluate([agents], faults.overflows)
    assert result.winner == sum(F(i, 21) * x for i, x in enumerate(agents, 1))


def test_an_overflow_is_shown_and_breaks_no_claim():
    def wraps(districts):  # on paper, the median
        middle = districts[0][1]
        return F(int(np.int64(middle.numerator) * np.int64(10**18)), 10**18 * middle.denominator)

    with pytest.warns(RuntimeWarning, match="overflow"):
        result = adversary.evaluate("0 11 12", wraps, claim=3)
    assert not result.claim_broken and result.arithmetic == "float"


@pytest.mark.parametrize("late", [30, 300, 850])
def test_a_mechanism_that_changes_has_failed(late):
    calls = []

    def changes(districts):
        calls.append(None)
        agents = faults.flat(districts)
        return agents[0] if len(calls) > late else left_median(agents)

    with pytest.raises(adversary.MechanismError, match="two ways"):
        adversary.worst_case(changes, claim=2, budget=late + 400, search="moves")


def test_a_surd_is_written_over_one_denominator():
    for text in ("(-3+5√2)/2", "√2/2", "1+√2", "7/3"):
        assert parse_surd(text).pretty() == text


def three_ways(seed):
    """A rule that picks the agent nearest to a weighted average, and so is full of ties."""
    rng = Random(seed)
    tenths = rng.randint(1, 9)
    size, picks = rng.choice((2, 3, 4)), rng.random() < 0.7

    def written(weight, convert):
        def rule(a):
            x = convert(a)
            target = weight * x[0] + (1 - weight) * x[-1]
            return a[min(range(size), key=lambda i: abs(x[i] - target))] if picks else target

        return two_step(rule, left_median)

    numpy = written(tenths / 10, lambda a: np.array(a, dtype=float))
    return size, written(F(tenths, 10), list), written(tenths / 10, list), numpy


@pytest.mark.parametrize("seed", range(6))
def test_every_command_agrees_on_a_rule_however_it_is_written(seed, monkeypatch):
    size, in_fractions, with_constants, with_numpy = three_ways(seed)
    truth = adversary.prove(in_fractions, "sum", 2, size).distortion
    with monkeypatch.context() as patch:  # this check would only repeat that proof
        patch.setattr(ladder_proofs, "_held", lambda _run, entry, _prove: entry)
        lies = adversary.check(in_fractions, "sum", 2, size, budget=60).properties["strategyproof"]
    assert adversary.prove(with_constants, "sum", 2, size).distortion == truth
    for idea in (with_constants, with_numpy):
        found = adversary.worst_case(idea, "sum", 2, size, claim=truth, **QUICK)
        assert found.distortion == pytest.approx(truth, rel=1e-4) and not found.claim_broken
        assert found.arithmetic == ("exact" if idea is with_constants else "float")
        assert adversary.evaluate(found, in_fractions).distortion == pytest.approx(found.distortion)
        assert adversary.evaluate(found, idea).distortion == found.distortion
        assert adversary.verify(found, idea).ok
        report = adversary.check(idea, "sum", 2, size, budget=60, claim=truth)
        assert not report.claim_broken
        assert report.properties["strategyproof"].violated == lies.violated
