"""Multimodal freight routing with time windows and a carbon tax."""

from modalshift.analysis import deadline_curve, explain, frontier, tax_curve
from modalshift.io import from_frames, load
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
from modalshift.solvers import GaParameters, MilpParameters, solve

__all__ = [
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
    "deadline_curve",
    "evaluate",
    "explain",
    "from_frames",
    "frontier",
    "load",
    "plan_from_legs",
    "solve",
    "tax_curve",
]
