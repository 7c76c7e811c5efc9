"""Small functions made of ordinary idioms, held against the same source run on paper.

On paper, each decimal in the source is a Fraction, and the lottery comes from listing what the
methods of the real `random.Random` do with each value of its source of random whole numbers.
"""

import math
import random
import re
import statistics
from collections import Counter
from fractions import Fraction as F

import numpy as np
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


def compiled(source, div):
    scope = {"np": np, "math": math, "statistics": statistics, "Counter": Counter, "F": F}
    exec(source, scope := scope | {"div": div})
    return scope["idea"]


def on_paper(source, agents, w):
    idea = compiled(re.sub(r"\d\.\d", r'F("\g<0>")', source), F)
    lottery, script = Counter(), []
    while True:
        rng = Scripted(script)
        answer = idea(list(agents), w, rng)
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


def run(source, agents, w, as_float):
    idea = compiled(source, lambda a, b: a / b)
    params = {"w": float(w) if as_float else w}
    return adversary.evaluate([agents], idea, flat=True, params=params)


cases = st.lists(tenths, min_size=2, max_size=4), tenths, st.booleans()


@given(sources(st.one_of(*map(st.sampled_from, (LISTS, LOOKUPS, DRAWS)))), *cases)
@settings(max_examples=150)
def test_the_answer_is_the_one_on_paper(source, agents, w, as_float):
    result = run(source, agents, w, as_float)
    assert dict(result.outcome.lottery) == on_paper(source, agents, w)
    assert not result.doubted
