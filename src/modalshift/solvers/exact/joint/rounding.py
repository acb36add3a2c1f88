"""Make a whole plan out of the master's fractional one."""

import math

import numpy as np

from modalshift.model.index import Bools, Floats
from modalshift.solvers.exact.graph import Prices, shipment_graph
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits


def round_plan(pool: Pool, built: Bools, weights: Floats, limits: Limits) -> list[Column] | None:
    """Take the shipments in turn, surest and heaviest first, each by a route that still fits.

    A shipment takes a known route through ``built`` terminals, or else is routed afresh.
    """
    weight = np.pad(weights, (0, len(pool.columns) - len(weights))).tolist()
    sureness = [max((weight[i] for i in known.values()), default=0) for known in pool.of_shipment]
    order = np.lexsort((-pool.tons, -np.round(sureness, 6))).tolist()
    room, opened = pool.capacity.copy(), set(np.flatnonzero(built).tolist())

    def preference(number: int) -> tuple[float, ...]:
        column = pool.columns[number]
        if pool.co2_cap is not None:
            return weight[number] < 1e-6, column.co2_kg
        return -round(weight[number], 6) if pool.has_limits else 0, column.cost

    chosen = []
    for shipment in order:
        tons = pool.tons[shipment]
        known = (
            pool.columns[i] for i in sorted(pool.of_shipment[shipment].values(), key=preference)
        )
        column = next(
            (
                column
                for column in known
                if opened.issuperset(column.terminals)
                and all(room[i] >= tons for i in column.links)
            ),
            None,
        ) or _route_afresh(pool, shipment, opened, room, limits)
        if column is None:
            return None
        chosen.append(column)
        opened.update(column.terminals)
        for link in column.links:
            room[link] -= tons
    return sorted(chosen)


def _route_afresh(
    pool: Pool, number: int, opened: set[int], room: Floats, limits: Limits
) -> Column | None:
    if limits.expired:
        return None
    gate = pool.investment.copy()
    gate[list(opened)] = 0
    prices = Prices(gate, np.where(room < pool.tons[number], math.inf, 0.0))
    graph = shipment_graph(pool.problem, pool.problem.shipments[number], prices)
    route = find_route(graph, limits.portion(0.5)).route
    return pool.columns[pool.add(number, route)] if route else None
