"""Solves linear equations in fractions, to make a solver's floating-point vertex exact."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction


def solve_exactly(
    equations: Iterable[tuple[Mapping[int, Fraction | int], Fraction | int]], hints: Sequence[float]
) -> tuple[dict[int, Fraction], bool]:
    """Sparse Gaussian elimination, and whether all the equations hold.

    An equation that contradicts earlier ones is passed over. Unknowns left free take their hints.
    """
    pivots: dict[int, tuple[int, dict[int, Fraction], Fraction]] = {}
    consistent = True
    for form, right in equations:
        row, total = {i: Fraction(a) for i, a in form.items() if a}, Fraction(right)
        while known := [i for i in row if i in pivots]:
            i = min(known, key=lambda i: pivots[i][0])
            factor, (_, other, constant) = row.pop(i), pivots[i]
            total -= factor * constant
            for j, a in other.items():
                row[j] = row.get(j, 0) - factor * a
                if not row[j]:
                    del row[j]
        if not row:
            consistent = consistent and not total
            continue
        i = max(row)
        lead = row.pop(i)
        pivots[i] = (len(pivots), {j: a / lead for j, a in row.items()}, total / lead)
    found: dict[int, Fraction] = {}
    for i, (_, row, total) in reversed(pivots.items()):
        for j in row.keys() - found.keys():
            found[j] = guess(hints[j])
        found[i] = total - sum(a * found[j] for j, a in row.items())
    return found, consistent


def guess(x: float) -> Fraction:
    return Fraction(x).limit_denominator(10**6)
