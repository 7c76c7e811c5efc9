"""Decides which orders of the agents a proof can cover, and refuses a problem that is too large.

One trace serves for every order if the code cannot see them. Otherwise each order is traced, and
if that is too much work, only sorted input is covered.
"""

import contextlib
import math
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from mechanisms.calling.runner import Function
from mechanisms.errors import InputError, MechanismError
from objectives.objective import Objective
from searches.proofs.plain.cases import Comparison, comparisons
from searches.proofs.plain.costs import Costs
from searches.proofs.plain.guards import Guards
from searches.proofs.plain.model import EVERY, MOST_AGENTS, MOST_RIVALS, SORTED, UNSEEN, Model
from searches.proofs.plain.prover import estimated_cases
from searches.proofs.plain.tracer import PlainTracer, Progress, Traced
from searches.proofs.symbolic.orders import SeesOrder
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.tracing import TooManyPieces

_FEW = 8
_HOPELESS = 1.3  # a size that is expected to need so many times the limits is not tried


class Limits(NamedTuple):
    """A piece or a case takes longer with more agents, so fewer are then allowed."""

    pieces: int = 2_000  # on sorted input, up to `_FEW` agents
    traces: int = 20_000  # pieces, counted again for each order
    cases: int = 20_000  # up to `_FEW` agents

    def at(self, agents: int) -> "Limits":
        share = min(1, _FEW / agents)
        return self._replace(pieces=int(self.pieces * share**2), cases=int(self.cases * share))


class Scoped(NamedTuple):
    """A guarded trace that is within the limits, with its comparisons and about how many cases."""

    traced: Traced
    comparisons: list[Comparison]
    cases: int


def scoped(
    function: Function,
    objective: Objective,
    model: Model,
    limits: Limits,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Scoped:
    """Raises `TooManyPieces` or `Unsupported`, and belongs inside `watching`."""
    _require_few_agents(model)
    guards, tracer = Guards(function, objective, model), PlainTracer(function, objective, model)
    limits = limits.at(model.agents)
    found = _in_one_order(tracer, limits)
    if found.traced.statement.orders == UNSEEN:
        with contextlib.suppress(SeesOrder):
            guards.check(found.traced)
            return found
        found = _measured(tracer.traced(SORTED, limits.pieces), limits)
    orders = model.count_frames(EVERY) // model.count_frames(SORTED)
    if found.traced.pieces * orders <= limits.traces:
        with contextlib.suppress(TooManyPieces):
            found = _measured(tracer.traced(EVERY, limits.traces, jobs, progress), limits)
    guards.check(found.traced)
    return found


def _require_few_agents(model: Model) -> None:
    if model.agents > MOST_AGENTS:
        raise TooManyPieces(f"more than {MOST_AGENTS} agents")


def _in_one_order(tracer: PlainTracer, limits: Limits) -> Scoped:
    try:
        traced = tracer.traced(UNSEEN, limits.pieces)
    except SeesOrder:
        traced = tracer.traced(SORTED, limits.pieces)
    return _measured(traced, limits)


def _measured(traced: Traced, limits: Limits) -> Scoped:
    statement, most = traced.statement, limits.cases
    listed = list(islice(comparisons(statement), most + 1))
    if listed and statement.model.setting.limits_error:
        rivals = Costs(statement, listed[-1].piece).rival_costs()
        if len(list(islice(rivals, MOST_RIVALS + 1))) > MOST_RIVALS:
            raise TooManyPieces(f"too many possible optima (over {MOST_RIVALS} at this size)")
    if len(listed) > most or (cases := estimated_cases(statement, listed)) > most:
        raise TooManyPieces(f"too many cases (over {most:,} at this size)")
    return Scoped(traced, listed, cases)


def largest_size(
    function: Function, objective: Objective, model: Model, limits: Limits
) -> tuple[int, ...]:
    """The largest size below the model's that is within the limits, or () if none is.

    Sizes grow by one district and one agent in each at a time, until they are the model's. Those
    that are plainly within the limits or beyond them, by the growth so far, are passed over.
    """
    largest, good, load, step = tuple[int, ...](), 0, 0.0, 1
    bad = min(max(len(model.sizes), *model.sizes), MOST_AGENTS + 1)
    while step and good + 1 < bad:
        tried = min(good + step, bad - 1)
        smaller = replace(model, sizes=tuple(min(size, tried) for size in model.sizes[:tried]))
        try:
            before, load = load, _load(function, objective, smaller, limits)
        except TooManyPieces:
            bad, step = tried, (tried - good) // 2
        except (Unsupported, MechanismError, InputError):  # it may need more agents
            good, load, step = tried, 0.0, 1
        else:
            growth = (load / before) ** (1 / (tried - good)) if before else None
            largest, good = smaller.sizes, tried
            step = _steps_left(load, growth, tried) if growth else 1
    return largest


def _load(function: Function, objective: Objective, model: Model, limits: Limits) -> float:
    """The share of its limits that a problem needs. Raises `TooManyPieces` if it is above 1."""
    _require_few_agents(model)
    limits = limits.at(model.agents)
    found = _in_one_order(PlainTracer(function, objective, model), limits)
    return max(found.traced.pieces / limits.pieces, found.cases / limits.cases)


def _steps_left(load: float, growth: float, most: int) -> int:
    """How many times a load may grow by this factor before it is hopeless."""
    return min(int(math.log(_HOPELESS / load, growth)), most) if growth > 1 else most
