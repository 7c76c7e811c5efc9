"""`Result`, which `worst_case`, `evaluate` and `prove` return, and the ways to make one.

Every result that is reported is made by `result_for`, so none lacks its second opinions. Its
numbers, summary and file are in `adversary/results/`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.files.folders import replacing, result_names
from adversary.files.writing import PathLike, to_json_text, user_path, write_atomically
from adversary.problem.appearance import USUAL, Appearance, Width, read_appearance
from adversary.problem.bounds import bound_for
from adversary.results.cost_curve import sample_costs
from adversary.results.cost_surface import sample_surface
from adversary.results.facts import Facts
from adversary.results.opinions import opinion_on, with_opinions
from adversary.results.result_file import Document, facts_from
from adversary.results.rough_costs import needing_no_code
from adversary.results.rounded import rounded_document
from adversary.results.summary import result_elements
from adversary.words.page import Elements, Picture, Shown
from adversary.words.text import with_decimal
from mechanisms.calling.decision import representatives_of
from mechanisms.calling.keywords import takes
from mechanisms.instance import sizes_of
from mechanisms.mechanism import Mechanism
from mechanisms.opinions.opinion import Opinion
from mechanisms.setting import PAPER
from objectives.objective import Objective
from objectives.optimum_opinion import with_checked_optimum
from objectives.outcome import Outcome, is_numerical
from objectives.predictions import reported_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Result(Facts, Shown):
    """An instance with its exact costs. Unless `proved`, `distortion` is only a lower bound.

    Attributes:
        distortion: A Fraction, or `math.inf` if it is unbounded. With `additive`, the difference.
        instance: A list of districts, each a list of positions. Flat agents are one district.
        distances: In a metric, the square table over the points. `instance`, `candidates` and the
            answers then hold the points' numbers. In any other space it is None.
        rankings: With candidates, each agent's numbers of them, nearest first, shaped like
            `instance`. Otherwise it is None.
        supremum: The worst distortion there is at this size, if a search in a metric went through
            every profile of rankings and the mechanism looked at nothing else. Otherwise None.
        types: Each agent's type, shaped like `instance`, or None if agents have no types.
        representatives: One for each district, if the mechanism is given in two steps. It may be
            a tuple, with a position for each facility.
        winner: An answer, or for a lottery its (answer, probability) pairs. With `build`, a
            facility that is not built is None. With `capacities`, an answer is the pair
            ``(locations, assignment)``.
        optimum: An optimal answer, in the form that a mechanism returns. If `numerical_optimum`
            is set, it is only the best allowed answer that was found.
        numerical_optimum: Whether no exact method gave the optimum. A better one may then exist,
            and `distortion` is a lower bound on that of this instance.
        cost: The objective's value at the winner, also if that is a utility. `optimal_cost` is its
            value at the optimum.
        status: "proved", "found", or "doubted" if the answer may be due to rounding. A proof that
            is `sorted_only` has "proved for sorted input only".
        sorted_only: Whether the proof covers only agents that are given in ascending order, since
            the code may see their order and there were too many orders to trace.
        attained: After a proof, whether some instance has that distortion. Otherwise it is None.
        approached: Whether the worst case is a limit that no instance attains. After a search,
            that is an estimate.
        claim: The claim as a number, or None. If it was a formula, this is its value at this size,
            and `claim.formula` is the formula.
        claim_broken: Whether the distortion is above the `claim`. Likewise `bound_broken`.
        prediction_unsure: Whether the prediction's error is limited, but was measured from a
            numerical optimum that may be only a local one. The result then breaks no claim.
        claim_undecided: Whether the distortion is above the claim, and `prediction_unsure` is set.
        doubted: Whether it is doubted, and so breaks no claim or bound.
        second_opinion: What other runs gave, if they did not simply agree. Otherwise it is empty.
        bound: The known bound for this problem, with its `value` and `source`, or None.
        calls: How often a search called the mechanism.
        log: The record of a search, such as `log.settling`, or None.
        rounded: If a search off the line ends on long numbers, the result of an instance in at
            most three digits that is nearly as bad. The summary and the figures show that one.

    Example:
        >>> result = adversary.evaluate("0 0 1 | 1 1 1", "median-of-medians")
        >>> result.winner, result.optimum, result.distortion
        (Fraction(0, 1), Fraction(1, 1), Fraction(2, 1))
    """

    rounded: "Result | None"

    def plot(
        self,
        ax: "Axes | None" = None,
        width: Width | None = None,
        title: str | None = None,
        *,
        gauge: bool = True,
    ) -> "Figure":
        """Draw the instance, its cost curve and its distortion.

        Args:
            ax: Matplotlib axes to draw into, at whatever size they have when their figure is
                drawn. There is then no gauge, and no title unless one is given. Axes that are too
                short lose the cost curve. If that is not enough, the text shrinks below 7 points,
                with a warning that names the size needed.
            width: Inches from 2.5 to 24, "column" (3.3) or "page" (7, the default). Text has at
                least 7 points at any width, and the height follows from what is shown.
            title: Plain text in place of the usual title, or "" for none.
            gauge: Whether to draw the box that sets the distortion beside the bound and the
                claim. Without it, a line of text gives the distortion and its status.

        Returns:
            A new Matplotlib figure, or the one that holds `ax`.

        Raises:
            InputError: An argument is not as above, or both `ax` and `width` are given.

        Example:
            >>> result = adversary.evaluate("0 0 1 | 1 1 1", "median-of-medians")
            >>> figure = result.plot(width="column", title="")
            >>> float(figure.get_figwidth())
            3.3
        """
        from adversary.plots.in_axes import draw_in_axes
        from adversary.plots.instance import instance_figure

        appearance = read_appearance(width, title, gauge)
        if ax is None:
            return instance_figure(self, None, appearance)
        return draw_in_axes(self, ax, appearance)

    def save(
        self,
        path: PathLike,
        *,
        width: Width | None = None,
        title: str | None = None,
        gauge: bool = True,
    ) -> Path:
        """Write the result, or its figure, or a folder with both.

        Args:
            path: A .json file for the result, or a .png, .pdf, .svg or .tex (TikZ) file for its
                figure. Any other path is a folder, which gets result.json and every figure.
            width: As in `plot`. A TikZ picture is a column wide by default, and narrows itself
                to a line that is shorter than its width.
            title: Plain text in place of the usual title, or "" for none.
            gauge: Whether to draw the gauge, as in `plot`.

        Returns:
            The file that was written, which for a folder is its result.json.

        Raises:
            InputError: The width or title is not as in `plot`, the path cannot be written to, or
                the folder has a file of your own under one of the names to be written.

        Example:
            >>> result = adversary.evaluate("0 0 1 | 1 1 1", "median-of-medians")
            >>> result.save("instance.tex", width="column", gauge=False).name
            'instance.tex'
        """
        target, appearance = user_path(path), read_appearance(width, title, gauge)
        suffix = target.suffix.lower()
        if suffix == ".json":
            return write_atomically(target, to_json_text(self.to_json()))
        if suffix in (".png", ".pdf", ".svg", ".tex"):
            return self._save_one(target, appearance)
        with replacing(target, self._file_names(True)):
            saved = self.save(target / "result.json")
            self._save_figures(target, appearance)
        return saved

    def _file_names(self, plot: bool) -> list[str]:
        return result_names(plot, bool(self.log), bool(self.path))

    def _save_one(self, path: Path, appearance: Appearance) -> Path:
        from adversary.plots.export import save_one

        return save_one(self, path, appearance)

    def _save_figures(
        self, folder: Path, appearance: Appearance = USUAL, jobs: int = 1
    ) -> list[Path]:
        from adversary.plots.export import save_figures

        return save_figures(self, folder, appearance, jobs)

    def _summary(self) -> Elements:
        return result_elements(self)

    def __repr__(self) -> str:
        return f"<Result: {self.title}: distortion {with_decimal(self.distortion)} {self.status}>"

    def _elements(self) -> Elements:
        yield from result_elements(self, in_python=True)
        yield Picture.of(self.plot(), "The instance, its cost curve and its distortion")


def result_for(
    mechanism: Mechanism,
    objective: Objective,
    outcome: Outcome,
    opinion: Opinion | None = None,
    **more: Any,
) -> Result:
    """The result of an outcome, with its second opinions, its representatives and its bound.

    `opinion` is that on the answer, if the caller has it already. `more` are fields of `Facts`.
    This calls the user's code, so it belongs inside `watching`.
    """
    setting, opinion = mechanism.setting, opinion or opinion_on(mechanism, outcome)
    outcome, remark = with_opinions(objective, with_checked_optimum(objective, outcome), opinion)
    own = not needing_no_code(objective.name, setting)  # so its costs cannot be sampled later
    return Result(
        mechanism.name,
        objective.name,
        outcome,
        representatives_of(mechanism.runner(), outcome.instance),
        mechanism.params,
        bound_for(mechanism, objective.name, sizes_of(outcome.instance)),
        second_opinion=remark,
        numerical_optimum=is_numerical(objective, outcome.instance) or outcome.improved,
        own_curve=sample_costs(objective, outcome) if own else (),
        own_surface=sample_surface(objective, outcome) if own else None,
        setting=setting.without_code
        if not setting.is_papers or takes(mechanism.function, "facilities")
        else PAPER,
        prediction_error=reported_error(objective, outcome.instance),
        **more,
    )


def with_rounded(
    result: Result, mechanism: Mechanism, objective: Objective, outcomes: Sequence[Outcome]
) -> Result:
    """A search's result, with the first of `outcomes` that is fit to be its rounded instance.

    That one gets its own second opinions, so this belongs inside `watching`.
    """
    log = result.log
    fitting = (o for o in outcomes if result.can_show(replace(result, outcome=o, rounded=None)))
    if not log or not (outcome := next(fitting, None)):
        return result
    opinion = opinion_on(mechanism, outcome)
    spent = Counter(log.calls_by_search)
    spent["finish"] += opinion.calls
    return replace(
        result,
        log=replace(log, calls=log.calls + opinion.calls, calls_by_search=dict(spent)),
        rounded=result_for(mechanism, objective, outcome, opinion, domain=result.domain),
    )


def result_from(document: Document) -> Result:
    """The result that a parsed result.json states. None of it is checked."""
    rounded = result_from(rounded_document(document)) if document.get("rounded") else None
    return replace(Result(**vars(facts_from(document))), rounded=rounded)
