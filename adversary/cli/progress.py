"""Shows a command's progress on standard error: a bar on a terminal, or else occasional lines."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from rich.console import Console

from adversary.cli.terminal import console_for

if TYPE_CHECKING:
    from rich.progress import Progress


@contextlib.contextmanager
def progress_bar(what: str, quiet: bool) -> Iterator[Callable[..., None]]:
    """Yields ``update(done, total, note)``. `quiet` leaves out the lines, but not the bar."""
    console = console_for(sys.stderr)
    bar = _new_bar(what, console) if console.is_terminal else None
    due, last = 0.0, 0
    start: tuple[float, int] | None = None  # the time and `done` at this pass's first update

    def update(done: int, total: int, note: str = "") -> None:
        nonlocal due, start, last
        now = time.monotonic()
        if done < last:  # a further pass, with a pace of its own
            start = None
            if bar:
                bar.reset(bar.task_ids[0], total=total)
        start, last = start or (now, done), done
        if now < due:
            return
        due = now + (0.1 if bar else 2.0)
        if bar:
            bar.update(bar.task_ids[0], completed=done, total=total, description=note, refresh=True)
        elif not quiet:
            seconds, gained = now - start[0], done - start[1]
            parts = [f"{what}: {done:,} of {total:,}", note]
            if seconds > 3 and gained > 0:
                parts.append(f"about {(total - done) * seconds / gained:.0f} s remaining")
            console.print(", ".join(filter(None, parts)))

    with bar or contextlib.nullcontext():
        yield update


def _new_bar(what: str, console: Console) -> "Progress":
    from rich import progress  # slow to load, and of no use in a pipe

    bar = progress.Progress(
        progress.TextColumn(what),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}"),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=None)
    return bar
