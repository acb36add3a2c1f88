"""Two results side by side."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from modalshift.analysis.summary import cost_per_ton_avoided, modal_split
from modalshift.model import Evaluation, Problem, Result, Trip
from modalshift.model.display import Columns, columns_of, frames, html_table
from modalshift.model.plan_tables import cost_parts, route_text
from modalshift.solvers import solve
from modalshift.solvers.limits import budget

if TYPE_CHECKING:
    import pandas as pd

_SHIPMENT = ("shipment", "base_route", "changed_route", "cost_difference", "co2_kg_difference")


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. Every difference is ``changed`` less ``base``."""

    base: Result
    changed: Result

    def __repr__(self) -> str:
        return f"<Comparison: {' '.join(self.summary())}>"

    def _repr_html_(self) -> str:
        return html_table("Comparison", [("", line) for line in self.summary()])

    @property
    def cost_difference(self) -> float | None:
        """Of the total costs; None unless both sides have a plan."""
        one, other = self.base.total_cost, self.changed.total_cost
        return None if one is None or other is None else other - one

    @property
    def certain_range(self) -> tuple[float, float] | None:
        """Between these lies the difference of the two optima; None without plans and bounds."""
        base, changed = self.base, self.changed
        if (
            base.total_cost is None
            or changed.total_cost is None
            or base.bound is None
            or changed.bound is None
        ):
            return None
        return changed.bound - base.total_cost, changed.total_cost - base.bound

    @property
    def cost_per_ton_avoided(self) -> float | None:
        """The extra cost, without that of carbon, of each ton of CO2 less; None if none is."""
        one, other = self.base.evaluation, self.changed.evaluation
        cost = cost_per_ton_avoided(one, other) if one and other else math.nan
        return None if math.isnan(cost) else cost

    def summary(self) -> list[str]:
        """The answer in a few sentences."""
        if (extra := self.cost_difference) is None:
            return [
                f"The {name} case is {result.status.value}." for name, result in vars(self).items()
            ]
        size = self.base.total_cost
        share = f" ({abs(extra / size):.2%})" if size and size > 0 else ""
        lines = [f"The change {'costs' if extra > 0 else 'saves'} {abs(extra):,.2f}{share}."]
        if abs(extra) < 0.005:
            lines = ["The total cost stays the same."]
        if not (self.base.proven and self.changed.proven):
            low, high = self.certain_range or (-math.inf, math.inf)
            sure = max(low, -high, 0.0)
            lines.append(
                f"Not proven: the optima differ by {low:,.2f} to {high:,.2f}, so "
                f"{f'{sure:,.2f} of it is' if sure else 'not even its sign is'} certain."
                if high < math.inf
                else "Not proven: without bounds, none of the difference is certain."
            )
        if (per_ton := self.cost_per_ton_avoided) is not None:
            lines.append(
                f"Each tonne of CO2 avoided {'costs' if per_ton >= 0 else 'also saves'} "
                f"{abs(per_ton):,.2f}, before carbon costs."
            )
        return lines

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """totals, the terminals opened and closed, and the shipments whose route changes."""
        return frames(self.tables())

    def tables(self) -> dict[str, Columns]:
        """`to_frames`, as plain columns."""
        one, other = self.base.evaluation, self.changed.evaluation
        before, after = _totals(self.base), _totals(self.changed)
        totals = [
            {
                "figure": name,
                "base": a,
                "changed": b,
                "difference": None if a is None or b is None else b - a,
            }
            for name in sorted(
                {**before, **after},
                key=lambda name: (name.endswith("%)"), name == "CO2 (kg)", name == "total cost"),
            )
            for a, b in [
                (before.get(name, 0.0 if one else None), after.get(name, 0.0 if other else None))
            ]
        ]
        terminals, moved = [], []
        if one and other:
            for change, these, those in (("opened", other, one), ("closed", one, other)):
                terminals += [
                    {"city": city, "change": change}
                    for city in these.investments
                    if city not in those.investments
                ]
            moved = _moved(one, other)
        return {
            "totals": columns_of(totals, ("figure", "base", "changed", "difference")),
            "terminals": columns_of(terminals, ("city", "change")),
            "shipments": columns_of(moved, () if moved else _SHIPMENT),
        }


def compare(base: Problem | Result, changed: Problem | Result, **options: Any) -> Comparison:
    """Compare two results. A problem is solved first, with the ``options`` of `solve`."""
    results = []
    for share, side in ((0.5, base), (1.0, changed)):
        with budget(share=share):
            results.append(side if isinstance(side, Result) else solve(side, **options))
    return Comparison(*results)


def _totals(result: Result) -> dict[str, float]:
    if not (plan := result.evaluation):
        return {}
    totals = {
        f"{part} cost": cost for part, cost in cost_parts(plan).items() if cost or part != "window"
    }
    totals |= {"total cost": plan.total_cost} | (
        {} if result.co2_kg is None else {"CO2 (kg)": plan.co2_kg}
    )
    return totals | {
        f"{mode} (%)": share
        for mode, share in modal_split(plan, plan.problem.network.modes).items()
    }


def _moved(one: Evaluation, other: Evaluation) -> list[dict[str, Any]]:
    before, after, rows = _trips(one, other), _trips(other, one), []
    for key in {**before, **after}:
        pair = [side.get(key) for side in (before, after)]
        legs = [
            each and [(leg.destination, leg.mode, leg.service) for leg in each[0].legs]
            for each in pair
        ]
        if legs[0] == legs[1]:
            continue
        texts = [each and route_text(each[0]) for each in pair]
        if texts[0] == texts[1]:
            texts = [each and route_text(each[0], every_city=True) for each in pair]
        cost, co2 = zip(
            *((each[1], each[0].co2_kg) if each else (0.0, 0.0) for each in pair), strict=True
        )
        cells = key[1], *texts, cost[1] - cost[0], co2[1] - co2[0]
        rows.append(
            ({"scenario": key[0]} if key[0] else {}) | dict(zip(_SHIPMENT, cells, strict=True))
        )
    return rows


def _trips(plan: Evaluation, other: Evaluation) -> dict[tuple[str, str, int], tuple[Trip, float]]:
    """Each trip and its cost, by scenario, id and how often that id has come before.

    A plan without scenarios stands for each of the ``other`` plan's.
    """
    trips, seen = {}, Counter[tuple[str, str]]()
    names = [s.name for s in plan.problem.scenarios or other.problem.scenarios] or [""]
    for name, case in zip(names, plan.scenarios or [plan] * len(names), strict=True):
        for trip in case.trips:
            seen[key := (name, trip.shipment.id)] += 1
            trips[*key, seen[key]] = trip, trip.cost(case.problem.policy.carbon_rate)
    return trips
