"""What `worst_case`, `evaluate` and `prove` return: the facts, able to draw and save themselves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.files.folders import replacing, result_names
from adversary.files.writing import PathLike, to_json_text, write_atomically
from adversary.problem.bounds import bound_for
from adversary.results.cost_curve import sample_costs
from adversary.results.cost_surface import sample_surface
from adversary.results.facts import Facts
from adversary.results.opinions import opinion_on, with_opinions
from adversary.results.result_file import Document, facts_from
from adversary.results.rounded import rounded_document
from adversary.results.summary import result_parts
from adversary.words.page import Parts, Picture, Shown
from adversary.words.text import with_decimal
from mechanisms.calling.decision import representatives_of
from mechanisms.calling.keywords import takes
from mechanisms.instance import sizes_of
from mechanisms.mechanism import Mechanism
from mechanisms.opinions.opinion import Opinion
from mechanisms.setting import PAPER
from objectives.lookup import built_in_objective
from objectives.objective import Objective
from objectives.optimum_opinion import with_checked_optimum
from objectives.outcome import Outcome
from objectives.predictions import prediction_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Facts, Shown):
    """An instance with its exact figures. Unless `proved`, `distortion` is only a lower bound.

    If a search in the plane ends on long numbers, `rounded` is the result of an instance in at most
    three digits that is nearly as bad, and the summary and the figures show that one.
    """

    rounded: "Result | None"

    def plot(self) -> "Figure":
        """The instance, its cost curve and its distortion, as a Matplotlib figure."""
        from adversary.plots.instance import instance_figure

        return instance_figure(self)

    def save(self, path: PathLike) -> Path:
        """Write a .json, .png, .pdf, .svg or .tex (TikZ) file. Any other path is a folder."""
        target = Path(path)
        suffix = target.suffix.lower()
        if suffix == ".json":
            return write_atomically(target, to_json_text(self.to_json()))
        if suffix in (".png", ".pdf", ".svg", ".tex"):
            return self._save_one(target)
        with replacing(target, self._file_names(True)):
            saved = self.save(target / "result.json")
            self._save_figures(target)
        return saved

    def _file_names(self, plot: bool) -> list[str]:
        return result_names(plot, bool(self.log), bool(self.path))

    def _save_one(self, path: Path) -> Path:
        from adversary.plots.export import save_one

        return save_one(self, path)

    def _save_figures(self, folder: Path, jobs: int = 1) -> list[Path]:
        from adversary.plots.export import save_figures

        return save_figures(self, folder, jobs)

    def _summary(self) -> Parts:
        return result_parts(self)

    def __repr__(self) -> str:
        return f"<Result: {self.title}: distortion {with_decimal(self.distortion)} {self.status}>"

    def _parts(self) -> Parts:
        yield from result_parts(self, in_python=True)
        yield Picture.of(self.plot(), "The instance, its cost curve and its distortion")


def result_for(
    mechanism: Mechanism,
    objective: Objective,
    outcome: Outcome,
    opinion: Opinion | None = None,
    **more: Any,
) -> Result:
    """Complete an outcome, and get its second opinions. That on the answer may be given.

    This calls the user's code, so it belongs inside `watching`.
    """
    setting, opinion = mechanism.setting, opinion or opinion_on(mechanism, outcome)
    outcome, remark = with_opinions(objective, with_checked_optimum(objective, outcome), opinion)
    own = not built_in_objective(objective.name)
    return Result(
        mechanism.name,
        objective.name,
        outcome,
        representatives_of(mechanism.runner(), outcome.instance),
        mechanism.params,
        bound_for(mechanism, objective.name, sizes_of(outcome.instance)),
        second_opinion=remark,
        numerical_optimum=objective.numerical or outcome.improved,
        own_curve=sample_costs(objective, outcome) if own else (),
        own_surface=sample_surface(objective, outcome) if own else None,
        setting=setting
        if not setting.is_papers or takes(mechanism.function, "facilities")
        else PAPER,
        prediction_error=prediction_error(objective, outcome.instance)
        if setting.has_prediction
        else None,
        **more,
    )


def with_rounded(
    result: Result, mechanism: Mechanism, objective: Objective, outcomes: Sequence[Outcome]
) -> Result:
    """A search's result with the first of `outcomes` that can be shown for it.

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
    rounded = result_from(rounded_document(document)) if document.get("rounded") else None
    return replace(Result(**vars(facts_from(document))), rounded=rounded)
