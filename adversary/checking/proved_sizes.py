"""The words for which sizes of a check's ladders are proved, and why the others are not."""

from collections.abc import Iterator, Sequence

from adversary.checking.entries import TOO_LONG, LadderEntry
from adversary.checking.sizes import size_format
from searches.proofs.certificates import NOTE_KEYS


def proved_sizes(ladder: Sequence[LadderEntry]) -> str:
    """Empty if no size is proved, or if the ladder has one size, whose value is marked itself."""
    sizes = [entry.size for entry in ladder if entry.proof]
    if not sizes or len(ladder) == 1:
        return ""
    if len(sizes) == len(ladder):
        return "proved at each size of the ladder"
    labels = size_format(ladder[0].found.setting).labels(sizes)
    return f"proved at {labels}, and only searched at the other sizes"


def proof_notes(entries: Sequence[LadderEntry]) -> Iterator[str]:
    """What the values of all ladders rest on."""
    proofs = [entry.proof for entry in entries if entry.proof]
    if len(proofs) < len(entries):
        yield " ".join(_why_only_searched(entries, bool(proofs)))
    if any(proof.approached for proof in proofs):
        yield "Some proved values are suprema that instances approach, but do not attain."
    if any(key in (proof.certificate or ()) for proof in proofs for key in NOTE_KEYS):
        yield "The proofs of the distortion read the code's floats as exact numbers."


def _why_only_searched(entries: Sequence[LadderEntry], some_proved: bool) -> Iterator[str]:
    if some_proved:
        yield "Values not proved are lower bounds."
    else:
        yield "Each value was found by a search, and so is a lower bound."
    reasons = dict.fromkeys(entry.why_no_proof for entry in entries if entry.why_no_proof)
    if uncovered := "; ".join(reason for reason in reasons if reason != TOO_LONG):
        yield f"The prover does not cover {uncovered}."
    if TOO_LONG in reasons:
        yield "A check tries only short proofs; `adversary prove` may reach further."
