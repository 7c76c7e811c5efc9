"""Checks that the value which a file states for its claim is that of the claim's formula."""

from adversary.problem.claims import FormulaValue, Point, claim_from, value_at
from adversary.problem.formulas import NoValue
from adversary.results.result_file import Document
from adversary.verification.report import Verification, skip


def check_claimed_value(report: Verification, stated: Document, point: Point) -> None:
    """No file can show that its claim, a number or a formula, is the one that was made."""
    claim = claim_from(stated, point)
    if not isinstance(claim, FormulaValue):
        skip(report, ["claim.exact"], f"that {claim} is the claim that was made")
        return
    formula = claim.formula
    try:
        actual = value_at(formula, point)
    except NoValue as error:
        report.problems.append(f"claim.formula: at {claim.where} it {error}")
        return
    if actual.number == claim.number:
        report.checked.append(f"that {formula} is {actual} at {claim.where}")
    else:
        report.problems.append(
            f"claim.exact: the file says {claim!s:.200}, but {formula} is {actual} at {claim.where}"
        )
    skip(report, ["claim.formula"], f"that {formula} is the claim that was made")
