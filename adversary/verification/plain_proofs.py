"""Checks the certificate of a plain function, and that it is about the given code."""

from collections.abc import Mapping
from typing import Any

from adversary.result import Result
from adversary.verification.replay import Replay
from adversary.verification.report import skip, skip_unknown
from adversary.words.text import plural
from mechanisms.digits import shown
from mechanisms.setting import Setting
from objectives.lookup import built_in_objective
from searches.linear.simplex import Unsolved
from searches.proofs.certificates import NOTE_KEYS, Invalid, rejecting_malformed, require
from searches.proofs.inputs import Domain
from searches.proofs.plain.checker import KEYS, CheckedProof, check
from searches.proofs.plain.equivalence import equivalent
from searches.proofs.plain.guards import Guards
from searches.proofs.plain.model import EVERY, SORTED, UNSEEN, Model
from searches.proofs.plain.scope import Limits
from searches.proofs.plain.statement import Statement
from searches.proofs.plain.tracer import PlainTracer
from searches.proofs.symbolic.symbols import Inconclusive, Unsupported
from searches.proofs.tracing import TooManyPieces

_INSTANCES = {
    UNSEEN: "every instance of this size",
    EVERY: "every instance of this size, in every order",
    SORTED: "every instance of this size whose agents are sorted",
}


def model_of(objective: str, sizes: tuple[int, ...], setting: Setting, domain: Domain) -> Model:
    named = built_in_objective(objective)
    require(not named or named.power == 1, f"no certificate covers {objective}")
    return Model(sizes, setting, domain, (named.across, named.within) if named else None)


def check_plain_certificate(result: Result) -> CheckedProof:
    """Check it, and that it is about this result. Raises `Invalid`."""
    assert result.certificate
    model = model_of(result.objective, result.sizes, result.setting, result.domain)
    proof, outcome = check(result.certificate, model), result.outcome
    if proof.distortion != result.distortion:
        raise Invalid(
            f"it proves {shown(proof.distortion)}, but the result says {shown(result.distortion)}"
        )
    with rejecting_malformed():
        covered = proof.statement.covers_order_of(outcome.instance)
        require(covered, "it is about sorted agents, and those of the instance are not")
        if not proof.statement.gives(outcome.instance, outcome.lottery, bool(outcome.tolerance)):
            raise Invalid("the mechanism that it describes picks another winner on the instance")
    return proof


def check_plain_proof(replay: Replay, result: Result, certificate: Mapping[str, Any]) -> None:
    report, proof = replay.report, check_plain_certificate(result)
    skip_unknown(report, certificate, (*KEYS, *NOTE_KEYS), "certificate.")
    skip_unknown(report, certificate["tight"], ("case", "point", "inside"), "certificate.tight.")
    reached = "one attains it" if proof.attained else "one approaches it, but none attains it"
    report.checked.append(
        f"the certificate, in rational arithmetic: its {plural(proof.cases, 'case')} cover "
        f"{_INSTANCES[proof.statement.orders]}, none exceeds {shown(proof.distortion)}, and "
        + reached
    )
    notes = {key: certificate[key] for key in NOTE_KEYS if key in certificate}
    if reason := _check_trace(replay, proof.statement, notes):
        keys = [f"certificate.{key}" for key in ("trees", "orders", *notes)]
        skip(report, keys, f"that they are those of your code: {reason}")
    else:
        report.checked.append(
            "that its pieces are those of the code; this part rests on tracing the code again"
        )


def _check_trace(replay: Replay, saved: Statement, notes: Mapping[str, object]) -> str:
    """Raise `Invalid` unless tracing gives the statement. Returns why it was not tried, if so."""
    mechanism, model = replay.mechanism, saved.model
    if not mechanism or replay.lacking:
        flags = " and ".join(f"--{key}" for key in ["mech"] * (not mechanism) + [*replay.lacking])
        return f"this rests on tracing it, which needs {flags}"
    asked = mechanism.function, replay.objective, model
    try:
        guards = Guards(*asked)
        traced = PlainTracer(*asked).traced(saved.orders, Limits().traces)
        guards.check(traced)
        same = equivalent(traced.statement, saved)
    except (Inconclusive, TooManyPieces, Unsolved) as error:
        return f"this rests on tracing it, which does not cover {error.cause}"
    except Unsupported as error:
        raise Invalid(
            f"it cannot be about {mechanism.name}, in which tracing finds {error}"
        ) from None
    require(same, f"its pieces are not those of {mechanism.name} and its model")
    for key, note in notes.items():
        require(note == traced.reading.notes.get(key), f"its {key} is not what tracing gives")
    require(notes.keys() >= traced.reading.notes.keys(), "it does not say that the code rounds")
    return ""
