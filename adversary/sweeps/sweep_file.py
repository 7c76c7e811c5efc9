"""Reads a sweep's folder back as a `Sweep`, without locking it, writing to it or loading code."""

import ast
import contextlib
import math
import re
from pathlib import Path

from adversary.problem.claims import read_claim
from adversary.problem.values import whole
from adversary.results.result_file import Document, domain_from, number, setting_from
from adversary.sweeps.grid import MAX_CELLS, Grid
from adversary.sweeps.output_files import published
from adversary.sweeps.sharing.files import SharingFiles
from adversary.sweeps.store import Store
from adversary.sweeps.summary import Sweep, sweep_of
from mechanisms.errors import InputError, check_agents
from searches.portfolio import Plan
from searches.proofs.certificates import MALFORMED


def sweep_from(document: Document, folder: Path) -> Sweep:
    """`document` is its sweep.json. It counts as interrupted if a cell has no file yet."""
    grid, store = _grid(document["settings"]), Store(folder)
    present = [cell for cell in grid if store.path(cell).exists()]
    for cell in present:
        if not store.read(cell).keys() & {"distortion", "status"}:
            raise InputError(
                f"{store.path(cell)} cannot be read; run the sweep again to search that cell anew"
            )
    sharing, unfinished = SharingFiles(grid, store, None), len(present) < len(grid)
    return sweep_of(grid, store, sharing, published(folder), 0, unfinished)


def _grid(stored: Document) -> Grid:
    shapes = [
        tuple((whole("a size", copies), whole("a size", size)) for copies, size in shape)
        for shape in stored["sizes"]
    ]
    check_agents(max(sum(map(math.prod, shape)) for shape in shapes))
    limit = float(stored["time limit"])
    grid = Grid(
        mechanisms=list(map(str, stored["mechanisms"])),
        objectives=[name and str(name) for name in stored["objectives"]],
        params={name: list(map(_value, texts)) for name, texts in stored["params"].items()},
        shapes=shapes,
        settings=[setting_from({"setting": one}) for one in stored.get("setting", [{}])],
        seeds=[whole("a seed", seed, 0) for seed in stored["seeds"]],
        plan=Plan(stored["search"], stored["budget"], 0, math.inf, limit),
        domain=domain_from(stored),
        claim=stored["claim"] and read_claim(stored["claim"]),
        skip_errors=stored["skip errors"],
        maximise=stored.get("maximise", False),
    )
    whole("the number of cells", math.prod(grid.lengths), 1, MAX_CELLS)
    return grid


def _value(text: str) -> object:
    """A parameter from its `repr`. What is neither a fraction nor a literal stays that text."""
    text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)  # as NumPy writes its scalars
    if fraction := re.fullmatch(r"Fraction\((-?\d+), (\d+)\)", text):
        return number("/".join(fraction.groups()))
    with contextlib.suppress(*MALFORMED, SyntaxError, MemoryError):
        return ast.literal_eval(text)
    return text
