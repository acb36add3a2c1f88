"""Notices on a problem that can be solved, but that is probably not what its owner meant."""

import difflib
import shlex
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.sheet import listed
from modalshift.io.findings import Findings
from modalshift.model import Network, Problem
from modalshift.model.errors import nearest
from modalshift.model.index import Floats, Records
from modalshift.model.links import PER_VEHICLE, VEHICLE_RATE_OF, is_derived
from modalshift.model.modes import mode_kind
from modalshift.model.vehicles import vehicle_figure

#: A tax per kg above this is far beyond any in force, and a usual one per tonne.
_MOST_TAX_PER_KG = 12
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
#: A figure in m/s is about a third of that in km/h.
_KMH_PER_MPS = 3

#: A link's length over the straight line between its ends. Coordinates are rough, so it may be
#: somewhat below 1. On a plane their unit is only guessed, so the bounds are wider.
_DETOURS_ON_EARTH = (0.8, 8)
_DETOURS_ON_A_PLANE = (0, 200)
#: A km has 3,281 feet, so a larger ratio suggests feet, and not metres.
_DETOUR_OF_FEET = 3000
#: Most links are shorter than this, which is more than half the way round the Earth.
_LONGEST_TYPICAL_KM = 25_000
_EARTH_RADIUS_KM = 6371
#: Projected coordinates beyond this are in metres. The unit of smaller ones is unknown.
_LARGEST_IN_UNKNOWN_UNIT = 1e5
_MOST_LINKS_MEASURED = 2000

#: Misspelt cities are looked for in networks up to this size. Larger ones are not typed by hand.
_MOST_CITIES = 2000
_MOST_DEAD_ENDS_COMPARED = 200
#: How alike two names must be, by `difflib`, for one to be a slip for the other.
_LEAST_SIMILARITY = 0.8


class _UnitDoubt(NamedTuple):
    """Implausible figures, the fields that they may come from, and a unit that would fit them."""

    text: str
    fields: tuple[str, ...]
    likely_unit: str


def doubt_about_tax(per_kg: float) -> str | None:
    """Why a carbon tax is probably meant per tonne, if it is."""
    if per_kg <= _MOST_TAX_PER_KG:
        return None
    return f"a tax of {per_kg:,.10g} per kg is {1000 * per_kg:,.10g} per tonne"


def notice_doubts(problem: Problem, findings: Findings) -> None:
    """Give the notices that need the whole problem: on names, on transfers and on units."""
    network = problem.network
    for slip, meant in _likely_slips(problem):
        findings.notice("links", f"'{slip}' is a dead end, and a city of its own; is it '{meant}'?")
    if not network.transfers and len(np.unique(network.links["mode"])) > 1:
        findings.notice(
            "transfers",
            "there are several modes and no transfer, so every route keeps one mode; add a table "
            "transfers with from_mode, to_mode and cost_per_t, or allow every change with "
            "--set 'transfers.*.cost_per_t=COST'",
        )
    _notice_vehicles_without_distance(network, findings)
    _notice_endless_vehicles(network, findings)
    if notice := doubt_about_commodities(problem):
        findings.notice("shipments", notice)
    doubts = []
    for mode in network.modes:
        doubts += [_doubt_about_speed(network, mode), _doubt_about_emissions(network, mode)]
    doubts.append(_doubt_about_distances(network))
    for doubt in filter(None, doubts):
        _notice_unit_doubt(doubt, findings)


def _notice_vehicles_without_distance(network: Network, findings: Findings) -> None:
    rates = network.rate_table.general
    if not any(each.has_vehicles for each in rates):
        return
    for column in PER_VEHICLE.values():
        rate = VEHICLE_RATE_OF[column]
        has_rate = np.array([bool(getattr(each, rate)) for each in rates])[network.links["mode"]]
        unrated = np.flatnonzero(has_rate & np.isnan(vehicle_figure(network.links, rates, column)))
        if len(unrated):
            findings.notice(
                "links",
                f"{network.describe(unrated.item(0))} has no distance, so its mode's {rate} counts "
                f"as 0 there; give such links distance_km, or {column}",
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
    """Where some commodities have rates, one that has none may be misspelt."""
    rate_table = problem.network.rate_table
    if not rate_table.commodities:
        return None
    carried = dict.fromkeys(filter(None, (shipment.commodity for shipment in problem.shipments)))
    unrated = [commodity for commodity in carried if not rate_table.rated(commodity)]
    if not unrated:
        return None
    doubt = f"no row of modes names {listed(unrated)}, so only the general rows hold for that"
    if meant := nearest(unrated[0].casefold(), rate_table.commodities):
        doubt += f"; is '{unrated[0]}' '{rate_table.commodities[meant]}'?"
    return doubt


def _notice_unit_doubt(doubt: _UnitDoubt, findings: Findings) -> None:
    """Give a notice at the first column that holds one of the fields in doubt."""
    for column in findings.understood:
        if column.field in doubt.fields:
            name = column.source.partition(".")[0] if column.table == "matrix" else column.header
            # The unit that the header already has would explain nothing.
            unit = "UNIT" if doubt.likely_unit in column.header else doubt.likely_unit
            flag = shlex.quote(f"{name}={unit}")
            findings.notice(
                f"{column.source}, column {column.header}",
                f"{doubt.text}; if the unit is another, add for example --unit {flag}",
            )
            return


def _doubt_about_speed(network: Network, mode: str) -> _UnitDoubt | None:
    """Compare the median speed of a mode's links with what its kind can have."""
    links = network.links
    is_of_mode = links["mode"] == network.modes.index(mode)
    moving = links[is_of_mode & (links["distance_km"] > 0) & (links["time_h"] > 0)]
    if len(moving) == 0:
        return None
    speed = np.median(moving["distance_km"] / moving["time_h"])
    lowest, highest = _SPEEDS_KMH[mode_kind(mode)]
    if lowest <= speed <= highest:
        return None
    text = f"{mode} moves at {speed:,.3g} km/h, which is implausible"
    mostly_follows_from_speed = is_derived(moving, "time_h").mean() >= 0.5
    if mostly_follows_from_speed:
        unit = "m/s" if speed > lowest / _KMH_PER_MPS else "km/min"
        return _UnitDoubt(text, fields=("speed_kmh",), likely_unit=unit)
    unit = "min" if speed < lowest else "d"
    return _UnitDoubt(text, fields=("time_h", "link_speed"), likely_unit=unit)


def _doubt_about_emissions(network: Network, mode: str) -> _UnitDoubt | None:
    rate = network.rates[mode].co2_kg_per_tkm or 0
    if rate <= _MOST_KG_PER_TKM or network.load_unit != "t":
        return None
    text = f"{mode} emits {rate:g} kg per ton and km, which is implausible"
    return _UnitDoubt(text, fields=("co2_kg_per_tkm",), likely_unit="g/tkm")


def _doubt_about_distances(network: Network) -> _UnitDoubt | None:
    """Compare a sample of the distances with the cities' coordinates, and with the Earth."""
    step = len(network.links) // _MOST_LINKS_MEASURED + 1
    sample = network.links[network.links["distance_km"] > 0][::step]
    if len(sample) == 0:
        return None
    typical_km = np.median(sample["distance_km"])
    typical = f"a typical link has {typical_km:,.0f} km"
    detour = _median_detour(network, sample)
    least, most = _DETOURS_ON_A_PLANE if network.projected else _DETOURS_ON_EARTH
    if detour is not None and not least <= detour <= most:
        text = (
            f"{typical}, which is {detour:,.3g} times the distance between its cities' coordinates"
        )
        return _UnitDoubt(text, fields=("distance_km",), likely_unit=_unit_for_detour(detour))
    if typical_km > _LONGEST_TYPICAL_KM:
        text = f"{typical}, which is implausible"
        return _UnitDoubt(text, fields=("distance_km",), likely_unit="m")
    return None


def _unit_for_detour(detour: float) -> str:
    if detour < 1:
        return "mi"
    return "ft" if detour > _DETOUR_OF_FEET else "m"


def _median_detour(network: Network, links: Records) -> float | None:
    """The median of length over straight line; None if no straight line is known."""
    nowhere = (np.nan, np.nan)

    def places(end: str) -> Floats:
        names = [network.cities[city] for city in links[end]]
        return np.array([network.coordinates.get(name, nowhere) for name in names])

    tails = places("tail")
    heads = places("head")
    if not network.projected:
        straight_km = _great_circle_km(tails, heads)
    elif np.nanmax(np.abs([tails, heads]), initial=0) > _LARGEST_IN_UNKNOWN_UNIT:
        straight_km = np.linalg.norm(tails - heads, axis=1) / 1000
    else:
        return None
    is_known = straight_km > 0
    if not is_known.any():
        return None
    return float(np.median(links["distance_km"][is_known] / straight_km[is_known]))


def _great_circle_km(starts: Floats, ends: Floats) -> Floats:
    """The distances between rows of latitude and longitude, by the haversine formula."""
    lat1, lon1 = np.radians(starts).T
    lat2, lon2 = np.radians(ends).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    km: Floats = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return km


def _likely_slips(problem: Problem) -> Iterator[tuple[str, str]]:
    """Each dead end that no other table names, with the city that it is spelt nearly like.

    Names with digits are passed over, as Depot 1 is no slip for Depot 2.
    """
    network = problem.network
    if len(network.cities) > _MOST_CITIES:
        return
    confirmed = {*network.terminals, *network.coordinates}
    for shipment in problem.shipments:
        confirmed.update((shipment.origin, shipment.destination))
    letters = {city: _letters(city) for city in network.cities if not any(map(str.isdigit, city))}
    suspects = [city for city in _dead_ends(network) if city in letters and city not in confirmed]
    for city in suspects[:_MOST_DEAD_ENDS_COMPARED]:
        others = {spelling: other for other, spelling in letters.items() if other != city}
        closest = difflib.get_close_matches(letters[city], others, n=1, cutoff=_LEAST_SIMILARITY)
        if closest:
            yield city, others[closest[0]]


def _dead_ends(network: Network) -> list[str]:
    """The cities that have links with only one other."""
    ends = np.column_stack([network.links["tail"], network.links["head"]])
    pairs = np.unique(np.sort(ends), axis=0)
    neighbours = np.bincount(pairs.ravel(), minlength=len(network.cities))
    return [city for city, count in zip(network.cities, neighbours, strict=True) if count == 1]


def _letters(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
