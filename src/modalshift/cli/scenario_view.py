"""A plan's scenarios, and what uncertainty costs, in the terminal."""

from modalshift.analysis.uncertainty import ScenarioAnalysis
from modalshift.cli.terminal import Column, show, show_table
from modalshift.model import Evaluation
from modalshift.pages.plan_words import analysis_lines, cost_text, money, scenario_rows

_MOST_SHOWN = 100


def show_scenarios(evaluation: Evaluation, analysis: ScenarioAnalysis | None) -> None:
    """The table of scenarios, then the sentences of any analysis."""
    rows = scenario_rows(evaluation, analysis)[:_MOST_SHOWN]
    columns = [
        Column("Scenario", [row["scenario"] for row in rows], is_text=True),
        Column("Probability", [f"{row['probability']:.1%}" for row in rows]),
        Column("Cost", [money(row["total_cost"]) for row in rows]),
    ]
    if evaluation.problem.network.has_co2:
        columns.append(Column("CO2 kg", [f"{row['co2_kg']:,.1f}" for row in rows]))
    if analysis:
        optima = [cost_text(optimum) for optimum in analysis.optima[:_MOST_SHOWN]]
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


def _percent_text(percent: float | None) -> str:
    return "" if percent is None else f"{percent:.2f}%"
