"""The reports on what each investment is worth, and on how sure the design is."""

import itertools
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from modalshift.analysis.summary import split_names
from modalshift.analysis.wording import Units, counted, first_of
from modalshift.model import Evaluation, Problem
from modalshift.model.display import columns_of
from modalshift.model.evaluate import budgets_of
from modalshift.model.plan_tables import Row, finite
from modalshift.pages.report.content import Chart, Report, Table
from modalshift.pages.report.overview import design_text, freight_text

if TYPE_CHECKING:
    import pandas as pd

_PERIOD = (
    "Investments count in full against these shipments, so each must be scaled to the period that "
    "they cover: for a week's freight, enter its yearly cost (annuity and upkeep) divided by 52."
)
_BREAK_EVEN = "The break-even is the highest price at which the best plan builds it"
_UNDER_REGRET = (
    "The break-even is the least cost without it, less the least cost if it were free. The limit "
    "on regret moves with its price, so the plan may change at another price"
)
_MARGINS = (
    "Its margin is that less its price. The change in CO2 is that if it were free, against "
    "the plan without it. All else is chosen afresh each time, so margins cannot be added."
)
_WHEN = "The period is that in which it is built or, if it is not, would be at its break-even."
_KEEPING = (
    "Each row moves one figure, and solves again. Where the design changes, the last column is "
    "what it would cost, above that optimum, to keep today's investments and only reroute."
)
_MOST_IN_A_CELL = 5

Record = dict[Any, Any]


def investments_report(on_the_plan: Report, table: "pd.DataFrame") -> Report:
    """The report on the best plan, with the candidates of `investments` first."""
    if table.empty:
        remark = "The network has no terminal or link that could be built."
        return replace(on_the_plan, remarks=[remark, *on_the_plan.remarks])
    assert on_the_plan.plan is not None
    problem = on_the_plan.plan.problem
    units = on_the_plan.units
    meaning = _BREAK_EVEN + (", within the budget" if budgets_of(problem) else "")
    if problem.policy.max_regret is not None:
        meaning = _UNDER_REGRET
    note = f"{meaning}. {_MARGINS} {_WHEN if problem.periods else ''}".strip()
    rows = [_candidate_row(row) for row in table.to_dict("records")]
    freight = freight_text(problem, units)
    return replace(
        on_the_plan,
        question=f"Of {counted(len(table), 'candidate')}, which should be built for {freight}?",
        remarks=[
            *_candidate_findings(table, problem, units),
            *on_the_plan.remarks,
            *_on_scale(problem),
        ],
        chart=Chart(table, "Each candidate's break-even beside its price, as in the table."),
        tables=[Table("candidates", columns_of(rows), note), *_for_files_only(on_the_plan)],
    )


def sensitivity_report(on_the_plan: Report, table: "pd.DataFrame", by: float) -> Report:
    """The report on today's plan, with the changes of `sensitivity` first."""
    plan = on_the_plan.plan
    assert plan is not None
    doubt = f"one figure at a time is wrong by {100 * by:.4g}%"
    findings = _change_findings(table, on_the_plan.units)
    remarks = [on_the_plan.answer, *on_the_plan.remarks]
    if plan.problem.network.has_candidates:
        question = f"Is it still best to {_keeping(plan)} if {doubt}?"
        findings.insert(0, _design_finding(table, plan, on_the_plan.units))
        remarks += _on_scale(plan.problem)
    else:
        question = f"What happens to the least cost if {doubt}?"
    rows = [_change_row(row, plan.problem) for row in table.to_dict("records")]
    chart = Chart(table, "A tornado chart of the changes in cost, as in the table.")
    return replace(
        on_the_plan,
        question=question,
        answer=f"If {doubt}, {findings[0]}",
        remarks=[
            *(each[0].upper() + each[1:] for each in findings[1:]),
            *_unproven(table),
            *remarks,
        ],
        chart=None if table.empty else chart,
        tables=[Table("changes", columns_of(rows), _KEEPING), *_for_files_only(on_the_plan)],
    )


def _keeping(plan: Evaluation) -> str:
    if plan.periods and plan.design:
        return "build the same things in the same periods"
    return f"build {design_text(plan)}"


def _on_scale(problem: Problem) -> list[str]:
    return [] if problem.periods else [_PERIOD]


def _for_files_only(report: Report) -> list[Table]:
    return [table._replace(terminal_rows=0) for table in report.tables]


def _candidate_row(row: Record) -> Row:
    """A candidate, with a range or some words in place of a figure that is not known."""
    low = row["break_even_low"]
    high = row["break_even_high"]
    price = row["investment"]
    return {
        "candidate": row["name"],
        "built": row["built"],
        "period": row["period"] if isinstance(row.get("period"), str) else None,
        "investment": price,
        "break_even": _figure_or_range(low, high, "no plan without it"),
        "margin": _figure_or_range(low - price, high - price, ""),
        "free_t": finite(row["tons"]),
        "co2_kg_difference": finite(row["co2_kg_difference"]),
    }


def _change_row(row: Record, problem: Problem) -> Row:
    """A change, with what it does to the cost and to the design."""
    has_plan = not math.isnan(row["total_cost"])
    may_cost_more = has_plan and (row["design_changes"] or not row["proven"])
    return {
        "change": _change_name(row),
        "cost_difference": _cost_cell(row, "cost_difference"),
        "co2_kg": finite(row["co2_kg"]) if row["status"] == "optimal" else None,
        "unserved_t": finite(row.get("unserved_t")),
        "design": _design_change(row, problem),
        "cost_of_keeping": _cost_cell(row, "cost_of_keeping") if may_cost_more else None,
    }


def _candidate_findings(table: "pd.DataFrame", problem: Problem, units: Units) -> list[str]:
    """The surest and the closest of the decisions."""
    findings = []
    if essential := table.loc[table["essential"], "name"].tolist():
        findings.append(f"Every plan needs these: {first_of(essential)}.")
    known = table.dropna(subset="margin")
    built = known[known["built"]].to_dict("records")
    useful = known[~known["built"] & (known["break_even"] > 0)].to_dict("records")
    limit = " within the budget" if budgets_of(problem) else ""
    # Under a limit on regret, the plan need not change at that price.
    verb = "breaks even at" if problem.policy.max_regret is None else "would, if free, save"
    for name, rows in (
        ("The largest margin", built[:1]),
        ("The smallest margin of what is built", built[1:][-1:]),
        ("The best that is not built", useful[:1]),
    ):
        for row in rows:
            worth = f"{row['name']} {verb} {units.money(row['break_even'])}{limit}"
            findings.append(f"{name}: {worth}, and costs {units.money(row['investment'])}.")
    return findings + _unproven(table)


def _change_findings(table: "pd.DataFrame", units: Units) -> list[str]:
    """Which changes leave no plan, and which moves the cost the most."""
    findings = []
    if no_plan := table[table["status"] == "infeasible"].to_dict("records"):
        findings.append(f"there is no plan with {', or with '.join(map(_change_name, no_plan))}.")
    known = table.dropna(subset="cost_difference").to_dict("records")
    largest = max(known, key=lambda row: abs(row["cost_difference"]), default=None)
    if not (largest and largest["cost_difference"]):
        return findings or ["no change is proven to move the least cost."]
    verb = "raises" if largest["cost_difference"] > 0 else "lowers"
    effect = f"{verb} the least cost by {units.money(abs(largest['cost_difference']))}"
    if largest.get("unserved_t", 0) > 0:
        effect += f", with {units.weight(largest['unserved_t'])} left behind"
    return [*findings, f"the largest proven effect is that {_change_name(largest)} {effect}."]


def _unproven(table: "pd.DataFrame") -> list[str]:
    count = len(table) - table["proven"].sum()
    if not count:
        return []
    return [
        f"{count:,} of {len(table):,} rows were not proven within the time limit, and give a range."
    ]


def _design_finding(table: "pd.DataFrame", plan: Evaluation, units: Units) -> str:
    """In how many cases today's design stays, and what keeping it would cost in the others."""
    rows = table[table["status"] != "infeasible"].to_dict("records")
    if not rows:
        return "there is no plan."
    cases = f"{len(rows):,} cases"
    if len(rows) < len(table):
        cases += f" that have a plan (of {len(table):,} in all)"
    same = sum(row["status"] == "optimal" and not row["design_changes"] for row in rows)
    text = f"it stays best to {_keeping(plan)} in"
    if same == len(rows):
        return f"{text} all {cases}."
    text += f" {same:,} of {cases}"
    if unsettled := sum(row["status"] != "optimal" for row in rows):
        text = f"{unsettled:,} cases were not settled in time, and it is only proven that {text}"
    worst = max(rows, key=lambda row: (row["cost_of_keeping_high"], row["cost_of_keeping_low"]))
    if worst["cost_of_keeping_low"] == math.inf:
        return f"{text}; no plan with that design keeps all the rules with {_change_name(worst)}."
    if worst["cost_of_keeping_high"] == math.inf:
        return f"{text}; the most that keeping that design could cost is not known."
    most = units.money(worst["cost_of_keeping_high"])
    return (
        f"{text}; keeping that design would cost at most {most} more, with {_change_name(worst)}."
    )


def _change_name(row: Record) -> str:
    return f"{row['factor']} {100 * row['by']:+.4g}%"


def _design_change(row: Record, problem: Problem) -> str | None:
    if row["status"] != "optimal":
        return None if row["status"] == "infeasible" else "not proven"
    added = split_names(row["opened"])
    dropped = split_names(row["closed"])
    moved = []
    for old, new in itertools.permutations([period.name for period in problem.periods], 2):
        for thing in [name.removesuffix(f" in {old}") for name in dropped]:
            if f"{thing} in {new}" in added:
                added.remove(f"{thing} in {new}")
                dropped.remove(f"{thing} in {old}")
                moved.append(f"{thing} to {new}")
    parts = []
    for verb, names in (("adds", added), ("moves", moved), ("drops", dropped)):
        if names:
            parts.append(f"{verb} {first_of(names, ', ', _MOST_IN_A_CELL)}")
    return "; ".join(parts) or "the same"


def _cost_cell(row: Record, name: str) -> float | str:
    return _figure_or_range(row[f"{name}_low"], row[f"{name}_high"], "no plan")


def _figure_or_range(low: float, high: float, if_endless: str) -> float | str:
    if low == math.inf:
        return if_endless
    if high == -math.inf:
        return "no plan if it is free"
    if low == high:
        return low
    if high == math.inf:
        return "not found in time" if low == -math.inf else f"{low:,.2f} or more"
    return f"{high:,.2f} or less" if low == -math.inf else f"{low:,.2f} to {high:,.2f}"
