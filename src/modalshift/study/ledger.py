"""The files that modalshift has written in a folder. It replaces or deletes no others."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from modalshift.io.output.files import write_atomically
from modalshift.model import InputError

LEDGER_FILE = "results/meta/written.txt"
_FIRST_LINE = "# modalshift wrote these files, and replaces or deletes no others."


class Ledger:
    """A list of files, each named by its path from ``out``.

    ``recorded`` are files that the folder's records account for, whether or not they are listed.
    ``own_file`` is where the list is kept.
    """

    def __init__(
        self, out: Path, recorded: Iterable[str] = (), own_file: str = LEDGER_FILE
    ) -> None:
        self.out = out
        self._recorded = set(recorded)
        self._own_file = own_file

    @property
    def files(self) -> set[str]:
        """All that may be replaced or deleted."""
        try:
            lines = (self.out / self._own_file).read_text("utf-8", "replace").splitlines()
        except OSError:
            lines = []
        if lines[:1] != [_FIRST_LINE]:
            return set(self._recorded)
        return {self._own_file, *lines[1:], *self._recorded}

    def require_free(self, files: Iterable[str]) -> None:
        """Refuse, by name, each of these files that exists and is not ours."""
        paths = [self.out / file for file in sorted({*files, self._own_file} - self.files)]
        if foreign := [str(path) for path in paths if os.path.lexists(path)]:
            raise InputError(
                f"no record in meta/ accounts for {', '.join(foreign)}, which would be replaced; "
                "move or delete what is in the way, or choose another folder with out="
            )

    def claim(self, files: Collection[str]) -> None:
        """List files that are about to be written, so that a killed run still knows its own."""
        self.require_free(files)
        self._save(self.files | set(files))

    def delete(self, files: Iterable[str]) -> None:
        """Delete those of these files that are ours."""
        own_files = self.files & set(files)
        for file in own_files:
            (self.out / file).unlink(missing_ok=True)
        if own_files:
            self._recorded -= own_files
            self._save(self.files - own_files)

    def _save(self, files: set[str]) -> None:
        lines = [_FIRST_LINE, *sorted(files - {self._own_file})]
        write_atomically(self.out / self._own_file, "\n".join(lines) + "\n")
