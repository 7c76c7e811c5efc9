"""Optima in three and more dimensions, against independent methods."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

import adversary
from mechanisms.geometries.circle import Circle
from mechanisms.geometries.plane import Plane
from mechanisms.geometries.space import Space
from mechanisms.instance import expand, in_floats, instance_of, lone_agents, relocate, sites_of
from mechanisms.parts.allowed_answers import OnAgents, OnCandidates
from mechanisms.points import Point
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.predictions import prediction_error
from objectives.standard import OBJECTIVES, lp

ORDERS = {"1": 1, "2": 2, "inf": np.inf}
COMBINE = {"sum": np.sum, "max": np.max, "avg": np.mean}


def placed(objective, geometry, **more):
    return replace(objective, setting=Setting(geometry, **more))


def random_instance(rng, dimension, districts=3, clusters=3):
    steps = rng.choice([1, 2, 97])

    def point():
        return Point(Fraction(rng.randint(0, steps), steps) for _ in range(dimension))

    return instance_of(
        (rng.randint(1, 2), [(point(), rng.randint(1, 3)) for _ in range(rng.randint(2, clusters))])
        for _ in range(rng.randint(1, districts))
    )


def plain_cost(objective, instance, norm):
    districts = [np.array(district, dtype=float) for district in expand(instance)]
    power = float(objective.power)

    def cost(z):
        apart = [np.linalg.norm(d - np.array(z, dtype=float), ORDERS[norm], 1) for d in districts]
        totals = [COMBINE[objective.within](a**power) for a in apart]
        return COMBINE[objective.across](totals) ** (1 / power)

    return cost


def by_linear_program(objective, instance, norm):
    """The textbook program, with a variable for each coordinate of each agent."""
    rows, limits = [], []

    def at_least(name, terms, constant=0):
        rows.append({name: -1, **terms})
        limits.append(-float(constant))

    def combined(name, how, parts):
        weight = 1 / len(parts) if how == "avg" else 1
        for group in [[part] for part in parts] if how == "max" else [parts]:
            at_least(name, dict.fromkeys(group, weight))
        return name

    def agent(name, x):
        for axis, a in enumerate(x):
            at_least((name, axis), {axis: 1}, -a)
            at_least((name, axis), {axis: -1}, a)
        return combined(name, "sum" if norm == "1" else "max", [(name, i) for i in range(len(x))])

    totals = [
        combined(f"{d}", objective.within, [agent(f"{d}/{i}", x) for i, x in enumerate(district)])
        for d, district in enumerate(expand(instance))
    ]
    combined("cost", objective.across, totals)
    names = list(dict.fromkeys(name for row in rows for name in row))
    table = [[row.get(name, 0) for name in names] for row in rows]
    return linprog([name == "cost" for name in names], table, limits, bounds=(None, None)).fun


@pytest.mark.parametrize("norm", ["1", "inf"])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_piecewise_linear_optima_are_those_of_the_textbook_program(name, norm):
    rng = Random(name + norm)
    for dimension, districts, clusters in [(3, 3, 3), (4, 3, 3), (9, 2, 3), (3, 2, 18), (7, 2, 14)]:
        instance = random_instance(rng, dimension, districts, clusters)
        objective = placed(OBJECTIVES[name], Space(norm, dimension))
        expected = by_linear_program(objective, instance, norm)
        z, cost = objective.optimum(instance)
        assert all(type(a) is Fraction for a in z)
        assert cost == pytest.approx(expected, rel=1e-9)
        assert objective.optimum(in_floats(instance))[1] == pytest.approx(expected, rel=1e-9)


def test_the_smallest_ball_is_exact():
    """It is the smallest exactly if its centre is a mean of the sites that are furthest from it."""
    rng = Random(0)
    for _ in range(60):
        geometry = Space("2", rng.choice([3, 4, 7, 20]))
        instance = random_instance(rng, geometry.dimension, 3, 8)
        z = placed(OBJECTIVES["max"], geometry).optimum(instance)[0]
        squares = {x: sum((a - b) ** 2 for a, b in zip(x, z)) for x in sites_of(instance)}
        furthest = [(*x, 1) for x, square in squares.items() if square == max(squares.values())]
        table = np.array(furthest, dtype=float).T
        assert linprog([0] * len(furthest), A_eq=table, b_eq=[*map(float, z), 1]).success


CURVED = [(OBJECTIVES[name], "2") for name in ("sum", "sum-of-max", "max-of-sum", "max-of-avg")]
CURVED += [(lp(Fraction(p)), norm) for p in ("3/2", 7) for norm in ORDERS]


@pytest.mark.parametrize(("objective", "norm"), CURVED, ids=lambda x: getattr(x, "name", x))
def test_no_minimiser_improves_on_a_close_optimum(objective, norm):
    rng = Random(objective.name + norm)
    for dimension in (3, 5):
        instance, own = random_instance(rng, dimension), placed(objective, Space(norm, dimension))
        cost, (z, found) = plain_cost(objective, instance, norm), own.optimum(instance)
        start = np.array(z, dtype=float) + 1e-3
        assert found == pytest.approx(cost(z), rel=1e-12)
        assert found <= minimize(cost, start, method="Nelder-Mead", tol=1e-9).fun * (1 + 1e-10)
        assert own.optimum(in_floats(instance))[1] == pytest.approx(found, rel=1e-6)


def tilted(x):
    """The plane, turned into three dimensions so that it lies along no axis."""
    return Point((1, 2, 2)) * x[0] / 3 + Point((2, 1, -2)) * x[1] / 3


@pytest.mark.parametrize("objective", [*OBJECTIVES.values(), lp(Fraction(3))], ids=lambda o: o.name)
def test_a_tilted_plane_has_the_optima_of_the_plane(objective):
    rng = Random(objective.name)
    for _ in range(5):
        instance = random_instance(rng, 2)
        expected = placed(objective, Plane()).optimum(instance)[1]
        found = placed(objective, Space()).optimum(relocate(instance, tilted))[1]
        assert found == pytest.approx(expected, rel=1e-10)


def test_a_predicted_optimum_is_found_in_a_valley_that_floats_take_for_level():
    """The best place for four agents in convex position is where the diagonals cross."""
    hair = Fraction(1, 10**12)
    corners = [(0, 0), (1, hair), (10, 0), (9, -3 * hair)]
    instance = lone_agents(tilted(Point(map(Fraction, x))) for x in corners)
    z = placed(OBJECTIVES["sum"], Space(), prediction=Fraction(0)).optimum(instance)[0]
    assert abs(z - tilted((3, 0))) < 1e-8


@pytest.mark.parametrize("norm", ORDERS)
def test_symmetries_are_few_and_keep_all_distances(norm):
    geometry = Space(norm, 50)
    sites = sites_of(random_instance(Random(1), 50, 1))
    symmetries = list(geometry.symmetries(sites))
    assert len(symmetries) < 50
    for _, _, move in symmetries:
        for a, b in combinations(sites, 2):
            assert geometry.remoteness(move(a), move(b)) == geometry.remoteness(a, b)


@pytest.mark.parametrize("geometry", [Plane("1"), Space("inf", 4), Circle()], ids=lambda g: g.name)
@pytest.mark.parametrize("on_agents", [False, True])
def test_several_facilities_on_listed_sites_are_the_best_of_all_choices(geometry, on_agents):
    rng = Random(2)
    for name in ("sum", "max", "sum-of-max", "max-of-sum") * 2:
        instance = random_instance(rng, max(2, geometry.dimension))
        instance = instance.with_candidates(
            sites_of(random_instance(rng, len(instance.positions[0]), 1, 5))
        )
        if geometry.span:
            instance = relocate(instance, lambda x: (x[0] + 2 * x[1]) / 4)
            instance = instance.with_candidates(instance.candidates)
        districts = expand(instance)
        kind = OnAgents(facilities=2) if on_agents else OnCandidates(facilities=2, placed=5)
        sites = [x for d in districts for x in d] if on_agents else instance.candidates * 2
        objective = in_setting(OBJECTIVES[name], Setting(geometry, answers=kind))
        across, within = ({"sum": sum, "max": max}[n] for n in (name[:3], name[-3:]))
        expected = min(
            across(within(min(geometry.distance(x, z) for z in pair) for x in d) for d in districts)
            for pair in set(combinations(sites, 2))
        )
        assert objective.optimum(instance.without_marks if on_agents else instance)[1] == expected


def test_a_prediction_off_the_line_is_paired_with_the_optimum_in_the_best_order():
    """In sorted order, each predicted facility would be 10 from its partner."""
    low, high = Point(map(Fraction, (0, 0))), Point(map(Fraction, (1, 10)))
    predicted = [Point(map(Fraction, x)) for x in ((0, 10), (1, 0))]
    instance = lone_agents([low, high, high + 1]).with_candidates([low, high])
    answers = OnCandidates(facilities=2, placed=2)
    objective = placed(OBJECTIVES["sum"], Plane("inf"), answers=answers, prediction=Fraction(9))
    assert prediction_error(objective, instance.with_prediction(predicted)) == 1


def test_the_best_corner_is_found_where_there_are_too_many_to_list():
    """It is 4.5 from the first agent and 6.9 from the second, and they are 2.4 apart."""
    agents = [(0.5,) * 9, (0.3, 0.8) * 4 + (0.1,)]
    options = {"dimension": 9, "norm": 1, "utility": "obnoxious", "domain": (0, 1)}
    result = adversary.evaluate(agents, lambda agents: agents[0], flat=True, **options)
    assert result.distortion == Fraction(114, 24)
