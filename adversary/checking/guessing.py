"""Which values of a ladder are exact, and the formula that they suggest."""

from collections.abc import Iterable

from adversary.problem.claims import Point, point_of
from adversary.result import Result
from adversary.results.size_guesses import Guess, Sample, agrees, guess_over


def ladder_guess(
    results: Iterable[Result], aside: Result | None, trust_surveys: bool
) -> Guess | None:
    """`results` has one for each size. A result `aside` from the ladder can only refute a guess."""
    guess = guess_over({_point(result): _sample(result, trust_surveys) for result in results})
    if guess and aside and not agrees(guess.formula, _point(aside), _sample(aside, trust_surveys)):
        return None
    return guess


def _point(result: Result) -> Point:
    return point_of(result.sizes, result.setting.flat)


def _sample(result: Result, trust_surveys: bool) -> Sample | None:
    value = result.distortion
    if result.certificate:
        if result.certificate.get("rounded_constants"):
            return Sample(value, "inexact")
        return Sample(value, "limit" if result.approached else "exact")
    if result.doubted:
        return None
    if trust_surveys and (supremum := result.supremum):
        return Sample(supremum, "exact" if supremum == value else "limit")
    rough = result.arithmetic != "exact" or result.numerical_optimum or result.approached
    return Sample(value, "inexact" if rough else "exact")
