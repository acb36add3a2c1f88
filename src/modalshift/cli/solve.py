"""``modalshift solve``."""

import math
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from modalshift import solvers
from modalshift.analysis.detours import early_detour
from modalshift.analysis.foresight import CaseAnalysis, analyse_cases
from modalshift.analysis.savings import terminal_savings
from modalshift.analysis.summary import modal_split
from modalshift.analysis.uncertainty import ScenarioAnalysis
from modalshift.cli.inquiry import LEAST_FOLLOW_UP_S, Inquiry, inquiry
from modalshift.cli.outputs import save
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import notify
from modalshift.io.output.files import columns_csv
from modalshift.io.output.results import result_data
from modalshift.model import Result
from modalshift.model.display import columns_of
from modalshift.model.plan_tables import finite, leg_rows, load_rows
from modalshift.pages.report.plan import plan_report
from modalshift.solvers.limits import time_limit

#: With periods or scenarios, the search leaves some time for the plans that it is compared with.
_SHARE_WITH_CASES = 0.8


def solve(arguments: Namespace) -> int:
    """Solve, save what is asked for, and print the plan or why there is none."""
    with inquiry(arguments, problem_from(arguments)) as asked:
        problem = asked.problem
        with time_limit(share=_SHARE_WITH_CASES if problem.has_cases else 1.0):
            result = solvers.solve(problem, seed=arguments.seed, **asked.options)
        plan = result.evaluation
        if plan is None:
            return asked.answer_without_a_plan(result)
        for path in arguments.loads:
            save(path, columns_csv(columns_of(load_rows(plan))))
        analysis = examine(asked, result)
        road = asked.by_road(problem)
        return asked.answer(
            report=lambda known: plan_report(result, known, road, analysis),
            data=lambda: plan_data(asked, result, analysis),
            csv=lambda: columns_csv(columns_of(leg_rows(plan))),
            pictured=result,
        )


def examine(asked: Inquiry, result: Result) -> CaseAnalysis:
    """Give a notice if a route of a plan is a detour, and analyse any periods or scenarios."""
    assert result.evaluation is not None
    asked.clock.grant(LEAST_FOLLOW_UP_S)
    if notice := early_detour(result.evaluation, LEAST_FOLLOW_UP_S / 2):
        notify(notice)
    return analyse_cases(result)


def plan_data(asked: Inquiry, result: Result, analysis: CaseAnalysis) -> dict[str, Any]:
    """The object that ``solve --json`` prints for a result that has a plan."""
    plan = result.evaluation
    assert plan is not None
    data = result_data(result)
    for its_data, priced in zip(
        [data, *data.get("periods", ())], [plan, *plan.periods], strict=True
    ):
        split = modal_split(priced)
        its_data["modal_split_pct"] = split.shares
        its_data["modal_split_of"] = {"measure": split.measure, "tons_left_out": split.unmeasured_t}
    if not plan.is_one_trip:
        asked.clock.grant(LEAST_FOLLOW_UP_S)
        data["terminals"] = [asdict(saving) for saving in terminal_savings(plan.problem, plan)]
        data["loads"] = load_rows(plan)
    if isinstance(analysis, ScenarioAnalysis):
        _add_scenario_analysis(data, analysis)
    elif analysis:
        data["looking_ahead"] = {
            name: {
                "total_cost": finite(cost.value),
                "saving": finite(saving.value),
                "unserved_t": unserved_t,
                "proven": saving.proven,
            }
            for name, (cost, saving, unserved_t) in analysis._asdict().items()
        }
    return data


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
