"""Reads the user's source to see where the value now being computed ends up.

Text made from a position is harmless if it is only printed, and a set is harmless if its order is
never looked at. Neither can be seen at run time. Without the source, both answers are no.
"""

import ast
import functools
import linecache
from collections.abc import Callable
from types import CodeType, FrameType
from typing import TypeVar

from searches.proofs.symbolic.bytecode import fills_set, span_at, starts_loop
from searches.proofs.symbolic.traced_code import rule_frames

_LOGGING = {"debug", "info", "warning", "warn", "error", "exception", "critical", "log"}
_STREAMS = {"sys.stdout", "sys.stderr", "stdout", "stderr"}
_ORDER_FREE = {"sorted", "len", "min", "max", "sum", "fsum", "any", "all", "set", "frozenset"}
_ORDER_FREE |= {"mean", "fmean", "median", "median_low", "median_high"}
_SCOPES = ast.FunctionDef | ast.Lambda | ast.Module

_OPERATOR = "-"  # stands for the operators of sets among `Takers`

Parents = dict[ast.AST, ast.AST]
# The functions, as the source names them, that a collection is handed to as their one argument.
# It is None if the order of the collection may be used in any other way.
Takers = frozenset[str] | None

T = TypeVar("T")


def only_printed() -> bool:
    """Whether the value that the user's code is now computing is only printed or logged."""
    return any(_holds(_printed, f.f_code, f.f_lasti, f.f_code.co_filename) for f in rule_frames())


def order_is_unused() -> bool:
    """Whether the set that the user's code is now going through is used without its order."""
    frame = next(rule_frames(), None)
    return bool(frame and _holds(_unordered, frame.f_code, frame.f_lasti, frame.f_code.co_filename))


def order_will_be_unused(frame: FrameType) -> bool:
    """Whether the set that this frame is now making is used without its order."""
    code, offset = frame.f_code, frame.f_lasti
    test = _display_unordered if fills_set(code, offset) else _unordered
    return bool(_holds(test, code, offset, code.co_filename))


def takers_of_loop(frame: FrameType) -> Takers:
    """The `Takers` of the comprehension that this frame is now starting, if it is."""
    code, offset = frame.f_code, frame.f_lasti
    return (
        _holds(_loop_takers, code, offset, code.co_filename) if starts_loop(code, offset) else None
    )


@functools.lru_cache(maxsize=256)
def takers_of_argument(code: CodeType) -> Takers:
    """The `Takers` of the first argument of a function that is written with `def`."""
    parents = _parents("".join(linecache.getlines(code.co_filename)))
    for node in parents:
        if isinstance(node, ast.FunctionDef) and node.lineno == code.co_firstlineno:
            first = code.co_varnames[0] if code.co_argcount else ""
            return _all_takers(_readings(first, node), parents, 3) if first else None
    return None


@functools.lru_cache(maxsize=1024)
def _holds(test: Callable[[ast.AST, Parents], T], code: CodeType, at: int, file: str) -> T | None:
    """What `test` says of the smallest piece of source around an instruction, if there is one."""
    span = span_at(code, at)
    if span is None:
        return None
    parents = _parents("".join(linecache.getlines(file)))
    around = [
        node
        for node in parents
        if isinstance(node, ast.expr | ast.stmt)
        and (node.lineno, node.col_offset) <= span[0]
        and span[1] <= (node.end_lineno or 0, node.end_col_offset or 0)
    ]
    return test(around[-1], parents) if around else None


@functools.lru_cache(maxsize=8)
def _parents(source: str) -> Parents:
    """Each node's parent. Outer nodes come first."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return {}
    return {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}


def _uses(statement: ast.AST, parents: Parents) -> list[ast.AST] | None:
    """Every reading of the local name that a statement assigns, if that is what it does."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AugAssign(target=ast.Name(id=name)):
            scope: ast.AST = statement
            while not isinstance(scope, _SCOPES):
                scope = parents[scope]
            return _readings(name, scope)
    return None


def _readings(name: str, scope: ast.AST) -> list[ast.AST] | None:
    nodes = list(ast.walk(scope))
    if any(isinstance(n, ast.Global | ast.Nonlocal) for n in nodes):
        return None
    names = [n for n in nodes if isinstance(n, ast.Name) and n.id == name]
    return [n for n in names if isinstance(n.ctx, ast.Load)]


def _printed(node: ast.AST, parents: Parents, hops: int = 3) -> bool:
    while not isinstance(node, ast.stmt):
        if isinstance(node, ast.Call) and _prints(node, parents):
            return not any(isinstance(inner, ast.NamedExpr) for inner in ast.walk(node))
        if isinstance(node, ast.Lambda):  # where it is written says nothing of who calls it
            return False
        node = parents[node]
    uses = _uses(node, parents) if hops else None
    return bool(uses) and all(_printed(use, parents, hops - 1) for use in uses or ())


def _prints(call: ast.Call, parents: Parents) -> bool:
    owner, _, name = ast.unparse(call.func).rpartition(".")
    if name in ("print", "pprint"):
        files = [k.value for k in call.keywords if k.arg in ("file", "stream", None)]
        return all(ast.unparse(file) in _STREAMS for file in files)
    logs = name in _LOGGING and bool(owner) if name != "write" else owner in _STREAMS
    return logs and isinstance(parents[call], ast.Expr)


def _display_unordered(node: ast.AST, parents: Parents) -> bool:
    """Some versions of Python place the adding of an item at the item, and others at the braces."""
    while not isinstance(node, ast.Set | ast.SetComp):
        if isinstance(node, ast.stmt):
            return False
        node = parents[node]
    return _unordered(node, parents)


def _unordered(node: ast.AST, parents: Parents) -> bool:
    """For a set. A function of the user's that has one of these names could not index it."""
    takers = _takers(node, parents)
    names = {taker.rpartition(".")[2] for taker in takers or ()}
    return takers is not None and names <= {*_ORDER_FREE, _OPERATOR}


def _loop_takers(node: ast.AST, parents: Parents) -> Takers:
    """Some versions of Python place the start of a loop at its source, and others at all of it."""
    looped = isinstance(parents[node], ast.comprehension)
    whole = isinstance(node, ast.ListComp | ast.SetComp | ast.GeneratorExp)
    return _takers(node, parents) if looped or whole else None


def _takers(node: ast.AST, parents: Parents, hops: int = 3) -> Takers:
    parent = parents[node]
    match parent:
        case ast.Call(args=[only], keywords=keywords) if only is node:
            plain = all(k.arg == "reverse" for k in keywords)
            return frozenset([ast.unparse(parent.func)]) if plain else None
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[right]):
            return frozenset() if right is node else None
        case ast.If(test=test) | ast.IfExp(test=test) if test is node:
            return frozenset()
        case ast.UnaryOp(op=ast.Not()):
            return frozenset()
        case ast.BinOp(op=ast.Sub() | ast.BitOr() | ast.BitAnd() | ast.BitXor()):
            takers = _takers(parent, parents, hops)
            return None if takers is None else takers | {_OPERATOR}
        case ast.BoolOp():
            return _takers(parent, parents, hops)
        case ast.comprehension(iter=source) if source is node:
            return _takers(parents[parent], parents, hops)
    return _all_takers(_uses(parent, parents), parents, hops - 1) if hops else None


def _all_takers(uses: list[ast.AST] | None, parents: Parents, hops: int) -> Takers:
    each = [_takers(use, parents, hops) for use in uses or ()]
    if uses is None or None in each:
        return None
    return frozenset(name for takers in each for name in takers or ())
