"""Many queries on one road graph, in runs of SciPy's Dijkstra over all of it."""

import csv
import math
import statistics
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from modalshift.io import load
from modalshift.model import InputError, Problem, Shipment
from modalshift.solvers import solve
from modalshift.study.runner.job import Job, Row

QUERIES = "queries.csv"


def read_queries(folder: Path, one_way: bool) -> tuple[Problem, tuple[float | None, ...]]:
    """A folder's network with its queries of one ton as shipments, and any known optima."""
    with warnings.catch_warnings(action="ignore"):
        problem = load(folder, one_way=one_way)
    rows = list(csv.DictReader((folder / QUERIES).read_text(encoding="utf-8-sig").splitlines()))
    find = problem.network.find_city
    try:
        queries = [
            Shipment(
                str(n), find(r["origin"]), find(r["destination"]), 1.0, 0.0, float(r["latest_h"])
            )
            for n, r in enumerate(rows, 1)
        ]
        optima = tuple(float(row["total_cost"]) if row.get("total_cost") else None for row in rows)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{folder / QUERIES}: needs rows of origin, destination and latest_h ({error})"
        ) from None
    if not queries:
        raise InputError(f"{folder / QUERIES}: has no query; add a row")
    return problem.with_shipments(queries), optima


def time_queries(job: Job) -> list[Row]:
    """Each query once, after another has made what is kept with the network."""
    from modalshift.solvers import ExactParameters
    from modalshift.solvers.exact.cache import cache_of

    assert job.problem is not None
    problem, network, links = job.problem, job.problem.network, job.problem.network.links
    _, first = np.unique(np.c_[links["tail"], links["head"]], axis=0, return_index=True)
    matrix = sparse.csr_matrix(
        (links["cost_per_t"][first], (links["tail"][first], links["head"][first])),
        shape=(len(network.cities),) * 2,
    )
    other = problem.shipments[0]
    opening = problem.with_shipments(
        Shipment("0", other.destination, other.origin, 1.0, 0.0, other.latest_h)
    )
    solve(replace(opening, network=replace(network)))
    started = time.perf_counter()
    solve(opening)
    shared = {"setup_s": time.perf_counter() - started}

    rows: list[Row] = []
    for query, known in zip(problem.shipments, job.options["optima"], strict=True):
        alone, started = problem.with_shipments(query), time.perf_counter()
        result = solve(alone, time_limit_s=job.options["time_limit_s"])
        seconds, runs = time.perf_counter() - started, []
        for _ in range(3):
            started = time.perf_counter()
            csgraph.dijkstra(matrix, indices=network.position[query.origin])
            runs.append(time.perf_counter() - started)
        agrees = (
            None if known is None else math.isclose(known, result.total_cost or 0.0, rel_tol=1e-9)
        )
        rows.append(
            {
                "status": result.status.value,
                "exact_s": seconds,
                "dijkstra_s": statistics.median(runs),
                "agrees": agrees,
            }
        )
    shared["kept_mb"] = cache_of(network, ExactParameters()).bytes_kept / 1e6
    return [row | shared for row in rows]
