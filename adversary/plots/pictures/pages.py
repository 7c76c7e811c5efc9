"""Whole figures outside the paper's setting: a result, or several instances side by side."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from adversary.plots.gauge import gauge_of, one_sided
from adversary.plots.pictures.legend import Key, draw_gauge, draw_legend
from adversary.plots.pictures.line import draw_line
from adversary.plots.pictures.plane import draw_plane
from adversary.plots.pictures.ring import draw_ring, is_ring
from adversary.plots.sheets import symbols
from adversary.plots.sheets.sheet import LINE, Label, Pen, Sheet, wrapped
from adversary.plots.stages.members import unscaled
from adversary.plots.stages.remarks import MOST_DOTS
from adversary.plots.stages.stage import Stage, letter
from adversary.plots.style import RED
from adversary.results.facts import Facts
from adversary.words.text import brief, plural, shortened
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import size_of, sizes_of
from mechanisms.points import position_of
from objectives.least_error import is_least_error
from objectives.outcome import Ratio

Picture = Callable[[Sheet, Stage, float, float, float], float]


def is_classic(result: Facts) -> bool:
    """Whether it is of the paper's own kind: its setting, one winner, exact costs, and no ε."""
    outcome = result.outcome
    plain = not outcome.enclosed and not result.family
    return result.setting.is_papers and len(outcome.lottery) == 1 and plain


def picture_for(geometry: Geometry) -> Picture:
    return draw_plane if geometry.dimension > 1 else draw_ring if is_ring(geometry) else draw_line


def stage_of(result: Facts) -> Stage:
    outcome, geometry = result.outcome, result.setting.geometry
    ends = () if geometry.span else result.setting.domain or ()
    return Stage(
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


def result_sheet(result: Facts, width: float, proved: Ratio | None = None) -> Sheet:
    gauge = gauge_of(result, result.distortion if result.proved else proved)
    rounded, result = bool(result.rounded), unscaled(result.rounded or result)
    sheet, stage = Sheet(width), replace(stage_of(result), rounded=rounded)
    y = _draw_title(sheet, result.title)
    y = draw_legend(sheet, _result_keys(result, stage), y)
    y = draw_legend(sheet, _plain_keys([stage]), y)
    y = draw_legend(sheet, _district_keys(stage), y)
    y = picture_for(stage.setting.geometry)(sheet, stage, 0, width - 0.15, y + 0.1)
    sheet.height = draw_gauge(sheet, gauge, y + 0.12) + 0.08
    return sheet


def frames_sheet(title: str, frames: Sequence[tuple[str, Stage]], width: float) -> Sheet:
    """Each frame is a caption and a stage."""
    sheet, stages = Sheet(width), [stage for _, stage in frames]
    picture = picture_for(stages[0].setting.geometry)
    columns = min(len(frames), int(width / (5 if picture is draw_line else 3.4)))
    keys = _chosen_keys(stages) + _plain_keys(stages)
    y = draw_legend(sheet, keys, _draw_title(sheet, title))
    cell = width / columns
    for first in range(0, len(frames), columns):
        line = frames[first : first + columns]
        captions = [_caption(caption, stage, cell - 0.3) for caption, stage in line]
        top, bottoms = y + 0.15 + LINE * max(map(len, captions)), []
        for i, (caption, (_, stage)) in enumerate(zip(captions, line)):
            for j, text in enumerate(caption):
                sheet.write(Label(i * cell + 0.15, y + 0.18 + LINE * j, text, "left"))
            bottoms.append(picture(sheet, stage, i * cell, (i + 1) * cell - 0.1, top))
        y = max(bottoms)
    sheet.height = y + 0.1
    return sheet


def _caption(caption: str, stage: Stage, room: float) -> list[str]:
    parts = [*caption.split("\n"), "; ".join(text for _, text in _district_keys(stage))]
    return [line for part in parts for line in wrapped(shortened(part, 200), room)]


def _draw_title(sheet: Sheet, title: str) -> float:
    y = 0.08
    for text in wrapped(shortened(title, 200), sheet.width - 0.3, 10.5):
        sheet.write(Label(sheet.width / 2, y + 0.1, text, size=10.5))
        y += 0.2
    return y + 0.03


def _result_keys(result: Facts, stage: Stage) -> list[Key]:
    outcome = result.outcome

    def cost(x: Fraction, above: bool) -> str:
        return one_sided(x, above) if outcome.enclosed else stage.text(x)

    if stage.random:
        winner = f"lottery (p: probability), expected {stage.word} {cost(outcome.cost, False)}"
        if stage.setting.count == 1 and picture_for(stage.setting.geometry) is draw_line:
            winner = winner.replace("(p: probability)", "with its probabilities")
    else:
        what = "winner" if stage.setting.count == 1 else "facilities"
        place = stage.text(outcome.lottery[0][0])
        winner = f"{what} {place}, {stage.word} {cost(outcome.cost, False)}"
    how = "numerical optimum" if result.numerical_optimum else "optimum"
    best = f"{how} {stage.text(outcome.optimum)}, {stage.word} {cost(outcome.optimal_cost, True)}"
    keys: list[Key] = [(symbols.WINNER, winner), (symbols.OPTIMUM, best)]
    if stage.prediction:
        where = stage.prediction[0] if len(stage.prediction) == 1 else tuple(stage.prediction)
        keys.append((symbols.PREDICTION, f"prediction {stage.text(where)}{_error(result)}"))
    return keys


def _error(result: Facts) -> str:
    if (error := result.prediction_error) is None:
        return ""
    if result.outcome.enclosed and error:
        return f", error {one_sided(error, above=True)}"
    least = is_least_error(error, result.objective, result.setting, result.outcome.instance)
    return f", error {'at most ' * (not least)}{brief(error)}"


def _chosen_keys(stages: Sequence[Stage]) -> list[Key]:
    chosen = "winner" if stages[0].setting.count == 1 else "facility"
    if any(stage.random for stage in stages):
        chosen += " (p: probability)" if chosen == "facility" else ", with its probability"
    keys: list[tuple[bool, Key]] = [
        (True, (symbols.WINNER, chosen)),
        (any(stage.optima for stage in stages), (symbols.OPTIMUM, "optimum")),
        (any(stage.prediction for stage in stages), (symbols.PREDICTION, "prediction")),
        (any(stage.liar for stage in stages), (symbols.LIAR, "the liar")),
    ]
    return [key for wanted, key in keys if wanted]


def _plain_keys(stages: Sequence[Stage]) -> list[Key]:
    """Those that say only what a symbol means."""
    first = stages[0]
    picture = picture_for(first.setting.geometry)
    crowd = any(len(stage.sites) > (50 if picture is draw_line else MOST_DOTS) for stage in stages)
    denser = "darker" if picture is draw_plane else "taller"
    agents = symbols.AGENT, "agents (× how many)"
    if crowd and picture is draw_line:
        agents = symbols.AGENT, "agents (× how many; taller bars are denser)"
    elif crowd:
        agents = symbols.DENSITY, f"agents ({denser} is denser)"
    random = any(stage.random for stage in stages)
    several, numbered = first.setting.count > 1, first.setting.keeps_order
    keys: list[tuple[object, Key]] = [
        (True, agents),
        (first.representatives, (symbols.REPRESENTATIVE, "representative")),
        (first.candidates, (symbols.CANDIDATE, "candidate")),
        (first.surface, (symbols.CONTOUR, f"equal {first.word}")),
        (several and not numbered, (Pen(RED, 2.2), "joins a facility to its users")),
        (numbered, (None, "#1 is the first facility of the answer")),
        (random and picture is draw_ring, (Pen(RED, 3), "longer is likelier")),
    ]
    return [key for wanted, key in keys if wanted]


def _district_keys(stage: Stage) -> list[Key]:
    """On a line, the rows say this."""
    if stage.setting.flat or picture_for(stage.setting.geometry) is draw_line:
        return []
    if not stage.lettered:
        return [(None, f"{plural(len(sizes_of(stage.instance)), 'district')}, pooled")]
    return [
        (None, f"{letter(kind)}: {'each of ' * (n > 1)}{plural(n, 'district')} of {size_of(d):,}")
        for kind, (n, d) in enumerate(stage.instance.kinds)
    ]
