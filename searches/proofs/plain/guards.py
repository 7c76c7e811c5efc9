"""Holds the trees of a plain function against the real code, where they are most likely to differ.

These are the guards of `step_tracer.py`, on whole instances. They are tests, and no part of the
proof. Where one tree stands for every order, each instance is shuffled.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, pairwise
from random import Random
from typing import NoReturn, TypeVar

from mechanisms.calling.allowed import NO_ANSWER
from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision, read_back, run_once
from mechanisms.calling.runner import Function, Runner
from mechanisms.errors import MechanismError, ignoring_failure
from mechanisms.instance import Instance, describe, magnitude
from mechanisms.opinions.exact_constants.comparison import ConstantsCheck
from mechanisms.opinions.opinion import second_opinion
from mechanisms.points import absolute
from objectives.custom import Custom
from objectives.objective import Objective
from searches.linear.forms import size, value_of
from searches.proofs.inputs import Inputs
from searches.proofs.plain.model import SORTED, UNSEEN, Model
from searches.proofs.plain.own_functions import NumberRule
from searches.proofs.plain.statement import ROUNDING, Statement
from searches.proofs.plain.tracer import Sample, Traced
from searches.proofs.step_tracer import definition, require_unchanged
from searches.proofs.symbolic.orders import SeesOrder
from searches.proofs.symbolic.state import StateSnapshot
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.trace_guards import explains, lookup_points, slip_in_constants, trial_points
from searches.proofs.tracing import TracedTree, interior_points, leaves_of
from searches.proofs.tree import read_form

T = TypeVar("T")

_MOST_SAMPLES = 2_000  # pieces that are tried, if there are more
_MOST_TRIALS = 300  # further points for each whole trace
_MOST_OPINIONS = 12
_MOST_NUMBER_RULES = 30
_FARTHEST = 10**100


def _some(items: Iterable[T], most: int) -> list[T]:
    listed = list(items)
    return listed if len(listed) <= most else Random(0).sample(listed, most)


def _fitted(inputs: Inputs, point: Sequence[Fraction]) -> list[Fraction] | None:
    """A point of the inputs that is like this one: drawn into the domain, with each run sorted."""
    low, high, fitted = min(point), max(point), list[Fraction]()
    for run, variables in zip(inputs.runs, inputs.ranges):
        own = sorted(point[variables.start : variables.stop])
        if run.domain and (low < run.domain[0] or high > run.domain[1]):
            start, end = run.domain
            own = [start + (x - low) / (high - low or 1) * (end - start) for x in own]
        if run.distinct and len(set(own)) < len(own):
            return None
        fitted += own
    return fitted if max(map(abs, fitted)) < _FARTHEST else None


def _clamped(inputs: Inputs, point: Sequence[Fraction]) -> list[Fraction]:
    """Unlike in `_fitted`, a position that is in its domain stays where it is."""
    domains = (run.domain for run in inputs.runs for _ in range(run.length))
    return [min(max(x, ends[0]), ends[1]) if ends else x for x, ends in zip(point, domains)]


def _trials(
    traced: Traced, inputs: Inputs, tree: TracedTree, constants: Sequence[float]
) -> Iterator[list[Fraction]]:
    rng = Random(0)
    keys = [key for key in traced.reading.keys.values() if key.oracle.inputs == inputs]
    points = _some(trial_points(tree, inputs.width, constants), _MOST_TRIALS)
    mixed = [rng.sample(point, len(point)) for point in points[::3] if inputs.runs[1:]]
    at_keys = (_clamped(inputs, point) for point in lookup_points(keys, constants))
    for point in chain(points, mixed, at_keys):
        if fitted := _fitted(inputs, point):
            yield fitted


class Guards:
    """Made before the trace, since it notes the state of the user's functions."""

    def __init__(self, function: Function, objective: Objective, model: Model) -> None:
        self._function = function
        with ignoring_failure():  # before the state is noted, since it may fill a table once
            frame = next(model.frames(SORTED))._replace(candidates=model.setting.candidates or 0)
            first = model.instance(frame, model.inputs(frame.candidates).first_point())
            run_once(Runner(function, model.setting), first)
        own = {code.what: code.function for code in model.setting.own_functions}
        own |= {"the objective": objective.function} if isinstance(objective, Custom) else {}
        self._code = {"the mechanism": function, **own}
        self._states = {what: StateSnapshot(code) for what, code in self._code.items()}

    def check(self, traced: Traced) -> None:
        """Raises `SeesOrder` if only the order explains a difference, and else `Unsupported`."""
        self._check_states()
        for rule, tree in _some(traced.number_rules, _MOST_NUMBER_RULES):
            self._check_numbers(traced, rule, tree)
        RealCode(self._function, traced).check(self._states["the mechanism"].constants)
        self._check_states()

    def _check_states(self) -> None:
        for what, state in self._states.items():
            require_unchanged(state, what, "a function", self._code[what])

    def _check_numbers(self, traced: Traced, rule: NumberRule, tree: TracedTree) -> None:
        constants, inexact = self._states[rule.what].constants, traced.reading.inexact
        own = (leaf.point for leaf in leaves_of(tree))
        points = chain(own, _trials(traced, rule.inputs, tree, constants))
        for point in points:
            if not explains(tree, point, value := rule.on_numbers(rule.code, point), inexact):
                at = f"{' '.join(map(str, point)):.120} it gives {value!s:.60}"
                cause = f"{rule.what}, which answers symbols and numbers differently (on {at})"
                raise (SeesOrder if rule.veiled else Unsupported)(cause, definition(rule.code))
        if slip := slip_in_constants(tree, rule.code, rule.on_numbers, (), inexact):
            cause = f"{rule.what}, which differs from its meaning on paper, since {slip}"
            raise type(slip)(cause, definition(rule.code))


class RealCode:
    """The mechanism beside its trace."""

    def __init__(self, function: Function, traced: Traced) -> None:
        self._function, self._traced, self._statement = function, traced, traced.statement
        self._model, self._rng = traced.statement.model, Random(0)
        self._runner = Runner(function, self._model.setting)

    def check(self, constants: Sequence[float]) -> None:
        samples, inside, trials = _some(self._traced.samples, _MOST_SAMPLES), [], []
        for frame, tree in self._traced.examples.items():
            inputs = self._model.inputs(frame.candidates)
            trials += [Sample(frame, x) for x in _trials(self._traced, inputs, tree, constants)]
            inside += [Sample(frame, x) for x in islice(interior_points(tree), _MOST_TRIALS)]
        for sample in chain(samples, inside, trials):
            self._check_answer(sample)
        answered = [x for x in self._instances(samples) if self._statement.winner(x)]
        check = ConstantsCheck(self._function, self._decided_by, self._fits)
        slip = check.slip(answered)
        if cause := slip.cause if slip else check.harmless_slip():  # which may hide a branch
            self._refuse(f"differs from its meaning on paper, since {cause}")
        for instance in _some(self._instances(inside), _MOST_OPINIONS):
            if self._statement.winner(instance):
                self._check_opinion(instance)

    def winner(self, instance: Instance) -> Lottery:
        return self._statement.winner(instance)

    def differs_by_rounding(self, instance: Instance) -> bool:
        decision = self._decided_by(self._function, instance)
        return decision.lottery != self.winner(instance) and self._fits(instance, decision)

    def _instances(self, samples: Sequence[Sample]) -> list[Instance]:
        return [self._model.instance(*sample) for sample in samples]

    def _check_opinion(self, instance: Instance) -> None:
        decision = self._decided_by(self._function, instance)
        if (opinion := second_opinion(self._function, instance, decision)).doubted:
            self._refuse(f"has a doubted answer (on {describe(instance, 120)}: {opinion.remark})")

    def _check_answer(self, sample: Sample) -> None:
        frame, point = sample
        unseen = self._statement.orders == UNSEEN
        instance = self._model.instance(
            self._model.shuffled(frame, self._rng) if unseen else frame, point
        )
        if self._agrees(instance):
            return
        if unseen and self._agrees(self._model.instance(frame, point)):
            raise SeesOrder("the order of the agents")
        self._refuse(f"answers symbols and numbers differently (on {describe(instance, 120)})")

    def _agrees(self, instance: Instance) -> bool:
        try:
            return self._fits(instance, self._decided_by(self._function, instance))
        except MechanismError as error:
            if error.kind != NO_ANSWER:
                raise
            return not self._statement.winner(instance)

    def _decided_by(self, function: Function, instance: Instance) -> Decision:
        setting = self._model.setting
        runner = self._runner if function is self._function else Runner(function, setting)
        return read_back(setting, instance, *run_once(runner, instance))

    def _fits(self, instance: Instance, decision: Decision) -> bool:
        traced = self._statement.winner(instance)
        if decision.lottery == traced:
            return True
        reading = self._traced.reading
        if not (traced and (decision.tolerance or reading.inexact)):
            return False
        reading.floats |= bool(decision.tolerance) and not reading.rounded
        return _explained_by_rounding(self._statement, instance, decision.lottery)

    def _refuse(self, cause: str) -> NoReturn:
        raise Unsupported(f"a function that {cause}", definition(self._function))


def _explained_by_rounding(statement: Statement, instance: Instance, lottery: Lottery) -> bool:
    """Whether an answer in floats is close to the trees', or a tie may have sent it another way."""
    frame, point = statement.model.located(instance)
    whole, room = [*point, Fraction(1)], ROUNDING * max(1, magnitude(instance))
    tree, tests = statement.trees[statement.mechanism[statement.number_of(frame)]], []
    while "test" in tree:
        tests.append(read_form(tree["test"], len(whole)))
        tree = tree["yes" if value_of(tests[-1], whole) > 0 else "no"]
    gaps = [absolute(b - a) for a, b in pairwise(sorted(instance.positions))]
    margins = [absolute(value_of(test, whole)) / max(map(size, test.values())) for test in tests]
    at_a_tie = any(distance <= room for distance in gaps + margins)
    return at_a_tie or statement.gives(instance, lottery, rounded=True)
