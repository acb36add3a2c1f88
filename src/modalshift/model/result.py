"""What every solver returns."""

from dataclasses import dataclass
from enum import StrEnum

from modalshift.model.evaluate import Evaluation
from modalshift.model.plan import Plan


class Status(StrEnum):
    """What a solver found, and what it proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Result:
    """A solver's answer.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven. ``feasible`` is a valid plan without a proof,
        and ``unknown`` is neither plan nor proof.
    solver
        The solver that ran: exact, highs, cplex, ga or heuristic.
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
    """

    status: Status
    solver: str
    plan: Plan | None = None
    evaluation: Evaluation | None = None
    bound: float | None = None
    note: str = ""
    history: tuple[float, ...] = ()
    engine_s: float | None = None

    @property
    def total_cost(self) -> float | None:
        """The plan's total cost, carbon tax included."""
        return self.evaluation.total_cost if self.evaluation else None

    @property
    def co2_kg(self) -> float | None:
        """The plan's emissions."""
        return self.evaluation.co2_kg if self.evaluation else None

    @property
    def gap(self) -> float | None:
        """The share of the plan's cost that the bound leaves unproven."""
        if self.total_cost is None or self.bound is None:
            return None
        return 1 - self.bound / self.total_cost if self.total_cost else 0.0

    @property
    def proven(self) -> bool:
        """Whether the status is ``optimal`` or ``infeasible``."""
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)
