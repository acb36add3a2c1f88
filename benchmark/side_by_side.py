"""Time the exact solver and its peers on one problem, one after another, on one thread."""

import importlib.util
import math
import statistics
import time
from typing import Any, NamedTuple

import numpy as np

from benchmark.recipes import warm_up
from modalshift.model import InputError, Problem, Result, Status
from modalshift.solvers import MilpParameters, solve
from modalshift.solvers.form.figures import step_costs
from modalshift.study.runner.job import Job, Row

#: The exact solver is called until it has used this time, or has had this many calls.
_TIMING_BUDGET_S = 0.5
_MOST_CALLS = 50
#: A MILP engine that takes less than this gets a second run.
_SHORT_MILP_S = 2
#: Two solvers agree if their costs differ by no more than these.
_RELATIVE_TOLERANCE = 1e-8
_ABSOLUTE_TOLERANCE = 1e-6


class _CspyRun(NamedTuple):
    seconds: float
    cost: float


def compare(job: Job) -> list[Row]:
    """Time every solver on the job's problem, or else on its ``recipe``, and check their costs."""
    problem = job.problem or job.options["recipe"].generate()
    limit_s = job.options["time_limit_s"]
    seconds, exact = _time_exact(problem, limit_s)
    row: Row = {"status": exact.status.value, "total_cost": exact.total_cost, "exact_s": seconds}
    agreements = []
    for backend in ("highs", "cplex"):
        milp = _time_milp(problem, backend, limit_s)
        if milp is not None:
            row[f"{backend}_s"] = milp.engine_s
            row[f"{backend}_proven"] = milp.proven
            agreements.append(_respects_bound(exact, milp) and _respects_bound(milp, exact))
    cspy = _time_cspy(problem, limit_s)
    if cspy is not None:
        row["cspy_s"] = cspy.seconds
        row["cspy_proven"] = cspy.seconds < limit_s
        is_same_cost = math.isclose(cspy.cost, exact.total_cost or 0, abs_tol=_ABSOLUTE_TOLERANCE)
        agreements.append(is_same_cost or not row["cspy_proven"])
    row["agrees"] = all(agreements) if agreements else None
    return [row]


def _time_exact(problem: Problem, limit_s: float) -> tuple[float, Result]:
    """The median time of the whole `solve` call with the solver loaded, and its result."""
    warm_up(for_many=False)
    seconds: list[float] = []
    while sum(seconds) < _TIMING_BUDGET_S and len(seconds) < _MOST_CALLS:
        started = time.perf_counter()
        result = solve(problem, time_limit_s=limit_s)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def _time_milp(problem: Problem, backend: str, limit_s: float) -> Result | None:
    """A run of the flow model, or the quicker of two short runs. None if the engine cannot run."""
    milp = MilpParameters(formulation="flow", backend=backend)
    try:
        first = solve(problem, "milp", milp=milp, time_limit_s=limit_s)
    except InputError:  # CPLEX is not installed, or the model is beyond its free edition.
        return None
    if first.engine_s is None:
        return None
    if first.engine_s >= _SHORT_MILP_S:
        return first
    second = solve(problem, "milp", milp=milp, time_limit_s=limit_s)
    return min(first, second, key=lambda result: result.engine_s or 0)


def _respects_bound(result: Result, other: Result) -> bool:
    """Whether a result's plan costs no less than the bound that another solver has proven."""
    if result.total_cost is None:
        return True
    if other.status == Status.INFEASIBLE:
        return False
    if other.bound is None:
        return True
    return result.total_cost >= other.bound * (1 - _RELATIVE_TOLERANCE) - _ABSOLUTE_TOLERANCE


def _time_cspy(problem: Problem, limit_s: float) -> _CspyRun | None:
    """The quickest of cspy's three search directions that finds the least cost.

    It is None if cspy is not installed, or the problem is no plain constrained shortest path.
    """
    network = problem.network
    shipment = problem.shipments[0]
    is_plain = (
        len(network.modes) == 1
        and problem.is_single
        and not shipment.earliest_h
        and not network.has_timetable
    )
    if not is_plain or importlib.util.find_spec("cspy") is None:
        return None
    import cspy

    graph = _cspy_graph(problem)
    if graph is None:
        return None
    runs = []
    for direction in ("both", "forward", "backward"):
        search = cspy.BiDirectional(
            graph,
            max_res=[float(len(network.cities)), shipment.latest_h],
            min_res=[0.0, 0.0],
            direction=direction,
            time_limit=limit_s,
        )
        started = time.perf_counter()
        search.run()
        seconds = time.perf_counter() - started
        runs.append(_CspyRun(seconds, cost=search.total_cost or math.inf))
    return min(runs, key=lambda run: (run.cost, run.seconds))


def _cspy_graph(problem: Problem) -> Any:
    """The network as cspy takes it, or None if it has parallel links.

    A link uses two resources: one step, which cspy needs as its monotone resource, and its hours.
    """
    network = problem.network
    shipment = problem.shipments[0]
    graph = importlib.import_module("networkx").DiGraph(n_res=2)
    names = {
        network.position[shipment.origin]: "Source",
        network.position[shipment.destination]: "Sink",
    }
    for link in network.links:
        tail = names.get(int(link["tail"]), int(link["tail"]))
        head = names.get(int(link["head"]), int(link["head"]))
        if graph.has_edge(tail, head):
            return None
        if tail != "Sink" and head != "Source" and link["capacity_t"] >= shipment.tons:
            cost_per_t = step_costs(link, problem.policy.carbon_tax)
            weight = float(shipment.tons * cost_per_t)
            graph.add_edge(tail, head, weight=weight, res_cost=np.array([1.0, link["time_h"]]))
    return graph
