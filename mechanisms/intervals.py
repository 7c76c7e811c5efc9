"""Irrational powers between two close fractions, and the exact sign of a sum of such powers.

Euclidean distances and `lp(p)` costs are irrational. With these bounds, a reported distortion is
still certainly reached.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

_BITS = 96

Rational = Fraction | int


def power_between(x: Rational, power: Rational, bits: int = _BITS) -> tuple[Fraction, Fraction]:
    """Bounds on x to a positive power, for x ≥ 0. They are equal where that is a short fraction.

    mpmath proposes them. It does not always round outward, so each is checked in integers, and
    moved outward until it passes.
    """
    if power.denominator == 1 or not x:
        whole = Fraction(x) ** power.numerator
        return whole, whole
    from mpmath import libmp

    def enclosed(number: Rational) -> tuple[object, ...]:
        top, bottom = number.as_integer_ratio()
        return tuple(libmp.from_rational(top, bottom, bits, way) for way in "fc")

    ends = libmp.mpi_pow(enclosed(x), enclosed(power), bits)
    low, high = (Fraction(*map(int, libmp.to_rational(end))) for end in ends)
    above, below, step = power.numerator, power.denominator, Fraction(1, 2**bits)
    while not _certainly_at_most(low, below, x, above, 3 * bits):
        low, step = low / (1 + step), 2 * step
    while not _certainly_at_most(x, above, high, below, 3 * bits):
        high, step = high * (1 + step), 2 * step
    if low != high and below <= 64:
        # A rational root's denominator is the root of the denominator.
        size = above * math.log2(x.denominator)
        if size < 50 * below:
            unit = round(2 ** (math.log2(x.denominator**above) / below))
            guess = Fraction(round(high * unit), unit)
            if low <= guess <= high and guess**below == x**above:
                return guess, guess
    return low, high


def _certainly_at_most(x: Rational, m: int, y: Rational, n: int, bits: int) -> bool:
    """Whether xᵐ ≤ yⁿ still holds when the first is rounded up and the second down."""
    (a, i), (b, j) = _rounded_power(x, m, bits, 1), _rounded_power(y, n, bits, -1)
    if longer := (a.bit_length() + i) - (b.bit_length() + j):
        return longer < 0
    return a << max(i - j, 0) <= b << max(j - i, 0)


def _rounded_power(x: Rational, n: int, bits: int, way: int) -> tuple[int, int]:
    """Whole m and e such that m · 2ᵉ is at least xⁿ if `way` is 1, and at most xⁿ if it is −1."""
    top, bottom = x.as_integer_ratio()
    scale = top.bit_length() - bottom.bit_length() - bits
    base = -way * ((-way * top << max(-scale, 0)) // (bottom << max(scale, 0)))
    value, exponent = base, scale
    for digit in bin(n)[3:]:
        value, exponent = value * value, 2 * exponent
        if digit == "1":
            value, exponent = value * base, exponent + scale
        extra = max(value.bit_length() - bits, 0)
        value, exponent = -way * (-way * value >> extra), exponent + extra
    return value, exponent


def sign_of_powers(terms: Mapping[Fraction, Rational], power: Rational) -> int:
    """The exact sign of the sum of weight × base to the `power`, given each base's weight.

    Roots of fractions are linearly independent unless the ratio of two is rational (Besicovitch).
    So once such terms are joined, a sum with any term left is not 0, and enough digits show it.
    """
    terms, bits = {x: weight for x, weight in terms.items() if x and weight}, _BITS
    while terms:
        bounds = [
            sorted(w * end for end in power_between(x, power, bits)) for x, w in terms.items()
        ]
        low, high = map(sum, zip(*bounds))
        if low > 0 or high < 0 or low == high:
            return (low > 0) - (high < 0)
        bits *= 4
        if bits == 16 * _BITS:
            terms = _joined(terms, power)
    return 0


def _joined(terms: Mapping[Fraction, Rational], power: Rational) -> dict[Fraction, Rational]:
    """The same sum, with no two terms whose ratio is rational."""
    joined: dict[Fraction, Rational] = {}
    for x, weight in terms.items():
        for base in joined:
            top, bottom = (_whole_root(n, power.denominator) for n in (x / base).as_integer_ratio())
            if top and bottom:
                joined[base] += weight * Fraction(top, bottom) ** power.numerator
                break
        else:
            joined[x] = weight
    return {x: weight for x, weight in joined.items() if weight}


def _whole_root(n: int, degree: int) -> int | None:
    if n.bit_length() <= degree:
        return 1 if n == 1 else None
    root = round(power_between(n, Fraction(1, degree), n.bit_length() // degree + 64)[0])
    return root if root**degree == n else None


def rounded(x: Fraction, digits: int, *, up: bool = False) -> Fraction:
    """x itself if it is a short fraction, and otherwise cut to that many significant digits."""
    if x.denominator < 10**9:
        return x
    unit = Fraction(10) ** (
        math.floor(math.log10(x.numerator) - math.log10(x.denominator)) + 1 - digits
    )
    return (math.ceil(x / unit) if up else math.floor(x / unit)) * unit
