"""The checks of a result's certificate."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from adversary.result import Result
from adversary.verification.replay import Replay
from adversary.verification.report import Verification, skip, skip_unknown
from adversary.words.text import plural
from mechanisms.digits import shown
from mechanisms.instance import sizes_of
from mechanisms.mechanism import Mechanism
from mechanisms.two_step import TwoStep
from objectives.outcome import Outcome, Ratio
from searches.proofs.checker import Invalid, Statement, check
from searches.proofs.model import NotUnanimous, read_model
from searches.proofs.symbolic.symbols import Inconclusive, Unsupported

_KEYS = ("objective", "districts", "size", "rank", "tree", "value", "tight", "cases")
_NOTES = ("rounded_constants", "floats_read_as_exact")  # how the code was read


def check_certificate(
    certificate: Mapping[str, Any], objective: str, outcome: Outcome, distortion: Ratio
) -> tuple[Statement, int] | None:
    """Check a certificate, and that it is about this result. Raises `Invalid`.

    Returns what it proves and its number of cases, or None if the instance itself is the proof.
    """
    if certificate.get("value") == "inf" and distortion == outcome.distortion == math.inf:
        return None
    statement, value, cases = check(certificate, objective, sizes_of(outcome.instance))
    if value != distortion:
        raise Invalid(f"it proves {shown(value)}, but the result says {shown(distortion)}")
    if outcome.lottery != ((statement.winner(outcome.instance.kinds), 1),):
        raise Invalid("the mechanism that it describes picks another winner on the instance")
    return statement, cases


def check_proof(replay: Replay, true: Result, certificate: Any) -> None:
    if certificate is None:
        return
    report = replay.report
    proved = check_certificate(certificate, true.objective, true.outcome, true.distortion)
    if proved is None:
        skip_unknown(report, certificate, ["value"], "certificate.")
        report.checked.append("that the distortion is unbounded: the instance has optimal cost 0")
        return
    statement, cases = proved
    _skip_unread(report, certificate)
    report.checked.append(
        f"the certificate, in rational arithmetic: its {plural(cases, 'case')} cover every "
        f"instance of this size, none exceeds {shown(true.distortion)}, and one reaches it"
    )
    reason = "this rests on tracing it, which --mech repeats"
    if replay.mechanism:
        try:
            _check_trace(replay.mechanism, statement, certificate)
        except Inconclusive as error:
            reason = untraced(error)
        else:
            report.checked.append(
                "that its pieces and rank are those of the code; this part rests on tracing the "
                "code again"
            )
            return
    keys = [f"certificate.{key}" for key in ("tree", "rank", *_NOTES) if key in certificate]
    skip(report, keys, f"that they are those of your code: {reason}")


def untraced(error: Inconclusive) -> str:
    """Why code that is at hand was not held against a certificate."""
    return f"this rests on tracing it, which does not cover {error.cause}"


def _check_trace(
    mechanism: Mechanism, statement: Statement, certificate: Mapping[str, Any]
) -> None:
    try:
        if not isinstance(mechanism.function, TwoStep):
            raise Unsupported("it is a plain function")
        traced = read_model(
            mechanism.function, statement.objective, statement.districts, statement.size
        )
    except Inconclusive:
        raise
    except (Unsupported, NotUnanimous) as error:
        raise Invalid(f"it cannot be about {mechanism.name} ({error})") from None
    if traced.statement != statement:
        raise Invalid(f"its pieces or its rank are not those of {mechanism.name}")
    for key in _NOTES:
        if key in certificate and certificate[key] != traced.notes.get(key):
            raise Invalid(f"its {key} is not what tracing {mechanism.name} gives")


def _skip_unread(report: Verification, certificate: Mapping[str, Any]) -> None:
    skip_unknown(report, certificate, _KEYS + _NOTES, "certificate.")
    skip_unknown(report, certificate["tight"], ("case", "point", "inside"), "certificate.tight.")
    for node in _nodes(certificate["tree"]):
        known = ("test", "yes", "no") if "test" in node else ("form",)
        skip_unknown(report, node, known, "certificate.tree.")


def _nodes(node: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    yield node
    if "test" in node:
        yield from _nodes(node["yes"])
        yield from _nodes(node["no"])
