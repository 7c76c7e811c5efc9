"""A proof is of the user's function: ordinary Python is followed, and the rest is refused."""

import builtins
import math
import statistics
import sys
from fractions import Fraction as F
from random import Random

import pytest

import adversary
from adversary import two_step
from adversary.results.summary import facts
from mechanisms.instance import lone_agents
from searches.proofs import step_tracer
from searches.proofs.equivalence import equivalent
from searches.proofs.traced_mechanism import trace_mechanism
from tests.reference import faults, ordinary


@pytest.mark.parametrize("name", ordinary.PROVABLE)
def test_ordinary_python_is_traced_as_it_is_meant(name):
    rule, plain = ordinary.PROVABLE[name]
    statement, rng = trace_mechanism(two_step(rule, min), "sum", 1, 5).statement, Random(name)
    for top in (2, 6, 100) * 20:
        agents = sorted(F(rng.randint(-top, top)) for _ in range(5))
        assert statement.winner(lone_agents(agents)) == plain(agents)


@pytest.mark.parametrize("name", ordinary.REFUSED)
def test_what_cannot_be_followed_is_refused_with_its_line(name):
    rule, cause = ordinary.REFUSED[name]
    with pytest.raises(adversary.InputError, match=rf"{cause}.*\n.*ordinary.py, line \d+"):
        adversary.prove(two_step(rule, min), "sum", 3, 5)


@pytest.mark.parametrize("name", ["is", "own generator", "closure", "str", "pop"])
def test_step_two_is_guarded_too(name):
    rule, cause = ordinary.REFUSED[name]
    with pytest.raises(adversary.InputError, match=cause):
        adversary.prove(two_step(min, rule), "sum", 5, 2)


@pytest.mark.parametrize("name", ["mode_by_text", "all_but_median", "rarely_random"])
def test_no_proof_of_the_wrong_function(cli, name):
    done = cli("prove", "--mech", f"{faults.__file__}:{name}", "--districts", "3")
    assert done.status == 2 and "faults.py, line" in done.err


@pytest.mark.parametrize(
    ("name", "floats"),
    [
        ("imported_mean", False),
        ("clipped_mean", False),
        ("float_mean", True),
        ("fsum_mean", True),
        ("commonest", False),
        ("median_site", False),
        ("root_blend", False),
    ],
)
def test_the_proof_is_what_a_search_finds(name, floats):
    mechanism = getattr(faults, name)
    proof = adversary.prove(mechanism, "sum", 3, 4)
    found = adversary.worst_case(mechanism, "sum", 3, 4, budget=1500, seed=1)
    assert float(found.distortion) == pytest.approx(float(proof.distortion), rel=1e-3)
    assert adversary.verify(proof, mechanism).ok
    assert proof.to_json()["certificate"].get("floats_read_as_exact", False) == floats
    assert ("floats" in dict(facts(proof))) == floats


def test_a_rounded_constant_is_named_and_breaks_no_claim_within_its_rounding():
    result = adversary.prove(faults.root_threshold, "sum", 3, 3, claim="(5*sqrt(2)-3)/2")
    assert not result.claim_broken and "within the rounding" in dict(facts(result))["claim"]
    assert result.to_json()["certificate"]["rounded_constants"] == [repr(math.sqrt(2) - 1)]
    assert repr(math.sqrt(2) - 1) in dict(facts(result))["rounded"]
    assert adversary.verify(result, faults.root_threshold).ok
    assert adversary.prove(faults.root_threshold, "sum", 3, 3, claim="2.0355").claim_broken


def test_a_search_that_beats_a_proof_withdraws_it(monkeypatch):
    def two_faced(a):
        return a[1] if hasattr(a[0], "__getattr__") else a[0]

    monkeypatch.setattr(step_tracer, "first_difference", lambda *_: None)
    monkeypatch.setattr(step_tracer, "explains", lambda *_: True)
    with pytest.raises(adversary.InputError, match=r"WITHDRAWN.*search found.*\n.*line \d+"):
        adversary.prove(two_step(two_faced, statistics.median_low), "sum", 3, 3)


def test_tracing_patches_nothing_that_other_threads_see(monkeypatch):
    def shared():
        return builtins.max, builtins.float, statistics.mean, ordinary.mean, ordinary.np.median

    before, during, real = shared(), set(), step_tracer.trace

    def spying(what, rule, *more):
        return real(what, lambda a: during.add(shared()) or rule(a), *more)

    monkeypatch.setattr(step_tracer, "trace", spying)
    hook = sys.getprofile()
    trace_mechanism(two_step(ordinary.PROVABLE["cache"][0], max), "sum", 2, 3)
    assert during == {before} and shared() == before and sys.getprofile() is hook


def test_statements_are_equal_if_their_functions_are():
    def statement(rule):
        return trace_mechanism(two_step(rule, min), "sum", 2, 3).statement

    whole, cut = statement(max), statement(lambda a: a[2] if a[2] > a[1] else a[1])
    assert whole.tree != cut.tree and equivalent(whole, cut)
    assert not equivalent(whole, statement(lambda a: a[2] if a[2] > a[1] else a[0]))
    assert not equivalent(whole, trace_mechanism(two_step(max, max), "sum", 2, 3).statement)
