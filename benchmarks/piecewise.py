"""Random piecewise linear functions and their models, as source text in everyday Python.

`draw(seed)` gives a `Problem`, and `loaded` writes it to a file, since tracing reads the source.
Some functions depend on the order of the agents. Each returns an answer that its model allows.
"""

import runpy
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import NamedTuple

OWN_FUNCTIONS = "cost", "utility", "feasible"

_IMPORTS = "import statistics\nfrom fractions import Fraction\n\nimport numpy as np"
_CONSTANTS = "0.5", "0.25", "0.75", "0.3", "1 / 3", "Fraction(2, 3)"

# A position among those of the list `xs`. {c} is a constant between 0 and 1.
_SYMMETRIC = (
    "min(xs)",
    "max(xs)",
    "sorted(xs)[len(xs) // 2]",
    "sorted(xs)[(len(xs) - 1) // 2]",
    "sorted(xs, reverse=True)[min(1, len(xs) - 1)]",
    "sum(xs) / len(xs)",
    "(min(xs) + max(xs)) / 2",
    "{c} * min(xs) + (1 - {c}) * max(xs)",
    "statistics.mean(sorted(xs)[1:-1] or xs)",
    "statistics.median(xs)",
    "statistics.median_low(xs)",
    "statistics.median_high([x for x in xs])",
    "np.mean(xs)",
    "np.median(xs)",
    "np.sort(xs)[len(xs) // 3]",
    "np.clip({c}, np.min(xs), np.max(xs))",
    "min(max({c}, min(xs)), max(xs))",
    "max(x for x in xs if 2 * x <= min(xs) + max(xs))",
    "min((abs(x - {c}), x) for x in xs)[1]",
    "min(sorted(xs), key=lambda y: sum(abs(x - y) for x in xs))",
    "statistics.median_low(set(xs))",
)
_ORDERED = (
    "xs[0]",
    "xs[-1]",
    "xs[len(xs) // 2]",
    "max(xs[:2])",
    "(xs[0] + max(xs)) / 2",
    "min(xs, key=lambda x: abs(2 * x - min(xs) - max(xs)))",
    "max(xs, key=lambda x: x > {c})",
    "next((x for x in xs if x > {c}), max(xs))",
    "xs[int(np.argmin(np.abs(np.array(xs) - {c})))]",
    "sum((i + 1) * x for i, x in enumerate(xs)) / sum(range(len(xs) + 1))",
)
# The same, as the bodies of functions.
_LOOPS = (
    "xs = list(xs)\nxs.sort()\nreturn xs[len(xs) // 2]",
    "best = xs[0]\nfor x in xs:\n    if x < best:\n        best = x\nreturn best",
    "total = 0\nfor x in xs:\n    total += x\nreturn total / len(xs)",
    "y = xs[0]\nfor x in xs[1:]:\n    y = (y + x) / 2\nreturn y",
    "s = sorted(xs)\nwhile len(s) > 2:\n    s = s[1:-1]\nreturn s[-1]",
    "s = sorted(xs)\npairs = list(zip(s, s[1:])) or [(s[0], s[0])]\n"
    "return max(pairs, key=lambda pair: pair[1] - pair[0])[0]",
    "left = [x for x in xs if x <= {c}]\nreturn max(left) if left else min(xs)",
    "return found if any((found := x) > {c} for x in xs) else max(xs)",
    "weights = iter([1] + [0] * len(xs))\nreturn sum(x * next(weights) for x in xs)",
)
_TESTS = (
    "max(xs) - min(xs) > {c}",
    "2 * sum(x <= {c} for x in xs) >= len(xs)",
    "all(x < {c} for x in xs)",
    "len(set(xs)) == len(xs)",
    "2 * statistics.median(xs) >= min(xs) + max(xs)",
    "sum(xs) / len(xs) < statistics.median_high(xs)",
    "xs[0] <= xs[-1]",
)

# What an agent at x pays or gains, if `away` lists its distances to the facilities `ys`.
_COSTS = (
    "min(away)",
    "max(away)",
    "sum(away)",
    "away[0] + 0.25",
    "min(min(away), 0.5)",
    "max(min(away) - 0.25, 0)",
    "min(away) + (0 if ys[0] >= 0.75 else 0.25)",
    "min(2 * (y - x) if y > x else x - y for y in ys)",
)
_UTILITIES = "min(away)", "1 - min(away)", "2 - max(away)", "1 if min(away) <= 0.25 else 0.5"
_OWN_OBJECTIVES = (
    "max(away) - min(away) + 0.25",
    "sum(sorted(away)[-2:])",
    "sum(away) + max(away)",
    "sum(away) + away[0]",
)
_APPROVALS = {
    "cost": ("sum-of-approved", "nearest-approved", "furthest-approved"),
    "utility": ("closeness-to-approved",),
}
_ONE_LEVEL = "sum", "sum", "max", "max", "avg-of-avg", "min"
_TWO_LEVELS = (
    *("sum", "max", "sum-of-max", "max-of-sum", "avg-of-avg", "avg-of-max", "max-of-avg"),
    *("min", "min-of-sum", "sum-of-min", "min-of-max", "max-of-min", "min-of-avg", "avg-of-min"),
)


class Problem(NamedTuple):
    """Where `objective` is "objective", or an option's value is its key, the source defines it."""

    source: str
    objective: str
    options: dict[str, object]

    def bound(self, names):
        """The mechanism, the objective and the keywords, given what the source defines."""
        own = {key: names[key] for key in OWN_FUNCTIONS if self.options.get(key) == key}
        return names["mechanism"], names.get("objective", self.objective), self.options | own

    def with_fewer_agents(self):
        """With one fewer, or None if there must be so many."""
        sizes = sorted(self.options.get("sizes") or [self.options["agents"]])
        on_agents = self.options.get("facilities", 1) if "sites" in self.options else 1
        if sum(sizes) <= max(2, on_agents, len(sizes)):
            return None
        sizes[-1] -= 1
        fewer = {"sizes": sizes} if sizes[1:] else {"agents": sizes[0]}
        return self._replace(options=self.options | fewer)


def loaded(problem, path):
    Path(path).write_text(problem.source)
    return problem.bound(runpy.run_path(str(path)))


def draw(seed):
    rng = Random(seed)
    objective, options = _model(rng)
    return Problem(_Writer(rng, objective, options).source(), objective, options)


def _model(rng):
    pays = rng.choice(("distance",) * 5 + ("cost", "utility", "named", "named", "objective"))
    count = rng.choice((1, 1, 1, 2, 2, 2, 3 if pays in ("distance", "named") else 1))
    options = {"facilities": count} if count > 1 else {}
    options |= rng.choice(
        [{}] * 4
        + [{"candidates": rng.choice((2, 3))}, {"sites": "agents"}]
        + [{"candidates_at": rng.choice(([0, 1], [0, Fraction(1, 4), 1]))}]
    )
    options |= _payment(rng, pays, count)
    options |= _constraint(rng, options, count, pays == "objective")
    if "build" not in options and rng.random() < 0.35:
        options |= _prediction(rng, options, pays, count)
    options |= _sizes(rng, options, count, pays == "objective")
    if "agents" in options and "types" in options and pays != "objective" and rng.random() < 0.4:
        options["groups"] = "types"
    levels = _ONE_LEVEL if "agents" in options and "groups" not in options else _TWO_LEVELS
    objective = "objective" if pays == "objective" else rng.choice(levels)
    return objective, options | _measure(rng, objective, options)


def _measure(rng, objective, options):
    """Where a ratio is often unbounded, which tests little, it is mostly the difference."""
    maximised = bool(options.keys() & {"utility", "maximise"})
    risky = maximised or "min" in objective or options.keys() & {"facilities", "cost"}
    measure = {"additive": True} if rng.random() < (0.6 if risky else 0.1) else {}
    if maximised:
        return measure | {"domain": (0, 1)}
    # Without a domain, an objective of one's own would have to be convex.
    if measure or objective == "objective" or rng.random() < 0.2:
        return measure | {"domain": rng.choice(((0, 1), (0, 1), (-1, 2)))}
    return measure


def _payment(rng, pays, count):
    if pays == "named":
        keyword = rng.choice(("cost", "utility"))
        if count == 1 or (keyword == "utility" and rng.random() < 0.5):
            return {"utility": rng.choice(("obnoxious", "closeness"))}
        labels = ["1", "2", "12"] if count == 2 else ["12", "3"]
        return {keyword: rng.choice(_APPROVALS[keyword]), "types": labels}
    options = {"types": [1, 3]} if rng.random() < 0.25 else {}
    if pays == "objective":
        return options | ({"maximise": True} if rng.random() < 0.3 else {})
    return options if pays == "distance" else options | {pays: pays}


def _constraint(rng, options, count, own_objective):
    approvals = any(options.get(key) in names for key, names in _APPROVALS.items())
    choices = [{}] * 4 + [{"feasible": "feasible"}] * ("sites" not in options)
    if count > 1 and not own_objective:
        choices += [{"build": count - 1}] * (options.get("cost") not in _APPROVALS["cost"])
        choices += [{"capacities": [2, 3]}] * (count == 2 and not approvals) * 2
    return rng.choice(choices)


def _prediction(rng, options, pays, count):
    choices = [{"prediction": "any"}, {"prediction_at": [Fraction(1, 2)] * count}]
    listed = pays == "distance" or options.keys() & {"candidates", "candidates_at", "sites"}
    if listed and not options.keys() & {"feasible", "capacities"}:
        choices += [{"prediction": "correct"}] * 2
        if not options.keys() & {"utility", "maximise"}:
            choices += [{"prediction": Fraction(1, 2)}] * 2
    return rng.choice(choices)


def _sizes(rng, options, count, own_objective):
    """A richer model gets fewer agents."""
    rich = {"types", "candidates", "prediction", "sites", "capacities", "build", *OWN_FUNCTIONS}
    riches = count - 1 + len(options.keys() & rich) + ("types" in options) + 2 * own_objective
    most = (5, 5, 4, 4, 3, 3, 2)[min(riches, 6)]
    agents = max(rng.choice((min(3, most), most, most)), count if "sites" in options else 2)
    if agents == 2 or rng.random() < 0.7:
        return {"agents": agents}
    return {"sizes": rng.choice([[agents - 2, 2], [2] * (agents // 2) + [1] * (agents % 2)])}


def _function(head, lines):
    body = "\n".join(lines).replace("\n", "\n    ")
    return f"def {head}:\n    {body}"


class _Writer:
    def __init__(self, rng, objective, options):
        self._rng, self._objective, self._options = rng, objective, options
        self._count = options.get("facilities", 1)
        self._standing = options.get("build", self._count)
        self._has_candidates = bool(options.keys() & {"candidates", "candidates_at"})
        self._sees_order = rng.random() < 0.4
        self._functions = []

    def source(self):
        self._write_model()
        self._write_mechanism()
        return "\n\n\n".join([_IMPORTS, *self._functions]) + "\n"

    def _one_of(self, *templates):
        return self._rng.choice(templates).format(c=self._rng.choice(_CONSTANTS))

    def _helper(self, body):
        name = f"pick_{len(self._functions)}"
        self._functions.append(_function(f"{name}(xs)", [body]))
        return name

    def _statistic(self):
        if self._rng.random() < 0.2:
            return f"{self._helper(self._one_of(*_LOOPS))}(xs)"
        return self._one_of(*_SYMMETRIC, *_ORDERED * 2 * self._sees_order)

    def _position(self):
        chance = self._rng.random() * self._count
        if chance < 0.3:
            test = self._one_of(*_TESTS[: None if self._sees_order else -1])
            return f"{self._statistic()} if {test} else {self._statistic()}"
        if chance < 0.45:
            return f"({self._statistic()} + {self._statistic()}) / 2"
        return self._statistic()

    def _write_model(self):
        options, typed = self._options, "types" in self._options
        single = self._count == 1 or "capacities" in options
        places = "ys = [answer]" if single else "ys = [y for y in answer if y is not None]"
        for keyword, bodies in (("cost", _COSTS), ("utility", _UTILITIES)):
            if options.get(keyword) == keyword:
                value = f"return {'weight * ' * typed}({self._one_of(*bodies)})"
                lines = places, "away = [abs(x - y) for y in ys]", value
                self._functions.append(
                    _function(f"{keyword}(x, answer{', weight' * typed})", lines)
                )
        if self._objective == "objective":
            agents = "agents" if "agents" in options else "sum(agents, [])"
            away = f"away = [min(abs(x - y) for y in ys) for x in {agents}]"
            lines = places, away, f"return {self._one_of(*_OWN_OBJECTIVES)}"
            self._functions.append(_function("objective(agents, answer)", lines))

    def _write_mechanism(self):
        options, rng = self._options, self._rng
        keywords = ["candidates"] * self._has_candidates
        keywords += ["prediction"] * bool(options.keys() & {"prediction", "prediction_at"})
        keywords += ["types"] * ("types" in options and rng.random() < 0.7)
        chance = rng.choice(("", "", "", "", "rng", "lottery"))
        lines = [*self._lists("types" in keywords), *self._allowing()]
        first = self._wishes(keywords)
        if chance == "rng":
            coin = self._one_of("rng.random() < {c}", "rng.randrange(3) == 0")
            dictator = rng.choice(("rng.choice(xs)", "xs[rng.randrange(len(xs))]"))
            lines += [f"wishes = {first}", f"if {coin}:", f"    wishes[0] = {dictator}"]
            lines.append("return allowed(wishes)")
        elif chance == "lottery":
            share, second = self._one_of("{c}"), self._wishes(keywords)
            lines += [f"first = allowed({first})", f"second = allowed({second})"]
            lines.append(f"return [(first, {share}), (second, 1 - {share})]")
        else:
            lines.append(f"return allowed({first})")
        arguments = ["agents", *keywords, *["rng"] * (chance == "rng")]
        self._functions.append(_function(f"mechanism({', '.join(arguments)})", lines))

    def _lists(self, told_types):
        """`everyone` lists all agents, `labels` their types, and `xs` those who have a say."""
        flat = "agents" in self._options
        lines = ["everyone = " + ("agents" if flat else "[x for d in agents for x in d]")]
        lines += ["labels = " + ("types" if flat else "sum(types, [])")] * told_types
        if not flat and self._rng.random() < 0.8:
            step = self._helper(f"return {self._statistic()}")
            return [*lines, f"xs = [{step}(district) for district in agents]"]
        if told_types:
            label = self._options["types"][-1]
            return [
                *lines,
                f"xs = [x for x, t in zip(everyone, labels) if t == {label!r}] or everyone",
            ]
        return [*lines, "xs = everyone"]

    def _wishes(self, keywords):
        """A list of positions, one for each facility that is built."""
        wishes = [self._position() for _ in range(self._standing)]
        if wishes[1:] and self._rng.random() < 0.7:  # or few would have a finite distortion
            wishes[-1] = "max(everyone)"
            if self._rng.random() < 0.6:
                wishes[0] = "min(everyone)"
        if "prediction" in keywords:
            told = "prediction" if self._count == 1 else "prediction[0]"
            clamped = f"min(max({told}, min(xs)), max(xs))"
            wishes[0] = self._rng.choice(
                (
                    clamped,
                    f"({clamped} + ({wishes[0]})) / 2",
                    f"statistics.median([{told}, min(xs), {wishes[0]}])",
                    f"min(sorted(xs), key=lambda x: abs(x - {told}))",
                )
            )
        if "utility" in self._options and self._rng.random() < 0.4:
            wishes[0] = f"1 - ({wishes[0]})"
        return f"[{', '.join(wishes)}]"

    def _allowing(self):
        """The inner function `allowed`, which makes an answer of the wishes."""
        options = self._options
        lines = self._placing()
        if "build" in options:
            first = self._one_of(*_TESTS[:3])
            lines.append(f"return (*ys, None) if {first} else (None, *ys)")
        elif "capacities" in options:
            key = self._rng.choice(("everyone[i]", "abs(everyone[i] - ys[0])", "i"))
            lines.append(f"first = sorted(range(len(everyone)), key=lambda i: {key})[:2]")
            lines.append("return tuple(ys), [int(i not in first) for i in range(len(everyone))]")
        else:
            lines.append("return tuple(ys)" if self._count > 1 else "return ys[0]")
        return [_function("allowed(ys)", lines)]

    def _placing(self):
        """Lines that move the positions `ys` to where facilities may stand."""
        if "feasible" in self._options:
            return self._feasibly()
        if self._has_candidates:
            return [self._nearest("candidates")]
        return self._each_its_own("sorted(everyone)") if "sites" in self._options else []

    def _nearest(self, sites):
        sites = self._rng.choice((sites, f"{sites}[::-1]"))
        return f"ys = [min({sites}, key=lambda site: abs(site - y)) for y in ys]"

    def _each_its_own(self, sites):
        return [
            f"free, wishes, ys = {sites}, ys, []",
            "for y in wishes:",
            "    ys.append(free.pop(min(range(len(free)), key=lambda i: abs(free[i] - y))))",
        ]

    def _feasibly(self):
        if self._standing == 1:
            test = self._rng.choice(("not 0.25 < y < 0.5", "y > 0.25", "y <= 0.5 or y >= 1"))
            sites = f"[y for y in candidates if {test}]"
            anywhere = f"ys = [y if {test} else 0.5 for y in ys]"
            lines = [self._nearest(sites) if self._has_candidates else anywhere]
            test = f"all({test} for y in ys)"
        elif self._has_candidates and self._standing == 2:
            test, lines = "ys[0] != ys[1]", self._each_its_own("list(candidates)")
        elif self._has_candidates or self._rng.random() < 0.5:
            test, lines = "ys[0] <= ys[1]", [self._nearest("candidates")] * self._has_candidates
            lines.append("ys.sort()")
        else:
            test = "abs(ys[0] - ys[1]) >= 0.25"
            lines = [f"if not {test}:", "    ys[1] = ys[0] + (0.25 if ys[0] < 0.5 else -0.25)"]
        places = "[answer]" if self._count == 1 else "[y for y in answer if y is not None]"
        self._functions.append(_function("feasible(answer)", [f"ys = {places}", f"return {test}"]))
        return lines
