"""Asks the paper twin of the user's code, and says where Python's own arithmetic changed a figure.

Exact numbers cannot help where no position or parameter takes part, as in ``ceil(0.28 * len(a))``.
The exact run and the run on floats then make the same slip, and only the twin shows it.
"""

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

from mechanisms.errors import InputError, MechanismError
from mechanisms.opinions.exact_constants.arithmetic import Arithmetic
from mechanisms.opinions.exact_constants.copying import Copier

Code = TypeVar("Code")
Case = TypeVar("Case")
Answer = TypeVar("Answer")

_CURE = "Write the numbers there as Fractions, such as Fraction(3, 10) or Fraction(p, 100)"


class Slip(NamedTuple, Generic[Case, Answer]):
    case: Case
    answer: Answer  # on paper
    cause: str  # with the user's line, and the cure


class _Copy(Generic[Code]):
    def __init__(self, code: Code, correcting: bool, forgetful: bool) -> None:
        self.arithmetic = Arithmetic(correcting)
        self.copier = Copier(self.arithmetic, forgetful)
        self.code = self.copier.twin_of(code)


class PaperTwin(Generic[Code, Case, Answer]):
    """`ask` runs some code on a case, and `fits` says whether that gave the reported answer."""

    def __init__(
        self,
        code: Code,
        ask: Callable[[Code, Case], Answer],
        fits: Callable[[Case, Answer], bool],
    ) -> None:
        self._code, self._ask, self._fits = code, ask, fits
        self._corrected: list[Case] = []  # the cases from the first correction on
        self._forgetful, self._hung = True, False

    def slip(
        self, cases: Iterable[Case], further: Iterable[Case] = ()
    ) -> Slip[Case, Answer] | None:
        """The first case on which the twin's arithmetic alone makes the answer another.

        The `further` cases are tried only if it has corrected something. A twin that fails, or that
        does not fit with Python's arithmetic either, is no true copy and shows nothing.
        """
        twin, cases = _Copy(self._code, True, self._forgetful), list(cases)
        if not twin.copier.found_code:
            return None
        slip, faithful = self._first_slip(twin, cases)
        if not (slip or faithful) and twin.copier.forgot:
            self._forgetful = False  # what it emptied was no memo
            return self.slip(cases, further)
        return slip or (self._first_slip(twin, further)[0] if self._corrected else None)

    def harmless_slip(self) -> str:
        """After `slip` found none: a cut or a comparison that Python still got wrong on the way."""
        if not self._corrected:
            return ""
        control = _Copy(self._code, False, self._forgetful)
        self._attempt(control, self._corrected[0])
        found = control.arithmetic.decisive
        return found and f"{found}. That changes nothing here, but may elsewhere. {_CURE}"

    def _first_slip(
        self, twin: _Copy[Code], cases: Iterable[Case]
    ) -> tuple[Slip[Case, Answer] | None, bool]:
        """And whether all answers fit."""
        faithful = True
        for case in cases:
            answer = self._attempt(twin, case)
            if twin.arithmetic.first:
                self._corrected.append(case)
            if answer is not None and self._fits(case, answer):
                continue
            faithful = False
            if answer is not None and twin.arithmetic.first:
                control = _Copy(self._code, False, self._forgetful)
                own = self._attempt(control, case)
                if own is not None and self._fits(case, own):
                    cause = control.arithmetic.decisive or twin.arithmetic.first
                    return Slip(case, answer, f"{cause}. {_CURE}"), False
        return None, faithful

    def _attempt(self, copy: _Copy[Code], case: Case) -> Answer | None:
        copy.arithmetic.renew()
        try:
            return None if self._hung else self._ask(copy.code, case)
        except (MechanismError, InputError) as error:
            self._hung = isinstance(error, MechanismError) and error.hung
            return None
