"""The `sweep` command: a grid of searches that can be stopped and resumed."""
