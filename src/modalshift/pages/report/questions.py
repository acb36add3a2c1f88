"""From what `save_report` is given to a report, with the solves that it takes."""

import math
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from modalshift.analysis import Comparison
from modalshift.analysis.break_even import break_evens
from modalshift.analysis.diagnosis import reasons_for_no_plan
from modalshift.analysis.factors import factors_of
from modalshift.analysis.many_solves import many_solves
from modalshift.analysis.taxes import tax_steps
from modalshift.analysis.tornado import DEFAULT_SHARE, require_share, sensitivities
from modalshift.analysis.uncertainty import analyse_scenarios
from modalshift.model import Evaluation, InputError, Problem, Result, Status
from modalshift.model.errors import require_choice
from modalshift.pages.report.comparison import comparison_report
from modalshift.pages.report.content import Circumstances, Report
from modalshift.pages.report.decisions import investments_report, sensitivity_report
from modalshift.pages.report.plan import no_plan_report, plan_report
from modalshift.pages.report.tax_curve import tax_report
from modalshift.solvers import solve
from modalshift.solvers.limits import DEFAULT_TIME_LIMIT_S, FOLLOW_UP_LIMIT_S, OUT_OF_TIME

_QUESTIONS = ("plan", "investments", "sensitivity", "tax_curve")
#: The keywords of `solve` that also hold for the solves that a report adds.
_SHARED_OPTIONS = ("solver", "time_limit_s", "memory_limit_mb")


def report_on(
    subject: object, question: str, title: str, currency: str | None, options: dict[str, Any]
) -> Report:
    """The arguments are those of `save_report`."""
    require_choice("question", question, _QUESTIONS)
    circumstances = Circumstances(
        title=title,
        currency=currency,
        settings={"modalshift": version("modalshift")},
        notices=_saved_edits(subject),
        options={name: options[name] for name in _SHARED_OPTIONS if name in options},
    )
    if isinstance(subject, Problem):
        return _of_a_problem(subject, question, circumstances, dict(options))
    if not isinstance(subject, Result | Evaluation | Comparison):
        raise TypeError("save_report takes a problem, or what solve, evaluate or compare returns")
    if question != "plan":
        raise InputError(f"a report on {question} takes the problem, and not a result of it")
    if isinstance(subject, Comparison):
        sides = {"base": subject.base, "changed": subject.changed}
        reasons = {name: _reasons(side, circumstances) for name, side in sides.items()}
        asked = _problem_of(subject.base), _problem_of(subject.changed)
        return comparison_report(subject, circumstances, reasons, asked)
    if isinstance(subject, Result):
        return _of_a_result(subject, circumstances)
    return plan_report(subject, circumstances)


def _saved_edits(subject: object) -> list[str]:
    """What settings files have changed in the networks of a subject."""
    parts = [subject.base, subject.changed] if isinstance(subject, Comparison) else [subject]
    problems = [getattr(part, "problem", part) for part in parts]
    edits = [each.network.saved_edits for each in problems if isinstance(each, Problem)]
    return list(dict.fromkeys(filter(None, edits)))


def _of_a_problem(
    problem: Problem, question: str, circumstances: Circumstances, options: dict[str, Any]
) -> Report:
    if question == "plan":
        return _of_a_result(solve(problem, **options), circumstances)
    if question == "tax_curve":
        steps, proven = tax_steps(problem, options.pop("max_tax", math.inf), **options)
        if steps:
            return tax_report(problem, steps, proven, circumstances)
        result = Result(Status.INFEASIBLE, options.get("solver", "exact"), problem=problem)
        if not proven:
            result = replace(result, status=Status.UNKNOWN, note=OUT_OF_TIME)
        return _of_a_result(result, circumstances)
    by = options.pop("by", DEFAULT_SHARE) if question == "sensitivity" else DEFAULT_SHARE
    require_share(by)
    with many_solves(**options) as solves:
        base = solves.base(problem)
        if question == "investments":
            table = break_evens(base, solves)
        else:
            table = sensitivities(base, factors_of(problem), by, solves)
    if base.plan is None:
        return _of_a_result(base, circumstances)
    make_report = investments_report if question == "investments" else sensitivity_report
    return make_report(base, table, circumstances)


def _of_a_result(result: Result, circumstances: Circumstances) -> Report:
    if result.evaluation is None:
        reasons = _reasons(result, circumstances)
        return no_plan_report(_problem_of(result), result, reasons, circumstances)
    analysis = None
    if result.evaluation.scenarios:
        analysis = analyse_scenarios(result, _follow_up_s(circumstances))
    return plan_report(result, circumstances, analysis)


def _problem_of(result: Result) -> Problem:
    """What was solved. Only a result that was built by hand, and has no plan, does not say."""
    problem = result.evaluation.problem if result.evaluation else result.problem
    if problem is None:
        raise TypeError("a report takes a result that solve has returned")
    return problem


def _reasons(result: Result, circumstances: Circumstances) -> list[str]:
    if result.status != Status.INFEASIBLE:
        return []
    return reasons_for_no_plan(_problem_of(result), _follow_up_s(circumstances), result.own_optima)


def _follow_up_s(circumstances: Circumstances) -> float:
    time_limit_s: float = circumstances.options.get("time_limit_s", DEFAULT_TIME_LIMIT_S)
    return min(time_limit_s, FOLLOW_UP_LIMIT_S)
