"""The routes that a plan no dearer than the best one could use."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.conclusion import PROOF_GAP
from modalshift.solvers.exact.joint.master import Decided
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import Pricer, PricingRound, Task
from modalshift.solvers.exact.kernel.batch import SHARED_TREES
from modalshift.solvers.exact.kernel.labels import LEG
from modalshift.solvers.exact.kernel.listing import (
    GAVE_UP,
    LISTED_ROUTE,
    ROUTE,
    STAMPS_EACH,
    STOP,
    Listed,
    Listing,
    list_all,
)
from modalshift.solvers.exact.route import legs_of
from modalshift.solvers.form.columns import Column
from modalshift.solvers.form.compiled import NO_LEGS
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.form.parts import Measure, Room
from modalshift.solvers.limits import Limits

#: A listing has room for so many legs for each route, and for one route of any length.
_LEGS_EACH = 30
#: More departures than can be listed.
_ALL_DEPARTURES = 2**30
#: One call of the kernel lists at most so many steps or states, for a look at the clock.
_SLICE = 2e7
#: A listing gives up at so many routes for one demand.
_MOST_ROUTES_EACH = 20_000
#: Routes within these shares of the best are listed first, so that they cut the others short.
_FIRST_GAPS = (0.1, 0.3, 0.6, 1.0, 2.0, 4.0)


class Candidates(NamedTuple):
    """Routes as arrays, with the expected figures that the search has found for them.

    Attributes
    ----------
    demand, cost, co2_kg, time_h, lengths
        By route. Each has so many of the ``legs``, in turn.
    most_cost
        By route: what its demand can be served for, whatever the others do; or inf.
    steps, step_counts
        The steps that use a resource or need an undecided investment, and how many each route has.
    """

    demand: Ints
    cost: Floats
    co2_kg: Floats
    time_h: Floats
    most_cost: Floats
    lengths: Ints
    legs: Records
    step_counts: Ints
    steps: Ints

    @property
    def route_of_step(self) -> Ints:
        """The route that each of the ``steps`` belongs to."""
        return np.repeat(np.arange(len(self.demand)), self.step_counts)

    def links_by_route(self) -> list[tuple[int, list[int]]]:
        """Each route's demand and its links."""
        by_route = np.split(self.legs["link"], np.cumsum(self.lengths)[:-1])
        return list(zip(self.demand.tolist(), map(np.ndarray.tolist, by_route), strict=False))

    def columns(self, pool: Pool, numbers: Ints) -> list[Column]:
        """Some of the routes, as `evaluate` prices them. Any that it finds invalid is left out.

        So is any that passes its ``most_cost``, even if it shares its last vehicle on each leg.
        """
        ends = np.cumsum(self.lengths)
        columns = []
        for number in numbers[np.argsort(self.demand[numbers], kind="stable")].tolist():
            legs = legs_of(self.legs[ends[number] - self.lengths[number] : ends[number]])
            column = pool.price(self.demand.item(number), legs)
            most_cost = self.most_cost.item(number)
            if column and (most_cost == math.inf or _least_cost(pool, column) <= most_cost):
                columns.append(column)
        return columns


def candidates(
    pricer: Pricer,
    pricing: PricingRound,
    gap: float,
    limits: Limits,
    steps_each: int,
    most_routes: float,
) -> Candidates | None:
    """Every undominated route within ``gap`` of its demand's best; None if they are too many.

    A plan costs at least the round's bound plus any one route's reduced cost.
    """
    pool = pricer.pool
    lister = _Lister(pricer, pricing, limits)
    work_each = max(min(steps_each, _SLICE / 10), pool.cache.states)
    at_once = max(int(_SLICE / work_each), 1)
    parts = []
    routes = 0
    for task in pricer.tasks(pricing.lagrangian):
        task.terms["tax"] = _taxes_to_compare_by(pool, task)
        task.terms["most_own_cost"] = (lister.most_costs / pricing.lagrangian.units)[task.demands]
        first = 0
        while first < len(task.demands):
            places = slice(first, first + at_once)
            part = task._replace(demands=task.demands[places], terms=task.terms[places])
            done = lister.list_some(part, gap, steps_each)
            parts.append(lister.found(part.demands))
            routes += len(parts[-1].demand)
            if done == GAVE_UP or routes > most_routes or limits.expired:
                return None
            first += done
    is_near = pricing.lagrangian.unserved_costs() <= (pricing.least_costs + gap) * (1 + PROOF_GAP)
    parts.append(_left_behind(pool, np.flatnonzero(is_near & (pool.unserved_prices < math.inf))))
    return Candidates._make(map(np.concatenate, zip(*parts, strict=True)))


def _left_behind(pool: Pool, demands: Ints) -> Candidates:
    """The routes without legs of some demands."""
    columns = [pool.columns[pool.numbers_of[demand][NO_LEGS]] for demand in demands.tolist()]
    return Candidates(
        demand=demands,
        cost=np.array([column.cost for column in columns]),
        co2_kg=np.zeros(len(demands)),
        time_h=np.array([column.time_h for column in columns]),
        most_cost=np.full(len(demands), math.inf),
        lengths=np.zeros(len(demands), np.int64),
        legs=np.empty(0, LEG),
        step_counts=np.zeros(len(demands), np.int64),
        steps=np.empty(0, np.int64),
    )


def _costs_alone(pool: Pool, decided: Decided) -> Floats:
    """By demand: the least that a known route costs with vehicles and investments of its own.

    If that route uses up nothing, the demand never takes one that costs more without those.
    """
    costs = np.full(len(pool.demands), math.inf)
    if pool.form.row_kinds != {Room.FIXED, Room.COUNTED} or pool.form.is_split:
        return costs
    forbidden = {number for number, is_built in decided.items() if not is_built}
    prices = pool.choices.cost.tolist()
    for column in pool.columns:
        uses_up_nothing = all(row in pool.resources.counted_rows for row in column.rows)
        if uses_up_nothing and forbidden.isdisjoint(column.investments):
            needs = pool.needs_of(column).items()
            cost = column.cost + sum(count * prices[choice] for choice, count in needs)
            costs[column.demand] = min(costs[column.demand], cost)
    return costs


def _least_cost(pool: Pool, column: Column) -> float:
    """What a route costs with the vehicles that it fills by itself."""
    filled = [(choice, count - 1) for choice, count in pool.needs_of(column).items() if count > 1]
    return column.cost + sum(count * pool.choices.cost.item(choice) for choice, count in filled)


class _Lister:
    """The arrays in which the kernel lists routes, for a few demands at a time."""

    def __init__(self, pricer: Pricer, pricing: PricingRound, limits: Limits) -> None:
        self._pricer = pricer
        self._pricing = pricing
        self._limits = limits
        self.most_costs = _costs_alone(pricer.pool, pricing.lagrangian.decided) * (1 + PROOF_GAP)
        self._listing = _new_listing(pricer.pool, pricing.lagrangian.decided, limits)
        # Twice what one demand's routes can take. A leg has at most three bits, and a delivery two.
        routes = 2 * len(self._listing.routes)
        legs = 2 * len(self._listing.legs)
        self._listed = Listed(
            routes=np.empty(routes, LISTED_ROUTE),
            legs=np.empty(legs, LEG),
            bits=np.empty(3 * legs + 2 * routes, np.int64),
            used=np.zeros(3, np.int64),
        )

    def list_some(self, task: Task, gap: float, steps_each: int) -> int:
        """List the routes of a task's first demands. Returns how many are done, or `GAVE_UP`."""
        lagrangian = self._pricing.lagrangian
        graph, batch = self._pricer.batch_of(lagrangian, task, STAMPS_EACH, steps_each)
        without_duals = graph._replace(
            terms=graph.terms.copy(),
            charges=np.zeros(len(graph.profile)),
            first_slot=graph.first_slot[:0],
        )
        # The kernel overwrites the ways out, which the network's other searches share.
        graph = graph._replace(first_out=graph.first_out.copy(), out_links=graph.out_links.copy())
        least_costs = self._pricing.least_costs[task.demands, None]
        reach = np.minimum(least_costs * _FIRST_GAPS, gap)
        reach = np.column_stack([reach, np.full(len(reach), gap)])
        ceilings = (least_costs + reach) / lagrangian.units[task.demands, None]
        self._listed.used[:] = 0
        with self._pricer.pool.cache_of[task.demands[0]].forest(SHARED_TREES) as forest:
            with self._limits.paused():  # The first call compiles.
                empty = batch._replace(requests=batch.requests[:0])
                list_all(graph, without_duals, forest, empty, self._listing, ceilings, self._listed)
            return list_all(
                graph, without_duals, forest, batch, self._listing, ceilings, self._listed
            )

    def found(self, demands: Ints) -> Candidates:
        """What was last listed, for a task with these demands."""
        routes, legs, bits = self._listed.used.tolist()
        found = self._listed.routes[:routes]
        demand = demands[found["request"]]
        units = self._pricing.lagrangian.units[demand]
        return Candidates(
            demand=demand,
            cost=units * found["cost"],
            co2_kg=units * found["co2"],
            time_h=self._pricer.pool.weights[demand] * found["time"],
            most_cost=self.most_costs[demand],
            lengths=np.diff(found["end_leg"], prepend=0),
            legs=self._listed.legs[:legs].copy(),
            step_counts=np.diff(found["end_bit"], prepend=0),
            steps=np.flatnonzero(self._listing.step_bit >= 0)[self._listed.bits[:bits]],
        )


def _new_listing(pool: Pool, decided: Decided, limits: Limits) -> Listing:
    """A step has a bit if it uses a resource, or needs an investment that is undecided."""
    resources = pool.resources
    is_undecided = np.ones(pool.choices.investments, bool)
    is_undecided[list(decided)] = False
    has_bit = resources.limited_steps()
    has_bit[pool.design.opened_steps[is_undecided[pool.design.opened_by]]] = True
    words = int(has_bit.sum()) // 64 + 1
    # The routes' bits may take half the memory.
    most_routes = min(_MOST_ROUTES_EACH, int(limits.memory_bytes / 16 / words) + 2)
    cities = len(pool.form.network.cities)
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
        is_co2_limited=bool(pool.form.row_kinds & {Measure.CO2, Measure.GROSS_COST}),
    )


def _further_departures(pool: Pool) -> Ints:
    """On a contested link, the others may fill some departures, or share any interval."""
    form = pool.form
    further = np.zeros(len(form.network.links))
    if form.problem.has_departures:
        horizon = Horizon(form)
        for case in range(len(form.cases)):
            further = np.maximum(further, horizon.full_departures(case))
    further = np.minimum(further, _ALL_DEPARTURES)
    if form.problem.intervals:
        further[form.problem.intervals.has_any] = _ALL_DEPARTURES
    return np.where(pool.resources.contested_links & form.repeats, further, -1).astype(np.int64)


def _taxes_to_compare_by(pool: Pool, task: Task) -> Floats:
    """The tax at which one route must be no dearer than another, to take its place.

    A limit on cost holds in each case. A route that emits no more, and is no dearer at the lowest
    of the demand's taxes, is no dearer in any of them. The expected tax does not show that.
    """
    taxes: Floats = task.terms["tax"]
    if Measure.GROSS_COST not in pool.form.row_kinds:
        return taxes
    rates = [case.policy.carbon_rate for case in pool.form.cases]
    demands = [pool.demands[number] for number in task.demands.tolist()]
    return np.array([min(rates[case] for case in demand.cases) for demand in demands])
