"""Tries candidates, in the same way whether a search or a proof judges them."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product

from adversary.tuning.candidates import Candidate, Tuning
from adversary.tuning.ranges import ParamValues, simpler_values
from mechanisms.numbers import to_float
from objectives.outcome import Ratio
from searches.optimisers.tpe import quiet_study

_LARGEST_SCORE = 1e100  # Optuna is told this in place of an unbounded distortion


class Trials:
    """Adds candidates to `tuning`. `judge` is called once for each choice of the parameters."""

    def __init__(self, tuning: Tuning, judge: Callable[[ParamValues], Candidate]) -> None:
        self._tuning, self._judge = tuning, judge

    def distortion_at(self, params: ParamValues) -> Ratio:
        candidate = next((c for c in self._tuning.candidates if c.params == params), None)
        if not candidate:
            candidate = self._judge(params)
            self._tuning.candidates.append(candidate)
        return candidate.result.distortion

    def explore(
        self, count: int, seed: int, deadline: float, progress: Callable[[int, int], None] | None
    ) -> None:
        """Try `count` of Optuna's choices, or all if there are no more. Then simplify the best."""
        ranges = self._tuning.ranges
        with quiet_study(seed % 2**32, startup=max(2, count // 4)) as study:
            box = {name: values.distribution() for name, values in ranges.items()}
            if math.prod(values.count for values in ranges.values()) <= count:
                for indices in product(*(range(values.count) for values in ranges.values())):
                    study.enqueue_trial(dict(zip(ranges, indices)))
                count = len(study.trials)
            for done in range(count):
                if done and time.monotonic() > deadline:
                    break
                asked = study.ask(box)
                params = {name: values.value(asked.params[name]) for name, values in ranges.items()}
                study.tell(asked, min(to_float(self.distortion_at(params)), _LARGEST_SCORE))
                if progress:
                    progress(done + 1, count + 1)
        for parts in (10, 30, 100) if time.monotonic() < deadline else ():
            self.distortion_at(simpler_values(self._tuning.params, ranges, Fraction(1, parts)))

    @contextlib.contextmanager
    def until_interrupted(self) -> Iterator[None]:
        """Ctrl-C ends the block and keeps the candidates, if there are any yet."""
        try:
            yield
        except KeyboardInterrupt:
            if not self._tuning.candidates:
                raise
            self._tuning.interrupted = True
