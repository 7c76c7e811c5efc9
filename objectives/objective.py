"""What a search needs of an objective."""

from typing import Protocol

from mechanisms.instance import Instance, Number


class Objective(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def numerical(self) -> bool:
        """Whether the optimum comes from a numerical minimiser rather than a formula."""

    def cost(self, instance: Instance, z: Number) -> Number: ...

    def optimum(self, instance: Instance) -> tuple[Number, Number]:
        """A best location on the whole line, and its cost."""
