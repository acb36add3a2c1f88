"""What the commands that solve share: their clock, their options, and what they leave out."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from modalshift.analysis.diagnosis import without_unservable
from modalshift.cli.outputs import check_outputs
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import ProgressLines, command_clock, compile_notice, notify
from modalshift.model import Problem
from modalshift.solvers.limits import Budget, budget

_MOST_NOTICES = 20
#: Finding the shipments that cannot be served takes at most this share of the time limit.
_SHARE_FOR_SKIPPING = 1 / 3


def checked_problem(arguments: Namespace) -> Problem:
    """The problem, once the output files are known to be writable."""
    problem = problem_from(arguments)
    check_outputs(arguments, problem)
    return problem


@contextmanager
def searching(arguments: Namespace, share: float = 1.0) -> Iterator[Budget]:
    """The part of a command that ``--time-limit`` covers.

    Each solve in it takes at most ``share`` of the time that is left.
    """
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
    arguments: Namespace, problem: Problem, where: str = ""
) -> tuple[Problem, list[dict[str, str]]]:
    """Apply ``--skip-unservable``, unless that would leave no shipment.

    Returns the problem to solve, and a row with the id and the reason for each shipment left out.
    In the notices, ``where`` follows the words "is left out".
    """
    if not arguments.skip_unservable:
        return problem, []
    with budget(_SHARE_FOR_SKIPPING * arguments.time_limit):
        reduced, reasons = without_unservable(problem)
    if not reduced.shipments:
        return problem, []
    skipped = [{"shipment": name, "reason": reason} for name, reason in reasons.items()]
    for row in skipped[:_MOST_NOTICES]:
        notify(f"shipment {row['shipment']} is left out{where}: {row['reason']}")
    if len(skipped) > _MOST_NOTICES:
        notify(f"so are {len(skipped) - _MOST_NOTICES:,} more; --json and --report list all")
    return reduced, skipped
