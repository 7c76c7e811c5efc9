"""Reads tune.json back as a `Tuning`. Nothing that the file names is loaded or run."""

import re
from typing import Any

from adversary.results.result_file import Document, number, ratio, value_from
from adversary.stored_value import stored_value
from adversary.theorems.theorem import Theorem
from adversary.theorems.theorem_file import LONGEST_CLAIM, result_or_theorem_from
from adversary.tuning.candidates import Candidate, Tuning
from adversary.tuning.ranges import Range, range_between
from mechanisms.radicals import parse_real


def tuning_from(document: Document) -> Tuning:
    best, stored = result_or_theorem_from(document["result"]), document["candidates"]

    def candidate(one: Document) -> Candidate:
        params = {name: value_from(one["params"][name]) for name in document["ranges"]}
        if one["params"] == document["params"]:
            return Candidate(params, best, one["confirmed"])
        text = one["distortion"]
        # A supremum over all sizes may have roots, as in `Theorem.distortion`.
        value: Any = parse_real(text, LONGEST_CLAIM) if "sqrt" in text else ratio(text)
        status = "proved" if best.proved else "doubted" if one.get("doubted") else "found"
        sizes = () if isinstance(best, Theorem) else best.sizes
        name = document["mechanism"]
        result = stored_value(best, value, status, sizes, mechanism=name, params=params)
        return Candidate(params, result, one["confirmed"])

    ranges = {
        name: _range(text, [one["params"][name] for one in stored])
        for name, text in document["ranges"].items()
    }
    tuning = Tuning(document["mechanism"], ranges, list(map(candidate, stored)))
    if tuning.result is not best:
        raise ValueError("its result is not that of its best candidate")
    return tuning


def _range(text: str, tried: list[str]) -> Range:
    """The inverse of `str`. A choice may hold commas itself, as a tuple does."""
    if ends := re.fullmatch(r"(real|whole) numbers from (\S+) to (\S+)", text):
        return range_between(number(ends[2]), number(ends[3]), real=ends[1] == "real")
    known = "".join(f"{re.escape(one)}|" for one in sorted(set(tried), key=len, reverse=True))
    choices = re.findall(rf"({known}\([^()]*\)|\[[^][]*\]|.*?), ", f"{text}, ", re.DOTALL)
    if not set(tried) <= set(choices):
        raise ValueError("a candidate is not among the choices")
    return Range(len(choices), choices=list(map(value_from, choices)))
