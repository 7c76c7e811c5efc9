"""The budgeted black-box score, moves, DE, Optuna, snapping, manipulations and proofs."""
