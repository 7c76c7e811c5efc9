"""Tracing gives the same verdicts on every checked Python."""

import typing
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction as F
from statistics import mean, median_low

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary import two_step
from adversary.sweeps.digests.fingerprint import fingerprint
from mechanisms.instance import lone_agents
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.traced_mechanism import trace_mechanism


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
    statement = trace_mechanism(two_step(rule, min), "sum", 1, 3).statement
    for agents in ([0, 0, 0], [0, 0, 5], [0, 5, 5], [0, 1, 5], [-7, 2, 3]):
        assert statement.winner(lone_agents(map(F, agents))) == plain(agents)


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
        trace_mechanism(two_step(eval(source, {}), min), "sum", 1, 6)


def test_reading_annotations_changes_no_digest():
    class Shares:
        left: int = 1

    def rule(a):
        return typing.get_type_hints(Shares) and Shares.__annotations__ and a[Shares.left]

    before = fingerprint(rule)
    rule([0, 1])
    assert fingerprint(rule) == before
