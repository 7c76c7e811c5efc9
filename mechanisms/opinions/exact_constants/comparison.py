"""Finds where Python's own arithmetic on constants has changed a reported figure.

Exact numbers cannot help where no position or parameter takes part, as in ``ceil(0.28 * len(a))``.
The exact run and the run on floats then make the same slip, and only a copy of the code with exact
constants shows it.

A copy can also differ because it was copied badly. So a difference counts only if a *control*,
which is copied in the same way but keeps Python's arithmetic, gives the reported answer.
"""

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

from mechanisms.errors import InputError, MechanismError
from mechanisms.opinions.exact_constants.arithmetic import ConstantArithmetic
from mechanisms.opinions.exact_constants.copying import RewritingCopier

Code = TypeVar("Code")
Input = TypeVar("Input")
Output = TypeVar("Output")

_CURE = "Write the numbers there as Fractions, such as Fraction(3, 10) or Fraction(p, 100)"


class ChangedAnswer(NamedTuple, Generic[Input, Output]):
    """A case on which a slip has changed the answer."""

    case: Input
    answer: Output  # with exact constants
    cause: str  # with the user's line, and the cure


class _Copy(Generic[Code]):
    def __init__(self, code: Code, correcting: bool, empty_memos: bool) -> None:
        self.arithmetic = ConstantArithmetic(correcting)
        self.copier = RewritingCopier(self.arithmetic, empty_memos)
        self.code = self.copier.runnable_copy(code)
        self.faithful = True  # it has given the reported answer on each case so far


class ConstantsCheck(Generic[Code, Input, Output]):
    """Runs some code with exact constants: a mechanism, an objective or a step of a proof.

    `ask` runs such code on a case, and `fits` says whether that gave the reported answer.
    """

    def __init__(
        self,
        code: Code,
        ask: Callable[[Code, Input], Output],
        fits: Callable[[Input, Output], bool],
    ) -> None:
        self._code, self._ask, self._fits = code, ask, fits
        self._corrected: list[Input] = []  # the cases from the first correction on
        self._empty_memos, self._hung = True, False

    def slip(
        self, cases: Iterable[Input], further: Iterable[Input] = ()
    ) -> ChangedAnswer[Input, Output] | None:
        """The first case on which exact constants alone change the answer.

        The `further` cases are tried only if something was corrected. A copy that fails, or whose
        control does not fit either, shows nothing.
        """
        copy, cases = self._copy(correcting=True), list(cases)
        if not copy.copier.found_code:
            return None
        slip = self._first_slip(copy, cases)
        if not (slip or copy.faithful) and copy.copier.emptied_a_dict:
            self._empty_memos = False  # what it emptied was no memo
            return self.slip(cases, further)
        return slip or (self._first_slip(copy, further) if self._corrected else None)

    def harmless_slip(self) -> str:
        """After `slip` found none: a cut or a comparison that Python still got wrong on the way."""
        if not self._corrected:
            return ""
        control = self._copy(correcting=False)
        for case in self._corrected:
            if not control.arithmetic.decisive_slip:
                self._attempt(control, case)
        found = control.arithmetic.decisive_slip
        return found and f"{found}. That changes nothing here, but may elsewhere. {_CURE}"

    def _first_slip(
        self, copy: _Copy[Code], cases: Iterable[Input]
    ) -> ChangedAnswer[Input, Output] | None:
        for case in cases:
            answer = self._attempt(copy, case)
            if copy.arithmetic.first_slip:
                self._corrected.append(case)
            if answer is not None and self._fits(case, answer):
                continue
            copy.faithful = False
            if answer is not None and copy.arithmetic.first_slip:
                control = self._copy(correcting=False)
                own = self._attempt(control, case)
                if own is not None and self._fits(case, own):
                    cause = control.arithmetic.decisive_slip or copy.arithmetic.first_slip
                    return ChangedAnswer(case, answer, f"{cause}. {_CURE}")
        return None

    def _copy(self, correcting: bool) -> _Copy[Code]:
        return _Copy(self._code, correcting, self._empty_memos)

    def _attempt(self, copy: _Copy[Code], case: Input) -> Output | None:
        copy.arithmetic.reset_steps()
        try:
            return None if self._hung else self._ask(copy.code, case)
        except (MechanismError, InputError) as error:
            self._hung = isinstance(error, MechanismError) and error.hung
            return None
