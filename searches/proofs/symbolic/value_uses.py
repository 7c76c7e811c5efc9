"""Reads the user's source to see where the value now being computed ends up.

Text made from a position is harmless if it is only printed, and a set is harmless if its order is
never looked at. Neither can be seen at run time. Without the source, both answers are no.
"""

import ast
import functools
from types import CodeType, FrameType

from searches.proofs.symbolic.bytecode import fills_set, starts_loop
from searches.proofs.symbolic.source import Parents, at_instruction, parents_in, source_of
from searches.proofs.symbolic.traced_code import rule_frames

_LOGGING = {"debug", "info", "warning", "warn", "error", "exception", "critical", "log"}
_STREAMS = {"sys.stdout", "sys.stderr", "stdout", "stderr"}
_ORDER_FREE = {"sorted", "len", "min", "max", "sum", "fsum", "any", "all", "set", "frozenset"}
_ORDER_FREE |= {"mean", "fmean", "median", "median_low", "median_high"}
_SCOPES = ast.FunctionDef | ast.Lambda | ast.Module
_HOPS = 3  # from one name to the next, which a value is followed through

# All that a collection goes through: the calls whose one argument it is, comprehensions, operators
# of sets, and assignments. It is None if the order of the collection may be used in any other way.
Steps = frozenset[ast.AST] | None


def only_printed() -> bool:
    """Whether the value that the user's code is now computing is only printed or logged."""
    return any(
        at_instruction(_printed, f.f_code, f.f_lasti, f.f_code.co_filename) for f in rule_frames()
    )


def order_is_unused() -> bool:
    """Whether the set that the user's code is now going through is used without its order."""
    frame = next(rule_frames(), None)
    return bool(
        frame and at_instruction(_unordered, frame.f_code, frame.f_lasti, frame.f_code.co_filename)
    )


def order_will_be_unused(frame: FrameType) -> bool:
    """Whether the set that this frame is now making is used without its order."""
    code, offset = frame.f_code, frame.f_lasti
    test = _display_unordered if fills_set(code, offset) else _unordered
    return bool(at_instruction(test, code, offset, code.co_filename))


def steps_of_loop(frame: FrameType) -> Steps:
    """The `Steps` of the comprehension that this frame is now starting, if it is."""
    code, offset = frame.f_code, frame.f_lasti
    if not starts_loop(code, offset):
        return None
    return at_instruction(_loop_steps, code, offset, code.co_filename)


@functools.lru_cache(maxsize=256)
def steps_of_argument(code: CodeType) -> Steps:
    """The `Steps` of the first argument of a function."""
    if not (code.co_argcount and (source := source_of(code))):
        return None
    return _steps_of_name(code.co_varnames[0], source, parents_in(code.co_filename), _HOPS)


def _assigned(statement: ast.AST, parents: Parents) -> tuple[str, ast.AST] | None:
    """The name that a statement assigns, and its scope, if that is what the statement does."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AugAssign(target=ast.Name(id=name)):
            scope: ast.AST = statement
            while not isinstance(scope, _SCOPES):
                scope = parents[scope]
            return name, scope
    return None


def _readings(name: str, scope: ast.AST) -> list[ast.AST] | None:
    nodes = list(ast.walk(scope))
    if any(isinstance(n, ast.Global | ast.Nonlocal) for n in nodes):
        return None
    names = [n for n in nodes if isinstance(n, ast.Name) and n.id == name]
    return [n for n in names if isinstance(n.ctx, ast.Load)]


def _printed(node: ast.AST, parents: Parents, hops: int = _HOPS) -> bool:
    while not isinstance(node, ast.stmt):
        if isinstance(node, ast.Call) and _prints(node, parents):
            return not any(isinstance(inner, ast.NamedExpr) for inner in ast.walk(node))
        if isinstance(node, ast.Lambda):  # where it is written says nothing of who calls it
            return False
        node = parents[node]
    assigned = _assigned(node, parents) if hops else None
    uses = _readings(*assigned) if assigned else None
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
    steps = _steps(node, parents)
    called = [ast.unparse(step.func) for step in steps or () if isinstance(step, ast.Call)]
    return steps is not None and all(name.rpartition(".")[2] in _ORDER_FREE for name in called)


def _loop_steps(node: ast.AST, parents: Parents) -> Steps:
    """Some versions of Python place the start of a loop at its source, and others at all of it."""
    if isinstance(parents[node], ast.comprehension):
        return _steps(node, parents)
    whole = isinstance(node, ast.ListComp | ast.SetComp | ast.GeneratorExp)
    return _through(node, _steps(node, parents)) if whole else None


def _steps(node: ast.AST, parents: Parents, hops: int = _HOPS) -> Steps:
    parent = parents[node]
    match parent:
        case ast.Call(args=[only], keywords=keywords) if only is node:
            return frozenset([parent]) if all(k.arg == "reverse" for k in keywords) else None
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[right]):
            return frozenset() if right is node else None
        case ast.If(test=test) | ast.IfExp(test=test) if test is node:
            return frozenset()
        case ast.UnaryOp(op=ast.Not()):
            return frozenset()
        case ast.BinOp(op=ast.Sub() | ast.BitOr() | ast.BitAnd() | ast.BitXor()):
            return _through(parent, _steps(parent, parents, hops))
        case ast.BoolOp():
            return _steps(parent, parents, hops)
        case ast.comprehension(iter=source) if source is node:
            return _through(parents[parent], _steps(parents[parent], parents, hops))
    assigned = _assigned(parent, parents) if hops else None
    return assigned and _through(parent, _steps_of_name(*assigned, parents, hops - 1))


def _steps_of_name(name: str, scope: ast.AST, parents: Parents, hops: int) -> Steps:
    """Those of each reading of a local name, and the statements such as `name += …`."""
    readings = _readings(name, scope)
    each = [_steps(reading, parents, hops) for reading in readings or ()]
    if readings is None or None in each:
        return None
    changes = (node for node in ast.walk(scope) if isinstance(node, ast.AugAssign))
    own = frozenset[ast.AST](node for node in changes if ast.unparse(node.target) == name)
    return own.union(*filter(None, each))


def _through(step: ast.AST, later: Steps) -> Steps:
    return None if later is None else later | {step}
