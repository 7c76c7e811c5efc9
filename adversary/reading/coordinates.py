"""The names of a point's coordinates, and the advice for points that have another number."""

from mechanisms.geometries.registry import MAX_DIMENSION


def axis_names(dimension: int) -> list[str]:
    """The letters x, y and z, or beyond three dimensions, x1, x2 and so on."""
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x{i + 1}" for i in range(dimension)]


def axes_text(dimension: int, joint: str = ",") -> str:
    """Such as ``x,y,z`` or ``x1,…,x9``."""
    names = axis_names(dimension)
    return joint.join(names if dimension <= 4 else [names[0], "…", names[-1]])


def flag_for(count: int) -> str:
    """What to give for points of so many coordinates."""
    if count > MAX_DIMENSION:
        return f"--dimension, which is at most {MAX_DIMENSION}"
    return "--space plane (--dimension 2)" if count == 2 else f"--dimension {count}"


def advice_for(count: int, dimension: int) -> str:
    """The end of a message about `count` numbers where a point of that `dimension` was wanted."""
    if count < 2 or count == dimension:
        return ""
    return f"; points of {count:,} coordinates need {flag_for(count)}"
