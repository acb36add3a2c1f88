"""A grid of text cells from any source, and the limits on its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from modalshift.model import InputError

MOST_BYTES = 500_000_000
MOST_ROWS = 3_000_000
MOST_CELLS = 40_000_000
MOST_MODES = 32
MOST_STATES = 5_000_000
HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Sheet:
    """A CSV file, a worksheet or a data frame.

    ``name`` says which table it may be, and ``label`` is how messages refer to it. ``delimiter``
    is empty unless it is a text file. The first of ``rows`` is shown as row ``first_row``. A
    known format says what the file's own documents do: ``columns`` and ``units`` by header, where
    a unit of ? must be asked for; whether rows are ``one_way``; their ``mode``; and the
    cities that no route may pass through.
    """

    name: str
    label: str
    rows: Sequence[Sequence[str]]
    delimiter: str = ""
    first_row: int = 1
    hidden: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    one_way: bool = False
    mode: str | None = None
    endpoints_only: frozenset[str] = frozenset()


class Exact(str):
    """The text of a cell that was stored as a number, so that it needs no interpreting."""

    __slots__ = ()


class Broken(str):
    """What stands in a workbook's cell that has no value. It is neither a name nor a blank."""

    __slots__ = ()


def cell_text(value: object) -> str:
    """A typed cell of a workbook or a data frame as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() else repr(float(value)))
    if isinstance(value, datetime) and value.time() == time() and not value.tzinfo:
        return str(value.date())  # Spreadsheets and pandas store a bare date as midnight.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def require_size(what: str, size: int, limit: int) -> None:
    """Refuse input that is beyond a stated limit."""
    if size > limit:
        raise InputError(f"has {size:,} {what}, and the limit is {limit:,}; use a smaller network")
