"""The keys of result.json that state a theorem, as docs/all-sizes.md describes them."""

from collections.abc import Mapping
from typing import Any

from adversary.results.facts import ROUNDING
from adversary.theorems.wording import Wording, plain
from adversary.words.text import approximate, exact
from mechanisms.points import as_fraction
from mechanisms.radicals import Real
from searches.snapping import to_integers
from searches.theorems.prover import Derivation, TheoremWitness
from searches.theorems.terms import stored

FORMAT = 2


def is_theorem(document: Mapping[str, object]) -> bool:
    """Whether a result file is about all sizes."""
    return "all" in (document.get("districts"), document.get("district_size"))


def threshold(claim: Real, notes: Mapping[str, object]) -> Real:
    """What a distortion must exceed to break the claim. A rounded constant earns some room."""
    return claim / (1 - ROUNDING) if notes.get("rounded_constants") else claim


def theorem_json(derivation: Derivation) -> dict[str, Any]:
    """The keys that follow from the derivation alone, which `verify` computes again."""
    question, term, growth = derivation.question, derivation.term, derivation.term.growth
    points = sorted({point for line in derivation.by_size.values() for point in line})
    return {
        "format": FORMAT,
        "districts": question.districts or "all",
        "district_size": question.size or "all",
        "distortion": stored(term.value),
        "distortion_float": approximate(term.value),
        "proved": True,
        "attained": term.attained,
        "approached": not term.attained,
        "smallest_size": [term.districts, term.size] if term.attained else None,
        "family": {
            "districts": term.districts,
            "district_size": term.size,
            "instances": plain(Wording(derivation).family()),
        },
        "growth": growth
        and {
            "order": derivation.order,
            "factor": str(growth.factor),
            "power": "k" * growth.districts + "λ" * growth.size,
        },
        "by_size": [[k, size, exact(value)] for k, size, value in points],
    }


def witness_json(witness: TheoremWitness) -> dict[str, object]:
    """The instance is stored by its kinds and clusters, in the smallest whole numbers."""
    kinds = [
        [kind.copies, [[exact(as_fraction(c.position)), c.count] for c in kind.clusters]]
        for kind in to_integers(witness.instance).kinds
    ]
    return {
        "districts": witness.districts,
        "district_size": witness.size,
        "distortion": exact(witness.distortion),
        "kinds": kinds,
    }
