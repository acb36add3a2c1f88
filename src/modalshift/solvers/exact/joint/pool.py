"""The routes known so far, as the columns of the master problem."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import Plan
from modalshift.model.index import Floats
from modalshift.model.trip import price_trip
from modalshift.solvers.exact.cache import cache_of
from modalshift.solvers.exact.graph import Prices, View, view_of
from modalshift.solvers.exact.kernel.labels import TIE
from modalshift.solvers.exact_parameters import ExactParameters
from modalshift.solvers.form.compiled import Form, Legs


class Column(NamedTuple):
    """One demand's route, with its expected figures.

    ``cost`` leaves out the ``investments`` that it needs. It uses ``amounts`` of the resources in
    ``rows``.
    """

    demand: int
    legs: Legs
    cost: float
    co2_kg: float
    time_h: float
    investments: tuple[int, ...]
    rows: tuple[int, ...]
    amounts: tuple[float, ...]


class Totals(NamedTuple):
    """What plans are compared by, in this order. The time is the sum of all arrivals."""

    cost: float
    co2_kg: float
    time_h: float


class Pool:
    """Columns, numbered in the order in which they were found.

    Attributes
    ----------
    demands, resources, choices
        The parts of the compiled ``form``.
    demands_in
        For each set of cases, the demands that are in just those.
    numbers_of
        By demand: the number of the column of each of its routes.
    linking_rows
        A number for each (demand, investment) of which some column of the one needs the other.
    """

    def __init__(self, form: Form, parameters: ExactParameters, fixed_routes: bool) -> None:
        self.form = form
        self.parameters = parameters
        self.cache = cache_of(form.network, parameters)
        self.demands = form.demands(fixed_routes)
        self.resources = form.resources
        self.choices = form.choices
        self.demands_in = defaultdict[tuple[int, ...], list[int]](list)
        for number, demand in enumerate(self.demands):
            self.demands_in[demand.cases].append(number)
        self.columns: list[Column] = []
        self.numbers_of: list[dict[Legs, int]] = [{} for _ in self.demands]
        self.linking_rows: dict[tuple[int, int], int] = {}
        self._shared: dict[Any, Any] = {}

    def view(self, demand: int, prices: Prices) -> View:
        """A demand's graph at some prices."""
        return view_of(self.form, self.cache, self.demands[demand].heaviest, prices)

    def add(self, demand: int, legs: Legs) -> Column | None:
        """`price` a route, and keep its column if that is new."""
        column = self.price(demand, legs)
        if column and legs not in self.numbers_of[demand]:
            self.numbers_of[demand][column.legs] = len(self.columns)
            self.columns.append(column)
            for investment in column.investments:
                self.linking_rows.setdefault((demand, investment), len(self.linking_rows))
        return column

    def price(self, demand: int, legs: Legs) -> Column | None:
        """A route's column, as `evaluate` prices it; None if it breaks a rule by itself."""
        if legs in self.numbers_of[demand]:
            return self.columns[self.numbers_of[demand][legs]]
        form = self.form
        # Columns can be a million, so they share the objects that hold equal numbers.
        shared = self._shared.setdefault
        links = tuple([shared(link, link) for link in legs[0]])
        repetitions = shared(legs[1], legs[1])
        cost = co2_kg = time_h = 0.0
        uses: list[tuple[int, float]] = []
        for load in self.demands[demand].loads:
            policy = form.cases[load.case].policy
            trip, broken = price_trip(form.network, policy, load.shipment, links, repetitions)
            if broken:
                return None
            trip_cost = trip.cost(policy.carbon_rate)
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
            investments=self.choices.needed_for(trip),
            rows=tuple([row for row, _ in uses]),
            amounts=tuple([amount for _, amount in uses]),
        )

    def plan(self, chosen: Sequence[Column]) -> Plan:
        """The plan that has one column for each demand."""
        routes = []
        for column in chosen:
            routes += [(load, column.legs) for load in self.demands[column.demand].loads]
        return self.form.plan(routes)

    def choice_values(self, chosen: Sequence[Column]) -> Floats:
        """The investments that some columns need, and their excess over each priced limit."""
        needed = [investment for column in chosen for investment in column.investments]
        used = _amounts_used(chosen) if len(self.choices.excess_rows) else {}
        return self.choices.least_values(needed, used)

    def totals(self, chosen: Sequence[Column]) -> Totals:
        """The totals of one column for each demand, with the choices that they need."""
        choices_cost = float(self.choices.cost @ self.choice_values(chosen))
        return Totals(
            cost=sum(column.cost for column in chosen) + choices_cost,
            co2_kg=sum(column.co2_kg for column in chosen),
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
        return self.choices.passed_rows(self.choice_values(chosen), _amounts_used(chosen))

    def scales(self) -> tuple[list[float], Floats]:
        """A typical amount of each limit, and of each choice. Linear models count in these.

        They are taken from the limits themselves, and from each demand's first column.
        """
        first_columns = [self.columns[min(known.values())] for known in self.numbers_of if known]
        used = _amounts_used(first_columns)
        by_limit = []
        for row, limit in enumerate(self.resources.limits):
            by_limit.append(limit.amount or used.get(row) or 1.0)
        by_choice = np.ones(len(self.choices))
        for excess, row in enumerate(self.choices.excess_rows.tolist(), self.choices.investments):
            by_limit[row] = by_choice[excess] = max(by_limit[row], used.get(row, 0.0))
        return by_limit, by_choice


def _amounts_used(columns: Iterable[Column]) -> dict[int, float]:
    """The exact sum for each resource, as `evaluate` has it."""
    amounts = defaultdict[int, list[float]](list)
    for column in columns:
        for row, amount in zip(column.rows, column.amounts, strict=True):
            amounts[row].append(amount)
    return {row: math.fsum(parts) for row, parts in amounts.items()}
