"""Writes results/voting.md, the page of two-step voting in three spaces, and its table in LaTeX."""

from pathlib import Path

from adversary.files.writing import write_atomically
from adversary.reproduction.pages import Results
from adversary.reproduction.tables import as_latex
from adversary.reproduction.voting_experiments import CANDIDATES, SPACES, VOTING
from adversary.result import Result
from adversary.words.page import Table
from adversary.words.text import brief
from mechanisms.instance import describe_sizes
from objectives.outcome import Ratio

_PAGE = """\
# Two-step voting, from the line to any metric

Each district elects one of {candidates} candidates, and these representatives then elect the
winner. A mechanism is `STEP2-of-STEP1`, and k×λ is k districts of λ agents. A representative ranks
the candidates by their distance from it. Ties go to the lower number, and the plane is Euclidean.
Under plurality veto, voters take their turns in the order of their positions, which in a metric is
that of their points' numbers and so may be any order.

- A plain value was **found** by a short search at seed 0, so the worst case is at least that.
- A value with a star is **the worst there is** at that size, in any metric. The search went through
  every profile of rankings, and bounded each one's worst metric in fractions. It bounds the line
  and the plane too, so an equal value to its left is also the worst there is.
- A value after → is the limit of instances that come ever closer to a tie.

Each search starts from the witness to its left. A rise from the plane to a metric does not show
that the plane cannot do as badly. `adversary verify` rechecks each instance, but does not go
through the profiles again ([data]({data}), [LaTeX](voting.tex)).

{table}

![Distortion of two-step voting on the line, in the plane and in any metric](figures/voting.png)

Only some searches could go through every profile. Nine agents have too many profiles, and for six
agents `max` and `sum-of-max` need too many linear programs. Plurality veto as step 2 also sees how
the candidates rank each other, which no profile of the agents fixes.
"""
_NOTE = """\
% plain: found, and so a lower bound; *: the worst there is at that size
% an arrow marks the limit of instances that come ever closer to a tie
"""


def rows_of(results: Results) -> list[list[Result]]:
    """The results of each problem, one for each space."""
    found, count = results[VOTING], len(SPACES)
    return [list(found[first : first + count]) for first in range(0, len(found), count)]


def value_of(result: Result) -> Ratio:
    """Its distortion, or the limit that this approaches."""
    return result.limit or result.distortion


def is_worst(result: Result) -> bool:
    return result.supremum == value_of(result)


def write_voting_page(results: Results, folder: Path) -> list[Path]:
    rows = [
        [row[0].mechanism, describe_sizes(row[0].sizes), row[0].objective, *map(_cell, row)]
        for row in rows_of(results)
    ]
    table = Table(rows, ["mechanism", "size", "objective", *SPACES.values()])
    page = _PAGE.format(candidates=CANDIDATES, data=VOTING, table=table.markdown())
    return [
        write_atomically(folder / "voting.md", page),
        write_atomically(folder / "voting.tex", _NOTE + as_latex(table)),
    ]


def _cell(result: Result) -> str:
    return "→" * bool(result.limit) + brief(value_of(result)) + "*" * is_worst(result)
