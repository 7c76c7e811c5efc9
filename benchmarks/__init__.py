"""Benchmarks. Run ``python -m benchmarks quick`` or ``full``; docs/benchmarks.md has the method."""
