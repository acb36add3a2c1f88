"""The tight arc-flow formulation of a compiled problem, on any network."""

import numpy as np

from modalshift.model import Evaluation, Plan
from modalshift.model.index import Floats, Ints
from modalshift.solvers.form.compiled import Form, Route
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.form.parts import Counts, Limit, Load, Measure, Room
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.cuts import Taken
from modalshift.solvers.milp.linear import Domain, Expression, LinearModel, labels
from modalshift.solvers.milp.routing import Routing
from modalshift.solvers.milp.scaling import MARGIN
from modalshift.solvers.milp.split_routing import SplitRouting
from modalshift.solvers.milp.unfolding import Unfolding
from modalshift.solvers.milp.vehicles import Riders, VehicleCounts

#: About what a variable and its terms take, here and in the engine.
BYTES_PER_VARIABLE = 1000


class FlowFormulation:
    """A routing for each load, a variable for each choice, and a row for each resource.

    Attributes
    ----------
    model, investments, vehicles
        The linear model, its variable for each investment, and the vehicles of each case.
    """

    def __init__(self, form: Form, limits: Limits, margin: float = MARGIN) -> None:
        """Raises TimeoutError if the time is up before the model is built, or `TooLarge`.

        Slots and soft windows are widened by the ``margin``, as a share of the longest time.
        """
        self._form = form
        self._margin = margin
        self._horizon = Horizon(form)
        self.model = LinearModel()
        self.vehicles: dict[int, VehicleCounts] = {}
        self.investments = self.model.add_variables(
            "build", form.design.costs, label=form.design.describe
        )
        #: By case: the routing of each of its loads.
        self._routings: list[list[Routing | SplitRouting]] = []
        #: The same by their places in a plan, as far as they are whole, and as far as split.
        self._whole: dict[int, Routing] = {}
        self._split: list[SplitRouting] = []
        for number, case in enumerate(form.cases):
            self._routings.append([self._add_routing(load, limits) for load in case.loads])
            self.model.subject = form.case_names(number)
            for kind in form.resources.contested_kinds:
                self._add_capacities(number, kind)
            counts = form.resources.counts_of[number]
            if counts and case.loads:
                self._add_counts(number, counts)
        if form.resources.limits:
            self._add_limits()
        if form.problem.policy.fixed_routes:
            self._fix_routes()

    def read(self, values: Floats) -> tuple[Plan, list[Taken]]:
        """The plan in a solution, and the variables of each of its whole routes."""
        routes = [route for routing in self._split for route in routing.routes(values)]
        taken = []
        for _, routing in sorted(self._whole.items()):
            arcs = routing.read(values)
            links = routing.arcs.link[arcs]
            legs = (tuple(links.tolist()), tuple(routing.arcs.repetition[arcs].tolist()))
            routes.append(Route(routing.load, legs))
            if not arcs:
                taken.append(Taken(routing.left_behind, routing.left_behind))
                continue
            on_same_links = np.isin(routing.arcs.link, links)
            handling = routing.steps(Step.HANDLING)
            taken.append(Taken(routing.on_arc[arcs], routing.on_arc[on_same_links], handling))
        return self._form.plan(routes), taken

    def start_from(self, evaluation: Evaluation) -> Floats:
        """The values that a plan gives the investments, and whole routes their arcs; else NaN."""
        values = np.full(self.model.variables, np.nan)
        if self._form.row_kinds.isdisjoint({Room.EXPANDABLE, Measure.ORDER}):
            values[self.investments] = 0
        for group, (_, priced) in zip(self._form.group_of, evaluation.cases, strict=True):
            for trip in priced.trips:
                values[self.investments[list(self._form.design.needed_for(trip, group))]] = 1
        for place, routing in self._whole.items():
            trip = evaluation.trips[place]
            is_on_route = np.isin(routing.arcs.link, trip.route)
            # A timetable has several arcs for a link, and the engine finds out which is meant.
            values[routing.on_arc] = np.where(is_on_route, np.nan, 0)
        return values

    def _add_routing(self, load: Load, limits: Limits) -> Routing | SplitRouting:
        if limits.expired:
            raise TimeoutError
        form = self._form
        self.model.subject = [*form.case_names(load.case), load.shipment.id]
        routing: Routing | SplitRouting
        if form.is_split:
            most = limits.memory_bytes / BYTES_PER_VARIABLE - self.model.variables
            transitions = Unfolding(form, self._horizon, load).transitions(most, limits)
            routing = SplitRouting(self.model, form, load, transitions)
            self._split.append(routing)
        else:
            routing = Routing(self.model, form, self._horizon, load, self._margin)
            self._whole[load.route_number] = routing
        self._link_to_investments(routing)
        return routing

    def _link_to_investments(self, routing: Routing | SplitRouting) -> None:
        """A load takes the steps that an investment opens no more than that is built."""
        form = self._form
        needed_by = form.design.needed_by[form.cases[routing.load.case].group]
        for kind in form.design.kinds:
            variables, places, _ = routing.steps(kind)
            needed = form.steps.part(needed_by, kind)[places]
            investments, row_of = np.unique(needed[needed >= 0], return_inverse=True)
            label = labels(form.design.describe, investments)
            rows = self.model.add_rows("only if built", len(investments), upper=0, label=label)
            self.model.add_terms(rows[row_of], variables[needed >= 0])
            self.model.add_terms(rows, self.investments[investments], -1)

    def _add_capacities(self, case: int, kind: Step) -> None:
        """A row for each step and departure that the loads of a case could overfill."""
        if not self._routings[case]:
            return
        form = self._form
        variables, _, places, repetitions, tons = self._riders(case, kind)
        steps = form.steps.first(kind) + places
        can_fill = form.resources.can_fill(case, steps)
        if form.problem.intervals:
            for rider in np.flatnonzero(can_fill).tolist():
                owner = form.resources.owner_of(case, steps.item(rider), repetitions.item(rider))
                can_fill[rider] = owner is not None
                repetitions[rider] = owner or 0
        departures = (repetitions * form.steps.count + steps)[can_fill]
        departures, row_of = np.unique(departures, return_inverse=True)
        repetitions, steps = np.divmod(departures, form.steps.count)
        amounts, terms = form.choices.capacity_terms(np.full(len(steps), case), steps)
        name = f"{kind.name.lower()} capacity"
        label = labels(form.steps.describe, steps, repetitions)
        rows = self.model.add_rows(name, len(steps), upper=amounts, is_limit=True, label=label)
        self.model.add_terms(rows[terms.row], self.investments[terms.choice], terms.amount)
        self.model.add_terms(rows[row_of], variables[can_fill], tons[can_fill])

    def _add_counts(self, case: int, counts: Counts) -> None:
        form = self._form
        riders = self._riders(case, Step.LINK)
        is_needed = counts.is_needed[riders.place]
        riders = Riders._make(figures[is_needed] for figures in riders)
        vehicles = self.vehicles[case] = VehicleCounts(self.model, form, case, riders)
        variables, costs = vehicles.cost
        self.model.costs.append(Expression(variables, form.cases[case].weight * costs))

    def _riders(self, case: int, kind: Step) -> Riders:
        """The variables by which the loads of a case take steps of a kind."""
        routings = self._routings[case]
        by_load = [routing.steps(kind) for routing in routings]
        variables, places, repetitions = map(np.concatenate, zip(*by_load, strict=True))
        loads = np.repeat(np.arange(len(routings)), [len(steps.variables) for steps in by_load])
        tons = np.array([routing.load.shipment.tons for routing in routings])
        return Riders(variables, loads, places, repetitions, tons[loads])

    def _add_limits(self) -> None:
        """A row for each limit, and a variable for the excess over each that has a price."""
        model = self.model
        choices = self._form.choices
        rows = []
        uses = []
        for limit in self._form.resources.limits:
            is_common = limit.measure in (Measure.INVESTMENT, Measure.ORDER)
            model.subject = [] if is_common else self._form.case_names(limit.case)
            if limit.period is not None:
                model.subject = [self._form.problem.periods[limit.period].name]
            row = model.add_rows(limit.name, 1, upper=limit.amount, is_limit=limit.is_hard)
            use = self._use_of(limit)
            model.add_terms(row, use.variables, use.factors)
            rows.append(row)
            uses.append(use)

        model.subject = []
        # An excess is counted in units of the largest factor of its row.
        soft = [uses[row] for row in choices.excess_rows.tolist()]
        units = np.array([use.factors.max(initial=0.0) or 1.0 for use in soft])
        upper = model.upper_bounds()
        most = np.array([use.factors @ upper[use.variables] for use in soft]) / units
        costs = choices.cost[choices.excesses] * units
        variables = np.append(
            self.investments, model.add_variables("excess", costs, most, Domain.REAL)
        )
        units = np.append(np.ones(choices.investments), units)
        row, choice, amount = choices.terms.where(
            (choices.terms.row < len(rows)) & (choices.terms.choice < len(variables))
        )
        model.add_terms(np.concatenate(rows)[row], variables[choice], amount * units[choice])

    def _use_of(self, limit: Limit) -> Expression:
        """What the routes and the vehicles of a limit's case use of it."""
        parts = []
        if limit.case in self.vehicles:
            parts.append(self.vehicles[limit.case].use_of(limit.measure))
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
            first, *others = (self._whole[load.route_number] for load in demand.loads)
            for other in others:
                links: Ints = np.union1d(first.arcs.link, other.arcs.link)
                load = other.load
                self.model.subject = [*self._form.case_names(load.case), load.shipment.id]
                label = labels(load.network.describe, links)
                rows = self.model.add_rows("fixed route", len(links), 0, 0, label=label)
                for routing, sign in ((first, 1), (other, -1)):
                    row_of = np.searchsorted(links, routing.arcs.link)
                    self.model.add_terms(rows[row_of], routing.on_arc, sign)
