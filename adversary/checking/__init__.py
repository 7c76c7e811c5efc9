"""The `check` command: every test of a new idea, and one report."""
