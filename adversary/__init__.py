"""Worst-case search and proofs for facility location mechanisms.

Each function returns an object and prints nothing. Bad input raises `InputError`, and a failure in
the user's own code raises `MechanismError`.
"""

import importlib as _importlib
import threading as _threading
import typing as _typing

from adversary import _own_packages

with _own_packages.unshadowed():
    from adversary.evaluating import evaluate
    from adversary.reading.doubts import ReadingWarning
    from adversary.result import Result
    from adversary.searching import worst_case
    from mechanisms.builtin.steps import two_step
    from mechanisms.errors import InputError, MechanismError

__all__ = [
    "InputError",
    "MechanismError",
    "ReadingWarning",
    "Result",
    "check",
    "evaluate",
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
    "prove": "adversary.proving",
    "reproduce": "adversary.reproduction.regenerate",
    "sweep": "adversary.sweeps.running",
    "tune": "adversary.tuning.minimax",
    "verify": "adversary.verification.verifying",
}
_importing = _threading.RLock()  # `unshadowed` edits sys.modules, which all threads share

if _typing.TYPE_CHECKING:
    from adversary.checking.checkup import check
    from adversary.proving import prove
    from adversary.reproduction.regenerate import reproduce
    from adversary.sweeps.running import sweep
    from adversary.tuning.minimax import tune
    from adversary.verification.verifying import verify
else:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _DEFERRED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with _importing, _own_packages.unshadowed():
            globals()[name] = getattr(_importlib.import_module(_DEFERRED[name]), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_DEFERRED})
