"""``modalshift solve``."""

from argparse import Namespace

from modalshift import solvers
from modalshift.analysis.savings import has_savings
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.follow_up import Details, examine, plan_data, report_no_plan
from modalshift.cli.outputs import save, save_plan, save_report
from modalshift.cli.plan_view import closing_lines, show_result, show_savings, status_line
from modalshift.cli.scenario_view import analysis_lines, scenario_rows, show_scenarios
from modalshift.cli.terminal import DONE, exit_code, show_json
from modalshift.io.output.files import columns_csv
from modalshift.model import Result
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
            _save_report(arguments, result, details, skipped)

        if arguments.json:
            data = plan_data(result, details)
            if arguments.skip_unservable:
                data["skipped"] = skipped
            show_json(data)
        else:
            if arguments.report:
                show_result(result)
            show_savings(details.savings, problem.network.load_unit, has_savings(problem))
            if details.scenarios:
                show_scenarios(evaluation, details.scenarios)
        return exit_code(clock, DONE)


def _save_report(
    arguments: Namespace, result: Result, details: Details, skipped: list[dict[str, str]]
) -> None:
    assert result.evaluation is not None
    lead = [status_line(result), *closing_lines(result.evaluation)]
    extra_tables = {}
    if details.scenarios:
        lead += analysis_lines(details.scenarios)
        extra_tables["scenarios"] = columns_of(scenario_rows(result.evaluation, details.scenarios))
    if skipped:
        extra_tables["left out"] = columns_of(skipped)
    save_report(arguments, result, lead, extra_tables)
