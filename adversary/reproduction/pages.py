"""Writes results/README.md, the page of the paper's own results, and its tables in LaTeX."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from adversary.files.writing import write_atomically
from adversary.problem.bounds import THEOREMS
from adversary.reproduction.experiment import stored_path
from adversary.reproduction.experiments import FIGURE_OF, HEAT_MAP_SIZE, MISREADINGS, TABLE_1
from adversary.reproduction.tables import as_latex
from adversary.result import Result
from adversary.results.summary import gap_text
from adversary.words.page import Table
from adversary.words.text import brief
from mechanisms.instance import describe, describe_sizes
from objectives.standard import PAPER_OBJECTIVES

Results = Mapping[str, Sequence[Result]]  # by the name of their file

_PAGE = """\
# The paper's results, regenerated

`adversary reproduce` writes this folder from black-box searches at seed 0, and `--plots-only`
redraws it from the JSON. `adversary verify FILE` rechecks any `.json` file here; a `.jsonl` file
holds one such result a line, and a `.gz` file needs `gunzip` first. For an instance's figure in
another format or width, use `adversary.load(FILE).save("figure.pdf", width="column")`.

## Table 1

**Found** is the search's worst instance, and **proved** is the exact worst case at that size, with
a certificate. The **gap** is the bound less what was found. LaTeX: [table1.tex](table1.tex).

{table}

{files}

![A tight or near-tight instance for each bound](figures/overview.png)

One mechanism is the best of both classes for max, so those rows share a figure. Where the bound is
1, every instance is a worst case. That row's figure shows an instance that was chosen and then
evaluated, since the search's witness has all its agents on one point.

## Every size at once

[all-sizes.md](all-sizes.md) has the **proved** supremum over every k and λ, for each built-in
mechanism whose step 2 picks a representative, under every objective.

## Outside the paper's setting

[settings.md](settings.md) has the **cited** bounds of published mechanisms beside the values
**found**, and the worst cases found for districts in the plane, with candidates and with two
facilities.

## Two facilities, with approvals

[approvals.md](approvals.md) has what was **found** on one of the paper's open problems: its
strategyproof mechanisms with two facilities, of which each agent approves some.

## Two-step voting, from the line to any metric

[voting.md](voting.md) has the paper's four objectives under voting rules that see only rankings, on
the line, in the plane and in any metric: what was **found**, and where that is the worst there is.

## Distortion against size

Each mechanism on its own objective, with n districts of n agents
([data](witnesses/by-size.jsonl)).

![Distortion against size](figures/by-size.png)

## Every mechanism under every objective

The worst distortion found at {matrix_size} ([data](witnesses/matrix.jsonl), [LaTeX](matrix.tex)).

{matrix}

![The matrix](figures/matrix.png)

## The strategyproof family

`statistic(p)-of-statistic(q)` at {heat}×{heat} ([data](witnesses/statistics.jsonl)).

![Heat maps over p and q](figures/statistics.png)

## The lemma moves

From a random instance to a worst case of `median-of-truncated-avg`
([data](witnesses/lemma-moves.json)).

![The moves, frame by frame](figures/lemma-moves.png)

## Three slips

Where the paper is loose, these three readings come naturally, and each breaks one of its bounds.
{slips}"""

_MISREADING = """
### {slip.title}

{slip.explanation} The mechanism is then `{result.mechanism}`. On `{instance}` its distortion for
{result.objective} is **{value}**, {relation} the bound of {claim}
([witness](witnesses/slip-{name}.json)).

![The counterexample](figures/slip-{name}.png)
"""


def _table_1(results: Results) -> Table:
    header = ["objective", "class", "mechanism", "bound", "source", "size", "found", "proved"]
    rows = []
    for name, theorem in TABLE_1.items():
        (found,), (proof,) = results[f"witnesses/{name}.json"], results[f"proofs/{name}.json"]
        cell = [theorem.objective, name.rpartition("-")[2], theorem.mechanism]
        figures = [describe_sizes(found.sizes), brief(found.distortion), brief(proof.distortion)]
        rows.append([*cell, theorem.bound.pretty(), theorem.source, *figures, gap_text(found)])
    return Table(rows, [*header, "gap"])


def _files_of_row(name: str, folder: Path) -> str:
    figure, certificate = FIGURE_OF[name], stored_path(folder / f"proofs/{name}.json").name
    return (
        f"- {', '.join(name.rsplit('-', 1))}: [witness](witnesses/{name}.json), "
        f"[figure](figures/{figure}.png), [TikZ](figures/{figure}.tex), "
        f"[certificate](proofs/{certificate})"
    )


def _matrix(results: Results) -> Table:
    values = {(r.mechanism, r.objective): r.distortion for r in results["witnesses/matrix.jsonl"]}
    rows = [[name, *(brief(values[name, o]) for o in PAPER_OBJECTIVES)] for name in THEOREMS]
    return Table(rows, ["mechanism", *PAPER_OBJECTIVES])


def _misreading_section(results: Results, name: str) -> str:
    (result,) = results[f"witnesses/slip-{name}.json"]
    assert result.claim
    return _MISREADING.format(
        name=name,
        slip=MISREADINGS[name],
        result=result,
        instance=describe(result.outcome.instance),
        value=brief(result.distortion),
        relation="above" if result.claim_broken else "within",
        claim=result.claim.pretty(),
    )


def write_pages(results: Results, folder: Path) -> list[Path]:
    table_1, matrix = _table_1(results), _matrix(results)
    page = _PAGE.format(
        table=table_1.markdown(),
        files="\n".join(_files_of_row(name, folder) for name in TABLE_1),
        matrix_size=describe_sizes(results["witnesses/matrix.jsonl"][0].sizes),
        matrix=matrix.markdown(),
        heat=HEAT_MAP_SIZE,
        slips="".join(_misreading_section(results, name) for name in MISREADINGS),
    )
    short = as_latex(table_1, without=("source", "gap"))
    return [
        write_atomically(folder / "README.md", page),
        write_atomically(folder / "table1.tex", short),
        write_atomically(folder / "matrix.tex", as_latex(matrix)),
    ]
