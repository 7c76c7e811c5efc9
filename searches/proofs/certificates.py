"""What the checkers of certificates share: their verdict, their limits and their arithmetic.

They are each `checker.py` of searches/proofs, searches/theorems and searches/incentives. A
certificate is JSON from a file that anyone may have edited, so a checker trusts none of its shape,
and imports nothing from a prover.
"""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from mechanisms.digits import MAX_FILE_DIGITS, read_exact
from searches.linear.forms import Form, adds_up

MAX_SIZE = 256  # agents in a district; a certificate grows with the square of this
WITNESS_SHARE = Fraction(999, 1000)  # of a proved supremum, which its instance must reach
VAST_WITNESS = 1000  # the least distortion of the instance for an unbounded one
NOTE_KEYS = ("rounded_constants", "floats_read_as_exact")  # how the code's floats were read
# What reading JSON of the wrong shape can raise.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


class Invalid(Exception):
    """The certificate does not prove what it says."""


def comes_close(distortion: Fraction | float, supremum: Fraction | float) -> bool:
    """Whether an instance may stand for a supremum that it does not reach."""
    least = VAST_WITNESS if supremum == math.inf else supremum * WITNESS_SHARE
    return least <= distortion < supremum


def require(condition: bool, problem: str) -> None:
    if not condition:
        raise Invalid(problem)


@contextlib.contextmanager
def rejecting_malformed() -> Iterator[None]:
    """Turn a missing key, a value of the wrong type and the like into `Invalid`."""
    try:
        yield
    except MALFORMED as error:
        raise Invalid(f"the certificate is malformed ({type(error).__name__}: {error})") from None


def read_fraction(
    text: str, too_long: str = f"a number has over {MAX_FILE_DIGITS:,} digits"
) -> Fraction:
    require(len(text) <= 2 * MAX_FILE_DIGITS + 2, too_long)
    return read_exact(text)


def require_sum(case: str, total: Form, weighted_rows: Sequence[tuple[Fraction, Form]]) -> None:
    """Require that the rows, each times its multiplier, add up to the form `total`."""
    require(adds_up(total, weighted_rows), f"the multipliers of case {case} do not add up")


def bound_from(
    case: str, gain: Form, norm: Form, rows: Sequence[Form], multipliers: Mapping[str, str]
) -> Fraction:
    """The y for which the multipliers show that gain ≤ y·norm wherever every row is ≤ 0.

    They do so if gain = y·norm + Σ yᵢ·rowᵢ, and none of them is negative.
    """
    weighted_rows = []
    for key, text in multipliers.items():
        y = read_fraction(text)
        require(y >= 0, f"case {case} has a negative multiplier")
        weighted_rows.append((y, norm if key == "norm" else rows[int(key)]))
    require_sum(case, gain, weighted_rows)
    return read_fraction(multipliers.get("norm", "0"))
