"""Checks a result about all sizes: its example, its certificate, and the keys of its theorem.

The supremum rests on the checker, and the witness on the definition of the objective. The other
keys rest on running the prover again, as the table that ends docs/all-sizes.md sets out.
"""

import json
from dataclasses import replace
from fractions import Fraction

from adversary.problem.bounds import bound_for
from adversary.results.result_file import Document, instance_from, number
from adversary.theorems.question import Scope, read_question
from adversary.theorems.theorem_file import (
    LONGEST_CLAIM,
    example_document,
    point_in,
    question_from,
    witness_from,
)
from adversary.theorems.theorem_json import theorem_json, threshold
from adversary.verification.formulas import check_claimed_value
from adversary.verification.proofs import requiring_traceable, untraced
from adversary.verification.replay import Replay
from adversary.verification.report import reporting_errors, skip, skip_unknown
from adversary.verification.result_keys import check_result
from adversary.words.text import with_decimal
from mechanisms.builtin.catalogue import NamedStep
from mechanisms.points import as_fraction
from mechanisms.radicals import parse_real
from searches.linear.simplex import Unsolved
from searches.proofs.certificates import Invalid
from searches.proofs.checker import Statement
from searches.proofs.equivalence import equivalent
from searches.proofs.symbolic.symbols import Inconclusive
from searches.snapping import to_integers
from searches.theorems.checker import check, winner_of
from searches.theorems.prover import Derivation, TheoremQuestion
from searches.theorems.terms import Value

_WITNESS_KEYS = ("districts", "district_size", "distortion", "kinds")


def check_theorem(replay: Replay) -> None:
    document, report, value = replay.document, replay.report, None
    with reporting_errors(report, "instance_distortion"):
        check_result(replace(replay, document=example_document(document)))
    with reporting_errors(report, "certificate"):
        value = check(document["certificate"])
        question = _question(replay)
    if value is None or not report.ok:
        return
    report.checked.append(
        "the certificate, in exact arithmetic, by the theorem of docs/all-sizes.md: over these "
        f"sizes the supremum is {with_decimal(value)}"
    )
    with reporting_errors(report, "certificate"):
        try:
            _check_derived_keys(replay, Derivation(question), value)
        except Unsolved as error:
            keys = ["attained", "smallest_size", "family", "growth", "by_size"]
            skip(report, keys, f"they rest on the prover, which does not cover {error.cause}")
    for key, check_key in (("witness", _witness), ("claim", _claim), ("bound", _bound)):
        with reporting_errors(report, key):
            check_key(replay, value, document[key])


def _question(replay: Replay) -> TheoremQuestion:
    """What the certificate is about, which must be this mechanism, objective and instance."""
    document, report, certificate = replay.document, replay.report, replay.document["certificate"]
    question = question_from(certificate)
    if question.objective != replay.objective.name:
        raise Invalid("it is for another objective")
    if winner_of(certificate, instance_from(document["instance"])) != number(document["winner"]):
        raise Invalid("the mechanism that it describes picks another winner on the instance")
    keys = ["certificate.within", "certificate.across", "reading"]
    scope = Scope(question.districts, question.size)
    if not replay.mechanism:
        skip(report, keys, "that they are those of your code, which is read only with --mech")
        return question
    try:
        with requiring_traceable(replay.mechanism):
            actual, notes = read_question(replay.mechanism, question.objective, scope)
        if not _same_steps(actual, question):
            raise Invalid(f"its steps are not those of {replay.mechanism.name}")
    except Inconclusive as error:
        skip(report, keys, f"that they are those of your code: {untraced(error)}")
        return question
    report.compare("reading", document["reading"], notes)
    traced = not all(isinstance(step, NamedStep) for step in (question.within, question.across))
    report.checked.append("that its steps are the mechanism's" + "; this rests on tracing" * traced)
    return question


def _same_steps(actual: TheoremQuestion, stated: TheoremQuestion) -> bool:
    """Two trees may cut the same step 1 into different pieces. Raises `Inconclusive`."""
    if isinstance(actual.within, NamedStep) or isinstance(stated.within, NamedStep):
        return actual == stated
    assert actual.size
    alone = Statement(actual.objective, 1, actual.size, 1, actual.within)  # step 1 in one district
    return actual.across == stated.across and equivalent(alone, replace(alone, tree=stated.within))


def _check_derived_keys(replay: Replay, derivation: Derivation, value: Value) -> None:
    report, actual = replay.report, theorem_json(derivation)
    if derivation.value != value:
        raise Invalid("the prover finds another value")
    stated = {key: replay.document[key] for key in actual}
    words = stated["family"]["instances"]
    if not derivation.within and words != actual["family"]["instances"] and isinstance(words, str):
        skip(report, ["family.instances"], "solved again, the programs gave another family")
        actual["family"]["instances"] = words
    for key in actual:  # as text, so that 1 does not pass for true
        report.compare(key, *(json.dumps(d[key], sort_keys=True) for d in (stated, actual)))
    report.checked.append(
        "the smallest size, the family, the growth and the values by size; this part rests on "
        "running the prover again"
    )


def _distortion_of(replay: Replay, stored: Document, key: str) -> Fraction:
    """Check a stored witness, by the certificate's steps and the objective's definition."""
    instance = witness_from(stored).instance
    copies = [kind.copies for kind in instance.kinds]
    if instance != to_integers(instance):
        raise ValueError("its positions are not the smallest whole numbers from 0")
    report, objective = replay.report, replay.objective
    report.compare(f"{key}.districts", stored["districts"], sum(copies))
    for kind in instance.kinds:
        report.compare(f"{key}.district_size", stored["district_size"], kind.size)
    cost = objective.cost(instance, winner_of(replay.document["certificate"], instance))
    lowest = objective.optimum(instance)[1]
    distortion = as_fraction(cost / lowest) if cost else Fraction(1)
    report.compare(f"{key}.distortion", number(stored["distortion"]), distortion)
    skip_unknown(report, stored, _WITNESS_KEYS, f"{key}.")
    return distortion


def _witness(replay: Replay, value: Value, stored: Document) -> None:
    distortion = _distortion_of(replay, stored, "witness")
    if replay.document["attained"]:
        size = [stored["districts"], stored["district_size"]]
        replay.report.compare("witness's size", size, replay.document["smallest_size"])
        replay.report.compare("witness's distortion", distortion, value)
        replay.report.checked.append("that the witness attains the supremum")


def _claim(replay: Replay, value: Value, stored: Document | None) -> None:
    if stored is None:
        return
    claim, report = parse_real(stored["exact"], LONGEST_CLAIM), replay.report
    least = threshold(claim, replay.document["reading"])
    broken = bool(least < value)
    report.compare("claim.broken", stored["broken"], broken)
    if not broken:
        report.compare("claim.counterexample", stored["counterexample"], None)
    elif _distortion_of(replay, stored["counterexample"], "claim.counterexample") <= least:
        report.problems.append("claim.counterexample: it does not break the claim")
    report.checked.append(f"that the claim is {'not ' * (not broken)}broken")
    check_claimed_value(report, stored, point_in(replay.document["certificate"]))
    skip_unknown(report, stored, ("exact", "formula", "broken", "counterexample"), "claim.")


def _bound(replay: Replay, value: Value, stored: object) -> None:
    size, mechanism = replay.document["district_size"], replay.mechanism
    sizes = [1 if size == "all" else size]
    bound = bound_for(mechanism, replay.objective.name, sizes) if mechanism else None
    replay.report.compare("bound", stored, bound and bound.to_json())
