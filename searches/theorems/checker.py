"""Checks a certificate for all sizes, in exact arithmetic. It uses nothing of the prover.

docs/all-sizes.md turns "the distortion is at most ρ" into inequalities. The prover maximises, by
calculus or a solver. This only tests the stated ρ: no inequality may fail, and one must be tight.
It reads the rules from their names by itself. `side` is 1 if points are counted from the left.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, cast

from mechanisms.instance import District, Instance, size_of
from mechanisms.points import as_fraction
from mechanisms.radicals import Radical, Real, parse_real
from searches.proofs.certificates import MAX_SIZE, rejecting_malformed, require
from searches.proofs.checker import SHAPES, DistortionCase, check_upper_bound, side_cases
from searches.proofs.tree import exact_agents, is_well_formed, pieces, rule_of, winner_among

_KEYS = {"objective", "districts", "size", "within", "across", "value", "sides"}
_WITH_ARGUMENT = {  # what each name without an argument means
    "leftmost": "quantile(0)",
    "median": "quantile(1/2)",
    "rightmost": "quantile(1)",
    "quantile": "quantile(1-1/sqrt(2))",
    "avg": "truncated-avg(0)",
    "truncated-avg": "truncated-avg(1/4)",
    "midpoint": "midpoint(0)",
}
_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)


class ParsedRule(NamedTuple):
    """A built-in rule as weights on sorted points. A size n of None stands for every size."""

    name: str
    argument: Real  # irrational only for a quantile

    @property
    def picks_a_point(self) -> bool:
        return self.name in ("quantile", "statistic")

    @property
    def least(self) -> int:
        """The fewest points that it can be given."""
        return math.floor(self.argument) if self.name == "statistic" else 1

    def rank(self, n: int, side: int = 1) -> int:
        rank = max(1, math.ceil(self.argument * n)) if self.name == "quantile" else self.least
        return rank if side > 0 else n + 1 - rank

    def weight(self, j: int, n: int, side: int = 1) -> Fraction:
        """The weight of the first j of n points."""
        if j in (0, n):
            return Fraction(j, n)
        if self.name == "truncated-avg":
            cut = cast(Fraction, self.argument)
            if cut == _HALF:
                return Fraction((2 * j >= n) + (2 * j > n), 2)
            return min(_ONE, max(_ZERO, (Fraction(j, n) - cut) / (1 - 2 * cut)))
        return _HALF if self.name == "midpoint" else Fraction(j >= self.rank(n, side))

    def least_share(self, n: int | None, side: int) -> Real:
        """The infimum of rank/n, which is its value at the smallest size or else its limit."""
        limit = self.argument if self.name == "quantile" else _ZERO
        first = Fraction(self.rank(n or self.least, side), n or self.least)
        return first if n else min(first, limit if side > 0 else 1 - limit)

    def representative(self, district: District) -> Fraction:
        """The weighted mean of a district's clusters, which may hold too many agents to list."""
        n, seen, mean = size_of(district), 0, _ZERO
        for cluster in sorted(district):
            weight = self.weight(seen + cluster.count, n) - self.weight(seen, n)
            mean += as_fraction(cluster.position) * weight
            seen += cluster.count
        return mean


def check(certificate: Mapping[str, Any]) -> "Real | float":
    """The supremum that the certificate proves. Raises `Invalid`."""
    with rejecting_malformed():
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
                derived = _weighted_value(
                    certificate["objective"], _rule(within, n), n, side, low, value
                )
            else:
                derived = _traced_value(certificate, side, low, part)
            require(derived <= value, f"an instance on the {name} exceeds {value}")
            require(derived == value, f"no instance on the {name} comes near {value}")
            values.append(value)
        require(_number(certificate["value"]) == max(values), "the value is that of neither side")
        return max(values)


def _weighted_value(
    objective: str, rule: ParsedRule, n: int | None, side: int, low: Real, rho: "Real | float"
) -> "Real | float":
    """The largest right side among the inequalities that can fail first for the stated ρ.

    It equals ρ exactly if none fails and one is tight. `low` is the least share of low districts.
    """
    across, within = SHAPES[objective]
    if across == "sum" and low == 0:
        return math.inf
    tau, far = 1 / low if across == "sum" else _ONE, Fraction(across == "max" and low < 1)
    if within == "max":
        return max(1 + far, tau - 1, 1 + tau * (1 - 2 * _last_weight(rule, n, side)))
    blocks = list(_blocks(rule, n, side, tau, _ONE if isinstance(rho, float) else rho))
    if not blocks:
        return math.inf
    return max(1 + ratio * max(tau - 2 * a, far) for a, ratio in blocks)


def _blocks(
    rule: ParsedRule, n: int | None, side: int, tau: Real, rho: Real
) -> Iterator[tuple[Real, Real]]:
    """Pairs (a, M(a)/a), of real blocks or their limits, that decide for all blocks.

    There are none if M(a)/a is unbounded.
    """
    if rule.picks_a_point:
        if a := rule.least_share(n, side):
            yield a, 1 / a
    elif rule.name == "midpoint":
        yield from ((Fraction(j, n), rule.weight(j, n) * n / j) for j in (1, n)) if n else ()
    else:
        # On [c, 1−c] the inequality is (ρ−1)(1−2c)a − (τ−2a)(a−c) ≥ 0: a parabola, lowest here.
        c = rule.argument
        lowest = (tau + 2 * c - (rho - 1) * (1 - 2 * c)) / 4
        for a in (c, min(max(lowest, c), 1 - c), 1 - c):
            if n:
                near = {min(n, max(1, math.floor(a * n) + step)) for step in (0, 1)}
                yield from ((Fraction(j, n), rule.weight(j, n) * n / j) for j in near)
            else:
                yield a, Fraction(2) if c == _HALF else (1 - c / a) / (1 - 2 * c) if c else _ONE


def _last_weight(rule: ParsedRule, n: int | None, side: int) -> Fraction:
    """The infimum of the weight of a district's last agent."""
    if n:
        return 1 - rule.weight(n - 1, n, side)
    if rule.picks_a_point:
        return Fraction(rule.least_share(None, side) == 1)
    return _HALF if rule.name == "midpoint" else _ZERO


def _traced_value(
    certificate: Mapping[str, Any], side: int, low: Real, part: Mapping[str, Any]
) -> "Real | float":
    """The cases of docs/proofs.md at the share `low`, or at a fraction on either side of it."""
    objective, n, tree = (certificate[key] for key in ("objective", "size", "within"))
    require(_size(n) is not None and n <= MAX_SIZE, "a traced step 1 needs one small size")
    require(is_well_formed(tree) and all(pieces(tree, n)), "step 1 is no tree")
    if SHAPES[objective][0] == "max":
        low = _ONE if low == 1 else _HALF
    require(len(part) == (5 if low else 2), "a side has missing or unknown keys")
    if low == 0:
        return math.inf
    point, inside = ([_fraction(x) for x in part[key]] for key in ("point", "inside"))
    require(len(inside) == n and inside == sorted(inside), "`inside` is not a district")
    require(sum(inside) == sum(point), "`inside` is not shifted to the sum of the tight point")
    values = {}
    for text, multipliers in part["cases"].items():
        share = _fraction(text)
        require(0 < share <= 1, "a share is out of range")
        cases = list(side_cases(objective, tree, n, side, share.numerator, share.denominator))
        require(len(multipliers) == len(cases), "the cases are not those of the tree")
        require(len(point) == max(cases[0].norm) + 1, "the tight point has the wrong length")
        values[share] = max(_reached(cases, point, inside), default=_ZERO)
        for case in cases:
            check_upper_bound(case, multipliers[case.name], values[share])
    if not isinstance(low, Radical):
        require(list(values) == [low], f"the cases are not those of the share {low}")
        return values[low]
    # The optimum is convex in k/m, and one point reaches it at both ends, so it is linear between.
    (a, at_a), (b, at_b) = sorted(values.items())
    require(a < low < b, f"the cases' shares are not on both sides of {low}")
    return at_a + (at_b - at_a) * (1 / low - 1 / a) / (1 / b - 1 / a)


def _reached(
    cases: Iterable[DistortionCase], point: list[Fraction], inside: list[Fraction]
) -> Iterator[Fraction]:
    """The values of `point` in the cases of the piece that holds `inside`."""
    for case in cases:
        if case.piece.holds(inside):
            require(case.is_feasible(point), "the tight point is not feasible")
            yield case.value_at(point)


def winner_of(certificate: Mapping[str, Any], instance: Instance) -> Fraction:
    """The winner by the certificate's steps. Raises `Invalid` if it is about other sizes."""
    within, representatives = certificate["within"], []
    for kind in instance.kinds:
        fits = _size(certificate["size"]) in (None, kind.size)
        require(fits, "the instance has another district size")
        if isinstance(within, str):
            representatives.append(_rule(within, kind.size).representative(kind.clusters))
        else:
            representatives.append(rule_of(within)(exact_agents(kind.clusters)))
    k = sum(kind.copies for kind in instance.kinds)
    fits = _size(certificate["districts"]) in (None, k)
    require(fits, "the instance has another number of districts")
    return winner_among(instance, representatives, _across(certificate["across"], k).rank(k))


def _rule(text: str, n: int | None) -> ParsedRule:
    """The rule of that name, which must be valid for n points."""
    name, _, argument = _WITH_ARGUMENT.get(text, text).partition("(")
    x = _number(argument[:-1])
    valid = {
        "quantile": 0 <= x <= 1,
        "statistic": isinstance(x, Fraction) and x.denominator == 1 and 1 <= x <= (n or math.inf),
        "truncated-avg": isinstance(x, Fraction) and 0 <= x <= _HALF,
        "midpoint": text == "midpoint",
    }
    require(valid.get(name, False) and argument[-1] == ")", f"{text!r:.60} is no rule at this size")
    return ParsedRule(name, cast(Real, x))


def _across(step: Any, k: int | None) -> ParsedRule:
    """Step 2, which is stored as a rule's name, or for a fixed k also as a rank."""
    rule = _rule(f"statistic({step})" if k and type(step) is int else step, k)
    require(rule.picks_a_point, "step 2 is not an order statistic")
    return rule


def _size(stored: Any) -> int | None:
    require(stored == "all" or (type(stored) is int and stored >= 1), "a size is not a number")
    return None if stored == "all" else int(stored)


def _number(text: str) -> "Real | float":
    require(isinstance(text, str), "a number is not written as text")
    return math.inf if text == "inf" else parse_real(text, 4000)


def _fraction(text: str) -> Fraction:
    top, _, bottom = text.partition("/")
    return Fraction(int(top), int(bottom or 1))
