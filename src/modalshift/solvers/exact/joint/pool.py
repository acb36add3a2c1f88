"""The routes known so far, as the columns of the master problem."""

import itertools
import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.model.vehicles import vehicles_needed
from modalshift.solvers.exact.cache import cache_of
from modalshift.solvers.exact.graph import Prices, View, terms_of, view_of
from modalshift.solvers.exact.kernel.graph import Terms
from modalshift.solvers.exact_parameters import ExactParameters
from modalshift.solvers.form.columns import Column, Costing
from modalshift.solvers.form.compiled import Form, Legs
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.form.steps import Step


class Pool(Costing):
    """Columns, numbered in the order in which they were found. Each carries its whole demand.

    Attributes
    ----------
    cache, cache_of
        The network's cache, and by demand that of its commodity.
    demands_in
        For each set of cases, the demands that are in just those.
    numbers_of
        By demand: the number of the column of each of its routes.
    linking_rows, linking_needs
        A number for each (demand, choice) of which some column of the one needs the other. And by
        that number, how much of the choice it needs.
    """

    def __init__(self, form: Form, parameters: ExactParameters, fixed_routes: bool) -> None:
        super().__init__(form, fixed_routes)
        self.parameters = parameters
        self.horizon = Horizon(form)
        self.cache = cache_of(form.network, parameters)
        commodities = [demand.loads[0].shipment.commodity for demand in self.demands]
        caches = {name: cache_of(form.network, parameters, name) for name in set(commodities)}
        self.cache_of = [caches[name] for name in commodities]
        self.demands_in = defaultdict[tuple[int, ...], list[int]](list)
        for number, demand in enumerate(self.demands):
            self.demands_in[demand.cases].append(number)
        self.tons = np.array([demand.tons for demand in self.demands])
        self.columns: list[Column] = []
        self.numbers_of: list[dict[Legs, int]] = [{} for _ in self.demands]
        self.linking_rows: dict[tuple[int, int], int] = {}
        self.linking_needs: list[float] = []
        self._linking_pairs = np.empty((0, 2), np.int64)

    def terms(self, demand: int, prices: Prices) -> Terms:
        """What a search must know of a demand at some prices."""
        horizon_h = self.horizon.last_of_all_h if self.horizon.waits_for_others else math.inf
        heaviest = self.demands[demand].heaviest
        return terms_of(self.form, self.cache_of[demand], heaviest, prices, horizon_h=horizon_h)

    def view(self, demand: int, prices: Prices) -> View:
        """A demand's graph at some prices."""
        terms = self.terms(demand, prices)
        return view_of(self.form.network, self.cache_of[demand], terms, prices.charges)

    def add(self, demand: int, legs: Legs) -> Column | None:
        """`price` a route, and keep its column if that is new."""
        column = self.price(demand, legs)
        if column and legs not in self.numbers_of[demand]:
            self.numbers_of[demand][column.legs] = len(self.columns)
            self.columns.append(column)
            for investment in column.investments:
                self._link(demand, investment, need=1)
            if self.form.fleet:
                self._link_to_vehicles(column)
        return column

    def price(self, demand: int, legs: Legs) -> Column | None:
        """A route's column; None if it breaks a rule by itself."""
        if legs in self.numbers_of[demand]:
            return self.columns[self.numbers_of[demand][legs]]
        return super().price(demand, legs)

    def linking_rows_of(self, column: Column) -> list[int]:
        """The linking rows that a column of the pool takes part in."""
        needed = [*column.investments, *self.choices.vehicles_on(column.rows)]
        return [self.linking_rows[column.demand, choice] for choice in needed]

    def linking_pairs(self) -> tuple[Ints, Ints]:
        """The demand and the choice of each linking row."""
        if len(self._linking_pairs) < len(self.linking_rows):
            new = list(itertools.islice(self.linking_rows, len(self._linking_pairs), None))
            self._linking_pairs = np.concatenate([self._linking_pairs, new])
        demand, choice = self._linking_pairs.T
        return demand, choice

    @cached_property
    def weights(self) -> Floats:
        """By demand: the weight of its cases together."""
        weights = np.empty(len(self.demands))
        for cases, demands in self.demands_in.items():
            weights[demands] = self.form.case_weights[list(cases)].sum()
        return weights

    @cached_property
    def most_tons(self) -> Floats:
        """By investment: the most tons that its steps can take in one case."""
        form = self.form
        capacity = self.resources.capacity.copy()
        form.steps.part(capacity, Step.TERMINAL)[:] = np.minimum(
            form.steps.part(capacity, Step.TERMINAL), form.steps.part(capacity, Step.HANDLING)
        )
        form.steps.part(capacity, Step.LINK)[form.network.links["every_h"] > 0] = math.inf
        choices = self.choices
        return np.bincount(choices.opened_by, capacity[choices.opened_steps]).astype(float)

    def first_scales(self) -> tuple[list[float], Floats]:
        """The `scales` that each demand's first column gives."""
        return self.scales(self.columns[min(known.values())] for known in self.numbers_of if known)

    def vehicle_units(self) -> Floats:
        """For each departure, how many vehicles a linear model counts as one."""
        departures = self.choices.departures
        return np.array(self.resources.sizes)[departures.row] / departures.size_t

    def _link(self, demand: int, choice: int, need: int) -> None:
        if (demand, choice) not in self.linking_rows:
            self.linking_rows[demand, choice] = len(self.linking_rows)
            self.linking_needs.append(float(need))

    def _link_to_vehicles(self, column: Column) -> None:
        """A whole shipment needs as many vehicles as it would alone, and any part needs one."""
        resources = self.resources
        for row, tons in zip(column.rows, column.amounts, strict=True):
            if row in resources.vehicle_rows:
                number = resources.vehicle_rows[row]
                size_t = resources.vehicle_size_t[number]
                need = 1 if self.form.is_split else vehicles_needed(tons, size_t)
                self._link(column.demand, self.choices.first_vehicles + number, need)
