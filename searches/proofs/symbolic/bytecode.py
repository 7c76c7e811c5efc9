"""All that tracing reads from compiled code, and the interpreters on which that was checked.

Bytecode changes with each version of Python. To admit a new version, compare its instructions with
those named here, and run tests/searches/test_tracing*.py on it with NEWEST raised.
"""

import dis
import functools
import itertools
import platform
import sys
from types import CodeType

OLDEST, NEWEST = (3, 11), (3, 14)

_LOADS_NO_POSITION = {
    *("LOAD_CONST", "LOAD_SMALL_INT", "LOAD_GLOBAL", "LOAD_ATTR"),
    "LOAD_COMMON_CONSTANT",  # from 3.14, `all(… for …)` first asks whether `all` is the built-in
}
_FILLS_A_SET = {"BUILD_SET", "SET_ADD", "SET_UPDATE"}

Span = tuple[tuple[int, int], tuple[int, int]]  # the line and column of the start, and of the end


def unchecked_interpreter() -> str | None:
    """Words for the running interpreter, unless tracing was checked on it."""
    name, version = platform.python_implementation(), sys.version_info[:2]
    if name == "CPython" and OLDEST <= version <= NEWEST:
        return None
    running, oldest, newest = (f"{major}.{minor}" for major, minor in (version, OLDEST, NEWEST))
    return f"{name} {running} (tracing was checked only on CPython {oldest} to {newest})"


def constants_in(code: CodeType) -> list[object]:
    """Its literals and nested code. From 3.14, a small integer is part of its instruction."""
    small = [step.argval for step in _instructions(code) if step.opname == "LOAD_SMALL_INT"]
    return [*small, *code.co_consts]


def span_at(code: CodeType, offset: int) -> Span | None:
    """The stretch of source that an instruction came from, if Python has kept it."""
    first, last, left, right = next(itertools.islice(code.co_positions(), offset // 2, None))
    if first is None or last is None or left is None or right is None:
        return None
    return (first, left), (last, right)


def fills_set(code: CodeType, offset: int) -> bool:
    """Whether an instruction puts items into a set that is written with braces."""
    return _instruction_at(code, offset).opname in _FILLS_A_SET


def starts_loop(code: CodeType, offset: int) -> bool:
    """Whether an instruction asks for an iterator, as a `for` or a comprehension does."""
    return _instruction_at(code, offset).opname == "GET_ITER"


def applies_operator(code: CodeType, offset: int) -> bool:
    """Whether an instruction is an operator such as `&`. From 3.14, subscripts share its name."""
    step = _instruction_at(code, offset)
    return step.opname == "BINARY_OP" and step.argrepr != "[]"


@functools.lru_cache(maxsize=1024)
def identity_test(code: CodeType) -> int | None:
    """The line of an `is` whose right side may be a position: no constant, global or class."""
    if code.co_qualname.startswith("__create_fn__."):  # a dataclass's, which compares by ==
        return None
    steps = _instructions(code)
    for i, step in enumerate(steps):
        if step.opname == "IS_OP":
            j = i - 1
            while steps[j].opname == "LOAD_ATTR" and steps[j].argval != "__class__":
                j -= 1
            fixed = steps[j].opname in _LOADS_NO_POSITION
            if not fixed or any(s.is_jump_target for s in steps[j + 1 : i + 1]):
                return (step.positions and step.positions.lineno) or code.co_firstlineno
    return None


@functools.lru_cache(maxsize=1024)
def _instruction_at(code: CodeType, offset: int) -> dis.Instruction:
    """A running frame's offset may lie in the cache that follows its instruction."""
    return [step for step in dis.get_instructions(code) if step.offset <= offset][-1]


@functools.lru_cache(maxsize=1024)
def _instructions(code: CodeType) -> tuple[dis.Instruction, ...]:
    return tuple(step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
