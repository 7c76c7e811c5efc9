"""The rounds of sharing. In each, a cell tries the witnesses that are new since the one before.

No cell sees what another finds in the same round, so the order in which they finish is of no
account. The last round only copies witnesses, so it leaves none that is new and untried.
"""

import contextlib
import math
from collections.abc import Callable, Generator, Iterable, Iterator

from adversary.results.result_file import (
    marked_instance_from,
    number,
    objective_setting_from,
    ratio,
)
from adversary.sweeps.grid import Cell, Grid, Stored, error_line
from adversary.sweeps.sharing.files import Shelf
from adversary.sweeps.sharing.log import after_turns
from adversary.sweeps.sharing.neighbours import Lenders
from adversary.sweeps.sharing.turns import Held, Loan
from adversary.words.text import plural
from mechanisms.instance import Instance

ROUNDS = 4

Backend = Callable[[Iterable[Loan]], Generator[tuple[Loan, Stored], None, None]]
SharingProgress = Callable[[int, int, int], None]  # the round, the cells done and those to do


def share(grid: Grid, shelf: Shelf, backend: Backend, progress: SharingProgress) -> None:
    """Let the cells try each other's witnesses, unless they have done so already."""
    if shelf.begin():
        sharing = _Sharing(grid, shelf, backend, progress)
        for round_ in range(1, ROUNDS + 1):
            sharing.do_round(round_)
        shelf.finish(sharing.results(), sharing.failure())


class _Sharing:
    def __init__(self, grid: Grid, shelf: Shelf, backend: Backend, report: SharingProgress) -> None:
        self.grid, self.shelf, self.backend, self.report = grid, shelf, backend, report
        self.lenders = Lenders(grid)
        self.held: dict[int, Held] = {}
        self.failures: dict[int, str] = {}
        # Equal witnesses are one entry of `instances`, and a cell has the indices of all it held.
        self.instances: list[Instance] = []
        self.index: dict[Instance, int] = {}
        self.history: dict[int, list[int]] = {}
        self.fresh: set[int] = set()  # the cells whose witness has not been lent yet
        for cell in grid:
            if own := shelf.own(cell):
                with contextlib.suppress(ValueError, KeyError, TypeError):  # a damaged file
                    self._hold(cell.number, own)

    def _hold(self, cell: int, stored: Stored) -> None:
        setting, limit = objective_setting_from(stored), stored["limit"]
        held = Held(ratio(stored["distortion"]), stored["approached"], limit and number(limit))
        instance = marked_instance_from(stored, setting)
        index = self.index.setdefault(instance, len(self.instances))
        if index == len(self.instances):
            self.instances.append(instance)
        self.held[cell] = held
        self.history.setdefault(cell, []).append(index)
        self.fresh.add(cell)

    def _offers(self, cell: int) -> dict[int, int]:
        """The index of each instance that is new to the cell, with its nearest lender."""
        known, offers = set(self.history[cell]), dict[int, int]()
        for lender in self.lenders.of(cell):
            if history := self.history.get(lender):
                known.update(history[:-1] if lender in self.fresh else history)
                offers.setdefault(history[-1], lender)
        return {index: lender for index, lender in offers.items() if index not in known}

    def _loan(self, cell: int, last: bool) -> Loan:
        offers = tuple((lender, self.instances[i]) for i, lender in self._offers(cell).items())
        return Loan(cell, self.held[cell], offers, adapts=not last, climbs=not last)

    def do_round(self, round_: int) -> None:
        borrowers = [
            cell
            for cell, held in (self.held.items() if self.fresh else ())
            if cell not in self.shelf.kept and held.value < math.inf and self._offers(cell)
        ]
        if todo := [cell for cell in borrowers if self.shelf.turn(round_, cell) is None]:
            done = len(borrowers) - len(todo)
            self.report(round_, done, len(borrowers))
            loans = (self._loan(cell, round_ == ROUNDS) for cell in todo)
            with contextlib.closing(self._turns(loans)) as turns:
                for count, (cell, turn) in enumerate(turns, done + 1):
                    self.shelf.note_turn(round_, cell, turn)
                    self.report(round_, count, len(borrowers))
        self.fresh = set()
        for cell in borrowers:
            turn = self.shelf.turn(round_, cell) or {}
            if "result" in turn:
                self._hold(cell, turn["result"])
            if turn.get("failure"):
                self.failures.setdefault(cell, error_line(turn["failure"]))

    def _turns(self, loans: Iterable[Loan]) -> Generator[tuple[int, Stored], None, None]:
        """A turn that ends its process is taken again piece by piece, without the climb."""
        lost = []
        with contextlib.closing(self.backend(loans)) as answers:
            for loan, answer in answers:
                if "calls" in answer:
                    yield loan.cell, answer
                else:
                    lost.append((loan, answer["error"]))
        for loan, error in lost:
            pieces = [loan._replace(offers=(offer,), climbs=False) for offer in loan.offers]
            with contextlib.closing(self.backend(pieces)) as answers:
                by_offer = {piece.offers[0]: answer for piece, answer in answers}
            yield loan.cell, _joined([by_offer[o] for o in loan.offers]) | {"failure": error}

    def results(self) -> Iterator[tuple[Cell, Stored, Stored]]:
        for cell in self.grid:
            if cell.number in self.held and cell.number not in self.shelf.kept:
                own = self.shelf.own(cell)
                assert own
                turns = (self.shelf.turn(round_, cell.number) for round_ in range(1, ROUNDS + 1))
                yield cell, own, after_turns(own, list(filter(None, turns)))

    def failure(self) -> str | None:
        if not self.failures:
            return None
        cell, count = min(self.failures), plural(len(self.failures), "cell")
        return (
            f"while sharing, an instance failed and was left out in {count}; "
            f"the first, in cell {cell}: {self.failures[cell]}"
        )


def _joined(pieces: list[Stored]) -> Stored:
    """One turn from several, as if they had been taken in this order."""
    best: Stored = {}
    calls = 0
    for piece in pieces:
        if "result" in piece and (
            not best or ratio(piece["result"]["distortion"]) > ratio(best["result"]["distortion"])
        ):
            best = piece | {"last_rise": calls + piece["last_rise"]}
        calls += piece.get("calls", 0)
    return best | {"calls": calls, "errors": sum(piece.get("errors", 0) for piece in pieces)}
