"""What every solver returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from modalshift.model.display import frames, html_table
from modalshift.model.evaluation import Evaluation
from modalshift.model.plan import Plan
from modalshift.model.plan_tables import plan_tables
from modalshift.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

_FACTS_IN_REPR = 4
_CITIES_NAMED = 5


class Status(StrEnum):
    """What a solver found, and what it proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class OwnOptimum(NamedTuple):
    """What is known of the optimum of one scenario alone.

    Attributes
    ----------
    cost
        The cost of its best plan; inf if it has no plan, and None if none was found in time.
    bound
        A lower bound on that cost, if one was found.
    proven
        Whether ``cost`` is the optimum.
    """

    cost: float | None
    bound: float | None
    proven: bool


@dataclass(frozen=True, repr=False)
class Result:
    """A solver's answer.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven. ``feasible`` is a valid plan without a proof,
        and ``unknown`` is neither plan nor proof.
    solver
        The solver that ran: exact, highs, cplex, ga, heuristic, or the name of your function.
    plan, evaluation
        The plan and its figures, or None where there is no plan.
    bound
        A proven lower bound on the total cost, where the solver has one.
    note
        Why the solver stopped short of a proof.
    history
        For the GA, the cost of the best valid plan after each generation (inf before the first).
    engine_s
        For the MILP, the seconds spent inside HiGHS or CPLEX, without building the model.
    own_optima
        Under a limit on regret: what the solver found out about each scenario alone.
    problem
        What was solved.
    """

    status: Status
    solver: str
    plan: Plan | None = None
    evaluation: Evaluation | None = None
    bound: float | None = None
    note: str = ""
    history: tuple[float, ...] = ()
    engine_s: float | None = None
    own_optima: tuple[OwnOptimum, ...] = ()
    problem: Problem | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Result: {', '.join(list(self._facts().values())[:_FACTS_IN_REPR])}>"

    def _repr_html_(self) -> str:
        return html_table("Result", self._facts().items())

    def _facts(self) -> dict[str, str]:
        facts = {"Status": f"{self.status.value} ({self.solver})"}
        if self.evaluation:
            facts["Total"] = f"cost {self.evaluation.total_cost:,.2f}"
            if self.co2_kg is not None:
                facts["Emissions"] = f"CO2 {self.co2_kg:,.1f} kg"
            if self.evaluation.unserved_t:
                unit = self.evaluation.problem.network.load_unit
                facts["Total"] += f", leaving {self.evaluation.unserved_t:,.6g} {unit} behind"
            if self.gap:
                facts["Unproven"] = f"gap {self.gap:.3%}"
            cities = self.evaluation.investments
            facts["Terminals"] = f"invests in {', '.join(cities[:_CITIES_NAMED]) or 'none'}"
            if len(cities) > _CITIES_NAMED:
                facts["Terminals"] += f" and {len(cities) - _CITIES_NAMED} more"
            if self.evaluation.built_links:
                facts["Links"] = f"builds {len(self.evaluation.built_links):,} link(s)"
        if self.note:
            facts["Note"] = self.note
        return facts

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The plan as data frames: legs, shipments, terminals, loads and costs.

        With periods or scenarios, they gain a column for those, and there is a frame of them.
        Where they apply, so are built_links, vehicles and terminal_loads. Without a plan, all are
        empty.
        """
        return frames(plan_tables(self.evaluation))

    @property
    def total_cost(self) -> float | None:
        """The plan's total cost, carbon tax included. With periods, its present value."""
        return self.evaluation.total_cost if self.evaluation else None

    @property
    def co2_kg(self) -> float | None:
        """The plan's emissions; None also if the network does not give them."""
        if self.evaluation is None or not self.evaluation.problem.network.has_co2:
            return None
        return self.evaluation.co2_kg

    @property
    def gap(self) -> float | None:
        """The share of the plan's cost, before any allowance is credited, that is unproven."""
        if self.evaluation is None or self.bound is None:
            return None
        gross = self.evaluation.gross_cost
        return (self.evaluation.total_cost - self.bound) / gross if gross else 0.0

    @property
    def proven(self) -> bool:
        """Whether the status is ``optimal`` or ``infeasible``."""
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)
