"""Which keys the legend of an instance has, and what each says."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from adversary.plots.content.annotations import MOST_DOTS
from adversary.plots.content.diagram import Diagram, letter
from adversary.plots.content.gauge import one_sided
from adversary.plots.content.service import Usage
from adversary.plots.content.type_panels import panels_of
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import Pen
from adversary.plots.layout.curve import curve_pen
from adversary.plots.layout.facility_rows import joins_numbered
from adversary.plots.layout.legend import LegendKey
from adversary.plots.style import RED
from adversary.results.facts import Facts
from adversary.words.text import brief, plural
from mechanisms.points import location_of
from objectives.least_error import is_least_error

_USERS: dict[Usage, str] = {
    "nearest": "its users",
    "assigned": "the agents assigned to it",
    "all approved": "those who approve of it",
    "nearest approved": "those whose nearest approved it is",
    "furthest approved": "those whose furthest approved it is",
}


def result_keys(result: Facts, diagram: Diagram) -> list[LegendKey]:
    """The winner and the optimum with their costs, and the prediction with its error."""
    outcome = result.outcome

    def cost(x: Fraction, above: bool = False) -> str:
        above ^= result.setting.measure.maximised  # so that the distortion is bounded from below
        return f"{diagram.cost_word} {one_sided(x, above) if outcome.enclosed else diagram.text(x)}"

    if diagram.random:
        how = "with its probabilities" if diagram.has_verticals else _meaning_of_p(diagram)
        winner = f"lottery {how}, expected {cost(outcome.cost)}"
    else:
        what = "winner" if diagram.setting.count == 1 else "facilities"
        winner = f"{what} {diagram.text(outcome.lottery[0][0])}, {cost(outcome.cost)}"
    what = "numerical optimum" if result.numerical_optimum else "optimum"
    optimum = f"{what} {diagram.text(outcome.optimum)}, {cost(outcome.optimal_cost, above=True)}"
    keys = [_winner_key(diagram, winner), _optimum_key(diagram, optimum)]
    if prediction := diagram.instance.prediction:
        where = diagram.text(location_of(prediction, keep_order=True))
        keys.append(LegendKey(markers.PREDICTION, f"prediction {where}{_error_text(result)}"))
    return keys


def answer_keys(diagrams: Sequence[Diagram], initials: bool = False) -> list[LegendKey]:
    """As `result_keys`, but without values, so that they serve several diagrams.

    With `initials`, the winner is also called w and the optimum o.
    """
    first, random = diagrams[0], [diagram for diagram in diagrams if diagram.random]
    certain = [diagram for diagram in diagrams if not diagram.random]
    single = first.setting.count == 1
    name = "winner" + " w" * initials if single else "facility"
    keys = []
    if certain and (first.has_verticals or not random):
        keys.append(_winner_key(certain[0], name))
    if random:
        how = ", with its probability" if single else f" {_meaning_of_p(first)}"
        keys.append(_winner_key(random[0], name + how))
    if first.optima:
        keys.append(_optimum_key(first, "optimum" + " o" * initials))
    if first.instance.prediction:
        keys.append(LegendKey(markers.PREDICTION, "prediction"))
    if any(diagram.liar for diagram in diagrams):
        keys.append(LegendKey(markers.LIAR, "the liar"))
    return keys


def _meaning_of_p(diagram: Diagram) -> str:
    of_points = diagram.setting.count > 1 and diagram.view != "line"
    return f"(p: probability{' of a facility there' * of_points})"


def marker_keys(diagrams: Sequence[Diagram]) -> list[LegendKey]:
    """What the other markers and lines stand for."""
    first, random = diagrams[0], any(diagram.random for diagram in diagrams)
    marked = first.curve and first.setting.answers.most_sites and not first.instance.candidates
    equal = f"equal {first.cost_word}" + " (where feasible)" * bool(first.setting.answers.feasible)
    has_bars = random and first.view == "circle" and first.setting.count == 1
    candidate = "candidate (c1 is point 1)" if first.view == "metric" else "candidate"
    optional = [
        (first.representatives, LegendKey(markers.REPRESENTATIVE, "representative")),
        (first.instance.candidates, LegendKey(markers.CANDIDATE, candidate)),
        (marked, LegendKey(markers.CANDIDATE, f"{first.cost_word} on an agent")),
        (first.surface, LegendKey(markers.CONTOUR, equal)),
        (has_bars, LegendKey(Pen(RED, 3), "longer is likelier")),
    ]
    linked = any(diagram.links and not panels_of(diagram) for diagram in diagrams)
    types = sum((diagram.type_counts for diagram in diagrams), Counter[str]())
    return [
        _agents_key(diagrams),
        *(key for wanted, key in optional if wanted),
        *(_facility_keys(first, linked) if first.setting.count > 1 else ()),
        *_curve_keys(first),
        *(LegendKey(None, note) for note in first.names.notes(types)),
    ]


def _facility_keys(diagram: Diagram, linked: bool) -> list[LegendKey]:
    answers, usage, keys = diagram.setting.answers, diagram.usage, []
    on_line = diagram.view == "line"
    if usage and (joins_numbered(diagram) or not answers.keeps_order if on_line else linked):
        pen = Pen(RED, 2.2) if on_line else markers.LINK
        keys.append(LegendKey(pen, f"joins a facility to {_USERS[usage]}"))
    if answers.keeps_order:
        keys.append(LegendKey(None, "#1 is the first facility of the answer"))
    if answers.build:
        keys.append(LegendKey(None, "only those drawn are built"))
    return keys


def _curve_keys(diagram: Diagram) -> list[LegendKey]:
    word, keys = diagram.cost_word, []
    for j in range(diagram.setting.count) if diagram.curve and diagram.setting.count > 1 else ():
        keys.append(LegendKey(curve_pen(diagram, j), f"{word} if #{j + 1} is built"))
    if any(cost == math.inf for _, cost in diagram.curve):
        gap = "not feasible, " * bool(diagram.setting.answers.feasible)
        keys.append(LegendKey(None, f"gaps: {gap}a jump, or no known {word}"))
    return keys


def district_keys(diagram: Diagram) -> list[LegendKey]:
    """How many districts there are of each kind. On a line, the rows say this."""
    kinds = diagram.instance.kinds
    if diagram.setting.flat or diagram.view == "line":
        return []
    if not diagram.lettered:
        return [
            LegendKey(None, f"{plural(sum(kind.copies for kind in kinds), 'district')}, pooled")
        ]
    texts = (
        f"{'each of ' * (kind.copies > 1)}{plural(kind.copies, 'district')} of {kind.size:,}"
        for kind in kinds
    )
    return [LegendKey(None, f"{letter(i)}: {text}") for i, text in enumerate(texts)]


def _winner_key(diagram: Diagram, text: str) -> LegendKey:
    vertical = diagram.has_verticals and not diagram.random
    return LegendKey(markers.WINNER_LINE if vertical else markers.WINNER, text)


def _optimum_key(diagram: Diagram, text: str) -> LegendKey:
    return LegendKey(markers.OPTIMUM_LINE if diagram.has_verticals else markers.OPTIMUM, text)


def _agents_key(diagrams: Sequence[Diagram]) -> LegendKey:
    view = diagrams[0].view
    if view == "metric":
        return LegendKey(markers.AGENT, "agents (point × how many)")
    panels = list(map(panels_of, diagrams))
    if view != "line" and diagrams[0].setting.types and not all(panels):
        kind = "group" if diagrams[0].setting.types.grouped else "type"
        return LegendKey(markers.AGENT, f"agents ({kind} × how many)")
    diagrams = [panel for own in panels for _, panel in own] or diagrams
    if view == "line" and any(row.bars for diagram in diagrams for row in diagram.rows):
        return LegendKey(markers.AGENT, "agents (× how many; taller bars are denser)")
    if view != "line" and any(len(diagram.sites) > MOST_DOTS for diagram in diagrams):
        denser = "taller" if view == "circle" else "darker"
        return LegendKey(markers.DENSITY, f"agents ({denser} is denser)")
    return LegendKey(markers.AGENT, "agents (× how many)")


def _error_text(result: Facts) -> str:
    if (error := result.prediction_error) is None:
        return ""
    if result.optimum_may_be_far:
        return f", error {brief(error)} from the best found"
    if result.outcome.enclosed and error:
        return f", error {one_sided(error, above=True)}"
    least = is_least_error(error, result.objective, result.setting, result.outcome.instance)
    return f", error {'at most ' * (not least)}{brief(error)}"
