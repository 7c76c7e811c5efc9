"""Writes the references: for Python from the docstrings, and for the commands from their help."""

import importlib
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator

import click

import adversary
from adversary.checking.report import Checkup
from adversary.cli.main import COMMANDS
from adversary.sweeps.summary import Sweep
from adversary.theorems.theorem import Theorem
from adversary.tuning.candidates import Tuning
from adversary.verification.report import Verification
from docs.generator import fenced, page, table

# The functions, with those that mirror a command first and in the commands' order.
_FIRST = ["worst_case", *(name for name in COMMANDS if name in adversary.__all__)]
FUNCTIONS = [
    getattr(adversary, name) for name in dict.fromkeys(_FIRST + adversary.__all__) if name.islower()
]
# The classes, each with its public methods.
CLASSES: dict[type, list[str]] = {
    adversary.Result: ["plot", "save"],
    Theorem: ["plot"],
    Checkup: ["plot", "save"],
    Sweep: ["rows", "plot"],
    Tuning: ["plot", "save"],
    Verification: [],
    adversary.InputError: [],
    adversary.MechanismError: [],
    adversary.ReadingWarning: [],
}
_TABLES = {
    "Args": ["argument", "meaning"],
    "Attributes": ["attribute", "meaning"],
    "Raises": ["raises", "when"],
}

_ABOUT_FUNCTIONS = """\
`import adversary` gives these functions. Each returns [an object](objects.md) and prints nothing.
Their keywords are the flags of [the commands](command-line.md), with `_` for `-`, and
`params={"w": 2}` for `--param w=2`. Bad input raises
`adversary.InputError`, and a failure in your own code raises `adversary.MechanismError`."""
_ABOUT_OBJECTS = """\
[The functions](functions.md) return these objects and raise these errors. You never make one
yourself. In a notebook, each result [shows its summary](notebooks.md), and `to_json()` gives what
its [file](files.md) holds."""
_ABOUT_COMMANDS = """\
`adversary COMMAND` and `python -m adversary COMMAND` are the same, and so are `adversary search`
and `python -m adversary.search`. `--help` after a command prints its part of this page."""
_STATUSES = [
    ["0", "It is done."],
    ["1", "A bound or a `--claim` is broken, or a file does not verify."],
    ["2", "The input is wrong."],
    ["3", "Your mechanism failed."],
    ["130", "Ctrl-C or SIGTERM stopped it. The best so far is saved, without figures."],
]


def reference_pages() -> dict[str, str]:
    functions = (text for f in FUNCTIONS for text in _function(f, "##", "adversary."))
    classes = (text for kind in CLASSES for text in _class(kind))
    commands = (text for name in COMMANDS for text in _command(name))
    statuses = table(["exit status", "meaning"], _STATUSES)
    return {
        "functions.md": page("# Python functions", _ABOUT_FUNCTIONS, *functions),
        "objects.md": page("# Python objects", _ABOUT_OBJECTS, *classes),
        "command-line.md": page("# The command line", _ABOUT_COMMANDS, statuses, *commands),
    }


def _function(function: Callable[..., object], level: str, owner: str) -> Iterator[str]:
    signature = inspect.signature(function)
    plain = signature.replace(
        parameters=[
            p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
        ],
        return_annotation=signature.empty,
    )
    call = textwrap.fill(f"{owner}{function.__name__}{plain}", 88, subsequent_indent="    ")
    yield f"{level} {function.__qualname__}"
    yield fenced("py", call)
    yield from _docstring(function)


def _class(kind: type) -> Iterator[str]:
    yield f"## {kind.__name__}"
    yield from _docstring(kind)
    for method in CLASSES[kind]:
        yield from _function(getattr(kind, method), "###", f"{kind.__name__.lower()}.")


def _docstring(documented: object) -> Iterator[str]:
    """A docstring in Google's style, as Markdown."""
    text = (inspect.getdoc(documented) or "").replace("``", "`")
    text = re.sub(r"docs/([\w-]+\.md)", r"[\1](\1)", text)
    opening, *sections = re.split(r"(?m)^(\w+):\n", text)
    yield opening.strip()
    for heading, indented in zip(sections[::2], sections[1::2]):
        body = textwrap.dedent(indented).strip()
        if heading in _TABLES:
            entries = (
                " ".join(entry.split()).split(": ", 1) for entry in re.split(r"\n(?! )", body)
            )
            rows = [[re.sub(r"(\w+)", r"`\1`", names), meaning] for names, meaning in entries]
            yield table(_TABLES[heading], rows)
        elif heading == "Example":
            yield fenced("pycon", body)
        else:
            yield f"**{heading}:** {body}"


def _command(name: str) -> Iterator[str]:
    command = importlib.import_module(f"adversary.cli.commands.{name}").command
    context = click.Context(command)
    yield f"## {name}"
    yield fenced("sh", " ".join(["adversary", name, *command.collect_usage_pieces(context)]))
    yield _with_flags_as_code(inspect.cleandoc(command.help))
    options = [flag for flag in command.params if isinstance(flag, click.Option)]
    records = filter(None, (flag.get_help_record(context) for flag in options))
    if rows := [[f"`{flag}`", _with_flags_as_code(meaning)] for flag, meaning in records]:
        yield table(["flag", "meaning"], rows)


def _with_flags_as_code(text: str) -> str:
    return re.sub(r"(?<![`\w])--[a-z-]+", r"`\g<0>`", text.replace("  [required]", " Required."))
