"""Reads a plain function, and the user's other functions, into a `Statement`.

A tracing covers one choice of `orders`. Its trees are only trusted once `guards.py` has held them
against the real code.
"""

import contextlib
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from mechanisms.calling.decision import run_once
from mechanisms.calling.exact import notes, noting
from mechanisms.calling.keywords import takes
from mechanisms.calling.lookups import Lookups
from mechanisms.calling.runner import Runner
from mechanisms.errors import MechanismError
from mechanisms.guarding.workers import in_order
from mechanisms.points import as_fraction
from objectives.custom import Custom
from objectives.objective import Objective
from searches.proofs.plain.allowed import AnswerChecks
from searches.proofs.plain.asking import Drawn, SymbolAsker, sorts_first, tells_order
from searches.proofs.plain.model import UNSEEN, Frame, Model
from searches.proofs.plain.own_functions import NumberRule, Rule, model_rules, objective_rules
from searches.proofs.plain.statement import Statement
from searches.proofs.step_tracer import definition, failure_on_symbols
from searches.proofs.symbolic.bytecode import unchecked_interpreter
from searches.proofs.symbolic.orders import SeesOrder, veiled
from searches.proofs.symbolic.symbols import Inconclusive, NumberReading, Symbol, Unsupported
from searches.proofs.tracing import TooManyPieces, TracedLeaf, TracedTree, Tracer, leaves_of
from searches.proofs.tree import StoredForm, StoredOutcome, StoredTree

_BATCH = 50  # frames that a process traces at a time

_FrameTrace = tuple[Frame, StoredTree, list[list[Fraction]]]


class Sample(NamedTuple):
    """A point of one piece."""

    frame: Frame
    point: list[Fraction]


@dataclass(frozen=True)
class Traced:
    """A statement, with what its guards need. `examples` are the whole traces of a few frames."""

    statement: Statement
    reading: NumberReading
    samples: list[Sample]
    examples: dict[Frame, TracedTree]
    number_rules: list[tuple[NumberRule, TracedTree]]


def stored_form(symbol: Symbol) -> StoredForm:
    """Its constant is the coefficient of the variable after the trace's own."""
    terms = {**symbol.terms, symbol.oracle.inputs.width: symbol.offset}
    return {str(i): str(a) for i, a in sorted(terms.items()) if a}


def _stored(tree: TracedTree, leaf: Callable[[Any], StoredTree]) -> StoredTree:
    if isinstance(tree, TracedLeaf):
        return leaf(tree.answer)
    yes, no = _stored(tree.yes, leaf), _stored(tree.no, leaf)
    return yes if yes == no else {"test": stored_form(tree.test), "yes": yes, "no": no}


def _answer_leaf(frame: Frame, lottery: Sequence[Drawn]) -> StoredTree:
    outcomes = []
    for slots, assignment, chance in lottery:
        at = [None if place is None else stored_form(place) for place in slots]
        outcomes.append(outcome := StoredOutcome(at=at, chance=str(chance)))
        if assignment:
            outcome["serves"] = [facility for _, facility in sorted(zip(frame.order, assignment))]
    return {"answer": sorted(outcomes, key=repr)}


class PlainTracer:
    """Traces the functions of one problem. Its methods belong inside `watching`."""

    def __init__(self, function: Callable[..., object], objective: Objective, model: Model) -> None:
        self._function, self._objective, self._model = function, objective, model
        self.reading = NumberReading()
        self._asker = SymbolAsker(function, model.setting, model.sizes)
        self._tracer = cache(partial(Tracer, reading=self.reading))

    def traced(
        self,
        orders: str,
        most_pieces: int,
        jobs: int = 1,
        progress: Callable[[int, int], None] | None = None,
    ) -> Traced:
        """Raises `SeesOrder`, `TooManyPieces` or `Unsupported`, or MechanismError if code fails."""
        model, veil = self._model, orders == UNSEEN
        own = self._objective if isinstance(self._objective, Custom) else None
        if interpreter := unchecked_interpreter():
            raise Inconclusive(f"a plain function on {interpreter}")
        unsorted = not sorts_first(self._function, model.setting)
        if veil and (
            (unsorted and tells_order(self._function, model.setting))
            or (own and takes(own.function, "types"))
        ):
            raise SeesOrder("the order of the agents")
        if model.count_frames(orders) > most_pieces:
            raise _too_many(most_pieces)
        trees, number_rules = _Shelf(), []

        def number_tree(rule: NumberRule) -> int:
            traced = self._trace(rule, most_pieces)
            number_rules.append((rule, traced))
            return trees.number(_stored(traced, lambda value: {"form": stored_form(value)}))

        in_model = {key: number_tree(rule) for key, rule in model_rules(model)}
        frames, of_objective = list(model.frames(orders)), []
        if own:
            rule_on = objective_rules(model, own, veil)
            once = cache(lambda frame: number_tree(rule_on(frame)))
            for frame in frames:
                of_objective.append(
                    once(self._as_seen_by(own.function, frame)._replace(candidates=0))
                )
                if len(number_rules) * len(list(leaves_of(number_rules[-1][1]))) > most_pieces:
                    raise _too_many(most_pieces)
        checks = AnswerChecks(Statement(model, orders, trees.held, (), (), in_model))
        seen = [self._as_seen_by(self._function, frame) for frame in frames]
        distinct = list(dict.fromkeys(seen))
        one = partial(self._trace_frame, checks, veil and unsorted, most_pieces)
        examples = {frame: one(frame) for frame in dict.fromkeys((distinct[-1], distinct[0]))}
        numbers, samples = {}, []
        with contextlib.closing(self._each_frame(one, examples, distinct, jobs)) as found:
            for frame, tree, points in found:
                numbers[frame] = trees.number(tree)
                samples += [Sample(frame, point) for point in points]
                if len(samples) > most_pieces:
                    raise _too_many(most_pieces)
                if progress and len(distinct) > _BATCH:
                    progress(len(numbers), len(distinct))
        statement = Statement(
            model, orders, trees.held, [numbers[frame] for frame in seen], of_objective, in_model
        )
        return Traced(statement, self.reading, samples, examples, number_rules)

    def _as_seen_by(self, function: object, frame: Frame) -> Frame:
        """A function that is not told the types needs one trace for all of them."""
        alike = self._model.setting.types.labels[:1] * self._model.agents
        return frame if takes(function, "types") else frame._replace(types=alike)

    def _each_frame(
        self,
        trace: Callable[[Frame], TracedTree],
        known: dict[Frame, TracedTree],
        frames: Sequence[Frame],
        jobs: int,
    ) -> Generator[_FrameTrace, None, None]:
        """The frames in turn, each with its tree and a point of each piece."""

        def one(frame: Frame) -> _FrameTrace:
            tree = known.get(frame) or trace(frame)
            points = [leaf.point for leaf in leaves_of(tree)]
            return frame, _stored(tree, partial(_answer_leaf, frame)), points

        def work(start: int) -> Unsupported | tuple[list[_FrameTrace], bool, set[str]]:
            try:
                found = list(map(one, frames[start : start + _BATCH]))
            except Unsupported as refusal:  # which a worker would not pass on
                return refusal
            return found, self.reading.floats, self.reading.rounded

        if jobs == 1 or len(frames) <= _BATCH:
            yield from map(one, frames)
            return
        with in_order(work, range(0, len(frames), _BATCH), jobs) as answers:
            for answer in answers:
                if isinstance(answer, Unsupported):
                    raise answer
                found, floats, rounded = answer
                self.reading.floats |= floats
                self.reading.rounded |= rounded
                yield from found

    def _trace_frame(
        self, checks: AnswerChecks, veil: bool, most_pieces: int, frame: Frame
    ) -> TracedTree:
        model = self._model

        def on_symbols(point: list[Any]) -> list[Drawn]:
            if not checks.has_answer(frame, point):
                return []
            given = veiled(point, model.agents) if veil else point
            lottery = self._asker.lottery(model.instance(frame, given), point[0] * 0)
            checks.require_allowed(frame, point, lottery)
            return lottery

        def on_numbers(point: Sequence[Fraction]) -> None:
            run_once(Runner(self._function, model.setting), model.instance(frame, point))

        inputs = model.inputs(frame.candidates)
        return self._trace(
            Rule("the mechanism", self._function, inputs, on_symbols, on_numbers), most_pieces
        )

    def _trace(self, rule: Rule[object, object], most_pieces: int) -> TracedTree:
        tracing = partial(self._tracer(rule.inputs).trace, rule.what, rule.on_symbols, most_pieces)
        try:
            with noting():
                tree = Lookups().run(tracing, None)  # for a parameter that is a key
            self.reading.rounded |= notes.rounded_constants
        except MechanismError as error:
            assert error.on
            rule.on_numbers(list(map(as_fraction, error.on.positions)))  # a real failure ends here
            raise failure_on_symbols(error, rule.code) from None
        except Unsupported as error:
            raise type(error)(error.cause, error.where or definition(rule.code)) from None
        return tree


class _Shelf:
    """Holds each different tree once."""

    def __init__(self) -> None:
        self.held: list[StoredTree] = []
        self._numbers: dict[str, int] = {}

    def number(self, tree: StoredTree) -> int:
        number = self._numbers.setdefault(repr(tree), len(self.held))
        if number == len(self.held):
            self.held.append(tree)
        return number


def _too_many(most_pieces: int) -> TooManyPieces:
    return TooManyPieces(f"too many pieces (over {most_pieces:,} at this size)")
