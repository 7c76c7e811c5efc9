"""Writes results/all-sizes.md: each built-in mechanism that can be proved, at all sizes."""

from pathlib import Path

from adversary.files.writing import write_atomically
from adversary.problem.bounds import THEOREMS
from adversary.reproduction.experiment import Experiment, load_verified
from adversary.results.result_file import Document
from adversary.theorems.latex import formula, number
from adversary.words.latex_table import latex_table
from adversary.words.page import Table
from adversary.words.text import latex
from mechanisms.builtin.catalogue import built_in
from mechanisms.builtin.rules import RULES
from mechanisms.radicals import parse_real, pretty
from objectives.standard import PAPER_OBJECTIVES

PROOFS = "proofs/all-sizes.jsonl"

_RULES = {
    name + "(2)" * bool(rule.parameter and rule.parameter.required): rule
    for name, rule in RULES.items()
}
_MECHANISMS = [
    built_in(f"{across}-of-{within}", {})[0]
    for across, rule in _RULES.items()
    if rule.picks_a_point
    for within in _RULES
]
ALL_SIZES_EXPERIMENTS = {
    PROOFS: [
        Experiment(name, objective, None, proof=True)
        for name in _MECHANISMS
        for objective in PAPER_OBJECTIVES
    ]
}
_PAGE = """\
# Results for every size

Every value here is **proved**: it is the supremum of the distortion over all numbers k of districts
and all equal district sizes λ. `adversary prove --districts all --district-size all` gives each, by
the [theorem in the manual](../docs/all-sizes.md). The [certificates]({proofs}) are one result a
line, and the table is also in [LaTeX](all-sizes.tex).

A size k×λ after a value is the smallest that attains it; *limit* means that none does. An unbounded
distortion is given by its order of growth. **Bold** marks a value that equals the bound cited for
that mechanism in the paper's Table 1.

{table}

`avg-of-avg`, `avg-of-max` and `max-of-avg` have the values of `sum`, `sum-of-max` and `max-of-sum`.
`quantile` has the share 1−1/√2, and `truncated-avg` the cut 1/4. A mechanism whose step 2 is `avg`,
`midpoint` or `truncated-avg` is beyond the prover, and so is not here.
"""


def write_all_sizes(folder: Path) -> list[Path]:
    documents = load_verified(folder / PROOFS, ALL_SIZES_EXPERIMENTS[PROOFS])
    proved = {(document["mechanism"], document["objective"]): document for document in documents}
    header, rows, latex_rows = ["mechanism", *PAPER_OBJECTIVES], [], []
    for name in _MECHANISMS:
        own = [proved[name, objective] for objective in PAPER_OBJECTIVES]
        rows.append([name, *map(_markdown_entry, own)])
        latex_rows.append([latex(name), *map(_latex_entry, own)])
    page = _PAGE.format(proofs=PROOFS, table=Table(rows, header).markdown())
    return [
        write_atomically(folder / "all-sizes.md", page),
        write_atomically(folder / "all-sizes.tex", latex_table(header, latex_rows, escape=False)),
    ]


def _markdown_entry(document: Document) -> str:
    if growth := document["growth"]:
        return f"∞, Θ({growth['order']})"
    value, size = parse_real(document["distortion"]), document["smallest_size"]
    paper = THEOREMS.get(document["mechanism"])
    mark = "**" * bool(
        paper and paper.objective == document["objective"] and paper.bound.number == value
    )
    return f"{mark}{pretty(value)}{mark}, " + (f"{size[0]}×{size[1]}" if size else "*limit*")


def _latex_entry(document: Document) -> str:
    growth = document["growth"]
    text = f"Θ({growth['order']})" if growth else number(parse_real(document["distortion"]))
    return formula(f"${text}$")
