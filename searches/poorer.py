"""The poorer settings that a setting contains, whose worst instances are its instances too.

They have fewer freedoms and, on the line, better moves, so they are searched in their own right.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from mechanisms.calling.answers import Answer, pairs_of
from mechanisms.calling.runner import Function, Runner
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, in_floats, is_exact, relocate
from mechanisms.points import Point, as_number, coordinates, facilities_of, position_of
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.objective import Objective
from objectives.standard import Standard
from searches.region import Region
from searches.scorer import Exhausted, Problem, Scorer
from searches.search_state import SearchState

TO_ADOPT = 40  # calls, to run the poorer setting's best instances in the whole one


def poorer_settings(region: Region, objective: Objective) -> Iterator[Setting]:
    """Fewer dimensions, and a correct prediction. The user's own objective has neither.

    Fewer candidates need no search of their own: climbs start with few, and add and drop them.
    """
    setting = region.setting
    if not isinstance(objective, Standard) or setting.candidates_at or setting.prediction_at:
        return
    for geometry in setting.geometry.subspaces:
        yield replace(setting, geometry=geometry)
    if setting.prediction:
        yield replace(setting, prediction=Fraction(0))


def lifted(whole: Region, instance: Instance) -> Instance:
    """An instance of fewer dimensions, laid along the first axes or along the domain's edge."""
    missing = whole.setting.geometry.dimension - len(coordinates(instance.positions[0]))
    if not missing:
        return instance
    level = whole.domain[0] if whole.domain else Fraction(0)
    rest = [level if is_exact(instance) else float(level)] * missing
    return relocate(instance, lambda x: Point([*coordinates(x), *rest]))


class _InASubspace(Runner):
    """Shows a mechanism as one of fewer dimensions.

    An answer outside them counts as its foot in them, which is no further from any agent.
    """

    def __init__(self, whole: Region, function: Function, setting: Setting) -> None:
        super().__init__(function, setting)
        self._whole, self._inner = whole, Runner(function, whole.setting)

    def __call__(self, instance: Instance) -> Answer:
        inner = self._inner
        try:
            pairs = pairs_of(inner(lifted(self._whole, instance)))
        finally:
            self.calls, self.rounding = inner.calls, inner.rounding
        kept = self.setting.geometry.dimension
        feet = [
            (self.setting.location(position_of(coordinates(p)[:kept]) for p in facilities_of(z)), c)
            for z, c in pairs
        ]
        bare = len(feet) == self.setting.count == kept == 1
        return as_number(feet[0][0]) if bare else tuple(feet)


@contextlib.contextmanager
def within(scorer: Scorer, setting: Setting) -> Iterator[Scorer]:
    """A scorer for a poorer setting, on `scorer`'s budget. That then adopts what was found."""
    whole, problem = scorer.region, scorer.problem
    flattened = setting.geometry != whole.setting.geometry
    runner = partial(_InASubspace, whole) if flattened else Runner
    known = scorer.state.poorer.get(setting, SearchState())
    poorer = Scorer(
        Problem(
            problem.function, in_setting(problem.objective, setting), problem.skip_errors, runner
        ),
        replace(whole, setting=setting),
        scorer.budget - TO_ADOPT,
        deadline=scorer.deadline,
        state=known.inherit(),
        on_progress=scorer.report,
    )
    try:
        with contextlib.suppress(Exhausted):
            yield poorer
    except MechanismError as error:
        error.on = error.on and lifted(whole, error.on)
        raise
    except KeyboardInterrupt:
        with contextlib.suppress(Exhausted):
            _adopt(scorer, setting, poorer.state)
        raise
    finally:
        scorer.runner.calls += poorer.calls
    _adopt(scorer, setting, poorer.state)


def _adopt(scorer: Scorer, setting: Setting, found: SearchState) -> None:
    state, region = scorer.state, scorer.region
    state.poorer[setting] = found.inherit()
    state.errors += found.errors
    if (error := found.first_error) and not state.first_error:
        error.on = error.on and lifted(region, error.on)
        state.first_error = error
    # Agreement there says nothing of the rest, so all these restarts are of one kind.
    state.climb_ends += [s._replace(kind=s.kind and "poorer") for s in found.climb_ends]
    if found.best:
        best = lifted(region, found.best.instance)
        scorer.deadline = float("inf")
        scorer.confirm(best)
        for instance in (in_floats(best), *(lifted(region, t.instance) for t in found.elite[1:3])):
            state.keep(scorer.attempt(instance))
