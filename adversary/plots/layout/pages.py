"""Whole figures outside the paper's setting: a result, or several instances side by side."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from adversary.plots.content.annotations import MOST_DOTS
from adversary.plots.content.diagram import Diagram, letter
from adversary.plots.content.family_units import unscaled
from adversary.plots.content.gauge import gauge_of, one_sided
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import LINE, Canvas, Label, Pen, wrapped
from adversary.plots.layout.circle import draw_circle, is_circle
from adversary.plots.layout.legend import Key, draw_gauge, draw_legend
from adversary.plots.layout.line import draw_line
from adversary.plots.layout.plane import draw_plane
from adversary.plots.style import RED
from adversary.results.facts import Facts
from adversary.words.text import brief, plural, shortened
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import size_of, sizes_of
from mechanisms.points import position_of
from objectives.least_error import is_least_error
from objectives.outcome import Ratio

Picture = Callable[[Canvas, Diagram, float, float, float], float]


def is_classic(result: Facts) -> bool:
    """Whether it is of the paper's own kind: its setting, one winner, exact costs, and no ε."""
    outcome = result.outcome
    plain = not outcome.enclosed and not result.family
    return result.setting.is_papers and len(outcome.lottery) == 1 and plain


def picture_for(geometry: Geometry) -> Picture:
    return (
        draw_plane if geometry.dimension > 1 else draw_circle if is_circle(geometry) else draw_line
    )


def diagram_of(result: Facts) -> Diagram:
    outcome, geometry = result.outcome, result.setting.geometry
    ends = () if geometry.span else result.setting.domain or ()
    return Diagram(
        result.setting,
        outcome.instance,
        outcome.lottery,
        outcome.optimum,
        result.kind_representatives or (),
        also=[position_of([end] * geometry.dimension) for end in ends],
        curve=result.cost_curve(),
        surface=result.cost_surface(),
        family=result.family,
    )


def result_sheet(result: Facts, width: float, proved: Ratio | None = None) -> Canvas:
    gauge = gauge_of(result, result.distortion if result.proved else proved)
    rounded, result = bool(result.rounded), unscaled(result.rounded or result)
    canvas, diagram = Canvas(width), replace(diagram_of(result), rounded=rounded)
    y = _draw_title(canvas, result.title)
    y = draw_legend(canvas, _result_keys(result, diagram), y)
    y = draw_legend(canvas, _plain_keys([diagram]), y)
    y = draw_legend(canvas, _district_keys(diagram), y)
    y = picture_for(diagram.setting.geometry)(canvas, diagram, 0, width - 0.15, y + 0.1)
    canvas.height = draw_gauge(canvas, gauge, y + 0.12) + 0.08
    return canvas


def frames_sheet(title: str, frames: Sequence[tuple[str, Diagram]], width: float) -> Canvas:
    """Each frame is a caption and a diagram."""
    canvas, diagrams = Canvas(width), [diagram for _, diagram in frames]
    picture = picture_for(diagrams[0].setting.geometry)
    columns = min(len(frames), int(width / (5 if picture is draw_line else 3.4)))
    keys = _chosen_keys(diagrams) + _plain_keys(diagrams)
    y = draw_legend(canvas, keys, _draw_title(canvas, title))
    cell = width / columns
    for first in range(0, len(frames), columns):
        line = frames[first : first + columns]
        captions = [_caption(caption, diagram, cell - 0.3) for caption, diagram in line]
        top, bottoms = y + 0.15 + LINE * max(map(len, captions)), []
        for i, (caption, (_, diagram)) in enumerate(zip(captions, line)):
            for j, text in enumerate(caption):
                canvas.write(Label(i * cell + 0.15, y + 0.18 + LINE * j, text, "left"))
            bottoms.append(picture(canvas, diagram, i * cell, (i + 1) * cell - 0.1, top))
        y = max(bottoms)
    canvas.height = y + 0.1
    return canvas


def _caption(caption: str, diagram: Diagram, room: float) -> list[str]:
    parts = [*caption.split("\n"), "; ".join(text for _, text in _district_keys(diagram))]
    return [line for part in parts for line in wrapped(shortened(part, 200), room)]


def _draw_title(canvas: Canvas, title: str) -> float:
    y = 0.08
    for text in wrapped(shortened(title, 200), canvas.width - 0.3, 10.5):
        canvas.write(Label(canvas.width / 2, y + 0.1, text, size=10.5))
        y += 0.2
    return y + 0.03


def _result_keys(result: Facts, diagram: Diagram) -> list[Key]:
    outcome = result.outcome

    def cost(x: Fraction, above: bool) -> str:
        return one_sided(x, above) if outcome.enclosed else diagram.text(x)

    if diagram.random:
        winner = f"lottery (p: probability), expected {diagram.word} {cost(outcome.cost, False)}"
        if diagram.setting.count == 1 and picture_for(diagram.setting.geometry) is draw_line:
            winner = winner.replace("(p: probability)", "with its probabilities")
    else:
        what = "winner" if diagram.setting.count == 1 else "facilities"
        place = diagram.text(outcome.lottery[0][0])
        winner = f"{what} {place}, {diagram.word} {cost(outcome.cost, False)}"
    how = "numerical optimum" if result.numerical_optimum else "optimum"
    best = (
        f"{how} {diagram.text(outcome.optimum)}, {diagram.word} {cost(outcome.optimal_cost, True)}"
    )
    keys: list[Key] = [(markers.WINNER, winner), (markers.OPTIMUM, best)]
    if diagram.prediction:
        where = diagram.prediction[0] if len(diagram.prediction) == 1 else tuple(diagram.prediction)
        keys.append((markers.PREDICTION, f"prediction {diagram.text(where)}{_error(result)}"))
    return keys


def _error(result: Facts) -> str:
    if (error := result.prediction_error) is None:
        return ""
    if result.outcome.enclosed and error:
        return f", error {one_sided(error, above=True)}"
    least = is_least_error(error, result.objective, result.setting, result.outcome.instance)
    return f", error {'at most ' * (not least)}{brief(error)}"


def _chosen_keys(diagrams: Sequence[Diagram]) -> list[Key]:
    chosen = "winner" if diagrams[0].setting.count == 1 else "facility"
    if any(diagram.random for diagram in diagrams):
        chosen += " (p: probability)" if chosen == "facility" else ", with its probability"
    keys: list[tuple[bool, Key]] = [
        (True, (markers.WINNER, chosen)),
        (any(diagram.optima for diagram in diagrams), (markers.OPTIMUM, "optimum")),
        (any(diagram.prediction for diagram in diagrams), (markers.PREDICTION, "prediction")),
        (any(diagram.liar for diagram in diagrams), (markers.LIAR, "the liar")),
    ]
    return [key for wanted, key in keys if wanted]


def _plain_keys(diagrams: Sequence[Diagram]) -> list[Key]:
    """Those that say only what a marker means."""
    first = diagrams[0]
    picture = picture_for(first.setting.geometry)
    crowd = any(
        len(diagram.sites) > (50 if picture is draw_line else MOST_DOTS) for diagram in diagrams
    )
    denser = "darker" if picture is draw_plane else "taller"
    agents = markers.AGENT, "agents (× how many)"
    if crowd and picture is draw_line:
        agents = markers.AGENT, "agents (× how many; taller bars are denser)"
    elif crowd:
        agents = markers.DENSITY, f"agents ({denser} is denser)"
    random = any(diagram.random for diagram in diagrams)
    several, numbered = first.setting.count > 1, first.setting.keeps_order
    keys: list[tuple[object, Key]] = [
        (True, agents),
        (first.representatives, (markers.REPRESENTATIVE, "representative")),
        (first.candidates, (markers.CANDIDATE, "candidate")),
        (first.surface, (markers.CONTOUR, f"equal {first.word}")),
        (several and not numbered, (Pen(RED, 2.2), "joins a facility to its users")),
        (numbered, (None, "#1 is the first facility of the answer")),
        (random and picture is draw_circle, (Pen(RED, 3), "longer is likelier")),
    ]
    return [key for wanted, key in keys if wanted]


def _district_keys(diagram: Diagram) -> list[Key]:
    """On a line, the rows say this."""
    if diagram.setting.flat or picture_for(diagram.setting.geometry) is draw_line:
        return []
    if not diagram.lettered:
        return [(None, f"{plural(len(sizes_of(diagram.instance)), 'district')}, pooled")]
    return [
        (None, f"{letter(kind)}: {'each of ' * (n > 1)}{plural(n, 'district')} of {size_of(d):,}")
        for kind, (n, d) in enumerate(diagram.instance.kinds)
    ]
