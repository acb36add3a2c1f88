"""One shipment's view of the network, in the form that the kernel reads."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model import Policy, Problem, Shipment
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.intervals import Intervals
from modalshift.model.links import PER_VEHICLE
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.cache import NetworkCache, cache_of
from modalshift.solvers.exact.kernel.graph import TERMS, Graph, Terms
from modalshift.solvers.exact.kernel.pruning import CITY, prepare
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import (
    NO_CHANGE,
    change_hours,
    longest_trip_h,
    step_costs,
    with_vehicles_alone,
)
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.form.resources import least_load

_NO_INTERVALS = Intervals(0, {})


class Charges(NamedTuple):
    """What steps and departures cost on top of their own figures, as a `Graph` holds them.

    ``by_step`` covers at least the terminals, and any departures follow the steps. inf bars one.
    """

    by_step: Floats
    first_slot: Ints = np.empty(0, np.int64)


class Prices(NamedTuple):
    """What a search pays for 1 of a step's cost per ton, for 1 of its kg per ton, and on top.

    ``tax`` is the part of ``per_kg`` that is no dual of a shared limit.
    """

    per_cost: float
    per_kg: float
    tax: float
    charges: Charges


class View(NamedTuple):
    """A graph, and the cache of its network."""

    graph: Graph
    cache: NetworkCache


def view_of_only_shipment(form: Form) -> View:
    """The view of a problem's only shipment, which pays its investments and has the whole cap."""
    shipment = form.problem.shipments[0]
    tax = shipment.tons * form.problem.policy.carbon_rate
    charges = Charges(form.charges_if_alone(shipment.tons))
    prices = Prices(per_cost=shipment.tons, per_kg=tax, tax=tax, charges=charges)
    cap_kg = form.most(Measure.CO2) if form.limits else math.inf
    cache = cache_of(form.network, shipment.commodity)
    terms = terms_of(form, form.problem.policy, cache, shipment, prices, cap_kg)
    view = view_of(form.problem, cache, terms, charges)
    if not form.counts:
        return view
    # Its vehicles are its own, so they are figures of the links like any other.
    links = with_vehicles_alone(cache.links, form.counts[0], shipment.tons)
    arcs = cache.arcs.copy()
    for figure in PER_VEHICLE:
        arcs[figure] = links[figure][arcs["link"]]
    return View(view.graph._replace(links=links, arcs=arcs), cache)


def view_of(case: Problem, cache: NetworkCache, terms: Terms, charges: Charges) -> View:
    """A shipment's graph. Unless the network is large, links on none of its routes are barred."""
    graph = graph_of(case, cache, np.array([terms], TERMS), charges)
    if not cache.is_large or terms.earliest > 0:
        cities = len(case.network.cities)
        useful = np.zeros(len(cache.links), bool)
        graph = graph._replace(useful=useful, order=np.empty(cities, np.int32))
        prepare(graph, np.zeros(cities + 1, CITY))
    return View(graph, cache)


def graph_of(case: Problem, cache: NetworkCache, terms: Records, charges: Charges) -> Graph:
    """The arrays of a graph, put together."""
    index = case.network.index
    intervals = case.intervals or _NO_INTERVALS
    return Graph(
        terms=terms,
        links=cache.links,
        out_links=cache.out_links,
        first_out=index.first_out,
        first_in=index.first_in,
        arcs=cache.arcs,
        mode_order=cache.mode_order,
        profile=index.profile,
        changes=index.changes,
        through=index.through,
        capacity_t=index.capacity_t,
        charges=charges.by_step,
        first_slot=charges.first_slot,
        first_interval=intervals.first,
        intervals=intervals.records,
    )


def terms_of(
    form: Form,
    policy: Policy,
    cache: NetworkCache,
    shipment: Shipment,
    prices: Prices,
    cap_kg: float = math.inf,
) -> Terms:
    """What a search must know of a shipment at these prices."""
    network = form.network
    origin = network.position[shipment.origin]
    early_cost, late_cost = policy.window_prices(shipment)
    services = form.tells_services_apart
    has_departures = form.problem.has_departures
    wait_cost = policy.wait_cost + shipment.time_cost if has_departures else 0.0
    return Terms(
        origin=origin,
        destination=network.position[shipment.destination],
        modes=len(network.modes),
        origin_state=origin * len(network.modes) + cache.first_mode,
        door=form.door,
        timetable=has_departures,
        services=services,
        understated=has_departures or services,
        tons=shipment.tons,
        least_load=least_load(shipment.tons, form.is_split),
        per_cost=prices.per_cost,
        per_kg=prices.per_kg,
        tax=prices.tax,
        release=shipment.release_h,
        earliest=shipment.earliest_h - shipment.release_h,
        latest=shipment.latest_h - shipment.release_h,
        early_rate=math.inf if early_cost is None else prices.per_cost * early_cost,
        late_rate=math.inf if late_cost is None else prices.per_cost * late_cost,
        time_rate=prices.per_cost * shipment.time_cost,
        wait_rate=prices.per_cost * wait_cost,
        cap_kg=cap_kg,
        cap_per_t=cap_kg / shipment.tons,
    )


def longest_time(graph: Graph) -> float:
    """More hours than any route can take that the search would try."""
    terms = graph.terms[0]
    links = graph.links[graph.useful] if len(graph.useful) else graph.links
    start_h = 0.0
    if terms["timetable"]:
        # After this hour every service runs free of charges, and no arrival is early. No wait
        # that is tried is then longer than one period.
        charged_slots = np.diff(graph.first_slot) if len(graph.first_slot) else 0
        first_free = graph.links["depart_from_h"] + charged_slots * graph.links["every_h"]
        last_h = np.fmax.reduce(np.append(first_free, graph.intervals["opens_h"]))
        start_h = max(last_h - terms["release"], 0.0)
        if links["every_h"].any() or len(graph.intervals):
            start_h = max(start_h, terms["earliest"])
    trip_h = longest_trip_h(
        links, links["every_h"], graph.changes, terms["tons"], terms["door"] >= 0
    )
    return float(start_h + trip_h) * (1 + 1e-9) + TOLERANCE


def least_cost_per_hour(graph: Graph, cost_weight: float, co2_weight: float) -> float:
    """The lowest weighted cost of an hour on any link with any change of mode before it."""
    terms = graph.terms[0]
    links = graph.links[graph.useful]

    def weighted(steps: Records) -> Floats:
        costs = step_costs(steps, terms["per_kg"], terms["per_cost"])
        lengths: Floats = cost_weight * costs + co2_weight * steps["co2_kg_per_t"]
        return lengths

    least = math.inf
    for mode_before in range(terms["modes"]):
        changes = graph.changes[graph.profile[links["tail"]], mode_before, links["mode"]]
        changes[links["mode"] == mode_before] = NO_CHANGE
        charges = np.where(changes["gated"], graph.charges[links["tail"]], 0.0)
        hours = links["time_h"] + change_hours(changes, terms["tons"])
        kept = changes["possible"] & np.isfinite(charges) & (hours > 0)
        lengths = (weighted(links) + weighted(changes))[kept] + cost_weight * charges[kept]
        least = min(least, (lengths / hours[kept]).min(initial=math.inf))
    return float(least) if least < math.inf else 0.0
