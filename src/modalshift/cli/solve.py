"""``modalshift solve``."""

import math
import warnings
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from modalshift import solvers
from modalshift.analysis.detours import early_detour
from modalshift.analysis.diagnosis import reasons_for_no_plan
from modalshift.analysis.savings import has_savings, terminal_savings
from modalshift.analysis.summary import modal_split
from modalshift.analysis.uncertainty import Outlook, outlook
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.outputs import save, save_plan, save_report
from modalshift.cli.plan_view import closing_lines, show_result, show_savings, status_line
from modalshift.cli.scenario_view import outlook_lines, scenario_rows, show_outlook
from modalshift.cli.terminal import DONE, INTERRUPTED, NO_PLAN, show, show_json
from modalshift.io.output.files import columns_csv
from modalshift.io.output.results import result_data
from modalshift.model import InputNotice, Problem, Result, Status
from modalshift.model.display import columns_of
from modalshift.model.plan_tables import load_rows
from modalshift.solvers.limits import Budget, budget

#: What follows the search has the time that is left, but no less and no more than these seconds.
_LEAST_AFTER_S, _MOST_AFTER_S = 0.7, 60.0
#: With scenarios, the search leaves some time for their own optima and the average's design.
_SHARE_WITH_SCENARIOS = 0.8


def solve(arguments: Namespace) -> int:
    """Solve, save what is asked for, and print the plan or why there is none."""
    problem = checked_problem(arguments)
    with searching(arguments) as clock:
        problem, skipped = servable(arguments, problem)
        with budget(share=_SHARE_WITH_SCENARIOS if problem.scenarios else 1.0):
            result = solvers.solve(problem, seed=arguments.seed, **solver_options(arguments))
        plan = result.evaluation
        if plan is None:
            return report_no_plan(arguments, problem, result, clock)
        if arguments.loads:
            save(arguments.loads, columns_csv(columns_of(load_rows(plan))))
        save_plan(arguments, result)
        if not (arguments.json or arguments.report):  # Files come first: the reader may leave.
            show_result(result)
        data, future = examine(result, clock)
        lead = [
            status_line(result),
            *closing_lines(plan),
            *(outlook_lines(future) if future else ()),
        ]
        more = {"scenarios": scenario_rows(plan, future)} if future else {}
        more |= {"left out": skipped} if skipped else {}
        save_report(
            arguments, result, lead, {name: columns_of(rows) for name, rows in more.items()}
        )
        if arguments.json:
            show_json(data | ({"skipped": skipped} if arguments.skip_unservable else {}))
        else:
            if arguments.report:
                show_result(result)
            show_savings(
                data.get("terminals", []), plan.problem.network.load_unit, has_savings(problem)
            )
            if future:
                show_outlook(plan, future)
        return INTERRUPTED if clock.interrupted else DONE


def examine(result: Result, clock: Budget) -> tuple[dict[str, Any], Outlook | None]:
    """All that ``solve --json`` says of a result with a plan, some of which takes more solves."""
    assert result.evaluation is not None
    plan, data, future = result.evaluation, result_data(result), None
    clock.grant(_LEAST_AFTER_S)
    if notice := early_detour(plan, _LEAST_AFTER_S / 2):
        warnings.warn(InputNotice(notice), stacklevel=1)
    data["modal_split_pct"] = modal_split(plan, plan.problem.network.modes)
    if not plan.problem.is_single:
        savings = terminal_savings(plan.problem, plan, _MOST_AFTER_S)
        data |= {"terminals": list(map(asdict, savings)), "loads": load_rows(plan)}
    if plan.scenarios:
        future = outlook(result, _MOST_AFTER_S)
        for own, best, regret in zip(data["scenarios"], future.optima, future.regrets, strict=True):
            own |= {
                "optimum": _finite(best.value),
                "optimum_proven": best.proven,
                "regret": _finite(regret),
            }
        data["average_design"] = {
            "investments": future.average_terminals,
            "total_cost": _finite(future.average_cost.value),
            "serves_all": None
            if future.average_cost.value is None
            else future.average_cost.value < math.inf,
        }
        for name in ("value_of_stochastic_solution", "value_of_perfect_information"):
            data[name], data[f"{name}_proven"] = (
                _finite(getattr(future, name).value),
                getattr(future, name).proven,
            )
    return data, future


def reasons_for(problem: Problem, result: Result, clock: Budget) -> list[str]:
    """Why there is no plan, if that is proven."""
    clock.grant(_LEAST_AFTER_S)
    if result.status != Status.INFEASIBLE:
        return []
    return reasons_for_no_plan(problem, _MOST_AFTER_S, result.own_optima)


def report_no_plan(arguments: Namespace, problem: Problem, result: Result, clock: Budget) -> int:
    """Print the status, and the reasons if the problem is proven to have no plan."""
    if not arguments.json:
        show(status_line(result))
    reasons = reasons_for(problem, result, clock)
    if arguments.json:
        show_json({**result_data(result), "reasons": reasons})
    elif result.status == Status.INFEASIBLE:
        for reason in reasons or ["the cause was not found in time; try a higher --time-limit"]:
            show(f"Why: {reason}.")
        if (
            any("cannot be served alone" in reason for reason in reasons)
            and not arguments.skip_unservable
        ):
            show("--skip-unservable plans the other shipments.")
    elif not clock.interrupted:
        proves = arguments.solver in solvers.PROVING
        show("Try a higher --time-limit or --memory-limit." if proves else "Try --solver exact.")
    return INTERRUPTED if clock.interrupted else NO_PLAN


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
