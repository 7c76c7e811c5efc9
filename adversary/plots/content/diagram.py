"""Everything that the picture of one instance shows, and how its numbers are written."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from adversary.plots.content.ticks import are_decimals, as_decimal
from adversary.results.cost_curve import Curve
from adversary.results.cost_surface import Surface
from adversary.results.family import term_text
from adversary.results.outcome_json import cost_word
from adversary.words.text import brief
from mechanisms.calling.answers import Lottery
from mechanisms.instance import Instance
from mechanisms.points import Location, Point, Position, coordinates, facilities_of
from mechanisms.setting import Setting
from searches.witness.family import Family

MOST_LETTERS = 8


@dataclass(frozen=True)
class Diagram:
    setting: Setting
    instance: Instance
    lottery: Lottery
    optimum: Location | None = None
    representatives: Sequence[Position] = ()  # one for each kind of district
    liar: tuple[int, Position] | None = None  # its kind of district, and where it says it is
    also: Sequence[Position] = ()  # further points to make room for
    curve: Curve = ()
    surface: Surface | None = None
    family: Family | None = None
    rounded: bool = False  # its coordinates were rounded to decimals

    @property
    def candidates(self) -> tuple[Position, ...]:
        return self.instance.candidates

    @property
    def prediction(self) -> tuple[Position, ...]:
        return self.instance.prediction

    @property
    def optima(self) -> tuple[Position, ...]:
        return () if self.optimum is None else facilities_of(self.optimum)

    @property
    def random(self) -> bool:
        return len(self.lottery) > 1

    @property
    def word(self) -> str:
        """What the objective's figure is called."""
        return cost_word(self.setting.maximise)

    @property
    def lettered(self) -> bool:
        """Whether the kinds of district are few enough to be told apart by letters."""
        return not self.setting.flat and len(self.instance.kinds) <= MOST_LETTERS

    @cached_property
    def sites(self) -> list[tuple[Position, int]]:
        """Each position, with its agents from all districts."""
        counts: Counter[Position] = Counter()
        for copies, district in self.instance.kinds:
            for cluster in district:
                counts[cluster.position] += copies * cluster.count
        return list(counts.items())

    @cached_property
    def likeliest(self) -> list[tuple[Location, Fraction]]:
        return sorted(self.lottery, key=lambda pair: -float(pair[1]))

    @cached_property
    def points(self) -> list[Position]:
        """All that must be in sight, where the first have the best claim to a label."""
        winners = [z for location, _ in self.likeliest for z in facilities_of(location)]
        first = self.setting.count
        agents = (x for x, _ in self.sites)
        told = [*self.prediction, *self.candidates, *self.representatives]
        return [*winners[:first], *self.optima, *agents, *winners[first:], *told, *self.also]

    @cached_property
    def decimals(self) -> bool:
        numbers = [n for x, _ in self.sites[:1000] for n in coordinates(x)]
        rounded = self.rounded and any(n.denominator > 1 for n in numbers)
        return rounded or (not self.family and are_decimals(numbers))

    def text(self, x: Location, room: int = 13) -> str:
        """A number, a point or several facilities, in the notation of the agents."""
        if self.family and type(x) is not tuple and (term := self.family.term_of(x)):
            return term_text(term)
        if not isinstance(x, tuple):
            return as_decimal(x, room) if self.decimals else brief(x, room)
        if type(x) is Point:
            return f"({', '.join(self.text(n, min(room, 10)) for n in x)})"
        listed = ", ".join(self.text(z, room) for z in x[:4]) + ", …" * (len(x) > 4)
        return f"({listed})" if self.setting.keeps_order else f"{{{listed}}}"

    def odds(self, most: int = 3) -> str:
        """A lottery in words, for when its outcomes cannot all be labelled."""
        total = f"{len(self.lottery):,} outcomes"
        if self.likeliest[0][1] == self.likeliest[-1][1]:
            return f"{total}, each with probability {chance_text(self.likeliest[0][1])}"
        first = (f"{self.text(z)} with {chance_text(p)}" for z, p in self.likeliest[:most])
        return f"{total}; the likeliest: {', '.join(first)}"


def chance_text(chance: Fraction) -> str:
    """Three digits, unless those would pass for a certainty."""
    text = brief(chance, 9)
    return f"≈{float(chance):.3g}" if text.startswith("≈") and chance < 0.999 else text


def chance_label(chance: Fraction) -> str:
    return f"p = {chance_text(chance)}".replace("= ≈", "≈ ")


def letter(kind: int) -> str:
    return chr(ord("A") + kind)
