"""Finds the simplest formula in the size that gives each of some fractions exactly.

A formula is a quotient P/Q of two sums of terms, such as 1, n, kλ or floor(n/2), with small whole
coefficients. For a choice of terms, P − value·Q = 0 is linear in those coefficients, and is solved
in whole numbers. The choices are tried by their number of terms.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, product

from adversary.problem.claims import Point
from adversary.problem.formulas import Formula, parse_formula

SPARE = 3  # sizes beyond the number of free coefficients
_MOST_TERMS = 5  # in P and Q together. All but one of their coefficients are free
_LARGEST = 20  # coefficient
_LARGEST_CONSTANT = 1_000  # its numerator and denominator

Term = tuple[str, ...]  # the factors of a product
Sum = Mapping[Term, int]
_HALVES = {"floor({}/2)": 0, "ceil({}/2)": 1}  # with what is added before halving


def fitting_formula(values: Mapping[Point, Fraction]) -> Formula | None:
    """None if no formula fits, or too few sizes speak for the simplest one that does.

    The sizes are flat, or have equal districts.
    """
    if len(values) <= SPARE:
        return None
    if len(set(values.values())) == 1:
        [constant] = set(values.values())
        simple = max(constant.as_integer_ratio()) <= _LARGEST_CONSTANT
        return parse_formula(constant) if simple else None
    rows = [(_factors(point), value) for point, value in values.items()]
    for above, below in _choices(list(_families(values))):
        if not (found := _solve(above, below, rows)):
            continue
        formula = parse_formula(_quotient_text(*found))
        return formula if _is_borne_out(formula, len(above + below) - 1, values) else None
    return None


def _families(values: Mapping[Point, Fraction]) -> Iterator[list[Term]]:
    """The terms that may stand in one formula. A k or a λ that is fixed is in none."""
    ks, lambdas = {point.k for point in values}, {point.lam for point in values}
    both = len(ks) > 1 and len(lambdas) > 1
    names = ["n", "k", "lam"] if both else ["k" if len(ks) > 1 else "lam"]
    for name in ["n"] if None in ks else names:
        along = {getattr(point, name): value for point, value in values.items()}
        if all(along[getattr(point, name)] == value for point, value in values.items()):
            yield [(name, name), (name,), ()]
            if all(sum(x % 2 == odd for x in along) >= SPARE for odd in (0, 1)):
                yield from ([(name,), (half.format(name),), ()] for half in _HALVES)
    if both:
        yield [("k", "lam"), ("k",), ("lam",), ()]


def _factors(point: Point) -> dict[str, int]:
    known = {name: x for name, x in point._asdict().items() if x}
    return known | {
        half.format(name): (x + added) // 2
        for name, x in known.items()
        for half, added in _HALVES.items()
    }


def _choices(
    families: Sequence[Sequence[Term]],
) -> Iterator[tuple[tuple[Term, ...], tuple[Term, ...]]]:
    """The terms of P and of Q, with no factor in all of them. The fewest come first."""
    for count in range(2, _MOST_TERMS + 1):
        for in_q, terms in product(range(1, count), families):
            pairs = product(combinations(terms, count - in_q), combinations(terms[::-1], in_q))
            for above, below in pairs:
                if not set.intersection(*map(set, above + below)):
                    yield above, below[::-1]


def _solve(
    above: Sequence[Term],
    below: Sequence[Term],
    rows: Sequence[tuple[Mapping[str, int], Fraction]],
) -> tuple[Sum, Sum] | None:
    """P and Q, if just one quotient of these terms fits, and it has small coefficients."""

    def at(terms: Iterable[Term], factors: Mapping[str, int], times: int = 1) -> list[int]:
        return [times * math.prod(factors[name] for name in term) for term in terms]

    equations = (at(above, x, v.denominator) + at(below, x, -v.numerator) for x, v in rows)
    found = _only_solution(equations, len(above) + len(below))
    if not found or not all(0 < abs(c) <= _LARGEST for c in found):
        return None
    found = found if found[len(above)] > 0 else [-c for c in found]
    p, q = dict(zip(above, found)), dict(zip(below, found[len(above) :]))
    return (p, q) if all(_dot(q.values(), at(q, x)) for x, _ in rows) else None


def _only_solution(equations: Iterable[Sequence[int]], unknowns: int) -> list[int] | None:
    """The whole numbers that make each equation 0, if they are unique up to a factor."""
    basis = [[int(i == j) for j in range(unknowns)] for i in range(unknowns)]
    for equation in equations:
        errors = [_dot(equation, vector) for vector in basis]
        if not any(errors):
            continue
        i = next(i for i, error in enumerate(errors) if error)
        pivot, off = basis.pop(i), errors.pop(i)
        if not basis:
            return None
        mixed = ([off * a - e * b for a, b in zip(v, pivot)] for v, e in zip(basis, errors))
        basis = [[a // math.gcd(*vector) for a in vector] for vector in mixed]
    return basis[0] if len(basis) == 1 else None


def _dot(a: Iterable[int], b: Iterable[int]) -> int:
    return sum(x * y for x, y in zip(a, b))


def _is_borne_out(formula: Formula, free: int, points: Collection[Point]) -> bool:
    """Sizes count once if the formula cannot tell them apart, and two values of k show no law."""
    seen = {tuple(point.values_for(formula).values()) for point in points}
    fewest = min(len({point.k for point in points}), len({point.lam for point in points}))
    return len(seen) >= free + SPARE and (len(formula.variables) == 1 or fewest >= SPARE)


def _quotient_text(p: Sum, q: Sum) -> str:
    """Divided out if Q is one term with a variable, as in 2 − 2/n, and else as in (n + 1)/2."""
    (divisor, scale), *more = q.items()
    if more or (scale > 1 and not divisor):
        top, bottom = (_sum_text((Fraction(c), t, ()) for t, c in side.items()) for side in (p, q))
        return f"{f'({top})' if len(p) > 1 else top}/{f'({bottom})' if more else bottom}"
    return _sum_text((Fraction(c, scale), term, divisor) for term, c in p.items())


def _sum_text(terms: Iterable[tuple[Fraction, Term, Term]]) -> str:
    """Each term is a coefficient, its factors and its divisors. One that is added comes first."""
    texts = []
    for c, factors, divisors in terms:
        top = _product_text(abs(c.numerator), Counter(factors) - Counter(divisors))
        bottom = _product_text(c.denominator, Counter(divisors) - Counter(factors))
        over = "" if bottom == "1" else f"/({bottom})" if "*" in bottom else f"/{bottom}"
        texts.append(f"{'-' if c < 0 else '+'}{top}{over}")
    first = next((text for text in texts if text[0] == "+"), texts[0])
    texts.remove(first)
    return "".join([first, *texts]).removeprefix("+")


def _product_text(coefficient: int, factors: Counter[str]) -> str:
    powers = [name + f"^{power}" * (power > 1) for name, power in factors.items()]
    powers = ["n"] if powers == ["k", "lam"] else powers
    return "*".join(powers if powers and coefficient == 1 else [str(coefficient), *powers])
