"""Each setting's optimum, against brute force or a stock solver."""

import itertools
import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize_scalar

from mechanisms.geometries.circle import Circle
from mechanisms.geometries.plane import Plane
from mechanisms.instance import compress, in_floats
from mechanisms.intervals import power_between
from mechanisms.parts.allowed_answers import AllowedAnswers, OnCandidates
from mechanisms.points import Point
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.lookup import built_in_objective
from objectives.standard import OBJECTIVES

names = st.sampled_from(list(OBJECTIVES))
COMBINE = {"sum": sum, "max": max, "avg": lambda values: sum(values) / len(values)}


def instances(positions, most=4):
    return st.lists(st.lists(positions, min_size=1, max_size=most), min_size=1, max_size=3)


def cost(name, districts, distance):
    if name.startswith("lp"):
        p = float(F(name[3:-1]))
        return sum(float(distance(x)) ** p for d in districts for x in d) ** (1 / p)
    across, _, within = name.partition("-of-")
    return COMBINE[across]([COMBINE[within or across]([distance(x) for x in d]) for d in districts])


def solved(name, setting, instance):
    """The exact optimum, after checking that floats find its cost too."""
    objective = in_setting(built_in_objective(name), setting)
    z, lowest = objective.optimum(instance)
    assert objective.optimum(in_floats(instance))[1] == pytest.approx(lowest, rel=1e-6, abs=1e-12)
    return z, lowest


def by_linear_program(name, districts, width, forms):
    """`forms(x)` are (slopes, constant) pairs whose largest is the distance of x."""
    across, _, within = name.partition("-of-")
    within, agents = within or across, sum(map(len, districts))
    unit = np.eye(width + agents + len(districts) + 1)
    distances, rows, limits = iter(unit[width:]), [], []
    totals = unit[width + agents : -1]
    for district, total in zip(districts, totals):
        own = [next(distances) for _ in district]
        for x, distance in zip(district, own):
            for slopes, constant in forms(x):
                rows.append(np.array(slopes) @ unit[:width] - distance)
                limits.append(-float(constant))
        parts = own if within == "max" else [COMBINE[within](own)]
        rows += [part - total for part in parts]
        limits += [0] * len(parts)
    parts = list(totals) if across == "max" else [COMBINE[across](list(totals))]
    rows += [part - unit[-1] for part in parts]
    return linprog(unit[-1], rows, limits + [0] * len(parts), bounds=(None, None)).fun


@given(names, instances(st.integers(0, 12).map(F)), st.integers(2, 3))
@settings(max_examples=40)
def test_several_facilities(name, districts, count):
    z, lowest = solved(name, Setting(answers=AllowedAnswers(facilities=count)), compress(districts))
    assert lowest == cost(name, districts, lambda x: min(abs(x - f) for f in z)) and len(z) == count
    sites, best = sorted({x for d in districts for x in d}), math.inf
    for serving in itertools.combinations_with_replacement(range(count), len(sites)):
        if len(set(serving)) == min(count, len(sites)):
            ways = {x: np.eye(count)[i] for x, i in zip(sites, serving)}
            forms = lambda x, ways=ways: [(ways[x], -x), (-ways[x], x)]  # noqa: E731
            best = min(best, by_linear_program(name, districts, count, forms))
    assert float(lowest) == pytest.approx(best, abs=1e-7)


@given(st.lists(st.integers(0, 60).map(F), min_size=5, max_size=14), st.integers(2, 4))
def test_the_dynamic_program_on_more_sites(agents, count):
    agents.sort()
    groups = {
        "sum": lambda g: sum(abs(x - g[len(g) // 2]) for x in g),
        "max": lambda g: (g[-1] - g[0]) / 2,
        "lp(2)": lambda g: sum((x - sum(g) / len(g)) ** 2 for x in g),
    }
    for name, group in groups.items():
        cuts = itertools.combinations(range(1, len(agents)), count - 1)
        parts = ([group(agents[i:j]) for i, j in itertools.pairwise([0, *c, None])] for c in cuts)
        best = min(map(max if name == "max" else sum, parts))
        lowest = solved(
            name, Setting(answers=AllowedAnswers(facilities=count)), compress([agents])
        )[1]
        assert lowest == (pytest.approx(math.sqrt(best)) if name == "lp(2)" else best)


@given(
    names,
    instances(st.integers(0, 12).map(F)),
    st.sets(st.integers(-3, 15).map(F), min_size=1, max_size=5),
    st.integers(1, 3),
)
def test_candidates(name, districts, sites, count):
    instance = compress(districts).with_candidates(sites)
    _, lowest = solved(name, Setting(answers=OnCandidates(facilities=count, placed=5)), instance)
    choices = itertools.product(sites, repeat=count)
    assert lowest == min(
        cost(name, districts, lambda x, z=z: min(abs(x - f) for f in z)) for z in choices
    )


@given(names, instances(st.integers(0, 11).map(lambda i: F(i, 12)), 3))
@settings(max_examples=40)
def test_the_circle(name, districts):
    z, lowest = solved(name, Setting(Circle()), compress(districts))
    assert 0 <= z < 1
    assert lowest == cost(name, districts, lambda x: min((x - z) % 1, (z - x) % 1))
    grid = np.arange(60480) / 60480
    within = name.rpartition("-of-")[2]
    apart = [
        [np.minimum((float(x) - grid) % 1, (grid - float(x)) % 1) for x in d] for d in districts
    ]
    combine = {"sum": np.sum, "max": np.max, "avg": np.mean}
    costs = combine[name.partition("-of-")[0]]([combine[within](d, axis=0) for d in apart], axis=0)
    assert costs.min() - 1e-4 <= lowest <= costs.min() + 1e-12


points = st.tuples(*[st.integers(0, 5).map(F)] * 2).map(Point)


@given(names, instances(points), st.sampled_from(["1", "inf"]))
def test_the_rational_norms(name, districts, norm):
    z, lowest = solved(name, Setting(Plane(norm)), compress(districts))
    assert all(isinstance(a, F) for a in (*z, lowest))
    ways = (
        [(1, 1), (1, -1), (-1, 1), (-1, -1)] if norm == "1" else [(1, 0), (-1, 0), (0, 1), (0, -1)]
    )
    best = by_linear_program(
        name, districts, 2, lambda x: [((a, b), -a * x[0] - b * x[1]) for a, b in ways]
    )
    assert float(lowest) == pytest.approx(best, abs=1e-7)


def least(function, low, high):
    """Golden section, which needs only convexity."""
    for _ in range(60):
        a, b = high - 0.618034 * (high - low), low + 0.618034 * (high - low)
        low, high = (low, b) if function(a) < function(b) else (a, high)
    return function(low)


@given(st.sampled_from([*OBJECTIVES, "lp(2)", "lp(3/2)"]), instances(points, 3))
@settings(max_examples=25)
def test_the_euclidean_plane(name, districts):
    setting, instance = Setting(Plane()), compress(districts)
    z, _ = solved(name, setting, instance)
    low, high = in_setting(built_in_objective(name), setting).cost_between(instance, z)
    plain = [[tuple(map(float, x)) for x in d] for d in districts]

    def at(x, y):
        return cost(name, plain, lambda agent: math.dist(agent, (x, y)))

    best = least(lambda x: least(lambda y: at(x, y), -1, 6), -1, 6)
    assert low <= high <= low * (1 + F(1, 10**20))
    assert float(high) == pytest.approx(best, rel=1e-10, abs=1e-10)


@given(
    st.sampled_from(["2", "3", "3/2", "7.5"]),
    st.lists(st.integers(0, 30).map(F), min_size=2, max_size=6),
)
def test_lp_on_the_line(p, agents):
    name = f"lp({p})"
    best = minimize_scalar(
        lambda z: cost(name, [agents], lambda x: abs(x - z)),
        bounds=(-1, 31),
        options={"xatol": 1e-11},
    )
    assert solved(name, Setting(), compress([agents]))[1] == pytest.approx(
        best.fun, rel=1e-9, abs=1e-5
    )


@given(st.fractions(0, 10**6), st.sampled_from([F(1, 2), F(1, 3), F(3, 2), F(2, 5)]))
def test_a_power_is_enclosed(x, power):
    low, high = power_between(x, power)
    assert low**power.denominator <= x**power.numerator <= high**power.denominator
    assert high - low <= high / 10**24
    assert power_between(F(49, 9), F(1, 2)) == (F(7, 3), F(7, 3))
