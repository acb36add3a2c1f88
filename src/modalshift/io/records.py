"""Read the modes, transfers, terminals, shipments and cities tables."""

import math
import re
from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np

from modalshift.io.links import Modes
from modalshift.io.numbers import NOTHING
from modalshift.io.sheet import MOST_MODES, require_size
from modalshift.io.table import Names, Table
from modalshift.model import InputError, Rates, Shipment, Terminal, Transfer
from modalshift.model.errors import unknown
from modalshift.model.names import name_key, tidy
from modalshift.model.network import FIGURES

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


def read_modes(table: Table | None) -> Modes:
    """Each mode's rates, in the table's order. Without a table, any mode passes for now."""
    names = Names("mode")
    if table is None:
        names.open = True
        return Modes(names, [])
    mode = table.names("mode", names, add=True).tolist()
    names.open = not names.names
    with table.findings.at(table.label):
        require_size("modes", len(names.names), MOST_MODES)
    rates = [table.figures(c, needed=True) for c in ("cost_per_tkm", "co2_kg_per_tkm", "speed_kmh")]
    table.fault(rates[2] < 1e-9, "speed_kmh", "a speed of 0 never arrives; enter one above 0")
    rates[2][rates[2] < 1e-9] = 1
    rows = enumerate(zip(mode, np.column_stack(rates).tolist(), strict=True))
    found = _agreeing(table, "mode", ((row, m, values) for row, (m, values) in rows if m >= 0))
    return Modes(names, [Rates(*values) for values in found.values()])


def read_transfers(
    table: Table, modes: Names, cities: Names
) -> dict[tuple[str | None, str, str], Transfer]:
    """Transfers by (city or None, mode before, mode after)."""
    before, after = table.names("from_mode", modes), table.names("to_mode", modes)
    city = table.names("city", cities, blank=True)
    figures = np.column_stack([table.figures(column, needed=True) for column in FIGURES])
    stays = (before == after) & (before >= 0)
    table.fault(stays & figures.any(axis=1), "to_mode", "staying in a mode is free; delete the row")
    entries, typed = [], table.cells("city")
    for row in np.flatnonzero((before >= 0) & (after >= 0) & ~stays).tolist():
        if city[row] >= 0 or not tidy(typed[row]):
            where = cities.names[city[row]] if city[row] >= 0 else None
            key = where, modes.names[before[row]], modes.names[after[row]]
            entries.append((row, key, Transfer(*figures[row].tolist())))
    return _agreeing(table, "from_mode", entries)


def read_terminals(table: Table, modes: Names, cities: Names) -> dict[str, Terminal]:
    """Terminals by city."""
    city, investment = table.names("city", cities), table.figures("investment").tolist()
    table.notice_marked_blanks("investment", "'cannot be upgraded'; 0 makes the upgrade free")
    entries, parsed = [], {}
    for row, text in enumerate(table.cells("existing")):
        with table.findings.at(table.place(row, "existing")):
            if text not in parsed:
                parsed[text] = _mode_pairs(text, modes)
            if city[row] >= 0:
                price = None if math.isnan(investment[row]) else investment[row]
                entries.append((row, cities.names[city[row]], Terminal(price, parsed[text])))
    return _agreeing(table, "city", entries)


def read_shipments(table: Table, cities: Names) -> tuple[Shipment, ...]:
    """The shipments, in the table's order. One without an id gets its position."""
    origin = table.names("origin", cities)
    destination = table.names("destination", cities)
    tons = table.figures("tons", needed=True)
    table.fault(tons == 0, "tons", "a shipment of 0 t needs no route; delete the row")
    earliest = np.nan_to_num(table.figures("earliest_h"), nan=0.0)
    latest = np.nan_to_num(table.figures("latest_h"), nan=math.inf)
    late = earliest > latest
    table.fault(late, "latest_h", "the latest time is before the earliest; swap or correct them")
    same = (origin == destination) & (origin >= 0)
    table.fault(same, "destination", "the destination is the origin; change it or delete the row")
    ids = Names("id")
    given = table.names("id", ids, add=True, blank=True)
    shipments, first_row = [], dict[str, int]()
    sound = (origin >= 0) & (destination >= 0) & (tons > 0) & ~late & ~same
    for row in np.flatnonzero(sound).tolist():
        name = ids.names[given[row]] if given[row] >= 0 else str(row + 1)
        if first_row.setdefault(name, row) != row:
            other = table.row_numbers[first_row[name]]
            table.findings.fault(table.place(row, "id"), f"row {other} has this id too; rename one")
        ends = cities.names[origin[row]], cities.names[destination[row]]
        figures = float(tons[row]), float(earliest[row]), float(latest[row])
        shipments.append(Shipment(name, *ends, *figures))
    return tuple(shipments)


def read_coordinates(table: Table, cities: Names) -> dict[str, tuple[float, float]]:
    """Latitude and longitude by city. Cities that no link touches are passed over."""
    listed = Names("city")
    names = [listed.names[i] if i >= 0 else "" for i in table.names("city", listed, add=True)]
    latitude = table.figures("latitude", least=-90, most=90).tolist()
    longitude = table.figures("longitude", least=-180, most=360).tolist()
    entries = [
        (row, cities.names[city], (latitude[row], longitude[row]))
        for row, name in enumerate(names)
        if (city := cities.find(name)) >= 0 and not math.isnan(latitude[row] + longitude[row])
    ]
    found = _agreeing(table, "city", entries)
    if missing := [city for city in cities.names if city not in found]:
        table.findings.notice(
            table.label,
            f"no coordinates for {len(missing)} of the linked cities ({', '.join(missing[:5])}); "
            "check the spelling in both tables",
        )
    return found


def _mode_pairs(text: str, modes: Names) -> frozenset[frozenset[str]]:
    if name_key(text) in NOTHING | {"no"}:
        return frozenset()
    pairs = set()
    for entry in filter(str.strip, re.split(r"[;,|；，\n]", text)):
        names = entry.split("/")
        if len(names) != 2:
            raise InputError(f"'{tidy(entry)}' is no pair of modes; write road/rail; rail/water")
        for name in names:
            if modes.find(name) < 0:
                raise InputError(unknown("mode", tidy(name), modes.names))
        pairs.add(frozenset(modes.names[modes.find(name)] for name in names))
    return frozenset(pairs)


def _agreeing(
    table: Table, column: str, entries: Iterable[tuple[int, Key, Value]]
) -> dict[Key, Value]:
    """One value for each key. A row that repeats a key with another value is a fault."""
    found: dict[Key, tuple[int, Value]] = {}
    for row, key, value in entries:
        first, kept = found.setdefault(key, (row, value))
        if kept != value:
            message = f"contradicts row {table.row_numbers[first]}; keep one of the two"
            table.findings.fault(table.place(row, column), message)
    return {key: value for key, (_, value) in found.items()}
