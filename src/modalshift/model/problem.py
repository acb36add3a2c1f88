"""The problem: a network, the shipments to carry on it, a policy and any scenarios."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from modalshift.model.clock import Time, window_from
from modalshift.model.display import Columns, frames, html_table
from modalshift.model.errors import InputError, changed, require_choice, unknown
from modalshift.model.intervals import Intervals
from modalshift.model.links import RATE_OF
from modalshift.model.network import Network
from modalshift.model.policy import ANY_MODE, Policy
from modalshift.model.shipment import Scenario, Shipment
from modalshift.model.tables import input_tables
from modalshift.model.times import Moment
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import Fleet

if TYPE_CHECKING:
    import pandas as pd

#: Probabilities that were rounded may miss a sum of 1 by this much. They are then scaled to it.
PROBABILITY_SLACK = 1.01e-4
#: The most shipments that all scenarios together may carry.
MOST_CARRIED = 200_000


@dataclass(frozen=True, repr=False)
class Problem:
    """A network, the shipments to carry on it, the policy in force, and any scenarios.

    `load` and `from_frames` make one. It never changes: each ``with_`` method returns a copy, and
    raises `InputError` for a name that is unknown or a figure that is out of range.

    Examples
    --------
    >>> import modalshift
    >>> problem = modalshift.stand_in(legs=3, seed=0)
    >>> changed = problem.with_tons(20).with_window(0, 48).with_policy(carbon_tax=0.1)
    >>> changed.shipments[0].latest_h, changed.policy.carbon_tax
    (48.0, 0.1)
    """

    network: Network
    shipments: tuple[Shipment, ...] = ()
    policy: Policy = field(default_factory=Policy)
    scenarios: tuple[Scenario, ...] = ()
    #: Only the solvers set these, in the relaxations that they make of a problem.
    intervals: Intervals | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shipments", tuple(self.shipments))
        object.__setattr__(self, "scenarios", tuple(self.scenarios))
        if self.policy.door_mode == ANY_MODE:
            object.__setattr__(self, "policy", replace(self.policy, door_mode=None))
        names = dict.fromkeys(scenario.name for scenario in self.scenarios)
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
        return f"<Problem: {'; '.join(self._facts().values())}>"

    def _repr_html_(self) -> str:
        return html_table("Problem", self._facts().items())

    def _facts(self) -> dict[str, str]:
        tons = sum(shipment.tons for shipment in self.shipments)
        weight = f"{tons:,.10g} {self.network.load_unit}"
        facts = {
            "Network": self.network.summary,
            "Shipments": f"{len(self.shipments):,} shipment(s), {weight}",
        }
        if self.scenarios:
            facts["Scenarios"] = f"{len(self.scenarios):,} scenario(s)"
        given = []
        for name, value in _given_fields(self.policy):
            given.append(f"{name}={value}" if isinstance(value, str) else f"{name}={value:g}")
        facts["Policy"] = ", ".join(given) or "no tax"
        return facts

    @property
    def cases(self) -> tuple["Problem", ...]:
        """Each scenario as a problem of its own. Without scenarios, just this problem."""
        return self._scenario_problems if self.scenarios else (self,)

    @cached_property
    def probabilities(self) -> list[float]:
        """The weight of each of the `cases`. They add up to 1, even if they were rounded."""
        total = math.fsum(scenario.probability for scenario in self.scenarios)
        return [scenario.probability / total for scenario in self.scenarios] or [1.0]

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
        common_policy = replace(self.policy, fixed_routes=False, max_regret=None)
        if self.network.links_to_schedule:  # One scenario's releases may all be the same.
            common_policy = replace(common_policy, schedule=bool(self.scheduled_links))
        for scenario, members in zip(self.scenarios, self.members, strict=True):
            policy = common_policy
            if scenario.carbon_tax is not None:
                policy = replace(policy, carbon_tax=scenario.carbon_tax)
            shipments = [self.shipments[i].scaled(scenario.demand_factor) for i in members]
            cases.append(Problem(self.network, tuple(shipments), policy, intervals=self.intervals))
        return tuple(cases)

    @cached_property
    def scheduled_links(self) -> frozenset[int]:
        """The links on which the plan chooses when vehicles leave."""
        links = self.network.links_to_schedule
        is_scheduled = self.policy.schedule
        if links and is_scheduled is None:
            is_scheduled = len({shipment.release_h for shipment in self.shipments}) > 1
        return links if is_scheduled else frozenset()

    @cached_property
    def fleet(self) -> Fleet | None:
        """The network's vehicles. A wide interval has no capacity, but no vehicle takes more."""
        fleet = self.network.fleet
        if fleet and self.intervals:
            capacity_t = self.network.links["capacity_t"] + TOLERANCE
            return fleet._replace(size_t=fleet.size_t.clip(max=capacity_t))
        return fleet

    @cached_property
    def has_departures(self) -> bool:
        """Whether a load may wait for some link, which has a timetable or is scheduled."""
        return self.network.has_timetable or bool(self.scheduled_links)

    @property
    def is_single(self) -> bool:
        """Whether there is one shipment, and no scenario."""
        return len(self.shipments) == 1 and not self.scenarios

    @cached_property
    def credit(self) -> float:
        """What the allowance is expected to be worth if none of it is used."""
        if self.policy.allowance_kg is None:
            return 0.0
        weighted = zip(self.probabilities, self.cases, strict=True)
        return sum(probability * case.policy.credit for probability, case in weighted)

    def net_of_credit(self, gross_cost: float) -> float:
        """The total cost that goes with a gross cost.

        Solvers count gross costs, before the allowance is credited, as those are never negative.
        """
        return gross_cost - self.credit

    def before_credit(self, total_cost: float) -> float:
        """The inverse of `net_of_credit`."""
        return total_cost + self.credit

    def check(self) -> None:
        """Refuse a question that needs figures which are not given, or that contradicts itself."""
        if len(self.shipments) > MOST_CARRIED:
            raise InputError(too_many_shipments(len(self.shipments)))
        if self.network.missing:
            self._require_figures()
        policy = self.policy
        if policy.sell_price is not None:
            if policy.allowance_kg is None:
                raise InputError("a sell price needs an allowance; add one")
            lowest_tax = min(case.policy.carbon_tax for case in self.cases)
            if policy.sell_price > lowest_tax:
                raise InputError(
                    f"the sell price {policy.sell_price:g} is above the carbon tax "
                    f"{lowest_tax:g}; both are per kg"
                )
        if not self.scenarios and (policy.fixed_routes or policy.max_regret is not None):
            raise InputError("fixed routes and a limit on regret need scenarios; add that table")
        if policy.split and policy.fixed_routes:
            raise InputError("split shipments cannot have fixed routes; leave out one of the two")
        if policy.door_mode:
            try:
                self.network.find_mode(policy.door_mode)
            except InputError as error:
                raise InputError(f"the door mode: {error}") from None

    def require_freight(self) -> None:
        """Refuse a problem that has no shipment."""
        if not self.shipments:
            raise InputError("there is nothing to carry; add a shipments table, or name a shipment")

    def _require_figures(self) -> None:
        if any(shipment.earliest_h or shipment.latest_h < math.inf for shipment in self.shipments):
            self.require("time_h", "a deadline or an earliest time")
        if any(shipment.time_cost for shipment in self.shipments):
            self.require("time_h", "a time cost")
        if not self.network.has_co2:
            policies = [case.policy for case in self.cases]
            if any(policy.carbon_tax or policy.co2_cap_kg is not None for policy in policies):
                self.require("co2_kg_per_t", "a carbon tax or a CO2 cap")
        if self.network.has_timetable:
            self.require("time_h", "a timetable")
        if self.scheduled_links:
            self.require("time_h", "without --no-schedule, the sharing of vehicles")

    def require(self, figure: str, user: str) -> None:
        """Refuse something that needs the links' times or CO2, if the network lacks them."""
        if figure in self.network.missing:
            what = "travel times" if figure == "time_h" else "emissions"
            raise InputError(
                f"{user} needs {what}, which the network lacks; give each link {figure}, "
                f"or each mode {RATE_OF[figure]}"
            )

    def to_tables(self) -> dict[str, Columns]:
        """The input tables that give this network and these shipments back, as plain columns."""
        return input_tables(self.network, self.shipments, self.scenarios)

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The keywords of `from_frames` that give this network and these shipments back."""
        return frames(self.to_tables())

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a plan."""
        parts = (
            self.network.fingerprint,
            [_given_fields(shipment) for shipment in self.shipments],
            _given_fields(replace(self.policy, schedule=bool(self.scheduled_links) or None)),
            [_given_fields(scenario) for scenario in self.scenarios],
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def with_policy(self, **changes: float | bool | str | None) -> "Problem":
        """A copy with some fields of the `Policy` changed, such as ``carbon_tax=0.12``."""
        return replace(self, policy=changed(self.policy, "policy field", changes))

    def with_mode(self, mode: str, **rates: float) -> "Problem":
        """A copy with some rates of a mode changed, such as ``cost_per_tkm=0.07``.

        A link that gives its own cost, time or CO2 keeps it, and a commodity its own rates.
        """
        return replace(self, network=self.network.with_rates(mode, **rates))

    def without_link(self, a: str, b: str, mode: str | None = None) -> "Problem":
        """A copy without the links between two cities: both ways, and of every mode or of one."""
        return replace(self, network=self.network.without_link(a, b, mode))

    def without_terminal(self, city: str) -> "Problem":
        """A copy in which no freight changes its mode or service in a city. It may still pass."""
        return replace(self, network=self.network.with_terminal(city, capacity_t=0.0))

    def with_shipments(self, *shipments: Shipment | Iterable[Shipment]) -> "Problem":
        """A copy that carries these shipments instead, given one by one or as a list."""
        carried: list[Shipment] = []
        for given in shipments:
            if isinstance(given, Iterable):
                carried += given
            else:
                carried.append(given)
        return replace(self, shipments=tuple(carried))

    def with_only(self, *shipments: Shipment | Iterable[Shipment]) -> "Problem":
        """`with_shipments` for some of its own. They stay scheduled, whatever their releases."""
        problem = self.with_policy(schedule=True) if self.scheduled_links else self
        return problem.with_shipments(*shipments)

    def with_hard_windows(self, early: bool = True) -> "Problem":
        """A copy in which no shipment may be late, nor (with ``early``) early, at any price."""
        no_prices: dict[str, Any] = {"late_cost": None}
        if early:
            no_prices["early_cost"] = None
        shipments = [replace(shipment, **no_prices) for shipment in self.shipments]
        return self.with_policy(**no_prices).with_shipments(shipments)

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
            earliest = Moment.plain(shipment.earliest_h)
            _, closes_h = window_from(shipment.release_h, earliest, latest)
            shipments.append(replace(shipment, latest_h=closes_h))
        return self.with_shipments(shipments)

    def _read_deadline(self, time: Time) -> Moment:
        clock = self.network.clock
        deadline = clock.read(time)
        if deadline.is_dated and deadline.hours < 0:
            raise InputError(f"{time} is before the first date of the tables, {clock.text(0)}")
        return deadline

    def with_tons(self, tons: float) -> "Problem":
        """A copy in which every shipment has this weight."""
        return self.with_shipments(replace(shipment, tons=tons) for shipment in self.shipments)

    def without_capacities(self) -> "Problem":
        """A copy in which every link, even a closed one, and every open terminal takes any load."""
        terminals = {
            city: replace(terminal, capacity_t=math.inf) if terminal.capacity_t else terminal
            for city, terminal in self.network.terminals.items()
        }
        network = self.network.with_links(capacity_t=math.inf)
        if terminals != network.terminals:
            network = replace(network, terminals=terminals)
        return replace(self, network=network)


def too_many_shipments(count: int) -> str:
    """The fault of a problem that is beyond `MOST_CARRIED`."""
    return f"there are {count:,} shipments, and the limit is {MOST_CARRIED:,}; merge some"


def require_problem(problem: object, user: str) -> None:
    """Say what to write where something else, such as a path, is given for a problem."""
    if not isinstance(problem, Problem):
        raise TypeError(f"{user} takes a Problem; modalshift.load(path) reads one from files")


def _given_fields(record: Shipment | Policy | Scenario) -> list[tuple[str, object]]:
    """The fields that differ from their defaults, but for names. 40 and 40.0 come out alike."""
    given: list[tuple[str, object]] = []
    for declared in fields(record):
        value = getattr(record, declared.name)
        if value != declared.default and declared.name not in ("id", "labels"):
            given.append((declared.name, value if isinstance(value, str) else float(value)))
    return given
