"""The known upper bounds on distortion, and which of them applies to a result.

Those of the paper, by Filos-Ratsikas, Kanellopoulos, Voudouris and Zhang, are listed here, and
those of other papers in citations.py. A bound is only shown beside a result: no search sees one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from adversary.problem.citations import CITATIONS, Citation
from mechanisms.mechanism import Mechanism, resolve
from mechanisms.parts.agent_types import UNTYPED
from mechanisms.radicals import Surd, sqrt

ONE, TWO, THREE = (Surd(Fraction(n)) for n in (1, 2, 3))
SILVER = Surd(1 + sqrt(Fraction(2)))
_EARLIER = "Filos-Ratsikas and Voudouris 2021"


@dataclass(frozen=True)
class Bound:
    """An upper bound on distortion, and where it is from.

    `caveat` is set where the paper only asserts it, or where it was not seen in its source.
    """

    value: Surd
    source: str
    caveat: str = ""

    @property
    def text(self) -> str:
        """With its decimals if it has several roots, which are hard to judge at a glance."""
        several = bool(self.value.b) and not self.value.has_one_root
        return self.value.pretty() + f" ≈ {float(self.value):.4g}" * several

    @property
    def in_paper(self) -> bool:
        return self.source.startswith("Theorem") or self.source == _EARLIER

    @property
    def status(self) -> str:
        if self.in_paper:
            return "asserted" if self.caveat else "proven"
        return "reported" if self.caveat else "published"

    @property
    def label(self) -> str:
        """Its name in a figure."""
        if self.in_paper:
            return "paper's asserted bound" if self.caveat else "paper's bound"
        return f"{self.status} bound"

    def to_json(self) -> dict[str, object]:
        stored = {"value": float(self.value), "exact": str(self.value), "source": self.source}
        return {**stored, "caveat": self.caveat} if self.caveat else stored


@dataclass(frozen=True)
class PaperTheorem:
    """One of the paper's upper bounds, which holds at all sizes."""

    mechanism: str
    objective: str
    bound: Surd
    source: str
    strategyproof: bool


THEOREMS = {
    theorem.mechanism: theorem
    for theorem in (
        PaperTheorem("median-of-truncated-avg", "sum", TWO, "Theorem 3.7", False),
        PaperTheorem("median-of-medians", "sum", THREE, _EARLIER, True),
        PaperTheorem("leftmost-of-leftmost", "max", TWO, "Theorem 4.2", True),
        PaperTheorem("median-of-midpoints", "sum-of-max", ONE, "Theorem 5.3", False),
        PaperTheorem("quantile-of-rightmost", "sum-of-max", SILVER, "Theorem 5.5", True),
        PaperTheorem("leftmost-of-avg", "max-of-sum", TWO, "Theorem 6.1", False),
        PaperTheorem("rightmost-of-quantile", "max-of-sum", SILVER, "Theorem 6.3", True),
    )
}
STATISTICS = PaperTheorem("statistic(p)-of-statistic(q)", "max", TWO, "Theorem 4.2", True)

# The paper's Table 1: the best unrestricted and the best strategyproof mechanism. Each bound is
# matched by a lower bound over all sizes, so these are the lower bounds too.
BEST = {
    "sum": (THEOREMS["median-of-truncated-avg"], THEOREMS["median-of-medians"]),
    "max": (THEOREMS["leftmost-of-leftmost"], THEOREMS["leftmost-of-leftmost"]),
    "sum-of-max": (THEOREMS["median-of-midpoints"], THEOREMS["quantile-of-rightmost"]),
    "max-of-sum": (THEOREMS["leftmost-of-avg"], THEOREMS["rightmost-of-quantile"]),
}
_AS_SUMS = {"avg-of-avg": "sum", "avg-of-max": "sum-of-max", "max-of-avg": "max-of-sum"}


class CitedValue(NamedTuple):
    citation: Citation
    value: Surd


def default_objective(mechanism: Mechanism) -> str:
    """The objective that a built-in mechanism is known for, or else `sum`."""
    steps = mechanism.steps
    if mechanism.built_in and mechanism.name in THEOREMS:
        return THEOREMS[mechanism.name].objective
    if steps and all(step.rule == "statistic" for step in steps):
        return STATISTICS.objective
    names = [mechanism.name, *mechanism.published] if mechanism.built_in else []
    return next((c.objective for name in names for c in CITATIONS if c.mechanism == name), "sum")


def bound_for(mechanism: Mechanism, objective: str, sizes: Sequence[int]) -> Bound | None:
    """The upper bound for this mechanism in its setting, on this objective and at these sizes."""
    steps = _without_types(mechanism).steps
    if not steps:
        cited = citation_for(mechanism, objective, sizes)
        return cited and Bound(cited.value, cited.citation.cited, cited.citation.caveat)
    if objective == "max" and all(step.picks_a_point for step in steps):
        return Bound(STATISTICS.bound, STATISTICS.source)
    theorem = THEOREMS.get(mechanism.name)
    if not theorem or theorem.objective != _AS_SUMS.get(objective, objective):
        return None
    caveat = ""
    if len(set(sizes)) > 1:
        if objective not in _AS_SUMS:
            return None
        caveat = "the paper proves it for equal districts only"
    elif steps[0].rule == "truncated-avg" and sizes[0] % 4:
        caveat = "the paper proves it only where 4 divides λ"
    return Bound(theorem.bound, theorem.source, caveat)


def _without_types(mechanism: Mechanism) -> Mechanism:
    """The paper's rules ignore types, which change nothing unless a cost or a group uses them."""
    setting = mechanism.setting
    untyped = replace(setting, types=UNTYPED)
    ignored = setting.types and not setting.types.grouped and untyped.is_papers
    if ignored and mechanism.built_in and not mechanism.published:
        return resolve(mechanism.name, setting=untyped)
    return mechanism


def citation_for(mechanism: Mechanism, objective: str, sizes: Sequence[int]) -> CitedValue | None:
    """A bound from outside the paper, with its value here."""
    for citation in CITATIONS if mechanism.built_in else ():
        about = (citation.mechanism, citation.objective) == (mechanism.name, objective)
        covered = about and citation.covers(mechanism.setting)
        if covered and (value := citation.value(mechanism.setting, sizes)):
            return CitedValue(citation, value)
    return None
