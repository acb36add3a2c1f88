"""The routes known so far, and the shared resources that each of them uses."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Plan, Problem, Shipment
from modalshift.model.index import Bools, Floats
from modalshift.model.trip import price_trip
from modalshift.solvers.exact.joint.rows import ALLOWANCE, Rows
from modalshift.solvers.exact.kernel.labels import TIE

#: A scenario that cannot happen must still be served, and gets sensible routes at this weight.
_LEAST_WEIGHT = 1e-30
#: A route's links, and their repetitions.
Legs = tuple[tuple[int, ...], tuple[int, ...]]


class Job(NamedTuple):
    """What takes one route: a shipment in one scenario or, with fixed routes, in all of its own.

    ``loads`` has the shipment as it is in each of the ``cases``, and ``tons`` as it was given.
    """

    cases: tuple[int, ...]
    loads: tuple[Shipment, ...]
    places: tuple[int, ...]
    tons: float

    @property
    def heaviest(self) -> Shipment:
        """The load that decides which links are large enough."""
        return max(self.loads, key=lambda load: load.tons)


class Column(NamedTuple):
    """One job's route, with expected figures. ``cost`` leaves out its ``terminals``.

    It takes ``amounts`` of some of the pool's ``rows``.
    """

    job: int
    legs: Legs
    cost: float
    co2_kg: float
    time_h: float
    terminals: tuple[int, ...]
    rows: tuple[int, ...]
    amounts: tuple[float, ...]


class Pool:
    """Columns, numbered in the order in which they were found."""

    def __init__(self, problem: Problem, optima: Sequence[float], bundled: bool) -> None:
        self.problem, self.cases = problem, problem.cases
        self.weights = np.maximum(problem.probabilities, _LEAST_WEIGHT)
        self.jobs = _jobs(problem, bundled)
        self.demand_factors = np.array([s.demand_factor for s in problem.scenarios] or [1.0])
        #: The jobs that are in just these scenarios.
        self.jobs_of_cases = defaultdict[tuple[int, ...], list[int]](list)
        for number, job in enumerate(self.jobs):
            self.jobs_of_cases[job.cases].append(number)
        self.investment = problem.network.index.investment
        self.rows = Rows(problem, optima, self.weights)
        self.columns: list[Column] = []
        self.of_job: list[dict[Legs, int]] = [{} for _ in self.jobs]
        #: A number for each (job, city) in which some column changes mode at a price.
        self.gates: dict[tuple[int, int], int] = {}

    def add(self, job: int, legs: Legs) -> Column | None:
        """A route's column, which is kept if it is new; None if it breaks a rule by itself."""
        known = self.of_job[job]
        if legs not in known:
            if (column := self.column(job, legs)) is None:
                return None
            known[legs] = len(self.columns)
            self.columns.append(column)
            for city in column.terminals:
                self.gates.setdefault((job, city), len(self.gates))
        return self.columns[known[legs]]

    def column(self, job: int, legs: Legs) -> Column | None:
        """Price a route."""
        if (known := self.of_job[job].get(legs)) is not None:
            return self.columns[known]
        network, cost, co2, time = self.problem.network, 0.0, 0.0, 0.0
        uses: list[tuple[int, float]] = []
        for case, load in zip(*self.jobs[job][:2], strict=True):
            policy, weight = self.cases[case].policy, self.weights.item(case)
            trip, broken = price_trip(network, policy, load, *legs)
            if broken:
                return None
            own = trip.cost(policy.carbon_rate)
            cost, co2, time = (
                cost + weight * own,
                co2 + weight * trip.co2_kg,
                time + weight * trip.time_h,
            )
            uses += self.rows.uses(case, trip, own)
        cities = [network.position[city] for city in trip.terminals]
        terminals = tuple([city for city in cities if self.investment[city] > 0])
        rows, amounts = zip(*uses, strict=True) if uses else ((), ())
        return Column(job, legs, cost, co2, time, terminals, rows, amounts)

    def plan(self, chosen: Sequence[Column]) -> Plan:
        """The plan that has one column for each job."""
        placed = sorted((place, c.legs) for c in chosen for place in self.jobs[c.job].places)
        routes, taken = zip(*(legs for _, legs in placed), strict=True)
        return Plan(routes, None, taken if self.problem.network.has_timetable else None)

    def extras(self, chosen: Sequence[Column]) -> Floats:
        """The investments that some columns need, and their CO2 above each allowance."""
        built: Bools = np.zeros(len(self.investment), bool)
        built[[city for column in chosen for city in column.terminals]] = True
        return self.rows.extras(built, self._loads(chosen) if self.rows.has_excess else {})

    def total(self, chosen: Sequence[Column]) -> tuple[float, float, float]:
        """Cost, CO2 and summed time of one column for each job."""
        cost = sum(column.cost for column in chosen) + float(
            self.rows.extra_cost @ self.extras(chosen)
        )
        return cost, sum(c.co2_kg for c in chosen), sum(c.time_h for c in chosen)

    def prefers(self, these: Sequence[Column], those: Sequence[Column]) -> bool:
        """Whether one plan beats another: by cost, then CO2, then summed time."""
        for own, other in zip(self.total(these), self.total(those), strict=True):
            if not math.isclose(own, other, rel_tol=TIE):
                return own < other
        return False

    def overloaded(self, chosen: Sequence[Column]) -> list[int]:
        """The rows whose limits the columns pass."""
        return self.rows.passed(self._loads(chosen), self.extras(chosen))

    def sizes(self) -> tuple[list[float], Floats]:
        """A typical figure for each row of policy, and for each extra."""
        rows, first = self.rows, [self.columns[min(own.values())] for own in self.of_job if own]
        loads, units = self._loads(first), np.ones(len(rows.extra_cost))
        sizes = [
            limit or loads.get(row) or 1.0
            for row, limit in enumerate(rows.limits[: rows.first_capacity])
        ]
        for case, row in enumerate(rows.of_policy[:, ALLOWANCE].tolist()):
            if row >= 0:
                sizes[row] = units[len(self.investment) + case] = max(
                    sizes[row], loads.get(row, 0.0)
                )
        return sizes, units

    def _loads(self, chosen: Sequence[Column]) -> dict[int, float]:
        parts = defaultdict[int, list[float]](list)
        for column in chosen:
            for row, amount in zip(column.rows, column.amounts, strict=True):
                parts[row].append(amount)
        return {row: math.fsum(each) for row, each in parts.items()}


def _jobs(problem: Problem, bundled: bool) -> list[Job]:
    parts, place = defaultdict[tuple[int, int], list[tuple[int, Shipment, int]]](list), 0
    for case, members in enumerate(problem.members):
        for number, load in zip(members, problem.cases[case].shipments, strict=True):
            parts[number, 0 if bundled else case].append((case, load, place))
            place += 1
    return [
        Job(cases, loads, places, problem.shipments[number].tons)
        for (number, _), own in parts.items()
        for cases, loads, places in [zip(*own, strict=True)]
    ]
