"""Read every table but the links."""

import math
import re
import shlex
from collections.abc import Hashable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from modalshift.io.cells.sheet import MOST_MODES, cell_at, require_size
from modalshift.io.figures.names import Names
from modalshift.io.figures.numbers import NOTHING
from modalshift.io.figures.table import Table
from modalshift.io.problem.doubts import doubt_about_tax
from modalshift.io.vocabulary.headers import key_of, match_header
from modalshift.model import InputError, Rates, Scenario, Shipment, Terminal, Transfer
from modalshift.model.clock import window_from
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.index import Floats
from modalshift.model.links import FIGURES
from modalshift.model.names import name_key, tidy
from modalshift.model.network import Transfers
from modalshift.model.problem import PROBABILITY_SLACK
from modalshift.model.times import Form, Moment
from modalshift.model.tolerance import TOLERANCE

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Places(NamedTuple):
    """What the cities table says."""

    coordinates: dict[str, tuple[float, float]]
    projected: bool = False
    endpoints_only: frozenset[str] = frozenset()


def read_modes(table: Table, names: Names) -> list[Rates]:
    """Each mode's rates, in the table's order. A column must be filled, or wholly blank."""
    mode = table.names("mode", names, add=True).tolist()
    with table.findings.at(table.label):
        require_size("modes", len(names.names), MOST_MODES)
    typed = {
        column: table.typed(column) for column in ("cost_per_tkm", "co2_kg_per_tkm", "speed_kmh")
    }
    rates = [
        table.checked(c, v, needed=c not in table.edits and not np.isnan(v).all())
        for c, v in typed.items()
    ]
    table.fault(rates[2] < 1e-9, "speed_kmh", "a speed of 0 never arrives; enter one above 0")
    rates[2][rates[2] < 1e-9] = 1
    rows = enumerate(zip(mode, zip(*map(_optional, rates), strict=True), strict=True))
    found = _agreeing(table, "mode", ((row, m, values) for row, (m, values) in rows if m >= 0))
    return [Rates(*values) for values in found.values()]


def read_transfers(table: Table, modes: Names, cities: Names, has_services: bool) -> Transfers:
    """Transfers by (city or None, mode before, mode after). An absent column is 0."""
    before, after = table.names("from_mode", modes), table.names("to_mode", modes)
    city = table.names("city", cities, blank=True)
    columns = [table.figures(column, needed=column not in table.edits) for column in FIGURES]
    figures = np.nan_to_num(np.column_stack([*columns, table.figures("time_h_per_t")]))
    stays = (before == after) & (before >= 0)
    if not has_services and (unused := stays & figures.any(axis=1)).any():
        table.findings.notice(
            table.place(int(unused.argmax())),
            "staying in a mode is charged only between two services, and no link names a service",
        )
    entries, typed = [], table.cells("city")
    idle = stays & ~(figures.any(axis=1) | (city >= 0) & has_services)
    for row in np.flatnonzero((before >= 0) & (after >= 0) & ~idle).tolist():
        if city[row] >= 0 or not tidy(typed[row]):
            where = cities.names[city[row]] if city[row] >= 0 else None
            key = where, modes.names[before[row]], modes.names[after[row]]
            entries.append((row, key, Transfer(*figures[row].tolist())))
    return _agreeing(table, "from_mode", entries)


def read_terminals(table: Table, modes: Names, cities: Names) -> dict[str, Terminal]:
    """Terminals by city."""
    city, investment = table.names("city", cities), table.figures("investment").tolist()
    table.notice_marked_blanks("investment", "'cannot be upgraded'; 0 makes the upgrade free")
    table.note("existing", sum(map(bool, table.cells("existing"))), "")
    entries, parsed = [], {}
    for row, text in enumerate(table.cells("existing")):
        with table.findings.at(table.place(row, "existing")):
            if text not in parsed:
                parsed[text] = _mode_pairs(text, modes)
            if city[row] >= 0:
                price = None if math.isnan(investment[row]) else investment[row]
                entries.append((row, cities.names[city[row]], Terminal(price, parsed[text])))
    return _agreeing(table, "city", entries)


def read_scenarios(table: Table) -> tuple[Scenario, ...]:
    """The scenarios, with probabilities that add up to 1 or to 100 turned into fractions."""
    names, faults = Names("scenario"), table.findings.count
    number = table.names("scenario", names, add=True)
    table.fault(
        (number >= 0) & (number <= np.maximum.accumulate(np.r_[-1, number])[:-1]),
        "scenario",
        "an earlier row has this name; rename one",
    )
    chance, factor = table.figures("probability", needed=True), table.figures("demand_factor")
    table.fault(
        factor == 0,
        "demand_factor",
        "must be above 0; for no demand, give the shipments their scenarios",
    )
    taxes, total = _optional(table.figures("carbon_tax")), float(chance.sum())
    in_percent = any("%" in cell for cell in table.cells("probability"))
    whole = 100 if total > 10 and not in_percent else 1
    shown = f"{100 * total:.10g}%" if in_percent else f"{total:.10g}"
    place = table.place(None, "probability")
    if abs(total / whole - 1) > PROBABILITY_SLACK and table.findings.count == faults:
        table.findings.fault(
            place, f"the probabilities add up to {shown}; make them add up to 1, or to 100%"
        )
    elif abs(total / whole - 1) > TOLERANCE:
        table.findings.notice(
            place, f"the probabilities add up to {shown}, and are scaled; 1/3 would be exact"
        )
    highest = max(range(len(taxes)), key=lambda row: taxes[row] or 0.0, default=None)
    if highest is not None and (doubt := doubt_about_tax(taxes[highest] or 0.0)):
        flag = shlex.quote(f"{table.header_of('carbon_tax')}=per t")
        table.findings.notice(
            table.place(highest, "carbon_tax"),
            f"{doubt}; if the column is per tonne, as --tax-per-tonne is, add --unit {flag}",
        )
    if table.findings.count > faults:
        return ()
    figures = (chance / whole).tolist(), np.nan_to_num(factor, nan=1.0).tolist(), taxes
    return tuple(Scenario(*row) for row in zip(names.names, *figures, strict=True))


def read_shipments(table: Table, cities: Names, scenarios: Names | None) -> list[Shipment]:
    """The shipments, in the table's order. One without an id gets its position."""
    origin = table.names("origin", cities)
    destination = table.names("destination", cities)
    same = (origin == destination) & (origin >= 0)
    tons = table.figures("tons", needed=True)
    table.fault((tons == 0) & ~same, "tons", "a shipment of 0 t needs no route; delete the row")
    release, earliest, latest = _read_windows(table)
    late = earliest > latest
    table.fault(late, "latest_h", "the latest time is before the earliest; swap or correct them")
    if same.any():
        first = int(same.argmax())
        table.findings.notice(
            table.place(first),
            f"{same.sum():,} shipment(s) within one city, such as "
            f"{cities.names[origin[first]]}, need no route and are skipped; delete such "
            "rows to be rid of this notice",
        )
    ids = Names("id")
    given = table.names("id", ids, add=True, blank=True)
    within: list[str | None] = [None] * len(table)
    if scenarios is not None:
        within = [
            scenarios.names[i] if i >= 0 else None
            for i in table.names("scenario", scenarios, blank=True)
        ]
    elif any(table.cells("scenario")):
        table.findings.notice(
            table.place(None, "scenario"), "is ignored, as there is no table scenarios; add one"
        )
    prices = [_optional(table.figures(column)) for column in ("early_cost", "late_cost")]
    shipments, rows_of = [], dict[str, list[int]]()
    for row in np.flatnonzero(
        (origin >= 0) & (destination >= 0) & (tons > 0) & ~late & ~same
    ).tolist():
        name = ids.names[given[row]] if given[row] >= 0 else str(row + 1)
        for other in rows_of.setdefault(name, [])[:100]:
            if within[row] == within[other] or None in (within[row], within[other]):
                table.findings.fault(
                    table.place(row, "id"),
                    f"row {table.row_numbers[other]} has this id too; rename one",
                )
                break
        rows_of[name].append(row)
        ends = cities.names[origin[row]], cities.names[destination[row]]
        figures = float(tons[row]), float(earliest[row]), float(latest[row]), float(release[row])
        shipments.append(
            Shipment(name, *ends, *figures, prices[0][row], prices[1][row], within[row])
        )
    return shipments


def _read_windows(table: Table) -> tuple[Floats, Floats, Floats]:
    """Each shipment's release, earliest and latest time, in hours."""
    times = {column: table.times(column) for column in ("release_h", "earliest_h", "latest_h")}
    for column, moments in times.items():
        for row, moment in enumerate(moments):
            if moment and moment.hours == math.inf and column != "latest_h":
                table.findings.fault(table.place(row, column), "cannot be inf; leave it blank")
                moments[row] = None
            elif moment and moment.form is not Form.HOURS and not moment.is_dated:
                table.findings.undated.append(table.place(row, column))
    by_date = [row for row, due in enumerate(times["latest_h"]) if due and due.form is Form.DATE]
    if by_date:
        table.findings.notice(
            table.place(by_date[0], "latest_h"),
            f"{len(by_date):,} row(s) have a due date with no time of day, which is read as 00:00, "
            "the start of that day; for its end, add 24:00",
        )

    hours = np.empty((3, len(table)))
    start, no_end = Moment.plain(0.0), Moment.plain(math.inf)
    for row, (release, earliest, latest) in enumerate(zip(*times.values(), strict=True)):
        release_h = (release or start).hours
        earliest_h, latest_h = window_from(release_h, earliest or start, latest or no_end)
        hours[:, row] = release_h, earliest_h, latest_h
        if latest and latest.form is Form.TIME and latest_h != latest.hours:
            table.notice_once(
                "time of day",
                table.place(row, "latest_h"),
                f"{table.cells('latest_h')[row]} and its like are read as the first such time "
                "after the release; write Tue 06:00 to be sure",
            )
    return hours[0], hours[1], hours[2]


def read_places(table: Table, cities: Names) -> Places:
    """Coordinates by city. Cities that no link touches are passed over."""
    # Of a column of ids and one of names, the right one is that which the links use.
    for position, text in table.unused():
        if (match := match_header("cities", text[:200])) and match.column.name == "city":
            counts = [
                sum(cities.find(cell_at(row, p)) >= 0 for row in table.rows[:100])
                for p in (position, table.columns["city"].position)
            ]
            if counts[0] > counts[1]:
                table.columns["city"] = table.columns["city"]._replace(position=position)
    listed = Names("city")
    known = [
        cities.find(listed.names[i]) if i >= 0 else -1
        for i in table.names("city", listed, add=True)
    ]
    ends_only = frozenset(
        cities.names[c]
        for c, passes in zip(known, table.flags("through", blank=True), strict=True)
        if c >= 0 and not passes
    )
    if not {"latitude", "longitude"} <= table.columns.keys():
        return Places({}, False, ends_only)
    y, x = table.typed("latitude"), table.typed("longitude")
    name = key_of(table.header_of("latitude"))
    is_outside = (
        np.any(np.abs(y) > 90)
        or np.any(np.abs(x) > 360)
        or not np.any(np.nan_to_num(np.r_[x, y]) % 1)
    )
    is_a_y = name.startswith("y") or name.endswith("y")
    projected = bool(name.startswith("north") or (is_a_y and is_outside))
    spans = ((-LARGEST_FIGURE, LARGEST_FIGURE),) * 2 if projected else ((-90, 90), (-180, 360))
    y, x = (
        table.checked(c, v, least=low, most=high)
        for c, v, (low, high) in zip(("latitude", "longitude"), (y, x), spans, strict=True)
    )
    entries = [
        (row, cities.names[city], (float(y[row]), float(x[row])))
        for row, city in enumerate(known)
        if city >= 0 and not math.isnan(y[row] + x[row])
    ]
    found = _agreeing(table, "city", entries)
    if missing := [city for city in cities.names if city not in found]:
        table.findings.notice(
            table.label,
            f"no coordinates for {len(missing)} of the linked cities ({', '.join(missing[:5])}); "
            "check the spelling in both tables, or name the right column with --column HEADER=city",
        )
    return Places(found, projected, ends_only)


def _optional(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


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
