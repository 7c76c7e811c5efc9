"""The `reproduce` command: the paper's results, from real searches at fixed seeds."""
