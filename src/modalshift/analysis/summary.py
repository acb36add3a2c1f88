"""A plan in a few cells of a table."""

import csv
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from modalshift.model import Evaluation, Problem
from modalshift.model.plan_tables import route_text

if TYPE_CHECKING:
    import pandas as pd


def modal_split(evaluation: Evaluation, modes: tuple[str, ...]) -> dict[str, float]:
    """Each mode's percentage of the ton-km, or of the ton-legs if a distance is missing."""
    legs = [
        (p * trip.shipment.tons, leg)
        for p, case in evaluation.cases
        for trip in case.trips
        for leg in trip.legs
    ]
    by_km, work = has_distances(evaluation), dict.fromkeys(modes, 0.0)
    for tons, leg in legs:
        work[leg.mode] += tons * ((leg.distance_km or 0.0) if by_km else 1.0)
    total = sum(work.values()) or 1.0
    return {mode: 100 * amount / total for mode, amount in work.items()}


def has_distances(evaluation: Evaluation) -> bool:
    """Whether the plan's work can be counted in ton-km."""
    km = [leg.distance_km for trip in evaluation.trips for leg in trip.legs]
    return None not in km and any(km)


def plan_cells(evaluation: Evaluation, modes: tuple[str, ...]) -> dict[str, Any]:
    """CO2, last arrival and investments; then the route, or for many shipments the modal split."""
    cells = {
        "co2_kg": evaluation.co2_kg,
        "time_h": evaluation.time_h,
        "investments": join_names(evaluation.investments),
    }
    if evaluation.problem.is_single:
        return {**cells, "route": route_text(evaluation.trips[0])}
    split = modal_split(evaluation, modes)
    return {**cells, **{f"share_{mode}_pct": share for mode, share in split.items()}}


def plan_columns(problem: Problem) -> list[str]:
    """The keys of `plan_cells` for any plan of a problem."""
    shares = [f"share_{mode}_pct" for mode in problem.network.modes]
    return [
        "co2_kg",
        "time_h",
        "investments",
        *(["route"] if problem.is_single else shares),
    ]


def cost_per_ton_avoided(before: Evaluation, after: Evaluation) -> float:
    """The extra cost, without the tax, of each ton of CO2 less; NaN if there is no less."""
    avoided_kg = before.co2_kg - after.co2_kg
    is_less = avoided_kg > 1e-12 * before.co2_kg
    return 1000 * (after.untaxed_cost - before.untaxed_cost) / avoided_kg if is_less else math.nan


def terminal_ranges(curve: "pd.DataFrame") -> "pd.DataFrame":
    """From a tax curve, each range of taxes over which a terminal is built."""
    import pandas as pd

    ranges: list[list[Any]] = []
    latest: dict[str, list[Any]] = {}
    for low, high, built in curve[["tax_from", "tax_to", "investments"]].to_numpy():
        for city in split_names(built):
            if city in latest and latest[city][2] == low:
                latest[city][2] = high
            else:
                latest[city] = [city, low, high]
                ranges.append(latest[city])
    return pd.DataFrame(ranges, columns=["terminal", "tax_from", "tax_to"])


def join_names(names: Iterable[str]) -> str:
    """Names in one cell, as ``A; B``. One that holds a semicolon is quoted."""
    return "; ".join(
        '"{}"'.format(name.replace('"', '""')) if ";" in name or name[:1] == '"' else name
        for name in names
    )


def split_names(cell: object) -> list[str]:
    """Undo `join_names`. A blank cell holds none."""
    if not isinstance(cell, str) or not cell:
        return []
    return next(csv.reader([cell], delimiter=";", skipinitialspace=True))
