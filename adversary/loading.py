"""`load`: opens what a command or `save` wrote, as the object that was saved.

Each kind of file has its reader beside its class. This module finds the file and picks the reader.
"""

import os
from pathlib import Path

from adversary.checking.check_file import checkup_from
from adversary.checking.report import Checkup
from adversary.files.writing import PathLike, to_json_text, user_path
from adversary.reading.decoding import parse_json, read_text
from adversary.result import Result
from adversary.results.result_file import Document, check_format, checked
from adversary.sweeps.summary import Sweep, first_rows
from adversary.sweeps.sweep_file import sweep_from
from adversary.theorems.theorem_file import result_or_theorem_from
from adversary.tuning.candidates import Tuning
from adversary.tuning.tune_file import tuning_from
from adversary.verification.embedded import holds_results
from mechanisms.errors import InputError
from searches.linear.simplex import Unsolved
from searches.proofs.certificates import MALFORMED, Invalid

_NAMES = ("sweep.json", "check.json", "tune.json", "result.json")


def load(path: PathLike) -> Result | Checkup | Sweep | Tuning:
    """Open a saved result, proof, theorem, check, sweep or tuning, to read it or draw it again.

    It runs none of your code, imports nothing that the file names, and writes nothing. It takes
    the file at its word: `verify` is what checks one.

    What a file does not hold is missing from the object. A result has no record of its search's
    progress, and no cost curve if the objective is your own. A check has an instance only at the
    worst size of each objective, and a tuning only for its best candidate. The others have their
    `distortion` and `status`, and raise `InputError` if they are asked for an instance.

    Args:
        path: A folder that a command or `save` wrote, or the JSON file in it: result.json,
            check.json, sweep.json or tune.json, under any name.

    Returns:
        What `worst_case`, `evaluate`, `prove`, `check`, `sweep` or `tune` returned. Each has `plot`
        and `to_json`. A sweep goes on reading its rows from the folder.

    Raises:
        InputError: There is no such file, or it is damaged, not ours, or from a newer version.

    Example:
        >>> saved = adversary.evaluate("0 0 1 | 1 1 1", "median-of-medians").save("result.json")
        >>> adversary.load(saved).distortion
        Fraction(2, 1)
    """
    file = _file_at(path)
    if file.suffix.lower() in (".csv", ".html", ".pdf", ".png", ".svg", ".tex"):
        raise InputError(f"{file} is not a JSON file; give the folder that it was saved in")
    document = parse_json(read_text(file), str(file), exact=False)
    check_format(document, str(file))
    if "settings" not in document and not holds_results(document):
        checked(document, str(file))
    try:
        return _read(document, file.parent)
    except (*MALFORMED, InputError, Invalid, Unsolved) as error:
        raise InputError(f"{file} is damaged: {_cause(error):.300}") from None


def _cause(error: Exception) -> str:
    if isinstance(error, TypeError | AttributeError):
        return "a value is of the wrong kind, such as null in place of text"
    return f"it has no {error}" if isinstance(error, KeyError) else str(error)


def _file_at(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"load takes the path of a saved file or folder, not {path!r:.60}")
    given = user_path(path)
    if not os.path.isdir(given):
        return given
    found = [name for name in _NAMES if os.path.isfile(given / name)]
    if not found:
        raise InputError(f"the folder {given} has none of {', '.join(_NAMES)}; name a saved file")
    if (found[0] == "sweep.json" and len(found) > 1) or {"check.json", "tune.json"} <= set(found):
        raise InputError(f"the folder {given} has {' and '.join(found)}; name one of them")
    return given / found[0]


def _read(document: Document, folder: Path) -> Result | Checkup | Sweep | Tuning:
    """The object is put into words and JSON once, so that damage shows now, and not on its use."""
    if "settings" in document:
        sweep = sweep_from(document, folder)
        first_rows(sweep.rows())
        return sweep
    loaded: Result | Checkup | Tuning
    if not holds_results(document):
        loaded = result_or_theorem_from(document)
        words = loaded._summary()
    elif "ranges" in document:
        loaded = tuning_from(document)
        words = loaded.result._summary()
    else:
        loaded = checkup_from(document)
        words = loaded._elements()
    for element in words:
        element.html()
    to_json_text(loaded.to_json())
    return loaded
