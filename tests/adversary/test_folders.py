import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import adversary
from adversary.files.folders import RECORD
from tests.support import QUICK

RELEASED = Path(__file__).parents[1] / "reference" / "format1" / "folder"
MECH = ["--mech", "median-of-medians", "--out", "o"]
SMALL = ["--districts", "2", "--district-size", "2"]
TUNE = ["tune", "--mech", "median-of-statistic(q)", "--param", "q=1,2", "--out", "o", *SMALL]
COMMANDS = {
    "search": (["search", *MECH, *SMALL, *QUICK], {"result.json"}),
    "evaluate": (["evaluate", "0 1 | 1 1", *MECH, "--no-plot"], {"result.json"}),
    "prove": (["prove", *MECH, *SMALL, "--no-plot"], {"result.json"}),
    "check": (
        ["check", *MECH, *SMALL, "--budget", "30", "--jobs", "1", "--no-plot"],
        {"check.json", "report.html"},
    ),
    "tune": (
        [*TUNE, "--budget", "20", "--search", "moves", "--no-plot"],
        {"tune.json", "result.json"},
    ),
}


def contents(folder="o"):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if p.name != RECORD}


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    folder = tmp_path_factory.mktemp("used")
    options = {"budget": 100, "search": "moves", "explain": True}
    adversary.worst_case("median-of-medians", "sum", 2, 2, **options).save(folder)
    assert {"progress.png", "moves.svg", "instance.tex"} <= contents(folder).keys()
    return folder


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize("command", COMMANDS)
def test_our_stale_files_go_and_the_users_stay(cli, used, command, recorded):
    words, names = COMMANDS[command]
    shutil.copytree(used if recorded else RELEASED, "o")
    if not recorded:
        for extension in ("png", "pdf", "svg"):
            shutil.copy(f"o/instance.{extension}", f"o/progress.{extension}")
    theirs = {"notes.txt": b"mine", "moves.png": b"mine too", "tune.pdf": b"%PDF"}
    for name, content in theirs.items():
        Path("o", name).write_bytes(content)
    assert cli(*words).status == 0
    assert contents().keys() == names | theirs.keys() and theirs.items() <= contents().items()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_users_file_with_our_name_is_refused_before_the_work(cli, command):
    words, names = COMMANDS[command]
    Path("trap.py").write_text("open('ran', 'w').close()\n")
    for name in names:
        Path("o").mkdir()
        Path("o", name).write_text('{"instance": [[0, 1]]}')
        done = cli(*words, "--mech", "trap.py:f")
        assert done.status == 2 and name in done.err and "--out" in done.err
        assert contents() == {name: b'{"instance": [[0, 1]]}'} and not Path("ran").exists()
        shutil.rmtree("o")


def test_a_users_own_figure_is_known_in_a_folder_with_no_record(cli):
    shutil.copytree(RELEASED, "o")
    theirs = {f"instance.{extension}" for extension in ("png", "pdf", "svg")}
    for name in theirs:
        Figure().savefig(f"o/{name}", dpi=150)
    assert cli(*COMMANDS["evaluate"][0]).status == 0
    assert contents().keys() == {"result.json", *theirs}


def test_a_file_that_the_user_edited_is_theirs(cli, used):
    shutil.copytree(used, "o")
    Path("o/instance.tex").write_text(
        Path("o/instance.tex").read_text().replace("winner", "choice")
    )
    before = contents()
    with pytest.raises(adversary.InputError, match=r"instance\.tex"):
        adversary.evaluate("0 1", "median-of-medians").save("o")
    assert contents() == before


def test_the_input_may_be_in_the_folder_and_a_failed_run_removes_nothing(cli, used):
    shutil.copytree(used, "o")
    assert cli("evaluate", "nonsense |", *MECH).status == 2 and contents() == contents(used)
    assert cli("search", "--start", "o/result.json", *MECH, *QUICK).status == 0
    assert cli("evaluate", "o/result.json", *MECH, "--no-plot").status == 0
    assert contents().keys() == {"result.json"} and adversary.verify("o/result.json").ok


def test_saving_under_a_tilde_means_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    size = {"districts": 1, "district_size": 2, "budget": 10, "search": "moves", "jobs": 1}
    adversary.evaluate("0 1", "median-of-medians").save("~/result.json")
    adversary.check("median-of-medians", **size).save("~/check", plot=False)
    adversary.tune("median-of-statistic(q)", {"q": (1, 2)}, **size).save("~/tune", plot=False)
    assert {path.name for path in tmp_path.iterdir()} == {"home"}
    assert adversary.verify("~/result.json")


def test_a_tilde_that_names_no_user_is_part_of_the_name(cli):
    assert cli("evaluate", "0 1", *MECH, "--out", "~old-run", "--no-plot").status == 0
    assert Path("~old-run/result.json").exists()
