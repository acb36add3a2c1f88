"""Price a plan and list the rules it breaks: Eqs 1-14 of the paper, on any network."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from modalshift.model.errors import InputError
from modalshift.model.plan import Plan, require_route_count
from modalshift.model.problem import Problem
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import Trip, overload, price_trip

PARTS = ("transport", "transfer", "investment", "carbon", "window", "waiting")


@dataclass(frozen=True, repr=False)
class Evaluation:
    """A plan's costs, emissions and broken rules.

    With ``scenarios``, each has an evaluation of its own that pays all the investment. The costs
    and the CO2 here are then the expected ones, and ``trips`` has those of all scenarios in turn.
    """

    trips: tuple[Trip, ...]
    investments: tuple[str, ...]
    transport_cost: float
    transfer_cost: float
    investment_cost: float
    carbon_cost: float
    window_cost: float
    co2_kg: float
    violations: tuple[str, ...]
    waiting_cost: float
    problem: Problem = field(compare=False)
    scenarios: tuple["Evaluation", ...] = ()

    def __repr__(self) -> str:
        state = "valid" if self.feasible else f"{len(self.violations)} broken rule(s)"
        return f"<Evaluation: cost {self.total_cost:,.2f}, CO2 {self.co2_kg:,.1f} kg, {state}>"

    @property
    def untaxed_cost(self) -> float:
        """The total cost without that of carbon."""
        moving = self.transport_cost + self.transfer_cost + self.investment_cost
        return moving + self.window_cost + self.waiting_cost

    @property
    def total_cost(self) -> float:
        """Eq 1, plus any charges for waiting and for early and late arrival."""
        return self.untaxed_cost + self.carbon_cost

    @property
    def gross_cost(self) -> float:
        """The total cost before an allowance is credited. It is never negative."""
        if self.scenarios:
            return sum(p * each.gross_cost for p, each in self.cases)
        policy = self.problem.policy
        excess = max(self.co2_kg - (policy.allowance_kg or 0.0), 0.0)
        return self.untaxed_cost + policy.carbon_rate * self.co2_kg + policy.excess_rate * excess

    @property
    def cases(self) -> list[tuple[float, "Evaluation"]]:
        """Each scenario's probability and evaluation. Without scenarios, just this one."""
        return list(zip(self.problem.probabilities, self.scenarios or [self], strict=True))

    @property
    def time_h(self) -> float:
        """The last arrival."""
        return max((trip.time_h for trip in self.trips), default=0.0)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @cached_property
    def loads_t(self) -> dict[int, float]:
        """Tons on each link that is used, over all its departures; expected ones with scenarios."""
        loads = defaultdict[int, float](float)
        for probability, case in self.cases:
            for (link, _), tons in departure_loads(case.trips).items():
                loads[link] += probability * tons
        return dict(sorted(loads.items()))


def evaluate(problem: Problem, plan: Plan, optima: Sequence[float] = ()) -> Evaluation:
    """Price a plan, valid or not. A limit on regret needs the ``optima`` of the scenarios alone."""
    problem.check()
    network, plan, cases = problem.network, plan.on(problem.network), problem.cases
    require_route_count(len(plan.routes), sum(len(case.shipments) for case in cases))
    repetitions = plan.repetitions or [None] * len(plan.routes)
    if plan.repetitions and not plan.has_a_repetition_for_each_leg():
        raise InputError("the plan needs a repetition for each leg, or none at all")
    legs = zip(plan.routes, repetitions, strict=True)
    priced = [
        [price_trip(network, case.policy, s, *next(legs)) for s in case.shipments] for case in cases
    ]

    needed = {city for own in priced for trip, _ in own for city in trip.terminals}
    invested = needed if plan.investments is None else plan.investments
    cities, investment, unbuilt = (
        sorted(needed | invested, key=network.position.__getitem__),
        0.0,
        [],
    )
    for city in cities:
        terminal = network.terminals.get(city)
        if city not in invested:  # Eqs 9 and 10
            unbuilt.append(f"the transfer at {city} needs an investment")
        elif terminal is None or terminal.investment is None:
            unbuilt.append(f"{city} offers no investment")
        else:
            investment += terminal.investment
    built = tuple([city for city in cities if city in invested])
    if not problem.scenarios:
        return _one_case(problem, priced[0], built, investment, unbuilt)

    each = [
        _one_case(case, own, built, investment, []) for case, own in zip(cases, priced, strict=True)
    ]
    each = [
        replace(case, violations=case.violations + rules)
        for case, rules in zip(each, _regrets(problem, each, optima), strict=True)
    ]
    broken = [
        f"scenario {s.name}: {rule}"
        for s, case in zip(problem.scenarios, each, strict=True)
        for rule in case.violations
    ]
    expected = {
        name: math.fsum(
            p * getattr(case, name) for p, case in zip(problem.probabilities, each, strict=True)
        )
        for name in ("co2_kg", *(f"{part}_cost" for part in PARTS if part != "investment"))
    }
    return Evaluation(
        trips=tuple(itertools.chain.from_iterable(case.trips for case in each)),
        investments=built,
        investment_cost=investment,
        violations=(*broken, *unbuilt, *_unfixed(problem, each)),
        problem=problem,
        scenarios=tuple(each),
        **expected,
    )


def _one_case(
    problem: Problem,
    priced: list[tuple[Trip, list[str]]],
    built: tuple[str, ...],
    investment: float,
    unbuilt: list[str],
) -> Evaluation:
    network, policy, trips = problem.network, problem.policy, [trip for trip, _ in priced]
    violations, several = [], len(trips) > 1
    transport = transfer = window = waiting = 0.0
    for trip, broken in priced:
        violations += [f"shipment {trip.shipment.id}: {r}" for r in broken] if several else broken
        transport += trip.transport_cost
        transfer += trip.transfer_cost
        window += trip.window_cost
        waiting += trip.waiting_cost
    violations += unbuilt
    for (link, repetition), tons in departure_loads(trips).items() if several else ():
        if tons > network.links["capacity_t"][link] + TOLERANCE:
            violations.append(overload(network, link, tons, repetition))
    # Sums that meet a limit are exact, so that their order cannot decide a plan's validity.
    co2_kg = math.fsum([trip.co2_kg for trip in trips])
    if policy.co2_cap_kg is not None and co2_kg > policy.co2_cap_kg + TOLERANCE:
        violations.append(f"emits {co2_kg:,.1f} kg of CO2; the cap is {policy.co2_cap_kg:,.1f} kg")
    costs = transport, transfer, investment, policy.carbon_cost(co2_kg), window
    return Evaluation(tuple(trips), built, *costs, co2_kg, tuple(violations), waiting, problem)


def departure_loads(trips: Iterable[Trip]) -> dict[tuple[int, int], float]:
    """Tons on each (link, repetition) that is used."""
    loads = defaultdict[tuple[int, int], list[float]](list)
    for trip in trips:
        for departure in zip(trip.route, trip.repetitions, strict=True):
            loads[departure].append(trip.shipment.tons)
    return {departure: math.fsum(loads[departure]) for departure in sorted(loads)}


def cost_limits(problem: Problem, optima: Sequence[float]) -> list[float]:
    """The most that a plan may cost in each scenario; inf without a limit on regret."""
    if (share := problem.policy.max_regret) is None:
        return [math.inf] * len(problem.cases)
    # An optimum is proven to one part in 1e9 of its cost before any credit.
    return [
        best + share * abs(best) + 2e-9 * (best + case.policy.credit)
        for best, case in zip(optima, problem.cases, strict=True)
    ]


def _regrets(
    problem: Problem, cases: list[Evaluation], optima: Sequence[float]
) -> list[tuple[str, ...]]:
    return [
        (f"costs {case.total_cost:,.2f}; the limit on regret allows {most:,.2f}",)
        * bool(case.total_cost > most)
        for case, most in zip(cases, cost_limits(problem, optima), strict=True)
    ]


def _unfixed(problem: Problem, cases: list[Evaluation]) -> list[str]:
    routes = defaultdict[int, set[tuple[int, ...]]](set)
    for members, case in (
        zip(problem.members, cases, strict=True) if problem.policy.fixed_routes else ()
    ):
        for number, trip in zip(members, case.trips, strict=True):
            routes[number].add(trip.route)
    return [
        f"shipment {problem.shipments[number].id} does not keep its route in every scenario"
        for number, own in routes.items()
        if len(own) > 1
    ]
