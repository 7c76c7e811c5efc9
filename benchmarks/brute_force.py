"""The worst case of a generated problem on a small grid, in every order of the agents.

It imports nothing from the product. The mechanism runs on Fractions, with its constants read as on
paper, and costs are added up in floats. The optimum is the best answer on a finer grid, so each
value is a lower bound.
"""

import ast
import inspect
import math
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, islice, permutations, product
from random import Random

import numpy as np

_ROUNDING = 1e-9
_OFF_DOMAIN = [Fraction(x) for x in ("-1", "0", "1/2", "1", "3")]
_LEVELS = {"sum": np.sum, "avg": np.mean, "max": np.max, "min": np.min}
_MOST_PREDICTIONS = 4


class _OnPaper(ast.NodeTransformer):
    """Makes Fractions of decimal constants and of quotients."""

    def visit_Constant(self, node):
        exact = f"Fraction('{node.value}')"
        return ast.parse(exact, mode="eval").body if isinstance(node.value, float) else node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.left = ast.Call(ast.Name("Fraction", ast.Load()), [node.left], [])
        return node


def _defined_by(source, on_paper):
    tree, names = ast.parse(source), {}
    exec(ast.unparse(_OnPaper().visit(tree) if on_paper else tree), names)
    return names


class _Draws:
    """An `rng` whose draws fall as `script` says. Beyond it, they note the other ways in `todo`."""

    def __init__(self, script, todo):
        self._script, self._todo, self._taken, self.chance = script, todo, [], 1

    def _way(self, chances):
        if len(self._taken) < len(self._script):
            way = self._script[len(self._taken)]
        else:
            way = 0
            self._todo += [[*self._taken, other] for other in range(1, len(chances))]
        self._taken.append(way)
        self.chance *= float(chances[way])
        return way

    def randrange(self, n):
        return self._way([1 / n] * n)

    def choice(self, items):
        return items[self.randrange(len(items))]

    def random(self):
        return self

    def __lt__(self, chance):
        return self._way([chance, 1 - chance]) == 0


def _named_cost(name):
    def cost(x, answer, label=""):
        ys = answer if isinstance(answer, tuple) else (answer,)
        ys = [ys[int(j) - 1] for j in label] if "approved" in name else ys
        away = [abs(x - y) for y in ys if y is not None]
        return {
            "closeness": lambda: 1 - min(away),
            "closeness-to-approved": lambda: len(away) - sum(away),
            "sum-of-approved": lambda: sum(away),
            "furthest-approved": lambda: max(away),
        }.get(name, lambda: min(away))()

    return cost


class BruteForce:
    """An agent is a position and a type. An answer is a tuple, with None for what is not built."""

    def __init__(self, problem):
        self._mechanism = _defined_by(problem.source, on_paper=True)["mechanism"]
        self._keywords = list(inspect.signature(self._mechanism).parameters)[1:]
        _, self._objective, options = problem.bound(_defined_by(problem.source, on_paper=False))
        self._options, self._count = options, options.get("facilities", 1)
        self._sizes = options.get("sizes") or [options["agents"]]
        self._maximised = "utility" in options or "maximise" in options
        cost = options.get("cost") or options.get("utility") or "nearest"
        self._cost = cost if callable(cost) else _named_cost(cost)
        low, high = options.get("domain", (0, 0))
        self._grid = (
            [low + Fraction(i * (high - low), 4) for i in range(5)] if high else _OFF_DOMAIN
        )
        pairs = combinations_with_replacement(self._grid, 2)
        self._finer = sorted({(a + b) / 2 for a, b in pairs})
        self._answers_on, self._paid_on = cache(self._answers_on), cache(self._paid_on)

    def worst(self, most_calls, sorted_only=False):
        """Over all instances of the grid, or as many as so many calls of the mechanism allow."""
        return float(max(islice(self._distortions(sorted_only), most_calls), default=0))

    def _distortions(self, sorted_only):
        rng, options = Random(0), self._options
        kinds = list(product(self._grid, options.get("types", [""])))
        factors = [list(combinations_with_replacement(kinds, size)) for size in self._sizes]
        most = options.get("candidates", 0)
        placed = [c for m in range(1, most + 1) for c in combinations(self._grid, m)]
        factors.append(placed or [tuple(map(Fraction, options.get("candidates_at", ())))])
        shape = list(map(len, factors))
        for number in rng.sample(range(math.prod(shape)), min(math.prod(shape), 10_000)):
            *agents, candidates = map(list.__getitem__, factors, np.unravel_index(number, shape))
            each = [[d] if sorted_only else dict.fromkeys(permutations(d)) for d in agents]
            yield from self._in_each_order(list(product(*each)), candidates, rng)

    def _in_each_order(self, orders, candidates, rng):
        on_agents = [x for district in orders[0] for x, _ in district]
        sites = tuple(on_agents if "sites" in self._options else candidates or self._finer)
        if not (answers := self._answers_on(sites)):
            return
        costs = None
        for districts in orders:
            if costs is None or callable(self._objective):
                costs = self._costs(districts, sites)
            best = costs.max() if self._maximised else costs.min()
            optima = np.flatnonzero(abs(costs - best) < _ROUNDING)
            for prediction in self._predictions([answers[i] for i in optima[:50]], best, rng):
                lottery = self._lottery(districts, candidates, prediction)
                own = sum(chance * self._cost_of(districts, z) for z, chance in lottery)
                yield self._compared(*((best, own) if self._maximised else (own, best)))

    def _compared(self, larger, smaller):
        if "additive" in self._options:
            return larger - smaller
        return larger / smaller if smaller > _ROUNDING else math.inf if larger > _ROUNDING else 1

    def _answers_on(self, sites):
        options, standing = self._options, self._options.get("build", self._count)
        sites, feasible = list(map(float, sites)), options.get("feasible", lambda answer: True)
        rows = permutations(sites, standing) if "sites" in options else product(*[sites] * standing)
        answers = [
            tuple(map(dict(zip(built, row)).get, range(self._count)))
            for row, built in product(rows, combinations(range(self._count), standing))
        ]
        return [answer for answer in answers if feasible(self._as_given(answer))]

    def _as_given(self, answer):
        return answer if self._count > 1 else answer[0]

    def _paid(self, agent, answer, facility):
        x, label = agent
        given = self._as_given(answer) if facility is None else answer[facility]
        return self._cost(float(x), given, *[label] * (label != ""))

    def _paid_on(self, sites, agent, facility):
        return np.array([self._paid(agent, z, facility) for z in self._answers_on(sites)], float)

    def _costs(self, districts, sites):
        """Of each answer on the sites, with the best assignment if there are capacities."""
        if callable(self._objective):
            return np.array([self._own(districts, z) for z in self._answers_on(sites)])
        agents, room = sum(districts, ()), self._options.get("capacities")
        assignments = [
            serves
            for serves in product(range(self._count) if room else [None], repeat=len(agents))
            if all(serves.count(j) <= most for j, most in enumerate(room or ()))
        ]
        totals = [
            self._total(districts, [self._paid_on(sites, *pair) for pair in zip(agents, serves)])
            for serves in assignments
        ]
        return (np.max if self._maximised else np.min)(totals, axis=0)

    def _cost_of(self, districts, answer):
        agents = sum(districts, ())
        answer, serves = answer if "capacities" in self._options else (answer, [None] * len(agents))
        answer = answer if self._count > 1 else (answer,)
        answer = tuple(None if y is None else float(y) for y in answer)
        if callable(self._objective):
            return self._own(districts, answer)
        return self._total(districts, [self._paid(a, answer, j) for a, j in zip(agents, serves)])

    def _own(self, districts, answer):
        positions = self._shaped([[float(x) for x, _ in district] for district in districts])
        return self._objective(positions, self._as_given(answer))

    def _total(self, districts, paid):
        across, _, within = self._objective.partition("-of-")
        groups = {}
        members = [(i, label) for i, district in enumerate(districts) for _, label in district]
        for (i, label), cost in zip(members, paid):
            groups.setdefault(label if "groups" in self._options else i, []).append(cost)
        inner = [_LEVELS[within or across](group, axis=0) for group in groups.values()]
        return _LEVELS[across](inner, axis=0)

    def _shaped(self, lists):
        return lists if "sizes" in self._options else lists[0]

    def _predictions(self, optima, best, rng):
        error = self._options.get("prediction")
        if error is None:
            return [tuple(map(Fraction, self._options.get("prediction_at", ())))]
        if error == "any":
            drawn = [rng.choices(self._finer, k=self._count) for _ in range(_MOST_PREDICTIONS)]
        else:
            reach = 0 if error == "correct" else error * Fraction(best).limit_denominator(1000)
            low, high = self._options.get("domain", (-math.inf, math.inf))
            drawn = [
                [min(max(Fraction(y) + rng.choice((-reach, reach)), low), high) for y in optimum]
                for optimum in rng.choices(optima, k=_MOST_PREDICTIONS)
            ]
        # Unless the model can tell facilities apart, a prediction is sorted.
        apart = {"types", "cost", "utility", "feasible", "capacities", "sites"}
        drawn = drawn if apart & self._options.keys() else [y for y in drawn if y == sorted(y)]
        return dict.fromkeys(tuple(map(Fraction, prediction)) for prediction in drawn)

    def _lottery(self, districts, candidates, prediction):
        lottery, todo = [], [[]]
        while todo:
            draws = _Draws(todo.pop(), todo)
            agents, types = (self._shaped([[a[i] for a in d] for d in districts]) for i in (0, 1))
            told = {"candidates": list(candidates), "types": types, "rng": draws}
            told["prediction"] = prediction and self._as_given(prediction)
            answer = self._mechanism(agents, **{key: told[key] for key in self._keywords})
            pairs = answer if isinstance(answer, list) else [(answer, 1)]
            lottery += [(z, float(chance) * draws.chance) for z, chance in pairs]
        return lottery
