"""The example network, and beside it the tables that turn it into each other example."""

from pathlib import Path

EXAMPLE = Path(__file__).parent / "example"
