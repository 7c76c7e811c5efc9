"""Checks that the function given to `verify` is the one that the file names.

A file holds only a name, such as idea.py:trim, and the code may have moved since it was written.
"""

import inspect

from adversary.verification.report import Verification, skip
from mechanisms.calling.loading import bare_name, is_distinctive, names_user_code
from mechanisms.mechanism import name_of


def check_own_name(
    report: Verification, key: str, stated: str, given: str, function: object
) -> None:
    """Another path is only named as not checked, but another function's name is a problem."""
    if stated == given:
        return
    name = bare_name(stated)
    aliased = getattr(function, "__globals__", {}).get(name) is function
    if name in (bare_name(given), name_of(function)) or aliased:
        skip(report, [key], f"where the code was kept ({stated:.200}); {given} was run")
    elif is_distinctive(name) and (names_user_code(given) or _has_its_own_name(function)):
        report.compare(key, stated, given)
    else:
        skip(report, [key], f"that {given}, which was run, is {stated:.200}")


def _has_its_own_name(function: object) -> bool:
    return inspect.isfunction(function) and is_distinctive(function.__name__)
