"""The rounds of sharing. In each, a cell tries the witnesses that are new since the one before.

No cell sees what another finds in the same round, so the order in which they finish does not
matter. The last round only copies witnesses, so it leaves none that is new and untried.
"""

import contextlib
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable

from adversary.results.result_file import marked_instance_from, number, objective_setting_from
from adversary.sweeps.grid import Grid
from adversary.sweeps.sharing.carrying import can_carry
from adversary.sweeps.sharing.files import SharingFiles
from adversary.sweeps.sharing.log import after_turns
from adversary.sweeps.sharing.neighbours import Neighbours
from adversary.sweeps.sharing.turns import CellBest, SharedWitness, Turn
from adversary.sweeps.stored import Stored, error_line, score_of
from adversary.words.text import plural
from mechanisms.instance import Instance

_ROUNDS = range(1, 5)

Backend = Callable[[Iterable[Turn]], Generator[tuple[Turn, Stored], None, None]]
SharingProgress = Callable[[int, int, int], None]  # the round, the cells done and their total


def share(grid: Grid, files: SharingFiles, backend: Backend, progress: SharingProgress) -> None:
    """Let the cells try each other's witnesses, unless they have done so already."""
    if not files.begin():
        return
    sharing = _Sharing(grid, files, backend, progress)
    for round_ in _ROUNDS:
        sharing.do_round(round_)
    for cell in grid:
        if cell.number in sharing.best and cell.number not in files.kept:
            own = files.own(cell)
            assert own
            answers = (files.read_turn(round_, cell.number) for round_ in _ROUNDS)
            files.write_final(cell, own, after_turns(own, list(filter(None, answers))))
    files.finish(sharing.failure())


class _Sharing:
    """What is known between the rounds. Cells go by their numbers."""

    def __init__(
        self, grid: Grid, files: SharingFiles, backend: Backend, progress: SharingProgress
    ) -> None:
        self.files, self.backend, self.progress = files, backend, progress
        self.neighbours = Neighbours(grid)
        self.geometries = {cell.number: cell.setting.geometry for cell in grid}
        self.best: dict[int, CellBest] = {}
        self.failures: dict[int, str] = {}
        # Equal witnesses have one id, since hashing an instance for each pair of cells is slow.
        self.ids: dict[Instance, int] = {}
        self.history: dict[int, list[int]] = defaultdict(list)  # the ids of a cell's witnesses
        self.changed: set[int] = set()  # the cells whose latest witness has not been shared yet
        for cell in grid:
            if own := files.own(cell):
                with contextlib.suppress(ValueError, KeyError, TypeError):  # a damaged file
                    self._set_best(cell.number, own)

    def _set_best(self, cell: int, result: Stored) -> None:
        instance = marked_instance_from(result, objective_setting_from(result))
        limit = result["limit"] and number(result["limit"])
        self.best[cell] = CellBest(instance, score_of(result), result["approached"], limit)
        self.history[cell].append(self.ids.setdefault(instance, len(self.ids)))
        self.changed.add(cell)

    def _untried(self, cell: int) -> tuple[SharedWitness, ...]:
        """The witnesses that are new to a cell, each from the nearest neighbour that has it."""
        tried, sources = set(self.history[cell]), dict[int, int]()
        for neighbour in self.neighbours.of(cell):
            history = self.history.get(neighbour)
            if history and can_carry(self.geometries[neighbour], self.geometries[cell]):
                tried.update(history[:-1] if neighbour in self.changed else history)
                sources.setdefault(history[-1], neighbour)
        new = (source for witness_id, source in sources.items() if witness_id not in tried)
        return tuple(SharedWitness(source, self.best[source].instance) for source in new)

    def do_round(self, round_: int) -> None:
        """Take the turns that an interrupted run has not stored, and then apply them all."""
        cells = [
            cell
            for cell, best in (self.best.items() if self.changed else ())
            if cell not in self.files.kept and best.score < math.inf and self._untried(cell)
        ]
        if todo := [cell for cell in cells if self.files.read_turn(round_, cell) is None]:
            done, last = len(cells) - len(todo), round_ == _ROUNDS[-1]
            self.progress(round_, done, len(cells))
            turns = (
                Turn(cell, self.best[cell], self._untried(cell), adapts=not last, climbs=not last)
                for cell in todo
            )
            with contextlib.closing(self._answers(turns)) as answers:
                for count, (turn, answer) in enumerate(answers, done + 1):
                    self.files.write_turn(round_, turn.cell, answer)
                    self.progress(round_, count, len(cells))
        self.changed = set()
        for cell in cells:
            answer = self.files.read_turn(round_, cell) or {}
            if "result" in answer:
                self._set_best(cell, answer["result"])
            if answer.get("failure"):
                self.failures.setdefault(cell, error_line(answer["failure"]))

    def _answers(self, turns: Iterable[Turn]) -> Generator[tuple[Turn, Stored], None, None]:
        """A turn that ends its process is taken again one witness at a time, without the climb."""
        lost = []
        with contextlib.closing(self.backend(turns)) as answers:
            for turn, answer in answers:
                if "calls" in answer:
                    yield turn, answer
                else:
                    lost.append((turn, answer["error"]))
        for turn, error in lost:
            singles = [turn._replace(witnesses=(one,), climbs=False) for one in turn.witnesses]
            with contextlib.closing(self.backend(singles)) as answers:
                by_witness = {single.witnesses[0]: answer for single, answer in answers}
            yield turn, _joined([by_witness[one] for one in turn.witnesses]) | {"failure": error}

    def failure(self) -> str | None:
        if not self.failures:
            return None
        cell, count = min(self.failures), plural(len(self.failures), "cell")
        return (
            f"while sharing, an instance failed and was left out in {count}; "
            f"the first, in cell {cell}: {self.failures[cell]}"
        )


def _joined(answers: list[Stored]) -> Stored:
    """The answer of one turn from those of several, as if they had been taken in this order."""
    best: Stored = {}
    calls = 0
    for answer in answers:
        if "result" in answer and (
            not best or score_of(answer["result"]) > score_of(best["result"])
        ):
            best = answer | {"last_rise": calls + answer["last_rise"]}
        calls += answer.get("calls", 0)
    return best | {"calls": calls, "errors": sum(answer.get("errors", 0) for answer in answers)}
