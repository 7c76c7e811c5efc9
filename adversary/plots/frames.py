"""Several instances on one axis: the steps of a climb, or the two sides of a witness."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from matplotlib.figure import Figure

from adversary.plots.content.diagram import Diagram
from adversary.plots.content.gauge import ratio_text
from adversary.plots.content.rows import Layout, lay_out
from adversary.plots.drawing.to_matplotlib import figure_of
from adversary.plots.instance import band, common_keys, draw_districts, key
from adversary.plots.isolation import StyledFigure
from adversary.plots.layout.pages import frames_sheet, is_classic
from adversary.plots.style import OPTIMUM, ORANGE, WIDTH, WINNER, Style, styled
from adversary.results.facts import Facts
from adversary.words.text import brief, shortened
from mechanisms.instance import compress, describe, sites_of
from mechanisms.points import Point
from searches.properties.examiner import Scene

_MOST_FRAMES = 16
_ROW = 0.4
_LIAR: Style = {
    "marker": "o",
    "markersize": 10.5,
    "markerfacecolor": "none",
    "markeredgewidth": 1.8,
    "color": ORANGE,
    "linestyle": "",
    "zorder": 5,
}


@styled
def path_figure(result: Facts) -> Figure:
    steps = list(enumerate(result.path))
    room = 70 if is_classic(result) else 130
    title = f"From a start to the worst instance found: {shortened(result.title, room)}"
    if len(steps) > _MOST_FRAMES:
        title += f" ({len(steps) - _MOST_FRAMES} middle steps left out)"
        steps = steps[: _MOST_FRAMES // 2] + steps[-_MOST_FRAMES // 2 :]
    captions = [
        f"{number}. {f'Lemma {lemma}: ' if lemma else ''}{move}\n"
        f"distortion {ratio_text(result, outcome.distortion)}"
        for number, (move, lemma, outcome) in steps
    ]
    outcomes = [outcome for _, (_, _, outcome) in steps]
    if not is_classic(result):
        diagrams = [Diagram(result.setting, o.instance, o.lottery, o.optimum) for o in outcomes]
        return figure_of(frames_sheet(title, list(zip(captions, diagrams)), 1.5 * WIDTH))
    layouts = (lay_out(o.instance, o.lottery, o.optimum, characters=44) for o in outcomes)
    frames = list(zip(captions, layouts))
    figure = _grid(frames, 2, 1.5 * WIDTH, 0.7)
    figure.text(0.5, 1 - 0.28 / figure.get_figheight(), title, ha="center", size=11)
    agents = common_keys(False, *(layout for _, layout in frames))
    keys = [*agents, key(WINNER, "winner w"), key(OPTIMUM, "optimum o")]
    figure.legend(
        handles=keys,
        loc="upper center",
        ncols=3,
        bbox_to_anchor=(0.5, 1 - 0.33 / figure.get_figheight()),
    )
    return figure


@styled
def scenes_figure(scenes: Sequence[Scene]) -> Figure:
    if any(not s.decision.setting.is_papers or len(s.decision.lottery) > 1 for s in scenes):
        return figure_of(frames_sheet("", _staged(scenes), WIDTH))
    instances = [compress(scene.districts) for scene in scenes]
    points: list[Fraction] = [x for instance in instances for x in sites_of(instance)]
    points += [x for scene in scenes for x, _ in scene.decision.lottery]
    lie = any(scene.moved for scene in scenes)
    frames = []
    for scene, instance in zip(scenes, instances):
        lottery = scene.decision.lottery
        winner = f"winner {brief(lottery[0][0])}"
        layout = lay_out(instance, lottery, also=points if lie else ())
        frames.append((f"{scene.caption}, {describe(instance, 45)}: {winner}", layout))
    figure = _grid(frames, 1, WIDTH, 0.15)
    for ax, scene, (_, layout) in zip(figure.axes, scenes, frames):
        if scene.moved:
            d, a = scene.moved
            row = min(len(compress(scene.districts[: d + 1]).kinds), len(layout.rows)) - 1
            ax.plot([layout.place(scene.districts[d][a])], [row], **_LIAR)
    agents = common_keys(False, *(layout for _, layout in frames))
    keys = [*agents, key(WINNER, "winner"), *([key(_LIAR, "the liar")] if lie else [])]
    figure.legend(handles=keys, loc="upper right", ncols=3)
    return figure


def _staged(scenes: Sequence[Scene]) -> list[tuple[str, Diagram]]:
    """The two sides of a lie share their axes, so that what moved is seen to move."""
    diagrams = []
    for scene in scenes:
        districts = [[Point(x) if isinstance(x, tuple) else x for x in d] for d in scene.districts]
        liar = None
        if scene.moved:
            d, a = scene.moved
            liar = len(compress(districts[: d + 1]).kinds) - 1, districts[d][a]
        setting, lottery = scene.decision.setting, scene.decision.lottery
        diagrams.append(
            Diagram(setting, scene.case._replace(districts=districts).instance, lottery, liar=liar)
        )
    if any(diagram.liar for diagram in diagrams):
        shared = [x for diagram in diagrams for x in diagram.points]
        diagrams = [replace(diagram, also=shared) for diagram in diagrams]
    return [(scene.caption, diagram) for scene, diagram in zip(scenes, diagrams)]


def _grid(frames: list[tuple[str, Layout]], columns: int, width: float, top: float) -> Figure:
    lines = [frames[i : i + columns] for i in range(0, len(frames), columns)]
    heights = [_ROW * (0.1 + max(len(layout.rows) for _, layout in line)) for line in lines]
    figure = StyledFigure(figsize=(width, top + sum(heights) + 0.8 * len(lines)))
    cell = width / columns
    for line, height in zip(lines, heights):
        for column, (caption, layout) in enumerate(line):
            own = _ROW * (0.1 + len(layout.rows))
            ax = band(
                figure, top + 0.45, own, column * cell + 1.15, width - (column + 1) * cell + 0.25
            )
            draw_districts(ax, layout)
            ax.set_title(caption, loc="left", size=9)
        top += height + 0.8
    return figure
