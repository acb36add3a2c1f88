"""The top of a report on a plan: its totals, its saving against road, and the words for those."""

from collections.abc import Sequence
from typing import NamedTuple

from modalshift.analysis.comparison import HALF_A_CENT
from modalshift.analysis.road_alone import by_road_alone
from modalshift.analysis.summary import has_distances, modal_split
from modalshift.model import Evaluation, Network, Problem, Result, Status
from modalshift.model.doors import road_modes
from modalshift.pages.columns import listing
from modalshift.pages.report.content import Circumstances, Summary, Total
from modalshift.pages.report.units import Kind, Units, co2_text
from modalshift.solvers import PROVING, solve
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, budget

NO_ROAD = "This freight cannot be carried by road alone, within the same rules."
ROAD_UNPROVEN = "The cost by road alone was not proven in time."
_MOST_NAMED = 4


class Road(NamedTuple):
    """The least cost by road alone, and that plan's CO2. If unproven, the cost is a lower bound."""

    cost: float
    co2_kg: float | None
    is_proven: bool = True


class Overview(NamedTuple):
    """A plan, and what road alone would cost or a sentence on why that is not known."""

    plan: Evaluation
    units: Units
    road: Road | None = None
    no_road: str = ""

    @classmethod
    def of(cls, plan: Evaluation, circumstances: Circumstances) -> "Overview":
        """Solve the plan's problem by road alone, if it has roads and other modes."""
        units = Units.of(plan.problem.network, circumstances.currency)
        roads = by_road_alone(plan.problem)
        if roads is None:
            return cls(plan, units, no_road=_why_no_road_alone(plan.problem.network))
        options = dict(circumstances.options)
        if options.get("solver") not in PROVING:
            options = {}
        with budget(FOLLOW_UP_LIMIT_S):
            result = solve(roads, **options)
        if result.status == Status.INFEASIBLE:
            return cls(plan, units, no_road=NO_ROAD)
        if result.proven and result.total_cost is not None:
            return cls(plan, units, Road(result.total_cost, result.co2_kg))
        if result.plan and result.bound is not None and result.bound > plan.total_cost:
            return cls(plan, units, Road(result.bound, co2_kg=None, is_proven=False))
        return cls(plan, units, no_road=ROAD_UNPROVEN)

    def summary(self) -> Summary:
        """The cost, the CO2, what each is less than by road alone, and the modal split."""
        plan = self.plan
        totals = [
            Total("Expected cost" if plan.scenarios else "Total cost", plan.total_cost, Kind.MONEY)
        ]
        if plan.problem.network.has_co2:
            totals.append(Total("Expected CO2" if plan.scenarios else "CO2", plan.co2_kg, Kind.KG))
        totals += against_road(self.road, plan.total_cost, plan)
        remark = self.no_road
        modes = road_modes(plan.problem.network)
        if self.road and len(modes) > 1:
            remark = f"Road alone means {listing(modes)}."
        return Summary(totals, {split_name(plan): split_of(plan)}, remark)

    def outcome(self) -> str:
        """``costs $900, which is $100 (10%) less than by road alone, and emits 2 t of CO2``."""
        text = f"costs {self.units.money(self.plan.total_cost)}"
        if self.plan.scenarios:
            text += " on average"
        if self.plan.carbon_cost < 0:
            text += " after selling unused allowance"
        if self.road:
            text += f", which is {self._saving(self.road)} by road alone"
        if self.plan.problem.network.has_co2:
            text += f"{',' if self.road else ''} and emits {co2_text(self.plan.co2_kg)} of CO2"
        return text

    def _saving(self, road: Road) -> str:
        saving = road.cost - self.plan.total_cost
        if abs(saving) < HALF_A_CENT:
            return "the same as"
        amount = with_share(self.units.money(abs(saving)), saving, road.cost)
        if not road.is_proven:
            amount = f"at least {amount}"
        return f"{amount} {'less' if saving > 0 else 'more'} than"


def _why_no_road_alone(network: Network) -> str:
    if len(network.modes) == 1:
        return ""
    modes = road_modes(network)
    why = "no mode with links has a name that says road"
    if network.modes[network.links["mode"][0]] in modes:
        why = f"all links count as road ({listing(modes)})"
    return f"There is no saving against road alone to show, as {why}."


def against_road(road: Road | None, cost: float, plan: Evaluation) -> list[Total]:
    """The cost and the CO2 that a plan saves against road alone."""
    if road is None:
        return []
    name = "Saving against road alone" if road.is_proven else "Least saving against road alone"
    totals = [Total(name, road.cost - cost, Kind.MONEY)]
    if road.co2_kg is not None and plan.problem.network.has_co2:
        totals.append(Total("CO2 saved against road alone", road.co2_kg - plan.co2_kg, Kind.KG))
    return totals


def split_of(plan: Evaluation) -> dict[str, float]:
    """Each mode's percentage of the work."""
    return modal_split(plan, plan.problem.network.modes)


def split_name(plan: Evaluation) -> str:
    """What `split_of` is a share of."""
    load = plan.problem.network.load_unit
    length = "km" if has_distances(plan) else "legs"
    return f"Modal split, by {'ton' if load == 't' else load}-{length}"


def with_share(amount: str, difference: float, whole: float) -> str:
    """An amount, and the percentage that it is of a whole above 0."""
    return f"{amount} ({abs(difference) / whole:.1%})" if whole > 0 else amount


def freight_text(problem: Problem, units: Units) -> str:
    """``20 t from A to B``, or ``30 shipments (900 t)``."""
    if len(problem.shipments) == 1 and not problem.scenarios:
        (shipment,) = problem.shipments
        return f"{units.weight(shipment.tons)} from {shipment.origin} to {shipment.destination}"
    text = counted(len(problem.shipments), "shipment")
    if problem.scenarios:
        return f"{text} in {counted(len(problem.scenarios), 'scenario')}"
    return f"{text} ({units.weight(sum(shipment.tons for shipment in problem.shipments))})"


def counted(count: int, noun: str) -> str:
    """``1 shipment``, or ``2 shipments``."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def has_candidates(problem: Problem) -> bool:
    """Whether anything can be built."""
    terminals = problem.network.terminals.values()
    return bool(problem.network.new_links) or any(terminal.investment for terminal in terminals)


def design_text(plan: Evaluation) -> str:
    """``terminals at A and B and the rail link between C and D``, or ``nothing``."""
    parts = []
    if cities := plan.investments:
        named = f"{'terminals' if len(cities) > 1 else 'a terminal'} at {listing(cities)}"
        parts.append(_unless_too_many(named, cities, "terminal"))
    ends = map(plan.problem.network.names_of, plan.built_links)
    if links := [f"the {mode} link between {tail} and {head}" for tail, head, mode in ends]:
        parts.append(_unless_too_many(listing(links), links, "link"))
    return " and ".join(parts) or "nothing"


def _unless_too_many(named: str, names: Sequence[str], noun: str) -> str:
    return named if len(names) <= _MOST_NAMED else counted(len(names), noun)


def standing(result: Result, units: Units, plan: str = "this plan") -> str:
    """How sure it is that a plan is the cheapest."""
    if result.proven:
        return f"It is proven that no plan costs less than {plan}."
    text = f"It is not proven that {plan} is the cheapest"
    if result.bound is None:
        return f"{text}."
    return f"{text}, but none costs less than {units.money(result.bound)} ({result.gap:.2%} less)."
