"""Warnings, output, suspension and workers: a call disturbs nothing, and nothing disturbs it."""

import gc
import json
import os
import random
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import adversary
from tests.support import QUICK, ROOT, run, started, wait_until

SMALL = {"districts": 2, "district_size": 2, "budget": 300, "search": "moves"}
NOISY = """\
import warnings, numpy as np
class Odd(UserWarning): pass
def mine(ds):
    warnings.warn(f"odd {ds}", Odd, stacklevel=2)
    np.log(0.0)
    return min(map(min, ds))
"""


@pytest.mark.parametrize(
    "words",
    [
        ["search", *QUICK],
        ["search", *QUICK, "--jobs", 2],
        ["sweep", *QUICK, "--districts", "2,3", "--district-size", 2, "--jobs", 2],
    ],
)
# From Python 3.12, forking beside the test runner's own threads is warned of.
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded:DeprecationWarning")
def test_the_command_prints_each_warning_once(cli, tmp_path, words):
    (tmp_path / "idea.py").write_text(NOISY)
    done = cli(*words, "--mech", "idea.py:mine", "--json")
    odd, numpys = done.err.splitlines()
    assert done.status == 0 and odd.startswith("warning: odd") and odd.endswith("(idea.py, line 4)")
    assert numpys == "warning: divide by zero encountered in log (idea.py, line 5)"


@pytest.mark.parametrize("action", ["always", "error", "ignore"])
def test_in_python_it_is_an_ordinary_warning_and_no_failure(action):
    def noisy(districts):
        np.log(0.0)
        return min(map(min, districts))

    with warnings.catch_warnings(record=True, action=action) as seen:
        assert adversary.worst_case(noisy, **SMALL).distortion == 3
    expected = [] if action == "ignore" else [(RuntimeWarning, __file__)]
    assert [(w.category, w.filename) for w in seen] == expected


def test_only_the_mechanisms_own_output_is_dropped(capsys):
    other = threading.Thread(target=print, args=["from a thread"])

    def chatty(districts):
        print("noise")
        if other.ident is None:
            other.start()
            other.join()
        return districts[0][0]

    adversary.worst_case(chatty, **SMALL, progress=lambda *_: print("progress"))
    assert set(capsys.readouterr().out.splitlines()) == {"from a thread", "progress"}


def test_two_searches_in_two_threads_leave_no_state_changed(tmp_path):
    import optuna

    def state():
        return (
            optuna.logging.get_verbosity(),
            (list(warnings.filters), warnings.showwarning),
            (list(sys.path), list(sys.meta_path), sys.stdout, sys.stderr),
            [signal.getsignal(s) for s in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM)],
            signal.getitimer(signal.ITIMER_REAL),
            gc.get_threshold(),
            (random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2:]),
        )

    def search(budget):
        options = SMALL | {"search": "optuna", "budget": budget}
        return adversary.worst_case(f"{tmp_path}/idea.py:mine", **options)

    (tmp_path / "idea.py").write_text("def mine(ds):\n    import late\n    return ds[0][late.W]\n")
    (tmp_path / "late.py").write_text("W = 0\n")
    adversary.worst_case("median-of-medians", **SMALL | {"search": "optuna", "budget": 60})
    before = state()  # libraries add filters of their own when first imported
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(search, 100)
        search(60)
        other.result()
    assert state() == before
    del sys.modules["late"]


def test_our_error_passes_through_scipy(cli):
    objective = f"{ROOT}/tests/reference/faults.py:not_convex"
    words = "--districts", 2, "--district-size", 3, "--search", "de", "--seed", 1, "--budget", 300
    done = cli("search", "--mech", "median-of-medians", "--objective", objective, *words)
    assert done.status == 2 and "not convex" in done.err


def test_a_suspended_command_carries_on(tmp_path):
    (tmp_path / "idea.py").write_text(
        "import os, time\ndef mine(ds):\n    open('inside', 'w').close()\n"
        "    while not os.path.exists('go'): time.sleep(0.01)\n    return ds[0][0]\n"
    )
    words = "evaluate", "0 1 | 1 1", "--mech", "idea.py:mine", "--call-timeout", 1.5
    with started(*words, "--json", "--no-plot", cwd=tmp_path) as process:
        wait_until((tmp_path / "inside").exists)
        os.killpg(process.pid, signal.SIGSTOP)
        time.sleep(3.2)  # past the watchdog's limit and the supervisor's
        os.killpg(process.pid, signal.SIGCONT)
        time.sleep(0.15)
        (tmp_path / "go").touch()
        out, err = process.communicate(timeout=60)
    assert process.returncode == 0, err
    assert json.loads(out)["distortion"] == "3"


CACHED = """\
import functools
@functools.cache
def rank(n):
    return rank(n - 1) if n else 0
def mine(ds):
    return sorted(map(min, ds))[rank(len(ds))]
"""


def test_a_cached_helper_reaches_spawned_workers(tmp_path, monkeypatch):
    monkeypatch.setattr("mechanisms.guarding.workers.START_METHOD", "spawn")
    (tmp_path / "idea.py").write_text(CACHED)
    done = adversary.sweep(f"{tmp_path}/idea.py:mine", out=tmp_path, jobs=1, plot=False, **SMALL)
    assert [row["distortion"] for row in done.rows()] == ["3"]


def test_a_missing_main_guard_is_named(tmp_path):
    (tmp_path / "script.py").write_text(
        "import adversary, mechanisms.guarding.workers as workers\n"
        "workers.START_METHOD = 'spawn'\n"
        "adversary.sweep('median-of-medians', jobs=1)\n"
    )
    done = run("script.py", cwd=tmp_path, command=[sys.executable])
    assert 'under `if __name__ == "__main__":`' in done.stderr.splitlines()[-1]
    assert "another sweep" not in done.stderr


NODE = """\
import asyncio, sys
from distributed import Scheduler, Worker

async def main():
    local = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    async with Scheduler(**local) as node, Worker(node.address, nthreads=4, **local):
        print(node.address, flush=True)
        await node.finished()

if sys.argv[1:]:
    sys.modules["adversary"] = None
asyncio.run(main())
"""


def test_a_cell_that_kills_its_process_on_dask_harms_no_other(tmp_path):
    (tmp_path / "idea.py").write_text(
        f"{CACHED}import os, warnings\ndef fragile(ds):\n    warnings.warn('careful')\n"
        "    return os._exit(1) if len(ds) == 3 else mine(ds)\n"
    )
    with started("-c", NODE, cwd=tmp_path, command=[sys.executable]) as node:
        options = SMALL | {"districts": "2,3", "cluster": node.stdout.readline().strip()}
        with pytest.warns(UserWarning, match="careful"):
            done = adversary.sweep(
                f"{tmp_path}/idea.py:fragile", out=tmp_path, plot=False, **options
            )
        assert node.poll() is None
    healthy, fatal = done.rows()
    assert healthy["distortion"] == "3" and "ended its process" in fatal["error"]


def test_a_scheduler_without_our_package_is_named(cli, tmp_path):
    with started("-c", NODE, "bare", cwd=tmp_path, command=[sys.executable]) as node:
        address = node.stdout.readline().strip()
        done = cli("sweep", "--mech", "median-of-medians", "--cluster", address)
    assert done.status == 2 and f"scheduler at {address} cannot import this package" in done.err
