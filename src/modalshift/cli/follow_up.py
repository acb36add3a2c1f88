"""The solves that follow a search: on a plan's terminals and scenarios, or on why there is none."""

import math
from argparse import Namespace
from dataclasses import asdict
from typing import Any, NamedTuple

from modalshift.analysis.detours import early_detour
from modalshift.analysis.diagnosis import reasons_for_no_plan
from modalshift.analysis.savings import Saving, terminal_savings
from modalshift.analysis.summary import modal_split
from modalshift.analysis.uncertainty import ScenarioAnalysis, analyse_scenarios
from modalshift.cli.outputs import LEAST_FOLLOW_UP_S, circumstances, save_report
from modalshift.cli.plan_view import status_line
from modalshift.cli.terminal import NO_PLAN, exit_code, notify, show, show_json
from modalshift.io.output.results import result_data
from modalshift.model import Problem, Result, Status
from modalshift.model.plan_tables import load_rows
from modalshift.model.rows import finite
from modalshift.solvers import PROVING
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, Budget


class Details(NamedTuple):
    """What further solves tell of a plan. A single route has no savings."""

    savings: list[Saving]
    scenarios: ScenarioAnalysis | None


def examine(result: Result, clock: Budget) -> Details:
    """Find the details of a result that has a plan, and give a notice if a route is a detour."""
    evaluation = result.evaluation
    assert evaluation is not None
    clock.grant(LEAST_FOLLOW_UP_S)
    if notice := early_detour(evaluation, LEAST_FOLLOW_UP_S / 2):
        notify(notice)
    savings = []
    if not evaluation.is_one_trip:
        savings = terminal_savings(evaluation.problem, evaluation)
    scenarios = analyse_scenarios(result) if evaluation.scenarios else None
    return Details(savings, scenarios)


def plan_data(result: Result, details: Details) -> dict[str, Any]:
    """The object that ``solve --json`` prints for a result that has a plan."""
    evaluation = result.evaluation
    assert evaluation is not None
    data = result_data(result)
    data["modal_split_pct"] = modal_split(evaluation, evaluation.problem.network.modes)
    if not evaluation.is_one_trip:
        data["terminals"] = [asdict(saving) for saving in details.savings]
        data["loads"] = load_rows(evaluation)
    if details.scenarios:
        _add_scenario_analysis(data, details.scenarios)
    return data


def no_plan_data(result: Result, reasons: list[str]) -> dict[str, Any]:
    """The object that ``solve --json`` prints for a result without a plan."""
    return {**result_data(result), "reasons": reasons}


def reasons_for(problem: Problem, result: Result, clock: Budget) -> list[str]:
    """Why there is no plan; empty unless it is proven that there is none."""
    clock.grant(LEAST_FOLLOW_UP_S)
    if result.status != Status.INFEASIBLE:
        return []
    return reasons_for_no_plan(problem, FOLLOW_UP_LIMIT_S, result.own_optima)


def report_no_plan(
    arguments: Namespace, problem: Problem, result: Result, clock: Budget, **more_data: Any
) -> int:
    """Save any report, print why there is no plan or what to try, and return the exit code."""
    if not (arguments.json or arguments.report):
        show(status_line(result))  # The reasons may take a while, and no file waits for them.
    reasons = reasons_for(problem, result, clock)
    if arguments.report:
        from modalshift.pages.report.plan import no_plan_report

        report = no_plan_report(problem, result, reasons, circumstances(arguments, clock))
        save_report(arguments, report)
    if arguments.json:
        show_json(no_plan_data(result, reasons) | more_data)
        return exit_code(clock, NO_PLAN)
    if arguments.report:
        show(status_line(result))
    if result.status == Status.INFEASIBLE:
        for reason in reasons or ["the cause was not found in time; try a higher --time-limit"]:
            show(f"Why: {reason}.")
        has_unservable = any("cannot be served alone" in reason for reason in reasons)
        if has_unservable and not arguments.skip_unservable:
            show("--skip-unservable plans the other shipments.")
    elif not clock.interrupted:
        can_prove = arguments.solver in PROVING
        show("Try a higher --time-limit or --memory-limit." if can_prove else "Try --solver exact.")
    return exit_code(clock, NO_PLAN)


def _add_scenario_analysis(data: dict[str, Any], analysis: ScenarioAnalysis) -> None:
    for scenario, optimum, regret in zip(
        data["scenarios"], analysis.optima, analysis.regrets, strict=True
    ):
        scenario["optimum"] = finite(optimum.value)
        scenario["optimum_proven"] = optimum.proven
        scenario["regret"] = finite(regret)
    average_cost = analysis.average_cost.value
    data["average_design"] = {
        "investments": analysis.average_terminals,
        "total_cost": finite(average_cost),
        "serves_all": None if average_cost is None else average_cost < math.inf,
    }
    if "built_links" in data:
        data["average_design"]["built_links"] = analysis.average_links
    for key, cost in (
        ("value_of_stochastic_solution", analysis.value_of_stochastic_solution),
        ("value_of_perfect_information", analysis.value_of_perfect_information),
    ):
        data[key] = finite(cost.value)
        data[f"{key}_proven"] = cost.proven
