"""Save a report from Python. What it is made of is imported only then, as matplotlib is slow."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalshift.analysis import Comparison
from modalshift.io.load import refuse_to_replace_input
from modalshift.io.output.files import require_writable, write_atomically
from modalshift.model import Evaluation, InputError, Problem, Result

if TYPE_CHECKING:
    from modalshift.pages.report.content import Report

REPORT_SUFFIXES = (".html", ".htm", ".xlsx")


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
    from modalshift.pages.report.questions import report_on

    path = Path(path)
    if path.suffix.lower() not in REPORT_SUFFIXES or path.is_dir():
        raise InputError(f"{path}: name a file that ends in .html or .xlsx")
    refuse_to_replace_input(path)
    require_writable(path.absolute().parent)
    report = report_on(subject, question, title, currency, options)
    write_atomically(path, report_file(report, path))


def report_file(report: "Report", path: Path) -> str | bytes:
    """The workbook or the page, as the name of its file asks."""
    from modalshift.pages.report.page import page
    from modalshift.pages.report.workbook import report_workbook

    return report_workbook(report) if path.suffix.lower() == ".xlsx" else page(report)
