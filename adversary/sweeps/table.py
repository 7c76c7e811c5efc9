"""A sweep's table: a row for each stored cell, written as sweep.csv and sweep.tex."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from adversary.files.writing import write_atomically
from adversary.results.result_file import facts_from, ratio
from adversary.sweeps.grid import Cell, Grid, keywords_of
from adversary.sweeps.spaces import SPACE_KEYS, dimension_of, norm_of, space_name
from adversary.sweeps.store import Store
from adversary.sweeps.stored import Stored, error_line, settled
from adversary.words.latex_table import latex_table
from adversary.words.text import abbreviated, printable
from mechanisms.digits import shown
from mechanisms.radicals import parse_surd

Row = dict[str, Any]

_FIGURES = ("distortion", "distortion_float", "arithmetic", "approached", "calls")
_LONGEST_FRACTION = 13  # characters
_FINDINGS = ("distortion", "bound", "claim", "settled")  # the last columns of sweep.tex


def rows_of(grid: Grid, store: Store) -> Iterator[Row]:
    for cell in grid:
        if stored := store.read(cell):
            yield _row(grid, cell, stored, store)


def place_of(grid: Grid, cell: Cell) -> Row:
    """The columns for a cell's size, setting and parameters, as far as they apply."""
    (_, size), *others = cell.shape
    districts = {
        "districts": sum(copies for copies, _ in cell.shape),
        "district_size": " ".join(map(str, cell.sizes)) if others else size,
    }
    setting = keywords_of(cell.setting)
    if grid.compares_spaces:  # every row needs the same columns
        setting = {key: value for key, value in setting.items() if key not in SPACE_KEYS}
        setting["space"] = space_name(cell.setting.geometry)
        setting |= {"norm": norm_of(cell.setting.geometry)} if grid.has_norms else {}
    setting.pop("additive", None)  # the objective's column says so
    for key in setting.keys() & {"candidates_at", "prediction_at"}:
        setting[key] = " ".join(map(shown, getattr(cell.setting, key)))
    if "capacities" in setting:
        setting["capacities"] = " ".join(map(str, setting["capacities"]))
    if "types" in setting:
        setting["types"] = " ".join(map(_type_text, cell.setting.types.labels))
    params = {f"param_{name}": value for name, value in cell.params.items()}
    return ({"agents": size} if cell.setting.flat else districts) | setting | params


def _type_text(label: str) -> str:
    return label if re.fullmatch(r'[^\s"]+', label) else json.dumps(label, ensure_ascii=False)


def objective_of(grid: Grid, cell: Cell, stored: Stored) -> str:
    name = stored.get("objective", grid.objective_names[cell.objective] or "")
    return grid.measure.title(name)


def naming_columns(row: Row) -> list[str]:
    """The columns that say which cell a row is, as opposed to what was found in it."""
    return list(row)[: list(row).index("status")]


def heading(key: str) -> str:
    return key.removeprefix("param_").replace("_", " ")


def found_text(row: Row) -> str:
    """The value for people to read. A long fraction is a decimal, rounded down to stay a bound."""
    stored, arithmetic = row["distortion"], row["arithmetic"]
    text = abbreviated(stored) or row["status"]
    if "/" in (stored or "") and (arithmetic == "interval" or len(stored) > _LONGEST_FRACTION):
        units, millionths = divmod(math.floor(ratio(stored) * 10**6), 10**6)
        text = f"{units}.{millionths:06}" if units < 10**15 else text
    unsure = " (prediction unsure)" * bool(row.get("prediction_unsure"))
    return f"{text}{' (doubted)' * (arithmetic == 'doubted')}{unsure}"


def surd_text(stored: str | None) -> str:
    """A bound or a claim's value, for people to read."""
    return parse_surd(stored).pretty() if stored else ""


def _row(grid: Grid, cell: Cell, stored: Stored, store: Store) -> Row:
    done, bound = "distortion" in stored, stored.get("bound")
    broken = bool(stored.get("claim") and stored["claim"]["broken"])
    if bound and parse_surd(bound["exact"]).is_below(ratio(stored["distortion"])):
        broken = broken or facts_from(stored).bound_broken  # slow, but it allows for rounding
    facts = facts_from(stored) if done and grid.may_be_unsure else None
    undecided = facts and facts.claim_undecided
    return {
        "mechanism": grid.name(cell),
        "objective": objective_of(grid, cell, stored),
        **place_of(grid, cell),
        "seed": cell.seed,
        "status": "ok" if done else stored["status"],
        **{key: stored.get(key) for key in _FIGURES},
        **({"arithmetic": "doubted"} if stored.get("doubted") else {}),
        "bound": bound and bound["exact"],
        **({} if grid.is_papers else {"bound_source": bound and bound["source"]}),
        **({"claim": (claim := grid.claim_in(cell)) and str(claim)} if grid.curve else {}),
        "broken": broken if done and not undecided else None,
        **({"prediction_unsure": facts and facts.prediction_unsure} if grid.may_be_unsure else {}),
        "witness": store.path(cell).relative_to(store.folder).as_posix() if done else None,
        "error": error_line(stored.get("error", "")),
        "settled": settled(stored),
        **({"dimension": dimension_of(cell.setting.geometry)} if grid.compares_spaces else {}),
    }


def spreadsheet_text(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from reading text as a formula."""
    text = "" if value is None else " ".join(printable(str(value)).split())
    if re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", text):
        return text
    # A spreadsheet that splits at semicolons would start a new cell after each.
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])", r"\1'", text)


def write_tables(rows: Iterable[Row], folder: Path, width: float | None) -> list[Path]:
    """The CSV has every column, and the LaTeX those that a reader needs. No rows give no files."""
    buffer, short = io.StringIO(), []
    writer, header = csv.writer(buffer, lineterminator="\n"), None
    for row in rows:
        if header is None:
            writer.writerow(map(spreadsheet_text, row))
            header = [*naming_columns(row), *(key for key in _FINDINGS if key in row)]
        writer.writerow(map(spreadsheet_text, row.values()))
        brief = row | {"distortion": found_text(row)}
        brief |= {key: surd_text(row.get(key)) for key in ("bound", "claim")}
        brief["settled"] = {True: "yes", False: "no"}.get(row["settled"], "")
        short.append([str(brief[key]) for key in header])
    if header is None:
        return []
    used = [i for i in range(len(header)) if any(row[i] for row in short)]
    titles, cells = [heading(header[i]) for i in used], [[row[i] for i in used] for row in short]
    naming = sum(header[i] not in _FINDINGS for i in used)
    table = latex_table(titles, cells, width=width, naming=naming)
    return [
        write_atomically(folder / "sweep.csv", buffer.getvalue()),
        write_atomically(folder / "sweep.tex", table),
    ]
