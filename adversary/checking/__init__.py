"""The `check` command: every test of a new idea, and one report.

`checkup` is the entry, and runs the stages in turn: `ladder_search`, `ladder_proofs`, `retries`,
`claims`, `properties` and `lower_bounds`. They share a `CheckRun`, and add to its report, which
`verdicts` puts into words, `ladder_chart` into a figure and `report` into a page.

A ladder is the list of sizes on which one objective is searched. It has an entry for each size,
with the worst case found there and perhaps a proof.
"""
