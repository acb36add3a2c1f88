"""The routes that a plan no dearer than the best one could use."""

import numpy as np

from modalshift.model.index import Ints, Records
from modalshift.solvers.exact.bounds import bounds_of
from modalshift.solvers.exact.graph import Charges, Prices
from modalshift.solvers.exact.joint.master_solution import Decided
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import PricingRound
from modalshift.solvers.exact.kernel.labels import LEG
from modalshift.solvers.exact.kernel.listing import GAVE_UP, ROUTE, STOP, Listing, list_routes
from modalshift.solvers.exact.label_search import legs_of
from modalshift.solvers.form.columns import Column
from modalshift.solvers.form.compiled import Legs
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.limits import Limits

#: A listing has room for so many legs for each route, and for one route of any length.
_LEGS_EACH = 30
#: More departures than any horizon holds.
_UP_TO_THE_HORIZON = 2**30


def candidates(
    pool: Pool, pricing: PricingRound, gap: float, limits: Limits
) -> list[Column] | None:
    """Every undominated route within ``gap`` of its demand's best; None if they are too many.

    A plan costs at least the round's bound plus any one route's reduced cost.
    """
    listing = _new_listing(pool, pricing.lagrangian.decided, limits)
    columns: list[Column] = []
    for demand in range(len(pool.demands)):
        if len(columns) > pool.parameters.most_routes:
            return None
        routes = _routes_within_gap(pool, pricing, demand, gap, listing, limits)
        if routes is None:
            return None
        for legs in routes:
            if column := pool.price(demand, legs):
                columns.append(column)
    return columns


def _new_listing(pool: Pool, decided: Decided, limits: Limits) -> Listing:
    """A step has a bit if it uses a resource, or needs an investment that is undecided."""
    resources = pool.resources
    is_undecided = np.ones(pool.choices.investments, bool)
    is_undecided[list(decided)] = False
    has_bit = resources.limited_steps()
    has_bit[pool.choices.opened_steps] |= is_undecided[pool.choices.opened_by]
    words = int(has_bit.sum()) // 64 + 1
    # The routes' bits may take half the memory.
    most_routes = min(pool.parameters.most_routes_each, int(limits.memory_bytes / 16 / words) + 2)
    cities = len(pool.form.network.cities)
    co2_rows = len(resources.rows_of(Measure.CO2)) + len(resources.rows_of(Measure.GROSS_COST))
    return Listing(
        step_bit=np.where(has_bit, np.cumsum(has_bit) - 1, -1).astype(np.int64),
        further_departures=_further_departures(pool),
        stops=np.zeros(cities + 1, STOP),
        stop_bits=np.zeros((cities + 1, words), np.int64),
        visited=np.zeros(cities, bool),
        routes=np.zeros(most_routes, ROUTE),
        route_bits=np.empty((most_routes, words), np.int64),
        legs=np.empty(most_routes * _LEGS_EACH + cities, LEG),
        least_cost=np.zeros(pool.cache.states),
        is_co2_limited=co2_rows > 0,
    )


def _further_departures(pool: Pool) -> Ints:
    """On a contested link, the others may fill some departures, or share any one's vehicles."""
    form = pool.form
    further = np.zeros(len(form.network.links))
    if form.network.has_timetable:
        for case in range(len(form.cases)):
            further = np.maximum(further, pool.horizon.full_departures(case))
    if form.fleet:
        further[form.fleet.is_paid] = _UP_TO_THE_HORIZON
    return np.where(pool.resources.contested_links, further, -1).astype(np.int64)


def _routes_within_gap(
    pool: Pool, pricing: PricingRound, demand: int, gap: float, listing: Listing, limits: Limits
) -> list[Legs] | None:
    parameters = pool.parameters
    least_cost = pricing.least_costs.item(demand)
    prices = pricing.lagrangian.prices_of(demand)
    prices = prices._replace(tax=_tax_to_compare_by(pool, demand, prices))
    listing.least_cost.fill(0)
    if gap > parameters.wide_gap * least_cost:
        no_charges = Charges(np.zeros(len(pool.form.network.cities)))
        without_duals = prices._replace(per_kg=prices.tax, charges=no_charges)
        with bounds_of(pool.view(demand, without_duals), limits, whole=True) as bounds:
            listing.least_cost[:] = bounds.trees.least_costs()

    # The best routes are listed first, so that they can cut the others short.
    smaller_gaps = [
        share * least_cost for share in parameters.first_gaps if share * least_cost < gap
    ]
    view = pool.view(demand, prices)
    count = 0
    with bounds_of(view, limits, whole=True) as bounds:
        for reach in [*smaller_gaps, gap]:
            ceiling = (least_cost + reach) / pricing.lagrangian.units[demand]
            forest = bounds.trees.forest
            count = list_routes(
                view.graph, forest, listing, ceiling, count, parameters.listing_steps
            )
            if count == GAVE_UP or limits.expired:
                return None
    return _undominated(listing.routes[:count], listing.legs)


def _undominated(routes: Records, legs: Records) -> list[Legs]:
    """The legs of the listed routes. One that was listed at several gaps comes once."""
    places = routes[["first_leg", "length"]].tolist()
    listed = [legs_of(legs[first : first + length]) for first, length in places if length]
    return list(dict.fromkeys(listed))


def _tax_to_compare_by(pool: Pool, demand: int, prices: Prices) -> float:
    """The tax at which one route must be no dearer than another, to take its place.

    A limit on cost holds in each case. A route that emits no more, and is no dearer at the lowest
    of the demand's taxes, is no dearer in any of them. The expected tax does not show that.
    """
    if len(pool.resources.rows_of(Measure.GROSS_COST)) == 0:
        return prices.tax
    return min(pool.form.cases[case].policy.carbon_rate for case in pool.demands[demand].cases)
