"""The model's rules that join shipments, each as a builder of parts.

A new rule is a builder here, and a check in `evaluate`. A builder yields nothing for a problem
that does not use its rule, and must then take no time. docs/development.md has an example.
"""

from collections.abc import Callable, Iterator, Sequence

from modalshift.model import Network, Problem
from modalshift.model.design import LINK
from modalshift.model.evaluate import budgets_of, cost_limits
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.design import stages_of
from modalshift.solvers.form.parts import Capacity, Counts, Investments, Limit, Measure, Part
from modalshift.solvers.form.steps import Step

#: Takes a problem, and the optimum of each scenario alone if there is a limit on regret.
Rule = Callable[[Problem, Sequence[float]], Iterator[Part]]

LINK_CAPACITY = "link capacity"
TERMINAL = "terminal"
CO2_CAP = "CO2 cap"
ALLOWANCE = "allowance"
TERMINAL_CAPACITY = "terminal capacity"
NEW_LINK = "new link"
VEHICLES = "vehicles"
BUDGET = "budget"


def by_network(problem: Problem) -> list[tuple[Network, tuple[int, ...] | None]]:
    """Each network that the cases have, and those cases; None if all have the same."""
    cases_of: dict[Network, list[int]] = {}
    for number, case in enumerate(problem.cases):
        cases_of.setdefault(case.network, []).append(number)
    is_shared = len(cases_of) == 1
    return [(network, None if is_shared else tuple(cases_of[network])) for network in cases_of]


def link_capacities(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """Eq 7, for all shipments on a link or a departure together."""
    for network, cases in by_network(problem):
        tons = network.links["capacity_t"]
        yield Capacity(LINK_CAPACITY, Step.LINK, tons, is_the_networks_own=True, cases=cases)


def terminals(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """Eqs 9 and 10: a transfer that does not exist yet needs its city's investment."""
    yield Investments(TERMINAL, Step.TERMINAL, problem.network.index.investment)


def terminal_capacities(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """A limit on the tons that change their mode or their service in a city."""
    for network, cases in by_network(problem):
        if network.has_terminal_capacities:
            tons = network.index.capacity_t
            yield Capacity(TERMINAL_CAPACITY, Step.HANDLING, tons, True, cases)


def new_links(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """A link with an investment must be built. That opens both directions of its row."""
    network = problem.network
    if network.new_links:
        first_of_each_project = sorted(set(network.new_links.values()))
        cost = network.links["investment"][first_of_each_project]
        yield Investments(NEW_LINK, Step.LINK, cost, network.links["project"], kind=LINK)


def vehicles(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """Each departure runs as many vehicles as its load needs."""
    for network, cases in by_network(problem):
        fleet = network.fleet
        if fleet and fleet.is_paid.any():
            yield Counts(VEHICLES, fleet.is_paid, fleet.size_t, fleet.cost, fleet.co2_kg, cases)


def budget(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """Hard limits on all investments together, and on those of each period."""
    for period, amount in budgets_of(problem).items():
        if period is None or period in stages_of(problem):
            yield Limit(BUDGET, Measure.INVESTMENT, amount + TOLERANCE, period=period)


def co2_cap(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """A hard limit on the emissions of each case."""
    for number, case in enumerate(problem.cases):
        if case.policy.co2_cap_kg is not None:
            yield Limit(CO2_CAP, Measure.CO2, case.policy.co2_cap_kg + TOLERANCE, number)


def allowance(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """Every kg pays the sell price, and a kg above the allowance the rest of the tax too."""
    for number, case in enumerate(problem.cases):
        allowance_kg = case.policy.allowance_kg
        if allowance_kg is not None and (price := case.policy.excess_rate):
            yield Limit(ALLOWANCE, Measure.CO2, allowance_kg, number, excess_price=price)


def regret(problem: Problem, optima: Sequence[float]) -> Iterator[Part]:
    """A hard limit on what each scenario costs."""
    if problem.policy.max_regret is not None:
        limits = zip(problem.cases, cost_limits(problem, optima), strict=True)
        for number, (case, total_cost) in enumerate(limits):
            yield Limit("regret", Measure.GROSS_COST, case.before_credit(total_cost), number)


RULES: list[Rule] = [
    link_capacities,
    terminals,
    terminal_capacities,
    new_links,
    vehicles,
    budget,
    co2_cap,
    allowance,
    regret,
]
