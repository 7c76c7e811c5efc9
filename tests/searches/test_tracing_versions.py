"""Tracing gives the same verdicts on every checked Python, and refuses any other."""

import platform
import sys
import typing
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction as F
from statistics import mean, median_low
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary import two_step
from adversary.sweeps.digests.fingerprint import fingerprint
from searches.proofs import model
from searches.proofs.following import bytecode
from searches.proofs.following.symbols import Unsupported
from searches.proofs.model import read_statement


@dataclass
class Site:
    x: float
    guests: list = field(default_factory=list)


class Settings:
    rank: int = 1


SETTINGS = Settings()


def validates(a):
    if not all(x >= a[0] for x in a) or any(x > a[-1] for x in a):
        raise ValueError("not sorted")
    return tuple(x for x in a)[1]


def counts(a):
    seen = Counter()
    for x in a:
        seen[x] += 1
    return max(a, key=lambda x: seen[x])


def loops_over_a_set(a):
    for x in {y for y in a}:  # noqa: C416
        return x


def sites(a):
    return sorted(set(a))


# Each rule stands beside the same rule in other words, which is only ever run on numbers.
FOLLOWED = {
    "all, any and tuple": (validates, lambda a: a[1]),
    "subscript": (lambda a: a[Counter(a)[a[2]] - 1], lambda a: a[a.count(a[2]) - 1]),
    "counting": (counts, lambda a: max(a, key=a.count)),
    "filtered set": (lambda a: min({x for x in a if x >= a[1]}), lambda a: a[1]),
    "set of choices": (lambda a: min({x if x > a[1] else a[1] for x in a}), lambda a: a[1]),
    "set in a set": (lambda a: max({min({y for y in a if y >= x}) for x in a}), max),
    "unpacked set": (lambda a: median_low({*a}), lambda a: sites(a)[(len(sites(a)) - 1) // 2]),
    "dataclass": (
        lambda a: a[2] if Site(a[0]) == Site(a[1]) else a[0],
        lambda a: a[2 * (a[0] == a[1])],
    ),
    "annotated class": (lambda a: a[type(SETTINGS) is Settings], lambda a: a[1]),
}

REFUSED = {
    "small key": (lambda a: a[2] if a[0] in {37: 1} else a[0], "differently"),
    "negative key": (lambda a: a[2] if mean(a) in {-37: 1} else a[0], "differently"),
    "key for a width": (lambda a: a[2] if a[3] - a[1] in {37: 1} else a[0], "differently"),
    "constant sought": (lambda a: a[2] if 37 in Counter(a[3:4]) else a[0], "differently"),
    "is inside all": (lambda a: a[all(x is a[0] for x in a)], "identity"),
    "tuple of a set": (lambda a: tuple(x for x in set(a))[-1], "order of a set"),
    "filtered set": (lambda a: list({x for x in a if x >= a[1]})[-1], "order of a set"),
    "inner set": (lambda a: min({list({*a})[-1] for _ in a}), "order of a set"),
    "outer set": (lambda a: list({min({x, a[2]}) for x in a})[-1], "order of a set"),
    "loop": (loops_over_a_set, "order of a set"),
    "operator": (lambda a: list(Counter(a).keys() - [a[0]] or a)[-1], "order of a set"),
}


@pytest.mark.parametrize("name", FOLLOWED)
def test_what_each_version_compiles_otherwise_is_followed(name):
    rule, plain = FOLLOWED[name]
    statement = read_statement(two_step(rule, min), "sum", 1, 3)
    for agents in ([0, 0, 0], [0, 0, 5], [0, 5, 5], [0, 1, 5], [-7, 2, 3]):
        assert statement.winner([(1, [(F(x), 1) for x in agents])]) == plain(agents)


@pytest.mark.parametrize("name", REFUSED)
def test_what_each_version_compiles_otherwise_is_refused(name):
    rule, cause = REFUSED[name]
    with pytest.raises(adversary.InputError, match=rf"{cause}.*\n.*versions.py, line \d+"):
        adversary.prove(two_step(rule, min), "sum", 2, 5)


@settings(max_examples=15)
@given(
    st.sampled_from(["a[{i}]", "a[{i}] + a[1]", "a[5] - a[{i}]", "sum(a[{i}:])"]),
    st.integers(0, 4),
    st.integers(1, 300),
    st.sampled_from(["{{{c}}}", "{{{c}: 1}}", "{{{c}, 1001}}", "dict.fromkeys([{c}])"]),
)
def test_no_fixed_key_escapes_the_guards(key, i, constant, table):
    source = f"lambda a: a[5] if {key} in {table} else a[0]".format(i=i, c=constant)
    with pytest.raises(Unsupported):
        read_statement(two_step(eval(source, {}), min), "sum", 1, 6)


def test_reading_annotations_changes_no_digest():
    class Shares:
        left: int = 1

    def rule(a):
        return typing.get_type_hints(Shares) and Shares.__annotations__ and a[Shares.left]

    before = fingerprint(rule)
    rule([0, 1])
    assert fingerprint(rule) == before


def second(a):
    return a[1]


OWN = two_step(second, "median")
CAUSE = r"your own code on CPython 3\.15 \(tracing was checked only on CPython 3\.11 to 3\.14\)"


@pytest.fixture
def upgrade(monkeypatch):
    """Once called, tracing takes the interpreter for one that it was not checked on."""

    def to(version=(3, 15), name="CPython"):
        monkeypatch.setattr(bytecode, "sys", SimpleNamespace(version_info=version))
        monkeypatch.setattr(
            bytecode, "platform", SimpleNamespace(python_implementation=lambda: name)
        )

    return to


def test_this_interpreter_is_a_checked_one():
    assert not bytecode.unchecked_interpreter(), (platform.python_implementation(), sys.version)


@pytest.mark.parametrize(
    ("mechanism", "districts", "size"),
    [
        (OWN, 2, 3),
        (OWN, "all", 3),
        (two_step("avg", second), 2, 3),
        (two_step("avg", second), 2, "all"),
    ],
)
def test_an_unchecked_python_traces_none_of_the_users_code(
    upgrade, monkeypatch, mechanism, districts, size
):
    upgrade()
    monkeypatch.setattr(model, "trace", None)
    with pytest.raises(adversary.InputError, match=rf"{CAUSE}\n.*search"):
        adversary.prove(mechanism, "sum", districts, size)


def test_another_implementation_is_refused(upgrade):
    upgrade((3, 11), "PyPy")
    with pytest.raises(adversary.InputError, match=r"your own code on PyPy 3\.11"):
        adversary.prove(OWN, "sum", 2, 3)


def test_built_in_rules_are_proved_on_any_python(upgrade):
    upgrade()
    for mechanism in ("leftmost-of-leftmost", two_step(min, min)):
        proof = adversary.prove(mechanism, "sum", 2, 3)
        assert proof.distortion == 5  # one agent of six stands at 0, and the others at 1
        assert "tracing the code again" in " ".join(adversary.verify(proof, mechanism).checked)


@pytest.mark.parametrize("districts", [2, "all"])
def test_an_unchecked_python_verifies_all_but_the_tree(upgrade, districts):
    proof = adversary.prove(OWN, "sum", districts, 3)
    upgrade()
    report = adversary.verify(proof, OWN)
    assert report.ok and "tracing" not in " ".join(report.checked)
    assert any(
        line.startswith("certificate.") and "CPython 3.15" in line for line in report.unchecked
    )


def test_on_an_unchecked_python_check_searches_and_verify_says_so(upgrade):
    def checked():
        return adversary.check(OWN, districts=2, district_size=2, budget=30, jobs=1)

    saved = checked().to_json()
    assert saved["properties"]["strategyproof"]["proved"]
    upgrade()
    report = adversary.verify(saved, OWN)
    assert report.ok and "tracing" not in " ".join(report.checked)
    assert any("strategyproof.proved" in line and "3.15" in line for line in report.unchecked)
    again = checked()
    assert not again.to_json()["properties"]["strategyproof"]["proved"]
    assert all("CPython 3.15" in rungs[0].why_no_proof for rungs in again.ladder.values())
