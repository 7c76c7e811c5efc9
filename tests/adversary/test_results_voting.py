"""The committed results on two-step voting."""

import re
from fractions import Fraction

from adversary.reproduction.voting_experiments import VOTING, VOTING_EXPERIMENTS
from tests.adversary.test_results import RESULTS, stored


def value(row):
    return Fraction(row["limit"] or row["distortion"])


def test_no_value_falls_in_a_richer_space_and_a_supremum_is_reached():
    rows = stored(VOTING)
    for line, plane, metric in zip(rows[::3], rows[1::3], rows[2::3], strict=True):
        assert value(line) <= value(plane) <= value(metric)
        assert value(metric) == Fraction(metric["search"].get("supremum", value(metric)))
    page = (RESULTS / "voting.md").read_text()
    assert page.count("* |") == sum("supremum" in row["search"] for row in rows)
    # The value of tests/reference/metric.jsonl.
    assert "| plurality-of-plurality | 2×3 | sum | →11 | →11 | →11* |" in page
    assert all((RESULTS / link).exists() for link in re.findall(r"\]\(([^)]+)\)", page))


def test_a_row_run_again_has_the_committed_values():
    again = VOTING_EXPERIMENTS[VOTING][0].run()
    assert list(map(value, again)) == list(map(value, stored(VOTING)[:3]))
