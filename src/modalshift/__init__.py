"""Multimodal freight routing with time windows and a carbon tax."""

from modalshift.analysis import deadline_curve, explain, frontier, tax_curve
from modalshift.io import from_frames, load, save
from modalshift.model import (
    Evaluation,
    InputError,
    InputNotice,
    Plan,
    Policy,
    Problem,
    Result,
    Shipment,
    Status,
    evaluate,
    plan_from_legs,
)
from modalshift.replication.instances import stand_in
from modalshift.solvers import GaParameters, MilpParameters, solve
from modalshift.solvers.corridor import Corridor, as_corridor

__all__ = [
    "Corridor",
    "Evaluation",
    "GaParameters",
    "InputError",
    "InputNotice",
    "MilpParameters",
    "Plan",
    "Policy",
    "Problem",
    "Result",
    "Shipment",
    "Status",
    "as_corridor",
    "deadline_curve",
    "evaluate",
    "explain",
    "from_frames",
    "frontier",
    "load",
    "plan_from_legs",
    "save",
    "solve",
    "stand_in",
    "tax_curve",
]
