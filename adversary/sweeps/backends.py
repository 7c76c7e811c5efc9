"""Where cells run: in local processes, or on a Dask cluster. Both call `do_job`."""

import contextlib
import pickle
import uuid
from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from adversary.sweeps.grid import Grid, Stored, failed
from adversary.sweeps.jobs import Job, do_job
from mechanisms.errors import InputError
from mechanisms.guarding.code_transfer import Parcel
from mechanisms.guarding.held_warnings import pass_on
from mechanisms.guarding.workers import WorkerDied, Workers

J = TypeVar("J", bound=Job)
Finished = Generator[tuple[J, Stored], None, None]


def run_jobs(grid: Grid, cells: Iterable[J], cluster: str | None, processes: int) -> Finished[J]:
    return on_cluster(grid, cells, cluster) if cluster else locally(grid, cells, processes)


def locally(grid: Grid, cells: Iterable[J], processes: int) -> Finished[J]:
    """Always in other processes, so that a crash costs one cell. That cell gets a second try."""
    with Workers[J, Stored](partial(do_job, grid), processes) as workers:
        again = []
        for cell, answer in workers.run(cells):
            if isinstance(answer, WorkerDied):
                again.append(cell)
            else:
                yield cell, _stored(answer)
        for cell, answer in workers.run(again):
            yield cell, _stored(answer)


def _stored(answer: Stored | BaseException) -> Stored:
    return failed(answer) if isinstance(answer, BaseException) else answer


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
            __import__("adversary.sweeps.jobs")  # which earlier releases lack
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


def on_cluster(grid: Grid, cells: Iterable[J], address: str) -> Finished[J]:
    """Dask runs a dead worker's cells again. Only a window of cells is out at any time."""
    with _connected(address) as client:
        from distributed import as_completed

        from adversary.sweeps.remote import run_apart

        _check_installed(client, address)
        sweep, parcel = uuid.uuid4().hex, Parcel(grid)
        waiting = iter(cells)
        out: dict[Any, J] = {}
        finishing: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]

        def top_up() -> None:
            window = 4 * max(2, sum(client.nthreads().values()))
            for cell in islice(waiting, max(0, window - len(out))):
                future = client.submit(run_apart, sweep, parcel, pickle.dumps(cell), pure=False)
                out[future] = cell
                finishing.add(future)

        top_up()
        for future in finishing:
            try:
                answer, notices = future.result()
                pass_on(notices)
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                if client.status != "running":
                    raise InputError(
                        f"lost the scheduler at {address}; the same command resumes"
                    ) from None
                answer = error
            yield out.pop(future), _stored(answer)
            top_up()
