import math
from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations, pairwise
from random import Random

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from adversary.plots.content.contours import contours_of
from adversary.plots.content.diagram import Diagram, diagram_of, view_for
from adversary.plots.content.gauge import gauge_of, one_sided
from adversary.plots.content.scale import scale_for
from adversary.plots.content.service import services
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import Canvas
from adversary.plots.frames import path_figure, scenes_figure
from adversary.plots.instance import plot_of, tikz_picture
from adversary.plots.layout.plane import draw_plane
from adversary.problem.appearance import Appearance
from adversary.problem.bounds import THREE, Bound
from adversary.result import Result
from adversary.results.cost_surface import sample_surface, window_around
from adversary.results.rough_costs import through_cells
from mechanisms.calling.decision import Decision
from mechanisms.geometries.circle import Circle
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.plane import Plane
from mechanisms.instance import compress
from mechanisms.parts.allowed_answers import ANYWHERE, OnCandidates
from mechanisms.points import Point
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.lookup import built_in_objective, resolve_objective
from objectives.outcome import judge
from searches.properties.examiner import ListedInstance, Scene
from tests.legibility import illegible

RANDOM = Random(0)
FAR = 10**8
SCATTERED = [F(RANDOM.randrange(10**6), 10**6) for _ in range(1000)]


def P(*numbers):
    return Point(map(F, numbers))


def result(districts, lottery, objective="sum", geometry=LINE, chosen=None, **more):
    """With `candidates_at`, `prediction_at` and `facilities` as in a setting."""
    sites, count = more.pop("candidates_at", ()), more.pop("facilities", None)
    answers = replace(OnCandidates(fixed=sites) if sites else ANYWHERE, facilities=count)
    setting = Setting(geometry, len(districts) == 1, answers, **more)
    whole = compress([[x if type(x) is Point else F(x) for x in d] for d in districts])
    whole = whole.with_candidates(setting.candidates_at)
    whole = whole.with_prediction(setting.prediction_at)
    decision = Decision(tuple(sorted(lottery.items())), F(0), setting=setting)
    outcome = judge(in_setting(built_in_objective(objective), setting), whole, decision)
    error = F(1, 2) if setting.prediction_at else None
    return Result("f", objective, outcome, chosen, setting=setting, prediction_error=error)


def uniform(outcomes):
    return dict.fromkeys(outcomes, F(1, len(outcomes)))


PAIRS = {pair: F(i + 1, 55) for i, pair in enumerate(combinations(map(F, (0, 1, 2, 3, FAR)), 2))}
CASES = {
    "limit": (
        lambda: result([[0, 1, 1, FAR]], {(F(0), F(FAR)): F(1)}, facilities=2),
        {"agents", "×2", "0", "1", str(FAR), "serves 3", "shaded stretches are magnified"},
    ),
    "lottery of pairs": (
        lambda: result([[0, 1, 2, 3, FAR]], PAIRS, "lp(2)", facilities=2),
        {"p = 2/11", "p = 1/11", "and 4 more, with probability 2/11 in all"},
    ),
    "candidates": (
        lambda: result(
            [[0, 1], [4, 9]],
            {F(0): F(1, 3), F(10): F(2, 3)},
            candidates_at=(F(0), F(3), F(10)),
            prediction_at=(F(7),),
        ),
        {"1 district", "1/3", "2/3", "14", "12", "26", "prediction 7, error 1/2"},
    ),
    "crowd on a line": (
        lambda: result([[*SCATTERED[:70], FAR]], uniform(SCATTERED[:70]), "lp(3)"),
        {"70 outcomes, each with probability 1/70"},
    ),
    "plane": (
        lambda: result([[P(0, 1)] * 2 + [P(1, 0)] * 2], {P(0, 0): F(1)}, geometry=Plane()),
        {"×2 at (0, 1)", "×2 at (1, 0)", "distortion of this instance: ≥ 1.41421", "equal cost"},
    ),
    "districts in the plane": (
        lambda: result(
            [[P(0, 0)] * 900 + [P(3, 1)], *[[P(3, 1)] * 901] * 2],
            {P(0, 0): F(1, 3), P(3, 1): F(2, 3)},
            "max",
            Plane("1"),
            (P(0, 0), P(3, 1)),
        ),
        {"A, B×901 at (3, 1)", "rep. of B", "p = 2/3", "B: each of 2 districts of 901"},
    ),
    "one point": (lambda: result([[P(1, 1)]], {P(1, 1): F(1)}, geometry=Plane()), {"×1 at (1, 1)"}),
    "crowd in the plane": (
        lambda: result(
            [list(map(P, SCATTERED[:400], SCATTERED[400:]))], {P(0, 0): F(1)}, "max", Plane("inf")
        ),
        {"agents (darker is denser)"},
    ),
    "circle": (
        lambda: result([[0, F(1, 2), F(99, 100)]], uniform([F(0), F(1, 4)]), geometry=Circle()),
        {"×1 at 1/2", "p = 1/2", "×1, optimum at 99/100"},
    ),
}


def texts_apart(figure):
    FigureCanvasAgg(figure).draw()
    boxes = {t: t.get_window_extent() for t in figure.axes[0].texts if isinstance(t, Text)}
    assert not [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])]
    assert all(figure.bbox.contains(*corner) for box in boxes.values() for corner in box.corners())
    return {text.get_text() for text in boxes}


@pytest.mark.parametrize("name", CASES)
def test_a_figure_says_what_it_should_and_no_label_covers_another(name):
    make, wanted = CASES[name]
    found = make()
    texts = texts_apart(found.plot())
    assert wanted <= texts
    assert ("district" in " ".join(texts)) != found.setting.flat
    assert "?" not in tikz_picture(found)


@pytest.mark.parametrize("name", ["limit", "plane", "circle"])
def test_moves_and_lies_are_drawn_in_every_space(name):
    found = CASES[name][0]()
    steps = [("start", None, found.outcome), ("slide", None, found.outcome)]
    assert {"0. start", "1. slide"} <= texts_apart(path_figure(replace(found, path=steps)))
    moves = path_figure(replace(found, path=steps), Appearance(3.3))
    decision = Decision(found.outcome.lottery, F(0), setting=found.setting)
    truth = found.instance
    lie = [[truth[0][-1], *truth[0][1:]]]
    scenes = [
        Scene("truth", ListedInstance(truth), decision, (0, 0)),
        Scene("lie", ListedInstance(lie), decision, (0, 0)),
    ]
    assert {"truth", "lie", "the liar"} <= texts_apart(scenes_figure(scenes))
    for figure in (moves, scenes_figure(scenes, Appearance(3.3))):
        assert figure.get_figwidth() == 3.3 and not illegible(figure)


def test_an_axis_keeps_the_order_and_parts_a_few_points():
    random = Random(1)
    for _ in range(200):
        gaps = [random.randint(1, 9) * F(10) ** random.choice((-30, 0, 0, 8)) for _ in range(6)]
        points = [sum(gaps[:i], F(FAR)) for i in range(random.randint(2, 7))]
        scale = scale_for(points)
        places = list(map(scale.place, points))
        assert places[0] == 0 and places[-1] == pytest.approx(1)
        assert all(b - a > 1 / 60 for a, b in pairwise(places))
        if not scale.magnified:
            shares = [(x - points[0]) / (points[-1] - points[0]) for x in points]
            assert places == pytest.approx(shares)


def test_each_agent_is_shown_with_a_nearest_facility():
    random = Random(2)
    for _ in range(200):
        sites = [F(x) for x in sorted(random.sample(range(12), 5))]
        facilities = sorted(F(random.randrange(12)) for _ in range(3))
        served = services(sites, facilities)
        assert [x for service in served for x in service.sites] == sites
        for z, _, users in served:
            assert all(abs(x - z) == min(abs(x - y) for y in facilities) for x in users)


def test_the_axes_of_the_plane_are_equal():
    found = result([[P(0, 0), P(8, 0), P(0, 1)]], {P(0, 0): F(1)}, geometry=Plane())
    outlines = plot_of(found).canvas(7).outlines
    _, o, x, y = (outline.points[0] for outline in outlines if outline.pen == markers.AGENT.pen)
    assert x[0] - o[0] == pytest.approx(8 * (o[1] - y[1])) and x[0] > o[0]


@pytest.mark.parametrize(("norm", "p"), [("1", 1), ("2", 2), ("inf", 200)])
def test_a_contour_joins_points_of_its_cost(norm, p):
    agents = [(0, 0), (4, 1), (1, 3)]
    diagram = diagram_of(result([[P(*x) for x in agents]], {P(0, 0): F(1)}, "lp(3)", Plane(norm)))
    window = window_around(Plane(), diagram.points)
    contours = contours_of(diagram.surface, window)
    assert len({contour.cost for contour in contours}) >= 3
    for cost, points in contours:
        for across, up in points:
            x, y = window.x + window.side * across, window.y + window.side * up
            distances = [(abs(x - a) ** p + abs(y - b) ** p) ** (1 / p) for a, b in agents]
            assert sum(d**3 for d in distances) ** (1 / 3) == pytest.approx(cost, rel=0.01)


@pytest.mark.parametrize("name", ["sum", "max-of-avg", "sum-of-max", "lp(2)"])
@pytest.mark.parametrize("geometry", [Plane(), Circle()])
def test_the_rough_cost_of_a_crowd_is_close(geometry, name):
    sites = SCATTERED if geometry.span else list(map(P, SCATTERED, reversed(SCATTERED)))
    instance = compress([sites[:300], sites[:300], sites[300:]])
    objective = in_setting(built_in_objective(name), Setting(geometry))
    exact = [float(objective.cost(instance, z)) for z in sites[:3]]
    assert through_cells(objective, instance, sites[:3]) == pytest.approx(exact, rel=0.03)


def test_the_users_objective_is_sampled_where_it_is_defined():
    own = resolve_objective(lambda agents, z: math.sqrt(z[0]) + z[1] ** 2)
    found = CASES["plane"][0]()
    surface = sample_surface(in_setting(own, found.setting), found.outcome)
    for y, row in zip(surface.ys, surface.costs):
        expected = [math.sqrt(x) + y**2 if x >= 0 else math.nan for x in surface.xs]
        assert row == pytest.approx(expected, nan_ok=True)
    assert "equal cost" in texts_apart(replace(found, objective="own", own_surface=surface).plot())


def test_a_further_geometry_gets_the_picture_that_suits_it():
    class Segment(Geometry):
        span = F(0), F(3)

        def distance(self, a, b):
            return abs(a - b)

    class Clock(Segment):
        def distance(self, a, b):
            return min(abs(a - b), 3 - abs(a - b))

    class Space(Geometry):
        dimension = 3

    views = [view_for(geometry()) for geometry in (Segment, Clock, Space)]
    assert views == ["line", "circle", "space"]


def test_a_rounded_bound_is_still_a_bound_and_names_its_source():
    assert [one_sided(F(2, 3)), one_sided(F(1, 3), above=True)] == ["≥ 0.666666", "≤ 0.333334"]
    assert [one_sided(2 - F(1, 10**11)), one_sided(F(100))] == ["≥ 1.99999", "≥ 100"]
    found = replace(CASES["limit"][0](), bound=Bound(THREE, "Lu et al. 2010"))
    assert gauge_of(found, None).lines[0].label == "published bound: 3 (Lu et al. 2010)"


def test_a_label_does_not_sit_by_a_neighbouring_point():
    diagram = Diagram(Setting(Plane(), True), compress([[P(1, 0), P(2, 0)]]), ((P(1.5, 0), F(1)),))
    canvas = Canvas(3.5)
    draw_plane(canvas, replace(diagram, also=[P(0, 0)]), 0, 3.4, 0)
    winner, first, second = (outline.points[0] for outline in canvas.outlines if outline.radius)
    places = {label.text: label[:2] for label in canvas.labels}
    for text, own in {"(3/2, 0)": winner, "×1 at (1, 0)": first, "×1 at (2, 0)": second}.items():
        assert min(winner, first, second, key=lambda xy: math.dist(xy, places[text])) == own


def test_a_marker_at_the_start_of_the_circles_curve_covers_no_cost():
    canvas = plot_of(result([[0, 0, F(1, 2)]], {F(1, 2): F(1)}, geometry=Circle())).canvas(7)
    diamonds = [outline for outline in canvas.outlines if outline.pen == markers.OPTIMUM.pen]
    [cost] = [label for label in canvas.labels if label.text == "0.5"]
    assert cost.box.right < min(x for x, _ in diamonds[-1].points)


def test_a_crowd_of_candidates_has_one_label_for_its_cost_and_so_has_one_at_the_axis():
    crowd = tuple(F(1, 2) + F(i, 10**8) for i in (1, 2, 3))
    agents = [[0] * 5 + [F(1, 4)]]
    found = result(agents, {crowd[0]: F(1)}, geometry=Circle(), candidates_at=(F(0), *crowd))
    texts = [label.text for label in plot_of(found).canvas(7).labels]
    assert (texts.count("≈2.75"), texts.count("0.25")) == (1, 1)
