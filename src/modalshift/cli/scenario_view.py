"""A plan's scenarios, and what uncertainty costs, in the terminal and for a report."""

import math
from typing import Any

from modalshift.analysis.uncertainty import Cost, ScenarioAnalysis
from modalshift.cli.terminal import Column, money, show, show_table
from modalshift.model import Evaluation
from modalshift.model.plan_tables import scenario_totals

_MOST_SHOWN = 100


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


def show_scenarios(evaluation: Evaluation, analysis: ScenarioAnalysis | None) -> None:
    """The table of scenarios, then the sentences of any analysis."""
    rows = scenario_rows(evaluation, analysis)[:_MOST_SHOWN]
    columns = [
        Column("Scenario", [row["scenario"] for row in rows], is_text=True),
        Column("Probability", [f"{row['probability']:.1%}" for row in rows]),
        Column("Cost", [money(row["total_cost"]) for row in rows]),
    ]
    if "co2_kg_per_t" not in evaluation.problem.network.missing:
        columns.append(Column("CO2 kg", [f"{row['co2_kg']:,.1f}" for row in rows]))
    if analysis:
        optima = [_cost_text(optimum) for optimum in analysis.optima[:_MOST_SHOWN]]
        columns.append(Column("Its own optimum", optima))
        columns.append(Column("Regret", [_percent_text(row["regret_pct"]) for row in rows]))
    show()
    count = len(evaluation.scenarios)
    if count > _MOST_SHOWN:
        show(f"The first {_MOST_SHOWN} of {count:,} scenarios (--json has all):")
    show_table(columns)
    if analysis:
        for line in analysis_lines(analysis):
            show(line)


def analysis_lines(analysis: ScenarioAnalysis) -> list[str]:
    """What planning for the average would have cost, and what knowing the scenario is worth."""
    return [
        _average_design_line(analysis),
        f"Value of perfect information: {_cost_text(analysis.value_of_perfect_information)}.",
    ]


def _average_design_line(analysis: ScenarioAnalysis) -> str:
    if analysis.average_terminals is None:
        return "No plan was found for the average scenario."
    terminals = ", ".join(analysis.average_terminals + analysis.average_links) or "no terminal"
    design = f"Planning for the average would build {terminals}"
    if analysis.average_cost.value == math.inf:
        return f"{design}, which cannot serve every scenario."
    return (
        f"{design}, at an expected cost of {_cost_text(analysis.average_cost)}. "
        f"Value of the stochastic solution: {_cost_text(analysis.value_of_stochastic_solution)}."
    )


def _cost_text(cost: Cost) -> str:
    if cost.value is None:
        return "not found in time"
    return money(cost.value) if cost.proven else f"{money(cost.value)} (unproven)"


def _percent_text(percent: float | None) -> str:
    return "" if percent is None else f"{percent:.2f}%"
