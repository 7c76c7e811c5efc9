"""What a check knows of the distortion at one size of one ladder: found, proved and compared."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

from adversary.checking.sizes import Size, size_format, sizes_at
from adversary.problem.bounds import BEST
from adversary.proofs.refusals import CannotProve
from adversary.proofs.two_steps import proved_result
from adversary.result import Result
from adversary.words.text import exact
from mechanisms.mechanism import Mechanism, resolve
from objectives.objective import Objective
from objectives.outcome import Ratio
from objectives.standard import OBJECTIVES
from searches.portfolio import Plan

MOST_CASES = 400  # a proof of two steps that needs more is left to `prove`
TOO_LONG = "a longer proof than a check tries"  # any other `why_no_proof` is the prover's own


class EntryKey(NamedTuple):
    size: Size
    name: str  # of the ladder


@dataclass(frozen=True)
class LadderEntry:
    """One objective at one size. `best` holds the paper's two mechanisms' proved values there."""

    size: Size
    found: Result
    proof: Result | None = None
    why_no_proof: str = ""
    best: tuple[Ratio, ...] = ()
    withdrawn: Ratio | None = None  # the value of a proof that the search then beat
    beaten_by: Ratio | None = None

    @property
    def label(self) -> str:
        return size_format(self.found.setting).label(self.size)

    @property
    def is_withdrawn(self) -> bool:
        return self.withdrawn is not None  # a difference may be 0

    @property
    def worst(self) -> Result:
        """The search's result, or the proof's if the search fell short of it or is doubted."""
        if self.proof and (self.found.doubted or self.proof.distortion != self.found.distortion):
            return self.proof
        return self.found

    def to_json(self) -> dict[str, Any]:
        setting, bound = self.found.setting, self.worst.bound
        paper = dict(zip(("unrestricted", "strategyproof"), map(exact, self.best)))
        return {
            **size_format(setting).to_json(self.size),
            "found": exact(self.found.distortion),
            **({"doubted": True} if self.found.doubted else {}),
            "approached": self.found.approached,
            "proved": self.proof and exact(self.proof.distortion),
            **({"proof_approached": True} if self.proof and self.proof.approached else {}),
            **({"paper": paper} if setting.is_papers else {"bound": bound and bound.to_json()}),
            **({"withdrawn_proof": exact(self.withdrawn)} if self.withdrawn is not None else {}),
        }


def two_step_proof(
    mechanism: Mechanism, objective: Objective, size: Size, guard: Plan | None = None
) -> Result:
    """Raises `CannotProve`. The caller holds the result against its own search.

    `guard` plans one more search, with float parameters. Raises `Withdrawn` if that beats it.
    """
    return proved_result(
        mechanism,
        objective,
        sizes_at(size),
        guard=guard,
        most_cases=MOST_CASES,
        simplify=False,
        searched=True,
    )


def paper_values(objective: str, size: Size) -> tuple[Ratio, ...]:
    """The proved distortion at this size of the paper's best mechanisms for the objective."""
    values = [
        _paper_value(theorem.mechanism, objective, size) for theorem in BEST.get(objective, ())
    ]
    return tuple(value for value in values if value is not None)


@functools.cache
def _paper_value(name: str, objective: str, size: Size) -> Ratio | None:
    try:
        return two_step_proof(resolve(name), OBJECTIVES[objective], size).distortion
    except CannotProve:
        return None
