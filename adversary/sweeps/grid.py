"""The cells of a sweep, and the work of one cell."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from adversary.problem.options import read_options
from adversary.problem.settings import setting_json
from adversary.problem.surd import Surd
from adversary.problem.task import Task, read_task
from adversary.searching import attack
from adversary.sweeps.digests.fingerprint import fingerprint
from adversary.sweeps.digests.first_digest import first_digest
from mechanisms.calling.loading import names_user_code
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.watchdog import guarded, watching
from mechanisms.mechanism import Mechanism
from mechanisms.setting import PAPER, Setting
from objectives.objective import Objective
from objectives.standard import OBJECTIVES
from searches.portfolio import Plan

MAX_CELLS = 100_000
_READING_TIME = 600.0

Stored = dict[str, Any]
Shape = tuple[tuple[int, int], ...]  # (copies, size) for each stretch of districts


class Cell(NamedTuple):
    """`mechanism` and `objective` index the grid's lists."""

    number: int
    mechanism: int
    objective: int
    params: dict[str, Any]
    shape: Shape
    setting: Setting
    seed: int

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(size for copies, size in self.shape for _ in range(copies))


@dataclass(frozen=True)
class Grid:
    """A built-in mechanism is kept as its name, since its parameters are part of that."""

    mechanisms: Sequence[str | Mechanism]
    objectives: Sequence[Objective | None]
    params: Mapping[str, Sequence[Any]]
    shapes: Sequence[Shape]
    settings: Sequence[Setting]
    seeds: Sequence[int]
    plan: Plan
    domain: tuple[Fraction, Fraction] | None
    claim: Surd | None
    skip_errors: bool
    maximise: bool = False

    @property
    def lengths(self) -> list[int]:
        """Of the axes, from the one that changes least often as the cells go by."""
        first = self.mechanisms, self.objectives, *self.params.values()
        return list(map(len, (*first, self.shapes, self.settings, self.seeds)))

    def __len__(self) -> int:
        return math.prod(self.lengths)

    def __iter__(self) -> Iterator[Cell]:
        values = (dict(zip(self.params, choice)) for choice in product(*self.params.values()))
        indices = range(len(self.mechanisms)), range(len(self.objectives))
        cells = product(*indices, values, self.shapes, self.settings, self.seeds)
        for number, axes in enumerate(cells, 1):
            yield Cell(number, *axes)

    def cell(self, number: int) -> Cell:
        rest, places = number - 1, []
        for length in reversed(self.lengths):
            rest, place = divmod(rest, length)
            places.append(place)
        mechanism, objective, *chosen, shape, setting, seed = reversed(places)
        params = {name: values[i] for (name, values), i in zip(self.params.items(), chosen)}
        last = self.shapes[shape], self.settings[setting], self.seeds[seed]
        return Cell(number, mechanism, objective, params, *last)

    def name(self, cell: Cell) -> str:
        mechanism = self.mechanisms[cell.mechanism]
        return mechanism if isinstance(mechanism, str) else mechanism.name

    @property
    def is_papers(self) -> bool:
        return list(self.settings) == [PAPER]

    def to_json(self) -> Stored:
        """All that decides the results, but for the user's code and the plan's cap."""
        settings = [{"flat": s.flat, **keywords_of(s)} for s in self.settings]
        return {
            "mechanisms": [m if isinstance(m, str) else m.name for m in self.mechanisms],
            "objectives": [objective and objective.name for objective in self.objectives],
            "params": {name: list(map(_written, values)) for name, values in self.params.items()},
            "sizes": [[list(stretch) for stretch in shape] for shape in self.shapes],
            "seeds": list(self.seeds),
            "search": self.plan.search,
            "budget": self.plan.budget,
            "time limit": str(self.plan.time_limit),
            "pace": self.plan.pace,
            "domain": self.domain and list(map(str, self.domain)),
            "claim": self.claim and str(self.claim),
            "skip errors": self.skip_errors,
            **({} if self.is_papers else {"setting": settings}),
            **({"maximise": True} if self.maximise else {}),
        }

    def _users_code(self) -> dict[str, object]:
        own = [(m.name, m.function) for m in self.mechanisms if not isinstance(m, str)]
        objectives = [(o.name, o) for o in self.objectives if o and o.name not in OBJECTIVES]
        return {f"{i}:{name}": code for i, (name, code) in enumerate(own + objectives)}

    def reads(self) -> dict[str, str]:
        """A digest of each piece of the user's code, with all that it reads."""
        pieces = self._users_code() | {f":the parameter {k}": v for k, v in self.params.items()}
        try:
            with watching(_READING_TIME):  # it may import the user's modules
                return {
                    key: guarded(f"reading {key.partition(':')[2]}", None, fingerprint, piece)
                    for key, piece in pieces.items()
                }
        except MechanismError as error:
            raise InputError(str(error)) from None

    def first_digests(self) -> dict[str, str]:
        return {key: first_digest(code) for key, code in self._users_code().items()}

    def task(self, cell: Cell) -> Task:
        given = {"params": cell.params, "domain": self.domain, "skip_errors": self.skip_errors}
        mechanism, objective = self.mechanisms[cell.mechanism], self.objectives[cell.objective]
        options = read_options(given | {"maximise": self.maximise})
        options.setting = cell.setting
        task = read_task(mechanism, objective, cell.sizes, options)
        return replace(task, claim=self.claim)

    def run(self, cell: Cell) -> Stored:
        """The cell's result.json, or a record of why it has none."""
        try:
            result = attack(self.task(cell), replace(self.plan, seed=cell.seed))
        except InputError as error:
            return {"status": "invalid", "error": str(error)}
        except MechanismError as error:
            return failed(error)
        if result.interrupted:
            raise KeyboardInterrupt
        return result.to_json()


def keywords_of(setting: Setting) -> Stored:
    """Without the number of agents, which belongs to a cell's shape."""
    return {key: value for key, value in setting_json(setting, 0).items() if key != "agents"}


def _written(value: object) -> str:
    """An address, or the order of a set, would differ in the next process."""
    text = repr(value)
    return fingerprint(value) if " at 0x" in text or isinstance(value, set | frozenset) else text


def failed(error: BaseException) -> Stored:
    ours = isinstance(error, InputError | MechanismError)
    return {"status": "failed", "error": str(error) if ours else f"{type(error).__name__}: {error}"}


def error_line(error: str) -> str:
    """The cause and, if the error has one, its instance."""
    cause, *rest = error.split("\n")
    return "; ".join([cause, *(line for line in rest[:1] if line.startswith("instance: "))])


def listed(given: Any) -> list[Any]:
    """One or several mechanisms or objectives. Built-in names may be joined by commas."""
    items = given if isinstance(given, list | tuple) else [given]
    parts = [
        part.strip() if isinstance(part, str) else part
        for item in items
        for part in (
            re.split(r",(?![^(]*\))", item)
            if isinstance(item, str) and not names_user_code(item)
            else [item]
        )
    ]
    return [part for i, part in enumerate(parts) if part not in parts[:i]]
