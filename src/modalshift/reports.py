"""Save a report from Python: the solves that it takes, and then its page or its workbook."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from modalshift.analysis import Comparison
from modalshift.analysis.break_even import break_evens
from modalshift.analysis.diagnosis import reasons_for_no_plan
from modalshift.analysis.foresight import analyse_cases
from modalshift.analysis.many_solves import many_solves
from modalshift.analysis.road_alone import road_optimum, road_tax_steps
from modalshift.analysis.taxes import tax_steps
from modalshift.analysis.tornado import DEFAULT_SHARE, factors_of, require_share, sensitivities
from modalshift.io.load import refuse_to_replace_input
from modalshift.io.output.files import require_writable, write_atomically
from modalshift.model import Evaluation, InputError, Problem, Result, Status
from modalshift.model.errors import require_choice
from modalshift.pages.report.comparison import comparison_report
from modalshift.pages.report.content import Circumstances, Report
from modalshift.pages.report.decisions import investments_report, sensitivity_report
from modalshift.pages.report.plan import no_plan_report, plan_report, priced_report
from modalshift.solvers import solve
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, OUT_OF_TIME

REPORT_SUFFIXES = (".html", ".htm", ".xlsx")
_QUESTIONS = ("plan", "investments", "sensitivity", "tax_curve")
#: The keywords of `solve` that also hold for the solves that a report adds.
_SHARED_OPTIONS = ("solver", "time_limit_s", "memory_limit_mb")


def save_report(
    subject: Problem | Result | Evaluation | Comparison,
    path: str | os.PathLike[str],
    question: str = "plan",
    *,
    title: str = "",
    currency: str | None = None,
    **options: Any,
) -> None:
    """Write what ``--report`` does: one offline page, or one workbook.

    Parameters
    ----------
    subject
        What `solve`, `evaluate` or `compare` has returned, or a problem, which is then solved.
        With no plan, the report gives the reasons.
    path
        A file whose name ends in .html or .xlsx. One that exists is replaced, unless it holds
        a network's tables.
    question
        For a problem: ``plan``, ``investments``, ``sensitivity`` or ``tax_curve``.
    title
        Shown above the question.
    currency
        Its name, in place of any that the tables give. Nothing is converted.
    **options
        Keywords of the function of that name, and for ``plan`` those of `solve`.

    Raises
    ------
    InputError
        If the file cannot be written, or the question cannot be asked of the subject.
    TypeError
        If the subject is of another type.

    Warns
    -----
    InputNotice
        As the function of that name does.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import modalshift as ms
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plan.html")
    ...     ms.save_report(ms.solve(ms.load("paper")), path, currency="$")
    ...     "What is the cheapest way to carry 20 t" in path.read_text(encoding="utf-8")
    True
    """
    path = Path(path)
    if path.suffix.lower() not in REPORT_SUFFIXES or path.is_dir():
        raise InputError(f"{path}: name a file that ends in .html or .xlsx")
    refuse_to_replace_input(path)
    require_writable(path.absolute().parent)
    require_choice("question", question, _QUESTIONS)
    if not isinstance(subject, Problem | Result | Evaluation | Comparison):
        raise TypeError("save_report takes a problem, or what solve, evaluate or compare returns")
    sides = [subject.base, subject.changed] if isinstance(subject, Comparison) else [subject]
    edits = [_problem_of(side).network.saved_edits for side in sides]
    circumstances = Circumstances(
        title=title,
        currency=currency,
        settings={"modalshift": version("modalshift")},
        notices=list(dict.fromkeys(filter(None, edits))),
    )
    if isinstance(subject, Problem):
        report = _on_a_problem(subject, question, circumstances, options)
    elif question != "plan":
        raise InputError(f"a report on {question} takes the problem, and not a result of it")
    else:
        report = _on_a_result(subject, circumstances, options)
    write_atomically(path, report_file(report, path))


def report_file(report: Report, path: Path) -> str | bytes:
    """The workbook or the page, as the name of its file asks."""
    # Only now, as pandas and matplotlib are slow to load.
    from modalshift.pages.report.page import page
    from modalshift.pages.report.workbook import report_workbook

    return report_workbook(report) if path.suffix.lower() == ".xlsx" else page(report)


def _on_a_problem(
    problem: Problem, question: str, circumstances: Circumstances, options: dict[str, Any]
) -> Report:
    from modalshift.pages.report.curves import tax_report

    if question == "plan":
        return _on_a_result(solve(problem, **options), circumstances, options)
    if question == "tax_curve":
        max_tax = options.pop("max_tax", math.inf)
        steps, proven = tax_steps(problem, max_tax, **options)
        if steps:
            road = road_tax_steps(problem, max_tax, _shared(options))
            return tax_report(problem, steps, proven, circumstances, road)
        result = Result(Status.INFEASIBLE, options.get("solver", "exact"), problem=problem)
        if not proven:
            result = replace(result, status=Status.UNKNOWN, note=OUT_OF_TIME)
        return _on_a_result(result, circumstances, options)
    by = options.pop("by", DEFAULT_SHARE) if question == "sensitivity" else DEFAULT_SHARE
    require_share(by)
    with many_solves(**options) as solves:
        base = solves.base(problem)
        if question == "investments":
            table = break_evens(base, solves)
        else:
            table = sensitivities(base, factors_of(problem), by, solves)
    if base.plan is None:
        return _on_a_result(base, circumstances, options)
    report = plan_report(base, circumstances, road_optimum(problem, _shared(options)))
    if question == "investments":
        return investments_report(report, table)
    return sensitivity_report(report, table, by)


def _on_a_result(
    subject: Result | Evaluation | Comparison,
    circumstances: Circumstances,
    options: Mapping[str, Any],
) -> Report:
    options = _shared(options)
    follow_up_s = min(options.get("time_limit_s", math.inf), FOLLOW_UP_LIMIT_S)

    def reasons(result: Result) -> list[str]:
        if result.status != Status.INFEASIBLE:
            return []
        return reasons_for_no_plan(_problem_of(result), follow_up_s, result.own_optima)

    if isinstance(subject, Comparison):
        asked = _problem_of(subject.base), _problem_of(subject.changed)
        why = {"base": reasons(subject.base), "changed": reasons(subject.changed)}
        road = road_optimum(asked[1], options) if subject.changed.plan else None
        return comparison_report(subject, circumstances, why, asked, road)
    problem = _problem_of(subject)
    if isinstance(subject, Evaluation):
        return priced_report(subject, circumstances, road_optimum(problem, options))
    if subject.plan is None:
        return no_plan_report(problem, subject, reasons(subject), circumstances)
    analysis = analyse_cases(subject, follow_up_s)
    return plan_report(subject, circumstances, road_optimum(problem, options), analysis)


def _shared(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _SHARED_OPTIONS if name in options}


def _problem_of(subject: Problem | Result | Evaluation) -> Problem:
    """What was solved. Only a result that was built by hand, and has no plan, does not say."""
    if isinstance(subject, Problem):
        return subject
    problem = (getattr(subject, "evaluation", None) or subject).problem
    if problem is None:
        raise TypeError("a report takes a result that solve has returned")
    return problem
