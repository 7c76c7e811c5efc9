"""The text of a formula: as people type or paste it, as files hold it, and as it is shown.

Files hold the plain form, such as ``2*lam^2-sqrt(n)``, in which every product has its sign.
"""

import re
from collections.abc import Iterator, Sequence

VARIABLES = {"n": "n", "k": "k", "lam": "λ"}  # with how each is shown
FUNCTIONS = ("sqrt", "floor", "ceil", "min", "max")

_SPELLINGS = {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "\u2044": "/", "**": "^"}
_SPELLINGS |= {"lambda": "lam", "λ": "lam", "⌊": "floor(", "⌈": "ceil(", "⌋": ")", "⌉": ")"}
_POWERS = {"²": "2", "³": "3"}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_NAME = "|".join((*FUNCTIONS, *VARIABLES))
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|//|[-+*/^(),√²³]")


class Unreadable(ValueError):
    """Its message says what is wrong with the text."""


def plain_form(typed: str) -> str:
    """The same for every spelling, so ``2λ − 1`` and ``2*lam-1`` resume the same sweep."""
    text = typed.lower()
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    for word in re.findall(r"[a-z_]+", re.sub(_NUMBER, " ", text)):
        if not re.fullmatch(f"(?:{_NAME})+", word):
            raise Unreadable(f"{word!r:.30} is not one of its names")
    if stray := _TOKEN.sub("", text).split():
        raise Unreadable(f"{stray[0][0]!r} has no meaning in it")
    return "".join(_with_products(list(_with_brackets(_TOKEN.findall(text)))))


def _with_brackets(tokens: Sequence[str]) -> Iterator[str]:
    """``√n`` becomes ``sqrt(n)``."""
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""]):
        if token == "√":
            yield "sqrt"
        elif before == "√" and _is_value(token):
            if _is_value(after) or after in ("^", *_POWERS):
                raise Unreadable("it is unclear how far √ reaches, so add brackets")
            yield from ("(", token, ")")
        else:
            yield token


def _with_products(tokens: Sequence[str]) -> Iterator[str]:
    for i, (before, token) in enumerate(zip(["", *tokens], tokens)):
        if _ends_factor(before) and _starts_factor(token):
            if _is_number(token):
                raise Unreadable(f"a sign is missing before {token:.30}")
            if _is_unclear(tokens[:i]):
                raise Unreadable("a product after / or ^ can be read in two ways, so add brackets")
            yield "*"
        elif before in ("*", "/") and token == before:  # or they would join into one sign
            raise Unreadable("two signs follow each other")
        elif before in _POWERS and token in ("^", *_POWERS):
            raise Unreadable("only ² and ³ are read as raised digits, so write the power with ^")
        yield "^" + _POWERS[token] if token in _POWERS else token


def _is_number(token: str) -> bool:
    return re.fullmatch(_NUMBER, token) is not None


def _is_value(token: str) -> bool:
    return token in VARIABLES or _is_number(token)


def _ends_factor(token: str) -> bool:
    return _is_value(token) or token in (")", *_POWERS)


def _starts_factor(token: str) -> bool:
    return _is_value(token) or token in ("(", *FUNCTIONS)


def _is_unclear(before: Sequence[str]) -> bool:
    """Whether a product with no sign after these tokens has two readings, as 1/2n and 2^2n do."""
    depth = 0
    for i in reversed(range(len(before))):
        depth += (before[i] == ")") - (before[i] == "(")
        subtracts = before[i] == "-" and i > 0 and _ends_factor(before[i - 1])
        if depth < 0 or (not depth and (subtracts or before[i] in ("+", "*", ","))):
            return False
        if not depth and before[i] in ("/", "//", "^"):
            return True
    return False


def shown_form(plain: str) -> str:
    """As on paper, such as ``2λ² − √n``. `plain_form` reads it back."""
    tokens, text = _TOKEN.findall(plain), ""
    for i, (before, token, after) in enumerate(zip(["", *tokens], tokens, [*tokens[1:], ""])):
        if token == "*":
            silent = after in (*VARIABLES, "(", "sqrt") and not _is_unclear(tokens[:i])
            text += "" if silent else "·"
        elif token in ("+", "-"):
            sign = token.replace("-", "−")
            text += f" {sign} " if _ends_factor(before) else sign
        else:
            text += (VARIABLES | {"sqrt": "√", ",": ", "}).get(token, token)
    text = re.sub(r"\^([23])(?![0-9.e^])", lambda power: "²³"[int(power[1]) - 2], text)
    return re.sub(r"√\(([0-9]+|[nkλ])\)(?=$|[ ),/])", r"√\1", text)
