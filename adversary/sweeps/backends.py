"""Where cells run: in local processes, or on a Dask cluster. Both call `Grid.run`."""

import contextlib
from collections.abc import Generator, Iterable, Iterator
from itertools import islice
from typing import Any

from adversary.sweeps.grid import Cell, Grid, Stored, failed
from mechanisms.errors import InputError
from mechanisms.shipping import Parcel
from searches.workers import WorkerDied, Workers

Finished = Generator[tuple[Cell, Stored], None, None]


def locally(grid: Grid, cells: Iterable[Cell], jobs: int) -> Finished:
    """Always in other processes, so that a crash costs one cell. That cell gets a second try."""
    with Workers(grid.run, jobs) as workers:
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


def _run_from(parcel: Parcel, cell: Cell) -> Stored:
    grid: Grid = parcel.open()
    return grid.run(cell)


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


def on_cluster(grid: Grid, cells: Iterable[Cell], address: str) -> Finished:
    """Dask runs a dead worker's cells again. Only a window of cells is out at any time."""
    with _connected(address) as client:
        from distributed import as_completed

        try:
            parcel = Parcel(grid)
        except Exception as error:
            raise InputError(f"the mechanism cannot be sent to other machines: {error}") from None
        waiting = iter(cells)
        out: dict[Any, Cell] = {}
        finishing: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]

        def top_up() -> None:
            window = 4 * max(2, sum(client.nthreads().values()))
            for cell in islice(waiting, max(0, window - len(out))):
                future = client.submit(_run_from, parcel, cell, pure=False)
                out[future] = cell
                finishing.add(future)

        top_up()
        for future in finishing:
            try:
                answer = future.result()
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
