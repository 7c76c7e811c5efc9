import math
from fractions import Fraction as F
from itertools import combinations
from random import Random

import pytest

import adversary
from adversary.plots.content.annotations import annotations_of
from adversary.plots.content.diagram import diagram_of
from adversary.plots.content.point_table import point_table_of
from adversary.plots.content.projection import projection_of
from adversary.plots.instance import plot_of, tikz_picture
from adversary.words.text import latex
from tests.legibility import illegible


def corners(dimension):
    return [tuple(int(i == j) for j in range(dimension)) for i in range(dimension)]


def scattered(count, dimension):
    rng = Random(count)
    return [tuple(F(rng.randrange(1000), 1000) for _ in range(dimension)) for _ in range(count)]


def evaluated(points, mechanism="median", **options):
    return adversary.evaluate(
        points, mechanism, "max", flat=True, dimension=len(points[0]), **options
    )


def first_two(agents, candidates):
    return candidates[0], candidates[1]


@pytest.mark.parametrize(
    ("points", "width"),
    [
        (corners(8), "column"),
        (corners(8), "page"),
        (scattered(20, 30), "column"),
        (scattered(400, 3), 5),
    ],
)
def test_figures_are_legible_and_say_that_they_are_projections(points, width):
    result = evaluated(points, norm="inf")
    assert not illegible(result.plot(width=width))
    assert "A projection of" in tikz_picture(result)


@pytest.mark.parametrize(
    ("points", "norm", "true"),
    [
        (corners(5)[:3], 2, True),
        (corners(3)[:2], 1, True),
        (corners(5)[:4], 2, False),
        ([(0, 0, 0), (1, 1, 1), (2, 1, 1)], 1, False),
    ],
)
def test_a_projection_is_true_to_scale_only_where_it_says_so(points, norm, true):
    projection = projection_of(diagram_of(evaluated(points, "random-dictator", norm=norm)))
    assert ("true to scale" in projection.note) == true
    pairs = combinations(projection.places.items(), 2)
    ratios = [math.dist(a, b) / math.dist(x, y) for (x, a), (y, b) in pairs]
    assert not true or max(ratios) == pytest.approx(min(ratios))


def test_the_corners_of_a_simplex_do_not_hide_each_other():
    places = projection_of(diagram_of(evaluated(corners(7)))).places
    assert min(math.dist(places[x], places[y]) for x, y in combinations(corners(7), 2)) > 0.2


def test_the_table_gives_the_coordinates_and_says_what_it_leaves_out():
    far = 10**9
    points = [(far, 0, 1), (far + F(1, 3), 0, 1), (far, F(1, 10**7), 1), (far + 1, 5, 0)]
    table = point_table_of(diagram_of(evaluated(points, norm="inf")))
    rows = list(zip(*(column.cells for column in table.columns)))
    for row, point in zip(rows, points):
        for cell, a in zip(row, point):
            assert abs(F(cell.lstrip("≈")) - a) <= F(1, 10**7) * cell.startswith("≈")
    assert len(set(rows)) == len(rows)
    canvas = plot_of(evaluated(scattered(20, 30), norm="inf")).canvas(3.3)
    text = " ".join(label.text for label in canvas.labels)
    assert "to x30 are left out" in text
    assert "leaves out 6 points of 22" in text


@pytest.mark.parametrize(
    ("options", "agents", "candidates", "links"),
    [
        ({"space": "circle"}, "1/3 9/10", "0 1/4 1/2", {(F(1, 3), F(1, 4)), (F(9, 10), 0)}),
        (
            {"space": "plane"},
            "(0,3) (2,0)",
            "(0,0) (1,4) (5,5)",
            {((0, 3), (1, 4)), ((2, 0), (0, 0))},
        ),
        ({"space": "3d"}, "(0,0,3)", "(0,0,0) (1,0,4) (5,5,5)", {((0, 0, 3), (1, 0, 4))}),
    ],
)
def test_agents_are_joined_to_their_nearest_facility(options, agents, candidates, links):
    result = adversary.evaluate(
        agents, first_two, flat=True, facilities=2, candidates_at=candidates, **options
    )
    assert set(diagram_of(result).links) == links
    assert not illegible(result.plot(width="column"))


def test_a_point_is_labelled_with_the_chance_of_any_facility_on_it():
    def draw(agents, candidates):
        a, b, c = candidates
        return [((a, b), F(1, 3)), ((a, c), F(2, 3))]

    result = adversary.evaluate(
        "(1,1)", draw, flat=True, space="plane", facilities=2, candidates_at="(0,0) (2,5) (4,0)"
    )
    chances = {a.position: a.chance for a in annotations_of(diagram_of(result)) if a.chance}
    assert chances == {(0, 0): "p = 1", (2, 5): "p = 1/3", (4, 0): "p = 2/3"}


def test_a_root_of_a_root_is_set_as_one():
    assert latex("√(-8+6√3) or √2") == r"$\sqrt{-8+6\sqrt{3}}$ or $\sqrt{2}$"
