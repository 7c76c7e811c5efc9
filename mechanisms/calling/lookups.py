"""Makes our numbers find the right keys in the sets, dicts and caches of the user's code.

"Our numbers" are those that we hand to that code in place of floats: `Exact` and `FloatParameter`.
Python finds a key by its hash, and 1/10 cannot hash like both `0.1` and `Fraction(1, 10)`. So code
that hashes such a number is run both ways. The run with the hashes of floats counts, unless the
other found a Fraction among the keys.

A cache has the opposite need: it must not give an exact run what was computed in floats. One that
we can reach is set aside (caches.py). For any other, the last resort is to salt the hashes, which
then miss all other keys too.
"""

import contextlib
import itertools
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Generic, Literal, NamedTuple, TypeVar

from mechanisms.calling.caches import Caches
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.numbers import nearest_float

T = TypeVar("T")
Hashing = Literal["fraction", "float"] | int  # a whole number is a salt, which finds neither

MIXED_KEYS = "mixed keys"  # the kind of error for keys that no one hash can find

_OUR_MODULES = ("mechanisms.calling.", "mechanisms.builtin.", "mechanisms.opinions.")
_TESTS_FOR_A_CACHE = 3  # that find none, before the code is taken to have none
_salts = itertools.count(1)  # with a new salt, a run finds nothing that earlier runs left


class HashLog:
    """How our numbers hash in one run, and which keys they were found equal to."""

    def __init__(self, hashing: Hashing = "fraction", earlier: "HashLog | None" = None) -> None:
        self.hashing, self.earlier = hashing, earlier
        self.hashed: dict[int, object] = {}  # our numbers, by id
        self.ambiguous = False  # one of them hashes differently as a float
        self.matches: Counter[type] = Counter()  # of such numbers, with floats and Fractions
        self.foreign = False  # any of them was equal to a number that this run did not hash
        self.remembered = False  # any of them was equal to one from the `earlier` run


class _CurrentRun(threading.local):
    log: HashLog | None = None


current = _CurrentRun()


def hash_of(number: object, value: Fraction) -> int:
    """For the `__hash__` of one of our numbers, which stands for `value`."""
    log, usual = current.log, hash(value)
    if log is None:
        return usual
    as_float = hash(nearest_float(value))
    if not sys._getframe(2).f_globals.get("__name__", "").startswith(_OUR_MODULES):
        log.hashed[id(number)] = number
        log.ambiguous |= as_float != usual
    if isinstance(log.hashing, int):
        return hash((log.hashing, usual))
    return as_float if log.hashing == "float" else usual


def note_equal(number: object, value: Fraction, other: object, ours: bool) -> None:
    """For the `__eq__` of one of our numbers that has found `other` equal, which may be `ours`."""
    log = current.log
    if log is None or not (id(number) in log.hashed or id(other) in log.hashed):
        return
    if ours:
        earlier = log.earlier.hashed if log.earlier else {}
        log.remembered |= id(number) in earlier or id(other) in earlier
        log.foreign |= not (id(number) in log.hashed and id(other) in log.hashed)
        return
    log.foreign = True
    if hash(value) != hash(nearest_float(value)):
        log.matches[Fraction if isinstance(other, Fraction) else float] += 1


class _Attempt(NamedTuple, Generic[T]):
    answer: T | MechanismError
    log: HashLog


class Lookups:
    """Learns how the numbers should hash for one function. `hashing` is what the last run used.

    Without the `function`, its caches are left as they are.
    """

    def __init__(self, function: object = None) -> None:
        self.caches = Caches(function)
        self.hashing: Hashing = "fraction"
        self.found_fractions = False  # among the keys
        self._tests_left = 0 if function is None else _TESTS_FOR_A_CACHE

    @property
    def salted(self) -> bool:
        return isinstance(self.hashing, int)

    def run(self, run: Callable[[], T], instance: Instance | None) -> T:
        """The result of `run`, which must make our numbers afresh, with the right hashes.

        Code that hashes none of them is run only once.
        """
        if self.salted:
            chosen = self._attempt(run, next(_salts))
        else:
            memos = len(self.caches.memos)
            chosen = self._by_keys(run, instance)
            salted = self._past_a_cache(run) if chosen.log.foreign and self._tests_left else None
            if not salted and len(self.caches.memos) > memos:  # it may have read the new one
                chosen = self._by_keys(run, instance)
            chosen = salted or chosen
            self.hashing = chosen.log.hashing
        if isinstance(chosen.answer, MechanismError):
            raise chosen.answer
        return chosen.answer

    def misses_keys(self, on_floats: Iterable[Callable[[], object]]) -> bool:
        """Whether keeping the exact run out of a cache may have hidden keys that it should find.

        It has not if each of these runs on floats gives the same with the memos empty.
        """
        for run in on_floats if self.caches.memos and not self.salted else ():
            try:
                usual = run()
                with self.caches.set_aside():
                    if run() != usual:
                        return True
            except MechanismError:
                return True
        return self.salted

    def _by_keys(self, run: Callable[[], T], instance: Instance | None) -> _Attempt[T]:
        """The run whose hashes suit the code's keys: those of Fractions, or those of floats."""
        usual = self._attempt(run, "fraction")
        if not usual.log.ambiguous:
            return usual
        as_floats = self._attempt(run, "float")
        # A plain comparison matches in both runs, and a key in only one.
        if usual.log.matches[Fraction] <= as_floats.log.matches[Fraction]:
            return as_floats
        self.found_fractions = True
        if as_floats.log.matches[float] > usual.log.matches[float]:
            cause = "the code has both floats and Fractions as keys of sets or dicts; use one kind"
            raise MechanismError(cause, instance, kind=MIXED_KEYS)
        return usual

    def _past_a_cache(self, run: Callable[[], T]) -> _Attempt[T] | None:
        """A run that finds no key, if the code turns out to keep numbers from run to run."""
        self._tests_left -= 1
        salted = self._attempt(run, salt := next(_salts))
        again = self._attempt(run, salt, salted.log)
        return salted if again.log.remembered else None

    def _attempt(
        self, run: Callable[[], T], hashing: Hashing, earlier: HashLog | None = None
    ) -> _Attempt[T]:
        with self.apart(hashing, earlier) as log:
            try:
                return _Attempt(run(), log)
            except MechanismError as error:  # as for a key that is missing
                if error.hung:
                    raise
                return _Attempt(error, log)

    @contextlib.contextmanager
    def apart(
        self, hashing: Hashing | None = None, earlier: HashLog | None = None
    ) -> Iterator[HashLog]:
        """For one run that shares no cache with others. By default it hashes as the last did."""
        hashing = hashing or (next(_salts) if self.salted else self.hashing)
        outer, current.log = current.log, HashLog(hashing, earlier)
        try:
            # Our keys leave a memo while they still hash as they did when they entered it.
            with self.caches.set_aside():
                yield current.log
        finally:
            current.log = outer
