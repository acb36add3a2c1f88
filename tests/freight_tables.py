"""Random input tables with all features together, and the many ways to write one timetable."""

import csv
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

import modalshift as ms

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
PAIRS = ("AB", "BC", "AC", "CD", "BD")
#: Shipments are ready in the first week, and due within so many.
_WEEKS = 3


class Service(NamedTuple):
    """A weekly timetable in minutes: the slot on each of its days, and the travel time."""

    days: tuple[int, ...]
    opens: int
    width: int
    travel: int


class Freight(NamedTuple):
    """Tables as lists of rows. A link's timetable stands under ``runs``, and is not yet spelt."""

    tables: dict[str, list[dict]]
    policy: dict[str, float]


def draw_freight(seed, scenarios=True):
    """Clean modes are slow or dear, slots touch and span midnight, and capacities just bind."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    links = []
    for tail, head in PAIRS:
        ends = {"from": tail, "to": head}
        km = pick(200, 400)
        if tail + head != "AC" or rng.random() < 0.5:
            links.append({**ends, "mode": "road", "distance_km": km})
        for mode in ("rail", "water")[: rng.integers(3)]:
            link = {**ends, "mode": mode, "distance_km": km, "capacity_t": pick("", 10, 20, 30)}
            if rng.random() < 0.8:
                days = pick(
                    range(7), range(5), rng.choice(7, pick(1, 2, 3), replace=False).tolist()
                )
                opens = pick(0, 90, 380, 1080, 1320)
                width = pick(0, 0, 20, 240, 1440 - opens)
                link["runs"] = Service(tuple(sorted(days)), opens, width, pick(200, 360, 1500))
            links.append(link)
    shipments = []
    for number in range(rng.integers(1, 4)):
        release = 60 * pick(0, 1, 24, 32, 114, 160)
        shipment = {"id": f"s{number}", "origin": "A", "destination": pick("C", "D", "B")}
        shipment |= {"tons": pick(10, 10, 20), "late_cost": pick("", 0.5)}
        shipments.append(shipment | {"ready": release, "due": release + 60 * pick(12, 30, 100)})
    tables = {
        "modes": [
            {"mode": "road", "cost_per_tkm": 0.2, "co2_kg_per_tkm": 0.1, "speed_kmh": 80},
            {"mode": "rail", "cost_per_tkm": 0.1, "co2_kg_per_tkm": 0.02, "speed_kmh": 50},
            {
                "mode": "water",
                "cost_per_tkm": pick(0.05, 0.1),
                "co2_kg_per_tkm": 0.02,
                "speed_kmh": 50,
            },
        ],
        "links": links,
        "transfers": [
            {"from_mode": a, "to_mode": b, "cost_per_t": 2, "time_h": "2:30", "co2_kg_per_t": 1}
            for a, b in (("road", "rail"), ("road", "water"), ("rail", "water"))
        ],
        "terminals": [{"city": city, "investment": pick(0, 50, 50, 400)} for city in "BC"],
        "shipments": shipments,
    }
    policy = {"carbon_tax": pick(0.0, 0.5), "wait_cost": pick(0.0, 0.1)}
    if scenarios and rng.random() < 0.5:
        tables["scenarios"] = [
            {"scenario": "low", "probability": "25%", "demand_factor": 0.5, "carbon_tax": 0},
            {"scenario": "high", "probability": "75%", "demand_factor": "", "carbon_tax": 1},
        ]
        policy |= pick({}, {"fixed_routes": True}, {"fixed_routes": True, "max_regret": 0.3})
    return Freight(tables, policy)


def clock_time(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def week_time(minutes):
    week, rest = divmod(minutes, 7 * 1440)
    text = f"{DAYS[rest // 1440]} {clock_time(rest % 1440)}"
    return f"{text} (week {week + 1})" if week else text


def date_time(minutes):
    """2 March 2026 is a Monday."""
    return f"2026-03-{2 + minutes // 1440:02} {clock_time(minutes % 1440)}"


def _slot(runs, days, opens, **more):
    cells = {"depart_from_h": clock_time(opens), "time_h": clock_time(runs.travel), "days": days}
    return [{**cells, "depart_until_h": clock_time(opens + runs.width), **more}]


def by_names(runs):
    """The end of the slot is a time of day, where that says it."""
    end = runs.opens + runs.width
    until = clock_time(end % 1440 if runs.width < 1440 else end)
    return _slot(runs, " ".join(DAYS[day] for day in runs.days), runs.opens, depart_until_h=until)


def by_mask(runs):
    return _slot(runs, "".join(str(int(day in runs.days)) for day in range(7)), runs.opens)


def by_numbers(runs):
    return _slot(runs, "".join(str(day + 1) for day in runs.days), runs.opens)


def past_midnight(runs):
    """As 25:30 on the day before."""
    return _slot(runs, ",".join(DAYS[day - 1] for day in runs.days), runs.opens + 1440)


def by_arrival(runs):
    days_later, time = divmod(runs.opens + runs.travel, 1440)
    arrives = clock_time(time) + (f"+{days_later}" if runs.travel > 1440 else "")
    return [by_mask(runs)[0] | {"time_h": "", "arrive_h": arrives}]


def by_period(runs):
    return _slot(runs, "", runs.opens, every_h=24) if len(runs.days) == 7 else by_names(runs)


def row_for_each_weekday(runs):
    rows = []
    for day in runs.days:
        opens = 1440 * day + runs.opens
        until = week_time((opens + runs.width) % (7 * 1440))
        rows.append({"depart_from_h": week_time(opens), "depart_until_h": until})
    return [row | {"time_h": runs.travel / 60} for row in rows]


def row_for_each_departure(runs):
    """Plain hours and no repeats, so that no calendar is needed to read it."""
    starts = [1440 * day + runs.opens for day in range(-7, 7 * _WEEKS) if day % 7 in runs.days]
    return [
        {"depart_from_h": max(opens, 0) / 60, "depart_until_h": (opens + runs.width) / 60}
        | {"time_h": runs.travel / 60}
        for opens in starts
        if opens + runs.width >= 0
    ]


ONE_ROW_SPELLINGS = (by_names, by_mask, by_numbers, past_midnight, by_arrival, by_period)


def spelt(freight, timetable=by_names, time=week_time):
    """The tables as cells."""
    tables = {name: [dict(row) for row in rows] for name, rows in freight.tables.items()}
    links = []
    for link in tables["links"]:
        runs = link.pop("runs", None)
        links += [link | cells for cells in timetable(runs)] if runs else [link]
    for shipment in tables["shipments"]:
        shipment["release_h"] = time(shipment.pop("ready"))
        shipment["latest_h"] = time(shipment.pop("due"))
    return tables | {"links": links}


@contextmanager
def folder_of(tables):
    """The tables as CSV files, with no notice shown."""
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        folder = Path(name, "net")
        folder.mkdir()
        for table, rows in tables.items():
            with (folder / f"{table}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
                writer.writeheader()
                writer.writerows(rows)
        yield folder


def problem_of(tables, policy, **reading):
    with folder_of(tables) as folder:
        return ms.load(folder, **reading).with_policy(**policy)
