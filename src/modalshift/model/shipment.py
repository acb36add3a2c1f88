"""The freight to carry."""

import math
from dataclasses import dataclass, field

from modalshift.model.errors import InputError, require_figure


@dataclass(frozen=True)
class Shipment:
    """Freight that goes from one city to another, and must arrive within a window.

    Parameters
    ----------
    id
        Its name in every output.
    origin, destination
        Cities, spelt as in the network.
    tons
        Its weight, or its TEU in a network of containers.
    earliest_h, latest_h
        The window for its arrival, in hours on the network's clock.
    release_h
        When it is ready to leave.
    early_cost, late_cost
        Its own prices per ton and hour outside the window. They come before the policy's.
    scenario
        The one scenario that carries it. None is all.
    commodity
        What it is, if the modes have rates by commodity.
    time_cost
        What its time is worth: a price per ton and hour, from its release to its arrival.
    labels
        The header and the text of each further column of its row, such as its customer. Only
        reports show them.
    period
        The one period that carries it. None is all.
    unserved_cost
        The price per ton at which it may be left behind. It comes before the policy's, and inf
        means that it must be carried.

    Raises
    ------
    InputError
        If a figure is negative, the window is reversed, or both ends are one city.

    Examples
    --------
    >>> from modalshift import Shipment
    >>> Shipment("steel", "Wuhan", "Shanghai", tons=20, latest_h=48).earliest_h
    0.0
    """

    id: str
    origin: str
    destination: str
    tons: float
    earliest_h: float = 0.0
    latest_h: float = math.inf
    release_h: float = 0.0
    early_cost: float | None = None
    late_cost: float | None = None
    scenario: str | None = None
    commodity: str | None = None
    time_cost: float = 0.0
    labels: tuple[tuple[str, str], ...] = field(default=(), compare=False, repr=False)
    period: str | None = None
    unserved_cost: float | None = None

    def __post_init__(self) -> None:
        require_figure("tons", self.tons, positive=True)
        check_window(self.earliest_h, self.latest_h)
        if self.release_h or self.early_cost or self.late_cost or self.time_cost:
            for name in ("release_h", "early_cost", "late_cost", "time_cost"):
                require_figure(f"a shipment's {name}", getattr(self, name) or 0.0)
        if self.unserved_cost and self.unserved_cost != math.inf:
            require_figure("a shipment's unserved_cost", self.unserved_cost)
        if self.period is not None:
            object.__setattr__(self, "period", str(self.period))
        if self.commodity is not None and not isinstance(self.commodity, str):
            raise InputError(f"a commodity must be a name or None, not {self.commodity}")
        if self.origin == self.destination:
            raise InputError(f"origin and destination are both '{self.origin}'; change one")

    def scaled(self, factor: float) -> "Shipment":
        """The shipment as a case with this demand factor carries it."""
        # dataclasses.replace takes twice as long, and this runs for every shipment and scenario.
        values = vars(self) | {"tons": self.tons * factor, "scenario": None, "period": None}
        return Shipment(**values)


def check_window(earliest_h: float, latest_h: float) -> None:
    """Refuse a window that is negative or reversed."""
    require_figure("the earliest time", earliest_h)
    if latest_h != math.inf:
        require_figure("the latest time", latest_h)
    if earliest_h > latest_h:
        raise InputError(
            f"the window [{earliest_h:g}, {latest_h:g}] is reversed; put the earliest time first"
        )
