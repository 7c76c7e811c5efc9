"""Where Python's own arithmetic on constants changes a figure, the result is doubted or refused."""

import ast
import dataclasses
import functools
import itertools
import linecache
import math
import statistics
import typing
from fractions import Fraction as F
from math import ceil as up

import numpy as np
import pytest

import adversary
from mechanisms.opinions.exact_constants.rewriting import ARITHMETIC

AGENTS = [list(range(1, 26))]  # 28% of them are 7 on paper, and 7.000000000000001 in Python
SHARE, RANK, SHARES = 0.28, 0.28 * 25, {"low": [0.28]}


def evaluate(instance, idea, objective="sum", **options):
    return adversary.evaluate(instance, idea, objective, flat=True, **options)


def percentile(a, p=28):
    return sorted(a)[math.ceil(p / 100 * len(a)) - 1]


def quantile(a, share=0.28):
    return sorted(a)[math.ceil(share * len(a)) - 1]


def enclosing(share):
    return lambda a: a[math.ceil(share * len(a)) - 1]


@functools.cache
def cached_rank(n):
    return math.ceil(0.28 * n)


def remembered(a, ranks={}):  # noqa: B006
    if len(a) not in ranks:
        ranks[len(a)] = math.ceil(0.28 * len(a))
    return a[ranks[len(a)] - 1]


def counted(a, counts={"calls": 0}):  # noqa: B006
    counts["calls"] += 1
    return quantile(a)


def in_steps(a):
    rank = 0.28
    rank *= len(a)
    return next(x for i, x in enumerate(a) if i < rank <= i + 1)


class Ranked:
    def rank(self, n):
        return math.ceil(self.share * n)


@dataclasses.dataclass(frozen=True)
class Rule(Ranked):
    share: float

    def __call__(self, a):
        return a[super().rank(len(a)) - 1]


class Share(typing.NamedTuple):
    share: float

    def of(self, a):
        return a[math.ceil(self.share * len(a)) - 1]


SEVENTH = [
    Share(0.28).of,
    lambda a: a[np.ceil(np.array([0.28, 0.5]) * len(a)).astype(int)[0] - 1],
    lambda a: a[(0.1 * np.arange(25) > 0.6).argmax() - 1],
    percentile,
    functools.partial(percentile, p=28),
    lambda a, num=7, den=25: a[math.ceil(num / den * len(a)) - 1],
    lambda a: quantile(a),
    enclosing(0.28),
    lambda a: a[up(SHARE * len(a)) - 1],
    lambda a: a[math.ceil(RANK) - 1],
    lambda a: a[int(np.ceil(SHARES["low"][0] * np.int64(len(a)))) - 1],
    lambda a: a[math.ceil(sum(0.28 for _ in a)) - 1],
    lambda a: a[math.floor((0.7 - 0.4) * 20)],
    lambda a: a[cached_rank(len(a)) - 1],
    lambda a: np.array(a, dtype=float)[math.ceil(0.28 * len(a)) - 1],
    lambda a, rng: rng.choice([quantile(a)]),
    remembered,
    counted,
    in_steps,
    Rule(0.28),
    lambda a: Rule(0.28)(a),
]


@pytest.mark.parametrize("rule", SEVENTH)
def test_an_index_that_python_gets_wrong_is_doubted(rule):
    result = evaluate(AGENTS, rule, claim=1)
    assert result.winner != 7 and result.doubted and not result.claim_broken
    assert result.second_opinion.startswith("on paper the mechanism gives 7, since")
    assert "test_exact_constants.py, line" in result.second_opinion
    assert "Fraction" in result.second_opinion


def clamp(a, low=0.4, high=0.7):
    lo, hi = max(min(a), low), min(max(a), high)
    return (lo + hi) / 2 if hi - lo >= 0.3 else min(a)


def weighted_vote(a):
    """The first agent's 0.3 ties with the others' 0.1 + 0.2, and the first of a tie wins."""
    votes, unused = dict.fromkeys(a, 0), np.zeros((2, 2))
    for x, weight in zip(a, (0.3, 0.1, 0.2)):
        votes[x] += weight
        unused[:, 1:] += weight
    return max(votes, key=votes.get)


@pytest.mark.parametrize(
    ("instance", "rule", "winner"),
    [
        ("0 1 1", weighted_vote, "0"),
        ("0 1", lambda a: clamp(a), "11/20"),
        ("0 0", lambda a: math.floor(max(min(a), 0.3) / 0.1) / 10, "3/10"),
        ("0 0", lambda a: max(min(a), 0.3) // 0.1, "3"),
        ("0 1", lambda a: a[F(3, 10) <= 0.3], "1"),
        ("0 1", lambda a, rng: a[rng.choice([0.1, 0.2]) + 0.2 <= 0.3], "0 with 0.5, 1 with 0.5"),
    ],
)
def test_a_threshold_that_python_misses_is_doubted(instance, rule, winner):
    result = evaluate(instance, rule, "max", claim="1.5")
    assert result.doubted and not result.claim_broken
    assert f"on paper the mechanism gives {winner}, since" in result.second_opinion


def test_the_cure_gives_the_values_on_paper():
    assert evaluate("0 1", lambda a: clamp(a, F(2, 5), F(7, 10)), "max").distortion == F(11, 10)
    cured = adversary.two_step(lambda a, p: quantile(a, F(p, 100)), "rightmost")
    assert adversary.prove(cured, "max-of-sum", 2, 25, params={"p": 28}).distortion == F(18, 7)


@pytest.mark.parametrize("districts", [2, "all"])
@pytest.mark.parametrize("rule", [percentile, lambda a: quantile(a)])
def test_no_proof_rests_on_a_wrong_index(rule, districts):
    with pytest.raises(adversary.InputError, match=r"on paper, since ceil\(7.0+1\) is 8"):
        adversary.prove(adversary.two_step(rule, "rightmost"), "max-of-sum", districts, 25)


def test_no_proof_rests_on_a_slip_in_step_2_or_in_one_piece():
    def one_piece(a):
        return a[math.ceil(0.28 * 25) - 7] if a[2] - a[1] > 100 * (a[1] - a[0]) else a[0]

    for steps, sizes in [
        (("median", lambda ys: quantile(ys)), (25, 1)),
        ((one_piece, max), (1, 3)),
    ]:
        with pytest.raises(adversary.InputError, match="differs from its meaning on paper"):
            adversary.prove(adversary.two_step(*steps), "sum", *sizes)


def test_a_slip_that_changes_nothing_is_remarked_on():
    result = evaluate("0x10 1x15", percentile)
    assert not result.doubted and "changes nothing here" in result.second_opinion


def test_a_violation_that_rests_on_a_slip_is_not_reported():
    report = adversary.check(lambda a: min(a) + (0.1 + 0.2 > 0.3), agents=2, budget=60)
    assert not report.properties["unanimous"].violated


def top(a, z, share=0.28):
    return sum(sorted((abs(x - z) for x in a), reverse=True)[: math.ceil(share * len(a))])


def test_an_objectives_default_is_exact_and_its_constant_is_doubted():
    """The farthest seven are 24 + … + 18 = 147 from the winner, and 75 from the middle."""
    result = evaluate(AGENTS, min, top, optimum=lambda a, half=0.5: half * (a[0] + a[-1]))
    assert (result.distortion, result.arithmetic, result.doubted) == (F(49, 25), "exact", False)
    result = evaluate(AGENTS, min, lambda a, z: top(a, z), optimum=statistics.median)
    assert result.doubted and "on paper the objective gives 75 at 13" in result.second_opinion


@pytest.mark.parametrize(
    "rule",
    [
        lambda a: a[isinstance(0.1 * 3, float) and type(1 / 3) is float],
        lambda a: a[{0.1: 1, 0.5: 0}[1 / 10]],
        lambda a: a[0.5 + 1e-15 > 0.5],
        lambda a: a[int(0.999999999999999 * 2)],
        lambda a: a[math.sqrt(2) * 0.1 * 3 < 0.5],
        lambda a: np.quantile(np.array(a, dtype=float), 0.1 * 5),
        lambda a: statistics.fmean(a) * (0.1 + 0.2) / 0.3,
        lambda a: (0.1 + 0.2) * a[0] + (1 - 0.3) * a[1] + 0.7 * (a[2] - a[1]) / 2,
        lambda a, rng: rng.choices(a, [0.1 * 3, 0.7 - 0.4, 0.4])[0],
    ],
)
def test_ordinary_code_draws_no_remark(rule):
    result = evaluate("0.1 0.2 0.3", rule)
    assert not result.doubted and "paper" not in result.second_opinion


def test_the_real_code_is_left_as_it_was():
    code, log = quantile.__code__, []
    cached_rank.cache_clear()
    assert evaluate(AGENTS, lambda a: a[log.append(cached_rank(len(a))) or log[-1] - 1]).doubted
    assert set(log) == {8} and cached_rank(25) == 8 and quantile.__code__ is code
    assert ARITHMETIC not in globals()


SOURCE = "import math\ndef rule(a):\n    return a[math.floor(({}) * 20)]\n"
_cells = itertools.count()


def in_a_cell(source, shown):
    """As a notebook runs it: each statement is compiled alone, and `shown` is kept as its text."""
    name, scope = f"<cell {next(_cells)}>", {"__name__": "__main__"}
    linecache.cache[name] = len(shown), None, shown.splitlines(True), name
    for statement in ast.parse(source).body:
        exec(compile(ast.Module([statement], []), name, "exec"), scope)
    return scope["rule"]


def test_a_notebooks_function_is_rewritten():
    source = SOURCE.format("0.7 - 0.4")
    assert "gives 7, since" in evaluate(AGENTS, in_a_cell(source, source)).second_opinion


def test_source_that_is_not_the_codes_is_not_believed():
    rule = in_a_cell(SOURCE.format("0.25"), SOURCE.format("0.7 - 0.4"))
    assert evaluate(AGENTS, rule).second_opinion == ""


@pytest.mark.parametrize("rank", ["0.28 * len(a)", "p / q * len(a)", "share * len(a)"])
def test_without_source_the_constants_still_tell(rank):
    source = f"import math\nshare = 0.28\nrule = lambda a, p=7, q=25: a[math.ceil({rank}) - 1]"
    assert "gives 7, since" in evaluate(AGENTS, in_a_cell(source, "")).second_opinion


@pytest.mark.parametrize(
    "body",
    [
        "import ranks\nrule = lambda a: ranks.of(a)",
        "def rule(a):\n from ranks import of\n return of(a)",
    ],
)
def test_a_helper_in_another_file_is_followed(body, tmp_path):
    (tmp_path / "ranks.py").write_text("import math\nof = lambda a: a[math.ceil(7 / 25 * 25) - 1]")
    (tmp_path / "idea.py").write_text(body)
    result = evaluate(AGENTS, f"{tmp_path / 'idea.py'}:rule")
    assert result.doubted and "ranks.py, line 2" in result.second_opinion
