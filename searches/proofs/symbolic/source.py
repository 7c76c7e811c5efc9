"""The user's source as a syntax tree, and the place in it at which their code is now running."""

import ast
import functools
import linecache
from collections.abc import Callable
from types import CodeType
from typing import TypeVar

from searches.proofs.symbolic.bytecode import span_at
from searches.proofs.symbolic.traced_code import rule_frames

Parents = dict[ast.AST, ast.AST]

T = TypeVar("T")


@functools.lru_cache(maxsize=256)
def source_of(code: CodeType) -> ast.FunctionDef | ast.Lambda | None:
    """That of a function without a decorator, unless another of its name starts on its line."""
    found = [
        node
        for node in parents_in(code.co_filename)
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and (node.lineno, getattr(node, "name", "<lambda>")) == (code.co_firstlineno, code.co_name)
    ]
    return found[0] if len(found) == 1 else None


@functools.lru_cache(maxsize=1024)
def at_instruction(
    test: Callable[[ast.AST, Parents], T], code: CodeType, at: int, file: str
) -> T | None:
    """What `test` says of the smallest piece of source around an instruction, if there is one."""
    span = span_at(code, at)
    if span is None:
        return None
    parents = parents_in(file)
    around = [
        node
        for node in parents
        if isinstance(node, ast.expr | ast.stmt)
        and (node.lineno, node.col_offset) <= span[0]
        and span[1] <= (node.end_lineno or 0, node.end_col_offset or 0)
    ]
    return test(around[-1], parents) if around else None


def parents_in(file: str) -> Parents:
    return _parents("".join(linecache.getlines(file)))


@functools.lru_cache(maxsize=8)
def _parents(source: str) -> Parents:
    """Each node's parent. Outer nodes come first."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return {}
    return {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}


def may_be_caught() -> bool:
    """Whether the user's code is inside a `try` or a `with`, and so may go on after an error."""
    return any(_is_guarded(frame.f_code, frame.f_lineno) for frame in rule_frames())


@functools.lru_cache(maxsize=1024)
def _is_guarded(code: CodeType, line: int) -> bool:
    nodes = parents_in(code.co_filename)
    guards = (node for node in nodes if isinstance(node, ast.Try | ast.TryStar | ast.With))
    return not nodes or any(node.lineno <= line <= (node.end_lineno or 0) for node in guards)
