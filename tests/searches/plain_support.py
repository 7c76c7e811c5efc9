"""Reaches the prover of plain functions without the searches that `prove` adds to it."""

from adversary.problem.options import read_options
from adversary.problem.task import read_sizes, read_task
from adversary.proofs.plain import Effort
from adversary.proving import proved_task
from adversary.verification.plain_proofs import model_of
from mechanisms.guarding.watchdog import watching
from searches.proofs.plain.scope import Limits
from searches.proofs.plain.tracer import PlainTracer

_CALL_TIMEOUT = 60


def _task(function, objective, options):
    given = read_options(options)
    return read_task(function, objective, read_sizes(None, None, given), given)


def bare_proof(function, objective="sum", limits=None, jobs=1, **options):
    """No search tries to beat it, and its witness is not simplified."""
    effort = Effort(thorough=False, limits=limits or Limits(), jobs=jobs)
    with watching(_CALL_TIMEOUT):
        return proved_task(_task(function, objective, options), effort)


def bare_trace(function, orders, objective="sum", **options):
    """The statement as the tracer gives it, which no guard has held against the real code."""
    task = _task(function, objective, options)
    region, objective = task.region, task.objective
    model = model_of(objective.name, region.sizes, objective.setting, region.domain)
    with watching(_CALL_TIMEOUT):
        return PlainTracer(task.mechanism.function, objective, model).traced(orders, 1000).statement
