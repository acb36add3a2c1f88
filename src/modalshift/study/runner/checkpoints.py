"""Finished runs on disk, kept only until their study has finished."""

import contextlib
import hashlib
import json
import shutil
from collections.abc import Iterable
from pathlib import Path

from modalshift.io.output.files import write_atomically
from modalshift.study.runner.job import Row, code_digest

FOLDER = ".modalshift-resume"


class Checkpoints:
    """One file for each run: a checksum of its key and content, then the content."""

    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER / code_digest()

    def save(self, key: str, rows: list[Row]) -> None:
        """Keep a run's rows."""
        content = json.dumps(rows).encode()
        write_atomically(self._folder / key, _checksum(key, content) + b"\n" + content)

    def load(self, key: str) -> list[Row] | None:
        """A run's rows; None if it was not saved, or is damaged."""
        try:
            checksum, _, content = (self._folder / key).read_bytes().partition(b"\n")
        except OSError:
            return None
        rows: list[Row] | None = (
            json.loads(content) if checksum == _checksum(key, content) else None
        )
        return rows

    def discard(self, keys: Iterable[str]) -> None:
        """Forget a finished study's runs, and all that other versions of the code left."""
        for key in keys:
            (self._folder / key).unlink(missing_ok=True)
        for leftover in self._folder.glob(".*.tmp"):
            leftover.unlink(missing_ok=True)
        for other in self._folder.parent.glob("*"):
            if other != self._folder:
                shutil.rmtree(other, ignore_errors=True)
        for folder in (self._folder, self._folder.parent):
            with contextlib.suppress(OSError):  # Another unfinished study has runs here.
                folder.rmdir()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()
