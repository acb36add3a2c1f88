"""The problem: a network, the shipments to carry on it, a policy, and any scenarios and periods."""

import hashlib
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from modalshift.model.cases import (
    MOST_CARRIED,
    Period,
    Scenario,
    check_names,
    has_own_tax,
    members_of,
)
from modalshift.model.changes import Change, changed_network, changed_policy, changed_rows
from modalshift.model.clock import Time, window_from
from modalshift.model.display import Columns, frames, html_table
from modalshift.model.errors import InputError, changed, unknown
from modalshift.model.intervals import Intervals
from modalshift.model.links import RATE_OF
from modalshift.model.network import Network
from modalshift.model.policy import ANY_MODE, Policy
from modalshift.model.shipment import Shipment
from modalshift.model.tables import input_tables, with_container_headers
from modalshift.model.times import Moment
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import Fleet

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Problem:
    """A network, the shipments to carry on it, the policy in force, and any scenarios and periods.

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
    periods: tuple[Period, ...] = ()
    #: Only the solvers set these, in the relaxations that they make of a problem.
    intervals: Intervals | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shipments", tuple(self.shipments))
        object.__setattr__(self, "scenarios", tuple(self.scenarios))
        object.__setattr__(self, "periods", tuple(self.periods))
        if self.policy.door_mode == ANY_MODE:
            object.__setattr__(self, "policy", replace(self.policy, door_mode=None))
        for shipment in self.shipments:
            if not isinstance(shipment, Shipment):
                raise TypeError("write each shipment as Shipment(id, origin, destination, tons)")
            for city in (shipment.origin, shipment.destination):
                if city not in self.network.position:
                    raise InputError(unknown("city", city, self.network.cities))
        if self.has_cases:
            check_names(self.shipments, self.periods, self.scenarios)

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
        if self.periods:
            facts["Periods"] = f"{len(self.periods):,} period(s), {self.years:g} years"
        given = []
        for name, value in _given_fields(self.policy):
            given.append(f"{name}={value}" if isinstance(value, str) else f"{name}={value:g}")
        facts["Policy"] = ", ".join(given) or "no tax"
        return facts

    @property
    def has_cases(self) -> bool:
        """Whether there are scenarios or periods."""
        return bool(self.scenarios or self.periods)

    @property
    def cases(self) -> tuple["Problem", ...]:
        """One year of each scenario, period by period. Without those, just this problem."""
        return self._case_problems if self.has_cases else (self,)

    @cached_property
    def labels(self) -> list[dict[str, str]]:
        """For each of the `cases`, the names of any ``period`` and ``scenario`` that it has."""
        periods = [{"period": period.name} for period in self.periods] or [{}]
        scenarios = [{"scenario": scenario.name} for scenario in self.scenarios] or [{}]
        return [period | scenario for period in periods for scenario in scenarios]

    def period_of(self, case: int) -> int:
        """The position of the period of one of the `cases`."""
        return case // max(len(self.scenarios), 1)

    @property
    def years(self) -> float:
        """How many times the shipments are carried: in each year of each period, or once."""
        return math.fsum(period.years for period in self.periods) or 1.0

    @cached_property
    def discounts(self) -> list[float]:
        """For each period, the present value of 1 that is paid at its start."""
        starts = itertools.accumulate((period.years for period in self.periods[:-1]), initial=0.0)
        return [(1 + self.policy.discount_rate) ** -start for start in starts]

    @cached_property
    def annuities(self) -> list[float]:
        """For each period, the present value of 1 that is paid in each of its years."""
        annuities = [period.annuity(self.policy.discount_rate) for period in self.periods] or [1.0]
        return [each * discount for each, discount in zip(annuities, self.discounts, strict=True)]

    @cached_property
    def probabilities(self) -> list[float]:
        """The share of all years that each of the `cases` is expected to be. They add up to 1."""
        return self._by_case([period.years / self.years for period in self.periods] or [1.0])

    @cached_property
    def weights(self) -> list[float]:
        """What the costs of each of the `cases` count in the total."""
        return self._by_case(self.annuities)

    def _by_case(self, by_period: Sequence[float]) -> list[float]:
        """Some figures times each scenario's probability, which may have been rounded."""
        total = math.fsum(scenario.probability for scenario in self.scenarios)
        probabilities = [scenario.probability / total for scenario in self.scenarios] or [1.0]
        return [figure * probability for figure in by_period for probability in probabilities]

    @cached_property
    def members(self) -> list[list[int]]:
        """For each of the `cases`, the positions of the shipments that it carries."""
        if not self.has_cases:
            return [list(range(len(self.shipments)))]
        return members_of(self.shipments, self.periods, self.scenarios)

    @cached_property
    def by_period(self) -> tuple["Problem", ...]:
        """One year of each period as a problem of its own, with the scenarios."""
        years = []
        for period in self.periods:
            policy = replace(self._policy_of_cases, discount_rate=0.0)
            shipments = [each for each in self.shipments if each.period in (None, period.name)]
            if not self.scenarios:
                years.append(self._case(period, shipments, policy))
                continue
            scenarios = tuple(
                replace(
                    scenario,
                    demand_factor=period.demand_factor * scenario.demand_factor,
                    changes=period.changes + scenario.changes,
                )
                for scenario in self.scenarios
            )
            if period.carbon_tax is not None:
                policy = replace(policy, carbon_tax=period.carbon_tax)
            years.append(
                Problem(self.network, tuple(shipments), policy, scenarios, (), self.intervals)
            )
        return tuple(years)

    @cached_property
    def _case_problems(self) -> tuple["Problem", ...]:
        members = self.members  # It refuses too many.
        if self.periods:
            return tuple(case for year in self.by_period for case in year.cases)
        policy = replace(self._policy_of_cases, fixed_routes=False, max_regret=None)
        return tuple(
            self._case(scenario, [self.shipments[position] for position in positions], policy)
            for scenario, positions in zip(self.scenarios, members, strict=True)
        )

    @property
    def _policy_of_cases(self) -> Policy:
        """Their vehicles are scheduled alike, though the releases of one may all be the same."""
        if not (self.network.links_to_schedule or self.changes):
            return self.policy
        return replace(self.policy, schedule=self._is_scheduled)

    def _case(
        self, each: Period | Scenario, shipments: list[Shipment], policy: Policy
    ) -> "Problem":
        """Some shipments under the figures of a period or a scenario."""
        if each.carbon_tax is not None:
            policy = replace(policy, carbon_tax=each.carbon_tax)
        edited = changed_rows("shipments", shipments, each.changes)
        scaled = tuple([shipment.scaled(each.demand_factor) for shipment in edited])
        network = changed_network(self.network, each.changes)
        policy = changed_policy(policy, each.changes)
        return Problem(network, scaled, policy, intervals=self.intervals)

    @cached_property
    def changes(self) -> list[Change]:
        """Those of all periods and scenarios."""
        return [change for each in self.periods + self.scenarios for change in each.changes]

    @cached_property
    def _is_scheduled(self) -> bool:
        if self.policy.schedule is not None:
            return self.policy.schedule
        is_moved = any(change.column == "release_h" for change in self.changes)
        return is_moved or len({shipment.release_h for shipment in self.shipments}) > 1

    @cached_property
    def scheduled_links(self) -> frozenset[int]:
        """The links on which the plan chooses when vehicles leave."""
        links = self.network.links_to_schedule
        return links if links and self._is_scheduled else frozenset()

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
        """Whether there is one shipment, and no scenario or period."""
        return len(self.shipments) == 1 and not self.has_cases

    @property
    def overrules_the_tax(self) -> bool:
        """Whether every case has a carbon tax of its own, in place of the policy's."""
        return any(each and all(map(has_own_tax, each)) for each in (self.periods, self.scenarios))

    @cached_property
    def may_leave_behind(self) -> bool:
        """Whether some freight has a price at which it need not be carried."""
        prices = (c.policy.unserved_price(each) for c in self.cases for each in c.shipments)
        return any(price is not None for price in prices)

    @cached_property
    def credit(self) -> float:
        """What the allowance is expected to be worth if none of it is used."""
        weighted = zip(self.weights, self.cases, strict=True)
        return sum(weight * case.policy.credit for weight, case in weighted)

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
        if self.has_cases:
            self._check_cases()
        else:
            policy.check_sell_price()
        if policy.discount_rate and not self.periods:
            raise InputError("a discount rate needs periods; add that table")
        if not self.scenarios and (policy.fixed_routes or policy.max_regret is not None):
            raise InputError("fixed routes and a limit on regret need scenarios; add that table")
        if policy.split and policy.fixed_routes:
            raise InputError("split shipments cannot have fixed routes; leave out one of the two")
        if policy.door_mode:
            try:
                self.network.find_mode(policy.door_mode)
            except InputError as error:
                raise InputError(f"the door mode: {error}") from None

    def _check_cases(self) -> None:
        if self.periods and self.policy.max_regret is not None:
            raise InputError("a limit on regret cannot be combined with periods; leave it out")
        if any(map(has_own_tax, self.periods)) and any(map(has_own_tax, self.scenarios)):
            raise InputError("both periods and scenarios have a carbon tax; keep it in one table")
        for case in self.cases:
            case.check()
            is_changed = case.network is not self.network
            has_departures = case.has_departures or self.has_departures
            if is_changed and has_departures and case.network.paid_links != self.network.paid_links:
                raise InputError(
                    "where vehicles leave at set or chosen times, a set cannot give a link "
                    "vehicles or make them free; give them a small cost where they have none"
                )

    def require_freight(self) -> None:
        """Refuse a problem that has no shipment."""
        if not self.shipments:
            raise InputError("there is nothing to carry; add a shipments table, or name a shipment")

    def _require_figures(self) -> None:
        if any(shipment.earliest_h or shipment.latest_h < math.inf for shipment in self.shipments):
            self.require("time_h", "a deadline or an earliest time")
        if any(shipment.time_cost for shipment in self.shipments):
            self.require("time_h", "a time cost")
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
        tables = input_tables(self.network, self.shipments, self.scenarios, self.periods)
        if self.network.load_unit == "t":
            return tables
        return {name: with_container_headers(columns) for name, columns in tables.items()}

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
            *map(_given_fields, self.periods),
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def with_policy(self, **changes: float | bool | str | None) -> "Problem":
        """A copy with some fields of the `Policy` changed, such as ``carbon_tax=0.12``."""
        return replace(self, policy=changed(self.policy, "policy field", changes))

    def with_changes(self, *changes: Change) -> "Problem":
        """A copy with some figures changed, before any changes of the periods and scenarios."""
        return replace(
            self,
            network=changed_network(self.network, changes),
            shipments=changed_rows("shipments", self.shipments, changes),
            scenarios=changed_rows("scenarios", self.scenarios, changes),
            periods=changed_rows("periods", self.periods, changes),
            policy=changed_policy(self.policy, changes),
        )

    def with_case_changes(self, edit: Callable[[Change], Change | None]) -> "Problem":
        """A copy with each change of its periods and scenarios edited, or left out for None."""

        def edited(each: Any) -> Any:
            return replace(each, changes=tuple(filter(None, map(edit, each.changes))))

        periods = tuple(map(edited, self.periods))
        return replace(self, periods=periods, scenarios=tuple(map(edited, self.scenarios)))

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

        def lifted(change: Change) -> Change | None:
            if change.column != "capacity_t" or change.closes_a_terminal:
                return change
            return change._replace(value=math.inf, factor=None)

        return replace(self, network=network).with_case_changes(lifted)


def too_many_shipments(count: int) -> str:
    """The fault of a problem that is beyond `MOST_CARRIED`."""
    return f"there are {count:,} shipments, and the limit is {MOST_CARRIED:,}; merge some"


def require_problem(problem: object, user: str) -> None:
    """Say what to write where something else, such as a path, is given for a problem."""
    if not isinstance(problem, Problem):
        raise TypeError(f"{user} takes a Problem; modalshift.load(path) reads one from files")


def _given_fields(record: Shipment | Policy | Scenario | Period) -> list[tuple[str, object]]:
    """The fields that differ from their defaults, but for names. 40 and 40.0 come out alike."""
    given: list[tuple[str, object]] = []
    for declared in fields(record):
        value = getattr(record, declared.name)
        if value != declared.default and declared.name not in ("id", "labels"):
            given.append((declared.name, value if isinstance(value, str | tuple) else float(value)))
    return given
