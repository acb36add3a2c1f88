"""Rows that say something about the same mode, transfer or city must agree."""

from collections.abc import Hashable
from typing import TypeVar

from modalshift.io.roles.table import Table

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


def agreed_values(
    table: Table, field: str, entries: dict[int, tuple[Key, Value]]
) -> dict[Key, Value]:
    """One value for each key, from the key and the value of each row.

    A row that repeats a key with another value is a fault, which is reported at ``field``.
    """
    values: dict[Key, Value] = {}
    first_rows: dict[Key, int] = {}
    for row, (key, value) in entries.items():
        if key not in values:
            values[key] = value
            first_rows[key] = row
        elif value != values[key]:
            message = f"contradicts row {table.row_numbers[first_rows[key]]}; keep one of the two"
            table.findings.fault(table.place(row, field), message)
    return values
