"""The parts that a problem is compiled into.

A part that has ``cases`` holds only in those, which are positions among the problem's cases. None
stands for all.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from modalshift.model import Network, Policy, Problem, Shipment
from modalshift.model.index import Bools, Floats, Ints
from modalshift.solvers.form.steps import Step


class Load(NamedTuple):
    """A shipment as one case carries it.

    ``number`` is its position among the shipments, and ``route_number`` that of its route in a
    plan without parts. ``network`` has the figures of its case.
    """

    case: int
    shipment: Shipment
    number: int
    route_number: int
    network: Network


class Case(NamedTuple):
    """One year of a scenario in a period, or the whole of a problem that has neither.

    The networks of all cases have the same cities, modes and links, with timetables on the same
    links. Their figures may differ. Cases of one ``group`` have the same figures and parts.
    Its costs count ``weight`` times in the objective.
    """

    problem: Problem
    weight: float
    loads: list[Load]
    group: int

    @property
    def policy(self) -> Policy:
        """The prices and limits in force in it."""
        return self.problem.policy


class Demand(NamedTuple):
    """What takes one route: a shipment in one case or, with fixed routes, in those of a period.

    ``tons`` is its first load's weight before any demand factor.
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
    cases: tuple[int, ...] | None = None


class Room(Enum):
    """A kind of row for the tons on a step. The other kinds of row are those of `Measure`."""

    #: The capacity is given.
    FIXED = auto()
    #: Investments add to it.
    EXPANDABLE = auto()
    #: It is bought in whole units, as `Counts` describes.
    COUNTED = auto()


class Measure(Enum):
    """What uses up a `Limit`."""

    #: The kg that a case's routes and vehicles emit.
    CO2 = auto()
    #: All that a case pays: for routes, vehicles and investments, and for passing other limits.
    GROSS_COST = auto()
    #: What the investments cost: all of them, or those made in the limit's ``period``.
    INVESTMENT = auto()
    #: For each step of a case's routes, its tons times the limit's ``use_per_ton`` at that place.
    STEPS = auto()
    #: One investment less another that it needs. The form makes these limits itself.
    ORDER = auto()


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
    period: int | None = None

    @property
    def is_hard(self) -> bool:
        """Whether it may not be passed at any price."""
        return self.excess_price is None


class Investments(NamedTuple):
    """Design choices that are built or not. Each opens some steps, or adds to their capacity.

    A choice may open several steps only if no route can take two of them. The two directions of a
    link are such a pair. No step may be opened by two choices.

    Attributes
    ----------
    cost
        By choice. One that costs nothing is always built.
    needed_at
        By place: the choice that the step there needs, or -1 if it needs none. None means that
        each place has a choice of its own.
    above_t
        By place: the choice is needed only if a case puts more than so many tons on the step, or
        on one departure of it. With None, any route that takes the step needs it.
    kind
        That of its decisions in a plan, if that is not its name.
    """

    name: str
    step: Step
    cost: Floats
    needed_at: Ints | None = None
    above_t: Floats | None = None
    kind: str = ""

    @property
    def cost_by_place(self) -> Floats:
        """What it costs to open the step at each place."""
        if self.needed_at is None:
            return self.cost
        return np.append(self.cost, 0.0)[self.needed_at]


class Counts(NamedTuple):
    """Design choices that are whole numbers, such as vehicles: one for each departure and case.

    Each unit adds its size to the room on its departure, which has none without them. A case has
    at most one such part.

    Attributes
    ----------
    is_needed, size_t, cost, co2_kg
        By link: whether its loads need units, and what one of those carries, costs and emits.
    """

    name: str
    is_needed: Bools
    size_t: Floats
    cost: Floats
    co2_kg: Floats
    cases: tuple[int, ...] | None = None
    step: Step = Step.LINK


Part = Capacity | Limit | Investments | Counts


class Group(NamedTuple):
    """The figures and the parts that some cases have in common, apart from the limits.

    ``stage`` is the place, among the periods in which things can be built, of their latest.
    """

    network: Network
    capacities: list[Capacity]
    counts: Counts | None
    stage: int
