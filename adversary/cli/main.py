"""The entry point: picks the command, and turns errors and signals into exit statuses.

A command that names the user's code runs in a second process, which this one watches.
"""

import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from adversary._own_packages import reclaim
from adversary.cli.streams import pipe_safe, plain_warnings
from adversary.cli.terminal import BAD_INPUT, FAILED, INTERRUPTED, complain
from mechanisms.calling.loading import names_user_code
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.held_warnings import stop_holding_warnings
from mechanisms.guarding.watchdog import interrupt_once
from mechanisms.guarding.workers import Workers

COMMANDS = ("search", "evaluate", "prove", "check", "verify", "sweep", "tune", "reproduce", "list")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="facility-adversary")
def adversary() -> None:
    """Worst-case search and proofs for facility location mechanisms.

    \b
    Start with:   adversary search --mech median-of-truncated-avg
    Exit status:  0 done; 1 a bound or claim is broken, or a file does not verify;
                  2 bad input; 3 your mechanism failed; 130 interrupted.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Set this process up for a command, run it, and exit with its status."""
    reclaim()
    gc.set_threshold(200_000)  # imports and caches make many objects and hardly any cycles
    words = tuple(sys.argv[1:] if arguments is None else arguments)
    signal.signal(signal.SIGINT, interrupt_once)
    signal.signal(signal.SIGTERM, interrupt_once)
    sys.stdout, sys.stderr = (
        pipe_safe(stream) if stream is real and stream and not stream.isatty() else stream
        for stream, real in ((sys.stdout, sys.__stdout__), (sys.stderr, sys.__stderr__))
    )
    status = _supervised(words) if any(map(names_user_code, words)) else run(words)
    gc.freeze()  # spares the collector a last pass over every library
    sys.exit(status)


def run(words: Sequence[str]) -> int:
    """Run one command in this process, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        _add_commands(words)
        with plain_warnings():
            return int(adversary.main(list(words), "adversary", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        return complain(error, BAD_INPUT)
    except MechanismError as error:
        return complain(error, FAILED)
    except (click.Abort, KeyboardInterrupt):
        return complain("interrupted", INTERRUPTED)


def _add_commands(words: Sequence[str]) -> None:
    """Load only the command that is named, for a quick start. Help and errors need them all."""
    for name in [word for word in words[:1] if word in COMMANDS] or COMMANDS:
        adversary.add_command(importlib.import_module(f"adversary.cli.commands.{name}").command)


def _supervised(words: tuple[str, ...]) -> int:
    """Run in a child: a crash, or a hang inside C, can only be reported from outside."""
    with Workers(_run_in_child, 1) as child:
        try:
            answers = list(child.run([words]))
        except KeyboardInterrupt:
            answers = list(child.interrupt(patience=6))
    status = answers[0][1] if answers else complain("interrupted inside your code", INTERRUPTED)
    if isinstance(status, MechanismError):
        return complain(status, FAILED)
    if isinstance(status, Exception):
        raise status
    return status


def _run_in_child(words: tuple[str, ...]) -> int:
    """Keep standard output for ourselves: even what C code or a subprocess prints is dropped."""
    reclaim()
    stop_holding_warnings()
    sys.stdout = pipe_safe(sys.stdout)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return run(words)
