"""The tight arc-flow formulation of a compiled problem, on any network."""

import numpy as np

from modalshift.model import Plan
from modalshift.model.index import Floats, Ints
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Limit, Measure
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.cuts import Taken
from modalshift.solvers.milp.linear import Kind, LinearModel
from modalshift.solvers.milp.routing import Expression, Routing


class FlowFormulation:
    """A `Routing` for each load, a variable for each choice, and a row for each resource."""

    def __init__(self, form: Form, limits: Limits) -> None:
        """Raises TimeoutError if the time is up before the model is built."""
        self._form = form
        self.model = LinearModel()
        self._investments = self.model.add_variables("investment", form.choices.investment_costs)
        #: By case: the routing of each of its loads.
        self._routings: list[list[Routing]] = []
        for number, case in enumerate(form.cases):
            self._routings.append([])
            for load in case.loads:
                if limits.expired:
                    raise TimeoutError
                routing = Routing(self.model, form, load)
                self._link_to_investments(routing)
                self._routings[number].append(routing)
            for kind in form.resources.contested_kinds:
                self._add_capacities(number, kind)
        if form.resources.limits:
            self._add_limits()
        self._by_route_number = {
            each.load.route_number: each for case in self._routings for each in case
        }
        if form.problem.policy.fixed_routes:
            self._fix_routes()

    def read(self, values: Floats) -> tuple[Plan, list[Taken]]:
        """The plan in a solution, and the variables of each of its routes."""
        routes = []
        taken = []
        for _, routing in sorted(self._by_route_number.items()):
            arcs = routing.read(values)
            links = routing.arcs.link[arcs]
            legs = (tuple(links.tolist()), tuple(routing.arcs.repetition[arcs].tolist()))
            routes.append((routing.load, legs))
            on_same_links = np.isin(routing.arcs.link, links)
            taken.append(Taken(routing.on_arc[arcs], routing.on_arc[on_same_links]))
        return self._form.plan(routes), taken

    def _link_to_investments(self, routing: Routing) -> None:
        """A load takes the steps that an investment opens no more than that is built."""
        choices = self._form.choices
        for kind in choices.kinds:
            variables, places, _ = routing.steps(kind)
            needed = self._form.steps.part(choices.needed_by, kind)[places]
            investments, row_of = np.unique(needed[needed >= 0], return_inverse=True)
            rows = self.model.add_rows("linking", len(investments), upper=0)
            self.model.add_terms(rows[row_of], variables[needed >= 0])
            self.model.add_terms(rows, self._investments[investments], -1)

    def _add_capacities(self, case: int, kind: Step) -> None:
        """A row for each step and departure that the loads of a case could overfill."""
        routings = self._routings[case]
        if not routings:
            return
        resources = self._form.resources
        capacity = self._form.steps.part(resources.capacity, kind)
        by_load = [routing.steps(kind) for routing in routings]
        variables, places, repetitions = map(np.concatenate, zip(*by_load, strict=True))
        weights = [routing.load.shipment.tons for routing in routings]
        tons = np.repeat(weights, [len(steps.variables) for steps in by_load])

        can_fill = capacity[places] < resources.all_tons[case]
        departures = (repetitions * len(capacity) + places)[can_fill]
        departures, row_of = np.unique(departures, return_inverse=True)
        amounts = capacity[departures % len(capacity)]
        name = f"capacity of a {kind.name.lower()} step"
        rows = self.model.add_rows(name, len(departures), upper=amounts, is_limit=True)
        self.model.add_terms(rows[row_of], variables[can_fill], tons[can_fill])

    def _add_limits(self) -> None:
        """A row for each limit, and a variable for the excess over each that has a price."""
        model = self.model
        choices = self._form.choices
        rows = []
        uses = []
        for limit in self._form.resources.limits:
            row = model.add_rows(limit.name, 1, upper=limit.amount, is_limit=limit.is_hard)
            use = self._use_of(limit)
            model.add_terms(row, use.variables, use.factors)
            rows.append(row)
            uses.append(use.factors)

        # An excess is counted in units of the largest factor of its row.
        soft = [uses[row] for row in choices.excess_rows.tolist()]
        units = np.array([factors.max(initial=0.0) or 1.0 for factors in soft])
        most = np.array([factors.sum() for factors in soft]) / units
        costs = choices.cost[choices.investments :] * units
        variables = np.append(
            self._investments, model.add_variables("excess", costs, most, Kind.REAL)
        )
        units = np.append(np.ones(choices.investments), units)
        row, choice, amount = choices.terms
        model.add_terms(np.concatenate(rows)[row], variables[choice], amount * units[choice])

    def _use_of(self, limit: Limit) -> Expression:
        """What the routes of a limit's case use of it."""
        parts = []
        for routing in self._routings[limit.case]:
            if limit.measure is Measure.CO2:
                parts.append(routing.co2_kg)
            elif limit.measure is Measure.GROSS_COST:
                parts += routing.costs
            elif limit.measure is Measure.STEPS:
                variables, places, _ = routing.steps(limit.step)
                amounts = routing.load.shipment.tons * limit.use_per_ton[places]
                parts.append(Expression(variables, amounts))
        return Expression.sum(parts)

    def _fix_routes(self) -> None:
        """A shipment takes each link in a case just if it does so in its first."""
        for demand in self._form.demands(fixed_routes=True):
            first, *others = (self._by_route_number[load.route_number] for load in demand.loads)
            for other in others:
                links: Ints = np.union1d(first.arcs.link, other.arcs.link)
                rows = self.model.add_rows("fixed route", len(links), 0, 0)
                for routing, sign in ((first, 1), (other, -1)):
                    row_of = np.searchsorted(links, routing.arcs.link)
                    self.model.add_terms(rows[row_of], routing.on_arc, sign)
