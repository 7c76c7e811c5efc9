"""Whether the code that was given is the code that a file names."""

import inspect

from adversary.verification.report import Verification, skip
from mechanisms.calling.loading import names_user_code
from mechanisms.mechanism import name_of


def check_own_name(
    report: Verification, key: str, stated: str, given: str, function: object
) -> None:
    """The user's file may have moved, but a function of another name is another function."""
    if stated == given:
        return
    name = _bare(stated)
    aliased = getattr(function, "__globals__", {}).get(name) is function
    if name in (_bare(given), name_of(function)) or aliased:
        skip(report, [key], f"where the code was kept ({stated:.200}); {given} was run")
    elif _is_telling(name) and (names_user_code(given) or _has_its_own_name(function)):
        report.compare(key, stated, given)
    else:
        skip(report, [key], f"that {given}, which was run, is {stated:.200}")


def _bare(name: str) -> str:
    return name.strip().rpartition(":")[2].removeprefix("own ").rpartition(".")[2]


def _is_telling(name: str) -> bool:
    """A lambda, a partial or a decorator's wrapper is stored without the name that it goes by."""
    return name not in ("<lambda>", "partial", "wrapper")


def _has_its_own_name(function: object) -> bool:
    return inspect.isfunction(function) and _is_telling(function.__name__)
