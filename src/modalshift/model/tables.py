"""A problem as the tables that load it again."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from modalshift.model.display import Columns, columns_of
from modalshift.model.links import FIGURES, Rates
from modalshift.model.network import Network
from modalshift.model.problem import Problem

_TIMES = ("depart_from_h", "depart_until_h", "release_h", "earliest_h", "latest_h")
_IN_CONTAINERS = {"tons": "TEU", "capacity_t": "capacity_TEU"}


def tables_of(problem: Problem) -> dict[str, Columns]:
    """The input tables that have rows, without their blank columns."""
    network = problem.network
    rows: dict[str, list[dict[str, Any]]] = {
        "transfers": [
            {
                "from_mode": before,
                "to_mode": after,
                **asdict(t),
                "time_h_per_t": t.time_h_per_t or None,
                "city": city,
            }
            for (city, before, after), t in network.transfers.items()
        ],
        "terminals": [
            {"city": city, "investment": terminal.investment}
            | {
                "existing": "; ".join(sorted("/".join(sorted(pair)) for pair in terminal.existing))
                or None
            }
            for city, terminal in network.terminals.items()
        ],
        "shipments": [
            {
                **asdict(s),
                "earliest_h": s.earliest_h or None,
                "release_h": s.release_h or (0.0 if network.clock.start else None),
            }
            for s in problem.shipments
        ],
        "scenarios": [
            {"scenario": s.name, **dict(list(asdict(s).items())[1:])} for s in problem.scenarios
        ],
        "cities": _cities(network),
    }
    modes = [{"mode": mode, **asdict(network.rates.get(mode, Rates()))} for mode in network.modes]
    tables = {"modes": columns_of(modes), "links": _links(network)}
    tables |= {name: columns_of(own) for name, own in rows.items() if own}
    return {name: _as_typed(network, columns) for name, columns in tables.items()}


def _links(network: Network) -> Columns:
    """Each direction is a row. A figure that follows from the distance is left blank."""
    links, cities = network.links, np.array(network.cities, object)
    columns = {
        "from": cities[links["tail"]],
        "to": cities[links["head"]],
        "mode": np.array(network.modes, object)[links["mode"]],
        "distance_km": links["distance_km"],
        "capacity_t": links["capacity_t"],
        "one_way": np.full(len(links), "yes"),
        **{
            n: np.where(links["derived"] >> bit & 1, math.nan, links[n])
            for bit, n in enumerate(FIGURES)
        },
        "depart_from_h": links["depart_from_h"],
        "depart_until_h": links["depart_until_h"],
        "every_h": np.where(np.isnan(links["depart_from_h"]), math.nan, links["every_h"]),
        "service": np.array([name or None for name in network.services], object)[links["service"]],
    }
    return {name: values.tolist() for name, values in columns.items()}


def _cities(network: Network) -> list[dict[str, Any]]:
    names = ("northing", "easting") if network.projected else ("latitude", "longitude")
    return [
        {"city": city, **dict(zip(names, network.coordinates.get(city, (None, None)), strict=True))}
        | {"through": "no" if city in network.endpoints_only else None}
        for city in network.cities
        if city in network.coordinates or city in network.endpoints_only
    ]


def _as_typed(network: Network, columns: Mapping[str, Any]) -> Columns:
    """Blanks as None, and times and containers as the network's own tables had them."""
    typed = {}
    for name, values in columns.items():
        cells = [None if isinstance(v, float) and not math.isfinite(v) else v for v in values]
        if name in _TIMES and network.clock.form != "hours":
            cells = [None if v is None else network.clock.text(v, seconds=True) for v in cells]
        if name == "investment" or any(cell is not None for cell in cells):
            typed[name if network.load_unit == "t" else _in_containers(name)] = cells
    return typed


def _in_containers(name: str) -> str:
    return _IN_CONTAINERS.get(
        name, name.replace("_per_tkm", "_per_TEU_km").replace("_per_t", "_per_TEU")
    )
