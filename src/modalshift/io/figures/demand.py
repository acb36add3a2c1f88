"""Read the demand: the periods, the scenarios and the shipments."""

import itertools
import math
import re
from typing import Any, NamedTuple

import numpy as np

from modalshift.io.cells.sheet import Row, cell_at
from modalshift.io.figures import values
from modalshift.io.figures.values import NO_NAME, Names
from modalshift.io.reading import flag_text
from modalshift.io.roles.table import Table
from modalshift.io.roles.tables import Tables
from modalshift.io.vocabulary import hazards, units
from modalshift.model import Period, Scenario, Shipment
from modalshift.model.cases import MOST_CARRIED, PROBABILITY_SLACK
from modalshift.model.clock import window_from
from modalshift.model.index import Floats
from modalshift.model.names import name_key
from modalshift.model.problem import too_many_shipments
from modalshift.model.times import Form, Moment
from modalshift.model.tolerance import TOLERANCE

#: A row is compared with so many earlier ones of its id, which keeps many scenarios quick.
_MOST_NAMESAKES_COMPARED = 100
_MOST_LABELS = 20
#: A larger figure is the number of a year, and no length of time.
_MOST_YEARS = 1000
#: If all figures under a header such as Demand are this large, they may be tons or percentages.
_DOUBTFUL_FACTOR = 10

#: Probabilities that add up to more than this are meant to add up to 100.
_LARGEST_SUM_OF_FRACTIONS = 10
#: A tax per kg above this is far beyond any in force, and a usual one per tonne.
_MOST_TAX_PER_KG = 12


class _Window(NamedTuple):
    """The times of one row, in hours. Each field is that of `Shipment`."""

    release_h: float
    earliest_h: float
    latest_h: float


def read_demand(
    tables: Tables, cities: Names
) -> tuple[tuple[Period, ...], tuple[Scenario, ...], list[Shipment]]:
    """The periods and the scenarios, and then the shipments, which may name them."""
    names: dict[str, Names] = {}
    cases: dict[str, Any] = {"period": (), "scenario": ()}
    for kind, read in (("period", _read_periods), ("scenario", _read_scenarios)):
        if table := tables.table(f"{kind}s"):
            cases[kind] = read(table)
            names[kind] = Names(kind, (case.name for case in cases[kind]))
            names[kind].is_open = not cases[kind]
    shipments = []
    if shipment_table := tables.table("shipments"):
        shipments = _read_shipments(shipment_table, cities, names)
    return cases["period"], cases["scenario"], shipments


def _read_shipments(table: Table, cities: Names, cases: dict[str, Names]) -> list[Shipment]:
    """The shipments, in the table's order. One without an id gets its position, from 1."""
    origin = values.read_names(table, "origin", cities)
    destination = values.read_names(table, "destination", cities)
    has_ends = (origin != NO_NAME) & (destination != NO_NAME)
    is_local = has_ends & (origin == destination)
    tons = values.read_figures(table, "tons", needed=True)
    if (is_empty := (tons == 0) & ~is_local).any():
        notice = f"{is_empty.sum():,} shipment(s) of 0 t need no route, and are skipped"
        table.findings.notice(table.place(int(is_empty.argmax())), notice)
    if (count := np.count_nonzero((tons > 0) & ~is_local)) > MOST_CARRIED:
        table.findings.fault(table.label, too_many_shipments(int(count)))
        return []
    windows = _read_windows(table)
    is_reversed = np.array([window.earliest_h > window.latest_h for window in windows], bool)
    table.fault(
        is_reversed, "latest_h", "the latest time is before the earliest; swap or correct them"
    )
    if is_local.any():
        first = int(is_local.argmax())
        table.findings.notice(
            table.place(first),
            f"{is_local.sum():,} shipment(s) within one city, such as "
            f"{cities.names[origin[first]]}, need no route and are skipped; delete such "
            "rows to be rid of this notice",
        )
    ids = Names("id")
    id_of_row = values.read_names(table, "id", ids, add=True, optional=True).tolist()
    scenario = _read_case_names(table, "scenario", cases)
    period = _read_case_names(table, "period", cases)
    unserved_cost = values.none_for_blanks(values.read_figures(table, "unserved_cost"))
    must_be_carried = values.says_endless(table, "unserved_cost")
    early_cost = values.none_for_blanks(values.read_figures(table, "early_cost"))
    late_cost = values.none_for_blanks(values.read_figures(table, "late_cost"))
    commodities = Names("commodity")
    commodity = values.read_names(table, "commodity", commodities, add=True, optional=True).tolist()
    time_cost = np.nan_to_num(values.read_prices(table, "time_cost")).tolist()
    # The labels are the first columns that are not read, and that the user has not said to ignore.
    label_columns = dict(itertools.islice(table.unread().items(), _MOST_LABELS))

    shipment_of_row = {}
    for row in np.flatnonzero(has_ends & ~is_local & (tons > 0) & ~is_reversed).tolist():
        given_id = ids.at(id_of_row[row])
        shipment_of_row[row] = Shipment(
            id=str(row + 1) if given_id is None else given_id,
            origin=cities.names[origin[row]],
            destination=cities.names[destination[row]],
            tons=float(tons[row]),
            earliest_h=float(windows[row].earliest_h),
            latest_h=float(windows[row].latest_h),
            release_h=float(windows[row].release_h),
            early_cost=early_cost[row],
            late_cost=late_cost[row],
            scenario=scenario[row],
            commodity=commodities.at(commodity[row]),
            time_cost=time_cost[row],
            labels=_labels(table.rows[row], label_columns) if label_columns else (),
            period=period[row],
            unserved_cost=math.inf if must_be_carried[row] else unserved_cost[row],
        )
    _refuse_repeated_ids(table, shipment_of_row)
    return list(shipment_of_row.values())


def _labels(row: Row, columns: dict[int, str]) -> tuple[tuple[str, str], ...]:
    return tuple((header, cell_at(row, place).strip()) for place, header in columns.items())


def _read_case_names(table: Table, kind: str, cases: dict[str, Names]) -> list[str | None]:
    """The one scenario, or the one period, that carries each row; None for all."""
    if kind in cases:
        positions = values.read_names(table, kind, cases[kind], optional=True).tolist()
        return list(map(cases[kind].at, positions))
    if len({name_key(cell) for cell in table.cells(kind)} - {""}) > 1:
        ignore = flag_text("column", table.header_of(kind), "ignore")
        table.findings.fault(
            table.place(None, kind),
            f"there is no table {kind}s; add one, or to carry all rows together, add {ignore}",
        )
    return [None] * len(table)


def _refuse_repeated_ids(table: Table, shipment_of_row: dict[int, Shipment]) -> None:
    """Two shipments may share an id only if no case carries both."""
    rows_of_id: dict[str, list[int]] = {}
    for row, shipment in shipment_of_row.items():
        earlier_rows = rows_of_id.setdefault(shipment.id, [])
        for earlier in earlier_rows[:_MOST_NAMESAKES_COMPARED]:
            other = shipment_of_row[earlier]
            names = [{shipment.scenario, other.scenario}, {shipment.period, other.period}]
            if all(len(both) == 1 or None in both for both in names):
                ignore = flag_text("column", table.header_of("id"), "ignore")
                table.findings.fault(
                    table.place(row, "id"),
                    f"row {table.row_numbers[earlier]} has this id too; rename one, or to carry "
                    f"each row as a shipment, add {ignore}",
                )
                break
        earlier_rows.append(row)


def _read_windows(table: Table) -> list[_Window]:
    """Each row's release and window. A blank side of the window is open."""
    times = {field: values.read_times(table, field) for field in _Window._fields}
    for field, moments in times.items():
        _check_times(table, field, moments)

    windows = []
    start = Moment.plain(0.0)
    no_end = Moment.plain(math.inf)
    for row in range(len(table)):
        release = times["release_h"][row] or start
        earliest = times["earliest_h"][row] or start
        latest = times["latest_h"][row] or no_end
        earliest_h, latest_h = window_from(release.hours, earliest, latest)
        windows.append(_Window(release.hours, earliest_h, latest_h))
        if latest.form is Form.TIME and latest_h != latest.hours:
            table.notice_once(
                "time of day",
                table.place(row, "latest_h"),
                f"{table.cells('latest_h')[row]} and its like are read as the first such time "
                "after the release; write Tue 06:00 to be sure",
            )
    return windows


def _check_times(table: Table, field: str, moments: list[Moment | None]) -> None:
    """Refuse and blank out an endless start, and record the times that lack a date."""
    for row, moment in enumerate(moments):
        if moment is None:
            continue
        if moment.hours == math.inf and field != "latest_h":
            table.findings.fault(table.place(row, field), "cannot be inf; leave it blank")
            moments[row] = None
        elif moment.form is not Form.HOURS and not moment.is_dated:
            table.findings.undated.append(table.place(row, field))


def _read_periods(table: Table) -> tuple[Period, ...]:
    """The periods, in the table's order; none if the table has a fault."""
    earlier_faults = table.findings.fault_count
    rows = _read_cases(table, "period")
    _refuse_a_unit(table, "years", "a number of years")
    years = values.read_figures(table, "years", needed=True)
    table.fault(years == 0, "years", "a period of 0 years holds nothing; enter more, or remove it")
    is_a_date = years > _MOST_YEARS
    table.fault(is_a_date, "years", f"give its length, of at most {_MOST_YEARS} years")
    budgets = values.none_for_blanks(values.read_figures(table, "budget"))
    values.notice_marked_blanks(table, "budget", "unlimited; 0 lets nothing be built")
    if table.findings.fault_count > earlier_faults:
        return ()
    _notice_other_years(table, [cells["name"] for cells in rows], years)
    return tuple(
        Period(years=years.item(row), budget=budgets[row], **cells)
        for row, cells in enumerate(rows)
    )


def _notice_other_years(table: Table, names: list[str], years: Floats) -> None:
    """Where the periods are named after years, name the first that starts in another."""
    if not all(re.fullmatch(r"(19|20)\d\d", name) for name in names):
        return
    for row, (name, following) in enumerate(itertools.pairwise(names)):
        if int(name) + years[row] != int(following):
            notice = (
                f"{following} is taken to start {years[row]:g} year(s) after {name}, as the "
                "periods follow one another in this order; their names are only names"
            )
            table.findings.notice(table.place(row, "years"), notice)
            return


def _refuse_a_unit(table: Table, field: str, meaning: str) -> None:
    """A factor and a number of years are never converted, so their headers may name no unit."""
    header = table.header_of(field) if field in table.columns else ""
    words = units.words(header)
    if "%" in header or any(map(units.names_a_unit, words)) or hazards.OTHER_MEASURES & {*words}:
        fault = f"must hold {meaning}; convert its figures, and head it {field}"
        table.findings.fault(table.place(None, field), fault)


def _read_scenarios(table: Table) -> tuple[Scenario, ...]:
    """The scenarios, in the table's order; none if the table has a fault."""
    earlier_faults = table.findings.fault_count
    rows = _read_cases(table, "scenario")
    probability = values.read_figures(table, "probability", needed=True)
    if table.findings.fault_count == earlier_faults:  # A fault would falsify the sum.
        probability = _as_fractions(table, probability)
    if table.findings.fault_count > earlier_faults:
        return ()
    return tuple(Scenario(probability=probability.item(n), **cells) for n, cells in enumerate(rows))


def _read_cases(table: Table, kind: str) -> list[dict[str, Any]]:
    """The fields that a period and a scenario both have, row by row."""
    names = Names(kind)
    positions = values.read_names(table, kind, names, add=True)
    table.fault(values.is_repeated(positions), kind, "an earlier row has this name; rename one")
    factors = np.nan_to_num(values.read_figures(table, "demand_factor"), nan=1.0)
    _refuse_a_unit(table, "demand_factor", "factors, such as 1.5 for half as much again")
    is_large = len(factors) and factors.min() >= _DOUBTFUL_FACTOR
    if is_large and name_key(table.header_of("demand_factor")) == "demand":
        fault = "would multiply the tons of every shipment; if that is meant, head it demand_factor"
        table.findings.fault(table.place(None, "demand_factor"), fault)
    fault = f"must be above 0; for no demand, give the shipments their {kind}s"
    table.fault(factors == 0, "demand_factor", fault)
    taxes = values.read_figures(table, "carbon_tax")
    _notice_high_tax(table, np.nan_to_num(taxes))
    cells = zip(names.names, factors.tolist(), values.none_for_blanks(taxes), strict=False)
    return [{"name": name, "demand_factor": f, "carbon_tax": tax} for name, f, tax in cells]


def doubt_about_tax(per_kg: float) -> str | None:
    """Why a carbon tax is probably meant per tonne, if it is."""
    if per_kg <= _MOST_TAX_PER_KG:
        return None
    return f"a tax of {per_kg:,.10g} per kg is {1000 * per_kg:,.10g} per tonne"


def _as_fractions(table: Table, probability: Floats) -> Floats:
    """Probabilities that add up to 1 or to 100, as fractions. Any other sum is a fault."""
    total = float(probability.sum())
    has_percent_signs = any("%" in cell for cell in table.cells("probability"))
    whole = 100 if total > _LARGEST_SUM_OF_FRACTIONS and not has_percent_signs else 1
    shown = f"{100 * total:.10g}%" if has_percent_signs else f"{total:.10g}"
    place = table.place(None, "probability")
    error = abs(total / whole - 1)
    if error > PROBABILITY_SLACK:
        table.findings.fault(
            place, f"the probabilities add up to {shown}; make them add up to 1, or to 100%"
        )
    elif error > TOLERANCE:
        table.findings.notice(
            place, f"the probabilities add up to {shown}, and are scaled; 1/3 would be exact"
        )
    return probability / whole


def _notice_high_tax(table: Table, tax: Floats) -> None:
    if doubt := doubt_about_tax(float(tax.max(initial=0.0))):
        flag = flag_text("unit", table.header_of("carbon_tax"), "per t")
        table.findings.notice(
            table.place(int(tax.argmax()), "carbon_tax"),
            f"{doubt}; if the column is per tonne, as --tax-per-tonne is, add {flag}",
        )
