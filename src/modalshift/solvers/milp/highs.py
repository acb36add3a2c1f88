"""Run HiGHS on one thread, within the limits, and so that Ctrl-C is heard."""

import math
import threading
import time
from typing import Any

import highspy
import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.linear import LinearModel, Solution

THREAD_NAME = "modalshift-highs"
OPTIMAL = highspy.HighsModelStatus.kOptimal
# Every model here has costs of 0 or more, so it cannot be unbounded.
INFEASIBLE = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible
_GRACE_S = 2.0


def new_highs(**options: Any) -> Any:
    """A silent, single-threaded HiGHS."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any, limits: Limits) -> float | None:
    """Solve, and return the seconds taken; None if HiGHS overran its time and was abandoned.

    HiGHS works in a thread of its own, since Python handles signals only between its calls.
    """
    seconds: list[float] = []

    def work() -> None:
        started = time.perf_counter()
        highs.run()
        seconds.append(time.perf_counter() - started)

    highs.setOptionValue("time_limit", highs.getRunTime() + limits.remaining_s)
    thread = threading.Thread(target=work, name=THREAD_NAME, daemon=True)
    thread.start()
    while thread.is_alive() and time.monotonic() < limits.deadline + _GRACE_S:
        thread.join(0.1)
    return seconds[0] if seconds else None


def solve_highs(
    model: LinearModel, limits: Limits, start: Floats | None = None, **options: Any
) -> Solution:
    """Solve to a gap of 0. A verdict of infeasible is confirmed without presolve."""
    first = _solve_once(model, limits, start, options)
    if first.bound < math.inf:
        return first
    second = _solve_once(model, limits, start, {**options, "presolve": "off"})
    return Solution(second.values, second.bound, second.finished, first.seconds + second.seconds)


def _solve_once(
    model: LinearModel, limits: Limits, start: Floats | None, options: dict[str, Any]
) -> Solution:
    highs = new_highs(mip_rel_gap=0.0, mip_abs_gap=0.0, **options)
    (cost, upper, integer), (starts, variables, factors) = model.columns(), model.matrix()
    highs.passModel(
        *(model.variables, model.rows, len(factors)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(cost, np.zeros_like(cost), upper, *model.limits()),
        *(starts[:-1], variables, factors, integer.astype(np.int32)),
    )
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    abandoned = threading.Event()

    def check_in(event: Any) -> None:
        if abandoned.is_set():
            event.interrupt()
        else:
            limits.report(event.data_out.mip_primal_bound, max(event.data_out.mip_dual_bound, 0))

    highs.cbMipInterrupt.subscribe(check_in)
    started = time.perf_counter()
    try:
        seconds = run(highs, limits)
    finally:
        abandoned.set()
    if seconds is None:
        return Solution(None, 0.0, False, time.perf_counter() - started)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in INFEASIBLE:
        return Solution(None, math.inf, True, seconds)
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    values = np.array(highs.getSolution().col_value) if found else None
    bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0.0
    return Solution(values, max(bound, 0.0), status == OPTIMAL, seconds)
