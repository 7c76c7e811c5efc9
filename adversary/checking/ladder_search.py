"""The first stage of a check: one search for each size of each ladder.

The searches do not depend on each other, so they run in parallel, and are reported in the ladder's
order. A proof of two steps depends on no other size either, and so runs with its search.
"""

from collections.abc import Callable
from functools import partial

from adversary.checking.branching import too_many_branches
from adversary.checking.entries import EntryKey, LadderEntry, paper_values
from adversary.checking.ladder_proofs import with_two_step_proof
from adversary.checking.run import CheckRun
from mechanisms.errors import MechanismError
from mechanisms.guarding.workers import in_any_order


def search_ladders(run: CheckRun, jobs: int, progress: Callable[[int, int], None] | None) -> None:
    """Fill the report's ladders. If the searches are cut off, those that ended are kept."""
    keys = [EntryKey(size, name) for size in run.ladder for name in run.tasks]
    done: dict[EntryKey, LadderEntry | Exception] = {}
    try:
        with in_any_order(partial(_entry, run), keys, jobs) as answers:
            for key, answer in answers:
                done[key] = answer
                if isinstance(answer, Exception) and not run.can_skip(answer, key.size):
                    raise answer
                if progress:
                    progress(len(done), len(keys))
    finally:
        _record(run, {key: done[key] for key in keys if key in done})
    if not run.report.ladder:
        raise next(error for error in done.values() if isinstance(error, Exception))


def _entry(run: CheckRun, key: EntryKey) -> LadderEntry:
    found = run.search(key.name, key.size)
    best = paper_values(key.name, key.size) if run.in_papers_setting else ()
    return with_two_step_proof(run, key.name, LadderEntry(key.size, found, best=best))


def _record(run: CheckRun, answers: dict[EntryKey, LadderEntry | Exception]) -> None:
    """Report the entries below the first size at which the mechanism had too many branches."""
    report = run.report
    beyond = (key.size for key, answer in answers.items() if too_many_branches(answer))
    if (end := next(beyond, run.ladder[0])) != run.ladder[0]:
        run.end_ladder(end)
    for key, answer in answers.items():
        if key.size not in run.ladder:
            continue
        if isinstance(answer, LadderEntry):
            report.ladder.setdefault(key.name, []).append(answer)
            report.note_doubts([answer.found])
            report.errors += answer.found.log.errors if answer.found.log else 0
        elif isinstance(answer, MechanismError):
            report.errors += 1
    if run.in_papers_setting:
        if not run.two_step:
            report.outside_model.append("a plain function may see across districts")
        if any(len(entry.found.outcome.lottery) > 1 for entry in report.entries):
            report.outside_model.append("it is a lottery")
