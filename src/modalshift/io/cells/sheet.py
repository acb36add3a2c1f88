"""A grid of text cells from any source, and the file that it is in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from modalshift.io.findings import unreadable
from modalshift.model import InputError

#: In place of a format's unit, this says that the user must be asked.
UNKNOWN_UNIT = "?"

Row = Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """A text file, a worksheet, a layer or a data frame. Its rows may differ in length.

    Attributes
    ----------
    name, other_names
        What flags call it: a file's name, or a sheet's.
    label
        How messages refer to it.
    delimiter
        Empty unless it is a text file.
    first_row
        The number that the user sees for the first of ``rows``.
    header_place
        How messages refer to the header, if it is no row of the file, as the keys of JSON
        records are not. The header is then the first of ``rows``.
    has_merges
        Whether it has merged cells, so that some may be `Covered`.
    is_hidden
        Whether it is a hidden sheet of a workbook.
    has_points
        Whether its rows are points on a map.
    notices
        What the user is to be told, if the sheet is used.
    used
        The headers that the format's reader has acted on. They are not reported as ignored.
    columns, units
        The field and the unit of each header, where the file's format defines them.
    one_way
        Whether the format makes each row one direction.
    mode
        The mode of the format's links.
    endpoints_only
        The cities that the format lets no route pass through.
    fault
        Why it cannot be read, if it cannot. It then has no rows, and so fits no table. The fault
        is reported only if the sheet is needed.
    """

    name: str
    label: str
    rows: Sequence[Row]
    other_names: tuple[str, ...] = ()
    delimiter: str = ""
    first_row: int = 1
    header_place: str = ""
    has_merges: bool = False
    is_hidden: bool = False
    has_points: bool = False
    notices: tuple[str, ...] = ()
    used: frozenset[str] = frozenset()
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    one_way: bool = False
    mode: str | None = None
    endpoints_only: frozenset[str] = frozenset()
    fault: str = ""

    @property
    def is_empty(self) -> bool:
        """Whether it can be read, and no cell holds anything."""
        return not self.fault and all(map(is_blank, self.rows))


def is_blank(row: Row) -> bool:
    """Whether a row holds nothing but white space."""
    return not "".join(row).strip()


def cell_at(row: Row, position: int) -> str:
    """A cell of a row, which is blank beyond the row's end."""
    return row[position] if position < len(row) else ""


def filled_width(row: Row) -> int:
    """The number of cells up to the last one that is not blank."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


# Files, and the tables in them. Neither is read until it is needed.


class FileKind(Enum):
    """What a file's ending says about it."""

    #: A text table or a workbook.
    PLAIN = auto()
    #: Data in any other known format. It yields to a plain file of the same table.
    OTHER = auto()
    #: It is read, as text, only if the user asks.
    UNKNOWN = auto()


@dataclass(eq=False)
class Source:
    """One table: a text file, a worksheet, a layer, a list of records or a data frame.

    Flags call it by its ``name``, and messages by its ``label``.
    """

    name: str
    label: str
    reader: Callable[[], Sheet]

    @cached_property
    def content(self) -> Sheet:
        """Its cells, which are read once."""
        return self.attempt(self.reader)

    def attempt(self, step: Callable[[], Sheet]) -> Sheet:
        """The sheet that a step of reading this table gives, or else one with the step's fault."""
        try:
            return step()
        except (InputError, OSError) as error:
            return faulty_sheet(self.name, self.label, error)

    def as_file(self, kind: FileKind, role: str | None = None, reason: str = "") -> "DataFile":
        """The table, as if it were a file of its own."""
        return DataFile(self.name, self.label, lambda: [self], kind, role=role, reason=reason)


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
    kind: FileKind
    size: int = 0
    role: str | None = None
    reason: str = ""

    @cached_property
    def sources(self) -> list[Source]:
        """Its tables. A file that cannot be opened has one, whose content says why."""
        try:
            return self.opener()
        except (InputError, OSError) as error:
            sheet = faulty_sheet(self.name, self.label, error)
            return [Source(self.name, self.label, lambda: sheet)]


def faulty_sheet(name: str, label: str, error: InputError | OSError) -> Sheet:
    """What stands for a table that cannot be read."""
    fault = unreadable(error) if isinstance(error, OSError) else str(error)
    return Sheet(name, label, rows=[], fault=fault)
