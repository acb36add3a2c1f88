"""A plan in a few cells of a table."""

import csv
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from modalshift.model import Evaluation, Problem, Shipment
from modalshift.model.plan_tables import Row, built_link_names, finite, routes_text

if TYPE_CHECKING:
    import pandas as pd

Key = TypeVar("Key")

KG_PER_TON = 1000
#: Emissions that differ by less than this share differ only by rounding.
_ROUNDING = 1e-12


class ModalSplit(NamedTuple):
    """Each mode's percentage of the work; the expected work, with scenarios.

    Attributes
    ----------
    measure
        Such as ``ton-km``, or ``ton-legs`` where every leg counts as equally long.
    unmeasured_t
        The tons on the legs that are left out, as they have no distance.
    """

    shares: dict[str, float]
    measure: str
    unmeasured_t: float = 0.0


def modal_split(evaluation: Evaluation) -> ModalSplit:
    """The shares of the ton-km, unless most of the freight is on legs without a distance."""
    network = evaluation.problem.network
    tons = dict.fromkeys(network.modes, 0.0)
    ton_km = dict.fromkeys(network.modes, 0.0)
    unmeasured_t = 0.0
    for probability, case in evaluation.cases:
        for trip in case.trips:
            for leg in trip.legs:
                tons[leg.mode] += probability * trip.tons
                if leg.distance_km is None:
                    unmeasured_t += probability * trip.tons
                else:
                    ton_km[leg.mode] += probability * trip.tons * leg.distance_km
    load = "ton" if network.load_unit == "t" else network.load_unit
    if any(ton_km.values()) and 2 * unmeasured_t <= sum(tons.values()):
        return ModalSplit(_percentages(ton_km), f"{load}-km", unmeasured_t)
    return ModalSplit(_percentages(tons), f"{load}-legs")


def _percentages(work: dict[str, float]) -> dict[str, float]:
    total = sum(work.values()) or 1.0
    return {mode: 100 * amount / total for mode, amount in work.items()}


def expected_tons(problem: Problem, name: Callable[[Shipment], Key]) -> dict[Key, float]:
    """The tons of the shipments that have each name, averaged over any periods and scenarios."""
    tons = defaultdict[Key, float](float)
    for probability, case in zip(problem.probabilities, problem.cases, strict=True):
        for shipment in case.shipments:
            tons[name(shipment)] += probability * shipment.tons
    return dict(tons)


def plan_cells(evaluation: Evaluation) -> dict[str, Any]:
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
        for mode, share in modal_split(evaluation).shares.items():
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


def finite_rows(frame: "pd.DataFrame") -> list[Row]:
    """The rows of a frame for JSON or for a report, with None for NaN and for infinity."""
    return [
        {str(name): finite(cell) if isinstance(cell, float) else cell for name, cell in row.items()}
        for row in frame.to_dict("records")
    ]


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
