"""Runs a sweep's jobs in local processes, or on a Dask cluster.

A job never runs in the sweep's own process, so that a crash costs one cell. The Dask worker's side
is in `remote.py`.
"""

import contextlib
import pickle
import uuid
from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from adversary.sweeps.grid import Grid
from adversary.sweeps.jobs import J, as_stored, do_job, run_with_retry
from adversary.sweeps.stored import Stored
from mechanisms.errors import InputError
from mechanisms.guarding.code_transfer import PickledWithCode
from mechanisms.guarding.held_warnings import pass_on_warnings
from mechanisms.guarding.workers import Workers

Finished = Generator[tuple[J, Stored], None, None]


def run_jobs(grid: Grid, jobs: Iterable[J], cluster: str | None, processes: int) -> Finished[J]:
    """Each job with its answer, as they finish. Closing the generator ends the workers."""
    if cluster:
        yield from _on_cluster(grid, jobs, cluster)
    else:
        with Workers[J, Stored](partial(do_job, grid), processes) as workers:
            yield from run_with_retry(workers, jobs)


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--cluster needs Dask: in the clone, run pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


def _check_installed(client: Any, address: str) -> None:
    def problem() -> str:  # nested, so that it is sent whole and needs nothing of ours
        try:
            __import__("adversary.sweeps.remote")
            __import__("adversary.sweeps.sharing.turns")  # which earlier releases lack
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        return ""

    try:
        problems = {f"scheduler at {address}": client.run_on_scheduler(problem)}
        answers = client.run(problem, on_error="ignore")
    except Exception as error:
        raise InputError(
            f"the Dask cluster at {address} cannot run our code ({type(error).__name__}: {error}); "
            "it needs the same versions of Python and Dask as here"
        ) from None
    problems |= {f"worker at {worker}": answer for worker, answer in answers.items()}
    for node, cause in problems.items():
        if cause:
            raise InputError(
                f"the Dask {node} cannot import this package ({cause}); install the same version "
                "of facility-adversary on the scheduler and on every worker"
            )


def _on_cluster(grid: Grid, jobs: Iterable[J], address: str) -> Finished[J]:
    """Dask runs a dead worker's jobs again. Only a few jobs a thread are submitted at a time."""
    with _connected(address) as client:
        from distributed import as_completed

        from adversary.sweeps.remote import run_apart

        _check_installed(client, address)
        sweep, parcel = uuid.uuid4().hex, PickledWithCode(grid)
        waiting = iter(jobs)
        submitted: dict[Any, J] = {}
        finishing: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]

        def top_up() -> None:
            window = 4 * max(2, sum(client.nthreads().values()))
            for job in islice(waiting, max(0, window - len(submitted))):
                future = client.submit(run_apart, sweep, parcel, pickle.dumps(job), pure=False)
                submitted[future] = job
                finishing.add(future)

        top_up()
        for future in finishing:
            try:
                answer, notices = future.result()
                pass_on_warnings(notices)
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                if client.status != "running":
                    raise InputError(
                        f"lost the scheduler at {address}; the same command resumes"
                    ) from None
                answer = error
            yield submitted.pop(future), as_stored(answer)
            top_up()
