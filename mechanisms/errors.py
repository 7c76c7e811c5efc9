"""The two ways in which a run goes wrong through no fault of ours."""

import difflib
import traceback
from collections.abc import Iterable
from pathlib import Path

from mechanisms.instance import MAX_AGENTS, Instance, Kind, describe, instance_of

OWN_PACKAGES = ("mechanisms", "objectives", "searches", "adversary")
_ROOT = Path(__file__).resolve().parent.parent


class InputError(ValueError):
    """A name, number, file or setting cannot be used. The message says what to type instead."""


class Located(InputError):
    """Its message begins with a line or a district, and so follows a file's name after a comma."""


class TooLarge(InputError):
    """An instance is beyond a stated limit of size."""


class MechanismError(Exception):
    """The user's code failed `on` an instance, if one is known.

    `trace` is its traceback, without our frames. A failure that is not `repeatable` may not show
    again on the same instance. `kind` is the name of the exception that the code raised, or else a
    word or two for what went wrong.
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
    """The message completes the sentence "the mechanism returned …"."""

    kind = "bad answer"


class Unscorable(BaseException):
    """The message completes "the mechanism …". No ``except Exception`` in its code catches this."""

    def __init__(self, problem: str, kind: str = "draws") -> None:
        super().__init__(problem)
        self.kind = kind


def check_agents(count: int) -> None:
    if count > MAX_AGENTS:
        raise InputError(f"{count:,} agents are too many; the limit is {MAX_AGENTS:,}")


def nearest(name: str, known: Iterable[str]) -> str | None:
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


def user_frames(frames: Iterable[traceback.FrameSummary]) -> list[traceback.FrameSummary]:
    return [f for f in frames if not f.filename.startswith("<frozen") and not is_ours(f.filename)]


def user_trace(error: BaseException, *, with_cause: bool = True) -> str:
    """The traceback of `error` as the user's own program would have printed it."""
    frames = user_frames(traceback.extract_tb(error.__traceback__))
    if not frames:
        return ""
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)]
    if with_cause:
        lines += traceback.format_exception_only(error)
    return "".join(lines).rstrip()
