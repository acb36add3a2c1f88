"""The model: network, shipments, policy, plan and the one function that prices a plan."""

from modalshift.model.errors import InputError, InputNotice
from modalshift.model.evaluate import Evaluation, Leg, Trip, evaluate
from modalshift.model.network import LINK, Network, Rates, Terminal, Transfer
from modalshift.model.plan import Plan, plan_from_legs
from modalshift.model.problem import Policy, Problem, Shipment
from modalshift.model.result import Result, Status

__all__ = [
    "LINK",
    "Evaluation",
    "InputError",
    "InputNotice",
    "Leg",
    "Network",
    "Plan",
    "Policy",
    "Problem",
    "Rates",
    "Result",
    "Shipment",
    "Status",
    "Terminal",
    "Transfer",
    "Trip",
    "evaluate",
    "plan_from_legs",
]
