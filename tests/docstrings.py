"""Runs the example in a docstring."""

import doctest
import inspect

import adversary


def run_example(documented):
    text, names, faults = inspect.getdoc(documented), {"adversary": adversary}, []
    example = doctest.DocTestParser().get_doctest(text, names, documented.__name__, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=faults.append)
    assert outcome.attempted and not outcome.failed, "".join(faults)
