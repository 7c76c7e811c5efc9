"""The `tune` command: parameters that minimise the worst case."""
