"""`Checkup`, which `check` returns: its chart, its files, and its self-contained HTML page."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from adversary.checking.findings import scene_text
from adversary.checking.verdicts import Verdicts
from adversary.files.folders import checkup_file_names, replacing
from adversary.files.writing import PathLike, to_json_text, user_path, write_atomically
from adversary.problem.appearance import USUAL, Appearance, Width, read_appearance
from adversary.result import Result
from adversary.words.text import brief, printable
from mechanisms.errors import InputError
from mechanisms.instance import describe
from searches.properties.examiner import Violation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Checkup(Verdicts):
    """What `check` returns: its verdicts, which it can draw, and save as a page and as JSON.

    Attributes:
        claim_broken: Whether an instance was found above the claim. Likewise `bound_broken`.
        claim: None without a claim. Its `counterexample` is a `Result`, or None. If it has none,
            `undecided` says whether some result had `claim_undecided`.
        ladder: By objective, an entry for each size. An entry's `worst` is its `Result`, and its
            `proof` is the proved `Result` at that size, or None.
        properties: By their keys in docs/check.md. Each has `violated` and, in words, `verdict`.
        games: The paper's lower-bound proofs as they were played. Each has a `verdict`, and an
            `end` that is a `Result` if it forced a bad instance.
        not_asked: By key, why a property has no meaning in this model, and so was not tested.
        left_out: By size, how the mechanism failed where the standard ladder leaves that size out.
        stopped: "interrupt" or "time" if the check is incomplete, and otherwise None.
    """

    def plot(
        self, width: Width | None = None, title: str | None = None, *, objective: str | None = None
    ) -> "Figure":
        """The worst distortion against the size, with a panel for each objective.

        Args:
            width: "column" (3.3 inches), "page" (7 inches, the default) or a number of inches.
            title: Plain text in place of the usual title, or "" for none.
            objective: One key of `ladder`, to draw it alone, beside the paper's best mechanisms.

        Returns:
            A Matplotlib figure.

        Raises:
            InputError: An argument is not valid, or the check stopped before it had any value.

        Example:
            >>> report = adversary.check("median", agents="2..4", budget=20)
            >>> report.plot("column", objective="max").savefig("ladder.pdf")
        """
        from adversary.checking.ladder_chart import ladder_figure

        names = list(self.ladder)
        if not names:
            raise InputError("the check stopped before it had any value to draw")
        if objective is not None and objective not in names:
            known = ", ".join(map(repr, names))
            raise InputError(f"the objectives of this check are {known}, not {objective!r:.60}")
        return ladder_figure(
            self, [objective] if objective else names, read_appearance(width, title)
        )

    def save(
        self,
        folder: PathLike,
        *,
        plot: bool = True,
        width: Width | None = None,
        title: str | None = None,
    ) -> list[Path]:
        """Write check.json and report.html, and result.json if a claim was broken.

        Args:
            folder: Where to write. The files of an earlier run there are replaced.
            plot: Whether to draw figures.
            width: "column", "page" or a number of inches. With it, the figure of `plot` is also
                written at that width, as ladder.png, .pdf and .svg, and a lie that pays as lie.*.
            title: That of the ladder's figure, or "" for none. It too has those files written.

        Returns:
            The paths of the files.

        Raises:
            InputError: The width is not valid, or a file of yours would be overwritten.

        Example:
            >>> report = adversary.check("median", agents=3, budget=20)
            >>> [path.name for path in report.save("median", plot=False)]
            ['report.html', 'check.json']
        """
        target, appearance = user_path(folder), read_appearance(width, title)
        charted = bool(plot and appearance != USUAL and self.ladder)
        with replacing(target, checkup_file_names(self.claim_broken, charted)):
            saved = [write_atomically(target / "check.json", to_json_text(self.to_json()))]
            if self.claim and self.claim.counterexample:
                saved.append(self.claim.counterexample.save(target / "result.json"))
            if charted:
                saved += self._save_figures(target, appearance)
            return [write_atomically(target / "report.html", report_html(self, plot)), *saved]

    def _save_figures(self, folder: Path, appearance: Appearance) -> list[Path]:
        from adversary.plots.frames import scenes_figure
        from adversary.plots.style import save

        saved = save(self.plot(appearance.width, appearance.title), folder / "ladder")
        truthful = self.properties.get("strategyproof")
        if truthful and truthful.witness:
            saved += save(
                scenes_figure(truthful.witness.scenes, Appearance(appearance.width)), folder / "lie"
            )
        return saved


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
        embedded=_embedded,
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
