"""The names of cities, modes and other things, as the tables spell them."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from modalshift.io.cells.numbers import name_fault
from modalshift.io.cells.sheet import unguard
from modalshift.io.roles.table import Table
from modalshift.model.errors import unknown
from modalshift.model.index import Ints
from modalshift.model.names import name_key, tidy

#: The position of a name that is blank or unknown.
NO_NAME = -1
_NAMES_IN_A_SUMMARY = 3


class Names:
    """A numbered set of names that ignores case and stray spaces, and keeps each first spelling.

    A set that ``is_open`` accepts any name. It stands in for a table that is absent or has a
    fault. ``kind`` is what messages call one of the names.
    """

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self.kind = kind
        self.is_open = False
        self.names = list(names)
        self._positions = {name_key(name): i for i, name in enumerate(self.names)}

    def find(self, name: str) -> int:
        """The position of a name, or `NO_NAME`."""
        if self.is_open:
            return self.add(name)
        return self._positions.get(name_key(name), NO_NAME)

    def add(self, name: str) -> int:
        """The position of a name, which is added if it is new."""
        position = self._positions.setdefault(name_key(name), len(self.names))
        if position == len(self.names):
            self.names.append(tidy(name))
        return position

    def at(self, position: int) -> str | None:
        """The name at a position; None for `NO_NAME`."""
        return None if position == NO_NAME else self.names[position]


def read_names(
    table: Table, field: str, known: Names, *, add: bool = False, optional: bool = False
) -> Ints:
    """The position in ``known`` of each row's name; `NO_NAME` for a blank or a fault.

    A new name is a fault unless it is to be added, and a blank is one unless it is ``optional``.
    """
    cells = table.cells(field)
    look_up = known.add if add else known.find
    position_of = {}
    fault_of = {}
    for cell in dict.fromkeys(cells):
        if fault := name_fault(cell, known.kind):
            fault_of[cell] = fault
            position_of[cell] = NO_NAME
        else:
            position_of[cell] = look_up(unguard(cell))
    positions = np.array([position_of[cell] for cell in cells], np.int64)

    allowed_blanks = {cell for cell in fault_of if optional and not tidy(cell)}
    for row in np.flatnonzero(positions == NO_NAME).tolist():
        cell = cells[row]
        if cell not in allowed_blanks:
            message = fault_of.get(cell) or partial(unknown, known.kind, tidy(cell), known.names)
            table.findings.fault(table.place(row, field), message)

    valid = [cell for cell, position in position_of.items() if position != NO_NAME]
    count = len({position_of[cell] for cell in valid})
    examples = ", ".join(map(tidy, valid[:_NAMES_IN_A_SUMMARY]))
    table.record(field, int(np.sum(positions != NO_NAME)), f"{count:,} name(s): {examples}")
    return positions
