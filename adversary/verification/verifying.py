"""`verify`: finds the code that a saved file is about, and runs the checks for its kind of file.

The file is data, and nothing that it names is loaded unless it is built in.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

from adversary.files.writing import PathLike
from adversary.problem.options import VerifyOptions, read_options, takes_options
from adversary.problem.own_functions import FUNCTION_KEYWORDS
from adversary.problem.settings import with_domain
from adversary.problem.values import call_timeout_for
from adversary.reading.decoding import parse_json, read_text
from adversary.result import Result
from adversary.results.formats import mechanism_name
from adversary.results.result_file import (
    Document,
    check_format,
    checked,
    domain_from,
    objective_setting_from,
    params_from,
    setting_from,
)
from adversary.theorems.theorem_json import is_theorem
from adversary.verification.code_names import check_own_name
from adversary.verification.embedded import holds_results, split
from adversary.verification.given_functions import (
    GivenFunctions,
    given_functions,
    lacking,
    runnable,
    with_given_functions,
)
from adversary.verification.incentives import IncentiveVerifier, places_checked
from adversary.verification.replay import Replay
from adversary.verification.report import Verification, include, reporting_errors, skip
from adversary.verification.result_keys import check_result
from adversary.verification.theorems import check_theorem
from mechanisms.builtin.catalogue import is_built_in
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.mechanism import Mechanism, MechanismLike, resolve, unbound
from mechanisms.setting import Setting
from objectives.in_setting import in_setting, parameter_names
from objectives.lookup import ObjectiveLike, built_in_objective, resolve_objective
from objectives.objective import Objective


@dataclass(frozen=True)
class _NamedCode:
    """The code that the caller named, loaded once."""

    mechanism: str | Mechanism | None
    objective: Objective | None
    objective_function: object
    params: Mapping[str, object] | None
    call_timeout: float | None
    maximise: bool
    functions: GivenFunctions


@takes_options()
def verify(
    source: PathLike | Result | Document,
    mechanism: MechanismLike | None = None,
    objective: ObjectiveLike | None = None,
    **options: Unpack[VerifyOptions],
) -> Verification:
    """Recompute every number of a result, or of the results in a check.json or tune.json.

    A built-in mechanism is run again. The user's code runs only if it is passed here, never
    because the file names it.

    Args:
        source: The path of a saved file, its parsed JSON, or a result itself.
        mechanism: Your mechanism, as a function or "file.py:name". Without it, what rests on
            running it is named as not checked.
        objective: Your objective, in the same forms. A result about your own objective needs it.
        params: Keywords for the mechanism, in place of those in the file.
        optimum: Your function for the optimum of your objective.
        maximise: Require that the file's objective is maximised. Otherwise the file says whether
            it is.
        cost: Your cost function, if the file names one. Without it, the costs, the optimum and the
            distortion are not checked, and the report's `needs` says so.
        utility: The same for your utility function.
        feasible: Your test of answers, if the file names one. Without it, it is not checked that
            the winner and the optimum are feasible, or that the optimum is the best.
        call_timeout: The seconds after which a call of your code counts as hung.

    Returns:
        A `Verification`, which is true if nothing is wrong. It lists what was `checked`, the
        `problems`, and what is `unchecked`.

    Raises:
        InputError: The source cannot be read or holds no result, or an argument is wrong.
        MechanismError: The code that was given fails on an instance of the file.

    Example:
        >>> adversary.verify(adversary.evaluate("0 0 1 | 1 1 1", "median-of-medians")).ok
        True
    """
    if hasattr(source, "to_json"):
        name, document = "the result", source.to_json()
    elif isinstance(source, Mapping):
        name, document = "the result", source
    else:
        name, document = str(source), parse_json(read_text(source), str(source), exact=False)
    several = holds_results(document)
    (check_format if several else checked)(document, name)
    read = read_options({**options, **dict.fromkeys(FUNCTION_KEYWORDS)})  # the file has the setting
    if read.optimum is not None and objective is None:
        raise InputError("--optimum goes with your own objective; name that with --objective")
    params, lost = read.params, "" if read.params else _lost(document)
    if lost and isinstance(source, Result) and any(options.get(key) for key in FUNCTION_KEYWORDS):
        params, lost = source.params, ""
    given = _NamedCode(
        None if mechanism is None else unbound(mechanism, read.call_timeout),
        None if objective is None else resolve_objective(objective, read.optimum),
        objective,
        params,
        read.call_timeout,
        read.maximise,
        given_functions(options),
    )
    if several:
        return _verify_embedded(document, given)
    try:
        report = _verify_result(document, given)
    except MechanismError as error:
        error.cause += f" ({lost})" * bool(lost)
        raise
    report.problems += [f"params: {lost}"] * bool(lost and report.problems)
    return report


def _lost(document: Document) -> str:
    """Advice, if a parameter looks like a list or another object that was stored as its text."""
    stored = document.get("params")
    for name, text in stored.items() if isinstance(stored, Mapping) else ():
        if re.match(r"[\[({<]|\w+\(.*[,\[{]", str(text)):
            return f"the file holds only the text of {name!r:.60}; if that was no text, give params"
    return ""


def _verify_result(document: Document, given: _NamedCode) -> Verification:
    report, agents = Verification(), 0
    with reporting_errors(report, "mechanism or objective"):
        if not all(isinstance(document[key], str) for key in ("mechanism", "objective")):
            raise ValueError("a name is not text")
    with reporting_errors(report, "params"):
        params_from(document)
    with reporting_errors(report, "instance"):
        agents = sum(map(len, document["instance"]))
    with reporting_errors(report, "setting" + " or distances" * ("distances" in document)):
        setting = setting_from(document)
    if report.ok:
        with reporting_errors(report, "objective, maximise or domain"):
            judged = objective_setting_from(document)
    if report.ok:
        with reporting_errors(report, "setting or params"):
            setting = _with_code(setting, document, given, report)
            judged = _with_code(judged, document, given, Verification())
    if report.ok:
        if given.maximise:
            report.compare("maximise", judged.measure.maximised, True)
        if judged.measure.maximised:
            report.compare("maximise", document.get("maximise", False), True)
        named = _objective(document["objective"], given, report)
        objective = in_setting(named, runnable(judged), given.params or params_from(document))
        mechanism = _mechanism(document, given, report, setting)
        mechanism = mechanism and replace(mechanism, setting=runnable(judged))
        if report.ok:
            with watching(call_timeout_for(given.call_timeout, agents)):
                check = check_theorem if is_theorem(document) else check_result
                proved = document.get("certificate") is not None
                missing = lacking(judged)
                check(Replay(document, mechanism, objective, report, proved, lacking=missing))
    return report


def _with_code(
    setting: Setting, document: Document, given: _NamedCode, report: Verification
) -> Setting:
    """The setting with the functions that were given, bound to the result's parameters."""
    params = given.params or params_from(document)
    return with_given_functions(setting, given.functions, params, report)


def _objective(stated: str, given: _NamedCode, report: Verification) -> Objective:
    """The objective to recompute with. If the caller named one, it must be the `stated` one."""
    built_in, objective = built_in_objective(stated), given.objective
    if objective is None:
        if built_in:
            return built_in
        raise InputError(
            f"{stated!r:.80} is not a built-in objective, and a file never runs code; if it is "
            "yours, name it with --objective file.py:name"
        )
    if built_in or built_in_objective(objective.name):
        report.compare("objective", built_in.name if built_in else stated, objective.name)
    else:
        check_own_name(report, "objective", stated, objective.name, given.objective_function)
    return objective


def _mechanism(
    document: Document, given: _NamedCode, report: Verification, setting: Setting
) -> Mechanism | None:
    """The mechanism to run again, or None if it is not at hand or is not the file's."""
    stated, stored, code = document["mechanism"], params_from(document), given.mechanism
    shared = parameter_names(given.objective)
    bound = partial(resolve, setting=setting, shared=shared)
    if is_built_in(mechanism_name(stated, document["format"], setting), setting.flat):
        # Its name holds its own parameters, so any others are for the user's functions.
        taken = {k for f in setting.own_functions for k in (f.params if f.function else stored)}
        taken |= shared
        report.compare("params", {k: document["params"][k] for k in stored if k not in taken}, {})
        built_in = bound(stated, {k: v for k, v in (given.params or stored).items() if k in taken})
        if code is not None:
            other = bound(code, given.params) if isinstance(code, str) else code
            report.compare("mechanism", built_in.name, other.name)
        return built_in
    if code is None:
        keys = ("mechanism", "params", "winner", "representatives", "arithmetic")
        named = [key for key in keys if key in document] + ["path.winner"] * ("path" in document)
        named += ["rounded.winner", "rounded.representatives"] * ("rounded" in document)
        skip(report, named, "your mechanism is not built in, and runs only with --mech")
        return None
    if isinstance(code, str):
        report.compare("mechanism", stated, bound(code, given.params).name)
        return None
    check_own_name(report, "mechanism", stated, code.name, code.function)
    if given.params:
        skip(report, ["params"], "those given were used in their place")
    with reporting_errors(report, "params"):
        if report.ok and not given.params:
            return bound(code, stored)
    return bound(code, given.params) if report.ok else None


def _verify_embedded(document: Document, given: _NamedCode) -> Verification:
    """Verify a check.json or a tune.json."""
    incentives = places_checked(document)
    report, (results, rest) = Verification(), split(document, incentives)
    for place, stored in results.items():
        with reporting_errors(report, place):
            name = checked(stored, "it")["objective"]
            if place == "result":  # a tuning has the format of its best result
                report.compare("format", document["format"], stored["format"])
            built_in = isinstance(name, str) and bool(built_in_objective(name))
            if not built_in and given.objective is None:
                skip(report, [place], "its objective is yours, and runs only with --objective")
                continue
            # A check has the paper's objectives beside the user's.
            own = replace(given, objective=None) if built_in and place != "result" else given
            part = _verify_result(stored, own)
            include(report, part, place)
            report.checked.append(f"{place}: {'; '.join(part.checked)}")
    if incentives:
        with reporting_errors(report, "properties.strategyproof"):
            _verify_incentives(document, results, given, report)
    skip(report, rest, "only the results, lies and certificates in this file are recomputed")
    return report


def _verify_incentives(
    document: Document, results: Mapping[str, Document], given: _NamedCode, report: Verification
) -> None:
    """A check names its mechanism and its domain in full only in its results."""
    first = next((one for place, one in results.items() if place.startswith("objectives")), None)
    if first is None:
        raise ValueError("the file has no result that names its mechanism")
    domain, naming = domain_from(first), Verification()  # the result's own check reports faults
    setting = _with_code(setting_from(document), first, given, naming)
    mechanism = _mechanism(first, given, naming, setting)
    setting = with_domain(setting, domain, own=False, maximise=False)
    with watching(call_timeout_for(given.call_timeout, sum(map(len, first["instance"])))):
        code = mechanism if naming.ok else None
        IncentiveVerifier(code, setting, domain, list(results.values()), report).check(document)
