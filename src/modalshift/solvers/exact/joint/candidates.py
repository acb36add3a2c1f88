"""The routes that a plan no dearer than the best one could use."""

import numpy as np

from modalshift.model.index import Bools, Ints
from modalshift.solvers.exact.bounds import Bounds
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.pricing import Sweep
from modalshift.solvers.exact.kernel.listing import ROUTE, STOP, Listing, list_routes
from modalshift.solvers.limits import Limits

_STEPS_EACH = 20_000_000
_ROUTES_EACH = 20_000
_MOST_COLUMNS = 100_000


def candidates(pool: Pool, priced: Sweep, gap: float, limits: Limits) -> list[Column] | None:
    """Every undominated route within ``gap`` of its shipment's best; None if they are too many.

    A plan costs at least the sweep's bound plus any one route's excess under its tariff.
    """
    undecided = pool.investment > 0
    undecided[list(priced.tariff.decided)] = False
    link_bit, city_bit = _number_bits(pool.shared, 0), _number_bits(undecided, pool.shared.sum())
    words, cities = int(pool.shared.sum() + undecided.sum()) // 64 + 1, len(undecided)
    routes_each = min(_ROUTES_EACH, int(limits.memory_bytes / 16 / words) + 2)
    out = Listing(
        link_bit,
        city_bit,
        np.zeros(cities + 1, STOP),
        np.zeros((cities + 1, words), np.int64),
        np.zeros(cities, bool),
        np.zeros(routes_each, ROUTE),
        np.empty((routes_each, words), np.int64),
        np.empty(routes_each * 30 + cities, np.int32),
    )
    columns: list[Column] = []
    for number, least in enumerate(priced.least.tolist()):
        graph = priced.tariff.graph(number)
        bounds = Bounds(graph, limits)
        shares_co2 = pool.co2_cap is not None
        count = list_routes(
            graph, bounds.trees, bounds.weights, out, least + gap, shares_co2, _STEPS_EACH
        )
        if count < 0 or len(columns) > _MOST_COLUMNS or limits.expired:
            return None
        for start, legs, *_ in out.routes[:count].tolist():
            if legs:
                columns.append(pool.column(number, tuple(out.links[start : start + legs].tolist())))
    return columns


def _number_bits(marked: Bools, first: int) -> Ints:
    return np.where(marked, first + np.cumsum(marked) - 1, -1).astype(np.int64)
