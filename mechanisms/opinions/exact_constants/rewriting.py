"""Compiles a function's source again, with calls of `ConstantArithmetic` in place of its operators.

Python folds ``0.7 - 0.4`` when it compiles, so only the source still shows such an operation. The
source is believed only if it compiles, unchanged, to the very code that the function has.
"""

import __future__

import ast
import copy
import functools
import linecache
from types import CodeType, FunctionType
from typing import NamedTuple

from mechanisms.calling.reachable import nested_code

ARITHMETIC = "__arithmetic__"  # the global in which rewritten code finds its `ConstantArithmetic`

_OPERATORS: dict[type, str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
    ast.Eq: "eq",
    ast.NotEq: "ne",
}


class Rewritten(NamedTuple):
    code: CodeType
    filled: frozenset[str]  # the names of the containers that it stores items in: perhaps memos


def rewritten(function: FunctionType) -> Rewritten | None:
    """None if there is no source, or if that does not compile to the function's own code."""
    code = function.__code__
    for _ in range(2):
        source = "".join(linecache.getlines(code.co_filename, function.__globals__))
        if found := _from_source(code, code.co_filename, source):
            return found
        linecache.checkcache(code.co_filename)  # the file may have been edited and loaded again
    return None


@functools.lru_cache(maxsize=512)
def _from_source(code: CodeType, _file: str, source: str) -> Rewritten | None:
    """The file is part of the key, since code from two files can be equal."""
    try:
        return _compiled(code, _parsed(source))
    except (SyntaxError, ValueError, RecursionError):
        return None


@functools.lru_cache(maxsize=8)
def _parsed(source: str) -> list[ast.stmt]:
    return ast.parse(source).body


def _compiled(code: CodeType, module: list[ast.stmt]) -> Rewritten | None:
    """Find `code` in the module's statements, and compile it rewritten.

    A notebook compiles each statement alone and a file all at once, which gives slightly different
    code. So both ways are tried.
    """
    around = [s for s in module if _first_line(s) <= code.co_firstlineno <= (s.end_lineno or 0)]
    imports = [s for s in module if isinstance(s, ast.Import | ast.ImportFrom)]
    for statements in ([*imports, *around], around, module):
        if code in (old := _namesakes(code, statements)):
            break
    else:
        return None
    rewriter = _Rewriter()
    new = _namesakes(code, rewriter.visit(ast.Module(copy.deepcopy(around), [])).body)
    if len(new) != len(old) or new[old.index(code)].co_freevars != code.co_freevars:
        return None
    return Rewritten(new[old.index(code)], frozenset(rewriter.filled))


def _first_line(statement: ast.stmt) -> int:
    return min(node.lineno for node in (statement, *getattr(statement, "decorator_list", ())))


def _namesakes(code: CodeType, statements: list[ast.stmt]) -> list[CodeType]:
    """The functions among these statements that have the name and the first line of `code`."""
    flags = code.co_flags & __future__.annotations.compiler_flag | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    module = ast.fix_missing_locations(ast.Module(statements, []))
    whole = compile(module, code.co_filename, "exec", flags, dont_inherit=True)
    wanted = code.co_qualname, code.co_firstlineno
    _, *within = nested_code(whole)
    return [inner for inner in within if (inner.co_qualname, inner.co_firstlineno) == wanted]


def _member(name: str) -> ast.expr:
    return ast.Attribute(ast.Name(ARITHMETIC, ast.Load()), name, ast.Load())


def _call(method: str, at: ast.AST, *args: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(_member(method), list(args), []), at)


class _Rewriter(ast.NodeTransformer):
    """Turns ``a + b`` into ``compute("add", a, b)``, and so on for comparisons and calls.

    Operands are still evaluated once each, and in their order.
    """

    def __init__(self) -> None:
        self.filled: set[str] = set()

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        name = _OPERATORS.get(type(node.op))
        return _call("compute", node, ast.Constant(name), node.left, node.right) if name else node

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        self.generic_visit(node)
        if not (name := _OPERATORS.get(type(node.op))):
            return [node]
        target, steps = node.target, list[ast.stmt]()

        def held(part: ast.expr) -> ast.expr:
            local = f"__held_{len(steps)}__"
            steps.append(ast.Assign([ast.Name(local, ast.Store())], part))
            return ast.Name(local, ast.Load())

        if not isinstance(target, ast.Name):
            target.value = held(target.value)
        if isinstance(target, ast.Subscript):
            target.slice = held(target.slice)
        old = copy.copy(target)
        old.ctx = ast.Load()
        value = _call("compute", node, ast.Constant(name), old, node.value, ast.Constant(True))
        return [ast.copy_location(step, node) for step in (*steps, ast.Assign([target], value))]

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if not all(type(op) in _OPERATORS for op in node.ops):
            return node
        lefts = [node.left, *(_member("right") for _ in node.ops[1:])]
        links = [
            _call("compare", node, ast.Constant(_OPERATORS[type(op)]), left, right)
            for op, left, right in zip(node.ops, lefts, node.comparators)
        ]
        return ast.copy_location(ast.BoolOp(ast.And(), links), node) if links[1:] else links[0]

    def visit_Call(self, node: ast.Call) -> ast.expr:
        if isinstance(node.func, ast.Attribute) and node.func.attr == "setdefault":
            self._fills(node.func.value)
        self.generic_visit(node)
        node.func = _call("callee", node, node.func)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if isinstance(node.ctx, ast.Store):
            self._fills(node.value)
        return self.generic_visit(node)

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.AST:
        return node  # a pattern may hold no call

    def _fills(self, table: ast.expr) -> None:
        if isinstance(table, ast.Name | ast.Attribute):
            self.filled.add(table.id if isinstance(table, ast.Name) else table.attr)
