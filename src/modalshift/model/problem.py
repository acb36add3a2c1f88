"""Shipments and policy, and the problem that joins them to a network."""

import hashlib
import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from modalshift.model.errors import InputError, changed, require_figure, unknown
from modalshift.model.network import Network

#: By how much a window, a capacity or the CO2 cap may be passed: hours, tons and kg.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Shipment:
    """Freight that travels unsplit, to arrive between ``earliest_h`` and ``latest_h``."""

    id: str
    origin: str
    destination: str
    tons: float
    earliest_h: float = 0.0
    latest_h: float = math.inf

    def __post_init__(self) -> None:
        require_figure("tons", self.tons, positive=True)
        check_window(self.earliest_h, self.latest_h)
        if self.origin == self.destination:
            raise InputError(f"origin and destination are both '{self.origin}'; change one")


def check_window(earliest_h: float, latest_h: float) -> None:
    """Refuse a window that is negative or reversed."""
    require_figure("the earliest time", earliest_h)
    if latest_h != math.inf:
        require_figure("the latest time", latest_h)
    if earliest_h > latest_h:
        raise InputError(
            f"the window [{earliest_h:g}, {latest_h:g}] is reversed; put the earliest time first"
        )


@dataclass(frozen=True)
class Policy:
    """The carbon tax per kg, a cap on total CO2, and the prices of missing a window.

    The prices are per ton and hour. A side of the window with no price is a hard limit.
    """

    carbon_tax: float = 0.0
    co2_cap_kg: float | None = None
    early_cost: float | None = None
    late_cost: float | None = None

    def __post_init__(self) -> None:
        require_figure("the carbon tax", self.carbon_tax)
        require_figure("the CO2 cap", self.co2_cap_kg or 0.0)
        require_figure("the early cost", self.early_cost or 0.0)
        require_figure("the late cost", self.late_cost or 0.0)


@dataclass(frozen=True)
class Problem:
    """A network, the shipments to carry on it, and the policy in force."""

    network: Network
    shipments: tuple[Shipment, ...] = ()
    policy: Policy = field(default_factory=Policy)

    def __post_init__(self) -> None:
        object.__setattr__(self, "shipments", tuple(self.shipments))
        for shipment in self.shipments:
            for city in (shipment.origin, shipment.destination):
                if city not in self.network.position:
                    raise InputError(unknown("city", city, self.network.cities))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a plan."""

        def plain(record: Any) -> list[tuple[str, object]]:
            # Defaults are left out, and a window of 40 is a window of 40.0.
            values = ((f.name, getattr(record, f.name), f.default) for f in fields(record))
            given = [(name, v) for name, v, default in values if v != default and name != "id"]
            return [(name, v if isinstance(v, str) else float(v)) for name, v in given]

        parts = self.network.fingerprint, list(map(plain, self.shipments)), plain(self.policy)
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def with_policy(self, **changes: float | None) -> "Problem":
        """A copy with some fields of the policy changed, such as ``carbon_tax=0.12``."""
        return replace(self, policy=changed(self.policy, "policy field", changes))

    def with_mode(self, mode: str, **rates: float) -> "Problem":
        """A copy with some rates of a mode changed, such as ``cost_per_tkm=0.07``.

        A link that gives its own cost, time or CO2 keeps it.
        """
        return replace(self, network=self.network.with_rates(mode, **rates))

    def with_shipments(self, *shipments: Shipment) -> "Problem":
        """A copy that carries these shipments instead."""
        return replace(self, shipments=shipments)

    def with_window(self, earliest_h: float, latest_h: float) -> "Problem":
        """A copy in which every shipment has this window."""
        return self.with_shipments(
            *(replace(s, earliest_h=earliest_h, latest_h=latest_h) for s in self.shipments)
        )

    def with_deadline(self, latest_h: float) -> "Problem":
        """A copy in which every shipment has this latest time, and keeps its earliest."""
        return self.with_shipments(*(replace(s, latest_h=latest_h) for s in self.shipments))

    def with_tons(self, tons: float) -> "Problem":
        """A copy in which every shipment has this weight."""
        return self.with_shipments(*(replace(s, tons=tons) for s in self.shipments))

    def without_capacities(self) -> "Problem":
        """A copy in which every link, even a closed one, carries any load."""
        return replace(self, network=self.network.with_links(capacity_t=math.inf))


def require_problem(problem: object, user: str) -> None:
    """Say what to write where something else, such as a path, is given for a problem."""
    if not isinstance(problem, Problem):
        raise TypeError(f"{user} takes a Problem; modalshift.load(path) reads one from files")
