"""Measures a black box's local structure: the linear piece at a point, and the walls of a jump.

A point is a vector with one position for each cluster of a fixed instance. A form is a vector of
coefficients followed by a constant.
"""

from collections.abc import Callable
from random import Random

import numpy as np
from numpy.typing import NDArray

from mechanisms.numbers import simplest_near

Vector = NDArray[np.float64]


def value_of(form: Vector, x: Vector) -> float:
    return float(form[:-1] @ x + form[-1])


def _rounded(x: float, tolerance: float) -> float:
    """The simple fraction within `tolerance`, as the true coefficient most likely is."""
    whole = round(float(x))
    return float(whole if abs(x - whole) < tolerance else simplest_near(float(x), tolerance))


def jittered(x: Vector, radius: float, rng: Random) -> Vector:
    return np.array([position + rng.uniform(-radius, radius) for position in x])


def piece_at(winner: Callable[[Vector], float], x: Vector, step: float) -> Vector | None:
    """The winner as a linear form around x, or None if a kink or a jump is within `step`."""
    base = winner(x)
    slopes = np.array([(winner(x + step * unit) - base) / step for unit in np.eye(len(x))])
    if not np.all(np.abs(slopes) < 1e3):
        return None
    scale = float(np.abs(x).max())
    slopes = np.array([_rounded(slope, max(1e-11, 2e-15 * scale / step)) for slope in slopes])
    form = np.append(slopes, _rounded((base - slopes @ x) / scale, 1e-9) * scale)
    back = x - step * np.linspace(0.3, 1, len(x))
    return form if abs(winner(back) - value_of(form, back)) < 1e-3 * step else None


def edge(
    good: Callable[[float], bool], inside: float, outside: float, steps: int
) -> tuple[float, float]:
    """Bisect between a good and a bad value."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if good(middle) else (inside, middle)
    return inside, outside


def wall_at(good: Callable[[Vector], bool], x: Vector, out: Vector, step: float) -> Vector | None:
    """The hyperplane through the boundary point x, as a form that is negative on the good side.

    `out` is a unit direction that crosses it. Each coordinate is moved by `step` in turn, and the
    distance to the boundary along `out` then gives that coordinate's coefficient.
    """
    normal = np.zeros(len(x))
    for i, unit in enumerate(np.eye(len(x))):

        def holds(t: float, unit: Vector = unit) -> bool:
            return good(x + step * (unit + t * out))

        ahead = holds(1e-4)
        if not ahead and holds(-1e-4):
            continue
        sign = 1 if ahead else -1
        reach = next((r for r in (2.0, 16.0, 256.0) if holds(sign * r) != ahead), None)
        if reach is None:
            return None
        normal[i] = -edge(holds, min(0, sign * reach), max(0, sign * reach), 24)[0]
    if not normal.any():
        return None
    normal = np.array([_rounded(n, 1e-6) for n in normal / np.abs(normal).max()])
    scale = float(np.abs(x).max())
    return np.append(normal, -_rounded(float(normal @ x) / scale, 2e-6) * scale)
