"""``modalshift solve``."""

from argparse import Namespace

from modalshift import solvers
from modalshift.analysis.savings import obstacle_to_savings
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.follow_up import examine, plan_data, report_no_plan
from modalshift.cli.outputs import circumstances, save, save_plan, save_report
from modalshift.cli.plan_view import show_result, show_savings
from modalshift.cli.scenario_view import show_scenarios
from modalshift.cli.terminal import DONE, exit_code, show_json
from modalshift.io.output.files import columns_csv
from modalshift.model.display import columns_of
from modalshift.model.plan_tables import load_rows
from modalshift.solvers.limits import budget

#: With scenarios, the search leaves some time for their own optima and the average's design.
_SHARE_WITH_SCENARIOS = 0.8


def solve(arguments: Namespace) -> int:
    """Solve, save what is asked for, and print the plan or why there is none.

    Files are saved before anything is printed, as a reader such as ``head`` may end the command.
    """
    problem = checked_problem(arguments)
    with searching(arguments) as clock:
        problem, skipped = servable(arguments, problem)
        with budget(share=_SHARE_WITH_SCENARIOS if problem.scenarios else 1.0):
            result = solvers.solve(problem, seed=arguments.seed, **solver_options(arguments))
        evaluation = result.evaluation
        if evaluation is None:
            return report_no_plan(arguments, problem, result, clock)
        if arguments.loads:
            save(arguments.loads, columns_csv(columns_of(load_rows(evaluation))))
        save_plan(arguments, result)
        if not (arguments.json or arguments.report):
            show_result(result)  # The details may take a while, and no file waits for them.
        details = examine(result, clock)
        if arguments.report:
            from modalshift.pages.report.plan import plan_report

            known = circumstances(arguments, clock, skipped)
            save_report(arguments, plan_report(result, known, details.scenarios))

        if arguments.json:
            data = plan_data(result, details)
            if arguments.skip_unservable:
                data["skipped"] = skipped
            show_json(data)
        else:
            if arguments.report:
                show_result(result)
            show_savings(details.savings, problem.network.load_unit, obstacle_to_savings(problem))
            if details.scenarios:
                show_scenarios(evaluation, details.scenarios)
        return exit_code(clock, DONE)
