"""A plan in a few cells of a table."""

import csv
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from modalshift.model import Evaluation, Problem
from modalshift.model.plan_tables import routes_text
from modalshift.model.service_tables import built_link_names

if TYPE_CHECKING:
    import pandas as pd

KG_PER_TON = 1000
#: Emissions that differ by less than this share differ only by rounding.
_ROUNDING = 1e-12


def modal_split(evaluation: Evaluation, modes: tuple[str, ...]) -> dict[str, float]:
    """Each mode's percentage of the ton-km; expected ton-km with scenarios.

    If a distance is missing, every leg counts as equally long.
    """
    is_by_distance = has_distances(evaluation)
    work = dict.fromkeys(modes, 0.0)
    for probability, case in evaluation.cases:
        for trip in case.trips:
            tons = probability * trip.tons
            for leg in trip.legs:
                if not is_by_distance:
                    work[leg.mode] += tons
                elif leg.distance_km:
                    work[leg.mode] += tons * leg.distance_km
    total = sum(work.values())
    if not total:
        return work
    return {mode: 100 * amount / total for mode, amount in work.items()}


def has_distances(evaluation: Evaluation) -> bool:
    """Whether every leg of a plan has a distance, and not all of them are 0."""
    distances = [leg.distance_km for trip in evaluation.trips for leg in trip.legs]
    return None not in distances and any(distances)


def plan_cells(evaluation: Evaluation, modes: tuple[str, ...]) -> dict[str, Any]:
    """CO2, last arrival and investments; then the route, or for many shipments the modal split."""
    cells = {
        "co2_kg": evaluation.co2_kg,
        "time_h": evaluation.time_h,
        "investments": join_names(evaluation.investments),
    }
    if evaluation.problem.network.new_links:
        cells["built_links"] = join_names(built_link_names(evaluation))
    if evaluation.problem.is_single:
        cells["route"] = routes_text(evaluation.trips)
    else:
        for mode, share in modal_split(evaluation, modes).items():
            cells[f"share_{mode}_pct"] = share
    return cells


def plan_columns(problem: Problem) -> list[str]:
    """The keys of `plan_cells` for any plan of a problem."""
    columns = ["co2_kg", "time_h", "investments"]
    if problem.network.new_links:
        columns.append("built_links")
    if problem.is_single:
        return [*columns, "route"]
    return columns + [f"share_{mode}_pct" for mode in problem.network.modes]


def cost_per_ton_avoided(before: Evaluation, after: Evaluation) -> float:
    """The rise in untaxed cost, divided by the fall in tons of CO2; NaN if CO2 does not fall."""
    avoided_kg = before.co2_kg - after.co2_kg
    if avoided_kg <= _ROUNDING * before.co2_kg:
        return math.nan
    return KG_PER_TON * (after.untaxed_cost - before.untaxed_cost) / avoided_kg


def terminal_ranges(curve: "pd.DataFrame") -> "pd.DataFrame":
    """From a tax curve, each unbroken range of taxes over which a terminal is built."""
    import pandas as pd

    ranges: list[dict[str, Any]] = []
    latest_range: dict[str, dict[str, Any]] = {}
    for tax_from, tax_to, investments in curve[["tax_from", "tax_to", "investments"]].to_numpy():
        for city in split_names(investments):
            if city in latest_range and latest_range[city]["tax_to"] == tax_from:
                latest_range[city]["tax_to"] = tax_to
            else:
                latest_range[city] = {"terminal": city, "tax_from": tax_from, "tax_to": tax_to}
                ranges.append(latest_range[city])
    return pd.DataFrame(ranges, columns=["terminal", "tax_from", "tax_to"])


def join_names(names: Iterable[str]) -> str:
    """Names in one cell, as ``A; B``. One that holds a semicolon is quoted."""
    return "; ".join(map(_quoted_if_needed, names))


def split_names(cell: object) -> list[str]:
    """Undo `join_names`. A blank cell holds no name."""
    if not isinstance(cell, str) or not cell:
        return []
    return next(csv.reader([cell], delimiter=";", skipinitialspace=True))


def _quoted_if_needed(name: str) -> str:
    if ";" in name or name.startswith('"'):
        escaped = name.replace('"', '""')
        return f'"{escaped}"'
    return name
