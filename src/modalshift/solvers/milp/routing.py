"""One shipment's part of the arc-flow formulation."""

import math

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model import Problem, Shipment
from modalshift.model.index import Bools, Floats, Ints, Records, ranges
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.milp.arcs import arcs_of
from modalshift.solvers.milp.linear import Kind, LinearModel
from modalshift.solvers.milp.scaling import MARGIN


class Routing:
    """A unit of flow: x on the arcs, and y from one kind of link to the next in each city.

    A kind is a mode or, where changing it costs something, a service. Flow is conserved for each
    city and kind, which is what makes it tighter than Eq 6. ``costs`` and ``emissions`` are the
    terms of the shipment's cost and CO2, and ``weight`` is its scenario's share of the objective.
    """

    def __init__(
        self, model: LinearModel, case: Problem, shipment: Shipment, z: Ints, weight: float
    ) -> None:
        self.model, self._case, self._shipment, self._weight = model, case, shipment, weight
        network, tons, self.arcs = case.network, shipment.tons, arcs_of(case, shipment)
        self._links = links = network.links[self.arcs.link]
        self.costs: list[tuple[Ints, Floats]] = []
        services = len(network.services) if network.charges_service_changes else 1
        kinds, kind = (
            len(network.modes) * services,
            links["mode"] * services + links["service"] % services,
        )
        arrives, leaves = (links[end].astype(np.int64) * kinds + kind for end in ("head", "tail"))
        before, after = _meeting(np.unique(arrives), np.unique(leaves), kinds)
        changes = network.index.changes[
            network.index.profile[before // kinds],
            before % kinds // services,
            after % kinds // services,
        ]
        changes[before == after] = (0, 0, 0, 0, True, False)
        changes, before, after = (each[changes["possible"]] for each in (changes, before, after))
        city, handling = before // kinds, changes["time_h"] + tons * changes["time_h_per_t"]

        def cost(rows: Records) -> Floats:
            per_ton: Floats = rows["cost_per_t"] + case.policy.carbon_rate * rows["co2_kg_per_t"]
            return tons * per_ton

        self.x = x = self._add(cost(links))
        y = self._add(cost(changes), kind=Kind.IMPLIED)
        self._conserve(arrives, links["head"] == network.position[shipment.destination], before, y)
        self._conserve(leaves, links["tail"] == network.position[shipment.origin], after, y)
        visited, row = np.unique(city, return_inverse=True)
        model.add_terms(model.add_rows(len(visited), upper=1)[row], y)
        gated, row = np.unique(city[changes["gated"]], return_inverse=True)
        opening = model.add_rows(len(gated), upper=0)
        model.add_terms(opening[row], y[changes["gated"]])
        model.add_terms(opening, z[gated], -1)

        steps, hours = np.concatenate([x, y]), np.concatenate([links["time_h"], handling])
        self.emissions = (
            steps,
            tons * np.concatenate([links["co2_kg_per_t"], changes["co2_kg_per_t"]]),
        )
        if network.has_timetable:
            waits, unit = self._keep_time(city, y, handling)
            steps, hours = np.concatenate([steps, waits]), np.concatenate([hours, unit])
        elif shipment.earliest_h > shipment.release_h:
            self._forbid_cycles(links, x)
        self._add_window(steps, hours)

    def read(self, values: Floats) -> list[int]:
        """The arcs of the route in a solution. Stray cycles are dropped."""
        used = np.flatnonzero(values[self.x] > 0.5)
        leaving = dict(zip(self._links["tail"][used].tolist(), used.tolist(), strict=True))
        city, route = self._case.network.position[self._shipment.origin], []
        while (arc := leaving.pop(city, None)) is not None:
            route.append(arc)
            city = int(self._links["head"][arc])
        return route

    def _add(self, cost: ArrayLike, upper: ArrayLike = 1.0, kind: Kind = Kind.WHOLE) -> Ints:
        variables = self.model.add_variables(self._weight * np.asarray(cost), upper, kind)
        self.costs.append((variables, np.asarray(cost, float)))
        return variables

    def _conserve(self, state: Ints, is_terminus: Bools, side: Ints, y: Ints) -> None:
        """Arcs and changes agree for each city and kind, and one arc touches the terminus."""
        model, x = self.model, self.x
        model.add_terms(model.add_rows(1, 1, 1), x[is_terminus])
        states, row = np.unique(state[~is_terminus], return_inverse=True)
        rows = model.add_rows(len(states), 0, 0)
        model.add_terms(rows[row], x[~is_terminus])
        model.add_terms(rows[np.searchsorted(states, side)], y, -1)

    def _keep_time(self, city: Ints, y: Ints, handling: Floats) -> tuple[Ints, Floats]:
        """Let time flow with the shipment. Returns the waits, and the hours in a unit of each.

        An arc is entered at ``opens`` plus a share of its slot. A city is left when its arrival,
        its transfer and its wait are over, which also rules out cycles.
        """
        model, arcs, links, x, network = (
            self.model,
            self.arcs,
            self._links,
            self.x,
            self._case.network,
        )
        wide = np.flatnonzero(arcs.closes > arcs.opens)
        share, width = (
            model.add_variables(np.zeros(len(wide)), kind=Kind.REAL),
            (arcs.closes - arcs.opens)[wide],
        )
        model.add_terms(model.add_rows(len(wide), upper=0), [share, x[wide]], [[1], [-1]])
        is_passed = np.arange(len(network.cities)) != network.position[self._shipment.destination]
        clock = model.add_rows(
            len(is_passed), np.where(is_passed, 0, -math.inf), np.where(is_passed, 0, math.inf)
        )
        model.add_terms(clock[links["tail"]], x, arcs.opens)
        model.add_terms(clock[links["head"]], x, -arcs.opens - links["time_h"])
        model.add_terms(clock[[links["tail"][wide], links["head"][wide]]], share, [width, -width])
        model.add_terms(clock[city], y, -handling)

        places, place = np.unique(links["tail"][arcs.may_wait], return_inverse=True)
        longest = np.zeros(len(places))
        np.maximum.at(longest, place, arcs.opens[arcs.may_wait])
        waits = self._add(
            self._shipment.tons * self._case.policy.wait_cost * longest, kind=Kind.REAL
        )
        model.add_terms(clock[places], waits, -longest)
        allowed = model.add_rows(len(places), upper=0)
        model.add_terms(allowed, waits, longest)
        model.add_terms(allowed[place], x[arcs.may_wait], -arcs.opens[arcs.may_wait])
        return waits, longest

    def _add_window(self, steps: Ints, hours: Floats) -> None:
        model, shipment = self.model, self._shipment
        early_cost, late_cost = self._case.policy.window_prices(shipment)
        earliest, latest = (
            shipment.earliest_h - shipment.release_h,
            shipment.latest_h - shipment.release_h,
        )
        longest, unit = float(hours.sum()), float(hours.max(initial=0.0)) or 1.0
        for sign, limit, most, price in (
            (-1, earliest, earliest, early_cost),
            (1, latest, longest - latest, late_cost),
        ):
            if most <= 0 or price == 0:
                continue
            grace = TOLERANCE + (0.0 if price is None else MARGIN * unit)
            row = model.add_rows(1, upper=sign * limit + grace, is_limit=price is None)
            model.add_terms(row, steps, sign * hours)
            if price is not None:
                # A miss within the grace is free here, and any other is charged in full.
                rate = shipment.tons * price
                beyond = self._add([rate * unit], most / unit, Kind.REAL)
                missed, charged = (
                    self._add([rate * grace]),
                    model.add_rows(1, upper=0),
                )
                model.add_terms(row, beyond, -unit)
                model.add_terms(charged, [*beyond, *missed], [1, -most / unit])

    def _forbid_cycles(self, links: Records, x: Ints) -> None:
        """Number the cities along the route (Miller, Tucker and Zemlin, with reverse links).

        A cycle apart from the route only adds cost, CO2 and time, so it can help only to reach
        an earliest time.
        """
        links, x = _on_cycles(links, x)
        cities, ends = np.unique([links["tail"], links["head"]], return_inverse=True)
        count, (tail, head) = len(cities), ends.reshape(2, -1)
        pairs, row = np.unique(tail * count + head, return_inverse=True)
        position = self.model.add_variables(np.zeros(count), count - 1, Kind.REAL)
        rows = self.model.add_rows(len(pairs), upper=count - 1)
        self.model.add_terms(rows, position[pairs // max(count, 1)])
        self.model.add_terms(rows, position[pairs % max(count, 1)], -1)
        self.model.add_terms(rows[row], x, count)
        reverse = head * count + tail
        has = np.isin(reverse, pairs)
        self.model.add_terms(rows[np.searchsorted(pairs, reverse[has])], x[has], count - 2)


def _on_cycles(links: Records, x: Ints) -> tuple[Records, Ints]:
    """Drop links that are on no cycle because nothing leads to them or follows them."""
    while True:
        kept = np.isin(links["tail"], links["head"]) & np.isin(links["head"], links["tail"])
        if kept.all():
            return links, x
        links, x = links[kept], x[kept]


def _meeting(arriving: Ints, leaving: Ints, kinds: int) -> tuple[Ints, Ints]:
    """Every pair of an arriving and a leaving state in one city. Both lists are sorted."""
    first, last = (np.searchsorted(leaving, (arriving // kinds + side) * kinds) for side in (0, 1))
    count = last - first
    offsets = ranges(first, count)
    return np.repeat(arriving, count), leaving[offsets]
