from fractions import Fraction as F
from itertools import combinations
from random import Random

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import adversary
from adversary.plots.layout import lay_out
from adversary.plots.tikz import tikz_picture
from tests.reference import ideas
from tests.support import QUICK

RANDOM = Random(0)
NAME = "<b>$x_1$ [red]"


def test_the_layout_has_a_row_for_each_kind():
    instance = ((500, ((F(0), 293), (F(4), 707))), (1, ((F(4), 1000),)))
    layout = lay_out(instance, ((F(1), F(1)),), F(4), [F(1), F(4)])
    assert [row.label for row in layout.rows] == ["500 districts", "1 district"]
    assert layout.rows[0].counts == [(0, "×293"), (1, "×707")]
    assert (layout.rows[0].representative, layout.winners, layout.optimum) == (0.25, [(0.25, 1)], 1)
    assert layout.ticks == [(0, "0"), (0.25, "1"), (1, "4")]


@pytest.mark.parametrize(
    ("instance", "mechanism"),
    [
        ("(0×293 1×707)×500 | (1×1000)×500", "rightmost-of-quantile"),
        ("0 1000000000 1000000001 1000000002 1000000003", ideas.leftmost_when_all_differ),
        ([[RANDOM.random() for _ in range(30)] for _ in range(20)], "median-of-truncated-avg"),
        ("0 1 2 | 5 5 9", ideas.random_dictator),
        ("1/2 1/2", ideas.nearest_whole_number),
        ("1e99 -1e99 1e-99", "median-of-avg"),
    ],
)
def test_no_label_overlaps_another_or_leaves_the_page(instance, mechanism):
    figure = adversary.evaluate(instance, mechanism, claim="7/3").plot()
    drawn, draw = [], Text.draw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Text, "draw", lambda text, renderer: drawn.append(text) or draw(text, renderer)
        )
        FigureCanvasAgg(figure).draw()
    boxes = {t: t.get_window_extent() for t in drawn if t.get_text() and t.get_visible()}
    assert len(boxes) > 8
    assert not [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])]
    assert all(figure.bbox.contains(*corner) for box in boxes.values() for corner in box.corners())


def test_search_writes_both_figures_in_three_formats(cli, tmp_path):
    done = cli("search", "--mech", "median-of-medians", *QUICK[:-1], "--explain", "--out", "o")
    assert done.status == 0 and "o/instance.png" in done.out
    for name in ("instance", "progress", "moves"):
        for extension, magic in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
            assert (tmp_path / f"o/{name}.{extension}").read_bytes().startswith(magic)
    assert b"/Type3" not in (tmp_path / "o/instance.pdf").read_bytes()


def test_a_name_stays_text(cli, tmp_path):
    (tmp_path / f"{NAME} $\\frac$\x1b.py").write_text("f = lambda ds: ds[0][0]\n")
    done = cli("evaluate", "0 1", "--mech", f"{NAME} $\\frac$\x1b.py:f", "--out", "o")
    assert NAME in done.out and "\x1b" not in done.out
    assert "&lt;b&gt;$x_1$ [red]" in (tmp_path / "o/instance.svg").read_text()
    assert (
        r"\textless{}b\textgreater{}\$x\_1\$ {[}red{]} \$\textbackslash{}frac"
        in (tmp_path / "o/instance.tex").read_text()
    )


def test_the_tikz_picture_places_the_winner():
    picture = tikz_picture(adversary.evaluate("0 0 0 4", "median-of-avg"))
    assert "line width=1.00pt] (2.500,0.70) -- (2.500,-0.60)" in picture
