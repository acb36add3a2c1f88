"""Six findings about the printed results, each put into words from computed figures."""

from collections.abc import Mapping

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


def _base(table: pd.DataFrame) -> pd.DataFrame:
    earliest = paper.paper_problem().shipments[0].earliest_h
    return table[(table["earliest_h"] == earliest) & (table["carbon_tax"] == paper.PAPER_TAX)]


def _arithmetic(audit: pd.DataFrame) -> str:
    matched = audit["cost_matches"].sum() + audit["co2_matches"].sum()
    text = (
        f"The {len(audit)} plans of Table 6 re-cost to the printed cost and CO2, within "
        f"{ROUNDING}, in {matched} of {2 * len(audit)} cells. "
    )
    for _, row in audit[~audit["cost_matches"]].iterrows():
        text += (
            f"{window(row)} {'with' if row['carbon_tax'] else 'without'} tax is printed as "
            f"{row['printed_cost']:,.0f} and costs {row['recomputed_cost']:,.0f}. "
        )
    again, base = audit["table7_matches"].dropna(), _base(audit).iloc[0]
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
    printed, parts, ties = _base(audit).iloc[0]["printed_cost"], [], 0
    for _, row in _base(table6).iterrows():
        parts.append(
            f"{row['modes']} at {row['total_cost']:,.2f} under the reading {row['reading']} "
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
    exact = dict.fromkeys(f"{window(row)} {row['reading']}" for _, row in on_the_dot.iterrows())
    return (
        f"The base case's optimum is {listing(parts)}. Enumerating all {len(every_plan()):,} mode "
        f"sequences confirms {agreed} of the {len(solved)} optima, and {ties} of them are ties. "
        f"Optima that arrive exactly at the deadline: {listing(exact)}."
    )


def _tax(table6: pd.DataFrame, fig11: pd.DataFrame, fig12: pd.DataFrame) -> str:
    changed = [
        f"{window(case.iloc[0])} {case.iloc[0]['reading']}"
        for _, case in table6.groupby(["reading", "earliest_h"], sort=False)
        if case["modes"].nunique() > 1
    ]
    breaks = fig11.query("reading == 'uncapacitated' and break_point")
    taxes = "; ".join(
        f"{window(rows.iloc[0])} {listing(f'{tax:.4f}' for tax in rows['carbon_tax'])}"
        for _, rows in breaks.groupby("earliest_h")
    )
    savings = fig12.query("reading == 'uncapacitated'")
    quoted = listing(
        "none" if pd.isna(saving) else f"{saving:.2f}" for saving in savings["printed_saving_pct"]
    )
    return (
        f"Cases in which a tax of {paper.PAPER_TAX} per kg changes the optimum: "
        f"{listing(changed)}. "
        f"Uncapacitated, the plan changes at these taxes: {taxes}. By window, the largest savings "
        f"of CO2 are {listing(f'{saving:.2f}' for saving in savings['saving_pct'])}%, where the "
        f"paper quotes {quoted}%."
    )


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
