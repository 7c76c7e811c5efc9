"""Checks a certificate for all sizes, in exact arithmetic. It uses nothing of the prover.

docs/all-sizes.md turns "the distortion is at most ρ" into inequalities. The prover maximises, by
calculus or a solver. This only tests the stated ρ: no inequality may fail, and one must be tight.
It reads the rules from their names by itself. `side` is 1 if points are counted from the left.
"""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mechanisms.radicals import Radical, Real, parse_real
from searches.proofs.checker import (
    MAX_SIZE,
    SHAPES,
    Invalid,
    Statement,
    check_upper_bound,
    pieces,
    value_of,
)

_KEYS = {"objective", "districts", "size", "within", "across", "value", "sides"}
_MEANS = {  # a rule without an argument, as one with an argument
    "leftmost": "quantile(0)",
    "median": "quantile(1/2)",
    "rightmost": "quantile(1)",
    "quantile": "quantile(1-1/sqrt(2))",
    "avg": "truncated-avg(0)",
    "truncated-avg": "truncated-avg(1/4)",
    "midpoint": "midpoint(0)",
}
_HALF, _ONE = Fraction(1, 2), Fraction(1)


class ParsedRule(NamedTuple):
    name: str
    x: Any  # its argument

    @property
    def least(self) -> int:
        return int(self.x) if self.name == "statistic" else 1

    def rank(self, n: int, side: int = 1) -> int:
        rank = max(1, math.ceil(self.x * n)) if self.name == "quantile" else int(self.x)
        return rank if side > 0 else n + 1 - rank

    def weight(self, j: int, n: int, side: int = 1) -> Fraction:
        """The weight of the first j of n points."""
        if j in (0, n):
            return Fraction(j, n)
        if self.name == "truncated-avg" and self.x < _HALF:
            return min(_ONE, max(Fraction(0), (Fraction(j, n) - self.x) / (1 - 2 * self.x)))
        if self.name == "truncated-avg":
            return Fraction((2 * j >= n) + (2 * j > n), 2)
        return _HALF if self.name == "midpoint" else Fraction(j >= self.rank(n, side))

    def least_share(self, n: int | None, side: int) -> Real:
        """The infimum of rank/n, which is its value at the smallest size or else its limit."""
        limit = self.x if self.name == "quantile" else Fraction(0)
        first = Fraction(self.rank(n or self.least, side), n or self.least)
        return first if n else min(first, limit if side > 0 else 1 - limit)


def check(certificate: Mapping[str, Any]) -> "Real | float":
    """The supremum that the certificate proves. Raises `Invalid`."""
    with _well_formed():
        require(set(certificate) == _KEYS, "it has missing or unknown keys")
        require(set(certificate["sides"]) == {"left", "right"}, "it needs a left and a right side")
        k, n = (_size(certificate[key]) for key in ("districts", "size"))
        require(not (k and n), "it is for one size")
        across, within = _across(certificate["across"], k), certificate["within"]
        values: list[Real | float] = []
        for name, side in (("left", 1), ("right", -1)):
            part = certificate["sides"][name]
            low, value = across.least_share(k, side), _number(part["value"])
            require(_number(part["low"]) == low, f"the least share on the {name} is {low}")
            if isinstance(within, str):
                require(len(part) == 2, "a side has unknown keys")
                top = _top(certificate["objective"], _rule(within, n), n, side, low, value)
            else:
                top = _traced_top(certificate, side, low, part)
            require(top <= value, f"an instance on the {name} exceeds {value}")
            require(top == value, f"no instance on the {name} comes near {value}")
            values.append(value)
        require(_number(certificate["value"]) == max(values), "the value is that of neither side")
        return max(values)


def _top(objective: str, rule: ParsedRule, n: int | None, side: int, low: Real, rho: Any) -> Any:
    """The largest right side among the inequalities that can fail first for the stated ρ."""
    across, within = SHAPES[objective]
    if across == "sum" and low == 0:
        return math.inf
    tau, far = 1 / low if across == "sum" else _ONE, across == "max" and low < 1
    if within == "max":
        return max(1 + far, tau - 1, 1 + tau * (1 - 2 * _last_weight(rule, n, side)))
    blocks = list(_blocks(rule, n, side, tau, _ONE if rho == math.inf else rho))
    if any(ratio == math.inf for _, ratio in blocks):
        return math.inf
    return max(1 + ratio * max(tau - 2 * a, int(far)) for a, ratio in blocks)


def _blocks(rule: ParsedRule, n: int | None, side: int, tau: Real, rho: Real) -> Iterator[Any]:
    """Pairs (a, M(a)/a), of real blocks or their limits, that decide for all blocks."""
    if rule.name in ("quantile", "statistic"):
        a = rule.least_share(n, side)
        yield a, 1 / a if a else math.inf
    elif rule.name == "midpoint":
        yield from ((Fraction(j, n), rule.weight(j, n) * n / j) for j in (1, n)) if n else ()
        yield from () if n else [(0, math.inf)]
    else:
        # On [c, 1−c] the inequality is (ρ−1)(1−2c)a − (τ−2a)(a−c) ≥ 0: a parabola, lowest here.
        c = rule.x
        lowest = (tau + 2 * c - (rho - 1) * (1 - 2 * c)) / 4
        for a in (c, min(max(lowest, c), 1 - c), 1 - c):
            if n:
                near = {min(n, max(1, math.floor(a * n) + step)) for step in (0, 1)}
                yield from ((Fraction(j, n), rule.weight(j, n) * n / j) for j in near)
            else:
                yield a, 2 if c == _HALF else (1 - c / a) / (1 - 2 * c) if c else 1


def _last_weight(rule: ParsedRule, n: int | None, side: int) -> Fraction:
    """The infimum of the weight of a district's last agent."""
    if n:
        return 1 - rule.weight(n - 1, n, side)
    if rule.name in ("quantile", "statistic"):
        return Fraction(rule.least_share(None, side) == 1)
    return _HALF if rule.name == "midpoint" else Fraction(0)


def _traced_top(certificate: Mapping[str, Any], side: int, low: Real, part: Any) -> Any:
    """The cases of docs/proofs.md at the share `low`, or at a fraction on either side of it."""
    objective, n, tree = (certificate[key] for key in ("objective", "size", "within"))
    require(_size(n) is not None and n <= MAX_SIZE, "a traced step 1 needs one small size")
    require(
        _is_tree(tree) and all(pieces(tree, n)), "step 1 is no tree"
    )  # `pieces` tests each form
    if SHAPES[objective][0] == "max":
        low = _ONE if low == 1 else _HALF
    require(len(part) == (5 if low else 2), "a side has missing or unknown keys")
    if low == 0:
        return math.inf
    point, inside = ([_fraction(x) for x in part[key]] for key in ("point", "inside"))
    require(len(inside) == n and inside == sorted(inside), "`inside` is not a district")
    require(sum(inside) == sum(point), "`inside` is not shifted to the sum of the tight point")
    tops = {}
    for text, multipliers in part["cases"].items():
        share = _fraction(text)
        require(0 < share <= 1, "a share is out of range")
        m, k = share.numerator, share.denominator
        statement = Statement(objective, k, n, m if side > 0 else k + 1 - m, tree)
        cases = [case for case in statement.cases() if case.side == side]
        require(len(multipliers) == len(cases), "the cases are not those of the tree")
        require(len(point) == max(cases[0].norm) + 1, "the tight point has the wrong length")
        tops[share] = max(_reached(cases, point, inside), default=Fraction(0))
        for case in cases:
            check_upper_bound(case, multipliers[case.name], tops[share])
    if not isinstance(low, Radical):
        require(list(tops) == [low], f"the cases are not those of the share {low}")
        return tops[low]
    # The optimum is convex in k/m, and one point reaches it at both ends, so it is linear between.
    (a, at_a), (b, at_b) = sorted(tops.items())
    require(a < low < b, f"the cases' shares are not on both sides of {low}")
    return at_a + (at_b - at_a) * (1 / low - 1 / a) / (1 / b - 1 / a)


def _is_tree(node: Mapping[str, Any]) -> bool:
    branches = set(node) == {"test", "yes", "no"}
    return _is_tree(node["yes"]) and _is_tree(node["no"]) if branches else set(node) == {"form"}


def _reached(cases: Iterable[Any], point: list[Fraction], inside: list[Fraction]) -> Iterator[Any]:
    """The gains of `point` in the cases of the piece that holds `inside`."""
    for case in cases:
        weak, strict = ([value_of(row, inside) for row in rows] for rows in case.piece[1:])
        if all(x <= 0 for x in weak) and all(x < 0 for x in strict):
            rows = [value_of(case.norm, point) - 1, *(value_of(r, point) for r in case.rows)]
            require(max(rows) <= 0, "the tight point is not feasible")
            yield value_of(case.gain, point) + case.constant


def winner_of(statement: Mapping[str, Any], kinds: Sequence[tuple[int, Any]]) -> Fraction:
    """The winner by the certificate's steps. A kind is (copies, [(position, count), …])."""
    within, chosen = statement["within"], []
    for copies, runs in kinds:
        n, seen, y = sum(count for _, count in runs), 0, Fraction(0)
        require(_size(statement["size"]) in (None, n), "the instance has another district size")
        if isinstance(within, str):
            rule = _rule(within, n)
            for x, count in sorted(runs):
                y += x * (rule.weight(seen + count, n) - rule.weight(seen, n))
                seen += count
        else:
            y = Statement("sum", 1, n, 1, within).winner([(1, runs)])
        chosen.append((y, copies))
    k = sum(copies for _, copies in chosen)
    require(
        _size(statement["districts"]) in (None, k), "the instance has another number of districts"
    )
    rank = _across(statement["across"], k).rank(k)
    return next(y for y, copies in sorted(chosen) if (rank := rank - copies) <= 0)


def _rule(text: str, n: int | None) -> ParsedRule:
    name, _, argument = _MEANS.get(text, text).partition("(")
    rule = ParsedRule(name, _number(argument[:-1]))
    rational = isinstance(rule.x, Fraction)
    valid = {
        "quantile": 0 <= rule.x <= 1,
        "statistic": rational and rule.x.denominator == 1 and 1 <= rule.x <= (n or math.inf),
        "truncated-avg": rational and 0 <= rule.x <= _HALF,
        "midpoint": text == "midpoint",
    }
    require(valid.get(name, False) and argument[-1] == ")", f"{text!r:.60} is no rule at this size")
    return rule


def _across(step: str | int, k: int | None) -> ParsedRule:
    rule = _rule(f"statistic({step})" if k and type(step) is int else step, k)  # type: ignore[arg-type]
    require(rule.name in ("quantile", "statistic"), "step 2 is not an order statistic")
    return rule


def _size(stored: Any) -> int | None:
    require(stored == "all" or (type(stored) is int and stored >= 1), "a size is not a number")
    return None if stored == "all" else int(stored)


def _number(text: str) -> Any:
    require(isinstance(text, str), "a number is not written as text")
    return math.inf if text == "inf" else parse_real(text, 4000)


def _fraction(text: str) -> Fraction:
    top, _, bottom = text.partition("/")
    return Fraction(int(top), int(bottom or 1))


def require(condition: bool, problem: str) -> None:
    if not condition:
        raise Invalid(problem)


@contextlib.contextmanager
def _well_formed() -> Iterator[None]:
    try:
        yield
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise Invalid(f"the certificate is malformed ({type(error).__name__}: {error})") from None
