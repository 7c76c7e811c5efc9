"""Whether a run passes a tie or a threshold that floats could decide the other way.

Such a tie excuses a run on floats that disagrees with the exact one. To find it, the code is run on
`Tracked` numbers, which note each comparison that is within rounding.

Comparisons of floats, as after `math.sqrt`, cannot be seen. So where a number escapes tracking, the
run is repeated with that number nudged within its error, and a tie shows as a change of the answer.
The positions stay as they are, since a nudge would change their text too, and excuse a test of it.
"""

import contextlib
import statistics
import sys
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from random import Random
from types import FrameType
from typing import TypeVar

from mechanisms.calling.exact import COMPARISONS, compared_in
from mechanisms.errors import MechanismError
from mechanisms.numbers import to_float
from mechanisms.opinions.tracked import EPSILON, tie_notes

T = TypeVar("T")

# These return a float, which floats would have computed from slightly different numbers.
_ROOTS = statistics.stdev.__code__, statistics.pstdev.__code__
_OUR_CALLERS = ("mechanisms.calling.", "mechanisms.opinions.")


def _profile_hook(frame: FrameType, event: str, _: object) -> None:
    """Sees the ties of code that turns its numbers into plain Fractions, and any of `_ROOTS`."""
    if event in ("call", "return") and frame.f_code in _ROOTS:
        tie_notes.in_root = event == "call"
    if event != "call" or frame.f_code not in COMPARISONS:
        return
    caller: FrameType | None = frame
    while caller and caller.f_globals is frame.f_globals:
        caller = caller.f_back
    a, b = compared_in(frame)
    by_user = caller and not caller.f_globals.get("__name__", "").startswith(_OUR_CALLERS)
    if by_user and isinstance(b, Fraction | int):
        x, y = to_float(a), to_float(b)
        tie_notes.found |= abs(x - y) <= 100 * EPSILON * max(tie_notes.scale, abs(x), abs(y))


@contextlib.contextmanager
def _tracking(scale: float, nudger: Random | None = None) -> Iterator[None]:
    """Start afresh, for a run on an instance whose numbers are as large as `scale`."""
    tie_notes.scale, tie_notes.nudger, tie_notes.nudges = scale, nudger, {}
    tie_notes.found = tie_notes.escaped = tie_notes.in_root = False
    hooked = sys.getprofile() is None
    try:
        if hooked:
            sys.setprofile(_profile_hook)
        yield
    finally:
        if hooked:
            sys.setprofile(None)


def meets_a_tie(
    run: Callable[[], T],
    same: Callable[[T, T], bool],
    reported: T | None,
    scale: float,
    seeds: Iterable[int],
) -> bool:
    """Whether `run`, on `Tracked` numbers, shows a tie. There is one nudged run for each seed.

    A run that does not give the `reported` answer shows none, since it differs without rounding.
    If it fails before any tie, that raises MechanismError.
    """
    try:
        with _tracking(scale):
            answer = run()
    except MechanismError:
        if tie_notes.found:
            return True
        raise
    if reported is not None and not same(reported, answer):
        return False
    if tie_notes.found or not tie_notes.escaped:
        return tie_notes.found
    for seed in seeds:
        try:
            with _tracking(scale, Random(seed)):
                nudged = run()
        except MechanismError as error:  # as for the root of a 0 that was nudged down
            if error.hung:
                break
        else:
            if not same(answer, nudged):
                return True
    return False
