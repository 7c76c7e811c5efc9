"""Runs the user's code under watch: hangs are cut off, prints dropped, exceptions explained."""

import contextlib
import ctypes
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from mechanisms.errors import BadAnswer, InputError, MechanismError, Unscorable, user_trace
from mechanisms.guarding.held_warnings import holding, intercepted
from mechanisms.guarding.origins import late_imports
from mechanisms.guarding.output_capture import output_dropped
from mechanisms.guarding.shared_context import SharedContext
from mechanisms.instance import Instance

DEFAULT_TIMEOUT = 10.0
_TICK = 0.05


class Hang(BaseException):
    """Raised inside the user's code. It is no Exception, so ``except Exception`` lets it by."""


class Stopwatch:
    """Times a call by looking at it often, and leaves out the time for which we were suspended.

    A long gap between two looks counts only as far as this process was computing in it.
    """

    def __init__(self, tick: float) -> None:
        self._longest_gap, self._call, self._lasted = 2 * tick, 0.0, 0.0
        self._wall, self._cpu = time.monotonic(), time.process_time()

    def lasted(self, since: float) -> float:
        """The running time of the call that began at `since`, which is 0 between calls."""
        wall, cpu = time.monotonic(), time.process_time()
        gap = min(wall - max(self._wall, since), max(cpu - self._cpu, self._longest_gap))
        self._lasted = gap + (self._lasted if since == self._call else 0.0)
        self._wall, self._cpu, self._call = wall, cpu, since
        return self._lasted if since else 0.0


class Beacon:
    """Shared memory through which a worker shows its supervisor the call that it is in.

    A signal cannot stop a loop inside C, and nothing in a process survives a crash, so the
    supervisor reads the instance from here.
    """

    SIZE = 1 << 14

    def __init__(self, context: Any) -> None:
        self.since = context.RawValue("d", 0.0)  # when the call began; 0 between calls
        self.timeout = context.RawValue("d", float("inf"))
        self._instance = context.RawArray("c", self.SIZE)

    def enter(self, instance: Instance | None) -> None:
        data = pickle.dumps(instance)
        self._instance.raw = data if len(data) <= self.SIZE else pickle.dumps(None)
        self.since.value = time.monotonic()

    def leave(self) -> None:
        self.since.value = 0.0

    def instance(self) -> Instance | None:
        instance: Instance | None = pickle.loads(self._instance.raw)
        return instance


class _Watch(threading.local):
    timeout = float("inf")
    since = 0.0  # when the current call began; 0 between calls
    beacon: Beacon | None = None
    pending: type[BaseException] | None = None  # raised into the call, which may have caught it


_watch = _Watch()
_reporting = False  # whether this process is a worker


def report_to(beacon: Beacon) -> None:
    global _reporting
    _reporting = True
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


def guarded(what: str, instance: Instance | None, function: Callable[..., Any], *args: Any) -> Any:
    """``function(*args)``, with every failure turned into a MechanismError about `instance`."""
    watch = _watch
    beacon = watch.beacon
    if beacon:
        beacon.enter(instance)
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
        raise MechanismError(f"{what} returned {error}", instance, kind=error.kind) from None
    except Unscorable as error:
        # Like a hang, too many branches take too long to be asked about again.
        trace, slow = user_trace(error, with_cause=False), error.kind != "draws"
        raise MechanismError(f"{what} {error}", instance, trace, slow, kind=error.kind) from None
    except Hang as error:
        cause = f"{what} did not answer within {watch.timeout:g} s (--call-timeout sets this)"
        raise MechanismError(cause, instance, user_trace(error, with_cause=False), True) from None
    except SystemExit as error:
        cause = f"{what} called sys.exit({error.code!r})"
        raise MechanismError(cause, instance, user_trace(error), kind="exit") from None
    except BaseException as error:
        kind = type(error).__name__
        cause = f"{what} raised {kind}: {error}"
        raise MechanismError(cause, instance, user_trace(error), kind=kind) from None


def renew() -> None:
    """Within a `guarded` call, give the next run of the user's code the whole timeout."""
    if _watch.since:
        _watch.since = time.monotonic()
        if _watch.beacon:
            _watch.beacon.since.value = _watch.since


def _in_call() -> bool:
    return bool(_watch.since)


def _users_output() -> bool:
    """In a worker, any thread but the one that reports was started by the user's code."""
    return bool(_watch.since or (_reporting and not _watch.beacon))


@contextlib.contextmanager
def _hooks() -> Iterator[None]:
    """Each asks whether its thread is in a call, so that `guarded` has nothing to switch."""
    with output_dropped(_users_output), intercepted(_in_call), late_imports():
        yield


_hooked = SharedContext(_hooks)


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C stays an interrupt. SciPy is loaded on first use, and can turn it into an error."""
    try:
        yield
    except ImportError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise


@contextlib.contextmanager
def watching(timeout: float) -> Iterator[None]:
    """Within this block, a `guarded` call that lasts longer than `timeout` seconds is cut off.

    What it prints is dropped, and its warnings are given once, at the end.
    """
    outer = _watch.timeout
    try:
        _allow(timeout)
        with interruptible(), holding(), _hooked, contextlib.ExitStack() as stack:
            if outer == float("inf"):
                stack.enter_context(_by_signal() if _has_alarm() else _by_thread())
            yield
    finally:
        _allow(outer)


def _allow(timeout: float) -> None:
    _watch.timeout = timeout
    if _watch.beacon:
        _watch.beacon.timeout.value = timeout


def _has_alarm() -> bool:
    """A handler that was installed from C shows as None, and could not be put back."""
    main = threading.current_thread() is threading.main_thread()
    return main and hasattr(signal, "setitimer") and signal.getsignal(signal.SIGALRM) is not None


@contextlib.contextmanager
def _by_signal() -> Iterator[None]:
    stopwatch, began = Stopwatch(_TICK), time.monotonic()

    def check(*_: object) -> None:
        if stopwatch.lasted(_watch.since) > _watch.timeout:
            _break_in(Hang)

    handler = signal.signal(signal.SIGALRM, check)
    delay, interval = signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if delay:  # the caller's own timer; if it fell due meanwhile, it rings now
            left = max(delay - (time.monotonic() - began), 1e-6)
            signal.setitimer(signal.ITIMER_REAL, left, interval)


@contextlib.contextmanager
def _by_thread() -> Iterator[None]:
    """Where signals are not to be had. This stops Python loops, but not a blocking call."""
    watched, state, done = threading.get_ident(), vars(_watch), threading.Event()

    def check() -> None:
        stopwatch = Stopwatch(_TICK)
        while not done.wait(_TICK):
            if stopwatch.lasted(state.get("since", 0.0)) > state["timeout"]:
                raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in(ctypes.c_ulong(watched), ctypes.py_object(Hang))

    watcher = threading.Thread(target=check, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
