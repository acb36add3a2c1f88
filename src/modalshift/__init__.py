"""Multimodal freight routing with time windows and a carbon tax."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from modalshift.analysis import (
    Comparison,
    compare,
    deadline_curve,
    evaluate,
    explain,
    frontier,
    investments,
    sensitivity,
    tax_curve,
)
from modalshift.exports import export
from modalshift.extensions.generators import grid_instance
from modalshift.io import from_frames, load, save
from modalshift.model import (
    Decision,
    Departure,
    Evaluation,
    InputError,
    InputNotice,
    Leg,
    Network,
    OwnOptimum,
    Part,
    Period,
    Plan,
    Policy,
    Problem,
    Result,
    Run,
    Scenario,
    Shipment,
    Status,
    Terminal,
    Transfer,
    Trip,
    plan_from_legs,
)
from modalshift.replication.instances import stand_in
from modalshift.reports import save_report
from modalshift.solvers import ExactParameters, GaParameters, MilpParameters, solve
from modalshift.solvers.corridor import Corridor, as_corridor
from modalshift.solvers.encoding import Encoding, encode
from modalshift.solvers.priced import Priced

if TYPE_CHECKING:
    from modalshift import plot

__all__ = [
    "Comparison",
    "Corridor",
    "Decision",
    "Departure",
    "Encoding",
    "Evaluation",
    "ExactParameters",
    "GaParameters",
    "InputError",
    "InputNotice",
    "Leg",
    "MilpParameters",
    "Network",
    "OwnOptimum",
    "Part",
    "Period",
    "Plan",
    "Policy",
    "Priced",
    "Problem",
    "Result",
    "Run",
    "Scenario",
    "Shipment",
    "Status",
    "Terminal",
    "Transfer",
    "Trip",
    "as_corridor",
    "compare",
    "deadline_curve",
    "encode",
    "evaluate",
    "explain",
    "export",
    "from_frames",
    "frontier",
    "grid_instance",
    "investments",
    "load",
    "plan_from_legs",
    "plot",
    "save",
    "save_report",
    "sensitivity",
    "solve",
    "stand_in",
    "tax_curve",
]


def __getattr__(name: str) -> ModuleType:
    """``plot`` is imported on first use, as matplotlib is slow to load."""
    if name == "plot":
        return importlib.import_module("modalshift.plot")
    raise AttributeError(f"module 'modalshift' has no attribute '{name}'")
