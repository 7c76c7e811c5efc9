"""A `Diagram` is all that a figure shows of one instance, and says how its numbers are written."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, NamedTuple

from adversary.plots.content.rows import DistrictRow, pooled, rows_of
from adversary.plots.content.scale import Scale, plain_scale, scale_for
from adversary.plots.content.service import Usage, usage_in, users_of
from adversary.plots.content.ticks import Origin, are_decimals, as_decimal
from adversary.plots.content.type_names import TypeNames, types_among
from adversary.results.cost_curve import Curve
from adversary.results.cost_surface import Surface
from adversary.results.facts import Facts
from adversary.results.family import term_text
from adversary.words.text import brief
from mechanisms.calling.answers import Lottery
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Instance
from mechanisms.numbers import to_float
from mechanisms.points import (
    Location,
    Number,
    NumberedPoint,
    Placement,
    Point,
    Position,
    as_fraction,
    as_position,
    exact_coordinates,
    facilities_of,
    numbered_facilities,
    position_of,
)
from mechanisms.setting import Setting
from objectives.lookup import built_in_objective
from searches.witness.family import Family

MOST_LETTERS = 8
MOST_NAMED = 12  # points off the line whose coordinates are written
MOST_COUNTED = 40  # and whose agents are counted
MOST_LISTED = 16  # points in the table of more than two dimensions

View = Literal["line", "circle", "plane", "space", "metric"]


class LyingAgent(NamedTuple):
    kind: int  # the index of its kind of district
    position: Position  # as it reports it
    type: str = ""  # as it reports it


@dataclass(frozen=True)
class Diagram:
    """An exact instance with the mechanism's answer, and whatever else is known of it."""

    setting: Setting
    instance: Instance
    lottery: Lottery
    optimum: Location | None = None
    representatives: Sequence[Location] = ()  # one for each kind of district
    liar: LyingAgent | None = None
    also: Sequence[Position] = ()  # further points to make room for
    curve: Curve = ()
    surface: Surface | None = None
    family: Family | None = None
    rounded: bool = False  # its coordinates were rounded to decimals
    cost: float = 0  # of the lottery; this and the next are needed only with a curve
    optimal_cost: float = 0
    own_objective: bool = False  # the costs are not made of the agents' costs
    is_panel: bool = False  # it holds the agents of one type from another diagram

    @cached_property
    def view(self) -> View:
        return view_for(self.setting.geometry)

    @property
    def optima(self) -> tuple[Position, ...]:
        """The facilities of the optimum, if that is known."""
        return () if self.optimum is None else facilities_of(self.optimum)

    @property
    def random(self) -> bool:
        return len(self.lottery) > 1

    @property
    def has_verticals(self) -> bool:
        """Whether the optimum, and the winner if it is certain, are drawn as vertical lines."""
        return self.view == "line" and self.setting.count == 1

    @property
    def cost_word(self) -> str:
        gains = "utility" in self.setting.agent_cost.keywords and not self.own_objective
        return "utility" if gains else self.setting.measure.word

    @property
    def usage(self) -> Usage | None:
        """How agents use several facilities, if that is known."""
        return usage_in(self.setting, self.own_objective)

    @cached_property
    def names(self) -> TypeNames:
        return TypeNames(self.setting.types)

    @cached_property
    def type_counts(self) -> Counter[str]:
        """The number of agents of each type that has any. It is empty without types."""
        return types_among(pooled(self.instance.kinds) if self.setting.types else ())

    @property
    def lettered(self) -> bool:
        """Whether the kinds of district are few enough to be told apart by letters."""
        return not self.setting.flat and len(self.instance.kinds) <= MOST_LETTERS

    @cached_property
    def sites(self) -> Counter[Position]:
        """The number of agents at each position, from all districts."""
        counts: Counter[Position] = Counter()
        for kind in self.instance.kinds:
            for cluster in kind.clusters:
                counts[cluster.position] += kind.copies * cluster.count
        return counts

    @cached_property
    def likeliest(self) -> list[tuple[Location, Number]]:
        """The lottery, from its likeliest outcome down."""
        return sorted(self.lottery, key=lambda pair: -float(pair[1]))

    @property
    def answers(self) -> list[Position]:
        """The facilities of the likeliest outcome, and those of the optimum."""
        return [*facilities_of(self.likeliest[0][0]), *self.optima]

    @cached_property
    def points(self) -> list[Position]:
        """All that must be in sight. The earlier ones are labelled first."""
        others = [z for location, _ in self.likeliest[1:] for z in facilities_of(location)]
        chosen = [y for location in self.representatives for y in facilities_of(location)]
        told = [*self.instance.prediction, *self.instance.candidates, *chosen]
        return [*self.answers, *self.sites, *others, *told, *self.also]

    @property
    def own_points(self) -> list[Position]:
        return self.points[: len(self.points) - len(self.also)]

    @cached_property
    def point_names(self) -> dict[Position, str]:
        """P1, P2 and so on, in a view that lists its points. Among many, the chief ones have names.

        Diagrams that have the same points in `also` give each the same name.
        """
        if self.view != "space":
            return {}
        if self.also and len(shared := set(self.points)) <= MOST_LISTED:
            return {x: f"P{i}" for i, x in enumerate(sorted(shared), 1)}
        liar = [self.liar.position] if self.liar else []
        heaviest = [x for x, _ in self.sites.most_common(MOST_LISTED)]
        marks = [*self.instance.prediction, *self.instance.candidates][: MOST_LISTED // 2]
        chief = dict.fromkeys([*self.answers, *liar, *marks, *heaviest, *self.own_points])
        most = MOST_LISTED if len(chief) <= MOST_COUNTED else MOST_LISTED // 2
        listed = set(list(chief)[:most])
        ordered = dict.fromkeys(x for x in [*self.sites, *marks, *chief] if x in listed)
        return {x: f"P{i}" for i, x in enumerate(ordered, 1)}

    @cached_property
    def links(self) -> list[tuple[Position, Position]]:
        """Off the line, each of a few sites with the one of several facilities that it uses."""
        few = len(self.sites) <= MOST_COUNTED and not self.is_panel
        if (
            self.view in ("line", "metric")
            or self.setting.count == 1
            or self.random
            or not (few and self.usage)
        ):
            return []
        winner = self.lottery[0][0]
        users = users_of(self.usage, self.instance, winner, self.setting.geometry)
        return [(x, z) for j, z in numbered_facilities(winner).items() for x in users[j] if x != z]

    @cached_property
    def scale(self) -> Scale:
        """The axis, in a view of the line."""
        if span := self.setting.geometry.span:
            return plain_scale(*span)
        return scale_for(map(as_fraction, self.points), bool(self.family))

    @cached_property
    def rows(self) -> list[DistrictRow]:
        """The agents, in a view of the line."""
        return rows_of(self.setting, self.instance, self.representatives, self.scale)

    @cached_property
    def decimals(self) -> bool:
        """Whether numbers are written as decimals, and not as fractions."""
        numbers = [n for x in list(self.sites)[:1000] for n in exact_coordinates(x)]
        rounded = self.rounded and any(n.denominator > 1 for n in numbers)
        return rounded or (not self.family and are_decimals(numbers))

    @cached_property
    def origins(self) -> dict[int, Origin]:
        """In a view of the plane, for each coordinate in which all points stand far from 0."""
        if self.view != "plane" or self.family:
            return {}
        axes = list(zip(*map(exact_coordinates, self.points[:1000])))[:2]
        spread = max(max(axis) - min(axis) for axis in axes) or 1
        far = [i for i, axis in enumerate(axes) if abs(min(axis)) > 10**7 * spread]
        return {i: Origin("ab"[i], min(axes[i])) for i in far}

    def text(self, x: Location, room: int = 13) -> str:
        """A number, a point or several facilities, in the notation of the agents."""
        if isinstance(x, Placement):
            return self._placement_text(x, room)
        if isinstance(x, NumberedPoint):
            return f"{'c' if x in self.instance.candidates else 'a'}{x}"
        if type(x) is Point and self.view == "space":
            return self.point_names.get(x, "a point not listed")
        if self.family and type(x) is not tuple and (term := self.family.term_of(as_position(x))):
            return term_text(term)
        if not isinstance(x, tuple):
            return self.plain(x, room)
        if type(x) is Point:
            # A long fraction would pass for exact where it is only near an irrational optimum.
            most = 5 if x == self.optimum and not self.setting.geometry.rational else 10
            write, origins = partial(self.text, room=min(room, most)), self.origins
            texts = (
                origins[i].text(n, write) if i in origins else write(n) for i, n in enumerate(x)
            )
            return f"({', '.join(texts)})"
        listed = ", ".join(self.text(z, room) for z in x[:4]) + ", …" * (len(x) > 4)
        return f"({listed})" if self.setting.answers.keeps_order else f"{{{listed}}}"

    def plain(self, x: Number, room: int) -> str:
        """A number as it is, and not as a term in ε."""
        return as_decimal(x, room) if self.decimals else brief(x, room)

    def _placement_text(self, z: Placement, room: int) -> str:
        """Its assignment is drawn, and not written."""
        if len(z.built) == z.count:
            return self.text(z.positions, room)
        built = [f"#{j + 1} at {self.text(x, room)}" for j, x in zip(z.built, z.positions)]
        return f"({', '.join(built[:4])}{', …' * (len(built) > 4)})"

    def lottery_note(self) -> str:
        """The lottery in words, for when its outcomes cannot all be labelled."""
        total = f"{len(self.lottery):,} outcomes"
        if self.likeliest[0][1] == self.likeliest[-1][1]:
            return f"{total}, each with probability {chance_text(self.likeliest[0][1])}"
        # Without spaces, the points of several facilities are never broken across two lines.
        comma = "," if self.view == "plane" and self.setting.count > 1 else ", "
        first = (
            f"{self.text(z).replace(', ', comma)} with {chance_text(p)}"
            for z, p in self.likeliest[:3]
        )
        return f"{total}; the likeliest: {', '.join(first)}"


def diagram_of(result: Facts, rounded: bool = False) -> Diagram:
    """With the costs around the instance, and in one or two dimensions with room for the domain."""
    outcome, geometry = result.outcome, result.setting.geometry
    ends = () if geometry.span or geometry.dimension > 2 else result.setting.answers.domain or ()
    return Diagram(
        result.setting,
        outcome.instance,
        outcome.lottery,
        outcome.optimum,
        result.kind_representatives or (),
        also=[position_of([end] * geometry.dimension) for end in ends],
        curve=result.cost_curve(),
        surface=result.cost_surface(),
        family=result.family,
        rounded=rounded,
        cost=to_float(outcome.cost),
        optimal_cost=to_float(outcome.optimal_cost),
        own_objective=not built_in_objective(result.objective),
    )


def _is_ring(geometry: Geometry) -> bool:
    """Whether the two ends of its span meet."""
    if not geometry.span:
        return False
    low, high = geometry.span
    middle, last = (low + high) / 2, high - (high - low) / 100
    return geometry.distance(low, last) < geometry.distance(low, middle)


# The first view that suits a geometry is taken. `layout/pages.py` says what draws each.
_SUITS: dict[View, Callable[[Geometry], bool]] = {
    "metric": lambda geometry: geometry.opaque,
    "space": lambda geometry: geometry.dimension > 2,
    "plane": lambda geometry: geometry.dimension == 2,
    "circle": _is_ring,
    "line": lambda geometry: True,
}


def view_for(geometry: Geometry) -> View:
    return next(view for view, suits in _SUITS.items() if suits(geometry))


def chance_text(chance: Number) -> str:
    """Three digits, unless those would pass for a certainty."""
    text = brief(chance, 9)
    return f"≈{float(chance):.3g}" if text.startswith("≈") and chance < 0.999 else text


def chance_label(chance: Number) -> str:
    return f"p = {chance_text(chance)}".replace("= ≈", "≈ ")


def letter(kind: int) -> str:
    """The name of a kind of district, in a view that has no rows."""
    return chr(ord("A") + kind)
