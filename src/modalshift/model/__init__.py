"""The model: network, shipments, policy, plan and the one function that prices a plan."""

from modalshift.model.cases import Period, Scenario
from modalshift.model.changes import Change
from modalshift.model.design import Decision
from modalshift.model.errors import InputError, InputNotice
from modalshift.model.evaluate import evaluate
from modalshift.model.evaluation import Evaluation
from modalshift.model.links import LINK, Rates
from modalshift.model.network import Network
from modalshift.model.plan import Part, Plan, plan_from_legs
from modalshift.model.policy import Policy
from modalshift.model.problem import Problem
from modalshift.model.result import OwnOptimum, Result, Status
from modalshift.model.shipment import Shipment
from modalshift.model.terminals import Terminal, Transfer
from modalshift.model.trip import Departure, Leg, Trip
from modalshift.model.vehicles import Run

__all__ = [
    "LINK",
    "Change",
    "Decision",
    "Departure",
    "Evaluation",
    "InputError",
    "InputNotice",
    "Leg",
    "Network",
    "OwnOptimum",
    "Part",
    "Period",
    "Plan",
    "Policy",
    "Problem",
    "Rates",
    "Result",
    "Run",
    "Scenario",
    "Shipment",
    "Status",
    "Terminal",
    "Transfer",
    "Trip",
    "evaluate",
    "plan_from_legs",
]
