"""``modalshift solve``."""

from argparse import Namespace
from dataclasses import asdict

from modalshift import solvers
from modalshift.analysis import explain
from modalshift.analysis.savings import terminal_savings
from modalshift.analysis.summary import modal_split
from modalshift.cli.common import problem_from, save, save_plan, searching, solver_options
from modalshift.cli.plan_view import show_plan, show_savings, status_line
from modalshift.cli.terminal import DONE, INTERRUPTED, NO_PLAN, show, show_json
from modalshift.io.files import csv_text
from modalshift.io.results import result_data
from modalshift.model import Problem, Result, Status
from modalshift.model.plan_tables import load_rows
from modalshift.solvers.limits import Budget

#: What follows the search has the time that is left, but no less and no more than these seconds.
_LEAST_AFTER_S, _MOST_AFTER_S = 0.7, 60.0


def solve(arguments: Namespace) -> int:
    """Solve, save what is asked for, and print the plan or why there is none."""
    problem = problem_from(arguments)
    with searching(arguments) as clock:
        result = solvers.solve(problem, seed=arguments.seed, **solver_options(arguments))
        plan = result.evaluation
        if plan is None:
            return report_no_plan(arguments, problem, result, clock)
        loads, several = load_rows(plan), len(plan.trips) > 1
        if arguments.loads:
            save(arguments.loads, csv_text(list(loads[0]), [list(row.values()) for row in loads]))
        save_plan(arguments, problem, plan, "Optimal plan" if result.proven else "Unproven plan")
        if not arguments.json:
            show(status_line(result))
            show_plan(problem, plan)
        clock.grant(_LEAST_AFTER_S)
        savings = terminal_savings(problem, plan, _MOST_AFTER_S) if several else []
        if arguments.json:
            data = result_data(result)
            data["modal_split_pct"] = modal_split(plan, problem.network.modes)
            if several:
                data |= {"terminals": [asdict(saving) for saving in savings], "loads": loads}
            show_json(data)
        else:
            show_savings(savings)
        return INTERRUPTED if clock.interrupted else DONE


def report_no_plan(arguments: Namespace, problem: Problem, result: Result, clock: Budget) -> int:
    """Print the status, and the reasons if the problem is proven to have no plan."""
    proven = result.status == Status.INFEASIBLE
    if not arguments.json:
        show(status_line(result))
    clock.grant(_LEAST_AFTER_S)
    reasons = explain(problem, _MOST_AFTER_S) if proven else []
    if arguments.json:
        show_json({**result_data(result), "reasons": reasons})
    elif proven:
        for reason in reasons or ["the cause was not found in time; try a higher --time-limit"]:
            show(f"Why: {reason}.")
    elif not clock.interrupted:
        proves = arguments.solver in solvers.PROVING
        show("Try a higher --time-limit or --memory-limit." if proves else "Try --solver exact.")
    return INTERRUPTED if clock.interrupted else NO_PLAN
