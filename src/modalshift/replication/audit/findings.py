"""The findings about the printed results, each put into words from computed figures."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from modalshift.analysis.wording import listing
from modalshift.pages.columns import window
from modalshift.replication import paper
from modalshift.replication.audit.recosting import ROUNDING, every_plan, plans_within

#: Two costs, or two times, that differ by less than this are equal.
_TOLERANCE = 1e-6


def derive(
    audit: pd.DataFrame,
    pairs: pd.DataFrame,
    traces: pd.DataFrame,
    optima: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    """The numbered findings.

    The first three tables come from `recosting`. ``optima`` has the tables ``table6``, ``fig11``
    and ``fig12``, computed under the paper's own settings.
    """
    table6 = optima["table6"]
    texts = {
        "Arithmetic": _arithmetic(audit),
        "Capacities": _capacities(audit, table6),
        "Optimality of Table 6": _optimality(pairs),
        "True optima": _true_optima(audit, table6),
        "Effect of the tax": _effect_of_the_tax(table6, optima["fig11"], optima["fig12"]),
        "Quoted savings": _quoted_savings(traces),
        "Rank of the printed plans": _ranks(audit),
    }
    return pd.DataFrame(
        {"number": range(1, len(texts) + 1), "topic": list(texts), "finding": list(texts.values())}
    )


def _arithmetic(audit: pd.DataFrame) -> str:
    matched = audit["cost_matches"].sum() + audit["co2_matches"].sum()
    text = (
        f"Table 6 prints a cost and a CO2 figure for each of {len(audit)} plans. Pricing the plans "
        f"gives {matched} of these {2 * len(audit)} figures, within {ROUNDING}. "
    )
    for _, row in audit[~audit["cost_matches"]].iterrows():
        tax = "with tax" if row["carbon_tax"] else "without tax"
        text += (
            f"The plan for {window(row)} {tax} is printed as {row['printed_cost']:,.0f} and costs "
            f"{row['recomputed_cost']:,.0f}. "
        )
    table7_matches = audit["table7_matches"].dropna()
    base_plan = paper.base_rows(audit).iloc[0]
    cost_in_table8 = paper.printed("table8")["ga_cost"].iloc[0]
    return text + (
        f"{table7_matches.sum()} of Table 7's {len(table7_matches)} rows match too. The base plan "
        f"costs {base_plan['recomputed_cost']:,.2f} (Table 8 prints {cost_in_table8:,.2f}) and "
        f"emits {base_plan['recomputed_co2_kg']:,.1f} kg."
    )


def _capacities(audit: pd.DataFrame, table6: pd.DataFrame) -> str:
    broken = (audit["broken_table5"] != "").sum()
    otherwise_valid = (audit["broken_uncapacitated"] == "").sum()
    fastest_h = min(plan.time_h for plan in every_plan().values() if plan.feasible)
    infeasible = table6.query("reading == 'table5' and status == 'infeasible' and carbon_tax == 0")
    windows = listing(window(row) for _, row in infeasible.iterrows())
    return (
        f"{broken} of the {len(audit)} printed plans use a link that Table 5 closes; without "
        f"capacities, {otherwise_valid} are valid. Under Table 5 the fastest plan takes "
        f"{fastest_h:g} h, which leaves no plan in {windows}."
    )


def _optimality(pairs: pd.DataFrame) -> str:
    count = pairs["taxed_is_cheaper"].sum()
    example = pairs.iloc[0]
    text = (
        f"In {count} of {len(pairs)} windows, Table 6's own taxed plan is cheaper without tax than "
        f"its untaxed plan (in {window(example)}: {example['taxed_plan_cost']:,.0f} against "
        f"{example['untaxed_plan_cost']:,.0f})."
    )
    if count:
        text += " So no choice of capacities makes the whole table optimal."
    return text


def _true_optima(audit: pd.DataFrame, table6: pd.DataFrame) -> str:
    printed_cost = paper.base_rows(audit).iloc[0]["printed_cost"]
    base_optima = []
    for _, row in paper.base_rows(table6).iterrows():
        base_optima.append(
            f"{row['modes']} at {row['total_cost']:,.2f} {paper.reading_label(row['reading'])} "
            f"({1 - row['total_cost'] / printed_cost:.0%} below the printed cost)"
        )

    optima = table6[table6["status"] == "optimal"]
    confirmed = 0
    tied = 0
    at_the_deadline: dict[str, None] = {}  # A set that keeps its order.
    for _, row in optima.iterrows():
        least, *others = sorted(_enumerated_costs(row))
        if abs(least - row["total_cost"]) < _TOLERANCE:
            confirmed += 1
        if others and others[0] < least + _TOLERANCE:
            tied += 1
        if abs(row["time_h"] - row["latest_h"]) < _TOLERANCE:
            at_the_deadline[_case_text(row)] = None
    return (
        f"The base case's optimum is {listing(base_optima)}. Enumerating all "
        f"{len(every_plan()):,} mode sequences confirms {confirmed} of the {len(optima)} optima, "
        f"and {tied} of them are ties. Optima that arrive exactly at the deadline: "
        f"{listing(at_the_deadline)}."
    )


def _enumerated_costs(case: "pd.Series[Any]") -> list[float]:
    """The cost of every valid plan of a case."""
    costs = []
    for evaluation in plans_within(case["earliest_h"], case["latest_h"]).values():
        if evaluation.feasible or case["reading"] == "uncapacitated":
            costs.append(evaluation.untaxed_cost + case["carbon_tax"] * evaluation.co2_kg)
    return costs


def _effect_of_the_tax(table6: pd.DataFrame, fig11: pd.DataFrame, fig12: pd.DataFrame) -> str:
    changed_cases = []
    for _, rows in table6.groupby(["reading", "earliest_h"], sort=False):
        if rows["modes"].nunique() > 1:
            changed_cases.append(_case_text(rows.iloc[0]))
    break_points = []
    for _, rows in fig11.query("reading == 'uncapacitated' and break_point").groupby("earliest_h"):
        taxes = listing(f"{tax:.4f}" for tax in rows["carbon_tax"])
        break_points.append(f"{window(rows.iloc[0])} {taxes}")
    savings = fig12.query("reading == 'uncapacitated'")
    from_optimum = listing(f"{saving:.2f}" for saving in savings["saving_pct"])
    from_printed = listing(f"{saving:.2f}" for saving in savings["saving_from_printed_pct"])
    return (
        f"A tax of {paper.PAPER_TAX} per kg changes the optimum in {listing(changed_cases)}. "
        f"Without capacities, the plan changes at these taxes: {'; '.join(break_points)}. By "
        f"window, the largest savings of CO2 are {from_optimum}% from the untaxed optimum, and "
        f"{from_printed}% from the paper's untaxed plans."
    )


def _quoted_savings(traces: pd.DataFrame) -> str:
    traced = traces[traces["traced"]]
    plans = "; ".join(f"{window(row)} {row['modes']}" for _, row in traced.iterrows())
    text = (
        f"{len(traced)} of the {len(traces)} savings quoted for Fig 12 lead from Table 6's untaxed "
        f"CO2 to a plan in the window: {plans}."
    )
    for _, row in traces[~traces["traced"]].iterrows():
        text += f" The nearest to {row['printed_saving_pct']:.2f}% gives {row['saving_pct']:.2f}%."
    return text


def _ranks(audit: pd.DataFrame) -> str:
    ranks = []
    for _, pair in audit.groupby("earliest_h"):
        places = listing(map(str, pair.sort_values("carbon_tax")["rank"]))
        ranks.append(f"{window(pair.iloc[0])} {places} of {pair['plans_in_window'].iloc[0]}")
    return (
        "Among the plans that keep their window, without capacities and cheapest first, the "
        f"printed plans without and with the tax rank: {'; '.join(ranks)}."
    )


def _case_text(row: "pd.Series[Any]") -> str:
    return f"{window(row)} {paper.reading_label(row['reading'])}"
