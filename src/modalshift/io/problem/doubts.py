"""Notices on input that can be read, but that is probably not what its owner meant."""

import difflib
import re
import shlex
import unicodedata
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from modalshift.io.figures.table import Table
from modalshift.io.findings import Findings
from modalshift.model import Network, Problem
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.links import link_keys
from modalshift.model.modes import mode_kind

#: Larger networks are not typed by hand.
_MOST_CITIES = 2000
#: Speeds in km/h that each kind of mode can have, and that one of no known kind can.
_SPEEDS = {
    "road": (20, 140),
    "rail": (10, 400),
    "water": (3, 80),
    "air": (150, 1200),
    "": (1, 1200),
}
_MOST_KG_PER_TKM, _EARTH_KM = 5, 6371
#: A tax per kg above this is far beyond any in force, and a usual one per tonne.
_MOST_TAX_PER_KG = 12


def doubt_about_tax(per_kg: float) -> str | None:
    """Why a carbon tax is probably meant per tonne, if it is."""
    if per_kg <= _MOST_TAX_PER_KG:
        return None
    return f"a tax of {per_kg:,.10g} per kg is {1000 * per_kg:,.10g} per tonne"


def notice_filler(table: Table, typed: Floats) -> None:
    """A round figure that is repeated, and far above all others, usually means no link."""
    values = typed[np.isfinite(typed)]
    if len(values) < 3 or (top := values.max()) < 999:
        return
    rest, count = values[values < top], int(np.sum(values == top))
    if (
        count > 1
        and len(rest)
        and top >= 2 * rest.max()
        and re.fullmatch(r"[15]0+|9+", text := f"{top:.15g}")
    ):
        table.findings.notice(
            table.label,
            f"{text} stands {count:,} times, and is read as a real figure; if it means no "
            f"link, add --no-link {text}",
        )


def report_repeats(
    table: Table, both: Records, source: Ints, forward: int, wide_column: str
) -> None:
    """``both`` has ``forward`` links as typed, then their reverses; ``source`` has their rows."""
    plain = np.flatnonzero(np.isnan(both["depart_from_h"]) & (both["service"] == 0))
    _, first, group = np.unique(link_keys(both)[plain], return_index=True, return_inverse=True)
    twin = np.arange(len(both))
    twin[plain] = plain[first[group]]
    repeats = np.flatnonzero(source != source[twin])
    backs = repeats[(repeats >= forward) != (twin[repeats] >= forward)]
    km = both["distance_km"]
    clashes = backs[(km[backs] != km[twin[backs]]) & (source[backs] > source[twin[backs]])]
    if wide_column and len(clashes):  # There, a row for the way back is no second link.
        for link in clashes.tolist():
            table.findings.fault(
                table.place(source[link], wide_column),
                f"contradicts row {table.row_numbers[source[twin[link]]]}, the way back; if "
                "each row is one direction, add --one-way",
            )
        return
    if len(backs):
        row, other = sorted(source[[backs[0], twin[backs[0]]]].tolist())
        table.findings.notice(
            table.place(row),
            f"row {table.row_numbers[other]} is the way back, as for {len(backs):,} of "
            f"{forward:,} rows, "
            "yet each row is read as two-way; if each is one direction, add --one-way",
        )
    if len(same := np.setdiff1d(repeats, backs)):
        row, other = sorted(source[[same[0], twin[same[0]]]].tolist())
        table.findings.notice(
            table.place(row),
            f"row {table.row_numbers[other]} joins the same cities by the same mode, so "
            "the two are parallel links",
        )


def notice_doubts(problem: Problem, findings: Findings) -> None:
    """What shows only in the whole problem."""
    network = problem.network
    ends = (city for s in problem.shipments for city in (s.origin, s.destination))
    for slip, other in _likely_slips(
        network.cities, network.links, {*ends, *network.terminals, *network.coordinates}
    ):
        findings.notice("links", f"'{slip}' is a dead end, and a city of its own; is it '{other}'?")
    if not network.transfers and len(np.unique(network.links["mode"])) > 1:
        findings.notice(
            "transfers",
            "there are several modes and no transfer, so every route keeps one mode; add a table "
            "transfers with from_mode, to_mode and cost_per_t, or allow every change with "
            "--set 'transfers.*.cost_per_t=COST'",
        )
    for field, doubt, unit in _implausible(network):
        if column := next((c for c in findings.understood if c.field in field), None):
            name = column.source.partition(".")[0] if column.table == "matrix" else column.header
            flag = shlex.quote(f"{name}={'UNIT' if unit in column.header else unit}")
            findings.notice(
                f"{column.source}, column {column.header}",
                f"{doubt}; if the unit is another, add for example --unit {flag}",
            )


def _implausible(network: Network) -> Iterator[tuple[tuple[str, ...], str, str]]:
    """The fields in doubt, the doubt, and a unit that would explain it."""
    links, km = network.links, network.links["distance_km"]
    for number, mode in enumerate(network.modes):
        own = links[(links["mode"] == number) & (km > 0) & (links["time_h"] > 0)]
        low, high = _SPEEDS[mode_kind(mode)]
        if len(own) and not low <= (speed := np.median(own["distance_km"] / own["time_h"])) <= high:
            derived = np.median(own["derived"] & 2) > 0
            doubt = f"{mode} moves at {speed:,.3g} km/h, which is implausible"
            unit = (
                ("m/s" if speed > low / 3 else "km/min")
                if derived
                else "min"
                if speed < low
                else "d"
            )
            yield ("speed_kmh",) if derived else ("time_h", "link_speed"), doubt, unit
        rate = network.rates[mode].co2_kg_per_tkm or 0
        if rate > _MOST_KG_PER_TKM and network.load_unit == "t":
            yield (
                ("co2_kg_per_tkm",),
                f"{mode} emits {rate:g} kg per ton and km, which is implausible",
                "g/tkm",
            )
    measured = links[km > 0][:: len(links) // 2000 + 1]
    places = [
        [network.coordinates.get(network.cities[c], (np.nan, np.nan)) for c in measured[end]]
        for end in ("tail", "head")
    ]
    if not len(measured):
        return
    straight = _straight_km(np.array(places), network.projected)
    typical, ratios = (
        np.median(measured["distance_km"]),
        measured["distance_km"][straight > 0] / straight[straight > 0],
    )
    if len(ratios) and not 0.8 * (not network.projected) <= (ratio := np.median(ratios)) <= (
        200 if network.projected else 8
    ):
        doubt = (
            f"a typical link has {typical:,.0f} km, which is {ratio:,.3g} times the distance "
            "between its cities' coordinates"
        )
        yield ("distance_km",), doubt, "mi" if ratio < 1 else "ft" if ratio > 3000 else "m"
    elif typical > 25_000:
        yield ("distance_km",), f"a typical link has {typical:,.0f} km, which is implausible", "m"


def _straight_km(places: Floats, projected: bool) -> Floats:
    """Between the two ends of each link. Projected coordinates in the millions are metres."""
    if projected:
        in_metres = np.nanmax(np.abs(places), initial=0) > 1e5
        apart: Floats = np.linalg.norm(places[0] - places[1], axis=1) / 1000 * in_metres
        return apart
    (lat1, lon1), (lat2, lon2) = np.radians(places).transpose(0, 2, 1)
    half = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    around: Floats = 2 * _EARTH_KM * np.arcsin(np.sqrt(np.clip(half, 0, 1)))
    return around


def _likely_slips(
    cities: Sequence[str], links: Records, confirmed: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Each dead end that no other table names, with the city that it is spelt nearly like."""
    if len(cities) > _MOST_CITIES:
        return
    pairs = np.unique(np.sort(np.c_[links["tail"], links["head"]]), axis=0)
    neighbours = np.bincount(pairs.ravel(), minlength=len(cities))
    plain = {city: _plain(city) for city in cities if not any(map(str.isdigit, city))}
    dead_ends = [city for city, count in zip(cities, neighbours, strict=True) if count == 1]
    for city in [city for city in dead_ends if city in plain and city not in confirmed][:200]:
        others = {spelling: other for other, spelling in plain.items() if other != city}
        for near in difflib.get_close_matches(plain[city], others, n=1, cutoff=0.8):
            yield city, others[near]


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
