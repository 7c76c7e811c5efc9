"""Checks the certificate of a plain function, in fractions and without a solver.

docs/plain-proofs.md gives the argument. The frames, the pieces and the cases are all derived here
from the certificate's trees and the result's problem, so none can be left out. Each cell is either
shown to be empty, or cut further, or is a case whose ratio multipliers bound.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from mechanisms.digits import shown
from searches.linear.forms import value_of
from searches.proofs.certificates import bound_from, read_fraction, rejecting_malformed, require
from searches.proofs.plain.cases import Case, Cell, cases_of, comparisons
from searches.proofs.plain.model import MOST_AGENTS, ORDERS, Model
from searches.proofs.plain.statement import STATEMENT_KEYS, Statement
from searches.proofs.tree import form_of, leaves

KEYS = (*STATEMENT_KEYS, "value", "attained", "tight", "empty", "cases")

Multipliers = Mapping[str, str]


class CheckedProof(NamedTuple):
    """What a valid certificate proves, and in how many cases."""

    statement: Statement
    distortion: Fraction | float
    attained: bool
    cases: int


def _read_statement(certificate: Mapping[str, Any], model: Model) -> Statement:
    statement = Statement(model, *(certificate[key] for key in STATEMENT_KEYS))
    require(not model.beyond_reach(), f"no certificate covers {model.beyond_reach()}")
    require(model.agents <= MOST_AGENTS, f"it is for over {MOST_AGENTS} agents")
    require(statement.orders in ORDERS, "it does not say which orders it covers")
    frames = model.count_frames(statement.orders)
    counts = len(statement.mechanism), len(statement.objective)
    require(counts == (frames, 0 if model.levels else frames), "it is for another problem")
    numbers = (*statement.mechanism, *statement.objective, *statement.functions.values())
    held = all(type(i) is int and 0 <= i < len(statement.trees) for i in numbers)
    require(held, "it names a tree that it does not have")
    _require_tests(statement)
    return statement


def _require_tests(statement: Statement) -> None:
    """The leaves of a test of feasibility are 0 or 1, so that a leaf's form tells which."""
    width = statement.model.function_inputs(is_cost=False).width + 1
    for key, number in statement.functions.items():
        if key.startswith("feasible"):
            forms = (form_of(leaf, width) for leaf, _ in leaves(statement.trees[number], width))
            require(all(form in ({}, {width - 1: 1}) for form in forms), "a test gives a number")


def check(certificate: Mapping[str, Any], model: Model) -> CheckedProof:
    """Check a certificate for this problem. Raises `Invalid`."""
    with rejecting_malformed():
        statement, least = _read_statement(certificate, model), model.setting.measure.least
        text, attained = certificate["value"], certificate["attained"]
        value = math.inf if text == "inf" else read_fraction(text)
        require(type(attained) is bool, "it does not say whether the value is attained")
        require(value > least or (value == least and attained), f"no distortion is below {least}")
        bounds, tight, seen = certificate["cases"], certificate["tight"], set()
        for case in _cases_not_empty(statement, certificate["empty"]):
            require(case.cell.name in bounds, f"case {case.cell.name} is missing")
            _check_upper_bound(case, bounds[case.cell.name], value, attained)
            if case.cell.name == tight["case"]:
                _check_lower_bound(case, tight, value, attained, least)
            seen.add(case.cell.name)
        require(len(seen) == len(bounds), "it has a case that the trees do not")
        require(tight["case"] in seen, "no case is shown to reach the value")
    return CheckedProof(statement, value, attained, len(bounds))


def _cases_not_empty(statement: Statement, empty: Mapping[str, Multipliers]) -> Iterator[Case]:
    """All cases, but for those in a cell that the multipliers of `empty` show to hold no point."""
    seen = set()

    def is_empty(cell: Cell) -> bool:
        if cell.name in empty:
            _check_empty(cell, empty[cell.name])
            seen.add(cell.name)
        return cell.name in empty

    def keep(_: Cell, parts: list[Cell]) -> list[Cell]:
        return [cell for cell in parts if not is_empty(cell)]

    for comparison in comparisons(statement):
        for case in cases_of(statement, comparison, keep):
            if not is_empty(case.cell):
                require(bool(comparison.piece.lottery), "a piece has no answer, yet one is allowed")
                yield case
    require(len(seen) == len(empty), "it has an empty cell that the trees do not")


def _weighs_a_strict_row(cell: Cell, multipliers: Multipliers) -> bool:
    """If so, the rows, each times its multiplier, add up to less than 0 on the cell."""
    conditions = cell.conditions
    rows = ((int(key), text) for key, text in multipliers.items() if key != "norm")
    return any(conditions[i].strict and read_fraction(text) > 0 for i, text in rows)


def _check_empty(cell: Cell, multipliers: Multipliers) -> None:
    """The rows add up to 0, and yet to less than 0."""
    bound_from(cell.name, {}, {}, [row for row, _ in cell.conditions], multipliers)
    require(_weighs_a_strict_row(cell, multipliers), f"case {cell.name} is not shown to be empty")


def _check_upper_bound(
    case: Case, multipliers: Multipliers, value: Fraction | float, attained: bool
) -> None:
    """No point is above the value, and unless that is `attained`, none reaches it.

    Where the value is infinite, it is enough to show that the norm is never 0.
    """
    name, rows = case.cell.name, [row for row, _ in case.cell.conditions]
    if value == math.inf and "positive" in multipliers:
        rest = {key: text for key, text in multipliers.items() if key != "positive"}
        bound_from(name, {}, case.norm, rows, rest)
        require(_weighs_a_strict_row(case.cell, rest), f"case {name} may have a cost of 0")
        return
    bound = bound_from(name, case.gain, case.norm, rows, multipliers)
    require(bound <= value, f"case {name} shows only {shown(bound)}, not {shown(value)}")
    below = attained or bound < value or _weighs_a_strict_row(case.cell, multipliers)
    require(below, f"case {name} is not shown to stay below {shown(value)}")


def _check_lower_bound(
    case: Case, tight: Mapping[str, Any], value: Fraction | float, attained: bool, least: Fraction
) -> None:
    """`point` reaches the value on the closure of the cell, and `inside` is in the cell."""
    point, inside = ([read_fraction(x) for x in tight[key]] for key in ("point", "inside"))
    require(len(point) == len(inside) == case.cell.width, "a tight point has the wrong length")
    require(point == inside or not attained, "the value is not shown to be attained")
    for row, strict in case.cell.conditions:
        require(value_of(row, point) <= 0, "the tight point is not feasible")
        slack = -value_of(row, inside)
        require(
            slack > 0 if strict else slack >= 0, "the tight case is not shown to hold any point"
        )
    gain, norm = value_of(case.gain, point), value_of(case.norm, point)
    reaches = gain > 0 and (not norm if value == math.inf else gain == value * norm)
    require(reaches or value == least, f"no case reaches {shown(value)}")
