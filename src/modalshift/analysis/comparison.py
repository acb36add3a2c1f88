"""Two results side by side."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from modalshift.analysis.summary import cost_per_ton_avoided, expected_tons, modal_split
from modalshift.analysis.wording import (
    HALF_A_CENT,
    Units,
    co2_text,
    cost_name,
    unless_proven,
    with_share,
)
from modalshift.model import Evaluation, Problem, Result, Shipment, Status, Trip
from modalshift.model.display import Columns, columns_of, frames, html_table
from modalshift.model.doors import default_door_mode
from modalshift.model.names import name_key
from modalshift.model.plan_tables import (
    Row,
    cost_parts,
    departures_text,
    labelled_cases,
    periods_built,
    routes_text,
)
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve
from modalshift.solvers.limits import time_limit

if TYPE_CHECKING:
    import pandas as pd

#: A smaller difference would be shown as 0.0.
_LEAST_KG = 0.05
#: The parts of a shipment are the same if their shares agree to so many decimals.
_SHARE_DECIMALS = 6
_TOTAL_COLUMNS = ("figure", "base", "changed", "difference")
_SHIPMENT_COLUMNS = (
    "shipment",
    "base_route",
    "changed_route",
    "cost_difference",
    "co2_kg_difference",
)


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. Every difference is ``changed`` less ``base``.

    Attributes
    ----------
    base, changed
        The two results.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift as ms
    >>> links = pd.DataFrame([{"from": "A", "to": "B", "cost_per_t": 8}])
    >>> problem = ms.from_frames(links=links).with_shipments(ms.Shipment("1", "A", "B", tons=10))
    >>> comparison = ms.compare(problem, problem.with_tons(15))
    >>> comparison.cost_difference
    40.0
    >>> comparison.to_frames()["totals"].head(1)
               figure  base  changed  difference
    0  transport cost  80.0    120.0        40.0
    """

    base: Result
    changed: Result

    def __repr__(self) -> str:
        return f"<Comparison: {' '.join(self.summary())}>"

    def _repr_html_(self) -> str:
        return html_table("Comparison", [("", line) for line in self.summary()])

    @property
    def cost_difference(self) -> float | None:
        """The difference of the total costs; None unless both sides have a plan."""
        return _difference(self.base.total_cost, self.changed.total_cost)

    @property
    def co2_difference_kg(self) -> float | None:
        """The difference of the emissions; None unless both sides have a plan and give them."""
        return _difference(self.base.co2_kg, self.changed.co2_kg)

    @property
    def certain_range(self) -> tuple[float, float] | None:
        """The least and the most by which the two optima can differ.

        Each optimum lies between its side's bound and cost. Without those, the range is None.
        """
        least = _difference(self.base.total_cost, self.changed.bound)
        most = _difference(self.base.bound, self.changed.total_cost)
        if least is None or most is None:
            return None
        return least, most

    @property
    def has_same_freight(self) -> bool:
        """Whether both sides have a plan, and carry the same tons between the same cities."""
        before = self.base.evaluation
        after = self.changed.evaluation
        return bool(before and after and carry_the_same(before, after))

    @property
    def cost_per_ton_avoided(self) -> float | None:
        """The extra cost, before carbon costs, of each ton of CO2 less.

        It is None if none is avoided, or if the two sides carry different freight.
        """
        before = self.base.evaluation
        after = self.changed.evaluation
        if not (before and after and self.has_same_freight) or self.co2_difference_kg is None:
            return None
        cost = cost_per_ton_avoided(before, after)
        return None if math.isnan(cost) else cost

    def summary(self, currency: str = "") -> list[str]:
        """The answer in a few sentences, of which the first can stand alone.

        Parameters
        ----------
        currency
            Its name, to stand before the amounts.

        Returns
        -------
        list of str
            What the change costs, how much of that is certain if a side is unproven, and the cost
            of a ton of CO2 avoided. If a side has no plan, or other freight, what each side costs.
        """
        units = Units(currency, load="")
        before = self.base.evaluation
        after = self.changed.evaluation
        if not (before and after and self.has_same_freight):
            old = _outcome(self.base, currency)
            new = _outcome(self.changed, currency)
            opening = (
                "The totals are for different freight: before" if before and after else "Before"
            )
            return [f"{opening} the change {old}, and after it {new}."]
        headline = _cost_clause(before, after, units)
        if (kg := self.co2_difference_kg) is not None:
            amount = with_share(co2_text(abs(kg)), kg, before.co2_kg)
            headline += f", and CO2 {_movement(kg, amount, _LEAST_KG)}"
        door_mode = before.problem.policy.door_mode
        is_shared = door_mode and door_mode == after.problem.policy.door_mode
        if is_shared and default_door_mode(before.problem) != default_door_mode(after.problem):
            headline += f", if freight is collected and delivered by {door_mode} in both cases"
        if after.unserved_t:
            left = Units.of(after.problem.network).weight(after.unserved_t)
            headline += f", with {left} left behind in both cases"
        is_proven = self.base.proven and self.changed.proven
        lines = [unless_proven(f"{headline}.", is_proven)]
        if not is_proven:
            lines.append(_certainty_sentence(self.certain_range, units))
        if (per_ton := self.cost_per_ton_avoided) is not None:
            verb = "costs" if per_ton >= 0 else "also saves"
            amount = units.money(abs(per_ton))
            lines.append(f"Each tonne of CO2 avoided {verb} {amount}, before carbon costs.")
        return lines

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """The comparison as data frames.

        Returns
        -------
        dict of pandas.DataFrame
            ``totals`` has the costs by part, the CO2 and the modal split of both sides.
            ``terminals`` has those that are opened or closed, and ``shipments`` those whose route
            or departures change. These two are empty unless both sides have a plan. Where links
            can be built, ``links`` has those that are opened or closed.
        """
        return frames(self.tables())

    def tables(self) -> dict[str, Columns]:
        """The tables of `to_frames`, as plain columns."""
        before = self.base.evaluation
        after = self.changed.evaluation
        terminals = []
        shipments = []
        if before and after:
            terminals = _terminal_rows(before, after)
            shipments = _shipment_rows(before, after, has_co2=self.co2_difference_kg is not None)
        tables = {
            "totals": columns_of(_total_rows(self.base, self.changed), _TOTAL_COLUMNS),
            "terminals": columns_of(terminals, ("city", "change")),
            "shipments": columns_of(shipments, () if shipments else _SHIPMENT_COLUMNS),
        }
        if before and after and any(side.problem.network.new_links for side in (before, after)):
            tables["links"] = columns_of(_link_rows(before, after), ("link", "change"))
        return tables


def compare(base: Problem | Result, changed: Problem | Result, **options: Any) -> Comparison:
    """Compare the costs, CO2, terminals and routes of two cases.

    Parameters
    ----------
    base, changed
        Each is a result of `solve`, or a problem, which is then solved.
    **options
        Keywords of `solve`, which hold for each solve.

    Returns
    -------
    Comparison
        Both results, and what differs. A side with no plan is no error.

    Raises
    ------
    InputError
        If `solve` refuses one of the problems.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift as ms
    >>> links = pd.DataFrame([{"from": "A", "to": "B", "cost_per_t": 8, "co2_kg_per_t": 4}])
    >>> problem = ms.from_frames(links=links).with_shipments(ms.Shipment("1", "A", "B", tons=10))
    >>> ms.compare(problem, problem.with_policy(carbon_tax=0.5)).cost_difference
    20.0
    """
    if isinstance(base, Problem) and isinstance(changed, Problem):
        base, changed = under_the_same_rules(base, changed)
    # Under a command's time limit, the base case leaves half of the time to the changed one.
    with time_limit(share=0.5):
        base_result = _solved(base, options)
    with time_limit():
        changed_result = _solved(changed, options)
    return Comparison(base_result, changed_result)


def under_the_same_rules(base: Problem, changed: Problem) -> tuple[Problem, Problem]:
    """Two cases that each follow the defaults, under the rules that either needs."""
    is_default = base.policy.schedule is None and changed.policy.schedule is None
    if is_default and bool(base.scheduled_links) != bool(changed.scheduled_links):
        base = base.with_policy(schedule=True)
        changed = changed.with_policy(schedule=True)
    door_mode = base.policy.door_mode or changed.policy.door_mode
    for case in (base, changed):
        if case.policy.door_mode != default_door_mode(case) or door_mode not in case.network.modes:
            return base, changed
    return base.with_policy(door_mode=door_mode), changed.with_policy(door_mode=door_mode)


def _solved(case: Problem | Result, options: dict[str, Any]) -> Result:
    return case if isinstance(case, Result) else solve(case, **options)


def _difference(before: float | None, after: float | None) -> float | None:
    return None if before is None or after is None else after - before


def _ends(shipment: Shipment) -> tuple[str, str]:
    return name_key(shipment.origin), name_key(shipment.destination)


def carry_the_same(plan: Evaluation, other: Evaluation) -> bool:
    """Whether two plans carry the same expected tons between the same cities in the same years."""
    before = _carried(plan)
    after = _carried(other)
    pairs = [(before.get(key, 0), after.get(key, 0)) for key in before | after]
    return all(math.isclose(*pair, abs_tol=TOLERANCE) for pair in pairs)


def _carried(plan: Evaluation) -> dict[tuple[int, float, tuple[str, str]], float]:
    """The expected tons a year that arrive, by a period's position and length and the two ends."""
    lengths = [period.years for period in plan.problem.periods] or [1.0]
    carried = {}
    for number, year in enumerate(plan.periods or [plan]):
        tons = expected_tons(year.problem, _ends)
        for probability, case in year.cases:
            for trip in case.trips:
                if not trip.route:
                    tons[_ends(trip.shipment)] -= probability * trip.tons
        for ends, each in tons.items():
            carried[number, lengths[number], ends] = each
    return carried


def _outcome(side: Result, currency: str) -> str:
    if side.evaluation is None:
        return "there is no plan" if side.status == Status.INFEASIBLE else "no plan was found"
    problem = side.evaluation.problem
    units = Units.of(problem.network, currency)
    freight = units.weight(problem.years * sum(expected_tons(problem, _ends).values()))
    text = f"{freight} cost {units.money(side.evaluation.total_cost)}"
    if problem.periods:
        text += f" in present value over {problem.years:g} years"
    if side.evaluation.unserved_t:
        text += f" with {units.weight(side.evaluation.unserved_t)} of them left behind"
    if problem.scenarios:
        text += " on average"
    return text if side.proven else f"{text} in the best plan found"


def _cost_clause(before: Evaluation, after: Evaluation, units: Units) -> str:
    """How the total moves and, if the cost of carbon moves too, how the rest does."""

    def movement(old: float, new: float) -> str:
        amount = with_share(units.money(abs(new - old)), new - old, old)
        return _movement(new - old, amount, HALF_A_CENT)

    clause = f"The {cost_name(after.problem)} {movement(before.total_cost, after.total_cost)}"
    if abs(after.carbon_cost - before.carbon_cost) < HALF_A_CENT:
        return clause
    untaxed = movement(before.untaxed_cost, after.untaxed_cost)
    return f"{clause} with carbon costs and {untaxed} before them"


def _movement(difference: float, amount: str, least: float) -> str:
    if abs(difference) < least:
        return "stays the same"
    return f"{'rises' if difference > 0 else 'falls'} by {amount}"


def _certainty_sentence(certain_range: tuple[float, float] | None, units: Units) -> str:
    if certain_range is None:
        return "Without bounds, none of the difference is certain."
    least, most = certain_range
    beyond_0 = max(least, -most)
    certain = f"{units.money(beyond_0)} of it is" if beyond_0 > 0 else "not even its sign is"
    span = f"{units.money(least)} to {units.money(most)}"
    return f"The optima differ by {span}, so {certain} certain."


def _total_rows(base: Result, changed: Result) -> list[Row]:
    rows = []
    for old, new in zip(_figures(base), _figures(changed), strict=True):
        for name in old | new:
            # A part or a mode that only the other side has is 0 here.
            before = old.get(name, 0.0) if base.evaluation else None
            after = new.get(name, 0.0) if changed.evaluation else None
            if before is not None or after is not None:
                row = {"figure": name, "base": before, "changed": after}
                rows.append(row | {"difference": _difference(before, after)})
    return rows


def _figures(result: Result) -> list[Row]:
    """The costs by part, then the total cost and the CO2, then the modal split."""
    plan = result.evaluation
    if plan is None:
        return [{}, {}, {}]
    parts = {part: cost for part, cost in cost_parts(plan).items() if cost or part != "window"}
    costs = {f"{part.replace('_', ' ')} cost": cost for part, cost in parts.items()}
    totals = {"total cost": result.total_cost, "CO2 (kg)": result.co2_kg}
    if plan.problem.may_leave_behind:
        totals["load left behind"] = plan.unserved_t
    shares = {f"{mode} (%)": share for mode, share in modal_split(plan).shares.items()}
    return [costs, totals, shares]


def _terminal_rows(before: Evaluation, after: Evaluation) -> list[Row]:
    old = {city: periods_built(before).get(city) for city in terminals_of(before, after)}
    new = {city: periods_built(after).get(city) for city in terminals_of(after, before)}
    return _opened_and_closed("city", old, new)


def terminals_of(side: Evaluation, other: Evaluation) -> list[str]:
    """The terminals that one side builds, and those that it has open while the other shuts them."""
    terminals = side.problem.network.terminals
    cities = list(side.investments)
    for city, of_other in other.problem.network.terminals.items():
        if of_other.capacity_t == 0 and city in side.problem.network.position:
            terminal = terminals.get(city)
            if terminal is None or (terminal.existing and terminal.capacity_t > 0):
                cities.append(city)
    return list(dict.fromkeys(cities))


def _link_rows(before: Evaluation, after: Evaluation) -> list[Row]:
    def links_of(side: Evaluation) -> dict[str, str | None]:
        built_in = periods_built(side)
        return {side.problem.network.describe(at): built_in.get(at) for at in side.built_links}

    return _opened_and_closed("link", links_of(before), links_of(after))


def _opened_and_closed(
    column: str, before: dict[str, str | None], after: dict[str, str | None]
) -> list[Row]:
    """Each side has the names of its things, with any period in which they are built."""
    changes = {}
    for name, period in after.items():
        if name not in before:
            changes[name] = f"opened in {period}" if period else "opened"
        elif period and before[name] and period != before[name]:
            changes[name] = f"built in {period}, not in {before[name]}"
    changes |= {name: "closed" for name in before if name not in after}
    return [{column: name, "change": change} for name, change in changes.items()]


class _TripKey(NamedTuple):
    """What pairs a trip of one side with a trip of the other. Shipments may share an id."""

    label: tuple[tuple[str, str], ...]
    shipment: str
    occurrence: int


class _Carriage(NamedTuple):
    """How one side carries a shipment. The defaults are those of a side that does not."""

    trips: tuple[Trip, ...] = ()
    cost: float = 0.0
    co2_kg: float = 0.0
    departures: str = ""

    def legs(self) -> dict[tuple[tuple[str, str, str], ...], float]:
        """The share of the shipment on each sequence of cities, modes and services."""
        shares = defaultdict[tuple[tuple[str, str, str], ...], float](float)
        for trip in self.trips:
            legs = tuple((leg.destination, leg.mode, leg.service) for leg in trip.legs)
            shares[legs] += trip.tons / trip.shipment.tons
        return {legs: round(share, _SHARE_DECIMALS) for legs, share in shares.items()}

    def route(self, every_city: bool = False) -> str | None:
        return routes_text(self.trips, every_city) or None


def _shipment_rows(before: Evaluation, after: Evaluation, has_co2: bool) -> list[Row]:
    """A row for each shipment whose cities, modes, services, shares or departures differ."""
    has_departures = any(side.problem.has_departures for side in (before, after))
    old_carriages = _carriages(before, after)
    new_carriages = _carriages(after, before)
    rows = []
    for key in old_carriages | new_carriages:
        old = old_carriages.get(key, _Carriage())
        new = new_carriages.get(key, _Carriage())
        is_same_route = old.legs() == new.legs()
        if is_same_route and old.departures == new.departures:
            continue
        reads_alike = not is_same_route and old.route() == new.route()
        row: Row = dict(key.label)
        row |= {
            "shipment": key.shipment,
            "base_route": old.route(every_city=reads_alike),
            "changed_route": new.route(every_city=reads_alike),
            "cost_difference": new.cost - old.cost,
            "co2_kg_difference": new.co2_kg - old.co2_kg if has_co2 else None,
        }
        if has_departures:
            row["base_departures"] = old.departures or None
            row["changed_departures"] = new.departures or None
        rows.append(row)
    return rows


def _carriages(evaluation: Evaluation, other: Evaluation) -> dict[_TripKey, _Carriage]:
    """The trips of a plan. One without periods and scenarios stands for each case of the other."""
    cases = list(labelled_cases(evaluation))
    if not evaluation.problem.has_cases:
        cases = [(label, evaluation) for label in other.problem.labels]
    carriages = {}
    for label, case in cases:
        name = tuple(label.items())
        occurrences = Counter[str]()
        trips_of = defaultdict[int, list[Trip]](list)
        for number, trip in zip(case.shipment_numbers, case.trips, strict=True):
            trips_of[number].append(trip)
        for trips in trips_of.values():
            shipment = trips[0].shipment.id
            occurrences[shipment] += 1
            carriages[_TripKey(name, shipment, occurrences[shipment])] = _Carriage(
                trips=tuple(trips),
                cost=sum(trip.cost(case.problem.policy.carbon_rate) for trip in trips),
                co2_kg=sum(trip.co2_kg for trip in trips),
                departures=departures_text(case.problem.network, trips),
            )
    return carriages
