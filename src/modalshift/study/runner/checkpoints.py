"""Finished runs on disk, kept only until their study has finished."""

import contextlib
import hashlib
import json
import shutil
from collections.abc import Iterable
from pathlib import Path

from modalshift.io.output.files import write_atomically
from modalshift.study.provenance import code_digest
from modalshift.study.runner.job import Row

FOLDER = ".modalshift-resume"


class Checkpoints:
    """A file for each finished run. Its first line is a checksum, and the rest is JSON."""

    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER / code_digest()

    def save(self, key: str, rows: list[Row]) -> None:
        """Keep a run's rows."""
        content = json.dumps(rows).encode()
        write_atomically(self._folder / key, _checksum(key, content) + b"\n" + content)

    def load(self, key: str) -> list[Row] | None:
        """A run's rows, or None if its file is missing or damaged."""
        try:
            checksum, _, content = (self._folder / key).read_bytes().partition(b"\n")
        except OSError:
            return None
        if checksum != _checksum(key, content):
            return None
        rows: list[Row] = json.loads(content)
        return rows

    def discard(self, keys: Iterable[str]) -> None:
        """Delete these runs, any half-written file, and all runs of other versions of the code."""
        for key in keys:
            (self._folder / key).unlink(missing_ok=True)
        for half_written in self._folder.glob(".*.tmp"):
            half_written.unlink(missing_ok=True)
        for version_folder in self._folder.parent.glob("*"):
            if version_folder != self._folder:
                shutil.rmtree(version_folder, ignore_errors=True)
        for folder in (self._folder, self._folder.parent):
            with contextlib.suppress(OSError):  # Another unfinished study has runs here.
                folder.rmdir()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()
