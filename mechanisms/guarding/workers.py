"""Worker processes that outlive a bad task: a crash or a hang costs that one task alone.

The standard pools lose every pending task when a worker dies, cannot see a single call hang, and
leave workers behind after ``kill -9``. Here each worker shows its current call in shared memory,
and exits as soon as its parent is gone.
"""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, Self, TypeVar

from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.call_timing import SharedCall, Stopwatch
from mechanisms.guarding.code_transfer import PickledWithCode
from mechanisms.guarding.held_warnings import (
    hold,
    holding_warnings,
    pass_on_warnings,
    take_warnings,
)
from mechanisms.guarding.watchdog import interrupt_once, report_to

Task = TypeVar("Task")
Done = TypeVar("Done")

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_GRACE = 1.5  # seconds for a worker to stop by itself before it is killed
_POLL = 0.1
_NAME = "adversary-worker"
_UNGUARDED = 86  # the exit status of a worker whose script has no `if __name__ == "__main__"`


class WorkerDied(MechanismError):
    """A worker process ended without an answer."""


def stop_if_rerun() -> None:
    """Exit if this is a spawned worker, whose import of the user's script ran that script again."""
    process = multiprocessing.current_process()
    if process.name == _NAME and getattr(process, "_inheriting", False):
        os._exit(_UNGUARDED)


def _serve(work: Callable[[Any], object] | None, pipe: Connection, call: SharedCall) -> None:
    """A worker's main loop. Unless it was forked with its `work`, that is the first message."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent passes Ctrl-C on as SIGTERM
    signal.signal(signal.SIGTERM, interrupt_once)
    exit_with_parent()
    report_to(call)
    warnings.showwarning = hold  # type: ignore[assignment]
    with contextlib.suppress(KeyboardInterrupt, EOFError, OSError):
        function = work or _attempt(PickledWithCode.open, pipe.recv())
        while True:
            task = pipe.recv()
            with holding_warnings() as held:
                answer = function if isinstance(function, Exception) else _attempt(function, task)
                pipe.send((_sendable(answer), take_warnings(held)))


def _sendable(answer: object) -> object:
    """An exception that cannot be rebuilt at the other end still gives its cause."""
    if isinstance(answer, Exception):
        try:
            pickle.loads(pickle.dumps(answer))
        except Exception:
            return MechanismError(f"{type(answer).__name__}: {answer}")
    return answer


def _attempt(work: Callable[[Task], Done], task: Task) -> Done | Exception:
    try:
        return work(task)
    except Exception as error:
        return error


def exit_with_parent() -> None:
    """Start a thread that ends this process as soon as its parent is gone."""
    # On Windows the parent's id outlives it. After a fork, siblings hold its sentinel open.
    parent, parent_id = multiprocessing.parent_process(), os.getppid()

    def watch() -> None:
        if hasattr(signal, "pthread_sigmask"):  # signals must reach the mechanism's thread
            signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        while os.getppid() == parent_id and (parent is None or parent.is_alive()):
            time.sleep(_POLL)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _Worker:
    """The parent's end of one worker process."""

    def __init__(self, work: Callable[[Any], object]) -> None:
        stop_if_rerun()
        context: Any = multiprocessing.get_context(START_METHOD)
        pickled = None if START_METHOD == "fork" else PickledWithCode(work)
        self.pipe, far_end = context.Pipe()
        self._call, self._stopwatch = SharedCall(context), Stopwatch(_POLL)
        arguments = None if pickled else work, far_end, self._call
        self.process = context.Process(target=_serve, args=arguments, name=_NAME)
        self.process.start()
        far_end.close()
        if pickled:  # as an argument, a large one would block for ever if the worker died early
            with contextlib.suppress(OSError):
                self.pipe.send(pickled)

    def answer(self) -> Any:
        """The task's result or exception. If the worker is dead, it is a `WorkerDied`."""
        try:
            answer, held = self.pipe.recv()
        except (EOFError, OSError, pickle.UnpicklingError):
            return self._death()
        pass_on_warnings(held)
        return answer

    def _death(self) -> WorkerDied:
        self.process.join(_GRACE)
        code = self.process.exitcode
        how = f"signal {-code}" if code and code < 0 else f"exit status {code}"
        if self._call.since.value:
            return WorkerDied(f"the mechanism ended its process ({how})", self._call.instance())
        if code == _UNGUARDED:
            raise InputError(
                "each worker process imports your script, and so ran it again; "
                'put its calls under `if __name__ == "__main__":`'
            )
        return WorkerDied(f"a worker process died ({how})")

    def overdue(self) -> MechanismError | None:
        """The error to report if its call has outlasted the timeout, and not stopped by itself."""
        since = 0.0 if self._is_suspended() else self._call.since.value
        if self._stopwatch.lasted(since) < self._call.timeout.value + _GRACE:
            return None
        cause = "the mechanism did not answer in time (--call-timeout sets this), and was killed"
        return MechanismError(cause, self._call.instance(), hung=True)

    def _is_suspended(self) -> bool:
        if not hasattr(os, "waitid"):
            return False
        try:
            flags = os.WSTOPPED | os.WNOHANG | os.WNOWAIT
            return os.waitid(os.P_PID, self.process.pid, flags) is not None
        except ChildProcessError:
            return False

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Workers(Generic[Task, Done]):
    """Runs `work` on tasks in up to `count` processes. Leaving the block ends them all."""

    def __init__(self, work: Callable[[Task], Done], count: int) -> None:
        self._work, self._count = work, count
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, Task] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in (*self._idle, *self._busy):
            worker.kill()

    def begin(self, task: Task) -> None:
        """Hand a task to a worker and return at once. The next `run` gives its result too."""
        worker = self._idle.pop() if self._idle else _Worker(self._work)
        self._busy[worker] = task
        with contextlib.suppress(OSError):  # a dead worker shows when it is asked
            worker.pipe.send(task)

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Done | Exception]]:
        """Each task with its result or its exception, as they finish."""
        waiting = iter(tasks)
        while True:
            while len(self._busy) < self._count and (task := next(waiting, None)) is not None:
                self.begin(task)
            if not self._busy:
                return
            yield from self._collect(_POLL)

    def interrupt(self, patience: float = _GRACE) -> Iterator[tuple[Task, Done | Exception]]:
        """Ask the busy workers to stop, and gather what they hand back in time."""
        for worker in self._busy:
            worker.process.terminate()
        deadline = time.monotonic() + patience
        while self._busy and time.monotonic() < deadline:
            yield from self._collect(0.05)

    def _collect(self, timeout: float) -> Iterator[tuple[Task, Done | Exception]]:
        ready = wait([worker.pipe for worker in self._busy], timeout)
        for worker in list(self._busy):
            if worker.pipe in ready or not worker.process.is_alive():
                answer = worker.answer()
                reusable = not isinstance(answer, WorkerDied)
            elif answer := worker.overdue():
                reusable = False
            else:
                continue
            if reusable:
                self._idle.append(worker)
            else:
                worker.kill()
            yield self._busy.pop(worker), answer


@contextlib.contextmanager
def in_any_order(
    work: Callable[[Task], Done], tasks: Iterable[Task], jobs: int
) -> Iterator[Iterator[tuple[Task, Done | Exception]]]:
    """Like `Workers.run`, but one job runs in this process."""
    with Workers(work, jobs) as workers:
        yield workers.run(tasks) if jobs > 1 else ((task, _attempt(work, task)) for task in tasks)


@contextlib.contextmanager
def in_order(work: Callable[[int], Done], tasks: range, jobs: int) -> Iterator[Iterator[Done]]:
    """The results in the order of their tasks. A task's exception is raised when its turn comes."""

    def results(answers: Iterator[tuple[int, Done | Exception]]) -> Iterator[Done]:
        early: dict[int, Done | Exception] = {}
        for task in tasks:
            while task not in early:
                early.update([next(answers)])
            if isinstance(answer := early.pop(task), Exception):
                raise answer
            yield answer

    with in_any_order(work, tasks, jobs) as answers:
        yield results(answers)
