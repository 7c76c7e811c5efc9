"""Figures of instances at a given width, in the user's axes, and as TikZ in a paper."""

import re
from dataclasses import replace
from fractions import Fraction as F

import matplotlib.style
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import adversary
from adversary.plots.frames import path_figure
from adversary.plots.instance import plot_of
from adversary.plots.style import PURPLE, RED
from adversary.problem.appearance import Appearance
from searches.moves.explaining import ClimbStep
from tests.adversary.test_figures import HOSTILE
from tests.adversary.test_figures_in_settings import CASES, P, Plane, result
from tests.legibility import drawn_texts, illegible, needs_tex, overfull


@pytest.fixture(scope="module")
def found():
    """The winner 0 costs 4 and the optimum 1 costs 2."""
    return adversary.evaluate("0 0 1 | 1 1 1", "median-of-medians", claim="3/2")


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


@pytest.mark.parametrize("name", CASES)
def test_every_setting_is_legible_in_a_column_that_is_a_little_narrower(name):
    figure = CASES[name][0]().plot(width="column")
    assert figure.get_figwidth() == 3.3 and not illegible(figure)
    assert min(text.get_fontsize() for text in figure.axes[0].texts) * 3.18 / 3.3 >= 7


@pytest.mark.parametrize(("width", "inches"), [(2.5, 2.5), ("page", 7), (12.1, 12.1)])
def test_a_figure_has_its_width_and_loses_nothing_of_a_long_title(found, width, inches):
    title = "a_rule_" * 9 + "x" * 60
    figure = found.plot(width=width, title=title)
    assert figure.get_figwidth() == inches and not illegible(figure)
    assert title in "".join(texts(figure))


def test_a_folder_gets_the_width_the_title_and_the_gauge(found, tmp_path):
    explained = replace(found, path=[ClimbStep("start", None, found.outcome)])
    explained.save(tmp_path, width=4, title="", gauge=False)
    for name in ("instance.svg", "moves.svg"):
        assert 'width="288pt"' in (tmp_path / name).read_text()
    for name in ("instance.svg", "instance.tex", "moves.svg"):
        text = (tmp_path / name).read_text()
        assert "median-of-medians" not in text and "claim" not in text and "distortion" in text


def test_the_gauges_bars_start_at_zero_and_it_has_no_axis(found):
    canvas = plot_of(found).canvas(3.3)
    bars = {o.pen.fill: o.points[1][0] - o.points[0][0] for o in canvas.outlines if o.closed}
    assert bars[RED] / bars[PURPLE] == pytest.approx(2 / 1.5)
    [top] = [label.y for label in canvas.labels if label.text == "distortion"]
    below = [label.text for label in canvas.labels if label.y > top]
    assert below == ["this instance: 2", "paper's bound: 3 (cited)", "claim: 3/2"]


def test_without_the_gauge_the_distortion_keeps_its_status():
    proof = adversary.prove("median-of-medians", "sum", 2, 2)
    said = " ".join(texts(proof.plot(gauge=False)))
    assert "distortion of this instance: 3; proved at this size: 3" in said and "bound" not in said


@pytest.mark.parametrize("layout", [None, "constrained", "tight", "subfigure"])
def test_an_instance_stays_inside_the_users_axes_and_moves_nothing(found, layout):
    def panels():
        figure = Figure((5, 2), layout="constrained" if layout == "subfigure" else layout)
        holder = figure.subfigures(1, 1) if layout == "subfigure" else figure
        left, right = holder.subplots(1, 2, sharex=True)
        right.plot([3, 9], [1, 2])
        left.set_axis_off()
        return figure, left, right

    (figure, left, right), (plain, _, untouched) = panels(), panels()
    found.plot(left, title="earlier")
    assert found.plot(left) is figure and figure.get_size_inches().tolist() == [5, 2]
    for each in (figure, plain):
        each.set_size_inches(7, 3.2)
        each.draw_without_rendering()
    assert not illegible(figure)
    own = {t.get_text(): box for t, box in drawn_texts(figure) if t in left.findobj(Text)}
    assert {"winner 0, cost 4", "cost", "distortion of this instance: 2"} <= own.keys()
    assert not {"earlier", "claim: 3/2", found.title} & own.keys()
    assert all(left.bbox.contains(*corner) for box in own.values() for corner in box.corners())
    assert own["1"].x1 > left.bbox.x0 + 0.85 * left.bbox.width  # laid out for the final size
    assert right.get_xlim() == untouched.get_xlim()
    assert right.bbox.bounds == pytest.approx(untouched.bbox.bounds)


def test_short_axes_lose_the_curve_and_then_warn_of_a_size_that_is_enough(found):
    def in_axes(width, height):
        return found.plot(Figure((width, height)).add_axes((0, 0, 1, 1)))

    with pytest.warns(UserWarning, match="for 7, make them at least") as caught:
        faults = illegible(in_axes(3, 1))
    assert {fault.split(":")[0] for fault in faults} == {"small"}
    enough = in_axes(*map(float, re.findall(r"[\d.]+", str(caught[0].message))[-2:]))
    assert not illegible(enough) and "cost" not in texts(enough)


def test_the_users_style_does_not_reach_the_instance_in_their_axes(found):
    with matplotlib.style.context(HOSTILE | {"figure.dpi": 100, "figure.autolayout": False}):
        figure = found.plot(Figure((3, 3)).add_axes((0, 0, 1, 1)), title="$x_1 \\bad$")
        assert not illegible(figure) and "$x_1 \\bad$" in texts(figure)


def test_wrong_arguments_are_refused_before_the_axes_are_touched(found):
    axes = Figure().subplots(1, 2)
    for arguments, advice in (
        ({"ax": axes}, r"axes\[0\]"),
        ({"ax": "column"}, 'width="column"'),
        ({"ax": axes[0], "width": 3}, "not both"),
        ({"ax": axes[0], "title": 3}, "must be text"),
        ({"width": 1}, "from 2.5 to 24"),
    ):
        with pytest.raises(adversary.InputError, match=advice):
            found.plot(**arguments)
    assert axes[0].axison


def test_moves_in_a_column_fit_a_page_and_say_which_are_left_out(found):
    figure = path_figure(
        replace(found, path=[("slide", None, found.outcome)] * 12), Appearance(3.3)
    )
    said = " ".join(texts(figure))
    first, last = map(int, re.search(r"steps (\d+) to (\d+) are left out", said).groups())
    shown = list(map(int, re.findall(r"(\d+)\. slide", said)))
    assert shown == [*range(first), *range(last + 1, 12)] and 7 < figure.get_figheight() <= 9


def test_positions_that_would_read_alike_are_counted_from_a_named_one():
    far = 10**16
    line = result([[far, far + 1, far + 3]], {F(far): F(1)})
    plane = result([[P(far, 0), P(far + 3, 1)]], {P(far, 0): F(1)}, geometry=Plane("1"))
    for drawn, wanted in ((line, {"a", "a+1", "a+3"}), (plane, {"a+1", "×1 at (a+3, 1)"})):
        assert {f"a = {far}", *wanted} <= set(texts(drawn.plot(width="column")))


def test_a_position_with_no_room_on_the_axis_is_listed():
    agents = range(1000, 1024)
    said = " ".join(texts(result([agents], {F(1000): F(1)}).plot(width=2.5)))
    assert "unlabelled positions" in said and all(str(x) in said for x in agents)


@needs_tex
def test_a_tikz_picture_has_its_width_or_that_of_a_narrower_line(found, tmp_path):
    body = []
    for i, name in enumerate(("candidates", "plane", "circle")):
        CASES[name][0]().save(tmp_path / f"{i}.tex")
        body.append(f"\\input{{{i}}}\n\n")
    for width in ("2.5", "column", "page"):
        found.save(tmp_path / f"at-{width[0]}.tex", width=width)
        measure = rf"\sbox0{{\input{{at-{width[0]}}}}}\typeout{{WIDTH \the\wd0}}\usebox0"
        body += [rf"\begin{{{f}}}\centering{measure}\end{{{f}}}" for f in ("figure", "figure*")]
    assert not overfull(tmp_path, "".join(body))
    log = (tmp_path / "paper.log").read_text()
    widths = [float(points) / 72.27 for points in re.findall(r"WIDTH ([\d.]+)pt", log)]
    assert widths == pytest.approx([2.5, 2.5, 3.176, 3.3, 3.176, 6.49], abs=0.005)
    assert "Underfull \\hbox" not in log


def test_a_point_near_an_irrational_optimum_is_not_written_as_exact():
    points = "(0,0)x2 (4,0) (1,3) (5,4)x3 (2,5)"
    figure = adversary.evaluate(points, "avg", flat=True, space="plane").plot()
    assert any(text.get_text().startswith("optimum (≈3.10") for text in figure.axes[0].texts)
