"""The parts that a problem is compiled into."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from modalshift.model import Policy, Shipment
from modalshift.model.index import Floats, Ints
from modalshift.model.vehicles import Fleet
from modalshift.solvers.form.steps import Step


class Load(NamedTuple):
    """A shipment as one case carries it.

    ``number`` is its position among the shipments, and ``route_number`` that of its route in a
    plan without parts.
    """

    case: int
    shipment: Shipment
    number: int
    route_number: int


class Case(NamedTuple):
    """A scenario, or the whole of a problem that has none."""

    policy: Policy
    probability: float
    loads: list[Load]


class Demand(NamedTuple):
    """What takes one route: a shipment in one case or, with fixed routes, in all of its cases.

    ``tons`` is the shipment's weight before any demand factor.
    """

    loads: tuple[Load, ...]
    cases: tuple[int, ...]
    tons: float

    @property
    def heaviest(self) -> Shipment:
        """The load that decides which links are large enough."""
        return max(self.loads, key=lambda load: load.shipment.tons).shipment


class Capacity(NamedTuple):
    """A resource for each step of a kind: the tons that it takes in each case.

    Each departure of a link has the whole capacity to itself.

    Attributes
    ----------
    tons
        By place, and inf where there is no limit. `TOLERANCE` is added to it.
    is_the_networks_own
        True only for the ``capacity_t`` of the links and of the terminals. Every search keeps a
        route off one that is too small for it alone, without being told.
    """

    name: str
    step: Step
    tons: Floats
    is_the_networks_own: bool = False


class Measure(Enum):
    """What uses up a `Limit`."""

    #: The kg that a case's routes and vehicles emit.
    CO2 = auto()
    #: All that a case pays: for routes, vehicles and investments, and for passing other limits.
    GROSS_COST = auto()
    #: What all the investments cost.
    INVESTMENT = auto()
    #: For each step of a case's routes, its tons times the limit's ``use_per_ton`` at that place.
    STEPS = auto()


class Limit(NamedTuple):
    """One resource, which all routes of a case share.

    Attributes
    ----------
    amount
        The most that may be used, with any tolerance that `evaluate` allows.
    case
        The position among the problem's ``cases``. It does not matter for `Measure.INVESTMENT`.
    excess_price
        What each unit above the amount costs. None makes the limit a hard one. A limit on
        money must be hard.
    step, use_per_ton
        For `Measure.STEPS`: the kind of step that uses it, and how much at each place, 0 or more.
    """

    name: str
    measure: Measure
    amount: float
    case: int = 0
    excess_price: float | None = None
    step: Step = Step.LINK
    use_per_ton: Floats = np.empty(0)

    @property
    def is_hard(self) -> bool:
        """Whether it may not be passed at any price."""
        return self.excess_price is None


class Investments(NamedTuple):
    """Design choices that are built or not, once for all cases. Each opens some steps.

    A choice may open several steps only if no route can take two of them. The two directions of a
    link are such a pair. No step may need two choices.

    Attributes
    ----------
    cost
        By choice. One that costs nothing is always built.
    needed_at
        By place: the choice that opens the step there, or -1 if none is needed. None means that
        each place has a choice of its own.
    """

    name: str
    step: Step
    cost: Floats
    needed_at: Ints | None = None

    @property
    def cost_by_place(self) -> Floats:
        """What it costs to open the step at each place."""
        if self.needed_at is None:
            return self.cost
        return np.append(self.cost, 0.0)[self.needed_at]


class Vehicles(NamedTuple):
    """Design choices that are whole numbers: one for each departure of a link, in each case.

    Each vehicle adds its size to the capacity of its departure, which has none without them. A
    problem has at most one such part.
    """

    name: str
    fleet: Fleet
    step: Step = Step.LINK


Part = Capacity | Limit | Investments | Vehicles
