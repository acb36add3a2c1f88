"""Run HiGHS on one thread, within the limits, and so that Ctrl-C is heard."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.linear import Arrays, Domain, Solution
from modalshift.solvers.milp.scaling import ENGINE_TOLERANCE

THREAD_NAME = "modalshift-highs"
_STATUS = highspy.HighsModelStatus
OPTIMAL = _STATUS.kOptimal
# Every model here has costs of 0 or more, so it cannot be unbounded.
INFEASIBLE = _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible
#: After any other status, such as an error, HiGHS's bound means nothing.
_BOUNDED = OPTIMAL, _STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit
#: Options for a model that starts from a good plan, where the search for others is mostly wasted.
LITTLE_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
#: Options for a list of routes that starts from a nearly optimal plan. Only the bound is wanted.
BOUND_ONLY: dict[str, Any] = LITTLE_HEURISTICS | {
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_pool_soft_limit": 200,
}
#: How long HiGHS is waited for after it has been told to stop, and between two looks at the clock.
_GRACE_S = 0.5
_POLL_S = 0.05


def new_highs(**options: Any) -> Any:
    """A silent, single-threaded HiGHS. An option of None keeps its default."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if value is not None:
            highs.setOptionValue(name, value)
    return highs


def run(highs: Any, limits: Limits, watch: Callable[[], None] = lambda: None) -> bool:
    """Solve, and say whether HiGHS returned. One that overruns its time is left to end alone.

    HiGHS works in a thread of its own, since Python handles signals only between its calls. The
    thread is no daemon: HiGHS aborts the process if Python shuts down under it.
    """
    ended = threading.Event()
    stop = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            ended.set()

    def check_in(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    highs.setOptionValue("time_limit", highs.getRunTime() + limits.remaining_s)
    highs.cbMipInterrupt.subscribe(check_in)
    highs.cbIpmInterrupt.subscribe(check_in)
    try:
        threading.Thread(target=work, name=THREAD_NAME).start()
        while not (ended.wait(_POLL_S) or limits.expired):
            watch()
    finally:
        if not ended.is_set():
            stop.set()
            highs.setOptionValue("time_limit", 0.0)  # The simplex method reads it as it goes.
            ended.wait(_GRACE_S)
    if ended.is_set():
        highs.cbMipInterrupt.unsubscribe(check_in)
        highs.cbIpmInterrupt.unsubscribe(check_in)
    return ended.is_set()


def solve_highs(
    model: Arrays, limits: Limits, start: Floats | None, presolve: bool = False, **options: Any
) -> Solution:
    """Solve to a gap of 0. A verdict of infeasible is always one without presolve.

    Presolve has lost the optimum of models in which a plan lies within tolerance of a limit.
    """
    if len(model.cost) == 0:  # No load has a link to take. HiGHS would not look at the rows.
        return Solution(None, bound=math.inf, finished=True, seconds=0.0)
    seconds = 0.0
    has_gaps = start is not None and bool(np.isnan(start).any())
    if presolve:
        first = _solve_once(loaded(model, start, **options), limits, has_gaps)
        if first.bound < math.inf:
            return first
        seconds = first.seconds
    solution = _solve_once(loaded(model, start, presolve="off", **options), limits, has_gaps)
    return solution._replace(seconds=seconds + solution.seconds)


def loaded(model: Arrays, start: Floats | None, **options: Any) -> Any:
    """A HiGHS that holds a model, and any solution to start from. It fills in what is NaN."""
    highs = new_highs(
        mip_rel_gap=0.0, mip_abs_gap=0.0, mip_feasibility_tolerance=ENGINE_TOLERANCE, **options
    )
    highs.passModel(
        len(model.cost),
        len(model.row_lower),
        len(model.factor),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,  # The objective's constant.
        model.cost,
        np.zeros_like(model.cost),
        model.upper,
        model.row_lower,
        model.row_upper,
        model.starts[:-1],
        model.variable.astype(np.int32),
        model.factor,
        (model.kind == Domain.WHOLE).astype(np.int32),
    )
    if start is not None:
        given = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        highs.setSolution(len(given), given, start[given])
    return highs


def _solve_once(highs: Any, limits: Limits, start_has_gaps: bool) -> Solution:
    """HiGHS fills the gaps of a start by a sub-problem, whose callbacks give no true bound."""
    values = None
    cost = math.inf
    bound = 0.0

    def keep_solution(event: Any) -> None:
        nonlocal values, cost
        values = np.array(event.data_out.mip_solution)
        cost = event.data_out.mip_primal_bound

    def keep_bound(event: Any) -> None:
        nonlocal bound
        bound = max(event.data_out.mip_dual_bound, 0.0)

    highs.cbMipImprovingSolution.subscribe(keep_solution)
    highs.cbMipInterrupt.subscribe(keep_bound)
    started = time.perf_counter()
    returned = run(highs, limits, lambda: limits.report(cost, bound))
    seconds = time.perf_counter() - started
    if not returned:
        return Solution(values, 0.0 if start_has_gaps else bound, finished=False, seconds=seconds)
    status = highs.getModelStatus()
    if status in INFEASIBLE:
        return Solution(None, bound=math.inf, finished=True, seconds=seconds)
    info = highs.getInfo()
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        values = np.array(highs.getSolution().col_value)
    has_bound = status in _BOUNDED and math.isfinite(info.mip_dual_bound)
    final_bound = info.mip_dual_bound if has_bound else 0.0
    if info.mip_node_count < 0:  # It had no whole variables, and was solved as a linear program.
        final_bound = info.objective_function_value if status == OPTIMAL else 0.0
    return Solution(values, final_bound, finished=status == OPTIMAL, seconds=seconds)
