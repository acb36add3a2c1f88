"""Read the tables of a network beside its links: modes, transfers, terminals and cities."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.cell import NOTHING
from modalshift.io.cells.records import LARGEST_LATITUDE, LARGEST_LONGITUDE
from modalshift.io.cells.sheet import cell_at
from modalshift.io.figures import values
from modalshift.io.figures.values import AFTER_A_FAULT, NO_NAME, Names
from modalshift.io.limits import MOST_MODES, require_size
from modalshift.io.roles.columns import report_unread_columns
from modalshift.io.roles.table import Table
from modalshift.io.roles.tables import Tables
from modalshift.io.vocabulary.headers import LONGEST_HEADER, key_of, match_header
from modalshift.model import InputError, Rates, Terminal, Transfer
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.index import Bools, Floats
from modalshift.model.links import FIGURES
from modalshift.model.names import name_key, tidy
from modalshift.model.terminals import Transfers, all_pairs
from modalshift.model.times import ENDLESS
from modalshift.model.tolerance import TOLERANCE

#: Each rate per ton, and the rate per vehicle that a row may give in its place.
_RATES = {
    "cost_per_tkm": "cost_per_vehicle_km",
    "co2_kg_per_tkm": "co2_kg_per_vehicle_km",
    "speed_kmh": None,
}
#: In place of a commodity, these mean the general row.
_ALL_FREIGHT = {"*", "all", "any"} | (NOTHING - ENDLESS - {"x", "na"})
#: A lower speed counts as 0, as the time of a link would be too large to compute with.
_LOWEST_SPEED_KMH = 1e-9

_SMALLEST_LONGITUDE = -180
#: The column that names the cities is chosen by the first so many rows.
_ROWS_COMPARED = 100
_MOST_CITIES_NAMED = 5


class ModeRates(NamedTuple):
    """Each mode's ``general`` rates, in its order. The other fields are those of `Network`."""

    general: list[Rates]
    commodity_rates: dict[tuple[str, str], Rates]
    commodities_only: frozenset[str] = frozenset()


def read_modes(table: Table, modes: Names) -> ModeRates:
    """The rates in the table of modes. The names are added to ``modes``."""
    mode_of_row = values.read_names(table, "mode", modes, add=True).tolist()
    with table.findings.at(table.label):
        require_size("modes", len(modes.names), MOST_MODES)
    commodities = Names("commodity")
    commodity_of_row = values.read_names(table, "commodity", commodities, add=True, optional=True)
    is_for_all = [name_key(cell) in _ALL_FREIGHT for cell in table.cells("commodity")]
    commodity_of_row[is_for_all] = NO_NAME
    figures = _read_rates(table, is_general=commodity_of_row == NO_NAME)
    columns = {field: values.none_for_blanks(column) for field, column in figures.items()}

    entries = {}
    for row, mode in enumerate(mode_of_row):
        if mode != NO_NAME:
            key = (modes.names[mode], commodities.at(commodity_of_row[row]))
            entries[row] = (key, Rates(**{field: cells[row] for field, cells in columns.items()}))
    rates = values.agreed_values(table, "mode", entries)
    return ModeRates(
        general=[rates.get((mode, None), Rates()) for mode in modes.names] if rates else [],
        commodity_rates={(mode, name): row for (mode, name), row in rates.items() if name},
        commodities_only=frozenset(mode for mode, _ in rates if (mode, None) not in rates),
    )


def read_vehicle_sizes(table: Table) -> Floats:
    """The column vehicle_t of the links or of the modes, with NaN for a blank."""
    sizes = values.read_figures(table, "vehicle_t")
    is_nothing = sizes < TOLERANCE
    table.fault(is_nothing, "vehicle_t", "a vehicle of size 0 carries nothing; enter one above 0")
    return np.where(is_nothing, AFTER_A_FAULT, sizes)


def _read_rates(table: Table, is_general: Bools) -> dict[str, Floats]:
    """Each column of rates, with NaN for a blank."""
    figures = {"vehicle_t": read_vehicle_sizes(table)}
    for field in filter(None, _RATES.values()):
        figures[field] = values.read_prices(table, field)
    fault = "vehicles belong to the mode's general row; move the figure to one without commodity"
    for field, column in figures.items():
        table.fault(~is_general & ~np.isnan(column), field, fault)

    typed = {field: values.typed_figures(table, field) for field in _RATES}
    for field, column in typed.items():
        # The general rows must all give a rate, or none. But --set may give one mode a rate.
        needed = is_general & (field not in table.edits and not np.isnan(column[is_general]).all())
        if per_vehicle := _RATES[field]:
            is_per_vehicle = ~np.isnan(figures[per_vehicle])
            values.refuse_endless(table, field, where=is_per_vehicle)
            needed &= ~is_per_vehicle
        figures[field] = values.checked_figures(table, field, column, needed=needed)
    stands_still = figures["speed_kmh"] < _LOWEST_SPEED_KMH
    table.fault(stands_still, "speed_kmh", "a speed of 0 never arrives; enter one above 0")
    figures["speed_kmh"][stands_still] = AFTER_A_FAULT
    return figures


def read_transfers(table: Table, modes: Names, cities: Names, has_services: bool) -> Transfers:
    """Transfers by (city or None, mode before, mode after). An absent column is 0."""
    before = values.read_names(table, "from_mode", modes)
    after = values.read_names(table, "to_mode", modes)
    city = values.read_names(table, "city", cities, optional=True)
    figures = {}
    for field in (*FIGURES, "time_h_per_t"):
        needed = field in FIGURES and field not in table.edits
        figures[field] = np.nan_to_num(values.read_figures(table, field, needed=needed))

    has_modes = (before != NO_NAME) & (after != NO_NAME)
    keeps_mode = has_modes & (before == after)
    is_charged = np.any(list(figures.values()), axis=0)
    charged_stays = np.flatnonzero(keeps_mode & is_charged).tolist()
    if charged_stays and not has_services:
        table.findings.notice(
            table.place(charged_stays[0]),
            "staying in a mode is charged only between two services, and no link names a service",
        )
    # To keep a mode is free anyway. But a city's row may waive the general charge for a change
    # of service.
    may_waive = (city != NO_NAME) & has_services
    says_nothing = keeps_mode & ~is_charged & ~may_waive

    entries = {}
    for row in np.flatnonzero(has_modes & ~says_nothing).tolist():
        has_unknown_city = city[row] == NO_NAME and tidy(table.cells("city")[row])
        if not has_unknown_city:
            key = (cities.at(city[row]), modes.names[before[row]], modes.names[after[row]])
            transfer = Transfer(**{field: float(column[row]) for field, column in figures.items()})
            entries[row] = (key, transfer)
    return values.agreed_values(table, "from_mode", entries)


def read_terminals(table: Table, modes: Names, cities: Names) -> dict[str, Terminal]:
    """Terminals by city."""
    city = values.read_names(table, "city", cities)
    investment = values.none_for_blanks(values.read_figures(table, "investment"))
    values.notice_marked_blanks(
        table, "investment", "'cannot be upgraded'; 0 makes the upgrade free"
    )
    capacity = np.nan_to_num(values.read_figures(table, "capacity_t"), nan=math.inf).tolist()
    values.notice_marked_blanks(table, "capacity_t", "unlimited; 0 closes a terminal")
    table.record("existing", sum(map(bool, table.cells("existing"))), "")
    entries = {}
    pairs_of = {}
    if not (table.has_header("investment") or table.has_header("existing")):
        pairs_of[""] = all_pairs(modes.names)  # It lists only the capacities of what exists.
    for row, text in enumerate(table.cells("existing")):
        with table.findings.at(table.place(row, "existing")):
            if text not in pairs_of:
                pairs_of[text] = _mode_pairs(text, modes)
            if city[row] != NO_NAME:
                terminal = Terminal(investment[row], pairs_of[text], capacity[row])
                _notice_unusable_capacity(table, row, terminal)
                entries[row] = (cities.names[city[row]], terminal)
    return values.agreed_values(table, "city", entries)


def _notice_unusable_capacity(table: Table, row: int, terminal: Terminal) -> None:
    allows_no_change = terminal.investment is None and not terminal.existing
    if allows_no_change and 0 < terminal.capacity_t < math.inf:
        table.notice_once(
            "unusable capacity",
            table.place(row),
            "has a capacity, but neither an investment nor a transfer, so no mode can be changed "
            "there; if the terminal exists, write all under existing",
        )


def _mode_pairs(text: str, modes: Names) -> frozenset[frozenset[str]]:
    """The pairs of modes in a text such as ``road/rail; rail/water``, or ``all``."""
    if name_key(text) == "all":
        return all_pairs(modes.names)
    if name_key(text) in {"no"} | (NOTHING - {"x"}):
        return frozenset()
    pairs = set()
    for entry in filter(str.strip, re.split(r"[;,|；，\n]", text)):
        names = entry.split("/")
        if len(names) != 2:
            raise InputError(f"'{tidy(entry)}' is no pair of modes; write road/rail; rail/water")
        for name in names:
            if modes.find(name) == NO_NAME:
                raise InputError(unknown("mode", tidy(name), modes.names))
        pairs.add(frozenset(modes.names[modes.find(name)] for name in names))
    return frozenset(pairs)


@dataclass
class Places:
    """What the cities table says. Each field is that of `Network`."""

    coordinates: dict[str, tuple[float, float]]
    projected: bool = False
    endpoints_only: frozenset[str] = frozenset()


def read_places(tables: Tables, cities: Names) -> Places:
    """What the table of cities, and the format of the links, say of the linked ``cities``.

    The table's other rows are passed over.
    """
    places = Places(coordinates={})
    for role in tables.roles:
        if role.sheet:
            places.endpoints_only |= role.sheet.endpoints_only & set(cities.names)
    table = tables.places
    if not table or cities.is_open:
        return places
    _choose_city_column(table, cities)
    listed = Names("city")
    city_of_row = {}
    for row, position in enumerate(values.read_names(table, "city", listed, add=True).tolist()):
        if position != NO_NAME and (city := cities.find(listed.names[position])) != NO_NAME:
            city_of_row[row] = cities.names[city]
    is_through = values.read_yes_no(table, "through", blank=True)
    places.endpoints_only |= {city for row, city in city_of_row.items() if not is_through[row]}
    if "latitude" in table.columns and "longitude" in table.columns:
        _read_coordinates(table, city_of_row, cities, places)
    report_unread_columns(table)
    return places


def _read_coordinates(
    table: Table, city_of_row: dict[int, str], cities: Names, places: Places
) -> None:
    """Fill in the coordinates of the ``places``, and whether they are projected."""
    y = values.typed_figures(table, "latitude")
    x = values.typed_figures(table, "longitude")
    places.projected = _is_projected(table.header_of("latitude"), y, x)
    most_y = LARGEST_FIGURE if places.projected else LARGEST_LATITUDE
    most_x = LARGEST_FIGURE if places.projected else LARGEST_LONGITUDE
    least_x = -LARGEST_FIGURE if places.projected else _SMALLEST_LONGITUDE
    y = values.checked_figures(table, "latitude", y, least=-most_y, most=most_y)
    x = values.checked_figures(table, "longitude", x, least=least_x, most=most_x)
    entries = {}
    for row, name in city_of_row.items():
        if not math.isnan(y[row] + x[row]):
            entries[row] = (name, (float(y[row]), float(x[row])))
    places.coordinates = values.agreed_values(table, "city", entries)
    if missing := [name for name in cities.names if name not in places.coordinates]:
        table.findings.notice(
            table.label,
            f"no coordinates for {len(missing)} of the linked cities "
            f"({', '.join(missing[:_MOST_CITIES_NAMED])}); check the spelling in both tables, "
            "or name the right column with --column HEADER=city",
        )


def _choose_city_column(table: Table, cities: Names) -> None:
    """Of a column of ids and one of names, claim the one that the links use."""

    def count_linked(position: int) -> int:
        cells = [cell_at(row, position) for row in table.rows[:_ROWS_COMPARED]]
        return sum(cities.find(cell) != NO_NAME for cell in cells)

    for position, header in table.unused().items():
        match = match_header("cities", header[:LONGEST_HEADER])
        claim = table.columns["city"]
        is_rival = match is not None and match.column.name == "city"
        if is_rival and count_linked(position) > count_linked(claim.position):
            table.columns["city"] = claim._replace(position=position)


def _is_projected(y_header: str, y: Floats, x: Floats) -> bool:
    """Whether the coordinates are on a plane: northings, or an x and y that are no degrees."""
    name = key_of(y_header)
    if name.startswith("north"):
        return True
    if not (name.startswith("y") or name.endswith("y")):
        return False
    is_out_of_range = np.any(np.abs(y) > LARGEST_LATITUDE) or np.any(np.abs(x) > LARGEST_LONGITUDE)
    has_fractions = np.any(np.nan_to_num(np.concatenate([x, y])) % 1)
    return bool(is_out_of_range or not has_fractions)
