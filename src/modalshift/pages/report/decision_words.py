"""The findings of `investments` and `sensitivity` in words, for the terminal and the reports."""

import math
from typing import Any

import pandas as pd

from modalshift.analysis.comparison import HALF_A_CENT
from modalshift.analysis.summary import split_names
from modalshift.analysis.wording import MOST_NAMED, first_of
from modalshift.model.display import Columns, columns_of
from modalshift.pages.plan_words import money
from modalshift.pages.report.units import Units

PERIOD = (
    "Investments count in full against these shipments, so each must be scaled to the period that "
    "they cover: for a week's freight, enter its yearly cost (annuity and upkeep) divided by 52."
)
BREAK_EVEN = (
    "The break-even is the most that a candidate is worth: the least cost without it, less the "
    "least cost if it were free. Its margin is that less its price. The load and the change in CO2 "
    "are those if it were free. All else is chosen afresh each time, so margins cannot be added."
)
KEEPING = (
    "Each row moves one figure, and solves again. Where the design changes, the last column is "
    "what it would cost, above that optimum, to keep today's investments and only reroute."
)
_MOST_IN_A_CELL = 5

Record = dict[Any, Any]


def candidate_columns(table: pd.DataFrame) -> Columns:
    """The candidates, with a range or some words in place of a figure that is not known."""
    rows = []
    for row in table.to_dict("records"):
        low = row["break_even_low"]
        high = row["break_even_high"]
        price = row["investment"]
        rows.append(
            {
                "candidate": row["name"],
                "built": row["built"],
                "investment": price,
                "break_even": _figure_or_range(low, high, "no plan without it"),
                "margin": _figure_or_range(low - price, high - price, ""),
                "tons": _unless_nan(row["tons"]),
                "co2_kg_difference": _unless_nan(row["co2_kg_difference"]),
            }
        )
    return columns_of(rows)


def change_columns(table: pd.DataFrame) -> Columns:
    """The changes, with what each does to the cost and to the design."""
    rows = []
    for row in table.to_dict("records"):
        has_plan = not math.isnan(row["total_cost"])
        keeping = None
        if has_plan and (row["design_changes"] or not row["proven"]):
            keeping = _of_row(row, "cost_of_keeping", "no plan")
        rows.append(
            {
                "change": _change_name(row),
                "cost_difference": _of_row(row, "cost_difference", "no plan"),
                "co2_kg": _unless_nan(row["co2_kg"]) if row["status"] == "optimal" else None,
                "design": None if row["status"] == "infeasible" else _design_change(row),
                "cost_of_keeping": keeping,
            }
        )
    return columns_of(rows)


def candidate_findings(table: pd.DataFrame, units: Units) -> list[str]:
    """The surest and the closest of the decisions."""
    if table.empty:
        return ["The network has no terminal or link that could be built."]
    findings = []
    if essential := table.loc[table["break_even_low"] == math.inf, "name"].tolist():
        names = first_of(essential[:MOST_NAMED], len(essential))
        findings.append(f"Every plan needs these: {names}.")
    known = table.dropna(subset="margin")
    built = known[known["built"]].to_dict("records")
    rejected = known[~known["built"]].to_dict("records")
    if built:
        findings.append(f"The largest margin: {_worth(built[0], units)}.")
    if len(built) > 1:
        findings.append(f"The smallest margin of what is built: {_worth(built[-1], units)}.")
    if useful := [row for row in rejected if row["break_even"] > 0]:
        finding = f"The best that is not built: {_worth(useful[0], units)}."
        if useful[0]["margin"] >= HALF_A_CENT:
            finding += " It would pay, so only the budget or another limit keeps it out."
        findings.append(finding)
    return findings + _unproven(table)


def change_findings(table: pd.DataFrame, units: Units) -> list[str]:
    """How sure the design is, which change moves the cost the most, and which leave no plan."""
    findings = [_design_finding(table, units)]
    known = table.dropna(subset="cost_difference").to_dict("records")
    largest = max(known, key=lambda row: abs(row["cost_difference"]), default=None)
    if largest and largest["cost_difference"]:
        verb = "adds" if largest["cost_difference"] > 0 else "saves"
        amount = units.money(abs(largest["cost_difference"]))
        findings.append(f"The largest proven effect: {_change_name(largest)} {verb} {amount}.")
    if no_plan := table[table["status"] == "infeasible"].to_dict("records"):
        findings.append(f"There is no plan with {', or with '.join(map(_change_name, no_plan))}.")
    return findings + _unproven(table)


def _unproven(table: pd.DataFrame) -> list[str]:
    count = len(table) - table["proven"].sum()
    if not count:
        return []
    return [
        f"{count:,} of {len(table):,} rows were not proven within the time limit, and give a range."
    ]


def _design_finding(table: pd.DataFrame, units: Units) -> str:
    """In how many cases today's design stays, and what keeping it would cost in the others."""
    rows = table[table["status"] != "infeasible"].to_dict("records")
    if not rows:
        return "None of the changes leaves a plan."
    cases = (
        f"{len(rows):,} cases" if len(rows) == len(table) else f"{len(rows):,} cases with a plan"
    )
    same = sum(row["status"] == "optimal" and not row["design_changes"] for row in rows)
    if same == len(rows):
        return f"Today's design stays the best in all {cases}."
    text = f"Today's design stays the best in {same:,} of {cases}"
    if unsettled := sum(row["status"] != "optimal" for row in rows):
        text = f"{unsettled:,} of {cases} were not settled in time; "
        text += f"today's design stays the best in {same:,}"
    worst = max(rows, key=lambda row: (row["cost_of_keeping_high"], row["cost_of_keeping_low"]))
    if worst["cost_of_keeping_low"] == math.inf:
        return f"{text}, and cannot carry the freight with {_change_name(worst)}."
    if worst["cost_of_keeping_high"] == math.inf:
        return f"{text}, and the most that keeping it could cost is not known."
    most = units.money(worst["cost_of_keeping_high"])
    return f"{text}, and keeping it would cost at most {most} more, with {_change_name(worst)}."


def _worth(row: Record, units: Units) -> str:
    worth = units.money(row["break_even"])
    return f"{row['name']} is worth {worth}, at a price of {units.money(row['investment'])}"


def _change_name(row: Record) -> str:
    return f"{row['factor']} {100 * row['by']:+.4g}%"


def _design_change(row: Record) -> str:
    if row["status"] != "optimal":
        return "not proven"
    parts = []
    for verb, cell in (("adds", row["opened"]), ("drops", row["closed"])):
        if names := split_names(cell):
            parts.append(f"{verb} {first_of(names[:_MOST_IN_A_CELL], len(names), ', ')}")
    return "; ".join(parts) or "the same"


def _of_row(row: Record, name: str, if_endless: str) -> float | str:
    return _figure_or_range(row[f"{name}_low"], row[f"{name}_high"], if_endless)


def _figure_or_range(low: float, high: float, if_endless: str) -> float | str:
    if low == math.inf:
        return if_endless
    if high == -math.inf:
        return "no plan if it is free"
    if low == high:
        return low
    if high == math.inf:
        return "not found in time" if low == -math.inf else f"{money(low)} or more"
    return f"{money(high)} or less" if low == -math.inf else f"{money(low)} to {money(high)}"


def _unless_nan(figure: float) -> float | None:
    return None if math.isnan(figure) else figure
