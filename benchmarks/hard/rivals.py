"""Searches for the hard cases that owe nothing to `adversary`'s. Better witnesses are stored.

    python -m benchmarks.hard.rivals tuning --seconds 10 --seed 1

Each method yields its finds, as (quick value, state), until it is stopped.
"""

import argparse
import cmath
import importlib
import math
import random
import time
from collections import Counter
from itertools import product

import numpy as np
from scipy.optimize import differential_evolution, minimize

from benchmarks.hard import known
from benchmarks.hard.scoring import SPAN, Scorer

GRIDS = 2, 3, 4, 4, 6, 8, 12, 16
HAIR = 10_000  # points closer than this are one crowd


def _moved(scorer, state, step, rng, smooth):
    """Some points that stand together, moved by a coarse step, by a hair, or next to others."""

    def anyone():
        marks = scorer.points > scorer.agents and rng.random() < 0.45
        return rng.randrange(scorer.agents if marks else 0, scorer.points)

    def hair():
        return rng.choice((0, 0, 1, -1, rng.randint(-4, 4), rng.randint(-16, 16)))

    i, kind, who = anyone(), rng.random(), rng.random()
    here, a, b = state[i], state[anyone()], state[anyone()]
    if rng.random() < smooth:
        size = SPAN * 10 ** -rng.uniform(0.5, rng.choice((3, 7)))
        there = [x + round(rng.gauss(0, size)) for x in here]
    elif kind < 0.35:
        there = [x + hair() for x in a]
    elif kind < 0.55:
        turn = SPAN // 2 * (scorer.space == "circle" and rng.random() < 0.3)
        there = [(x + y) // 2 + turn + hair() for x, y in zip(a, b)]
    elif kind < 0.62:
        there = [2 * x - y + hair() for x, y in zip(a, rng.choice((b, here)))]
    elif kind < 0.8:
        there = [x + hair() for x in here]
    else:
        there = [x + step * rng.choice((-2, -1, -1, 0, 1, 1, 2)) for x in here]
    if max(map(abs, there)) > 16 * SPAN:
        return state
    if who < 0.4:
        movers = [i]
    elif who < 0.8:
        movers = [j for j, x in enumerate(state) if x == here]
        if who < 0.65:
            movers = [j for j in movers if (j < scorer.agents) == (i < scorer.agents)]
        if who < 0.52:
            movers = rng.sample(movers, rng.randint(1, len(movers)))
    else:
        movers = [j for j, x in enumerate(state) if math.dist(x, here) < HAIR]
    state = list(state)
    for j in movers:
        state[j] = tuple([x + new - old for x, new, old in zip(state[j], there, here)])
    return state


def _shared(scorer, state, rng):
    """The agents of one crowd in one district, spread evenly over the crowd's candidates."""
    i, state = rng.randrange(scorer.agents), list(state)
    size = known.sizes_of(scorer.case)[0]
    near = [j for j, x in enumerate(state) if math.dist(x, state[i]) < HAIR]
    homes = [state[j] for j in near if j >= scorer.agents] or [state[i]]
    agents = [j for j in near if j // size == i // size]
    rng.shuffle(homes)
    rng.shuffle(agents)
    leaving, elsewhere = rng.choice((0, 1, 1, 2, 4)), rng.choice(state)
    for place, j in enumerate(agents):
        state[j] = elsewhere if place < leaving else homes[place % len(homes)]
    return state


def _sharpened(scorer, value, state, rng):
    """The best of the ways to read a state as a grid plus small errors, with the errors shrunk."""
    points = state[: scorer.agents + rng.choice((0, scorer.candidates))]
    origin = [min(axis) for axis in zip(*points)]
    spread = max(x - low for point in points for x, low in zip(point, origin)) or 1
    options = [(value, state)]
    for grid in range(1, 49):
        unit = (SPAN if scorer.space == "circle" else spread) / grid
        parts = [[divmod(x - low + unit / 2, unit) for x, low in zip(p, origin)] for p in state]
        error = max(abs(rest - unit / 2) for point in parts for _, rest in point) or 1
        for shrink in (min(1, size / error) for size in (12, 200, 3000)):
            step = SPAN / grid if scorer.space == "circle" else SPAN // grid
            trial = [
                tuple(
                    [round(whole * step) + round((rest - unit / 2) * shrink) for whole, rest in p]
                )
                for p in parts
            ]
            options.append((scorer(trial), trial))
    return max(options)


def _gathered(scorer, value, state):
    """Each agent in turn tries the places of the largest groups."""
    places = [x for x, _ in Counter(state[: scorer.agents]).most_common(8)]
    for i, x in product(range(scorer.agents), places):
        trial = [*state[:i], x, *state[i + 1 :]]
        value, state = max((value, state), (scorer(trial), trial))
    return value, state


def _climb(scorer, state, rng, steps, heat, step, smooth):
    value = scorer(state)
    top = value, state
    for left in range(steps, 0, -1):
        trial = _moved(scorer, state, step, rng, smooth)
        if rng.random() < 0.25:
            trial = _moved(scorer, trial, step, rng, smooth)
        if scorer.candidates and rng.random() < 0.15:
            trial = _shared(scorer, trial, rng)
        if trial == state:
            continue
        found = scorer(trial)
        if found >= value * (1 - rng.expovariate(1) * (heat * left / steps + 1e-7)):
            value, state = found, trial
            if value > top[0]:
                top = value, state
    return top


def _crowds(scorer, rng, grid):
    """A random start: a few crowds, each of sites a hair apart."""
    axes = range(scorer.dimension)
    centres = [
        [SPAN // grid * rng.randint(0, grid) for _ in axes] for _ in range(rng.randint(2, 5))
    ]
    sites = [
        tuple(x + 2 * rng.randint(-8, 8) for x in rng.choice(centres))
        for _ in range(scorer.candidates or 6)
    ]
    agents = [sites[i % len(sites)] for i in range(scorer.agents)]
    return (agents + sites + sites)[: scorer.points]


def annealing(scorer, rng):
    """Restarts on coarse + ε·fine. A run that comes near the record is carried on."""
    record = 0
    while True:
        grid, heat = rng.choice(GRIDS), rng.choice((0.01, 0.04, 0.12))
        state, step = _crowds(scorer, rng, grid), SPAN // grid
        value, state = _climb(scorer, state, rng, 1500, heat, step, rng.choice((0, 0.1)))
        if value >= 0.85 * record:
            value, state = _sharpened(scorer, value, state, rng)
            value, state = _climb(scorer, state, rng, 2500, 0.02, step // 2, 0.1)
        if value >= 0.98 * record:
            value, state = _climb(scorer, state, rng, 1500, 0, step // 4, 0.6)
            value, state = _sharpened(scorer, value, state, rng)
        record = max(record, value)
        yield value, state


def evolution(scorer, rng):
    """Differential evolution on a few sites, each with a coarse place, a fine one and a weight."""
    sizes = known.sizes_of(scorer.case)
    while True:
        grid = rng.choice((2, 2, 4, 4, 6, 12, 2**20))
        each = min(sizes[0], rng.randint(2, 4) if sizes[1:] else rng.randint(3, 8))
        sites, axes = each * len(sizes), scorer.dimension
        rows = sites + scorer.points - scorer.agents

        def decode(genes, grid=grid, each=each, sites=sites, axes=axes, rows=rows):
            coarse, fine = genes[sites:].reshape(2, rows, axes)
            whole = np.floor(coarse * (grid + 1)) * (SPAN // grid) + np.floor(fine * 32)
            points = list(map(tuple, whole.astype(int).tolist()))
            shares = (genes[:sites].reshape(-1, each) + 1e-9).cumsum(axis=1)
            ends = (shares / shares[:, -1:] * sizes[0]).round().astype(int).tolist()
            counts = [b - a for row in ends for a, b in zip([0, *row], row)]
            return [x for x, n in zip(points, counts) for _ in range(n)] + points[sites:]

        width, generator = sites + 2 * rows * axes, np.random.default_rng(rng.getrandbits(32))
        found = differential_evolution(
            lambda genes, decode=decode: [-scorer(decode(column)) for column in genes.T],
            [(0, 1)] * width,
            strategy=rng.choice(("best1bin", "randtobest1bin")),
            maxiter=120,
            init=generator.random((40, width)),
            tol=1e-7,
            rng=generator,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        yield -found.fun, decode(found.x)


def construction(scorer, rng):
    """The shape of the known lower bounds for scoring rules and plurality, on a line.

    The bad winner is at 0, some candidates crowd at 1, and the others are absent or a hair behind
    the winner. Some agents stand a hair short of halfway, and the rest split their votes in the
    crowd. With districts, some are all crowd.
    """
    sizes, m = known.sizes_of(scorer.case), scorer.candidates or 8
    n, far = sizes[0], SPAN // 4
    gaps = [8 * i for i in range(m)], [2 ** (i + 1) for i in range(m)]
    for offsets, used, sign, behind in product(gaps, range(1, m), (1, -1), (0, 2)):
        crowd, states = [far + offset for offset in offsets[:used]], []
        for misled, won, stride in product(range(n + 1), range(1, len(sizes) + 1), (1, -1)):
            for homes in crowd[::stride], crowd[-1:], crowd[1:] or crowd:
                split = [homes[i % len(homes)] for i in range(n - misled)]
                line = ([far // 2 - 1 - behind * m] * misled + split) * won
                line += [homes[d % len(homes)] for d in range(len(sizes) - won) for _ in range(n)]
                line += [0, *crowd] + [-behind * i for i in range(1, m)]
                states.append([(sign * x, 0)[: scorer.dimension] for x in line[: scorer.points]])
        yield max((scorer(state), state) for state in states)


def _cycle(scorer, rng):
    """The optimum o, the bad winner w and a third candidate y, each with a bloc and some clones."""
    if scorer.space == "circle":
        side = rng.choice((1, -1)) / rng.choice((3, 3, 4, 6))
        turn = rng.choice((0, 0.25, 0.5, 0.75))
        o, w, y, third = turn, turn - side, turn + side, turn + 0.5
    else:
        turn, half = cmath.rect(0.25, rng.uniform(0, 7)), rng.uniform(0.4, 1.3)
        o, w, y = 0, turn * cmath.rect(1, -half), turn * cmath.rect(1, half)
        third = turn / (2 * math.cos(half))
    hair = 2e-7
    inward = (w - y) * (-1 if scorer.space == "circle" else 1)
    blocs = o + hair * (w - o), (o + y) / 2 + hair * (y - o), third + hair * (inward + 4 * third)
    a = rng.randint(1, scorer.agents - 2)
    b = rng.randint(1, scorer.agents - 1 - a)
    points = [blocs[(i >= a) + (i >= a + b)] for i in range(scorer.agents)] + [o, w, y]
    for _ in range(scorer.candidates - 3):
        points.append(rng.choice((o, w, y)) + rng.choice((0, 0, 1, -1, 1j, -1j)) * hair / 50)
    return [(round(z.real * SPAN), round(z.imag * SPAN))[: scorer.dimension] for z in points]


def _solved(scorer, state):
    """In the Euclidean plane, the crowds moved as far as keeps every agent's order of them."""
    heads = [next(y for y in state if math.dist(x, y) < HAIR) for x in state]
    centres, n = sorted(set(heads)), scorer.agents
    crowd = [centres.index(head) for head in heads]
    start, sites = np.array(centres) / SPAN, dict(zip(crowd[n:], state[n:]))
    orders = {
        i: sorted(sites, key=lambda c: math.dist(x, sites[c])) for i, x in zip(crowd[:n], state)
    }
    winner = crowd[state.index(scorer.case.function(state[:n], sorted(set(state[n:]))), n)]

    def ratio(flat):
        at = flat.reshape(-1, 2)
        costs = {c: sum(math.dist(at[i], at[c]) for i in crowd[:n]) for c in sites}
        return -costs[winner] / min(costs.values())

    def margins(flat):
        at = flat.reshape(-1, 2)
        gaps = [[math.dist(at[i], at[c]) for c in order] for i, order in orders.items()]
        return np.diff(gaps).ravel() - 1e-7

    bounds = [(x - 0.1, x + 0.1) for x in start.ravel()]
    constraints = {"type": "ineq", "fun": margins}
    found = minimize(ratio, start.ravel(), bounds=bounds, constraints=constraints, tol=1e-12)
    shifts = ((found.x.reshape(-1, 2) - start) * SPAN).round().astype(int).tolist()
    return [(x + shifts[i][0], y + shifts[i][1]) for (x, y), i in zip(state, crowd)]


def cycles(scorer, rng):
    """The shape of the lower bound for Copeland: a majority cycle, which the line does not have."""
    while scorer.space != "line" and scorer.candidates:
        value, state = max((scorer(s), s) for s in (_cycle(scorer, rng) for _ in range(300)))
        yield _sharpened(scorer, *_climb(scorer, state, rng, 800, 0.01, SPAN // 12, 0.2), rng)
        if scorer.distance is math.dist:
            state = _solved(scorer, state)
            value = scorer(state)
        yield value, state


def reheating(scorer, rng):
    """Annealing from the stored witness, so this is no independent opinion."""
    if not (stored := known.witness_of(scorer.case)):
        return
    state = scorer.state(stored)
    while True:
        heat, step = rng.choice((0, 0.005, 0.03, 0.1)), SPAN // rng.choice(GRIDS)
        value, state = _climb(scorer, state, rng, 2000, heat, step, 0.15 if heat else 0.7)
        value, state = _sharpened(scorer, *_gathered(scorer, value, state), rng)
        if scorer.distance is math.dist and scorer.candidates:
            solved = _solved(scorer, state)
            value, state = max((value, state), (scorer(solved), solved))
        yield value, state


METHODS = {
    method.__name__: method for method in (construction, cycles, annealing, evolution, reheating)
}


def run(case, name, seconds, seed):
    """The exact value of the method's best find, which is stored if it is the best known."""
    scorer, end, top, found = Scorer(case), time.process_time() + seconds, 0, None
    for value, state in METHODS[name](scorer, random.Random(f"{case.name} {name} {seed}")):
        if value > top:
            top, found = value, scorer.witness(state)
        if top >= known.UNBOUNDED or time.process_time() > end:
            break
    exact = known.value_of(case, found)
    if not math.isclose(min(exact, known.UNBOUNDED), min(top, known.UNBOUNDED), rel_tol=1e-7):
        raise ArithmeticError(f"{case.name}: the quick value is {top}, but the exact one {exact}")
    if exact > known.best_known(case) * (1 + 1e-6):
        known.store(case, found, name)
    return exact


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "group", nargs="?", choices=("tuning", "unseen", "control"), default="tuning"
    )
    parser.add_argument("--cases", nargs="+", metavar="NAME")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--seconds", type=float, default=5, help="for each case and method")
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    print(f"{'case':36}", *(f"{name:>12}" for name in [*asked.methods, "best known"]))
    for case in importlib.import_module(f"benchmarks.hard.{asked.group}").CASES:
        if not asked.cases or case.name in asked.cases:
            values = [run(case, name, asked.seconds, asked.seed) for name in asked.methods]
            values.append(known.best_known(case))
            print(f"{case.name:36}", *(f"{value:12.7g}" for value in values), flush=True)


if __name__ == "__main__":
    main()
