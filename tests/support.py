"""Ways to run the product, and the definitions that the tests hold it against."""

import contextlib
import os
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "adversary"]
QUICK = ["--budget", "300", "--search", "moves", "--no-plot"]


def run(*words, cwd, command=COMMAND, timeout=120):
    return subprocess.run(
        [*command, *map(str, words)], cwd=cwd, capture_output=True, text=True, timeout=timeout
    )


@contextlib.contextmanager
def started(*words, cwd, command=COMMAND):
    """A command in a process group of its own, all of which is killed afterwards."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*command, *map(str, words)], cwd=cwd, start_new_session=True, **pipes
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, 9)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def group_is_gone(process):
    import psutil

    for other in psutil.process_iter():
        with contextlib.suppress(OSError, psutil.Error):
            if os.getpgid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def cost(objective, districts, z):
    """Straight from the definition."""
    across, _, within = objective.partition("-of-")
    combine = {"sum": sum, "max": max, "avg": lambda values: sum(values) / Fraction(len(values))}
    return combine[across]([combine[within or across]([abs(x - z) for x in d]) for d in districts])


def clamped_mean(xs):
    """The mean, kept between the 3rd and the 6th of 8 agents."""
    return min(max(sum(xs) / len(xs), xs[2]), xs[5])


def left_median(xs):
    return xs[(len(xs) - 1) // 2]


def random_mix(dice, bounded=False):
    """A mix's name. If `bounded`, no rule in it keeps weight on a few extreme agents."""

    def rule():
        bottom = dice.randint(2, 6)
        share = Fraction(dice.randint(1, bottom - 1), bottom)
        inner = ["avg", "median", "quantile", "quantile(1/sqrt(3))", "truncated-avg(1/2)"]
        inner += [f"quantile({share})", f"truncated-avg({share / 2})"] * 3
        outer = ["leftmost", "rightmost", "midpoint", f"statistic({bottom - 1})"] * 2
        return dice.choice(inner + outer * (not bounded))

    counts = [dice.randint(1, 4) for _ in range(dice.randint(2, 4))]
    return f"mix({' + '.join(f'{Fraction(c, sum(counts))}*{rule()}' for c in counts)})"
