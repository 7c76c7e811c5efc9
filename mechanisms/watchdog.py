"""Runs the user's code under watch: hangs are cut off, prints dropped, exceptions explained."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from mechanisms.answers import BadAnswer
from mechanisms.errors import InputError, MechanismError, user_trace
from mechanisms.instance import Instance

DEFAULT_TIMEOUT = 10.0
_TICK = 0.05


class Hang(BaseException):
    """Raised inside the user's code. It is no Exception, so ``except Exception`` lets it by."""


class Beacon:
    """Shared memory through which a worker shows its supervisor the call that it is in.

    A signal cannot stop a loop inside C, and nothing in a process survives a crash, so the
    supervisor reads the instance from here.
    """

    SIZE = 1 << 14

    def __init__(self, context: Any) -> None:
        self._deadline = context.RawValue("d", 0.0)
        self._instance = context.RawArray("c", self.SIZE)

    def enter(self, instance: Instance, timeout: float) -> None:
        data = pickle.dumps(instance)
        self._instance.raw = data if len(data) <= self.SIZE else pickle.dumps(())
        self._deadline.value = time.monotonic() + timeout

    def leave(self) -> None:
        self._deadline.value = 0.0

    def overdue(self) -> float | None:
        """Seconds past the current call's deadline, or None between calls."""
        deadline: float = self._deadline.value
        return time.monotonic() - deadline if deadline else None

    def instance(self) -> Instance:
        instance: Instance = pickle.loads(self._instance.raw)
        return instance


class _Watch(threading.local):
    timeout = float("inf")
    since = 0.0  # when the current call began; 0 between calls
    beacon: Beacon | None = None
    pending: type[BaseException] | None = None  # raised into the call, which may have caught it


_watch = _Watch()


def report_to(beacon: Beacon) -> None:
    _watch.beacon = beacon
    _watch.timeout = float("inf")


def interrupt_once(*_: object) -> None:
    """A signal handler. Further signals are ignored, so that they cannot spoil the saving."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    _break_in(KeyboardInterrupt)


def _break_in(reason: type[BaseException]) -> None:
    if _watch.since and _watch.pending is not KeyboardInterrupt:
        _watch.pending = reason
    raise reason


def guarded(what: str, instance: Instance, function: Callable[..., Any], *args: Any) -> Any:
    """``function(*args)``, with every failure turned into a MechanismError about `instance`."""
    watch = _watch
    beacon = watch.beacon
    if beacon:
        beacon.enter(instance, watch.timeout)
    try:
        try:
            watch.since = time.monotonic()
            return function(*args)
        finally:
            watch.since = 0.0
            if beacon:
                beacon.leave()
            if watch.pending:
                pending, watch.pending = watch.pending, None
                if not isinstance(sys.exception(), pending):
                    raise pending
    except (KeyboardInterrupt, InputError, MechanismError):
        raise
    except BadAnswer as error:
        raise MechanismError(f"{what} returned {error}", instance) from None
    except Hang as error:
        cause = f"{what} did not answer within {watch.timeout:g} s (--call-timeout sets this)"
        raise MechanismError(cause, instance, user_trace(error, with_cause=False), True) from None
    except SystemExit as error:
        cause = f"{what} called sys.exit({error.code!r})"
        raise MechanismError(cause, instance, user_trace(error)) from None
    except BaseException as error:
        cause = f"{what} raised {type(error).__name__}: {error}"
        raise MechanismError(cause, instance, user_trace(error)) from None


@contextlib.contextmanager
def watching(timeout: float) -> Iterator[None]:
    """Within this block, a `guarded` call that lasts longer than `timeout` seconds is cut off."""
    outer, _watch.timeout = _watch.timeout, timeout
    main = threading.current_thread() is threading.main_thread()
    try:
        with contextlib.ExitStack() as stack:
            if main:  # the streams belong to the whole process, so other threads leave them be
                stack.enter_context(_silence())
            if outer == float("inf"):
                alarm = main and hasattr(signal, "setitimer")
                stack.enter_context(_by_signal() if alarm else _by_thread())
            yield
    finally:
        _watch.timeout = outer


@contextlib.contextmanager
def _silence() -> Iterator[None]:
    streams = sys.stdout, sys.stderr
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        sys.stdout = sys.stderr = nowhere
        try:
            yield
        finally:
            sys.stdout, sys.stderr = streams


@contextlib.contextmanager
def _by_signal() -> Iterator[None]:
    def check(*_: object) -> None:
        if _watch.since and time.monotonic() - _watch.since > _watch.timeout:
            _break_in(Hang)

    handler = signal.signal(signal.SIGALRM, check)
    timer = signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)


@contextlib.contextmanager
def _by_thread() -> Iterator[None]:
    """Where signals are not to be had. This stops Python loops, but not a blocking call."""
    watched, state, done = threading.get_ident(), vars(_watch), threading.Event()

    def check() -> None:
        while not done.wait(_TICK):
            since = state.get("since")
            if since and time.monotonic() - since > state["timeout"]:
                raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in(ctypes.c_ulong(watched), ctypes.py_object(Hang))

    threading.Thread(target=check, daemon=True).start()
    try:
        yield
    finally:
        done.set()
