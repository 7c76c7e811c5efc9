"""What verifying found. A line about some keys begins with them, as in ``path.move: …``."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from adversary.words.page import Heading, Parts, Shown, Table
from mechanisms.digits import shown
from searches.proofs.checker import Invalid

_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


@dataclass
class Verification(Shown):
    """What was confirmed, what is wrong, and what the file alone cannot show."""

    checked: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def to_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **vars(self)}

    def compare(self, what: str, stated: object, actual: object) -> None:
        if stated != actual or isinstance(stated, bool) != isinstance(actual, bool):
            self.problems.append(
                f"{what}: the file says {shown(stated):.200}, but it is {shown(actual):.200}"
            )

    def _parts(self) -> Parts:
        verdict = "verifies" if self.ok else "does NOT verify"
        yield Heading(verdict + (f"; {len(self.unchecked)} not checked" if self.unchecked else ""))
        rows = [["checked", line] for line in self.checked if self.ok]
        rows += [["not checked", line] for line in self.unchecked]
        yield Table(rows + [["wrong", line] for line in self.problems])


def skip(report: Verification, keys: Collection[str], reason: str) -> None:
    if keys and (line := f"{', '.join(keys)}: {reason}") not in report.unchecked:
        report.unchecked.append(line)


def skip_unknown(
    report: Verification, stored: Mapping[str, Any], known: Collection[str], prefix: str = ""
) -> None:
    unknown = [f"{prefix}{key!s:.60}" for key in stored if key not in known]
    skip(report, unknown, "unknown to this version")


@contextlib.contextmanager
def reporting_errors(report: Verification, key: str) -> Iterator[None]:
    """A value of the wrong shape is a problem of the file, and ends only its own check."""
    try:
        yield
    except Invalid as error:
        report.problems.append(f"{key}: {error}")
    except _MALFORMED as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        report.problems.append(f"{key}: malformed ({cause:.200})")
