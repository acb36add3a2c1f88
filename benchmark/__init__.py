"""The measurements behind docs/benchmark.md. They are no part of the installed package."""
