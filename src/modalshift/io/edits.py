"""``--set TABLE.ROW.COLUMN=VALUE``: change cells as they are read, and never the files."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modalshift.io.findings import Findings
from modalshift.io.headers import key_of, match_header, table_named
from modalshift.io.schema import COLUMNS, Column
from modalshift.io.sheet import Exact
from modalshift.io.table import Claim, Edit, Names, Table
from modalshift.model import InputError
from modalshift.model.clock import read_moment
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.index import Bools, Records
from modalshift.model.links import FIGURES, Rates
from modalshift.model.names import name_key, split_cells

#: The columns that name a row of each table. The later ones may be left out.
_ROW_KEYS = {
    "modes": ("mode",),
    "links": ("from", "to", "mode", "service"),
    "transfers": ("from_mode", "to_mode", "city"),
    "terminals": ("city",),
    "shipments": ("id",),
    "scenarios": ("scenario",),
    "cities": ("city",),
}
_LINK_FIELDS = ("distance_km", "capacity_t", *FIGURES, "depart_from_h", "depart_until_h", "every_h")
_RELATIVE = re.compile(r"([+-]\d*\.?\d+)\s*%")


class Change(NamedTuple):
    """One ``--set``. ``factor`` is None unless the value is relative, as -10% is."""

    flag: str
    row: str
    column: str
    value: str
    factor: float | None


def relative_factor(value: str) -> float | None:
    """0.9 for -10%; None for a value that is not relative."""
    found = _RELATIVE.fullmatch(value)
    return 1 + float(found[1]) / 100 if found else None


def changes_to(table: str, findings: Findings) -> Iterator[Change]:
    """The changes that name a table, in the order given."""
    for key, value in findings.reading.set:
        name, _, rest = key.partition(".")
        row, _, column = rest.rpartition(".")
        if table_named(name) == table and row:
            findings.answered.add(("set", key))
            yield Change(f"--set {key}={value}", row, column, value, relative_factor(value))


def report_unanswered(findings: Findings, tables: Sequence[str]) -> None:
    """A fault for each of the user's answers that found no column or table."""
    for flag in () if findings.is_one_of_two else ("column", "unit"):
        for key, value in getattr(findings.reading, flag).items():
            if (flag, key) not in findings.answered and not findings.count:
                is_known = any(key_of(key) == key_of(header) for header in findings.headers)
                reason = (
                    "its table has no such field"
                    if flag == "column"
                    else "that column is not read as a measure"
                )
                findings.fault(
                    f"--{flag} {key}={value}",
                    reason if is_known else unknown("header", key, findings.headers),
                )
    for key, value in findings.reading.set:
        if ("set", key) not in findings.answered and not findings.count:
            reason = unknown("table", key.partition(".")[0], [*tables, "policy"])
            findings.fault(
                f"--set {key}={value}",
                reason if key.count(".") > 1 else "write it as TABLE.ROW.COLUMN=VALUE",
            )


def edit_table(table: Table) -> None:
    """Apply the changes to any table but the links. A value is in the unit of the name given."""
    for change in changes_to(table.name, table.findings):
        with table.findings.at(change.flag):
            column, is_header = _column(table, change.column)
            rows = _rows(table, change.row)
            unit = table.columns.setdefault(column.name, Claim(-1, column)).unit
            cells, edits = table.cells(column.name), table.edits.setdefault(column.name, {})
            if change.factor is not None and not (column.quantity or column.is_figure):
                raise InputError(f"{column.name} holds no figures, so it cannot change by a share")
            if change.factor is not None and not any(cells[row].strip() for row in rows):
                raise InputError("the cell is blank, so it cannot change by a share")
            if (
                change.factor is not None
                and column.is_time
                and any(_is_moment(cells[row]) for row in rows)
            ):
                raise InputError("a day or a date cannot change by a share; give the new time")
            for row in rows:
                if change.factor is None:
                    is_plain = re.fullmatch(r"-?\d+\.?\d*", change.value) and column.quantity
                    cells[row] = Exact(change.value) if is_plain else change.value
                    edits[row] = Edit(change.flag, unit.factor if is_header else 1.0)
                else:
                    before = edits[row].factor if row in edits else unit.factor
                    edits[row] = Edit(change.flag, before * change.factor)


def edit_links(
    links: Records,
    two_way: Bools,
    names: Sequence[Names],
    rates: Sequence[Rates],
    findings: Findings,
) -> None:
    """Apply the changes to links, whatever layout they came in. A two-way row changes both ways.

    ``names`` are the cities (twice), modes and services. A share of a derived figure fixes it.
    """
    for change in changes_to("links", findings):
        with findings.at(change.flag):
            match = match_header("links", change.column)
            if not match or match.column.name not in _LINK_FIELDS or match.unit:
                raise InputError(unknown("column of figures", change.column, _LINK_FIELDS))
            column, chosen = match.column.name, _links_named(links, two_way, names, change.row)
            value = (
                change.factor if change.factor is not None else _figure(change.value, match.column)
            )
            if value < 0 or value > LARGEST_FIGURE:
                raise InputError(f"the figure must be from 0 to {LARGEST_FIGURE:g}")
            if change.factor is not None and not np.isfinite(links[column][chosen]).any():
                raise InputError("the cells are blank, so they cannot change by a share")
            if (
                change.factor is not None
                and match.column.is_time
                and findings.time_forms.keys() - {"hours"}
            ):
                raise InputError("a day or a date cannot change by a share; give the new time")
            if change.factor is not None:
                links[column][chosen] *= value
            else:
                blank = {"capacity_t": math.inf, "every_h": 0.0}.get(column, math.nan)
                links[column][chosen] = blank if math.isnan(value) else value
            if column in FIGURES:
                bit = 1 << FIGURES.index(column)
                links["derived"][chosen] = links["derived"][chosen] & ~bit | bit * math.isnan(value)
            for number, own in enumerate(rates):
                own.derive(links, number)


def _is_moment(cell: str) -> bool:
    try:
        return read_moment(cell[:80]) is not None
    except ValueError:
        return True


def _column(table: Table, name: str) -> tuple[Column, bool]:
    """The column that a name means, and whether the name is its header rather than its field."""
    own = {key_of(column.name): column for column in COLUMNS[table.name]}
    if key_of(name) in own:
        return own[key_of(name)], False
    for field, claim in table.columns.items():
        if key_of(table.header_of(field)) == key_of(name):
            return claim.column, True
    raise InputError(unknown("column", name, [column.name for column in COLUMNS[table.name]]))


def _rows(table: Table, row: str) -> list[int]:
    keys, rows = _ROW_KEYS[table.name], list(range(len(table)))
    wanted = split_cells(row.replace("/", ",")) if len(keys) > 1 else [row]
    if row == "*":
        return rows
    if len(keys) > 1 and not 2 <= len(wanted) <= len(keys):
        raise InputError("name a transfer as FROM_MODE,TO_MODE[,CITY]")
    columns = [[name_key(cell) for cell in table.cells(key)] for key in keys]
    if table.name == "shipments":  # One without an id goes by its position.
        columns = [[cell or str(i + 1) for i, cell in enumerate(columns[0])]]
    either_way = [wanted, [wanted[1], wanted[0], *wanted[2:]]] if len(keys) > 1 else [wanted]
    for names in either_way:
        padded = [*map(name_key, names), *[""] * (len(keys) - len(names))]
        if found := [
            i for i in rows if all(n in ("*", c[i]) for n, c in zip(padded, columns, strict=True))
        ]:
            return found
    typed = zip(*(table.cells(key) for key in keys), strict=True)
    raise InputError(
        unknown(
            "row",
            row,
            (",".join(filter(None, cells)) or str(i + 1) for i, cells in enumerate(typed)),
        )
    )


def _links_named(links: Records, two_way: Bools, names: Sequence[Names], row: str) -> Bools:
    wanted = split_cells(row)
    wanted = ["*", "*", *wanted] if len(wanted) == 1 else wanted  # A mode alone, or *.
    if not 2 <= len(wanted) <= 4:
        raise InputError(
            "name a link as FROM,TO[,MODE[,SERVICE]], or all links of a mode by that mode"
        )
    numbers = []
    for name, known in zip(wanted, names, strict=False):
        keys = [name_key(each) for each in known.names]
        if name != "*" and name_key(name) not in keys:
            raise InputError(unknown(known.kind, name, known.names))
        numbers.append(None if name == "*" else keys.index(name_key(name)))

    def matching(*columns: str) -> Bools:
        found = np.ones(len(links), bool)
        for column, number in zip(columns, numbers, strict=False):
            found &= number is None or links[column] == number
        return found

    chosen: Bools = matching("tail", "head", "mode", "service") | two_way & matching(
        "head", "tail", "mode", "service"
    )
    if not chosen.any():
        raise InputError(f"there is no link {row}")
    return chosen


def _figure(text: str, column: Column) -> float:
    try:
        if column.is_time and (moment := read_moment(text)):
            return moment.hours
        value = float(text or "nan")
    except ValueError:
        raise InputError(
            f"'{text}' is not a number such as 12.5, or a share such as -10%"
        ) from None
    return math.nan if value == math.inf else value
