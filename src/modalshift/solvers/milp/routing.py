"""One load's part of the arc-flow formulation."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model.index import Bools, Floats, Ints, Records, ranges
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import NO_CHANGE, change_hours, step_costs
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.form.parts import Case, Load
from modalshift.solvers.form.steps import Step
from modalshift.solvers.milp.arcs import arcs_of, tolerance_h
from modalshift.solvers.milp.linear import Domain, Expression, Label, LinearModel, labels

_DOOR = -1


class StepVariables(NamedTuple):
    """The variables that take a step of some kind, with that step's place and departure."""

    variables: Ints
    places: Ints
    repetitions: Ints


class _Turns(NamedTuple):
    """The ways to go on in a city: from the state ``before`` to the state ``after``.

    A turn at a door has `_DOOR` for one of its states.
    """

    city: Ints
    before: Ints
    after: Ints
    changes: Records
    is_handling: Bools


class Routing:
    """A unit of flow: on the arcs, and on the turns from one kind of link to the next in a city.

    A kind is a mode or, where changing it matters, a service. A state is a city and a kind. Flow
    is conserved in each state, which is what makes this tighter than Eq 6.

    Attributes
    ----------
    arcs, on_arc
        The load's arcs, and the binary variable of each.
    left_behind
        The variable that says so, or none if the load must be carried.
    costs, co2_kg
        What the load pays and emits in its case.
    """

    def __init__(
        self, model: LinearModel, form: Form, horizon: Horizon, load: Load, margin: float
    ) -> None:
        self._margin = margin
        self._model = model
        self._form = form
        self._case = form.cases[load.case]
        self.load = load
        self.arcs = arcs_of(form, horizon, load, margin)
        self.costs: list[Expression] = []
        network = load.network
        shipment = load.shipment
        tons = shipment.tons
        self._links = links = network.links_for(shipment.commodity)[self.arcs.link]
        self._services = len(network.services) if form.tells_services_apart else 1
        arrives_in = self._states_at("head")
        leaves_from = self._states_at("tail")
        ends = links["head"] == network.position[shipment.destination]
        starts = links["tail"] == network.position[shipment.origin]
        before, after = self._state_pairs(np.unique(arrives_in), np.unique(leaves_from))
        if form.door >= 0:
            first_states = np.unique(leaves_from[starts])
            last_states = np.unique(arrives_in[ends])
            before = np.concatenate([before, np.full_like(first_states, _DOOR), last_states])
            after = np.concatenate([after, first_states, np.full_like(last_states, _DOOR)])
        self._turns = turns = self._possible_turns(before, after)

        carbon_rate = self._case.policy.carbon_rate
        turn_hours = change_hours(turns.changes, tons)
        arc_costs = step_costs(links, carbon_rate) + shipment.time_cost * links["time_h"]
        turn_costs = step_costs(turns.changes, carbon_rate) + shipment.time_cost * turn_hours
        label = labels(form.steps.describe_link, self.arcs.link, self.arcs.repetition)
        self.on_arc = self._add_paid("arc", tons * arc_costs, label=label)
        label = labels(self._describe_turn, turns.before, turns.after)
        self._on_turn = self._add_paid("turn", tons * turn_costs, kind=Domain.IMPLIED, label=label)

        self.left_behind = self._add_paid("left behind", unserved_costs_of(self._case, load))

        self._conserve_flow("arriving", arrives_in, ends, turns.before)
        self._conserve_flow("leaving", leaves_from, starts, turns.after)
        cities, row_of = np.unique(turns.city, return_inverse=True)
        visits = model.add_rows("one visit", len(cities), upper=1, label=self._at(cities))
        model.add_terms(visits[row_of], self._on_turn)

        variables = np.concatenate([self.on_arc, self._on_turn])
        co2_per_ton = np.concatenate([links["co2_kg_per_t"], turns.changes["co2_kg_per_t"]])
        self.co2_kg = Expression(variables, tons * co2_per_ton)
        hours = Expression(variables, np.concatenate([links["time_h"], turn_hours]))
        if form.problem.has_departures:
            hours = Expression.sum([hours, self._keep_time(turn_hours)])
        elif shipment.earliest_h > shipment.release_h:
            # A cycle apart from the route only adds cost, CO2 and time, so it can help only here.
            forbid_cycles(model, links, self.on_arc)
        self._add_window(hours)

    def steps(self, kind: Step) -> StepVariables:
        """The variables that take a step of this kind."""
        if kind is Step.LINK:
            return StepVariables(self.on_arc, self.arcs.link, self.arcs.repetition)
        turns = self._turns
        is_step = turns.changes["gated"] if kind is Step.TERMINAL else turns.is_handling
        cities = turns.city[is_step]
        return StepVariables(self._on_turn[is_step], cities, np.zeros_like(cities))

    def read(self, values: Floats) -> list[int]:
        """The arcs of the route in a solution. Stray cycles are dropped."""
        used = np.flatnonzero(values[self.on_arc] > 0.5)
        arc_from = dict(zip(self._links["tail"][used].tolist(), used.tolist(), strict=True))
        city = self.load.network.position[self.load.shipment.origin]
        route = []
        while city in arc_from:
            arc = arc_from.pop(city)
            route.append(arc)
            city = int(self._links["head"][arc])
        return route

    def _add_paid(
        self,
        name: str,
        cost: ArrayLike,
        upper: ArrayLike = 1.0,
        kind: Domain = Domain.WHOLE,
        label: Label | None = None,
    ) -> Ints:
        """Variables that the load pays for. The objective gives them its case's weight."""
        costs = np.asarray(cost, float)
        weighted = self._case.weight * costs
        variables = self._model.add_variables(name, weighted, upper, kind, label)
        self.costs.append(Expression(variables, costs))
        return variables

    def _at(self, cities: Ints) -> Label:
        return labels(self.load.network.cities.__getitem__, cities)

    def _describe_state(self, state: int) -> str:
        if state == _DOOR:
            return "door"
        network = self.load.network
        city, mode = self._city_and_mode(np.array(state))
        service = network.services[state % self._services]
        return f"{network.cities[int(city)]} {network.modes[int(mode)]} {service}"

    def _describe_turn(self, before: int, after: int) -> str:
        return f"{self._describe_state(before)} to {self._describe_state(after)}"

    def _states_at(self, end: str) -> Ints:
        """The state of each arc at its ``tail`` or its ``head``, with the modes in fixed order."""
        links = self._links
        modes = len(self.load.network.modes)
        city_and_mode = links[end].astype(np.int64) * modes + self._form.mode_ranks[links["mode"]]
        states: Ints = city_and_mode * self._services + links["service"] % self._services
        return states

    def _state_pairs(self, arriving: Ints, leaving: Ints) -> tuple[Ints, Ints]:
        """Every pair of an arriving and a leaving state in one city. Both lists are sorted."""
        kinds = len(self.load.network.modes) * self._services
        first = np.searchsorted(leaving, arriving // kinds * kinds)
        count = np.searchsorted(leaving, (arriving // kinds + 1) * kinds) - first
        return np.repeat(arriving, count), leaving[ranges(first, count)]

    def _possible_turns(self, before: Ints, after: Ints) -> _Turns:
        """The turns between some states, as far as the load can make them."""
        index = self.load.network.index
        city_before, mode_before = self._city_and_mode(before)
        city_after, mode_after = self._city_and_mode(after)
        city = np.where(before == _DOOR, city_after, city_before)
        is_at_a_door = (before == _DOOR) | (after == _DOOR)  # A door has no service to change.
        is_handling = np.where(is_at_a_door, mode_before != mode_after, before != after)
        changes = index.changes[index.profile[city], mode_before, mode_after]
        changes[~is_handling] = NO_CHANGE
        has_room = index.capacity_t[city] + TOLERANCE >= self.load.shipment.tons
        is_possible = changes["possible"] & (has_room | ~is_handling)
        turns = _Turns(city, before, after, changes, is_handling)
        return _Turns._make(column[is_possible] for column in turns)

    def _city_and_mode(self, states: Ints) -> tuple[Ints, Ints]:
        """Those of some states. `_DOOR` has the door mode, and no city."""
        mode_of_rank = np.argsort(self._form.mode_ranks)
        city, rank = np.divmod(states // self._services, len(mode_of_rank))
        return city, np.where(states == _DOOR, self._form.door, mode_of_rank[rank])

    def _conserve_flow(
        self, side: str, arc_states: Ints, is_terminus: Bools, turn_states: Ints
    ) -> None:
        """One arc touches the origin or the destination. Where there are turns, the arcs agree."""
        model = self._model
        once = model.add_rows(f"{side} once", 1, 1, 1)
        model.add_terms(once, np.append(self.on_arc[is_terminus], self.left_behind))
        has_turns = ~is_terminus | (self._form.door >= 0)
        states, row_of = np.unique(arc_states[has_turns], return_inverse=True)
        label = labels(self._describe_state, states)
        rows = model.add_rows(f"{side} flow", len(states), 0, 0, label=label)
        model.add_terms(rows[row_of], self.on_arc[has_turns])
        is_state = turn_states != _DOOR
        row_of_turn = np.searchsorted(states, turn_states[is_state])
        model.add_terms(rows[row_of_turn], self._on_turn[is_state], -1)

    def _keep_time(self, turn_hours: Floats) -> Expression:
        """Let time flow with the load, and return the hours that it waits.

        An arc is entered at ``opens`` plus a share of its slot. A city is left when its arrival,
        its transfer and its wait are over, which also rules out cycles.
        """
        model = self._model
        network = self.load.network
        arcs = self.arcs
        tails = self._links["tail"]
        heads = self._links["head"]
        wide = np.flatnonzero(arcs.closes > arcs.opens)
        widths = (arcs.closes - arcs.opens)[wide]
        shares = model.add_variables("share of a slot", np.zeros(len(wide)), kind=Domain.REAL)
        if_taken = model.add_rows("slot of a taken arc", len(wide), upper=0)
        model.add_terms(if_taken, shares)
        model.add_terms(if_taken, self.on_arc[wide], -1)

        slack = np.zeros(len(network.cities))
        slack[network.position[self.load.shipment.destination]] = math.inf
        clock = model.add_rows("clock", len(slack), -slack, slack, label=network.cities.__getitem__)
        model.add_terms(clock[tails], self.on_arc, arcs.opens)
        model.add_terms(clock[heads], self.on_arc, -arcs.opens - self._links["time_h"])
        model.add_terms(clock[tails[wide]], shares, widths)
        model.add_terms(clock[heads[wide]], shares, -widths)
        model.add_terms(clock[self._turns.city], self._on_turn, -turn_hours)

        # A wait is a share of the longest that there can be in its city.
        may_wait = arcs.longest_wait_h > 0
        cities, city_of = np.unique(tails[may_wait], return_inverse=True)
        longest_h = np.zeros(len(cities))
        np.maximum.at(longest_h, city_of, arcs.longest_wait_h[may_wait])
        shipment = self.load.shipment
        rate = shipment.tons * (self._case.policy.wait_cost + shipment.time_cost)
        waits = self._add_paid("wait", rate * longest_h, kind=Domain.REAL, label=self._at(cities))
        model.add_terms(clock[cities], waits, -longest_h)
        allowed = model.add_rows(
            "wait for a departure", len(cities), upper=0, label=self._at(cities)
        )
        model.add_terms(allowed, waits, longest_h)
        model.add_terms(allowed[city_of], self.on_arc[may_wait], -arcs.longest_wait_h[may_wait])
        return Expression(waits, longest_h)

    def _add_window(self, hours: Expression) -> None:
        shipment = self.load.shipment
        early_cost, late_cost = self._case.policy.window_prices(shipment)
        earliest_h = shipment.earliest_h - shipment.release_h
        latest_h = shipment.latest_h - shipment.release_h
        minus_hours = Expression(hours.variables, -hours.factors)
        self._limit_hours("earliest time", minus_hours, -earliest_h, earliest_h, early_cost)
        most_late_h = float(hours.factors.sum()) - latest_h
        self._limit_hours("deadline", hours, latest_h, most_late_h, late_cost)

    def _limit_hours(
        self, name: str, hours: Expression, limit: float, most_missed_h: float, price: float | None
    ) -> None:
        """One side of the window: hard, or else with a price for each ton and hour beyond it."""
        model = self._model
        if most_missed_h <= 0 or price == 0:
            return
        if limit < 0:  # A load that is left behind takes no time, and misses no window.
            left = Expression(self.left_behind, np.full(len(self.left_behind), limit))
            hours = Expression.sum([hours, left])
        if price is None:
            row = model.add_rows(name, 1, upper=limit + tolerance_h(self._margin), is_limit=True)
            model.add_terms(row, hours.variables, hours.factors)
            return
        # A miss within the grace is free here, and any other is charged in full.
        unit_h = float(np.abs(hours.factors).max(initial=0.0)) or 1.0
        grace_h = tolerance_h(self._margin) + self._margin * unit_h
        rate = self.load.shipment.tons * price
        row = model.add_rows(name, 1, upper=limit + grace_h)
        most = most_missed_h / unit_h
        beyond = self._add_paid(f"time beyond the {name}", [rate * unit_h], most, Domain.REAL)
        is_missed = self._add_paid(f"{name} missed", [rate * grace_h])
        model.add_terms(row, hours.variables, hours.factors)
        model.add_terms(row, beyond, -unit_h)
        only_if_missed = model.add_rows(f"{name} missed", 1, upper=0)
        model.add_terms(only_if_missed, beyond)
        model.add_terms(only_if_missed, is_missed, -most)


def unserved_costs_of(case: Case, load: Load) -> Floats:
    """What it costs to leave a load behind; empty if it must be carried."""
    price = case.policy.unserved_price(load.shipment)
    return np.array([] if price is None else [price * load.shipment.tons])


def forbid_cycles(model: LinearModel, links: Records, on_link: Ints) -> None:
    """A link that is taken leads to a higher position. Its reverse lifts the row."""
    may_circle = _may_be_on_a_cycle(links)
    if not may_circle.any():
        return
    links = links[may_circle]
    on_link = on_link[may_circle]
    cities, ends = np.unique([links["tail"], links["head"]], return_inverse=True)
    count = len(cities)
    tail, head = ends.reshape(2, -1)
    pairs, row_of = np.unique(tail * count + head, return_inverse=True)
    position = model.add_variables("position", np.zeros(count), count - 1, Domain.REAL)
    rows = model.add_rows("no cycle", len(pairs), upper=count - 1)
    model.add_terms(rows, position[pairs // count])
    model.add_terms(rows, position[pairs % count], -1)
    model.add_terms(rows[row_of], on_link, count)
    reverse = head * count + tail
    has_reverse = np.isin(reverse, pairs)
    reverse_rows = rows[np.searchsorted(pairs, reverse[has_reverse])]
    model.add_terms(reverse_rows, on_link[has_reverse], count - 2)


def _may_be_on_a_cycle(links: Records) -> Bools:
    """What is left when links are dropped that nothing leads to, or that nothing follows."""
    tails = links["tail"]
    heads = links["head"]
    is_left = np.ones(len(links), bool)
    while True:
        is_joined: Bools = is_left & np.isin(tails, heads[is_left]) & np.isin(heads, tails[is_left])
        if np.array_equal(is_joined, is_left):
            return is_joined
        is_left = is_joined
