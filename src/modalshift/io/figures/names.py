"""The names of cities, modes and other things, as the tables spell them."""

from collections.abc import Iterable

from modalshift.io.cells.sheet import Broken
from modalshift.model.names import CONTROL, name_key, tidy

_LONGEST_NAME = 200


class Names:
    """A set of names that ignores case and stray spaces, and keeps each first spelling.

    An ``open`` set accepts any name. It stands in for a table that is absent or has a fault.
    """

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self.kind, self.open = kind, False
        self.names = list(names)
        self._numbers = {name_key(name): i for i, name in enumerate(self.names)}

    def find(self, name: str) -> int:
        """The position of a name, or -1."""
        return self.add(name) if self.open else self._numbers.get(name_key(name), -1)

    def add(self, name: str) -> int:
        """The position of a name, which is added if it is new."""
        number = self._numbers.setdefault(name_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(tidy(name))
        return number


def name_fault(cell: str, kind: str) -> str | None:
    """Why a cell cannot be a name, if it cannot."""
    name = tidy(cell)
    if not name:
        return f"the {kind} is missing; enter one"
    if isinstance(cell, Broken):
        return f"'{cell}' is no {kind}; enter one"
    if CONTROL.search(name) or len(name) > _LONGEST_NAME:
        return f"a {kind} needs a name of at most {_LONGEST_NAME} printable characters"
    return None
