"""Decides whether a function whose `rng` has a default is to be given ours all the same.

It is if the function would otherwise draw from a real generator, whose lottery we could not list.
"""

import dis
import inspect
import random
import sys


def falls_back_on_a_generator(function: object, default: object) -> bool:
    """True for ``rng=random``, and for ``rng=None`` beside ``rng = rng or random`` or the like.

    With any other default the function is deterministic, or draws from NumPy's legacy generator.
    That is left alone, since its `randint` leaves out the upper end where ours includes it.
    """
    if default is not None:
        return _is_generator(default)
    function = inspect.unwrap(function) if callable(function) else function
    if not inspect.isroutine(function):
        function = type(function).__call__
    code, scope = getattr(function, "__code__", None), getattr(function, "__globals__", {})
    for step in dis.get_instructions(code) if code else ():
        if step.opname == "LOAD_GLOBAL" and _is_generator(scope.get(step.argval)):
            return True
        if step.opname == "IMPORT_NAME" and step.argval == "random":
            return True
    return code is not None and "default_rng" in code.co_names


def _is_generator(thing: object) -> bool:
    numpys = sys.modules.get("numpy.random")
    kinds = (random.Random, numpys.Generator) if numpys else (random.Random,)
    return thing is random or thing is random.Random or isinstance(thing, kinds)
