"""Worst-case search and proofs for facility location mechanisms.

Each function returns an object and prints nothing. Bad input raises `InputError`, and a failure in
the user's own code raises `MechanismError`.
"""

import importlib as _importlib
import pkgutil as _pkgutil
import typing as _typing

from adversary import _own_packages

with _own_packages.unshadowed():
    from adversary.evaluating import evaluate
    from adversary.reading.messages import ReadingWarning
    from adversary.result import Result
    from adversary.searching import worst_case
    from mechanisms.builtin.steps import mix, two_step
    from mechanisms.errors import InputError, MechanismError

    # A user's module may later take one of these names. Whatever we import after that is still
    # found, provided that the module or package directly below the name is loaded already.
    for _name in _own_packages.LOWER_PACKAGES:
        for _child in _pkgutil.iter_modules(_importlib.import_module(_name).__path__):
            _importlib.import_module(f"{_name}.{_child.name}")

__all__ = [
    "InputError",
    "MechanismError",
    "ReadingWarning",
    "Result",
    "check",
    "evaluate",
    "load",
    "mix",
    "prove",
    "reproduce",
    "sweep",
    "tune",
    "two_step",
    "verify",
    "worst_case",
]

# A search needs none of these, so each is imported from its module when it is first used.
_DEFERRED = {
    "check": "adversary.checking.checkup",
    "load": "adversary.loading",
    "prove": "adversary.proving",
    "reproduce": "adversary.reproducing",
    "sweep": "adversary.sweeps.running",
    "tune": "adversary.tuning.minimax",
    "verify": "adversary.verification.verifying",
}

if _typing.TYPE_CHECKING:
    from adversary.checking.checkup import check
    from adversary.loading import load
    from adversary.proving import prove
    from adversary.reproducing import reproduce
    from adversary.sweeps.running import sweep
    from adversary.tuning.minimax import tune
    from adversary.verification.verifying import verify
else:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _DEFERRED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_importlib.import_module(_DEFERRED[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_DEFERRED})
