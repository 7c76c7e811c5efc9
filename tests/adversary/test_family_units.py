"""The figure of a family whose reported instance was multiplied up to whole numbers."""

import math
from fractions import Fraction as F

import pytest

import adversary
from adversary.plots.instance import plot_of, tikz_picture
from tests.reference.metric import plurality


def test_a_figure_in_a_metric_names_its_unit():
    result = adversary.worst_case(plurality, space="metric", agents=3, candidates=3, budget=1500)
    assert result.family.scale == 10**9
    plot = plot_of(result)
    assert "lengths and costs are in units of 1e+09" in plot.gauge.sentence
    assert plot.diagram.cost * 10**9 == pytest.approx(float(result.cost))
    assert "1e+09" in tikz_picture(result)


def test_own_costs_in_a_metric_are_those_of_the_instance():
    def fee(x, y, distance):
        return distance(x, y) + 0.5

    options = {"space": "metric", "agents": 3, "candidates": 3, "budget": 1500}
    result = adversary.worst_case("plurality", cost=fee, **options)
    plot = plot_of(result)
    assert "lengths, but not costs, are in units of 1e+09" in plot.gauge.sentence
    assert plot.diagram.cost == sum(
        result.distances[x][result.winner] + 0.5 for x in result.instance[0]
    )


def short_of_a_third(agents):
    low, middle, high = sorted(agents)
    return low if 3 * (middle - low) < high - low else middle


def test_the_curve_of_an_own_cost_lies_over_the_drawn_agents():
    def twice(x, y):
        return 2 * abs(x - y)

    result = adversary.worst_case(short_of_a_third, agents=3, cost=twice, budget=1500)
    scale, plot = result.family.scale, plot_of(result)
    assert scale > 1 and "but not costs" in plot.gauge.sentence
    assert plot.diagram.cost == float(result.cost)
    assert max(z for z, _ in plot.diagram.curve) < 2 * max(plot.diagram.sites)
    for z, cost in plot.diagram.curve:
        assert math.isclose(cost, sum(twice(x, F(z) * scale) for x in result.instance[0]))
