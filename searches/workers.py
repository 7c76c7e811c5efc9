"""Worker processes that outlive a bad task: a crash or a hang costs that one task alone.

The standard pools lose every pending task when a worker dies, cannot see a single call hang, and
leave workers behind after ``kill -9``. Here each worker shows its current call through a beacon,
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
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

from mechanisms.errors import MechanismError
from mechanisms.shipping import Parcel
from mechanisms.watchdog import Beacon, interrupt_once, report_to

Task = TypeVar("Task")
Done = TypeVar("Done")

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_GRACE = 1.5  # seconds for a worker to stop by itself before it is killed


class WorkerDied(MechanismError):
    """A worker process ended without an answer."""


def _serve(work: Any, pipe: Connection, beacon: Beacon) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent passes Ctrl-C on as SIGTERM
    signal.signal(signal.SIGTERM, interrupt_once)
    threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    report_to(beacon)
    with contextlib.suppress(KeyboardInterrupt, EOFError, OSError):
        function = work.open() if isinstance(work, Parcel) else work
        while True:
            pipe.send(_attempt(function, pipe.recv()))


def _attempt(work: Callable[[Task], Done], task: Task) -> Done | Exception:
    try:
        return work(task)
    except Exception as error:
        return error


def _exit_with_parent(parent: int) -> None:
    if hasattr(signal, "pthread_sigmask"):  # signals must reach the thread that runs the mechanism
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self.pipe, far_end = context.Pipe()
        self.beacon = Beacon(context)
        sent = work if START_METHOD == "fork" else Parcel(work)
        self.process = context.Process(target=_serve, args=(sent, far_end, self.beacon))
        self.process.start()
        far_end.close()

    def answer(self) -> Any:
        """The task's result or exception. If the worker is dead, it is a `WorkerDied`."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError, pickle.UnpicklingError):
            self.process.join(_GRACE)
        code = self.process.exitcode
        how = f"signal {-code}" if code and code < 0 else f"exit status {code}"
        if self.beacon.overdue() is None:
            return WorkerDied(f"a worker process died ({how})")
        return WorkerDied(f"the mechanism ended its process ({how})", self.beacon.instance())

    def stuck(self) -> MechanismError | None:
        if (self.beacon.overdue() or 0) < _GRACE:
            return None
        cause = "the mechanism did not answer in time (--call-timeout sets this), and was killed"
        return MechanismError(cause, self.beacon.instance(), hung=True)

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

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        for worker in (*self._idle, *self._busy):
            worker.kill()

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Done | Exception]]:
        """Each task with its result or its exception, as they finish."""
        waiting = iter(tasks)
        while True:
            while len(self._busy) < self._count and (task := next(waiting, None)) is not None:
                worker = self._idle.pop() if self._idle else _Worker(self._work)
                self._busy[worker] = task
                with contextlib.suppress(OSError):  # a dead worker shows when it is asked
                    worker.pipe.send(task)
            if not self._busy:
                return
            yield from self._collect(0.1)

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
            elif answer := worker.stuck():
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
