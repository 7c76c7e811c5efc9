"""Proves the worst case over all sizes, and runs the real mechanism on the instance it shows.

searches/theorems works on weights and trees alone. This module ties its answer to the user's code:
it checks the certificate, has a traced step guarded at one small size, and decides the claim.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.bounds import bound_for
from adversary.result import Result, result_for
from adversary.theorems.question import Scope, read_question
from adversary.theorems.theorem import Theorem
from adversary.theorems.theorem_json import threshold
from mechanisms.calling.rounding_test import decide
from mechanisms.calling.runner import Runner
from mechanisms.errors import InputError
from mechanisms.mechanism import Mechanism
from mechanisms.radicals import Surd
from objectives.objective import Objective
from objectives.outcome import judge
from searches.proofs.certificates import MAX_SIZE, Invalid
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.traced_mechanism import NotUnanimous
from searches.theorems.checker import check, winner_of
from searches.theorems.counterexample import counterexample
from searches.theorems.prover import Derivation, TheoremWitness

_MOST_LISTED = 250_000  # agents in an instance that is written out and run
_MOST_GUARDED = 600  # agents at the size where a search tries to beat a traced proof
_GUARDED_SIZE = 8  # agents in a district there, if only step 2 is traced
_DIFFERS = "prove cannot handle code that answers symbols and numbers differently"


def proved_theorem(
    mechanism: Mechanism,
    objective: Objective,
    scope: Scope,
    claim: Surd | None,
    at_size: Callable[[tuple[int, ...]], Result],
) -> Result:
    """A `Theorem`, or the result at one size if that is already unbounded.

    `at_size` is the prover for one size. This belongs inside `watching`.
    """
    try:
        question, notes = read_question(mechanism, objective.name, scope)
    except (Unsupported, NotUnanimous):
        result = at_size(scope.smallest(mechanism))  # it names the cause, or is unbounded already
        if not isinstance(result.distortion, float):
            raise InputError(
                "prove cannot cover all sizes of this mechanism; give a size"
            ) from None
        return replace(result, claim=claim)
    derivation = Derivation(question)
    certificate = derivation.certificate()
    try:
        check(certificate)
    except Invalid as error:
        raise InputError(
            f"prove cannot handle this mechanism: its certificate fails ({error})"
        ) from None

    witness, fallback = _guarded_witness(derivation, at_size)
    broken = None
    if claim is not None and (least := threshold(claim.number, notes)) < derivation.value:
        shows = derivation.term.attained and witness.agents <= _MOST_LISTED
        broken = (
            witness if shows and witness.distortion > least else counterexample(derivation, least)
        )

    def run(shown: TheoremWitness) -> Result | None:
        """None if rounding took the real code off a tie."""
        decision = decide(Runner(mechanism.function), shown.instance)
        if decision.lottery == ((winner_of(certificate, shown.instance), 1),):
            return result_for(mechanism, objective, judge(objective, shown.instance, decision))
        if not notes:
            raise InputError(_DIFFERS)
        return None

    listed = (w for w in (broken, witness) if w and w.agents <= _MOST_LISTED)
    example = next(filter(None, map(run, listed)), fallback) or run(
        derivation.example(_MOST_LISTED)
    )
    if not example:
        raise InputError(_DIFFERS)
    facts: dict[str, Any] = vars(example) | {
        "bound": bound_for(mechanism, objective.name, [scope.size or 1]),
        "claim": claim and claim.number,
        "claimed": claim,
        "approached": not derivation.term.attained,
        "certificate": certificate,
    }
    return Theorem(
        **facts,
        derivation=derivation,
        example=example,
        witness=witness,
        counterexample=broken,
        notes=notes,
    )


def _guarded_witness(
    derivation: Derivation, at_size: Callable[[tuple[int, ...]], Result]
) -> tuple[TheoremWitness, Result | None]:
    """The theorem's witness, once any traced step has been guarded at a small size.

    If step 1 is traced, the result at that size comes too. It serves as the example when rounding
    takes the real code off a tie of the witness.
    """
    witness = derivation.example()
    if not derivation.within:
        small = derivation.example(max(_MOST_GUARDED, 12 * derivation.smallest[1]))
        result = _proved_at_size_of(small, derivation, at_size)
        own = result.outcome
        alike = (len(result.sizes), result.sizes[0]) == (witness.districts, witness.size)
        if alike and own.distortion >= witness.distortion:  # and it has been simplified
            witness = replace(witness, instance=own.instance, distortion=Fraction(own.distortion))
        return witness, result
    if isinstance(derivation.question.across, int):  # step 2 is traced, and any λ will guard it
        small = derivation.example(derivation.smallest[0] * _GUARDED_SIZE)
        if small.size <= MAX_SIZE:
            _proved_at_size_of(small, derivation, at_size)
    return witness, None


def _proved_at_size_of(
    small: TheoremWitness, derivation: Derivation, at_size: Callable[[tuple[int, ...]], Result]
) -> Result:
    """Prove one small size too, since only that prover guards a traced step by a search."""
    result = at_size((small.size,) * small.districts)
    if result.distortion != derivation.method.exact(small.districts, small.size):
        raise InputError("prove cannot handle a step that is traced differently each time")
    return replace(result, certificate=None, approached=False, limit=None, family=None, claim=None)
