import re
from fractions import Fraction as F
from itertools import combinations, product
from random import Random

import pytest
from matplotlib.figure import Figure

import adversary
from adversary.plots.content.diagram import Diagram, LyingAgent, diagram_of
from adversary.plots.content.graph import Graph, graphs_of, heading_of
from adversary.plots.content.numbering import numbered
from adversary.plots.content.profile import profile_of
from adversary.plots.frames import scenes_figure
from adversary.plots.instance import plot_of, tikz_picture
from adversary.plots.style import render
from mechanisms.instance import lone_agents
from mechanisms.points import Point
from tests.legibility import illegible, needs_tex, overfull
from tests.reference.metric import borda, plurality, random_favourite

FAR = 10**30


def floyd_warshall(count, lengths):
    d = [[0 if i == j else FAR for j in range(count)] for i in range(count)]
    for (i, j), length in lengths.items():
        d[i][j] = d[j][i] = min(d[i][j], length)
    for k, i, j in product(range(count), repeat=3):
        d[i][j] = min(d[i][j], d[i][k] + d[k][j])
    return d


def random_table(count, seed, weights=(0, 1, 1, 2, 3, F(1, 3), F(5, 2))):
    rng = Random(seed)
    pairs = [(i, rng.randrange(i)) for i in range(1, count) for _ in range(rng.randint(1, 3))]
    return floyd_warshall(count, {pair: rng.choice(weights) for pair in pairs})


def evaluated(table, candidates, rule=plurality, **options):
    agents = list(range(candidates - 1, len(table)))
    return adversary.evaluate(
        agents, rule, flat=True, distances=table, candidates_at=list(range(candidates)), **options
    )


def read_weight(text, epsilon):
    """Such as 5/2, 0.25, 3ε or 2−ε."""
    limit, sign, steps = re.fullmatch(r"([\d/.]*?)(?:([+−]?)(\d*)ε)?", text).groups()
    nudge = 0 if steps is None else int(steps or 1) * epsilon
    return F(limit or 0) + (-nudge if sign == "−" else nudge)


def assert_is_sparsest(graph, table, epsilon=0):
    """From the weights as they are written."""
    lengths = {(i, j): read_weight(text, epsilon) for i, j, text in graph.edges}
    paths = floyd_warshall(len(graph.nodes), lengths)
    places = [(i, x.number) for i, node in enumerate(graph.nodes) for x in node]
    assert all(paths[i][j] == table[a][b] for (i, a), (j, b) in combinations(places, 2))
    assert all(lengths.values())
    assert len(places) + len(graph.left_out) == len(table)
    for edge in lengths:
        others = {pair: length for pair, length in lengths.items() if pair != edge}
        assert floyd_warshall(len(graph.nodes), others) != paths


def words(result, width=3.3):
    return " ".join(label.text for label in plot_of(result).canvas(width).labels)


@pytest.fixture(scope="module")
def approached():
    return adversary.worst_case(plurality, agents=3, candidates=3, space="metric")


@pytest.mark.parametrize("seed", range(30))
def test_every_graph_gives_the_table_and_has_no_edge_to_spare(seed):
    table = random_table(2 + seed % 7, seed)
    graphs = list(graphs_of(diagram_of(evaluated(table, 2))))
    assert not graphs[0].left_out
    assert len(graphs[-1].nodes) == 1
    for graph in graphs:
        assert_is_sparsest(graph, table)


def test_a_hair_beyond_the_digits_of_floats_keeps_its_edge():
    def edges(across):
        table = [[0, 1, across], [1, 0, 1], [across, 1, 0]]
        return len(next(graphs_of(diagram_of(evaluated(table, 2)))).edges)

    assert (edges(2), edges(2 - F(1, 10**40))) == (2, 3)


def test_a_family_is_written_in_its_units_and_then_as_its_limit(approached):
    family = approached.family
    table = [[d / family.scale for d in row] for row in approached.distances]
    exact, limit, *_ = graphs_of(plot_of(approached).diagram)
    assert_is_sparsest(exact, table, family.epsilon)
    assert limit.is_limit
    assert_is_sparsest(limit, [list(map(round, row)) for row in table])
    assert "the limit ε = 0" not in words(approached)


def test_a_dense_family_is_drawn_as_its_limit_and_says_so():
    result = adversary.worst_case(plurality, agents=16, candidates=8, space="metric", budget=200)
    assert "the limit ε = 0: ties break as the rankings show" in words(result)
    assert not illegible(result.plot(width="column"))


def test_a_limit_without_candidates_does_not_speak_of_rankings():
    assert heading_of(Graph([], [], is_limit=True), has_rankings=False) == "the limit ε = 0"


def test_the_table_has_each_districts_rankings_with_ties_to_the_lower_number():
    table = random_table(8, 3, (1, 2))
    rule = adversary.two_step(plurality, lambda chosen: chosen[0])
    result = adversary.evaluate(
        [[3, 3, 4], [5, 6, 7]], rule, distances=table, candidates_at="0 1 2"
    )
    rows = profile_of(diagram_of(result)).rows
    assert [(row.point, row.agents) for row in rows[:2]] == [("a3", "×2"), ("a4", "×1")]
    for row, agent in zip(rows, range(3, 8), strict=True):
        assert row.ranking == [f"c{c}" for c in sorted(range(3), key=table[agent].__getitem__)]
    assert rows[2].district == f"district B, representative c{result.representatives[1]}"
    assert not illegible(result.plot(width=2.5))


@pytest.mark.parametrize(
    ("points", "candidates", "rule", "width"),
    [
        (1, 1, plurality, 2.5),
        (9, 4, random_favourite, "column"),
        (9, 3, borda, 24),
        (40, 20, random_favourite, "column"),
    ],
)
def test_figures_are_legible(points, candidates, rule, width):
    result = evaluated(random_table(points, 1, (0, *range(1, 12))), candidates, rule)
    assert not illegible(result.plot(width=width))


def test_a_star_is_drawn_whole():
    table = floyd_warshall(8, {(i, 7): 1 for i in range(7)})
    assert "leaves out" not in words(evaluated(table, 7))


def test_what_has_no_room_is_counted_and_the_table_gives_its_distances():
    table = floyd_warshall(12, {(i, j): 100 + i * j % 37 for i, j in combinations(range(12), 2)})
    text = words(evaluated(table, 2))
    drawn = int(re.search(r"only (\d+) of the 12 points", text)[1])
    assert f"leaves out {12 - drawn} agents" in text
    assert all(f"a{i} ×1 {table[i][0]} {table[i][1]} " in text for i in range(2, 12))


def test_several_facilities_types_and_no_candidates():
    def ends(agents, types):
        return agents[0], agents[-1]

    path = floyd_warshall(3, {(0, 1): 3, (1, 2): 1})
    result = adversary.evaluate(
        "0:x 1:y 2:x", ends, flat=True, distances=path, sites="agents", facilities=2, types="x,y"
    )
    text = words(result)
    assert "a1 “y”×1 a2" in text
    assert "ranking" not in text


def test_the_sides_of_a_lie_share_their_points(approached):
    def side(x):
        instance = lone_agents([Point((F(0), F(x)))]).with_candidates(candidates)
        liar = LyingAgent(0, instance.clusters[0].position)
        return Diagram(approached.setting, instance, ((candidates[0], 1),), liar=liar)

    candidates = [Point((F(0), F(0))), Point((F(0), F(7)))]
    for diagram in numbered([side(1), side(3)]):
        graph = next(graphs_of(diagram))
        assert graph.edges == [(0, 2, "1"), (1, 3, "4"), (2, 3, "2")]


def test_a_lie_is_drawn():
    checkup = adversary.check(borda, space="metric", candidates=3, agents=3, budget=100)
    assert not illegible(scenes_figure(checkup.properties["strategyproof"].witness.scenes))


def test_a_loaded_result_gives_the_same_figure_and_fits_axes(approached, tmp_path):
    loaded = adversary.load(approached.save(tmp_path / "result.json"))
    assert render(loaded.plot(), "svg") == render(approached.plot(), "svg")
    figure = Figure(figsize=(3.4, 3.8))
    approached.plot(figure.add_axes((0, 0, 1, 1)))
    assert not illegible(figure)


@needs_tex
def test_tikz_fits_a_column(approached, tmp_path):
    picture = tikz_picture(approached)
    assert r"\succ" in picture
    assert not overfull(tmp_path, picture)
