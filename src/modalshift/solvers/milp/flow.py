"""The tight arc-flow formulation: any network, any number of shipments and scenarios."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from modalshift.model import Plan, Problem
from modalshift.model.evaluate import cost_limits
from modalshift.model.index import Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.cuts import Taken
from modalshift.solvers.milp.linear import Kind, LinearModel
from modalshift.solvers.milp.routing import Routing


class FlowFormulation:
    """A `Routing` for each shipment in each scenario, and the rows that they share."""

    def __init__(self, problem: Problem, optima: Sequence[float], limits: Limits) -> None:
        """Raises TimeoutError if the time is up before the model is built."""
        self._problem, self.model = problem, LinearModel()
        self._z = self.model.add_variables(problem.network.index.investment)
        self._flows: list[Routing] = []
        for case, weight, most in zip(
            problem.cases, problem.probabilities, cost_limits(problem, optima), strict=True
        ):
            flows = []
            for shipment in case.shipments:
                if limits.expired:
                    raise TimeoutError
                flows.append(Routing(self.model, case, shipment, self._z, weight))
            self._share_capacities(case, flows)
            self._share_policy(case, flows, weight, most)
            self._flows += flows
        if problem.policy.fixed_routes:
            self._fix_routes()

    def read(self, values: Floats) -> tuple[Plan, list[Taken]]:
        """The plan in a solution, and the variables of each trip."""
        taken = [(flow, flow.read(values)) for flow in self._flows]
        routes = tuple(tuple(flow.arcs.link[arcs].tolist()) for flow, arcs in taken)
        repetitions = tuple(tuple(flow.arcs.repetition[arcs].tolist()) for flow, arcs in taken)
        plan = Plan(routes, None, repetitions if self._problem.network.has_timetable else None)
        return plan, [
            Taken(flow.x[arcs], flow.x[np.isin(flow.arcs.link, flow.arcs.link[arcs])])
            for flow, arcs in taken
        ]

    def _share_capacities(self, case: Problem, flows: list[Routing]) -> None:
        if len(flows) < 2:
            return
        capacity, tons = case.network.links["capacity_t"], [s.tons for s in case.shipments]
        link, repetition, x = (
            np.concatenate(part)
            for part in zip(*((*flow.arcs[:2], flow.x) for flow in flows), strict=True)
        )
        shared = capacity[link] < sum(tons)
        keys, row = np.unique((repetition * len(capacity) + link)[shared], return_inverse=True)
        rows = self.model.add_rows(
            len(keys), upper=capacity[keys % len(capacity)] + TOLERANCE, is_limit=True
        )
        self.model.add_terms(
            rows[row], x[shared], np.repeat(tons, [len(flow.x) for flow in flows])[shared]
        )

    def _share_policy(
        self, case: Problem, flows: list[Routing], weight: float, most: float
    ) -> None:
        model, policy, emissions = self.model, case.policy, [flow.emissions for flow in flows]
        costs = [
            (self._z, case.network.index.investment),
            *(t for flow in flows for t in flow.costs),
        ]

        def add_row(terms: list[tuple[Ints, Floats]], upper: float, is_limit: bool = True) -> None:
            row = model.add_rows(1, upper=upper, is_limit=is_limit)
            for variables, factors in terms:
                model.add_terms(row, variables, factors)

        if policy.co2_cap_kg is not None:
            add_row(emissions, policy.co2_cap_kg + TOLERANCE)
        if policy.excess_rate:
            unit = np.array([max((kg.max(initial=0.0) for _, kg in emissions), default=0.0) or 1.0])
            all_kg = sum(kg.sum() for _, kg in emissions)
            excess = model.add_variables(
                weight * policy.excess_rate * unit, all_kg / unit, Kind.REAL
            )
            add_row([*emissions, (excess, -unit)], policy.allowance_kg or 0.0, is_limit=False)
            costs.append((excess, policy.excess_rate * unit))
        if most < math.inf:
            add_row(costs, most + policy.credit)

    def _fix_routes(self) -> None:
        """A shipment takes each link in a scenario just if it does so in its first."""
        flows, same = iter(self._flows), defaultdict[int, list[Routing]](list)
        for members in self._problem.members:
            for number in members:
                same[number].append(next(flows))
        for first, *others in same.values():
            for other in others:
                links, row = np.unique(
                    np.concatenate([first.arcs.link, other.arcs.link]), return_inverse=True
                )
                signs = np.repeat([1, -1], [len(first.x), len(other.x)])
                self.model.add_terms(
                    self.model.add_rows(len(links), 0, 0)[row],
                    np.concatenate([first.x, other.x]),
                    signs,
                )
