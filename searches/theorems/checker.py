"""Checks a certificate for all sizes, in exact arithmetic. It uses nothing of the prover.

docs/all-sizes.md turns "the distortion is at most ρ" into inequalities. The prover maximises, by
calculus or a solver. This only tests the stated ρ: no inequality may fail, and one must be tight.
parsed_rules.py reads the rules' names for it. `side` is 1 if points are counted from the left.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from mechanisms.instance import Instance
from mechanisms.radicals import Radical, Real, parse_real
from searches.proofs.certificates import MAX_SIZE, rejecting_malformed, require
from searches.proofs.checker import SHAPES, DistortionCase, check_upper_bound, side_cases
from searches.proofs.tree import exact_agents, is_well_formed, pieces, rule_of, winner_among
from searches.theorems.parsed_rules import ParsedMix, ParsedRule, parse_mix, parse_rule

_KEYS = {"objective", "districts", "size", "within", "across", "value", "sides"}
_MOST_MIXED_RANK = 100  # of a statistic in a mix, over every district size
_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)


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
                    certificate["objective"], parse_mix(within, n), n, side, low, value
                )
            else:
                derived = _traced_value(certificate, side, low, part)
            require(derived <= value, f"an instance on the {name} exceeds {value}")
            require(derived == value, f"no instance on the {name} comes near {value}")
            values.append(value)
        require(_number(certificate["value"]) == max(values), "the value is that of neither side")
        return max(values)


def _weighted_value(
    objective: str, rule: ParsedMix, n: int | None, side: int, low: Real, rho: "Real | float"
) -> "Real | float":
    """The largest right side among the inequalities that can fail first for the stated ρ.

    It equals ρ exactly if none fails and one is tight. `low` is the least share of low districts.
    """
    across, within = SHAPES[objective]
    if across == "sum" and low == 0:
        return math.inf
    tau, far = 1 / low if across == "sum" else _ONE, Fraction(across == "max" and low < 1)
    if within == "max":
        return max(1 + far, tau - 1, 1 + tau * (1 - 2 * rule.last_weight(n, side)))
    blocks = list(_blocks(rule, n, side, tau, _ONE if isinstance(rho, float) else rho))
    if not blocks:
        return math.inf
    return max(1 + ratio * max(tau - 2 * a, far) for a, ratio in blocks)


def _blocks(
    rule: ParsedMix, n: int | None, side: int, tau: Real, rho: Real
) -> Iterator[tuple[Real, Real]]:
    """Pairs (a, M(a)/a), of real blocks or their limits, that decide for all blocks.

    There are none if M(a)/a is unbounded.
    """
    if not n and rule.line(_ZERO, None, side)[0]:
        return
    corners, real = rule.corners(n, side), {(1, 1)}  # a real block is j of so many agents
    for start, end in itertools.pairwise(corners):
        constant, slope = rule.line(start, n, side)
        for a in _critical(start, end, constant, slope, tau, rho):
            if n:
                real |= {(min(n, max(1, math.floor(a * n) + step)), n) for step in (0, 1)}
            else:
                yield a, constant / a + slope if a else slope
        # Counted from the right, statistic(q) is in the blocks that leave out under q agents.
        for few in () if n else _left_out(rule):
            extra = sum(c for c, part in rule.parts if few < part.least)
            shares = _critical(start, end, constant + extra, slope, tau, rho)
            near = [math.floor(few / (1 - a)) for a in shares if a < 1]
            sizes = {max(rule.least, size + step) for size in near for step in (0, 1)}
            real |= {(size - few, size) for size in sizes}
    yield from ((Fraction(j, size), rule.weight(j, size, side) * size / j) for j, size in real)


def _critical(
    start: Real, end: Real, constant: Fraction, slope: Fraction, tau: Real, rho: Real
) -> list[Real]:
    """Where M(a) = α + βa, the inequality is (ρ−1)a − (τ−2a)(α+βa) ≥ 0: a line or a parabola.

    These are its ends and its lowest point.
    """
    lowest = (tau * slope - 2 * constant - (rho - 1)) / (4 * slope) if slope else start
    return [start, lowest, end] if start < lowest < end else [start, end]


def _left_out(rule: ParsedMix) -> range:
    """The numbers of agents beyond a block that matter. Alone, a statistic leaves out its most."""
    alone = len(rule.parts) == 1
    require(alone or rule.least <= _MOST_MIXED_RANK, "a statistic in the mix has too high a rank")
    return range(rule.least - 1 if alone else 1, rule.least)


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
            representatives.append(parse_mix(within, kind.size).representative(kind.clusters))
        else:
            representatives.append(rule_of(within)(exact_agents(kind.clusters)))
    k = sum(kind.copies for kind in instance.kinds)
    fits = _size(certificate["districts"]) in (None, k)
    require(fits, "the instance has another number of districts")
    return winner_among(instance, representatives, _across(certificate["across"], k).rank(k))


def _across(step: Any, k: int | None) -> ParsedRule:
    """Step 2, which is stored as a rule's name, or for a fixed k also as a rank."""
    rule = parse_rule(f"statistic({step})" if k and type(step) is int else step, k)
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
