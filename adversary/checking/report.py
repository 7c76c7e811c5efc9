"""A check as one HTML page that needs nothing else: its figures are inside it."""

import base64
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from adversary.checking.findings import scene_text
from adversary.checking.sizes import size_format
from adversary.checking.verdicts import Verdicts
from adversary.files.folders import check_names, replacing
from adversary.files.writing import PathLike, to_json_text, user_path, write_atomically
from adversary.result import Result
from adversary.words.text import brief, printable
from mechanisms.instance import describe
from mechanisms.numbers import to_float
from searches.properties.examiner import Violation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from adversary.plots.charts import Panel


class Checkup(Verdicts):
    """What `check` returns: its verdicts, which it can save as a page and as JSON."""

    def save(self, folder: PathLike, *, plot: bool = True) -> list[Path]:
        """Write check.json and report.html, and result.json if a claim was broken.

        Without `plot`, the page has no figures.
        """
        target = user_path(folder)
        with replacing(target, check_names(self.claim_broken)):
            saved = [write_atomically(target / "check.json", to_json_text(self.to_json()))]
            if self.claim and self.claim.counterexample:
                saved.append(self.claim.counterexample.save(target / "result.json"))
            return [write_atomically(target / "report.html", report_html(self, plot)), *saved]


def report_html(checkup: Checkup, plot: bool = True) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("adversary.checking", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        checkup=checkup,
        brief=brief,
        describe=describe,
        scene_text=scene_text,
        picture=_picture if plot else None,
        ladder_picture=_ladder_picture if plot else None,
    )
    return printable(page)


def _embedded(figure: "Figure") -> str:
    from adversary.plots.style import render

    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()


def _picture(shown: Result | Violation, proof: Result | None = None) -> str:
    from adversary.plots.frames import scenes_figure
    from adversary.plots.instance import instance_figure

    if isinstance(shown, Violation):
        return _embedded(scenes_figure(shown.scenes))
    return _embedded(instance_figure(shown, proof.distortion if proof else None))


def _ladder_picture(checkup: Checkup, objective: str) -> str:
    from adversary.plots.charts import chart

    title = f"{checkup.mechanism} on {checkup.name(objective)}"
    return _embedded(chart(title, [_panel(checkup, objective)]))


def _panel(checkup: Checkup, objective: str) -> "Panel":
    from adversary.plots.charts import ChartSeries, Level, Panel, claim_level
    from adversary.plots.style import BLUE, FOUND, GREY, PROVED

    entries = list(enumerate(checkup.ladder[objective]))
    points = {
        "found": (FOUND, [(i, e.found.distortion) for i, e in entries if not e.found.doubted]),
        "proved at this size": (PROVED, [(i, e.proof.distortion) for i, e in entries if e.proof]),
    }
    levels = []
    looks = (("unrestricted", "_", BLUE, "--"), ("strategyproof", "x", GREY, ":"))
    for j, (theorem, (kind, marker, colour, dash)) in enumerate(
        zip(checkup.best(objective), looks)
    ):
        style = {"marker": marker, "color": colour, "linestyle": "", "markersize": 9 - 4 * j}
        points[f"paper's best, {kind}"] = (style, [(i, e.best[j]) for i, e in entries if e.best])
        line = {"color": colour, "linestyle": dash, "linewidth": 1}
        levels.append(
            Level(float(theorem.bound), theorem.bound.pretty(), f"paper's bound, {kind}", line)
        )
    bounds = [(i, e.worst.bound) for i, e in entries if checkup.own_bound(e)]
    style = {"marker": "_", "color": BLUE, "linestyle": "", "markersize": 16}
    points["its cited bound"] = (style, [(i, Fraction(float(b.value))) for i, b in bounds if b])
    if checkup.claim and checkup.claim.objective == objective:
        levels.append(claim_level(float(checkup.claim.claim), checkup.claim.claim.pretty()))
    series = [
        ChartSeries(label, [i for i, _ in pairs], [to_float(y) for _, y in pairs], style)
        for label, (style, pairs) in points.items()
        if pairs
    ]
    written = size_format(checkup.setting)
    ticks = [written.tick(entry.size) for _, entry in entries]
    return Panel("", written.axis_title, series, levels, ticks)
