"""Makes a command's flags from the options that its function takes."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from adversary.problem.appearance import read_width
from adversary.problem.options import OPTIONS, Option, flag_of
from adversary.problem.values import parse_value
from mechanisms.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])

EVERY_CORE = {"default": None, "help": "Processes to use. Default: one for each core."}
_OUTPUT = {
    "out": Option("DIR", "The folder to write to. Default: a new one under results/runs/."),
    "as_json": Option(None, "Print only JSON on standard output.", default=False),
    "no_plot": Option(None, "Skip the figures.", default=False),
    "width": Option(
        "column|page|INCHES", "The width of figures and tables. A column is 3.3 inches, a page 7."
    ),
    "title": Option("TEXT", 'The title of the figures, or "" for none.'),
    "no_gauge": Option(None, "Leave the distortion's gauge out of the figure.", default=False),
}
CHART_OUTPUT = "out as_json no_plot width title"  # of the commands that end in a chart
RESULT_OUTPUT = " ".join(_OUTPUT)  # of the commands that end in one result


def as_text(_: click.Context, __: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    """The values of ``--param NAME=VALUE`` by name, unparsed."""
    pairs: dict[str, str] = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"write --param as NAME=VALUE, not {text!r}")
        if name.strip() in pairs:
            raise InputError(f"--param {name} is given twice")
        pairs[name.strip()] = value
    return pairs


def _as_values(context: click.Context, flag: click.Parameter, given: Sequence[str]) -> object:
    return {name: parse_value(text) for name, text in as_text(context, flag, given).items()}


def _size_or_all(_: click.Context, __: click.Parameter, given: str | None) -> object:
    return None if given is None else parse_value(given)


OR_ALL: dict[str, Any] = {
    name: {"type": str, "callback": _size_or_all, "metavar": f"{OPTIONS[name].metavar}|all"}
    for name in ("districts", "district_size")
}
_USUAL: dict[str, dict[str, Any]] = {
    "mechanism": {"required": True},
    "params": {"multiple": True, "callback": _as_values},
    "width": {"callback": lambda context, flag, given: read_width(given)},
}


def flags(
    function: Callable[..., Any] | None,
    output: str = "out as_json no_plot",
    **changes: dict[str, Any],
) -> Callable[[Command], Command]:
    """A decorator that adds a flag for each option of `function`, and for each named in `output`.

    `changes` holds keywords for `click.option`, for flags that are to differ from their `Option`.
    """
    taken = inspect.signature(function).parameters if function else {}
    wanted = {*taken, *changes} - _OUTPUT.keys() | set(output.split())

    def decorate(command: Command) -> Command:
        for name, option in reversed((OPTIONS | _OUTPUT).items()):
            if name in wanted:
                how = {"type": option.kind} if option.metavar else {"is_flag": True}
                settings: dict[str, Any] = {"metavar": option.metavar, "help": option.help, **how}
                if option.default is not None:
                    settings["default"] = taken[name].default if name in taken else option.default
                settings |= _USUAL.get(name, {}) | changes.get(name, {})
                command = click.option(flag_of(name), name, **settings)(command)
        return command

    return decorate
