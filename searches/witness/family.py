"""A family of instances in a small number ε, which shows how a supremum is approached.

This is the form that results store and print, as in ``0 1 2−ε``. `limits` finds it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from mechanisms.points import Position, exact_coordinates
from searches.snapping import simplest_point

_PLAIN = 1000  # the largest denominator of a direction that is worth showing


class Term(NamedTuple):
    """The position ``limit + ε·direction``."""

    limit: Position
    direction: Position

    def at(self, epsilon: Fraction) -> Position:
        return self.limit + self.direction * epsilon


@dataclass(frozen=True)
class Family:
    """Each site of the reported instance is `scale` times its term at `epsilon`."""

    terms: Mapping[Position, Term]
    epsilon: Fraction
    scale: Fraction = Fraction(1)

    def term_of(self, position: Position) -> Term | None:
        """A site's own term. For any other position, one in simple fractions if there is one."""
        if position in self.terms:
            return self.terms[position]
        x, reach = position / self.scale, max(abs(term.direction) for term in self.terms.values())
        for radius in (steps * reach * self.epsilon for steps in (4, 100, 10_000)):
            limit = simplest_point(x, radius)
            direction = (x - limit) / self.epsilon
            # A fraction that is not much simpler than its nearness warrants is a coincidence.
            evident = all(50 * radius * a.denominator**2 < 1 for a in exact_coordinates(limit))
            if evident and all(a.denominator <= _PLAIN for a in exact_coordinates(direction)):
                return Term(limit, direction)
        return None
