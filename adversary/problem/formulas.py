"""A formula in n, k and lam, such as ``2-2/n``, and its exact value at a size.

Its syntax tree is walked by an extension of the parser of exact numbers, and is never run. Each
step of that walk has a short value, or else the walk ends, so the work is bounded.
"""

import ast
import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from adversary.problem.formula_text import VARIABLES, Unreadable, plain_form, shown_form
from mechanisms.errors import InputError
from mechanisms.radicals import LONGEST, MOST_ROOTS, Real, RealParser, sqrt

LONGEST_FORMULA = 200  # characters in its plain form
LONGEST_VALUE = 500  # characters in its value and in each step to it, written out
_TOO_LONG = f"needs a number of over {LONGEST_VALUE} characters"
_TOO_MANY = f"has more than {MOST_ROOTS} different roots"
_HOW = (
    "Write a number such as 7/3 or 1+sqrt(2), or a formula in n, k and lam such as 2-2/n, with "
    "+ - * / ^, sqrt, min, max, floor and ceil. Only square roots are read, and only whole powers"
)


class NoValue(ArithmeticError):
    """Its message continues "the formula …", as in "divides by zero"."""


@dataclass(frozen=True)
class Formula:
    """`text` is its plain form. `parse_formula` makes one."""

    text: str

    def __str__(self) -> str:
        return self.text

    def pretty(self) -> str:
        return shown_form(self.text)

    @functools.cached_property
    def variables(self) -> tuple[str, ...]:
        """Those that it names."""
        return _variables(_tree(self.text)[1])

    def value(self, size: Mapping[str, int]) -> Real:
        """`size` has a number for each of its `variables`. Raises `NoValue`."""
        source, tree = _tree(self.text)
        return _FormulaParser(source, _root, size=size).read(tree)


def parse_formula(given: object) -> Formula:
    """Whatever is wrong with it at every size, such as ``n/0`` or ``n^(1/3)``, is refused now."""
    typed = str(given).strip()
    try:
        # The plain form is what counts, so that a file's formula is always read back.
        if len(typed) > LONGEST or len(text := plain_form(typed)) > LONGEST_FORMULA:
            raise Unreadable(f"a formula has at most {LONGEST_FORMULA} characters")
        formula = Formula(text)
        source, tree = _tree(formula.text)
        _check(tree, _FormulaParser(source, _root))
        return formula
    except (SyntaxError, RecursionError, MemoryError):
        cause = "a bracket, a sign or a term is missing or out of place"
    except Unreadable as error:
        cause = str(error)
    except NoValue as error:
        cause = f"it {error}"
    raise InputError(f"cannot read the claim {typed[:60]!r}: {cause}. {_HOW}")


@functools.lru_cache(maxsize=64)
def _tree(text: str) -> tuple[str, ast.expr]:
    """The text in Python's syntax, and its tree."""
    source = text.replace("^", "**")
    return source, ast.parse(source, mode="eval").body


def _variables(tree: ast.expr) -> tuple[str, ...]:
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    return tuple(name for name in VARIABLES if name in names)


def _check(node: ast.expr, parser: "_FormulaParser") -> None:
    """Refuse a tree of another shape, and work out those of its parts that have no variable."""
    parts: list[ast.expr]
    match node:
        case ast.Constant(value=int() | float()):
            parts = []
        case ast.Name(id=name) if name in VARIABLES:
            parts = []
        case ast.UnaryOp():
            parts = [node.operand]
        case ast.BinOp():
            parts = [node.left, node.right]
        case ast.Call(func=ast.Name(id="sqrt" | "floor" | "ceil"), args=[_], keywords=[]):
            parts = node.args
        case ast.Call(func=ast.Name(id="min" | "max"), args=[_, _, *_], keywords=[]):
            parts = node.args
        case ast.Call() | ast.Name():
            raise Unreadable(
                "sqrt, floor and ceil take one term in brackets, and min and max several"
            )
        case _:
            raise SyntaxError
    for part in parts:
        _check(part, parser)
    if not _variables(node):
        parser.read(node)
    elif isinstance(node, ast.BinOp) and not _variables(node.right):
        if isinstance(node.op, ast.Pow):
            _whole(parser.read(node.right))
        elif isinstance(node.op, ast.Div | ast.FloorDiv) and not parser.read(node.right):
            raise NoValue("divides by zero")


@dataclass
class _FormulaParser(RealParser):
    size: Mapping[str, int] = field(default_factory=dict)

    def read(self, node: ast.expr) -> Real:
        try:
            return _short(super().read(node))
        except ZeroDivisionError:
            raise NoValue("divides by zero") from None
        except ValueError:
            many = len(self.roots) > MOST_ROOTS
            raise NoValue(_TOO_MANY if many else _TOO_LONG) from None

    def value(self, node: ast.expr) -> Real:
        match node:
            case ast.Name(id=name):
                return Fraction(self.size[name])
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.read(operand)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _power(self.read(left), _whole(self.read(right)))
            case ast.BinOp(left=left, op=ast.FloorDiv(), right=right):
                return Fraction(math.floor(self.read(left) / self.read(right)))
            case ast.Call(func=ast.Name(id="floor"), args=[argument]):
                return Fraction(math.floor(self.read(argument)))
            case ast.Call(func=ast.Name(id="ceil"), args=[argument]):
                return Fraction(math.ceil(self.read(argument)))
            case ast.Call(func=ast.Name(id="min"), args=arguments):
                return min(map(self.read, arguments))
            case ast.Call(func=ast.Name(id="max"), args=arguments):
                return max(map(self.read, arguments))
        return super().value(node)


def _short(x: Real) -> Real:
    if len(str(x)) > LONGEST_VALUE:
        raise NoValue(_TOO_LONG)
    return x


def _root(x: Real) -> Real:
    if x < 0:
        raise NoValue("takes the root of a negative number")
    return sqrt(x)


def _whole(exponent: Real) -> int:
    if (whole := math.floor(exponent)) != exponent:
        raise NoValue("has a power that is not whole")
    return whole


def _power(base: Real, exponent: int) -> Real:
    """By squaring, which ends as soon as a step is too long. So 9^9^9 takes no time."""
    base = _short(1 / base) if exponent < 0 else base
    power: Real = Fraction(1)
    for bit in f"{abs(exponent):b}":
        power = _short(power * power * base if bit == "1" else power * power)
    return power
