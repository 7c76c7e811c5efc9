"""LaTeX tables fit a column of a two-column article, and lose nothing on the way."""

import itertools
from pathlib import Path

import pytest

from adversary.sweeps.table import found_text
from adversary.words.latex_table import latex_table
from adversary.words.text import latex
from tests.legibility import needs_tex, overfull

HEADER = [
    *("mechanism", "objective", "districts", "district size", "prediction", "alpha"),
    *("a long parameter", "seed", "distortion", "bound", "settled"),
]
NAMES = "experiments/december/idea.py:median_of_truncated_weighted_avg", "*&%#" + "W" * 50
CELLS = itertools.product(NAMES, ["sum-of-max"], "23", "45", ["correct", "1/2"], "01", "ab", "01")
ROWS = [
    [*cell, f"{i}/7" if i % 40 else f"{i}{'9' * 30}/{'7' * 30}", "1+√2", "no"]
    for i, cell in enumerate(CELLS, 1001)
]
FORMULAS = [["quantile-of-truncated-avg", r"$6+2\sqrt{2}-2\sqrt{4+2\sqrt{2}}$", *["$3+x$"] * 3]]


@needs_tex
def test_no_table_overflows(tmp_path):
    short = [
        latex_table(HEADER, ROWS[:1], naming=8),
        latex_table(HEADER, ROWS[::16], width=3.3),
        latex_table(HEADER, []),
        latex_table(["mechanism", "sum", "max", "sum-of-max", "max"], FORMULAS, escape=False),
    ]
    floats = [rf"\begin{{table}}{table}\end{{table}}" for table in short]
    page = rf"\begin{{table*}}{latex_table(HEADER, ROWS[::16], width=7)}\end{{table*}}"
    body = "\n\n".join([*floats, page, r"\clearpage", *short, latex_table(HEADER, ROWS, naming=8)])
    assert overfull(tmp_path, body, "booktabs") == []
    assert "Float too large" not in Path(tmp_path / "paper.log").read_text(errors="replace")


def test_a_long_table_is_cut_into_parts_that_keep_every_row():
    table = latex_table(HEADER, ROWS, naming=8)
    parts = table.split(r"\begin{tabular}")[1:]
    assert len(parts) > 2 and all("objective: sum-of-max" in p and "settled" in p for p in parts)
    assert table.count(r"& no \\") == len(ROWS)
    assert all(f"{i}/7" in table for i in range(1001, 1001 + len(ROWS)) if i % 40)


def test_only_a_naming_column_that_never_changes_is_stated_above():
    table = latex_table(["rule", "n", "value"], [["a", "2", "1"], ["a", "3", "1"]], naming=2)
    assert "rule: a" in table and "n & value \\\\\n\\midrule\n2 & 1 \\\\\n3 & 1 \\\\" in table


@needs_tex
def test_accents_greek_and_hyphens_are_set_as_they_stand(tmp_path):
    text = latex("Łódź Erdős Čech α Ω --flag 2½")
    assert text == r"{\L}ód\'{z} Erd\H{o}s \v{C}ech $\alpha$ $\Omega$ -{}-flag 2$\frac{1}{2}$"
    assert not overfull(tmp_path, text + " " + latex(" ".join(map(chr, range(0xA0, 0x3D0)))))


@pytest.mark.parametrize(
    ("arithmetic", "stored", "shown"),
    [
        ("exact", "408/169", "408/169"),
        ("exact", f"{10**20}/3", f"{10**20}/3"),
        ("exact", "99999999/50000000", "1.999999"),
        ("float", "133333333333/100000000000", "1.333333"),
        ("doubted", "141421356237/100000000000", "1.414213 (doubted)"),
    ],
)
def test_a_long_fraction_is_rounded_down(arithmetic, stored, shown):
    assert found_text({"arithmetic": arithmetic, "distortion": stored, "status": "ok"}) == shown
