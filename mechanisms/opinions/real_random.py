"""A real, seeded generator, to check the lottery that the branching `rng` has computed.

That `rng` takes the calls of both `random.Random` and NumPy's `Generator`, so this one does too.
"""

import sys
from collections.abc import Callable
from functools import cached_property, partial
from random import Random
from typing import Any

import numpy as np

from mechanisms.calling.chance.numpy_methods import floats_of
from mechanisms.calling.chance.rng import is_numpys_choice

# The methods whose first argument holds items to pick or to order, which are not made floats.
_OF_A_POPULATION = ("choice", "permutation", "permuted", "shuffle")


class RealRandom:
    """Passes each call to `random.Random` or to NumPy's `Generator`, and notes where it was."""

    def __init__(self, seed: int) -> None:
        self.seed, self.draws = seed, 0
        self.lines: dict[tuple[str, int], None] = {}  # each file and line that drew, in order

    @cached_property
    def python(self) -> Random:
        """Made on first use, since seeding takes longer than many a run that never draws."""
        return Random(self.seed)

    @cached_property
    def numpy(self) -> "np.random.Generator":
        return np.random.default_rng(self.seed)

    def __getattr__(self, name: str) -> Callable[..., object]:
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._draw, name)

    def _draw(self, name: str, /, *args: Any, **keywords: Any) -> object:
        caller = sys._getframe(1)
        self.lines[caller.f_code.co_filename, caller.f_lineno] = None
        self.draws += 1
        if name == "sample" and args and isinstance(args[0], np.ndarray):
            args = (list(args[0]), *args[1:])
        if name == "binomialvariate":  # Python has it only from 3.12
            return self._binomial(*args, **keywords)
        if not _is_numpys(name, args, keywords):
            return getattr(self.python, name)(*args, **keywords)
        kept = int(name in _OF_A_POPULATION)
        named = {k: v if k in ("a", "x", "out") else floats_of(v) for k, v in keywords.items()}
        return getattr(self.numpy, name)(*args[:kept], *map(floats_of, args[kept:]), **named)

    def _binomial(self, n: int = 1, p: float = 0.5) -> int:
        return self.numpy.binomial(n, float(p))


def _is_numpys(name: str, args: tuple[Any, ...], keywords: dict[str, Any]) -> bool:
    """Whether a call is meant for NumPy. If both have the method, the arguments tell."""
    given = [*args, *keywords.values()]
    match name:
        case "choice":
            return is_numpys_choice(args, keywords)
        case "shuffle":
            return len(given) > 1 or isinstance(given[0], np.ndarray)
        case "random":
            return bool(given)
        case "uniform":
            named = not keywords.keys() <= {"a", "b"}
            return named or len(given) != 2 or any(np.ndim(end) for end in given)
    return not hasattr(Random, name)
