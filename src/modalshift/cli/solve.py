"""``modalshift solve``."""

import json
from argparse import Namespace
from dataclasses import asdict

from modalshift import solvers
from modalshift.analysis import explain
from modalshift.analysis.savings import terminal_savings
from modalshift.analysis.summary import modal_split
from modalshift.cli.common import problem_from, save, save_plan, solver_options
from modalshift.cli.plan_view import show_plan, status_line
from modalshift.cli.terminal import DONE, NO_PLAN, compile_notice, show
from modalshift.io.files import csv_text
from modalshift.io.results import load_rows, result_data
from modalshift.model import Problem, Result, Status

#: What follows the search may take this share of the time limit again, within these seconds.
_AFTERMATH_SHARE, _AFTERMATH_S = 0.2, (1.0, 60.0)


def solve(arguments: Namespace) -> int:
    """Solve, save what is asked for, and print the plan or why there is none."""
    problem = problem_from(arguments)
    with compile_notice(arguments.solver in ("exact", "milp")):
        result = solvers.solve(problem, seed=arguments.seed, **solver_options(arguments))
        plan = result.evaluation
        if plan is None:
            return report_no_plan(arguments, problem, result)
        several = len(plan.trips) > 1
        savings = terminal_savings(problem, plan, _aftermath_s(arguments)) if several else []
    loads = load_rows(problem, plan)
    save_plan(arguments, problem, plan, "Optimal plan" if result.proven else "Unproven plan")
    if arguments.loads:
        save(arguments.loads, csv_text(list(loads[0]), [list(row.values()) for row in loads]))
    if arguments.json:
        data = result_data(result)
        data["modal_split_pct"] = modal_split(plan, problem.network.modes)
        if several:
            data |= {"terminals": [asdict(saving) for saving in savings], "loads": loads}
        print(json.dumps(data))
    else:
        show(status_line(result))
        show_plan(problem, plan, savings)
    return DONE


def report_no_plan(arguments: Namespace, problem: Problem, result: Result) -> int:
    """Print the status, and the reasons if the problem is proven to have no plan."""
    proven = result.status == Status.INFEASIBLE
    reasons = explain(problem, _aftermath_s(arguments)) if proven else []
    if arguments.json:
        print(json.dumps({**result_data(result), "reasons": reasons}))
        return NO_PLAN
    show(status_line(result))
    for reason in reasons:
        show(f"Why: {reason}.")
    if not proven:
        heuristic = result.solver in ("ga", "heuristic")
        show("Try --solver exact." if heuristic else "Try a higher --time-limit or --memory-limit.")
    return NO_PLAN


def _aftermath_s(arguments: Namespace) -> float:
    return float(
        min(max(_AFTERMATH_SHARE * arguments.time_limit, _AFTERMATH_S[0]), _AFTERMATH_S[1])
    )
