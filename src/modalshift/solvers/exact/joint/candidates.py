"""The routes that a plan no dearer than the best one could use."""

import numpy as np

from modalshift.model.index import Bools, Ints
from modalshift.solvers.exact.bounds import bounds_of
from modalshift.solvers.exact.graph import Tolls
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.pricing import Sweep
from modalshift.solvers.exact.kernel.listing import ROUTE, STOP, Listing, list_routes
from modalshift.solvers.limits import Limits

_STEPS_EACH = 20_000_000
_ROUTES_EACH = 20_000
_MOST_COLUMNS = 100_000
#: A gap above this share of a job's cost admits so many detours that it pays to cut them short.
_WIDE, _FIRST_GAPS = 0.02, (0.1, 0.3, 0.6, 1.0, 2.0, 4.0)


def candidates(pool: Pool, priced: Sweep, gap: float, limits: Limits) -> list[Column] | None:
    """Every undominated route within ``gap`` of its job's best; None if they are too many.

    A plan costs at least the sweep's bound plus any one route's excess under its tariff.
    """
    undecided, shared = pool.investment > 0, pool.rows.shared
    undecided[list(priced.tariff.decided)] = False
    link_bit, city_bit = _number_bits(shared, 0), _number_bits(undecided, shared.sum())
    words, cities = int(shared.sum() + undecided.sum()) // 64 + 1, len(undecided)
    routes_each = min(_ROUTES_EACH, int(limits.memory_bytes / 16 / words) + 2)
    out = Listing(
        link_bit,
        city_bit,
        np.zeros(cities + 1, STOP),
        np.zeros((cities + 1, words), np.int64),
        np.zeros(cities, bool),
        np.zeros(routes_each, ROUTE),
        np.empty((routes_each, words), np.int64),
        np.empty((routes_each * 30 + cities, 2), np.int32),
        np.zeros(cities * len(pool.problem.network.modes)),
    )
    columns: list[Column] = []
    rivals, shares_co2 = len(pool.problem.shipments) - 1, pool.rows.first_capacity > 0
    for job, least in enumerate(priced.least.tolist()):
        tax = _tax_to_compare_by(pool, priced, job)
        view = priced.tariff.view(job, tax=tax)
        count = 0
        out.least_cost.fill(0)
        if gap > _WIDE * least:
            plain = priced.tariff.view(job, per_kg=tax, gate=np.zeros(cities), tolls=Tolls())
            with bounds_of(plain, limits, whole=True) as bounds:
                out.least_cost[:] = bounds.least_costs()
        with bounds_of(view, limits, whole=True) as bounds:
            # The best routes are listed first, so that they can cut the others short.
            for own in [share * least for share in _FIRST_GAPS if share * least < gap] + [gap]:
                ceiling = (least + own) / priced.tariff.units[job]
                count = list_routes(
                    view.graph, bounds.forest, out, ceiling, shares_co2, rivals, count, _STEPS_EACH
                )
                if count < 0 or len(columns) > _MOST_COLUMNS or limits.expired:
                    return None
        listed = (
            out.links[start : start + legs].T.tolist()
            for start, legs, *_ in out.routes[:count].tolist()
            if legs
        )
        for legs in dict.fromkeys((tuple(links), tuple(taken)) for links, taken in listed):
            if column := pool.column(job, legs):
                columns.append(column)
    return columns


def _tax_to_compare_by(pool: Pool, priced: Sweep, job: int) -> float:
    """The tax at which one route must be no dearer than another, to take its place.

    A limit on regret holds in each scenario. A route that emits no more, and is no dearer at the
    lowest of the job's taxes, is no dearer in any of them. The expected tax does not show that.
    """
    cases = pool.jobs[job].cases
    if pool.problem.policy.max_regret is None:
        return priced.tariff.market(cases).tax
    return min(pool.cases[case].policy.carbon_rate for case in cases)


def _number_bits(marked: Bools, first: int) -> Ints:
    return np.where(marked, first + np.cumsum(marked) - 1, -1).astype(np.int64)
