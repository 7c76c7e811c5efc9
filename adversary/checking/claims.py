"""Attacks the user's claim about the distortion, to find the smallest size that breaks it."""

from dataclasses import replace

from adversary.checking.branching import too_many_branches
from adversary.checking.findings import ClaimAttack
from adversary.checking.ladder import claim_ladder
from adversary.checking.run import CheckRun
from adversary.checking.sizes import in_order
from adversary.problem.formulas import Formula
from mechanisms.errors import MechanismError
from mechanisms.radicals import Surd

_EFFORT = 3  # times the budget of one search


def attack_claim(run: CheckRun, claimed: Surd | Formula) -> None:
    """A size is searched again, unless it has a proof or its entry already breaks the claim.

    A higher value goes into the ladder too, so that the table and the chart agree with the verdict.
    """
    report, objective, last = run.report, run.task.objective.name, run.ladder[-1]
    sizes = claim_ladder(run.mechanism, run.ladder) if run.standard else run.ladder
    if report.out_of_reach:
        sizes = [size for size in sizes if in_order([size, last])[-1] == last]
    state = ClaimAttack(claimed, objective, setting=run.mechanism.setting, sizes=sizes)
    report.claim = state
    known = {entry.size: entry for entry in report.ladder.get(objective, ())}
    for size in sizes:
        if not (claim := state.at(size)):
            continue
        entry = known.get(size)
        results = [replace(r, claim=claim) for r in ((entry.found, entry.worst) if entry else ())]
        state.calls += entry.found.calls if entry else 0
        if not (entry and entry.proof) and not any(r.claim_broken for r in results):
            try:
                results.append(run.search(objective, size, _EFFORT, claim))
            except MechanismError as error:
                hung = error.hung and not too_many_branches(error)
                if hung or (entry and not run.can_skip(error, size)):
                    raise
                continue  # an idea need not be defined at the sizes below the ladder
            state.calls += results[-1].calls
            report.note_doubts(results[-1:])
            if entry and results[-1].outcome.assured > entry.found.distortion:
                ladder = report.ladder[objective]
                ladder[ladder.index(entry)] = replace(entry, found=replace(results[-1], claim=None))
        state.sizes_tried += 1
        state.counterexample = next((r for r in results if r.claim_broken), None)
        if state.counterexample:
            state.undecided = False
            return
        deciding = results[-1:] if entry and entry.proof else results
        state.undecided |= any(r.claim_undecided for r in deciding)
