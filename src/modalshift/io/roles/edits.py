"""``--set TABLE.ROW.COLUMN=VALUE``: parse a change, and make it to the cells that it names.

The rows of links are found by a trial reading, and so in ``figures.link_edits``.
"""

import itertools
import math
import re
import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from modalshift.io.cells.cell import Exact, time_text
from modalshift.io.cells.sheet import Sheet
from modalshift.io.findings import Findings
from modalshift.io.roles.table import Claim, Edit, Table, read_cell
from modalshift.io.vocabulary.headers import key_of, match_header, table_named
from modalshift.io.vocabulary.schema import COLUMN_NAMED, COLUMNS, TRANSFER_COST, InputColumn
from modalshift.model import InputError, Policy
from modalshift.model.changes import ANY
from modalshift.model.errors import require_choice, unknown
from modalshift.model.links import VEHICLE_RATE_OF
from modalshift.model.names import name_key, split_cells
from modalshift.model.policy import ANY_MODE, SWITCHES
from modalshift.model.times import Form, Moment

#: The size of the model's own unit.
_MODEL_UNIT = 1.0
_RELATIVE = re.compile(r"([+-]\d*\.?\d+)\s*%")
_PLAIN_NUMBER = re.compile(r"-?\d+\.?\d*")


#: For some rows whose cells are blank, the figure of each that stands for one.
ImpliedFigures = Callable[[list[int]], dict[int, float]]

#: The fields that name a row of each table.
_ROW_KEYS = {
    "modes": ("mode",),
    "transfers": ("from_mode", "to_mode", "city"),
    "terminals": ("city",),
    "shipments": ("id",),
    "scenarios": ("scenario",),
    "periods": ("period",),
    "cities": ("city",),
}

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class TypedChange(NamedTuple):
    """One ``--set KEY=VALUE``, whose key is TABLE.ROW.COLUMN or policy.COLUMN.

    ``factor`` is None unless the value is relative, as -10% is. ``flag`` names it in messages.
    """

    key: str
    table: str
    row: str
    column: str
    value: str
    factor: float | None
    flag: str


class NamedColumn(NamedTuple):
    """The column that a change names. If it does so ``by_header``, it uses that header's unit."""

    column: InputColumn
    by_header: bool


class Target(NamedTuple):
    """The cells that a change names: some rows of one field of a table.

    ``implied`` gives the figures that their blanks stand for, for a change by a share.
    """

    table: Table
    field: str
    rows: list[int]
    column: InputColumn
    by_header: bool
    implied: ImpliedFigures


def _relative_factor(value: str) -> float | None:
    """0.9 for -10%; None for a value that is not relative."""
    match = _RELATIVE.fullmatch(value)
    return 1 + float(match[1]) / 100 if match else None


def typed_change(key: str, value: str, flag: str) -> TypedChange:
    """The parts of a change."""
    name, _, row_and_column = key.partition(".")
    row, _, column = row_and_column.rpartition(".")
    table = table_named(name) or name.lower()
    return TypedChange(key, table, row, column, value, _relative_factor(value), flag)


def changes_to(table: str, findings: Findings) -> list[TypedChange]:
    """The flags that name a table, in the order given. They are marked as answered."""
    flags = [
        typed_change(key, value, f"--set {key}={value}") for key, value in findings.reading.set
    ]
    changes = [change for change in flags if change.table == table and change.row]
    findings.answered.update(("set", change.key) for change in changes)
    return changes


def named_column(table: Table, kind: str, name: str) -> NamedColumn:
    """The column of a kind of table that a name means: as its own name, a header or an alias."""
    for column in COLUMNS[kind]:
        if key_of(column.name) == key_of(name):
            return NamedColumn(column, by_header=False)
    match = match_header(kind, name)
    by_alias = match.column if match and not match.unit else None
    # Links have many layouts, so a usual name for one of their columns means the same in all.
    if by_alias and kind == "links":
        return NamedColumn(by_alias, by_header=False)
    for field, claim in table.columns.items():
        if field == claim.column.name and key_of(table.header_of(field)) == key_of(name):
            return NamedColumn(claim.column, by_header=True)
    if by_alias:
        return NamedColumn(by_alias, by_header=False)
    raise InputError(unknown("column", name, COLUMN_NAMED[kind]))


def edit_cells(targets: Sequence[Target], change: TypedChange) -> None:
    """Make a change to some cells. One by a share passes over blanks, unless all are blank."""
    blanks = 0
    for target in targets:
        target.table.add_column(target.field, target.column)
        if change.factor is None:
            _replace_cells(target, change)
        else:
            blanks += _scale_cells(target, change.factor, change.flag)
    if not blanks:
        return
    if target.column.name == "capacity_t":
        notice = f"{blanks:,} unlimited capacity(s) stay unlimited"
    elif blanks < sum(len(each.rows) for each in targets):
        notice = f"{blanks:,} blank cell(s) stay blank"
    else:
        raise InputError("the cell is blank, so it cannot change by a share")
    target.table.findings.notice(change.flag, notice)


def _scaled_cell(table: Table, field: str, row: int, factor: float, flag: str) -> Edit | None:
    """The edit that multiplies a cell by a factor; None if the cell is blank."""
    cell = table.cells(field)[row]
    try:
        value = read_cell(table, field, cell)
    except ValueError as error:
        raise InputError(f"{table.place(row, field)}: {error}") from None
    if not isinstance(value, Moment):
        if math.isnan(value):
            return None
        return Edit(Exact(repr(value * factor)), table.unit_factor(field, row), flag)
    if value.hours == math.inf:
        return Edit(cell, _MODEL_UNIT, flag)
    if value.form is not Form.TIME:
        raise InputError("a day or a date cannot change by a share; give the new time")
    hours = value.hours * factor
    if hours < 0 or not table.columns[field].column.is_time:
        return Edit(Exact(repr(hours)), _MODEL_UNIT, flag)
    # It stays a time of day, as that repeats daily and a number of hours does not.
    return Edit(time_text(3600 * hours, decimals=6), _MODEL_UNIT, flag)


def _replace_cells(target: Target, change: TypedChange) -> None:
    table = target.table
    is_number = target.column.holds_figures and _PLAIN_NUMBER.fullmatch(change.value)
    text = Exact(change.value) if is_number else change.value
    unit_factor = table.columns[target.field].unit.factor if target.by_header else _MODEL_UNIT
    table.edit(target.field, dict.fromkeys(target.rows, Edit(text, unit_factor, change.flag)))
    if is_number and not target.by_header:
        _notice_other_unit(target, change)


def _scale_cells(target: Target, factor: float, flag: str) -> int:
    """Multiply some cells by a factor. Returns how many of them had no figure."""
    if not target.column.holds_figures:
        raise InputError(f"{target.column.name} holds no figures, so it cannot change by a share")
    edits = {}
    blank_rows = []
    for row in target.rows:
        if edit := _scaled_cell(target.table, target.field, row, factor, flag):
            edits[row] = edit
        else:
            blank_rows.append(row)
    if blank_rows:
        for row, figure in target.implied(blank_rows).items():
            if math.isfinite(figure):
                edits[row] = Edit(Exact(repr(figure * factor)), _MODEL_UNIT, flag)
    target.table.edit(target.field, edits)
    return len(target.rows) - len(edits)


def _notice_other_unit(target: Target, change: TypedChange) -> None:
    """Say that a new figure is in the model's unit, if the cells around it are in another."""
    table = target.table
    column = target.column
    if column.quantity is None or table.columns[target.field].unit.factor == _MODEL_UNIT:
        return
    notice = (
        f"{change.value} is in the unit of {column.name} ({column.quantity.model_unit}), and the "
        f"cells of {table.label} are in another"
    )
    header = table.header_of(target.field)
    if target.field == column.name and named_column(table, table.name, header).by_header:
        table_and_row, _, _ = change.key.rpartition(".")
        by_header = shlex.quote(f"{table_and_row}.{header}={change.value}")
        notice += f"; for theirs, write --set {by_header}"
    table.findings.notice(change.flag, notice)


# Any table but the links: find the rows that a change names, or add them.


class _TransferName(NamedTuple):
    """The transfer that a change names. A blank ``city`` is the general row."""

    before: str
    after: str
    city: str = ""


def absent_table(name: str, modes: Sequence[str], findings: Findings) -> Table:
    """A table that no file holds, for ``--set`` to fill. That of the modes has a row for each."""
    fields = _ROW_KEYS[name][:2]
    rows = [[mode] for mode in modes] if name == "modes" else []
    sheet = Sheet(name=name, label=name, rows=[fields, *rows], header_place=name)
    table = Table(name, sheet, header_row=0, findings=findings)
    for position, field in enumerate(fields):
        table.columns[field] = Claim(position, COLUMN_NAMED[name][field])
    return table


def edit_table(table: Table, modes: Sequence[str] = ()) -> None:
    """Make each flag's change to a table, in the order given."""
    for change in changes_to(table.name, table.findings):
        with table.findings.at(change.flag):
            make_change(table, change, modes)


def make_change(table: Table, change: TypedChange, modes: Sequence[str]) -> Target:
    """Edit the cells that a change names. Transfers between ``modes`` can be added."""
    column, by_header = named_column(table, table.name, change.column)
    if table.name == "transfers":
        rows = _transfer_rows(table, change, column, modes)
    elif table.name == "modes":
        rows = _mode_rows(table, change, column)
    elif table.name == "terminals" and column.name == "capacity_t":
        rows = _terminal_rows(table, change)
    else:
        rows = _named_rows(table, change.row)
    target = Target(table, column.name, rows, column, by_header, partial(_implied_figures, column))
    edit_cells([target], change)
    return target


def _implied_figures(column: InputColumn, blank_rows: list[int]) -> dict[int, float]:
    """A blank demand factor stands for 1. No other blank stands for a figure."""
    return dict.fromkeys(blank_rows, 1.0) if column.name == "demand_factor" else {}


def _named_rows(table: Table, name: str) -> list[int]:
    """The rows that a change names, in a table whose rows have one key."""
    if name == ANY:
        return list(range(len(table)))
    (key,) = _ROW_KEYS[table.name]
    row_names = [name_key(cell) for cell in table.cells(key)]
    if table.name == "shipments":  # One without an id goes by its position.
        row_names = [cell or str(row + 1) for row, cell in enumerate(row_names)]
    wanted = name_key(name)
    rows = [row for row, cell in enumerate(row_names) if wanted in (ANY, cell)]
    if not rows:
        raise InputError(_no_such_row(table, name))
    return rows


def _terminal_rows(table: Table, change: TypedChange) -> list[int]:
    """The rows that get a capacity. A city that has none gets one, and keeps all its transfers."""
    cities = {ANY, *map(name_key, table.cells("city"))}
    if name_key(change.row) in cities or change.factor is not None:
        return _named_rows(table, change.row)
    return [table.add_row({"city": change.row, "existing": "all"}, change.flag)]


def _mode_rows(table: Table, change: TypedChange, column: InputColumn) -> list[int]:
    """The rows of modes that a change names, as MODE or as MODE,COMMODITY.

    A mode alone names its general row. A change by a share also names the figures of its
    commodities, and so does any change to a mode that has no general row.
    """
    modes = [name_key(cell) for cell in table.cells("mode")]
    commodities = [name_key(cell) for cell in table.cells("commodity")]
    names = split_cells(change.row)
    if len(names) == 2 and name_key(change.row) not in modes:
        return _commodity_rows(table, change, mode=names[0], commodity=names[1])
    with_general_row = {mode for mode, name in zip(modes, commodities, strict=True) if not name}
    is_of_vehicles = column.name in VEHICLE_RATE_OF.values()
    cells = table.cells(column.name)
    rows = []
    for row in _named_rows(table, change.row):
        if not commodities[row]:
            is_named = True
        elif change.factor is not None:
            is_named = bool(cells[row].strip())
        else:
            is_named = not is_of_vehicles and modes[row] not in with_general_row
        if is_named:
            rows.append(row)
    if not rows:
        raise InputError(f"{change.row} has no general row, which this change needs; add one")
    if change.factor is None and all(commodities[row] for row in rows):
        notice = f"{change.row} has no general row, so this sets the rows of its commodities"
        table.findings.notice(change.flag, notice)
    return rows


def _commodity_rows(table: Table, change: TypedChange, mode: str, commodity: str) -> list[int]:
    """The rows of one commodity. A new figure adds the row that a mode lacks."""
    commodities = [name_key(cell) for cell in table.cells("commodity")]
    of_mode = _named_rows(table, mode)
    rows = [row for row in of_mode if commodities[row] == name_key(commodity)]
    if rows:
        return rows
    if change.factor is not None or mode == ANY:
        raise InputError(f"no row of {mode} has the commodity '{commodity}'")
    table.findings.notice(change.flag, f"adds a row, as {mode} has none for '{commodity}'")
    return [table.add_row({"mode": mode, "commodity": commodity}, change.flag)]


def _transfer_rows(
    table: Table, change: TypedChange, column: InputColumn, modes: Sequence[str]
) -> list[int]:
    """The rows of the transfers that a change names. A new figure adds them if they are missing."""
    name = _parse_transfer(change.row)
    rows = list(range(len(table))) if change.row == ANY else _find_transfers(table, name)
    if change.factor is None and (not rows or _is_the_way_back(table, name, column, rows[0])):
        rows = _add_transfers(table, name, modes, change.flag)
    if not rows:
        raise InputError(_no_such_row(table, change.row))
    return rows


def _parse_transfer(text: str) -> _TransferName:
    if text == ANY:
        return _TransferName(before=ANY, after=ANY)
    names = split_cells(text.replace("/", ","))
    if len(names) not in (2, 3):
        raise InputError("name a transfer as FROM_MODE,TO_MODE[,CITY]")
    return _TransferName(*names)


def _find_transfers(table: Table, name: _TransferName) -> list[int]:
    """The rows of a transfer in the direction named or, if there are none, in the other."""
    columns = [map(name_key, table.cells(key)) for key in _ROW_KEYS["transfers"]]
    listed = list(zip(*columns, strict=True))
    for wanted in (name, name._replace(before=name.after, after=name.before)):
        keys = list(map(name_key, wanted))
        rows = []
        for row, cells in enumerate(listed):
            if all(key in (ANY, cell) for key, cell in zip(keys, cells, strict=True)):
                rows.append(row)
        if rows:
            return rows
    return []


def _is_the_way_back(table: Table, name: _TransferName, column: InputColumn, row: int) -> bool:
    """Whether an earlier change added this transfer the other way, and set the same column.

    The two changes then give each direction its own figure.
    """
    if row not in table.added or row not in table.edits.get(column.name, {}):
        return False
    before = name_key(name.before)
    after = name_key(name.after)
    listed_before = name_key(table.cells("from_mode")[row])
    listed_after = name_key(table.cells("to_mode")[row])
    return before != after and listed_before == after and listed_after == before


def _add_transfers(table: Table, name: _TransferName, modes: Sequence[str], flag: str) -> list[int]:
    """Add a row for each pair of modes that a change names, and return their positions.

    A new row starts as a copy of the same modes' general row. Without one, its figures are 0.
    """
    pairs = _mode_pairs(name, modes)
    table.add_column("cost_per_t", TRANSFER_COST)
    figures = [field for field, claim in table.columns.items() if claim.column.quantity]
    rows = []
    for before, after in pairs:
        general_rows = _find_transfers(table, _TransferName(before, after))
        cells = {"from_mode": before, "to_mode": after}
        if name.city not in ("", ANY):
            cells["city"] = name.city
        cells |= dict.fromkeys(figures, Exact("0"))
        row = table.add_row(cells, flag)
        rows.append(row)
        if general_rows:
            for field in figures:
                if copied := _scaled_cell(table, field, general_rows[0], 1.0, flag):
                    table.edit(field, {row: copied})
    if rows:
        defaults = "those of the same modes' other row, or 0" if len(table) > len(rows) else "0"
        table.findings.notice(
            flag,
            f"adds {len(rows)} transfer(s), for the way back too unless that has its own; "
            f"figures that are not set are {defaults}",
        )
    return rows


def _mode_pairs(name: _TransferName, modes: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of modes that a name stands for. A star is every other mode."""
    known = {name_key(mode): mode for mode in modes}
    named = [mode for mode in (name.before, name.after) if mode != ANY]
    for mode in named:
        if name_key(mode) not in known:
            raise InputError(unknown("mode", mode, modes))
    if not named:
        return list(itertools.combinations(modes, 2))
    if len(named) == 1:
        mode = known[name_key(named[0])]
        return [(mode, other) for other in modes if other != mode]
    return [(name.before, name.after)]


def _no_such_row(table: Table, name: str) -> str:
    if len(table) == 0:
        return f"{table.label} has no such row"
    columns = [table.cells(key) for key in _ROW_KEYS[table.name]]
    row_names = []
    for row, cells in enumerate(zip(*columns, strict=True)):
        row_names.append(",".join(filter(None, cells)) or str(row + 1))
    return unknown("row", name, row_names)


# The changes that are no cell of a table: --set policy.KEY=VALUE.


def edited_policy(policy: Policy, findings: Findings) -> Policy:
    """A policy after each change that names it, in the order given."""
    for key, text in findings.reading.set:
        table, _, name = key.partition(".")
        if table.lower() != "policy" or not name:
            continue
        findings.answered.add(("set", key))
        with findings.at(f"--set {key}={text}"):
            require_choice("policy key", name, vars(policy))
            changes = {name: policy_value(name, text, getattr(policy, name))}
            policy = replace(policy, **changes)  # type: ignore[arg-type]
    return policy


def policy_value(name: str, text: str, old: float | None) -> float | str | None:
    """The new value of a field of the policy. A blank or "none" restores its default."""
    default: float | None = getattr(Policy, name)
    if text.lower() in ("", "none", "null"):
        return ANY_MODE if name == "door_mode" else default
    if name == "door_mode":
        return text
    if name in SWITCHES:
        require_choice("value", text.lower(), _SWITCH)
        return _SWITCH[text.lower()]
    if (factor := _relative_factor(text)) is not None:
        if not old:
            raise InputError("there is no figure to change by a share; give one")
        return old * factor
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number such as 12.5") from None
