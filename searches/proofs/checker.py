"""Checks a certificate in rational arithmetic. It needs no solver, and none of the prover.

docs/proofs.md gives the argument. In short: put the winner at 0 and any other location at t. Then
`low` districts have their representative at or beyond 0, seen from t. Each case below is a linear
program about one such district, and the largest of their optima is the distortion.

A certificate describes the mechanism by `rank` (step 2 picks that representative) and by `tree`
(step 1). A form is a sparse linear form, {index: coefficient}, over a district's sorted positions.
A node of the tree is {"form": f}, the representative, or {"test": f, "yes": …, "no": …}, which asks
whether f > 0. Both answers are always there, so the leaves cover every district.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from mechanisms.digits import MAX_FILE_DIGITS, read_exact, shown

Form = Mapping[int, Fraction | int]

MAX_SIZE = 256  # agents in a district; a certificate grows with the square of this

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


class Invalid(Exception):
    """The certificate does not prove what it says."""


class Piece(NamedTuple):
    """Where all of `weak` are ≤ 0 and all of `strict` are < 0, the representative is `form`."""

    form: Form
    weak: tuple[Form, ...]
    strict: tuple[Form, ...]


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


@dataclass(frozen=True)
class Statement:
    objective: str
    districts: int
    size: int
    rank: int
    tree: Mapping[str, Any]

    def cases(self) -> Iterator[DistortionCase]:
        across, within = SHAPES[self.objective]
        n = t = self.size
        unit = n if within == "sum" else 1  # what moving the facility by 1 can cost a district
        ordered: list[Form] = [{i: 1, i + 1: -1} for i in range(n - 1)]
        if within == "sum":  # the cost of 0 is the largest of these: j agents left of 0
            tangents = [{i: -1 if i < j else 1 for i in range(n)} for j in range(n + 1)]
            bounds = [(i, t + 1 + i) for i in range(n)]
        else:
            tangents = [{0: -1}, {n - 1: 1}]
            bounds = [(0, t + 1), (n - 1, t + 1)]
        norm = {bound: 1 for _, bound in bounds}
        distances: list[Form] = [{i: s, t: -s, bound: -1} for i, bound in bounds for s in (1, -1)]
        for side, low in ((1, self.rank), (-1, self.districts - self.rank + 1)):
            others = self.districts - low
            for number, piece in enumerate(pieces(self.tree, n)):
                beyond = {i: side * a for i, a in piece.form.items()}
                rows = [*ordered, *distances, {t: -side}, beyond, *piece.weak, *piece.strict]
                extra = Fraction(side * unit * others, low) if across == "sum" else 0
                gains = [(str(j), {**f, t: extra}, 0) for j, f in enumerate(tangents)]
                if across == "max" and others:  # the costliest district is one of the others
                    gains.append(("other", {t: side * unit}, 1))
                for label, gain, constant in gains:
                    name = f"{'left' if side > 0 else 'right'}/{number}/{label}"
                    yield DistortionCase(name, gain, constant, norm, rows, piece, side, low)

    def winner(self, kinds: Iterable[tuple[int, Iterable[tuple[Fraction, int]]]]) -> Fraction:
        """The winner by the tree and the rank. A kind is (copies, [(position, count), …])."""
        chosen = []
        for copies, runs in kinds:
            node, x = self.tree, sorted(x for x, count in runs for _ in range(count))
            while "test" in node:
                node = node["yes" if value_of(_form(node["test"], self.size), x) > 0 else "no"]
            chosen.append((value_of(_form(node["form"], self.size), x), copies))
        return [y for y, copies in sorted(chosen) for _ in range(copies)][self.rank - 1]


def value_of(form: Form, point: Sequence[Fraction]) -> Fraction:
    return sum((a * point[i] for i, a in form.items()), Fraction(0))


def pieces(node: Mapping[str, Any], n: int) -> Iterator[Piece]:
    """The leaves. Their forms must sum to 1 and the tests to 0: step 1 commutes with shifts."""
    if "test" not in node:
        form = _form(node["form"], n)
        _require(sum(form.values()) == 1, "a representative does not move with the agents")
        yield Piece(form, (), ())
        return
    test = _form(node["test"], n)
    _require(sum(test.values()) == 0, "a test changes when all agents shift")
    for piece in pieces(node["yes"], n):
        yield piece._replace(strict=(*piece.strict, {i: -a for i, a in test.items()}))
    for piece in pieces(node["no"], n):
        yield piece._replace(weak=(*piece.weak, test))


def check(
    certificate: Mapping[str, Any], objective: str, sizes: Sequence[int]
) -> tuple[Statement, Fraction, int]:
    """What is proved, the exact distortion, and the number of cases. Raises `Invalid`."""
    try:
        keys = ("objective", "districts", "size", "rank", "tree")
        statement = Statement(*(certificate[key] for key in keys))
        counts = (statement.districts, statement.size, statement.rank)
        _require(all(type(n) is int for n in counts), "its size or rank is not a whole number")
        about = (statement.objective, statement.districts, {statement.size})
        _require(
            about == (objective, len(sizes), set(sizes)), "it is for another objective or size"
        )
        _require(statement.size <= MAX_SIZE, f"its districts have over {MAX_SIZE} agents")
        _require(1 <= statement.rank <= statement.districts, "the rank is not that of a district")
        value = _number(certificate["value"])
        _require(value >= 1, "a distortion is at least 1")
        count, reached = 0, False
        for case in statement.cases():
            _require(case.name in certificate["cases"], f"case {case.name} is missing")
            check_upper_bound(case, certificate["cases"][case.name], value)
            if case.name == certificate["tight"]["case"]:
                _check_lower_bound(case, certificate["tight"], value, statement.size)
                reached = True
            count += 1
        _require(count == len(certificate["cases"]), "it has a case that the tree does not")
        _require(reached, "no case is shown to reach the value")
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Invalid(f"the certificate is malformed ({type(error).__name__}: {error})") from None
    return statement, value, count


def check_upper_bound(
    case: DistortionCase, multipliers: Mapping[str, str], value: Fraction
) -> None:
    """If gain = y·norm + Σ yᵢ·rowᵢ with every y ≥ 0, then gain ≤ y at every feasible point."""
    rest = dict(case.gain)
    for key, text in multipliers.items():
        y = _number(text)
        _require(y >= 0, f"case {case.name} has a negative multiplier")
        for i, a in (case.norm if key == "norm" else case.rows[int(key)]).items():
            rest[i] = rest.get(i, 0) - y * a
    _require(not any(rest.values()), f"the multipliers of case {case.name} do not add up")
    bound = _number(multipliers.get("norm", "0")) + case.constant
    if bound > value:
        raise Invalid(f"case {case.name} shows only {shown(bound)}, not {shown(value)}")


def _check_lower_bound(
    case: DistortionCase, tight: Mapping[str, Any], value: Fraction, n: int
) -> None:
    """`point` reaches the value on the closure of a piece, and `inside` shows it is not empty."""
    point, inside = ([_number(x) for x in tight[key]] for key in ("point", "inside"))
    feasible = value_of(case.norm, point) <= 1 and all(value_of(r, point) <= 0 for r in case.rows)
    _require(len(point) == max(case.norm) + 1, "the tight point has the wrong length")
    _require(feasible, "the tight point is not feasible")
    _require(value_of(case.gain, point) + case.constant == value, f"no case reaches {shown(value)}")
    _require(
        len(inside) == n
        and inside == sorted(inside)
        and all(value_of(row, inside) <= 0 for row in case.piece.weak)
        and all(value_of(row, inside) < 0 for row in case.piece.strict),
        "the tight case is not shown to hold any district",
    )


def _form(stored: Mapping[str, str], n: int) -> Form:
    form = {int(i): _number(a) for i, a in stored.items()}
    _require(all(0 <= i < n for i in form), "a form names an agent that is not there")
    _require(len(form) == len(stored), "a form names an agent twice")
    return form


def _number(text: str) -> Fraction:
    _require(len(text) <= 2 * MAX_FILE_DIGITS + 2, f"a number has over {MAX_FILE_DIGITS:,} digits")
    return read_exact(text)


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise Invalid(problem)
