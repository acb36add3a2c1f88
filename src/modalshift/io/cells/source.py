"""Files, and the tables in them. Neither is read until it is needed."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NoReturn

from modalshift.io.cells.sheet import Sheet
from modalshift.model import InputError


@dataclass(eq=False)
class Source:
    """One table: a text file, a worksheet, a layer, a list of records or a data frame.

    Flags call it by its ``name``, and messages by its ``label``.
    """

    name: str
    label: str
    reader: Callable[[], Sheet]

    @cached_property
    def content(self) -> Sheet | InputError:
        """Its cells, or why they cannot be read."""
        try:
            return self.reader()
        except InputError as error:
            return error
        except OSError as error:
            return _unreadable(error)

    @property
    def is_empty(self) -> bool:
        """Whether it can be read, and holds nothing."""
        return isinstance(self.content, Sheet) and self.content.is_empty


class Kind(Enum):
    """What a file's ending says about it."""

    #: A text table or a workbook.
    PLAIN = auto()
    #: Data in any other known format. It yields to a plain file of the same table.
    OTHER = auto()
    #: It is read, as text, only if the user asks.
    UNKNOWN = auto()


@dataclass(eq=False)
class DataFile:
    """A file with one table or several.

    Attributes
    ----------
    name, label
        Its name without its ending, and with it.
    opener
        Lists its tables.
    size
        Its bytes.
    role, reason
        The table that it holds, if the caller or its format has settled that, and why.
    """

    name: str
    label: str
    opener: Callable[[], list[Source]]
    kind: Kind = Kind.PLAIN
    size: int = 0
    role: str | None = None
    reason: str = ""

    @classmethod
    def of(
        cls, source: Source, kind: Kind = Kind.PLAIN, role: str | None = None, reason: str = ""
    ) -> "DataFile":
        """One table, as if it were a file of its own."""
        return cls(
            name=source.name,
            label=source.label,
            opener=lambda: [source],
            kind=kind,
            role=role,
            reason=reason,
        )

    @cached_property
    def sources(self) -> list[Source]:
        """Its tables. A file that cannot be opened has one, whose content says why."""
        try:
            return self.opener()
        except InputError as error:
            fault = error
        except OSError as error:
            fault = _unreadable(error)

        def refuse() -> NoReturn:
            raise fault

        return [Source(self.name, self.label, refuse)]


def _unreadable(error: OSError) -> InputError:
    return InputError(f"cannot be read: {error.strerror or error}")
