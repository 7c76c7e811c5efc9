"""The grid of a sweep: its axes, its numbered cells, and the search of one cell.

A worker is sent the whole grid once, and then only the numbers of cells.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

from adversary.problem.claims import ClaimCurve, Point, claim_curve
from adversary.problem.formulas import Formula
from adversary.problem.options import read_options
from adversary.problem.settings import setting_json
from adversary.problem.task import Task, read_task
from adversary.results.facts import may_have_local_optima
from adversary.results.formats import is_model
from adversary.searching import search_task
from adversary.sweeps.digests.fingerprint import fingerprint
from adversary.sweeps.digests.legacy_digest import legacy_digest
from adversary.sweeps.spaces import norm_of, space_name
from adversary.sweeps.stored import Stored, failed
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.watchdog import guarded, watching
from mechanisms.mechanism import Mechanism
from mechanisms.parts.measures import VALUE_RATIO, Measure
from mechanisms.radicals import Surd
from mechanisms.setting import PAPER, Setting
from objectives.custom import Custom
from objectives.objective import Objective
from objectives.standard import OBJECTIVES, WITH_MINIMUM
from searches.portfolio import Plan

MAX_CELLS = 100_000
_READING_TIME = 600.0  # seconds for a digest of the user's code

Shape = tuple[tuple[int, int], ...]  # (copies, size) for each block of equally large districts


class Cell(NamedTuple):
    """One search. Cells are numbered from 1, and `mechanism` and `objective` index the grid."""

    number: int
    mechanism: int
    objective: int
    params: dict[str, object]
    shape: Shape
    setting: Setting
    seed: int

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(size for copies, size in self.shape for _ in range(copies))


@dataclass(frozen=True)
class Grid:
    """The values of each axis, and the options that all cells share.

    A built-in mechanism is kept as its name, since its parameters are part of that. An objective of
    None stands for each mechanism's own. A grid that is read from a folder has only names, and is
    never run.
    """

    mechanisms: Sequence[str | Mechanism]
    objectives: Sequence[str | Objective | None]
    params: Mapping[str, Sequence[object]]
    shapes: Sequence[Shape]
    settings: Sequence[Setting]
    seeds: Sequence[int]
    plan: Plan
    domain: tuple[Fraction, Fraction] | None
    claim: Surd | Formula | None
    skip_errors: bool
    maximise: bool = False

    @property
    def lengths(self) -> list[int]:
        """The length of each axis. The last axis changes with every cell, the first least often."""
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
    def objective_names(self) -> list[str | None]:
        return [o if o is None or isinstance(o, str) else o.name for o in self.objectives]

    @property
    def is_papers(self) -> bool:
        return list(self.settings) == [PAPER]

    @cached_property
    def compares_spaces(self) -> bool:
        """Whether its cells differ in their space, and not only in the norm."""
        return len({space_name(setting.geometry) for setting in self.settings}) > 1

    @cached_property
    def has_norms(self) -> bool:
        return any(norm_of(setting.geometry) for setting in self.settings)

    @property
    def measure(self) -> Measure:
        """That of every cell."""
        asked = self.settings[0].measure
        return replace(VALUE_RATIO, additive=asked.additive) if self.maximise else asked

    @property
    def may_be_unsure(self) -> bool:
        """Whether a cell's result could have `prediction_unsure`."""
        own = any(isinstance(objective, Custom) for objective in self.objectives)
        limited = (s for s in self.settings if s.limits_error)
        return any(self.maximise or is_model(s) or may_have_local_optima(s, own) for s in limited)

    def point(self, shape: Shape) -> Point:
        """A size as the variables of a formula."""
        agents, (_, size) = sum(map(math.prod, shape)), shape[0]
        if self.settings[0].flat:
            return Point(agents, None, None)
        equal = all(other == size for _, other in shape)
        return Point(agents, sum(copies for copies, _ in shape), size if equal else None)

    @cached_property
    def curve(self) -> ClaimCurve | None:
        """None unless the claim is a formula."""
        if not isinstance(self.claim, Formula):
            return None
        return claim_curve(self.claim, list(map(self.point, self.shapes)), self.settings[0])

    def claim_in(self, cell: Cell) -> Surd | None:
        """None also if a formula leaves the cell's size out."""
        if isinstance(self.claim, Formula):
            assert self.curve
            return self.curve.at(self.point(cell.shape))
        return self.claim

    def to_json(self) -> Stored:
        """The `settings` of sweep.json: all that decides the results but the code and the cap."""
        settings = [{"flat": s.flat, **keywords_of(s)} for s in self.settings]
        return {
            "mechanisms": [m if isinstance(m, str) else m.name for m in self.mechanisms],
            "objectives": self.objective_names,
            "params": {name: list(map(_written, values)) for name, values in self.params.items()},
            "sizes": [[list(block) for block in shape] for shape in self.shapes],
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
        own: list[tuple[str, object]] = [
            (m.name, m.function) for m in self.mechanisms if not isinstance(m, str)
        ]
        named = zip(self.objective_names, self.objectives)
        own += [(name, o) for name, o in named if name and name not in OBJECTIVES | WITH_MINIMUM]
        own += [(f"{f.what} {f.name}", f.function) for f in self.settings[0].own_functions]
        return {f"{i}:{name}": code for i, (name, code) in enumerate(own)}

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

    def legacy_digests(self) -> dict[str, str]:
        """The digests that the first release stored in place of `reads`."""
        return {key: legacy_digest(code) for key, code in self._users_code().items()}

    def task(self, cell: Cell) -> Task:
        given = {"params": cell.params, "domain": self.domain, "skip_errors": self.skip_errors}
        mechanism, objective = self.mechanisms[cell.mechanism], self.objectives[cell.objective]
        options = read_options(given | {"maximise": self.maximise})
        options.setting = cell.setting
        task = read_task(mechanism, objective, cell.sizes, options)
        return replace(task, claim=self.claim_in(cell))

    def run(self, cell: Cell) -> Stored:
        """The cell's result.json, or a record of why it has none."""
        try:
            result = search_task(self.task(cell), replace(self.plan, seed=cell.seed))
        except InputError as error:
            return {"status": "invalid", "error": str(error)}
        except MechanismError as error:
            return failed(error)
        if result.interrupted:
            raise KeyboardInterrupt
        return result.to_json()


def keywords_of(setting: Setting) -> Stored:
    """The setting as JSON, without the number of agents, which belongs to a cell's shape."""
    return {key: value for key, value in setting_json(setting, 0).items() if key != "agents"}


def _written(value: object) -> str:
    """A parameter as text. Its digest stands in where `repr` would differ in the next process."""
    text = repr(value)
    return fingerprint(value) if " at 0x" in text or isinstance(value, set | frozenset) else text
