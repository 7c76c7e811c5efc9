"""What a worker is asked to do: search a cell, or take a cell's turn at sharing."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from adversary.sweeps.grid import Grid
from adversary.sweeps.sharing.turns import Turn, take_turn
from adversary.sweeps.stored import Stored, failed
from mechanisms.guarding.workers import WorkerDied, Workers

# A cell goes by its number, since its parameters may need the user's code to be unpickled.
Job = int | Turn
J = TypeVar("J", bound=Job)


def do_job(grid: Grid, job: Job) -> Stored:
    return take_turn(grid, job) if isinstance(job, Turn) else grid.run(grid.cell(job))


def run_with_retry(workers: Workers[J, Stored], jobs: Iterable[J]) -> Iterator[tuple[J, Stored]]:
    """Each job with its answer, as they finish. One whose worker dies gets a second try."""
    again = []
    for job, answer in workers.run(jobs):
        if isinstance(answer, WorkerDied):
            again.append(job)
        else:
            yield job, as_stored(answer)
    for job, answer in workers.run(again):
        yield job, as_stored(answer)


def as_stored(answer: Stored | BaseException) -> Stored:
    return failed(answer) if isinstance(answer, BaseException) else answer
