"""Reads the user's source to show that a comprehension treats each of its items by itself.

Only then does it make the same items in any order. One that assigns a name, appends to a list or
takes from an iterator may let the order out, although all that it makes is only added up.
"""

import ast
import contextlib
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from types import CodeType, FunctionType
from typing import TypeGuard

import numpy as np

from mechanisms.calling.distances import Distance
from searches.proofs.symbolic import arrays, stand_ins
from searches.proofs.symbolic.source import source_of
from searches.proofs.symbolic.symbols import COPY

Names = Mapping[str, object]  # what each name stands for, or None if that is not known

DEEPEST = 3  # of the user's functions that call one another
# Their value is the same for any order of their one argument.
ORDER_FREE = (
    *(sorted, len, min, max, sum, any, all, set, frozenset, math.fsum),
    *(statistics.mean, statistics.fmean),
    *(statistics.median, statistics.median_low, statistics.median_high),
    *(np.sum, np.mean, np.median),
)
_PURE = (
    *ORDER_FREE,
    *(abs, float, int, bool, Fraction, tuple, list, range, zip, enumerate, reversed, isinstance),
    *(math.fabs, np.min, np.max, np.ptp, np.abs, np.fabs, np.minimum, np.maximum, np.clip),
)
_STAND_INS = stand_ins.STAND_INS | arrays.STAND_INS
_EFFECTS = (
    *(ast.NamedExpr, ast.AugAssign, ast.Global, ast.Nonlocal),
    *(ast.Yield, ast.YieldFrom, ast.Await, ast.With),
)


def is_among(function: object, originals: tuple[object, ...]) -> bool:
    """Whether it is one of these, or the stand-in for one."""
    if isinstance(function, arrays.NumpyFunction):
        function = function.original
    return any(function is f or function is _STAND_INS.get(id(f), f) for f in originals)


def named(node: ast.AST, names: Names) -> object:
    """What a name such as `np.median` stands for. For any other expression it is None."""
    if isinstance(node, ast.Attribute):
        return getattr(named(node.value, names), node.attr, None)
    return names.get(node.id) if isinstance(node, ast.Name) else None


def unknown_locals(code: CodeType) -> Names:
    return dict.fromkeys((*code.co_varnames, *code.co_cellvars, *code.co_freevars))


def is_users(function: object) -> TypeGuard[FunctionType]:
    return isinstance(function, FunctionType) and COPY in function.__globals__


def names_in(function: FunctionType) -> Names:
    """As far as they are known before the function runs."""
    code, scope = function.__code__, function.__globals__
    names = {**scope["__builtins__"], **scope, **unknown_locals(code)}
    for name, cell in zip(code.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # it has no value yet
            names[name] = cell.cell_contents
    return names


def is_pure(source: ast.AST, names: Names, depth: int = DEEPEST) -> bool:
    """True only if running it assigns nothing outside itself, and calls nothing that might."""
    nodes = list(ast.walk(source))
    own = [n.id for n in nodes if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)]
    own += [n.arg for n in nodes if isinstance(n, ast.arg)]
    names = {**names, **dict.fromkeys(own)}
    return not any(_may_have_effect(node, names, depth) for node in nodes)


def _may_have_effect(node: ast.AST, names: Names, depth: int) -> bool:
    match node:
        case ast.Call(func=function) | ast.keyword(arg="key", value=function):
            inline = isinstance(function, ast.Lambda)  # whose body is among the nodes
            return not (inline or _is_pure_function(named(function, names), depth))
        case ast.Attribute(ctx=context) | ast.Subscript(ctx=context):
            return not isinstance(context, ast.Load)
        case ast.Name(id=name):
            return isinstance(names.get(name), Iterator | defaultdict)  # reading changes these
    return isinstance(node, _EFFECTS)


def _is_pure_function(function: object, depth: int) -> bool:
    if isinstance(function, Distance) or is_among(function, _PURE):
        return True
    if not (depth and is_users(function) and (source := source_of(function.__code__))):
        return False
    return is_pure(source, names_in(function), depth - 1)
