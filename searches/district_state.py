"""What the search of one district has learnt, kept from round to round."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

# One district on the line as plain pairs of a position and a count, sorted and starting at 0. The
# search of one district makes millions of them, and only a few become part of an `Instance`.
Profile: TypeAlias = tuple[tuple[float, int], ...]

_KEPT_SHAPES = 8
_KEPT_CELLS = 60


class Shape(NamedTuple):
    """A district from 0, mostly on whole numbers, seen from the side on which w < o.

    `bend` curves the lattice very slightly, which decides every tie between two distances.
    """

    value: float
    profile: Profile
    side: int
    bend: float


class Cell(NamedTuple):
    """A behaviour: between the `walls`, the winner is the largest of the `pieces`.

    Both are linear in the gaps of a district, which come after the numbers of agents in `ranks`.
    """

    side: int
    ranks: tuple[int, ...]
    pieces: NDArray[np.float64]
    walls: NDArray[np.float64]  # each is at most 0
    value: float  # the best that was found in it

    def explains(self, gaps: NDArray[np.float64], winner: float) -> bool:
        if abs(max(self.pieces.dot(gaps).tolist()) - winner) < 1e-5:
            return bool(max(self.walls.dot(gaps).tolist(), default=0) < 1e-9)
        return False


@dataclass
class Atlas:
    shapes: list[Shape] = field(default_factory=list)  # the best first
    cells: list[Cell] = field(default_factory=list)  # solved, or shown not to beat the best
    curved: float = 0.0  # the best value on a ridge that no linear program could follow

    @property
    def plain(self) -> bool:
        """Whether the winner has shown only a behaviour or two on each side, all of them linear."""
        return len(self.cells) <= 4 and not self.curved

    def keep(self, shape: Shape) -> None:
        if all(abs(shape.value - other.value) > 1e-5 for other in self.shapes):
            self.shapes.append(shape)
            self.shapes.sort(reverse=True)
            del self.shapes[_KEPT_SHAPES:]

    def chart(self, cell: Cell) -> None:
        self.cells.append(cell)
        del self.cells[:-_KEPT_CELLS]

    def copy(self) -> "Atlas":
        return Atlas(list(self.shapes), list(self.cells), self.curved)

    def absorb(self, other: "Atlas") -> None:
        for shape in other.shapes:
            self.keep(shape)
        self.curved = max(self.curved, other.curved)
        known = set(map(_key, self.cells))
        self.cells.extend(cell for cell in other.cells if _key(cell) not in known)
        del self.cells[:-_KEPT_CELLS]


def _key(cell: Cell) -> tuple[object, ...]:
    return cell.side, cell.ranks, cell.pieces.tobytes(), cell.walls.tobytes()
