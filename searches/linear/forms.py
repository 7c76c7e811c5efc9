"""Sparse linear forms with exact coefficients, in which all trees and linear programs are written.

A form is {index of a variable: coefficient}. Used as a constraint it is called a row, and says that
the form is at most 0 unless another limit is given.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

Form = Mapping[int, Fraction | int]


def value_of(form: Form, point: Sequence[Fraction]) -> Fraction:
    return sum([a * point[i] for i, a in form.items()], Fraction(0))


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


def combined(weighted: Iterable[tuple[Fraction | int, Form]]) -> Form:
    """The sum of the forms, each times its weight. It has no coefficient of 0."""
    total: dict[int, Fraction | int] = {}
    for weight, form in weighted:
        for i, a in form.items():
            total[i] = total.get(i, 0) + weight * a
    return {i: a for i, a in total.items() if a}


def difference(first: Form, second: Form) -> Form:
    return combined([(1, first), (-1, second)])


def size(number: Fraction | int) -> Fraction | int:
    """This is `abs`, whose result the type checker would take for neither kind of number."""
    return -number if number < 0 else number


def plainest(number: Fraction | int) -> Fraction | int:
    """A whole number as an int, whose arithmetic is many times quicker."""
    return number.numerator if number.denominator == 1 else number


def ascending_rows(n: int, first: int = 0) -> list[Form]:
    """The rows which say that n variables, from `first` on, are in ascending order."""
    return [{i: 1, i + 1: -1} for i in range(first, first + n - 1)]
