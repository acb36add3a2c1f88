"""The files that modalshift has written in a folder. It replaces or deletes no others."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from modalshift.io.output.files import write_atomically
from modalshift.model import InputError

LEDGER_FILE = "results/meta/written.txt"
_FIRST_LINE = "# modalshift wrote these files, and replaces or deletes no others."


class Ledger:
    """The list in results/meta/written.txt. Every file is named by its path from ``out``.

    ``recorded`` are files that the folder's records account for, whether or not they are listed.
    """

    def __init__(self, out: Path, recorded: Iterable[str] = ()) -> None:
        self.out = out
        self._recorded = set(recorded)

    @property
    def files(self) -> set[str]:
        """All that may be replaced or deleted."""
        try:
            lines = (self.out / LEDGER_FILE).read_text("utf-8", "replace").splitlines()
        except OSError:
            lines = []
        if lines[:1] != [_FIRST_LINE]:
            return set(self._recorded)
        return {LEDGER_FILE, *lines[1:], *self._recorded}

    def require_free(self, files: Iterable[str]) -> None:
        """Refuse, by name, each of these files that exists and is not ours."""
        require_own(self.out, [*files, LEDGER_FILE], self.files)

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
        lines = [_FIRST_LINE, *sorted(files - {LEDGER_FILE})]
        write_atomically(self.out / LEDGER_FILE, "\n".join(lines) + "\n")


def require_own(folder: Path, files: Iterable[str], own_files: Collection[str]) -> None:
    """Refuse to write over any file in a folder that is not among ``own_files``."""
    paths = [folder / file for file in dict.fromkeys(files) if file not in own_files]
    foreign = [str(path) for path in paths if os.path.lexists(path)]
    if foreign:
        raise InputError(
            f"no record in meta/ accounts for {', '.join(foreign)}, which would be replaced; "
            "move or delete what is in the way, or choose another folder with out="
        )
