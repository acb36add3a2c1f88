"""The report on a tax curve, whose slider steps through the plans."""

import math
from functools import partial
from typing import NamedTuple

import pandas as pd

from modalshift.analysis.curves import tax_table
from modalshift.analysis.road_alone import by_road_alone
from modalshift.analysis.summary import KG_PER_TON
from modalshift.analysis.taxes import Step, tax_steps
from modalshift.model import Evaluation, Problem
from modalshift.model.display import columns_of
from modalshift.model.service_tables import built_names
from modalshift.pages.columns import with_prices_per_tonne
from modalshift.pages.report.content import (
    Circumstances,
    Picture,
    Report,
    Summary,
    Table,
    Total,
    View,
)
from modalshift.pages.report.overview import (
    NO_ROAD,
    ROAD_UNPROVEN,
    Road,
    against_road,
    design_text,
    freight_text,
    has_candidates,
    split_name,
    split_of,
    with_share,
)
from modalshift.pages.report.units import Kind, Units, co2_text
from modalshift.plot.curves import draw_curve


class _Prices(NamedTuple):
    """A range of prices per tonne. Its start is rounded up, so that it selects the range's plan."""

    start: float
    end: float

    def text(self, units: Units) -> str:
        if self.end == math.inf:
            return f"{_price(self.start, units)} per tonne or more"
        return f"{_price(self.start, units)} to {_price(self.end, units)} per tonne"


def tax_report(
    problem: Problem, steps: list[Step], proven: bool, circumstances: Circumstances
) -> Report:
    """The report on what `tax_steps` has returned, which must have a plan."""
    units = Units.of(problem.network, circumstances.currency)
    curve = tax_table(problem, steps, proven)
    ranges = _ranges(curve)
    road_steps, no_road = _road_steps(problem, steps[-1].tax_to, circumstances)
    plans = {prices: step.plan for prices, step in zip(ranges, steps, strict=True)}
    remarks = ["Every plan is proven to be the cheapest over its range of prices."]
    if not proven:
        remarks = ["The plans are not proven to be the cheapest, as a search reached its limit."]
    draw = partial(draw_curve, frame=curve, currency=units.currency, per_tonne=True)
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=f"What does a price on carbon do to the plan for {freight_text(problem, units)}?",
        answer=_answer(plans, units),
        remarks=remarks + no_road,
        summaries=[_summary(prices, plan, road_steps, units) for prices, plan in plans.items()],
        views=[View(prices.text(units), plan) for prices, plan in plans.items()],
        slider="Carbon price",
        picture=Picture(draw, "The cheapest plan at each carbon price, as in the table."),
        tables=[_table(plans)],
    )


def _ranges(curve: pd.DataFrame) -> list[_Prices]:
    shown = with_prices_per_tonne(curve)
    starts = [float(text.replace(",", "")) for text in shown["tax_from_per_tonne"]]
    ends = [*starts[1:], KG_PER_TON * curve["tax_to"].iloc[-1]]
    return list(map(_Prices, starts, ends))


def _price(per_tonne: float, units: Units) -> str:
    """With cents if it has any, and with every further decimal that it has."""
    in_cents = f"{per_tonne:,.2f}".removesuffix(".00")
    return units.in_currency(in_cents if round(per_tonne, 2) == per_tonne else f"{per_tonne:,.12g}")


def _answer(plans: dict[_Prices, Evaluation], units: Units) -> str:
    ranges = list(plans)
    first = plans[ranges[0]]
    last = plans[ranges[-1]]
    if len(plans) == 1:
        end = ranges[0].end
        limit = "" if end == math.inf else f" up to {_price(end, units)} per tonne"
        return f"Nothing: the same plan is the cheapest at every price{limit}."
    avoided_kg = first.co2_kg - last.co2_kg
    extra_cost = last.untaxed_cost - first.untaxed_cost
    co2 = with_share(co2_text(avoided_kg), avoided_kg, first.co2_kg)
    cost = with_share(units.money(extra_cost), extra_cost, first.untaxed_cost)
    effect = f"emits {co2} less CO2, and costs {cost} more before the carbon price"
    second_price = _price(ranges[1].start, units)
    if len(plans) == 2:
        return f"The plan changes at {second_price} per tonne, and then {effect}."
    last_price = _price(ranges[-1].start, units)
    return f"The plan first changes at {second_price} per tonne; from {last_price} it {effect}."


def _road_steps(
    problem: Problem, max_tax: float, circumstances: Circumstances
) -> tuple[list[Step], list[str]]:
    """The proven tax curve by road alone, or else any remark on why there is none."""
    roads = by_road_alone(problem)
    if roads is None:
        return [], []
    steps, proven = tax_steps(roads, max_tax, **circumstances.options)
    if not proven:
        return [], [ROAD_UNPROVEN]
    return steps, [] if steps else [NO_ROAD]


def _summary(prices: _Prices, plan: Evaluation, road_steps: list[Step], units: Units) -> Summary:
    """A plan's totals at the price where its range starts."""
    tax = prices.start / KG_PER_TON
    cost = plan.untaxed_cost + tax * plan.co2_kg
    road = None
    for road_step in road_steps:
        if road_step.tax_from <= tax:
            by_road = road_step.plan
            road = Road(by_road.untaxed_cost + tax * by_road.co2_kg, by_road.co2_kg)
    totals = [
        Total(f"Total cost at {_price(prices.start, units)} per tonne", cost, Kind.MONEY),
        Total("Cost before carbon", plan.untaxed_cost, Kind.MONEY),
        Total("CO2", plan.co2_kg, Kind.KG),
        *against_road(road, cost, plan),
    ]
    remark = f"This plan builds {design_text(plan)}." if has_candidates(plan.problem) else ""
    return Summary(totals, {split_name(plan): split_of(plan)}, remark)


def _table(plans: dict[_Prices, Evaluation]) -> Table:
    rows = []
    for prices, plan in plans.items():
        row = {
            "tax_from": prices.start,
            "tax_to": prices.end if prices.end < math.inf else "any",
            "untaxed_cost": plan.untaxed_cost,
            "co2_kg": plan.co2_kg,
        }
        row |= {f"share_{mode}_pct": share for mode, share in split_of(plan).items()}
        rows.append(row | {"built": ", ".join(built_names(plan))})
    return Table("plans", columns_of(rows))
