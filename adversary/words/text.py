"""Writes numbers and users' text for the terminal, for JSON files and for LaTeX.

Files hold exact numbers in full. Text for people shortens them, and marks with ≈ what it rounded.
"""

import math
import re
import unicodedata
from decimal import Context
from fractions import Fraction
from typing import Any

from mechanisms.calling.answers import Lottery
from mechanisms.digits import MAX_FILE_DIGITS, digits_in, is_long, read_exact, shown, write_exact
from mechanisms.errors import InputError
from mechanisms.instance import Instance
from mechanisms.numbers import to_float
from mechanisms.points import Location, NumberedPoint, Placement
from mechanisms.radicals import Radical
from objectives.outcome import Ratio

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_GREEK = (
    "alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "varphi chi psi omega"
)
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
# Unicode's combining marks, and the accents of LaTeX that set them.
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)
_LATEX = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "≈": r"$\approx$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "∞": r"$\infty$",
    **{c: rf"$\{name}$" for c, name in zip("αβγδζηθικλμνξπρστυφχψω", _GREEK.split())},
    **{c: rf"$\{name}$" for c, name in zip("ΓΔΘΛΞΠΣΦΨΩ", _GREEK_CAPITALS.split())},
    **{c: rf"{{\{name}}}" for c, name in zip("ŁłŒœ\u0131", ("L", "l", "OE", "oe", "i"))},
    "–": "{--}",
    "—": "{---}",
    "’": "'",
    "\u2018": "{`}",
    "“": "{``}",
    "”": "''",
    "·": r"$\cdot$",
    "±": r"$\pm$",
    "→": r"$\to$",
    "≻": r"$\succ$",
    "≠": r"$\neq$",
    "\u2113": r"$\ell$",
    "²": "$^2$",
    "³": "$^3$",
    "½": r"$\frac{1}{2}$",
    "`": "{`}",
    "ε": r"$\varepsilon$",
    "ϵ": r"$\epsilon$",
    "ϑ": r"$\vartheta$",
    "ϕ": r"$\phi$",
    "−": "$-$",
    "†": r"$^\dagger$",
    "…": r"\dots{}",
}


def exact(x: Ratio | Radical) -> str:
    """The number in full, as files hold it."""
    if isinstance(x, float | Radical):
        return str(x)
    if is_long(x) and digits_in(x) > MAX_FILE_DIGITS:
        raise InputError(
            f"the exact number {shown(x)} is too long to save: the limit is {MAX_FILE_DIGITS:,} "
            "digits; round inside your function, as with z.limit_denominator(10**30)"
        )
    return write_exact(x)


def abbreviated(stored: str | None) -> str:
    """A number from a file, for people to read."""
    return shown(read_exact(stored)) if stored and stored != "inf" else stored or ""


def approximate(x: Ratio | Radical) -> float | None:
    """The nearest float, or None if that is infinite, which JSON cannot hold."""
    value = to_float(x)
    return value if math.isfinite(value) else None


def with_decimal(x: Ratio | Radical) -> str:
    """Such as ``4/3 ≈ 1.33333``."""
    if isinstance(x, Radical):
        return f"{x.pretty()} ≈ {float(x):.6g}"
    if x == math.inf:
        return "unbounded"
    return shown(x) if is_long(x) or Fraction(x).denominator == 1 else f"{x} ≈ {_decimal(x)}"


def long_decimal(x: Ratio) -> str:
    """A bound from interval arithmetic: a short fraction, or else the decimal that it is."""
    top, bottom = x.as_integer_ratio()
    if bottom < 1000 or 10**200 % bottom:
        return shown(x)
    return str(Context(prec=400).divide(top, bottom)).lower()


def brief(x: Ratio | Radical, room: int = 13) -> str:
    """The fraction if it is short, or else a decimal."""
    if isinstance(x, Radical):
        return x.pretty() if len(x.pretty()) <= room else f"≈{float(x):.6g}"
    if x == math.inf:
        return "unbounded"
    return str(x) if not is_long(x) and len(str(x)) <= room else f"≈{_decimal(x)}"


def _decimal(x: Ratio) -> str:
    """Six digits, or more where those would pass for a round number."""
    texts = [f"{to_float(x):.{digits}g}" for digits in (6, 9, 12)]
    return next((t for t in texts if len(t) > 5 or Fraction(t.replace("inf", "0")) == x), texts[0])


def lottery_text(lottery: Lottery) -> str:
    if len(lottery) == 1:
        return shown(lottery[0][0])
    text = ", ".join(f"{shown(x)} with probability {shown(chance)}" for x, chance in lottery[:8])
    return text + (f", and {len(lottery) - 8} more" if len(lottery) > 8 else "")


def location_json(location: Location) -> Any:
    """A number as text. A point, or several facilities, is a list of those."""
    if isinstance(location, Placement):
        slots = [None if z is None else location_json(z) for z in location.slots]
        return {"facilities": slots} | (
            {"assignment": location.assignment} if location.served else {}
        )
    if isinstance(location, NumberedPoint):
        return str(location)
    return list(map(location_json, location)) if isinstance(location, tuple) else exact(location)


def lottery_json(lottery: Lottery) -> Any:
    if len(lottery) == 1:
        return location_json(lottery[0][0])
    return [[location_json(x), exact(chance)] for x, chance in lottery]


def instance_json(instance: Instance) -> list[list[Any]]:
    """A list for each district, with the position of each of its agents."""
    districts = []
    for kind in instance.kinds:
        agents = []
        for cluster in kind.clusters:
            agents += [location_json(cluster.position)] * cluster.count
        districts += [agents] * kind.copies
    return districts


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return _CONTROL.sub("\ufffd", text)


def shortened(text: str, room: int) -> str:
    """The text on one line, cut at its start to fit in `room` characters."""
    text = " ".join(printable(text).split())
    return text if len(text) <= room else "…" + text[1 - room :]


def without_folders(name: str) -> str:
    """``idea.py:f`` for ``work/2026/idea.py:f``. Any other name stays as it is."""
    source, colon, function = name.rpartition(":")
    return re.split(r"[/\\]", source)[-1] + colon + function


def latex(text: str) -> str:
    """Text that LaTeX sets as it stands. What it has no sign for becomes a question mark."""
    plain = unicodedata.normalize("NFC", " ".join(printable(text).split()))
    runs = re.split("(?<=-)(?=-)", plain)  # or TeX would join two hyphens into a dash
    escaped = "{}".join("".join(map(_latex_character, run)) for run in runs)
    return re.sub(r"√\(([-+\d√]+)\)|√(\d*)", _latex_root, escaped)


def _latex_root(root: re.Match[str]) -> str:
    under = re.sub(r"√(\d*)", r"\\sqrt{\1}", root[1] or root[2])
    return rf"$\sqrt{{{under}}}$"


def _latex_character(c: str) -> str:
    latin_1 = c.isalpha() and ord(c) < 256 and c not in "ÐðÞþ"
    if c in _LATEX or c.isascii() or c == "√" or latin_1:
        return _LATEX.get(c, c)
    parts = unicodedata.normalize("NFD", c)
    if parts[0].isascii() and parts[0].isalpha() and (accent := _ACCENTS.get(parts[1:])):
        return rf"\{accent}{{{parts[0]}}}"
    return "?"
