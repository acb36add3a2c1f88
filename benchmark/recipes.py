"""A generated instance of the benchmark, described in a few figures so that a job can make it."""

import math
from dataclasses import dataclass

from modalshift.extensions import families, generators
from modalshift.model import Problem
from modalshift.replication.instances import stand_in
from modalshift.solvers import solve

#: Many shipments on a timetable are released over two weeks.
_RELEASE_DAYS = 14


@dataclass(frozen=True)
class Recipe:
    """The arguments of one of the generators.

    Attributes
    ----------
    kind
        ``corridor``, ``long corridor``, ``road``, ``detour``, ``design``, ``timetable``,
        ``services``, ``pooled``, ``scenarios``, ``periods``, ``sites``, ``hubs``, ``links`` or
        ``timed``.
    size
        The legs of a corridor, the cities of a grid, or the sites, places or nodes of a family.
    seed, shipments
        The generator's seed, and the number of shipments. With ``hubs``, all pairs have one.
    figure
        For ``detour``, the factor on the cheapest route's time. For ``design``, the share of all
        tons that each rail and water link can carry. For ``timetable``, the tons that each
        departure can carry. For ``scenarios`` and ``periods``, their number. For ``sites``, their
        total capacity as a multiple of all tons. For ``hubs``, how many may be built. For ``links``
        and ``timed``, the number of links. A capacity of 0 means no limit.
    """

    kind: str
    size: int
    seed: int = 0
    shipments: int = 1
    figure: float = 0.0

    def generate(self) -> Problem:
        """The instance."""
        match self.kind:
            case "corridor":
                return stand_in(self.size, self.seed)
            case "long corridor":
                return stand_in(self.size, self.seed, step_km=1)
            case "road":
                return generators.road_like(self.size, self.seed)
            case "detour":
                return generators.detour(self.size, self.seed, factor=self.figure)
            case "design":
                return self._many_shipments(capacity_share=self.figure)
            case "timetable":
                return self._with_timetable()
            case "services" | "pooled":
                problem = generators.with_services(self._many_shipments(), self.seed)
                return problem.with_policy(schedule=self.kind == "services")
            case "scenarios":
                return generators.with_futures(self._many_shipments(), int(self.figure), self.seed)
            case "periods":
                return generators.with_periods(self._many_shipments(), int(self.figure))
        return self._of_family()

    def _of_family(self) -> Problem:
        match self.kind:
            case "sites":
                return families.facility_location(self.shipments, self.size, self.seed, self.figure)
            case "hubs":
                return families.hub_location(self.size, int(self.figure), self.seed)
            case "links":
                return families.fixed_charge(self.size, int(self.figure), self.shipments, self.seed)
            case "timed":
                return families.timed_design(self.size, int(self.figure), self.shipments, self.seed)
        raise ValueError(f"there is no generator for {self.kind}")

    def _many_shipments(self, capacity_share: float = 0.0) -> Problem:
        return generators.many_shipments(self.size, self.shipments, self.seed, capacity_share)

    def _with_timetable(self) -> Problem:
        if self.shipments == 1:
            return generators.with_timetable(generators.road_like(self.size, self.seed), self.seed)
        return generators.with_timetable(
            self._many_shipments(), self.seed, _RELEASE_DAYS, capacity_t=self.figure or math.inf
        )


def warm_up(solver: str = "exact", for_many: bool = True) -> None:
    """Load and compile a solver before any timing, with what only many shipments need."""
    solve(generators.many_shipments(cities=9, shipments=4, seed=0), solver)
    if solver == "exact" and for_many:
        solve(Recipe("design", 9, shipments=500, figure=0.05).generate(), time_limit_s=5)
        solve(Recipe("services", 9, shipments=20).generate(), time_limit_s=2)
        solve(Recipe("sites", 6, shipments=20, figure=1.5).generate(), time_limit_s=2)
