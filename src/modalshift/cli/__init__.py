"""The ``modalshift`` command."""

from modalshift.cli.entry import main, run

__all__ = ["main", "run"]
