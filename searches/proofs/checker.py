"""Checks a certificate of the distortion at one size, in fractions and without a solver.

docs/proofs.md gives the argument. In short: put the winner at 0 and any other location at t. Then
`low` districts have their representative at or beyond 0, seen from t. Each case is a linear program
about one such district, and the largest of their optima is the distortion. The certificate bounds
each case by multipliers of its rows, and gives a point at which one case reaches the bound. The
cases are derived here from the certificate's tree, so none can be left out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from mechanisms.digits import shown
from mechanisms.instance import Instance
from searches.linear.forms import Form, ascending_rows, scaled, value_of
from searches.proofs.certificates import (
    MAX_SIZE,
    Invalid,
    bound_from,
    read_fraction,
    rejecting_malformed,
    require,
)
from searches.proofs.tree import Piece, StoredTree, exact_agents, pieces, rule_of, winner_among

STATEMENT_KEYS = ("objective", "districts", "size", "rank", "tree")

# With equal districts an average is a multiple of the sum, which cancels in the ratio.
SHAPES = {  # (across districts, within a district)
    "sum": ("sum", "sum"),
    "avg-of-avg": ("sum", "sum"),
    "max": ("max", "max"),
    "sum-of-max": ("sum", "max"),
    "avg-of-max": ("sum", "max"),
    "max-of-sum": ("max", "sum"),
    "max-of-avg": ("max", "sum"),
}


class DistortionCase(NamedTuple):
    """Maximise `gain` + `constant` while `norm` ≤ 1 and every one of `rows` is ≤ 0.

    The variables are the n positions, then t, then bounds on the distances to t.
    """

    name: str
    gain: Form
    constant: int
    norm: Form
    rows: list[Form]
    piece: Piece
    side: int  # 1 if t ≥ 0, and −1 in the mirror image
    low: int

    def is_feasible(self, point: Sequence[Fraction]) -> bool:
        return value_of(self.norm, point) <= 1 and all(value_of(r, point) <= 0 for r in self.rows)

    def value_at(self, point: Sequence[Fraction]) -> Fraction:
        return value_of(self.gain, point) + self.constant


@dataclass(frozen=True)
class Statement:
    """What a proof is about: an objective, a size, and a mechanism given by a rank and a tree."""

    objective: str
    districts: int
    size: int
    rank: int
    tree: StoredTree

    def cases(self) -> Iterator[DistortionCase]:
        for side, low in ((1, self.rank), (-1, self.districts - self.rank + 1)):
            yield from side_cases(self.objective, self.tree, self.size, side, low, self.districts)

    def winner(self, instance: Instance) -> Fraction:
        """The winner by the tree and the rank, on an exact instance of this size."""
        rule = rule_of(self.tree)
        representatives = (rule(exact_agents(kind.clusters)) for kind in instance.kinds)
        return winner_among(instance, representatives, self.rank)


class CheckedProof(NamedTuple):
    """What a valid certificate proves, and in how many cases."""

    statement: Statement
    distortion: Fraction
    cases: int


def side_cases(
    objective: str, tree: StoredTree, n: int, side: int, low: int, districts: int
) -> Iterator[DistortionCase]:
    """The cases with t on one side of the winner, when `low` districts of n agents are low."""
    across, within = SHAPES[objective]
    t, others = n, districts - low
    unit = n if within == "sum" else 1  # what moving the facility by 1 can cost a district
    if within == "sum":  # the cost of 0 is the largest of these: j agents left of 0
        tangents = [{i: -1 if i < j else 1 for i in range(n)} for j in range(n + 1)]
        bounds = [(i, t + 1 + i) for i in range(n)]
    else:
        tangents = [{0: -1}, {n - 1: 1}]
        bounds = [(0, t + 1), (n - 1, t + 1)]
    norm = {bound: 1 for _, bound in bounds}
    distances: list[Form] = [{i: s, t: -s, bound: -1} for i, bound in bounds for s in (1, -1)]
    common = [*ascending_rows(n), *distances, {t: -side}]
    extra = Fraction(side * unit * others, low) if across == "sum" else 0
    gains = [(str(j), {**tangent, t: extra}, 0) for j, tangent in enumerate(tangents)]
    if across == "max" and others:  # the costliest district is one of the others
        gains.append(("other", {t: side * unit}, 1))
    for number, piece in enumerate(pieces(tree, n)):
        rows = [*common, scaled(piece.form, side), *piece.weak, *piece.strict]
        for label, gain, constant in gains:
            name = f"{'left' if side > 0 else 'right'}/{number}/{label}"
            yield DistortionCase(name, gain, constant, norm, rows, piece, side, low)


def check(certificate: Mapping[str, Any], objective: str, sizes: Sequence[int]) -> CheckedProof:
    """Check a certificate for this objective and these sizes of districts. Raises `Invalid`."""
    with rejecting_malformed():
        statement = Statement(*(certificate[key] for key in STATEMENT_KEYS))
        counts = (statement.districts, statement.size, statement.rank)
        require(all(type(n) is int for n in counts), "its size or rank is not a whole number")
        about = (statement.objective, statement.districts, {statement.size})
        require(about == (objective, len(sizes), set(sizes)), "it is for another objective or size")
        require(statement.size <= MAX_SIZE, f"its districts have over {MAX_SIZE} agents")
        require(1 <= statement.rank <= statement.districts, "the rank is not that of a district")
        value = read_fraction(certificate["value"])
        require(value >= 1, "a distortion is at least 1")
        count, reached = 0, False
        for case in statement.cases():
            require(case.name in certificate["cases"], f"case {case.name} is missing")
            check_upper_bound(case, certificate["cases"][case.name], value)
            if case.name == certificate["tight"]["case"]:
                _check_lower_bound(case, certificate["tight"], value, statement.size)
                reached = True
            count += 1
        require(count == len(certificate["cases"]), "it has a case that the tree does not")
        require(reached, "no case is shown to reach the value")
    return CheckedProof(statement, value, count)


def check_upper_bound(
    case: DistortionCase, multipliers: Mapping[str, str], value: Fraction
) -> None:
    bound = bound_from(case.name, case.gain, case.norm, case.rows, multipliers) + case.constant
    if bound > value:
        raise Invalid(f"case {case.name} shows only {shown(bound)}, not {shown(value)}")


def _check_lower_bound(
    case: DistortionCase, tight: Mapping[str, Any], value: Fraction, n: int
) -> None:
    """`point` reaches the value on the closure of a piece, and `inside` shows it is not empty."""
    point, inside = ([read_fraction(x) for x in tight[key]] for key in ("point", "inside"))
    feasible = case.is_feasible(point)
    require(len(point) == max(case.norm) + 1, "the tight point has the wrong length")
    require(feasible, "the tight point is not feasible")
    require(case.value_at(point) == value, f"no case reaches {shown(value)}")
    require(
        len(inside) == n and inside == sorted(inside) and case.piece.holds(inside),
        "the tight case is not shown to hold any district",
    )
