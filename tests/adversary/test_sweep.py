import csv
import json
import os
import signal
import sys
from fractions import Fraction as F

import pytest

import adversary
from tests.reference import ROWS
from tests.support import group_is_gone, started, wait_until

IDEA = """\
import os, time
from beside import middle
def mine(ds):
    time.sleep(0.0005 * os.path.exists("slow"))
    return middle([middle(d) for d in ds])
"""
GRID = ["sweep", "--mech", "idea.py:mine", "--districts", "2..9", "--district-size", 3]
GRID += ["--budget", 300, "--search", "moves", "--no-plot"]
FAST = {"budget": 400, "search": "moves", "plot": False}


@pytest.fixture
def idea(tmp_path):
    (tmp_path / "beside.py").write_text("middle = lambda xs: sorted(xs)[(len(xs) - 1) // 2]\n")
    (tmp_path / "idea.py").write_text(IDEA)
    yield tmp_path / "idea.py"
    sys.modules.pop("beside", None)


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("[!.]*.*")}


def finished(folder):
    return len(list(folder.glob("witnesses/*.json")))


def test_a_grid_gives_the_reference_values(tmp_path):
    names = ["median-of-medians", "leftmost-of-avg"]
    done = adversary.sweep(
        names, "sum,max-of-sum", 2, "1..4", seeds=[0, 1], out=tmp_path, **FAST | {"plot": True}
    )
    truth = {
        (r["mechanism"], r["objective"], r["district_size"]): r["distortion"]
        for r in ROWS
        if r["districts"] == 2
    }
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert len(rows) == done.cells == 32 and (tmp_path / "sweep.png").exists()
    for row in rows:
        assert (
            row["distortion"]
            == truth[row["mechanism"], row["objective"], int(row["district_size"])]
        )
        assert adversary.verify(tmp_path / row["witness"]).ok


def test_parameters_and_invalid_cells(tmp_path):
    done = adversary.sweep(
        "rightmost-of-statistic(q)",
        "max-of-sum",
        2,
        17,
        params={"q": "4..6,18"},
        out=tmp_path,
        **FAST | {"budget": 1500},
    )
    assert [row["distortion"] or row["status"] for row in done.rows()] == [
        "13/4",
        "12/5",
        "29/12",
        "invalid",
    ]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_sweep_resumes_to_the_same_results(cli, tmp_path, idea, how):
    (tmp_path / "slow").touch()
    with started(*GRID, "--out", "broken", "--jobs", 1, cwd=tmp_path) as process:
        wait_until(lambda: finished(tmp_path / "broken") >= 2)
        os.kill(process.pid, how)
        process.communicate(timeout=30)
        assert process.returncode == (130 if how == signal.SIGINT else -9)
        wait_until(lambda: group_is_gone(process), 10)
    (tmp_path / "slow").unlink()
    assert 2 <= finished(tmp_path / "broken") < 8
    assert "from an earlier run" in cli(*GRID, "--out", "broken").out
    assert cli(*GRID, "--out", "whole").status == 0
    assert files(tmp_path / "broken") == files(tmp_path / "whole")


def test_a_second_run_on_the_folder_is_turned_away(cli, tmp_path, idea):
    (tmp_path / "slow").touch()
    words = *GRID, "--out", "o", "--seed", "0..99"
    with started(*words, cwd=tmp_path):
        wait_until(lambda: finished(tmp_path / "o"))
        second = cli(*words)
    assert second.status == 2 and "another sweep is running" in second.err


def test_changed_settings_or_code_are_not_mixed(cli, tmp_path, idea):
    assert cli(*GRID, "--out", "o").status == 0
    before = files(tmp_path / "o")
    assert "settings have changed (budget)" in cli(*GRID, "--out", "o", "--budget", 301).err
    for path in (idea, tmp_path / "beside.py"):
        source = path.read_text()
        path.write_text(source + "extra = 1\n")
        assert "code of idea.py:mine has changed" in cli(*GRID, "--out", "o").err
        path.write_text(source)
    assert cli(*GRID, "--out", "o").status == 0 and files(tmp_path / "o") == before


def test_a_changed_closure_is_noticed(tmp_path):
    def ranked(rank):
        return lambda districts: sorted(districts[0])[rank]

    adversary.sweep(ranked(0), out=tmp_path, **FAST)
    assert adversary.sweep(ranked(0), out=tmp_path, **FAST).resumed == 1
    with pytest.raises(adversary.InputError, match="has changed"):
        adversary.sweep(ranked(1), out=tmp_path, **FAST)


def test_a_failing_cell_or_a_dead_worker_loses_no_other(tmp_path):
    def fragile(districts):
        if len(districts) == 3:
            os._exit(1)
        return min(map(min, districts)) / (len(districts) != 4)

    done = adversary.sweep(fragile, "sum", "2..5", 2, out=tmp_path, **FAST)
    assert [row["distortion"] or row["status"] for row in done.rows()] == [
        "3",
        "failed",
        "failed",
        "9",
    ]


def test_text_cannot_become_a_formula(tmp_path):
    def idea(districts, note):
        return districts[0][0]

    idea.__name__ = "=HYPERLINK(1)"
    adversary.sweep(idea, params={"note": ["@a", "+b", "\t-c", F(-1, 2), -3]}, out=tmp_path, **FAST)
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert {row["mechanism"] for row in rows} == {"'=HYPERLINK(1)"}
    assert [row["param_note"] for row in rows] == ["'@a", "'+b", "'-c", "'-1/2", "-3"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--districts", "5..2"], "empty"),
        (["--districts", "1..1e9"], "more than 100,000"),
        (["--districts", "1..1000", "--seed", "1..1000"], "at most 100,000"),
        (["--param", "cut=0..1/2"], "needs a step"),
        (["--mech", "median-of-medains"], "Did you mean"),
    ],
)
def test_a_bad_grid_is_refused_at_once(cli, words, message):
    done = cli("sweep", "--mech", "median-of-truncated-avg", *words)
    assert done.status == 2 and message in done.err


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_results(cli, tmp_path, idea):
    from distributed import Client

    far = tmp_path / "far"  # the workers' folder, which lacks the idea's files
    far.mkdir()
    (far / "slow").touch()
    (far / "node.py").write_text(NODE)
    node = {"cwd": far, "command": [sys.executable, "node.py"]}
    with started(**node) as scheduler:
        address = scheduler.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        with (
            started(address, **node) as doomed,
            started(address, **node),
            Client(address) as client,
        ):
            client.wait_for_workers(2, timeout=60)
            with started(*GRID, "--out", "remote", "--cluster", address, cwd=tmp_path) as sweep:
                wait_until(lambda: finished(tmp_path / "remote") >= 2 or sweep.poll() is not None)
                doomed.kill()
                assert finished(tmp_path / "remote") < 8
                _, err = sweep.communicate(timeout=90)
    assert sweep.returncode == 0, err
    cli(*GRID, "--out", "local")
    assert files(tmp_path / "remote") == files(tmp_path / "local")


NODE = """\
import asyncio, sys
from distributed import Scheduler, Worker

async def main():
    local = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    node = Worker(sys.argv[1], nthreads=1, **local) if sys.argv[1:] else Scheduler(**local)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(main())
"""


@pytest.mark.parametrize(
    ("excess", "said", "broken"),
    [
        (F(1, 10**15), {}, True),
        (F(1, 10**15), {"arithmetic": "float"}, False),
        (F(1, 10), {"arithmetic": "float"}, True),
        (F(1, 10), {"doubted": True}, False),
    ],
)
def test_a_row_breaks_a_bound_only_by_more_than_rounding(excess, said, broken, tmp_path):
    done = adversary.sweep("median-of-medians", "sum", 2, 2, out=tmp_path, jobs=1, **FAST)
    [path] = tmp_path.glob("witnesses/*.json")
    stored = json.loads(path.read_text())
    stored["bound"]["exact"] = str(F(stored["distortion"]) - excess)
    path.write_text(json.dumps(stored | said))
    assert [row["broken"] for row in done.rows()] == [broken]
