"""Tests of unanimity, of the geometry's symmetries, and of the paper's model.

Each test is a `Test`: it draws random instances of the given sizes for about so many calls, and
returns the first violation, made small, or None. Its `test` judges one instance.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from random import Random

from mechanisms.calling.decision import representatives_of
from mechanisms.digits import shown
from mechanisms.geometries.geometry import Motion, Symmetry
from mechanisms.instance import compress
from mechanisms.points import Position, absolute, as_point, as_position, box, position_of
from searches.properties.examiner import Examiner, ListedInstance, Scene, Violation, slack
from searches.properties.expected_costs import cost_between
from searches.properties.same_answers import model_follows, moved_decision, same_answer
from searches.properties.small_violations import simplest_violation
from searches.starts import pick

Test = Callable[[Examiner, Random, Sequence[int], int], Violation | None]
_Test = Callable[[ListedInstance], Violation | None]


def _sample(
    examiner: Examiner, rng: Random, sizes: Sequence[int], count: int, make: Callable[[], _Test]
) -> Violation | None:
    """Run a fresh test from `make` on each of `count` random instances, until one is violated."""
    for _ in range(max(1, count)):
        if found := simplest_violation(examiner, examiner.random_instance(rng, sizes), make()):
            return found
    return None


def unanimity(
    examiner: Examiner, rng: Random, sizes: Sequence[int], calls: int
) -> Violation | None:
    """With no more sites than facilities, everyone must get the best that it could (Lemma 2.1)."""
    dimension, count = examiner.geometry.dimension, examiner.setting.count
    usual = [position_of([Fraction(x)] * dimension) for x in ("0", "1", "1/2", "-1", "1/3")]
    for x in (*(() if examiner.geometry.opaque else usual), *[None] * calls):
        listed = examiner.random_instance(rng, sizes)
        spots = [x] if x is not None else [*listed.agents, *listed.candidates]
        sites = [pick(rng, spots) for _ in range(count)]
        listed = listed._replace(districts=[[pick(rng, sites) for _ in range(n)] for n in sizes])
        if found := simplest_violation(examiner, listed, partial(_unserved, examiner)):
            return found
    return None


def _unserved(examiner: Examiner, listed: ListedInstance) -> Violation | None:
    """The violation, if some agent does not get the nearest place that a facility could have."""
    setting, geometry, sites = examiner.setting, examiner.geometry, sorted(set(listed.agents))
    if len(sites) > setting.count:
        return None
    allowed = setting.answers.sites(listed.instance)
    best = [geometry.nearest(x, allowed) for x in sites]
    if setting.limits_error:
        predicted = (best * setting.count)[: setting.count]
        listed = listed.with_marks({"prediction": predicted})
    if not (decision := examiner.ask(listed)):
        return None
    for x, z in zip(sites, best):
        deserved = geometry.distance_between(x, z)[1] + slack(listed, decision)
        if cost_between(decision, listed, listed.indices[listed.agents.index(x)])[0] > deserved:
            who = f"everyone is at {' or '.join(map(shown, sites))}"
            if z != x:
                site = f"the {setting.answers.site_name} {shown(z)}"
                fault = f"{site} is nearer to {shown(x)} than what is chosen"
            elif setting.count == 1:
                fault = "the facility is not"
            else:
                fault = f"{shown(x)} {'may get' if decision.lottery[1:] else 'gets'} no facility"
            unbounded = best == sites and not setting.measure.additive
            explanation = f"{who}, but {fault}" + ": distortion is unbounded" * unbounded
            caption = "everyone at " + ("one point" if len(sites) == 1 else f"{len(sites)} points")
            return Violation(explanation, (Scene(caption, listed, decision),), {})
    return None


def _moved_along(
    examiner: Examiner, move: Motion, factor: Fraction, how: str, listed: ListedInstance
) -> Violation | None:
    """The violation, if the winner does not follow `move`, which scales distances by `factor`."""
    moved = listed.moved(move)
    before = examiner.ask(listed)
    after = before and examiner.ask(moved)
    if not before or not after:
        return None
    error = max(factor * slack(listed, before, after), slack(moved, before, after))
    if same_answer(examiner, (moved, moved_decision(before, move)), (moved, after), error):
        return None
    if not model_follows(examiner, [move], (listed, before)):
        return None
    what = "everything is" if listed.marks else "the agents are"
    what = "all distances are" if examiner.geometry.opaque else what
    scenes = Scene("as given", listed, before), Scene(how, moved, after)
    return Violation(f"when {what} {how}, the winner does not follow", scenes, {})


def shift(examiner: Examiner, rng: Random, sizes: Sequence[int], calls: int) -> Violation | None:
    def amount() -> Fraction:
        if examiner.domain:
            return (examiner.domain[1] - examiner.domain[0]) / pick(rng, (2, -2, 3, 10, -10))
        return Fraction(pick(rng, ("1", "-1", "1/2", "1/3", "-10", "1000", "1/10")))

    def make() -> _Test:
        by = position_of(amount() for _ in range(examiner.geometry.dimension))
        return partial(_moved_along, examiner, lambda x: x + by, Fraction(1), f"shifted by {by}")

    return _sample(examiner, rng, sizes, calls // 2, make)


def scale(examiner: Examiner, rng: Random, sizes: Sequence[int], calls: int) -> Violation | None:
    def make() -> _Test:
        by = Fraction(pick(rng, ("2", "1/2", "3", "1000", "1/1000", "1000000")))
        offset = examiner.domain[0] * (1 - by) if examiner.domain else 0
        move = partial(_further, by) if examiner.geometry.opaque else lambda x: x * by + offset
        return partial(_moved_along, examiner, move, by, f"scaled by {by}")

    return _sample(examiner, rng, sizes, calls // 2, make)


def _further(by: Fraction, x: Position) -> Position:
    """A point of a metric, under the same name, when all distances are scaled."""
    name, *row = point = as_point(x)
    return type(point)([name, *(a * by for a in row)])


def motions(examiner: Examiner, kind: str) -> list[Symmetry]:
    """The geometry's symmetries of this kind that keep the fixed sites, and suit the domain."""
    geometry, fixed = examiner.geometry, [x for sites in examiner.fixed.values() for x in sites]
    ends = [position_of([end] * geometry.dimension) for end in examiner.domain or [Fraction(0)]]
    low, high = box(fixed or ends)
    if geometry.span:  # its motions are named by the site that they take to 0
        pivots: list[Position] = [low + sense * x for x in fixed for sense in (1, -1)]
        pivots = pivots or [low + high, *(Fraction(1, n) for n in (2, 4, -10, 10))]
        found = [s for x in dict.fromkeys(pivots) for s in geometry.symmetries([geometry.wrap(x)])]
    else:
        found = [_about((low + high) / 2, s) for s in geometry.symmetries([(low + high) / 2])]
    if examiner.domain:  # a motion that leaves it has nothing to be tested on
        middle = (ends[0] + ends[1]) / 2
        found = [s for s in found if examiner.region.holds(compress([[s.move(middle)]]))]
    keeps = (all(sorted(map(s.move, xs)) == [*xs] for xs in examiner.fixed.values()) for s in found)
    return list({s.done: s for s, kept in zip(found, keeps) if kept and s.kind == kind}.values())


def _about(centre: Position, symmetry: Symmetry) -> Symmetry:
    """The same motion, followed by the shift that keeps `centre` in place."""
    back = centre - symmetry.move(centre)
    done = f"{symmetry.done} about {shown(centre)}" if abs(back) else symmetry.done
    return Symmetry(symmetry.kind, done, lambda x: symmetry.move(x) + back)


def _follows(
    kind: str, examiner: Examiner, rng: Random, sizes: Sequence[int], calls: int
) -> Violation | None:
    tests: list[_Test] = [
        partial(_moved_along, examiner, symmetry.move, Fraction(1), symmetry.done)
        for symmetry in motions(examiner, kind)
    ]
    if not (found := _sample(examiner, rng, sizes, calls // 2, lambda: pick(rng, tests))):
        return None
    listed = found.scenes[0].case  # the plainer motions come first
    return next(filter(None, (simplest_violation(examiner, listed, test) for test in tests)), found)


reflection: Test = partial(_follows, "reflection")
rotation: Test = partial(_follows, "rotation")


def order(examiner: Examiner, rng: Random, sizes: Sequence[int], calls: int) -> Violation | None:
    what = "the agents" if examiner.setting.flat else "the agents and the districts"

    def test(listed: ListedInstance) -> Violation | None:
        ordered = listed.in_order()
        before, after = examiner.ask(listed), examiner.ask(ordered)
        if not before or not after:
            return None
        if same_answer(examiner, (listed, before), (ordered, after), slack(listed, before, after)):
            return None
        scenes = Scene("as given", listed, before), Scene("sorted", ordered, after)
        return Violation(f"sorting {what} changes the winner", scenes, {})

    return _sample(examiner, rng, sizes, calls // 2, lambda: test)


def representative(
    examiner: Examiner, rng: Random, sizes: Sequence[int], calls: int
) -> Violation | None:
    """In the paper's model the winner is one of the representatives. For two-step mechanisms."""

    def test(listed: ListedInstance) -> Violation | None:
        decision = examiner.ask(listed)
        chosen = representatives_of(examiner.runner, listed.instance) if decision else None
        if not decision or not chosen:  # a step 1 that draws has no one representative
            return None
        error = slack(listed, decision)
        winners = (as_position(z) for z, _ in decision.lottery)
        strays = [x for x in winners if all(absolute(x - as_position(y)) > error for y in chosen)]
        if not strays:
            return None
        names = ", ".join(map(shown, sorted(set(chosen))))
        explanation = f"the winner {shown(strays[0])} is none of the representatives ({names})"
        return Violation(explanation, (Scene("the instance", listed, decision),), {})

    return _sample(examiner, rng, sizes, calls, lambda: test)
