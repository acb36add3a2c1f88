"""Doubts about a problem that can be solved, but that is probably not what its owner meant."""

import difflib
import re
import unicodedata

import numpy as np

from modalshift.io.findings import Findings, listed
from modalshift.io.reading import flag_text
from modalshift.model import InputError, Network, Problem
from modalshift.model.errors import nearest
from modalshift.model.links import PER_VEHICLE, VEHICLE_RATE_OF, is_derived
from modalshift.model.modes import mode_kind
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


def report_doubts(problem: Problem, findings: Findings) -> None:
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
