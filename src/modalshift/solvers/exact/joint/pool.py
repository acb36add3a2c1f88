"""The routes known so far, as the columns of the master problem, and where the search stands."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modalshift.model import Problem
from modalshift.model.index import Floats, Ints
from modalshift.model.vehicles import vehicles_needed
from modalshift.solvers.conclusion import PROOF_GAP, closes
from modalshift.solvers.exact.cache import cache_of
from modalshift.solvers.exact.graph import Prices, View, terms_of, view_of
from modalshift.solvers.exact.kernel.graph import Terms
from modalshift.solvers.form.columns import Column, Costing
from modalshift.solvers.form.compiled import NO_LEGS, Form, Legs
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits


class Pool(Costing):
    """Columns, numbered in the order in which they were found. Each carries its whole demand.

    Attributes
    ----------
    cache, cache_of
        The network's cache, and by demand that of its figures and its commodity.
    demands_in
        For each set of cases, the demands that are in just those.
    numbers_of
        By demand: the number of the column of each of its routes.
    unserved_prices
        By demand: what it costs to leave a ton of it behind, or inf. That is a column too.
    linking_rows, linking_needs
        A number for each (demand, choice) of which some column of the one needs the other. And by
        that number, how much of the choice it needs.
    """

    def __init__(self, form: Form, fixed_routes: bool, most_threads: int = 1) -> None:
        super().__init__(form, fixed_routes)
        self.most_threads = most_threads
        self.cache = cache_of(form.network)
        keys = [(each.loads[0].network, each.loads[0].shipment.commodity) for each in self.demands]
        caches = {key: cache_of(*key) for key in set(keys)}
        self.cache_of = [caches[key] for key in keys]
        self.demands_in = defaultdict[tuple[int, ...], list[int]](list)
        for number, demand in enumerate(self.demands):
            self.demands_in[demand.cases].append(number)
        self.tons = np.array([demand.tons for demand in self.demands])
        self.columns: list[Column] = []
        self.numbers_of: list[dict[Legs, int]] = [{} for _ in self.demands]
        self.linking_rows: dict[tuple[int, int], int] = {}
        self.linking_needs: list[float] = []
        self._linking_pairs = np.empty((0, 2), np.int64)
        self.unserved_prices = np.full(len(self.demands), math.inf)
        if form.problem.may_leave_behind:
            self._add_freight_left_behind()

    def terms(self, demand: int, prices: Prices) -> Terms:
        """What a search must know of a demand at some prices."""
        heaviest = self.demands[demand].heaviest
        return terms_of(
            self.form, self.case_of(demand).policy, self.cache_of[demand], heaviest, prices
        )

    def _add_freight_left_behind(self) -> None:
        weights = self.form.case_weights.tolist()
        for number, demand in enumerate(self.demands):
            if column := self.add(number, NO_LEGS):
                tons = sum(weights[load.case] * load.shipment.tons for load in demand.loads)
                self.unserved_prices[number] = column.cost / tons

    def case_of(self, demand: int) -> Problem:
        """The figures on which a demand is routed: those of its first case."""
        return self.form.cases[self.demands[demand].cases[0]].problem

    def view(self, demand: int, prices: Prices) -> View:
        """A demand's graph at some prices."""
        terms = self.terms(demand, prices)
        return view_of(self.case_of(demand), self.cache_of[demand], terms, prices.charges)

    def add(self, demand: int, legs: Legs) -> Column | None:
        """`price` a route, and `keep` its column."""
        if column := self.price(demand, legs):
            self.keep(column)
        return column

    def keep(self, column: Column) -> None:
        """Take a column of a whole demand, if it is new."""
        demand = column.demand
        if column.legs in self.numbers_of[demand]:
            return
        self.numbers_of[demand][column.legs] = len(self.columns)
        self.columns.append(column)
        for choice, need in self.needs_of(column).items():
            if (demand, choice) not in self.linking_rows:
                self.linking_rows[demand, choice] = len(self.linking_rows)
                self.linking_needs.append(1.0 if self.form.is_split else float(need))

    def price(self, demand: int, legs: Legs) -> Column | None:
        """A route's column; None if it breaks a rule by itself."""
        if legs in self.numbers_of[demand]:
            return self.columns[self.numbers_of[demand][legs]]
        return super().price(demand, legs)

    def linking_rows_of(self, column: Column) -> list[int]:
        """The linking rows that a column of the pool takes part in."""
        needed = [*column.investments, *self.choices.counts_on(column.rows)]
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
        capacity = self.resources.capacity.max(axis=0)
        form.steps.part(capacity, Step.TERMINAL)[:] = np.minimum(
            form.steps.part(capacity, Step.TERMINAL), form.steps.part(capacity, Step.HANDLING)
        )
        form.steps.part(capacity, Step.LINK)[form.network.links["every_h"] > 0] = math.inf
        tons = np.bincount(
            self.design.opened_by, capacity[self.design.opened_steps], len(self.design)
        )
        return np.where(tons > 0, tons, math.inf)  # An expansion opens no step.

    def first_scales(self) -> tuple[list[float], Floats]:
        """The `scales` that each demand's first column gives."""
        return self.scales(self.columns[min(known.values())] for known in self.numbers_of if known)

    def count_units(self) -> Floats:
        """For each count, how many units a linear model takes as one."""
        counts = self.choices.counts
        return np.array(self.resources.sizes)[counts.row] / counts.size_t

    def needs_of(self, column: Column) -> dict[int, int]:
        """How much of each choice a whole column needs, if it is alone."""
        resources = self.resources
        needs = dict.fromkeys(column.investments, 1)
        for row, tons in zip(column.rows, column.amounts, strict=True):
            if (number := resources.counted_rows.get(row)) is not None:
                count = vehicles_needed(tons, resources.unit_t[number])
                needs[self.choices.first_count + number] = count
        return needs


class Finding(NamedTuple):
    """A plan, which may pass a limit, and a lower bound on the node in hand."""

    plan: list[Column] | None = None
    bound: float = 0.0


class Standing:
    """The best plan, and the bounds of the node in hand and of all the others.

    Attributes
    ----------
    node_bound
        It is inf if the node holds no plan which is still to be seen.
    other_bound
        The least bound of the other nodes.
    """

    def __init__(self, pool: Pool, limits: Limits) -> None:
        self._pool = pool
        self._limits = limits
        self.best: list[Column] | None = None
        self.cost = math.inf
        self.node_bound = 0.0
        self.other_bound = math.inf

    @property
    def bound(self) -> float:
        """A lower bound on every plan."""
        return min(self.node_bound, self.other_bound, self.cost)

    @property
    def is_closed(self) -> bool:
        """Whether the node in hand holds no cheaper plan than the best."""
        return closes(self.node_bound, self.cost)

    def is_beaten(self, bound: float) -> bool:
        """Whether a node can hold neither a cheaper plan nor a tie."""
        return bound == math.inf or bound > self.cost * (1 + PROOF_GAP) + PROOF_GAP

    def gap_to(self, bound: float) -> float:
        """How far above a bound a plan may cost, and still tie with the best."""
        return max(self.cost * (1 + PROOF_GAP) - bound, 0.0) + PROOF_GAP

    def raise_bound(self, bound: float) -> None:
        """Take a bound on the node in hand, if it is the best so far."""
        self.node_bound = max(self.node_bound, bound)

    def offer(self, chosen: Sequence[Column] | None) -> None:
        """Keep a plan if it is valid and the best so far."""
        pool = self._pool
        if self.best and pool.choices.may_build_sooner:  # A better timing may be known by now.
            self.cost = pool.totals(self.best).cost
        is_better = chosen and (not self.best or pool.prefers(chosen, self.best))
        if chosen and is_better and not pool.passed_rows(chosen):
            self.best = list(chosen)
            self.cost = pool.totals(chosen).cost
            for column in chosen:
                if column.share == 1:
                    pool.keep(column)
                else:
                    pool.add(column.demand, column.legs)
        self.report()

    def follow(self, findings: Iterable[Finding]) -> None:
        """Take some findings in turn, until the node in hand is closed."""
        for plan, bound in findings:
            self.raise_bound(bound)
            self.offer(plan)
            if self.is_closed:
                return

    def report(self) -> None:
        """Show the progress."""
        self._limits.report(self.cost, self.bound)
