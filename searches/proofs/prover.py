"""Solves every case of a statement, and writes the certificate and a worst instance.

The cases are the checker's own, so all that is found here is what the checker cannot find: the
multipliers that bound each case, and a point at which one case reaches the bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from mechanisms.instance import Instance, instance_of, tidy
from searches.linear.forms import ascending_rows, scaled, value_of
from searches.linear.linear_programs import FloatSolution, LinearProgram, strictly_inside
from searches.linear.simplex import ExactSolution
from searches.proofs.checker import SHAPES, STATEMENT_KEYS, DistortionCase, Statement
from searches.snapping import to_integers


@dataclass(frozen=True)
class Proof:
    """A distortion with its certificate, and `instances` that may serve as its witness, best first.

    If the value is `attained` the first reaches it. The last lies just inside the tight piece.
    """

    value: Fraction
    attained: bool
    instances: tuple[Instance, ...]
    certificate: dict[str, object]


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
    """`progress` is called with the cases done and their number. Raises `Unsolved`."""
    k, n = statement.districts, statement.size
    best = best_case(list(statement.cases()), progress)
    case, point, inside = best.case, best.point, district_inside(best.case, n)
    certificate = {key: getattr(statement, key) for key in STATEMENT_KEYS} | {
        "value": str(best.value),
        "tight": {
            "case": case.name,
            "point": [str(x) for x in point],
            "inside": [str(x) for x in inside],
        },
        "cases": best.multipliers,
    }
    if best.value == 1:
        return Proof(best.value, True, (instance_of([(k, [(Fraction(0), n)])]),), certificate)
    spread = max(point[: n + 1]) - min(point[: n + 1])
    near = moved_inside(case, point[:n], inside, spread / 10**7)
    districts = [point[:n], near] if best.attained else [near]
    instances = (instance_for(statement.objective, k, case, x, point[n]) for x in districts)
    return Proof(best.value, best.attained, tuple(instances), certificate)


def best_case(
    cases: list[DistortionCase], progress: Callable[[int, int], None] | None = None
) -> BestCase:
    """The case with the largest optimum, preferring one that attains it. Raises `Unsolved`.

    Most cases need only an upper bound, which is cheaper than an exact optimum. Only those with the
    highest bound are solved exactly. If that lowers all of them, the next highest have their turn.
    """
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
            optimum = (tight.get(case.name) or next(_solutions([case]))[1]).exact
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
    if case.piece.holds(optimum.point):
        return optimum.point
    weak = [*case.rows, case.norm, scaled(case.gain, -1)]
    limits: list[Fraction | int] = [*[0] * len(case.rows), 1, -optimum.value]
    return strictly_inside(weak, case.piece.strict, len(optimum.point), limits)


def district_inside(case: DistortionCase, n: int) -> list[Fraction]:
    """A district in the case's piece, and off all its boundaries if there is such a one."""
    ascending, weak, strict = ascending_rows(n), case.piece.weak, case.piece.strict
    interior = strictly_inside(ascending, weak + strict, n)
    point = interior or strictly_inside([*ascending, *weak], strict, n)
    assert point, "tracing keeps no empty piece"
    return point


def moved_inside(
    case: DistortionCase, agents: list[Fraction], inside: list[Fraction], distance: Fraction
) -> list[Fraction]:
    """A district on the closure of the case's piece, moved about `distance` into the piece.

    A piece is a convex cone, so adding any positive multiple of a district `inside` it leads into
    it. That district is first shifted to have its representative at 0, so ours does not move.
    """
    origin, width = value_of(case.piece.form, inside), (inside[-1] - inside[0]) or 1
    return [x + (y - origin) / width * distance for x, y in zip(agents, inside)]


def instance_for(
    objective: str, districts: int, case: DistortionCase, agents: list[Fraction], t: Fraction
) -> Instance:
    """The lower bound's instance: `case.low` copies of `agents`, and the others at or beyond t."""
    if case.constant:  # as far beyond t as they can be without raising the cost of t
        distances = [abs(x - t) for x in agents]
        by_sum = SHAPES[objective][1] == "sum"
        t += case.side * (sum(distances, Fraction(0)) / len(agents) if by_sum else max(distances))
    kinds = [
        (case.low, [(x, 1) for x in agents]),
        (districts - case.low, [(t, len(agents))]),
    ]
    return to_integers(tidy(instance_of(kinds), sort=True))
