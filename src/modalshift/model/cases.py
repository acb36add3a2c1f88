"""Scenarios and periods: the ways in which freight and figures turn out, and when."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from modalshift.model.changes import Change
from modalshift.model.errors import InputError, require_choice, require_figure
from modalshift.model.shipment import Shipment

#: Probabilities that were rounded may miss a sum of 1 by this much. They are then scaled to it.
PROBABILITY_SLACK = 1.01e-4
#: The most shipments that all periods and scenarios together may carry.
MOST_CARRIED = 200_000


@dataclass(frozen=True)
class Scenario:
    """One way in which demand, the carbon tax and other figures may turn out.

    Parameters
    ----------
    name, probability
        The probabilities of a problem's scenarios add up to 1.
    demand_factor
        Multiplies the tons of every shipment.
    carbon_tax
        The price of a kg of CO2. None is the policy's.
    changes
        The other figures that differ in it, as `load` reads them from the column ``set``.

    Raises
    ------
    InputError
        If a figure is negative, or the demand factor is 0.

    Examples
    --------
    >>> from modalshift import Scenario
    >>> Scenario("boom", probability=0.25, demand_factor=1.5).demand_factor
    1.5
    """

    name: str
    probability: float
    demand_factor: float = 1.0
    carbon_tax: float | None = None
    changes: tuple[Change, ...] = ()

    def __post_init__(self) -> None:
        require_figure(f"the probability of {self.name}", self.probability)
        require_figure(f"the demand factor of {self.name}", self.demand_factor, positive=True)
        require_figure(f"the carbon tax of {self.name}", self.carbon_tax or 0.0)


@dataclass(frozen=True)
class Period:
    """Some years in which the same freight is carried. Things are built at its start.

    Parameters
    ----------
    name, years
        The periods follow one another from year 0, whatever their names.
    demand_factor, carbon_tax, changes
        As for a `Scenario`.
    budget
        A limit on what is built in it, before discounting.

    Raises
    ------
    InputError
        If a figure is negative, or the years or the demand factor are 0.

    Examples
    --------
    >>> from modalshift import Period
    >>> Period("2030", years=5, demand_factor=1.2, budget=1000).years
    5
    """

    name: str
    years: float
    demand_factor: float = 1.0
    carbon_tax: float | None = None
    budget: float | None = None
    changes: tuple[Change, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))  # It is often a year.
        require_figure(f"the years of {self.name}", self.years, positive=True)
        require_figure(f"the demand factor of {self.name}", self.demand_factor, positive=True)
        require_figure(f"the carbon tax of {self.name}", self.carbon_tax or 0.0)
        require_figure(f"the budget of {self.name}", self.budget or 0.0)

    def annuity(self, rate: float) -> float:
        """What 1 in each of its years is worth at its start, at a discount rate."""
        if not rate:
            return self.years
        return -math.expm1(-self.years * math.log1p(rate)) * (1 + rate) / rate


def has_own_tax(case: Period | Scenario) -> bool:
    """Whether a period or a scenario has a carbon tax in place of the policy's."""
    changes = [change for change in case.changes if change.column == "carbon_tax"]
    return case.carbon_tax is not None or any(change.factor is None for change in changes)


def check_names(
    shipments: Sequence[Shipment], periods: Sequence[Period], scenarios: Sequence[Scenario]
) -> None:
    """Refuse a name that comes twice or is unknown, and probabilities that do not add up."""
    for kind, cases in (("period", periods), ("scenario", scenarios)):
        names = dict.fromkeys(case.name for case in cases)
        if len(names) < len(cases):
            raise InputError(f"two {kind}s have the same name; rename one")
        for shipment in shipments:
            if cases and (name := getattr(shipment, kind)) is not None:
                require_choice(kind, name, names)
    total = math.fsum(scenario.probability for scenario in scenarios)
    if scenarios and abs(total - 1) > PROBABILITY_SLACK:
        raise InputError(f"the probabilities add up to {total:.10g}; make them add up to 1")


def members_of(
    shipments: Sequence[Shipment], periods: Sequence[Period], scenarios: Sequence[Scenario]
) -> list[list[int]]:
    """For each scenario of each period, the positions of the shipments that it carries."""
    period_names = [period.name for period in periods] or [""]
    scenario_names = [scenario.name for scenario in scenarios] or [""]
    only_in = defaultdict[tuple[str | None, str | None], list[int]](list)
    carried = 0
    for position, shipment in enumerate(shipments):
        period = shipment.period if periods else None
        scenario = shipment.scenario if scenarios else None
        only_in[period, scenario].append(position)
        carried += (1 if period else len(period_names)) * (1 if scenario else len(scenario_names))
    carried = max(carried, len(periods) * len(scenarios))
    if carried > MOST_CARRIED:
        counts = {"periods": len(periods), "scenarios": len(scenarios)}
        cases = " times ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
        raise InputError(
            f"the {cases} carry {carried:,} shipments in all, and the limit is "
            f"{MOST_CARRIED:,}; use fewer of them, or merge shipments"
        )
    members = []
    for period, scenario in itertools.product(period_names, scenario_names):
        keys = itertools.product([None, period], [None, scenario])
        members.append(sorted(position for key in keys for position in only_in.get(key, ())))
    return members
