"""Runs a cell on a Dask worker, in a process apart, so that a crash or a hang costs no other.

A Dask worker is threaded and usually a daemon, so it can neither fork safely nor use
`multiprocessing`. It starts a plain process, which supervises the cell as a local sweep does.
"""

import contextlib
import functools
import os
import pickle
import subprocess
import sys
import threading
from typing import cast

from adversary.sweeps.grid import Grid
from adversary.sweeps.jobs import Job, do_job, run_with_retry
from adversary.sweeps.stored import Stored, failed
from mechanisms.guarding.code_transfer import PickledWithCode
from mechanisms.guarding.held_warnings import HeldWarning, holding_warnings, take_warnings
from mechanisms.guarding.workers import WorkerDied, Workers, exit_with_parent

Reply = tuple[Stored, list[HeldWarning]]  # a job's answer, and the warnings that it gave

_LINGER = 3.0  # seconds for which a supervisor waits for another cell of its sweep


class _Supervisor:
    """The Dask worker's handle on a process that runs `serve`."""

    def __init__(self, parcel: PickledWithCode) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self.unsent = [parcel]

    def ask(self, job: Job) -> Reply:
        assert self.process.stdin and self.process.stdout
        for message in (*self.unsent, job):
            pickle.dump(message, self.process.stdin)
        self.unsent = []
        self.process.stdin.flush()
        return cast(Reply, pickle.load(self.process.stdout))

    def close(self) -> None:
        with contextlib.suppress(OSError), self.process:
            self.process.kill()


_idle: dict[object, tuple[str, _Supervisor]] = {}  # whoever pops an entry owns its supervisor


def run_apart(sweep: str, grid: PickledWithCode, job: bytes) -> Reply:
    """Run a job in an idle supervisor of the same sweep, or else in a new one.

    `job` is pickled, or Dask would search its tuples for tasks of its own.
    """
    waiting = (_idle.pop(key, None) for key, entry in _idle.copy().items() if entry[0] == sweep)
    _, supervisor = next(filter(None, waiting), None) or (sweep, _Supervisor(grid))
    try:
        reply = supervisor.ask(pickle.loads(job))
    except (OSError, EOFError, pickle.UnpicklingError):
        supervisor.close()
        return failed(WorkerDied("the cell's process on the Dask worker died")), []
    key = object()
    _idle[key] = sweep, supervisor
    timer = threading.Timer(_LINGER, _dismiss, [key])
    timer.daemon = True
    timer.start()
    return reply


def _dismiss(key: object) -> None:
    if entry := _idle.pop(key, None):
        entry[1].close()


@functools.cache
def _opened(parcel: PickledWithCode) -> Grid:
    return cast(Grid, parcel.open())


def _do_job(parcel: PickledWithCode, job: Job) -> Stored:
    """The grid is unpickled here, so that the user's code never runs in the supervisor."""
    return do_job(_opened(parcel), job)


def serve() -> None:
    """The supervisor. Its standard streams carry the messages, so the user's code gets neither."""
    exit_with_parent()
    asked, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    with (
        contextlib.suppress(EOFError, OSError),
        Workers[Job, Stored](functools.partial(_do_job, pickle.load(asked)), 1) as workers,
    ):
        while job := pickle.load(asked):
            with holding_warnings() as held:
                [(_, stored)] = run_with_retry(workers, [job])
                pickle.dump((stored, take_warnings(held)), answers)
                answers.flush()
