"""Time the exact solver and its peers on one problem, one after another, on one thread."""

import importlib.util
import math
import statistics
import time

import numpy as np

from modalshift.model import InputError, Problem, Result
from modalshift.replication import instances
from modalshift.solvers import MilpParameters, solve
from modalshift.study.runner.job import Job, Row

_TIMING_S, _MOST_CALLS, _DAYS = 0.5, 50, 14


def compare(job: Job) -> list[Row]:
    """The job's problem, or the one that its ``generator`` option makes."""
    name, *arguments = job.options.get("generator", ("",))
    problem = job.problem or generate(name, *arguments)
    limit = job.options["time_limit_s"]
    seconds, ours = time_exact(problem, limit)
    row: Row = {"status": ours.status.value, "total_cost": ours.total_cost, "exact_s": seconds}
    agrees = []
    for peer in ("highs", "cplex"):
        if (theirs := _time_milp(problem, peer, limit)) is not None:
            row |= {f"{peer}_s": theirs.engine_s, f"{peer}_proven": theirs.proven}
            agrees.append(_consistent(ours, theirs))
    if found := _time_cspy(problem, limit):
        row |= {"cspy_s": found[0], "cspy_proven": found[0] < limit}
        agrees.append(
            found[0] >= limit or math.isclose(found[1], ours.total_cost or 0, abs_tol=1e-6)
        )
    return [{**row, "agrees": all(agrees) if agrees else None}]


def generate(name: str, size: int, seed: int, *more: float) -> Problem:
    """A benchmark instance by the name of its group."""
    if name == "design":
        return instances.many_shipments(size, int(more[0]), seed, more[1])
    if name == "timetable" and more[0] == 1:
        return instances.with_timetable(instances.road_like(size, seed), seed)
    if name == "timetable":
        flows = instances.many_shipments(size, int(more[0]), seed)
        return instances.with_timetable(flows, seed, _DAYS, more[1] or math.inf)
    if name == "scenarios":
        return instances.with_futures(
            instances.many_shipments(size, int(more[0]), seed), int(more[1]), seed
        )
    if name == "detour":
        return instances.detour(size, seed, more[0])
    if name == "road":
        return instances.road_like(size, seed)
    return instances.stand_in(size, seed, step_km=1 if name == "long corridor" else 100)


def time_exact(problem: Problem, limit_s: float) -> tuple[float, Result]:
    """The median time of the whole `solve` call, with the solver warm."""
    times = list[float]()
    solve(instances.many_shipments(9, 4, 0))
    while not times or (sum(times) < _TIMING_S and len(times) < _MOST_CALLS):
        started = time.perf_counter()
        result = solve(problem, time_limit_s=limit_s)
        times.append(time.perf_counter() - started)
    return statistics.median(times), result


def _time_milp(problem: Problem, backend: str, limit_s: float) -> Result | None:
    """The quicker of two runs where they are short; None if the engine cannot take the model."""
    milp = MilpParameters("flow", backend)
    try:
        results = [solve(problem, "milp", milp=milp, time_limit_s=limit_s)]
    except InputError:  # CPLEX is not installed, or the model is beyond its free edition.
        return None
    if results[0].engine_s is None:
        return None
    if results[0].engine_s < 2:
        results.append(solve(problem, "milp", milp=milp, time_limit_s=limit_s))
    return min(results, key=lambda result: result.engine_s or 0)


def _consistent(a: Result, b: Result) -> bool:
    """Whether neither result's plan is cheaper than the other's proven bound."""

    def bound(result: Result) -> float:
        return (
            math.inf
            if result.status == "infeasible"
            else -math.inf
            if result.bound is None
            else result.bound
        )

    return all(
        one.total_cost is None or one.total_cost >= bound(other) * (1 - 1e-8) - 1e-6
        for one, other in ((a, b), (b, a))
    )


def _time_cspy(problem: Problem, limit_s: float) -> tuple[float, float] | None:
    """Seconds and cost of cspy's quickest direction, on a plain constrained shortest path."""
    network, shipment = problem.network, problem.shipments[0]
    is_plain = (
        len(network.modes) == 1
        and problem.is_single
        and not (shipment.earliest_h or network.has_timetable)
    )
    if not is_plain or importlib.util.find_spec("cspy") is None:
        return None
    import cspy

    graph = importlib.import_module("networkx").DiGraph(n_res=2)
    ends = {
        network.position[shipment.origin]: "Source",
        network.position[shipment.destination]: "Sink",
    }
    for tail, head, _, cost, hours, co2, capacity, *_ in network.links.tolist():
        pair = ends.get(tail, tail), ends.get(head, head)
        if graph.has_edge(*pair):
            return None
        if pair[0] != "Sink" and pair[1] != "Source" and capacity >= shipment.tons:
            weight = shipment.tons * (cost + problem.policy.carbon_tax * co2)
            graph.add_edge(*pair, weight=weight, res_cost=np.array([1.0, hours]))
    runs = []
    for direction in ("both", "forward", "backward"):
        limits = [float(len(network.cities)), shipment.latest_h], [0.0, 0.0]
        search = cspy.BiDirectional(graph, *limits, direction=direction, time_limit=limit_s)
        started = time.perf_counter()
        search.run()
        runs.append((time.perf_counter() - started, search.total_cost or math.inf))
    best = min(cost for _, cost in runs)
    return min(run for run in runs if run[1] == best)
