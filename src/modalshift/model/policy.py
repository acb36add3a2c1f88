"""The prices and limits under which freight is carried."""

import math
from dataclasses import dataclass

from modalshift.model.errors import InputError, require_figure
from modalshift.model.shipment import Shipment

#: As a door mode, this asks for the paper's rule. A problem keeps it as None.
ANY_MODE = "any"
#: The fields that are true or false.
SWITCHES = ("fixed_routes", "split", "schedule")
#: The fields that say what CO2 costs.
CARBON_PRICES = ("carbon_tax", "allowance_kg", "sell_price")
_NAMES_IN_MESSAGES = {
    "co2_cap_kg": "CO2 cap",
    "allowance_kg": "allowance",
    "max_regret": "most regret",
}


@dataclass(frozen=True)
class Policy:
    """The prices and limits in force.

    Parameters
    ----------
    carbon_tax, co2_cap_kg
        The price of a kg of CO2, and a limit on the total.
    early_cost, late_cost, wait_cost
        Per ton and hour. A side of the window with no price is a hard limit.
    allowance_kg, sell_price
        CO2 that is free of the tax, and what each unused kg of it earns. None is the tax.
    fixed_routes, max_regret
        With scenarios: whether a shipment takes the same links in all, and by what share a
        plan may cost more in a scenario than that scenario's own optimum.
    door_mode
        The mode in which freight is collected and delivered. To start or end in another is a
        transfer. None, or ``"any"``, lets a route start and end in any mode.
    budget
        A limit on all investments together.
    split
        Whether a shipment may be divided over several routes.
    schedule
        Whether the plan chooses when vehicles leave on links without a timetable, so that only
        loads that leave together share them. False pools all the loads of such a link. With None,
        they are scheduled if the shipments' releases differ.
    discount_rate
        With periods, what is paid in year y counts 1 / (1 + this) ** y.
    unserved_cost
        The price per ton at which a shipment may be left behind. With None, it must be carried.

    Raises
    ------
    InputError
        If a figure is negative or not a number.

    Examples
    --------
    >>> from modalshift import Policy
    >>> policy = Policy(carbon_tax=0.5, allowance_kg=100, sell_price=0.25)
    >>> policy.carbon_cost(140), policy.carbon_cost(60)
    (20.0, -10.0)
    """

    carbon_tax: float = 0.0
    co2_cap_kg: float | None = None
    early_cost: float | None = None
    late_cost: float | None = None
    wait_cost: float = 0.0
    allowance_kg: float | None = None
    sell_price: float | None = None
    fixed_routes: bool = False
    max_regret: float | None = None
    door_mode: str | None = None
    budget: float | None = None
    split: bool = False
    schedule: bool | None = None
    discount_rate: float = 0.0
    unserved_cost: float | None = None

    def __post_init__(self) -> None:
        for field, value in vars(self).items():
            if field in SWITCHES:
                if value not in (True, False, None):
                    raise InputError(f"{field} must be True or False, not {value!r}")
            elif value and field != "door_mode":
                name = _NAMES_IN_MESSAGES.get(field, field.replace("_", " "))
                require_figure(f"the {name}", value)
        if self.discount_rate > 1:
            rate = self.discount_rate
            raise InputError(f"the discount rate is a share; for {rate:g}%, write {rate / 100:g}")
        if not isinstance(self.door_mode, str | None):
            raise InputError(f"the door mode must be the name of a mode, not {self.door_mode}")

    @property
    def carbon_rate(self) -> float:
        """What every kg costs, if only as allowance that can no longer be sold."""
        if self.allowance_kg is None or self.sell_price is None:
            return self.carbon_tax
        return self.sell_price

    @property
    def excess_rate(self) -> float:
        """What a kg above the allowance costs on top of `carbon_rate`."""
        return self.carbon_tax - self.carbon_rate

    @property
    def credit(self) -> float:
        """What the allowance is worth if none of it is used."""
        return self.carbon_rate * (self.allowance_kg or 0.0)

    def check_sell_price(self) -> None:
        """Refuse one that has no allowance, or is above the tax."""
        if self.sell_price is None:
            return
        if self.allowance_kg is None:
            raise InputError("a sell price needs an allowance; add one")
        if self.sell_price > self.carbon_tax:
            raise InputError(
                f"the sell price {self.sell_price:g} is above the carbon tax "
                f"{self.carbon_tax:g}; both are per kg"
            )

    def carbon_cost(self, co2_kg: float) -> float:
        """The cost of some emissions, which is negative if they leave allowance to sell."""
        excess_kg = co2_kg - (self.allowance_kg or 0.0)
        price = self.carbon_tax if excess_kg > 0 else self.carbon_rate
        return excess_kg * price + 0.0  # Adding 0 turns -0.0 into 0.0.

    def window_prices(self, shipment: Shipment) -> tuple[float | None, float | None]:
        """What an hour early and an hour late cost a shipment, per ton. None is a hard limit."""
        early_cost = self.early_cost if shipment.early_cost is None else shipment.early_cost
        late_cost = self.late_cost if shipment.late_cost is None else shipment.late_cost
        return early_cost, late_cost

    def unserved_price(self, shipment: Shipment) -> float | None:
        """What it costs to leave a ton of a shipment behind. None means that it must be carried."""
        price = self.unserved_cost if shipment.unserved_cost is None else shipment.unserved_cost
        return None if price == math.inf else price

    def would_rather_wait(self, shipment: Shipment) -> bool:
        """Whether a shipment can be early, and pays less for an hour of waiting than for that."""
        early_cost, _ = self.window_prices(shipment)
        is_cheaper = early_cost is None or early_cost > self.wait_cost + shipment.time_cost
        return shipment.earliest_h > shipment.release_h and is_cheaper
