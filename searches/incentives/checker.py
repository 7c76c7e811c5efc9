"""Checks a certificate of strategyproofness in rational arithmetic. It needs no solver.

docs/strategyproofness.md gives the argument. In short: an order statistic of order statistics is
strategyproof. Step 2 is one, by `rank`. The certificate shows that step 1, a `tree` as in a proof
of distortion, gives the agent of rank `statistic` on every piece, whatever the leaf's form.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from mechanisms.digits import MAX_FILE_DIGITS, read_exact
from searches.proofs.checker import MAX_SIZE, Form, Invalid, Piece, pieces

KEYS = ("districts", "size", "rank", "statistic", "tree", "cases")
NOTES = ("rounded_constants", "floats_read_as_exact")  # how the code was read


class IncentiveCase(NamedTuple):
    """`excess` must be ≤ 0 wherever all of `rows` are, which they are throughout the piece."""

    name: str
    excess: Form
    rows: list[Form]
    piece: Piece


def cases(tree: Mapping[str, Any], n: int, statistic: int) -> Iterator[IncentiveCase]:
    """On each piece, the representative is neither above that agent nor below it."""
    ordered: list[Form] = [{i: 1, i + 1: -1} for i in range(n - 1)]
    for number, piece in enumerate(pieces(tree, n)):
        gap = {**piece.form, statistic - 1: piece.form.get(statistic - 1, 0) - 1}
        for side, sign in (("above", 1), ("below", -1)):
            excess = {i: sign * a for i, a in gap.items() if a}
            yield IncentiveCase(
                f"{number}/{side}", excess, [*ordered, *piece.weak, *piece.strict], piece
            )


def check(certificate: Mapping[str, Any], districts: int, size: int) -> int:
    """The number of pieces, if it proves strategyproofness at this size. Raises `Invalid`."""
    try:
        _require(set(certificate) <= {*KEYS, *NOTES}, "it has a key that no certificate has")
        k, n, rank, statistic, tree, given = (certificate[key] for key in KEYS)
        whole = all(type(count) is int for count in (k, n, rank, statistic, districts, size))
        _require(whole, "a size or a rank is not a whole number")
        _require((k, n) == (districts, size), "it is for another size")
        _require(n <= MAX_SIZE, f"its districts have over {MAX_SIZE} agents")
        _require(1 <= rank <= k, "the rank is not that of a district")
        _require(1 <= statistic <= n, "the statistic is not that of an agent")
        _check_nodes(tree)
        count = 0
        for case in cases(tree, n, statistic):
            _require(case.name in given, f"case {case.name} is missing")
            _check_case(case, given[case.name])
            count += 1
        _require(count == len(given), "it has a case that the tree does not")
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Invalid(f"the certificate is malformed ({type(error).__name__}: {error})") from None
    except RecursionError:
        raise Invalid("the certificate's tree is too deep") from None
    return count // 2


def _check_nodes(node: Mapping[str, Any]) -> None:
    _require(node.keys() in ({"form"}, {"test", "yes", "no"}), "a node is neither test nor leaf")
    if "test" in node:
        _check_nodes(node["yes"])
        _check_nodes(node["no"])


def _check_case(case: IncentiveCase, multipliers: Mapping[str, str]) -> None:
    """If excess = Σ yᵢ·rowᵢ with every y > 0, then excess ≤ 0 wherever the rows are."""
    rest = dict(case.excess)
    rows = {str(r): row for r, row in enumerate(case.rows)}
    for key, text in multipliers.items():
        _require(len(text) <= 2 * MAX_FILE_DIGITS + 2, "a multiplier is too long")
        y = read_exact(text)
        _require(y > 0, f"case {case.name} has a multiplier that is not positive")
        for i, a in rows[key].items():
            rest[i] = rest.get(i, 0) - y * a
    _require(not any(rest.values()), f"the multipliers of case {case.name} do not add up")


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise Invalid(problem)
