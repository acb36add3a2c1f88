"""The reports on the tax curve, the frontier and the deadline curve."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from modalshift.analysis.curves import tax_table
from modalshift.analysis.summary import KG_PER_TON, finite_rows, split_names, terminal_ranges
from modalshift.analysis.taxes import TaxStep
from modalshift.analysis.wording import Units, co2_text, unless_proven, with_share
from modalshift.model import Problem
from modalshift.model.display import columns_of
from modalshift.model.plan_tables import Row
from modalshift.pages.markup import with_safe_limits
from modalshift.pages.report.content import Chart, Circumstances, MapView, Report, Summary, Table
from modalshift.pages.report.overview import (
    NO_ROAD,
    ROAD_UNPROVEN,
    Overview,
    design_text,
    freight_text,
)
from modalshift.pages.report.plan import rules

_LIMITS_NOTE = "Each limit is rounded up, so that typed in, it gives the plan of its row."
_FIRST_ON_A_FRONTIER = (
    "cap_kg",
    "untaxed_cost",
    "cost_per_ton_avoided",
    "cost_per_ton_against_first",
)
_WITHOUT_DISTANCES = " where distances are given, or of the ton-legs if most are not."


def tax_report(
    problem: Problem,
    steps: list[TaxStep],
    proven: bool,
    circumstances: Circumstances,
    road: tuple[list[TaxStep], bool] | None,
) -> Report:
    """The report on what `tax_steps` has returned, with a plan. ``road`` is that by road alone."""
    units = Units.of(problem.network, circumstances.currency)
    curve = tax_table(problem, steps, proven)
    rows = _with_prices(curve)
    _, *remarks = rules(problem, units)
    road_steps = road[0] if road and road[1] else []
    if road and not road_steps:
        remarks.append(NO_ROAD if road[1] else ROAD_UNPROVEN)
    summaries = []
    views = []
    for row, step in zip(rows, steps, strict=True):
        summaries.append(_summary(row["tax_from"], step, road_steps, units))
        prices = f"{_price(row['tax_from'], units)} per tonne or more"
        if step.tax_to < math.inf:
            prices = f"{_price(row['tax_from'], units)} to {_price(row['tax_to'], units)} per tonne"
        views.append(MapView(prices, step.plan))
    tables = _plan_tables(problem, rows)
    if not problem.is_single and len(ranges := terminal_ranges(curve)):
        tables.append(
            Table("prices at which each terminal is built", columns_of(_with_prices(ranges)))
        )
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=f"What does a price on carbon do to the plan for {freight_text(problem, units)}?",
        answer=unless_proven(_tax_answer(rows, units), proven),
        status=_status(proven),
        remarks=remarks,
        summaries=summaries,
        views=views,
        slider="Carbon price",
        chart=Chart(curve, "The cheapest plan at each carbon price, as in the table."),
        tables=tables,
    )


def limit_report(problem: Problem, curve: pd.DataFrame, circumstances: Circumstances) -> Report:
    """The report on a frontier or a deadline curve that has a plan."""
    units = Units.of(problem.network, circumstances.currency)
    freight = freight_text(problem, units)
    proven = bool(curve["proven"].all())
    rows = finite_rows(with_safe_limits(curve))
    carbon_tax, *remarks = rules(problem, units)
    if curve["sampled"].any():
        remarks.append("It is solved at even steps, and other plans may lie between these.")
    if "deadline_h" in curve:
        question = f"What does each deadline cost for {freight}?"
        answer = _deadline_answer(problem, rows[0], rows[-1], units, proven)
        remarks.insert(0, carbon_tax)
        rows = [row | {"deadline_h": _figure(row["deadline_h"])} for row in rows]
    else:
        question = f"What does it cost to carry {freight} with less CO2?"
        answer = "The cheapest plan is also the cleanest."
        if not proven:
            answer = "No plan was found that is cleaner than the cheapest found."
        if len(rows) > 1:
            exact = finite_rows(curve)
            effect = _effect(exact[0], exact[-1], units)
            answer = unless_proven(f"The cleanest plan {effect}.", proven)
        first = dict.fromkeys(_FIRST_ON_A_FRONTIER)
        rows = [first | {"cap_kg": _figure(row.pop("co2_kg"))} | row for row in rows]
        remarks.append("The cost of a tonne avoided is against the plan above, and the first.")
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=question,
        answer=answer,
        status=_status(proven),
        remarks=remarks,
        chart=Chart(curve, "The plans of the table."),
        tables=_plan_tables(problem, rows),
    )


def _status(proven: bool) -> str:
    return "Every row is proven." if proven else "Not proven: a search ended without a proof."


def _figure(text: str, scale: int = 0) -> float:
    return float(Decimal(text.replace(",", "")).scaleb(scale))


def _with_prices(taxes: pd.DataFrame) -> list[Row]:
    """The rows of a table of taxes per kg, with those per tonne. Each start selects its row."""
    rows = []
    for row, end in zip(finite_rows(with_safe_limits(taxes)), taxes["tax_to"], strict=True):
        prices = {
            "tax_from": _figure(row["tax_from"], scale=3),
            "tax_to": "any" if end == math.inf else _figure(row["tax_to"], scale=3),
            "tax_per_kg": _figure(row["tax_from"]),
        }
        rows.append({"terminal": row.get("terminal")} | prices | row | prices)
    return rows


def _plan_tables(problem: Problem, rows: Sequence[Row]) -> list[Table]:
    """The figures of each plan, and then its route and what it builds."""
    figures = []
    designs = []
    for number, row in enumerate(rows, 1):
        design = {name: row.get(name) for name in ("route", "investments", "built_links")}
        left_out = {"proven", "sampled", *design, *(() if problem.is_single else ["time_h"])}
        cells = {"plan": number} | {name: row[name] for name in row if name not in left_out}
        if not problem.is_single and problem.network.has_candidates:
            cells["terminals"] = len(split_names(row["investments"]))
        figures.append(cells)
        designs.append({"plan": number} | design)
    note = _LIMITS_NOTE
    if not problem.is_single:
        has_distances = not np.isnan(problem.network.links["distance_km"]).any()
        note += " The shares are of the ton-km" + ("." if has_distances else _WITHOUT_DISTANCES)
    tables = [Table("plans", columns_of(figures), note)]
    if problem.is_single or problem.network.has_candidates:
        tables.append(Table("what each plan does", columns_of(designs)))
    return tables


def _price(per_tonne: float, units: Units) -> str:
    """With cents if it has any, and with every further decimal that it has."""
    in_cents = f"{per_tonne:,.2f}".removesuffix(".00")
    return units.in_currency(in_cents if round(per_tonne, 2) == per_tonne else f"{per_tonne:,.12g}")


def _effect(dirty: Row, clean: Row, units: Units) -> str:
    avoided_kg = dirty["co2_kg"] - clean["co2_kg"]
    extra_cost = clean["untaxed_cost"] - dirty["untaxed_cost"]
    co2 = with_share(co2_text(avoided_kg), avoided_kg, dirty["co2_kg"])
    cost = with_share(units.money(extra_cost), extra_cost, dirty["untaxed_cost"])
    return f"emits {co2} less CO2 than the cheapest, and costs {cost} more before any carbon price"


def _tax_answer(rows: Sequence[Row], units: Units) -> str:
    if len(rows) == 1:
        end = rows[0]["tax_to"]
        limit = "" if isinstance(end, str) else f" up to {_price(end, units)} per tonne"
        return f"The same plan is the cheapest at every carbon price{limit}."
    effect = _effect(rows[0], rows[-1], units)
    change = f"By a carbon price of {_price(rows[1]['tax_from'], units)} per tonne"
    if len(rows) == 2:
        return f"{change} the plan has changed, and then {effect}."
    last_price = _price(rows[-1]["tax_from"], units)
    return f"{change} the plan has changed; the one at {last_price} {effect}."


def _deadline_answer(
    problem: Problem, fastest: Row, cheapest: Row, units: Units, proven: bool
) -> str:
    deadline = fastest.get("deadline") or f"{fastest['deadline_h']} h"
    answer = "The tightest deadline" if proven else "Among the plans found, the tightest deadline"
    if len(problem.shipments) > 1:
        answer += f" for all shipments, in place of their own, is {deadline}"
    else:
        answer += f" that can be met is {deadline}"
    extra = fastest["total_cost"] - cheapest["total_cost"]
    amount = with_share(units.money(extra), extra, cheapest["total_cost"])
    return f"{answer}, and it costs {amount if extra else 'no'} more than no deadline."


def _summary(per_tonne: float, step: TaxStep, road_steps: list[TaxStep], units: Units) -> Summary:
    """A plan's totals at the price where its range starts."""
    tax = per_tonne / KG_PER_TON
    by_road = [each.plan for each in road_steps if each.tax_from <= tax]
    plan = step.plan
    remark = f"This plan builds {design_text(plan)}." if plan.problem.network.has_candidates else ""
    overview = Overview(plan, units, by_road[-1] if by_road else None, remark=remark, tax=tax)
    cost = "Expected cost" if plan.scenarios else "Total cost"
    return overview.summary(f"{cost} at {_price(per_tonne, units)} per tonne")
