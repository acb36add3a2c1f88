"""Rules that the model does not have, each declared only as parts of the compiled form.

Each also needs its line in `evaluate`, for which a wrapper stands in. No solver is touched.
"""

import math
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import InputError, explain, sensitivity, solve
from modalshift.analysis.savings import obstacle_to_savings
from modalshift.model import Change, Transfer, evaluate
from modalshift.model.trip import departure_loads, handling_loads
from modalshift.solvers import conclusion
from modalshift.solvers.dispatch import load_solver
from modalshift.solvers.exact import joint
from modalshift.solvers.form import compiled
from modalshift.solvers.form.parts import Capacity, Investments, Limit, Measure
from modalshift.solvers.form.rules import RULES
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp import driver
from modalshift.solvers.milp.flow import FlowFormulation
from tests.futures import every_plan, optimum, timetabled, uncertain
from tests.support import network, one_shipment, problems
from tests.tuning import tune


class HandlingCapacity:
    def __init__(self, rng, net):
        self.tons = rng.choice([0, 2, 3, math.inf], len(net.cities))

    def parts(self, problem, optima):
        yield Capacity("handling", Step.HANDLING, self.tons)

    def judge(self, case, plan):
        tons = Counter()
        for trip in case.trips:
            tons.update(dict.fromkeys(trip.handled_at, trip.shipment.tons))
        position = case.problem.network.position
        return 0.0, any(load > self.tons[position[city]] for city, load in tons.items())


class NewLinks:
    """All links between two cities are built together."""

    def __init__(self, rng, net):
        ends = np.sort([net.links["tail"], net.links["head"]], axis=0)
        _, pair = np.unique(ends[0] * len(net.cities) + ends[1], return_inverse=True)
        self.cost = rng.choice([0, 0.5, 3, 11], pair.max() + 1)
        self.needed_at = np.where(rng.random(len(pair)) < 0.8, pair, -1)

    def parts(self, problem, optima):
        yield Investments("new link", Step.LINK, self.cost, self.needed_at)

    def spent(self, plan):
        built = {self.needed_at[link] for trip in plan.trips for link in trip.route} - {-1}
        return sum(self.cost[number] for number in built)

    def judge(self, case, plan):
        return self.spent(plan), False


class Budget(NewLinks):
    def __init__(self, rng, net):
        super().__init__(rng, net)
        self.most = rng.choice([0, 3, 6.5, 14]) + 1e-6

    def parts(self, problem, optima):
        yield from super().parts(problem, optima)
        yield Limit("budget", Measure.INVESTMENT, self.most)

    def judge(self, case, plan):
        return self.spent(plan), self.spent(plan) + plan.investment_cost > self.most


class Nuisance:
    """Each ton makes so much at each step of one kind. The total is capped, or charged."""

    def __init__(self, rng, net):
        self.step = [Step.LINK, Step.LINK, Step.HANDLING, Step.TERMINAL][rng.integers(4)]
        places = len(net.links if self.step is Step.LINK else net.cities)
        self.per_ton = rng.choice([0.0, 1, 2], places)
        self.most = rng.choice([0, 2, 5, 9]) + 0.25
        self.price = [None, None, 0.3, 20][rng.integers(4)]

    def parts(self, problem, optima):
        for case in range(len(problem.cases)):
            yield Limit(
                "nuisance", Measure.STEPS, self.most, case, self.price, self.step, self.per_ton
            )

    def judge(self, case, plan):
        position = case.problem.network.position
        total = 0.0
        for trip in case.trips:
            cities = trip.handled_at if self.step is Step.HANDLING else trip.terminals
            places = trip.route if self.step is Step.LINK else [position[city] for city in cities]
            total += trip.shipment.tons * self.per_ton[list(places)].sum()
        excess = max(total - self.most, 0)
        return (0.0, excess > 0) if self.price is None else (self.price * excess, False)


class Extensions:
    """Above each of two levels of tons on a step, a further piece must be built."""

    def __init__(self, rng, net):
        self.step = [Step.LINK, Step.HANDLING][rng.integers(2)]
        places = len(net.links if self.step is Step.LINK else net.cities)
        self.above_t = np.sort(rng.choice([0, 1, 2, 3.5, math.inf], (2, places)), axis=0)
        self.cost = rng.choice([0, 0.5, 3, 11], (2, places))

    def parts(self, problem, optima):
        for level, (cost, above_t) in enumerate(zip(self.cost, self.above_t, strict=True)):
            yield Investments(f"piece {level}", self.step, cost, above_t=above_t)

    def judge(self, case, plan):
        peak = np.zeros(self.cost.shape[1])
        position = case.problem.network.position
        for _, each in plan.cases:
            loads = [(link, tons) for (link, _), tons in departure_loads(each.trips).items()]
            if self.step is Step.HANDLING:
                loads = [(position[city], t) for city, t in handling_loads(each.trips).items()]
            for place, tons in loads:
                peak[place] = max(peak[place], tons)
        return self.cost[peak > self.above_t + 1e-9].sum(), False


@contextmanager
def in_force(rule):
    """Yields `evaluate` as it would be with the rule."""

    def evaluate_with_rule(problem, plan, optima=()):
        whole = evaluate(problem, plan, optima)
        cases, extra = [], 0.0
        for probability, case in whole.cases:
            cost, is_broken = rule.judge(case, whole)
            cases.append(replace(case, window_cost=case.window_cost + cost))
            extra += probability * cost
            if is_broken:
                whole = replace(whole, violations=(*whole.violations, "the new rule"))
        scenarios = tuple(cases) if whole.scenarios else ()
        return replace(whole, window_cost=whole.window_cost + extra, scenarios=scenarios)

    # A rule here suits only its own network, and not the one on which the solver is warmed up.
    load_solver("exact")
    joint.warm_up()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled, "RULES", [*RULES, rule.parts])
        for module in (conclusion, driver):
            patch.setattr(module, "evaluate", evaluate_with_rule)
        yield evaluate_with_rule


@pytest.mark.parametrize("kind", [HandlingCapacity, NewLinks, Budget, Nuisance, Extensions])
@settings(max_examples=settings().max_examples // 3)
@given(
    problem=st.one_of(problems((1, 3), (3, 5)), timetabled((1, 2), (3, 4)), uncertain()),
    seed=st.integers(0, 2**32),
)
def test_both_solvers_keep_a_new_rule(kind, problem, seed):
    problem = problem.with_policy(max_regret=None)
    with in_force(kind(np.random.default_rng(seed), problem.network)) as judge:
        priced = [judge(problem, plan) for plan in every_plan(problem)]
        best = min((plan.total_cost for plan in priced if plan.feasible), default=None)
        results = [solve(problem), solve(problem, "milp")]
        results.append(solve(problem, exact=tune(most_demands_for_simplex=seed % 2)))
    for result in results:
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.total_cost == pytest.approx(best, abs=1e-6)


@settings(max_examples=settings().max_examples // 2)
@given(
    problem=st.one_of(uncertain(), uncertain(timetable=True)),
    seed=st.integers(0, 2**32),
    simplex=st.integers(0, 1),
)
def test_each_case_may_have_figures_of_its_own(problem, seed, simplex):
    rng = np.random.default_rng(seed)
    scenarios = []
    for scenario in problem.scenarios:
        changes = [
            Change("links", ("*", "*", mode, "*"), column, factor=rng.choice([0.5, 1, 2]).item())
            for mode in problem.network.modes
            for column in ("cost_per_t", "time_h", "co2_kg_per_t", "capacity_t")
        ]
        scenarios.append(replace(scenario, changes=tuple(changes)))
    problem = replace(problem, scenarios=scenarios)
    best = optimum(problem)
    results = [solve(problem), solve(problem, "milp")]
    results.append(solve(problem, exact=tune(most_demands_for_simplex=simplex)))
    for result in results:
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.total_cost == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("solver", ["ga", "heuristic"])
def test_the_papers_algorithms_refuse_a_rule_that_they_do_not_know(base, solver):
    rule = HandlingCapacity(np.random.default_rng(0), base.network)
    with in_force(rule), pytest.raises(InputError, match="does not support the rule 'handling'"):
        solve(base, solver)


def test_no_analysis_answers_as_if_a_new_rule_were_not_there():
    change = {(None, "road", "rail"): Transfer(0, 0, 0)}
    net = network([("A", "B", "road", 1, 1), ("B", "C", "rail", 1, 1)], change)
    problem = one_shipment(net, "A", "C", tons=3)
    rule = HandlingCapacity(np.random.default_rng(0), net)
    assert not obstacle_to_savings(problem)
    with in_force(rule):
        assert obstacle_to_savings(problem)
        rule.tons[:] = 3
        assert explain(problem) == []
        rule.tons[:] = 2
        assert explain(problem) == ["no plan keeps all the rules, which include the handling"]


def test_sensitivity_refuses_a_decision_that_it_cannot_hold_fixed(base, cli):
    rule = NewLinks(np.random.default_rng(0), base.network)
    free = np.zeros(len(base.network.links))
    rule.parts = lambda problem, optima: [Investments("siding", Step.LINK, free)]
    with in_force(rule):
        with pytest.raises(InputError, match="the decision 'siding'"):
            sensitivity(base)
        assert "the decision 'siding'" in cli("sensitivity", "paper", "--tax", 0.12).err


def test_a_linear_model_names_its_variables_and_rows():
    net = network([("A", "B", "road", 1, 1, 1), ("B", "C", "road", 1, 1, 1)])
    form = compiled.Form(one_shipment(net, "A", "C", window=(0, 1.5), co2_cap_kg=5))
    assert str(FlowFormulation(form, Limits()).model).splitlines() == [
        "variable arc: 2",
        "variable turn: 1",
        "row arriving once: 1",
        "row arriving flow: 1",
        "row leaving once: 1",
        "row leaving flow: 1",
        "row one visit: 1",
        "row deadline: 1",
        "row CO2 cap: 1",
    ]
