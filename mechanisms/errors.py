"""The errors that are the user's to mend, and their wording.

`InputError` is for what the user typed, and `MechanismError` for what the user's code did. The
second shows a traceback without our own frames.
"""

import contextlib
import difflib
import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path

from mechanisms.instance import MAX_AGENTS, Instance, Kind, describe, instance_of

OWN_PACKAGES = ("mechanisms", "objectives", "searches", "adversary")
_ROOT = Path(__file__).resolve().parent.parent


class InputError(ValueError):
    """A name, number, file or setting cannot be used. The message says what to type instead.

    It is a `ValueError`, and any public function may raise it::

        try:
            adversary.worst_case("median-of-medains")
        except adversary.InputError as error:
            print(error)  # unknown mechanism 'median-of-medains'. Did you mean …
    """


class Located(InputError):
    """An error in a file. Its message begins with a line or a district, to follow the name."""


class TooLarge(InputError):
    """An instance is beyond a stated limit of size."""


class MechanismError(Exception):
    """The user's code raised an error, gave an answer that cannot be used, or did not return.

    Attributes:
        cause: What went wrong, in one line.
        on: The instance on which it happened, or None. `instance` gives it as plain tuples.
        trace: The traceback, without our frames.
        hung: Whether the call was stopped for taking too long.
        repeatable: False if the failure may not show again on the same instance.
        kind: The name of the exception that the code raised, or a word or two for what went wrong.

    Example::

        try:
            adversary.worst_case(lambda districts: districts[99][0])
        except adversary.MechanismError as error:
            print(error.kind)  # IndexError
    """

    def __init__(
        self,
        cause: str,
        instance: Instance | None = None,
        trace: str = "",
        hung: bool = False,
        repeatable: bool = True,
        kind: str = "",
    ) -> None:
        super().__init__(cause)
        self.cause, self.on, self.trace = cause, instance, trace
        self.hung, self.repeatable, self.kind = hung, repeatable, kind

    @property
    def instance(self) -> tuple[Kind, ...]:
        """`on` as ``((copies, ((position, count), ...)), ...)``, or ``()`` if there is none.

        Candidates follow the districts with −1 for their copies, and a prediction with −2.
        """
        if not self.on:
            return ()
        marks = {-1: self.on.candidates, -2: self.on.prediction}
        last = instance_of((role, [(x, 1) for x in xs]) for role, xs in marks.items() if xs)
        return self.on.kinds + last.kinds

    def __str__(self) -> str:
        where = f"instance: {describe(self.on)}" if self.on else ""
        return "\n".join(part for part in (self.cause, where, self.trace) if part)


class BadAnswer(Exception):
    """An answer that cannot be used. The message completes "the mechanism returned …"."""

    kind = "bad answer"


class Unscorable(BaseException):
    """A call whose expected cost cannot be worked out. The message completes "the mechanism …".

    It is raised inside the user's code, where no ``except Exception`` may catch it.
    """

    def __init__(self, problem: str, kind: str = "draws") -> None:
        super().__init__(problem)
        self.kind = kind


@contextlib.contextmanager
def ignoring_failure() -> Iterator[None]:
    """Suppress a `MechanismError`, unless the call hung: another call might hang again."""
    try:
        yield
    except MechanismError as error:
        if error.hung:
            raise


def check_agents(count: int) -> None:
    if count > MAX_AGENTS:
        raise InputError(f"{count:,} agents are too many; the limit is {MAX_AGENTS:,}")


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that is spelled most like this one, if any is close."""
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=0.5)), None)


def unknown(what: str, name: str, known: Iterable[str], hint: str = "") -> InputError:
    """An error for an unknown name that suggests the nearest known one."""
    names = list(known)
    if close := nearest(name, names):
        advice = f"Did you mean {close!r}?"
    else:
        advice = f"Choose from: {', '.join(names)}." if names else ""
    return InputError(f"unknown {what} {name!r}. {advice} {hint}".strip())


def is_ours(filename: str) -> bool:
    path = Path(filename).resolve()
    return any(path.is_relative_to(_ROOT / package) for package in OWN_PACKAGES)


def user_trace(error: BaseException, *, with_cause: bool = True) -> str:
    """The traceback of `error` as the user's own program would have printed it."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith("<frozen") and not is_ours(frame.filename)
    ]
    if not frames:
        return ""
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)]
    if with_cause:
        lines += traceback.format_exception_only(error)
    return "".join(lines).rstrip()
