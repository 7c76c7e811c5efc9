"""Users' code is traced only on the interpreters on which tracing was checked."""

from types import SimpleNamespace

import pytest

import adversary
from adversary import two_step
from searches.proofs import step_tracer
from searches.proofs.symbolic import bytecode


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
    monkeypatch.setattr(step_tracer, "trace", None)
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
    assert all("CPython 3.15" in entries[0].why_no_proof for entries in again.ladder.values())
