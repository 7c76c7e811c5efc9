"""A function of the user's that is part of a setting: a cost, a utility or a test of answers.

It is only held here. `mechanisms/calling/model_functions.py` asks it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class OwnFunction:
    """A setting that was read from a file has the `name` alone, since a file never runs code."""

    keyword: str  # that it was given under: "cost", "utility" or "feasible"
    name: str
    function: Callable[..., object] | None = field(default=None, hash=False)
    params: Mapping[str, object] = field(default_factory=dict, hash=False)  # of the mechanism's
    takes_type: bool = False
    type_keyword: str = ""  # the argument that gets the type, unless that is the third
    takes_distance: bool = False

    @property
    def arguments(self) -> int:
        """How many each call brings before any type: the answer, and for a cost, a position."""
        return 1 if self.keyword == "feasible" else 2

    @property
    def what(self) -> str:
        """What messages call it."""
        return f"the {self.keyword} function"
