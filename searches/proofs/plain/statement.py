"""What a proof of a plain function is about: a model, and a tree for each of the user's functions.

A certificate holds the fields of `Statement` but the model, which comes from the result around it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, cast

from mechanisms.calling.answers import Lottery
from mechanisms.instance import Instance, magnitude
from mechanisms.points import Location, Placement, absolute, facilities_of, pattern_of
from searches.linear.forms import Form, value_of
from searches.proofs.certificates import read_fraction, require
from searches.proofs.inputs import Condition
from searches.proofs.plain.model import EVERY, SORTED, Frame, Model
from searches.proofs.tree import StoredAnswer, StoredLeaf, StoredTree, leaf_at, leaves, read_form

ROUNDING = 1e-9
STATEMENT_KEYS = ("orders", "trees", "mechanism", "objective", "functions")


class Answer(NamedTuple):
    """One answer, in forms."""

    slots: tuple[Form | None, ...]  # each facility's position, or None if it is not built
    serves: tuple[int, ...] = ()  # under capacities, the facility of each agent's variable

    @property
    def places(self) -> list[Form]:
        return [place for place in self.slots if place is not None]

    @property
    def built(self) -> tuple[int, ...]:
        return tuple(j for j, place in enumerate(self.slots) if place is not None)


class Piece(NamedTuple):
    """The instances of a frame that meet some conditions, with the mechanism's lottery on them."""

    frame: Frame
    conditions: tuple[Condition, ...]
    lottery: list[tuple[Answer, Fraction]]  # empty if no answer is feasible
    objective: StoredTree | None  # the user's


def function_key(keyword: str, built: Sequence[int], label: str = "") -> str:
    """The key of the tree of a cost or a test, for these facilities built and an agent's type.

    Its variables are an agent, if it is a cost, and then those facilities.
    """
    return f"{keyword}({','.join(map(str, built))}){label}"


@dataclass(frozen=True)
class Statement:
    """Each different tree is held once, in `trees`. The other fields have numbers of those."""

    model: Model
    orders: str
    trees: Sequence[StoredTree]
    mechanism: Sequence[int]  # for each frame
    objective: Sequence[int]  # likewise, if it is the user's: over the agents and the facilities
    functions: Mapping[str, int]  # the user's cost and test of feasibility, by `function_key`

    @cached_property
    def frames(self) -> dict[Frame, int]:
        return {frame: i for i, frame in enumerate(self.model.frames(self.orders))}

    @property
    def commutes(self) -> bool:
        """Whether the mechanism's answer shifts and scales with the instance."""
        for piece in self.pieces():
            one = self.model.inputs(piece.frame.candidates).width
            forms = [(test, 0) for test, _ in piece.conditions]
            forms += [(place, 1) for answer, _ in piece.lottery for place in answer.places]
            if any(one in form or sum(form.values()) != total for form, total in forms):
                return False
        return True

    def tree_of(self, keyword: str, answer: Answer, label: str = "") -> StoredTree:
        return self.trees[self.functions[function_key(keyword, answer.built, label)]]

    def pieces(self) -> Iterator[Piece]:
        """Those of all frames. One that differs from an earlier only in its order is left out."""
        seen: set[object] = set()
        for frame, i in self.frames.items():
            own = None if self.model.levels else self.objective[i]
            judged = frame.candidates, frame.types, own
            if (traced := (judged, self.mechanism[i])) in seen:
                continue
            seen.add(traced)
            width = self.model.inputs(frame.candidates).width + 1
            for leaf, path in leaves(self.trees[self.mechanism[i]], width):
                tests = frozenset((frozenset(form.items()), strict) for form, strict in path)
                if (piece := (judged, tests, repr(leaf))) not in seen:
                    seen.add(piece)
                    objective = None if own is None else self.trees[own]
                    yield Piece(frame, path, self.lottery_in(leaf, width), objective)

    def lottery_in(
        self, leaf: StoredLeaf | StoredAnswer, width: int
    ) -> list[tuple[Answer, Fraction]]:
        lottery, answers = [], self.model.setting.answers
        for outcome in cast(StoredAnswer, leaf)["answer"]:
            slots = tuple(None if at is None else read_form(at, width) for at in outcome["at"])
            answer = Answer(slots, tuple(outcome["serves"]) if answers.capacities else ())
            shape = len(slots), len(answer.places), len(answer.serves)
            wanted = answers.count, answers.standing, self.model.agents * bool(answers.capacities)
            fits = shape == wanted and set(answer.serves) <= set(answer.built)
            require(fits, "an answer does not have the setting's shape")
            lottery.append((answer, read_fraction(outcome["chance"])))
        chances = [chance for _, chance in lottery] or [Fraction(1)]
        require(min(chances) > 0 and sum(chances) == 1, "a lottery is no distribution")
        return lottery

    def number_of(self, frame: Frame) -> int:
        """That of the frame whose trees serve for this one."""
        order = frame.order if self.orders == EVERY else tuple(sorted(frame.order))
        return self.frames[frame._replace(order=order)]

    def winner(self, instance: Instance) -> Lottery:
        """The lottery by the trees, on an exact instance of the model, as a `Decision` has it."""
        return self.winner_at(*self.model.located(instance))

    def covers_order_of(self, instance: Instance) -> bool:
        order = list(self.model.located(instance)[0].order)
        return self.orders != SORTED or order == sorted(order)

    def gives(self, instance: Instance, lottery: Lottery, rounded: bool) -> bool:
        """Whether that is the winner, or if it was `rounded`, differs only in its last digits."""
        own, room = self.winner(instance), ROUNDING * max(1, magnitude(instance))
        if not rounded or len(own) != len(lottery):
            return own == lottery
        return all(
            pattern_of(y) == pattern_of(z)
            and absolute(p - q) <= ROUNDING
            and all(absolute(a - b) <= room for a, b in zip(facilities_of(y), facilities_of(z)))
            for (y, p), (z, q) in zip(own, lottery)
        )

    def winner_at(self, frame: Frame, point: Sequence[Fraction]) -> Lottery:
        """The same at a point, which may be one of symbols."""
        whole = [*point, Fraction(1)]
        leaf = leaf_at(self.trees[self.mechanism[self.number_of(frame)]], whole)
        lottery = self.lottery_in(leaf, len(whole))
        pairs = sorted([(self.location(z, frame, whole), chance) for z, chance in lottery])
        return tuple((z, sum(p for _, p in same)) for z, same in groupby(pairs, itemgetter(0)))

    def location(self, answer: Answer, frame: Frame, point: Sequence[Fraction]) -> Location:
        """The answer at a point that has the variable for 1."""
        setting = self.model.setting
        places = tuple(value_of(place, point) for place in answer.places)
        if not (setting.answers.build or setting.answers.capacities):
            return setting.location(places)
        serving = [answer.serves[i] for i in frame.order] if answer.serves else []
        served = tuple((facility, len(list(same))) for facility, same in groupby(serving))
        return Placement(places, answer.built, setting.count, served)
