"""Whatever the user's code does, the run ends well."""

import json
import os
import signal
import sys
import threading
from fractions import Fraction as F

import numpy as np
import pytest

import adversary
from tests.support import QUICK, group_is_gone, run, started, wait_until


def write_idea(folder, body, name="idea.py"):
    (folder / name).write_text(f"import os, sys, time\ndef mine(ds):\n    {body}\n")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return [][0]", "IndexError"),
        ("return float('nan')", "nan, which is not finite"),
        ("return None", "None, which is not a number"),
        ("return '3'", "'3', which is not a number"),
        ("return True", "True, which is not a number"),
        ("return 1j", "not a number"),
        ("return ds[0]", "neither a location nor a lottery"),
        ("return [(0, 0.5), (1, 0.4)]", "sum to 0.9"),
        ("return [(0, 1.5), (1, -0.5)]", "negative probability"),
        ("sys.exit(0)", "sys.exit(0)"),
        ("time.sleep(99)", "did not answer within 0.2 s"),
        ("while True: pass", "did not answer within 0.2 s"),
        ("try: time.sleep(99)\n    except: return 0", "did not answer within 0.2 s"),
    ],
)
def test_a_failure_exits_3_with_its_cause_and_instance(cli, tmp_path, body, cause):
    write_idea(tmp_path, body)
    done = cli("search", "--mech", "idea.py:mine", "--call-timeout", 0.2, "--json")
    assert (done.status, done.out) == (3, "")
    assert cause in done.err and "instance: " in done.err
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("os._exit(7)", "ended its process (exit status 7)"),
        ("os.kill(os.getpid(), 9)", "ended its process (signal 9)"),
        ("return sum(range(10**13))", "did not answer in time"),
    ],
)
def test_a_crash_or_a_hang_inside_c(tmp_path, body, cause):
    write_idea(tmp_path, body)
    done = run("search", "--mech", "idea.py:mine", "--call-timeout", 0.2, cwd=tmp_path)
    assert done.returncode == 3 and cause in done.stderr and "instance: " in done.stderr


def test_a_hang_is_cut_off_outside_the_main_thread_too():
    caught = []

    def spin(_):
        while True:
            pass

    def search():
        with pytest.raises(adversary.MechanismError) as error:
            adversary.worst_case(spin, call_timeout=0.1)
        caught.append(error.value.hung)

    thread = threading.Thread(target=search, daemon=True)
    thread.start()
    thread.join(30)
    assert caught == [True]


def floats_only(districts):
    assert isinstance(districts[0][0], float)
    return min(map(min, districts))


@pytest.mark.parametrize(
    "idea",
    [
        floats_only,
        lambda ds: F(min(map(min, ds)).numerator, min(map(min, ds)).denominator),
        lambda ds: np.array(ds, dtype=float).min(),
        lambda ds: np.array([min(map(min, ds))]),
        lambda ds: {min(map(min, ds)): 1},
        lambda ds: [min(map(min, ds)), ds[0].clear(), ds.clear()][0],
        lambda ds: print("noise") or print("noise", file=sys.stderr) or min(map(min, ds)),
    ],
)
def test_what_is_harmless_just_works(idea, capsys):
    assert adversary.worst_case(idea, "sum", 2, 2, budget=600, search="moves").distortion == 3
    assert capsys.readouterr() == ("", "")


def test_prints_never_spoil_the_json(tmp_path):
    body = "import threading; t = threading.Thread(target=print, args='e'); t.start(); t.join(); "
    body += "print('a'); os.write(1, b'b'); sys.__stdout__.write('c'); return ds[0][0]\nprint('d')"
    write_idea(tmp_path, body)
    done = run("search", "--mech", "idea.py:mine", *QUICK, "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["distortion"] == "31"


def test_skip_errors_searches_on_and_counts(cli, tmp_path):
    write_idea(tmp_path, "return min(ds[0]) + 0 / (max(ds[0]) - min(ds[0]))")
    done = cli("search", "--mech", "idea.py:mine", "--sizes", 5, "--skip-errors", *QUICK, "--json")
    result = json.loads(done.out)
    assert result["distortion"] == "4" and result["search"]["errors"] > 0
    write_idea(tmp_path, "return None")
    assert cli("search", "--mech", "idea.py:mine", "--skip-errors", *QUICK).status == 3


def test_a_failure_that_comes_only_once_is_not_hidden():
    calls = []

    def flaky(districts):
        calls.append(1)
        return districts[0][0] / (len(calls) != 90)

    with pytest.raises(adversary.MechanismError, match="ZeroDivisionError"):
        adversary.worst_case(
            lambda ds: flaky(ds) if isinstance(ds[0][0], float) else ds[0][0], budget=900
        )


@pytest.mark.parametrize("calls", [16, 400])
def test_an_interrupt_while_scipy_loads_keeps_the_best_so_far(calls):
    def loading(made, value):
        if made >= calls:  # what a compiled module makes of Ctrl-C while it is being imported
            raise ImportError("initialization failed") from KeyboardInterrupt()

    result = adversary.worst_case("median-of-medians", budget=2000, progress=loading)
    assert result.interrupted and result.calls >= calls


@pytest.mark.parametrize(
    ("how", "jobs"), [(signal.SIGINT, 1), (signal.SIGINT, 2), (signal.SIGTERM, 2)]
)
def test_an_interrupt_saves_the_best_so_far_and_leaves_no_worker(tmp_path, how, jobs):
    write_idea(tmp_path, "open('calls', 'a').write('.'); time.sleep(0.001); return min(ds[0])")
    calls = tmp_path / "calls"
    words = "search", "--mech", "idea.py:mine", "--budget", 10**7, "--jobs", jobs, "--out", "out"
    with started(*words, cwd=tmp_path) as process:
        wait_until(lambda: calls.exists() and calls.stat().st_size > 600)
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        _, err = process.communicate(timeout=30)
        assert process.returncode == 130 and "Traceback" not in err
        wait_until(lambda: group_is_gone(process), 10)
    saved = json.loads((tmp_path / "out/result.json").read_text())
    assert saved["search"]["ended_by"] == "interrupt" and saved["calls"] > 500
    assert adversary.verify(saved).ok and saved["distortion_float"] > 2


@pytest.mark.parametrize("spec", ["mechanisms.py:mine", "mechanisms:mine", "inner/idea.py:mine"])
def test_the_users_files_may_have_our_packages_names(tmp_path, spec):
    for folder, name in ((tmp_path, "mechanisms.py"), (tmp_path / "inner", "idea.py")):
        folder.mkdir(exist_ok=True)
        (folder / "objectives.py").write_text("def least(ds):\n    return min(map(min, ds))\n")
        (folder / name).write_text("import objectives\nmine = lambda ds: objectives.least(ds)\n")
    (tmp_path / "searches.py").write_text("raise SystemExit('must not run')\n")
    command = [sys.executable, "-m", "adversary.search"]
    done = run("--mech", spec, *QUICK, "--jobs", 2, "--json", cwd=tmp_path, command=command)
    assert json.loads(done.stdout)["distortion"] == "31", done.stderr


@pytest.mark.parametrize("imports", ["mechanisms, adversary", "adversary, mechanisms"])
def test_a_script_may_import_its_own_mechanisms_module(tmp_path, imports):
    write_idea(tmp_path, "return min(map(min, ds))", "mechanisms.py")
    search = "adversary.worst_case(mechanisms.mine, budget=300, search='moves', jobs=2)"
    script = f"import {imports}; print({search}.distortion)"
    assert run("-c", script, cwd=tmp_path, command=[sys.executable]).stdout == "31\n"


def test_a_module_with_one_of_our_names_travels_to_other_processes(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    (home / "objectives.py").write_text("def least(xs):\n    return min(xs)\n")
    (home / "mechanisms.py").write_text(
        "import adversary, objectives\n"
        "mine = adversary.two_step(objectives.least, lambda ys: objectives.least(ys))\n"
    )
    send = (
        "import adversary, mechanisms, pickle; "
        "from mechanisms.guarding.code_transfer import PickledWithCode; "
        "open('../parcel', 'wb').write(pickle.dumps(PickledWithCode(mechanisms.mine)))"
    )
    receive = (
        "import adversary, pickle; mine = pickle.load(open('parcel', 'rb')).open(); "
        "print(adversary.evaluate('0 1 | 1 1', mine).representatives[1])"
    )
    assert run("-c", send, cwd=home, command=[sys.executable]).stderr == ""
    assert run("-c", receive, cwd=tmp_path, command=[sys.executable]).stdout == "1\n"
