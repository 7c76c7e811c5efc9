"""What `prove` returns for all sizes: a result whose `distortion` is the supremum."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.files.folders import result_names
from adversary.files.writing import write_atomically
from adversary.problem.appearance import USUAL, Appearance, Width, read_appearance
from adversary.problem.claims import FormulaValue, claim_text, formula_json
from adversary.result import Result
from adversary.results.facts import ROUNDING
from adversary.results.summary import district_rows, facts, reading_notes
from adversary.theorems.theorem_json import theorem_json, witness_json
from adversary.theorems.wording import Wording, plain
from adversary.words.page import Elements, Heading, Note, Picture, Table
from adversary.words.text import exact, with_decimal
from mechanisms.digits import shown
from mechanisms.instance import describe
from mechanisms.mechanism import titled
from mechanisms.radicals import Surd, pretty
from searches.theorems.prover import Derivation, TheoremWitness

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class Theorem(Result):
    """What `prove` returns when `districts` or `district_size` is "all": a result about all sizes.

    `instance`, `winner`, `optimum` and the costs are those of its `example`. `save("theorem.tex")`
    writes the mechanism's definition, the theorem, its proof and the tight instance.

    Attributes:
        distortion: The supremum over the sizes: a Fraction, an exact number with square roots,
            or `math.inf`.
        attained: Whether some instance has that distortion.
        smallest_size: The (k, λ) with the fewest agents that attains it, or None if none does.
        scope: The sizes that are covered, in words.
        witness: An instance that attains the supremum, or else the worst at a few small sizes.
            It has `districts`, `size` and `distortion`, and may have too many agents to list.
        counterexample: Likewise an instance that breaks the `claim`, or None.
        example: The `Result` of running the mechanism on the counterexample or the witness, or on
            a smaller instance if those cannot be run.
        notes: How floats in your code were read as exact numbers, if there were any.

    Example:
        >>> theorem = adversary.prove("median-of-medians", "sum", "all", "all")
        >>> theorem.distortion, theorem.attained, theorem.smallest_size
        (Fraction(3, 1), True, (2, 2))
    """

    claim: Any = None  # a Fraction, or a number with roots
    claimed: Surd | None = None  # the same, with any formula that gave it
    derivation: Derivation
    example: Result
    witness: TheoremWitness
    counterexample: TheoremWitness | None
    notes: Mapping[str, object]

    @property
    def distortion(self) -> Any:
        """The supremum: a Fraction, an exact number with roots, or `math.inf`."""
        return self.derivation.value

    @property
    def attained(self) -> bool:
        return self.derivation.term.attained

    @property
    def smallest_size(self) -> tuple[int, int] | None:
        """The (k, λ) with the fewest agents that attains the supremum, if any does."""
        return (self.witness.districts, self.witness.size) if self.attained else None

    @property
    def scope(self) -> str:
        return plain(Wording(self.derivation).scope())

    @property
    def title(self) -> str:
        return f"{titled(self.mechanism, self.params)} on {self.objective}, {self.scope}"

    @property
    def claim_broken(self) -> bool:
        return self.counterexample is not None

    @property
    def bound_broken(self) -> bool:
        return self.bound is not None and self.gap is not None and self.gap < 0

    @property
    def gap(self) -> Any:
        if self.bound and self.distortion == math.inf:
            return -math.inf
        return self.bound and self.bound.value.number - self.distortion

    def to_json(self) -> dict[str, Any]:
        broken = self.counterexample
        claim = {
            "exact": str(self.claim),
            "broken": self.claim_broken,
            "counterexample": broken and witness_json(broken),
            **formula_json(self.claimed),
        }
        return self.example.to_json() | {
            **theorem_json(self.derivation),
            "instance_distortion": exact(self.example.distortion),
            "witness": witness_json(self.witness),
            "bound": self.bound and self.bound.to_json(),
            "claim": None if self.claim is None else claim,
            "reading": dict(self.notes),
            "certificate": self.certificate,
        }

    def plot(
        self,
        ax: "Axes | None" = None,
        width: Width | None = None,
        title: str | None = None,
        *,
        gauge: bool = True,
    ) -> "Figure":
        """Draw the exact distortion by size, beside the supremum.

        Args:
            ax: Matplotlib axes. If they are given, the instance of `example` is drawn into them
                in place of the chart, as by `Result.plot`.
            width: Inches from 2.5 to 24, "column" (3.3) or "page" (7).
            title: Plain text in place of the usual title, or "" for none.
            gauge: Has no effect, since the chart has no gauge. `example.plot()` draws one.

        Returns:
            A new Matplotlib figure, or the one that holds `ax`.

        Raises:
            InputError: An argument is not as above, or both `ax` and `width` are given.

        Example:
            >>> theorem = adversary.prove("median-of-medians", "sum", "all", "all")
            >>> float(theorem.plot(width="column", title="").get_figwidth())
            3.3
        """
        if ax is not None:
            return self.example.plot(ax, width, title)
        return self._chart(read_appearance(width, title, gauge))

    def _chart(self, appearance: Appearance) -> "Figure":
        from adversary.theorems.figure import theorem_figure

        return theorem_figure(self.title, self.derivation, self.claim, appearance)

    def __repr__(self) -> str:
        return f"<Theorem: {self.title}: distortion {with_decimal(self.distortion)} proved>"

    def _file_names(self, plot: bool) -> list[str]:
        return result_names(plot, theorem=True)

    def _save_one(self, path: Path, appearance: Appearance) -> Path:
        from adversary.plots.style import render
        from adversary.theorems.latex import theorem_page

        if path.suffix.lower() == ".tex":
            notes = [text for _, text in self._reading()]
            page = theorem_page(self.derivation, self.example, self.witness, notes, appearance)
            return write_atomically(path, page)
        return write_atomically(path, render(self._chart(appearance), path.suffix.lower()[1:]))

    def _save_figures(
        self, folder: Path, appearance: Appearance = USUAL, jobs: int = 1
    ) -> list[Path]:
        from adversary.plots.style import save

        own = [
            *save(self._chart(appearance), folder / "by-size"),
            self._save_one(folder / "theorem.tex", appearance),
        ]
        return own + self.example._save_figures(folder, appearance, jobs)

    def _summary(self) -> Elements:
        yield Heading(self.title)
        yield Table(self._facts())
        sizes = self.example.sizes
        yield Note(f"An instance with k = {len(sizes)} and λ = {sizes[0]}:", apart=True)
        columns = ["districts", "agents (position×count)", "representative"]
        yield Table(district_rows(self.example), columns)
        winner, optimum, *_ = facts(self.example)
        yield Table([winner, optimum, ("ratio", with_decimal(self.example.distortion))])

    def _elements(self) -> Elements:
        yield from self._summary()
        yield Picture.of(self.plot(), "The exact distortion by size, beside the supremum")
        yield Picture.of(self.example.plot(), "The instance, its cost curve and its distortion")

    def _facts(self) -> list[tuple[str, str]]:
        words = Wording(self.derivation)
        lines = [
            ("distortion", f"{with_decimal(self.distortion)} (proved for {self.scope})"),
            ("growth" if self.distortion == math.inf else "supremum", plain(words.reach())),
            ("family", plain(words.family())),
            *self._reading(),
        ]
        if bound := self.bound:
            caveat = f" ({bound.caveat})" if bound.caveat else ""
            verdict = "; this theorem BREAKS it" * self.bound_broken
            lines.append(
                ("paper", f"at most {bound.value.pretty()}, {bound.source}{caveat}{verdict}")
            )
        if self.claim is not None:
            own = self.claimed if isinstance(self.claimed, FormulaValue) else None
            text = claim_text(own) if own else pretty(self.claim)
            lines.append(("claim", f"{text} {self._verdict()}"))
        return lines

    def _reading(self) -> list[tuple[str, str]]:
        return reading_notes(replace(self.example, certificate=self.notes))

    def _verdict(self) -> str:
        if broken := self.counterexample:
            size = f"k = {shown(Fraction(broken.districts))} and λ = {shown(Fraction(broken.size))}"
            where = "the instance below"
            if broken.instance != self.example.outcome.instance:
                where = describe(broken.instance, 300)
            return f"is BROKEN at {size}, by {where}, with {with_decimal(broken.distortion)}"
        if self.notes.get("rounded_constants") and self.claim < self.distortion * (1 + ROUNDING):
            return "not broken: it is within the rounding of a constant in the code"
        return f"holds for {self.scope} (proved)"
