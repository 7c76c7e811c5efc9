"""Versions of Python's own functions that work on symbols. On numbers they are the originals.

A function needs one if it would turn a symbol into a float, show what the real numbers would not,
or branch more often than it must. `STAND_INS` finds each by the id of its original.
"""

import builtins
import functools
import math
import operator
import statistics
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from searches.proofs.signs import without_losers
from searches.proofs.symbolic.orders import in_any_order, require_alike_if_tied
from searches.proofs.symbolic.side_effects import IDENTITY
from searches.proofs.symbolic.symbols import ORDER, Symbol, symbol_in
from searches.proofs.symbolic.value_uses import only_printed, order_is_unused

Function = Callable[..., Any]

_MOST_CONTENDERS = 40  # of an extreme, which are compared in pairs
_MEDIANS = statistics.median, statistics.median_low, statistics.median_high


class PositionSet(set[Any]):
    """A set that will not show its order, which depends on the hashes of the real numbers."""

    def members(self) -> list[Any]:
        return list(set.__iter__(self))

    def __iter__(self) -> Iterator[Any]:
        if len(self) > 1 and (symbol := symbol_in(self.members())):  # noqa: SIM102
            if not (order_is_unused() or only_printed()):
                symbol.refuse(ORDER)
        return set.__iter__(self)

    def __contains__(self, item: object) -> bool:
        return item in self.members()  # a symbol does not hash like the number that it equals

    def pop(self) -> Any:
        item = next(iter(self)) if len(self) < 2 else None
        if item is None and (symbol := symbol_in(self.members())):
            symbol.refuse(ORDER)
        return set.pop(self)


def _closed(method: Function) -> Function:
    """The same method of sets, which returns a `PositionSet`."""

    def closed(self: PositionSet, *others: Any) -> Any:
        result = method(self, *others)
        return result if result is NotImplemented else PositionSet(result)

    return closed


for _name in ("copy", "union", "intersection", "difference", "symmetric_difference"):
    setattr(PositionSet, _name, _closed(getattr(set, _name)))
for _name in ("or", "and", "sub", "xor", "ror", "rand", "rsub", "rxor"):
    setattr(PositionSet, f"__{_name}__", _closed(getattr(set, f"__{_name}__")))


def listed(points: Iterable[Any]) -> list[Any]:
    """As `list`, but also of a `PositionSet`, for a caller to whom the order means nothing."""
    return points.members() if isinstance(points, PositionSet) else list(points)


def at_least(a: Any, b: Any) -> bool:
    if isinstance(a, Symbol):
        return a.at_least(b)
    return not b.at_least(a) if isinstance(b, Symbol) else bool(a >= b)


def _has_symbols(items: list[Any]) -> bool:
    return any(isinstance(item, Symbol) for item in items)


def _contenders(items: list[Any], largest: bool) -> list[Any]:
    """Without the symbols that are known to lose, since comparing those would only cut pieces."""
    if not (2 < len(items) <= _MOST_CONTENDERS and all(isinstance(x, Symbol) for x in items)):
        return items

    def loses(a: Symbol, b: Symbol) -> bool:
        return a.oracle.never_positive(a - b if largest else b - a)

    return without_losers(items, loses)


def _extreme(original: Function, largest: bool) -> Function:
    """The real `max` asks whether x₂ > x₁, which is open, so n points would make 2ⁿ⁻¹ pieces."""

    def extreme(*args: Any, key: Any = None, **options: Any) -> Any:
        if len(args) != 1 and (options or not args):
            return original(*args, key=key, **options)
        items = listed(args[0] if len(args) == 1 else args)
        if not key and len(args) == 1:
            require_alike_if_tied(items)
        if key or not _has_symbols(items):
            best = original(items, key=key, **options)
            if key and isinstance(args[0], PositionSet) and (symbol := symbol_in(items)):  # noqa: SIM102
                if sum(bool(key(item) == key(best)) for item in items) > 1:
                    symbol.refuse(ORDER)
            return best
        items = _contenders(in_any_order(items), largest)
        return functools.reduce(lambda a, b: a if at_least(a, b) == largest else b, items)

    return extreme


largest, smallest = _extreme(max, True), _extreme(min, False)


def in_order(points: Any, /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    """The stand-in for `sorted`, which does not branch on a tie between positions."""
    items = listed(points) if key else require_alike_if_tied(listed(points))
    if key or not _has_symbols(items):
        result = sorted(items, key=key, reverse=reverse)
        if key and isinstance(points, PositionSet) and (symbol := symbol_in(items)):  # noqa: SIM102
            if any(key(a) == key(b) for a, b in zip(result, result[1:])):  # noqa: RUF007
                symbol.refuse(ORDER)
        return result
    order = functools.cmp_to_key(lambda a, b: 1 if at_least(a, b) else -1)
    return sorted(in_any_order(items), key=order, reverse=reverse)


def as_float(value: Any) -> Any:
    """Turning a position into a float is read as doing nothing, and that is noted."""
    if not only_printed() and (symbol := symbol_in(value)):
        symbol.oracle.reading.floats = True
    return value


def _reduction(original: Function, exact: Function, floats: bool = False) -> Function:
    """`exact` on a collection with symbols, else `original`. With `floats`, that one rounds."""

    def reduction(points: Any, *args: Any, **options: Any) -> Any:
        items = points if args or options else listed(points)
        items = list(items) if isinstance(items, Iterator) else items
        if original in _MEDIANS and isinstance(items, list):
            require_alike_if_tied(items)
        if not symbol_in(items):
            return original(items, *args, **options)
        return exact(as_float(items) if floats else items, *args, **options)

    return reduction


def mean(points: Any, weights: Any = None) -> Any:
    if weights is None:
        return sum(points) / len(points)
    weights = list(weights)
    return sum(x * w for x, w in zip(points, weights, strict=True)) / sum(weights)


def median(points: Any) -> Any:
    ordered = in_order(points)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def _of_one(original: Function, exact: Function) -> Function:
    return lambda x: exact(x) if isinstance(x, Symbol) else original(x)


def _refusing(original: Function, cause: str) -> Function:
    def refusing(*args: Any) -> Any:
        if symbol := symbol_in(args):
            symbol.refuse(cause)
        return original(*args)

    return refusing


class _Class(type):
    """Stands in for the class `real`, whose instances and attributes are its own."""

    real: type
    make: Function

    def __call__(cls, *args: Any, **options: Any) -> Any:
        return cls.make(*args, **options)

    def __instancecheck__(cls, thing: object) -> bool:
        return isinstance(thing, cls.real)

    def __getattr__(cls, name: str) -> Any:
        return getattr(cls.real, name)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls.real

    def __hash__(cls) -> int:
        return hash(cls.real)


def class_for(real: type, make: Function) -> Any:
    """A stand-in for the class `real`, which calls `make` in place of its constructor."""
    return _Class(real.__name__, (), {"real": real, "make": staticmethod(make)})


def real_class(thing: Any) -> Any:
    return thing.real if isinstance(thing, _Class) else thing


def float_class(real: type) -> Any:
    """The stand-in for `float` or for one of NumPy's floats, which leaves a symbol as it is."""

    def make(value: Any = 0.0) -> Any:
        if getattr(value, "shape", None) == () and symbol_in(value):
            value = value.item()
        return as_float(value) if isinstance(value, Symbol) else real(value)

    stand_in = class_for(real, make)
    stand_in.dtype = np.dtype(real)  # how NumPy reads a class that it does not know
    return stand_in


def _fraction(*args: Any) -> Any:
    return functools.reduce(operator.truediv, args) if symbol_in(args) else Fraction(*args)


def _isinstance(thing: Any, kinds: Any) -> bool:
    if not isinstance(thing, Symbol):
        return isinstance(thing, kinds)
    options = kinds if isinstance(kinds, tuple) else getattr(kinds, "__args__", None)
    if options is None:
        options = (kinds,)
    reading = thing.oracle.reading
    answers = {
        any(issubclass(kind, real_class(option)) for option in options)
        for kind in ({reading.kind, float} if reading.floats else {reading.kind})
    }
    if len(answers) > 1:
        thing.refuse("a type check on a number that may have become a float")
    return answers.pop()


def _type(*args: Any) -> Any:
    if len(args) == 1 and isinstance(args[0], Symbol):
        args[0].refuse("type() of a position (use isinstance)")
    kind = set if len(args) == 1 and isinstance(args[0], PositionSet) else type(*args)
    return STAND_INS.get(id(kind), kind)


def _frozenset(items: Any = ()) -> Any:
    items = require_alike_if_tied(listed(items))
    return PositionSet(items) if symbol_in(items) else frozenset(items)


def _print(*args: Any, file: Any = None, **options: Any) -> None:
    if file is not None:
        print(*args, file=file, **options)


_PAIRS: list[tuple[object, Any]] = [
    (max, largest),
    (min, smallest),
    (sorted, in_order),
    (sum, _reduction(sum, sum)),
    (float, float_class(float)),
    (Fraction, class_for(Fraction, _fraction)),
    (
        set,
        class_for(
            set, lambda items=(): PositionSet(in_any_order(require_alike_if_tied(listed(items))))
        ),
    ),
    (frozenset, class_for(frozenset, _frozenset)),
    (type, class_for(type, _type)),
    (isinstance, _isinstance),
    (builtins.print, _print),
    (id, _refusing(id, IDENTITY)),
    (operator.is_, _refusing(operator.is_, IDENTITY)),
    (operator.is_not, _refusing(operator.is_not, IDENTITY)),
    (hash, _refusing(hash, "hash() of a position")),
    (math.fsum, _reduction(math.fsum, sum, floats=True)),
    (math.fabs, _of_one(math.fabs, lambda x: abs(as_float(x)))),
    (math.isfinite, _of_one(math.isfinite, lambda _: True)),
    (math.isinf, _of_one(math.isinf, lambda _: False)),
    (math.isnan, _of_one(math.isnan, lambda _: False)),
    (statistics.mean, _reduction(statistics.mean, mean)),
    (statistics.fmean, _reduction(statistics.fmean, mean, floats=True)),
    (statistics.median, _reduction(statistics.median, median)),
    *(
        (original, _reduction(original, lambda a, high=high: in_order(a)[(len(a) - 1 + high) // 2]))
        for high, original in enumerate((statistics.median_low, statistics.median_high))
    ),
]
STAND_INS: dict[int, Any] = {id(original): stand_in for original, stand_in in _PAIRS}
