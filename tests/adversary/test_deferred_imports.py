"""`import adversary` loads what a search needs, and the other commands when they are first used."""

import sys

from tests.support import run

FIRST_USE = """
import sys
import adversary

def loaded():
    return {name.split(".")[1] for name in sys.modules if name.startswith("adversary.")}

assert not loaded() & {"checking", "proving", "reproduction", "sweeps", "tuning", "verification"}
assert set(adversary.__all__) <= set(dir(adversary)) and not hasattr(adversary, "search")
from adversary import *
assert all(globals()[name].__name__ == name for name in adversary.__all__)
assert "adversary.reproduction.experiments" not in sys.modules
"""

NAMES_TAKEN_LATER = """
import importlib, pkgutil, sys, types
import adversary

theirs = {name: types.ModuleType(name) for name in ("mechanisms", "objectives", "searches")}
sys.modules.update(theirs)
for module in pkgutil.walk_packages(adversary.__path__, "adversary."):
    importlib.import_module(module.name)
assert adversary.prove("median-of-medians", "sum", 2, 2).proved
assert all(sys.modules[name] is module for name, module in theirs.items())
"""


def test_a_command_is_loaded_on_first_use(tmp_path):
    done = run("-c", FIRST_USE, cwd=tmp_path, command=[sys.executable])
    assert (done.returncode, done.stderr) == (0, "")


def test_it_loads_even_after_the_users_modules_took_our_names(tmp_path):
    done = run("-c", NAMES_TAKEN_LATER, cwd=tmp_path, command=[sys.executable])
    assert (done.returncode, done.stderr) == (0, "")
