"""Sparse linear forms with exact coefficients, in which all trees and linear programs are written.

A form is {index of a variable: coefficient}. Used as a constraint it is called a row, and says that
the form is at most 0 unless another limit is given.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

Form = Mapping[int, Fraction | int]


def value_of(form: Form, point: Sequence[Fraction]) -> Fraction:
    return sum((a * point[i] for i, a in form.items()), Fraction(0))


def adds_up(total: Form, weighted_rows: Sequence[tuple[Fraction, Form]]) -> bool:
    """Whether the rows, each times its weight, add up to `total`.

    Both sides are multiplied by the weights' common denominator, since most rows are whole numbers.
    """
    unit = math.lcm(*(weight.denominator for weight, _ in weighted_rows))
    rest = {i: a * unit for i, a in total.items()}
    for weight, row in weighted_rows:
        whole = weight.numerator * (unit // weight.denominator)
        for i, a in row.items():
            rest[i] = rest.get(i, 0) - whole * a
    return not any(rest.values())


def scaled(form: Form, factor: Fraction | int) -> Form:
    return {i: factor * a for i, a in form.items()}


def ascending_rows(n: int) -> list[Form]:
    """The rows which say that the first n variables are in ascending order."""
    return [{i: 1, i + 1: -1} for i in range(n - 1)]
