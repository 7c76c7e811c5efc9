"""One search or proof behind results/, and the files that hold the results of a list of them.

A .json file holds one result, and a .jsonl file one a line. A file of a megabyte or more is
compressed, and has .gz added to its name.
"""

import gzip
import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import methodcaller
from pathlib import Path
from typing import Any

from adversary.checking.checkup import check
from adversary.files.writing import to_json_text, write_atomically
from adversary.proving import prove
from adversary.reading.decoding import MAX_JSON_BYTES, parse_json, read_text
from adversary.result import Result
from adversary.results.result_file import Document, check_format, checked
from adversary.searching import worst_case
from adversary.verification.verifying import verify
from mechanisms.errors import InputError
from mechanisms.guarding.workers import in_any_order
from mechanisms.instance import Kind

Size = tuple[int, int]  # the number of districts, and their size

_LEAST_COMPRESSED = 10**6  # characters


@dataclass(frozen=True)
class Experiment:
    """A search at seed 0 with the keywords `options`, or else a proof.

    Without a `size`, a search is of flat agents and a proof is of all sizes. A search goes on
    through `larger_sizes`, each a multiple of the one before. Those start from copies of the last
    witness, and so get half the budget.
    """

    mechanism: str
    objective: str
    size: Size | None
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    proof: bool = False
    larger_sizes: tuple[Size, ...] = ()

    @property
    def result_count(self) -> int:
        return 1 + len(self.larger_sizes)

    def run(self) -> list[dict[str, Any]]:
        """The result.json of each size. An interrupted search is the last."""
        problem = self.mechanism, self.objective
        if self.proof:
            return [prove(*problem, *(self.size or ("all", "all"))).to_json()]
        results = [worst_case(*problem, *(self.size or (None, None)), seed=0, **self.options)]
        for size in self.larger_sizes:
            if results[-1].interrupted:
                break
            options: dict[str, Any] = {**self.options, "budget": self.options["budget"] // 2}
            results.append(
                worst_case(*problem, start=_copied(results[-1], size), seed=0, **options)
            )
        return [result.to_json() for result in results]


class CheckExperiment(Experiment):
    """A `check` at one size, which has no objective of its own. It gives one check.json."""

    def run(self) -> list[dict[str, Any]]:
        assert self.size
        checkup = check(self.mechanism, None, *self.size, seed=0, jobs=1, **self.options)
        if checkup.stopped:
            raise KeyboardInterrupt
        return [checkup.to_json()]


def _copied(result: Result, size: Size) -> Result:
    """The result with each district and each agent repeated, to fill a larger size."""
    across, within = size[0] // len(result.sizes), size[1] // result.sizes[0]
    instance = result.outcome.instance.with_kinds(
        Kind(kind.copies * across, tuple(c.holding(c.count * within) for c in kind.clusters))
        for kind in result.outcome.instance.kinds
    )
    return replace(result, outcome=replace(result.outcome, instance=instance))


def run_and_save(
    by_file: Mapping[str, Sequence[Experiment]],
    folder: Path,
    jobs: int,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Run each experiment once, and write the files only when all have finished."""
    tasks = list(dict.fromkeys(task for experiments in by_file.values() for task in experiments))
    # The longest proof goes first, to keep all workers busy.
    tasks.sort(key=lambda task: -task.size[1] if task.proof and task.size else 0)
    found = {}
    with in_any_order(methodcaller("run"), tasks, jobs) as answers:
        for task, documents in answers:
            if isinstance(documents, Exception):
                raise documents
            if documents[-1].get("search", {}).get("ended_by") == "interrupt":
                raise KeyboardInterrupt
            found[task] = documents
            if progress:
                progress(len(found), len(tasks))
    for name, experiments in by_file.items():
        write = _json_line if name.endswith(".jsonl") else to_json_text
        texts = (write(document) for task in experiments for document in found[task])
        _store(folder / name, "".join(texts))


def stored_path(path: Path) -> Path:
    """The file itself, or its compressed form if there is only that."""
    return _compressed(path) if _compressed(path).is_file() and not path.is_file() else path


def _compressed(path: Path) -> Path:
    return path.with_name(f"{path.name}.gz")


def _store(path: Path, text: str) -> None:
    if len(text) < _LEAST_COMPRESSED:
        write_atomically(path, text)
        _compressed(path).unlink(missing_ok=True)
    else:
        write_atomically(_compressed(path), gzip.compress(text.encode(), mtime=0))
        path.unlink(missing_ok=True)


def _stored_text(path: Path, advice: str) -> str:
    stored = stored_path(path)
    if not stored.is_file():
        raise InputError(f"{path} is missing; {advice}")
    if stored == path:
        return read_text(path)
    try:
        with gzip.open(stored, "rt", encoding="utf-8") as stream:
            return stream.read(MAX_JSON_BYTES)
    except (OSError, EOFError, UnicodeError, zlib.error):
        raise InputError(f"{stored} cannot be unpacked; {advice}") from None


def _json_line(document: dict[str, Any]) -> str:
    return json.dumps(document, separators=(",", ":")) + "\n"


def load_verified(path: Path, experiments: Sequence[Experiment]) -> list[Document]:
    """The results in a file. Nothing is drawn or tabulated that does not verify."""
    advice = "run `adversary reproduce` without --plots-only"
    text, documents = _stored_text(path, advice), []
    check_form = check_format if isinstance(experiments[0], CheckExperiment) else checked
    for part in text.splitlines() if path.suffix == ".jsonl" else [text]:
        documents.append(parse_json(part, str(path), exact=False))
        check_form(documents[-1], str(path))
        if problems := verify(documents[-1]).problems:
            raise InputError(f"{path} does not verify ({problems[0]}); {advice}")
    stated = [
        (
            d["mechanism"],
            d.get("objective", ""),
            d.get("districts") == d.get("district_size") == "all",
        )
        for d in documents
    ]
    expected = [
        (task.mechanism, task.objective, task.proof and not task.size)
        for task in experiments
        for _ in range(task.result_count)
    ]
    if stated != expected:
        raise InputError(f"{path} holds other results than expected; {advice}")
    return documents
