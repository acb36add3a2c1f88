"""``--set TABLE.ROW.COLUMN=VALUE``: change cells before they are read, and never the files."""

import itertools
import math
import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import Exact, Sheet
from modalshift.io.figures.table import Claim, Edit, Table
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.headers import key_of, match_header, table_named
from modalshift.io.vocabulary.schema import COLUMNS, Column
from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.model.names import name_key, split_cells

#: The columns that name a row of each table. The later ones may be left out.
_ROW_KEYS = {
    "modes": ("mode",),
    "transfers": ("from_mode", "to_mode", "city"),
    "terminals": ("city",),
    "shipments": ("id",),
    "scenarios": ("scenario",),
    "cities": ("city",),
}
_RELATIVE = re.compile(r"([+-]\d*\.?\d+)\s*%")
_PLAIN_NUMBER = re.compile(r"-?\d+\.?\d*")


class Change(NamedTuple):
    """One ``--set``. ``factor`` is None unless the value is relative, as -10% is."""

    key: str
    row: str
    column: str
    value: str
    factor: float | None

    @property
    def flag(self) -> str:
        """The change as it was typed."""
        return f"--set {self.key}={self.value}"


class Target(NamedTuple):
    """The cells that a change names: a table's ``name`` for a column, and some rows of it.

    With ``in_header_unit``, the change names the column by its header, and so uses its unit.
    """

    table: Table
    name: str
    column: Column
    rows: list[int]
    in_header_unit: bool


#: For some rows whose cells are blank, the figure that each stands for; NaN if it is none.
Implied = Callable[[list[int]], Sequence[float]]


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
            yield Change(key, row, column, value, relative_factor(value))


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


def new_table(
    name: str, fields: Sequence[str], rows: Sequence[Sequence[str]], findings: Findings
) -> Table:
    """A table that no file holds, for ``--set`` to fill."""
    table = Table(name, Sheet(name, name, [fields, *rows], header_place=name), 0, findings)
    schema = {column.name: column for column in COLUMNS[name]}
    table.columns = {field: Claim(i, schema[field]) for i, field in enumerate(fields)}
    return table


def edit_table(table: Table, modes: Sequence[str] = ()) -> None:
    """Apply the changes to any table but the links. Transfers between ``modes`` can be added."""
    for change in changes_to(table.name, table.findings):
        with table.findings.at(change.flag):
            column, is_header = named_column(table, table.name, change.column)
            rows = _named_rows(table, change.row)
            if rows and _is_the_way_back(table, change, column, rows[0]):
                rows = []
            if not rows and table.name == "transfers" and change.factor is None:
                rows = _add_transfers(table, change, modes)
            if not rows and (len(table) or change.row != "*" or table.name == "transfers"):
                raise InputError(_no_such_row(table, change.row))
            blank = 1.0 if column.name == "demand_factor" else math.nan
            target = Target(table, column.name, column, rows, is_header)
            blanks = edit_cells(target, change, lambda rows, blank=blank: [blank] * len(rows))  # type: ignore[misc]
            report_blanks(table.findings, change, column, blanks, len(rows))


def named_column(table: Table, kind: str, name: str) -> tuple[Column, bool]:
    """The column of a kind of table that a name means, and whether the name is its header."""
    own = {key_of(column.name): column for column in COLUMNS[kind]}
    if key_of(name) in own:
        return own[key_of(name)], False
    match = match_header(kind, name)
    synonym = match.column if match and not match.unit else None
    # Links have many layouts, so a usual name for one of their columns means the same in all.
    if synonym and kind == "links":
        return synonym, False
    for field, claim in table.columns.items():
        if field == claim.column.name and key_of(table.header_of(field)) == key_of(name):
            return claim.column, True
    if synonym:
        return synonym, False
    raise InputError(unknown("column", name, [column.name for column in COLUMNS[kind]]))


def edit_cells(target: Target, change: Change, implied: Implied) -> int:
    """Make a change to some cells. Returns how many of them had no figure to change by a share."""
    table, column = target.table, target.column
    table.columns.setdefault(target.name, Claim(-1, column))
    holds_figures = bool(column.quantity or column.is_figure)
    if change.factor is None:
        is_number = holds_figures and _PLAIN_NUMBER.fullmatch(change.value)
        cell = Exact(change.value) if is_number else change.value
        unit = table.columns[target.name].unit.factor if target.in_header_unit else 1.0
        table.edit(target.name, dict.fromkeys(target.rows, (cell, Edit(change.flag, unit))))
        if is_number and not target.in_header_unit:
            _notice_other_unit(target, change)
        return 0

    if not holds_figures:
        raise InputError(f"{column.name} holds no figures, so it cannot change by a share")
    edits = {}
    blank_rows = []
    for row in target.rows:
        if scaled := table.scaled(target.name, row, change.factor):
            edits[row] = scaled[0], Edit(change.flag, scaled[1])
        else:
            blank_rows.append(row)
    for row, figure in zip(blank_rows, implied(blank_rows) if blank_rows else (), strict=True):
        if math.isfinite(figure):
            edits[row] = Exact(repr(figure * change.factor)), Edit(change.flag, 1.0)
    table.edit(target.name, edits)
    return len(target.rows) - len(edits)


def report_blanks(
    findings: Findings, change: Change, column: Column, blanks: int, cells: int
) -> None:
    """Say that a change by a share has passed over some of its cells, or refuse it if over all."""
    if not blanks:
        return
    if column.name == "capacity_t":
        findings.notice(change.flag, f"{blanks:,} unlimited capacity(s) stay unlimited")
    elif blanks < cells:
        findings.notice(change.flag, f"{blanks:,} blank cell(s) stay blank")
    else:
        raise InputError("the cell is blank, so it cannot change by a share")


def _notice_other_unit(target: Target, change: Change) -> None:
    table, quantity = target.table, target.column.quantity
    if quantity is None or table.columns[target.name].unit.factor == 1:
        return
    header = table.header_of(target.name)
    notice = f"{change.value} is in the unit of {target.column.name} ({quantity.words}), and the "
    notice += f"cells of {table.label} are in another"
    if target.name == target.column.name and named_column(table, table.name, header)[1]:
        by_header = f"{change.key.rpartition('.')[0]}.{header}={change.value}"
        notice += f"; for theirs, write --set {shlex.quote(by_header)}"
    table.findings.notice(change.flag, notice)


def _named_rows(table: Table, row: str) -> list[int]:
    """The rows that a change names. A transfer may be named in either direction."""
    keys = _ROW_KEYS[table.name]
    if row == "*":
        return list(range(len(table)))
    columns = [[name_key(cell) for cell in table.cells(key)] for key in keys]
    if table.name == "shipments":  # One without an id goes by its position.
        columns = [[cell or str(i + 1) for i, cell in enumerate(columns[0])]]
    spellings = [[row]]
    if table.name == "transfers":
        before, after, city = _transfer_named(row)
        spellings = [[before, after, city], [after, before, city]]
    for names in spellings:
        wanted = list(map(name_key, names))
        found = [
            number
            for number, cells in enumerate(zip(*columns, strict=True))
            if all(name in ("*", cell) for name, cell in zip(wanted, cells, strict=True))
        ]
        if found:
            return found
    return []


def _transfer_named(row: str) -> tuple[str, str, str]:
    """The mode before, the mode after, and the city, which is blank for any."""
    names = ["*", "*"] if row == "*" else split_cells(row.replace("/", ","))
    if not 2 <= len(names) <= 3:
        raise InputError("name a transfer as FROM_MODE,TO_MODE[,CITY]")
    before, after, city = [*names, ""][:3]
    return before, after, city


def _is_the_way_back(table: Table, change: Change, column: Column, row: int) -> bool:
    """Whether an earlier change added this transfer the other way, and set the same figure."""
    if row not in table.added or row not in table.edits.get(column.name, {}):
        return False
    before, after, _ = map(name_key, _transfer_named(change.row))
    listed = name_key(table.cells("from_mode")[row]), name_key(table.cells("to_mode")[row])
    return change.factor is None and before != after and listed == (after, before)


def _add_transfers(table: Table, change: Change, modes: Sequence[str]) -> list[int]:
    """Add a row for each pair of modes that a change names, and return their positions.

    A city's row starts as a copy of the general one. Other figures start at 0.
    """
    before, after, city = _transfer_named(change.row)
    city = "" if city == "*" else city
    known = {name_key(mode): mode for mode in modes}
    for name in (before, after):
        if name != "*" and name_key(name) not in known:
            raise InputError(unknown("mode", name, modes))
    pairs = [(before, after)]
    if before == after == "*":
        pairs = list(itertools.combinations(modes, 2))
    elif "*" in (before, after):
        named = known[name_key(after if before == "*" else before)]
        pairs = [(named, other) for other in modes if other != named]

    schema = {column.name: column for column in COLUMNS["transfers"]}
    for field in ("cost_per_t", "city") if city else ("cost_per_t",):
        table.columns.setdefault(field, Claim(-1, schema[field]))
    figures = [name for name, claim in table.columns.items() if claim.column.quantity]
    rows = []
    for pair in pairs:
        general = _named_rows(table, ",".join(f'"{mode}"' for mode in pair))
        cells = {"from_mode": pair[0], "to_mode": pair[1], "city": city}
        cells |= dict.fromkeys(figures, Exact("0"))
        rows.append(table.add_row(cells, change.flag))
        for field in figures if general else ():
            if copied := table.scaled(field, general[0], 1.0):
                table.edit(field, {rows[-1]: (copied[0], Edit(change.flag, copied[1]))})
    if rows:
        rest = "those of the same modes' other row, or 0" if len(table) > len(rows) else "0"
        table.findings.notice(
            change.flag,
            f"adds {len(rows)} transfer(s), for the way back too unless that has its own; "
            f"figures that are not set are {rest}",
        )
    return rows


def _no_such_row(table: Table, row: str) -> str:
    if not len(table):
        return f"{table.label} has no such row"
    typed = zip(*(table.cells(key) for key in _ROW_KEYS[table.name]), strict=True)
    names = (",".join(filter(None, cells)) or str(i + 1) for i, cells in enumerate(typed))
    return unknown("row", row, names)
