"""What the commands that solve share: their clock, their options, and what they leave out."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from modalshift.analysis.diagnosis import without_unservable
from modalshift.cli.outputs import check_outputs
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import ProgressLines, command_clock, compile_notice
from modalshift.model import InputNotice, Problem
from modalshift.solvers.limits import Budget, budget

_MOST_NOTICES = 20


def checked_problem(arguments: Namespace) -> Problem:
    """The problem, once the output files are known to be writable."""
    problem = problem_from(arguments)
    check_outputs(arguments, problem)
    return problem


@contextmanager
def searching(arguments: Namespace, share: float = 1.0) -> Iterator[Budget]:
    """The part of a command that ``--time-limit`` covers. One solve takes ``share`` of the rest."""
    with compile_notice(), command_clock(arguments.time_limit, share) as clock:
        yield clock


def solver_options(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of `solve` that the flags set."""
    return {
        "solver": arguments.solver,
        "time_limit_s": arguments.time_limit,
        "memory_limit_mb": arguments.memory_limit,
        "progress": ProgressLines(),
    }


def servable(
    arguments: Namespace, problem: Problem, side: str = ""
) -> tuple[Problem, list[dict[str, str]]]:
    """Apply ``--skip-unservable``, unless that would leave nothing. Also returns what it left."""
    if not arguments.skip_unservable:
        return problem, []
    with budget(arguments.time_limit / 3):
        rest, reasons = without_unservable(problem)
    if not rest.shipments:
        return problem, []
    lines = [f"shipment {name} is left out{side}: {reason}" for name, reason in reasons.items()]
    if len(lines) > _MOST_NOTICES:
        lines[_MOST_NOTICES:] = [
            f"so are {len(lines) - _MOST_NOTICES:,} more; --json and --report list all"
        ]
    for line in lines:
        warnings.warn(InputNotice(line), stacklevel=1)
    return rest, [{"shipment": name, "reason": reason} for name, reason in reasons.items()]
