"""Strategyproofness decided at the sizes of a check, and the words for it.

For a `two_step` that can be traced, `searches.incentives` gives a certificate or a lie at each
size. A certificate counts once the checker accepts it, and a lie once it pays in the real code.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from adversary.checking.entries import MOST_CASES
from adversary.checking.sizes import WITH_DISTRICTS, Size, sizes_at
from adversary.words.text import plural
from mechanisms.calling.keywords import takes
from mechanisms.errors import InputError, MechanismError
from mechanisms.two_step import TwoStep
from searches.incentives.checker import check
from searches.incentives.lies import DistrictLie, ever_simpler
from searches.incentives.prover import decide
from searches.proofs.certificates import MAX_SIZE, Invalid
from searches.proofs.checker import Statement
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.traced_mechanism import NotUnanimous, trace_mechanism
from searches.proofs.tracing import MOST_PIECES
from searches.proofs.tree import rule_of
from searches.properties.examiner import Examiner, ListedInstance, Violation
from searches.properties.profit import profitable_lie

Certificate = dict[str, Any]


@dataclass
class Incentives:
    """The lies, found or built, the certificates by size, and why other sizes have neither."""

    lies: list[Violation]
    proved: dict[Size, Certificate] = field(default_factory=dict)
    undecided: dict[Size, str] = field(default_factory=dict)
    withdrawn: list[Size] = field(default_factory=list)
    shown: bool = False  # the first lie is at the smallest size decided to have one

    def settle(self, examiner: Examiner, size: Size, function: TwoStep, alone: bool) -> None:
        """Decide one size. If it is `alone` in its check, it may take all the cases it needs."""
        found = _decided(function, size, alone)
        if isinstance(found, str):
            self.undecided[size] = found
        elif isinstance(found, dict):
            self.proved[size] = found
        elif not self.shown:
            if lie := next(self._lies_at(size), None) or _replayed(examiner, *found):
                self.lies, self.shown = [lie, *self.lies], True
            else:
                self.undecided[size] = "a rule whose traced lie does not pay beyond rounding"

    @property
    def refuted(self) -> list[Size]:
        """The sizes that have both a certificate and a lie."""
        return [size for size in (*self.proved, *self.withdrawn) if any(self._lies_at(size))]

    def _lies_at(self, size: Size) -> Iterator[Violation]:
        return (lie for lie in self.lies if lie_sizes(lie) == sizes_at(size))

    def withdraw(self) -> None:
        self.withdrawn, self.proved = [*self.withdrawn, *self.proved], {}

    def verdict(self, searched: str) -> str:
        """`searched` is what could be said with no proof."""
        if not self.proved:
            return searched
        sizes = _labels(self.proved)
        if self.lies:
            return f"{searched}; proved only at {sizes}"
        proved = "proved at this size" + (", for each of " if len(self.proved) > 1 else ": ")
        rest = f"; no violation found at {_labels(self.undecided)}" if self.undecided else ""
        return proved + sizes + rest

    def notes(self) -> list[str]:
        notes, certificates = [], self.proved.values()
        if self.refuted:
            notes.append(
                f"Every proof is WITHDRAWN: at {_labels(self.refuted)} the traced code is "
                "strategyproof, but the search found a profitable lie. The code treats symbols and "
                "numbers differently."
            )
        if rounded := sorted({c for one in certificates for c in one.get("rounded_constants", ())}):
            notes.append(
                f"The proof of strategyproofness reads {plural(len(rounded), 'rounded constant')} "
                f"as written in decimals: {', '.join(rounded[:4])}{' …' * (len(rounded) > 4)}."
            )
        if any(one.get("floats_read_as_exact") for one in certificates):
            notes.append(
                "The code turns positions into floats; the proof of strategyproofness reads them "
                "as exact."
            )
        if (reasons := "; ".join(dict.fromkeys(self.undecided.values()))) and not self.lies:
            notes.append(f"Strategyproofness is not decided for {reasons}.")
        return notes

    def to_json(self) -> dict[str, Any]:
        stored = WITH_DISTRICTS.to_json
        proved = [stored(size) | {"certificate": one} for size, one in self.proved.items()]
        withdrawn = {"withdrawn": list(map(stored, self.withdrawn))} if self.withdrawn else {}
        return {"proved": proved, **withdrawn}


def lie_sizes(lie: Violation) -> tuple[int, ...]:
    return tuple(map(len, lie.scenes[0].districts))


def _labels(sizes: Iterable[Size]) -> str:
    return WITH_DISTRICTS.labels(list(sizes))


def _decided(
    function: TwoStep, size: Size, alone: bool
) -> Certificate | tuple[Statement, DistrictLie] | str:
    """A checked certificate, a lie against the traced code, or why there is neither."""
    k, n = size
    if takes(function, "rng"):
        return "a mechanism that draws from rng"
    if n > MAX_SIZE:
        return f"districts of more than {MAX_SIZE} agents"
    try:
        most_cases = MOST_PIECES * (2 * n + 4) if alone else MOST_CASES
        model = trace_mechanism(function, "sum", k, n, most_cases)
        found = decide(model.statement)
        if isinstance(found, DistrictLie):
            return model.statement, found
        check(found, k, n)
    except Unsupported as error:
        if error.cause.startswith("too many pieces") and not alone:
            return (
                "so many pieces (give --districts and --district-size for one size to go further)"
            )
        return error.cause
    except NotUnanimous:
        return "a mechanism that is not unanimous"
    except MechanismError as error:
        if error.hung:
            raise
        return "a rule that fails on some districts"
    except (InputError, Invalid):
        return "constants that differ by so many orders of magnitude"
    return found | model.notes


def _replayed(examiner: Examiner, statement: Statement, lie: DistrictLie) -> Violation | None:
    """The simplest form of the lie that pays in the real code. A tie may not survive floats."""
    rule, d = rule_of(statement.tree), statement.rank - 1
    for simple in reversed(ever_simpler(rule, lie)):
        districts = simple.among(rule, statement.districts, statement.rank)
        who = d, districts[d].index(simple.truth)
        listed = ListedInstance([[*district] for district in districts])
        if found := profitable_lie(examiner, listed, who, simple.report):
            return found
    return None
