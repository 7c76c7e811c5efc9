"""Decides which orders of the agents a proof can cover, and refuses a problem that is too large.

One trace serves for every order if the code cannot see them. Otherwise each order is traced, and
if that is too much work, only sorted input is covered.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from mechanisms.calling.runner import Function
from mechanisms.errors import InputError, MechanismError
from objectives.objective import Objective
from searches.proofs.plain.cases import Comparison, comparisons
from searches.proofs.plain.guards import Guards
from searches.proofs.plain.model import EVERY, MOST_AGENTS, SORTED, UNSEEN, Model
from searches.proofs.plain.prover import estimated_cases
from searches.proofs.plain.tracer import PlainTracer, Traced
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
    progress: Callable[[int, int], None] | None = None,
) -> Scoped:
    """Raises `TooManyPieces` or `Unsupported`, and belongs inside `watching`."""
    guards, tracer = Guards(function, objective, model), PlainTracer(function, objective, model)
    limits = limits.at(model.agents)
    found = _in_one_order(tracer, model, limits)
    if found.traced.statement.orders == UNSEEN:
        with contextlib.suppress(SeesOrder):
            guards.check(found.traced)
            return found
        found = _measured(tracer.traced(SORTED, limits.pieces), limits)
    orders = model.count_frames(EVERY) // model.count_frames(SORTED)
    if len(found.traced.samples) * orders <= limits.traces:
        with contextlib.suppress(TooManyPieces):
            found = _measured(tracer.traced(EVERY, limits.traces, jobs, progress), limits)
    guards.check(found.traced)
    return found


def _in_one_order(tracer: PlainTracer, model: Model, limits: Limits) -> Scoped:
    if model.agents > MOST_AGENTS:
        raise TooManyPieces(f"more than {MOST_AGENTS} agents")
    try:
        traced = tracer.traced(UNSEEN, limits.pieces)
    except SeesOrder:
        traced = tracer.traced(SORTED, limits.pieces)
    return _measured(traced, limits)


def _measured(traced: Traced, limits: Limits) -> Scoped:
    statement, most = traced.statement, limits.cases
    listed = list(islice(comparisons(statement), most + 1))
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
        own = limits.at(smaller.agents)
        try:
            found = _in_one_order(PlainTracer(function, objective, smaller), smaller, own)
        except TooManyPieces:
            bad, step = tried, (tried - good) // 2
        except (Unsupported, MechanismError, InputError):  # it may need more agents
            good, load, step = tried, 0.0, 1
        else:
            before, load = (
                load,
                max(len(found.traced.samples) / own.pieces, found.cases / own.cases),
            )
            growth = math.log(load / before) / (tried - good) if before else math.inf
            steps = math.log(_HOPELESS / load) / growth if growth > 0 else tried
            largest, good, step = smaller.sizes, tried, min(int(steps), tried) if before else 1
    return largest
