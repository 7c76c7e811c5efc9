"""Charts at a journal's widths, linear growth, and unsettled cells."""

import math
from pathlib import Path

import pytest

import adversary
from adversary.plots.charts import chart
from adversary.plots.panels import ChartSeries, Level, Panel
from adversary.plots.progress import progress_figure
from adversary.problem.appearance import Appearance
from adversary.sweeps.charting.curves import SweepPoint, curve_panels
from adversary.sweeps.charting.frontier import frontier_panels
from tests.legibility import drawn_texts, illegible

LONG = "experiments/december/idea.py:median_of_truncated_weighted_avg(cut=1/4) on $sum-of-max$"
XS = list(range(12))
CLOSE_LEVELS = [Level(2 + i / 99, f"{198 + i}/99", f"bound {i}") for i in range(4)]
CROWDED = [
    Panel(LONG, LONG, [ChartSeries(f"{LONG} {i}", XS, [1 + i] * 12) for i in range(4)]),
    Panel("", "n", [ChartSeries("a", [1, 10**5, 10**6], [1, 1e30, math.inf])], CLOSE_LEVELS),
    Panel("b", "n", [ChartSeries("b", XS, [2] * 12)], names=[f"choice {x}" for x in XS]),
    Panel("c", "n", [ChartSeries("c", XS, XS, notes=[f"w = {x}/12" for x in XS])], CLOSE_LEVELS),
]


def texts(figure):
    return [" ".join(text.get_text().split()) for text, _ in drawn_texts(figure)]


@pytest.mark.parametrize(("width", "panels"), [(2.5, 2), (3.3, 4), (7, 4)])
def test_a_crowded_chart_is_as_wide_as_asked_and_legible(width, panels):
    figure = chart(LONG, CROWDED[-panels:], appearance=Appearance(width))
    assert figure.get_figwidth() == width and illegible(figure) == []
    assert min(ax.bbox.width for ax in figure.axes) >= 0.7 * figure.dpi


def test_an_empty_title_takes_no_room_and_a_log_scale_is_named():
    titled, bare = (
        chart(title, CROWDED[1:2], appearance=Appearance(3.3)) for title in ("Title", "")
    )
    assert bare.get_figheight() < titled.get_figheight() - 0.1
    assert bare.axes[0].get_yscale() == "log" and "distortion (log scale)" in texts(bare)


def test_the_progress_of_a_search_fits_a_column():
    found = adversary.worst_case("left-right-middle", "max", agents=3, budget=40, search="moves")
    figure = progress_figure(found, Appearance(3.3))
    assert figure.get_figwidth() == 3.3 and illegible(figure) == []
    assert figure.axes[0].get_xlabel() == "calls, in all (log scale)"


def test_a_check_draws_n_minus_2_as_a_straight_line(cli):
    """Procaccia and Tennenholtz: the two extremes have a ratio of n − 2 on the sum."""
    words = "--mech two-extremes --facilities 2 --agents 3,4,8,16 --budget 60 --jobs 1"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("adversary.checking.report.report_html", lambda checkup, plot: "slow to draw")
        assert cli("check", *words.split(), "--width", "column", "--out", "c").status == 0
    assert 'width="237.6pt"' in Path("c/ladder.svg").read_text()
    assert not Path("c/lie.svg").exists()  # it is strategyproof
    [ax] = adversary.load("c").plot(objective="sum").axes
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "linear")
    assert ax.lines[0].get_xydata().tolist() == [[n, n - 2] for n in (3, 4, 8, 16)]
    adversary.load("c").save("c", plot=False)
    assert not Path("c/ladder.svg").exists()


def test_a_check_with_a_width_writes_the_lie_that_it_found(tmp_path, monkeypatch):
    monkeypatch.setattr("adversary.checking.report.report_html", lambda checkup, plot: "slow")
    adversary.check("avg", agents=2, budget=20, jobs=1).save(tmp_path, width="column")
    assert 'width="237.6pt"' in (tmp_path / "lie.svg").read_text()


def hollow_points(panel):
    lines = chart("", [panel]).axes[0].lines
    return [x for line in lines if line.get_markerfacecolor() == "white" for x in line.get_xdata()]


def test_only_unsettled_points_are_hollow_and_the_legend_says_so():
    points = [SweepPoint("t", {"agents": str(n)}, 2, None, n == 4) for n in (3, 4, 5)]
    [mixed], [settled] = curve_panels(points, None), curve_panels(points[::2], None)
    assert hollow_points(mixed) == [4] and hollow_points(settled) == []
    assert "unsettled (hollow)" in texts(chart("", [mixed]))
    ends = [
        SweepPoint("t", {"prediction": error, "param_w": str(w)}, w, None, (error, w) == ("any", 2))
        for w in (1, 2)
        for error in ("correct", "any")
    ]
    assert hollow_points(*frontier_panels(ends)) == [2]


def test_a_finished_sweep_is_redrawn_at_another_width_without_a_search(cli):
    words = ["--mech", "median", "--agents", "2,3", "--budget", 5, "--jobs", 1, "--out", "s"]
    assert cli("sweep", *words, "--no-plot").status == 0
    assert "2 from an earlier run" in cli("sweep", *words, "--width", "4").out
    assert 'width="288pt"' in Path("s/sweep.svg").read_text()
    figure = adversary.load("s").plot("column")
    assert figure.get_figwidth() == 3.3 and "unsettled (hollow)" in texts(figure)


def test_a_tuning_passes_its_width_to_every_chart(tmp_path):
    tuning = adversary.tune("rightmost-of-statistic(q)", {"q": [1, 2]}, "max", 2, 2, budget=5)
    tuning.save(tmp_path, width="column")
    for name in ("tune.svg", "progress.svg"):
        assert 'width="237.6pt"' in (tmp_path / name).read_text()


def test_a_bad_width_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(adversary.InputError, match="column, page or a number"):
        adversary.sweep("median", agents=3, out=tmp_path / "s", width="wide")
    assert not (tmp_path / "s").exists()


def test_close_values_get_ticks_that_differ():
    close = [0.2928930, 0.2928932, 0.2928934]
    [ax] = chart("", [Panel("", "w", [ChartSeries("found", close, close)])]).axes
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        assert len({label.get_text() for label in labels}) == len(labels) > 1


def test_a_title_of_ones_own_replaces_that_of_a_lone_panel_too(cli):
    words = "--mech median --agents 2,3 --budget 20 --jobs 1 --out s --title Mine"
    assert cli("sweep", *words.split()).status == 0
    assert "Mine" in Path("s/sweep.svg").read_text()
    assert not any("median" in text for text in texts(adversary.load("s").plot(title="")))
