"""A grid of text cells from any source, the limits on its size, and the file that it is in."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from functools import cached_property
from typing import TypeVar

from modalshift.model import InputError

#: The limits on size that docs/tables.md states. A state is a pair of a city and a mode.
MOST_BYTES = 500_000_000
MOST_ROWS = 3_000_000
MOST_CELLS = 40_000_000
MOST_MODES = 32
MOST_STATES = 5_000_000
#: A header is looked for in the first so many rows.
HEADER_SEARCH_ROWS = 50
#: A sheet's role and layout are judged by its first so many rows and columns.
SAMPLE_ROWS = 200
SAMPLE_COLUMNS = 200
#: In place of a format's unit, this says that the user must be asked.
UNKNOWN_UNIT = "?"
#: A message quotes at most so many characters of a cell.
_LONGEST_QUOTE = 80
#: A workbook stores a duration as a date, which counts from the start of one of two calendars.
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}

Row = Sequence[str]
_Result = TypeVar("_Result")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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

    @property
    def is_empty(self) -> bool:
        """Whether no cell holds anything."""
        return all(map(is_blank, self.rows))


class Exact(str):
    """The text of a cell that was stored as a number, so that it needs no interpreting."""

    __slots__ = ()


class Measured(Exact):
    """A stored number whose cell's format shows a ``unit`` beside it."""

    unit: str


class Midnight(str):
    """A stored time of 00:00, as its date. pandas stores a bare date in the same way."""

    __slots__ = ()


class Broken(str):
    """What stands in a workbook's cell that has no value. It is neither a name nor a blank."""

    __slots__ = ()


class Covered(str):
    """A cell that a merged cell to its left covers.

    It is blank in a title, a header or a remark. In a row of data it can have that cell's value.
    """

    __slots__ = ()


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


def cell_text(value: object) -> str:
    """A typed cell of a workbook, a record or a data frame as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() else repr(float(value)))
    if isinstance(value, date) and value.year in _DAY_ZERO:
        value = datetime.fromisoformat(value.isoformat()) - _DAY_ZERO[value.year]
    if isinstance(value, datetime) and value.time() == time() and not value.tzinfo:
        return Midnight(value.date())
    if isinstance(value, timedelta):
        return time_text(value.total_seconds())
    return "" if value is None else str(value)


def time_text(seconds: float, decimals: int = 0) -> str:
    """Some seconds as h:mm:ss, which reads as a duration or as a time of day."""
    minutes, seconds = divmod(round(seconds, decimals), 60)
    hours, minutes = divmod(minutes, 60)
    width = len("00.") + decimals if decimals else len("00")
    return f"{hours:z.0f}:{minutes:02.0f}:{seconds:0{width}.{decimals}f}"


def require_size(what: str, size: int, limit: int) -> None:
    """Refuse input that is beyond a stated limit."""
    if size > limit:
        raise InputError(f"has {size:,} {what}, and the limit is {limit:,}; use a smaller network")


def shortened(text: str) -> str:
    """As much of a text as a message quotes."""
    return text[:_LONGEST_QUOTE]


def listed(names: Iterable[str], most: int = 12) -> str:
    """Some names for a message, with a count of those that would make it too long."""
    shown = [shortened(name.strip()) for name in names if name.strip()]
    if len(shown) > most:
        return f"{', '.join(shown[:most])} and {len(shown) - most:,} more"
    return ", ".join(shown)


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _is_like_a_formula(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _is_like_a_formula(text) else text


def _is_like_a_formula(text: str) -> bool:
    """Apostrophes in front are passed over, so that guarding twice can be undone twice."""
    return text.lstrip("'").startswith(_FORMULA_STARTS)


# Files, and the tables in them. Neither is read until it is needed.


@dataclass(eq=False)
class Source:
    """One table: a text file, a worksheet, a layer, a list of records or a data frame.

    Flags call it by its ``name``, and messages by its ``label``.
    """

    name: str
    label: str
    reader: Callable[[], Sheet | InputError]

    @cached_property
    def content(self) -> Sheet | InputError:
        """Its cells, or why they cannot be read."""
        return attempt(self.reader)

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
        sources = attempt(self.opener)
        if isinstance(sources, InputError):
            return [Source(self.name, self.label, lambda: sources)]
        return sources


def attempt(step: Callable[[], _Result]) -> _Result | InputError:
    """What a step of reading gives, or else its fault, which counts only if the table is needed."""
    try:
        return step()
    except InputError as error:
        return error
    except OSError as error:
        return unreadable(error)


def unreadable(error: OSError) -> InputError:
    """The fault of a file that the system does not hand over."""
    return InputError(f"cannot be read: {error.strerror or error}")


@contextmanager
def damage_refused(kind: str, advice: str) -> Iterator[None]:
    """Refuse a file of some kind that its library cannot open."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # Damage surfaces as any exception, and from Rust as a panic.
        raise InputError(f"cannot be opened as {kind}; {advice}") from None
