"""Charge each demand for what it shares. It can then be routed alone, which gives a bound."""

import math
from collections import defaultdict

import numpy as np

from modalshift.model.index import Bools, Floats, Ints, padded
from modalshift.model.trip import ALL_REPETITIONS
from modalshift.solvers.exact.graph import Charges, Prices
from modalshift.solvers.exact.joint.master import Decided, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.kernel.batch import OWN_CHARGE
from modalshift.solvers.form.columns import TIE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Measure, Room
from modalshift.solvers.form.steps import Step

#: The share of the charges that is given up for rounding, and for the ties of the search.
_ROUNDING = 3 * TIE


class ChargeTable:
    """The steps come first. Then each link that repeats has a place for its departures.

    They run up to the last that is in one of some rows, and one more stands for all later ones.
    """

    def __init__(self, form: Form, rows: Ints) -> None:
        self._form = form
        self._first_slot: Ints = np.empty(0, np.int64)
        self._size = form.steps.count
        _, link, repetition = self._departures(rows)
        if len(link):
            counts = np.zeros(len(form.network.links) + 1, np.int64)
            np.maximum.at(counts, link + 1, repetition + 2)
            self._first_slot = form.steps.count + np.cumsum(counts)
            self._size = int(self._first_slot[-1])

    def places(self, rows: Ints) -> Ints:
        """For each of the table's rows of capacity, the place of its step or its departure."""
        places = self._form.resources.capacity_rows(rows).step.copy()
        repeats, link, repetition = self._departures(rows)
        places[repeats] = self._first_slot[link] + repetition
        return places

    def charges(self, by_step: Floats, rows: Ints, amounts: Floats) -> Charges:
        """Some charges by step, plus an amount for each of some rows.

        An amount may take back some of its link's charge. The search needs no charge to be
        negative, so a link then bears that of its cheapest departure, and the others the rest.
        """
        charges = padded(by_step, self._size)
        np.add.at(charges, self.places(rows), amounts)
        if len(self._first_slot) and amounts.min(initial=0.0) < 0:
            counts = np.diff(self._first_slot)
            links = np.flatnonzero(counts)
            least = np.minimum.reduceat(charges, self._first_slot[links])
            charges[self._form.steps.first(Step.LINK) + links] += least
            charges[self._form.steps.count :] -= np.repeat(least, counts[links])
        return Charges(np.maximum(charges, 0), self._first_slot)

    def _departures(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """Which of some rows are of a link that repeats, and their links and repetitions."""
        _, step, repetition = self._form.resources.capacity_rows(rows)
        link = step - self._form.steps.first(Step.LINK)
        repeats = np.flatnonzero((link >= 0) & (repetition != ALL_REPETITIONS))
        repeats = repeats[self._form.repeats[link[repeats]]]
        return repeats, link[repeats], repetition[repeats]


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
    duals
        The master's solution, with its duals as they are used here.
    own_charges, first_own_charge
        Demand d also pays ``own_charges[first_own_charge[d] : first_own_charge[d + 1]]``.
    """

    def __init__(
        self, pool: Pool, master: MasterSolution, decided: Decided, cost_weight: float = 1.0
    ) -> None:
        self._pool = pool
        self.decided = decided
        #: The most tons that share a unit on a departure that has no row yet.
        self._new_load_t = math.inf
        self._prices: dict[tuple[int, ...], Prices] = {}
        form = pool.form
        resources = pool.resources
        self._duals = duals = padded(master.resource_duals, len(resources))

        linking_duals = padded(master.linking_duals, len(pool.linking_rows))
        self.duals = master._replace(linking_duals=linking_duals, resource_duals=duals)

        choices = pool.choices
        # Nobody would pay more for a resource than passing its limit costs.
        soft = choices.excess_rows
        if len(soft):
            costs, _ = choices.priced(duals, cost_weight)
            duals[soft] = np.minimum(duals[soft], costs[choices.excesses])
        cost_duals, self._co2_duals = resources.prices_by_case(duals)
        # A limit on a case's cost makes that case weigh more.
        self._case_weights = case_weights = cost_weight * form.case_weights + cost_duals
        costs, earned = choices.priced(duals, cost_weight)
        self._share_out_counts(costs[choices.first_count :])
        charged_rows = self._charged_capacity_rows()
        self._table = ChargeTable(form, charged_rows)
        self._charged_rows = self._rows_by_case(charged_rows)

        #: By case: what a ton of a shipment weighs in the objective.
        self._ton_weights = (form.demand_factors * case_weights).tolist()
        self._demand_factors = form.demand_factors.tolist()
        self.units = np.empty(len(pool.demands))
        for cases, demands in pool.demands_in.items():
            self.units[demands] = self._units_per_ton(cases) * pool.tons[demands]

        earned = earned[: choices.investments]
        investments = self._charge_investments(costs[: choices.investments] - earned)
        self._charge_linking_rows()
        limits = float(duals @ choices.amounts)
        # The bound is a difference of sums that may be far larger than itself.
        rounding = _ROUNDING * (np.abs(investments).sum() + earned.sum() + limits)
        self.constant = float(investments.sum() - limits - rounding)
        self._charge_steps(self.common_prices)

    def bar_contested_steps(self) -> None:
        """Bar every step whose capacity can fill.

        The routes found afterwards fit whatever the others take. Their costs are no bound.
        """
        for group, charges in enumerate(self._common):
            barred = padded(charges.by_step, self._pool.form.steps.count)
            barred[self._pool.resources.contested] = math.inf
            self._common[group] = Charges(barred)
        self._prices.clear()

    def favour_plan(self, runs: Bools, discounts: Floats, new_load_t: float) -> None:
        """Take a discount off the departures that run, and spread any other's price over few tons.

        An investment that is not paid for is spread over those tons too. The routes found
        afterwards suit the plan in which those departures run. Their costs are no bound.
        """
        counts = self._pool.choices.counts
        markups = np.maximum(counts.size_t / new_load_t, 1)
        self._duals[counts.row] *= np.where(runs, 1 - discounts, markups)
        self._new_load_t = new_load_t
        spread = self._pool.design.costs / new_load_t
        self._charge_steps(np.where(self.common_prices > 0, spread, 0.0))

    def prices(self, cases: tuple[int, ...]) -> Prices:
        """What every demand pays for one unit, if it is in just these cases."""
        if cases not in self._prices:
            units = self._units_per_ton(cases)
            tax = co2_dual = 0.0
            for case in cases:
                carbon_rate = self._pool.form.cases[case].policy.carbon_rate
                tax += self._ton_weights[case] / units * carbon_rate
                co2_dual += self._demand_factors[case] / units * self._co2_duals.item(case)
            self._prices[cases] = Prices(
                per_cost=1.0 if any(self._ton_weights[case] for case in cases) else 0.0,
                per_kg=tax + co2_dual,
                tax=tax,
                charges=self._charges(cases, units),
            )
        return self._prices[cases]

    def unserved_costs(self) -> Floats:
        """By demand: what it costs here to leave it behind; inf if it must be carried."""
        costs = self._pool.unserved_prices.copy()
        for cases, demands in self._pool.demands_in.items():
            may_stay = np.array(demands)[costs[demands] < math.inf]
            costs[may_stay] *= self.prices(cases).per_cost * self.units[may_stay]
        return costs

    def prices_of(self, demand: int) -> Prices:
        """What one demand pays for one unit, with its own charges."""
        prices = self.prices(self._pool.demands[demand].cases)
        own = self.own_charges[self.first_own_charge[demand] : self.first_own_charge[demand + 1]]
        by_step = prices.charges.by_step.copy()
        np.add.at(by_step, own["step"], own["amount"])
        return prices._replace(charges=prices.charges._replace(by_step=by_step))

    def _charge_steps(self, by_investment: Floats) -> None:
        """Let every unit pay so much on each step that an investment opens."""
        groups = range(len(self._pool.form.groups))
        self._common = [Charges(self._pool.design.by_step(by_investment, each)) for each in groups]
        self._prices.clear()

    def _charged_capacity_rows(self) -> Ints:
        """The rows of capacity that have a dual, and all those that are counted."""
        resources = self._pool.resources
        is_charged = self._duals > 0
        is_charged[: len(resources.limits)] = False
        is_charged[self._pool.choices.counts.row] = True
        return np.flatnonzero(is_charged)

    def _rows_by_case(self, capacity_rows: Ints) -> dict[int, list[int]]:
        """By case: its limits on steps that have a dual, and those of some rows of capacity."""
        resources = self._pool.resources
        rows_of = defaultdict[int, list[int]](list)
        for row in resources.rows_of(Measure.STEPS).tolist():
            if self._duals[row] > 0:
                rows_of[resources.limits[row].case].append(row)
        cases = resources.capacity_rows(capacity_rows).case
        for row, case in zip(capacity_rows.tolist(), cases.tolist(), strict=True):
            rows_of[case].append(row)
        return rows_of

    def _units_per_ton(self, cases: tuple[int, ...]) -> float:
        """The ``units`` of one ton. If the costs have no weight, every case counts as 1."""
        weight: float = sum([self._ton_weights[case] for case in cases])
        return weight or sum([self._demand_factors[case] for case in cases])

    def _share_out_counts(self, price: Floats) -> None:
        """Make the duals of each departure pay the ``price`` of just one unit, no more and no less.

        With more, endless units would drive the bound down. With less, the rest is put on each
        ton. The counts' own part of the bound is then 0.
        """
        if len(price) == 0:
            return
        pool = self._pool
        counts = pool.choices.counts
        linking_duals = self.duals.linking_duals
        _, choice = pool.linking_pairs()
        linking = np.flatnonzero(choice >= pool.choices.first_count)
        count = choice[linking] - pool.choices.first_count
        by_linking = linking_duals[linking] / np.array(pool.linking_needs)[linking]
        paid = self._duals[counts.row] * counts.size_t + np.bincount(count, by_linking, len(price))

        scale = np.divide(price, paid, out=np.ones(len(paid)), where=paid > price)
        linking_duals[linking] *= scale[count]
        self._duals[counts.row] *= scale
        self._duals[counts.row] += np.maximum(price - paid, 0) / counts.size_t

    def _charge_investments(self, costs: Floats) -> Floats:
        """Set the ``common_prices`` from reduced costs, and return each one's part of the bound.

        A demand pays its linking dual. What those leave of an investment's cost is spread over the
        most units that can use it, as if the duals were that much higher. The investment's own part
        of the bound stays 0, and no demand tries an unused investment as if it were free.
        """
        _, choice = self._pool.linking_pairs()
        paid = np.bincount(choice, self.duals.linking_duals, len(costs))[: len(costs)]
        unpaid = np.maximum(costs - paid, 0)
        in_bound: Floats = np.minimum(costs - paid, 0)
        for number, is_built in self.decided.items():
            unpaid[number] = 0.0 if is_built else math.inf
            in_bound[number] = costs[number] if is_built else 0.0
        most_units = self.units.sum()
        if self._case_weights.all():
            most_units = np.minimum(self._pool.most_tons * self._case_weights.sum(), most_units)
        #: By investment: what each unit pays for it.
        self.common_prices: Floats = unpaid / most_units
        return in_bound

    def _charge_linking_rows(self) -> None:
        """Set each demand's own charges: its duals for undecided investments and for counts."""
        pool = self._pool
        choices = pool.choices
        demand, choice = pool.linking_pairs()
        linking_duals = self.duals.linking_duals
        paid = np.flatnonzero((linking_duals > 0) & ~np.isin(choice, list(self.decided)))
        for_investments = paid[choice[paid] < choices.investments]
        for_counts = paid[choice[paid] >= choices.first_count]
        steps, which = pool.design.steps_opened_by(choice[for_investments])
        counted_rows = choices.counts.row[choice[for_counts] - choices.first_count]
        places = np.append(steps, self._table.places(counted_rows))
        paid = np.append(for_investments[which], for_counts)

        order = np.argsort(demand[paid], kind="stable")
        payers = demand[paid[order]]
        self.own_charges = np.zeros(len(paid), OWN_CHARGE)
        self.own_charges["step"] = places[order]
        self.own_charges["amount"] = linking_duals[paid[order]] / self.units[payers]
        self.first_own_charge: Ints = np.searchsorted(payers, np.arange(len(pool.demands) + 1))

    def _charges(self, cases: tuple[int, ...], units_per_ton: float) -> Charges:
        """The common charges, and those for the resources and the counts of these cases."""
        form = self._pool.form
        rows = np.array([row for case in cases for row in self._charged_rows.get(case, ())], int)
        common = self._common[form.cases[cases[0]].group]
        has_counts = Room.COUNTED in form.row_kinds
        if len(rows) == 0 and not has_counts:
            return common
        resources = form.resources
        tons_per_unit = form.demand_factors / units_per_ton
        by_step = padded(common.by_step, form.steps.count)
        is_limit = rows < len(resources.limits)
        for row in rows[is_limit].tolist():
            limit = resources.limits[row]
            price = self._duals[row] * tons_per_unit[limit.case]
            form.steps.part(by_step, limit.step)[:] += price * limit.use_per_ton

        rows = rows[~is_limit]
        case_of_row, step, _ = resources.capacity_rows(rows)
        amounts = self._duals[rows] * tons_per_unit[case_of_row]
        if has_counts:
            is_counted = np.isin(rows, self._pool.choices.counts.row)
            for case in cases:
                rates = tons_per_unit[case] * form.choices.rates_if_full(
                    case, self._case_weights[case], self._co2_duals[case], self._new_load_t
                )
                form.steps.part(by_step, Step.LINK)[:] += rates
                # A departure that has a row pays its dual in place of that rate.
                has_row = is_counted & (case_of_row == case)
                amounts[has_row] -= rates[step[has_row] - form.steps.first(Step.LINK)]
        return self._table.charges(by_step, rows, amounts)
