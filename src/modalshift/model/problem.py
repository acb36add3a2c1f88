"""Shipments, scenarios and policy, and the problem that joins them to a network."""

import hashlib
import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from modalshift.model.clock import Time, window_from
from modalshift.model.display import frames, html_table
from modalshift.model.errors import (
    InputError,
    InputNotice,
    changed,
    require_choice,
    require_figure,
    unknown,
)
from modalshift.model.network import Network
from modalshift.model.times import Form, Moment

if TYPE_CHECKING:
    import pandas as pd

#: Probabilities that were rounded may miss a sum of 1 by this much. They are then scaled to it.
PROBABILITY_SLACK = 1.01e-4
#: The most shipments that all scenarios together may carry.
MOST_CARRIED = 200_000


@dataclass(frozen=True)
class Shipment:
    """Freight that leaves unsplit at ``release_h``, to arrive within a window.

    Its own ``early_cost`` and ``late_cost`` come before the policy's. With a ``scenario``, it is
    carried in that one only.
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

    def __post_init__(self) -> None:
        require_figure("tons", self.tons, positive=True)
        check_window(self.earliest_h, self.latest_h)
        if self.release_h or self.early_cost or self.late_cost:
            for name in ("release_h", "early_cost", "late_cost"):
                require_figure(f"a shipment's {name}", getattr(self, name) or 0.0)
        if self.origin == self.destination:
            raise InputError(f"origin and destination are both '{self.origin}'; change one")

    def scaled(self, factor: float) -> "Shipment":
        """The shipment as one scenario carries it."""
        return Shipment(**vars(self) | {"tons": self.tons * factor, "scenario": None})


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
class Scenario:
    """One way that demand and the tax may turn out. A ``carbon_tax`` of None is the policy's."""

    name: str
    probability: float
    demand_factor: float = 1.0
    carbon_tax: float | None = None

    def __post_init__(self) -> None:
        require_figure(f"the probability of {self.name}", self.probability)
        require_figure(f"the demand factor of {self.name}", self.demand_factor, positive=True)
        require_figure(f"the carbon tax of {self.name}", self.carbon_tax or 0.0)


@dataclass(frozen=True)
class Policy:
    """The prices and limits in force.

    Attributes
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

    def __post_init__(self) -> None:
        names = {"co2_cap_kg": "CO2 cap", "allowance_kg": "allowance", "max_regret": "most regret"}
        for name, value in vars(self).items():
            if value:
                require_figure(f"the {names.get(name, name.replace('_', ' '))}", value)

    @property
    def carbon_rate(self) -> float:
        """What every kg costs. A kg above the allowance costs `excess_rate` more."""
        return (
            self.carbon_tax
            if self.allowance_kg is None or self.sell_price is None
            else self.sell_price
        )

    @property
    def excess_rate(self) -> float:
        """The rest of the tax."""
        return self.carbon_tax - self.carbon_rate

    @property
    def credit(self) -> float:
        """What the allowance is worth if none of it is used."""
        return self.carbon_rate * (self.allowance_kg or 0.0)

    def carbon_cost(self, co2_kg: float) -> float:
        """The cost of some emissions, which is negative if they leave allowance to sell."""
        excess = co2_kg - (self.allowance_kg or 0.0)
        return excess * (self.carbon_tax if excess > 0 else self.carbon_rate) + 0.0

    def window_prices(self, shipment: Shipment) -> tuple[float | None, float | None]:
        """What an hour early and an hour late cost a shipment, per ton."""
        early, late = shipment.early_cost, shipment.late_cost
        return self.early_cost if early is None else early, self.late_cost if late is None else late


@dataclass(frozen=True, repr=False)
class Problem:
    """A network, the shipments to carry on it, the policy in force, and any scenarios."""

    network: Network
    shipments: tuple[Shipment, ...] = ()
    policy: Policy = field(default_factory=Policy)
    scenarios: tuple[Scenario, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "shipments", tuple(self.shipments))
        object.__setattr__(self, "scenarios", tuple(self.scenarios))
        names = {scenario.name: None for scenario in self.scenarios}
        for shipment in self.shipments:
            if not isinstance(shipment, Shipment):
                raise TypeError("write each shipment as Shipment(id, origin, destination, tons)")
            for city in (shipment.origin, shipment.destination):
                if city not in self.network.position:
                    raise InputError(unknown("city", city, self.network.cities))
            if shipment.scenario is not None and names:
                require_choice("scenario", shipment.scenario, names)
        if len(names) < len(self.scenarios):
            raise InputError("two scenarios have the same name; rename one")
        total = math.fsum(scenario.probability for scenario in self.scenarios)
        if names and abs(total - 1) > PROBABILITY_SLACK:
            raise InputError(f"the probabilities add up to {total:.10g}; make them add up to 1")

    def __repr__(self) -> str:
        return f"<Problem: {'; '.join(text for _, text in self._facts())}>"

    def _repr_html_(self) -> str:
        return html_table("Problem", self._facts())

    def _facts(self) -> list[tuple[str, str]]:
        tons = f"{sum(s.tons for s in self.shipments):,.10g} {self.network.load_unit}"
        policy = [f"{k}={v:g}" for k, v in vars(self.policy).items() if v != getattr(Policy, k)]
        facts = [
            ("Network", self.network.summary),
            ("Shipments", f"{len(self.shipments):,} shipment(s), {tons}"),
        ]
        facts += [("Scenarios", f"{len(self.scenarios):,} scenario(s)")] * bool(self.scenarios)
        return [*facts, ("Policy", ", ".join(policy) or "no tax")]

    @property
    def cases(self) -> tuple["Problem", ...]:
        """Each scenario as a problem of its own. Without scenarios, just this problem."""
        return self._scenario_problems if self.scenarios else (self,)

    @cached_property
    def probabilities(self) -> list[float]:
        """The weight of each of the `cases`. They add up to 1, even if they were rounded."""
        total = math.fsum(scenario.probability for scenario in self.scenarios)
        return [scenario.probability / total for scenario in self.scenarios] or [1.0]

    @property
    def is_single(self) -> bool:
        """Whether a plan is one route."""
        return len(self.shipments) == 1 and not self.scenarios

    @property
    def credit(self) -> float:
        """What the allowance is expected to be worth if none of it is used."""
        if self.policy.allowance_kg is None:
            return 0.0
        return sum(
            p * case.policy.credit for p, case in zip(self.probabilities, self.cases, strict=True)
        )

    @cached_property
    def members(self) -> list[list[int]]:
        """For each of the `cases`, the positions of the shipments that it carries."""
        if not self.scenarios:
            return [list(range(len(self.shipments)))]
        only_in = defaultdict[str | None, list[int]](list)
        for position, shipment in enumerate(self.shipments):
            only_in[shipment.scenario].append(position)
        in_all = only_in.pop(None, [])
        carried = len(in_all) * len(self.scenarios) + sum(map(len, only_in.values()))
        if carried > MOST_CARRIED:
            raise InputError(
                f"the {len(self.scenarios):,} scenarios carry {carried:,} shipments in all, and "
                f"the limit is {MOST_CARRIED:,}; use fewer scenarios, or merge shipments"
            )
        return [sorted(in_all + only_in[scenario.name]) for scenario in self.scenarios]

    @cached_property
    def _scenario_problems(self) -> tuple["Problem", ...]:
        cases = []
        of_one_case = replace(self.policy, fixed_routes=False, max_regret=None)
        for scenario, members in zip(self.scenarios, self.members, strict=True):
            policy = of_one_case
            if scenario.carbon_tax is not None:
                policy = replace(policy, carbon_tax=scenario.carbon_tax)
            carried = (self.shipments[i].scaled(scenario.demand_factor) for i in members)
            cases.append(Problem(self.network, tuple(carried), policy))
        return tuple(cases)

    def rearranged(
        self, network: Network, shipments: Sequence[int], scenarios: Sequence[int]
    ) -> "Problem":
        """A copy on a network of the same cities, with shipments and scenarios in a new order."""
        copy = Problem(
            network,
            tuple(self.shipments[number] for number in shipments),
            self.policy,
            tuple(self.scenarios[number] for number in scenarios),
        )
        cases = []  # Scaling every shipment again would take longer than many a search.
        for number, members in zip(scenarios, copy.members, strict=False):
            case = self.cases[number]
            scaled = dict(zip(self.members[number], case.shipments, strict=True))
            carried = tuple(scaled[shipments[member]] for member in members)
            cases.append(Problem(network, carried, case.policy))
        vars(copy)["_scenario_problems"] = tuple(cases)
        return copy

    def check(self) -> None:
        """Refuse a question that needs figures which are not given, or that contradicts itself."""
        policy, missing = self.policy, self.network.missing
        if "time_h" in missing and any(
            s.earliest_h or s.latest_h < math.inf for s in self.shipments
        ):
            self.require("time_h", "a deadline or an earliest time")
        if "co2_kg_per_t" in missing and any(
            c.policy.carbon_tax or c.policy.co2_cap_kg is not None for c in self.cases
        ):
            self.require("co2_kg_per_t", "a carbon tax or a CO2 cap")
        if missing and self.network.has_timetable:
            self.require("time_h", "a timetable")
        if policy.sell_price is not None:
            if policy.allowance_kg is None:
                raise InputError("a sell price needs an allowance; add one")
            if policy.sell_price > (tax := min(case.policy.carbon_tax for case in self.cases)):
                raise InputError(
                    f"the sell price {policy.sell_price:g} is above the carbon tax "
                    f"{tax:g}; both are per kg"
                )
        if not self.scenarios and (policy.fixed_routes or policy.max_regret is not None):
            raise InputError("fixed routes and a limit on regret need scenarios; add that table")

    def require(self, figure: str, user: str) -> None:
        """Refuse something that needs the links' times or CO2, if the network lacks them."""
        if figure in self.network.missing:
            what, rate = (
                ("travel times", "speed_kmh")
                if figure == "time_h"
                else ("emissions", "co2_kg_per_tkm")
            )
            raise InputError(
                f"{user} needs {what}, which the network lacks; give each link {figure}, "
                f"or each mode {rate}"
            )

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The keywords of `from_frames` that give this network and these shipments back."""
        from modalshift.model.tables import tables_of

        return frames(tables_of(self))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a plan."""

        def plain(record: Any) -> list[tuple[str, object]]:
            # Defaults are left out, and a window of 40 is a window of 40.0.
            values = ((f.name, getattr(record, f.name), f.default) for f in fields(record))
            given = [(name, v) for name, v, default in values if v != default and name != "id"]
            return [(name, v if isinstance(v, str) else float(v)) for name, v in given]

        parts = (
            self.network.fingerprint,
            list(map(plain, self.shipments)),
            plain(self.policy),
            list(map(plain, self.scenarios)),
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def with_policy(self, **changes: float | bool | None) -> "Problem":
        """A copy with some fields of the policy changed, such as ``carbon_tax=0.12``."""
        return replace(self, policy=changed(self.policy, "policy field", changes))

    def with_mode(self, mode: str, **rates: float) -> "Problem":
        """A copy with some rates of a mode changed, such as ``cost_per_tkm=0.07``.

        A link that gives its own cost, time or CO2 keeps it.
        """
        return replace(self, network=self.network.with_rates(mode, **rates))

    def without_link(self, a: str, b: str, mode: str | None = None) -> "Problem":
        """A copy without the links between two cities: both ways, and of every mode or of one."""
        return replace(self, network=self.network.without_link(a, b, mode))

    def with_shipments(self, *shipments: Shipment | Iterable[Shipment]) -> "Problem":
        """A copy that carries these shipments instead, given one by one or as a list."""
        lists = [each if isinstance(each, Iterable) else [each] for each in shipments]
        return replace(self, shipments=tuple(shipment for each in lists for shipment in each))

    def with_hard_windows(self, early: bool = True) -> "Problem":
        """A copy in which no shipment may be late, nor (with ``early``) early, at any price."""
        none: dict[str, Any] = dict.fromkeys(("late_cost", "early_cost")[: 1 + early])
        return self.with_policy(**none).with_shipments(replace(s, **none) for s in self.shipments)

    def with_window(self, earliest_h: Time, latest_h: Time) -> "Problem":
        """A copy in which every shipment has this window.

        Each end is a number of hours, or a time as the tables write it: ``"Mon 06:00"`` is the
        first such time after each shipment's release.
        """
        earliest = self.network.clock.read(earliest_h)
        # No shipment is ready before the clock starts.
        if earliest.is_dated and earliest.hours < 0:
            earliest = Moment.plain(0.0)
        latest = self._read_deadline(latest_h)
        shipments = []
        for shipment in self.shipments:
            opens_h, closes_h = window_from(shipment.release_h, earliest, latest)
            shipments.append(replace(shipment, earliest_h=opens_h, latest_h=closes_h))
        return self.with_shipments(shipments)

    def with_deadline(self, latest_h: Time) -> "Problem":
        """A copy in which every shipment has this latest time, and keeps its earliest."""
        latest = self._read_deadline(latest_h)
        shipments = []
        for shipment in self.shipments:
            closes_h = window_from(shipment.release_h, Moment.plain(shipment.earliest_h), latest)[1]
            shipments.append(replace(shipment, latest_h=closes_h))
        return self.with_shipments(shipments)

    def _read_deadline(self, time: Time) -> Moment:
        clock = self.network.clock
        deadline = clock.read(time)
        if deadline.is_dated and deadline.hours < 0:
            raise InputError(f"{time} is before the first date of the tables, {clock.text(0)}")
        if deadline.form is Form.DATE:
            notice = f"the deadline {time} is read as 00:00; for the end of that day, add 24:00"
            warnings.warn(InputNotice(notice), stacklevel=3)
        return deadline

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
