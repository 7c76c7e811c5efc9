"""Writes results/settings.md, the page of other settings, and its first table in LaTeX."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from adversary.evaluating import evaluate
from adversary.files.writing import write_atomically
from adversary.problem.bounds import citation_for
from adversary.problem.settings import describe_problem
from adversary.reproduction.pages import Results
from adversary.reproduction.setting_experiments import CITED
from adversary.reproduction.tables import as_latex
from adversary.result import Result
from adversary.words.page import Table
from adversary.words.text import brief
from mechanisms.instance import describe, describe_sizes
from mechanisms.mechanism import resolve

_PAGE = """\
# Outside the paper's setting

Nothing on this page is proved. A **found** value is the distortion of an instance from a short
search at seed 0, so the worst case is at least that. A **cited** value is an upper bound from the
literature, which has not been searched in full. Each `.jsonl` file holds one result a line, which
`adversary verify` rechecks.

## Published bounds

† marks a bound that was not seen in its source's abstract; the others are cited through theirs.
[The manual](../docs/published.md) defines the mechanisms, and says how each bound is known. n is
the number of agents, m that of the candidates, and η the prediction's error
([data]({data}), [LaTeX](published.tex)).

{cited}

{pictures}

## Districts, as the size grows

A mechanism is `STEP2-of-STEP1`, and k×λ is k districts of λ agents. Under each size is the worst
value found. Each search starts from copies of the witness before it.
All sizes are even, where a median's tie goes left; odd ones can give
less. The instance is that of the first size that reaches the row's largest value.

### In the plane

The distance is Euclidean, and each rule works on each coordinate ([data](witnesses/plane.jsonl)).

{plane}

![Distortion found in the plane, against size](figures/plane.png)

### With three candidates

Each step goes to the nearest candidate ([data](witnesses/candidates.jsonl)).

{candidates}

![Distortion found with candidates, against size](figures/candidates.png)

### With two facilities

A district has one representative, so step 2 cannot tell that its agents stand at two places, where
two facilities would serve them at no cost ([data](witnesses/two-facilities.jsonl)).

{two-facilities}

With one agent in each district, these are the mechanisms without districts
([data](witnesses/two-facilities-single.jsonl)).

{two-facilities-single}

![Distortion found with two facilities, against size](figures/two-facilities-single.png)

### Where a short search can stop early

This instance was given to `adversary evaluate`, and to no search. Copies of it have the
same distortion at 8×8 and beyond, so a lower value there is not the worst case.

{given}
"""
_GIVEN = "(0, 0)×3 (1, 10)×4 (3, 0) | (1, 10)×8"  # an instance that a short search misses
_PROBLEM_HEADER = ("mechanism", "setting", "objective")
_BY_SIZE = ("plane", "candidates", "two-facilities", "two-facilities-single")
PICTURED = {  # each figure's mechanism and number of agents
    "nearest-to-extremes": ("nearest-to-extremes", 9),
    "coordinate-median": ("median", 7),
    "opposite-arc": ("opposite-arc", 3),
}


def curves(results: Sequence[Result]) -> list[list[Result]]:
    """The results of each mechanism and objective, by size."""
    return [list(curve) for _, curve in groupby(results, lambda r: (r.mechanism, r.objective))]


def write_setting_pages(results: Results, folder: Path) -> list[Path]:
    header = [*_PROBLEM_HEADER, "formula", "cited", "found", "instance", "source"]
    cited = Table([_cited_row(result) for result in results[CITED]], header)
    page = _PAGE.format(
        data=CITED,
        cited=cited.markdown(),
        pictures="\n\n".join(
            f"![The worst instance found for {name}](figures/{name}.png)" for name in PICTURED
        ),
        given=_given(),
        **{name: _by_size(results[f"witnesses/{name}.jsonl"]) for name in _BY_SIZE},
    )
    short = as_latex(cited, without=("formula", "instance", "source"))
    note = "% a dagger marks a bound that was not seen in its source's abstract\n"
    return [
        write_atomically(folder / "settings.md", page),
        write_atomically(folder / "published.tex", note + short),
    ]


def _cited_row(result: Result) -> list[str]:
    mechanism = resolve(result.mechanism, setting=result.setting)
    cited = citation_for(mechanism, result.objective, result.sizes)
    assert cited
    citation, values = cited[0], [_bound(result), brief(result.distortion)]
    return [*_problem(result), citation.formula, *values, _instance(result), citation.source]


def _by_size(results: Sequence[Result]) -> str:
    rows, found = [], curves(results)
    for curve in found:
        worst = max(curve, key=lambda result: round(float(result.distortion), 5))
        values = [brief(result.distortion) for result in curve]
        names = [worst.mechanism, worst.objective]
        rows.append([*names, *values, _bound(worst), _instance(worst)])
    sizes = [describe_sizes(result.sizes) for result in found[0]]
    return Table(rows, ["mechanism", "objective", *sizes, "cited", "instance"]).markdown()


def _given() -> str:
    result = evaluate(_GIVEN, "median-of-truncated-avg", "sum", space="plane")
    row = [*_problem(result), brief(result.distortion), _instance(result)]
    return Table([row], [*_PROBLEM_HEADER, "found", "instance"]).markdown()


def _problem(result: Result) -> list[str]:
    return [result.mechanism, describe_problem(result.setting, result.sizes), result.objective]


def _bound(result: Result) -> str:
    """Nested roots are too wide for a column, and the formula beside them is exact."""
    if not (bound := result.bound):
        return "–"
    nested = bound.value.b and not bound.value.has_one_root
    text = f"≈{float(bound.value):.6g}" if nested else bound.value.pretty()
    return text + "†" * bool(bound.caveat)


def _instance(result: Result) -> str:
    shown = result.rounded or result
    text = f"`{describe(shown.outcome.instance)}`"
    return text + f", rounded, with {brief(shown.distortion)}" * (shown is not result)
