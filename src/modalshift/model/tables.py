"""A network and its freight as the tables that load them again."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from modalshift.model.calendar import DAY_H, WEEK_H, Calendar
from modalshift.model.cases import Period, Scenario
from modalshift.model.changes import Change, links_named_by
from modalshift.model.clock import Clock
from modalshift.model.display import Columns, columns_of
from modalshift.model.errors import InputError
from modalshift.model.index import Bools
from modalshift.model.links import (
    CALENDAR,
    FIGURES,
    RATE_OF,
    VEHICLE_RATE_OF,
    Rates,
    is_derived,
    link_column,
)
from modalshift.model.network import Network
from modalshift.model.shipment import Shipment
from modalshift.model.times import day_name

_IN_CONTAINERS = {"tons": "TEU", "capacity_t": "capacity_TEU", "vehicle_t": "vehicle_TEU"}
Row = dict[str, Any]


def input_tables(
    network: Network,
    shipments: Sequence[Shipment],
    scenarios: Sequence[Scenario],
    periods: Sequence[Period],
) -> dict[str, Columns]:
    """The input tables that have rows, without their blank columns. All headers say tons."""
    rates = _rates_of_every_mode(network)
    tables = {"modes": columns_of(_modes(network, rates)), "links": _links(network, rates)}
    optional_tables = {
        "transfers": _transfers(network),
        "terminals": _terminals(network),
        "shipments": [_shipment(shipment, network.clock) for shipment in shipments],
        "scenarios": [_case("scenario", scenario, network) for scenario in scenarios],
        "periods": [_case("period", period, network) for period in periods],
        "cities": _cities(network),
    }
    for name, rows in optional_tables.items():
        if rows:
            tables[name] = columns_of(rows)
    return {name: _without_blanks(columns) for name, columns in tables.items()}


def _modes(network: Network, rates: list[str]) -> list[Row]:
    """The general row of each mode, followed by those of its commodities."""
    rows = []
    for mode, general in zip(network.modes, network.rate_table.general, strict=True):
        if mode not in network.commodities_only:
            columns = [*rates, *VEHICLE_RATE_OF.values()]
            rows.append({"mode": mode} | {rate: getattr(general, rate) for rate in columns})
        for (of_mode, commodity), special in network.commodity_rates.items():
            if of_mode == mode:
                # A mode without a general row can still have been given rates, by `with_mode`.
                written = special.over(general) if mode in network.commodities_only else special
                row = {rate: getattr(written, rate) for rate in RATE_OF.values()}
                rows.append({"mode": mode, **row, "commodity": commodity})
    return rows


def _rates_of_every_mode(network: Network) -> list[str]:
    """The rates per ton that can be a column of modes, which must be filled or wholly blank."""
    general = zip(network.modes, network.rate_table.general, strict=True)
    of_modes = [rates for mode, rates in general if mode not in network.commodities_only]
    names = [rate.name for rate in fields(Rates) if rate.name in RATE_OF.values()]
    return [name for name in names if all(rates.accounts_for(name) for rates in of_modes)]


def _links(network: Network, rates: list[str]) -> Columns:
    """Each direction is a row, but for two that are built together.

    A figure is left blank if it follows from one of the ``rates``.
    """
    links = network.links
    is_two_way, is_way_back = _built_together(network)
    cities = np.array(network.cities, object)
    columns = {
        "from": cities[links["tail"]],
        "to": cities[links["head"]],
        "mode": np.array(network.modes, object)[links["mode"]],
        "distance_km": links["distance_km"],
        "capacity_t": links["capacity_t"],
        "one_way": np.where(is_two_way, "no", "yes"),
    }
    for figure in FIGURES:
        is_blank = is_derived(links, figure) if RATE_OF[figure] in rates else network.lacks(figure)
        columns[figure] = np.where(is_blank, math.nan, links[figure])
    columns |= {name: np.full(len(links), None) for name in CALENDAR}
    for link in np.flatnonzero(~np.isnan(links["depart_from_h"])).tolist():
        for name, cell in _calendar_cells(network.calendar(link), network.clock).items():
            columns[name][link] = cell
    services = np.array([name or None for name in network.services], object)
    columns["service"] = services[links["service"]]
    columns |= {name: link_column(links, name) for name in VEHICLE_RATE_OF}
    if network.new_links:
        columns["investment"] = np.where(links["investment"] > 0, links["investment"], math.nan)
    return {name: values[~is_way_back].tolist() for name, values in columns.items()}


def _built_together(network: Network) -> tuple[Bools, Bools]:
    """Which links share their investment with a later way back, and which are such a way back."""
    is_two_way = np.zeros(len(network.links), bool)
    is_way_back = np.zeros(len(network.links), bool)
    names = [name for name in network.links.dtype.names or () if name not in ("tail", "head")]
    for link, first in network.new_links.items():
        if link == first:
            continue
        there, back = network.links[names][[first, link]].tolist()
        if repr(there) != repr(back) or network.is_timed(link):  # As text, NaN equals itself.
            raise InputError(
                f"{network.describe(first)} is built with its way back, so both must be one row; "
                "give them the same figures, and no timetable"
            )
        is_two_way[first] = True
        is_way_back[link] = True
    return is_two_way, is_way_back


def _calendar_cells(calendar: Calendar, clock: Clock) -> Row:
    """A service that has always run gets weekdays. Any other gets the time of its first slot."""
    width_h = calendar.closes_h - calendar.opens_h
    repeats = calendar.every_h > 0 and width_h < math.inf
    has_always_run = repeats and math.isclose(
        calendar.already_running().opens_h, calendar.opens_h, abs_tol=1e-9
    )
    in_week_h = (clock.start_h % WEEK_H + calendar.opens_h) % WEEK_H
    cells: Row = {"every_h": calendar.every_h}
    if calendar.days:
        first_day = int(in_week_h // DAY_H)
        days = sorted((first_day + day) % 7 for day in range(7) if calendar.days >> day & 1)
        cells = {"days": " ".join(map(day_name, days))}
    if calendar.days and has_always_run:
        opens: float | str = _time_of_day(in_week_h % DAY_H)
        closes: float | str = _time_of_day(in_week_h % DAY_H + width_h)
    elif calendar.opens_h < 0 and has_always_run:
        opens_h = (clock.start_h % WEEK_H + calendar.opens_h) % calendar.every_h
        opens = Clock("week").text(opens_h, seconds=True)
        closes = Clock("week").text(opens_h + width_h, seconds=True)
    else:
        opens = clock.cell(calendar.opens_h, once=repeats and not has_always_run)
        closes = clock.cell(calendar.closes_h)
    return cells | {
        "depart_from_h": opens,
        "depart_until_h": "inf" if width_h == math.inf else closes,
    }


def _time_of_day(hours: float) -> str:
    """As timetables write it: 26:00 is two in the next morning."""
    minutes, seconds = divmod(round(3600 * hours), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text


def _shipment(shipment: Shipment, clock: Clock) -> Row:
    # A weekday before the release would be read as the next such day.
    release_h = shipment.release_h
    earliest = clock.cell(shipment.earliest_h, once=shipment.earliest_h < release_h)
    figures = {name: value for name, value in vars(shipment).items() if name != "labels"}
    return figures | {
        "earliest_h": earliest if shipment.earliest_h else None,
        "latest_h": clock.cell(shipment.latest_h, once=shipment.latest_h < release_h),
        "release_h": clock.cell(release_h) if release_h or clock.start else None,
        "time_cost": shipment.time_cost or None,
        "unserved_cost": "inf" if shipment.unserved_cost == math.inf else shipment.unserved_cost,
    }


def _case(kind: str, case: Scenario | Period, network: Network) -> Row:
    row = dict(vars(case))
    texts = [change.text for change in row.pop("changes") if not _is_implied(change, network)]
    return {kind: row.pop("name"), **row, "set": "; ".join(texts) or None}


def _is_implied(change: Change, network: Network) -> bool:
    """Whether an earlier text says it too. A way back must be written in the same row for that."""
    if not change.is_implied or change.table != "links":
        return change.is_implied
    is_in_one_row = np.logical_or(*_built_together(network))
    return bool(is_in_one_row[links_named_by(network, change.row)].all())


def _transfers(network: Network) -> list[Row]:
    rows = []
    for (city, before, after), transfer in network.transfers.items():
        row = {"from_mode": before, "to_mode": after, **asdict(transfer), "city": city}
        row["time_h_per_t"] = transfer.time_h_per_t or None
        rows.append(row)
    return rows


def _terminals(network: Network) -> list[Row]:
    rows = []
    for city, terminal in network.terminals.items():
        pairs = sorted("/".join(sorted(pair)) for pair in terminal.existing)
        rows.append({"city": city, **vars(terminal), "existing": "; ".join(pairs) or None})
    return rows


def _cities(network: Network) -> list[Row]:
    y_name, x_name = ("northing", "easting") if network.projected else ("latitude", "longitude")
    rows = []
    for city in network.cities:
        if city in network.coordinates or city in network.endpoints_only:
            y, x = network.coordinates.get(city, (None, None))
            through = "no" if city in network.endpoints_only else None
            rows.append({"city": city, y_name: y, x_name: x, "through": through})
    return rows


def _without_blanks(columns: Mapping[str, Any]) -> Columns:
    """Blank cells as None, and no column that has no other."""
    kept = {}
    for name, values in columns.items():
        cells = [None if isinstance(v, float) and not math.isfinite(v) else v for v in values]
        if name == "investment" or any(cell is not None for cell in cells):
            kept[name] = cells
    return kept


def with_container_headers(columns: Columns) -> Columns:
    """One of the `input_tables`, for a network that counts TEU."""
    return {_in_containers(name): cells for name, cells in columns.items()}


def _in_containers(name: str) -> str:
    if name in _IN_CONTAINERS:
        return _IN_CONTAINERS[name]
    return name.replace("_per_tkm", "_per_TEU_km").replace("_per_t", "_per_TEU")
