"""The docstrings of the public functions."""

import inspect
import re

import pytest

import adversary


@pytest.mark.parametrize("name", [name for name in adversary.__all__ if name.islower()])
def test_each_argument_has_an_entry(name):
    function = getattr(adversary, name)
    section = inspect.getdoc(function).partition("Args:\n")[2].partition("\n\n")[0]
    entries = re.findall(r"(?m)^    (\w[\w, ]*):", section)
    assert sorted(", ".join(entries).split(", ")) == sorted(inspect.signature(function).parameters)
