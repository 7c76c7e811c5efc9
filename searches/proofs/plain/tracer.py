"""Reads a plain function, and the user's other functions, into a `Statement`.

A tracing covers one choice of `orders`. Its trees are only trusted once `guards.py` has held them
against the real code.
"""

import contextlib
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from mechanisms.calling.decision import run_once
from mechanisms.calling.exact import notes, noting
from mechanisms.calling.keywords import takes
from mechanisms.calling.lookups import Lookups
from mechanisms.calling.runner import Function, Runner
from mechanisms.errors import MechanismError
from mechanisms.guarding.workers import in_order
from mechanisms.points import as_fraction
from objectives.custom import Custom
from objectives.objective import Objective
from searches.proofs.plain.allowed import AnswerChecks
from searches.proofs.plain.asking import Drawn, SymbolAsker, sorts_first, tells_order
from searches.proofs.plain.model import UNSEEN, Frame, Model
from searches.proofs.plain.own_functions import NumberRule, Rule, function_rules, objective_rules
from searches.proofs.plain.statement import Statement
from searches.proofs.plain.storing import Shelf, stored_answers, stored_numbers
from searches.proofs.step_tracer import definition, failure_on_symbols
from searches.proofs.symbolic.bytecode import unchecked_interpreter
from searches.proofs.symbolic.orders import SeesOrder, veiled
from searches.proofs.symbolic.symbols import Inconclusive, NumberReading, Unsupported
from searches.proofs.tracing import TooManyPieces, TracedTree, Tracer, leaves_of, pieces_in
from searches.proofs.tree import StoredTree

_BATCH = 50  # frames that a process traces at a time

Progress = Callable[[int, int], None]  # gets the work that is done, and all of it
_FrameTrace = tuple[Frame, StoredTree, list[list[Fraction]], int]


class Sample(NamedTuple):
    """A point of one piece."""

    frame: Frame
    point: list[Fraction]


@dataclass(frozen=True)
class Traced:
    """A statement, with what its guards need. `examples` are the whole traces of a few frames."""

    statement: Statement
    reading: NumberReading
    pieces: int  # as they count toward the limit
    samples: list[Sample]
    examples: dict[Frame, TracedTree]
    number_rules: list[tuple[NumberRule, TracedTree]]


class PlainTracer:
    """Traces the functions of one problem. Its methods belong inside `watching`."""

    def __init__(self, function: Callable[..., object], objective: Objective, model: Model) -> None:
        self.function, self.model = function, model
        self.objective = objective if isinstance(objective, Custom) else None  # the user's
        self.reading = NumberReading()
        self.asker = SymbolAsker(function, model.setting, model.sizes)
        self._tracer = cache(partial(Tracer, reading=self.reading, plain=True))

    def traced(
        self, orders: str, most_pieces: int, jobs: int = 1, progress: Progress | None = None
    ) -> Traced:
        """Raises `SeesOrder`, `TooManyPieces` or `Unsupported`, or MechanismError if code fails."""
        if interpreter := unchecked_interpreter():
            raise Inconclusive(f"a plain function on {interpreter}")
        if orders == UNSEEN and self._tells_order():
            raise SeesOrder("the order of the agents")
        return _Tracing(self, orders, most_pieces).run(jobs, progress)

    def _tells_order(self) -> bool:
        """Whether some code gets a second list, in the order of the agents."""
        asked = self.function, self.model.setting
        by_objective = self.objective and takes(self.objective.function, "types")
        return bool(by_objective) or (tells_order(*asked) and not sorts_first(*asked))

    def tree_of(self, rule: Rule[object, object], most_pieces: int) -> TracedTree:
        tracing = partial(self._tracer(rule.inputs).trace, rule.what, rule.on_symbols, most_pieces)
        try:
            with noting():
                tree = Lookups().run(tracing, None)  # for a parameter that is a key
            self.reading.rounded |= notes.rounded_constants
        except MechanismError as error:
            assert error.on
            point = list(map(as_fraction, error.on.positions))
            rule.on_numbers(rule.code, point)  # a real failure ends here
            raise failure_on_symbols(error, rule.code) from None
        except Unsupported as error:
            raise type(error)(error.cause, error.where or definition(rule.code)) from None
        return tree


class _Tracing:
    """All the traces of one statement."""

    def __init__(self, tracer: PlainTracer, orders: str, most_pieces: int) -> None:
        self._tracer, self._model, self._orders = tracer, tracer.model, orders
        self._most_pieces, self._trees = most_pieces, Shelf()
        self._veils = orders == UNSEEN and not sorts_first(tracer.function, tracer.model.setting)
        self._number_rules: list[tuple[NumberRule, TracedTree]] = []

    def run(self, jobs: int, progress: Progress | None) -> Traced:
        model, orders, trees = self._model, self._orders, self._trees
        self._require_few(model.count_frames(orders))
        functions = {key: self._number_tree(rule) for key, rule in function_rules(model)}
        objective = list(self._objective_trees())
        checks = AnswerChecks(model, {key: trees.held[i] for key, i in functions.items()})
        seen = [self._as_seen_by(self._tracer.function, frame) for frame in model.frames(orders)]
        distinct, trace = list(dict.fromkeys(seen)), partial(self._trace_frame, checks)
        examples = {frame: trace(frame) for frame in dict.fromkeys((distinct[-1], distinct[0]))}
        numbers, samples, pieces = {}, [], 0
        with contextlib.closing(self._each_frame(trace, examples, distinct, jobs)) as found:
            for frame, tree, points, count in found:
                numbers[frame] = trees.number(tree)
                samples += [Sample(frame, point) for point in points]
                self._require_few(pieces := pieces + count)
                if progress and len(distinct) > _BATCH:
                    progress(len(numbers), len(distinct))
        mechanism = [numbers[frame] for frame in seen]
        statement = Statement(model, orders, trees.held, mechanism, objective, functions)
        return Traced(
            statement, self._tracer.reading, pieces, samples, examples, self._number_rules
        )

    def _require_few(self, pieces: int) -> None:
        if pieces > self._most_pieces:
            raise TooManyPieces(f"too many pieces (over {self._most_pieces:,} at this size)")

    def _number_tree(self, rule: NumberRule) -> int:
        tree = self._tracer.tree_of(rule, self._most_pieces)
        self._number_rules.append((rule, tree))
        return self._trees.number(stored_numbers(tree))

    def _objective_trees(self) -> Iterator[int]:
        """The tree of the user's objective for each frame, if there is one."""
        if not (objective := self._tracer.objective):
            return
        rule_on = objective_rules(self._model, objective, veil=self._orders == UNSEEN)
        numbers, pieces = dict[Frame, int](), 0
        for frame in self._model.frames(self._orders):
            seen = self._as_seen_by(objective.function, frame)._replace(candidates=0)
            if seen not in numbers:
                numbers[seen] = self._number_tree(rule_on(seen))
                pieces += pieces_in(self._number_rules[-1][1])
                self._require_few(pieces)
            yield numbers[seen]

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
        """The frames in turn, each with its tree, a point of each piece, and their count."""
        reading = self._tracer.reading

        def one(frame: Frame) -> _FrameTrace:
            tree = known.get(frame) or trace(frame)
            points = [leaf.point for leaf in leaves_of(tree)]
            return frame, stored_answers(tree, frame), points, pieces_in(tree)

        def work(start: int) -> Unsupported | tuple[list[_FrameTrace], bool, set[str]]:
            try:
                found = list(map(one, frames[start : start + _BATCH]))
            except Unsupported as refusal:  # which a worker would not pass on
                return refusal
            return found, reading.floats, reading.rounded

        if jobs == 1 or len(frames) <= _BATCH:
            yield from map(one, frames)
            return
        with in_order(work, range(0, len(frames), _BATCH), jobs) as answers:
            for answer in answers:
                if isinstance(answer, Unsupported):
                    raise answer
                found, floats, rounded = answer
                reading.floats |= floats
                reading.rounded |= rounded
                yield from found

    def _trace_frame(self, checks: AnswerChecks, frame: Frame) -> TracedTree:
        model, function = self._model, self._tracer.function

        def on_symbols(point: list[Any]) -> list[Drawn]:
            if not checks.has_answer(frame, point):
                return []
            given = veiled(point, model.agents) if self._veils else point
            lottery = self._tracer.asker.lottery(model.instance(frame, given), point[0] * 0)
            checks.require_allowed(frame, point, lottery)
            return lottery

        def on_numbers(run: Function, point: Sequence[Fraction]) -> None:
            runner, instance = Runner(run, model.setting), model.instance(frame, point)
            run_once(runner, instance)
            try:
                runner(model.instance(frame, inputs.first_point()))
            except MechanismError:  # it refuses Fractions
                return
            with _unless_it_needs_floats():  # floats may have missed the tie on which it fails
                runner(instance)

        inputs = model.inputs(frame.candidates)
        rule = Rule("the mechanism", function, inputs, on_symbols, on_numbers)
        return self._tracer.tree_of(rule, self._most_pieces)


@contextlib.contextmanager
def _unless_it_needs_floats() -> Iterator[None]:
    try:
        yield
    except MechanismError as error:
        if error.kind not in ("TypeError", "AttributeError"):
            raise
