"""Checks the certificate of a result at one size, and that a certificate is about the given code.

A checker shows that a certificate is true of its own tree and rank. That these are the mechanism's
can only be shown by tracing its code again, so that part is reported apart.
"""

import contextlib
import math
from collections.abc import Iterator, Mapping
from typing import Any

from adversary.result import Result
from adversary.results.formats import is_plain
from adversary.verification.plain_proofs import check_plain_proof
from adversary.verification.replay import Replay
from adversary.verification.report import Verification, skip, skip_unknown
from adversary.words.text import plural
from mechanisms.digits import shown
from mechanisms.mechanism import Mechanism
from mechanisms.two_step import TwoStep
from searches.proofs.certificates import NOTE_KEYS, Invalid
from searches.proofs.checker import STATEMENT_KEYS, CheckedProof, Statement, check
from searches.proofs.equivalence import equivalent
from searches.proofs.symbolic.symbols import Inconclusive, Unsupported
from searches.proofs.traced_mechanism import MOST_CASES, NotUnanimous, trace_mechanism
from searches.proofs.tree import nodes

_KEYS = (*STATEMENT_KEYS, "value", "tight", "cases", *NOTE_KEYS)


def check_certificate(result: Result) -> CheckedProof | None:
    """Check a proved result's certificate, and that it is about this result. Raises `Invalid`.

    None means that the distortion is unbounded, and the instance itself is the proof.
    """
    certificate, outcome, distortion = result.certificate, result.outcome, result.distortion
    assert certificate is not None
    if certificate.get("value") == "inf" and distortion == outcome.distortion == math.inf:
        return None
    if not result.setting.is_papers or result.domain:
        raise Invalid("it is about the paper's setting, on the whole line")
    proof = check(certificate, result.objective, result.sizes)
    if proof.distortion != distortion:
        raise Invalid(
            f"it proves {shown(proof.distortion)}, but the result says {shown(distortion)}"
        )
    if outcome.lottery != ((proof.statement.winner(outcome.instance), 1),):
        raise Invalid("the mechanism that it describes picks another winner on the instance")
    return proof


def check_proof(replay: Replay, result: Result, certificate: Mapping[str, Any] | None) -> None:
    """The check of the key `certificate` of result.json."""
    if certificate is None:
        return
    if is_plain(certificate):
        check_plain_proof(replay, result, certificate)
        return
    report, proof = replay.report, check_certificate(result)
    if proof is None:
        skip_unknown(report, certificate, ["value"], "certificate.")
        zero = "a winner of value" if result.setting.measure.maximised else "optimal cost"
        report.checked.append(f"that the distortion is unbounded: the instance has {zero} 0")
        return
    _skip_unread(report, certificate)
    report.checked.append(
        f"the certificate, in rational arithmetic: its {plural(proof.cases, 'case')} cover every "
        f"instance of this size, none exceeds {shown(result.distortion)}, and one reaches it"
    )
    notes = {key: certificate[key] for key in NOTE_KEYS if key in certificate}
    if reason := check_trace(replay.mechanism, proof.statement, notes):
        keys = [f"certificate.{key}" for key in ("tree", "rank", *notes)]
        skip(report, keys, f"that they are those of your code: {reason}")
    else:
        report.checked.append(
            "that its pieces and rank are those of the code; this part rests on tracing the "
            "code again"
        )


def check_trace(
    mechanism: Mechanism | None,
    statement: Statement,
    notes: Mapping[str, object],
    most_cases: int = MOST_CASES,
) -> str | None:
    """Trace the mechanism again, and raise `Invalid` unless that gives the statement and `notes`.

    Returns the reason if this could not be checked.
    """
    if not mechanism:
        return "this rests on tracing it, which --mech repeats"
    try:
        with requiring_traceable(mechanism):
            if not isinstance(mechanism.function, TwoStep):
                raise Unsupported("it is a plain function")
            problem = statement.objective, statement.districts, statement.size
            traced = trace_mechanism(mechanism.function, *problem, most_cases)
        if not equivalent(traced.statement, statement):
            raise Invalid(f"its pieces or its rank are not those of {mechanism.name}")
    except Inconclusive as error:
        return untraced(error)
    for key, note in notes.items():
        if note != traced.notes.get(key):
            raise Invalid(f"its {key} is not what tracing {mechanism.name} gives")
    return None


@contextlib.contextmanager
def requiring_traceable(mechanism: Mechanism) -> Iterator[None]:
    """Code that the prover refuses has no certificate. `Inconclusive` shows nothing, and passes."""
    try:
        yield
    except Inconclusive:
        raise
    except (Unsupported, NotUnanimous) as error:
        raise Invalid(f"it cannot be about {mechanism.name} ({error})") from None


def untraced(error: Inconclusive) -> str:
    """Why code that is at hand was not held against a certificate."""
    return f"this rests on tracing it, which does not cover {error.cause}"


def _skip_unread(report: Verification, certificate: Mapping[str, Any]) -> None:
    skip_unknown(report, certificate, _KEYS, "certificate.")
    skip_unknown(report, certificate["tight"], ("case", "point", "inside"), "certificate.tight.")
    for node in nodes(certificate["tree"]):
        known = ("test", "yes", "no") if "test" in node else ("form",)
        skip_unknown(report, node, known, "certificate.tree.")
