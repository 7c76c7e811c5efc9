"""Checks a certificate of strategyproofness in rational arithmetic. It needs no solver.

docs/strategyproofness.md gives the argument. In short: an order statistic of order statistics is
strategyproof. Step 2 is one, by `rank`. The certificate shows that step 1, a `tree` as in a proof
of distortion, gives the agent of rank `statistic` on every piece, whatever the leaf's form.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from searches.linear.forms import Form, ascending_rows
from searches.proofs.certificates import (
    MAX_SIZE,
    NOTE_KEYS,
    Invalid,
    read_fraction,
    rejecting_malformed,
    require,
    require_sum,
)
from searches.proofs.tree import Piece, StoredTree, is_well_formed, pieces

_KEYS = ("districts", "size", "rank", "statistic", "tree", "cases")


class IncentiveCase(NamedTuple):
    """`excess` must be ≤ 0 wherever all of `rows` are, which they are throughout the piece."""

    name: str
    excess: Form
    rows: list[Form]
    piece: Piece


def cases(tree: StoredTree, n: int, statistic: int) -> Iterator[IncentiveCase]:
    """On each piece, the representative is neither above that agent nor below it."""
    for number, piece in enumerate(pieces(tree, n)):
        rows = [*ascending_rows(n), *piece.weak, *piece.strict]
        gap = {**piece.form, statistic - 1: piece.form.get(statistic - 1, 0) - 1}
        for side, sign in (("above", 1), ("below", -1)):
            excess = {i: sign * a for i, a in gap.items() if a}
            yield IncentiveCase(f"{number}/{side}", excess, rows, piece)


def check(certificate: Mapping[str, Any], districts: int, size: int) -> int:
    """The number of pieces, if it proves strategyproofness at this size. Raises `Invalid`."""
    with rejecting_malformed():
        require(set(certificate) <= {*_KEYS, *NOTE_KEYS}, "it has a key that no certificate has")
        k, n, rank, statistic, tree, given = (certificate[key] for key in _KEYS)
        whole = all(type(count) is int for count in (k, n, rank, statistic, districts, size))
        require(whole, "a size or a rank is not a whole number")
        require((k, n) == (districts, size), "it is for another size")
        require(n <= MAX_SIZE, f"its districts have over {MAX_SIZE} agents")
        require(1 <= rank <= k, "the rank is not that of a district")
        require(1 <= statistic <= n, "the statistic is not that of an agent")
        try:
            require(is_well_formed(tree), "a node is neither test nor leaf")
            count = 0
            for case in cases(tree, n, statistic):
                require(case.name in given, f"case {case.name} is missing")
                _check_case(case, given[case.name])
                count += 1
        except RecursionError:
            raise Invalid("the certificate's tree is too deep") from None
        require(count == len(given), "it has a case that the tree does not")
    return count // 2


def _check_case(case: IncentiveCase, multipliers: Mapping[str, str]) -> None:
    """If excess = Σ yᵢ·rowᵢ with every y > 0, then excess ≤ 0 wherever the rows are."""
    rows, weighted_rows = {str(r): row for r, row in enumerate(case.rows)}, []
    for key, text in multipliers.items():
        y = read_fraction(text, too_long="a multiplier is too long")
        require(y > 0, f"case {case.name} has a multiplier that is not positive")
        weighted_rows.append((y, rows[key]))
    require_sum(case.name, case.excess, weighted_rows)
