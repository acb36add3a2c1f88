"""The tight arc-flow formulation: any network, any number of shipments."""

import numpy as np

from modalshift.model import Plan, Problem, Shipment
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.milp.linear import Kind, LinearModel
from modalshift.solvers.milp.scaling import MARGIN


class FlowFormulation:
    """A unit of flow for each shipment: x on the links, and y from mode to mode in each city.

    Flow is conserved for each city and mode, which is what makes it tighter than Eq 6.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, network = problem, problem.network
        self.model = model = LinearModel()
        self._changes = network.index.changes[network.index.profile]
        self._z = model.add_variables(network.index.investment)
        cap = problem.policy.co2_cap_kg
        self._cap_row = (
            None if cap is None else model.add_rows(1, upper=cap + TOLERANCE, is_limit=True)
        )

        capacity = network.links["capacity_t"]
        shared = capacity < sum(shipment.tons for shipment in problem.shipments)
        shared &= len(problem.shipments) > 1
        self._capacity_row = np.full(len(capacity), -1)
        self._capacity_row[shared] = model.add_rows(
            int(shared.sum()), upper=capacity[shared] + TOLERANCE, is_limit=True
        )
        self._flows = [self._add_shipment(shipment) for shipment in problem.shipments]

    def read(self, values: Floats) -> tuple[Plan, list[Ints]]:
        """The plan in a solution, and the variable of each leg. Stray cycles are dropped."""
        network, routes, selected = self._problem.network, [], []
        for shipment, (usable, x) in zip(self._problem.shipments, self._flows, strict=True):
            used = np.flatnonzero(values[x] > 0.5)
            leaving = dict(zip(network.links["tail"][usable[used]].tolist(), used, strict=True))
            city, route = network.position[shipment.origin], []
            while (step := leaving.pop(city, None)) is not None:
                route.append(step)
                city = int(network.links["head"][usable[step]])
            routes.append(tuple(usable[route].tolist()))
            selected.append(x[route])
        return Plan(tuple(routes)), selected

    def _add_shipment(self, shipment: Shipment) -> tuple[Ints, Ints]:
        model, network, policy = self.model, self._problem.network, self._problem.policy
        origin = network.position[shipment.origin]
        destination = network.position[shipment.destination]
        usable = np.flatnonzero(
            (network.links["capacity_t"] + TOLERANCE >= shipment.tons)
            & (network.links["head"] != origin)
            & (network.links["tail"] != destination)
        )
        links = network.links[usable]
        arrives, leaves = np.zeros((2, len(network.cities), len(network.modes)), bool)
        arrives[links["head"], links["mode"]] = leaves[links["tail"], links["mode"]] = True
        city, before, after = np.nonzero(
            self._changes["possible"] & arrives[:, :, None] & leaves[:, None, :]
        )
        changes = self._changes[city, before, after]

        def cost(rows: Records) -> Floats:
            per_ton: Floats = rows["cost_per_t"] + policy.carbon_tax * rows["co2_kg_per_t"]
            return shipment.tons * per_ton

        x = model.add_variables(cost(links))
        y = model.add_variables(cost(changes), kind=Kind.IMPLIED)
        self._conserve(links["head"], links["mode"], x, destination, city, before, y)
        self._conserve(links["tail"], links["mode"], x, origin, city, after, y)

        visited, row = np.unique(city, return_inverse=True)
        model.add_terms(model.add_rows(len(visited), upper=1)[row], y)
        gated, row = np.unique(city[changes["gated"]], return_inverse=True)
        opening = model.add_rows(len(gated), upper=0)
        model.add_terms(opening[row], y[changes["gated"]])
        model.add_terms(opening, self._z[gated], -1)

        steps = np.concatenate([x, y])
        self._add_window(shipment, steps, np.concatenate([links["time_h"], changes["time_h"]]))
        if shipment.earliest_h > 0:
            self._forbid_cycles(links, x)
        if self._cap_row is not None:
            kg = np.concatenate([links["co2_kg_per_t"], changes["co2_kg_per_t"]])
            model.add_terms(self._cap_row, steps, shipment.tons * kg)
        shared = self._capacity_row[usable] >= 0
        model.add_terms(self._capacity_row[usable][shared], x[shared], shipment.tons)
        return usable, x

    def _conserve(
        self, end: Ints, mode: Ints, x: Ints, terminus: int, city: Ints, side: Ints, y: Ints
    ) -> None:
        """Links and changes agree for each city and mode, and one link touches the terminus."""
        model, modes = self.model, len(self._problem.network.modes)
        inner = end != terminus
        model.add_terms(model.add_rows(1, 1, 1), x[~inner])
        states, row = np.unique(end[inner] * modes + mode[inner], return_inverse=True)
        rows = model.add_rows(len(states), 0, 0)
        model.add_terms(rows[row], x[inner])
        model.add_terms(rows[np.searchsorted(states, city * modes + side)], y, -1)

    def _add_window(self, shipment: Shipment, steps: Ints, hours: Floats) -> None:
        model, policy = self.model, self._problem.policy
        longest, unit = float(hours.sum()), float(hours.max(initial=0.0)) or 1.0
        for sign, limit, most, price in (
            (-1, shipment.earliest_h, shipment.earliest_h, policy.early_cost),
            (1, shipment.latest_h, longest - shipment.latest_h, policy.late_cost),
        ):
            if most <= 0 or price == 0:
                continue
            grace = TOLERANCE + (0.0 if price is None else MARGIN * unit)
            row = model.add_rows(1, upper=sign * limit + grace, is_limit=price is None)
            model.add_terms(row, steps, sign * hours)
            if price is not None:
                # A miss within the grace is free here, and any other is charged in full.
                rate = shipment.tons * price
                beyond = model.add_variables([rate * unit], most / unit, Kind.REAL)
                missed, charged = (
                    model.add_variables([rate * grace]),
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
