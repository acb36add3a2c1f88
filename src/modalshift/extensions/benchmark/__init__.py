"""The measurements behind docs/benchmark.md."""
