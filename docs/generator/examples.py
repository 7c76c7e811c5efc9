"""Runs the examples on a page of the manual, and holds their output against the page.

A block whose first line is a comment with a file's name is saved as that file. Any other Python
block is run, in one namespace for the page, and a text block straight after it is what it prints.
In a console block, the lines after a command must appear in its output in that order.
"""

import contextlib
import io
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import matplotlib

from adversary.cli.main import run

_BLOCK = re.compile(r"(?ms)^```(python|console|latex)\n(.*?)^```(?:\n\n```text\n(.*?)^```)?")
_COMMAND = re.compile(r"(?m)^\$ (.*)\n((?:[^$].*\n|\n)*)")


class Namespace:
    """The Python blocks of one page. Each is run from a file, so that its source can be read."""

    def __init__(self) -> None:
        self.names: dict[str, object] = {}

    def run(self, code: str) -> str:
        """What the code prints."""
        script = Path(f"example_{len(list(Path().glob('example_*.py')))}.py").resolve()
        script.write_text(code, encoding="utf-8")
        with _captured() as (out, err):
            self.names = runpy.run_path(str(script), self.names, "__main__")
        assert not err.getvalue(), err.getvalue()
        return out.getvalue()


@contextlib.contextmanager
def namespace_in(folder: Path) -> Iterator[Namespace]:
    """Afterwards, no module of the examples' and none of their Matplotlib settings remain."""
    sys.path.insert(0, str(folder))
    try:
        with contextlib.chdir(folder), matplotlib.rc_context():
            yield Namespace()
    finally:
        sys.path.remove(str(folder))
        for path in folder.glob("*.py"):
            sys.modules.pop(path.stem, None)


@contextlib.contextmanager
def _captured() -> Iterator[tuple[io.StringIO, io.StringIO]]:
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        yield out, err


def run_examples(text: str, folder: Path) -> None:
    """Raises an AssertionError where an example does not do what the page says."""
    with namespace_in(folder) as namespace:
        for language, block, printed in _BLOCK.findall(text):
            if name := re.match(r"[#%] (\w+\.(py|tex))\n", block):
                Path(name[1]).write_text(block, encoding="utf-8")
            elif language == "python":
                found = namespace.run(block)
                assert not printed or found == printed, f"{block}\nprints\n{found}"
            elif language == "console":
                for command, shown in _COMMAND.findall(block):
                    _run_command(command, shown)


def _run_command(command: str, shown: str) -> None:
    program, *words = shlex.split(command.replace("python -m adversary.", "adversary "))
    if program == "pdflatex":
        _run_tex(words)
        return
    with _captured() as (out, err):
        status = run(words)
    assert status == ("BROKEN" in shown), f"{command}\nexits {status}\n{err.getvalue()}"
    printed = map(_stable, out.getvalue().splitlines())
    for line in shown.splitlines():
        if line not in ("", "..."):
            assert _stable(line) in printed, f"{line}\nis not in\n{out.getvalue()}"


def _run_tex(words: list[str]) -> None:
    if shutil.which("pdflatex"):
        command = ["pdflatex", "-interaction=nonstopmode", *words]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]


def _stable(line: str) -> str:
    """Without what depends on the day, or on the versions of the optimisers."""
    return re.sub(r"\d{8}-\d{6}|\w+; [\d,]+ instances|(?<=settled): .*", "", line).rstrip()
