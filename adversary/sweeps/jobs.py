"""What a worker is asked to do: search a cell, or take a cell's turn at sharing."""

from adversary.sweeps.grid import Grid, Stored
from adversary.sweeps.sharing.turns import Loan, take_up

# A cell goes by its number, since its parameters may need the user's code to be unpickled.
Job = int | Loan


def do_job(grid: Grid, job: Job) -> Stored:
    return take_up(grid, job) if isinstance(job, Loan) else grid.run(grid.cell(job))
