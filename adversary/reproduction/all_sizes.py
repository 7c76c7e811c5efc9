"""results/all-sizes.md: every built-in mechanism that can be proved, under every objective."""

import json
from pathlib import Path

from adversary.files.writing import write_atomically
from adversary.problem.bounds import THEOREMS
from adversary.proving import prove as prove_worst_case
from adversary.reading.decoding import parse_json, read_text
from adversary.results.result_file import Document, checked
from adversary.verification.verifying import verify
from adversary.words.text import latex, latex_table
from mechanisms.builtin.catalogue import built_in
from mechanisms.builtin.rules import RULES
from mechanisms.errors import InputError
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
_PAGE = """\
# Every size at once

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


def write_all_sizes(folder: Path, *, prove: bool) -> list[Path]:
    """Without `prove`, the saved results are read. Nothing is tabulated that does not verify."""
    cells = [(name, objective) for name in _MECHANISMS for objective in PAPER_OBJECTIVES]
    if prove:
        proved = (prove_worst_case(*cell, "all", "all").to_json() for cell in cells)
        lines = (json.dumps(document, separators=(",", ":")) + "\n" for document in proved)
        write_atomically(folder / PROOFS, "".join(lines))
    documents = _load(folder / PROOFS, cells)
    header = ["mechanism", *PAPER_OBJECTIVES]
    rows = [[name, *(_cell(documents[name, o]) for o in PAPER_OBJECTIVES)] for name in _MECHANISMS]
    table = "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
    return [
        write_atomically(folder / "all-sizes.md", _PAGE.format(proofs=PROOFS, table=table)),
        write_atomically(folder / "all-sizes.tex", _latex(header, documents)),
    ]


def _load(path: Path, cells: list[tuple[str, str]]) -> dict[tuple[str, str], Document]:
    advice = "run `adversary reproduce` without --plots-only"
    if not path.is_file():
        raise InputError(f"{path} is missing; {advice}")
    lines = read_text(path).splitlines()
    documents = [checked(parse_json(line, str(path), exact=False), str(path)) for line in lines]
    keys = ("mechanism", "objective", "districts", "district_size")
    if [tuple(map(d.get, keys)) for d in documents] != [(*cell, "all", "all") for cell in cells]:
        raise InputError(f"{path} holds other results than expected; {advice}")
    for document in documents:
        if problems := verify(document).problems:
            raise InputError(f"{path} does not verify ({problems[0]}); {advice}")
    return dict(zip(cells, documents))


def _cell(document: Document) -> str:
    if growth := document["growth"]:
        return f"∞, Θ({growth['order']})"
    value, size = parse_real(document["distortion"]), document["smallest_size"]
    paper = THEOREMS.get(document["mechanism"])
    mark = "**" * bool(
        paper and paper.objective == document["objective"] and paper.bound.number == value
    )
    return f"{mark}{pretty(value)}{mark}, " + (f"{size[0]}×{size[1]}" if size else "*limit*")


def _latex(header: list[str], documents: dict[tuple[str, str], Document]) -> str:
    from adversary.theorems.latex import formula, number

    def cell(document: Document) -> str:
        growth = document["growth"]
        text = f"Θ({growth['order']})" if growth else number(parse_real(document["distortion"]))
        return formula(f"${text}$")

    rows = [[latex(m), *(cell(documents[m, o]) for o in PAPER_OBJECTIVES)] for m in _MECHANISMS]
    return latex_table(header, rows, escape=False)
