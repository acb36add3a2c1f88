"""Words and rows on a plan that the terminal and the reports share."""

import math
from typing import Any

from modalshift.analysis.uncertainty import Cost, ScenarioAnalysis
from modalshift.model import Evaluation, Problem
from modalshift.model.plan_tables import scenario_totals

_COST_NAMES = {
    "window": "early or late arrival",
    "vehicle": "vehicles",
    "link_investment": "new links",
    "time": "value of time",
}


def money(value: float) -> str:
    """An amount, in no particular currency."""
    return f"{value:,.2f}"


def cost_name(part: str, problem: Problem) -> str:
    """A part of the total cost, in words."""
    if part == "carbon" and problem.policy.allowance_kg is None:
        return "carbon tax"
    return _COST_NAMES.get(part, part)


def scenario_rows(
    evaluation: Evaluation, analysis: ScenarioAnalysis | None
) -> list[dict[str, Any]]:
    """Each scenario's cost and CO2 and, with an analysis, its own optimum and the regret."""
    rows = scenario_totals(evaluation)
    if analysis:
        for row, optimum, regret in zip(rows, analysis.optima, analysis.regrets, strict=True):
            row["cost_alone"] = optimum.value
            row["regret_pct"] = None if regret is None else 100 * regret
            row["proven"] = optimum.proven
    return rows


def analysis_lines(analysis: ScenarioAnalysis) -> list[str]:
    """What planning for the average would have cost, and what knowing the scenario is worth."""
    return [
        _average_design_line(analysis),
        f"Value of perfect information: {cost_text(analysis.value_of_perfect_information)}.",
    ]


def _average_design_line(analysis: ScenarioAnalysis) -> str:
    if analysis.average_terminals is None:
        return "No plan was found for the average scenario."
    terminals = ", ".join(analysis.average_terminals + analysis.average_links) or "no terminal"
    design = f"Planning for the average would build {terminals}"
    if analysis.average_cost.value == math.inf:
        return f"{design}, which cannot serve every scenario."
    return (
        f"{design}, at an expected cost of {cost_text(analysis.average_cost)}. "
        f"Value of the stochastic solution: {cost_text(analysis.value_of_stochastic_solution)}."
    )


def cost_text(cost: Cost) -> str:
    """A cost, and whether it is unproven."""
    if cost.value is None:
        return "not found in time"
    return money(cost.value) if cost.proven else f"{money(cost.value)} (unproven)"
