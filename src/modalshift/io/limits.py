"""How large input may be, and how much of a sheet is looked at to judge it."""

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


def require_size(what: str, size: int, limit: int) -> None:
    """Refuse input that is beyond a stated limit."""
    if size > limit:
        raise InputError(f"has {size:,} {what}, and the limit is {limit:,}; use a smaller network")


def require_room(records: int, fields: int) -> None:
    """Refuse records that would make too large a sheet."""
    require_size("rows", records, MOST_ROWS)
    require_size("cells", records * fields, MOST_CELLS)
