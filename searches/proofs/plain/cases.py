"""Derives the cases of a statement: the linear programs whose largest optimum is the distortion.

On one piece and for one comparison answer, the two costs are expressions. A `Splitter` makes them
linear. It cuts the piece into cells by tests, and gives a new variable to each extreme that needs
no cut. The prover and the checker both walk these cells, and differ in how they know an empty one.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import NamedTuple

from searches.linear.forms import Form, combined, difference, scaled
from searches.proofs.certificates import require
from searches.proofs.inputs import Condition, Inputs
from searches.proofs.plain.costs import Costs, Expression, Extreme, Fork, Total, distance
from searches.proofs.plain.model import MOST_RIVALS, facility_runs
from searches.proofs.plain.statement import Answer, Piece, Statement
from searches.proofs.signs import Signs


class Cell(NamedTuple):
    """The points of `width` variables that meet all `tests`, and at which all `links` are ≤ 0."""

    name: str
    tests: tuple[Condition, ...]  # on the positions alone
    links: tuple[Form, ...]
    width: int

    @property
    def conditions(self) -> list[Condition]:
        """In the order in which a certificate numbers them."""
        return [*self.tests, *map(Condition, self.links)]


class Case(NamedTuple):
    """The distortion is the supremum of `gain` over `norm`, on all the cells together."""

    cell: Cell
    gain: Form
    norm: Form


# Gets a cell and the parts that it is cut into, and leaves out those that are empty.
Keep = Callable[[Cell, list[Cell]], list[Cell]]
Linear = Iterator[tuple[Form, Cell]]


class Splitter:
    def __init__(self, signs: Signs, keep: Keep) -> None:
        self._signs, self._keep = signs, keep

    def linear(self, expression: Expression, sign: int, cell: Cell) -> Linear:
        """Forms for the expression, each on a part of the cell.

        With a `sign` of 1, no form is ever above the expression, and with −1 none is below it.
        At each point of the cell, some form equals it for some values of the new variables.
        """
        if isinstance(expression, Total):
            parts = [(part, sign if weight > 0 else -sign) for weight, part in expression.parts]
            for forms, inner in self._each(parts, cell):
                yield combined(zip((weight for weight, _ in expression.parts), forms)), inner
        elif isinstance(expression, Fork):
            yield from self._fork(expression, sign, cell)
        elif not isinstance(expression, Extreme):
            yield expression, cell
        elif expression.largest == (sign > 0):
            yield from self._one_part(expression, sign, cell)
        else:
            yield from self._all_parts(expression, sign, cell)

    def _each(
        self, parts: Sequence[tuple[Expression, int]], cell: Cell
    ) -> Iterator[tuple[list[Form], Cell]]:
        steps = [partial(self.linear, part, sign) for part, sign in parts]
        return _in_turn(steps, cell)

    def _fork(self, fork: Fork, sign: int, cell: Cell) -> Linear:
        positive = Condition(scaled(fork.test, -1), True)
        if self._signs.implies(cell.tests, Condition(fork.test)):
            return self.linear(fork.no, sign, cell)
        if self._signs.implies(cell.tests, positive) or (
            self._signs.implies(cell.tests, Condition(positive.form)) and _meet(*fork)
        ):
            return self.linear(fork.yes, sign, cell)
        yes = cell._replace(name=cell.name + ">", tests=(*cell.tests, positive))
        no = cell._replace(name=cell.name + "<", tests=(*cell.tests, Condition(fork.test)))
        return self._branches(cell, [(yes, fork.yes), (no, fork.no)], sign)

    def _branches(self, cell: Cell, ways: list[tuple[Cell, Expression]], sign: int) -> Linear:
        expressions = {inner.name: expression for inner, expression in ways}
        for inner in self._keep(cell, [inner for inner, _ in ways]):
            yield from self.linear(expressions[inner.name], sign, inner)

    def _one_part(self, extreme: Extreme, sign: int, cell: Cell) -> Linear:
        """Each part is on the safe side of the extreme, and one of them equals it."""
        if extreme.decided:
            return self._fork(extreme.decided, sign, cell)
        forms, others = _flattened(extreme)
        forms = self._signs.contenders(forms, extreme.largest, cell.tests)
        if len(forms) == 2 and not others:
            return self._fork(Fork(scaled(difference(*forms), sign), *forms), sign, cell)
        parts = [*forms, *others]
        if len(parts) == 1:
            return self.linear(parts[0], sign, cell)
        ways = [(cell._replace(name=f"{cell.name}({j})"), part) for j, part in enumerate(parts)]
        return self._branches(cell, ways, sign)

    def _all_parts(self, extreme: Extreme, sign: int, cell: Cell) -> Linear:
        """A new variable is kept on the safe side of every part."""
        plain, others = _flattened(extreme)
        for found, inner in self._each([(part, sign) for part in others], cell):
            forms = self._signs.contenders([*plain, *found], extreme.largest, inner.tests)
            if len(forms) == 1:
                yield forms[0], inner
                continue
            new = {inner.width: 1}
            links = [scaled(difference(new, form), sign) for form in forms]
            yield new, inner._replace(links=(*inner.links, *links), width=inner.width + 1)


def _in_turn(
    steps: Sequence[Callable[[Cell], Linear]], cell: Cell
) -> Iterator[tuple[list[Form], Cell]]:
    """Each way to take all steps, every one on a cell that the step before gave."""
    if not steps:
        yield [], cell
        return
    forms: list[Form] = []
    pending = [steps[0](cell)]
    while pending:
        del forms[len(pending) - 1 :]
        if not (taken := next(pending[-1], None)):
            pending.pop()
            continue
        forms.append(taken[0])
        if len(forms) == len(steps):
            yield forms.copy(), taken[1]
        else:
            pending.append(steps[len(forms)](taken[1]))


def _flattened(extreme: Extreme) -> tuple[list[Form], list[Expression]]:
    """The parts that are forms and the others, with those of like extremes among them."""
    forms: list[Form] = []
    others: list[Expression] = []
    for part in extreme.parts:
        if isinstance(part, Extreme) and part.largest == extreme.largest and not part.decided:
            inner = _flattened(part)
            forms, others = forms + inner[0], others + inner[1]
        elif isinstance(part, tuple):
            others.append(part)
        else:
            forms.append(part)
    return forms, others


def _meet(test: Form, first: Expression, second: Expression) -> bool:
    """Whether two expressions are plainly equal wherever `test` is 0."""
    if isinstance(first, Fork) and isinstance(second, Fork):
        return all(_meet(test, a, b) for a, b in zip(first, second))
    if isinstance(first, tuple) or isinstance(second, tuple):
        return False
    apart, (i, a) = difference(first, second), next(iter(test.items()))
    return not combined([(a, apart), (-apart.get(i, 0), test)])


class Comparison(NamedTuple):
    """One piece against one comparison answer. `name` begins that of each of its cells."""

    name: str
    piece: Piece
    answer: Answer


def comparisons(statement: Statement) -> Iterator[Comparison]:
    for i, piece in enumerate(statement.pieces()):
        for j, answer in enumerate(Costs(statement, piece).comparisons()):
            yield Comparison(f"{i}/{j}", piece, answer)


def cases_of(statement: Statement, comparison: Comparison, keep: Keep) -> Iterator[Case]:
    """Those of one comparison, wherever its answer is feasible and the prediction allowed."""
    (_, piece, answer), measure = comparison, statement.model.setting.measure
    costs = Costs(statement, piece)
    whole, signs = _whole_cell(statement, comparison)
    linear = Splitter(signs, keep).linear
    own, other = costs.of_lottery(), costs.of(answer)
    for root in keep(whole._replace(name="", tests=()), [whole]):
        for allowed, cell in linear(costs.feasibility(answer), 1, root):
            if allowed and not piece.lottery:  # only an empty cell can be shown to bound this
                yield Case(cell, costs.one, {})
            elif allowed:
                steps = partial(linear, own, measure.sign), partial(linear, other, -measure.sign)
                for (first, second), inner in _in_turn(steps, cell):
                    gain, norm = measure.terms(first, second)
                    if measure.additive:
                        gain, norm = difference(gain, norm), costs.one
                    for last in _predicted(statement, costs, answer, second, linear, inner):
                        yield Case(last, gain, norm)


def _whole_cell(statement: Statement, comparison: Comparison) -> tuple[Cell, Signs]:
    """The piece, with the variables of a comparison answer that may stand anywhere."""
    model, answers = statement.model, statement.model.setting.answers
    inputs = model.inputs(comparison.piece.frame.candidates)
    one = inputs.width
    runs = facility_runs(answers.standing, answers.domain, model.alike_facilities)
    own = Inputs(() if answers.most_sites else tuple(runs))
    tests = Condition({one: -1}, True), *inputs.conditions(), *own.conditions(one + 1, one)
    ranges = [*inputs.ranges, *(range(one + 1 + r.start, one + 1 + r.stop) for r in own.ranges)]
    cell = Cell(comparison.name, (*tests, *comparison.piece.conditions), (), one + 1 + own.width)
    return cell, Signs.over(tuple(ranges), one)


def _predicted(
    statement: Statement,
    costs: Costs,
    answer: Answer,
    cost: Form,
    linear: Callable[[Expression, int, Cell], Linear],
    cell: Cell,
) -> Iterator[Cell]:
    """The parts of the cell where the answer is optimal and the prediction near enough to it."""
    setting = statement.model.setting
    if not setting.limits_error:
        yield cell
        return
    assert setting.prediction is not None
    sign, error = setting.measure.sign, Fraction(setting.prediction)
    away = Extreme(True, list(map(distance, costs.sites.prediction, answer.places)))
    rival_costs = list(islice(costs.rival_costs(), MOST_RIVALS + 1))
    require(len(rival_costs) <= MOST_RIVALS, f"it has over {MOST_RIVALS} rivals for the optimum")
    steps = [partial(linear, rival, sign) for rival in rival_costs]
    for (off, *rivals), inner in _in_turn([partial(linear, away, -1), *steps], cell):
        optimal = [scaled(difference(cost, rival), sign) for rival in rivals]
        near = [combined([(1, off), (-error, rival)]) for rival in rivals] if error else [off]
        yield inner._replace(name=inner.name + "!", links=(*inner.links, *optimal, *near))
