import io
import os
import re
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from itertools import combinations
from random import Random

import matplotlib
import matplotlib.style
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.text import Text

import adversary
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.rows import BINS
from adversary.plots.content.ticks import as_decimal, round_numbers
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import Canvas
from adversary.plots.instance import plot_of, tikz_picture
from adversary.plots.layout.pages import draw_diagram
from adversary.plots.style import BLUE, INK, RED, WIDTH
from mechanisms.instance import instance_of
from mechanisms.setting import PAPER
from objectives.standard import OBJECTIVES
from tests.reference import ideas
from tests.support import QUICK, run

RANDOM = Random(0)
NAME = "<b>$x_1$ [red]"
CROWD = [[F(RANDOM.randrange(10_000), 10_000) for _ in range(200)] for _ in range(50)]
HOSTILE = {
    "axes.formatter.use_mathtext": True,
    "font.family": "serif",
    "font.size": 20,
    "text.usetex": True,
    "figure.dpi": 30,
    "figure.autolayout": True,
    "xtick.major.size": 12,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "savefig.dpi": 20,
    "pdf.use14corefonts": True,
    "svg.fonttype": "none",
}


def drawn_alone(diagram):
    canvas = Canvas(WIDTH)
    draw_diagram(canvas, diagram, 0, WIDTH, 0)
    return canvas


def test_the_layout_has_a_row_for_each_kind():
    instance = instance_of([(500, [(F(0), 293), (F(4), 707)]), (1, [(F(4), 1000)])])
    diagram = Diagram(PAPER, instance, ((F(1), F(1)),), F(4), [F(1), F(4)])
    assert [row.label for row in diagram.rows] == ["500 districts", "1 district"]
    assert diagram.rows[0].counts(70) == [(0, "×293"), (1, "×707")]
    assert diagram.rows[0].representative == 0.25
    canvas = drawn_alone(diagram)
    ticks = {label.text: label.x for label in canvas.labels if label.text.isdigit()}
    assert ticks.keys() == {"0", "1", "4"}
    assert ticks["1"] - ticks["0"] == pytest.approx((ticks["4"] - ticks["0"]) / 4)
    for pen, tick in ((markers.WINNER_LINE, "1"), (markers.OPTIMUM_LINE, "4")):
        [line] = [outline for outline in canvas.outlines if outline.pen == pen]
        assert {x for x, _ in line.points} == {ticks[tick]}


@pytest.mark.parametrize(
    ("instance", "mechanism"),
    [
        ("(0×293 1×707)×500 | (1×1000)×500", "rightmost-of-quantile"),
        ("0 1000000000 1000000001 1000000002 1000000003", ideas.leftmost_when_all_differ),
        ([[RANDOM.random() for _ in range(30)] for _ in range(20)], "median-of-truncated-avg"),
        ("0 1 2 | 5 5 9", ideas.random_dictator),
        ("1/2 1/2", ideas.nearest_whole_number),
        (CROWD, "median-of-medians"),
        ([[0, 1, 2], *([10**6 * x for x in d] for d in CROWD[:2])], "median-of-avg"),
        ([[10**9 + x for x in CROWD[0][:30]]], "median-of-medians"),
        ("1e99 -1e99 1e-99", "median-of-avg"),
        ("0 1", lambda districts: 1 + F(1, 10**400)),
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
    winner = re.search(r"draw=cD55E00, line width=1.44pt] \((\S+),\S+ -- \(\1,", picture)
    ticks = re.findall(r"anchor=base,.* at \((\S+),\S+ {([04])};", picture)
    left, right = (float(x) for x, _ in ticks[:2])
    assert float(winner[1]) == pytest.approx(left + (right - left) / 4, abs=0.002)


def saved(figure, extension):
    buffer = io.BytesIO()
    dateless = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}[extension]
    figure.savefig(buffer, format=extension, metadata=dateless)
    return buffer.getvalue()


@pytest.mark.parametrize("extension", ["png", "pdf", "svg"])
def test_the_users_settings_do_not_reach_a_figure_that_they_save(extension):
    result = adversary.evaluate("0 1", "median-of-avg")
    plain = saved(result.plot(), extension)
    with matplotlib.style.context(["dark_background", HOSTILE]):
        assert saved(result.plot(), extension) == plain
    assert b"/Type3" not in plain


@pytest.mark.parametrize(("fonttype", "font"), [(3, b"/Type3"), (42, b"/CIDFontType2")])
def test_a_page_of_the_users_pdf_is_encoded_for_that_files_fonts(fonttype, font):
    buffer, settings = io.BytesIO(), {"pdf.fonttype": fonttype, "pdf.compression": 0}
    with matplotlib.rc_context(settings), PdfPages(buffer) as pages:
        pages.savefig(adversary.evaluate("0 1", "median-of-avg").plot())
    assert font in buffer.getvalue()
    assert (b"\0w\0i\0n" in buffer.getvalue()) == (fonttype == 42)


def test_drawing_in_two_threads_changes_no_global_state():
    def state():
        return dict(dict.items(matplotlib.rcParams)), dict(os.environ), list(warnings.filters)

    result = adversary.evaluate("0 1", "median-of-avg")
    plain = saved(result.plot(), "png")
    with matplotlib.style.context("dark_background"), ThreadPoolExecutor(2) as pool:
        before = state()
        assert set(pool.map(lambda _: saved(result.plot(), "png"), range(4))) == {plain}
        assert state() == before


@pytest.mark.parametrize(("backend", "kept"), [("svg", True), ("not_installed", False)])
def test_a_figure_needs_no_backend_and_leaves_the_users_choice(
    backend, kept, monkeypatch, tmp_path
):
    monkeypatch.setenv("MPLBACKEND", backend)
    code = (
        "import adversary, os; adversary.evaluate('0 1', 'median-of-avg').save('x.png');"
        "from matplotlib import rcParams;"
        "print(os.environ['MPLBACKEND'], dict.get(rcParams, 'backend'))"
    )
    done = run("-c", code, cwd=tmp_path, command=[sys.executable])
    assert done.returncode == 0, done.stderr
    assert done.stdout.split().count(backend) == 1 + kept


def test_a_crowd_looks_like_a_crowd_and_its_decimals_stay_decimals():
    result = adversary.evaluate(CROWD, "median-of-medians")
    figure = result.plot()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels, ax = canvas.buffer_rgba(), figure.axes[0]
    drawn = plot_of(result).canvas(WIDTH)
    [y] = [label.y for label in drawn.labels if label.text == "39 more, pooled"]
    ticks = {label.text: label.x for label in drawn.labels}
    left, right = ticks["0.1"], ticks["0.9"]
    pooled = [ax.transData.transform((left + (right - left) * i / 300, y)) for i in range(300)]
    dark = [pixels[int(pixels.shape[0] - y), int(x), 0] < 128 for x, y in pooled]
    assert sum(dark) > 200
    texts, picture = [text.get_text() for text in figure.findobj(Text)], tikz_picture(result)
    assert {"7,800 agents", "0.1", "0.9"} <= set(texts)
    assert f"winner {float(result.winner)}, cost {float(result.cost)}" in texts
    nodes = re.findall(r"\\node.*", picture)
    assert f"winner {float(result.winner)}," in picture and "/" not in "".join(nodes + texts)
    assert 600 < picture.count(f"[fill=c{INK[1:].upper()}]") < 1000


def test_a_lone_agent_shows_beside_a_crowd_and_a_long_lottery_spans_the_picture():
    clusters = (*((F(i, 1000), 100) for i in range(1000)), (F(10), 1))
    lottery = tuple((F(i, 100), F(1, 1000)) for i in range(1000))
    diagram = Diagram(PAPER, instance_of([(1, clusters)]), lottery)
    place, height = diagram.rows[0].bars[-1]
    assert place > 0.99 and height > 0.1
    canvas = drawn_alone(diagram)
    ticks = {label.text: label.x for label in canvas.labels}
    stems = [outline.points[0][0] for outline in canvas.outlines if outline.pen.colour == RED]
    assert max(stems) > ticks["0"] + 0.95 * (ticks["10"] - ticks["0"])
    assert len(stems) == BINS and "1,000 outcomes, each with probability 1/1000" in ticks


def test_a_scale_is_round_and_written_exactly():
    random = Random(1)
    for _ in range(200):
        unit = F(10) ** random.randint(-6, 3)
        low, width = random.randint(-9999, 9999) * unit, random.randint(1, 9999) * unit
        scale = round_numbers(low, width)
        assert 3 <= len(scale) <= 11
        assert all(F(as_decimal(x, 18)) == x and "/" not in as_decimal(x, 18) for x in scale)


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_cost_curve_of_a_crowd_is_the_exact_cost(name):
    districts = [CROWD[0], CROWD[0], CROWD[1][:150] + [F(2)] * 9, [x / 3 for x in CROWD[2]]]
    result = adversary.evaluate(districts, "median-of-medians", name)
    for z, cost in result.cost_curve()[::12]:
        assert cost == pytest.approx(OBJECTIVES[name].cost(result.outcome.instance, F(z)))


@pytest.mark.parametrize("origin", [0, 10**20])
def test_the_dotted_lines_are_at_the_costs_however_far_out_the_agents_stand(origin):
    result = adversary.evaluate([[origin, origin + 1], [origin + 1] * 2], "median-of-medians")
    canvas = plot_of(result).canvas(WIDTH)
    ticks = {label.text: label.y for label in canvas.labels if label.align == "right"}
    levels = {o.pen.colour: o.points[0][1] for o in canvas.outlines if o.pen.dash == (0.7, 1.2)}
    assert levels == {RED: ticks["3"], BLUE: ticks["1"]}


def test_a_magnified_crowd_names_the_optimum_on_its_axis():
    clusters = [*((F(i, 100), 1) for i in range(101)), (F(100), 1)]
    diagram = Diagram(PAPER, instance_of([(1, clusters)]), ((F(1), F(1)),), F(50))
    assert {"0", "1", "50", "100"} <= {label.text for label in drawn_alone(diagram).labels}


@pytest.mark.parametrize("objective", ["sum", lambda xs, z: sum(abs(x - z) for x in xs)])
def test_the_candidates_costs_are_true_far_from_0(objective):
    far = 10**16
    agents, sites = [far + x for x in (0, 1, 1, 1, 7)], [far, far + 1, far + 3]
    result = adversary.evaluate(agents, "leftmost", objective, flat=True, candidates_at=sites)
    assert [dict(result.cost_curve())[site] for site in sites] == [10, 7, 13]
    assert {"10", "7", "13"} <= {label.text for label in plot_of(result).canvas(WIDTH).labels}
