"""Charge each demand for what it shares. It can then be routed alone, which gives a bound."""

import math
from collections import defaultdict

import numpy as np

from modalshift.model.index import Floats, Ints, padded
from modalshift.solvers.exact.graph import Charges, Prices
from modalshift.solvers.exact.joint.master_solution import Decided, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.kernel.batch import OWN_CHARGE
from modalshift.solvers.exact.kernel.labels import TIE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.form.steps import Step

#: The share of the charges that is given up for rounding, and for the ties of the search.
_ROUNDING = 3 * TIE


class Lagrangian:
    """The relaxation in which the master's linking rows and resources have their duals as prices.

    The demands' least costs plus ``constant`` are a lower bound on every plan that respects
    ``decided``. ``cost_weight`` scales the problem's own costs: at 0, a bound above 0 proves that
    there is no such plan.

    Attributes
    ----------
    units
        By demand: its tons times the sum, over its cases, of demand factor times case weight.
        `Prices` are for one unit, so that the demands in the same cases can share them.
    own_charges, first_own_charge
        Demand d also pays ``own_charges[first_own_charge[d] : first_own_charge[d + 1]]``.
    """

    def __init__(
        self, pool: Pool, master: MasterSolution, decided: Decided, cost_weight: float = 1.0
    ) -> None:
        self._pool = pool
        self.decided = decided
        #: What every unit pays for a step, in any case.
        self._common = Charges(np.empty(0))
        form = pool.form
        resources = pool.resources
        self._duals = duals = padded(master.resource_duals, len(resources))

        # A limit on a case's cost makes that case weigh more.
        case_weights = cost_weight * form.case_weights + self._duals_by_case(Measure.GROSS_COST)
        # Nobody would pay more for a resource than passing its limit costs.
        soft = pool.choices.excess_rows
        excess_costs = case_weights[resources.limit_case[soft]] * pool.choices.excess_prices
        duals[soft] = np.minimum(duals[soft], excess_costs)
        self._co2_duals = self._duals_by_case(Measure.CO2).tolist()
        self._charged_rows = self._rows_that_charge_steps()

        #: By case: what a ton of a shipment weighs in the objective.
        self._ton_weights = (form.demand_factors * case_weights).tolist()
        self._demand_factors = form.demand_factors.tolist()
        units_per_ton = {cases: self._units_per_ton(cases) for cases in pool.demands_in}
        self.units = np.array([units_per_ton[each.cases] * each.tons for each in pool.demands])

        money_duals = duals[resources.rows_of(Measure.GROSS_COST)].sum()
        money_duals += duals[resources.rows_of(Measure.INVESTMENT)].sum()
        investments = self._charge_investments(master.linking_duals, cost_weight + money_duals)
        limits = float(duals @ resources.amounts)
        # The bound is a difference of sums that may be far larger than itself.
        rounding = _ROUNDING * (np.abs(investments).sum() + limits)
        self.constant = float(investments.sum() - limits - rounding)
        self._prices: dict[tuple[int, ...], Prices] = {}

    def bar_contested_steps(self) -> None:
        """Bar every step whose capacity can fill.

        The routes found afterwards fit whatever the others take. Their costs are no bound.
        """
        barred = padded(self._common.by_step, self._pool.form.steps.count)
        barred[self._pool.resources.contested] = math.inf
        self._common = Charges(barred)
        self._prices = {}

    def prices(self, cases: tuple[int, ...]) -> Prices:
        """What every demand pays for one unit, if it is in just these cases."""
        if cases not in self._prices:
            units = self._units_per_ton(cases)
            tax = co2_dual = 0.0
            for case in cases:
                carbon_rate = self._pool.form.cases[case].policy.carbon_rate
                tax += self._ton_weights[case] / units * carbon_rate
                co2_dual += self._demand_factors[case] / units * self._co2_duals[case]
            self._prices[cases] = Prices(
                per_cost=1.0 if any(self._ton_weights[case] for case in cases) else 0.0,
                per_kg=tax + co2_dual,
                tax=tax,
                charges=self._charges(cases, units),
            )
        return self._prices[cases]

    def prices_of(self, demand: int) -> Prices:
        """What one demand pays for one unit, with its own charges."""
        prices = self.prices(self._pool.demands[demand].cases)
        own = self.own_charges[self.first_own_charge[demand] : self.first_own_charge[demand + 1]]
        by_step = prices.charges.by_step.copy()
        by_step[own["step"]] += own["amount"]
        return prices._replace(charges=prices.charges._replace(by_step=by_step))

    def _duals_by_case(self, measure: Measure) -> Floats:
        resources = self._pool.resources
        rows = resources.rows_of(measure)
        cases = len(self._pool.form.cases)
        return np.bincount(resources.limit_case[rows], self._duals[rows], cases).astype(float)

    def _rows_that_charge_steps(self) -> dict[int, list[int]]:
        """By case: its limits on steps and its capacities, where they have a dual."""
        resources = self._pool.resources
        rows_of = defaultdict[int, list[int]](list)
        for row in resources.rows_of(Measure.STEPS).tolist():
            if self._duals[row] > 0:
                rows_of[resources.limits[row].case].append(row)
        first_capacity = len(resources.limits)
        rows = first_capacity + np.flatnonzero(self._duals[first_capacity:])
        for row, case in zip(
            rows.tolist(), resources.capacity_rows(rows).case.tolist(), strict=True
        ):
            rows_of[case].append(row)
        return rows_of

    def _units_per_ton(self, cases: tuple[int, ...]) -> float:
        """The ``units`` of one ton. If the costs have no weight, every case counts as 1."""
        weight: float = sum([self._ton_weights[case] for case in cases])
        return weight or sum([self._demand_factors[case] for case in cases])

    def _charge_investments(self, linking_duals: Floats, money_weight: float) -> Floats:
        """Set the charges for steps that need an investment. Returns each one's part of the bound.

        A demand pays its linking dual. What those leave of an investment's cost is spread over all
        demands by their units, as if their duals were that much higher. The investment's own part
        of the bound stays 0, and no demand tries an unused investment as if it were free.
        """
        pool = self._pool
        choices = pool.choices
        pairs = np.array(list(pool.linking_rows)[: len(linking_duals)], np.int64).reshape(-1, 2)
        demand, investment = pairs.T
        costs = money_weight * choices.investment_costs
        reduced_costs = costs - np.bincount(investment, linking_duals, len(costs))
        unpaid = np.maximum(reduced_costs, 0)
        in_bound: Floats = np.minimum(reduced_costs, 0)
        is_free = np.ones(len(costs), bool)
        for number, is_built in self.decided.items():
            unpaid[number] = 0.0 if is_built else math.inf
            in_bound[number] = costs[number] if is_built else 0.0
            is_free[number] = False
        self._common = Charges(choices.by_step(unpaid / self.units.sum()))

        paid = np.flatnonzero((linking_duals > 0) & is_free[investment])
        paid = paid[np.argsort(demand[paid], kind="stable")]
        steps, which = choices.steps_opened_by(investment[paid])
        payers = demand[paid[which]]
        self.own_charges = np.zeros(len(steps), OWN_CHARGE)
        self.own_charges["step"] = steps
        self.own_charges["amount"] = linking_duals[paid[which]] / self.units[payers]
        self.first_own_charge: Ints = np.searchsorted(payers, np.arange(len(pool.demands) + 1))
        return in_bound

    def _charges(self, cases: tuple[int, ...], units_per_ton: float) -> Charges:
        """The common charges, and those for the resources of these cases."""
        rows = np.array([row for case in cases for row in self._charged_rows.get(case, ())], int)
        if len(rows) == 0:
            return self._common
        form = self._pool.form
        resources = form.resources
        tons_per_unit = form.demand_factors / units_per_ton
        by_step = padded(self._common.by_step, form.steps.count)
        is_limit = rows < len(resources.limits)
        for row in rows[is_limit].tolist():
            limit = resources.limits[row]
            price = self._duals[row] * tons_per_unit[limit.case]
            form.steps.part(by_step, limit.step)[:] += price * limit.use_per_ton
        rows = rows[~is_limit]
        amounts = self._duals[rows] * tons_per_unit[resources.capacity_rows(rows).case]
        return with_capacity_charges(form, by_step, rows, amounts)


def with_capacity_charges(form: Form, by_step: Floats, rows: Ints, amounts: Floats) -> Charges:
    """Some charges by step, plus an amount for the step or the departure of each of some rows."""
    if len(rows) == 0:
        return Charges(by_step)
    _, step, repetition = form.resources.capacity_rows(rows)
    link = step - form.steps.first(Step.LINK)
    repeats = link >= 0
    repeats[repeats] = form.network.links["every_h"][link[repeats]] > 0
    by_step = padded(by_step, form.steps.count)
    np.add.at(by_step, step[~repeats], amounts[~repeats])
    if not repeats.any():
        return Charges(by_step)

    # Each link gets a place for every departure up to its last with a charge.
    slot_counts = np.zeros(len(form.network.links) + 1, np.int64)
    np.maximum.at(slot_counts, link[repeats] + 1, repetition[repeats] + 1)
    first_slot = np.cumsum(slot_counts)
    slots = first_slot[link[repeats]] + repetition[repeats]
    by_slot = np.bincount(slots, amounts[repeats], first_slot[-1]).astype(float)
    return Charges(by_step, first_slot, by_slot)
