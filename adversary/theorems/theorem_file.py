"""Reads the result.json of a theorem back, whole for `load` and in parts for `verify`."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.claims import Point, claim_from, equal_districts
from adversary.result import Result, result_from
from adversary.results.result_file import Document, bound_from, checked, number
from adversary.theorems.theorem import Theorem
from adversary.theorems.theorem_json import is_theorem
from adversary.words.text import exact
from mechanisms.builtin.catalogue import named_step
from mechanisms.calling.decision import FLOAT_TOLERANCE
from mechanisms.instance import instance_of
from mechanisms.radicals import parse_real
from searches.snapping import to_integers
from searches.theorems.checker import check
from searches.theorems.prover import Derivation, TheoremQuestion, TheoremWitness

LONGEST_CLAIM = 4000  # characters
_OWN_KEYS = {
    *("districts", "district_size", "distortion_float", "attained", "smallest_size", "family"),
    *("growth", "by_size", "instance_distortion", "witness", "bound", "claim", "reading"),
    "certificate",
}


def example_document(document: Document) -> Document:
    """The instance of one size, as a result of its own."""
    rest = {key: stored for key, stored in document.items() if key not in _OWN_KEYS}
    own = {"distortion": document["instance_distortion"], "proved": False, "approached": False}
    return rest | own | {"format": 1}


def question_from(certificate: Document) -> TheoremQuestion:
    k, size = (
        None if certificate[key] == "all" else certificate[key] for key in ("districts", "size")
    )
    within, across = certificate["within"], certificate["across"]
    return TheoremQuestion(
        certificate["objective"],
        k,
        size,
        named_step(within, 1) if isinstance(within, str) else within,
        named_step(across, 2) if isinstance(across, str) else across,
    )


def point_in(certificate: Document) -> Point:
    """The sizes that a theorem fixes."""
    question = question_from(certificate)
    return equal_districts(question.districts, question.size)


def witness_from(stored: Document) -> TheoremWitness:
    instance = instance_of(
        (copies, [(number(x), count) for x, count in pairs]) for copies, pairs in stored["kinds"]
    )
    counts = [kind.copies for kind in instance.kinds] + [c.count for c in instance.clusters]
    if not all(type(n) is int and n > 0 for n in counts):
        raise ValueError("a count is not a positive whole number")
    size = stored["districts"], stored["district_size"]
    return TheoremWitness(*size, instance, number(stored["distortion"]))


def result_or_theorem_from(stored: object) -> Result:
    """Raises one of `MALFORMED`, or `Invalid`, if the file does not agree with itself."""
    document = checked(stored, "a part of it")
    result = _theorem_from(document) if is_theorem(document) else result_from(document)
    if exact(result.distortion) != document["distortion"]:
        raise ValueError("its distortion does not follow from its other numbers")
    if result.claim_broken and not document["claim"]["broken"] and result.arithmetic == "float":
        # The file does not hold how much rounding could account for, only that it was enough.
        share = 1 - Fraction(float(result.claim or 0) / result.distortion) + FLOAT_TOLERANCE
        result = replace(result, outcome=replace(result.outcome, tolerance=min(share, Fraction(1))))
    return result


def _theorem_from(document: Document) -> Theorem:
    """Its terms are derived again from the steps in the certificate, which are data."""
    certificate, claim = document["certificate"], document["claim"]
    check(certificate)  # the prover takes its steps and sizes on trust
    example = result_from({**example_document(document), "bound": None, "claim": None})

    def witness(stored: Document) -> TheoremWitness:
        """The example's positions are kept, where the file has only scaled them."""
        read, shown = witness_from(stored), example.outcome.instance
        return replace(read, instance=shown) if to_integers(shown) == read.instance else read

    facts: dict[str, Any] = vars(example) | {
        "bound": bound_from(document["bound"]),
        "claim": claim and parse_real(claim["exact"], LONGEST_CLAIM),
        "claimed": claim and claim_from(claim, point_in(certificate)),
        "approached": document["approached"],
        "certificate": certificate,
    }
    return Theorem(
        **facts,
        derivation=Derivation(question_from(certificate)),
        example=example,
        witness=witness(document["witness"]),
        counterexample=witness(claim["counterexample"]) if claim and claim["broken"] else None,
        notes=document["reading"],
    )
