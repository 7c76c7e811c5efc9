"""The docstrings of the public functions and methods, from which the reference is made."""

import doctest
import inspect
import re

import pytest

import adversary
from docs.generator.reference import CLASSES, FUNCTIONS
from tests.docstrings import run_example

METHODS = [getattr(kind, name) for kind, names in CLASSES.items() for name in names]
# That of `reproduce` needs a folder of results, and is run by test_results.py.
EXAMPLES = [d for d in (*FUNCTIONS, *METHODS, *CLASSES) if d is not adversary.reproduce]


def name_of(documented):
    return documented.__qualname__


def test_the_reference_has_every_public_name():
    assert set(adversary.__all__) <= set(map(name_of, (*FUNCTIONS, *CLASSES)))


@pytest.mark.parametrize("function", FUNCTIONS + METHODS, ids=name_of)
def test_each_argument_has_an_entry_and_there_is_an_example(function):
    text = inspect.getdoc(function)
    section = text.partition("Args:\n")[2].partition("\n\n")[0]
    entries = re.findall(r"\w+", " ".join(re.findall(r"(?m)^    (\w[\w, ]*):", section)))
    assert sorted(entries) == sorted(inspect.signature(function).parameters.keys() - {"self"})
    assert doctest.DocTestParser().get_examples(text)


@pytest.mark.parametrize("documented", [d for d in EXAMPLES if ">>>" in d.__doc__], ids=name_of)
def test_the_example_runs(documented, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_example(documented)
