"""A plane in which to see points of more than two dimensions, and how faithful that is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from adversary.plots.content.diagram import Diagram
from adversary.reading.coordinates import axis_names
from adversary.results.rough_costs import difference
from mechanisms.points import Position, as_fraction, coordinates, extent

_Array = NDArray[np.float64]

_MOST_PARTED = 40  # points that a plane is tilted to keep apart
_TILTS = 400
_FLAT = 1e-6  # points this near a plane, as a share of their spread, are taken to lie in it


@dataclass(frozen=True)
class Projection:
    """Each point's place, across and up, in one unit. The `note` says what the picture shows."""

    places: Mapping[Position, tuple[float, float]]
    note: str


def projection_of(diagram: Diagram) -> Projection:
    """It depends only on the set of points, so diagrams with the same ones are seen alike."""
    points, geometry = sorted(set(diagram.points)), diagram.setting.geometry
    low, spread = extent(points)
    unit, corner = as_fraction(spread or 1), coordinates(low)
    table = np.array(
        [[difference(a, b, unit) for a, b in zip(coordinates(x), corner)] for x in points]
    )
    table -= table.mean(axis=0)
    varying = np.flatnonzero(np.ptp(table, axis=0)).tolist()
    start = f"A projection of {geometry.dimension} dimensions"
    if len(varying) <= 2:
        axes = sorted(list(dict.fromkeys([*varying, 0, 1]))[:2])
        seen, (across, up) = table[:, axes], (axis_names(geometry.dimension)[i] for i in axes)
        note = f"{start} onto {across} (across) and {up} (up). "
        note += "Nothing else varies, so it is true to scale."
    else:
        seen = table @ (plane := _principal_plane(table))
        flat = np.abs(table - seen @ plane.T).max() < _FLAT
        if flat and geometry.keywords.get("norm") == "2":
            note = f"{start} onto a plane that holds all points, so it is true to scale."
        elif flat:
            note = f"{start} onto a plane that holds all points. In this norm it is not to scale."
        else:
            seen = table @ _tilted(plane, table) if len(points) <= _MOST_PARTED else seen
            kept = min(99, math.floor(100 * np.sum(seen**2) / np.sum(table**2)))
            note = f"{start} onto a plane, with {kept}% of the variance. It is not to scale."
            seen = seen @ _principal_plane(seen)  # with the longer side level
    return Projection({x: (a, b) for x, (a, b) in zip(points, seen.tolist())}, note)


def _principal_plane(table: _Array) -> _Array:
    """The first two principal components, as columns whose largest entries are positive."""
    plane = np.linalg.eigh(table.T @ table).eigenvectors[:, :-3:-1]
    return np.asarray(plane * np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]]))


def _tilted(plane: _Array, table: _Array) -> _Array:
    """A plane near this one in which no two points seem much closer than they are.

    Worst instances are often symmetric, and their principal components then hide some points
    behind others.
    """
    first, second = np.triu_indices(len(table), 1)
    ways = table[first] - table[second]
    lengths = np.linalg.norm(ways, axis=1)
    ways = ways[lengths > 0.02] / lengths[lengths > 0.02, None]  # a crowd is one point anyway

    def shrinkage(candidate: _Array) -> float:
        return float(np.mean(1 / (np.sum((ways @ candidate) ** 2, axis=1) + 1e-3)))

    rng, least = np.random.default_rng(0), shrinkage(plane)
    for size in np.geomspace(1, 0.05, _TILTS) / math.sqrt(len(ways)):
        tried = np.linalg.qr(plane + size * ways.T @ rng.standard_normal((len(ways), 2))).Q
        if (value := shrinkage(tried)) < least:
            plane, least = tried, value
    return plane
