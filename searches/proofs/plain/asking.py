"""Puts an instance of symbols to the user's mechanism, and reads its lottery.

It does so as `mechanisms/calling/asking.py` does for numbers, but it never compares two outcomes
to join them, since each such comparison would cut a piece in three.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, cast

from mechanisms.builtin.catalogue import NamedStep, Placed
from mechanisms.builtin.each_facility import ForEachFacility
from mechanisms.builtin.published_step import PublishedStep
from mechanisms.calling.answers import AnswerShape, Lottery, pairs_of
from mechanisms.calling.asking import Asker
from mechanisms.calling.chance.branches import Branch, branches
from mechanisms.calling.chance.rng import BranchingRandom
from mechanisms.calling.keywords import takes, unbound_function
from mechanisms.calling.representatives import for_step_2
from mechanisms.instance import District, Instance, Kind, agents_of, by_position
from mechanisms.points import Location, Placement, numbered_facilities
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep
from searches.proofs.symbolic.agents import Agents
from searches.proofs.symbolic.copying import symbolic_copy
from searches.proofs.symbolic.orders import (
    SeesOrder,
    Shuffle,
    in_any_order,
    is_symmetric,
    is_veiled,
    shuffled,
    unveiled,
)
from searches.proofs.symbolic.stand_ins import in_order
from searches.proofs.symbolic.symbols import Symbol

T = TypeVar("T")

_WORK_OF_A_BRANCH = 20  # comparisons that take as long as one more run for the draws


class Drawn(NamedTuple):
    """One outcome of a lottery, in symbols."""

    slots: tuple[Symbol | None, ...]
    assignment: tuple[int, ...]  # under capacities, in the order in which the agents were given
    chance: Fraction


def sorts_first(function: object, setting: Setting) -> bool:
    """Whether it is our own code that sorts the agents, before anything else sees them."""
    bare = unbound_function(cast("Callable[..., object]", function))
    if isinstance(bare, PublishedStep):
        return not tells_order(function, setting)
    return isinstance(bare, TwoStep | NamedStep | Placed | ForEachFacility)


def tells_order(function: object, setting: Setting) -> bool:
    """Whether a second list goes with that of the agents, which no veil can hide."""
    told = takes(function, "types") or takes(function, "rankings")
    return told or bool(setting.answers.capacities)


class _Random(BranchingRandom):
    def _element(self, seq: Sequence[T]) -> T:
        return super()._element(in_any_order(seq[:]) if isinstance(seq, list) else seq)


class _StepAsker(Asker):
    def lottery(self, agents: list[Any], instance: Instance, rng: BranchingRandom) -> Lottery:
        """For one way in which its draws fall."""
        drawing = {"rng": rng} if "rng" in self._wanted else {}
        return pairs_of(self._with_keywords(agents, instance, **drawing))


class SymbolAsker:
    """Asks a private copy of the mechanism."""

    def __init__(self, function: Callable[..., object], setting: Setting, sizes: tuple[int, ...]):
        self._setting = setting
        shape = AnswerShape.of(setting)._replace(keeps_order=True, sizes=sizes)
        steps = (function.within, function.across) if isinstance(function, TwoStep) else (function,)
        copies = symbolic_copy(steps)
        self._last = _StepAsker(copies[-1], setting, shape)
        self._within = None
        if steps[1:]:
            self._within = _StepAsker(copies[0], setting, AnswerShape.of_step_1(setting), True)

    def lottery(self, instance: Instance, zero: Symbol) -> list[Drawn]:
        """Outcomes that are the same forms are joined. Raises `SeesOrder` if a veil is no use."""
        drawn = []
        for lottery, weight in branches(lambda branch: self._run(instance, branch), True):
            zero.oracle.spend(_WORK_OF_A_BRANCH)
            for z, chance in lottery:
                if share := (zero + chance).as_chance() * Fraction(weight):
                    drawn.append(self._outcome(z, share, zero))
        if any(is_veiled(place) for outcome in drawn for place in outcome.slots):
            if not is_symmetric(zero.oracle.inputs, lambda shuffle: _chances(drawn, shuffle)):
                zero.refuse("the order of the agents", SeesOrder)
            drawn = [o._replace(slots=_each(unveiled, o.slots)) for o in drawn]
        chances, total = _chances(drawn, {}), sum(outcome.chance for outcome in drawn)
        first = {_key(outcome, {}): outcome for outcome in drawn}
        return [outcome._replace(chance=chances[key] / total) for key, outcome in first.items()]

    def _outcome(self, z: Location, chance: Fraction, zero: Symbol) -> Drawn:
        built = {j: (zero + x).balanced(1) for j, x in numbered_facilities(z).items()}
        assignment = z.assignment if isinstance(z, Placement) else ()
        return Drawn(tuple(map(built.get, range(self._setting.count))), tuple(assignment), chance)

    def _run(self, instance: Instance, branch: Branch) -> Lottery:
        rng = _Random(branch)
        if not self._within:
            lists = [agents_of(kind.clusters) for kind in instance.kinds]
            lists = [Agents(agents) if is_veiled(agents[0]) else agents for agents in lists]
            return self._last.lottery(lists[0] if self._setting.flat else lists, instance, rng)
        chosen = [self._step_1(kind.clusters, instance, branch, rng) for kind in instance.kinds]
        if self._setting.per_facility:
            return self._last.lottery(for_step_2([(y, 1) for y in chosen], False), instance, rng)
        return self._last.lottery(in_order(chosen), instance, rng)

    def _step_1(
        self, district: District, instance: Instance, branch: Branch, rng: BranchingRandom
    ) -> Location:
        assert self._within
        if self._setting.types:  # agents at one position come in the order of their types
            district = tuple(sorted(district, key=by_position))
        alone = instance.with_kinds([Kind(1, district)])
        lottery = self._within.lottery(agents_of(district), alone, rng)
        return branch.draw(lambda: lottery) if lottery[1:] else lottery[0][0]


def _each(apply: Callable[[Symbol], T], slots: Sequence[Symbol | None]) -> tuple[T | None, ...]:
    return tuple(None if place is None else apply(place) for place in slots)


def _key(outcome: Drawn, shuffle: Shuffle) -> Hashable:
    return _each(lambda place: shuffled(place, shuffle), outcome.slots), outcome.assignment


def _chances(lottery: Sequence[Drawn], shuffle: Shuffle) -> dict[Hashable, Fraction]:
    chances: dict[Hashable, Fraction] = defaultdict(Fraction)
    for outcome in lottery:
        chances[_key(outcome, shuffle)] += outcome.chance
    return chances
