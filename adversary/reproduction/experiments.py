"""The experiments behind results/README.md, which are those in the paper's setting."""

from dataclasses import dataclass

from adversary.problem.bounds import BEST, THEOREMS
from adversary.reproduction.experiment import Experiment, Size
from objectives.standard import PAPER_OBJECTIVES

CLASSES = ("unrestricted", "strategyproof")
HEAT_MAP_SIZE = 7
MATRIX_SIZE = (4, 8)
# 239 is the denominator of a close fraction to 1/√2, which brings the value within 1e-4 of 1+√2.
_NEAR_TIGHT = {"quantile-of-rightmost": (239, 2), "rightmost-of-quantile": (2, 239)}


def _search(
    mechanism: str, objective: str, size: Size, budget: int = 20_000, **options: object
) -> Experiment:
    return Experiment(mechanism, objective, size, {"budget": budget, "pace": "fast", **options})


@dataclass(frozen=True)
class Misreading:
    """A natural misreading of the paper, and the built-in mechanism that it comes to."""

    title: str
    explanation: str
    experiment: Experiment


MISREADINGS = {
    "median": Misreading(
        "The median as the ⌊n/2⌋-th point",
        "Section 3 calls the median of medians ⌊λ/2⌋-Statistic-of-⌊k/2⌋-Statistic. At 3×3 that "
        "picks the leftmost point twice.",
        _search("statistic(1)-of-statistic(1)", "sum", (3, 3), claim="3"),
    ),
    "whole-agent-trimming": Misreading(
        "Trimming whole agents",
        "Dropping ⌊λ/4⌋ whole agents from each end drops none at λ = 3, which leaves the mean.",
        _search("median-of-avg", "sum", (2, 3), claim="2"),
    ),
    "rounding-down": Misreading(
        "Rounding (1−1/√2)λ down",
        "At λ = 6 that is the first agent instead of the second.",
        _search("rightmost-of-statistic(1)", "max-of-sum", (2, 6), claim="1+sqrt(2)"),
    ),
}
# The paper's Table 1: the best mechanism for each objective and class.
TABLE_1 = {
    f"{objective}-{kind}": theorem
    for objective, theorems in BEST.items()
    for kind, theorem in zip(CLASSES, theorems)
}
# The row whose figure shows each row. One mechanism is the best of both classes for max.
FIGURE_OF = {
    name: [other for other in TABLE_1 if TABLE_1[other] == theorem][-1]
    for name, theorem in TABLE_1.items()
}
# Where the bound is 1 every instance is a worst case, and a search reports the dullest of them.
EXAMPLES = {"sum-of-max-unrestricted": "0×5 4×3 | (1×2 9×6)×2 | 6×4 10×4"}


def _by_file() -> dict[str, list[Experiment]]:
    files: dict[str, list[Experiment]] = {}
    for name, theorem in TABLE_1.items():
        size = _NEAR_TIGHT.get(theorem.mechanism, MATRIX_SIZE)
        problem = theorem.mechanism, theorem.objective, size
        files[f"proofs/{name}.json"] = [Experiment(*problem, proof=True)]
        files[f"witnesses/{name}.json"] = [_search(*problem)]
    for name, misreading in MISREADINGS.items():
        files[f"witnesses/slip-{name}.json"] = [misreading.experiment]
    ranks = range(1, HEAT_MAP_SIZE + 1)
    return files | {
        "witnesses/lemma-moves.json": [
            _search("median-of-truncated-avg", "sum", MATRIX_SIZE, explain=True)
        ],
        "witnesses/matrix.jsonl": [
            _search(name, objective, MATRIX_SIZE, 5_000)
            for name in THEOREMS
            for objective in PAPER_OBJECTIVES
        ],
        "witnesses/by-size.jsonl": [
            _search(name, theorem.objective, (n, n), 4_000)
            for name, theorem in THEOREMS.items()
            for n in range(1, 31)
        ],
        "witnesses/statistics.jsonl": [
            _search(
                f"statistic({p})-of-statistic({q})",
                objective,
                (HEAT_MAP_SIZE, HEAT_MAP_SIZE),
                3_000,
            )
            for objective in PAPER_OBJECTIVES
            for p in ranks
            for q in ranks
        ],
    }


PAPER_EXPERIMENTS = _by_file()
