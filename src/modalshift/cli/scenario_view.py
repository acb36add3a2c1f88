"""A plan's scenarios, and what uncertainty costs, in the terminal and for a report."""

import math
from typing import Any

from modalshift.analysis.uncertainty import Figure, Outlook
from modalshift.cli.terminal import money, show, show_table
from modalshift.model import Evaluation
from modalshift.model.plan_tables import scenario_totals

_MOST_SHOWN = 100


def scenario_rows(plan: Evaluation, future: Outlook | None) -> list[dict[str, Any]]:
    """Each scenario's cost and CO2 and, with an outlook, its own optimum and the regret."""
    rows = scenario_totals(plan)
    for row, best, regret in (
        zip(rows, future.optima, future.regrets, strict=True) if future else ()
    ):
        row |= {
            "cost_alone": best.value,
            "regret_pct": regret and 100 * regret,
            "proven": best.proven,
        }
    return rows


def show_outlook(plan: Evaluation, future: Outlook | None) -> None:
    """The table of scenarios, then the sentences."""
    rows = []
    for row in scenario_rows(plan, future)[:_MOST_SHOWN]:
        cells = [
            row["scenario"],
            f"{row['probability']:.1%}",
            money(row["total_cost"]),
            f"{row['co2_kg']:,.1f}",
        ]
        if future:
            regret = "" if row["regret_pct"] is None else f"{row['regret_pct']:.2f}%"
            cells += [_marked(Figure(row["cost_alone"], row["proven"])), regret]
        rows.append(cells)
    show()
    if len(plan.scenarios) > _MOST_SHOWN:
        show(f"The first {_MOST_SHOWN} of {len(plan.scenarios):,} scenarios (--json has all):")
    show_table(
        ("Scenario", "Probability", "Cost", "CO2 kg", "Its own optimum", "Regret")[: len(rows[0])],
        rows,
        [0],
    )
    for line in outlook_lines(future) if future else ():
        show(line)


def outlook_lines(future: Outlook) -> list[str]:
    """What planning for the average would have cost, and what knowing the scenario is worth."""
    average, built = "No plan was found for the average scenario.", future.average_terminals
    if built is not None:
        average = f"Planning for the average would build {', '.join(built) or 'no terminal'}, "
        average += (
            "which cannot serve every scenario."
            if future.average_cost.value == math.inf
            else f"at an expected cost of {_marked(future.average_cost)}. "
            f"Value of the stochastic solution: {_marked(future.value_of_stochastic_solution)}."
        )
    return [
        average,
        f"Value of perfect information: {_marked(future.value_of_perfect_information)}.",
    ]


def _marked(figure: Figure) -> str:
    if figure.value is None:
        return "not found in time"
    return money(figure.value) + " (unproven)" * (not figure.proven)
