"""Solves every case of a statement, and writes the certificate and a worst instance."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any

from mechanisms.instance import Instance, instance_of, tidy
from searches.proofs.checker import SHAPES, DistortionCase, Form, Statement, value_of
from searches.proofs.linear_programs import FloatSolution, LinearProgram, strictly_inside
from searches.proofs.simplex import ExactSolution
from searches.snapping import to_integers


@dataclass(frozen=True)
class Proof:
    """`instances` are candidates for the witness, best first.

    If the value is `attained` the first reaches it. The last lies just inside the tight piece.
    """

    value: Fraction
    attained: bool
    instances: tuple[Instance, ...]
    certificate: dict[str, Any]


@dataclass(frozen=True)
class BestCase:
    """The largest value of some cases, a case and a point that reach it, and every case's bound.

    The point lies in the case's piece if `attained`, and otherwise only in its closure.
    """

    value: Fraction
    case: DistortionCase
    point: list[Fraction]
    attained: bool
    multipliers: dict[str, dict[str, str]]


def solve(statement: Statement, progress: Callable[[int, int], None] | None = None) -> Proof:
    """Raises `Unsolved`."""
    n = statement.size
    found = largest(list(statement.cases()), progress)
    value, case, point = found.value, found.case, found.point
    attained = found.attained or value == 1
    inside = inside_of(case, n)
    certificate = {
        "objective": statement.objective,
        "districts": statement.districts,
        "size": n,
        "rank": statement.rank,
        "tree": statement.tree,
        "value": str(value),
        "tight": {
            "case": case.name,
            "point": [str(x) for x in point],
            "inside": [str(x) for x in inside],
        },
        "cases": found.multipliers,
    }
    if value == 1:
        return Proof(
            value, True, (instance_of([(statement.districts, [(Fraction(0), n)])]),), certificate
        )
    # The same district, pushed a little way into the piece with its representative still at 0.
    origin, width = value_of(case.piece.form, inside), (inside[-1] - inside[0]) or 1
    spread = max(point[: n + 1]) - min(point[: n + 1])
    near = [x + (y - origin) / width * spread / 10**7 for x, y in zip(point, inside)]
    districts = [point[:n], near] if attained else [near]
    instances = tuple(instance_for(statement, case, agents, point[n]) for agents in districts)
    return Proof(value, attained, instances, certificate)


def largest(
    cases: list[DistortionCase], progress: Callable[[int, int], None] | None = None
) -> BestCase:
    """Most cases need only an upper bound. One that no point reaches is lowered to the optimum."""
    bounds: dict[str, Fraction] = {}
    multipliers: dict[str, dict[str, str]] = {}

    def note(case: DistortionCase, bound: FloatSolution | ExactSolution) -> Fraction:
        multipliers[case.name] = {
            "norm" if r == len(case.rows) else str(r): str(y) for r, y in bound.multipliers.items()
        }
        bounds[case.name] = bound.value + case.constant
        return bounds[case.name]

    value = Fraction(0)
    tight: dict[str, FloatSolution] = {}
    for done, (case, solution) in enumerate(_solutions(cases)):
        if note(case, solution) > value:
            value, tight = bounds[case.name], {}
        if bounds[case.name] == value:
            tight[case.name] = solution
        if progress:
            progress(done + 1, len(cases))

    on_boundary = None
    while not on_boundary:
        value = max(bounds.values())
        for case in (case for case in cases if bounds[case.name] == value):
            optimum = (tight.get(case.name) or next(_solutions([case]))[1]).optimum
            if note(case, optimum) == value:
                if point := _attaining(case, optimum):
                    return BestCase(value, case, point, True, multipliers)
                on_boundary = on_boundary or BestCase(
                    value, case, optimum.point, False, multipliers
                )
    return on_boundary


def _solutions(cases: list[DistortionCase]) -> Iterator[tuple[DistortionCase, FloatSolution]]:
    """The cases of one piece and side differ in their gain alone."""
    for _, group in groupby(cases, key=lambda case: id(case.rows)):
        alike = list(group)
        rows = alike[0].rows
        program = LinearProgram([*rows, alike[0].norm], [0] * len(rows) + [1])
        yield from zip(alike, program.maximise_each([case.gain for case in alike]))


def _attaining(case: DistortionCase, optimum: ExactSolution) -> list[Fraction] | None:
    """An optimal point that meets the piece's strict inequalities too, if there is one."""
    if all(value_of(row, optimum.point) < 0 for row in case.piece.strict):
        return optimum.point
    optimal: Form = {i: -a for i, a in case.gain.items()}
    weak: list[tuple[Form, Fraction | int]] = [
        *((row, 0) for row in case.rows),
        (case.norm, 1),
        (optimal, -optimum.value),
    ]
    return strictly_inside(weak, [(row, 0) for row in case.piece.strict], len(optimum.point))


def inside_of(case: DistortionCase, n: int) -> list[Fraction]:
    """A district in the piece, off as many of its boundaries as can be."""
    ordered: list[Form] = [{i: 1, i + 1: -1} for i in range(n - 1)]
    piece = case.piece
    for weak, strict in (
        (ordered, piece.weak + piece.strict),
        ([*ordered, *piece.weak], piece.strict),
    ):
        if point := strictly_inside([(f, 0) for f in weak], [(f, 0) for f in strict], n):
            return point
    raise AssertionError("tracing keeps no empty piece")


def instance_for(
    statement: Statement, case: DistortionCase, agents: list[Fraction], t: Fraction
) -> Instance:
    """`low` copies of the district, and the others where the argument puts them."""
    if case.constant:  # as far beyond t as they can be without raising the cost of t
        distances = [abs(x - t) for x in agents]
        by_sum = SHAPES[statement.objective][1] == "sum"
        t += case.side * (sum(distances, Fraction(0)) / len(agents) if by_sum else max(distances))
    kinds = [
        (case.low, [(x, 1) for x in agents]),
        (statement.districts - case.low, [(t, len(agents))]),
    ]
    return to_integers(tidy(instance_of(kinds), sort=True))
