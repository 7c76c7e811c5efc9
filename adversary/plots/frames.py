"""Figures of several instances, one to a frame: the steps of a climb, or a witness's scenes."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from adversary.plots.content.diagram import Diagram, LyingAgent
from adversary.plots.content.gauge import distortion_name, ratio_text
from adversary.plots.content.numbering import numbered
from adversary.plots.content.type_names import title_of
from adversary.plots.drawing.canvas import Canvas
from adversary.plots.drawing.to_matplotlib import figure_of
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.pages import frames_canvas
from adversary.plots.style import WIDTH, styled
from adversary.problem.appearance import USUAL, Appearance
from adversary.results.facts import Facts
from adversary.words.text import brief
from mechanisms.instance import compress, describe
from mechanisms.points import Point, as_number
from objectives.lookup import built_in_objective
from searches.properties.examiner import Scene

_MOST_FRAMES = 16
_PAGE_HEIGHT = 9  # inches


@styled
def path_figure(result: Facts, appearance: Appearance = USUAL) -> Figure:
    """The instance after each move of the explained climb.

    At a width that a page can hold, middle steps are left out until it holds the height too.
    """
    width = appearance.width or 1.5 * WIDTH
    title = f"From a start to the worst instance found: {title_of(result, 130)}"
    title = title if appearance.title is None else appearance.title
    frames = min(len(result.path), _MOST_FRAMES)
    canvas = _path_canvas(result, title, width, frames)
    while width <= WIDTH and frames > 2 and canvas.height * canvas.scale > _PAGE_HEIGHT:
        frames -= 1
        canvas = _path_canvas(result, title, width, frames)
    return figure_of(canvas)


def _path_canvas(result: Facts, title: str, width: float, frames: int) -> Canvas:
    left_out = range(frames // 2, len(result.path) - (frames + 1) // 2)
    steps = [(number, step) for number, step in enumerate(result.path) if number not in left_out]
    captions = [
        f"{number}. {f'Lemma {lemma}: ' if lemma else ''}{move}\n"
        f"{distortion_name(result.setting.measure)} {ratio_text(result, outcome.distortion)}"
        for number, (move, lemma, outcome) in steps
    ]
    outcomes = [outcome for _, (_, _, outcome) in steps]
    own = not built_in_objective(result.objective)
    diagrams = [
        Diagram(result.setting, o.instance, o.lottery, o.optimum, own_objective=own)
        for o in outcomes
    ]
    # The lemmas' moves speak of the winner as w, and of the optimum as o.
    canvas = frames_canvas(title, captions, diagrams, width, initials=result.setting.simple)
    if left_out:
        first, last = left_out[0], left_out[-1]
        which = f"step {first} is" if first == last else f"steps {first} to {last} are"
        canvas.height = write_notes(canvas, [f"{which} left out"], 0, canvas.width, canvas.height)
        canvas.height += 0.03
    return canvas


@styled
def scenes_figure(scenes: Sequence[Scene], appearance: Appearance = USUAL) -> Figure:
    """The two sides of a lie share their axes, so that what moved is seen to move."""
    diagrams = list(map(_diagram, scenes))
    if diagrams[0].view == "metric":
        diagrams = numbered(diagrams)
    elif any(diagram.liar for diagram in diagrams):
        shared = [x for diagram in diagrams for x in diagram.points]
        diagrams = [replace(diagram, also=shared) for diagram in diagrams]
    title, width = appearance.title or "", appearance.width or WIDTH
    captions = list(map(_caption, scenes))
    return figure_of(frames_canvas(title, captions, diagrams, width, stacked=True))


def _diagram(scene: Scene) -> Diagram:
    districts = [[Point(x) if type(x) is tuple else x for x in d] for d in scene.districts]
    liar = None
    if scene.moved:
        district, agent = scene.moved
        kind = len(compress(districts[: district + 1], scene.case.types).kinds) - 1
        liar = LyingAgent(kind, districts[district][agent], scene.case.agent(scene.moved).type)
    instance = scene.case._replace(districts=districts).instance
    return Diagram(scene.decision.setting, instance, scene.decision.lottery, liar=liar)


def _caption(scene: Scene) -> str:
    """An answer that is a single number is short enough to write out, with its instance."""
    lottery = scene.decision.lottery
    if not scene.decision.setting.simple or len(lottery) > 1:
        return scene.caption
    winner = brief(as_number(lottery[0][0]))
    return f"{scene.caption}, {describe(scene.case.instance, 45)}: winner {winner}"
