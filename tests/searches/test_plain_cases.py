"""The two lemmas under the checker of plain functions, on random expressions and forms."""

import subprocess
import sys
from fractions import Fraction as F
from itertools import combinations_with_replacement, product
from random import Random

import pytest

from searches.proofs.inputs import Condition, Inputs, Run
from searches.proofs.plain.cases import Cell, Splitter
from searches.proofs.plain.costs import Extreme, Fork, Total
from searches.proofs.signs import Signs
from tests.support import ROOT

INPUTS = Inputs((Run(2), Run(1)))
ONE = INPUTS.width
GRID = [F(-1), F(0), F(1, 2), F(1)]
POINTS = [[*pair, y, 1] for pair, y in product(combinations_with_replacement(GRID, 2), GRID)]
WHOLE = Cell("", (Condition({ONE: -1}, True), *INPUTS.conditions()), (), ONE + 1)


def at(form, point):
    return sum(a * point[i] for i, a in form.items())


def holds(conditions, point):
    return all(at(row, point) < 0 if strict else at(row, point) <= 0 for row, strict in conditions)


def value(expression, point):
    if isinstance(expression, Total):
        return sum(weight * value(part, point) for weight, part in expression.parts)
    if isinstance(expression, Extreme):
        return (max if expression.largest else min)(value(p, point) for p in expression.parts)
    if isinstance(expression, Fork):
        return value(expression.yes if at(expression.test, point) > 0 else expression.no, point)
    return at(expression, point)


def random_form(rng):
    i, j = rng.sample(range(ONE + 1), 2)
    return rng.choice([{i: 1, j: -1}, {i: 2, j: -2}, {i: 2, j: -1}, {i: -1}, {0: 1, 1: -1, ONE: 1}])


def random_expression(rng, depth):
    if not depth or rng.random() < 0.2:
        return random_form(rng)
    parts = [random_expression(rng, depth - 1) for _ in range(rng.choice((2, 2, 3)))]
    return rng.choice(
        [
            Total([(rng.choice((1, 2, -1)), part) for part in parts]),
            Extreme(rng.random() < 0.5, parts),
            Fork(random_form(rng), *parts[:2]),
        ]
    )


def furthest(cell, sign, point):
    """The point, with each new variable as far towards `sign` as its links allow."""
    point = list(point)
    for new in range(len(point), cell.width):
        links = [link for link in cell.links if max(link) == new]
        assert links and all(link[new] == sign for link in links)
        point.append(sign * min(-at(link, [*point, 0]) for link in links))
    return point


@pytest.mark.parametrize("sign", [1, -1])
def test_the_forms_of_an_expression_never_pass_it_and_one_meets_it(sign):
    splitter = Splitter(Signs(INPUTS.ranges, ONE), lambda _, parts: parts)
    for seed in range(60):
        expression = random_expression(Random(seed), 2)
        found = list(splitter.linear(expression, sign, WHOLE))
        assert len({cell.name for _, cell in found}) == len(found)
        for point in POINTS:
            here = [(form, cell) for form, cell in found if holds(cell.tests, point)]
            reached = max(sign * at(form, furthest(cell, sign, point)) for form, cell in here)
            assert reached == sign * value(expression, point), seed


def test_a_sign_that_is_said_to_follow_holds_at_every_point():
    rng, signs, implied = Random(0), Signs(INPUTS.ranges, ONE), 0
    for _ in range(1500):
        given, wanted = (Condition(random_form(rng), rng.random() < 0.5) for _ in range(2))
        if signs.implies([given], wanted):
            implied += 1
            assert all(holds([wanted], point) for point in POINTS if holds([given], point))
    assert implied > 100


def test_the_checker_loads_no_solver_and_no_tracer():
    code = "import sys, searches.proofs.plain.checker; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    loaded = run.stdout.split()
    assert "searches.proofs.plain.cases" in loaded
    words = "simplex", "linear_programs", "scipy.optimize", "prover", "trac", "symbolic"
    ours = [name for name in loaded if name.startswith(("searches", "scipy"))]
    assert not [name for name in ours if any(word in name for word in words)]
    assert not [name for name in loaded if name.startswith("objectives")]
