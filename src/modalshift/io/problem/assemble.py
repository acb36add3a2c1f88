"""Read each table in its turn, build the problem, and check it as a whole."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from modalshift.io.cells.sheet import DataFile
from modalshift.io.figures import demand, other_tables
from modalshift.io.figures.link_edits import LinkEditor
from modalshift.io.figures.links import LinkReader, LinkTables
from modalshift.io.figures.other_tables import ModeRates
from modalshift.io.figures.times import choose_clock, rebase_links, rebase_shipments
from modalshift.io.figures.values import Names
from modalshift.io.findings import Findings, listed
from modalshift.io.limits import MOST_STATES, require_size
from modalshift.io.problem.case_changes import with_case_changes
from modalshift.io.reading import flag_text
from modalshift.io.roles.decide import decide_roles
from modalshift.io.roles.edits import absent_table, changes_to, edit_table, edited_policy
from modalshift.io.roles.header import report_unanswered
from modalshift.io.roles.table import Table
from modalshift.io.roles.tables import Tables
from modalshift.io.vocabulary.units import only_currency
from modalshift.model import InputError, Network, Policy, Problem, Rates
from modalshift.model.cases import has_own_tax, members_of
from modalshift.model.errors import nearest
from modalshift.model.index import Bools, Ints, Records
from modalshift.model.links import FIGURES, PER_VEHICLE, VEHICLE_RATE_OF, is_derived
from modalshift.model.names import mode_kind, name_order, split_cells
from modalshift.model.rate_table import RateTable
from modalshift.model.terminals import Transfers
from modalshift.model.vehicles import vehicle_figure

#: Even air freight emits less.
_MOST_KG_PER_TKM = 5
#: The lowest and highest speed in km/h of each kind of mode, and of one of no known kind.
_SPEEDS_KMH = {
    "road": (20, 140),
    "rail": (10, 400),
    "water": (3, 80),
    "air": (150, 1200),
    "": (1, 1200),
}

#: Most links are shorter than this, which is more than half the way round the Earth.
_LONGEST_TYPICAL_KM = 25_000

#: Misspelt cities are looked for in networks up to this size. Larger ones are not typed by hand.
_MOST_CITIES = 2000
_MOST_DEAD_ENDS_COMPARED = 200
#: How alike two names must be, by `difflib`, for one to be a slip for the other.
_LEAST_SIMILARITY = 0.8
_STOPS = re.compile(r"[-.,;:\s]")


class _Linked(NamedTuple):
    """The links, and what is read along with them.

    Cities, modes and services are numbered in the order in which the tables first name them.
    ``recurs`` marks the links that have always run.
    """

    cities: Names
    modes: Names
    rates: ModeRates
    services: list[str]
    links: Records
    recurs: Bools
    editor: LinkEditor


def read_problem(
    place: str, files: Sequence[DataFile], findings: Findings, policy: Policy | None = None
) -> Problem:
    """Read a network's files, apply any closures, and issue the notices of the whole reading.

    ``place`` names the network in messages, and ``--set`` edits ``policy``.
    """
    tables = Tables(decide_roles(place, files, findings), findings)
    linked = _read_links(place, tables)
    cities = linked.cities
    modes = linked.modes

    transfers: Transfers = {}
    if transfer_table := tables.table("transfers", modes.names):
        has_services = len(linked.services) > 1
        transfers = other_tables.read_transfers(transfer_table, modes, cities, has_services)
    terminals = {}
    if terminal_table := tables.table("terminals"):
        terminals = other_tables.read_terminals(terminal_table, modes, cities)
    periods, scenarios, shipments = demand.read_demand(tables, cities)
    places = other_tables.read_places(tables, cities)
    clock = choose_clock(shipments, findings)
    policy = edited_policy(policy or Policy(), findings)
    _require_one_unit_of_load(findings)
    _require_one_currency(findings)
    _require_one_period(linked.links, findings)
    if periods:
        _require_one_years_freight(findings)
    report_unanswered(findings, [role.table for role in tables.roles])
    if findings.fault_count:
        findings.close()

    rebase_links(linked.links, linked.recurs, clock)
    city_names = _sort_names(cities.names, name_order, linked.links["tail"], linked.links["head"])
    network = Network(
        cities=city_names,
        modes=tuple(modes.names),
        links=linked.links,
        transfers=transfers,
        terminals=terminals,
        coordinates=places.coordinates,
        rates=dict(zip(modes.names, linked.rates.general, strict=True)),
        services=_sort_names(linked.services, str, linked.links["service"]),
        endpoints_only=places.endpoints_only,
        projected=places.projected,
        load_unit=next(iter(findings.load_units), "t"),
        clock=clock,
        commodity_rates=linked.rates.commodity_rates,
        commodities_only=linked.rates.commodities_only,
        currency=only_currency(findings.currencies),
        doubtful_links={
            (cities.names[tail], cities.names[head], modes.names[mode]): doubt
            for (tail, head, mode), doubt in findings.doubtful_links.items()
        },
        saved_edits=findings.saved_edits,
    )
    shipments = rebase_shipments(shipments, clock)
    problem = Problem(network, tuple(shipments), policy, scenarios, periods)
    problem = with_case_changes(problem, tables, linked.editor)
    if periods:
        _refuse_conflicting_cases(problem, tables)
    if transfer_table:
        _notice_absent_figures(transfer_table, network)
    findings.names_door_mode = policy.door_mode is not None
    _report_doubts(problem, findings)
    problem = _with_closures(problem, findings)
    findings.close()
    return problem


def _read_links(place: str, tables: Tables) -> _Linked:
    """Read the modes and the links, which define the names that all other tables use.

    After a fault, the steps that would only report its consequences are left out.
    """
    findings = tables.findings
    modes = Names("mode")
    rates = _read_modes(tables, modes)
    link_tables = LinkTables(tables, modes)
    tables.linked_cities = link_tables.cities.names
    if not rates.general and not findings.fault_count:
        rates = _rates_without_table(tables, modes)
    editor = LinkEditor(link_tables, rates)
    if not findings.fault_count:
        editor.apply_all()
    reader = LinkReader(rates.general)
    rows = reader.read_all(link_tables)
    links = rows.links
    if len(links) == 0 and not findings.fault_count:
        findings.fault(place, "the network has no link; add a row for each")
    if not findings.fault_count:
        _require_costs(place, links, modes, rates, findings)
    cities = link_tables.cities
    with findings.at(place):
        require_size("pairs of city and mode", len(cities.names) * len(modes.names), MOST_STATES)
    if link_tables.is_complete and len(links):
        modes.is_open = False
    else:  # Otherwise every city in the other tables would be reported as unknown.
        cities.is_open = True
    return _Linked(cities, modes, rates, reader.services.names, links, rows.recurs, editor)


def _read_modes(tables: Tables, modes: Names) -> ModeRates:
    """The rates in the modes table. Without any, the links may name what modes they like."""
    table = tables.table("modes")
    rates = ModeRates(general=[], commodity_rates={})
    if table:
        rates = other_tables.read_modes(table, modes)
    elif table is not None:
        tables.findings.fault(table.label, "lists no mode; add a row for each")
    modes.is_open = not rates.general
    return rates


def _rates_without_table(tables: Tables, modes: Names) -> ModeRates:
    """The modes that the links name, with any rates that --set gives them."""
    if not changes_to("modes", tables.findings):
        return ModeRates(general=[Rates() for _ in modes.names], commodity_rates={})
    table = tables.read["modes"] = absent_table("modes", modes.names, tables.findings)
    edit_table(table)
    return other_tables.read_modes(table, modes)


def _require_costs(
    place: str, links: Records, modes: Names, rates: ModeRates, findings: Findings
) -> None:
    """Refuse links that have no cost of their own, if their mode has no rate."""
    general = dict(zip(modes.names, rates.general, strict=True))
    rate_table = RateTable(modes.names, general, rates.commodity_rates, rates.commodities_only)
    has_no_rate = rate_table.modes_without("cost_per_t")
    for mode in np.unique(links["mode"][rate_table.lacking(links, "cost_per_t")]).tolist():
        if has_no_rate[mode]:
            findings.fault(
                place,
                f"the {modes.names[mode]} links have no cost; add a table modes with the columns "
                "mode and cost_per_tkm (and speed_kmh, co2_kg_per_tkm), or for the shortest "
                "route add --set 'modes.*.cost_per_tkm=1'",
            )
            return


def _require_one_unit_of_load(findings: Findings) -> None:
    if len(findings.load_units) > 1:
        findings.fault(
            findings.load_units["TEU"],
            f"counts containers, and {findings.load_units['t']} tons; say what a TEU weighs, "
            "as in --tons-per-teu 12",
        )


def _require_one_currency(findings: Findings) -> None:
    if findings.currencies and not only_currency(findings.currencies):
        *others, last = findings.currencies
        findings.fault(
            findings.currencies[last],
            f"is in {last}, and {findings.currencies[others[0]]} in {others[0]}; convert it, or "
            f"give its rate of exchange and any unit in --unit 'HEADER=RATE {others[0]}'",
        )


def _require_one_period(links: Records, findings: Findings) -> None:
    """A capacity or an investment per period needs the demand of that same period."""
    is_limited_by_departure = ~np.isnan(links["depart_from_h"]) & np.isfinite(links["capacity_t"])
    for (field, period), place in findings.periods.items():
        if field == "capacity_t" and is_limited_by_departure.any():
            findings.fault(place, f"is per {period}; with a timetable, give that of one departure")
        elif ("tons", period) not in findings.periods:
            fault = f"is per {period}, and the tons are not; give it for the time that they cover"
            if all(other != "tons" for other, _ in findings.periods):
                fault += f", or if that is a {period}, add --unit 'tons=t/{period}'"
            findings.fault(place, fault)


def _require_one_years_freight(findings: Findings) -> None:
    """With periods, the shipments are those of a year, and an investment is paid once."""
    for (field, period), place in findings.periods.items():
        if field == "investment":
            fault = "with periods, give the whole investment, which is paid once"
            findings.fault(place, f"is per {period}; {fault}")
        elif field == "tons" and period != "year":
            findings.fault(place, f"is per {period}; with periods, give the tons of a year")


def _refuse_conflicting_cases(problem: Problem, tables: Tables) -> None:
    """A tax in both tables, or more shipments in all cases than the limit."""
    table = tables.read["periods"]
    taxed = [row for row, period in enumerate(problem.periods) if has_own_tax(period)]
    if taxed and any(map(has_own_tax, problem.scenarios)):
        fault = "the scenarios have a carbon tax too; keep it in one table"
        tables.findings.fault(table.place(taxed[0], "carbon_tax"), fault)
    with tables.findings.at(table.label):
        members_of(problem.shipments, problem.periods, problem.scenarios)


def _sort_names(names: list[str], key: Callable[[str], Any], *columns: Ints) -> tuple[str, ...]:
    """Sort some names, so that the order of rows is lost. Renumber the ``columns`` in place."""
    ordered = sorted(names, key=key)
    position = {name: number for number, name in enumerate(ordered)}
    new_numbers = np.array([position[name] for name in names])
    for column in columns:
        column[:] = new_numbers[column]
    return tuple(ordered)


def _notice_absent_figures(transfers: Table, network: Network) -> None:
    """Name the figures that the links have, and for which the transfers have no column."""
    absent = [name for name in FIGURES if name not in (*transfers.columns, *network.missing)]
    if absent:
        notice = f"has no column {' or '.join(absent)}, which is read as 0"
        transfers.findings.notice(transfers.label, notice)


def _with_closures(problem: Problem, findings: Findings) -> Problem:
    """A problem without the links and the terminals that are closed."""
    for text in findings.reading.close:
        with findings.at(f"--close {text}"):
            names = split_cells(text)
            if len(names) not in (2, 3):
                raise InputError("write it as FROM,TO or FROM,TO,MODE")
            problem = problem.without_link(*names)
    for city in findings.reading.close_terminal:
        with findings.at(f"--close-terminal {city}"):
            problem = problem.without_terminal(city)
    return problem


# Doubts about a problem that can be solved, but that is probably not what its owner meant.


def _report_doubts(problem: Problem, findings: Findings) -> None:
    """Report the doubts that need the whole problem: on names, on transfers and on units."""
    network = problem.network
    if len(network.cities) <= _MOST_CITIES:
        _report_slips(problem, findings)
    if not network.transfers and len(np.unique(network.links["mode"])) > 1:
        findings.notice(
            "transfers",
            "there are several modes and no transfer, so every route keeps one mode; add a table "
            "transfers with from_mode, to_mode and cost_per_t, or allow every change with "
            "--set 'transfers.*.cost_per_t=COST'",
        )
    _refuse_vehicles_without_distance(network, findings)
    _notice_endless_vehicles(network, findings)
    with findings.at("shipments"):
        if notice := doubt_about_commodities(problem):
            findings.notice("shipments", notice)
    _notice_implausible_figures(network, findings)


def _refuse_vehicles_without_distance(network: Network, findings: Findings) -> None:
    rates = network.rate_table.general
    if not any(each.has_vehicles for each in rates):
        return
    for column in PER_VEHICLE.values():
        rate = VEHICLE_RATE_OF[column]
        has_rate = np.array([bool(getattr(each, rate)) for each in rates])[network.links["mode"]]
        unrated = np.flatnonzero(has_rate & np.isnan(vehicle_figure(network.links, rates, column)))
        if len(unrated):
            findings.fault(
                "links",
                f"{network.describe(unrated.item(0))} has no distance, which its mode's {rate} "
                f"needs; give such links distance_km, or {column}",
            )


def _notice_endless_vehicles(network: Network, findings: Findings) -> None:
    if network.fleet is None:
        return
    is_endless = np.isinf(network.fleet.size_t) & np.isinf(network.links["capacity_t"])
    links = np.flatnonzero(is_endless & network.fleet.is_paid)
    if len(links):
        findings.notice(
            "links",
            f"{network.describe(links.item(0))} has no vehicle_t and no capacity, so one vehicle "
            "carries any load there; otherwise give its mode or the link a vehicle_t",
        )


def doubt_about_commodities(problem: Problem) -> str | None:
    """Where some commodities have rates, name those that have none. A near miss is a fault."""
    rate_table = problem.network.rate_table
    if not rate_table.commodities:
        return None
    carried = dict.fromkeys(filter(None, (shipment.commodity for shipment in problem.shipments)))
    unrated = [commodity for commodity in carried if not rate_table.rated(commodity)]
    if not unrated:
        return None
    for commodity in unrated:
        if meant := nearest(commodity.casefold(), rate_table.commodities):
            raise InputError(
                f"is the commodity '{commodity}' '{rate_table.commodities[meant]}'? Correct it, "
                "or give it a row in modes"
            )
    return f"no row of modes names {listed(unrated)}, so only the general rows hold for that"


def _notice_implausible_figures(network: Network, findings: Findings) -> None:
    """Doubt the units of each mode's speed and emissions, and of the distances."""
    for mode in network.modes:
        _notice_implausible_speed(network, mode, findings)
        rate = network.rates[mode].co2_kg_per_tkm or 0
        if rate > _MOST_KG_PER_TKM and network.load_unit == "t":
            _doubt_unit(f"{mode} emits {rate:g} kg per ton and km", ["co2_kg_per_tkm"], findings)
    distances = network.links["distance_km"][network.links["distance_km"] > 0]
    if len(distances) and np.median(distances) > _LONGEST_TYPICAL_KM:
        _doubt_unit(f"a typical link has {np.median(distances):,.0f} km", ["distance_km"], findings)


def _notice_implausible_speed(network: Network, mode: str, findings: Findings) -> None:
    """Compare the median speed of a mode's links with what its kind can have."""
    links = network.links
    is_of_mode = links["mode"] == network.modes.index(mode)
    moving = links[is_of_mode & (links["distance_km"] > 0) & (links["time_h"] > 0)]
    if len(moving) == 0:
        return
    speed = np.median(moving["distance_km"] / moving["time_h"])
    lowest, highest = _SPEEDS_KMH[mode_kind(mode)]
    if not lowest <= speed <= highest:
        mostly_follows_from_speed = is_derived(moving, "time_h").mean() >= 0.5
        fields = ["speed_kmh"] if mostly_follows_from_speed else ["time_h", "link_speed"]
        _doubt_unit(f"{mode} moves at {speed:,.3g} km/h", fields, findings)


def _doubt_unit(finding: str, fields: list[str], findings: Findings) -> None:
    """Call a finding implausible, at the first column that holds one of the fields behind it."""
    for column in findings.understood:
        if column.field in fields:
            name = column.source.partition(".")[0] if column.table == "matrix" else column.header
            advice = f"if the unit is another, add {flag_text('unit', name, 'UNIT')}"
            place = f"{column.source}, column {column.header}"
            findings.notice(place, f"{finding}, which is implausible; {advice}")
            return


def _report_slips(problem: Problem, findings: Findings) -> None:
    """Doubt each city that no other table names, and that is spelt nearly like another.

    Names with digits are passed over, as Depot 1 is no slip for Depot 2.
    """
    network = problem.network
    confirmed = {*network.terminals, *network.coordinates}
    for shipment in problem.shipments:
        confirmed.update((shipment.origin, shipment.destination))
    letters = {city: _letters(city) for city in network.cities if not any(map(str.isdigit, city))}
    spelt_first: dict[str, str] = {}
    for city in letters:
        first = spelt_first.setdefault(_STOPS.sub("", city.casefold()), city)
        if first != city and not {first, city} <= confirmed:
            findings.fault("links", f"are '{first}' and '{city}' one city? Rename one of them")
    suspects = [city for city in _dead_ends(network) if city in letters and city not in confirmed]
    for city in suspects[:_MOST_DEAD_ENDS_COMPARED]:
        others = {spelling: other for other, spelling in letters.items() if other != city}
        for like in difflib.get_close_matches(letters[city], others, 1, _LEAST_SIMILARITY):
            doubt = f"'{city}' is a dead end, and a city of its own; is it '{others[like]}'?"
            findings.notice("links", doubt)


def _dead_ends(network: Network) -> list[str]:
    """The cities that have links with only one other."""
    ends = np.column_stack([network.links["tail"], network.links["head"]])
    pairs = np.unique(np.sort(ends), axis=0)
    neighbours = np.bincount(pairs.ravel(), minlength=len(network.cities))
    return [city for city, count in zip(network.cities, neighbours, strict=True) if count == 1]


def _letters(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
