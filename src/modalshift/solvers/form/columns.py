"""Routes as the columns of a linear model, and the totals of a plan that is made of them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import Plan
from modalshift.model.index import Floats
from modalshift.model.trip import price_trip
from modalshift.solvers.form.compiled import Form, Legs, Route
from modalshift.solvers.form.parts import Measure

#: Costs and emissions this close, relative to their size, are a tie. Sums in another order
#: differ by about 1e-15.
TIE = 1e-11


class Column(NamedTuple):
    """The route of a ``share`` of one demand, with its expected figures.

    ``cost`` and ``co2_kg`` leave out its vehicles, and the ``investments`` that it needs. It uses
    ``amounts`` of the resources in ``rows``.
    """

    demand: int
    legs: Legs
    cost: float
    co2_kg: float
    time_h: float
    investments: tuple[int, ...]
    rows: tuple[int, ...]
    amounts: tuple[float, ...]
    share: float = 1.0

    def part(self, share: float) -> "Column":
        """The same route for a share of a column that carries its whole demand."""
        if share == 1:
            return self
        return self._replace(
            cost=share * self.cost,
            co2_kg=share * self.co2_kg,
            time_h=share * self.time_h,
            amounts=tuple([share * amount for amount in self.amounts]),
            share=share,
        )


class Totals(NamedTuple):
    """What plans are compared by, in this order. The time is the sum of all arrivals."""

    cost: float
    co2_kg: float
    time_h: float


class Costing:
    """Prices routes and plans as `evaluate` does, in the terms of the compiled ``form``.

    A plan is a list of columns in the order of their demands, whose shares add up to 1 for each.
    """

    def __init__(self, form: Form, fixed_routes: bool) -> None:
        self.form = form
        self.demands = form.demands(fixed_routes)
        self.resources = form.resources
        self.design = form.design
        self.choices = form.choices
        self._shared: dict[Any, Any] = {}

    def price(self, demand: int, legs: Legs) -> Column | None:
        """A route's column; None if it breaks a rule by itself."""
        form = self.form
        # Columns can be a million, so they share the objects that hold equal numbers.
        shared = self._shared.setdefault
        links = tuple([shared(link, link) for link in legs[0]])
        repetitions = shared(legs[1], legs[1])
        cost = co2_kg = time_h = 0.0
        uses: list[tuple[int, float]] = []
        for load in self.demands[demand].loads:
            case = form.cases[load.case]
            trip, broken = price_trip(case.problem, load.shipment, links, repetitions)
            if broken:
                return None
            trip_cost = trip.cost(case.policy.carbon_rate)
            weight = form.case_weights.item(load.case)
            cost += weight * trip_cost
            co2_kg += weight * trip.co2_kg
            time_h += weight * trip.time_h
            uses += self.resources.used_by(load.case, trip, trip_cost)
        return Column(
            demand=demand,
            legs=(links, repetitions),
            cost=cost,
            co2_kg=co2_kg,
            time_h=time_h,
            investments=self.design.needed_for(trip, case.group),
            rows=tuple([row for row, _ in uses]),
            amounts=tuple([amount for _, amount in uses]),
        )

    def plan(self, chosen: Sequence[Column]) -> Plan:
        """The plan as the model states it."""
        routes = []
        for column in chosen:
            loads = self.demands[column.demand].loads
            routes += [Route(load, column.legs, column.share) for load in loads]
        return self.form.plan(routes)

    def columns_of(self, plan: Plan) -> list[Column] | None:
        """The inverse of `plan`; None if a route breaks a rule by itself."""
        parts_of = plan.parts_by_shipment(sum(len(case.loads) for case in self.form.cases))
        if plan.design:
            self.choices.remember(self.design.built_by(plan.design))
        columns = []
        for number, demand in enumerate(self.demands):
            load = demand.loads[0]
            share_of = defaultdict[Legs, float](float)
            for place, tons in parts_of[load.route_number]:
                links = plan.routes[place]
                given = plan.repetitions[place] if plan.repetitions else (0,) * len(links)
                repetitions = tuple(repetition or 0 for repetition in given)
                share_of[links, repetitions] += 1.0 if tons is None else tons / load.shipment.tons
            for legs, share in share_of.items():
                if (column := self.price(number, legs)) is None:
                    return None
                columns.append(column.part(share))
        return columns

    def choice_values(self, chosen: Sequence[Column]) -> Floats:
        """The investments and vehicles that some columns need, and their excesses."""
        needed = [investment for column in chosen for investment in column.investments]
        depend_on_use = len(self.choices) > self.choices.investments or self.design.expansions
        return self.choices.least_values(needed, amounts_used(chosen) if depend_on_use else {})

    def totals(self, chosen: Sequence[Column]) -> Totals:
        """The totals of a plan, with the choices that it needs."""
        values = self.choice_values(chosen)
        return Totals(
            cost=sum(column.cost for column in chosen) + float(self.choices.cost @ values),
            co2_kg=sum(column.co2_kg for column in chosen) + self.choices.expected_co2_kg(values),
            time_h=sum(column.time_h for column in chosen),
        )

    def prefers(self, these: Sequence[Column], those: Sequence[Column]) -> bool:
        """Whether one plan beats another: by cost, then CO2, then summed time."""
        for figure, other in zip(self.totals(these), self.totals(those), strict=True):
            if not math.isclose(figure, other, rel_tol=TIE):
                return figure < other
        return False

    def passed_rows(self, chosen: Sequence[Column]) -> list[int]:
        """The resources of which some columns use too much."""
        return self.choices.passed_rows(self.choice_values(chosen), amounts_used(chosen))

    def scales(self, typical_plan: Iterable[Column]) -> tuple[list[float], Floats]:
        """A typical amount of each limit, and of each choice before the counts.

        Linear models count in these. They are taken from the limits, and from what a plan uses.
        """
        used = amounts_used(typical_plan)
        by_limit = []
        for row, limit in enumerate(self.resources.limits):
            by_limit.append(limit.amount or used.get(row) or 1.0)
        for row in self.resources.rows_of(Measure.INVESTMENT).tolist():
            by_limit[row] = max(by_limit[row], self.design.prices.max(initial=0.0))
        by_choice = np.ones(self.choices.first_count)
        for excess, row in enumerate(self.choices.excess_rows.tolist(), self.choices.investments):
            by_limit[row] = by_choice[excess] = max(by_limit[row], used.get(row, 0.0))
        return by_limit, by_choice


def amounts_used(columns: Iterable[Column]) -> dict[int, float]:
    """The exact sum for each resource, as `evaluate` has it."""
    amounts = defaultdict[int, list[float]](list)
    for column in columns:
        for row, amount in zip(column.rows, column.amounts, strict=True):
            amounts[row].append(amount)
    return {row: math.fsum(parts) for row, parts in amounts.items()}
