"""Time many queries on one road graph, against SciPy's Dijkstra over the whole graph."""

import csv
import math
import statistics
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from modalshift.io import load
from modalshift.model import InputError, Network, Problem, Shipment
from modalshift.solvers import solve
from modalshift.study.runner.job import Job, Row

QUERIES_FILE = "queries.csv"
_DIJKSTRA_RUNS = 3


def read_queries(folder: Path, one_way: bool) -> tuple[Problem, tuple[float | None, ...]]:
    """A folder's network with a shipment of one ton for each query, and each known optimum."""
    with warnings.catch_warnings(action="ignore"):
        problem = load(folder, one_way=one_way)
    path = folder / QUERIES_FILE
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    shipments = []
    optima = []
    try:
        for number, row in enumerate(rows, 1):
            shipment = Shipment(
                id=str(number),
                origin=problem.network.find_city(row["origin"]),
                destination=problem.network.find_city(row["destination"]),
                tons=1.0,
                latest_h=float(row["latest_h"]),
            )
            shipments.append(shipment)
            optima.append(float(row["total_cost"]) if row.get("total_cost") else None)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: needs rows of origin, destination and latest_h ({error})"
        ) from None
    if not shipments:
        raise InputError(f"{path}: has no query; add a row")
    return problem.with_shipments(shipments), tuple(optima)


def time_queries(job: Job) -> list[Row]:
    """Time each query once, after another query has prepared what the network keeps."""
    from modalshift.solvers.exact.cache import cache_of

    assert job.problem is not None
    network = job.problem.network
    cost_matrix = _cost_matrix(network)
    setup_s = _first_query_s(job.problem)

    rows: list[Row] = []
    for query, optimum in zip(job.problem.shipments, job.options["optima"], strict=True):
        problem = job.problem.with_shipments(query)
        started = time.perf_counter()
        result = solve(problem, time_limit_s=job.options["time_limit_s"])
        seconds = time.perf_counter() - started
        agrees = None
        if optimum is not None:
            agrees = math.isclose(optimum, result.total_cost or 0.0, rel_tol=1e-9)
        rows.append(
            {
                "status": result.status.value,
                "exact_s": seconds,
                "dijkstra_s": _dijkstra_s(cost_matrix, network.position[query.origin]),
                "agrees": agrees,
                "setup_s": setup_s,
            }
        )
    kept_mb = cache_of(network).bytes_kept / 1e6
    return [{**row, "kept_mb": kept_mb} for row in rows]


def _first_query_s(problem: Problem) -> float:
    """The time of the network's first query, which is the reverse of the first listed one."""
    listed = problem.shipments[0]
    reverse = replace(listed, id="0", origin=listed.destination, destination=listed.origin)
    first_query = problem.with_shipments(reverse)
    # Solving on a copy of the network loads the solver, and leaves the network itself unprepared.
    solve(replace(first_query, network=replace(problem.network)))
    started = time.perf_counter()
    solve(first_query)
    return time.perf_counter() - started


def _cost_matrix(network: Network) -> Any:
    """The links' costs as a sparse matrix. Of parallel links, only the first is entered."""
    ends = np.column_stack([network.links["tail"], network.links["head"]])
    _, first_of_each_pair = np.unique(ends, axis=0, return_index=True)
    links = network.links[first_of_each_pair]
    size = len(network.cities)
    entries = (links["cost_per_t"], (links["tail"], links["head"]))
    return sparse.csr_matrix(entries, shape=(size, size))


def _dijkstra_s(cost_matrix: Any, origin: int) -> float:
    """The median time of Dijkstra's algorithm from one origin to every city."""
    seconds = []
    for _ in range(_DIJKSTRA_RUNS):
        started = time.perf_counter()
        csgraph.dijkstra(cost_matrix, indices=origin)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)
