"""One split load's part of the arc-flow formulation."""

import math

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.solvers.form.compiled import NO_LEGS, Form, Route
from modalshift.solvers.form.parts import Load
from modalshift.solvers.form.steps import Step
from modalshift.solvers.milp.linear import Domain, Expression, LinearModel, labels
from modalshift.solvers.milp.routing import StepVariables, unserved_costs_of
from modalshift.solvers.milp.shares import LEAST_SHARE
from modalshift.solvers.milp.unfolding import SINK, SOURCE


class SplitRouting:
    """A unit of flow, in any shares, over the transitions of a load's unfolded network.

    Attributes
    ----------
    costs, co2_kg
        What the load pays and emits in its case.
    """

    def __init__(self, model: LinearModel, form: Form, load: Load, transitions: Records) -> None:
        self.load = load
        self._links = load.network.links
        self._transitions = transitions
        tons = load.shipment.tons
        costs = tons * transitions["cost"]
        case = form.cases[load.case]
        label = labels(form.steps.describe_link, transitions["link"], transitions["repetition"])
        shares = model.add_variables("share", case.weight * costs, kind=Domain.REAL, label=label)
        self._shares = shares
        unserved_costs = unserved_costs_of(case, load)
        self._left = model.add_variables(
            "left behind", case.weight * unserved_costs, kind=Domain.REAL
        )
        self.costs = [Expression(shares, costs), Expression(self._left, unserved_costs)]
        self.co2_kg = Expression(shares, tons * transitions["co2_kg"])

        goes_on = transitions["head"] != SINK
        states = np.union1d([SOURCE], transitions["tail"])
        supply = (states == SOURCE).astype(float)
        rows = model.add_rows("flow", len(states), supply, supply)
        model.add_terms(rows[np.searchsorted(states, transitions["tail"])], shares)
        model.add_terms(rows[SOURCE], self._left)
        entered = np.searchsorted(states, transitions["head"][goes_on])
        model.add_terms(rows[entered], shares[goes_on], -1)

    def steps(self, kind: Step) -> StepVariables:
        """The variables that take a step of this kind."""
        transitions = self._transitions
        if kind is Step.LINK:
            return StepVariables(self._shares, transitions["link"], transitions["repetition"])
        before = transitions["is_gated" if kind is Step.TERMINAL else "is_handled"]
        after = transitions["is_delivery_gated" if kind is Step.TERMINAL else "is_delivered"]
        links = transitions["link"]
        cities = np.append(self._links["tail"][links[before]], self._links["head"][links[after]])
        variables = np.append(self._shares[before], self._shares[after])
        return StepVariables(variables, cities, np.zeros_like(cities))

    def routes(self, values: Floats) -> list[Route]:
        """The flow in a solution, taken apart into paths. Stray cycles are dropped."""
        flows = values[self._shares]
        flows_from: dict[int, dict[int, float]] = {}
        for number in np.flatnonzero(flows > LEAST_SHARE).tolist():
            tail = self._transitions["tail"].item(number)
            flows_from.setdefault(tail, {})[number] = flows.item(number)
        paths = [(NO_LEGS, share) for share in values[self._left].tolist() if share > LEAST_SHARE]
        while flows_from.get(SOURCE):
            walk = self._widest_walk(flows_from)
            taken = self._transitions[walk]
            tails = taken["tail"].tolist()
            share = min(flows_from[tail][number] for tail, number in zip(tails, walk, strict=True))
            for tail, number in zip(tails, walk, strict=True):
                flows_from[tail][number] -= share
                if flows_from[tail][number] <= LEAST_SHARE:
                    del flows_from[tail][number]
            if taken["head"][-1] == SINK:
                legs = (tuple(taken["link"].tolist()), tuple(taken["repetition"].tolist()))
                paths.append((legs, share))
        total = math.fsum(share for _, share in paths)
        return [Route(self.load, legs, share / total) for legs, share in paths]

    def _widest_walk(self, flows_from: dict[int, dict[int, float]]) -> list[int]:
        """Follow the largest flows from the source until they end, or return a cycle of them."""
        walk: list[int] = []
        place_of: dict[int, int] = {}
        state = SOURCE
        while flows := flows_from.get(state):
            if state in place_of:
                return walk[place_of[state] :]
            place_of[state] = len(walk)
            walk.append(max(flows, key=flows.__getitem__))
            state = self._transitions["head"].item(walk[-1])
        return walk
