"""Six findings about the printed results, each put into words from computed figures."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from modalshift.pages.columns import listing, window
from modalshift.replication import paper
from modalshift.replication.audit.recosting import ROUNDING, every_plan, plans_within


def derive(
    audit: pd.DataFrame,
    pairs: pd.DataFrame,
    traces: pd.DataFrame,
    at_papers: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    """The findings, in order. ``at_papers`` holds the window results under the paper's settings."""
    table6 = at_papers["table6"]
    texts = {
        "Arithmetic": _arithmetic(audit),
        "Capacities": _capacities(audit, table6),
        "Optimality of Table 6": _optimality(pairs),
        "True optima": _optima(audit, table6),
        "Effect of the tax": _tax(table6, at_papers["fig11"], at_papers["fig12"]),
        "Quoted savings": _savings(traces),
    }
    rows = [(number, topic, text) for number, (topic, text) in enumerate(texts.items(), 1)]
    return pd.DataFrame(rows, columns=["number", "topic", "finding"])


def _arithmetic(audit: pd.DataFrame) -> str:
    matched = audit["cost_matches"].sum() + audit["co2_matches"].sum()
    text = (
        f"Table 6 prints a cost and a CO2 figure for each of {len(audit)} plans. Pricing the plans "
        f"gives {matched} of these {2 * len(audit)} figures, within {ROUNDING}. "
    )
    for _, row in audit[~audit["cost_matches"]].iterrows():
        text += (
            f"The plan for {window(row)} {'with' if row['carbon_tax'] else 'without'} tax is "
            "printed as "
            f"{row['printed_cost']:,.0f} and costs {row['recomputed_cost']:,.0f}. "
        )
    again, base = audit["table7_matches"].dropna(), paper.base_rows(audit).iloc[0]
    return text + (
        f"{again.sum()} of Table 7's {len(again)} rows match too. The base plan costs "
        f"{base['recomputed_cost']:,.2f} (Table 8 prints "
        f"{paper.printed('table8')['ga_cost'].iloc[0]:,.2f}) and emits "
        f"{base['recomputed_co2_kg']:,.1f} kg."
    )


def _capacities(audit: pd.DataFrame, table6: pd.DataFrame) -> str:
    fastest = min(plan.time_h for plan in every_plan().values() if plan.feasible)
    empty = table6.query("reading == 'table5' and status == 'infeasible' and carbon_tax == 0")
    return (
        f"{(audit['broken_table5'] != '').sum()} of the {len(audit)} printed plans use a link "
        f"that Table 5 closes; without capacities, {(audit['broken_uncapacitated'] == '').sum()} "
        f"are valid. Under Table 5 the fastest plan takes {fastest:g} h, which leaves no plan in "
        f"{listing(window(row) for _, row in empty.iterrows())}."
    )


def _optimality(pairs: pd.DataFrame) -> str:
    count, first = pairs["taxed_is_cheaper"].sum(), pairs.iloc[0]
    text = (
        f"In {count} of {len(pairs)} windows, Table 6's own taxed plan is cheaper without tax than "
        f"its untaxed plan (in {window(first)}: {first['taxed_plan_cost']:,.0f} against "
        f"{first['untaxed_plan_cost']:,.0f})."
    )
    return f"{text} So no choice of capacities makes the whole table optimal." if count else text


def _optima(audit: pd.DataFrame, table6: pd.DataFrame) -> str:
    printed, parts, ties = paper.base_rows(audit).iloc[0]["printed_cost"], [], 0
    for _, row in paper.base_rows(table6).iterrows():
        parts.append(
            f"{row['modes']} at {row['total_cost']:,.2f} {paper.reading_label(row['reading'])} "
            f"({1 - row['total_cost'] / printed:.0%} below the printed cost)"
        )
    solved = table6[table6["status"] == "optimal"]
    agreed = 0
    for _, row in solved.iterrows():
        costs = [
            plan.untaxed_cost + row["carbon_tax"] * plan.co2_kg
            for plan in plans_within(row["earliest_h"], row["latest_h"]).values()
            if plan.feasible or row["reading"] == "uncapacitated"
        ]
        agreed += abs(min(costs) - row["total_cost"]) < 1e-6
        ties += sum(cost < min(costs) + 1e-6 for cost in costs) > 1
    on_the_dot = solved[(solved["time_h"] - solved["latest_h"]).abs() < 1e-6]
    exact = dict.fromkeys(_case_text(row) for _, row in on_the_dot.iterrows())
    return (
        f"The base case's optimum is {listing(parts)}. Enumerating all {len(every_plan()):,} mode "
        f"sequences confirms {agreed} of the {len(solved)} optima, and {ties} of them are ties. "
        f"Optima that arrive exactly at the deadline: {listing(exact)}."
    )


def _tax(table6: pd.DataFrame, fig11: pd.DataFrame, fig12: pd.DataFrame) -> str:
    changed = [
        _case_text(case.iloc[0])
        for _, case in table6.groupby(["reading", "earliest_h"], sort=False)
        if case["modes"].nunique() > 1
    ]
    breaks = fig11.query("reading == 'uncapacitated' and break_point")
    taxes = "; ".join(
        f"{window(rows.iloc[0])} {listing(f'{tax:.4f}' for tax in rows['carbon_tax'])}"
        for _, rows in breaks.groupby("earliest_h")
    )
    savings = fig12.query("reading == 'uncapacitated'")
    from_optimum = listing(f"{saving:.2f}" for saving in savings["saving_pct"])
    from_printed = listing(f"{saving:.2f}" for saving in savings["saving_from_printed_pct"])
    return (
        f"A tax of {paper.PAPER_TAX} per kg changes the optimum in {listing(changed)}. Without "
        f"capacities, the plan changes at these taxes: {taxes}. By window, the largest savings of "
        f"CO2 are {from_optimum}% from the untaxed optimum, and {from_printed}% from the paper's "
        "untaxed plans."
    )


def _case_text(row: "pd.Series[Any]") -> str:
    return f"{window(row)} {paper.reading_label(row['reading'])}"


def _savings(traces: pd.DataFrame) -> str:
    traced = traces[traces["traced"]]
    plans = "; ".join(f"{window(row)} {row['modes']}" for _, row in traced.iterrows())
    text = (
        f"{len(traced)} of the {len(traces)} savings quoted for Fig 12 lead from Table 6's untaxed "
        f"CO2 to a plan in the window: {plans}."
    )
    for _, row in traces[~traces["traced"]].iterrows():
        text += f" The nearest to {row['printed_saving_pct']:.2f}% gives {row['saving_pct']:.2f}%."
    return text
