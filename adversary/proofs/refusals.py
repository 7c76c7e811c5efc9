"""Why there is no proof: the errors of `prove`, and the last checks that a proved result passes."""

from adversary.result import Result
from adversary.results.formats import is_plain
from adversary.verification.plain_proofs import check_plain_certificate
from adversary.verification.proofs import check_certificate
from mechanisms.errors import InputError
from mechanisms.instance import describe
from objectives.outcome import Outcome, Ratio
from searches.proofs.certificates import Invalid


class CannotProve(InputError):
    """The mechanism is beyond the method. `cause` says why, in a few words."""

    def __init__(self, cause: str, where: str = "") -> None:
        super().__init__(cause, where)
        self.cause, self.where = cause, where

    def __str__(self) -> str:
        where = f"\n  {self.where}" if self.where else ""
        advice = "`adversary search` still gives a lower bound."
        return f"prove cannot handle {self.cause}{where}\n{advice}"


class TooLargeToProve(CannotProve):
    """The problem is beyond the limits at this size. Any `advice` says what to try."""

    def __init__(self, cause: str, where: str = "", advice: str = "") -> None:
        super().__init__(cause, where)
        self.advice, self.args = advice, (cause, where, advice)

    def __str__(self) -> str:
        refusal, last = super().__str__().rsplit("\n", 1)
        return f"{refusal}\n{self.advice} {last}" if self.advice else super().__str__()


class Withdrawn(CannotProve):
    """A search of the real code `found` more than the `value` of the traced code."""

    def __init__(self, value: Ratio, found: Outcome, where: str) -> None:
        super().__init__(
            f"this mechanism. Its proof is WITHDRAWN: the traced code has distortion {value}, but "
            f"a search found {found.distortion} on {describe(found.instance)}",
            where,
        )
        self.value, self.found, self.args = value, found, (value, found, where)


def disputed(result: Result) -> bool:
    """Whether its second opinion doubts it. A doubt of rounding alone leaves a proof standing."""
    return result.doubted and bool(result.second_opinion)


def undisputed(result: Result) -> Result:
    if disputed(result):
        instance = describe(result.outcome.instance)
        raise CannotProve(f"this mechanism: on {instance}, {result.second_opinion}")
    return result


def checked(result: Result) -> Result:
    """The result, if no second opinion disputes it and its certificate passes as in `verify`."""
    try:
        plain = is_plain(result.certificate)
        (check_plain_certificate if plain else check_certificate)(undisputed(result))
    except Invalid as error:
        raise CannotProve(f"this mechanism: its certificate does not verify ({error})") from None
    return result
