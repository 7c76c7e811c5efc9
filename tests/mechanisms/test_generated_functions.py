"""Small functions made of ordinary idioms, held against the same source run on paper.

On paper, each decimal in the source is a Fraction, and the lottery comes from listing what the
methods of the real `random.Random` do with each value of its source of random whole numbers.
NumPy's methods are written out in terms of those, from their documentation.
"""

import functools
import itertools
import linecache
import math
import random
import re
import statistics
from collections import Counter
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary

LISTS = [
    "sorted(a)",
    "a[::-1]",
    "list(np.array(a))",
    "list(np.sort(a))",
    "sorted(set(a))",
    "list(dict.fromkeys(a))",
    "[x for x, _ in Counter(a).most_common()]",
    "[x for x in a if x >= {c}] or a",
    "[x for x in a if x + {c} != a[-1]] or a",
    "[{c} * x + w for x in a]",
    "list(np.array(a) * {c})",
    "list(np.clip(a, w, 0.6))",
    "[round(x / 0.2) * 0.2 for x in a]",
    "a[: math.ceil(w * len(a))]",
    "[x for i, x in enumerate(a, 1) if div(i, len(a)) >= w]",
    "[*a, statistics.mean(a)]",
]
LOOKUPS = [
    "sorted(set(a) | {{{c}}})",
    "a[:1] if w in {{0.1, 0.2, {c}}} else a",
    "[x for x in a if x in {{{c}, 0.5}}] or a",
    "[{{w: 0.0, {c}: 1.0}}.get(x, x) for x in a]",
]
DRAWS = [
    "rng.sample(a, min(2, len(a)))",
    "[rng.choice(a), a[0]]",
    "[rng.choice(np.array(a)), a[-1]]",
    "[rng.choice(dict(enumerate(a)))]",
    "list(rng.choice([a[:1], a[-1:], a[-1:]]))",
    "list(rng.choice(np.array([a, a[::-1]])))",
    "a[rng.randrange(len(a)) :]",
    "a[: rng.randint(1, len(a))]",
    "rng.shuffle(b := a[:3]) or b",
    "[b := [[], []], [rng.choice(b).append(x) for x in a[:2]], b[0] or a][-1]",
    "a[:1] if rng.random() < {c} else a",
    "rng.choices(a[:1] + a[-1:], [w, 1 - w])",
]
NUMPY_DRAWS = [
    "a[rng.integers(len(a)) :]",
    "a[: rng.integers(1, len(a), endpoint=True)]",
    "[a[rng.choice(len(a))], a[0]]",
    "list(rng.choice(a, size=2))",
    "list(rng.permutation(a[:3]))[:2]",
    "a[: 1 + rng.binomial(2, {c})]",
    "[rng.choice([a[0], a[-1]], p=[w, 1 - w])]",
    "[dict(lo=a[0], hi=a[-1], w=w)[rng.choice(['lo', 'hi', 'w'], p=[0.1, 0.2, 0.7])]]",
    "[dict(x=a[0], y=a[-1], z=w)[key] for key in rng.permutation(['x', 'y', 'z'])[:2]]",
    "a[:1] if rng.choice(['head', 'tail', 'tail']) == 'head' else a",
]
# How `idea` comes to have its `w`. A default of 0.05 is never the one that counts.
HEADS = [
    ("def idea(a, rng, w={w}):", ""),
    ("def idea(a, *, w={w}, rng):", ""),
    ("def idea(a, rng, w=0.05):", "idea = wraps(idea)(partial(idea, w={w}))"),
    ("@with_default({w})\ndef idea(a, rng, w=0.05):", ""),
    ("@passing(F('{w}'))\ndef idea(a, rng, w=0.05):", ""),
]
DECORATORS = """
def with_default(weight):
    return lambda f: wraps(f)(lambda a, rng, w=weight: f(a, rng, w))

def passing(weight):
    return lambda f: wraps(f)(lambda *args, **more: f(*args, **{"w": weight} | more))

"""
ANSWERS = [
    "a[0]",
    "statistics.median(a)",
    "{c} * a[0] + (1 - {c}) * a[-1]",
    "w * min(a) + (1 - w) * max(a)",
    "min(a, key=lambda x: abs(x - sum(a) / len(a)))",
    "a[int(np.argmin(np.abs(np.array(a) - {c})))]",
    "max(a, key=a.count)",
    "a[0] if max(a) - min(a) <= {c} else a[-1]",
]


class Scripted(random.Random):
    """Every threshold in these functions is a tenth, so ten values stand for `random()`."""

    def __init__(self, script):
        self.script, self.ranges = script, []

    def _randbelow(self, n):
        self.ranges.append(n)
        self.script += [0] * (len(self.ranges) - len(self.script))
        return self.script[len(self.ranges) - 1]

    def random(self):
        return F(2 * self._randbelow(10) + 1, 20)

    def integers(self, low, high=None, endpoint=False):
        return self.randrange(low) if high is None else self.randrange(low, high + endpoint)

    def choice(self, options, size=None, p=None):
        if size:
            return [self.choice(options) for _ in range(size)]
        if p:
            return self.choices(options, p)[0]
        return self.randrange(options) if type(options) is int else super().choice(options)

    def permutation(self, options):
        return self.sample(options, len(options))

    def binomial(self, n, p):
        return sum(self.randrange(p.denominator) < p.numerator for _ in range(n))


FILES = (f"/generated/idea_{i}.py" for i in itertools.count())


def compiled(source, div):
    """The source is registered as a notebook's is, so that it can be rewritten."""
    scope = {"np": np, "math": math, "statistics": statistics, "Counter": Counter, "F": F}
    scope |= {"div": div, "wraps": functools.wraps, "partial": functools.partial}
    source, file = source + "\n", next(FILES)
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    exec(compile(source, file, "exec"), scope)
    return scope["idea"]


def on_paper(source, agents, **params):
    idea = compiled(re.sub(r"(?<!')\d\.\d+", r'F("\g<0>")', source), F)
    lottery, script = Counter(), []
    while True:
        rng = Scripted(script)
        answer = idea(list(agents), rng=rng, **params)
        lottery[answer] += F(1, math.prod(rng.ranges))
        while script and script[-1] + 1 == rng.ranges[len(script) - 1]:
            script.pop()
        if not script:
            return lottery
        script[-1] += 1


tenths = st.integers(1, 9).map(lambda n: F(n, 10))


@st.composite
def sources(draw, idioms):
    lines = [f"a = {line}" for line in draw(st.lists(idioms, min_size=1, max_size=3))]
    lines.append(f"return {draw(st.sampled_from(ANSWERS))}")
    body = [line.format(c=float(draw(tenths))) for line in lines]
    return "\n    ".join(["def idea(a, w, rng):", *body])


def run(source, agents, **params):
    idea = compiled(source, lambda a, b: a / b)
    return adversary.evaluate([agents], idea, flat=True, params=params)


cases = st.lists(tenths, min_size=2, max_size=4), tenths, st.booleans()


@given(sources(st.one_of(*map(st.sampled_from, (LISTS, LOOKUPS, DRAWS)))), *cases)
@settings(max_examples=150)
def test_the_answer_is_the_one_on_paper(source, agents, w, as_float):
    result = run(source, agents, w=float(w) if as_float else w)
    assert dict(result.outcome.lottery) == on_paper(source, agents, w=w)
    assert not result.doubted


@pytest.mark.parametrize(("draw", "head"), list(zip(NUMPY_DRAWS, itertools.cycle(HEADS))))
def test_so_it_is_with_numpys_draws_and_with_defaults(draw, head):
    rng = random.Random(draw)
    agents = [F(n, 10) for n in rng.sample(range(1, 10), 3)]
    lines = [head[0], f"    a = {draw}", "    return w * a[0] + (1 - w) * a[-1]", head[1]]
    c, w = (n / 10 for n in rng.sample(range(1, 10), 2))
    source = DECORATORS + "\n".join(lines).format(c=c, w=w)
    result = run(source, agents)
    assert dict(result.outcome.lottery) == on_paper(source, agents)
    assert not result.doubted


def test_a_generated_function_is_rewritten():
    """The compiler folds 0.7 − 0.4, so only the source shows the slip."""
    result = run("def idea(a): return a[0] if 0.7 - 0.4 >= 0.3 else a[-1]", [0, 1])
    assert result.doubted and "on paper the mechanism gives 0" in result.second_opinion
